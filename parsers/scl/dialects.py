"""What makers add to the standard or leave open in it. The standard's own objects are read in every dialect."""

import re
from collections.abc import Mapping
from enum import Enum
from types import MappingProxyType
from typing import NamedTuple

from relaylint.model.exclusions import Exclusion, ExclusionKind

from .devices import Ied

GROUND = Exclusion(ExclusionKind.GROUND)
NEGATIVE_SEQUENCE = Exclusion(ExclusionKind.NEGATIVE_SEQUENCE, "it responds to negative-sequence current")
BROKEN_CONDUCTOR = Exclusion(ExclusionKind.NEGATIVE_SEQUENCE, "it responds to unbalance, as from a broken conductor")
STUB = Exclusion(
    ExclusionKind.NOT_LOAD_RESPONSIVE, "stub-bus protection is armed only while the line disconnect is open"
)

_TO_TABLE = "or enter the elements in an element table."


class BareCurrent(Enum):
    """What a pickup with no unit means."""

    UNKNOWN = "unknown"
    RATED = "multiples of the CT's rated current"
    SECONDARY = "secondary amperes"


class LoadAreaNames(NamedTuple):
    forward: str
    reverse: str
    angle: str
    switch: str = ""
    on: str = ""
    """The text that turns `switch` on."""


class MakerDialect(NamedTuple):
    """Patterns are regular expressions over a node's whole prefix, unless said otherwise."""

    maker: str = ""
    """Searched in the IED's manufacturer, its type and the id of its first node's type."""
    remedy: str = "Ask for an export (CID or IID) that includes the protection settings with their values, " + _TO_TABLE
    enables: tuple[str, ...] = ()
    """Settings that switch a function on, in place of Mod."""
    trip_block: str = ""
    """The switch that lets a stage pick up but not trip."""
    phase: str = r"(?i:ph|phs|phase|oc|ocp|p\d+|z\d+p)(?:[A-Z_\d].*)?"
    not_phase: Mapping[str, Exclusion] = MappingProxyType({})
    """Why load cannot operate an overcurrent stage, by a pattern over `logical device/prefix`. It overrules `phase`.

    Only identifiers that the maker's firmware assigns belong here, never words that an owner might choose.
    """
    ground_zones: str = "(?!)"
    """The maker's identifiers of zones that measure ground loops only."""
    common: str = "(?!)"
    """PDIS nodes that are no zone, but hold what the zones share."""
    numbered_by_instance: str = "(?!)"
    unknown_shapes: str = "(?!)"
    """Zones that are no polygon, whatever their type declares."""
    starters: str = "(?!)"
    """Overcurrent nodes on whose pickup the zones of their logical device depend."""
    impedance_starter: str = "(?!)"
    """The GAPC that starts the zones by impedance, and holds their load area."""
    shared_load_area: LoadAreaNames | None = None
    shape: str = ""
    """The common node's setting that chooses the zones' shape."""
    reactance: str = "X1"
    bare_current: BareCurrent = BareCurrent.UNKNOWN
    primary_ohms: bool = True
    """False where the file leaves open whether ohms are primary or secondary."""
    never_ms: int | None = None
    """The delay that stands for infinity."""
    needs_no_thresholds: bool = False
    """The maker's swing detection has no settings, and its switch-on-to-fault only speeds other stages up."""
    trusts_vt: bool = True
    neutral_input: str = r"RES.*|.*N(?:TCTR|TVTR)\d*"
    """The TCTRs and TVTRs that measure no phase, as a pattern over the whole name."""
    placeholders: Mapping[str, float] | None = None
    """Values that a template has in every stage, and no relay in service."""


STANDARD = MakerDialect()

_DIALECTS = (
    MakerDialect(
        maker=r"siprotec-?\s?7|siprotec ?4",
        remedy="SIPROTEC 4 files hold no settings: export the relay from DIGSI 4 as RIO, " + _TO_TABLE,
    ),
    MakerDialect(
        maker=r"siemens|siprotec5",
        remedy="Ask for an export from DIGSI 5 that includes the protection settings, or a RIO file; " + _TO_TABLE,
        enables=("Mode",),
        trip_block="BlkOp",
        phase=r"D?I[DIU]_|PU\d*_",
        not_phase={r"(?!.*OC3ph).*/(?:D?N[A-Z]{1,3}_|(?:DN|NS)[A-Z]{1,3})": GROUND},
        unknown_shapes="MHO_|IMP_",
        starters=r"PU\d*_",
        impedance_starter=r"PU\d*_",
        shared_load_area=LoadAreaNames("RisLodPhPh", "RisLodPhPh", "AngLodPhPh", "LodModPhPh", "yes"),
        never_ms=-1,
        needs_no_thresholds=True,
        trusts_vt=False,
        neutral_input=r"T[CV]TR4",
    ),
    MakerDialect(
        maker=r"\babb\b|hitachi|\bRE[A-Z]6\d\d",
        remedy="Ask for an export from PCM600 that includes the parameter values, or a RIO file; " + _TO_TABLE,
        phase=r"D?PH(?:[LHI]\d?|3)?",
        not_phase={
            r"EF4_\d+/PH1|.*/D?EF[LHI]?\d?": GROUND,
            r"NS4_\d+/.*|.*/D?NS": NEGATIVE_SEQUENCE,
            r".*/(?:PDNS|BRC)": BROKEN_CONDUCTOR,
            r".*/STB": STUB,
        },
        common="GFC|FDPS|FMPS|FRPS|PSF",
        numbered_by_instance="DST",
        shared_load_area=LoadAreaNames("RisFwdLod", "RisRvLod", "AngLod", "LodDsrMod", "true"),
        shape="ZChrModPP",
        bare_current=BareCurrent.RATED,
    ),
    MakerDialect(
        maker=r"efacec",
        enables=("ActSt",),
        not_phase={r".*/GNDOC\d*": GROUND},
        common=r"GEN\d*",
        numbered_by_instance=r"ZN\d*",
        reactance="X01",
        bare_current=BareCurrent.SECONDARY,
        primary_ohms=False,
    ),
    MakerDialect(
        maker=r"\b[FGCW]650\b",
        enables=("PTOCEna", "PIOCEna"),
        not_phase={r".*/(?:g?nd|hse|ise)": GROUND},
        bare_current=BareCurrent.SECONDARY,
        placeholders={"StrVal": 0.05, "TmMult": 0.0},
    ),
    MakerDialect(
        maker=r"\bSEL(?:\b|_)|schweitzer",
        remedy="SEL's SCL files hold no settings: export the relay from QuickSet, as text or as a database (.rdb).",
        not_phase={r".*/[GN]\d+": GROUND, r".*/Q\d+": NEGATIVE_SEQUENCE},
        ground_zones=r"Z\dG",
    ),
    MakerDialect(
        maker=r"multilin|\bGE\b.*\b[BCDFGLMNT][369][05]\b",
        remedy="Export the relay's settings file (.urs) from EnerVista, " + _TO_TABLE,
    ),
    MakerDialect(
        maker=r"areva|alstom|micom|\bP[1-7]4\d",
        not_phase={r".*/(?:Ef[md]|SenEf\w?)": GROUND, r".*/Ngc": NEGATIVE_SEQUENCE},
    ),
)

# An owner can write anything in a name, such as "Blue Earth". These only decide whether to ask what a node measures.
NOT_PHASE_PREFIX = (
    r"(?i:gnd|ground|earth|neut|ntrl|neg).*|S?EF(?:[LHI_\d].*)?|DEF[LHI]|Z\d+[GN]|[GN]\d*_?|NPS.*|(?:5[01]|67)[GNQ].*"
)
NOT_PHASE_DESCRIPTION = (
    r"(?i:\b(?:earth|ground|neutral|residual|zero.sequence)\b|\bneg(?:ative|\.)?[ -]?(?:phase )?seq|\bbroken conductor)"
    r"|\bE/F\b|\b(?:21|5[01]|67)[GNQ]s?\b|\b3I0\b|^46\b|^DC [Cc]urrent"
)
PHASE_DESCRIPTION = (
    r"(?i:\b(?<!sequence )phase\b(?![ -](?:to[ -])?(?:earth|ground|seq)))|\b(?:21|5[01]|67)P?\b(?![/|]5[01][GNQ])"
)


def dialect_of(ied: Ied) -> MakerDialect:
    first_type = next((node.type for node in ied.all_nodes()), "")
    identity = f"{ied.maker} {ied.model} {first_type}"
    return next((dialect for dialect in _DIALECTS if re.search(dialect.maker, identity, re.IGNORECASE)), STANDARD)
