"""The definition of tripping, case by case: A picks up at 1,000 A, B at 2,000 A, C at 3,000 A."""

import math

import pytest

from relaylint.engine.trips import History
from relaylint.model.curves import Curve, PowerLaw
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import (
    FALSE,
    TRUE,
    And,
    BreakerClosed,
    Check,
    During,
    Edge,
    Fixed,
    FreeBit,
    JustClosed,
    Latch,
    Moment,
    Not,
    Or,
    Pickup,
    Ref,
    ServiceFact,
    Signal,
    Timer,
    Unknown,
    accumulating_timer,
)
from relaylint.model.regions import CurrentAbove, HalfPlane, VoltageAbove
from relaylint.model.relay import Element, ElementKind, Group, PathKind, Service, TripPath
from relaylint.model.settings import Cause, Doubt
from support.programs import KV, outcome_of

PICKUPS_A = {"A": 1000.0, "B": 2000.0, "C": 3000.0}
A, B, C = map(Pickup, PICKUPS_A)
IN1, IN2, RECEIVED, X = map(Ref, ("IN1", "IN2", "RECEIVED", "X"))
DOUBT = Doubt(Cause.UNKNOWN_LOGIC, "unknown", "")
OPEN, TRIP = Not(BreakerClosed()), During(Moment.TRIP)
LOW = Not(Check(VoltageAbove(0.9 * KV * 1000)))
CURVE = Curve("very inverse", PowerLaw(13.5, 0, 1))
SLOW_S = 1200


def both(*operands):
    return And(operands)


def either(*operands):
    return Or(operands)


def group(trip, signals=(), supervision=TRUE, kind=PathKind.TRIP, breaker="", **fields):
    elements = {
        key: Element(key, key, ElementKind.OVERCURRENT, CurrentAbove(pickup_a), (), pickup_a=pickup_a)
        for key, pickup_a in PICKUPS_A.items()
    }
    elements["A"] = elements["A"]._replace(supervision=supervision, breaker=breaker)
    named = {"IN1": FreeBit(), "IN2": FreeBit(), "RECEIVED": FreeBit(received=True)} | dict(signals)
    equations = trip if type(trip) is list else [trip]
    paths = tuple(TripPath("TR", kind, equation) for equation in equations)
    return Group(elements, paths, {name: Signal(expr) for name, expr in named.items()}, **fields)


def limits(built, closing=False, **conditions):
    """The lowest current at which each element, or doubt, trips in under 15 minutes."""
    found, result = {}, outcome_of(built, **conditions)
    trips = [(trip.element, trip) for trip in result.trips if closing or not trip.on_closing]
    trips += [(trip.doubt, trip) for trip in result.possible]
    for source, trip in trips:
        if trip.delay_s < 900:
            found[source] = min(found.get(source, math.inf), trip.lowest_a)
    return found


IN_SERVICE = {
    "or": (either(A, B), {"A": 1000, "B": 2000}),
    "and": (both(A, B), {"A": 2000, "B": 2000}),
    "a window of current": (both(A, Not(B)), {"A": 1000}),
    "an empty window": (both(B, Not(A)), {}),
    "armed by an input": (both(B, IN1), {"B": 2000}),
    "blocked by an input": (both(B, Not(IN1)), {"B": 2000}),
    "an input has one state": (both(Timer(both(B, IN1), 1), Not(IN1)), {}),
    "armed by a bit that load leaves false": (both(B, FALSE), {}),
    "an input alone": (IN1, {}),
    "a state that trips with no load is no history": (either(IN1, both(A, IN1), C), {"C": 3000}),
    "each equation is judged by itself": ([IN1, both(A, IN1)], {"A": 1000}),
    "undercurrent hides nothing": (either(Not(A), C), {"C": 3000}),
    "delayed undercurrent hides nothing": (both(IN1, either(Timer(Not(A), 5), C)), {"C": 3000}),
    "undervoltage hides nothing": (either(LOW, both(LOW, B)), {"B": 2000}),
    "two negations": (Not(either(Not(B), IN1)), {"B": 2000}),
    "a timer runs out": (Timer(B, 60), {"B": 2000}),
    "a timer of 15 minutes": (Timer(B, 900), {}),
    "two timers that add up to it": (Timer(Timer(B, 600), 300), {}),
    "a timer that lighter load runs out": (both(B, Timer(A, SLOW_S)), {"A": 2000, "B": 2000}),
    "a timer that only the tripping load runs out": (both(A, Timer(B, SLOW_S)), {}),
    "a lighter load that would trip is no history": ([both(C, Timer(B, SLOW_S)), Timer(A, 2 * SLOW_S)], {}),
    "a faster trip hides no finding": (either(A, both(C, Timer(B, SLOW_S))), {"A": 1000, "B": 3000, "C": 3000}),
    "a faster trip makes no finding": (either(A, Timer(either(B, C), SLOW_S)), {"A": 1000}),
    "the load before was at nominal voltage": (both(LOW, Timer(B, SLOW_S)), {"B": 2000}),
    "a pulse while a timer runs": (both(B, Not(Timer(A, 1))), {"B": 2000}),
    "a pulse while a curve runs": (both(B, Not(Timer(A, curve=CURVE))), {"B": 2000}),
    "a pulse too short for a timer": (Timer(both(B, Not(Timer(A, 1))), 2), {}),
    "a timer that ran out long ago": (both(B, Not(Timer(TRUE, 1))), {}),
    "a dropout delay remembers light load": (both(B, Timer(Not(A), 0, 1)), {"B": 2000}),
    "a rising edge": (Edge(B), {"B": 2000}),
    "a falling edge": (Edge(B, rising=False), {"B": 2000}),
    "an edge of a negation": (Edge(Not(B)), {"B": 2000}),
    "an edge into a timer": (Timer(Edge(B), 1), {"B": 2000}),
    "the edge of an input is free": (both(B, Edge(IN1), Not(IN1)), {"B": 2000}),
    "an input can rise beside a pickup": (both(A, Not(B), Edge(either(C, IN1))), {"A": 1000}),
    "a steady bit has no edge": (both(B, Edge(TRUE)), {}),
    "an edge never blocks for long": (both(B, Not(Edge(A))), {"B": 2000}),
    "a latch": (Latch(B, IN1), {"B": 2000}),
    "reset wins": (Latch(B, A), {}),
    "a latch set at light load": (both(C, Latch(Not(A), FALSE)), {"C": 3000}),
    "a latch that nothing sets": (both(C, Latch(FALSE, IN1)), {}),
    "a latch that is always set": (both(C, Not(Latch(TRUE, FALSE))), {}),
    "a latch of push buttons is free": (both(C, Latch(IN1, IN2), Not(IN1)), {"C": 3000}),
    "a latch that load resets": (Not(Latch(TRUE, B)), {"B": 2000}),
    "a latch that load frees": (Latch(TRUE, Not(B)), {"B": 2000}),
    "a latch set while the breaker was open": (both(C, Latch(OPEN, IN1)), {"C": 3000}),
    "a latch that is not set yet": (both(A, Not(Latch(B, FALSE))), {"A": 1000}),
    "not just closed": (both(A, Not(JustClosed())), {"A": 1000}),
    "the breaker is closed": (either(both(A, OPEN), both(B, BreakerClosed())), {"B": 2000}),
    "a check supervises": (both(A, Check(CurrentAbove(1500))), {"A": 1500}),
    "a doubt": (either(B, Unknown(DOUBT)), {"B": 2000, DOUBT: 0}),
    "a doubt behind an element": (both(B, Not(Unknown(DOUBT))), {"B": 2000, DOUBT: 2000}),
    "a doubt in a reset": (Latch(B, Unknown(DOUBT)), {"B": 2000, DOUBT: 0}),
    "a doubt that has run a timer out": (both(B, Timer(Unknown(DOUBT), SLOW_S)), {"B": 2000, DOUBT: 2000}),
    "a harmless doubt": (both(FALSE, Unknown(DOUBT)), {}),
    "a thermal model": (Unknown(DOUBT, thermal_model=True), {}),
}


@pytest.mark.parametrize("name", IN_SERVICE)
def test_in_service(name):
    trip, expected = IN_SERVICE[name]
    assert limits(group(trip)) == expected


@pytest.mark.parametrize(
    ("window", "history"),
    [
        (JustClosed(), History.CLOSING),
        (Timer(OPEN, 0, 0.2), History.CLOSING),
        (Not(Timer(BreakerClosed(), 0.2)), History.CLOSING),
        (Timer(Edge(BreakerClosed()), 0, 0.2), History.CLOSING),
        (Latch(OPEN, Timer(BreakerClosed(), 0.2)), History.CLOSING),
        (Timer(During(Moment.CLOSE_COMMAND), 0, 0.2), History.CLOSING),
        (Timer(During(Moment.CLOSE_COMMAND), 0.1, 0.2), History.CLOSING),
        (Timer(Not(Check(VoltageAbove(1000))), 5, 0.2), History.CLOSING),
        (Timer(TRIP, 0, 1), History.RECLOSING),
        (Timer(During(Moment.POLE_OPEN), 0.1, 0.2), History.RECLOSING),
        (Latch(TRIP, C), History.RECLOSING),
    ],
)
def test_a_window_after_closing(window, history):
    trips = outcome_of(group(both(A, window))).trips
    assert (min(trip.history for trip in trips), {trip.lowest_a for trip in trips}) == (history, {1000})


@pytest.mark.parametrize(("intervals_s", "trips"), [((), True), ((0.3,), True), ((0.6,), False), ((0.6, 0.3), True)])
def test_a_window_must_outlast_the_open_interval(intervals_s, trips):
    built = group(both(A, Timer(TRIP, 0, 0.5)), service=Service(open_intervals_s=intervals_s))
    assert limits(built, closing=True) == ({"A": 1000} if trips else {})


def test_an_element_can_hold_a_timer_that_the_open_breaker_ran_out():
    assert limits(group(both(Timer(either(OPEN, B), SLOW_S), BreakerClosed())), closing=True) == {"B": 2000}


def test_what_the_fault_left_in_a_latch_is_no_trip_on_load():
    assert limits(group(either(C, Latch(both(TRIP, A), IN1))), closing=True) == {"C": 3000}


def test_a_dead_line_hides_no_switch_on_to_fault_detector():
    built = group(either(Not(Check(VoltageAbove(1000))), Timer(B, 0, 1)), kind=PathKind.SOTF)
    assert (limits(built), limits(built, closing=True)) == ({}, {"B": 2000})


ONE, TWO = BreakerClosed("1"), BreakerClosed("2")
FACTS = {
    "an a contact is closed": (both(A, Not(IN1)), [ServiceFact(IN1, BreakerClosed())], {}),
    "a b contact is open": (both(A, IN1), [ServiceFact(Not(IN1), BreakerClosed())], {}),
    "it was open before": (both(A, Timer(Not(IN1), 0, 1)), [ServiceFact(IN1, BreakerClosed())], {"A": 1000}),
    "one of two contacts is closed": (
        both(A, Not(IN1), Not(IN2)),
        [ServiceFact(either(IN1, IN2), BreakerClosed())],
        {},
    ),
    "both were open before": (
        both(A, Timer(Not(either(IN1, IN2)), 0, 1)),
        [ServiceFact(either(IN1, IN2), BreakerClosed())],
        {"A": 1000},
    ),
    "nothing initiates": (both(A, either(IN1, Edge(IN2))), [ServiceFact(Not(either(IN1, IN2, TRIP, C)))], {}),
    "either half of a condition may hold": (both(A, IN1), [ServiceFact(Not(both(IN1, IN2)))], {"A": 1000}),
    "but not both": (both(A, IN1, IN2), [ServiceFact(Not(both(IN1, IN2)))], {}),
    "a fact that cannot hold binds nothing": (both(A, IN1), [ServiceFact(Not(either(IN1, TRUE)))], {"A": 1000}),
    "one of two breakers may be open": (both(A, Not(TWO)), [ServiceFact(either(ONE, TWO))], {"A": 1000}),
    "but not both breakers": (both(A, Not(IN1), Not(TWO)), [ServiceFact(either(ONE, TWO)), ServiceFact(IN1, ONE)], {}),
}


@pytest.mark.parametrize("name", FACTS)
def test_the_conditions_of_service_bind_inputs(name):
    trip, facts, expected = FACTS[name]
    assert limits(group(trip, service=Service(tuple(facts))), closing=True) == expected


def test_an_elements_own_breaker_is_closed():
    assert limits(group(both(A, Not(ONE)), breaker="1")) == {}
    assert limits(group(both(A, Not(TWO)), breaker="1")) == {"A": 1000}


@pytest.mark.parametrize(
    ("trip", "arming"),
    [
        (both(A, IN1, Not(IN2)), [("IN1 is set", "IN1", True), ("IN2 is clear", "IN2", False)]),
        (either(both(A, IN1), both(A, Not(IN1))), []),
        (either(A, IN1), []),
        (both(A, X), [("X is set", "X", True)]),
        (both(A, Edge(IN1)), [("IN1 rises", "IN1", True)]),
        (both(A, ONE, Not(TWO)), [("breaker 2 is open", "", False)]),
    ],
)
def test_a_trip_names_the_states_that_arm_it(trip, arming):
    first = outcome_of(group(trip, {"X": Latch(IN1, IN2)})).trips[0]
    assert list(first.arming) == arming


@pytest.mark.parametrize(
    ("output", "expected"),
    [
        (Not(B), {"B": 2000}),
        (either(Not(B), IN1), {"B": 2000}),
        (Not(either(Not(B), IN1)), {"B": 2000}),
        (either(B, Not(IN1)), {"B": 2000}),
        (either(C, both(IN1, Not(A))), {"C": 3000}),
    ],
)
def test_a_contact_that_is_closed_at_rest_also_acts_by_opening(output, expected):
    assert limits(group(output, kind=PathKind.OUTPUT)) == expected


@pytest.mark.parametrize("trip", [TRUE, either(A, IN1, Not(IN1)), either(A, BreakerClosed())])
def test_an_equation_that_is_always_true_cannot_be_judged(trip):
    assert {found.doubt.message for found in outcome_of(group(trip)).possible} == {
        "TR is true with no load, whatever the state of the inputs"
    }


def test_a_direction_that_trips_by_itself_is_no_pass():
    forward = {"X": Check(HalfPlane(180, 0.0))}
    assert "through X alone" in outcome_of(group(either(C, X), forward)).possible[0].doubt.message
    assert outcome_of(group(both(C, X), forward)).possible == ()


def test_an_undervoltage_trip_is_named():
    assert [len(outcome_of(group(trip)).true_without_load) for trip in (either(A, LOW), both(A, LOW))] == [1, 0]


def test_a_thermal_model_counts_where_the_ruleset_does_not_exempt_it():
    assert limits(group(Unknown(DOUBT, thermal_model=True)), thermal_models_exempt=False) == {DOUBT: 0}


def test_nothing_is_certain_through_a_doubt():
    trip = either(both(A, Unknown(DOUBT)), both(B, Not(Unknown(DOUBT))), Unknown(DOUBT), C)
    assert limits(group(trip), certain=True) == {"C": 3000}


def test_an_isolated_relay_receives_nothing():
    assert limits(group(either(both(A, RECEIVED), both(B, IN1))), isolated=True) == {"B": 2000}


def test_a_supervising_element_is_not_the_one_that_trips_but_a_doubt_there_stays():
    assert limits(group(A, supervision=B)) == {"A": 2000}
    assert limits(group(A, supervision=Unknown(DOUBT))) == {"A": 1000, DOUBT: 1000}


def test_only_an_and_joins_elements():
    def joined(trip):
        return {(found.element, found.lowest_a, *found.joined_to) for found in outcome_of(group(trip)).trips}

    assert joined(either(A, B)) == {("A", 1000), ("B", 2000)}
    assert joined(Not(either(Not(A), Not(B)))) == {("A", 2000, "B"), ("B", 2000, "A")}


@pytest.mark.parametrize("entry", ["X", "Y"])
def test_feedback_is_followed_from_either_end(entry):
    signals = {"X": both(Ref("Y"), IN1), "Y": either(B, Timer(X, 1))}
    assert limits(group(either(both(Ref(entry), FALSE), X), signals)) == {"B": 2000}


def test_a_seal_in_neither_starts_by_itself_nor_forgets():
    assert limits(group(both(C, X), {"X": either(FALSE, both(X, IN1))})) == {}
    assert limits(group(both(C, X), {"X": either(Not(A), X)})) == {"C": 3000}


def test_a_push_button_that_toggles_a_latch_can_leave_it_set():
    toggled = {"X": Latch(both(IN1, Not(X)), either(both(IN1, X), TRIP))}
    result = outcome_of(group(Timer(A, 1), toggled, supervision=X))
    assert (result.trips[0].lowest_a, result.approximations[0][:19]) == (1000, "X can keep toggling")


@pytest.mark.parametrize("name", ["=X", "X@1", " ", "A"])
def test_no_character_in_a_name_is_a_marker(name):
    [arming] = outcome_of(group(both(A, Ref(name)), {name: FreeBit()})).trips[0].arming
    assert arming.bit == name


def test_deep_logic_that_fans_out_through_timers_ends():
    signals = {"S0": B}
    for level in range(1, 1200):
        signals[f"S{level}"] = either(Timer(Ref(f"S{level - 1}"), 1 / level), Timer(Ref(f"S{level - 1}"), 1))
    assert limits(group(Ref("S1199"), signals)) == {"B": 2000}


def test_many_free_bits_are_still_exact():
    bits = {f"I{n}": FreeBit() for n in range(120)}
    pairs = [both(Ref(f"I{n}"), Ref(f"I{n + 1}")) for n in range(0, 120, 2)]
    built = group(either(both(A, either(*pairs), Not(either(*map(Ref, bits)))), both(B, either(*pairs))), bits)
    assert (limits(built), outcome_of(built).approximations) == ({"B": 2000}, ())


def test_tangled_logic_is_bounded_errs_towards_an_alarm_and_says_so():
    """In this order of its bits, the diagram of the 30 pairs has 2^30 splits."""
    bits = {f"I{n}": FreeBit() for n in range(60)}
    pairs = either(*(both(Ref(f"I{n}"), Ref(f"I{n + 30}")) for n in range(30)))
    built = group(either(both(A, Not(either(*map(Ref, bits))), pairs), Timer(B, SLOW_S)), bits)
    assert limits(built) == {"A": 1000}
    assert "too tangled" in outcome_of(built).trips[0].approximation


def timings(trip, **conditions):
    """For each trip from no load: its element, its delay, and the elements whose curves it waits for."""
    rows = set()
    for found in outcome_of(group(trip), **conditions).trips:
        if found.history is History.NO_LOAD:
            rows.add((found.element, found.delay_s, *(curve.element for curve in found.curves)))
    return rows


@pytest.mark.parametrize(
    ("trip", "expected"),
    [
        (Timer(Timer(A, 600), 300), {("A", 900)}),
        (both(A, Timer(B, 900)), {("A", 900), ("B", 900)}),
        (both(C, Timer(A, 900), Timer(B, 5)), {(key, 900) for key in "ABC"}),
        (Timer(either(A, Timer(A, 900)), 1), {("A", 1), ("A", 901)}),
        (Timer(Timer(A, curve=CURVE), 2), {("A", 2, "A")}),
        (both(B, Timer(A, curve=CURVE)), {("A", 0, "A"), ("B", 0, "A")}),
    ],
)
def test_delays_add_along_a_path_and_an_and_waits_for_the_slowest(trip, expected):
    assert timings(trip) == expected


def test_a_curve_is_timed_on_request():
    """13.5 / (M - 1) at 2,500 A is 9 s, which runs beside the other timer and not after it."""
    trip = both(Timer(A, curve=CURVE), Timer(B, 4))
    assert timings(trip, timed_at_ka_kv=2.5 * KV) == {("A", 9, "A"), ("B", 9, "A")}


GROUND = Fixed(False, Exclusion(ExclusionKind.GROUND))


@pytest.mark.parametrize(
    ("window", "trips"),
    [
        (Timer(C, 0, 10), True),
        (Timer(Timer(C, 1), 0, 10), True),
        (Timer(Ref("GROUND"), 0, 10), True),
        (Not(Timer(Not(Ref("GROUND")), 10)), True),
        (either(Ref("GROUND"), both(X, Not(B))), True),
        (Timer(Ref("GROUND"), 0, 0.2), False),
        (Timer(Timer(Ref("GROUND"), SLOW_S), 0, 10), False),
        (Timer(Fixed(False, Exclusion(ExclusionKind.LOSS_OF_POTENTIAL)), 0, 10), False),
        (Ref("GROUND"), False),
    ],
)
def test_the_fault_before_a_reclose_can_arm_a_stage(window, trips):
    """The element that the fault picked up is no cause: only A trips at 1,000 A."""
    found = outcome_of(group(both(A, X), {"X": window, "GROUND": GROUND})).trips
    at_pickup = {(trip.element, trip.history) for trip in found if trip.lowest_a == 1000}
    assert at_pickup == ({("A", History.RECLOSING)} if trips else set())


@pytest.mark.parametrize(("from_s", "to_s", "expected"), [(1200, 1800, {"A": 2000, "B": 2000}), (1800, 1200, {})])
def test_a_stage_that_a_lighter_load_arms_for_a_while(from_s, to_s, expected):
    assert limits(group(both(Timer(B, 0.3), Timer(A, from_s), Not(Timer(A, to_s))))) == expected


def test_a_load_that_trips_in_the_end_is_no_earlier_load_even_for_a_while():
    assert limits(group(both(Timer(A, 1200), Not(Timer(A, 1800))))) == {}


def test_a_latch_that_a_free_bit_has_a_part_in_may_start_set():
    [trip, *_] = outcome_of(group(both(A, X), {"X": Latch(C, IN1)})).trips
    assert (trip.lowest_a, trip.history) == (1000, History.NO_LOAD)
    assert "X is set" in [arming.text for arming in trip.arming]
    assert limits(group(both(A, X), {"X": either(C, both(X, Not(IN1)))}))["A"] == 1000
    assert limits(group(both(A, X), {"X": Latch(C, either(IN1, Not(A)))}))["A"] == 3000


@pytest.mark.parametrize(
    ("reset_by", "expected"), [(IN1, {"B": 2000}), (Not(A), {"B": 2000}), (Not(B), {}), (either(IN1, Not(B)), {})]
)
def test_an_accumulating_timer_is_no_delay_unless_each_pause_resets_it(reset_by, expected):
    found = limits(group(accumulating_timer(Timer(both(B, Not(reset_by)), SLOW_S), B, reset_by)))
    assert {key: found[key] for key in found.keys() - {"A"}} == expected


def test_a_trip_that_needs_a_disconnect_open_is_a_doubt():
    built = group(either(both(A, Not(X)), both(B, X), C), {"X": FreeBit(doubt_if_clear=DOUBT)})
    assert {(possible.doubt, possible.lowest_a) for possible in outcome_of(built).possible} == {(DOUBT, 1000)}
    certain = {trip.element: [arming.text for arming in trip.arming] for trip in outcome_of(built, certain=True).trips}
    assert certain == {"B": ["X is set"], "C": []}
