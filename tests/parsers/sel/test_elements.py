"""The load limit of each family's elements, against formulas."""

import cmath
import math

import pytest

from relaylint.engine.geometry import reach_ohm
from relaylint.model.logic import Timer
from support.project import V, cos, sin
from support.sel import AMPS, BASES, OHMS, ROOT3, TRANSFORMERS, built, judged, mho_a

ZONE_2 = mho_a(10)
AREAS = "ZLF=5.00; ZLR=5.00; PLAF=40; NLAF=-40; PLAR=140; NLAR=220"
AREA = V / (5 * OHMS)
QUAD = "E21XP=3; Z1MP=OFF; Z2MP=OFF"
LOW_50 = "50P1P=5.00; ESOTF=N"
TOC = "E51=1; 51P01=5.00; TR=Z2PT OR 51T01"
UNBALANCE = "E{0}=1; {0}O1=3V2FIM; {0}P1P1=5.00"
SWING_TRIP = "EOOS=Y; EOOST=I"

CASES = {
    "mho": ("411L", "", ZONE_2),
    "new 421 names": ("421-4", "TR=Z1P OR M2PT", ZONE_2),
    "old 421 names": ("421-2", "", ZONE_2),
    "311C": ("311C", "", ZONE_2),
    "compensator zones": ("311C", "E21P=3C", ZONE_2),
    "321": ("321", "", ZONE_2),
    "321 reverses any zone": ("321", "DIR2=R; ELE=Y; " + AREAS + "; NLAR=210", ZONE_2),
    "zones beyond the enable": ("411L", "E21MP=1", mho_a(6.4)),
    "timer off is no zero delay": ("311C", "Z2PD=OFF; ESOTF=N", mho_a(6.4)),
    "common timer off": ("411L", "TR=Z1P OR Z2T; ESOTF=N", mho_a(6.4)),
    "common timer on": ("411L", "TR=Z1P OR Z2T; ESOTF=N; ECDTD=Y", ZONE_2),
    "reverse zone": ("411L", "Z3MP=20.00; TR=Z3PT", mho_a(20)),
    "zone 1 extension": ("311C", "EZ1EXT=Y; Z1EXTM=2.00", mho_a(12.8)),
    "detector is phase to phase": ("311C", "EADVS=Y; 50PP2=18.00", 18 / ROOT3 * AMPS),
    "hidden detector": ("311C", "50PP2=18.00", ZONE_2),
    "detector of the 411L": ("411L", "EADVS=Y; Z50P2=18.00", 18 / ROOT3 * AMPS),
    "quad blinder": ("411L", f"{QUAD}; XP2=30.00", V * sin(50) / (10 * OHMS * sin(80))),
    "quad top is tilted": ("411L", f"{QUAD}; XP2=6.00; RP2=40.00", V * cos(83 - 30) / (6 * OHMS * cos(83 - 80))),
    "reverse quad": ("411L", f"{QUAD}; XP3=30.00; TR=Z3PT", V * sin(50) / (10 * OHMS * sin(80))),
    "load area blocks zones": ("411L", f"ELOAD=Y; {AREAS}", AREA),
    "load area blocks quads": ("411L", f"ELOAD=Y; {AREAS}; {QUAD}; XP2=30.00", AREA),
    "load area of the 321": ("321", f"ELE=Y; {AREAS}", AREA),
    "load area that is off": ("311C", AREAS, ZONE_2),
    "load area spares no 67P": ("411L", f"ELOAD=Y; {AREAS}; {LOW_50}; TR=67P1T", 5 * AMPS),
    "67P under 32P": ("451", f"ELOAD=Y; {AREAS}; {LOW_50}; 67P1TC=F32P", AREA),
    "50P is ahead of its torque control": ("411L", f"{LOW_50}; 67P1TC=0; TR=50P1", 5 * AMPS),
    "67P is behind it": ("411L", f"{LOW_50}; 67P1TC=0; TR=Z2PT OR 67P1", ZONE_2),
    "both at once": ("411L", f"{LOW_50}; 67P1TC=Z2P; TR=67P1 OR 50P1 AND LOP", ZONE_2),
    "levels beyond the enable": ("411L", "50P2P=2.00; TR=Z2PT OR 50P2", ZONE_2),
    "selectable phase quantity": ("421-4", "E51S=1; 51S1O=IMAXL; TR=51S1T", 1 * AMPS),
    "selectable ground quantity": ("421-4", "E51S=1; TR=Z2PT OR 51S1T", ZONE_2),
    "breaker 2 has the other ratio": ("411L", f"{TOC}; 51O01=B2IAFIM; CTRX=200", 5 * 200),
    "pickup as arithmetic": ("411L", f"{TOC}; 51P01=2 * 1.5", 3 * AMPS),
    "combined on the ratio of IW": ("411L", "ESS=3; CTRX=600", ZONE_2),
    "hidden source choice": ("411L", "LINEI=COMB; CTRX=600", ZONE_2),
    "alternate current": ("411L", "ESS=1; ALINEI=IX; ALTI=IN101; CTRX=200", ZONE_2 / 2),
    "alternate current never chosen": ("411L", "ESS=1; ALINEI=IX; CTRX=200", ZONE_2),
    "alternate voltage": ("411L", "ESS=1; ALINEV=VZ; ALTV=IN101; PTRZ=3000", ZONE_2 * 2 / 3),
    "SOTF": ("411L", "50P1P=5.00", 5 * AMPS),
    "SOTF never armed": ("411L", "50P1P=5.00; 52AEND=OFF", ZONE_2),
    "SOTF armed by the monitor": ("311C", "50P1P=5.00; 52AEND=OFF; CLMON=IN102", 5 * AMPS),
    "voltage reset": ("411L", "50P1P=5.00; EVRST=Y", ZONE_2),
    "reset refers to the PT's nominal": ("411L", "50P1P=5.00; EVRST=Y; VNOMY=125", 5 * AMPS),
    "fixed reset of the old 421": ("421-2", "50P1P=5.00; EVRST=Y", ZONE_2),
    "SOTF of the 321": ("321", "50H=5.00", 5 * AMPS),
    "undervoltage holds": ("311C", "50P1P=5.00; TRSOTF=50P1*3P27; EVOLT=Y; 27P=50.00", ZONE_2),
    "undervoltage too high": ("311C", "50P1P=5.00; TRSOTF=50P1*3P27; EVOLT=Y; 27P=60.00", 5 * AMPS),
    "line undervoltage": ("411L", "50P1P=5.00; TRSOTF=50P1 AND 271P1; E27=1; 27O1=VABFIM; 27P1P1=90.00", ZONE_2),
    "selectable undervoltage": ("411L", "50P1P=5.00; TRSOTF=50P1 AND 271P1; E27=1; 27O1=V1FIM; 27P1P1=60", 5 * AMPS),
    "zone 6 is inner": ("411L", f"{SWING_TRIP}; R1R6=10.00; TR=OST", V * sin(50) / (10 * OHMS)),
    "zone 5 is inner": ("311C", f"{SWING_TRIP}; R1R5=10.00; TR=OST", V * sin(50) / (10 * OHMS)),
    "swing tripping off": ("411L", "EOOS=Y; R1R6=12.00; TR=Z2PT OR OST", ZONE_2),
    "swing blocking earns no credit": ("411L", "EOOS=Y; ESOTF=N; TR=Z2PT AND NOT OSB", ZONE_2),
    "left blinder hidden": ("411L", f"{SWING_TRIP}; R1R6=10.00; R1L6=-12.00; TR=OST", V * sin(50) / (10 * OHMS)),
    "left blinder set": ("411L", f"{SWING_TRIP}; EADVS=Y; R1L6=-12.00; TR=OST", V * sin(50) / (12 * OHMS)),
    "pilot of the 321": ("321", "Z3P=20.00; MTCS=M3P; EPOTT=Y", mho_a(20)),
    "pilot off": ("321", "Z3P=20.00; MTCS=M3P", ZONE_2),
    "left blinder is the narrowest": (
        "411L",
        f"{QUAD}; XP1=1.00; XP3=60; TR=Z3PT",
        V * sin(50) / (10 * OHMS * sin(80)),
    ),
    "zone 2 has no direction": ("311C", "DIR2=R; DIR3=F; Z3P=20.00; TR=M3PT; ELOAD=Y; PLAF=40", V / (9 * OHMS)),
    "zone 3 turns forward": ("411L", "DIR3=F; Z3MP=20.00; TR=Z3PT; ELOAD=Y; PLAF=40", V / (9 * OHMS)),
    "zone 3 looks back": ("411L", "Z3MP=20.00; TR=Z3PT; ELOAD=Y; PLAF=40", mho_a(20)),
    "the last zone": ("411L", "E21MP=5; Z4MP=OFF; Z5MP=20.00; DIR5=F; TR=Z5P", mho_a(20)),
    "the last level": ("451", "E50P=4; 50P4P=3.00; 67P4TC=1; TR=67P4", 3 * AMPS),
    "the last level's control": ("451", "E50P=4; 50P4P=3.00; 67P4TC=0; TR=67P4", 20 * AMPS),
    "a level with no control": ("351S", "E50P=5; 50P4P=OFF; 50P5P=3.00; E32=Y; TR=50P5", 3 * AMPS),
    "the last inverse stage": ("411L", "E51=10; 51O10=LIMAXM; 51P10=3.00; 51TC10=1; TR=51S10", 3 * AMPS),
    "breaker 1 as chosen": ("411L", f"{TOC}; 51O01=B1IAFIM; ESS=Y; BK1I=IX; CTRX=200", 5 * 200),
    "breaker 1 by the scheme": ("411L", f"{TOC}; 51O01=B1IAFIM; ESS=2; CTRX=200", 5 * 200),
    "breaker 2 not chosen": ("411L", f"{TOC}; 51O01=B2IAFIM; ESS=Y; CTRX=200", 5 * 200),
    "breaker 2 on the first input": ("411L", f"{TOC}; 51O01=B2IAFIM; ESS=Y; BK2I=IW; CTRX=200", 5 * 400),
    "SOTF window as a bit": ("411L", "50P1P=5.00; TRSOTF=Z1P; TR=Z2PT OR 50P1 AND SOTFE", 5 * AMPS),
    "SOTF window after the reset": ("411L", "50P1P=5.00; TRSOTF=Z1P; EVRST=Y; TR=Z2PT OR 50P1 AND SOTFE", ZONE_2),
    "reset level of a 421 that has one": ("421-2", "50P1P=5.00; EVRST=Y; VRSTPU=0.90", 5 * AMPS),
    "a low level in volts": ("311C", "50P1P=5.00; TRSOTF=50P1*3P27; EVOLT=Y; 27P=1.00", ZONE_2),
    "a level in volts of the 751": ("751", "50P1P=5.00; 27P1P=50.00; TR=51P1T OR 50P1T AND 27P1", 12 * AMPS),
    "a level that may be per unit": ("751", "50P1P=5.00; 27P1P=0.80; TR=51P1T OR 50P1T AND 27P1", 5 * AMPS),
    "timed undervoltage": ("411L", f"{LOW_50}; TR=50P1 AND 271P1T; E27=1; 27O1=VABFIM; 27P1P1=99; 27P1D1=5", 5 * AMPS),
    "no unbalance over a level": ("411L", f"{LOW_50}; TR=Z2PT OR 50P1 AND 591P1; {UNBALANCE.format(59)}", ZONE_2),
    "unbalance under a level": ("411L", f"{LOW_50}; TR=Z2PT OR 50P1 AND 271P1; {UNBALANCE.format(27)}", 5 * AMPS),
    "a direction waits for its detector": ("351S", "50P1P=1.00; E32=Y; DIR1=F; 50P32P=6.00", 6 / ROOT3 * AMPS),
    "a forward level under its area": ("351S", "50P1P=1.00; E32=Y; DIR1=F; ELOAD=Y; PLAF=40", V / (9 * OHMS)),
    "a reverse level beside that area": ("351S", "50P1P=1.00; E32=Y; DIR1=R; ELOAD=Y; PLAF=40", 1 * AMPS),
    "67P of the 751": ("751", "50P1P=1.00; EDIR=Y; DIR1=F; ELOAD=Y; PLAF=40; TR=67P1T", V / (9 * OHMS)),
    "351S": ("351S", "", 12 * AMPS),
    "351A": ("351A", "", 12 * AMPS),
    "phase-to-phase level": ("351S", "50PP1P=10.00; TR=50AB1", 10 / ROOT3 * AMPS),
    "351 without direction": ("351S", f"51P1P=5.00; ELOAD=Y; {AREAS}; E32=AUTO", 5 * AMPS),
    "351 with direction": ("351S", f"51P1P=5.00; ELOAD=Y; {AREAS}; E32=AUTO; DIR1=F", AREA),
    "751 roll-up": ("751", "", 12 * AMPS),
    "751 single-phase element": ("751", "51AP=3.00; 51AC=U1; 51ATD=1.00; 51ATC=1", 3 * AMPS),
    "751 torque control": ("751", f"51P1P=5.00; ELOAD=Y; {AREAS}; 51P1TC=NOT ZLOAD", AREA),
    "787": ("787", "", 5 * 240),
    "787 low side": ("787", "51P2P=3.00", 3 * 400),
    "delta CTs": ("387", "W1CT=D", 5 * 240 / ROOT3),
    "387 combined": ("387", "EOCC=Y; 51PC1P=2.00; 51PC1C=U3; 51PC1TD=1.00; TR4=51PC1T", 2 * 400),
    "387 winding off": ("387", "EOC2=N; 51P2P=1.00", 5 * 240),
    "487E": ("487E", "", 5 * 240),
    "487E quantity names the terminal": ("487E", "51O01=IMAXTF", 5 * 400),
    "487E combined": ("487E", "51O01=IMAXSTF; VTERMT=345.00", 5 * 400),
    "487E level": ("487E", "E50=T; 50TP1P=3.00; TRT=67TP1T", 3 * 400),
    "487E level not listed": ("487E", "E50=S; 50TP1P=3.00; TRT=67TP1T", 5 * 240),
    "487E zone": ("487E", "ELINE=Y; TRT=Z1TL1", mho_a(30)),
    "487E load area": ("487E", "E51=N; ELINE=Y; TRT=Z1TL1; ELOADL1=Y", V / (9 * OHMS)),
    "487E blocking removed": ("487E", "ELINE=Y; TRT=Z1TL1; ELOADL1=Y; Z1MPTC1=1", mho_a(30)),
}


@pytest.mark.parametrize(("model", "edits", "limit_a"), CASES.values(), ids=CASES)
def test_limit(tmp_path, model, edits, limit_a):
    relay = judged(tmp_path, model, edits)
    assert [
        finding["message"] for finding in relay["findings"] if finding["rule"].endswith(("-setting", "-logic"))
    ] == []
    assert relay["limit_a"] == pytest.approx(limit_a, rel=1e-3)


@pytest.mark.parametrize("model", BASES)
def test_base_settings_pass(tmp_path, model):
    assert judged(tmp_path, model)["verdict"] == "pass"


@pytest.mark.parametrize(
    ("model", "edits", "bit", "seconds"),
    [
        ("411L", f"{TOC}; 51C01=U4", "51T01", 2 * (0.02434 + 5.64 / 24)),
        ("751", "51P1C=U4", "51P1T", 2 * (0.0352 + 5.67 / 24)),
        ("751", "51P1C=C2; 51P1TD=1.00; 51P1CT=0.50", "51P1T", 3.375 + 0.5),
        ("351S", "51P1C=C2; 51P1TD=1.00; 51P1CT=30.00", "51P1T", 3.375 + 30 / 60),
        ("787", "51P1C=C3; 51P1TD=0.10; 51P1MR=0.90", "51P1T", 0.9),
        ("351S", "51P1C=104", "51P1T", None),
    ],
)
def test_time_at_five_times_pickup(tmp_path, model, edits, bit, seconds):
    curve = built(tmp_path, model, edits).signals[bit].expr.curve
    assert curve.seconds(5) == (seconds and pytest.approx(seconds))


@pytest.mark.parametrize(
    ("model", "edits", "bit", "seconds"),
    [("411L", "", "Z2PT", 20 / 60), ("311C", "NFREQ=50", "M2PT", 20 / 50), ("751", "50P1D=0.25", "50P1T", 0.25)],
)
def test_unit_of_delays(tmp_path, model, edits, bit, seconds):
    timer = built(tmp_path, model, edits).signals[bit].expr
    assert isinstance(timer, Timer)
    assert timer.pickup_s == pytest.approx(seconds)


@pytest.mark.parametrize("model", [model for model in BASES if model not in (*TRANSFORMERS, "321", "700G")])
def test_nominal_voltage(tmp_path, model):
    assert built(tmp_path, model).windings[""].pt_nominal_kv == pytest.approx(230, rel=1e-3)


@pytest.mark.parametrize(
    ("model", "edits", "frees", "unblocked"),
    [("411L", "OOSB2=N", "OSBLTCH", ("Z2MP",)), ("411L", "OSBLTCH=Y", None, ()), ("321", "", "EOOS", ())],
)
def test_swing_blocking(tmp_path, model, edits, frees, unblocked):
    swing = built(tmp_path, model, f"EOOS=Y; {edits}").swing
    assert (swing.frees_itself and swing.frees_itself.name, swing.unblocked) == (frees, unblocked)


@pytest.mark.parametrize(
    ("edits", "pilot"),
    [
        ("ECOMM=POTT", ("POTT", True, "")),
        ("ECOMM=DCUB1; ETDPU=2.00", ("DCUB1", True, "echo logic")),
        ("ECOMM=POTT; EWFC=Y", ("POTT", True, "weak-infeed logic")),
        ("ECOMM=DCB", ("DCB", False, "")),
    ],
)
def test_pilot_scheme(tmp_path, edits, pilot):
    assert built(tmp_path, "411L", edits).pilot[:3] == pilot


def test_blocking_zone_on_load(tmp_path):
    relay = judged(tmp_path, "311C", "ECOMM=DCB; TRCOMM=M2P; Z3P=30.00")
    assert (relay["verdict"], [finding["rule"] for finding in relay["findings"]]) == ("pass", ["blocking-zone-on-load"])


HIDDEN_AREAS = "; ".join(f"{name}=DROP" for name in ("ZLF", "ZLR", "PLAF", "NLAF", "PLAR", "NLAR"))
RADIUS = f"{int(V / 1800 / OHMS * 100) / 100:g}"


@pytest.mark.parametrize(
    ("model", "edits", "remedy"),
    [
        ("411L", "Z2MP=25.00", {"ELOAD": "Y", "ZLF": RADIUS, "PLAF": "35", "NLAF": "-35"}),
        ("411L", "Z2MP=25.00; ELOAD=Y; ZLF=20.00; NLAF=-45", {"ZLF": RADIUS, "PLAF": "35"}),
        ("311C", f"Z2P=25.00; {HIDDEN_AREAS}", {"ELOAD": "Y", "ZLF": RADIUS, "ZLR": "64", "PLAR": "145"}),
        ("351S", "51P1P=3.00; 51P1TC=LT1+IN102", {"ZLF": RADIUS, "ZLR": RADIUS, "51P1TC": "(LT1+IN102)*!ZLOAD"}),
        ("411L", "Z3MP=25.00; TR=Z3PT; ELOAD=Y; ZLR=20.00; PLAR=140", {"ZLR": RADIUS, "NLAR": "215", "PLAR": None}),
        ("487E", "ELINE=Y; TRT=Z1PL1; Z1MPTC1=1", {"ELOADL1": "Y", "Z1MPTC1": "NOT ZLOADL1"}),
        ("451", "50P1P=3.00; ESOTF=N", {"ELOAD": "Y", "67P1TC": "NOT ZLOAD"}),
        ("411L", "50P1P=3.00", {"EVRST": "Y", "VRSTPU": "0.75"}),
        ("421-2", "50P1P=3.00", {"EVRST": "Y", "VRSTPU": None}),
        ("411L", "50P1P=3.00; VRSTPU=DROP", {"EVRST": "Y", "VRSTPU": "0.75"}),
    ],
)
def test_remedies(tmp_path, model, edits, remedy):
    offered = {}
    for finding in judged(tmp_path, model, edits)["findings"]:
        for change in finding["suggestions"]:
            value = change["value"]
            offered[change["setting"]] = value if isinstance(value, str) else f"{value:g}"
    assert {name: offered.get(name) for name in remedy} == remedy


def test_a_quadrilaterals_left_side_is_the_narrowest_blinder_of_its_direction(tmp_path):
    region = built(tmp_path, "411L", f"{QUAD}; XP1=6.00; XP2=30.00; XP3=4.00; RP3=1.00").elements["XP2"].region
    assert [reach_ohm(region, angle_deg) for angle_deg in (0, 160)] == pytest.approx([10 * OHMS, 5 * OHMS])
    assert reach_ohm(region, 260) == 0


@pytest.mark.parametrize(("pickup", "highest"), [("20.00", 100), ("0.10", 170), ("120.00", 170)])
def test_a_value_beyond_the_5_a_range_shows_another_variant(tmp_path, pickup, highest):
    (parameter,) = built(tmp_path, "411L", f"50P1P={pickup}").elements["50P1P"].parameters
    assert (parameter.maximum, parameter.primary_unit) == (highest, "A")


def test_a_sum_of_windings_belongs_to_the_one_of_lower_voltage(tmp_path):
    element = built(tmp_path, "787", "51PC12P=2.00; 51PC12TC=1; CTR1=600").elements["51PC12P"]
    assert (element.winding, element.pickup_a) == ("2", 2 * 600)


@pytest.mark.parametrize(("line", "expected"), [("Y", cmath.rect(8 * OHMS, math.radians(80))), ("N", None)])
def test_a_transformer_relay_has_a_line_only_with_zones(tmp_path, line, expected):
    assert built(tmp_path, "487E", f"ELINE={line}").line_ohm == (expected and pytest.approx(expected))
