"""A suggestion passes, and one step beyond it fails."""

import math

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from relaylint.rulesets.common.judged import JudgedGroup
from support import sel
from support.cli import check
from support.project import V, cos, finding, judged, load_area, sin, stage, zone
from support.repository import replace

SECONDARY = {"units": "secondary", "ct_ratio": 240, "pt_ratio": 2000}
reaches = st.integers(2500, 6000).map(lambda hundredths: hundredths / 100)
elements = st.one_of(
    st.builds(lambda reach, angle: zone(reach, angle_deg=angle, **SECONDARY), reaches, st.integers(60, 88)),
    st.builds(lambda reach: zone(reach, direction="reverse", **SECONDARY), reaches),
    st.builds(lambda reach: zone(reach, shape="offset mho", offset_ohm=1, **SECONDARY), reaches),
    st.builds(lambda reach: zone(reach, shape="lens", lens_deg=80, **SECONDARY), reaches),
    st.builds(lambda right: zone(40, shape="quadrilateral", right_ohm=right, **SECONDARY), reaches),
    st.builds(lambda pickup: stage(pickup / 10, **SECONDARY), reaches),
)


@settings(
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(elements, st.integers(1200, 3000))
def test_a_suggestion_passes_and_one_step_beyond_it_fails(tmp_path, element, rating_a):
    def trying(*changes):
        args = [word for key, value in changes for word in ("--set", f"{key}={value}")]
        return judged(tmp_path, ([element], {"rating_a": rating_a}), args=args)

    offered = trying()["findings"][0]["suggestions"]
    for remedy in {one["remedy"] for one in offered}:
        assert trying(*((one["key"], one["value"]) for one in offered if one["remedy"] == remedy))["verdict"] == "pass"
    first = offered[0]
    step = -0.01 if element["function"] == "overcurrent" else 0.01
    assert trying((first["key"], round(first["value"] + step, 2)))["verdict"] == "fail"
    assert trying((first["key"], first["value_with_margin"]))["margin_pct"] > 5
    assert trying((first["key"], round(first["value_with_margin"] + step, 2)))["margin_pct"] <= 5.001


def floor(value):
    return math.floor(100 * value) / 100


def test_a_reach_that_loses_the_line_says_so_and_a_load_area_keeps_it(tmp_path):
    row = {"rating_a": 2000, "line_r_ohm": 80 * cos(80), "line_x_ohm": 80 * sin(80)}
    relay = judged(tmp_path, ([zone(100, supervised_by="LE"), load_area(5, 30, enabled="no")], row))
    offered = {one["key"]: one for one in finding(relay, "zone-overreach")["suggestions"]}
    assert offered["Z2.reach_ohm"]["value"] == floor(V / (3000 * cos(50)))
    assert offered["Z2.reach_ohm"]["caveat"].endswith(
        f"Z2 then covers only {V / (3000 * cos(50)) / 80:.0%} of the line"
    )
    assert (offered["LE.load_ohm"]["value"], offered["LE.load_angle_deg"]["value"]) == (floor(V / 3000), 35)


@pytest.mark.parametrize(("weakest_a", "misses"), [(1501, True), (1502, False)])
def test_a_fault_detector_that_would_miss_the_weakest_fault_says_so(tmp_path, weakest_a, misses):
    detector = stage(900, function="switch-on-to-fault", delay_s="")
    relay = judged(tmp_path, ([detector], {"rating_a": 1000, "min_fault_a": weakest_a}))
    offered = finding(relay, "sotf-fault-detector")["suggestions"]
    pickup = offered[-1 if misses else 0]  # A remedy without a caveat comes first.
    assert (pickup["value"], bool(pickup["caveat"])) == (1501, misses)


def test_nothing_is_suggested_outside_the_settings_range(tmp_path):
    found = finding(judged(tmp_path, ([stage(900, maximum=1200)], {"rating_a": 1000})), "overcurrent-pickup")
    assert found["suggestions"] == []
    assert any("no value in the setting's range passes" in note for note in found["notes"])


def test_only_the_longer_overreaching_zone_is_called_a_backup(tmp_path):
    relay = judged(tmp_path, ([zone(130), zone(200, "Z3")], {"rating_a": 1000, "line_x_ohm": 100}))
    backups = [one["element"] for one in relay["findings"] if any("backup" in note for note in one["notes"])]
    assert backups == ["Z3"]


def in_two_groups(folder, edits, file, old, new):
    """Each group's suggestions, for a 451 whose second group differs in one text."""
    sel.judged(folder, "451", f"50P1P=3.00; ESOTF=N; {edits}", groups=(1, 2), logic=["PSV01 := 1"])
    replace(folder / "relay" / file, old, new)
    return {
        number: {one["setting"]: (one["value"], one["value_with_margin"]) for one in found["suggestions"]}
        for found in check(folder)["findings"]
        if found["rule"] == "overcurrent-pickup"
        for number in found["groups"]
    }


def test_a_twin_group_keeps_its_own_torque_control(tmp_path):
    offered = in_two_groups(tmp_path, "", "SET_S2.TXT", '67P1TC,"1"', '67P1TC,"IN101"')
    assert [offered[number]["67P1TC"][0] for number in (1, 2)] == ["NOT ZLOAD", "IN101 AND NOT ZLOAD"]


def test_a_twin_groups_load_area_is_never_loosened(tmp_path):
    edits = "67P1TC=NOT ZLOAD; ELOAD=Y; ZLF=20.00; ZLR=20.00"
    offered = in_two_groups(tmp_path, edits, "SET_S2.TXT", 'ZLF,"20.00"', 'ZLF,"5.00"')
    assert ["ZLF" in offered[number] for number in (1, 2)] == [True, False]


def test_what_passes_in_one_group_is_proven_again_in_its_twin(tmp_path):
    """In the second group, logic overrides the load area."""
    offered = in_two_groups(tmp_path, "67P1TC=NOT ZLOAD OR NOT PSV01", "SET_L2.TXT", "PSV01 := 1", "PSV01 := 0")
    assert ["ELOAD" in offered[number] for number in (1, 2)] == [True, False]


@pytest.mark.parametrize("element", [zone(100, shape="impedance"), stage(900)])
def test_the_first_guess_is_the_formulas(tmp_path, monkeypatch, element):
    """One trial for the limiting value, and one for that with a margin."""
    trials, changed = [], JudgedGroup.changed
    monkeypatch.setattr(JudgedGroup, "changed", lambda *given: trials.append(given) or changed(*given))
    assert judged(tmp_path, ([element], {"rating_a": 2000}))["findings"][0]["suggestions"]
    assert len(trials) == 2


@pytest.mark.parametrize(("reach_ohm", "crowds"), [(30, False), (58, True)])
def test_a_swing_zone_that_would_cut_into_a_zone_says_so(tmp_path, reach_ohm, crowds):
    outer = zone(90, "OUT", function="swing blocking", shape="impedance", direction="both", delay_s="")
    relay = judged(tmp_path, ([outer, zone(reach_ohm)], {"rating_a": 2000}))
    first = finding(relay, "psb-outer-zone")["suggestions"][0]
    assert (first["value"], bool(first["caveat"])) == (floor(V / 3000), crowds)


@pytest.mark.parametrize(("line_ohm", "warns"), [(46, False), (50, True), (120, False)])
def test_a_shorter_reach_warns_only_where_it_loses_coverage_that_it_had(tmp_path, line_ohm, warns):
    """The greatest reach is 58.5 ohm."""
    row = {"rating_a": 2000, "line_r_ohm": line_ohm * cos(80), "line_x_ohm": line_ohm * sin(80)}
    assert bool(finding(judged(tmp_path, ([zone(100)], row)), "zone-overreach")["suggestions"][0]["caveat"]) is warns


@pytest.mark.parametrize(
    ("more", "advice"),
    [({"direction": "reverse"}, "may be retired"), ({}, "may be reversed or retired"), ({"scheme": "POTT"}, None)],
)
def test_what_may_be_done_with_a_backup_zone(tmp_path, more, advice):
    relay = judged(tmp_path, ([zone(60), zone(200, "Z3", **more)], {"rating_a": 1000, "line_x_ohm": 45}))
    said = [note for note in finding(relay, "zone-overreach")["notes"] if "backup" in note]
    assert [advice in note for note in said] == [True] if advice else said == []


def test_a_load_area_is_widened_past_the_widest_load_angle(tmp_path):
    (tmp_path / "own.toml").write_text('extends = "prc-023-6"\nangles_deg = [-20, 40]')
    elements = [zone(100, supervised_by="LE"), load_area(5, 10)]
    relay = judged(tmp_path, (elements, {"rating_a": 2000}), args=["--ruleset", "own.toml"])
    offered = {one["key"]: one["value"] for one in finding(relay, "zone-overreach")["suggestions"]}
    assert offered["LE.load_angle_deg"] == 45
