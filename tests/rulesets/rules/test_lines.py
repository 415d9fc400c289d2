"""Each rule for lines, on both sides of its threshold."""

import math

import pytest

from support.project import V, cos, finding, judged, load_area, mho_a, raised, sin, stage, zone

ROW = {"rating_a": 1000}
LINE = ROW | {"line_r_ohm": 50 * cos(80), "line_x_ohm": 50 * sin(80)}
LONG = {"criterion": 12, "rating_a": 1000, "line_r_ohm": 0, "line_x_ohm": 80}
LIMITING_OHM = V / (1500 * cos(50))
FAILS = ("zone-overreach", "error")


def swing(reach_ohm, function="swing blocking", name="OUT", **more):
    return {
        "element": name,
        "function": function,
        "units": "primary",
        "shape": "impedance",
        "reach_ohm": reach_ohm,
    } | more


def closing(pickup_a, **more):
    return stage(pickup_a, function="switch-on-to-fault", delay_s="", **more)


def guarded(angle_deg, radius_ohm=50):
    return [zone(200, supervised_by="LE"), load_area(radius_ohm, angle_deg)]


def quadrilateral(right_ohm, blinder_deg):
    return zone(60, shape="quadrilateral", right_ohm=right_ohm, left_ohm=20, blinder_deg=blinder_deg)


# name: elements, row, verdict, every finding as (rule, severity)
CASES = {
    "a zone with room": ([zone(100)], ROW, "pass", set()),
    "a zone at equality": ([zone(LIMITING_OHM)], ROW, "fail", {FAILS}),
    "within the tolerance of equality": ([zone(LIMITING_OHM * (1 - 5e-7))], ROW, "fail", {FAILS}),
    "just beyond it": ([zone(LIMITING_OHM * (1 - 5e-6))], ROW, "pass", {("thin-margin", "note")}),
    "a margin of 4.9%": ([stage(1573.5)], ROW, "pass", {("thin-margin", "note")}),
    "a margin of 5%": ([stage(1575)], ROW, "pass", set()),
    "a reverse zone": ([zone(200, direction="reverse")], ROW, "fail", {FAILS}),
    "overcurrent": ([stage(1500)], ROW, "fail", {("overcurrent-pickup", "error")}),
    "a delay just under 15 minutes": ([stage(900, delay_s=899)], ROW, "fail", {("overcurrent-pickup", "error")}),
    "a delay of 15 minutes": ([stage(900, delay_s=900)], ROW, "pass", set()),
    "switch-on-to-fault": ([closing(900)], ROW, "fail", {("sotf-fault-detector", "error")}),
    "a dead-line check at 0.75": ([closing(900, undervoltage_pu=0.75)], ROW, "pass", set()),
    "at 0.80": ([closing(900, undervoltage_pu=0.8)], ROW, "pass", {("sotf-voltage-supervision", "note")}),
    "at 0.80 in a new scheme": (
        [closing(900, undervoltage_pu=0.8)],
        ROW | {"sotf_new": "yes"},
        "pass",
        {("sotf-voltage-supervision", "warning")},
    ),
    "at 0.85": ([closing(900, undervoltage_pu=0.85)], ROW, "pass", {("sotf-voltage-supervision", "warning")}),
    "at 0.86": ([closing(900, undervoltage_pu=0.86)], ROW, "fail", {("sotf-fault-detector", "error")}),
    "at 0.80, not relied on": ([closing(2000, undervoltage_pu=0.8)], ROW, "pass", set()),
    "undervoltage control in service": ([stage(900, undervoltage_pu=0.8)], ROW, "pass", set()),
    "a load area of 35 degrees": (guarded(35), ROW, "pass", set()),
    "of 34.9": (guarded(34.9), ROW, "pass", {("load-encroachment-angle", "warning")}),
    "of 30": (guarded(30), ROW, "fail", {FAILS}),
    "of 32, not relied on": ([zone(100, supervised_by="LE"), load_area(50, 32)], ROW, "pass", set()),
    "a load area that starts too far out": (guarded(35, V / 1500), ROW, "fail", {FAILS}),
    "a blinder that leans outwards below the axis": (
        [quadrilateral(75, 115)],
        ROW,
        "pass",
        {("off-angle-load", "warning")},
    ),
    "swing blocking": ([swing(V / 1400)], ROW, "pass", {("psb-outer-zone", "warning")}),
    "swing blocking clear of load": ([swing(V / 1600)], ROW, "pass", set()),
    "swing tripping": ([swing(V / 1400, "swing tripping")], ROW, "fail", {("out-of-step-trip", "error")}),
    "a blocking zone": (
        [zone(200, direction="reverse", scheme="pilot blocking")],
        ROW,
        "pass",
        {("blocking-zone-on-load", "warning")},
    ),
    "a blocking zone clear of load": ([zone(100, direction="reverse", scheme="pilot blocking")], ROW, "pass", set()),
    "120% of the line": ([zone(45, "Z1", zone=1), zone(60)], LINE, "pass", set()),
    "119% of the line": ([zone(59.5)], LINE, "pass", {("zone-coverage", "warning")}),
    "zone 1 at the remote bus": (
        [zone(50.1, "Z1", zone=1), zone(60)],
        LINE,
        "pass",
        {("zone-coverage", "warning"), ("zone-grading", "note")},
    ),
    "zone 1 at a nearer bus": (
        [zone(40, "Z1", zone=1), zone(60)],
        LINE | {"nearest_z_ohm": 39},
        "pass",
        {("zone-coverage", "warning"), ("zone-grading", "note")},
    ),
    "infeed": ([zone(60)], LINE | {"apparent_r_ohm": 10, "apparent_x_ohm": 70}, "pass", {("zone-coverage", "warning")}),
    "no zones to cover with": ([stage(2000)], LINE, "pass", set()),
    "a CT at its thermal limit": ([stage(2000)], ROW | {"ct_ratio": "500:5", "ct_rating_factor": 2}, "pass", set()),
    "a CT beyond it": (
        [stage(2000)],
        ROW | {"ct_ratio": "500:1", "ct_rating_factor": 1.5},
        "pass",
        {("ct-thermal-limit", "warning")},
    ),
    "a CT of unknown secondary": ([stage(2000)], ROW | {"ct_ratio": 200, "ct_rating_factor": 1}, "pass", set()),
    "ratios that agree": ([stage(10, units="secondary", ct_ratio=200)], ROW | {"ct_ratio": "1000:5"}, "pass", set()),
    "ratios that differ": (
        [stage(10, units="secondary", ct_ratio=200)],
        ROW | {"ct_ratio": 201},
        "fail",
        {("ratio-mismatch", "error")},
    ),
    "a PT ratio that differs": (
        [zone(5, units="secondary", ct_ratio=200, pt_ratio=2000)],
        ROW | {"pt_ratio": 1200},
        "fail",
        {("ratio-mismatch", "error")},
    ),
    "199 kV, not known to be listed": (
        [stage(900)],
        ROW | {"kv": 199},
        "not-applicable",
        {("overcurrent-pickup", "warning"), ("scope-unconfirmed", "warning")},
    ),
    "69 kV": ([stage(900)], ROW | {"kv": 69}, "not-applicable", {("overcurrent-pickup", "warning")}),
    "138 kV and listed": (
        [stage(900)],
        ROW | {"kv": 138, "in_scope": "yes"},
        "fail",
        {("overcurrent-pickup", "error")},
    ),
    "no rating": ([stage(900)], {}, "undetermined", {("missing-facility-data", "error")}),
    "no voltage": ([stage(9000)], ROW | {"kv": ""}, "undetermined", {("missing-facility-data", "error")}),
    "a failure and a doubt": (
        [stage(900), zone("x")],
        ROW,
        "fail",
        {("overcurrent-pickup", "error"), ("invalid-setting", "warning")},
    ),
    "a long line at 125%": ([zone(100, angle_deg=90)], LONG, "pass", {("long-line-capability", "note")}),
    "beyond 125%": (
        [zone(100.1, angle_deg=90)],
        LONG,
        "fail",
        {("long-line-conditions", "error"), ("long-line-capability", "note")},
    ),
    "at a low angle": (
        [zone(100, angle_deg=89)],
        LONG,
        "fail",
        {("long-line-conditions", "error"), ("long-line-capability", "note")},
    ),
    "at the maker's highest angle": (
        [zone(100, angle_deg=85)],
        LONG | {"max_mta_deg": 85},
        "pass",
        {("long-line-capability", "note")},
    ),
    "three terminals, with infeed": (
        [zone(120, angle_deg=90)],
        LONG | {"terminals": 3, "apparent_x_ohm": 98},
        "pass",
        {("long-line-capability", "note")},
    ),
    "three terminals, without": (
        [zone(100, angle_deg=90)],
        LONG | {"terminals": 3},
        "undetermined",
        {("missing-facility-data", "error")},
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_rule(tmp_path, name):
    elements, row, verdict, expected = CASES[name]
    relay = judged(tmp_path, (elements, row))
    assert (relay["verdict"], raised(relay)) == (verdict, expected)


@pytest.mark.parametrize(
    ("more", "severity"),
    [({}, "error"), ({"frees_itself": "yes"}, "warning"), ({"blocks": "Z1"}, "warning"), ({"blocks": "Z2"}, "error")],
)
def test_swing_blocking_is_an_error_under_version_4_unless_faults_still_trip(tmp_path, more, severity):
    elements = [zone(40, "Z1"), zone(60), swing(V / 1400, **more)]
    relay = judged(tmp_path, (elements, LINE), args=["--ruleset", "prc-023-4"])
    assert raised(relay) == {("psb-outer-zone", severity)}
    assert relay["limit_a"] == pytest.approx(mho_a(60))


def test_the_limit_is_given_in_every_form(tmp_path):
    relay = judged(tmp_path, ([stage(1800), zone(50)], ROW))
    assert relay["limit_mva"] == pytest.approx(math.sqrt(3) * 230 * 1.8)
    assert (relay["limit_a"], relay["required_a"], relay["margin_pct"]) == pytest.approx((1800, 1500, 20))
    assert relay["supported_rating_a"] == pytest.approx(1200)


def test_the_direction_with_the_least_margin_decides(tmp_path):
    row = ROW | {"criterion": 7, "max_flow_a": 500}
    relay = judged(tmp_path, ([zone(200), zone(100, "Z3", direction="reverse")], row))
    assert (relay["verdict"], relay["required_a"], relay["limit_a"]) == ("pass", 1500, pytest.approx(mho_a(100)))


def test_off_angle_load_is_found_at_the_worst_angle(tmp_path):
    found = finding(judged(tmp_path, ([quadrilateral(75, 115)], ROW)), "off-angle-load")
    assert found["limit_a"] == pytest.approx(V * sin(115 + 10) / (75 * sin(115)))


def test_a_long_line_states_its_capability(tmp_path):
    message = finding(judged(tmp_path, ([zone(97, angle_deg=90)], LONG)), "long-line-capability")["message"]
    assert f"{V / (1.15 * 97 * cos(60)):,.0f} A with" in message
    assert f"{V / (1.15 * 100 * cos(60)):,.0f} A with a reach of the full 125%" in message


@pytest.mark.parametrize(
    ("element", "rating_a", "verdict"),
    [
        (zone(97, angle_deg=90), V / (1.15 * 50) - 1, "pass"),
        (zone(97, angle_deg=90), V / (1.15 * 50) + 1, "fail"),
        (zone(97, angle_deg=90, shape="lens", lens_deg=70), 1000, "fail"),
    ],
)
def test_exception_7_is_for_mho_zones_and_bounds_the_rating(tmp_path, element, rating_a, verdict):
    row = {"exception": 7, "rating_15min_a": rating_a, "line_x_ohm": 80}
    assert judged(tmp_path, ([element], row), args=["--ruleset", "beyond-zone-3"])["verdict"] == verdict


def test_the_2005_programme_exempts_no_delay(tmp_path):
    assert judged(tmp_path, ([stage(900, delay_s=900)], ROW), args=["--ruleset", "beyond-zone-3"])["verdict"] == "fail"


@pytest.mark.parametrize(("studied", "is_stale"), [("2025-01-01", False), ("2024-12-31", True), ("", True)])
def test_a_study_is_stale_after_a_year(tmp_path, monkeypatch, studied, is_stale):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1767225600")  # 2026-01-01
    row = {"exception": 4, "line_x_ohm": 120, "source_x_ohm": 10, "remote_source_x_ohm": 10, "study_date": studied}
    relay = judged(tmp_path, ([stage(9000)], row), args=["--ruleset", "beyond-zone-3"])
    assert (("stale-study", "warning") in raised(relay)) is is_stale


@pytest.mark.parametrize(("short_time_a", "offered"), [(1100, True), (1300, False)])
def test_another_criterion_is_offered_only_if_the_whole_relay_meets_it(tmp_path, short_time_a, offered):
    relay = judged(tmp_path, ([stage(1499), stage(1400, "OC2")], ROW | {"rating_15min_a": short_time_a * 0.96}))
    notes = " ".join(note for one in relay["findings"] for note in one["notes"])
    assert ("meets criterion 2" in notes and "R4" in notes) is offered
