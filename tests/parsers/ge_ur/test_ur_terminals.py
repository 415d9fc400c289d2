"""Terminals as they are set in service: a D60's own labels, sources and their banks, and trips by GOOSE."""

import pytest
from pytest import approx

from relaylint.model.exclusions import ExclusionKind
from relaylint.model.logic import Fixed
from relaylint.model.relay import Adjustments
from relaylint.parsers import read
from support.cli import check
from support.ge_ur import (
    CT,
    IOC,
    OFF,
    ON,
    PICKUP,
    TOC,
    VT,
    ZONE,
    assign,
    change,
    contact,
    enable,
    op,
    program,
    switch,
    tripping,
    urs,
    virtual,
    write,
    zone,
)
from support.project import mho_a, write_table
from support.questions import answer, asked

Z2, GROUND = op("PH DIST Z2 OP"), op("NEUTRAL TOC1 OP")
ZONE_2_A = mho_a(60, 85)
BANKS = change("SOURCE_X_", 1, PHASE_CT="1", PHASE_VT="2") | change("SOURCE_X_", 2, PHASE_CT="4", PHASE_VT="8")
SMALL_M1 = change(CT, 2, PRIMARY="1200 A")
TRANSFORMER = {"type": "transformer", "kv": 345, "low_kv": 230, "nameplate_mva": 400, "rating_a": ""}
TRANSFORMER |= {"base_mva": 240, "impedance_pct": 10, "source_pct": 0}


def lay_out(folder, *changes, model="D60", **row):
    write(folder, urs(*changes, model=model).replace("-H6P,", "-H6P-M8L,"))
    write_table(folder / "facilities.csv", [{"file": "relay.urs", "kv": 230, "rating_a": 2400, **row}])
    (folder / "relaylint.toml").write_text('version = 1\nruleset = "prc-023-6"\n')


def outcome(folder):
    (relay,) = check(folder)["relays"]
    return relay["verdict"], relay["limit_a"] and approx(relay["limit_a"], rel=1e-4)


def rules(folder):
    return [finding["rule"] for finding in check(folder)["findings"]]


def built(folder, *changes, model="D60", **adjustments):
    return read(write(folder, urs(*changes, model=model)))[0].build(1, Adjustments(**adjustments))


@pytest.mark.parametrize(
    ("label", "operand"),
    [
        ("POTT_1P_SCHEME_FUNCTION", "POTT OP"),
        ("HYBRID_POTT_1P_SCHEME_FUNCTION", "HYBRID POTT OP"),
        ("BLOCKING_SCHEME_1P_FUNCTION", "DIR BLOCK OP"),
    ],
)
def test_a_d60s_scheme_trips_with_zone_2(tmp_path, label, operand):
    lay_out(tmp_path, zone(), {(label, 1, 1): ON}, tripping(op(operand)))
    assert outcome(tmp_path) == ("fail", ZONE_2_A)


def test_no_stated_bit_settles_a_scheme_that_is_not_recognised(tmp_path):
    bits = {"POTT 2P SCHEME": Fixed(False)}
    (doubt,) = built(tmp_path, zone(), enable("POTT_2P_SCHEME_"), tripping(Z2), fixed_bits=bits).doubts
    assert ("element table" in doubt.remedy, doubt.questions) == (True, ())


def test_an_unknown_function_is_asked_about_once(tmp_path):
    (first,) = built(tmp_path, zone(), enable("NOVEL_X_")).doubts
    (second,) = built(tmp_path, zone(), enable("NOVEL_X_"), either_bits=frozenset({"NOVEL 1"})).doubts
    assert [question.subject for question in first.questions] == ["NOVEL 1"]
    assert ("element table" in second.remedy, second.questions) == (True, ())


@pytest.mark.parametrize(("bypass", "expected"), [(ON, ("fail", 2000)), (OFF, ("pass", None))])
def test_line_pickup_waits_for_voltage_under_a_d60s_labels(tmp_path, bypass, expected):
    coordination = change("AUTORECLOSE_COORDINATION_", BYPASS=bypass, PICKUP_DELAY="0.045 s")
    lay_out(tmp_path, enable(PICKUP, AR_COORD_BYPASS=None, AR_COORD_PICKUP_DELAY=None), coordination)
    assert outcome(tmp_path) == expected


@pytest.mark.parametrize(
    ("source", "ct_ratio"),
    [
        ({"PHASE_CT": "1"}, 400),
        ({"PHASE_CT": "4"}, 240),
        ({"PHASE_CT": "5"}, 400),
        ({"ALT_PHASE_CT": "4", "SWITCH_ALT_CT": switch(1)}, 240),
        ({"ALT_PHASE_CT": "4", "SWITCH_ALT_CT": "0 (OFF)"}, 400),
    ],
)
def test_the_source_names_its_ct(tmp_path, source, ct_ratio):
    lay_out(tmp_path, zone(), BANKS, SMALL_M1, change("SOURCE_X_", **source))
    assert outcome(tmp_path) == ("fail", ZONE_2_A * ct_ratio / 400)


def test_the_ratio_of_another_bank_is_a_mismatch(tmp_path):
    lay_out(tmp_path, zone(REACH="5.00 ohms"), BANKS, SMALL_M1, ct_ratio=240)
    assert rules(tmp_path) == ["ratio-mismatch"]


def test_a_ratio_is_asked_for_if_the_source_names_no_bank(tmp_path):
    lay_out(tmp_path, zone(), SMALL_M1)
    answer(tmp_path, asked(tmp_path, "value", "ct_ratio"), "240")
    assert outcome(tmp_path) == ("fail", ZONE_2_A * 240 / 400)


def windings(*voltages_kv):
    changes = {}
    for number, kv in enumerate(voltages_kv, 1):
        changes |= change("TRANSFORMER_WINDING_X_", number, SOURCE=str(number - 1), NOMINAL_PHS_PHS_VOLTAGE=f"{kv} kV")
    return changes


@pytest.mark.parametrize(("pickup_pu", "verdict"), [(1.25, "fail"), (1.26, "pass")])
def test_a_t60s_winding_gives_its_source_a_side(tmp_path, pickup_pu, verdict):
    """The low side must carry 1.5 × 400 MVA / (√3 × 230 kV) = 1,506 A, which is 1.255 pu of its CT."""
    low = enable(IOC, PICKUP=f"{pickup_pu} pu", SIGNAL_SOURCE="1 (SRC 2)")
    lay_out(tmp_path, enable(TOC), low, BANKS, SMALL_M1, windings(345, 230), model="T60", **TRANSFORMER)
    assert outcome(tmp_path) == (verdict, 1200 * pickup_pu)


def test_a_vt_on_the_other_side_is_referred_to_the_sources_own(tmp_path):
    high_vt = change(VT, 1, RATIO="3000.00 :1") | change("SOURCE_X_", 2, PHASE_VT="2")
    on_low_side = change("DISTANCE_", SIGNAL_SOURCE="1 (SRC 2)")
    lay_out(tmp_path, zone(), on_low_side, BANKS, high_vt, windings(345, 230), model="T60")
    group = read(tmp_path / "relay.urs")[0].build(1, Adjustments())
    assert group.elements["PH DIST Z2"].reach.ohm == approx(12 * 3000 * (230 / 345) / 400)


BY_GOOSE = program(Z2, assign(1)) | contact(1, GROUND, "Ground, 51N")


@pytest.mark.parametrize(("value", "expected"), [("yes", ("fail", ZONE_2_A)), ("no", ("pass", None))])
def test_a_zone_that_reaches_no_contact_is_asked_about(tmp_path, value, expected):
    lay_out(tmp_path, zone(), BY_GOOSE)
    assert outcome(tmp_path)[0] == "undetermined"
    answer(tmp_path, asked(tmp_path, "output", "VO1"), value)
    assert outcome(tmp_path) == expected
    assert ("Cont Op 1" in (tmp_path / "facilities.csv").read_text()) is (value == "yes")


def test_a_sound_zone_that_trips_by_goose_raises_nothing(tmp_path):
    lay_out(tmp_path, zone(REACH="5.00 ohms"), BY_GOOSE)
    result = check(tmp_path)
    assert (result["relays"][0]["verdict"], result["findings"], result["questions"]) == ("pass", [], [])


@pytest.mark.parametrize(("led", "rule"), [("0 (OFF)", "output-on-load"), (virtual(1), "unknown-logic")])
def test_a_loose_zone_beside_a_wired_one(tmp_path, led, rule):
    wired = enable(ZONE, 1) | contact(1, op("PH DIST Z1 OP"))
    lay_out(tmp_path, zone(), wired, program(Z2, assign(1)), change("TRIP_LED_", INPUT=led))
    assert rules(tmp_path) == [rule]


def test_an_output_that_does_not_trip_is_a_warning(tmp_path):
    lay_out(tmp_path, zone(), enable(ZONE, 1), contact(1, op("PH DIST Z1 OP")), contact(2, Z2), other_outputs="2")
    assert (outcome(tmp_path), rules(tmp_path)) == (("pass", mho_a(10, 85)), ["output-on-load"])


def test_another_zone_can_start_the_timer_of_zone_2(tmp_path):
    start = change("TRIP_", START_TMR_Z2PH_INP1=op("PH DIST Z3 PKP"))
    group = built(tmp_path, zone(), enable(ZONE, 3), start, tripping(Z2))
    timed, early = group.signals["PH DIST Z2 OP"].expr.operands
    assert (timed.pickup_s, early.operands[1].name) == (0.4, "PH DIST Z3 PKP")


def test_a_generators_reverse_power_and_field_current_raise_no_doubt(tmp_path):
    reverse = enable("SENSITIVE_DIRECTIONAL_POWER_X_", RCA="180 deg", CALIBRATION="0.00 deg")
    lay_out(tmp_path, zone(REACH="5.00 ohms"), reverse, enable("FIELD_CURRENT_"), model="G60")
    assert outcome(tmp_path) == ("pass", mho_a(25, 85))


def test_exclusions_keep_their_kinds(tmp_path):
    group = built(
        tmp_path, enable("NEUTRAL_TOC_X_"), enable("LOSS_OF_FIELD_"), fixed_bits={"LOSS OF FIELD": Fixed(False)}
    )
    kinds = {excluded.exclusion.kind for excluded in group.notes.excluded}
    assert kinds == {ExclusionKind.GROUND_OR_NEGATIVE_SEQUENCE, ExclusionKind.LOSS_OF_FIELD}
