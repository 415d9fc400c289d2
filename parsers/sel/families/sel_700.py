"""What the relays of the 700 series share."""

from collections.abc import Iterable

from relaylint.model.power import ROOT3

from ..catalogue import Entry, names_in_patterns
from ..family import Bit, BitKind, Breaker, BreakerFailure, Disconnect, StageNames, Switchgear
from ..quantities import Analog, MeasuredQuantity, power
from . import common as c
from .common import Bits, bit, count, like, power_count

SERIES_ANALOGS: tuple[Entry[Analog], ...] = (
    ("V{A,B,C,1}_MAG V{A,B,C}RMS", Analog(MeasuredQuantity.VOLTAGE, scale=ROOT3)),
    ("V{AB,BC,CA}_MAG V{AB,BC,CA}RMS", Analog(MeasuredQuantity.VOLTAGE)),
    ("I{N,G}_MAG INRMS 3I2 3I2_MAG 3V2 3V2_MAG VG_MAG UBI UBV", Analog(MeasuredQuantity.UNBALANCE)),
    ("{P,Q,S}{,3}", lambda kind, _: power(kind, 1e3)),
    ("{P,Q,S}{A,B,C}", lambda kind, phase: power(kind, 1e3, phase)),
    ("PF{,3,A,B,C}", Analog(MeasuredQuantity.POWER_FACTOR)),
    ("I{A,B,C,1,G,N}_ANG I{A,B,C}{D,PD} MW{H3PI,H3PO} THTCU{1-3}", Analog(MeasuredQuantity.OTHER_LOAD)),
    ("FREQ FREQS DFDT VS_MAG VAVE V{A,B,C,S,G,AB,BC,CA}_ANG VDC VHZ RA{001-128} AI{3-5}0{1-8}", c.HARMLESS),
    ("RTD{1-12} RTD{WDGMX,BRGMX,AMB,OTHMX} YEAR MONTH DAY HOUR MIN SEC LSENS{1-8} WEAR{A,B,C}", c.HARMLESS),
)


def _power(n: str, ending: str) -> Bit:
    delay = f"PWR{n}D" if ending == "T" else ""
    return bit(BitKind.TYPED_POWER, f"3PWR{n}", f"PWR{n}T", delay, enables=power_count("3P", n))


def instantaneous(title: str, input_name: str = "") -> StageNames:
    return StageNames(title, f"{title}P", torque=f"{title}TC", input_name=input_name)


def stage_bits(stages: Iterable[StageNames]) -> Bits:
    """A pickup bit has the name of the pickup setting. ORED50T and ORED51T gather the timed bits."""
    entries: list[tuple[str, Bit]] = []
    gathered: dict[str, list[str]] = {"50": [], "51": []}
    for stage in stages:
        title = stage.title
        timed = bit(BitKind.INVERSE, title) if stage.curve else bit(BitKind.DELAYED, stage.pickup, f"{title}D")
        entries += [(stage.pickup, bit(BitKind.STAGE, title)), (f"{title}T", timed)]
        if stage.curve:
            entries.append((f"{title}R", bit(BitKind.RESET, title)))
        gathered[title[:2]] += [title, f"{title}T"]
    return (*entries, *((f"ORED{device}T", bit(BitKind.ANY_STAGE, *names)) for device, names in gathered.items()))


def _numbered(kind: BitKind, enable: str, *templates: str) -> c.Template:
    return lambda n: like(kind, *templates, enables=count(enable, n, 64))(n)


def _disconnect(name: str) -> Disconnect:
    """The line side of a three-position switch, such as 3PL1, shares its label with the earth side."""
    return Disconnect(f"89CL{name}", f"89OP{name}", f"89A{name}", f"89B{name}", f"89NM{name.replace('L', '')}")


_DISCONNECTS = tuple(map(_disconnect, names_in_patterns("2P{1-16} 3PL{1,2}")))


def switchgear(breakers: tuple[Breaker, ...], failure_marks: Iterable[str]) -> Switchgear:
    """`failure_marks` holds what follows BFI and BFD in the names of each breaker's failure settings."""
    failures = tuple(
        BreakerFailure(f"BFI{mark}", (), f"BFD{mark}", retrip_bits=f"BFRT{mark}", retrip_delay=f"BFRTD{mark}")
        for mark in failure_marks
    )
    return Switchgear(breakers, failures, _DISCONNECTS, class_of_disconnects="G")


SERIES_BITS: Bits = (
    ("SV{01-64}", _numbered(BitKind.EQUATION, "ESV", "SV{0}")),
    ("SV{01-64}T", _numbered(BitKind.DELAYED, "ESV", "SV{0}", "SV{0}PU", "SV{0}DO")),
    ("LT{01-64}", _numbered(BitKind.LATCH, "ELAT", "SET{0}", "RST{0}")),
    ("SC{01-64}QU", _numbered(BitKind.COUNTER, "ESC", "SC{0}CU", "SC{0}R")),
    ("SC{01-64}QD", _numbered(BitKind.COUNTER, "ESC", "SC{0}CD", "SC{0}LD")),
    ("SC{01-64}CU", _numbered(BitKind.EQUATION, "ESC", "SC{0}CU")),
    ("REMTRIP", c.OUTPUT),
    ("27P{1,2}", like(BitKind.UNDERVOLTAGE, "27P{0}P", "phase")),
    ("59P{1,2}", like(BitKind.OVERVOLTAGE, "59P{0}P", "phase")),
    ("27PP{1,2}", like(BitKind.UNDERVOLTAGE, "27PP{0}P", "line")),
    ("59PP{1,2}", like(BitKind.OVERVOLTAGE, "59PP{0}P", "line")),
    ("{27,59}{P,PP}{1,2}T", like(BitKind.DELAYED, "{0}{1}{2}", "{0}{1}{2}D")),
    ("3P{27,59}", like(BitKind.ANY_OF, "{0}P1")),
    (
        "{27,59}I{1-4}{,T}",
        lambda kind, n, _: bit(BitKind.INVERSE_VOLTAGE, f"{kind}I{n}", enables=c.yes(f"E{kind}I{n}")),
    ),
    ("{27,59}I{1-4}RS", like(BitKind.NONE_OF, "{0}I{1}")),
    ("{27,59}I{1-4}TC", c.SETTABLE),
    ("24{D1,D1T,C2,C2T,CR}", c.unless_off(c.free("an overexcitation element"), "E24")),
    ("59{G,Q}{1,2}{,T}", c.UNBALANCE),
    ("3PWR{1,2}{P,T}", _power),
    ("GNDEM", c.GROUND),
    ("3I2DEM", c.NEGATIVE),
    ("BFI{,1,2,3,4}", like(BitKind.INITIATION, "BFI{0}")),
    ("BFT{,1,2,3,4} BFRT{,1,2,3,4}", c.BREAKER_FAILURE),
    ("RTD{1-12}{A,T} RTD{A,T,FLT,IN} {WDG,BRG,AMB,OTH}{ALRM,TRIP}", c.TEMPERATURE),
    ("AI{3-5}0{1-8}{LW1,LW2,LAL,HW1,HW2,HAL} AI{LW1,LW2,LAL,HW1,HW2,HAL}", c.free("an analog input's alarm")),
    ("89{A,B,CL,OP}2P{1-16}", like(BitKind.DISCONNECT, "89CL2P{1}")),
    ("89{A,B,CL,OP}3PL{1,2}", like(BitKind.DISCONNECT, "89CL3PL{1}")),
    ("89{AL,IP,CC,OC,CS,OS,CI,OI,CM,OM,CE,OE}2P{1-16} 89{AL,IP,CC,OC,CS,OS,CI,OI,CM,OM}3PL{1,2}", c.STATUS),
    ("89{A,B,CL,OP,AL,IP,CC,OC,CS,OS,CI,OI,CM,OM}3PE{1,2} 89AL 89IP", c.STATUS),
    ("RST{ENRGY,MXMN,DEM,PKDEM} COMM{IDLE,LOSS,FLT} CFGFLT MATHERR WARNING DNAUX{1-11} DI_{A,B,C}", c.STATUS),
    *c.COMMON_BITS,
)
