"""A circuit is filled in only where the names leave no doubt. Anything less only suggests one."""

import pytest

from relaylint.facilities.candidates import CircuitRanking
from relaylint.facilities.circuit_list import OfferedCircuit
from relaylint.facilities.circuit_names import relay_names
from relaylint.facilities.matching import CircuitIndex
from relaylint.facilities.sources import ListedCircuit
from relaylint.model.facility import Facility, ValuePlace

KEYS = (
    "Alder - Birch 1",
    "Alder - Birch 2",
    "Alder - Elm",
    "Alder - Fir 115 kV",
    "Alder - Fir 230 kV",
    "Alder - Oak - Pine",
    "Maple - Grove",
    "Maple Grove - Elm",
    "Cedar - Dogwood 1",
    "L2305 Cedar to Elm",
    "Line 23-1",
    "Line 231",
    "Line 21",
    "HZL - JNPR",
    "Fir Bank 1",
    "Fir Bank 2",
    "Peña - Elm",
    "Yew - Ash",
    "Yew - Ash II",
    "345",
)


def offered(key):
    listed = ListedCircuit(key, key, 115 if "115" in key else 230, None, None, None, "", 1)
    return OfferedCircuit(key, listed, "circuit", ValuePlace("r.csv", "", 1), needs_kv=False)


INDEX = CircuitIndex([offered(key) for key in KEYS])


def names(file, station):
    return relay_names(Facility(file=file, station=station, kv=230), "", "SEL-411L")


@pytest.mark.parametrize(
    ("file", "station", "circuit"),
    [
        ("Alder/Elm line/21-2", "ALDER", "Alder - Elm"),
        ("Elm/to Alder 230kV/main-2", "", "Alder - Elm"),
        ("relays/ELM-ALDER_411L-2.rdb", "", "Alder - Elm"),
        ("Alder/Birch ckt 2/21-1", "ALDER", "Alder - Birch 2"),
        ("Birch/Birch-Alder #2", "BIRCH", "Alder - Birch 2"),
        ("Fir/Alder line", "FIR", "Alder - Fir 230 kV"),
        ("MapleGrove/Elm", "MAPLE GROVE", "Maple Grove - Elm"),
        ("Oak/Alder-Pine", "OAK", "Alder - Oak - Pine"),
        ("Cedar/L2305_21-1", "CEDAR", "L2305 Cedar to Elm"),
        ("x/L23-1", "", "Line 23-1"),
        ("x/line 0231", "", "Line 231"),
        ("x/line 21/21P", "", "Line 21"),
        ("Fir/T2/87T", "FIR", "Fir Bank 2"),
        ("North/Alder/Elm line/21B", "", "Alder - Elm"),
        ("Elm/Pena", "ELM", "Peña - Elm"),
    ],
)
def test_names_that_leave_no_doubt(file, station, circuit):
    assert INDEX.settled(names(file, station)).value == circuit


@pytest.mark.parametrize(
    ("file", "station"),
    [
        ("Alder/L2302 Birch/21-1", "ALDER"),
        ("Alder/Birch/main-2", "ALDER"),
        ("Alder/Birch 2", "ALDER"),
        ("Alder/Alder-Birch 21-1", "ALDER"),
        ("Alder/Alder-Birch/2", "ALDER"),
        ("Dogwood/21P", "DOGWOOD"),
        ("Maple Grove/21P", ""),
        ("maple-grove/21P", ""),
        ("Alder/Elm Creek line", "ALDER"),
        ("Alder/Elm North", "ALDER"),
        ("Alder/Elm line/Cedar", "ALDER"),
        ("Alder/Elm ckt 2", "ALDER"),
        ("Alder/Oak line", "ALDER"),
        ("Cedar/Cedar-Dogwood 2", "CEDAR"),
        ("Cedar/L2306 Elm", "CEDAR"),
        ("Alder/L2305", "ALDER"),
        ("x/21", ""),
        ("x/CB 231", ""),
        ("x/line 2-31", ""),
        ("Fir/bank/87-1", "FIR"),
        ("Elm/Bank 1", "ELM"),
        ("ALD-ELM", ""),
        ("Maple Grove/21P", "MAPLE"),
        ("Elm/Alder/Spruce line", "ALDER"),
        ("Alder/Elm 115 kV", "ALDER"),
        ("Yew/Ash line", "YEW"),
        ("345/x", ""),
        ("Alder/Elm/North", "ALDER"),
        ("Alder/Elm (west)/21P", "ALDER"),
        ("Alder/Elm line B", "ALDER"),
    ],
)
def test_names_that_leave_a_doubt(file, station):
    assert INDEX.settled(names(file, station)) is None


@pytest.mark.parametrize(
    ("file", "suggested"),
    [
        ("Juniper/Hazel line", "HZL - JNPR"),
        ("ALD-BIR_2", "Alder - Birch 2"),
        ("Dogwood/21P", "Cedar - Dogwood 1"),
        ("Alder/L2302 Birch/21-1", None),
        ("nowhere", None),
    ],
)
def test_the_best_candidate_is_suggested(file, suggested):
    best = CircuitRanking(INDEX).candidates(names(file, "")).best
    assert (best and best.value) == suggested


NUMBERED = CircuitIndex([offered(key) for key in ("2301", "L2302 Alder-Elm", "L2303", "L2303A", "Alder-Fir")])


@pytest.mark.parametrize(
    ("index", "file", "station"),
    [
        (NUMBERED, "Alder/Bay 2301/21P", "ALDER"),
        (NUMBERED, "Alder/52-2301/21P", "ALDER"),
        (NUMBERED, "Alder/Dwg 2302/21P", "ALDER"),
        (NUMBERED, "Alder/L2303/21P", "ALDER"),
        (NUMBERED, "Alder/21P", "FIR"),
        (INDEX, "Alder/Alder-Birch (2)", "ALDER"),
        (INDEX, "Alder/Alder-Birch 1st main", "ALDER"),
    ],
)
def test_a_number_or_station_that_may_mean_something_else_settles_nothing(index, file, station):
    assert index.settled(names(file, station)) is None


@pytest.mark.parametrize(("file", "circuit"), [("Alder/2301", "2301"), ("Alder/Elm 2302", "L2302 Alder-Elm")])
def test_a_number_alone_or_after_a_station_is_the_lines(file, circuit):
    assert NUMBERED.settled(names(file, "ALDER")).value == circuit
