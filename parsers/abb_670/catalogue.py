"""What each function that is not modelled responds to. A type that is not listed leaves the relay undetermined."""

import re
from enum import Enum
from functools import cache

from relaylint.model.exclusions import Exclusion, ExclusionKind


class AbbFunctionKind(Enum):
    """What a function responds to. Each value is the reason that is printed."""

    NO_PROTECTION = "it protects nothing"
    GROUND = "it responds to ground or unbalanced quantities"
    VOLTAGE = "it responds to voltage or frequency alone"
    DIFFERENTIAL = "it responds to a difference of currents, which through-load does not make"
    BREAKER = "it acts only when a breaker or disconnector is open or fails"
    SCHEME = "it passes on or supervises other functions, each of which is judged as if it tripped alone"
    COMPARATOR = "it is logic, whose inputs the file does not show"
    LOSS_OF_FIELD = "it responds to a loss of field"
    ENERGISING = "it is armed only while the generator is off line"
    UNDERCURRENT = "it operates on the loss of current"
    THERMAL = "it is a thermal model"
    RESPONSIVE = "it can respond to load"
    UNKNOWN = "relaylint does not know whether it responds to load"

    @property
    def exclusion(self) -> Exclusion:
        """The reason to leave out a function of this kind, for the kinds that load cannot operate."""
        return Exclusion(_EXCLUSION_KINDS.get(self, ExclusionKind.NOT_LOAD_RESPONSIVE), self.value)


_EXCLUSION_KINDS = {
    AbbFunctionKind.GROUND: ExclusionKind.GROUND_OR_NEGATIVE_SEQUENCE,
    AbbFunctionKind.DIFFERENTIAL: ExclusionKind.DIFFERENTIAL,
    AbbFunctionKind.BREAKER: ExclusionKind.BREAKER_FAILURE,
    AbbFunctionKind.LOSS_OF_FIELD: ExclusionKind.LOSS_OF_FIELD,
}
# Each row holds patterns for function types, with spaces between them. The first match counts.
# Most types end in their IEC 61850 class, such as PTOV for overvoltage.
_TYPES = (
    (AbbFunctionKind.SCHEME, r"F[DMR]PSPDIS \w+RDIR ZSMGAPC PPL2?PHIZ \w+PSCH ZCLCPLAL \w+PTRC TMAGAPC TMAGGIO LDRGFC"),
    (
        AbbFunctionKind.GROUND,
        r"EF4PTOC EFPIOC EFRWPIOC NS[24]PTOC BRCPTOC SDEPSDE LC[NZ]SPTOC ZMMA?PDIS (?:STEF|STTI|ROTI)PHIZ",
    ),
    (AbbFunctionKind.LOSS_OF_FIELD, r"LEXPDIS"),
    (AbbFunctionKind.ENERGISING, r"AEGPVOC AEGGAPC"),
    (AbbFunctionKind.UNDERCURRENT, r"\w+PTUC"),
    (AbbFunctionKind.RESPONSIVE, r"\w+(?:PDIS|PTOC|PIOC|PVOC|PDOP|PDUP|PPAM|PSOF|RPSB) CBPGAPC"),
    (AbbFunctionKind.THERMAL, r"\w+PTTR"),
    (AbbFunctionKind.VOLTAGE, r"\w+(?:PTOV|PTUV|PTOF|PTUF|PFRC|PVPH) FTAQFVR"),
    (AbbFunctionKind.DIFFERENTIAL, r"\w+PDIF"),
    (AbbFunctionKind.BREAKER, r"\w+RBRF CCPDSC CCRPLD"),
    (AbbFunctionKind.COMPARATOR, r"REALCOMP INTCOMP"),
    # Hardware, base values, time and access
    (
        AbbFunctionKind.NO_PROTECTION,
        r"HARDWARE [BM]IM BOM IOM SOM BIO TRM AIM PSM LDCM\w* MU\d+\w* SMAI\w* 3PHSUM AISVBAS",
    ),
    (AbbFunctionKind.NO_PROTECTION, r"GBASVAL SETGRPS ACTVGRP PRIMVAL TERMINALID PRODINF TESTMODE CHNGLCK"),
    (
        AbbFunctionKind.NO_PROTECTION,
        r"SYSTEMTIME DST(?:BEGIN|END|ENABLE) TIMEZONE TIMESYNCHGEN BININPUT IRIG-B S?[NP]TP SYNCH\w+",
    ),
    (AbbFunctionKind.NO_PROTECTION, r"ACTIVLOG AUTH\w+ (?:FST|FTP|PCM)ACCS SECALARM"),
    # Communication
    (
        AbbFunctionKind.NO_PROTECTION,
        r"FRONT LAN[A-D]+ GATEWAY PRP HSR DHCP AP_\w+ ROUTE ETH\w+ PROTOCOL RS485\w+ OPTICAL\w+",
    ),
    (
        AbbFunctionKind.NO_PROTECTION,
        r"DNP\w+ CHSER\w+ CH\dTCP MSTSER MST\dTCP IEC61850[\w-]+ GOOSE\w+ I103\w+ EVENT MULTICMD\w+",
    ),
    (AbbFunctionKind.NO_PROTECTION, r"SPA LONSPA LONGEN ADE HORZCOMM"),
    # Front panel, recording and measurement
    (AbbFunctionKind.NO_PROTECTION, r"LANGUAGE SCREEN FNKEY\w+ GRP\d_LED\d+ LEDGEN ALL.INDICATION.LEDS"),
    (AbbFunctionKind.NO_PROTECTION, r"DRPRDRE A\d+RADR B\d+RBDR LMBRFLO \w+MMX[UN] [CV]MSQI ETPMMTR PCFCNT PCGGIO"),
    (AbbFunctionKind.NO_PROTECTION, r"(?:MV|SP|SP16|DP|TEI|TEIL|TI|VS|SL|SPC8|BTI|ITB)(?:GAPC|GGIO) \w+CALH L4UFCNT"),
    (AbbFunctionKind.NO_PROTECTION, r"FUFSPVC SDDRFUF VDSPVC CCSSPVC CCSRDIF SSIM[GL] SSCBR TCSSCBR"),
    # Control and logic
    (
        AbbFunctionKind.NO_PROTECTION,
        r"QCRSV RESIN\d QCBAY LOCREM\w* SXCBR SXSWI SCSWI SCILO XLNPROXY \w+RREC SESRSYN AUTOBITS",
    ),
    (AbbFunctionKind.NO_PROTECTION, r"TC[ML]YLTC TR[18]ATCC GATE TIMERSET PULSETIMER (?:SR|RS)MEMORY SINGLECMD"),
)


@cache
def kind_of(function_type: str) -> AbbFunctionKind:
    for kind, patterns in _TYPES:
        if re.fullmatch(patterns.replace(" ", "|"), function_type):
            return kind
    return AbbFunctionKind.UNKNOWN
