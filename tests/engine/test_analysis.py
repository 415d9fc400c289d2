"""The engine's entrance, on small groups that are written by hand."""

import math

import pytest

from relaylint.engine.analysis import GroupAnalysis
from relaylint.engine.reasons import Blocker, find_blockers
from relaylint.engine.trips import Conditions
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import And, Fixed, Pickup, Ref, Signal
from relaylint.model.regions import CurrentAbove
from relaylint.model.relay import PathKind, TripPath
from support.programs import KV, group_of
from support.simulator import PICKUPS_A

LOAD = Conditions(0.85, (30.0,), exempt_delay_s=900)


def lowest_a(trips, key):
    return min((trip.lowest_a for trip in trips.by_element.get(key, [])), default=math.inf)


def test_a_caller_can_say_where_each_region_is_entered():
    analysis = GroupAnalysis(group_of([("TR0", "A")]), KV)

    def at_twice_the_pickup(query):
        return query.under_load(CurrentAbove(2 * query.region.pickup_a))

    assert lowest_a(analysis.trips_measuring(LOAD, at_twice_the_pickup), "A") == 2 * PICKUPS_A["A"]
    assert lowest_a(analysis.trips_under(LOAD), "A") == PICKUPS_A["A"]


def test_a_blocker_carries_the_exclusion_of_a_fixed_bit():
    exclusion = Exclusion(ExclusionKind.LOSS_OF_POTENTIAL)
    group = group_of([("TR0", "A")])
    group.signals["LOP"] = Signal(Fixed(False, exclusion))
    group.signals["TR0"] = Signal(And((Pickup("A"), Ref("LOP"))))
    load = GroupAnalysis(group, KV).trips_under(LOAD).load
    found = find_blockers(load, group.paths, group.elements["A"], is_entered=True)
    assert found == [Blocker("LOP is false: it needs a loss of potential", exclusion)]


@pytest.mark.parametrize(
    ("lines", "probably_trips"),
    [
        ([("OUT", ("or", "TRIP", "A"))], True),
        ([("OUT", ("and", ("or", "TRIP", "A"), ("not", "IN1")))], True),
        ([("OUT", ("timer", ("or", "TRIP", "A"), 2, 30))], True),
        ([("EDGE", ("edge", "TRIP", True)), ("OUT", ("or", "EDGE", "A"))], True),
        ([("OUT", ("not", ("or", "TRIP", "A")))], True),
        ([("OUT", ("or", ("and", "TRIP", "LOW"), "A"))], True),
        ([("OUT", ("and", "TRIP", "A"))], False),
        ([("OUT", ("timer", ("and", ("or", "TRIP", "IN1"), "A"), 10, 0))], False),
        ([("OUT", ("or", "IN1", "A"))], False),
        ([("OUT", ("or", "CLOSE", "A"))], False),
    ],
)
def test_an_output_probably_trips_if_a_trip_bit_operates_it_without_current(lines, probably_trips):
    analysis = GroupAnalysis(group_of([*lines, ("TR0", "B")]), KV)
    assert analysis.is_operated_by_trip_bit(TripPath("OUT", PathKind.OUTPUT, Ref("OUT"))) is probably_trips
