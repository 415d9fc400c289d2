"""What the relays of the 400 series share."""

from relaylint.model.curves import PowerLaw

from ..catalogue import expand
from ..family import INVERSE_AMPS, Bit, BitKind, Disconnect, StageNames
from . import common as c
from .common import Bits, bit, count, like

CURVES_400 = c.CURVES | {"U4": PowerLaw(5.64, 0.02434, 2)}
# The relay clamps a pickup to this range, so that a higher one would earn credit which it does not have.
CLAMPED_AMPS = INVERSE_AMPS._replace(highest=16)


def selectable_stages(most: int) -> tuple[StageNames, ...]:
    return tuple(
        StageNames(
            f"51S{n:02}",
            f"51P{n:02}",
            count("E51", n, most),
            f"51TC{n:02}",
            quantity=f"51O{n:02}",
            curve=f"51C{n:02}",
            dial=f"51TD{n:02}",
            accepted=CLAMPED_AMPS,
        )
        for n in range(1, most + 1)
    )


def selectable_bits(most: int) -> Bits:
    return (
        (f"51S{{01-{most}}}", like(BitKind.STAGE, "51S{0}")),
        (f"51T{{01-{most}}}", like(BitKind.INVERSE, "51S{0}")),
        (f"51TC{{01-{most}}}", like(BitKind.EQUATION, "51TC{0}")),
        (f"51R{{01-{most}}}", like(BitKind.RESET, "51S{0}")),
        (f"51{{MM,TM}}{{01-{most}}}", c.STATUS),
    )


def _voltage(kind: BitKind, device: str) -> Bits:
    def level(n: str, stage: str) -> Bit:
        return bit(kind, f"{device}P{n}P{stage}", f"{device}O{n}", f"{device}TC{n}", enables=count(f"E{device}", n, 6))

    return (
        (f"{device}{{1-6}}P{{1,2}}", level),
        (f"{device}{{1-6}}P1T", like(BitKind.DELAYED, device + "{0}P1", device + "P{0}D1")),
        (f"{device}TC{{1-6}}", like(BitKind.EQUATION, device + "TC{0}")),
    )


DISCONNECTS = tuple(
    Disconnect(f"89CL{n}", f"89OPN{n}", f"89AM{n}", f"89BM{n}", label=f"D{n:0>2}CTLN") for n in expand("{01-20,1-9}")
)
SERIES_BITS: Bits = (
    ("PSV{01-96} ASV{001-256}", bit(BitKind.FREE_FORM_VARIABLE)),
    ("PLT{01-64} ALT{01-80}", bit(BitKind.FREE_FORM_LATCH)),
    ("PCT{01-32}Q", like(BitKind.FREE_FORM_TIMER, "PCT{0}")),
    ("ACT{01-48}Q", like(BitKind.FREE_FORM_TIMER, "ACT{0}")),
    ("PST{01-32}Q", like(BitKind.FREE_FORM_SEQUENCER, "PST{0}")),
    ("AST{01-48}Q", like(BitKind.FREE_FORM_SEQUENCER, "AST{0}")),
    ("PCN{01-32}Q", like(BitKind.FREE_FORM_COUNTER, "PCN{0}")),
    ("ACN{01-32}Q", like(BitKind.FREE_FORM_COUNTER, "ACN{0}")),
    (
        "PCT{01-32}IN ACT{01-48}IN PST{01-32}{IN,R} AST{01-48}{IN,R} PCN{01-32}{IN,R} ACN{01-32}{IN,R}",
        bit(BitKind.FREE_FORM_INPUT),
    ),
    *_voltage(BitKind.SELECTABLE_UNDERVOLTAGE, "27"),
    *_voltage(BitKind.SELECTABLE_OVERVOLTAGE, "59"),
    ("THRL{A,T}{1-3}", bit(BitKind.THERMAL, "a thermal model")),
    ("89{CL,OPN,AM,BM}{01-20,1-9}", like(BitKind.DISCONNECT, "89CL{1}")),
    ("CCOUT{01-32}", c.TRANSMITTED),
    ("BNC_{OK,SET,RST,BNP,TIM} SER_{OK,SET,RST,BNP,TIM} PTP_{OK,SET,RST,BNP,TIM} BLKLPTS", c.STATUS),
    (
        "89{AL,OIP} 89{AL,OIP,CLB,CSI,OSI,CIM,OIM,CRS,ORS,CBL,OBL,CIR,OIR,CTL}{01-20} 89AL{1-9}",
        c.free("a disconnect's status"),
    ),
    (
        "89{CC,OC,CCM,OCM,CCN,OCN,CLS,OPE}{01-20} 52{1-3,S,T,U,W,X,Y}{CLSM,_ALM,RACK,TEST} LB_SP{01-96} LB_DP{01-96}",
        c.COMMAND,
    ),
    ("CCIN{001-128} CSV{01-32} RTC{A,B}D{01-16} RTCROK{,A,B} RTCEN{A,B} RTCCFG{A,B} RTCSEQ{A,B}", c.RECEIVED),
    ("RTD{01-12}ST RTD{IN,COMF,FL} RTC{01-12}OK RTS{01-12}OK", c.TEMPERATURE),
    ("PFRTEX AFRTEX{A,P} PUNRLBL AUNRLBL MATHERR EVELOCK TUPDH TGLOBAL TLOCAL TBNC TSER UPD_{EN,BLK} PMTEST", c.STATUS),
    (
        "RST_BK{1,2,S,T,U,W,X,Y} RSTMM{L,B1,B2} RSTFLOC EAFSRC STALLTE LOADTE PLDTE FSERP{1-5} SPEN SPCER{1,2,3,F}",
        c.STATUS,
    ),
)
