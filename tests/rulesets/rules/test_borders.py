"""Where one rule ends and another, or none, begins."""

import math

import pytest

from support import sel
from support.cli import check, run
from support.project import V, cos, finding, inverse, judged, lay_out, load_area, mho_a, raised, sin, stage, zone

ROW = {"rating_a": 1000}
BANK = {"type": "transformer", "kv": 345, "low_kv": 230, "side": "low", "nameplate_mva": 400}
BANK |= {"base_mva": 240, "impedance_pct": 10, "source_pct": 0}


def test_a_zone_that_trips_only_on_closing_does_not_cover_the_line(tmp_path):
    elements = [zone(50), zone(100, "Z3", scheme="switch-on-to-fault", delay_s="")]
    assert raised(judged(tmp_path, (elements, ROW | {"line_x_ohm": 50}))) == {("zone-coverage", "warning")}


def test_a_ct_known_only_by_its_ratio_is_taken_as_five_amperes(tmp_path):
    relay = judged(tmp_path, ([stage(2000)], ROW | {"ct_ratio": 100, "ct_rating_factor": 1.5}))
    assert "500 A × 1.5 = 750 A" in finding(relay, "ct-thermal-limit")["message"]


def test_criterion_12_takes_any_shape(tmp_path):
    narrow = zone(97, angle_deg=90, shape="lens", lens_deg=70)
    assert judged(tmp_path, ([narrow], ROW | {"criterion": 12, "line_x_ohm": 80}))["verdict"] == "pass"


def test_a_temperature_that_is_too_low_is_said_to_be(tmp_path):
    relay = judged(tmp_path, ([stage(1000)], BANK | {"criterion": 11, "top_oil_c": 90}))
    assert any(
        "counts only with `top_oil_c` of 100" in note for note in finding(relay, "transformer-overload")["notes"]
    )


def test_only_a_studied_source_can_be_stale(tmp_path):
    assert raised(judged(tmp_path, ([stage(2000)], ROW), args=["--ruleset", "beyond-zone-3"])) == set()


def test_the_report_gives_through_faults_at_the_relays_own_side(tmp_path):
    lay_out(tmp_path, ([stage(1600)], BANK))
    run(tmp_path, "report", "-o", "report.html")
    assert f"= {240_000 / math.sqrt(3) / 230 / 0.1:,.1f} A" in (tmp_path / "report.html").read_text("utf-8")


def test_a_baseline_takes_in_no_doubt_and_no_warning(tmp_path):
    lay_out(tmp_path, ([stage("x")], ROW), ([stage(1000)], ROW | {"kv": 69}))
    assert "recorded 0 violations" in run(tmp_path, "baseline").stdout
    assert [relay["verdict"] for relay in check(tmp_path)["relays"]] == ["undetermined", "not-applicable"]


@pytest.mark.parametrize(("pickup", "expected"), [("1.00", {"Z2MP"}), ("7.00", {"Z2MP", "50P1P"})])
def test_a_detector_beside_a_zone_is_named_only_if_it_picks_up_last(tmp_path, pickup, expected):
    edits = {"CTRW": "200", "PTRY": "2000", "Z2MP": "20.00", "50P1P": pickup, "TR": "Z2PT AND 50P1", "ESOTF": "N"}
    relay = sel.judged(tmp_path, "411L", edits)
    assert {one["setting"] for one in relay["findings"] if one["severity"] == "error"} == expected


@pytest.mark.parametrize("direction", ["forward", "reverse"])
def test_off_angle_load_is_found_in_either_direction(tmp_path, direction):
    leaning = zone(200, shape="quadrilateral", right_ohm=80, blinder_deg=120, angle_deg=50, direction=direction)
    relay = judged(tmp_path, ([leaning], ROW | {"rating_a": 900}))
    assert finding(relay, "off-angle-load")["limit_a"] == pytest.approx(V * cos(60) / (80 * cos(30)), rel=1e-3)


def test_off_angle_load_reaches_a_stage_that_is_blocked_at_the_test_angle(tmp_path):
    elements = [stage(1000, supervised_by="BL"), zone(10, "Z1")]
    blinder = {"element": "BL", "function": "blinder", "units": "primary", "right_ohm": 70, "left_ohm": 70}
    relay = judged(tmp_path, ([*elements, blinder | {"angle_deg": 110}], ROW))
    assert relay["limit_a"] == pytest.approx(V * cos(10) / (70 * cos(20)))
    assert finding(relay, "off-angle-load")["limit_a"] == pytest.approx(V * cos(50) / (70 * cos(20)))


@pytest.mark.parametrize(("half_deg", "warns"), [(34.9, True), (35, False)])
def test_a_load_area_needs_five_degrees_to_spare(tmp_path, half_deg, warns):
    relay = judged(tmp_path, ([zone(200, supervised_by="LE"), load_area(40, half_deg)], ROW))
    assert (("load-encroachment-angle", "warning") in raised(relay)) is warns


@pytest.mark.parametrize(
    ("edits", "edge", "where"),
    [("PLAF=30", "PLAF", "at"), ("PLAF=25", "PLAF", "short of"), ("NLAF=35; PLAF=60", "NLAF", "short of")],
)
def test_a_finding_names_the_edge_of_a_load_area_that_misses_the_load(tmp_path, edits, edge, where):
    found = finding(sel.judged(tmp_path, "411L", f"Z2MP=30.00; ELOAD=Y; {edits}"), "zone-overreach")
    assert [(one["setting"], one["note"]) for one in found["related"] if "no credit" in one["note"]] == [
        (edge, f"load encroachment ends {where} the test angle: no credit")
    ]


@pytest.mark.parametrize(
    ("edits", "warns"),
    [
        ("Z3MP=30.00; OUT202=Z3P", True),
        ("Z3MP=4.00; OUT202=Z3P", False),
        ("Z2MP=30.00; OUT202=Z2P", False),
        ("Z3MP=30.00; ECOMM=DCB; TRCOMM=Z2P; OUT202=Z3P", False),
        ("Z3MP=30.00; ECOMM=DCB; TRCOMM=Z2P; 50P1P=2.00; ESOTF=N; OUT202=50P1", True),
        ("EOOS=Y; R1R7=30.00; X1T7=40.00; OUT202=X7ABC", False),
        ("EOOS=Y; Z3MP=30.00; OUT202=Z3P", True),
    ],
)
def test_an_output_on_load_is_told_unless_another_finding_tells_it(tmp_path, edits, warns):
    assert (("output-on-load", "warning") in raised(sel.judged(tmp_path, "411L", edits))) is warns


def test_an_output_that_the_table_names_must_be_in_the_export(tmp_path):
    verdicts = [sel.judged(tmp_path, "411L", row={"trip_outputs": name})["verdict"] for name in ("OUT202", "OUT299")]
    assert verdicts == ["pass", "undetermined"]


def test_barely_picked_up_gives_the_time_at_ten_percent_over(tmp_path):
    required_a = 1.5 * 400_000 / math.sqrt(3) / 230
    relay = judged(tmp_path, ([inverse(required_a / 1.005, 0.5), stage(2500, "FAST")], BANK | {"criterion": 11}))
    assert f"at 1.1 times it trips in {0.5 * 13.5 / 0.1:g} s" in finding(relay, "overload-near-pickup")["message"]


def test_a_long_lines_zone_is_given_its_angle_and_its_reach(tmp_path):
    row = ROW | {"criterion": 12, "line_x_ohm": 80}
    relay = judged(tmp_path, ([zone(60, angle_deg=75), zone(120, "Z3", angle_deg=90)], row))
    offered = {one["key"]: one["value"] for found in relay["findings"] for one in found["suggestions"]}
    assert (offered["Z2.angle_deg"], offered["Z3.reach_ohm"]) == (90, 1.25 * 80)


@pytest.mark.parametrize(("share", "overrated"), [(0.999, False), (1.001, True)])
def test_exception_7_bounds_the_rating_at_the_full_reach(tmp_path, share, overrated):
    capability_a = mho_a(1.25 * 80, 90) / 1.15
    row = {"exception": 7, "line_x_ohm": 80, "rating_15min_a": round(share * capability_a, 1)}
    relay = judged(tmp_path, ([zone(90, angle_deg=90)], row), args=["--ruleset", "beyond-zone-3"])
    found = [one for one in relay["findings"] if one["rule"] == "long-line-conditions"]
    assert [one["limit_a"] for one in found] == ([pytest.approx(capability_a)] if overrated else [])


@pytest.mark.parametrize(("share", "warns"), [(1.09, False), (1.2, True)])
def test_a_pt_may_differ_a_little_from_the_nominal_voltage(tmp_path, share, warns):
    assert (("voltage-mismatch", "warning") in raised(sel.judged(tmp_path, "411L", f"VNOMY={115 * share}"))) is warns


def test_the_tables_ratio_may_be_that_of_any_input_at_its_voltage(tmp_path):
    inputs = [
        stage(9000, name, winding=name, winding_kv=230, ct_ratio=ratio) for name, ratio in (("A", 400), ("B", 600))
    ]
    verdicts = [judged(tmp_path, (inputs, ROW | {"ct_ratio": ratio}))["verdict"] for ratio in (400, 600, 500)]
    assert verdicts == ["pass", "pass", "fail"]


def test_a_zone_too_narrow_for_load_still_covers_its_line(tmp_path):
    narrow = zone(100, "Z3", shape="lens", lens_deg=40)
    row = ROW | {"line_r_ohm": 60 * cos(80), "line_x_ohm": 60 * sin(80)}
    assert raised(judged(tmp_path, ([zone(50), narrow], row))) == set()


def test_a_faster_dial_is_not_offered_if_it_then_trips_on_overload(tmp_path):
    found = finding(judged(tmp_path, ([inverse(1400, 6)], BANK | {"criterion": 11})), "transformer-damage-curve")
    assert found["suggestions"] == []
    assert any("is no way out" in note and "then " in note for note in found["notes"])
    found = finding(judged(tmp_path, ([inverse(1600, 6)], BANK)), "transformer-damage-curve")
    assert [one["caveat"] for one in found["suggestions"]] == [None]


def test_one_unknown_curve_beside_a_slow_one_leaves_the_damage_check_open(tmp_path):
    elements = [inverse(1600, 6), stage(1700, "USER", delay_s="", curve="user 1", time_dial=1)]
    assert judged(tmp_path, (elements, BANK))["verdict"] == "undetermined"


def test_a_doubt_counts_if_it_is_within_either_directions_requirement(tmp_path):
    row = {"criterion": 7, "max_flow_a": 500, "reverse_flow_a": 2000}
    assert sel.judged(tmp_path, "411L", "50P1P=3.00; ESOTF=N; TR=50P1 AND WIBBLE", row)["verdict"] == "undetermined"


def test_the_thermal_bit_is_false_only_with_a_temperature_that_counts(tmp_path):
    edits, row = "51P1P=1.00; 51P1TD=0.50; 51P1TC=IN101; 51P2P=4.00", {"criterion": 11, "thermal_bit": "IN101"}
    hot, cool = (sel.judged(tmp_path, "787", edits, row | {"top_oil_c": degrees}) for degrees in (100, 99))
    assert [("transformer-overload", "error") in raised(relay) for relay in (hot, cool)] == [False, True]


def test_a_bit_stated_for_one_relay_wins_over_one_for_all(tmp_path):
    states = [('"relay"', "true"), ('"*"', "false")]
    entries = (
        f'[[bits]]\nrelay = {relay}\nbit = "IN101"\nstate = {state}\nreason = "Key"\n' for relay, state in states
    )
    (tmp_path / "relaylint.toml").write_text("".join(entries))
    assert sel.judged(tmp_path, "411L", "Z3MP=30.00; TR=Z3PT AND IN101")["verdict"] == "fail"


def test_a_transformers_zones_need_cover_no_line(tmp_path):
    row = BANK | {"criterion": 13, "practical_limit_a": 1000, "line_x_ohm": 80}
    assert raised(judged(tmp_path, ([zone(20)], row))) == set()


def test_a_ct_carries_the_higher_of_a_transformers_two_ratings(tmp_path):
    nameplate_a = 400_000 / math.sqrt(3) / 230
    relay = judged(tmp_path, ([stage(1600)], BANK | {"rating_a": 800, "ct_ratio": "900:5", "ct_rating_factor": 1}))
    assert f"the rating, {nameplate_a:,.0f} A" in finding(relay, "ct-thermal-limit")["message"]
