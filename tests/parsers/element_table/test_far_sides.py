"""What the test angles alone do not show of a row: its other edges, and which of its schemes wait."""

import pytest
from pytest import approx

from relaylint.engine.geometry import currents, reach_ohm
from relaylint.model.logic import Timer
from relaylint.model.relay import Adjustments
from relaylint.parsers import read
from support.project import V, cos, judged, load_area, sin, stage, write_table, zone


def built(tmp_path, *rows):
    write_table(tmp_path / "elements.csv", rows)
    return read(tmp_path / "elements.csv")[0].build(1, Adjustments(kv=230))


@pytest.mark.parametrize(
    ("direction", "angle_deg", "edges_deg"),
    [("forward", 60, (-30, 150)), ("reverse", 60, (150, 330)), ("forward", "", (-90, 180)), ("reverse", "", (90, 360))],
)
def test_a_directional_unit_lets_through_90_degrees_to_each_side(tmp_path, direction, angle_deg, edges_deg):
    directed = stage(900, direction=direction, angle_deg=angle_deg)
    circle = zone(50, shape="impedance", direction=direction, angle_deg=angle_deg)
    elements = built(tmp_path, directed, circle).elements
    first, last = edges_deg
    angles_deg = (first - 1, first + 1, last - 1, last + 1)
    (check,) = elements["OC"].supervision.operands
    assert [bool(currents(check.region, 230, 0.85, angle)) for angle in angles_deg] == [False, True, True, False]
    assert [reach_ohm(elements["Z2"].region, angle) for angle in angles_deg] == approx([0, 50, 50, 0])


def test_a_load_area_in_both_directions_is_bounded_by_a_resistance(tmp_path):
    area = load_area("", 40, right_ohm=30, direction="both")
    (outside,) = built(tmp_path, zone(90, supervised_by="LE"), area).elements["Z2"].supervision.operands
    for angle_deg in (30, 210):
        ((_, highest_a),) = currents(outside.operand.region, 230, 0.85, angle_deg)
        assert highest_a == approx(0.85 * 230_000 / 3**0.5 * cos(30) / 30)


@pytest.mark.parametrize(
    ("scheme", "delay_s", "timed"), [("direct, POTT", 0.3, [True, False]), ("sotf", 0.3, [True]), ("POTT", "", [False])]
)
def test_a_rows_delay_is_that_of_its_direct_trip_if_it_has_one(tmp_path, scheme, delay_s, timed):
    paths = built(tmp_path, zone(90, scheme=scheme, delay_s=delay_s)).paths
    assert [isinstance(path.expr, Timer) for path in paths] == timed


def test_a_known_curve_without_its_dial_has_no_time(tmp_path):
    (path,) = built(tmp_path, stage(900, delay_s="", curve="IEC very inverse")).paths
    assert path.expr.curve.seconds(5) is None


@pytest.mark.parametrize(("scheme", "doubts"), [("none", 0), ("direct", 1)])
def test_a_swing_blocking_zone_does_not_trip(tmp_path, scheme, doubts):
    assert len(built(tmp_path, zone(90, function="swing blocking", scheme=scheme)).doubts) == doubts


def test_a_closing_detector_with_a_shape_is_a_zone(tmp_path):
    element = built(tmp_path, zone(90, function="switch-on-to-fault", zone=2)).elements["Z2"]
    assert (element.kind, element.reach.zone) == ("distance", 2)


def test_a_ct_written_with_both_sides_tells_its_primary_current(tmp_path):
    winding = built(tmp_path, stage(900, ct_ratio="2000:5", pt_ratio="230000:115")).windings[""]
    assert (winding.ct.primary_a, winding.pt.primary_a) == (2000, None)


def test_a_negative_offset_starts_the_zone_ahead_of_the_origin(tmp_path):
    relay = judged(tmp_path, ([zone(120, shape="offset mho", angle_deg=60, offset_ohm=-20)], {"rating_a": 2000}))
    assert relay["limit_a"] == approx(V / (70 * cos(30) + (50**2 - (70 * sin(30)) ** 2) ** 0.5))
    shortest = min(
        one["value"] for finding in relay["findings"] for one in finding["suggestions"] if one["setting"] == "reach_ohm"
    )
    load_ohm = V / 3000
    assert shortest == approx(load_ohm * (load_ohm - 20 * cos(30)) / (load_ohm * cos(30) - 20), abs=0.011)


def test_a_zone_cannot_start_beyond_its_reach(tmp_path):
    (doubt,) = built(tmp_path, zone(20, offset_ohm=-20)).doubts
    assert doubt.setting.name == "offset_ohm"


@pytest.mark.parametrize(
    ("direction", "ahead_ohm", "behind_ohm"), [("forward", 60, 10), ("", 60, 10), ("reverse", 10, 60)]
)
def test_reverse_blinders_are_turned(tmp_path, direction, ahead_ohm, behind_ohm):
    row = zone("", shape="blinders", direction=direction, angle_deg=75, right_ohm=60, left_ohm=10)
    region = built(tmp_path, row).elements["Z2"].region
    assert [reach_ohm(region, angle_deg) for angle_deg in (0, 180)] == approx([ahead_ohm, behind_ohm])


def test_the_blinder_that_faces_reverse_load_is_the_one_suggested(tmp_path):
    blinder = {"element": "B", "function": "blinder", "units": "primary", "direction": "reverse", "angle_deg": 75}
    rows = [zone(200, direction="reverse", supervised_by="B"), blinder | {"right_ohm": 60, "left_ohm": 10}]
    relay = judged(tmp_path, (rows, {"rating_a": 2000}))
    assert relay["limit_a"] == approx(V * sin(45) / (60 * sin(75)))
    offered = {one["setting"] for finding in relay["findings"] for one in finding["suggestions"]}
    assert offered & {"right_ohm", "left_ohm"} == {"right_ohm"}
