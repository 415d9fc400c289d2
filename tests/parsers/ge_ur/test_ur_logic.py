"""FlexLogic and what it reads, at 230 kV and 0.85 pu. A rating of 2,400 A requires 3,600 A."""

import itertools
import os
import random

import pytest

from relaylint.model.relay import Adjustments
from relaylint.parsers import read
from support.cli import check, run
from support.ge_ur import (
    ALWAYS,
    END,
    FALL,
    IOC,
    LATCH,
    LOAD,
    NEVER,
    NOT,
    OFF,
    ON,
    PICKUP,
    RISE,
    SWING,
    TOC,
    XOR,
    ZONE,
    assign,
    audit,
    change,
    contact,
    delay,
    enable,
    gate,
    op,
    program,
    switch,
    timer,
    tripping,
    urs,
    virtual,
    write,
    zone,
)
from support.project import V, cos

MHO, BEYOND_AREA = V / (60 * cos(55)), V * cos(30) / 20
Z1, Z2, Z2_PICKUP, STAGE = op("PH DIST Z1 OP"), op("PH DIST Z2 OP"), op("PH DIST Z2 PKP"), op("PHASE IOC1 OP")
AND, OR = gate("AND"), gate("OR")
FUSE, AREA_OP = op("SRC1 VT FUSE FAIL OP"), op("LOAD ENCHR OP")
AREA = enable(LOAD, REACH="4.00 ohms", ANGLE="35 deg")
AT_3000 = enable(IOC, PICKUP="1.500 pu")
POTT = change("POTT_", SCHEME_FUNCTION=ON, PERMISSIVE_ECHO=OFF, RX1=switch(3), GND_DIR_OC_FWD=NEVER)
MINUTES = "2 (minute)"


def bus(*inputs, **values):
    usual = {"BLOCK": NEVER, "LATCHING": OFF, "RESET": NEVER, "PICKUP_DELAY": "0.00 s", "RESET_DELAY": "0.00 s"}
    return enable("TRIP_BUS_X_", INPUT=inputs, **usual | values) | contact(1, op("TRIPBUS 1 OP"))


def digital(**values):
    usual = {"INPUT": Z2, "BLOCK": NEVER, "PICKUP_DELAY": "0.030 s", "RESET_DELAY": "0.000 s"}
    return enable("DIGITAL_ELEMENT_X_", 10, **usual | values) | tripping(op("AUX (TRIP) Ç(DE10) OP"), Z1, OR)


def latch(kind, set_by=Z2, reset_by=ALWAYS):
    return enable("LATCH_X_", 6, SET=set_by, RESET=reset_by, TYPE=kind) | tripping(op("86 (LATCH  6)  ON"))


def breaker(number=1, **values):
    usual = {"PHASE_A_3_POLE_CLOSED": switch(number), "PHASE_A_3_POLE_OPENED": NEVER, "OPEN": NEVER}
    return enable("BREAKER_X_", number, **usual | {"MANUAL_CLOSE_RECAL_TIME": "0.500 s"} | values)


def undervoltage(level):
    usual = {"SIGNAL_SOURCE": "0 (SRC 1)", "MINIMUM_VOLTAGE": "0.100 pu", "DELAY": "0.00 s", "BLOCK": NEVER}
    return enable("PHASE_UV_X_", PICKUP=level, **usual) | tripping(Z2, op("PHASE UV1 PKP A"), AND)


def trip_output(*inputs, mode="1 (3 Pole Only)"):
    return change("TRIP_", MODE=mode, **{"3_POLE_INPUT": inputs}) | contact(1, op("TRIP PHASE A"))


LIMITS = {
    "wired": ([tripping(Z1, Z2, OR)], MHO),
    "unwired": ([tripping(Z1)], None),
    "straight to a contact": ([contact(1, op("PH DIST Z2 OP AB"))], MHO),
    "by a seal-in": ([contact(1, Z1, seal_in=Z2)], MHO),
    "sealed in by its own current": ([contact(1, Z2, "Trip", op("Trip IOn (H1)"))], MHO),
    "no output is driven": ([program(Z1, assign(1)), contact(1, NEVER)], MHO),
    "only an alarm is wired": ([contact(1, op("ANY MAJOR ERROR")), contact(2, virtual(9))], MHO),
    "beside a contact that is always on": ([tripping(Z1), contact(2, ALWAYS)], None),
    "a contact that opens": ([tripping(Z2, NOT)], MHO),
    "sent to another relay": ([tripping(Z1), change("DIRECT_OUTPUT_X_", OPERAND=Z2)], MHO),
    "left for GOOSE": (
        [program(Z1, op("Bf On (RxG Bool2)"), OR, assign(1), Z2, assign(2)), contact(1, virtual(1))], MHO),
    "only on fuse failure": ([tripping(Z2, FUSE, AND)], None),
    "blocked by a disabled fuse failure": (
        [zone(BLOCK=op("SRC1 VT FUSE FAIL DPO")), change("VT_FUSE_FAILURE_", FUNCTION=OFF)], MHO),
    "with a ground element": ([tripping(Z2, op("NEUTRAL TOC1 PKP"), AND)], None),
    "with a later pickup": ([tripping(Z2, STAGE, AND), enable(IOC, PICKUP="2.000 pu")], 4000),
    "armed by an input": ([tripping(Z2, switch(1), AND)], MHO),
    "an input has one state": ([tripping(Z2, switch(1), switch(1, "Off"), gate("AND", 3))], None),
    "beside a manual trip": ([tripping(Z2, switch(1), OR)], MHO),
    "a disabled virtual input": (
        [tripping(Z2, op("Arm On (VI3)"), AND), change("VIRTUAL_INPUT_X_", 3, FUNCTION=OFF)], None),
    "a pushbutton": ([tripping(Z2, op("ARM (PUSHBUTTON 3)  OFF"), AND)], MHO),
    "another group": ([tripping(Z2, op("SETTING GROUP ACT 2"), AND)], None),
    "encroachment in the equation": ([tripping(Z2, AREA_OP, NOT, AND), AREA], BEYOND_AREA),
    "encroachment through a virtual output": (
        [program(AREA_OP, FUSE, OR, assign(2)), zone(BLOCK=virtual(2)), contact(1, Z2), AREA], BEYOND_AREA),
    "encroachment slower than the zone": (
        [zone(BLOCK=AREA_OP), contact(1, Z2), AREA, change(LOAD, PKP_DELAY="0.500 s")], MHO),
    "encroachment of another source": (
        [tripping(STAGE, Z2, OR, AREA_OP, NOT, AND), AREA, enable(IOC, SIGNAL_SOURCE="1 (SRC 2)")], 2000),
    "a swing block": ([zone(BLOCK=op("POWER SWING BLOCK")), contact(1, Z2), enable(SWING)], MHO),
    "14 minutes": ([tripping(Z2, timer(3)), delay(3, 14, unit=MINUTES)], MHO),
    "15 minutes": ([tripping(Z2, timer(3)), delay(3, 15, unit=MINUTES)], None),
    "900 seconds": ([tripping(Z2, timer(3)), delay(3, 900, unit="1 (second)")], None),
    "900 milliseconds": ([tripping(Z2, timer(3)), delay(3, 900)], MHO),
    "a rising edge": ([tripping(Z2, RISE)], MHO),
    "a falling edge": ([tripping(op("PH DIST Z2 DPO AB"), FALL)], MHO),
    "a latch gate": ([tripping(Z2, switch(1), LATCH)], MHO),
    "a latch gate held reset": ([tripping(Z2, ALWAYS, LATCH)], None),
    "a seal-in": ([tripping(Z2, virtual(1), switch(1), AND, OR)], MHO),
    "an Off between equations": ([tripping(NEVER, Z2)], MHO),
    "after END": ([tripping(Z1) | program(Z1, virtual(2), OR, assign(1), END, Z2, assign(2))], None),
    "16-bit codes": ([contact(1, "1537 (Virt Op 1 On (VO1))"), change("", FLEXLOGIC_ENTRY=(Z2, "12801", "8192"))], MHO),
    "a thousand gates": ([tripping(Z2, *[NOT] * 1000)], MHO),
    "set dominant": ([latch("1 (Set Dominant)")], MHO),
    "reset dominant": ([latch("0 (Reset Dominant)")], None),
    "a digital element": ([digital()], MHO),
    "a blocked digital element": ([digital(BLOCK=ALWAYS)], None),
    "a disabled digital element": ([digital(FUNCTION=OFF)], None),
    "a slow digital element": ([digital(PICKUP_DELAY="900.000 s")], None),
    "a trip bus": ([bus(Z1, NEVER, Z2)], MHO),
    "a latching trip bus": ([bus(Z2, LATCHING=ON)], MHO),
    "a trip bus without it": ([bus(Z1, NEVER)], None),
    "a counter": ([tripping(op("SHOTS (CNT 2) HI")), enable("DIGITAL_COUNTER_X_", 2, UP=Z2)], MHO),
    "the trip output": ([trip_output(Z1, Z2)], MHO),
    "the trip output without it": ([trip_output(Z1, NEVER)], None),
    "the trip output's pilot scheme": ([trip_output(Z1, NEVER), POTT], MHO),
    "a trip output that no contact reads": ([trip_output(Z2), contact(1, Z1)], MHO),
    "a pilot scheme": ([tripping(Z1, op("POTT OP"), OR), POTT], MHO),
    "a disabled pilot scheme": ([tripping(Z1, op("POTT OP"), OR), POTT, change("POTT_", SCHEME_FUNCTION=OFF)], None),
    "a supervised pilot scheme": ([tripping(op("POTT TRIP 3P"), AREA_OP, NOT, AND), POTT, AREA], BEYOND_AREA),
    "a pilot scheme's other element": (
        [tripping(op("POTT OP")), POTT, change("POTT_", GND_DIR_OC_FWD=STAGE), enable(IOC)], 2000),
    "a pilot scheme on a contact that opens": ([tripping(op("POTT OP"), NOT), POTT], MHO),
    "breaker control": ([contact(1, op("BREAKER 1 OFF CMD")), breaker(OPEN=Z2)], MHO),
    "with the only breaker open": ([tripping(Z2, op("BREAKER 1 OPEN"), AND), breaker()], None),
    "with its contact open": ([tripping(Z2, switch(1, "Off"), AND), breaker()], None),
    "with one of two open": ([tripping(Z2, op("BREAKER 1 OPEN"), AND), breaker(), breaker(2)], MHO),
    "with both open": ([tripping(Z2, switch(1, "Off"), switch(2, "Off"), gate("AND", 3)), breaker(), breaker(2)], None),
    "a retrip": ([contact(1, op("BKR FAIL 1 RETRIP")), enable("BREAKER_FAILURE_X_", THREE_POLE_INITIATE=Z2)], MHO),
    "by breaker failure alone": (
        [contact(1, op("BKR FAIL 1 TRIP OP")), enable("BREAKER_FAILURE_X_", THREE_POLE_INITIATE=Z2)], MHO),
    "while breaker failure is initiated": (
        [tripping(Z2, switch(1), AND), enable("BREAKER_FAILURE_X_", THREE_POLE_INITIATE=switch(1))], None),
    "under 0.9 pu": ([undervoltage("0.900 pu")], MHO),
    "under 0.7 pu": ([undervoltage("0.700 pu")], None),
    "a zone's current supervision": ([tripping(op("PH DIST Z2 SUPN IAB"))], 400),
    "armed by a thermal alarm": ([tripping(Z2, op("XFMR HST-SPOT °C PKP"), AND), enable("XFMR_HST_")], MHO),
    "an unwired FlexElement": ([tripping(Z1), enable("FLEXELEMENT_", INPUTP="7168 (SRC1 P)")], None),
    "an unknown operand that cannot trip": ([tripping(op("NOVEL 1 OP"), FUSE, AND), enable("NOVEL_X_")], None),
}  # fmt: skip


@pytest.mark.parametrize(("changes", "limit_a"), LIMITS.values(), ids=LIMITS)
def test_limit(tmp_path, changes, limit_a):
    write(tmp_path, urs(zone(), *changes))
    # Where the logic leaves zone 2 out, the row says that GOOSE does not publish it either.
    unpublished = "" if limit_a else "PH DIST Z2 OP"
    (tmp_path / "facilities.csv").write_text(f"file,kv,rating_a,other_outputs\nrelay.urs,230,2400,{unpublished}\n")
    (tmp_path / "relaylint.toml").write_text("version = 1\n")
    (relay,) = check(tmp_path)["relays"]
    assert relay["limit_a"] == (limit_a and pytest.approx(limit_a, rel=1e-4))
    assert relay["verdict"] == ("fail" if limit_a and limit_a <= 3600 else "pass")


UNDETERMINED = [
    ([tripping(Z1, AND)], "entry 2 takes 2"),
    ([tripping(Z2, Z1)], "does not use PH DIST Z2 OP"),
    ([tripping(Z1) | program(Z1, assign(1), Z2)], "does not use PH DIST Z2 OP"),
    ([tripping(Z1, assign(1), Z1)], "a second time"),
    ([tripping(Z1, Z1, "2621443 (OR 2 Input)")], "disagree"),
    ([tripping(Z1) | change("", FLEXLOGIC_ENTRY=(Z1, assign(1)))], "is not END"),
    ([contact(1, virtual(1)), change("", FLEXLOGIC_ENTRY=None)], "FLEXLOGIC_ENTRY is missing"),
    ([tripping(Z1), contact(2, "393218 (Virt Op 3 On (VO3))")], "disagree"),
    ([tripping(Z1), contact(2, None)], "CONTACT_OUTPUT_2_OPERATION"),
    ([tripping(Z2, timer(5))], "TIMER_5_TYPE"),
    ([tripping(op("NOVEL 1 OP"))], "NOVEL 1 OP"),
    ([tripping("2147745792")], "2147745792"),
    ([tripping(Z2, op("NOVEL 1 OP"), AND)], "NOVEL 1 OP"),
    ([tripping(op("NEUTRAL TOC1(XY1) OP"))], "XY1"),
    ([tripping(op("DCUB OP"))], "DCUB OP"),
    ([tripping(op("TRIP 3-POLE"))], "trip output"),
    ([trip_output(Z1), enable("NOVEL_X_")], "NOVEL 1"),
    ([tripping(op("FxE 1 OP")), enable("FLEXELEMENT_", INPUTP="7168 (SRC1 P)")], "FLEXELEMENT 1"),
    ([tripping(op("DIR POWER 1 STG1 OP")), enable("SENSITIVE_DIRECTIONAL_POWER_X_")], "DIRECTIONAL POWER 1"),
]


@pytest.mark.parametrize(("changes", "named"), UNDETERMINED, ids=[named for _, named in UNDETERMINED])
def test_what_cannot_be_followed_is_named(tmp_path, changes, named):
    result = audit(tmp_path, urs(zone(), *changes))
    assert result["relays"][0]["verdict"] == "undetermined"
    assert any(named in finding["message"] for finding in result["findings"])


def with_row(tmp_path, text, outputs):
    write(tmp_path, text)
    (tmp_path / "facilities.csv").write_text(f'file,kv,rating_a,Trip Outputs\nrelay.urs,230,2400,"{outputs}"\n')
    return check(tmp_path)


SIX_CONTACTS = [tripping(Z1), contact(2, Z2, "52-1 A/B (alarm)"), *(contact(n, NEVER) for n in range(3, 7))]


@pytest.mark.parametrize(
    ("outputs", "verdict"),
    [
        *((name, "pass") for name in ("trip  1", "H1", "1", "Cont Op 1", "VO1")),
        *((name, "fail") for name in ("", "Trip 1, 52-1 a/b (alarm)", "H1 H2", "1; 2", "PH DIST Z2 OP", "H1, Trip 9")),
    ],
)
def test_the_table_names_the_outputs_that_trip(tmp_path, outputs, verdict):
    result = with_row(tmp_path, urs(zone(), enable(ZONE, 1), *SIX_CONTACTS), outputs)
    assert result["relays"][0]["verdict"] == verdict
    assert ("output-on-load" in [one["rule"] for one in result["findings"]]) is (verdict == "pass")


@pytest.mark.parametrize("outputs", ["Trip 9", "H3", "H1, OUT101", "VO9"])
def test_an_output_that_is_absent_or_idle_is_no_way_to_pass(tmp_path, outputs):
    result = with_row(tmp_path, urs(*SIX_CONTACTS), outputs)
    assert result["relays"][0]["verdict"] == "undetermined"
    assert any("`trip_outputs` names" in one["message"] for one in result["findings"])


def state(tmp_path, bit, value):
    (tmp_path / "relaylint.toml").write_text(f'[[bits]]\nbit = "{bit}"\nstate = {value}\nreason = "see the drawing"\n')


@pytest.mark.parametrize(
    ("changes", "bit", "value"),
    [
        *(([tripping(Z2, switch(1), AND)], bit, "false") for bit in ("H5a", "43 SW (H5a)", "43 SW On(H5a)")),
        ([tripping(Z2, switch(1, "Off"), AND)], "H5A", "true"),
        ([zone(BLOCK=switch(1, "Off")), tripping(Z2)], "43 SW Off(H5a)", "true"),
        ([zone(BLOCK=virtual(7)), tripping(Z2)], "VO7", "true"),
        ([tripping(Z2, Z2_PICKUP, op("POTT OP"), gate("OR", 3)), POTT], "PH DIST Z2 OP", "false"),
        (
            [zone(FUNCTION=OFF), tripping(op("Hot(FE1) OP")), enable("FLEXELEMENT_", INPUTP="7168 (SRC1 P)")],
            "FLEXELEMENT 1",
            "false",
        ),
        ([zone(FUNCTION=OFF), tripping(op("NOVEL 1 OP")), enable("NOVEL_X_")], "NOVEL 1", "false"),
    ],
)
def test_a_stated_bit_holds_in_the_logic(tmp_path, changes, bit, value):
    assert audit(tmp_path, urs(zone(), *changes))["relays"][0]["verdict"] != "pass"
    state(tmp_path, bit, value)
    assert audit(tmp_path, urs(zone(), *changes))["relays"][0]["verdict"] == "pass"


def test_an_element_stated_not_to_trip_still_arms_another(tmp_path):
    state(tmp_path, "PH DIST Z2 OP", "false")
    assert audit(tmp_path, urs(zone(), AT_3000, tripping(STAGE, Z2_PICKUP, AND)))["relays"][0]["limit_a"] == 3000


def test_a_finding_traces_the_path_and_names_the_input_that_arms_it(tmp_path):
    write(tmp_path, urs(zone(), tripping(Z2, switch(1), AND, timer(1)), delay(1, 100)))
    text = run(tmp_path, "check", "relay.urs", "--kv", "230", "--rating-a", "2400").stdout
    equation = read(tmp_path / "relay.urs")[0].build(1, Adjustments()).signals["VO1"].setting.quoted
    assert equation == "5.FLEXLOGIC_ENTRY: VO1 = TIMER 1[PH DIST Z2 OP AND 43 SW (H5a)]"
    assert "through TRIP (VO1) <- PH DIST Z2 OP after 0.5 s, armed when 43 SW (H5a) is set" in text
    assert "Can 43 SW (H5a) be asserted" in text


@pytest.mark.parametrize(
    "changes",
    [
        [tripping(op("LINE PICKUP OP")), enable(PICKUP)],
        [tripping(STAGE, op("BREAKER 1 MNL CLS"), AND), enable(IOC), breaker()],
        [tripping(STAGE, switch(1, "Off"), timer(1), AND), enable(IOC), breaker(), delay(1, 0, 200)],
    ],
)
def test_what_trips_only_on_closing_is_switch_on_to_fault(tmp_path, changes):
    errors = [one for one in audit(tmp_path, urs(*changes))["findings"] if one["severity"] == "error"]
    assert [one["rule"] for one in errors] == ["sotf-fault-detector"]


def test_every_suggestion_holds_through_the_logic(tmp_path):
    text = urs(zone(BLOCK=virtual(2)), program(AREA_OP, FUSE, OR, assign(2)), contact(1, Z2), enable(LOAD))
    remedies = {}
    for each in audit(tmp_path, text)["findings"][0]["suggestions"]:
        remedies.setdefault(each.get("remedy"), []).extend(["--set", f"{each['setting']}={each['value']}"])
    assert ["--set", "LOAD_ENCROACHMENT_ANGLE=35.0"] in remedies.values()
    assert {audit(tmp_path, text, *options)["relays"][0]["verdict"] for options in remedies.values()} == {"pass"}


@pytest.mark.parametrize(
    ("other", "echo", "verdict"), [(Z1, OFF, "pass"), (Z2, OFF, "fail"), (Z1, ON, "fail"), (Z1, None, "fail")]
)
def test_the_pilot_credit_needs_a_zone_that_trips_in_no_other_way(tmp_path, other, echo, verdict):
    text = urs(zone(), tripping(other, op("POTT OP"), OR), POTT, change("POTT_", PERMISSIVE_ECHO=echo))
    rows = ""
    for name in ("a", "b"):
        write(tmp_path, text).rename(tmp_path / f"{name}.urs")
        rows += f"{name}.urs,{name},L1,230,2400,2,20,yes\n"
    (tmp_path / "facilities.csv").write_text(
        f"file,station,circuit,kv,rating_a,line_r_ohm,line_x_ohm,pilot_credit\n{rows}"
    )
    assert [one["verdict"] for one in check(tmp_path)["relays"]] == [verdict] * 2


def test_a_scheme_whose_zone_is_not_followed_gives_the_other_end_no_credit(tmp_path):
    (relay,) = read(write(tmp_path, urs(zone(), tripping(op("POTT OP"), NOT), POTT)))
    assert relay.build(1, Adjustments()).pilot is None


def test_a_blocking_schemes_reverse_zone_is_a_warning(tmp_path):
    reverse = enable(ZONE, 3, DIRECTION="1 (Reverse)", REACH="12.00 ohms")
    result = audit(tmp_path, urs(reverse, tripping(op("DIR BLOCK OP")), change("BLOCKING_", SCHEME_FUNCTION=ON)))
    assert (result["relays"][0]["verdict"], result["findings"][0]["rule"]) == ("pass", "blocking-zone-on-load")


def test_an_element_of_the_other_winding_blocks_nothing_and_trips_nothing(tmp_path):
    stages = [
        enable(TOC, BLOCK=(op("PHASE TOC2 PKP"),) * 3),
        enable(TOC, 2, SIGNAL_SOURCE="1 (SRC 2)", PICKUP="0.500 pu"),
    ]
    write(tmp_path, urs(*stages, tripping(op("PHASE TOC1 OP"), op("PHASE TOC2 OP"), OR), model="T60"))
    (tmp_path / "facilities.csv").write_text(
        "file,relay,kv,rating_a\nrelay.urs,T60/SRC 1,230,900\nrelay.urs,T60/SRC 2,230,90\n"
    )
    assert [one["limit_a"] for one in check(tmp_path)["relays"]] == [2000, 1000]


@pytest.mark.parametrize(
    "label", ["BANNER_", "THROUGH_FAULT_MON_X_", "RXGOOSE_OFF_", "INTERTURN_FLT_DET_X_", "XFMR_LOL_"]
)
def test_functions_of_real_files_are_no_doubt(tmp_path, label):
    assert read(write(tmp_path, urs(enable(label))))[0].build(1, Adjustments()).doubts == ()


PICKUPS_A = (1000, 3000)
GATES = {
    AND: lambda a, b: a and b,
    OR: lambda a, b: a or b,
    gate("NAND"): lambda a, b: not (a and b),
    gate("NOR"): lambda a, b: not (a or b),
    XOR: lambda a, b: a != b,
}


def random_term(chance, depth):
    """Postfix entries, and their value for a current and the states of two inputs."""
    if not depth:
        n = chance.randrange(2)
        return chance.choice(
            [
                ([op(f"PHASE IOC{n + 1} PKP")], lambda amperes, inputs: amperes >= PICKUPS_A[n]),
                ([op(f"PHASE IOC{n + 1} DPO")], lambda amperes, inputs: amperes < PICKUPS_A[n]),
                ([switch(n + 1)], lambda amperes, inputs: inputs[n]),
                ([switch(n + 1, "Off"), NOT], lambda amperes, inputs: inputs[n]),
            ]
        )
    (left, first), (right, second) = (random_term(chance, chance.randrange(depth)) for _ in range(2))
    entry = chance.choice(list(GATES))
    return [*left, *right, entry], lambda *case: GATES[entry](first(*case), second(*case))


@pytest.mark.parametrize("seed", range(int(os.environ.get("RELAYLINT_FUZZ_ROUNDS", "15"))))
def test_random_gates_agree_with_their_truth_table(tmp_path, seed):
    entries, value = random_term(random.Random(seed), 4)
    # The detector at 200 A keeps the equation false with no load.
    stages = [enable(IOC, n, PICKUP=f"{amperes / 2000} pu") for n, amperes in enumerate(PICKUPS_A, 1)]
    text = urs(*stages, enable(TOC, PICKUP="0.100 pu"), tripping(*entries, op("PHASE TOC1 PKP"), AND))
    states = list(itertools.product((False, True), repeat=2))
    lowest = next((amperes for amperes in (200, *PICKUPS_A) if any(value(amperes, one) for one in states)), None)
    assert audit(tmp_path, text)["relays"][0]["limit_a"] == (lowest and pytest.approx(lowest))
