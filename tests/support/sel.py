"""QuickSet folders for each SEL family: settings that pass on a 230 kV line or a 345/230 kV bank, plus edits.

Line relays have 2000:5 CTs and 2000:1 PTs: 400 primary amperes and 5 primary ohms for each secondary one.
"""

import math

from relaylint.model.relay import Adjustments
from relaylint.parsers import read
from support.cli import check
from support.project import V, cos, write_table
from support.sel_files import class_file, free_form, lay_out

AMPS, OHMS, ANGLE = 400, 5, 80
ROOT3 = math.sqrt(3)


def mho_a(secondary_ohm):
    return V / (OHMS * secondary_ohm * cos(ANGLE - 30))


def table(text):
    """`A=1; B=2` as a dictionary."""
    return dict(cell.strip().split("=", 1) for cell in text.replace("\n", ";").split(";") if cell.strip())


def inverse(title, pickup="OFF"):
    return table(f"{title}P={pickup}; {title}C=U3; {title}TD=2.00; {title}RS=N")


_LINE = table("Z1MAG=8.00; Z1ANG=80.00; ZLF=9.00; ZLR=9.00; PLAF=30.0; NLAF=-30.0; PLAR=150.0; NLAR=210.0")
_SCHEMES = table("ELOAD=N; ESOTF=Y; 52AEND=10.00; CLOEND=OFF; SOTFD=10.00; ECOMM=N; ETDPU=OFF; EWFC=N")
_LEVELS = table("E50P=1; 50P1P=20.00; 67P1D=0.00; 50P2P=OFF; 67P2D=0.00; 50P3P=OFF; 67P3D=0.00")
_TORQUE = table("67P1TC=1; 67P2TC=1; 67P3TC=1")
_ZONES = table("DIR3=R; DIR4=F; Z1PD=0.00; Z2PD=20.00; Z3PD=60.00; Z2D=25.00; EADVS=N")
_OLD_REACHES = table("Z1P=6.40; Z2P=10.00; Z3P=4.00")


def _swing(outer, inner):
    return table(f"""EOOS=N; OOSB1=Y; OOSB2=Y; OOSB3=Y; EOOST=N; OSBD=2.00
        R1R{outer}=16.00; X1T{outer}=22.00; R1L{outer}=-20.00; X1B{outer}=-22.00
        R1R{inner}=8.00; X1T{inner}=12.00; R1L{inner}=-8.00; X1B{inner}=-12.00""")


_400 = _LINE | _SCHEMES | _LEVELS | _TORQUE
_400 |= table("CTRW=400; CTRX=400; PTRY=2000.0; VNOMY=115; PTRZ=2000.0; VNOMZ=115; EVRST=N; TRCOMM=NA; BK1MTR=OC1")
_400_ZONES = _ZONES | _swing(7, 6) | table("ECDTD=N; OSBLTCH=N; 50ABCP=1.00; E21MG=3")
_400_NEW = table("""E21MP=3; Z1MP=6.40; Z2MP=10.00; Z3MP=4.00; Z2MPTC=1; Z3MPTC=1; Z50P1=0.50; Z50P2=0.50; Z50P3=0.50
    E21XP=N; XP1=OFF; RP1=5.00; XP2=OFF; RP2=10.00; XP3=OFF; RP3=10.00; TANGP=-7.0; VRSTPU=0.80
    TR=Z1P OR Z1G OR Z2PT OR Z2GT; TRSOTF=50P1 OR Z2P OR Z2G""")
_51S = table("E51S=N; 51S1O=3I0L; 51S1TC=1") | inverse("51S1", "1.00")
_51_SELECTABLE = table("E51=N; 51P01=1.000000; 51C01=U3; 51TD01=2.000000; 51TC01=1")
_400_GLOBAL = table("""SID=Alder; RID=Line 12; NFREQ=60; ESS=N; LINEI=IW; ALINEI=NA; ALTI=NA; ALINEV=NA; ALTV=NA
    NUMBK=1; BK1I=IW; BK2I=NA; SS1=NA; SS2=NA; FAULT=NA""")
_300 = _LINE | _SCHEMES | _LEVELS
_300 |= table("RID=LINE 7; TID=ALDER; CTR=400; PTR=2000.00; VNOM=66.40; ESV=1; SV1PU=30.00; SV1DO=0.00; EVOLT=N")
_300_LOGIC = _TORQUE | table("TRCOMM=0; DTT=0; CLMON=0; SV1=0; SET1=0; RST1=0; OUT101=TRIP; SS1=0; SS2=0")
_700_LOGIC = table("ESV=1; ELAT=1; ESC=N; SV01=NA; SV01PU=0.50; SV01DO=0.00; SET01=NA; RST01=NA; OUT103=TRIP")
_700_GLOBAL = table("FNOM=60; SS1=0; SS2=0")
_WINDINGS = table("RID=BANK 1; CTR1=240; CTR2=400; MVA=400.0; VWDG1=345.00; VWDG2=230.00")


def _400_series(group):
    return {"S": group, "L": {}, "G1": _400_GLOBAL, "O1": table("OUT201=TRIP; OUT202=NA"), "T1": {}}


BASES = {
    "411L": _400_series(_400 | _400_ZONES | _400_NEW | _51_SELECTABLE | table("51O01=LIMAXM; E87L=N")),
    "421-4": _400_series(_400 | _400_ZONES | _400_NEW | _51S),
    "421-2": _400_series(_400 | _400_ZONES | _OLD_REACHES | _51S | table("E21P=3; TR=M1P OR M2PT; TRSOTF=50P1 OR M2P")),
    "451": _400_series(_400 | _51S | table("VRSTPU=0.80; TR=67P1T OR 51S1T; TRSOTF=50P1")),
    "311C": {
        "": _300 | _ZONES | _OLD_REACHES | _swing(6, 5) | inverse("51P") | table("""E21P=3; E51P=N; EZ1EXT=N
            50PP1=0.50; 50PP2=0.50; 50PP3=0.50; 50ABCP=1.00"""),
        "L": _300_LOGIC | table("TR=M1P+Z1G+M2PT+Z2GT; TRSOTF=M2P+50P1; 51PTC=1"),
        "G": {"NFREQ": "60"},
    },
    "351S": {
        "": _300 | inverse("51P1", "12.00") | table("E51P=1; E32=N; DIR1=N; DIR2=N; 50P32P=3.00; 50PP1P=OFF"),
        "L": _300_LOGIC | table("TR=51P1T+67P1+OC; TRSOTF=0; 51P1TC=1"),
        "G": {"NFREQ": "60"},
    },
    "351A": {
        "": _300 | inverse("51P", "12.00") | table("E51P=1; E32=N; DIR1=N; 50PP1P=OFF"),
        "L": _300_LOGIC | table("TR=51PT+67P1+OC; TRSOTF=0; 51PTC=1"),
        "G": {"NFREQ": "60"},
    },
    "321": {
        "": _LINE | _ZONES | _OLD_REACHES | _swing(6, 5) | inverse("51P") | table("""RELID=LINE 3; CTR=400; PTR=2000
            PMHOZ=3; GMHOZ=N; DIR1=F; DIR2=F; 50PP1=1.00; 50PP2=1.00; 50PP3=1.00; ELE=N; E51P=N; 51PTC=N; 50H=20.00
            50M=2.00; 50ABC=1.00; EPOTT=N; EDCB=N; ESOTF=Y; 52AEND=10.00; CLOEND=OFF; TXPU=30.00; TXDO=0.00"""),
        "L": table("MTU=M1P+Z1G+M2PT+51NT+50MF; MTCS=M2P+Z2G; MTO=M1P+M2P+50H; LOGICX=NA; OUT1=3PT"),
    },
    "751": {
        "": _LINE | inverse("51P1", "12.00") | table("""RID=FEEDER 4; CTR=400; PTR=2000; VNOM=115; DELTA_Y=WYE; ELOAD=N
            EDIR=N; DIR1=N; 50P1P=20.00; 50P1D=0.00; 50P1TC=1; 51P1TC=1; TR=ORED50T OR ORED51T"""),
        "L": _700_LOGIC,
        "G": _700_GLOBAL,
    },
    "700G": {
        "": inverse("51PX") | inverse("51PY", "12.00") | table("""RID=TIE 2; CTRX=4000; DELTAY_X=WYE; PTRX=120.00
            VNOM_X=13.80; CTRY=400; DELTAY_Y=WYE; PTRY=2000.00; VNOM_Y=230.00; EBUP=N; 51VP=8.00; 51CP=3.00; Z1C=8.0
            Z2C=OFF; 50PX1P=OFF; 50PX1D=0.00; 50PX1TC=1; 50PY1P=20.00; 50PY1D=0.00; 50PY1TC=1; 51PXTC=1; 51PYTC=1
            EDIRY=N; ELOADY=N; ZLFY=9.00; ZLRY=9.00; PLAFY=40.0; NLAFY=-40.0; PLARY=140.0; NLARY=220.0; EPWRY=N
            TRX=51VT OR 51CT OR 21C1T OR 21C2T; TR1=0; TR2=0; TR3=0; TRY=ORED50T OR ORED51T; 52AX=IN101; 52AY=IN102"""),
        "L": _700_LOGIC,
        "G": _700_GLOBAL,
    },
    "787": {
        "": _WINDINGS | inverse("51P1", "5.00") | inverse("51P2") | table("""W1CT=WYE; W2CT=WYE; 51P1TC=1; 51P2TC=1
            TR1=51P1T OR OC1; TR2=51P2T OR OC2; TRXFMR=87R OR 87U"""),
        "L": _700_LOGIC,
        "G": _700_GLOBAL,
    },
    "387": {
        "": _WINDINGS | inverse("51P1", "5.00") | inverse("51P2") | table("""W1CT=Y; W2CT=Y; EOC1=Y; EOC2=Y; EOCC=N
            51P1TC=1; 51P2TC=1; ESLS1=Y; S1V1=0; S1V1PU=0.00; S1V1DO=0.00; TR1=51P1T+OC1; TR2=51P2T+OC2; TR3=87R"""),
        "G": {"NFREQ": "60"},
    },
    "487E": _400_series(
        _51_SELECTABLE | table("""ECTTERM=S,T; MVA=400; CTRS=240; CTRT=400; CTCONS=Y; CTCONT=Y; VTERMS=345.00
            VTERMT=230.00; VREFS=OFF; VREFT=V; PTRV=2000.0; VNOMV=115; PTRZ=3000.0; VNOMZ=115; E51=1; 51O01=IMAXSF
            51P01=5.000000; E50=OFF; E50T=P; 50TP1P=OFF; 67TP1TC=1; 67TP1D=0.00; Z1ANGT=80.00; ELINE=N; LINEIL1=T
            E21MPL1=1; Z1MAGL1=8.00; Z1ANGL1=80.00; Z1MPL1=30.00; DIR1L1=F; Z1DL1=20.00; Z1MPTC1=NOT ZLOADL1; ELOADL1=N
            ZLFL1=9.00; ZLRL1=9.00; PLAFL1=40.0; NLAFL1=-40.0; PLARL1=140.0; NLARL1=220.0
            TRXFMR=87R OR 51T01; TRS=OCS; TRT=OCT""")
    ),
}  # fmt: skip
TRANSFORMERS = ("787", "387", "487E")
LINE_ROW = {"kv": 230, "rating_a": 1200}
BANK_ROW = {"type": "transformer", "kv": 345, "low_kv": 230, "nameplate_mva": 400, "base_mva": 240}
BANK_ROW |= {"impedance_pct": 10, "source_pct": 0}


def write_relay(folder, model, edits="", logic=(), aliases=None, groups=(1,), without=(), side=None):
    """An edit goes to the class that has its name, else to the group's; the value `DROP` removes the setting.

    `logic` is free-form lines, and `without` names classes to leave out, such as `L1`. `side` adds classes by label,
    such as `{"P1": "PROTO=MBA"}`.
    """
    classes = {label: dict(settings) for label, settings in BASES[model].items()}
    own = next(iter(classes.values()))
    for name, text in (table(edits) if isinstance(edits, str) else edits).items():
        holder = next((settings for settings in classes.values() if name in settings), own)
        holder[name] = text
        if text == "DROP":
            del holder[name]
    if "T1" in classes:
        classes["L"] = free_form("PROTSEL", max(250, len(logic)), *logic)
        pairs = {"RLY_EN": "EN"} | (aliases or {})
        for number, (alias, real) in enumerate(pairs.items(), 1):
            classes["T1"] |= {f"AL{number}": real, f"AR{number}": alias}
    labelled = {
        f"{label}{number}": settings
        for label, settings in classes.items()
        for number in (groups if label in ("", "S", "L") else [""])
    }
    labelled |= {label: table(text) for label, text in (side or {}).items()}
    fid = f"SEL-{model}-R100-V0-Z001001-D20200101"
    files = {
        f"SET_{label}.TXT": class_file(label, held, fid=fid) for label, held in labelled.items() if label not in without
    }
    return lay_out(folder, files)


def built(folder, model, edits="", adjustments=None, **options):
    (relay,) = read(write_relay(folder / "relay", model, edits, **options))
    return relay.build(1, adjustments or Adjustments())


def judged(folder, model, edits="", row=None, args=(), **options):
    """The relay's JSON, with its `findings` added."""
    write_relay(folder / "relay", model, edits, **options)
    base = BANK_ROW if model in TRANSFORMERS else LINE_ROW
    write_table(folder / "facilities.csv", [{"file": "relay"} | base | (row or {})])
    result = check(folder, *args)
    assert result["input_errors"] == []
    return result["relays"][0] | {"findings": result["findings"]}
