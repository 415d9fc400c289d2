"""Power, power factor, impedance, angle and demand, in built-in elements and in arithmetic."""

import math
import random

import pytest

from relaylint.engine.geometry import currents
from relaylint.model.logic import Not
from support.project import V, cos
from support.sel import AMPS, OHMS, ROOT3, built, judged, mho_a

SAFE = mho_a(10)
PT = 2000
OVERCURRENT = "E50P=2; 50P2P=2.00; "


def watts_a(watts):
    return watts / (3 * V * cos(30))


def vars_a(reactive):
    return reactive / (3 * V * cos(60))


def assert_limit(relay, limit_a):
    assert relay["limit_a"] == pytest.approx(limit_a, rel=1e-3)
    assert relay["verdict"] == ("fail" if limit_a <= 1800 else "pass")


def rules(relay):
    return [finding["rule"] for finding in relay["findings"]]


ARITHMETIC = {
    "3P_F > 400": watts_a(400e6),
    "3P_F < -400": watts_a(400e6),
    "400 < ABS(3P_F)": watts_a(400e6),
    "NOT (3P_F < 400)": watts_a(400e6),
    "PA_F > 100": watts_a(300e6),
    "3PD > 400": watts_a(400e6),
    "3Q_F > 200": vars_a(200e6),
    "3S_F > 500": 500e6 / (3 * V),
    "SQRT(3P_F * 3P_F + 3Q_F * 3Q_F) > 500": 500e6 / (3 * V),
    "VAFM * LIAFM > 150000": 150e6 / V,
    "3 * V1M * LI1M * COS(V1A - LI1A) > 400000": watts_a(400e6),
    "LIAFM * LIAFM > 1000000": 1000,
    "LIAFM * LIAFM - 200 * LIAFM > 800000": 1000,
    "ABS(LIAFM - 100) > 900": 1000,
    "ABS(LIAFM - 1000) < 100": 900,
    "Z1FM < 20": V / (20 * OHMS),
    "V1FIM / LI1FIM < 20": V / (20 * OHMS),
    "Z1FM < 20 AND Z1FA > 60 AND Z1FA < 100": SAFE,
    "ABS(Z1FM * COS(Z1FA)) < 20": V * cos(30) / (20 * OHMS),
    "3P_F < 50 AND 3P_F > -50 AND 50P2": SAFE,
    "3P_F < 300 AND 3P_F > -300 AND 50P2": 2 * AMPS,
    "3P_F > 0 AND 50P2": 2 * AMPS,
    "3S_F > 0 AND 50P2": 2 * AMPS,
    "3S_F < 0 AND 50P2": SAFE,
    "3DPF < 0.5 AND 50P2": SAFE,
    "3DPF < 0.9 AND 50P2": 2 * AMPS,
    "3Q_F / 3P_F > 1 AND 50P2": SAFE,
    "LD_DPF3 AND 50P2": SAFE,
    "V1A - LI1A > 55 AND 50P2": SAFE,
    "V1A - LI1A < -100 AND 50P2": 2 * AMPS,
    "VBFA - LIBFA > 25 AND VBFA - LIBFA < 35 AND 50P2": 2 * AMPS,
    "V1A - LI1A > 30 AND 50P2": 2 * AMPS,
    "NOT (ABS(Z1FA) <= 30) AND ABS(Z1FA) < 90 AND 50P2": 2 * AMPS,
    "ABS(V1FIM - 66.4) > 15 AND 50P2": SAFE,
    "ABS(V1FIM - 66.4) > 5 AND 50P2": 2 * AMPS,
}


@pytest.mark.parametrize(("term", "limit_a"), ARITHMETIC.items(), ids=ARITHMETIC)
def test_arithmetic(tmp_path, term, limit_a):
    assert_limit(judged(tmp_path, "411L", f"{OVERCURRENT}TR=Z2PT OR PSV01", logic=[f"PSV01 := {term}"]), limit_a)


OVERPOWER = "E32P=1; 32OPO01=3PLF; 32OPD01=10.00; E32OP01=1; TR=Z2PT OR 32OPT01; "
UNDERPOWER = OVERCURRENT + "E32P=1; 32UPO01=3PLF; 32UPD01=10.00; E32UP01=1; TR=Z2PT OR 32UPT01 AND 50P2 AND F32P; "
THREE_PHASE = "EPWR=3P1; 3PWR1P=500.00; PWR1D=1.00; "


@pytest.mark.parametrize(
    ("model", "edits", "limit_a"),
    [
        ("411L", OVERPOWER + "32OPP01=500.00", watts_a(500 * AMPS * PT)),
        ("411L", OVERPOWER + "32OPP01=-500.00", watts_a(500 * AMPS * PT)),
        ("411L", OVERPOWER + "32OPP01=250.00; 32OPO01=3QLF", vars_a(250 * AMPS * PT)),
        ("411L", OVERPOWER + "32OPP01=500.00; E32OP01=NA", SAFE),
        ("411L", OVERPOWER + "32OPP01=500.00; 32OPO01=OFF", SAFE),
        ("411L", UNDERPOWER + "32UPP01=5.00", SAFE),
        ("411L", UNDERPOWER + "32UPP01=500.00", 2 * AMPS),
        ("411L", "EDEM=ROL; DMTC=60; PDEMP=3.00; TR=Z2PT OR PDEM", 3 * AMPS),
        ("351S", THREE_PHASE + "PWR1T=-WATTS; TR=51P1T+3PWR1", watts_a(500 * AMPS * PT)),
        ("351S", THREE_PHASE + "PWR1T=+VARS; TR=51P1T+3PWR1", vars_a(500 * AMPS * PT)),
        ("351S", THREE_PHASE + "PWR1T=+WATTS; TR=51P1T+3PWR2+PWRA1", 12 * AMPS),
        ("351S", "EPWR=1; PWR1P=100.00; PWR1T=+WATTS; PWR1D=0.00; TR=PWRB1", watts_a(300 * AMPS * PT)),
        ("351S", "EDEM=THM; DMTC=5; PDEMP=3.00; TR=PDEM", 3 * AMPS),
        ("751", THREE_PHASE + "PWR1T=+WATTS; TR=3PWR1T", watts_a(500 * AMPS * PT)),
        ("751", "TR=MV01 > 400000; MV01=P", watts_a(400e6)),
        ("751", "EDEM=THM; DMTC=5; PHDEMP=3.00; TR=PHDEM", 3 * AMPS),
        ("751", "50P1P=3.00; TR=51P1T OR 55T AND 50P1P; 55LGTP=0.90; 55LDTP=OFF; 55TD=1", 3 * AMPS),
        ("751", "50P1P=3.00; TR=51P1T OR 55T AND 50P1P; 55LGTP=0.50; 55LDTP=0.95; 55TD=1", 12 * AMPS),
    ],
)
def test_built_in_elements(tmp_path, model, edits, limit_a):
    assert_limit(judged(tmp_path, model, edits), limit_a)


@pytest.mark.parametrize(
    ("model", "edits"),
    [
        ("751", "TR=51P1T OR 55T; 55LGTP=0.90; 55LDTP=OFF; 55TD=1"),
        ("411L", "TR=Z2PT OR 3DPF < 0.9"),
        ("411L", "TR=Z2PT OR 3P_F < 0"),
    ],
)
def test_a_trip_on_the_angle_of_load_alone_is_no_pass(tmp_path, model, edits):
    assert judged(tmp_path, model, edits)["verdict"] in ("fail", "undetermined")


@pytest.mark.parametrize(
    ("model", "edits"),
    [
        ("487E", "E32=1; 32OPO01=3PTF; 32OPP01=400.00; 32OPD01=10.00; E32OP01=1; TRT=32OPT01"),
        ("487E", "TRT=3PTFC > 320"),
        ("787", "VIWDG=2; PTR=2000; DELTA_Y=WYE; EPWR=3P1; 3PWR1P=400.0; PWR1T=+WATTS; PWR1D=1.0; TR2=3PWR1T"),
    ],
)
def test_power_through_a_transformer_is_that_of_its_own_winding(tmp_path, model, edits):
    (finding,) = [
        finding
        for finding in judged(tmp_path, model, edits)["findings"]
        if finding["rule"] == "transformer-overcurrent"
    ]
    assert finding["limit_a"] == pytest.approx(watts_a(320e6), rel=1e-3)
    assert finding["required_a"] == pytest.approx(1.5 * 400e3 / (ROOT3 * 230), rel=1e-3)


def test_power_earns_no_credit_against_the_damage_curve(tmp_path):
    relay = judged(tmp_path, "487E", "51TD01=15.000000; TRT=3STFC > 700")
    assert "transformer-damage-curve" in rules(relay)


def test_each_level_of_power_gets_its_own_suggestion(tmp_path):
    logic = ["PSV01 := 3P_F > 400 OR 3P_F < -300"]
    findings = judged(tmp_path, "411L", "TR=Z2PT OR PSV01", logic=logic)["findings"]
    least_mw = math.ceil(3 * V * 1800 * cos(30) / 1e5) / 10
    assert sorted(finding["suggestions"][0]["value"] for finding in findings) == [-least_mw, least_mw]
    args = ["--set", "PROTSEL1.3P_F=900", "--set", "PROTSEL1.3P_F:2=-650"]
    assert_limit(judged(tmp_path, "411L", "TR=PSV01", logic=logic, args=args), watts_a(650e6))


def test_an_impedance_comparison_is_a_zone_whose_reach_can_be_shortened(tmp_path):
    finding, too_fast = judged(tmp_path, "411L", "TR=Z2PT OR Z1FM < 20")["findings"]
    assert (finding["rule"], too_fast["rule"]) == ("zone-overreach", "zone-grading")
    assert finding["suggestions"][0]["value"] == math.floor(V / 1800 / OHMS * 100) / 100


@pytest.mark.parametrize(
    ("term", "limit_a"),
    [
        ("3P_F > 580", 580e6 / (3 * V)),
        ("3P_F + 0.1 * 3Q_F > 580", 580e6 / (3 * V * math.hypot(1, 0.1))),
        ("Z1FA > 10 AND Z1FA < 20 AND 50P2", 2 * AMPS),
        ("3DPF > 0.95 AND 50P2", 2 * AMPS),
    ],
)
def test_load_at_another_angle(tmp_path, term, limit_a):
    relay = judged(tmp_path, "411L", f"{OVERCURRENT}TR=Z2PT OR {term}")
    assert relay["verdict"] == "pass"
    (finding,) = [finding for finding in relay["findings"] if finding["rule"] == "off-angle-load"]
    assert finding["limit_a"] == pytest.approx(limit_a, rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "minutes", "verdict"), [("THM", 5, "fail"), ("ROL", 15, "fail"), ("THM", 60, "undetermined")]
)
def test_demand_under_criterion_11(tmp_path, kind, minutes, verdict):
    """From no load, the 60-minute meter needs 60 × log10(1,506 / 306) = 42 minutes; from load near its pickup, none."""
    edits = f"EDEM=W2; DEMTY={kind}; DMTC={minutes}; PHDEMP=3.00; TR2=PHDEM"
    assert judged(tmp_path, "787", edits, row={"criterion": 11})["verdict"] == verdict


@pytest.mark.parametrize(
    ("term", "says"),
    [
        ("SQRT(LIAFM * LIAFM + 100) > 900", "square root"),
        ("LN(LIAFM) > 5", "LN"),
        ("LI1M * COS(0.01745 * Z1FA) > 900", "COS"),
        ("3P_F * RA001 > 900", "not a setting"),
        ("LI1FIM / L3I2FIM > 5", "zero"),
    ],
)
def test_what_has_no_closed_form_is_undetermined(tmp_path, term, says):
    relay = judged(tmp_path, "411L", f"TR=Z2PT OR {term}")
    assert relay["verdict"] == "undetermined"
    assert says in relay["findings"][0]["message"]


def random_amount(rng, depth):
    if not depth:
        return rng.choice(
            ["LI1FIM", "LI1FIM", "V1FIM", "3P_F", "3Q_F", "3S_F", "Z1FM", "3DPF", str(rng.randint(1, 90))]
        )
    text = f"({random_amount(rng, depth - 1)} {rng.choice('++--*/')} {random_amount(rng, rng.randrange(depth))})"
    return f"ABS{text}" if rng.random() < 0.3 else text


@pytest.mark.parametrize("seed", range(40))
def test_random_arithmetic_agrees_with_working_it_out_at_each_current(tmp_path, seed):
    rng = random.Random(seed)
    key = None
    while key is None:  # Some comparisons are never true, or divide by zero, and make no element.
        text = f"LI1FIM + {random_amount(rng, 3)} > {rng.randint(1, 300)}.5"
        group = built(tmp_path, "411L", {"TR": text})
        key = next((key for key in group.elements if ">" in key), None)
    inverted = isinstance(group.signals[key].expr, Not)
    for voltage_pu, angle_deg in ((0.85, 30), (0.85, 210), (1.0, -17)):
        spans = currents(group.elements[key].region, 230, voltage_pu, angle_deg)
        volts = voltage_pu * 230e3 / ROOT3
        for current_a in (10 ** rng.uniform(0, 4.5) for _ in range(60)):
            mva = 3 * volts * current_a / 1e6
            read = {"LI1FIM": current_a / AMPS, "V1FIM": volts / PT, "3S_F": mva, "3DPF": abs(cos(angle_deg))}
            read |= {"3P_F": mva * cos(angle_deg), "3Q_F": mva * cos(angle_deg - 90), "Z1FM": volts / current_a / OHMS}
            worked = text.replace("ABS", "abs")
            for name, value in read.items():
                worked = worked.replace(name, f"({value!r})")
            assert (any(low < current_a < high for low, high in spans) != inverted) == eval(worked)
