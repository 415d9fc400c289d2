"""What the SEL-311 and 351 share."""

from ..catalogue import Catalogue
from ..family import (
    BitKind,
    Breaker,
    BreakerFailure,
    CurrentInput,
    Dialect,
    Family,
    Inputs,
    LoadAreas,
    Overcurrent,
    PilotScheme,
    Reclose,
    StageNames,
    Switchgear,
    SwitchOnToFault,
    TripEquation,
    VoltageInput,
)
from . import common as c
from . import line_bits as line
from .common import Bits, bit, count, like, yes

_BREAKER_FAILURE = yes("E50BF", if_absent=True)
DETECTORS = (StageNames("50L", "50LP"), StageNames("50BF", "50BFP", _BREAKER_FAILURE))
SOTF = SwitchOnToFault(yes("ESOTF"), "TRSOTF", monitor="CLMON")
VOLTAGE = yes("EVOLT", if_absent=True)
SHARED = Family(
    bits=Catalogue(),
    dialect=Dialect(keywords=False),
    inputs=Inputs(
        currents={"I": CurrentInput("CTR")},
        voltages={"V": VoltageInput("PTR", "VNOM", line_to_neutral=True, connection="PTCONN")},
    ),
    trips=(TripEquation("TR"),),
    overcurrent=Overcurrent(curves=c.CURVES),
    switchgear=Switchgear(
        breakers=(Breaker("1", ("52A", "52AA", "52AB", "52AC"), close="CL"),),
        failures=(BreakerFailure("BFI BFI{3P,A,B,C}", _BREAKER_FAILURE, "BFPU", "50BF", "RT", "RTPU"),),
        recloses=(Reclose("79OI1", count("E79", 1, 4)),),
    ),
    optional_trips=("TRQUAL", "DTT", "DTA", "DTB", "DTC"),
    line_angle="Z1ANG",
    load=LoadAreas(yes("ELOAD")),
    excluded=line.UNBALANCE_EXCLUDED,
)


def scheme(blocking_bit: str) -> PilotScheme:
    return PilotScheme(("ECOMM",), ("TRCOMM", "TRCOMMD"), blocking_bit)


def inverse_bits(title: str) -> Bits:
    return (
        (title, bit(BitKind.STAGE, title)),
        (f"{title}T", bit(BitKind.INVERSE, title)),
        (f"{title}TC", bit(BitKind.EQUATION, f"{title}TC")),
        (f"{title}R", bit(BitKind.RESET, title)),
    )


def under(level: str, kind: str = "phase") -> c.Template:
    return like(BitKind.UNDERVOLTAGE, level, kind, enables=VOLTAGE)


def over(level: str, kind: str = "phase") -> c.Template:
    return like(BitKind.OVERVOLTAGE, level, kind, enables=VOLTAGE)


SERIES_BITS: Bits = (
    ("SV{1-16}", lambda n: bit(BitKind.VARIABLE, enables=count("ESV", n, 16))),
    ("SV{1-16}T", lambda n: bit(BitKind.VARIABLE_TIMER, f"SV{n}", f"SV{n}PU", f"SV{n}DO", enables=count("ESV", n, 16))),
    ("LT{1-16}", like(BitKind.LATCH, "SET{0}", "RST{0}")),
    ("LV{1-32}", like(BitKind.EQUATION, "LV{0}")),
    ("{SET,RST}{1-16}", like(BitKind.EQUATION, "{0}{1}")),
    ("TR TRQUAL TRCOMM TRSOTF", c.OUTPUT),
    ("50L 50L{A,B,C}", bit(BitKind.STAGE, "50L")),
    ("59V1", over("59V1P")),
    ("52A", bit(BitKind.POSITION, "1", "a")),
    ("52A{A,B,C}", bit(BitKind.POSITION, "1", "closed")),
    ("CLOSE", bit(BitKind.CLOSE, "1")),
    ("BFT RT", c.BREAKER_FAILURE),
    ("BFI", bit(BitKind.INITIATION, "BFI", enables=_BREAKER_FAILURE)),
    ("BFTRIP", bit(BitKind.EQUATION, "BFTR", enables=_BREAKER_FAILURE)),
    ("BFTR BFULTR BKCLS HBL2TC 81TC 81RTC", c.SETTABLE),
    ("50BF{,A,B,C,T}", bit(BitKind.STAGE, "50BF")),
    ("DD", c.any_load("disturbance detector")),
    ("27{A,B,C}PO", bit(BitKind.UNDERVOLTAGE, "27PO", "phase")),
    ("27{A,B,C}81", bit(BitKind.UNDERVOLTAGE, "27B81P", "phase", enables=count("E81", 1, 6))),
    ("59V{P,A}", bit(BitKind.VOLTAGE_WINDOW, "25VLO", "25VHI", enables=yes("E25"))),
    ("LDPF{A,B,C,3}", c.any_load("power factor flag")),
    ("HBL2{,A,B,C}T HBL2{,A,B,C}", c.HARMONIC),
    ("V1GOOD V0GAIN INMET {ES,MS}{TRAL,CLAL,OAL}", c.STATUS),
    *line.WEAK_INFEED_BITS,
    *line.SOTF_BITS,
    *line.DIRECTION_BITS,
    *c.DEMAND_BITS,
    *line.UNBALANCE_BITS,
    *c.COMMON_BITS,
)
