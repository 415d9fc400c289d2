"""SEL-351, 351A and 351S."""

from collections.abc import Container
from functools import cache

from ..catalogue import Catalogue
from ..family import INSTANT_AMPS, Bit, BitKind, Family, Overcurrent, StageNames, amps
from . import common as c
from . import line_bits as line
from . import sel_300 as series
from .common import Bits, bit, count, like, yes

_DIRECTIONAL = yes("E32", "AUTO", "AUTO2")
_PHASE_TO_PHASE = tuple(
    StageNames(
        f"50PP{n}",
        f"50PP{n}P",
        count("E50P", n, 6),
        accepted=INSTANT_AMPS._replace(usual=amps(1, 170)),
        phase_to_phase=True,
    )
    for n in range(1, 5)
)


def _power(title: str, prefix: str, n: str) -> Bit:
    return bit(BitKind.TYPED_POWER, title + n, f"PWR{n}T", f"PWR{n}D", enables=c.power_count(prefix, n))


_BITS: Bits = (
    ("50{AB,BC,CA}{1-4}", like(BitKind.STAGE, "50PP{1}")),
    ("50{A,B,C}", like(BitKind.ANY_OF, "50{0}1", "50{0}2", "50{0}3", "50{0}4")),
    ("50P32", bit(BitKind.STAGE, "50P32")),
    ("67P2S", bit(BitKind.DELAYED, "67P2", "67P2SD")),
    ("27{A,B,C}{1,2}", series.under("27P{1}P")),
    ("59{A,B,C}{1,2}", series.over("59P{1}P")),
    ("3P27", bit(BitKind.ANY_OF, "27A1")),
    ("3P59", bit(BitKind.ANY_OF, "59A1")),
    ("27{AB,BC,CA}", series.under("27PP", "line")),
    ("59{AB,BC,CA}", series.over("59PP", "line")),
    ("27{AB,BC,CA}2", series.under("27PP2P", "line")),
    ("59{AB,BC,CA}2", series.over("59PP2P", "line")),
    ("PWR{A,B,C}{1-4}", lambda _, n: _power("PWR", "", n)),
    ("3PWR{1-4}", lambda n: _power("3PWR", "3P", n)),
    ("{SAG,SW,INT}{A,B,C,AB,BC,CA,3P}", c.unless_off(c.free("a voltage sag, swell or interruption"), "ESSI")),
    ("{P,N,G,Q}{1-4}DIR", c.STATUS),
    *line.level_bits(6),
    *line.pilot_bits("67P2", "67P3"),
    *series.SERIES_BITS,
)


@cache
def _table(numbered: bool) -> Family:
    # With E51P = 2 the SEL-351S has a second element, and the others have one for each phase.
    levels = {"51P1": 1, "51P2": 2} if numbered else {"51P": 1, "51A": 2, "51B": 2, "51C": 2}
    inverse = [c.inverse(title, count("E51P", n, 2), direction="DIR1") for title, n in levels.items()]
    return series.SHARED._replace(
        bits=Catalogue(*(entry for title in levels for entry in series.inverse_bits(title)), *_BITS),
        overcurrent=Overcurrent(
            curves=c.CURVES,
            stages=(*line.levels(6, directional=True), *_PHASE_TO_PHASE, *inverse),
            detectors=(*series.DETECTORS, StageNames("50P32", "50P32P", _DIRECTIONAL, phase_to_phase=True)),
            directional=_DIRECTIONAL,
            directional_detector="50P32P",
        ),
        sotf=series.SOTF,
        scheme=series.scheme("67P3"),
        factory_values={"CTR": 120, "PTR": 180, "Z1MAG": 2.14, "50P1P": 15, "51P1P": 6, "51PP": 6},
    )


def family(model: str, names: Container[str]) -> Family:
    return _table(model == "351S" or "51P1P" in names)
