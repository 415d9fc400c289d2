"""SEL-700G0, 700G1, 700GT and 700GW. Side X is the generator's, and side Y the intertie's or the second feeder's."""

from collections.abc import Container
from functools import cache

from relaylint.model.exclusions import ExclusionKind
from relaylint.model.power import ROOT3

from ..catalogue import Catalogue
from ..family import (
    Bit,
    BitKind,
    Breaker,
    CurrentInput,
    Dialect,
    Enable,
    ExcludedFunction,
    Family,
    Inputs,
    LoadAreas,
    Overcurrent,
    StageNames,
    TripEquation,
    VoltageInput,
)
from ..quantities import Analog, MeasuredQuantity, power
from . import common as c
from . import sel_700 as series
from .common import Bits, bit, count, like, yes

_BACKUP_CHOICES = frozenset({"N", "DC", "V", "C", "DC_V", "DC_C"})


def _backup(*on: str) -> tuple[Enable]:
    return (Enable("EBUP", frozenset(on), _BACKUP_CHOICES - {*on}, if_absent=False),)


def _backup_stage(kind: str) -> StageNames:
    return c.inverse(f"51{kind}", _backup(kind, f"DC_{kind}"), "X")


_DISTANCE, _FIELD = _backup("DC", "DC_V", "DC_C"), yes("E40")
_OUT_OF_STEP = yes("E78", "1B", "2B")


def _power(side: str, n: str, ending: str) -> Bit:
    delay, enables = f"PWR{side}{n}D" if ending == "T" else "", count(f"EPWR{side}", n, 4)
    return bit(BitKind.TYPED_POWER, f"3PWR{side}{n}", f"PWR{side}{n}T", delay, side, enables=enables)


def _demand(side: str) -> Bit:
    return bit(BitKind.DEMAND, f"PHDEMP{side}", "DMTC", "EDEM", side, enables=yes("EDEM", "THM", "ROL"))


_STAGES = (
    *(series.instantaneous(f"50P{side}{n}", side) for side in "XY" for n in (1, 2, 3)),
    *(c.inverse(f"51P{side}", input_name=side) for side in "XY"),
    _backup_stage("V")._replace(restraint_floor=0.125),
    _backup_stage("C"),
)
_BITS: Bits = (
    *series.stage_bits(_STAGES),
    ("50P{X,Y}3{A,B,C}{P,T}", like(BitKind.ANY_OF, "50P{0}3{2}")),
    ("67PY{1,2}P", like(BitKind.DIRECTED, "50PY{0}P", "DIR{0}Y")),
    ("67PY{1,2}T", like(BitKind.DELAYED, "67PY{0}P", "50PY{0}D")),
    ("51{V,C}", like(BitKind.STAGE, "51{0}")),
    ("21C{1,2}P", lambda n: bit(BitKind.BACKUP_ZONE, n, "X", enables=_DISTANCE)),
    ("21C{1,2}T", lambda n: bit(BitKind.DELAYED, f"21C{n}P", f"Z{n}CD", enables=_DISTANCE)),
    ("40Z{1,2}", lambda n: bit(BitKind.FIELD_ZONE, n, "X", enables=_FIELD)),
    ("40Z{1,2}T", lambda n: bit(BitKind.DELAYED, f"40Z{n}", f"40Z{n}D", enables=_FIELD)),
    ("OOS", bit(BitKind.SLIP_ZONE, "X", enables=_OUT_OF_STEP)),
    ("OOST", bit(BitKind.DELAYED, "OOS", "78TD", enables=_OUT_OF_STEP)),
    ("SWING 78{R1,R2,Z1}", bit(BitKind.UNMODELLED, "a part of the out-of-step element", enables=_OUT_OF_STEP)),
    ("INAD INADT", c.never("it is armed only while the generator is de-energized")),
    ("49{A,T}", bit(BitKind.THERMAL, "a thermal model", enables=yes("E49T"))),
    ("ZLOADX", bit(BitKind.GENERATOR_LOAD, "X", enables=yes("ELOADX"))),
    ("ZLOADY", bit(BitKind.ANY_OF, "ZLOUTY", "ZLINY")),
    ("ZLOUTY", bit(BitKind.LOAD_AREA, "F")),
    ("ZLINY", bit(BitKind.LOAD_AREA, "R")),
    ("3PWR{X,Y}{1-4}{P,T}", _power),
    ("PHDEM{X,Y}", _demand),
    ("50L{X,Y}", like(BitKind.STAGE, "50L{0}")),
    ("27P{X,Y}{1,2}", like(BitKind.UNDERVOLTAGE, "27P{0}{1}P", "phase", "{0}")),
    ("59P{X,Y}{1,2}", like(BitKind.OVERVOLTAGE, "59P{0}{1}P", "phase", "{0}")),
    ("27PP{X,Y}{1,2}", like(BitKind.UNDERVOLTAGE, "27PP{0}{1}P", "line", "{0}")),
    ("59PP{X,Y}{1,2}", like(BitKind.OVERVOLTAGE, "59PP{0}{1}P", "line", "{0}")),
    ("{27,59}{P,PP}{X,Y}{1,2}T", like(BitKind.DELAYED, "{0}{1}{2}{3}", "{0}{1}{2}{3}D")),
    ("{27,59}V1X{1-6}{,T}", lambda kind, *_: c.unless_off(c.free("a voltage element"), f"E{kind}V1X")),
    ("{50,67}G{X,Y}{1,2}{P,T} {50,67}N{1,2}{P,T} 51{GX,GY,N}{P,T} GNDEM{X,Y} REF1{F,R,P} 64G{1,2}{,T}", c.GROUND),
    ("{50,67}Q{X,Y}{1,2}{P,T} 51Q{X,Y}{P,T} 46Q{1,2}{,T} 3I2DEM{X,Y}", c.NEGATIVE),
    ("59{G,Q}{X,Y}{1,2}{,T}", c.UNBALANCE),
    ("87{R,U}{,1,2,3} 87N{1,2}{,T}", c.DIFFERENTIAL),
    ("64F{1,2}{,T}", c.never("it needs a ground fault in the field winding", ExclusionKind.GROUND)),
    ("LOP{X,Y}", c.POTENTIAL_LOST),
    ("81{,R}{X,Y}{1-6}T 81{,R}{X,Y}T", lambda rate, side, *_: c.unless_off(c.FREQUENCY, f"E81{rate}{side}")),
    ("81T 81RT BNDA BNDT BND{1-6}{A,T} 78VSO FREQTRK{X,Y}", c.FREQUENCY),
    ("N64G T64G REF1{E,BYP} 50NREF1 50GREF1 DIR{G,N}{F,R}{,X,Y}", c.GROUND),
    ("87{AP,AT,HB,HR} 87{BL,HR}{,1,2,3}", c.DIFFERENTIAL),
    ("2_4HB{L,1,2,3} 5HB{L,1,2,3} TH5 TH5T", c.HARMONIC),
    ("64FFLT 46Q2R 24{C2R,CR,D1R} GSRTRG FR{AISE,LOWER} V{RAISE,LOWER} {F,V}SYNC{ST,ACT,TO}", c.STATUS),
    ("25C 25A{X,Y}{1,2} 59V{P,S}{X,Y}", c.SYNCHRONISM),
    ("TRIP{X,Y,1-3} TR{X,Y,1-3}", c.TRIPPED),
    ("BFI{X,Y}", like(BitKind.INITIATION, "BFI{0}")),
    ("BFT{X,Y}", c.BREAKER_FAILURE),
    ("{OC,CC,CF}{X,Y}", c.COMMAND),
    ("{CL,ULCL,ULTR,LOPBLK}{X,Y} ULTR{1-3}", c.SETTABLE),
    ("51{GX,GY,QX,QY,N}R", c.STATUS),
    *series.SERIES_BITS,
)
_ANALOGS = Catalogue[Analog](
    ("I{A,B,C,1}{X,Y}_MAG", lambda _, side: Analog(MeasuredQuantity.CURRENT, side)),
    ("V{A,B,C,1}{X,Y}_MAG", lambda _, side: Analog(MeasuredQuantity.VOLTAGE, side, scale=ROOT3)),
    ("V{AB,BC,CA}{X,Y}_MAG", lambda _, side: Analog(MeasuredQuantity.VOLTAGE, side)),
    ("{P,Q,S}3{X,Y}", lambda kind, side: power(kind, 1e3, source=side)),
    ("FREQ{X,Y,S} RA{001-128}", c.HARMLESS),
)


@cache
def _table(breakers: str, has_generator: bool) -> Family:
    sides = "{" + ",".join(breakers) + "}"
    required_trips = f"{breakers}123" if has_generator else breakers
    return Family(
        bits=Catalogue(
            (f"52A{sides}", like(BitKind.POSITION, "{0}", "a")),
            (f"52B{sides}", like(BitKind.POSITION, "{0}", "b")),
            (f"3PO{sides}", like(BitKind.POSITION, "{0}", "open")),
            (f"CLOSE{sides}", like(BitKind.CLOSE, "{0}")),
            *_BITS,
        ),
        dialect=Dialect(keywords=True, in_cycles=False),
        inputs=Inputs(
            currents={side: CurrentInput(f"CTR{side}", f"VNOM_{side}", voltage_input=side) for side in "XY"},
            voltages={
                side: VoltageInput(f"PTR{side}", f"VNOM_{side}", primary_kv=True, connection=f"DELTAY_{side}")
                for side in "XY"
            },
            analogs=_ANALOGS,
            impedance_input="Y",
        ),
        trips=tuple(TripEquation(f"TR{name}") for name in required_trips),
        optional_trips=tuple(f"TR{name}" for name in "XY123" if name not in required_trips),
        overcurrent=Overcurrent(
            curves=c.CURVES,
            stages=_STAGES,
            detectors=tuple(StageNames(f"50L{side}", f"50L{side}P", input_name=side) for side in "XY"),
            directional=yes("EDIRY", "AUTO"),
        ),
        switchgear=series.switchgear(
            breakers=tuple(Breaker(side, (f"52A{side}",), f"52B{side}", f"CL{side}", side) for side in breakers),
            failure_marks="XY",
        ),
        line_angle="Z1ANGY",
        generator_zones=("21C1P", "21C2P", "40Z1", "40Z2") if has_generator else (),
        load=LoadAreas(yes("ELOADY"), "Y"),
        excluded=(
            ExcludedFunction("E87 E87N", "differential", c.DIFFERENTIAL_REASON),
            ExcludedFunction("50G{X,Y}{1,2}P 50N{1,2}P 51{GX,GY,N}P EREF E64G", "ground fault", c.GROUND_REASON),
            ExcludedFunction("50Q{X,Y}{1,2}P 51Q{X,Y}P E46", "negative-sequence overcurrent", c.NEGATIVE_REASON),
        ),
    )


def family(model: str, names: Container[str]) -> Family:
    """A model has a breaker on one side or on both. Each has several settings, so one lost line does not hide it."""
    breakers = ""
    for side in "XY":
        if any(name + side in names for name in ("TR", "52A", "CFD")):
            breakers += side
    return _table(breakers or "XY", "EBUP" in names)
