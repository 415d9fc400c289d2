"""A relay that carries its load must still see its faults. The line is 40 ohm at 80°."""

import math

import pytest

from support import sel
from support.cli import check
from support.project import cos, finding, inverse, judged, lay_out, load_area, sin, stage, zone

LINE = {"rating_a": 500, "line_r_ohm": 40 * cos(80), "line_x_ohm": 40 * sin(80)}
PHASE_VOLTS = 230_000 / math.sqrt(3)


def warned(relay, rule):
    return [one["element"] for one in relay["findings"] if (one["rule"], one["severity"]) == (rule, "warning")]


@pytest.mark.parametrize(("radius_ohm", "angle_deg", "gap"), [(10, 85, "25% to 120%"), (10, 79, ""), (48.1, 85, "")])
def test_a_load_area_that_covers_the_line_blinds_the_zone(tmp_path, radius_ohm, angle_deg, gap):
    relay = judged(tmp_path, ([zone(100, supervised_by="LE"), load_area(radius_ohm, angle_deg)], LINE))
    assert [gap in one["message"] for one in relay["findings"] if one["rule"] == "zone-coverage"] == [True] * bool(gap)


def test_a_zone_without_the_load_area_covers_for_one_with_it(tmp_path):
    elements = [zone(100, supervised_by="LE"), zone(50, "Z3"), load_area(10, 85)]
    assert warned(judged(tmp_path, (elements, LINE)), "zone-coverage") == []


def test_a_load_area_in_the_trip_equation_counts_too(tmp_path):
    edits = "ELOAD=Y; ZLF=3.00; PLAF=89.00; NLAF=-89.00; E50P=2; 50P2P=1.00; 67P2TC=1; TR=M2PT*!ZLOUT"
    relay = sel.judged(tmp_path, "311C", edits)
    assert warned(relay, "zone-coverage")


@pytest.mark.parametrize(("share", "blind"), [(1.01, True), (0.99, False)])
@pytest.mark.parametrize(("row", "source_ohm"), [({}, 0), ({"source_x_ohm": 20}, 20), ({"end_fault_a": 1000}, 92.79)])
def test_a_fault_detector_must_see_120_per_cent_of_the_line(tmp_path, row, source_ohm, share, blind):
    pickup_a = share * PHASE_VOLTS / (source_ohm + 48)
    assert bool(warned(judged(tmp_path, ([zone(60, pickup_a=pickup_a)], LINE | row)), "zone-coverage")) is blind


def test_a_forward_offset_leaves_the_near_end_out(tmp_path):
    relay = judged(tmp_path, ([zone(60, shape="offset mho", offset_ohm=-10)], LINE))
    assert "from 0% to 25%" in finding(relay, "zone-coverage")["message"]


@pytest.mark.parametrize(
    ("element", "misses"),
    [
        (stage(3001, function="switch-on-to-fault", delay_s=""), True),
        (stage(2999, function="switch-on-to-fault", delay_s=""), False),
        (inverse(2001, 1), True),
        (inverse(1999, 1), False),
        (stage(2001, scheme="POTT", delay_s=""), True),
        (stage(2001, delay_s=0.5), True),
        (stage(9000, delay_s=0), False),
        (inverse(2001, 1, direction="reverse"), False),
        (zone(60, pickup_a=2001), True),
        (zone(60, pickup_a=1999), False),
        (zone(60, pickup_a=2001, direction="reverse"), False),
    ],
)
def test_a_pickup_above_the_fault_that_it_must_see(tmp_path, element, misses):
    relay = judged(tmp_path, ([element], {"rating_a": 500, "min_fault_a": 3000, "end_fault_a": 2000}))
    assert bool(warned(relay, "pickup-above-fault")) is misses


@pytest.mark.parametrize(
    ("element", "row", "warns"),
    [
        (zone(41, delay_s=0), {}, True),
        (zone(39, delay_s=0), {}, False),
        (zone(55, delay_s=0, shape="lens", lens_deg=40), {}, True),
        (zone(55), {}, False),
        (zone(55, delay_s=""), {}, False),
        (zone(55, delay_s=0, scheme="POTT"), {}, False),
        (zone(55, delay_s=0, scheme="switch-on-to-fault"), {}, False),
        (zone(55, delay_s=0), {"criterion": 10, "nameplate_mva": 100}, False),
    ],
)
def test_an_overreaching_zone_needs_a_delay_or_a_pilot_signal(tmp_path, element, row, warns):
    assert bool(warned(judged(tmp_path, ([element], LINE | row)), "zone-delay")) is warns


@pytest.mark.parametrize(("trip", "warns"), [("M2P", True), ("M2PT", False), ("M2P*IN103", False)])
def test_an_input_may_be_the_pilot_signal(tmp_path, trip, warns):
    assert bool(warned(sel.judged(tmp_path, "311C", f"TR=M1P+{trip}"), "zone-delay")) is warns


def ends(folder, alder, birch, *args):
    """The elements that pilot-coordination names at each end."""
    row = LINE | {"circuit": "Alder-Birch"}
    lay_out(folder, (alder, row | {"station": "Alder"}), (birch, row | {"station": "Birch"}))
    found = [one for one in check(folder, *args)["findings"] if one["rule"] == "pilot-coordination"]
    return sorted((one["relay"], one["element"]) for one in found)


def blocking_scheme(pilot_ohm, blocking_ohm):
    return [zone(pilot_ohm, scheme="DCB"), zone(blocking_ohm, "Z3", direction="reverse", scheme="pilot blocking")]


def test_a_blocking_zone_must_reach_as_far_as_the_remote_pilot_zone(tmp_path):
    assert ends(tmp_path, blocking_scheme(50, 20), blocking_scheme(60, 10)) == []
    assert ends(tmp_path, blocking_scheme(50, 19), blocking_scheme(60, 10)) == [("r1.csv", "Z3"), ("r2.csv", "Z2")]


def test_the_other_end_is_read_for_a_check_of_one(tmp_path):
    ends(tmp_path, blocking_scheme(50, 19), blocking_scheme(60, 10))
    result = check(tmp_path, "r1.csv")
    assert [one["id"] for one in result["relays"]] == ["r1.csv"]
    assert [one["rule"] for one in result["findings"]] == ["pilot-coordination"]
    (tmp_path / "r2.csv").write_bytes(b"\0\1")
    result = check(tmp_path, "r1.csv")
    assert (result["input_errors"], [one["severity"] for one in result["findings"]]) == ([], ["note"])


@pytest.mark.parametrize(("birch_ohm", "named"), [(24, []), (23, [("r1.csv", "Z1")])])
def test_underreaching_zones_must_overlap(tmp_path, birch_ohm, named):
    alder, birch = ([zone(ohm, "Z1", delay_s=0), zone(50)] for ohm in (16, birch_ohm))
    assert ends(tmp_path, alder, birch) == named


def test_a_shorter_blocking_zone_is_held_against_the_remote_pilot_zone(tmp_path):
    """The greatest reach is 58.5 ohm, and the other end reaches 70 ohm past this one."""
    row = LINE | {"circuit": "Alder-Birch", "rating_a": 2000}
    relays = (blocking_scheme(50, 80), row | {"station": "A"}), (blocking_scheme(110, 20), row | {"station": "B"})
    found = finding(judged(tmp_path, *relays), "blocking-zone-on-load")
    assert "pilot-coordination" in found["suggestions"][0]["raises"]
    assert any("outreach the remote pilot zone" in note for note in found["notes"])


@pytest.mark.parametrize(
    ("inner_ohm", "outer_ohm", "blocks", "named"),
    [(61, 70, "", []), (59, 70, "", ["Z2"]), (59, 70, "Z1", []), (71, 70, "", ["IN"])],
)
def test_swing_zones_must_nest(tmp_path, inner_ohm, outer_ohm, blocks, named):
    circle = {"shape": "impedance", "direction": "both", "delay_s": ""}
    outer = zone(outer_ohm, "OUT", function="swing blocking", inner_zone="IN", blocks=blocks, **circle)
    inner = zone(inner_ohm, "IN", function="swing tripping", scheme="none", **circle)
    assert warned(judged(tmp_path, ([zone(30, "Z1"), zone(60), outer, inner], LINE)), "swing-coordination") == named


@pytest.mark.parametrize(
    ("ct", "rating_a", "warns"),
    [("120", 1800, False), ("120", 1801, True), ("600:1", 1800, False), ("600:1", 1801, True)],
)
def test_the_relays_input_carries_three_times_its_nominal_current(tmp_path, ct, rating_a, warns):
    relay = judged(tmp_path, ([stage(9000, ct_ratio=ct)], {"rating_a": rating_a}))
    assert bool(warned(relay, "relay-thermal-limit")) is warns
