"""SEL-487E."""

from ..catalogue import Catalogue
from ..family import (
    BitKind,
    Breaker,
    BreakerFailure,
    CurrentInput,
    Dialect,
    Distance,
    Enable,
    ExcludedFunction,
    Family,
    Inputs,
    LoadAreas,
    Overcurrent,
    Reclose,
    StageNames,
    Swing,
    SwingZone,
    Switchgear,
    SwitchOnToFault,
    TripEquation,
    VoltageInput,
    ZoneNames,
)
from . import common as c
from . import metering_400 as metering
from . import sel_400 as series
from .common import Bits, bit, count, like, listed, yes

_SINGLE = "STUWXY"
_COMBINED = {"1": "ST", "2": "TU", "3": "UW", "4": "WX"}
"""Settings and word bits number the sums of two terminals; lists and analog quantities spell them."""
_ALL = " ".join((*_SINGLE, *_COMBINED, *_COMBINED.values()))
_M = "{S,T,U,W,X,Y}"
_LEVELS = "{S,T,U,W,X,Y,1-4}"
_LINE = yes("ELINE", "1", "2", "L1")


def _input_name(mark: str) -> str:
    return _COMBINED.get(mark, mark)


def _levels(mark: str) -> list[StageNames]:
    input_name = _input_name(mark)
    enables = (*listed("E50", f"{mark} {input_name}", _ALL), *listed(f"E50{mark}", "P", "Q G"))
    return [
        StageNames(
            f"50{mark}P{n}", f"50{mark}P{n}P", enables, f"67{mark}P{n}TC", input_name, supervised_key=f"67{mark}P{n}"
        )
        for n in (1, 2, 3)
    ]


def _failure(input_name: str) -> tuple[Enable, ...]:
    return listed("EBFL", input_name, _ALL)


def _zone_enables(enable: str, n: int) -> tuple[Enable, ...]:
    return (*_LINE, *count(enable, n, 4, False))


_ZONES = tuple(
    zone
    for n in range(1, 5)
    for zone in (
        ZoneNames(n, _zone_enables("E21MPL1", n), f"Z{n}MPL1", f"Z50P{n}L1", f"DIR{n}L1", f"Z{n}MPTC1"),
        ZoneNames(n, _zone_enables("E21XPL1", n), f"XP{n}L1", f"Z50P{n}L1", f"DIR{n}L1", f"Z{n}XPTC1", f"RP{n}L1"),
    )
)

_LINE_BITS: Bits = (
    ("Z{1-4}PL1 Z{1-4}L1", like(BitKind.ZONE, "{0}", "mho", "quad")),
    ("M{1-4}PL1 Z{1-4}MPL1", like(BitKind.ZONE, "{0}", "mho")),
    ("Z{1-4}XPL1", like(BitKind.ZONE, "{0}", "quad")),
    ("M{AB,BC,CA}{1-4}L1", like(BitKind.ZONE, "{1}", "mho")),
    ("X{AB,BC,CA}{1-4}L1", like(BitKind.ZONE, "{1}", "quad")),
    ("Z{1-4}{,P}TL1 Z{1-4}{,P}L1T", like(BitKind.DELAYED, "Z{0}PL1", "Z{0}DL1")),
    ("Z{1-4}{,M,X}G{,T}L1 {M,X}{A,B,C}G{1-4}L1", c.GROUND),
    ("ZLOADL1", bit(BitKind.ANY_OF, "ZLOUTL1", "ZLINL1")),
    ("ZLOUTL1", bit(BitKind.LOAD_AREA, "F")),
    ("ZLINL1", bit(BitKind.LOAD_AREA, "R")),
    ("OSB{,1,2,3,4}L1", bit(BitKind.SWING, "blocks")),
    ("SOTFEL1 SOTFE1", bit(BitKind.SOTF_WINDOW)),
    ("SOTFTL1 SOTFT1", c.TRIPPED),
    ("3POL1", c.OPEN),
    ("H{2,5}BKL1", c.HARMONIC),
)

_BITS: Bits = (
    (f"50{_LEVELS}P{{1-3}}", like(BitKind.UNSUPERVISED_STAGE, "50{0}P{1}")),
    (f"67{_LEVELS}P{{1-3}}", like(BitKind.STAGE, "50{0}P{1}")),
    (f"67{_LEVELS}P{{1-3}}T", like(BitKind.DELAYED, "67{0}P{1}", "67{0}P{1}D")),
    (f"{_LEVELS}{{F,R}}32P", lambda m, way: bit(BitKind.DIRECTION, way, _input_name(m), f"Z1ANG{m}")),
    (f"{{50,67}}{_LEVELS}Q{{1-3}}{{,T}} {_LEVELS}{{F,R}}32Q 46{_M}{{,P,T}}", c.NEGATIVE),
    (
        f"{{50,67}}{_LEVELS}G{{1-3}}{{,T}} {_LEVELS}{{F,R}}32G REF{{F,R,50T,51T,501,511}}{{1-3}} REF{{50,51}}{{1-3}}",
        c.GROUND,
    ),
    ("87{R,U}{,A,B,C}{,2} 87{Q,PQ,QB,T,TM,TS,TB,WB,BPH} 87{A,B,C}{HB,HR} 87AD CON CON{A,B,C}", c.DIFFERENTIAL),
    ("87{A,B,C,X}BK{2,5} 87{A,B,C}P5 TH5 TH5T", c.HARMONIC),
    *metering.TRANSFORMER_BITS,
    (
        "{TO,HS}{1,2} {TO,HS}{1-3}_{1,2} FAA{1,2} FAA{1-3}_{1,2} RLL TLL CSE CSE_{1-3}",
        bit(BitKind.THERMAL, "a thermal model"),
    ),
    ("24{D1,D1T,D2,D2T,D2R,U1,U1T,U1R,U2,U2T,U2R,TC}", c.unless_off(c.free("an overexcitation element"), "E24")),
    (f"TRIP{_M} TRPXFMR TRXFMR TR{_M}", c.TRIPPED),
    ("LOP{V,Z}", c.POTENTIAL_LOST),
    (f"52CL{_M}", like(BitKind.POSITION, "{0}", "closed")),
    (f"52A_{_M}", like(BitKind.POSITION, "{0}", "a")),
    (f"CLS{_M}", like(BitKind.CLOSE, "{0}")),
    (f"OPH{{,A,B,C}}{_M}", like(BitKind.OPEN_PHASE, "{1}")),
    (f"{{BFI,ATBFI}}{_M}", like(BitKind.INITIATION, "{0}{1}")),
    (f"{{FBF,RT,BFIT,ATBFT,EXBF,EBFIT,INBF}}{_M}", c.BREAKER_FAILURE),
    (f"50F{_M}", like(BitKind.STAGE, "50F{0}")),
    (f"I{{A,B,C}}{_M}BF", like(BitKind.STAGE, "50F{1}")),
    (f"{{OC,CC,CF}}{_M}", c.COMMAND),
    (f"{{CL,ULCL,ULTR,BSYNBK}}{_M} ULTXFMR", c.SETTABLE),
    (f"79{{RS,CY}}{_M} BK{_M}{{RS,CL}}", c.unless_off(c.RECLOSER, "E79")),
    (f"79LO{_M} BK{_M}LO", c.RECLOSER),
    (f"25{{A1,A2,W1,W2,EN}}BK{_M} SF{{,Z}}BK{_M} 59V{{S,P}}{_M} {{FAST,SLOW}}{_M}", c.unless_off(c.SYNCHRONISM, "E25")),
    (
        f"52AL{_M} B{_M}{{BCWAL,BITAL,ESOAL,MSOAL,KAIAL,MRTAL}} TFLTAL{{A,B,C}} ETHRFLT VPOL{{V,Z}} VALARM{{V,Z}}",
        c.STATUS,
    ),
    *series.selectable_bits(20),
    *_LINE_BITS,
    *series.SERIES_BITS,
    *c.COMMON_BITS,
)

FAMILY = Family(
    bits=Catalogue(*_BITS),
    dialect=Dialect(keywords=True, free_form=True),
    inputs=Inputs(
        currents={
            **{m: CurrentInput(f"CTR{m}", f"VTERM{m}", f"CTCON{m}", f"VREF{m}") for m in _SINGLE},
            **{pair: CurrentInput(voltage_input=f"VREF{pair[0]}", members=(*pair,)) for pair in _COMBINED.values()},
        },
        voltages={pt: VoltageInput(f"PTR{pt}", f"VNOM{pt}") for pt in "VZ"},
        analogs=metering.TRANSFORMER_ANALOGS,
        impedance_input="LINEIL1",
    ),
    trips=(TripEquation("TRXFMR"), *(TripEquation(f"TR{m}", listed("ECTTERM", m, _ALL)) for m in _SINGLE)),
    overcurrent=Overcurrent(
        curves=series.CURVES_400,
        stages=(*(stage for mark in (*_SINGLE, *_COMBINED) for stage in _levels(mark)), *series.selectable_stages(20)),
        detectors=tuple(StageNames(f"50F{m}", f"50FPU{m}", _failure(m), input_name=m) for m in _SINGLE),
    ),
    switchgear=Switchgear(
        breakers=tuple(
            Breaker(m, (f"52A_{m}",), "", f"CL{m}", m, listed("ECTTERM", m, _ALL), listed("BK_SEL", m, _ALL))
            for m in _SINGLE
        ),
        failures=(
            *(
                BreakerFailure("{BFI,ATBFI}" + m, _failure(m), f"BFPU{m}", f"50F{m}", f"RT{m}", f"RTPU{m}")
                for m in _SINGLE
            ),
            *(BreakerFailure(f"EXBF{m}", _failure(m), f"EBFPU{m}") for m in _SINGLE),
        ),
        disconnects=series.DISCONNECTS,
        class_of_disconnects="B",
        recloses=tuple(Reclose(f"79OI1{m}", listed("E79", m, _ALL)) for m in _SINGLE),
    ),
    line_ohms="Z1MAGL1",
    line_angle="Z1ANGL1",
    distance=Distance(_ZONES, "EADVSL1", tilt="TANGPL1", blocked_by_load=False),
    load=LoadAreas((*_LINE, *yes("ELOADL1")), "L1"),
    swing=Swing(
        (*_LINE, *yes("EOOSL1")),
        SwingZone("R1ROL1", "X1TOL1", "R1LOL1", "X1BOL1"),
        SwingZone("R1RIL1", "X1TIL1", "R1LIL1", "X1BIL1"),
        advanced="EADVSL1",
        latch="OSBLTL1",
        suffix="L1",
    ),
    sotf=SwitchOnToFault((*_LINE, *yes("ESOTFL1")), "TRSOTF1", ("52ENDL1", "CLENDL1"), "", "EVRSL1", "VRSPUL1"),
    excluded=(
        ExcludedFunction("E87 E87Z2", "transformer differential", c.DIFFERENTIAL_REASON),
        ExcludedFunction("EREF", "restricted earth fault", c.GROUND_REASON),
        ExcludedFunction("E46", "current unbalance", c.NEGATIVE_REASON),
        ExcludedFunction("EBFL", "breaker failure", c.BREAKER_FAILURE_REASON),
    ),
    factory_values={"CTRS": 100, "CTRT": 100, "VTERMS": 275, "VTERMT": 275},
    transformer=True,
)
