"""SEL-387, 387A and 387E."""

from collections.abc import Iterator

from ..catalogue import Catalogue
from ..family import (
    BitKind,
    Breaker,
    CurrentInput,
    Dialect,
    ExcludedFunction,
    Family,
    Inputs,
    Overcurrent,
    StageNames,
    Switchgear,
    TripEquation,
)
from . import common as c
from .common import Bits, bit, like, yes

_WINDINGS = "1234"
_COMBINED = yes("EOCC", "1", "2", "3")


def _winding_stages() -> Iterator[StageNames]:
    """Each winding's stages. Only the first two levels have a torque control."""
    for winding in _WINDINGS:
        enables = yes(f"EOC{winding}")
        for level in range(1, 5):
            title = f"50P{winding}{level}"
            yield StageNames(title, f"{title}P", enables, f"{title}TC" if level < 3 else "", winding)
        yield c.inverse(f"51P{winding}", enables, winding)


def _in_set(kind: BitKind, *templates: str) -> c.Template:
    """A bit of one of the three sets of variables, each of which has an enable."""
    return lambda number, *rest: like(kind, *templates, enables=yes(f"ESLS{number}", if_absent=True))(number, *rest)


_BITS: Bits = (
    ("50P{1-4}{1-4}", like(BitKind.STAGE, "50P{0}{1}")),
    ("50{A,B,C}{1-4}{3,4}", like(BitKind.STAGE, "50P{1}{2}")),
    ("50P{1-4}1T", like(BitKind.DELAYED, "50P{0}1", "50P{0}1D")),
    ("51P{1-4,C1,C2}", like(BitKind.STAGE, "51P{0}")),
    ("51P{1-4,C1,C2}T", like(BitKind.INVERSE, "51P{0}")),
    ("S{1-3}V{1-8}", _in_set(BitKind.EQUATION, "S{0}V{1}")),
    ("S{1-3}V{1-8}T", _in_set(BitKind.DELAYED, "S{0}V{1}", "S{0}V{1}PU", "S{0}V{1}DO")),
    ("S{1-3}LT{1-8}", _in_set(BitKind.LATCH, "S{0}SLT{1}", "S{0}RLT{1}")),
    ("PDEM{1-4}", lambda w: bit(BitKind.DEMAND, f"PDEM{w}P", f"DATC{w}", "", w, enables=yes(f"EOC{w}"))),
    ("PWR{A,B,C}{1-4} 3PWR{1-4}", bit(BitKind.UNMODELLED, "a power element")),
    ("TO{1,2} HS{1,2} FAA{1,2} RLL TLL CSE{,1,2,3}", bit(BitKind.THERMAL, "a thermal model")),
    (
        "87{R,U}{,1,2,3} 87O{1-3} 87BL{,1,2,3} {2,4,5}HB{,1,2,3} {2,4}HBL DCBL{,1,2,3} 87AP 87AT TH5 TH5T",
        c.DIFFERENTIAL,
    ),
    ("50N{1-4}{1,2}{,T} 51N{1-4,C1,C2}{,T} 50NN{1-3}{1-4}{,T} 51NN{1-3}{,T} NDEM{1-4}", c.GROUND),
    ("REF{P,F,R}{,1,2} 32I{E,F,R}{,1,2} 50G{C,4}{,1,2} CTS{,1,2}", c.GROUND),
    ("50Q{1-4}{1,2}{,T} 51Q{1-4}{,T} QDEM{1-4}", c.NEGATIVE),
    ("59{G,Q}{,1,2}", c.UNBALANCE),
    ("{27,59}P{,P}{,1,2} {27,59}V1 24{D1,D1T,C2,C2T,CR}", c.free("a voltage element whose winding is not known")),
    ("TRIP{1-5} TRIPL", c.TRIPPED),
    ("52A{1-4}", like(BitKind.POSITION, "{0}", "a")),
    ("CLS{1-4}", like(BitKind.CLOSE, "{0}")),
    ("51P{1-4,C1,C2}R", like(BitKind.RESET, "51P{0}")),
    ("{OC,CC}{1-4} CF{1-4}T", c.COMMAND),
    ("51{N,Q}{1-4,C1,C2}R 51NN{1-3}R BCW{,A,B,C}{1-4} DC{1-4} NOTALM ISQTAL COMFLG{A,B} RTDIN{A,B}", c.STATUS),
    ("49{A,T}{01-12}{A,B}", c.TEMPERATURE),
    *c.COMMON_BITS,
)

FAMILY = Family(
    bits=Catalogue(*_BITS),
    dialect=Dialect(keywords=False),
    inputs=Inputs(
        currents={
            **{w: CurrentInput(f"CTR{w}", f"VWDG{w}", f"W{w}CT") for w in _WINDINGS},
            "12": CurrentInput(members=("1", "2")),
            "34": CurrentInput(members=("3", "4")),
        }
    ),
    trips=(TripEquation("TR1"),),
    overcurrent=Overcurrent(
        curves=c.CURVES,
        stages=(
            *_winding_stages(),
            c.inverse("51PC1", _COMBINED, "12")._replace(torque=""),
            c.inverse("51PC2", _COMBINED, "34")._replace(torque=""),
        ),
    ),
    switchgear=Switchgear(
        breakers=tuple(
            Breaker(w, (f"52A{w}",), "", f"CL{w}", w, yes(f"E87W{w}", "Y1", if_absent=True)) for w in _WINDINGS
        )
    ),
    optional_trips=("TR2", "TR3", "TR4", "TR5"),
    excluded=(
        ExcludedFunction("O87P", "transformer differential", c.DIFFERENTIAL_REASON),
        ExcludedFunction("50N{1-4}{1,2}P 51N{1-4}P", "ground overcurrent", c.GROUND_REASON),
        ExcludedFunction("50Q{1-4}{1,2}P 51Q{1-4}P", "negative-sequence overcurrent", c.NEGATIVE_REASON),
    ),
    factory_values={"CTR1": 120, "CTR2": 240, "VWDG1": 230, "VWDG2": 138, "51P1P": 4},
    transformer=True,
)
