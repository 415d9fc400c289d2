"""What the settings make of detectors, voltage checks, channels, status bits and transmitted bits."""

import pytest

from relaylint.model.exclusions import ExclusionKind
from relaylint.model.logic import FreeBit
from relaylint.parsers.sel import families
from support.project import V
from support.sel import AMPS, OHMS, ROOT3, built, judged, mho_a

TRIPS, SAFE = mho_a(30), mho_a(10)
FAILURE = "EBFL1=1; 50FP1=2.00; 50LP1=3.00; 50FO1=4.00"
SWING = "EOOS=Y; R1R6=5.00; R1R5=4.00"

DETECTORS = {
    "breaker failure": ("421-4", f"{FAILURE}; TRSOTF=50FB1", 2 * AMPS),
    "breaker failure that is off": ("421-4", f"{FAILURE}; EBFL1=N; TRSOTF=50FB1", SAFE),
    "load current": ("421-4", f"{FAILURE}; ELCBF1=Y; TRSOTF=50LCA1", 3 * AMPS),
    "flashover": ("421-4", f"{FAILURE}; EFOBF1=Y; TRSOTF=50FOC1", 4 * AMPS),
    "second breaker's input": ("411L", "NUMBK=2; ESS=3; CTRX=200; EBFL2=1; 50FP2=2.00; TRSOTF=50FA2", 2 * 200),
    "supervising a longer zone": ("421-4", "EBFL1=1; 50FP1=4.00; Z3MP=30.00; TR=Z3PT AND 50FA1", 4 * AMPS),
    "open phase": ("421-4", "TRSOTF=NOT LOPHA", 0.05 * AMPS),
    "poles that disagree": ("421-4", "TR=Z2PT OR B1OPHA AND NOT B1OPHB", SAFE),
    "disturbance alone": ("351S", "TR=DD", 0.05 * AMPS),
    "swing": ("311C", f"{SWING}; 50ABCP=3.00; TRSOTF=50ABC", 3 * AMPS),
    "swing on the 321": ("321", f"{SWING}; 50ABC=3.00; MTO=50ABC", 3 * AMPS),
    "high set on the 321": ("321", "50HH=4.00; MTO=50HH", 4 * AMPS),
    "lowest of the 321's levels": ("321", "50L1=3.00; 50L2=2.00; MTO=50L", 2 * AMPS),
    "breaker failure on the 351": ("351S", "E50BF=Y; 50BFP=2.00; TR=50BFT", 2 * AMPS),
    "directional supervision": ("351S", "E32=Y; TR=50P32", 3 * AMPS / ROOT3),
    "not reset": ("351S", "TR=!51P1R", 12 * AMPS),
    "breaker failure on the 751": ("751", "50BFP=2.00; TR=50BF", 2 * AMPS),
    "breaker failure on the 487E": ("487E", "EBFL=S; 50FPUS=1.00; TRS=50FS", 240),
    "zone 1 extension": ("321", "EZ1EXT=Y; Z1EXTM=2.00", mho_a(2 * 6.4)),
}


@pytest.mark.parametrize(("model", "edits", "limit_a"), DETECTORS.values(), ids=DETECTORS)
def test_detectors_are_elements(tmp_path, model, edits, limit_a):
    assert judged(tmp_path, model, edits)["limit_a"] == pytest.approx(limit_a, rel=1e-3)


def arms(tmp_path, model, condition, edits="", **options):
    """Whether a long zone 3 trips under a condition."""
    if model in ("311C", "311L", "321"):
        equation = f"{'MTU' if model == '321' else 'TR'}=M2PT+M3PT*{condition}; Z3P=30.00"
    else:
        equation = f"TR=Z2PT OR Z3PT AND {condition}; Z3MP=30.00"
    relay = judged(tmp_path, model, f"{edits}; {equation}", **options)
    assert (relay["verdict"], relay["limit_a"]) in (
        ("fail", pytest.approx(TRIPS, rel=1e-3)),
        ("pass", pytest.approx(SAFE, rel=1e-3)),
    )
    return relay["verdict"] == "fail"


TEST_V = V / 2000
CHECKS = "EVCK=Y; 59LP=40.0; 59BK1P=40.0; 27BK1P=14.0"


@pytest.mark.parametrize("level_v", [TEST_V - 1, TEST_V + 1])
@pytest.mark.parametrize(
    ("model", "bit", "edits"),
    [
        ("421-4", "27APO", "27PO={}"),
        ("421-4", "DLLB1", CHECKS + "; 27LP={}"),
        ("421-4", "LLDB1", CHECKS + "; 27BK1P={}"),
        ("421-4", "DLDB1", CHECKS + "; 27LP={0}; 27BK1P={0}"),
        ("421-4", "NOT 59VP", "25VL={}; 25VH=70.0"),
        ("421-4", "27BWI", "EWFC=SP; 27PWI={}"),
        ("311C", "27CPO", "27PO={}"),
        ("321", "!59PL", "59PL={}"),
    ],
)
def test_a_voltage_level_is_judged_at_the_test_voltage(tmp_path, model, bit, edits, level_v):
    assert arms(tmp_path, model, bit, edits.format(f"{level_v:.1f}")) is (level_v > TEST_V)


@pytest.mark.parametrize(("level_v", "limit_a"), [(90, 12 * AMPS), (100, 3 * AMPS)])
def test_an_inverse_undervoltage_element_counts_at_its_pickup(tmp_path, level_v, limit_a):
    edits = f"50P1P=3.00; E27I1=Y; 27I1OQ=VAB; 27I1P={level_v}; TR=51P1T OR 50P1T AND 27I1T"
    assert judged(tmp_path, "751", edits)["limit_a"] == pytest.approx(limit_a)


@pytest.mark.parametrize(
    ("ports", "edits", "healthy"),
    [
        ({"P1": "PROTO=SEL", "P2": "PROTO=MBA"}, "", True),
        ({"P1": "PROTO=MB8A"}, "", True),
        ({"P1": "PROTO=MBB"}, "PT1=RMB1A", False),
        ({"P1": "PROTO=MBA; EPORT=N"}, "", False),
        ({"P1": "PROTO=MBGA"}, "EMBA=N", False),
        ({"P1": "PROTO=MBGA"}, "EMBA=Y", True),
        ({}, "PT1=RMB1A", True),
        ({}, "PT1=RMB1B # RMB1A", False),
    ],
)
def test_mirrored_bits_are_healthy_where_in_use(tmp_path, ports, edits, healthy):
    assert arms(tmp_path, "421-4", "ROKA", edits, side=ports) is healthy
    assert arms(tmp_path, "421-4", "NOT ROKA", edits, side=ports) is not healthy
    assumptions = built(tmp_path, "421-4", f"{edits}; TR=ROKA", side=ports).notes.assumptions
    assert any("lacks port settings" in assumption.words for assumption in assumptions) is (not ports)


def test_a_damaged_port_leaves_its_channel_in_doubt(tmp_path):
    relay = judged(tmp_path, "421-4", "Z3MP=30.00; TR=Z3PT AND ROKA", side={"P1": "PROTO=SEL", "P2": ""})
    assert relay["verdict"] == "undetermined"
    assert "port 2" in relay["findings"][0]["message"]


@pytest.mark.parametrize(
    ("edits", "port", "true", "false"),
    [
        ("E87L=N", "E87CH=2SS", "87LST", "87CH1OK 87CH1AC 87MTR 87SLV 87CH1AL"),
        ("E87L=Y", "E87CH=N", "87LST", "87CH1OK 87MTR"),
        ("E87L=Y", "E87CH=2SS", "87CH1OK 87CH1AC 87CH1RQ 87MTR", "87CH2OK 87CH2AL 87SLV 87LST 87BLK 87HSB"),
        ("E87L=Y", "E87CH=2SD; 87PCH=2", "87CH1OK 87CH2OK 87CH2RQ", "87CH1RQ 87CH3AC"),
        ("E87L=Y", "E87CH=3SS; 87PCH=2", "87CH2OK 87SLV", "87CH1OK 87MTR"),
        ("E87L=Y; 87BLOCK=1", "E87CH=2SS", "87BLK 87LST 87MTR", "87SLV"),
    ],
)
def test_the_differential_channels_bits(tmp_path, edits, port, true, false):
    differs = " OR ".join([*(f"NOT {bit}" for bit in true.split()), *false.split()])
    options = {"side": {"P87": port}}
    assert not arms(tmp_path, "411L", f"({differs})", f"87BLOCK=0; {edits}", **options)
    assert arms(tmp_path, "411L", f"NOT ({differs})", f"87BLOCK=0; {edits}", **options)


@pytest.mark.parametrize(
    ("model", "condition", "edits", "armed"),
    [
        ("411L", "87BLK", "E87L=Y; 87BLOCK=IN105", True),
        ("411L", "87LST", "E87L=Y; 87BLOCK=0", False),
        ("411L", "87CH2OK", "E87L=Y", True),
        ("411L", "SG1", "", True),
        ("411L", "(SG2 OR NOT SG1)", "", False),
        ("411L", "79CY3", "E79=Y", True),
        ("411L", "79CY3", "E79=N", False),
        ("411L", "25A1BK1", "E25BK1=N", False),
        ("411L", "FAULT", "FAULT=Z2G", False),
        ("411L", "(A3PT OR ATPB OR FOA1 OR BK1CL OR SPO)", "", False),
        ("411L", "89OPN01", "89AM01=0", True),
        ("411L", "NOT 52AA1", "52AA1=NA", True),
        ("411L", "52ACL2", "", False),
        ("311C", "SH0", "E79=1; 79OI1=30.00", True),
        ("311C", "SH0", "E79=1; 79OI1=0.00", False),
        ("311C", "!79RS", "E79=N", True),
        ("311C", "CLOSE", "CL=CC", False),
        ("321", "Z1X", "EZ1EXT=N", False),
        ("321", "!IN1", "IN1=52A1", False),
        ("321", "!IN1", "IN1=NA", True),
    ],
)
def test_status_bits_follow_the_settings(tmp_path, model, condition, edits, armed):
    assert arms(tmp_path, model, condition, edits) is armed


def test_a_received_bit_is_marked_as_such(tmp_path):
    signals = built(tmp_path, "411L", "TR=RMB1A OR IN101").signals
    assert [(type(signals[name].expr), signals[name].expr.received) for name in ("RMB1A", "IN101")] == [
        (FreeBit, True),
        (FreeBit, False),
    ]


@pytest.mark.parametrize("name", ["TMB1A", "87T1P1", "87T01E", "CCOUT01"])
def test_a_transmitted_bit_is_an_output(tmp_path, name):
    side = {"O1": f"{name}=Z3PT"}
    unlisted = judged(tmp_path, "411L", "Z3MP=30.00; TMB1A=NA; 87T1P1=Z1P", side=side)
    assert (unlisted["verdict"], [finding["rule"] for finding in unlisted["findings"]]) == ("pass", ["output-on-load"])
    listed = judged(tmp_path, "411L", "Z3MP=30.00; TMB1A=NA; 87T1P1=Z1P", {"trip_outputs": name}, side=side)
    assert listed["limit_a"] == pytest.approx(TRIPS, rel=1e-3)


def test_a_groups_own_transmit_equation_counts(tmp_path):
    relay = judged(tmp_path, "411L", "Z3MP=30.00; TMB1A=Z3PT", {"trip_outputs": "TMB1A"}, side={"O1": "TMB1A=NA"})
    assert relay["limit_a"] == pytest.approx(TRIPS, rel=1e-3)


@pytest.mark.parametrize(
    ("edits", "verdict"),
    [("50P5P=2.00", "undetermined"), ("51P3P=2.00", "undetermined"), ("50P5P=OFF; 50PDIRP=0.60", "pass")],
)
def test_a_roll_up_bit_with_a_stage_that_the_table_lacks(tmp_path, edits, verdict):
    assert judged(tmp_path, "751", edits)["verdict"] == verdict


def test_the_321_takes_a_swing_zone_that_ends_at_the_origin(tmp_path):
    group = built(tmp_path, "321", f"{SWING}; X1B5=0.00; R1L5=0.00")
    assert group.doubts == ()
    assert [edge.distance_ohm for edge in group.elements["R1R5"].region.parts] == [4 * OHMS, 12 * OHMS, 0, 0]


def test_with_no_nominal_voltage_a_351s_level_looks_both_ways(tmp_path):
    edits = "E32=Y; DIR1=F; 50P32P=8.00; 50P1P=3.00; VNOM="
    limits = [judged(tmp_path, "351S", edits + volts)["limit_a"] for volts in ("66.40", "OFF")]
    assert limits == pytest.approx([8 * AMPS / ROOT3, 3 * AMPS])


def test_the_487es_operate_bits_are_its_zones(tmp_path):
    assert built(tmp_path, "487E", "ELINE=Y; TRT=Z1L1").signals["Z1L1"].expr.element == "Z1MPL1"


def test_through_load_cannot_operate_the_tapped_load_elements():
    for name in ("T50P", "T50PT", "T51P", "T51PT"):
        assert families.load("311L", ()).bits[name].signal.expr.reason.kind is ExclusionKind.DIFFERENTIAL


@pytest.mark.parametrize(("protocol", "limit_a"), [("MB", mho_a(10)), ("SEL", 2 * AMPS)])
def test_the_321s_channel_is_healthy_if_a_port_runs_it(tmp_path, protocol, limit_a):
    relay = judged(tmp_path, "321", "MTU=M1P+M2PT+50M*!ROK", side={"P1": f"PROTO={protocol}"})
    assert relay["limit_a"] == pytest.approx(limit_a, rel=1e-3)
