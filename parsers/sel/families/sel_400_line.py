"""SEL-411L, 421 and 451."""

from collections.abc import Container
from functools import cache

from ..catalogue import Catalogue
from ..family import (
    BitKind,
    Breaker,
    BreakerFailure,
    Dialect,
    Distance,
    Enable,
    Family,
    Inputs,
    LoadAreas,
    Overcurrent,
    PilotScheme,
    Reclose,
    StageNames,
    StubBus,
    Switchgear,
    SwitchOnToFault,
    TripEquation,
    VoltageInput,
    ZoneNames,
)
from . import common as c
from . import line_bits as line
from . import metering_400 as metering
from . import sel_400 as series
from .common import Bits, bit, count, like, yes


def _failure(n: str, if_absent: bool | None = None) -> tuple[Enable, ...]:
    return yes(f"EBFL{n}", "1", "2", "Y1", "Y2", if_absent=if_absent)


def _synchronism(n: str) -> tuple[Enable, ...]:
    return yes(f"E25BK{n}", "Y1", "Y2")


_RECLOSER = yes("E79", "Y1")
_RECLOSES = (
    Reclose("SPOID", (*_RECLOSER, *count("NSPSHOT", 1, 2))),
    Reclose("3POID1", (*_RECLOSER, *count("N3PSHOT", 1, 4))),
    Reclose("3PFOID", (*_RECLOSER, *count("N3PSHOT", 1, 4)), "3PFARC"),
)
_BREAKERS = tuple(
    Breaker(n, (f"52AA{n}", f"52AB{n}", f"52AC{n}"), "", f"BK{n}MCL", f"BK{n}", count("NUMBK", n, 2), poles=f"BK{n}TYP")
    for n in "12"
)
_DETECTORS = tuple(
    stage
    for n in "12"
    for stage in (
        StageNames(f"50F{n}", f"50FP{n}", _failure(n), input_name=f"BK{n}"),
        StageNames(f"50LC{n}", f"50LP{n}", (*_failure(n), *yes(f"ELCBF{n}")), input_name=f"BK{n}"),
        StageNames(f"50FO{n}", f"50FO{n}", (*_failure(n), *yes(f"EFOBF{n}")), input_name=f"BK{n}"),
    )
)


def _failures(n: str) -> tuple[BreakerFailure, ...]:
    """The failure logic for faults, that for too little current to detect, and that for load current."""
    retrip_bits = "RT{,A,B,C,3P,S3P,SA,SB,SC}" + n
    return (
        BreakerFailure("BFI{3P,A,B,C}" + n, _failure(n), f"BFPU{n}", f"50FA{n}", retrip_bits, f"RTPU{n}"),
        BreakerFailure(f"BFIN{n}", (*_failure(n), *yes(f"ENCBF{n}")), f"NPU{n}"),
        BreakerFailure(f"BFILC{n}", (*_failure(n), *yes(f"ELCBF{n}")), f"LCPU{n}", f"50LCA{n}"),
    )


_SWITCHGEAR = Switchgear(
    breakers=_BREAKERS,
    failures=(*_failures("1"), *_failures("2")),
    disconnects=series.DISCONNECTS,
    class_of_disconnects="B",
    stub_bus=StubBus("ESTUB", yes("E87L")),
    recloses=_RECLOSES,
)

_DISTANCE_BITS: Bits = (
    ("Z{1-5}P", like(BitKind.ZONE, "{0}", "mho", "quad")),
    ("M{1-5}P Z{1-5}MP", like(BitKind.ZONE, "{0}", "mho")),
    ("M{AB,BC,CA}{1-5}{,F,H}", like(BitKind.ZONE, "{1}", "mho")),
    ("X{AB,BC,CA}{1-5}{,F,H}", like(BitKind.ZONE, "{1}", "quad")),
    ("Z{1-5}XP", like(BitKind.ZONE, "{0}", "quad")),
    ("Z{1-5}PT M{1-5}PT", like(BitKind.DELAYED, "Z{0}P", "Z{0}PD")),
    ("Z{1-5}T", like(BitKind.DELAYED, "Z{0}P", "Z{0}D", enables=yes("ECDTD"))),
    ("Z{1-5}{M,X}PTC", like(BitKind.EQUATION, "Z{0}{1}PTC")),
    *line.swing_bits(outer="7", inner="6"),
)

_DIFFERENTIAL_BITS: Bits = (
    ("87OP 87L{A,B,C,P,Q,G} 87L{U,SP} 87LU{A,B,C} 87L50{A,B,C,Q,G} 87T{A,B,C,P,Q} 87OCT{,A,B,C}", c.DIFFERENTIAL),
    ("87FTS FTS{A,B,C,G,AG,BG,CG,AB,BC,CA,LG,ABC} 87FIDEN 87ST{A,B,C}G 87SPTS 87EFD{,L,R}", c.FAULT_ONLY),
    ("87{,A,B,C,X}BK{2,5} 87HB 87HR", c.HARMONIC),
    ("87DD{,L,R}", c.any_load("disturbance detector", enables=yes("E87L"))),
    ("87CH{1-3}{AL,FB,LP,NB,LT,T,DT,AM,BR,FO,NS} 87ERR{1,2} 87ALARM", c.CHANNEL_LOST),
    ("87CH{1-3}{AC,OK,RQ}", like(BitKind.DIFFERENTIAL_CHANNEL, "{0}", "{1}")),
    ("87MTR", bit(BitKind.DIFFERENTIAL_ROLE, "master")),
    ("87SLV", bit(BitKind.DIFFERENTIAL_ROLE, "outstation")),
    ("87HSB", bit(BitKind.DIFFERENTIAL_ROLE, "standby")),
    ("87LST", bit(BitKind.DIFFERENTIAL_ROLE, "lost")),
    ("87SYNC", bit(BitKind.NONE_OF, "87LST")),
    ("87BLK{,L}", bit(BitKind.ANY_OF, "87BLOCK")),
    ("87BLOCK 87TMSUP E87DTT E87L{P,Q,G}S 87CT{W,X}L RSTOCT 87CHTRG ECH{1,2}OUT TWALTI TWFLIF", c.SETTABLE),
    ("87DTT{I,RX,1,2,3} 87R{1-8,01-32}P{1-3} 87R{01-32}E", c.unless_off(c.RECEIVED, "E87L")),
    ("87T{1-8}P{1-3} 87T{01-32}E", c.TRANSMITTED),
    ("87DTTTX", c.unless_off(c.TRIPPED, "E87L")),
    ("87{L,T}{P,Q,G}SEC 87{FLSOK,USAFE,SYNH,SYNL} 87CC{B,C,D,U}", c.unless_off(c.STATUS, "E87L")),
    ("87{TEST,TESTL,TESTR,TOK,TOUT,LOOPT} 87TST{1-3} 87ROCT{,A,B,C,U}", c.STATUS),
    ("ESTUB 87STUB", bit(BitKind.STUB_BUS, "ESTUB", enables=yes("E87L"))),
    ("BC{Z1,Z2}{A,B,C} BCD{,A,B,C} BCDET{,A,B,C} BCALRM", c.UNBALANCE),
    *metering.HIGH_SPEED_BITS,
    ("87CH{1-3}{CS,TS,CL,CH,FC,LS,HS} 87C{1-3}BCH TW{REC,RTV,IOST,WAIT} TWPOST", c.STATUS),
)

_SHARED_BITS: Bits = (
    *line.level_bits(4),
    *line.SOTF_BITS,
    *line.DIRECTION_BITS,
    *metering.LINE_BITS,
    *line.WEAK_INFEED_BITS,
    ("52A{A,B,C}{1,2}", like(BitKind.POSITION, "{1}", "a")),
    ("52{A,B,C}CL{1,2}", like(BitKind.POSITION, "{1}", "closed")),
    ("3POBK{1,2}", like(BitKind.POSITION, "{0}", "open")),
    ("3POLINE", c.OPEN),
    ("LOPH{A,B,C}", bit(BitKind.OPEN_PHASE, "")),
    ("B{1,2}OPH{A,B,C}", like(BitKind.OPEN_PHASE, "BK{0}")),
    ("SPOBK{1,2} SPOLINE 2POBK{1,2}", c.POLE_OPEN),
    ("TP{A,B,C}{1,2} {A,B,C}PS 3PS {A,B,C}TP ATP{A,B,C} A3PT 3PTR TRIP{1,2}", c.TRIPPED),
    ("BK{1,2}CL", like(BitKind.CLOSE, "{0}")),
    ("BFTRIP{1,2} BFTR{1,2}", lambda n: bit(BitKind.EQUATION, f"BFTR{n}", enables=_failure(n))),
    (
        "BFI{A,B,C,3P,N,LC}{,T}{1,2}",
        lambda kind, _, n: bit(BitKind.INITIATION, f"BFI{kind}{n}", enables=_failure(n, True)),
    ),
    ("FBF{,A,B,C}{1,2} RT{,A,B,C,3P,S3P,SA,SB,SC}{1,2} BFI{,T}{1,2} {N,LC,FO}BF{1,2} BK{1,2}BFT", c.BREAKER_FAILURE),
    ("FO{A,B,C}{1,2}", c.never("it needs a flashover across an open pole")),
    ("50R{1,2}", c.GROUND),
    ("50{F,LC,FO}{A,B,C}{1,2}", like(BitKind.STAGE, "50{0}{2}")),
    ("BK{1,2}MTR", c.OUTPUT),
    ("OC{1,2} CC{1,2} ULTR{A,B,C}", c.COMMAND),
    ("BK{1,2}MCL ULMTR{1,2} BFULTR{1,2} BLKFO{A,B,C}{1,2} ULCL{1,2} BSYNBK{1,2} ALTS{1,2} ALTP{1,2}{1,2}", c.SETTABLE),
    ("ALTI ALTV E3PT E3PT{1,2} VMEMC Z{1-5}{M,X}GTC", c.SETTABLE),
    ("DFAULT", bit(BitKind.ANY_OF, "FAULT")),
    ("RXPRM RXPRM{A,B,C} ECTT{A,B,C} EKEY{A,B,C} PT{A,B,C}RX PTDIR", c.PILOT_RECEIVED),
    ("DTR", c.RECEIVED),
    (
        "BK{1,2}{RS,CLST,CLSS,RCIP,EXT} 79CY{1,3} {3P,SP}{RI,ARC,OI,RCIP,LSHT,OISC} 3PSHOT{1-4} SPSHOT{1,2}"
        " LEADBK{1,2} FOLBK{1,2} NBK{1,2} TBBK E{3,S}PR{1,2} {3,S}P{1,2}CLS",
        c.unless_off(c.RECLOSER, "E79"),
    ),
    # The manuals leave open whether these rest at true or false while the recloser is off.
    ("BK{1,2}{LO,CFT} 79STRT {3,S}PSHOT0 {LEAD,FOL,N}BK0 R3PTE{,1,2}", c.RECLOSER),
    ("25{A1,A2,W1,W2,EN}BK{1,2} SF{,Z}BK{1,2}", lambda _, n: c.unless_off(c.SYNCHRONISM, f"E25BK{n}")),
    ("{FAST,SLOW,59VS,59VDIF}{1,2}", lambda _, n: c.unless_off(c.SYNCHRONISM, f"E25BK{n}")),
    ("59VP{,1,2}", lambda n: bit(BitKind.VOLTAGE_WINDOW, "25VL", "25VH", enables=_synchronism(n) if n else ())),
    ("{DLDB,DLLB,LLDB}{1,2}", lambda kind, n: bit(BitKind.LINE_AND_BUS, kind, n, enables=yes("EVCK"))),
    ("27{A,B,C}PO", bit(BitKind.UNDERVOLTAGE, "27PO", "phase")),
    ("27B81", bit(BitKind.UNDERVOLTAGE, "81UVSP", "phase", enables=count("E81", 1, 6))),
    ("52{A,B,C}AL{1,2} B{1,2}{BCWAL,BITAL,ESOAL,MSOAL,KAIAL,MRTAL,PDAL,PSAL,MRTIN} BM{1,2}{TRP,CLS}{A,B,C}", c.STATUS),
    ("{LG,LD}_DPF{A,B,C,3} LD{A,B,C,3}TPFW", c.any_load("power factor flag")),
    ("FLREP HIF{1,2}_{A,B,C} HIA{1,2}_{A,B,C}", c.STATUS),
    ("RVRS{1-5}", c.STATUS),
    *line.UNBALANCE_BITS,
    *series.SERIES_BITS,
    *c.COMMON_BITS,
)


def _zones(old_names: bool) -> tuple[ZoneNames, ...]:
    """Up to the SEL-421-3 there are only mho zones, whose reach is named as their word bit is later."""
    zones = []
    for n in range(1, 6):
        enable, reach = ("E21P", f"Z{n}P") if old_names else ("E21MP", f"Z{n}MP")
        direction = f"DIR{n}" if n > 2 else ""
        zones.append(ZoneNames(n, count(enable, n, 5), reach, f"Z50P{n}", direction, f"Z{n}MPTC"))
        zones.append(ZoneNames(n, count("E21XP", n, 5, False), f"XP{n}", f"Z50P{n}", direction, f"Z{n}XPTC", f"RP{n}"))
    return tuple(zones)


def _numbered_stages(most: int) -> tuple[StageNames, ...]:
    return tuple(
        c.inverse(f"51S{n}", count("E51S", n, 6))._replace(quantity=f"51S{n}O", accepted=series.CLAMPED_AMPS)
        for n in range(1, most + 1)
    )


_NUMBERED_BITS: Bits = (
    ("51S{1-6}", like(BitKind.STAGE, "51S{0}")),
    ("51S{1-6}T", like(BitKind.INVERSE, "51S{0}")),
    ("51S{1-6}TC", like(BitKind.EQUATION, "51S{0}TC")),
    ("51S{1-6}R", like(BitKind.RESET, "51S{0}")),
)


@cache
def _table(model: str, old_names: bool) -> Family:
    has_zones = model != "451"
    if model == "411L":
        inverse_stages, own_bits = series.selectable_stages(10), (*series.selectable_bits(10), *_DIFFERENTIAL_BITS)
    else:
        inverse_stages, own_bits = _numbered_stages(6), _NUMBERED_BITS
    if has_zones:
        own_bits = (*_DISTANCE_BITS, *own_bits)
    forward, reverse = ("Z2P", "Z3P") if has_zones else ("67P2", "67P3")
    return Family(
        bits=Catalogue(*own_bits, *line.pilot_bits(forward, reverse), *_SHARED_BITS),
        dialect=Dialect(keywords=True, free_form=True),
        inputs=Inputs(
            currents={},
            voltages={"Y": VoltageInput("PTRY", "VNOMY"), "Z": VoltageInput("PTRZ", "VNOMZ")},
            analogs=metering.LINE_ANALOGS,
            selectable=True,
        ),
        trips=(TripEquation("TR"),),
        overcurrent=Overcurrent(
            curves=series.CURVES_400,
            stages=(*line.levels(4), *inverse_stages),
            detectors=(*_DETECTORS, line.swing_detector("50ABCP")) if has_zones else _DETECTORS,
        ),
        switchgear=_SWITCHGEAR,
        optional_trips=("DTA", "DTB", "DTC", "BK1MTR", "BK2MTR"),
        line_ohms="Z1MAG",
        line_angle="Z1ANG",
        distance=Distance(_zones(old_names), "EADVS", tilt="TANGP") if has_zones else None,
        load=LoadAreas(yes("ELOAD")),
        swing=line.swing(7, 6) if has_zones else None,
        sotf=SwitchOnToFault(
            yes("ESOTF"), "TRSOTF", reset="EVRST", reset_level="VRSTPU", fixed_reset_pu=0.85 if old_names else None
        ),
        scheme=PilotScheme(("ECOMM",), ("TRCOMM", "TRCOMMD"), reverse),
        excluded=line.UNBALANCE_EXCLUDED,
        factory_values={"CTRW": 200, "PTRY": 2000, "Z1MAG": 7.8, "Z1ANG": 84, "Z2MP": 9.36, "Z2P": 9.36, "50P1P": 10},
    )


def family(model: str, names: Container[str]) -> Family:
    return _table(model, model == "421" and ("E21P" in names or "Z1P" in names))
