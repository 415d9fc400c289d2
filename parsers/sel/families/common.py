"""Helpers for writing a family's table, and the word bits that all families share."""

from collections.abc import Callable
from functools import cache

from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import BreakerClosed, During, Fixed, FreeBit, Moment, Not, Signal

from ...kit import curves
from ..catalogue import Entry, expand
from ..family import INVERSE_AMPS, Bit, BitKind, Enable, StageNames
from ..quantities import Analog, MeasuredQuantity

Bits = tuple[Entry[Signal | Bit], ...]
Template = Callable[..., Bit]
_OFF = frozenset({"N", "OFF"})

CURVES = {
    "U1": curves.US_MODERATELY_INVERSE,
    "U2": curves.US_INVERSE,
    "U3": curves.US_VERY_INVERSE,
    "U4": curves.US_EXTREMELY_INVERSE,
    "U5": curves.US_SHORT_TIME,
    "C1": curves.IEC_STANDARD_INVERSE,
    "C2": curves.IEC_VERY_INVERSE,
    "C3": curves.IEC_EXTREMELY_INVERSE,
    "C4": curves.IEC_LONG_TIME,
    "C5": curves.IEC_SHORT_TIME,
}


def yes(name: str, *also: str, if_absent: bool | None = None) -> tuple[Enable]:
    """An enable that is on for Y, and for each value in `also`."""
    return (Enable(name, frozenset({"Y", *also}), _OFF, if_absent=if_absent),)


@cache
def count(name: str, level: int | str, most: int, if_absent: bool | None = None) -> tuple[Enable]:
    """An enable that gives the number of levels: `count("E50P", 2, 4)` is on for E50P = 2, 3 or 4.

    A `C` after the number chooses compensator elements, and `Y` means one level.
    """
    levels_by_text = {"Y": 1}
    for levels in range(most + 1):
        levels_by_text[f"{levels}"] = levels_by_text[f"{levels}C"] = levels
    on = frozenset(text for text, levels in levels_by_text.items() if levels >= int(level))
    return (Enable(name, on, _OFF.union(levels_by_text) - on, if_absent=if_absent),)


def listed(name: str, items: str, among: str) -> tuple[Enable]:
    """An enable that lists what is on, such as `ECTTERM = S,T`. One of `items` turns the function on."""
    on = frozenset(items.split())
    return (Enable(name, on, _OFF | frozenset(among.split()) - on, is_list=True),)


def power_count(prefix: str, level: str) -> tuple[Enable]:
    """EPWR counts the power elements, and `3P` before the count makes them three-phase."""
    on = frozenset(f"{prefix}{n}" for n in range(int(level), 5))
    return (Enable("EPWR", on, _OFF.union(expand("{,3P}{1-4}")) - on),)


def bit(kind: BitKind, *names: str, enables: tuple[Enable, ...] = ()) -> Bit:
    return Bit(kind, names, enables)


def like(kind: BitKind, *templates: str, enables: tuple[Enable, ...] = ()) -> Template:
    """In the templates, `{0}`, `{1}`... stand for what fills the braces of the bit's pattern."""
    return lambda *fills: Bit(kind, tuple(template.format(*fills) for template in templates), enables)


def inverse(title: str, enables: tuple[Enable, ...] = (), input_name: str = "", direction: str = "") -> StageNames:
    """A time-overcurrent element whose settings begin with its title."""
    return StageNames(
        title=title,
        pickup=f"{title}P",
        enables=enables,
        torque=f"{title}TC",
        input_name=input_name,
        direction=direction,
        curve=f"{title}C",
        dial=f"{title}TD",
        adder=f"{title}CT",
        minimum=f"{title}MR",
        accepted=INVERSE_AMPS,
    )


def unless_off(signal: Signal, *enables: str) -> Bit:
    """A bit with a fixed meaning, which is false while one of these settings is N, OFF or 0."""
    return Bit(BitKind.UNLESS_OFF, enables, signal=signal)


def any_load(what: str, input_name: str = "", enables: tuple[Enable, ...] = ()) -> Bit:
    """A bit that responds to load in a way that no setting tells."""
    return Bit(BitKind.ANY_LOAD, (what, input_name), enables)


def never(reason: str, kind: ExclusionKind = ExclusionKind.NOT_LOAD_RESPONSIVE) -> Signal:
    """A bit of a function that balanced load cannot operate."""
    return Signal(Fixed(False, Exclusion(kind, reason)))


def in_faults(reason: str) -> Signal:
    """A bit that balanced load cannot operate, but the fault before a reclose can."""
    return Signal(Fixed(False, Exclusion(ExclusionKind.NOT_LOAD_RESPONSIVE, reason), follows_faults=True))


def always(reason: str) -> Signal:
    return Signal(Fixed(True, reason))


def free(what: str) -> Signal:
    """A bit that can be in either state."""
    return Signal(FreeBit(what))


GROUND_REASON = Exclusion(ExclusionKind.GROUND)
NEGATIVE_REASON = Exclusion(ExclusionKind.NEGATIVE_SEQUENCE, "it responds to negative-sequence current")
DIFFERENTIAL_REASON = Exclusion(ExclusionKind.DIFFERENTIAL, "through-load gives no differential current")
BREAKER_FAILURE_REASON = Exclusion(ExclusionKind.BREAKER_FAILURE, "it needs a trip to start it")
GROUND = Signal(Fixed(False, GROUND_REASON))
NEGATIVE = Signal(Fixed(False, NEGATIVE_REASON))
DIFFERENTIAL = Signal(Fixed(False, DIFFERENTIAL_REASON))
UNBALANCE = in_faults("it responds to unbalance")
HARMONIC = never("it needs harmonic current")
FAULT_ONLY = in_faults("it needs a fault")
TRIPPED = Signal(During(Moment.TRIP))
"""A bit that follows a trip. The trip equations are judged directly, so under load it is false."""
POLE_OPEN = Signal(During(Moment.POLE_OPEN))
CLOSE_COMMAND = Signal(During(Moment.CLOSE_COMMAND))
POTENTIAL_LOST = Signal(Fixed(False, Exclusion(ExclusionKind.LOSS_OF_POTENTIAL)))
CHANNEL_LOST = Signal(Fixed(False, Exclusion(ExclusionKind.LOSS_OF_COMMUNICATIONS)))
BREAKER_FAILURE = Signal(Fixed(False, Exclusion(ExclusionKind.BREAKER_FAILURE)))
OPEN = Signal(Not(BreakerClosed()))
INPUT = free("a contact input")
RECEIVED = Signal(FreeBit("a received signal", received=True))
COMMAND = free("a push button or command")
STATUS = free("a status bit")
RECLOSER = free("the state of the recloser")
SYNCHRONISM = free("a synchronism or bus voltage check")
FREQUENCY = free("a frequency element")
EXTENSION = free("the state of the zone 1 extension")
TEMPERATURE = free("a temperature")
HARMLESS = Analog(MeasuredQuantity.HARMLESS)
OUTPUT = bit(BitKind.OUTPUT)
TRANSMITTED = bit(BitKind.TRANSMITTED)
SETTABLE = bit(BitKind.SETTABLE)
PILOT_RECEIVED = unless_off(RECEIVED, "ECOMM")
DEMAND_BITS: Bits = (("PDEM", bit(BitKind.DEMAND, "PDEMP", "DMTC", "EDEM", "", enables=yes("EDEM", "THM", "ROL"))),)

COMMON_BITS: Bits = (
    ("ZLOAD", bit(BitKind.ANY_OF, "ZLOUT", "ZLIN")),
    ("ZLOUT", bit(BitKind.LOAD_AREA, "F")),
    ("ZLIN", bit(BitKind.LOAD_AREA, "R")),
    ("OUT{1-5}{01-24}", OUTPUT),
    ("TMB{1-8}{A,B}", TRANSMITTED),
    ("TRIP 3PT TP{A,B,C} SPT TRPRM TOP", TRIPPED),
    ("SOTFT", unless_off(TRIPPED, "ESOTF")),
    ("COMMT COMPRM", unless_off(TRIPPED, "ECOMM")),
    ("LOP ILOP LOP{1-4}", POTENTIAL_LOST),
    ("{R,D}OK{A,B}", like(BitKind.MIRRORED, "{1}", "digital")),
    ("ANOK{A,B}", like(BitKind.MIRRORED, "{0}", "analog")),
    ("RBAD{A,B} CBAD{A,B} LBOK{A,B}", CHANNEL_LOST),
    ("SG{1-8}", like(BitKind.GROUP, "{0}")),
    ("EN ENABLED RELAY_EN", always("the relay is running")),
    ("SS{1-6} ER FAULT ULTR ULTRIP BSYNCH BKMON CLMON CLSMON LOPBLK E32IV", SETTABLE),
    ("3PO", OPEN),
    ("SPO SPO{A,B,C}", POLE_OPEN),
    ("VPOLV", always("the voltage is healthy")),
    ("32Q{F,R,E} 32QGE {F,R}32Q {F,R}32QG 50Q{F,R} 32SPO{F,R}", NEGATIVE),
    ("32G{F,R} 32{V,I,N}E {F,R}32{V,I,G,N,W,C} 50G{F,R} 50N{F,R} 32N{F,R}", GROUND),
    ("FS{A,B,C} FIDEN FIDS PHASE_{A,B,C} GROUND", FAULT_ONLY),
    ("IN{1-6}{01-24}", INPUT),
    ("RMB{1-8}{A,B} VB{001-256} RB{1-9} RB{01-96}", RECEIVED),
    ("PT PTRX PTRX{1,2} EKEY ECTT BTX UBB UBB{1,2}", PILOT_RECEIVED),
    ("WFC", unless_off(RECEIVED, "ECOMM", "EWFC")),
    ("LB{1-9} LB{01-96} OC CC TRGTR PB{1-9} PB{01-12} PB{1-9}_PUL PB{01-12}_PUL PB{1-12}PUL", COMMAND),
    ("RSTTRGT RST_{DEM,PDM,ENE,BK,HIS,MML,HAL,BAT,79C} RSTDNPE DSABLSET TESTDB TESTDB2 TESTFM TESTPUL TEST", COMMAND),
    ("81D{1-6} 81D{1-6}T 81D{1-6}{OVR,UDR}", unless_off(FREQUENCY, "E81")),
    ("81R{1-6} 81R{1-6}T 81RT", unless_off(FREQUENCY, "E81R")),
    ("81RF{T,I,P,BL,BLK}", unless_off(FREQUENCY, "E81RF")),
    ("27B81 FREQ{OK,TRK,FZ}", FREQUENCY),
    ("79{RS,CY,LO} SH{0-4} RCSF OPTMN RSTMN", unless_off(RECLOSER, "E79", "79OI1")),
    ("CF", free("a failure to close")),
    ("CL ULCL 79{RI,RIS,DTL,DLS,SKP,STL,BRS,SEQ,CLS}", SETTABLE),
    ("25A{1,2} SF SFAST SSLOW 59V{P,S} 59VA VDIF", unless_off(SYNCHRONISM, "E25")),
    ("{27,59}S{,1,2}{,T}", lambda device, n, _: unless_off(SYNCHRONISM, f"{device}S{n}P")),
    ("CHSG ALARM HALARM HALARM{A,L,P} SALARM ALRMOUT BADPASS CHGPASS SETCHG GRPSW TRIPLED TRIP_LED", STATUS),
    ("ACCESS ACCESSP PASNVAL PASSDIS BRKENAB EACC E2AC LOCAL LOC MLTLEV LOCSTA LOPR GNDSW", STATUS),
    ("RLYDIS STFAIL STWARN STSET UNRDEV TUTC{1,2,4,8,H,S}", STATUS),
    (
        "TIRIG TSOK TSYNC TSYNCA TSNTP{P,B} TPTP IRIGOK TQUAL{1,2,4,8} DST DSTP LPSEC LPSECP PMDOK PMTRIG TREA{1-4}",
        STATUS,
    ),
    ("LINK{1,2,5,A,B} LINK5{A,B,C,D,E} LNKFAIL LINKFAIL LNKFL2 P5{A,B,C,D,E}SEL P{A,B}SEL", STATUS),
    ("DC{HI,LO} DC{,1,2}{F,W,G,R} BCW BCW{A,B,C} LED{1-26} TLED{1-26} TLED_{1-24} TLED_{01-08} DP{1-32}", STATUS),
    ("LPHDSIM SC850{BM,TM,SM,LS} PB{1-12}_LED PB{10-12}LED PB{1-8}{A,B}_LED T{01-08}_LED T{1-24}_LED", STATUS),
)
