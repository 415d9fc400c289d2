"""The policy of trip logic, on groups built by hand: A picks up at 1,000 A, B at 2,000 A, C at 3,000 A."""

import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relaylint.engine.evaluation import Conditions, Evaluation
from relaylint.engine.wiring import wire
from relaylint.model.curves import Curve, PowerLaw
from relaylint.model.logic import (
    FALSE,
    TRUE,
    And,
    BreakerClosed,
    Check,
    Edge,
    Either,
    JustClosed,
    Latch,
    Not,
    Or,
    Pickup,
    Ref,
    Signal,
    Timer,
    Unknown,
)
from relaylint.model.regions import CurrentAbove
from relaylint.model.relay import Element, ElementKind, Group, PathKind, TripPath
from relaylint.model.settings import Cause, Doubt

PICKUPS_A = {"A": 1000.0, "B": 2000.0, "C": 3000.0}
A, B, C = map(Pickup, PICKUPS_A)
DOUBT = Doubt(Cause.UNKNOWN_LOGIC, "unknown", "")
OPEN = Not(BreakerClosed())
CURVE = Curve("very inverse", PowerLaw(13.5, 0, 1))


def both(*operands):
    return And(operands)


def either(*operands):
    return Or(operands)


def evaluate(trip, signals=None, supervision=TRUE, **conditions):
    elements = {
        key: Element(key, key, ElementKind.OVERCURRENT, CurrentAbove(pickup_a), (), supervision if key == "A" else TRUE)
        for key, pickup_a in PICKUPS_A.items()
    }
    named = {name: Signal(expr) for name, expr in (signals or {}).items()}
    group = Group(elements, (TripPath("trip", PathKind.TRIP, trip),), named)
    conditions = Conditions(0.85, (30,), thermal_models_exempt=True)._replace(**conditions)
    return Evaluation(group, wire(group), conditions, 230, {})


def limits(trip, *more, closing=False, **conditions):
    """The lowest current at which each element, or doubt, makes the equation true."""
    evaluation = evaluate(trip, *more, **conditions)
    axis, found = evaluation.axis, {}
    for (source, _, _), mask in evaluation.state(trip)[2].items():
        lowest_a = axis.lowest_a(axis.either_time(mask) if closing else mask, 0)
        if lowest_a is not None:
            found[source] = min(found.get(source, math.inf), lowest_a)
    return found


STEADY = {
    "or": (either(A, B), {"A": 1000, "B": 2000}),
    "and": (both(A, B), {"A": 2000, "B": 2000}),
    "a window of current": (both(A, Not(B)), {"A": 1000}),
    "an empty window": (both(B, Not(A)), {}),
    "armed by an input": (both(B, Either()), {"B": 2000}),
    "blocked by an input": (both(B, Not(Either())), {"B": 2000}),
    "armed by a bit that load leaves false": (both(B, FALSE), {}),
    "an input alone": (Either(), {}),
    "undercurrent": (Not(A), {}),
    "two negations": (Not(either(Not(B), Either())), {"B": 2000}),
    "a negated and": (Not(both(Not(B), Not(C))), {"B": 2000, "C": 3000}),
    "a timer runs out": (Timer(B, 60), {"B": 2000}),
    "a pulse while a timer runs": (both(B, Not(Timer(A, 1))), {"B": 2000}),
    "a timer with no delay follows": (both(B, Not(Timer(A))), {}),
    "a timer that ran out long ago": (both(B, Not(Timer(TRUE, 1))), {}),
    "a dropout delay remembers light load": (both(B, Timer(Not(A), 0, 1)), {"B": 2000}),
    "a rising edge": (Edge(B), {"B": 2000}),
    "a falling edge": (Edge(B, rising=False), {"B": 2000}),
    "an edge of a negation": (Edge(Not(B)), {"B": 2000}),
    "a steady bit has no edge": (both(B, Edge(TRUE)), {}),
    "an edge never blocks for long": (both(B, Not(Edge(A))), {"B": 2000}),
    "a latch": (Latch(B, Either()), {"B": 2000}),
    "reset wins": (Latch(B, A), {}),
    "a latch set at light load": (both(C, Latch(Not(A), FALSE)), {"C": 3000}),
    "a latch that load never sets": (both(C, Latch(FALSE, Either())), {}),
    "a latch that is always set": (both(C, Not(Latch(TRUE, FALSE))), {}),
    "a latch that load resets": (Not(Latch(TRUE, B)), {"B": 2000}),
    "a latch set while the breaker was open": (both(C, Latch(OPEN, Either())), {"C": 3000}),
    "a latch set as the breaker opened": (both(C, Latch(Edge(OPEN), Either())), {"C": 3000}),
    "a latch that a later reset frees": (both(C, Not(Latch(TRUE, B))), {"B": 3000, "C": 3000}),
    "a latch that is not set yet": (both(A, Not(Latch(B, FALSE))), {"A": 1000}),
    "a latch set as a bit that is never true falls": (both(C, Latch(Edge(FALSE, rising=False), Either())), {}),
    "a latch set as a steady bit rises": (both(C, Latch(Edge(TRUE), Either())), {}),
    "not just closed": (both(A, Not(JustClosed())), {"A": 1000}),
    "both just closed and not": (both(A, JustClosed(), Not(JustClosed())), {}),
    "a check that holds at no current, remembered": (both(C, Latch(Check(CurrentAbove(9e9)), FALSE)), {"C": 9e9}),
    "a latch set on closing": (both(C, Latch(JustClosed(), Either())), {"C": 3000}),
    "the breaker is closed": (either(both(A, OPEN), both(B, BreakerClosed())), {"B": 2000}),
    "a check supervises": (both(A, Check(CurrentAbove(1500))), {"A": 1500}),
    "a doubt": (either(B, Unknown(DOUBT)), {"B": 2000, DOUBT: 0}),
    "a doubt behind an element": (both(B, Not(Unknown(DOUBT))), {"B": 2000, DOUBT: 2000}),
    "a doubt in a reset": (Latch(B, Unknown(DOUBT)), {"B": 2000, DOUBT: 2000}),
    "a harmless doubt": (both(FALSE, Unknown(DOUBT)), {}),
    "a thermal model": (Unknown(DOUBT, thermal_model=True), {}),
}


@pytest.mark.parametrize("name", STEADY)
def test_steady_load(name):
    trip, expected = STEADY[name]
    assert limits(trip) == expected


@pytest.mark.parametrize(
    "window",
    [
        JustClosed(),
        Timer(OPEN, 0, 0.2),
        Not(Timer(BreakerClosed(), 0.2)),
        Timer(Edge(BreakerClosed()), 0, 0.2),
        Edge(OPEN, rising=False),
        Latch(OPEN, Timer(BreakerClosed(), 0.2)),
    ],
)
def test_a_window_after_closing_is_not_steady_load(window):
    assert limits(both(A, window)) == {}
    assert limits(both(A, window), closing=True) == {"A": 1000}


def test_a_thermal_model_counts_where_the_ruleset_does_not_exempt_it():
    assert limits(Unknown(DOUBT, thermal_model=True), thermal_models_exempt=False) == {DOUBT: 0}


def test_nothing_is_certain_through_a_doubt():
    trip = either(both(A, Unknown(DOUBT)), both(B, Not(Unknown(DOUBT))), C)
    assert limits(trip, certain=True) == {"C": 3000}


def test_a_supervising_element_is_not_the_one_that_trips_but_a_doubt_there_stays():
    assert limits(A, {}, B) == {"A": 2000}
    assert limits(A, {}, Unknown(DOUBT)) == {"A": 1000, DOUBT: 1000}
    assert limits(both(B, Not(A)), {}, Either()) == {"B": 2000}


@pytest.mark.parametrize("entry", ["X", "Y"])
def test_feedback_is_followed_from_either_end(entry):
    signals = {"X": both(Ref("Y"), Either()), "Y": either(B, Timer(Ref("X"), 1))}
    assert limits(either(both(Ref(entry), FALSE), Ref("X")), signals) == {"B": 2000}
    assert limits(either(Ref("X"), both(Ref(entry), FALSE)), signals) == {"B": 2000}


def test_a_seal_in_neither_starts_by_itself_nor_forgets():
    assert limits(both(C, Ref("X")), {"X": either(FALSE, Ref("X"))}) == {}
    assert limits(both(C, Ref("X")), {"X": either(Not(A), Ref("X"))}) == {"C": 3000}


def test_deep_logic_that_fans_out_through_timers_ends():
    signals = {"S0": B}
    for level in range(1, 3000):
        signals[f"S{level}"] = either(Timer(Ref(f"S{level - 1}"), 1 / level), Timer(Ref(f"S{level - 1}"), 1))
    assert limits(Ref("S2999"), signals) == {"B": 2000}


@pytest.mark.parametrize(
    ("trip", "expected"),
    [
        (Timer(Timer(A, 600), 300), {("A", 900, None)}),
        (both(A, Timer(B, 900)), {("A", 900, None), ("B", 900, None)}),
        (both(A, either(Timer(B, 900), Either())), {("A", 0, None), ("B", 900, None)}),
        (both(C, either(Timer(A, 5), Timer(B, 900))), {("A", 5, None), ("B", 900, None), ("C", 5, None)}),
        (both(C, Timer(A, 900), Timer(B, 5)), {(key, 900, None) for key in "ABC"}),
        (both(B, either(Timer(B, 900), Not(Check(CurrentAbove(500))))), {("B", 900, None)}),
        (Timer(either(A, Timer(A, 900)), 1), {("A", 1, None)}),
        (Timer(Timer(A, curve=CURVE), 2), {("A", 2, ("A", CURVE))}),
        (both(B, Timer(A, curve=CURVE)), {("A", 0, ("A", CURVE)), ("B", 0, ("A", CURVE))}),
    ],
)
def test_delays_add_along_a_path_and_an_and_waits_for_the_slowest(trip, expected):
    assert set(evaluate(trip).state(trip)[2]) == expected


def truth(expr, current_a, inputs):
    match expr:
        case Pickup():
            return current_a >= PICKUPS_A[expr.element]
        case Either():
            return next(inputs)
        case Not():
            return not truth(expr.operand, current_a, inputs)
    values = [truth(operand, current_a, inputs) for operand in expr.operands]
    return all(values) if isinstance(expr, And) else any(values)


equations = st.recursive(
    st.sampled_from([A, B, C, Either()]),
    lambda inner: st.builds(Not, inner) | st.builds(both, inner, inner) | st.builds(either, inner, inner),
    max_leaves=8,
)


@settings(derandomize=True, deadline=None, database=None)
@given(equations)
def test_the_masks_agree_with_trying_every_state_of_the_inputs(trip):
    evaluation = evaluate(trip)
    for current_a in (500, 1500, 2500, 3500):
        states = itertools.product((False, True), repeat=repr(trip).count("Either"))
        possible = {truth(trip, current_a, iter(inputs)) for inputs in states}
        for wanted in (False, True):
            intervals = evaluation.axis.intervals(evaluation.where(trip, wanted), 0)
            assert any(low < current_a < high for low, high in intervals) == (wanted in possible)


def test_the_bit_of_least_current_is_in_the_lane_that_holds_it():
    evaluation = evaluate(A)
    axis = evaluation.axis
    steady, closing = (evaluation.where(trip, True) for trip in (both(B, Not(JustClosed())), both(A, JustClosed())))
    assert axis.intervals(axis.lowest_bit(steady, 0), 0) == ((2000, 3000),)
    first = axis.lowest_bit(steady | closing, 0)
    assert (first & axis.steady, axis.intervals(axis.either_time(first), 0)) == (0, ((1000, 2000),))
    assert evaluation.where(Not(JustClosed()), True) & axis.closing == 0
