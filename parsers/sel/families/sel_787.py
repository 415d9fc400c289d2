"""SEL-787, with two to four windings."""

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
    TripEquation,
    VoltageInput,
)
from ..quantities import Analog, MeasuredQuantity
from . import common as c
from . import sel_700 as series
from .common import Bits, bit, like, yes

_WINDINGS = "1234"
_STAGES = (
    *(series.instantaneous(f"50P{w}{n}", w) for w in _WINDINGS for n in range(1, 5)),
    *(series.instantaneous(f"50P3{n}{phase}", f"3{phase}") for n in (1, 2) for phase in "ABC"),
    *(c.inverse(f"51P{w}", input_name=w) for w in (*_WINDINGS, "3A", "3B", "3C")),
    *(c.inverse(f"51PC{pair}", input_name=pair) for pair in ("12", "34")),
)
_BITS: Bits = (
    *series.stage_bits(_STAGES),
    ("87{R,U}{,1,2,3} 87A{P,T} 87BL{,1,2,3} 87HB 87HR{,1,2,3} 2_4HB{L,1,2,3} 5HB{L,1,2,3} TH5 TH5T", c.DIFFERENTIAL),
    ("50G{1-4}{1,2}{P,T} 50N1{1,2}{P,T} 51G{1-4,C12,C34}{P,T} 51N1{P,T}", c.GROUND),
    ("REF{1,3A,3B}{F,R,P,E,EN} 50{N,G}REF{1,3A,3B}", c.GROUND),
    ("50Q{1-4}{1,2}{P,T} 51Q{1-4}{P,T}", c.NEGATIVE),
    ("TRIP{1-4,XFMR} TR{1-4,XFMR}", c.TRIPPED),
    ("52A{1-4}", like(BitKind.POSITION, "{0}", "a")),
    ("52B{1-4}", like(BitKind.POSITION, "{0}", "b")),
    ("CLOSE{1-4}", like(BitKind.CLOSE, "{0}")),
    ("{OC,CC,CF}{1-4}", c.COMMAND),
    ("{CL,ULCL,ULTRIP}{1-4} ULTRXFMR REF{1,3A,3B}BYP", c.SETTABLE),
    ("51{G,Q}{1-4}R 51GC{12,34}R 51N1R BCW{,A,B,C}{1-4} BKMON{1-4} TFLTAL{A,B,C} ETHRFLT", c.STATUS),
    ("PHDEM", bit(BitKind.DEMAND, "PHDEMP", "DMTC", "DEMTY", "EDEM", enables=yes("EDEM", "W1", "W2", "W3", "W4"))),
    *series.SERIES_BITS,
)
_ANALOGS = Catalogue[Analog](
    ("I{A,B,C,1}W{1-4}_MAG I{A,B,C}W{1-4}RMS I{AV,1}W{1-4}MAG", lambda _, w: Analog(MeasuredQuantity.CURRENT, w)),
    ("IGW{1-4}_MAG 3I2W{1-4}MAG IOP{1-3}", Analog(MeasuredQuantity.UNBALANCE)),
    ("IRT{1-3} I{A,B,C,G}W{1-4}_ANG", Analog(MeasuredQuantity.OTHER_LOAD)),
    *series.SERIES_ANALOGS,
)

FAMILY = Family(
    bits=Catalogue(*_BITS),
    dialect=Dialect(keywords=True, in_cycles=False),
    inputs=Inputs(
        currents={
            **{w: CurrentInput(f"CTR{w}", f"VWDG{w}", f"W{w}CT") for w in _WINDINGS},
            **{f"3{phase}": CurrentInput(f"CTR3{phase}", "VWDG3") for phase in "ABC"},
            "12": CurrentInput(members=("1", "2")),
            "34": CurrentInput(members=("3", "4")),
        },
        voltages={"V": VoltageInput("PTR", connection="DELTA_Y", winding="VIWDG")},
        analogs=_ANALOGS,
    ),
    trips=(TripEquation("TR1"), TripEquation("TR2"), TripEquation("TRXFMR")),
    overcurrent=Overcurrent(curves=c.CURVES, stages=_STAGES),
    switchgear=series.switchgear(
        breakers=tuple(
            Breaker(w, (f"52A{w}",), f"52B{w}", f"CL{w}", w, yes(f"E87W{w}", if_absent=True)) for w in _WINDINGS
        ),
        failure_marks="1234",
    ),
    optional_trips=("TR3", "TR4"),
    excluded=(
        ExcludedFunction("O87P", "transformer differential", c.DIFFERENTIAL_REASON),
        ExcludedFunction(
            "50G{1-4}{1,2}P 50N1{1,2}P 51G{1-4,C12,C34}P 51N1P REF{1,3A,3B}POL", "ground overcurrent", c.GROUND_REASON
        ),
        ExcludedFunction("50Q{1-4}{1,2}P 51Q{1-4}P", "negative-sequence overcurrent", c.NEGATIVE_REASON),
    ),
    factory_values={"CTR1": 100, "CTR2": 1000, "MVA": 50, "VWDG1": 138, "VWDG2": 13.8},
    transformer=True,
)
