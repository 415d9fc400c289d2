"""SEL-311A, 311B, 311C and 311L."""

from collections.abc import Container
from functools import cache

from ..catalogue import Catalogue
from ..family import BitKind, Distance, ExcludedFunction, Family, Overcurrent, StageNames, ZoneNames
from . import common as c
from . import line_bits as line
from . import sel_300 as series
from .common import Bits, bit, count, like, yes

_BITS: Bits = (
    ("M{1-4}P MABC{1-4}", like(BitKind.ZONE, "{0}", "mho")),
    ("M{AB,BC,CA}{1-4}", like(BitKind.ZONE, "{1}", "mho")),
    ("MPP{1-4}", c.in_faults("a phase-to-phase compensator element does not see balanced load")),
    ("M{1-4}PT", like(BitKind.DELAYED, "M{0}P", "Z{0}PD")),
    ("Z{1-4}T", like(BitKind.DELAYED, "M{0}P", "Z{0}D")),
    ("M2PSEQT", bit(BitKind.ANY_OF, "M2PT")),
    ("Z2SEQT", bit(BitKind.ANY_OF, "Z2T")),
    ("50PP{1-4}", like(BitKind.STAGE, "50PP{0}")),
    ("27{A,B,C} 3P27", series.under("27P")),
    ("59{A,B,C} 3P59", series.over("59P")),
    ("27{AB,BC,CA}", series.under("27PP", "line")),
    ("59{AB,BC,CA}", series.over("59PP", "line")),
    ("Z1X", c.unless_off(c.EXTENSION, "EZ1EXT")),
    ("Z1XP Z1XG DIR{3,4}", c.STATUS),
    *series.inverse_bits("51P"),
    *line.level_bits(4),
    *line.swing_bits(outer="6", inner="5"),
    *line.pilot_bits("M2P", "M3P"),
)
_DIFFERENTIAL_BITS: Bits = (
    ("87L 87L{A,B,C,2,G} TRIP87 R87L{A,B,C,2,G} 87LOP{A,B,C,2,G} FT{AG,BG,CG,AB,BC,CA,ABC,SE}", c.DIFFERENTIAL),
    ("CH{X,Y}AL 87HWAL RBAD{X,Y} AVA{X,Y} DBAD{X,Y} BAD{X,Y}", c.CHANNEL_LOST),
    ("ROK{X,Y}", like(BitKind.LETTERED_CHANNEL, "{0}")),
    ("87L{P,2,G}E", lambda kind: c.unless_off(c.always("its channel is healthy"), "E87L", f"87L{kind}P")),
    ("R{1-4}{X,Y}", c.RECEIVED),
    ("T{1-4}{X,Y}", c.TRANSMITTED),
    ("TEST{X,Y} CTAA CTAB CTAC 87LBLK", c.STATUS),
    # The tapped-load elements measure the difference between the currents at the line's ends.
    ("T5{0,1}{P,G,Q}{,T}", c.unless_off(c.DIFFERENTIAL, "ETAP")),
    ("T51{P,G,Q}R", c.free("the reset of a time-overcurrent element")),
    ("T5{0,1}{P,G,Q}TC", c.SETTABLE),
)


def _zone(n: int, if_absent: bool | None) -> ZoneNames:
    """Zones 1 and 2 always look forward."""
    direction = f"DIR{n}" if n > 2 else ""
    return ZoneNames(n, count("E21P", n, 4, if_absent), f"Z{n}P", f"50PP{n}", direction)


@cache
def _table(model: str) -> Family:
    # The SEL-311A has so few elements that it turns them off by their pickups alone.
    if_absent = True if model == "311A" else None
    zones = tuple(_zone(n, if_absent) for n in range(1, 5))
    differential_bits = _DIFFERENTIAL_BITS if model == "311L" else ()
    return series.SHARED._replace(
        bits=Catalogue(*_BITS, *differential_bits, *series.SERIES_BITS),
        overcurrent=Overcurrent(
            curves=c.CURVES,
            stages=(*line.levels(4, if_absent=if_absent), c.inverse("51P", yes("E51P", if_absent=if_absent))),
            detectors=(
                *series.DETECTORS,
                line.swing_detector("50ABCP"),
                *(StageNames(f"50PP{n}", f"50PP{n}", phase_to_phase=True) for n in range(1, 5)),
            ),
        ),
        line_ohms="Z1MAG",
        distance=Distance(zones, "EADVS", range(2, 5), extension=("EZ1EXT", "EZ1EXTP")),
        swing=line.swing(6, 5),
        sotf=series.SOTF._replace(enables=yes("ESOTF", if_absent=if_absent)),
        scheme=series.scheme("M3P"),
        excluded=(*line.UNBALANCE_EXCLUDED, ExcludedFunction("ETAP", "tapped-load overcurrent", c.DIFFERENTIAL_REASON)),
        unsupported_values={"APP": ("221", "2PG")},
        factory_values={"CTR": 200, "PTR": 2000, "Z1MAG": 7.8, "Z1ANG": 84, "Z1P": 6.24, "Z2P": 9.36},
    )


def family(model: str, names: Container[str]) -> Family:
    return _table(model)
