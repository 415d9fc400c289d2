"""Whole terminals, set as utilities set them, on a 1200 A line that must carry 1800 A."""

import pytest

from support.sel import AMPS, judged, mho_a

REQUIRED_A = 1.5 * 1200
POTT = "ECOMM=POTT; Z3RBD=5.00; EBLKD=10.00; ETDPU=2.00; EDURD=4.00; EWFC=N"
LOP_BACKUP = "E50P=2; 67P2TC=LOP; 67P2D=20.00; TR=Z1P OR Z2PT OR 67P2T; 50P2P=4.00"
BREAKER_FAILURE = (
    "PSV01 := IN103 OR TRIP",
    "PCT01PU := 10",
    "PCT01DO := 0",
    "PCT01IN := PSV01 AND 50P2",
)
CLOSE_ONTO_FAULT = ("PCT02PU := 10", "PCT02DO := 15", "PCT02IN := 3PO")
STANDARD_LOGIC = (
    "PLT01S := PB1_PUL AND NOT PLT01 # PILOT ENABLED",
    "PLT01R := PB1_PUL AND PLT01",
    "PSV01 := (Z1P OR Z1G) AND NOT LOP",
    "PSV02 := RMB1A AND ROKA AND NOT (RBADA OR CBADA)",
    "PSV03 := (Z2PT OR Z2GT OR 67G1T) AND NOT ILOP",
    "PSV04 := (BFTRIP1 OR BFTRIP2 OR FBF1 OR RT1) AND NOT TESTDB",
    "PSV05 := 79CY3 OR BK1LO OR BK1CL OR BK1RS OR 3PRI OR 25A1BK1",
    "PSV06 := HALARM OR SALARM OR DC1F OR DC1W OR B1BCWAL OR NOT TIRIG",
    "PSV07 := PSV05 AND PSV06 AND Z2P AND 32PF AND NOT SPO",
    "PSV08 := PSV01 OR PSV02 AND PLT01 OR PSV03 OR PSV04 OR PSV07 OR OC1 AND NOT LB01",
)

# name: model, edits, free-form logic, limit in primary amperes
TERMINALS = {
    "POTT with echo": (
        "421-4",
        f"{POTT}; Z2MP=22.00; TR=Z1P OR Z1G; TRSOTF=50P1; TRCOMM=(Z2P OR Z2G) AND PLT02; PT1=RMB1A AND ROKA"
        "; OUT202=KEY OR EKEY",
        (),
        mho_a(22),
    ),
    "POTT with echo and load encroachment": (
        "311C",
        f"{POTT}; Z2P=22.00; TRCOMM=M2P+Z2G; PT1=IN104; TRSOTF=50P1; ELOAD=Y; ZLF=10.00; PLAF=40.0; NLAF=-40.0",
        (),
        0.85 * 230_000 / 3**0.5 / (5 * 10),
    ),
    "DCB with a long reverse zone that only blocks": (
        "421-2",
        "ECOMM=DCB; Z3P=25.00; TRCOMM=Z2PGS OR 67QG2S; BT=IN103; OUT202=DSTRT OR NSTRT",
        (),
        mho_a(10),
    ),
    "DCB with a long carrier zone": (
        "311C",
        "ECOMM=DCB; Z2P=24.00; TR=M1P+Z1G; TRSOTF=50P1; TRCOMM=Z2PGS+67QG2S; BT=IN103",
        (),
        mho_a(24),
    ),
    "two breakers with combined CTs": (
        "421-4",
        "ESS=3; NUMBK=2; LINEI=COMB; BK2I=IX; BK2MTR=OC2; CTRX=240; TR=Z1P OR Z2PT OR 67P1T; 50P1P=6.00",
        (),
        6 * AMPS,
    ),
    "built-in breaker failure": (
        "411L",
        "E87L=Y; EBFL1=1; 50FP1=0.50; BFPU1=10.0; BFI3P1=3PT OR IN105; BFTR1=FBF1; TR=87OP OR Z1P OR Z2PT OR BFTRIP1",
        (),
        mho_a(10),
    ),
    "home-made breaker failure": (
        "421-4",
        "E50P=2; 50P2P=0.50; TR=Z1P OR Z2PT OR PCT01Q",
        ("PCT01PU := 10", "PCT01DO := 0", "PCT01IN := TRIP AND 50P2"),
        mho_a(10),
    ),
    "home-made breaker failure started by a contact": (
        "421-4",
        "E50P=2; 50P2P=0.50; OUT202=PCT01Q",
        BREAKER_FAILURE,
        mho_a(10),
    ),
    "stub bus": (
        "411L",
        "E87L=Y; ESTUB=89OPN01; E50P=2; 50P2P=1.00; TR=Z1P OR Z2PT OR 50P2 AND NOT 89CL01",
        (),
        mho_a(10),
    ),
    "stub bus armed by a plain input": ("311C", "E50P=2; 50P2P=2.00; TR=M1P+M2PT+50P2*!IN105", (), 2 * AMPS),
    "loss-of-potential backup": ("421-4", LOP_BACKUP, (), mho_a(10)),
    "loss-of-potential time overcurrent": ("311C", "E51P=Y; 51PP=3.00; 51PTC=LOP; TR=M1P+M2PT+51PT", (), mho_a(10)),
    "maintenance switch": (
        "351S",
        "E50P=2; 50P2P=3.50; SET1=PB5*!LT1; RST1=PB5*LT1; TR=51P1T+67P1+50P2*LT1+OC+PB10*LT4",
        (),
        3.5 * AMPS,
    ),
    "home-made close onto fault": (
        "411L",
        "ESOTF=N; E50P=2; 50P2P=3.00; TR=Z1P OR Z2PT OR PCT02Q AND 50P2",
        CLOSE_ONTO_FAULT,
        3 * AMPS,
    ),
    "close onto fault from the close command": (
        "351S",
        "E50P=2; 50P2P=4.00; SV1=CLOSE; SV1PU=0.00; SV1DO=30.00; TR=51P1T+SV1T*50P2",
        (),
        4 * AMPS,
    ),
    "close onto fault from the breaker contact": (
        "311C",
        "ESOTF=N; E50P=2; 50P2P=3.00; SV1=!52A; SV1PU=0.00; SV1DO=15.00; TR=M1P+M2PT+SV1T*50P2",
        (),
        3 * AMPS,
    ),
    "company standard logic": ("421-4", "EBFL1=N; EBFL2=N; TR=PSV08", STANDARD_LOGIC, mho_a(10)),
}


@pytest.mark.parametrize(("model", "edits", "logic", "limit_a"), TERMINALS.values(), ids=TERMINALS)
def test_terminal(tmp_path, model, edits, logic, limit_a):
    relay = judged(tmp_path, model, edits, logic=logic)
    verdict = "pass" if limit_a > REQUIRED_A else "fail"
    messages = [finding["message"] for finding in relay["findings"]]
    assert (relay["verdict"], relay["limit_a"]) == (verdict, pytest.approx(limit_a, rel=1e-3)), messages
