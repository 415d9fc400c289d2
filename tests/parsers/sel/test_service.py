"""Breakers, the inputs that the conditions of service bind, and the reclose."""

import pytest

from support.sel import AMPS, built, judged, mho_a

ARMED, SAFE = 3 * AMPS, mho_a(10)
TWO = "NUMBK=2; ESS=3"
CONTACTS = {"SM": "BK1TYP=3; 52AA1=IN101; 52AB1=IN107; 52AA2=IN102"}

# name: edits, side classes, the condition that arms a 1,200 A stage, whether it can hold under load
LINE = {
    "sole breaker's input": ("", CONTACTS, "NOT IN101", False),
    "an input that no fact binds": ("", CONTACTS, "NOT IN103", True),
    "a hidden pole's input": ("", CONTACTS, "NOT IN107", True),
    "the input of a breaker that the relay lacks": ("", CONTACTS, "NOT IN102", True),
    "one of two open": (TWO, CONTACTS, "NOT 52AA2", True),
    "one of two open, by its input": (TWO, CONTACTS, "IN101 AND NOT IN102", True),
    "both open": (TWO, CONTACTS, "NOT IN101 AND 3POBK2", False),
    "a contact against its own input": (TWO, CONTACTS, "IN102 AND NOT 52AA2", False),
    "the current of an open breaker": (f"{TWO}; EBFL2=1; 50FP2=0.50", CONTACTS, "50FA2 AND NOT 52AA2", False),
    "no current in an open breaker": (TWO, CONTACTS, "B2OPHA", True),
    "closing the second breaker": (f"{TWO}; BK2MCL=CC2", CONTACTS, "BK2CL", True),
    "initiation": ("EBFL1=1; BFI3P1=3PT OR IN104", {}, "IN104", False),
    "initiation by an edge": ("EBFL1=1; BFIA1=R_TRIG IN104", {}, "IN104", False),
    "initiation that is off": ("EBFL1=N; BFI3P1=IN104", {}, "IN104", True),
    "half of an initiation": ("EBFL1=1; BFI3P1=IN104 AND IN105", {}, "IN104", True),
    "initiation by a fault alone": ("EBFL1=1; 50FP1=0.50; BFI3P1=Z2P AND IN104", {}, "IN104", True),
    "a contact that cannot be followed": ("", {"SM": "52AA1=ASV001 OR IN101"}, "NOT IN101", True),
    "stub bus": ("E87L=Y; ESTUB=IN105", {}, "IN105", False),
}


@pytest.mark.parametrize(("edits", "side", "condition", "armed"), LINE.values(), ids=LINE)
def test_a_line_in_service(tmp_path, edits, side, condition, armed):
    relay = judged(tmp_path, "411L", f"{edits}; 50P1P=3.00; TRSOTF=Z2P; TR=Z2PT OR 50P1 AND {condition}", side=side)
    assert relay["limit_a"] == pytest.approx(ARMED if armed else SAFE, rel=1e-3)


@pytest.mark.parametrize(
    ("model", "edits", "armed"),
    [
        ("351S", "52A=IN101; TR=51P1T+50P1*!IN101", False),
        ("351S", "52A=!IN101; TR=51P1T+50P1*!IN101", True),
        ("351S", "52A=0; TR=51P1T+50P1*!52A", True),
        ("351S", "E50BF=Y; BFI=IN103; TR=51P1T+50P1*IN103", False),
        ("751", "52A=IN101; 52B=IN102; TR=51P1T OR 50P1T AND (IN102 OR 52B)", False),
    ],
)
def test_a_feeder_in_service(tmp_path, model, edits, armed):
    assert judged(tmp_path, model, f"50P1P=3.00; {edits}")["limit_a"] == pytest.approx(ARMED if armed else 12 * AMPS)


def test_a_feeders_disconnect_may_be_open(tmp_path):
    relay = judged(tmp_path, "751", "50P1P=3.00; TR=51P1T OR 50P1T AND NOT IN301", side={"G": "89A2P1=IN301"})
    assert relay["verdict"] == "undetermined"
    assert "89CL2P1" in relay["findings"][0]["message"]


FAILURE = "E50P=2; 50P2P=3.00; EBFL1=1; BFPU1=9.000; RTPU1=3.000"


@pytest.mark.parametrize(
    ("model", "edits", "limit_a"),
    [
        ("411L", f"{FAILURE}; 50FP1=0.50; BFI3P1=3PT OR 67P2T", ARMED),
        ("411L", f"{FAILURE}; 50FP1=4.00; BFI3P1=3PT OR 67P2T", 4 * AMPS),
        ("411L", f"{FAILURE}; 50FP1=4.00; BFI3P1=3PT OR 67P2T; OUT202=RT1", ARMED),
        ("411L", f"{FAILURE}; 50FP1=0.50; BFIA1=R_TRIG 67P2T", ARMED),
        ("411L", f"{FAILURE}; 50FP1=0.50; BFI3P1=67P2T; EBFL1=N", SAFE),
        ("411L", f"{FAILURE}; 50FP1=0.50; BFI3P1=(3PT OR IN104) AND 50FA1", SAFE),
        ("411L", f"{FAILURE}; 50FP1=0.50; BFI3P1=3PT AND 50P2", SAFE),
        ("351S", "E50P=2; 50P2P=3.00; E50BF=Y; 50BFP=0.50; BFI=TRIP+67P2T", ARMED),
        ("751", "50P1P=3.00; TR=51P1T; BFD=0.50; BFI=R_TRIG TRIP OR 50P1T", ARMED),
    ],
)
def test_an_element_that_only_initiates_breaker_failure_trips(tmp_path, model, edits, limit_a):
    assert judged(tmp_path, model, edits)["limit_a"] == pytest.approx(limit_a, rel=1e-3)


@pytest.mark.parametrize("initiation", ["WIBBLE AND IN104", "ASV001 OR IN104", "67P2T OR"])
def test_an_initiation_that_cannot_be_followed_is_undetermined(tmp_path, initiation):
    assert judged(tmp_path, "411L", f"{FAILURE}; 50FP1=0.50; BFI3P1={initiation}")["verdict"] == "undetermined"


@pytest.mark.parametrize(("reset_by", "limit_a"), [("NOT 50P1", SAFE), ("NOT PST01IN", SAFE), ("PB1_PUL", ARMED)])
def test_a_sequencing_timer_adds_up_overloads(tmp_path, reset_by, limit_a):
    logic = ["PST01PT := 72000", f"PST01R := {reset_by}", "PST01IN := 50P1"]
    relay = judged(tmp_path, "411L", "50P1P=3.00; TRSOTF=Z2P; TR=Z2PT OR PST01Q", logic=logic)
    assert relay["limit_a"] == pytest.approx(limit_a, rel=1e-3)


@pytest.mark.parametrize("fault_bit", ["Z1G", "Z1P", "Z2PT", "87OP", "50Q1", "51T01", "PHASE_A"])
def test_the_fault_before_a_reclose_opens_a_window(tmp_path, fault_bit):
    logic = ["PCT01PU := 0", "PCT01DO := 600", f"PCT01IN := {fault_bit}"]
    edits = "50P1P=3.00; E51=1; 51O01=LIGFIM; TRSOTF=Z2P; TR=Z2PT OR 50P1 AND PCT01Q"
    assert judged(tmp_path, "411L", edits, logic=logic)["limit_a"] == pytest.approx(ARMED)


THIRD = "ECTTERM=S,T,U; CTRU=400; CTCONU=Y; VTERMU="
BANK = {"M1": "BK_SEL=S,T,U; 52A_S=IN101; 52A_T=IN102; 52A_U=IN103", "B1": "89AM01=IN103"}


@pytest.mark.parametrize(
    ("edits", "condition", "armed"),
    [
        (f"{THIRD}13.80", "NOT 52CLU", True),
        (f"{THIRD}13.80", "NOT IN103", True),
        (f"{THIRD}13.80", "NOT (52CLS AND IN102)", False),
        (f"{THIRD}345.00", "NOT 52CLU", True),
        (f"{THIRD}345.00", "NOT 52CLS", False),
        (f"{THIRD}230.00", "NOT 52CLT", True),
        (f"{THIRD}230.00", "NOT 52CLT AND NOT 52CLU", False),
    ],
)
def test_a_transformer_needs_a_breaker_of_each_main_winding(tmp_path, edits, condition, armed):
    """The element is on terminal S, so its own breaker is closed."""
    relay = judged(tmp_path, "487E", f"{edits}; 51P01=1.00; TRXFMR=51T01 AND {condition}", side=BANK)
    assert relay["limit_a"] == (pytest.approx(240) if armed else None)


@pytest.mark.parametrize(
    ("model", "edits", "intervals_s"),
    [
        ("411L", "E79=N; NSPSHOT=1; SPOID=60", ()),
        ("411L", "E79=Y; NSPSHOT=N; SPOID=60; N3PSHOT=2; 3POID1=180; 3PFARC=NA; 3PFOID=30", (3,)),
        ("411L", "NFREQ=50; E79=Y; NSPSHOT=1; SPOID=50; N3PSHOT=1; 3POID1=150; 3PFARC=87OP; 3PFOID=25", (0.5, 1, 3)),
        ("311C", "E79=2; 79OI1=30.00", (0.5,)),
        ("311C", "E79=2; 79OI1=junk", (1 / 60, 20 / 60, 60)),
        ("751", "E79=1; 79OI1=2.50", (2.5,)),
        ("487E", "E79=T; 79OI1S=60; 79OI1T=300", (5,)),
    ],
)
def test_open_intervals(tmp_path, model, edits, intervals_s):
    assert built(tmp_path, model, edits).service.open_intervals_s == pytest.approx(intervals_s)


@pytest.mark.parametrize(("dropout", "armed"), [(40, False), (80, True)])
def test_a_timer_remembers_the_trip_only_if_it_outlasts_the_open_interval(tmp_path, dropout, armed):
    edits = f"E79=1; 79OI1=60.00; 50P1P=3.00; SV1=TRIP; SV1PU=0.00; SV1DO={dropout}; TR=51P1T+50P1*SV1T"
    assert judged(tmp_path, "351S", edits)["limit_a"] == pytest.approx(ARMED if armed else 12 * AMPS)


@pytest.mark.parametrize(
    ("condition", "limit_a"),
    [
        ("B2IAFM > 900", 900),
        ("IAXFM > 900", 900),
        ("IAXFM > 900 AND NOT 52AA2", SAFE),
        ("IAWM > 3 AND IAXM < 0.2", 3 * AMPS),
        ("IAWM + IAXM > 3", 3 * AMPS),
        ("B2IAFM > 900 AND NOT 52AA2", SAFE),
        ("B1IAFM > 900 AND NOT 52AA2", 900),
        ("B1IAFM > 900 AND B2IAFM < 100", 900),
        ("B1IAFM - B2IAFM > 900", 900),
        ("LIAFM - B1IAFM > 900", 900),
        ("B1IAFM + B2IAFM > 900", 900),
        ("LIAFM - B1IAFM - B2IAFM > 900", SAFE),
    ],
)
def test_a_comparison_reads_each_breakers_own_current(tmp_path, condition, limit_a):
    relay = judged(tmp_path, "411L", f"{TWO}; TR=Z2PT OR PSV01", logic=[f"PSV01 := {condition}"], side=CONTACTS)
    assert relay["limit_a"] == pytest.approx(limit_a, rel=1e-3)


def test_a_power_element_belongs_to_its_terminals_breaker(tmp_path):
    edits = "ECTTERM=S,T,U; CTRU=400; CTCONU=Y; VTERMU=230.00; VREFU=V; E32=1; 32OPO01=3PUF; 32OPP01=500; E32OP01=1"
    group = built(tmp_path, "487E", f"{edits}; TRS=32OP01")
    assert group.elements["32OPP01"].breaker == "U"


@pytest.mark.parametrize(("group", "limit_a"), [(1, SAFE), (2, ARMED)])
def test_the_active_groups_number_is_known(tmp_path, group, limit_a):
    edits, logic = "50P1P=3.00; TRSOTF=Z2P; TR=Z2PT OR 50P1 AND PSV01", ["PSV01 := ACTGRP = 2"]
    relay = judged(tmp_path, "411L", edits, row={"groups": group}, logic=logic, groups=(1, 2))
    assert relay["limit_a"] == pytest.approx(limit_a, rel=1e-3)
