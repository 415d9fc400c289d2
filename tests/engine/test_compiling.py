"""Groups share their compiled logic and their solved regions, and that never changes a result."""

import pytest

from relaylint.engine import load as load_module
from relaylint.engine.analysis import GroupAnalysis
from relaylint.engine.bounded_cache import BoundedCache
from relaylint.engine.evaluation import outcome
from relaylint.engine.load import Load
from relaylint.engine.network import LogicNetwork
from relaylint.engine.trips import Conditions
from relaylint.model.logic import (
    FALSE,
    TRUE,
    And,
    BreakerClosed,
    Check,
    Edge,
    FreeBit,
    Not,
    Or,
    Pickup,
    Ref,
    ServiceFact,
    Signal,
    Timer,
    Unknown,
)
from relaylint.model.regions import CurrentAbove
from relaylint.model.relay import Element, ElementKind, Group, PathKind, Service, TripPath
from relaylint.model.settings import Cause, Doubt

KV = 230
LOAD = Conditions(0.85, (30.0,), exempt_delay_s=900)
A, B, IN1 = Pickup("A"), Pickup("B"), Ref("IN1")
ELEMENT_A = Element("A", "A", ElementKind.OVERCURRENT, CurrentAbove(1000), ())
ELEMENT_B = Element("B", "B", ElementKind.OVERCURRENT, CurrentAbove(2000), ())


def group(trip, element=ELEMENT_A, kind=PathKind.TRIP, **fields):
    return Group({"A": element, "B": ELEMENT_B}, (TripPath("TR", kind, trip),), {"IN1": Signal(FreeBit())}, **fields)


def both(*operands):
    return And(operands)


def above(current_a):
    return Check(CurrentAbove(current_a))


def unknown(message, thermal_model=False):
    return Unknown(Doubt(Cause.UNKNOWN_LOGIC, message, ""), thermal_model)


def service(expr, shows=None):
    return Service(facts=(ServiceFact(expr, shows),))


def summary(found):
    return [trip._replace(path=None, witness=None) for trip in found.trips], found.possible


def compiled_by_itself(built):
    load = Load(LogicNetwork(built, thermal_models_exempt=True), LOAD, KV, {})
    return summary(outcome(load, built.paths))


def through_the_cache(built):
    return summary(GroupAnalysis(built, KV).trips_under(LOAD).outcome)


JUST_AFTER_CLOSING = both(A, Timer(Not(IN1), dropout_s=1))
NEARLY_ALIKE = {
    "pickup": (group(A), group(A, ELEMENT_A._replace(region=CurrentAbove(1500)))),
    "element": (group(A), group(B)),
    "operator": (group(both(A, B)), group(Or((A, B)))),
    "fixed state": (group(both(A, TRUE)), group(both(A, FALSE))),
    "delay": (group(Timer(A, 1)), group(Timer(A, 2))),
    "no delay": (group(Timer(A, 0)), group(Timer(A, 2))),
    "equal delays": (group(both(Timer(A, 1), Timer(A, 1))), group(both(Timer(A, 1), Timer(A, 2)))),
    "edge": (group(both(A, Edge(IN1))), group(both(A, Edge(IN1, rising=False)))),
    "check": (group(both(A, above(1200))), group(both(A, above(1700)))),
    "doubt": (group(unknown("first")), group(unknown("second"))),
    "thermal model": (group(unknown("first")), group(unknown("first", thermal_model=True))),
    "supervision": (group(A), group(A, ELEMENT_A._replace(supervision=IN1))),
    "kind of element": (group(both(A, B)), group(both(A, B), ELEMENT_A._replace(kind=ElementKind.DISTANCE))),
    "breaker": (
        group(both(A, Not(BreakerClosed("BK1")))),
        group(both(A, Not(BreakerClosed("BK1"))), ELEMENT_A._replace(breaker="BK1")),
    ),
    "kind of path": (group(A), group(A, kind=PathKind.SOTF)),
    "name of a bit": (group(both(A, IN1)), group(both(A, IN1), bit_name=str.lower)),
    "fact": (group(both(A, IN1), service=service(IN1)), group(both(A, IN1), service=service(Not(IN1)))),
    "breaker of a fact": (
        group(JUST_AFTER_CLOSING, service=service(IN1)),
        group(JUST_AFTER_CLOSING, service=service(IN1, shows=BreakerClosed())),
    ),
}


@pytest.mark.parametrize("difference", NEARLY_ALIKE)
def test_a_group_never_gets_the_result_of_one_that_is_nearly_like_it(difference):
    first, second = NEARLY_ALIKE[difference]
    assert compiled_by_itself(first) != compiled_by_itself(second)
    for built in (first, second, first):
        assert through_the_cache(built) == compiled_by_itself(built)


def test_logic_that_differs_only_in_its_numbers_is_not_compiled_again(monkeypatch):
    through_the_cache(group(Timer(both(A, above(1200)), 1)))
    monkeypatch.delattr(LogicNetwork, "gate")
    trips, _ = through_the_cache(group(Timer(both(A, above(1700)), 2)))
    assert {(trip.lowest_a, trip.delay_s) for trip in trips} == {(1700, 2)}


def test_only_the_region_that_changed_is_solved_again(monkeypatch):
    monkeypatch.setattr(load_module, "_solved_regions", BoundedCache(10))
    through_the_cache(group(Or((A, B))))
    solved = set()
    solve = load_module.solve

    def noting_solve(region, load):
        solved.add(region)
        return solve(region, load)

    monkeypatch.setattr(load_module, "solve", noting_solve)
    through_the_cache(group(Or((A, B)), ELEMENT_A._replace(region=CurrentAbove(1500))))
    assert solved == {CurrentAbove(1500)}


def test_a_full_cache_starts_afresh():
    cache = BoundedCache(2)
    for key in "abc":
        cache.keep(key, key.upper())
    assert cache == {"c": "C"}
