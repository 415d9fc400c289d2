"""Timer switches, a UBase left at its default, wiring that the file does not show, and a generator's functions."""

import pytest
from pytest import approx

from relaylint.model.exclusions import ExclusionKind
from relaylint.model.logic import Fixed
from relaylint.model.relay import Adjustments, PathKind
from relaylint.parsers import read
from support.abb import full_scheme, function, mho, steps, write, xrio
from support.cli import check
from support.project import mho_a, write_table
from support.questions import answer, asked

# 1.5 × 400 MVA is 1,004 A at 345 kV, and 1,506 A at 230 kV. The greatest through-fault may last 2 s.
TRANSFORMER = {"type": "transformer", "kv": 345, "low_kv": 230, "nameplate_mva": 400, "rating_a": ""}
TRANSFORMER |= {"base_mva": 240, "impedance_pct": 10, "source_pct": 0}
SCHEME = function("ZCPSCH:1")


def audit(folder, text, **row):
    write(folder, text)
    write_table(folder / "facilities.csv", [{"file": "relay.xrio", "kv": 230, "rating_a": 2000, **row}])
    (folder / "relaylint.toml").write_text('version = 1\nruleset = "prc-023-6"\n')
    return check(folder)


def built(folder, *functions, model="REC670", **adjustments):
    return read(write(folder, xrio(*functions, model=model)))[0].build(1, Adjustments(**adjustments))


@pytest.mark.parametrize(("pickup_pct", "verdict"), [(100, "fail"), (150, "undetermined"), (151, "pass")])
def test_a_factory_ubase_must_pass_on_both_sides(tmp_path, pickup_pct, verdict):
    text = xrio(steps(f"{pickup_pct} %IB"), model="RET670", bases=((400, 1000),))
    result = audit(tmp_path, text, **TRANSFORMER)
    assert result["relays"][0]["verdict"] == verdict
    assert "voltage-mismatch" not in [finding["rule"] for finding in result["findings"]]


@pytest.mark.parametrize(("side", "verdict"), [("high", "pass"), ("low", "fail")])
def test_the_side_settles_a_factory_ubase(tmp_path, side, verdict):
    audit(tmp_path, xrio(steps(), model="RET670", bases=((400, 1000),)), **TRANSFORMER)
    answer(tmp_path, asked(tmp_path, "value", "side"), side)
    assert check(tmp_path)["relays"][0]["verdict"] == verdict


def test_the_side_does_not_speak_for_a_second_base(tmp_path):
    second = steps(scope="OC4PTOC:2", GlobalBaseSel=2)
    text = xrio(steps(), second, model="RET670", bases=((345, 1000), (400, 1000)))
    assert audit(tmp_path, text, side="high", **TRANSFORMER)["relays"][0]["verdict"] == "undetermined"


def test_the_side_does_not_speak_for_two_overcurrent_functions(tmp_path):
    text = xrio(steps(), steps(scope="OC4PTOC:2"), model="RET670", bases=((400, 1000),))
    assert audit(tmp_path, text, side="high", **TRANSFORMER)["relays"][0]["verdict"] == "undetermined"


def test_a_factory_ubase_is_asked_about_if_the_low_side_is_not_given(tmp_path):
    text = xrio(steps(), model="RET670", bases=((400, 1000),))
    assert audit(tmp_path, text, **TRANSFORMER | {"low_kv": ""})["relays"][0]["verdict"] == "undetermined"
    answer(tmp_path, asked(tmp_path, "value", "side"), "high")
    assert check(tmp_path)["relays"][0]["verdict"] == "pass"


@pytest.mark.parametrize(("pickup_pct", "rules"), [(150, ["transformer-overcurrent"]), (170, [])])
def test_a_bay_relays_function_can_be_set_for_the_low_side(tmp_path, pickup_pct, rules):
    low = steps(f"{pickup_pct} %IB", "OC4PTOC:2", GlobalBaseSel=2)
    result = audit(tmp_path, xrio(steps(), low, model="REC670", bases=((345, 1000), (230, 1000))), **TRANSFORMER)
    assert [finding["rule"] for finding in result["findings"] if finding["severity"] != "note"] == rules


def test_a_zone_without_its_timer_trips_only_through_a_scheme(tmp_path):
    assert audit(tmp_path, xrio(mho(OpModetPP="Off")))["relays"][0]["limit_a"] is None
    assert audit(tmp_path, xrio(mho(OpModetPP="Off"), SCHEME))["relays"][0]["limit_a"] == approx(mho_a(120), rel=1e-4)


@pytest.mark.parametrize(
    ("settings", "other", "kinds"),
    [
        ({"TimerModeZ3": "Enable Ph-E"}, {}, []),
        ({"TimerModeZ3": "Ph-E PhPh"}, {}, [PathKind.TRIP]),
        ({"TimerModeZ3": "Disable all", "DirModeZ3": "Reverse"}, SCHEME, [PathKind.BLOCKING]),
        ({"TimerModeZ3": "Disable all"}, function("ZCVPSOF:1", Mode="Impedance"), [PathKind.SOTF]),
    ],
)
def test_the_timer_mode_of_a_full_scheme_zone(tmp_path, settings, other, kinds):
    assert [path.kind for path in built(tmp_path, full_scheme(**settings), other).paths] == kinds


@pytest.mark.parametrize(("link", "is_shared"), [("LoopLink (tPP-tPE)", False), ("LoopLink & ZoneLink", True)])
def test_a_linked_timer_may_have_run(tmp_path, link, is_shared):
    (path,) = built(tmp_path, full_scheme(TimerLinksZ3=link)).paths
    assert hasattr(path.expr, "pickup_s") is not is_shared


@pytest.mark.parametrize(("slow_s", "named"), [(10, ["OC4PTOC:2.OC1"]), (1, [])])
def test_a_step_that_alone_meets_the_damage_curve_is_noted(tmp_path, slow_s, named):
    functions = steps(t1=f"{slow_s} s"), steps("150 %IB", "OC4PTOC:2", t1="0 s")
    result = audit(tmp_path, xrio(*functions, model="RET670", bases=((345, 1000),)), **TRANSFORMER)
    assert result["relays"][0]["verdict"] == "pass"
    assert [finding["element"] for finding in result["findings"] if finding["rule"] == "assumed-wiring"] == named


def test_a_comparator_is_noted(tmp_path):
    (finding,) = audit(tmp_path, xrio(mho("20 Ohm/p"), {"REALCOMP:1": {"SetValue": 1400}}))["findings"]
    assert (finding["rule"], finding["severity"]) == ("assumed-wiring", "note")


@pytest.mark.parametrize(("angle", "doubt_count"), [("180 Deg", 0), ("-178 Deg", 0), ("0 Deg", 1)])
def test_only_forward_power_leaves_a_generator_in_doubt(tmp_path, angle, doubt_count):
    power = function("GOPPDOP:1", OpMode1="OverPower", Angle1=angle, OpMode2="Off")
    assert (
        len(built(tmp_path, power, function("AEGPVOC:1"), function("LEXPDIS:1"), model="REG670").doubts) == doubt_count
    )


def test_loss_of_field_keeps_its_kind_when_stated_false(tmp_path):
    group = built(tmp_path, function("LEXPDIS:1"), model="REG670", fixed_bits={"LEXPDIS:1": Fixed(False)})
    assert [excluded.exclusion.kind for excluded in group.notes.excluded] == [ExclusionKind.LOSS_OF_FIELD]


@pytest.mark.parametrize(
    ("scope", "either_bits", "is_asked"),
    [("QQQPZZZ:1", (), True), ("QQQPZZZ:1", ("QQQPZZZ:1",), False), ("ZGVPDIS:1", (), False)],
)
def test_only_an_unknown_function_is_asked_about(tmp_path, scope, either_bits, is_asked):
    (doubt,) = built(tmp_path, function(scope), either_bits=frozenset(either_bits)).doubts
    assert (bool(doubt.questions), "element table" in doubt.remedy) == (is_asked, not is_asked)
