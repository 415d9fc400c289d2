"""Analog quantities, and the power and demand elements, of the 400 series."""

from functools import partial

from relaylint.model.power import ROOT3

from ..catalogue import Catalogue, Entry
from ..family import Bit, BitKind
from ..quantities import Analog, MeasuredQuantity, angle, power
from .common import DEMAND_BITS, HARMLESS, Bits, bit, count, like

UNBALANCED = Analog(MeasuredQuantity.UNBALANCE)
OTHER_LOAD = Analog(MeasuredQuantity.OTHER_LOAD)
_SUMS = "{S,T,U,W,X,Y,ST,TU,UW,WX}"
SERIES_ANALOGS: tuple[Entry[Analog], ...] = (
    ("FREQ FREQP FREQPM DFDT DFDTP DC{1,2} DC{1,2}{PO,NE,RI,MIN,MAX} VDC RTD{01-12} RTS{01-12}TV ACTGRP", HARMLESS),
    ("RA{001-256} RAO{01-64} MB{1-7}{A,B} TODMS THR TMIN TSEC TMSEC DDOW DDOM DDOY DMON DYEAR RLYTEMP", HARMLESS),
    ("{P,A}CT{01-48}{PU,DO} {P,A}ST{01-48}PT {P,A}CN{01-32}PV CTR{S,T,U,W,X,Y} PTR{V,Y,Z} VNOM{V,Y,Z}", HARMLESS),
)

_CURRENT, _VOLTAGE = MeasuredQuantity.CURRENT, MeasuredQuantity.VOLTAGE
# Instantaneous quantities (FIM) are secondary; averaged ones are primary amperes and kilovolts.
LINE_ANALOGS = Catalogue[Analog](
    ("LI{A,B,C,1}FIM LIMAXM I{A,B,C,1,MAX}L I{A,B,C,MAX}LR", Analog(_CURRENT, secondary=True)),
    ("LI{A,B,C}FM LI{A,B,C}RMS LI1M", Analog(_CURRENT)),
    ("B{1,2}I{A,B,C,1}FIM B{1,2}IMAXM", lambda n, *_: Analog(_CURRENT, f"BK{n}", secondary=True)),
    ("I{A,B,C,1,MAX}{1,2}{,R}", lambda _, n, rms: Analog(_CURRENT, f"BK{n}", secondary=True)),
    ("B{1,2}I{A,B,C}{FM,RMS} B{1,2}I1M", lambda n, *_: Analog(_CURRENT, f"BK{n}")),
    ("I{A,B,C}{W,X}M", lambda _, name: Analog(_CURRENT, f"I{name}", secondary=True)),
    ("I{A,B,C}{W,X}FM", lambda _, name: Analog(_CURRENT, f"I{name}")),
    ("V{A,B,C,1}FIM V{A,B,C}YM VN{MIN,MAX}F", Analog(_VOLTAGE, secondary=True, scale=ROOT3)),
    ("V{AB,BC,CA}FIM VP{MIN,MAX}F", Analog(_VOLTAGE, secondary=True)),
    ("V{A,B,C}{FM,RMS} V1M", Analog(_VOLTAGE, scale=1000 * ROOT3)),
    ("V{AB,BC,CA}{FM,RMS}", Analog(_VOLTAGE, scale=1000)),
    (
        "L{3I2,IG}{FIM,M} B{1,2}{3I2,IG}{FIM,M} 3I{0,2}{L,1,2} 3V{0,2}{FIM,M} 87I{A,B,C,Q,G}DM {IG,3I2}{D,PKD}",
        UNBALANCED,
    ),
    ("{P,Q,S,U}{A,B,C}{,_F}", lambda kind, phase, _: power(kind, 1e6, phase)),
    ("3{P,Q,S,U}{,_F}", lambda kind, _: power(kind, 1e6)),
    ("3{P,Q}LF", lambda kind: power(kind, 1)),
    ("{P,Q,U}{A,B,C}{D,PKD}", lambda kind, phase, _: power(kind, 1e6, phase, demand=True)),
    ("3{P,Q,U}{D,PKD}", lambda kind, _: power(kind, 1e6, demand=True)),
    ("I{A,B,C}{D,PKD}", Analog(_CURRENT, demand=True)),
    ("{,D}PF{A,B,C} 3{,D}PF", Analog(MeasuredQuantity.POWER_FACTOR)),
    ("Z1FM", Analog(MeasuredQuantity.IMPEDANCE, secondary=True)),
    ("Z1FA", Analog(MeasuredQuantity.LOAD_ANGLE)),
    ("LI{A,B,C,1}FIA LI{A,B,C}FA LI{1}A", partial(angle, MeasuredQuantity.CURRENT_ANGLE)),
    ("V{A,B,C,1}FIA V{A,B,C,AB,BC,CA}FA V{1}A", partial(angle, MeasuredQuantity.VOLTAGE_ANGLE)),
    ("LI{A,B,C,1}FI{R,I} B{1,2}I{A,B,C}FA 87I{A,B,C,1}{L,R1,R2,R3}M M{AB,BC,CA}", OTHER_LOAD),
    ("V{A,B,C}ZM VPM NVS{1,2}M ANG{1,2}DIF SLIP{1,2} FL{DIST,OC} B{1,2}BCW{A,B,C}", HARMLESS),
    *SERIES_ANALOGS,
)

# A final C marks the averaged quantities, which are primary amperes and kilovolts.
TRANSFORMER_ANALOGS = Catalogue[Analog](
    (
        f"I{{A,B,C}}{_SUMS}{{FM,RMS}} I{{1}}{_SUMS}M I{{MAX,MIN}}{_SUMS}{{F,R}}",
        lambda _, m, *rest: Analog(_CURRENT, m, True),
    ),
    (f"I{{A,B,C}}{_SUMS}{{FMC,RC}} I{{1}}{_SUMS}MC", lambda _, m, *rest: Analog(_CURRENT, m)),
    ("V{A,B,C}{V,Z}{FM,RMS} V{1}{V,Z}M V{NMIN,NMAX}{V,Z}{F,R}", lambda _, pt, *rest: Analog(_VOLTAGE, pt, True, ROOT3)),
    ("V{AB,BC,CA}{V,Z}{FM,RMS} V{PMIN,PMAX}{V,Z}{F,R}", lambda _, pt, *rest: Analog(_VOLTAGE, pt, True)),
    ("V{A,B,C}{V,Z}{FMC,RC} V{1}{V,Z}MC", lambda _, pt, *rest: Analog(_VOLTAGE, pt, scale=1000 * ROOT3)),
    ("V{AB,BC,CA}{V,Z}{FMC,RC}", lambda _, pt, *rest: Analog(_VOLTAGE, pt, scale=1000)),
    (f"3I{{0,2}}{_SUMS}M{{,C}} 3V{{0,2}}{{V,Z}}M{{,C}} IY{{1-3}}FM{{,C}} IOP{{A,B,C}}{{,R}}", UNBALANCED),
    (f"{{P,Q,S}}{{A,B,C}}{_SUMS}F{{,C}}", lambda kind, phase, m, c: power(kind, 1e6 if c else 1, phase, m)),
    (f"3{{P,Q,S}}{_SUMS}F{{,C}}", lambda kind, m, c: power(kind, 1e6 if c else 1, source=m)),
    (f"I{{A,B,C,MX}}{_SUMS}RS", lambda _, m: Analog(_CURRENT, m, True)),
    ("IRT{A,B,C} DM{01-10}", OTHER_LOAD),
    *SERIES_ANALOGS,
)

HIGH_SPEED_BITS: Bits = (
    ("50HS{,A,B,C,P}", bit(BitKind.UNMODELLED, "a high-speed overcurrent element", "50HSP")),
    ("50HS{AB,BC,CA,PP}", bit(BitKind.UNMODELLED, "a high-speed overcurrent element", "50HSPP")),
)


def _power_bits(enable: str, most: int) -> Bits:
    def pickup(way: str, n: str) -> Bit:
        return bit(BitKind.SELECTABLE_POWER, f"32{way}P", n, enables=count(enable, n, most))

    def timed(way: str, n: str) -> Bit:
        return bit(BitKind.DELAYED, f"32{way}P{n}", f"32{way}PD{n}", enables=count(enable, n, most))

    return ((f"32{{O,U}}P{{01-{most:02}}}", pickup), (f"32{{O,U}}PT{{01-{most:02}}}", timed))


def _demand(n: str) -> Bit:
    return bit(BitKind.DEMAND, f"DMPU{n}", f"DMTC{n}", f"DMTY{n}", f"DMOQ{n}", enables=count("EDEM", n, 10))


LINE_BITS: Bits = (*DEMAND_BITS, *_power_bits("E32P", 4), ("{LG,LD}_DPF{A,B,C,3}", like(BitKind.LAGGING, "{0}")))
TRANSFORMER_BITS: Bits = (*_power_bits("E32", 10), ("DMP{01-10}", _demand))
