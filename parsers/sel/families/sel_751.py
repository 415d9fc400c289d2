"""SEL-751 and 751A."""

from functools import partial

from ..catalogue import Catalogue
from ..family import (
    BitKind,
    Breaker,
    CurrentInput,
    Dialect,
    ExcludedFunction,
    Family,
    Inputs,
    LoadAreas,
    Overcurrent,
    Reclose,
    StageNames,
    TripEquation,
    VoltageInput,
)
from ..quantities import Analog, MeasuredQuantity, angle
from . import common as c
from . import sel_700 as series
from .common import Bits, bit, like, yes

_DIRECTIONAL = yes("EDIR", "AUTO", "AUTO2")
_STAGES = (
    *(series.instantaneous(f"50P{n}") for n in range(1, 5)),
    *(c.inverse(f"51{name}") for name in ("A", "B", "C", "P1", "P2")),
)
_BITS: Bits = (
    *series.stage_bits(_STAGES),
    ("50{A,B,C}1P", bit(BitKind.ANY_OF, "50P1P")),
    ("67P{1-4}P", like(BitKind.DIRECTED, "50P{0}P", "DIR{0}")),
    ("67P{1-4}T", like(BitKind.DELAYED, "67P{0}P", "50P{0}D")),
    ("DIRPF FDIRP F32P", bit(BitKind.DIRECTION, "F", "", "Z1ANG")),
    ("DIRPR RDIRP R32P", bit(BitKind.DIRECTION, "R", "", "Z1ANG")),
    ("50{PAF,PDIR,BF}", like(BitKind.STAGE, "50{0}")),
    ("52A", bit(BitKind.POSITION, "1", "a")),
    ("52B", bit(BitKind.POSITION, "1", "b")),
    ("CLOSE", bit(BitKind.CLOSE, "1")),
    ("59VP", bit(BitKind.VOLTAGE_WINDOW, "25VLO", "25VHI", enables=yes("E25"))),
    ("TOL{1-8} 50NAF", c.never("it needs an arc flash")),
    ("{50,67}{G,N}{1-4}{P,T} 51{G,N}{1,2}{P,T} DIR{G,N}{F,R} {F,R}DIR{G,N,V,I,W,C} DIR{V,I,N}E", c.GROUND),
    ("{50,67}Q{1-4}{P,T} 51Q{P,T} DIRQ{F,R,E,GE} {F,R}DIRQ{,G}", c.NEGATIVE),
    ("HIF{1,2}_{A,B,C} HIA{1,2}_{A,B,C} BC{D,FLT} 46BC", c.UNBALANCE),
    ("LZ{FWD,REV} NS{A,B,C}", c.GROUND),
    ("LR{A,B,C,3}", c.any_load("load reduction detector", enables=yes("EHIF"))),
    ("{I,N}TUNE_{A,B,C}", c.STATUS),
    ("HBL{2,5}{,A,B,C}T", c.HARMONIC),
    ("55{A,T}", like(BitKind.POWER_FACTOR, "55LG{0}P", "55LD{0}P", "55{0}D")),
    ("PHDEM", bit(BitKind.DEMAND, "PHDEMP", "DMTC", "EDEM", "", enables=yes("EDEM", "THM", "ROL"))),
    ("THRL{A,T}{1-3} THOVL{1-3}", bit(BitKind.THERMAL, "a thermal model", enables=yes("E49IEC", "1", "2", "3"))),
    ("78VSO 78VSBL ORED81T ORED81RT", c.FREQUENCY),
    ("TR", c.TRIPPED),
    ("51{G1,G2,N1,N2,Q}R AFALARM AFS{1-8}{DIAG,EL} {P,G,N,Q}{1-4}DIR HIFMODE HIFER", c.STATUS),
    *series.SERIES_BITS,
)
_ANALOGS = Catalogue[Analog](
    ("I{A,B,C,1}_MAG I{A,B,C}RMS IAV", Analog(MeasuredQuantity.CURRENT)),
    ("I{A,B,C}{D,PD}", Analog(MeasuredQuantity.CURRENT, demand=True)),
    ("I{A,B,C,1}_ANG", partial(angle, MeasuredQuantity.CURRENT_ANGLE)),
    ("V{A,B,C,AB,BC,CA}_ANG", partial(angle, MeasuredQuantity.VOLTAGE_ANGLE)),
    *series.SERIES_ANALOGS,
)

FAMILY = Family(
    bits=Catalogue(*_BITS),
    dialect=Dialect(keywords=True, in_cycles=False),
    inputs=Inputs(
        currents={"I": CurrentInput("CTR")},
        voltages={"V": VoltageInput("PTR", "VNOM", connection="DELTA_Y")},
        analogs=_ANALOGS,
    ),
    trips=(TripEquation("TR"),),
    overcurrent=Overcurrent(
        curves=c.CURVES,
        stages=_STAGES,
        detectors=(
            StageNames("50PAF", "50PAFP"),
            StageNames("50BF", "50BFP"),
            StageNames("50PDIR", "50PDIRP", _DIRECTIONAL, phase_to_phase=True),
        ),
        directional=_DIRECTIONAL,
        directional_detector="50PDIRP",
    ),
    switchgear=series.switchgear((Breaker("1", ("52A",), "52B", "CL"),), failure_marks=[""])._replace(
        recloses=(Reclose("79OI1", c.count("E79", 1, 4)),),
    ),
    line_angle="Z1ANG",
    load=LoadAreas(yes("ELOAD")),
    excluded=(
        ExcludedFunction("50{G,N}{1-4}P 51{G,N}{1,2}P", "ground overcurrent", c.GROUND_REASON),
        ExcludedFunction("50Q{1-4}P 51QP", "negative-sequence overcurrent", c.NEGATIVE_REASON),
    ),
    factory_values={"CTR": 120, "PTR": 180, "50P1P": 10, "51P1P": 6},
)
