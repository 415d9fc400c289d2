"""Word bits that the line and feeder relays of the 300 and 400 series share."""

from ..family import BitKind, Enable, ExcludedFunction, StageNames, Swing, SwingZone
from . import common as c
from .common import Bits, bit, count, like, yes

_ANY_SWING_SCHEME = yes("EOOS", "Y1")
SOTF_BITS: Bits = (("SOTFE", bit(BitKind.SOTF_WINDOW)),)
WEAK_INFEED_BITS: Bits = (("27{A,B,C}WI", bit(BitKind.UNDERVOLTAGE, "27PWI", "phase", enables=yes("EWFC", "SP"))),)
DIRECTION_BITS: Bits = (
    ("F32P 32PF", bit(BitKind.DIRECTION, "F", "", "Z1ANG")),
    ("R32P 32PR", bit(BitKind.DIRECTION, "R", "", "Z1ANG")),
)
UNBALANCE_BITS: Bits = (
    ("Z{1-5}G{,T} Z{1-5}MG{,T} Z{1-5}XG{,T} {M,X}{A,B,C}G{1-5}{,F,H} Z2GSEQT Z2GS", c.GROUND),
    ("50{G,N}{1-6} 67{G,N}{1-4}{,T,S} 51{G,N}{,1,2}{,T,P} 50G 50N 50GL 50G{1-4}L {G,N}DEM", c.GROUND),
    ("50Q{1-6} 67Q{1-4}{,T,S} 51Q{,T,P} 50Q QDEM 67Q{G2S,UBF,UBR} 50QUB", c.NEGATIVE),
    ("59N 59N{1,2} 59Q 59Q{1,2} 59NW NSTRT", c.UNBALANCE),
    ("51{G,N}{,1,2}R 51QR", c.free("the reset of a time-overcurrent element")),
    ("67{G,N,Q}{1-4}TC 51{G,N}{,1,2}TC 51QTC", c.SETTABLE),
    ("CVTBL CVTBLH SERC{A,B,C,AB,BC,CA}", c.FAULT_ONLY),
)
UNBALANCE_EXCLUDED = (
    ExcludedFunction("E21MG E21XG GMHOZ QUADZ", "ground distance", c.GROUND_REASON),
    ExcludedFunction("E50G E50N E51G E51N", "ground overcurrent", c.GROUND_REASON),
    ExcludedFunction("E50Q E51Q", "negative-sequence overcurrent", c.NEGATIVE_REASON),
    ExcludedFunction("E87L", "line differential", c.DIFFERENTIAL_REASON),
    ExcludedFunction("EBFL{1,2} E50BF", "breaker failure", c.BREAKER_FAILURE_REASON),
)


def levels(most: int, directional: bool = False, if_absent: bool | None = None) -> tuple[StageNames, ...]:
    """50P1 and its like. Only the first four have a torque control, a direction and a timer."""
    stages = []
    for n in range(1, most + 1):
        stage = StageNames(f"50P{n}", f"50P{n}P", count("E50P", n, most, if_absent), supervised_key=f"67P{n}")
        if n <= 4:
            stage = stage._replace(torque=f"67P{n}TC", direction=f"DIR{n}" if directional else "")
        stages.append(stage)
    return tuple(stages)


def level_bits(most: int) -> Bits:
    timed = f"{{1-{min(most, 4)}}}"
    return (
        (f"50P{{1-{most}}}", like(BitKind.UNSUPERVISED_STAGE, "50P{0}")),
        (f"50{{A,B,C}}{timed}", like(BitKind.UNSUPERVISED_STAGE, "50P{1}")),
        (f"67P{timed}", like(BitKind.STAGE, "50P{0}")),
        (f"67P{timed}T", like(BitKind.DELAYED, "67P{0}", "67P{0}D")),
        (f"67P{timed}TC", like(BitKind.EQUATION, "67P{0}TC")),
    )


def pilot_bits(forward: str, reverse: str) -> Bits:
    return (
        ("KEY KEY{1,3,A,B,C}", bit(BitKind.PILOT)),
        ("Z3RB Z3RB{A,B,C} Z3XT DSTRT START", bit(BitKind.PILOT, reverse)),
        ("Z2PGS STOP 67P2S", bit(BitKind.PILOT, forward)),
        ("PT{1-3} PT{A,B,C} LOG{1,2} BT DTT DT{A,B,C}", c.OUTPUT),
    )


def swing(outer: int, inner: int, detector: str = "50ABCP", advanced: str = "EADVS", latch: str = "OSBLTCH") -> Swing:
    """The scheme of EOOS = Y. The other one, Y1, has no impedance settings and so no zones."""
    first, second = (SwingZone(f"R1R{n}", f"X1T{n}", f"R1L{n}", f"X1B{n}") for n in (outer, inner))
    return Swing((Enable("EOOS", frozenset({"Y"}), frozenset({"N", "Y1"})),), first, second, advanced, detector, latch)


def swing_bits(outer: str, inner: str) -> Bits:
    return (
        (f"X{outer}ABC R{outer} X{outer}", bit(BitKind.SWING, "outer")),
        (f"X{inner}ABC R{inner} X{inner}", bit(BitKind.SWING, "inner")),
        ("OSB OSB{1-5} OSB{A,B,C}", bit(BitKind.SWING, "blocks")),
        ("OST OSTI OSTO", bit(BitKind.SWING, "trips")),
        ("50ABC", bit(BitKind.STAGE, "50ABC")),
        ("UBOSB OOSDET SD SSD", c.any_load("swing detector", enables=_ANY_SWING_SCHEME)),
    )


def swing_detector(pickup: str) -> StageNames:
    return StageNames("50ABC", pickup, _ANY_SWING_SCHEME)
