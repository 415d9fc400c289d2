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


@pytest.mark.parametrize(
    ("value", "verdict", "ct_ratio"), [("false", "pass", 400), ("either", "fail", 240), ("true", "fail", 240)]
)
def test_a_failure_on_the_smaller_ct_asks_about_its_switch(tmp_path, value, verdict, ct_ratio):
    alternate = change("SOURCE_X_", ALT_PHASE_CT="4", SWITCH_ALT_CT=switch(1))
    lay_out(tmp_path, zone(), BANKS, SMALL_M1, alternate, rating_a=1800)
    answer(tmp_path, asked(tmp_path, "bit"), value, "--reason", "operating order 12")
    assert outcome(tmp_path) == (verdict, ZONE_2_A * ct_ratio / 400)
    assert check(tmp_path)["questions"] == []


def test_an_l90_has_its_second_module_in_slot_l(tmp_path):
    lay_out(tmp_path)
    text = urs(zone(), BANKS, SMALL_M1, change("SOURCE_X_", PHASE_CT="4"), model="L90")
    write(tmp_path, text.replace("-H6P,", "-H6P-L8L,"))
    assert outcome(tmp_path) == ("fail", ZONE_2_A * 240 / 400)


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


def test_windings_left_at_one_voltage_give_no_side(tmp_path):
    """At 115 kV the low side must carry 3,012 A, so its 2,000 A would pass only at the factory's 220 kV."""
    low = enable(IOC, SIGNAL_SOURCE="1 (SRC 2)")
    row = TRANSFORMER | {"kv": 230, "low_kv": 115, "in_scope": "yes"}
    lay_out(tmp_path, enable(TOC), low, BANKS, windings(220, 220), model="T60", **row)
    assert outcome(tmp_path)[0] == "undetermined"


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


@pytest.mark.parametrize(
    ("wired", "verdict"),
    [(contact(1, GROUND), "undetermined"), (enable(ZONE, 1) | contact(1, op("PH DIST Z1 OP")), "pass")],
)
def test_a_stage_that_is_wired_nowhere_may_be_published(tmp_path, wired, verdict):
    lay_out(tmp_path, enable(IOC, 1, PICKUP="0.500 pu"), wired)
    assert outcome(tmp_path)[0] == verdict
    answer(tmp_path, asked(tmp_path, "output", "PHASE IOC1 OP"), "yes")
    assert outcome(tmp_path)[0] == "fail"


def test_an_output_that_does_not_trip_is_a_warning(tmp_path):
    lay_out(tmp_path, zone(), enable(ZONE, 1), contact(1, op("PH DIST Z1 OP")), contact(2, Z2), other_outputs="2")
    assert (outcome(tmp_path), rules(tmp_path)) == (("pass", mho_a(10, 85)), ["output-on-load"])


POTT = {("POTT_1P_SCHEME_FUNCTION", 1, 1): ON}
LONG_ZONE_3 = enable(ZONE, 3, REACH="12.00 ohms")
SHORT_ZONE_2 = zone(REACH="5.00 ohms")
TRIP_BUS = enable(
    "TRIP_BUS_X_", INPUT=(Z2,), BLOCK="0 (OFF)", PICKUP_DELAY="0.00 s", RESET_DELAY="0.00 s", LATCHING=OFF
)


@pytest.mark.parametrize(
    ("changes", "carrier"),
    [
        ([SHORT_ZONE_2, LONG_ZONE_3, POTT, program(op("PH DIST Z3 OP"), assign(1)), contact(1, op("POTT TX1"))], "VO1"),
        ([zone(), POTT, program(op("POTT OP"), assign(2)), contact(1, GROUND)], "VO2"),
        ([enable(ZONE, 1), enable(PICKUP), program(op("LINE PICKUP OP"), assign(3)), contact(1, GROUND)], "VO3"),
        ([zone(), TRIP_BUS, contact(1, GROUND)], "TRIPBUS 1 OP"),
    ],
    ids=["a contact only keys the channel", "through a scheme", "line pickup", "trip bus"],
)
def test_the_operand_that_would_be_published_is_asked_about(tmp_path, changes, carrier):
    lay_out(tmp_path, *changes)
    assert outcome(tmp_path)[0] == "undetermined"
    answer(tmp_path, asked(tmp_path, "output", carrier), "yes")
    assert outcome(tmp_path)[0] == "fail"


@pytest.mark.parametrize(("value", "expected"), [("yes", ("fail", ZONE_2_A)), ("no", ("pass", None))])
def test_a_list_of_trip_outputs_that_no_zone_reaches_is_questioned(tmp_path, value, expected):
    lay_out(tmp_path, zone(), contact(1, GROUND), contact(2, Z2), trip_outputs="1")
    assert outcome(tmp_path)[0] == "undetermined"
    answer(tmp_path, asked(tmp_path, "output", "Cont Op 2"), value)
    assert outcome(tmp_path) == expected


@pytest.mark.parametrize(
    ("starter", "blamed"), [("PH DIST Z3 PKP", ["PH DIST Z2"]), ("PH DIST Z2 PKP", []), ("GND DIST Z2 PKP", [])]
)
def test_a_timer_that_another_zone_starts_is_no_delay_for_zone_2_alone(tmp_path, starter, blamed):
    """On this system a mho fits up to 144% of the line's 20.4 ohms. Zones 2 and 3 are 60 ohms, and both are timed."""
    system = {"source_r_ohm": 2, "source_x_ohm": 10, "line_r_ohm": 4, "line_x_ohm": 20}
    system |= {"remote_source_r_ohm": 4, "remote_source_x_ohm": 20}
    start = change("TRIP_", START_TMR_Z2PH_INP1=op(starter))
    lay_out(tmp_path, zone(), LONG_ZONE_3, start, tripping(Z2), prc_026="yes", **system)
    (tmp_path / "relaylint.toml").write_text('version = 1\nruleset = "prc-026-2"\n')
    findings = check(tmp_path)["findings"]
    assert [finding["element"] for finding in findings if finding["rule"] == "swing-region"] == blamed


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
