"""How each maker's files add to IEC 61850, or fill its gaps. The standard's own objects are read for every maker."""

import re
from collections.abc import Mapping
from enum import Enum
from types import MappingProxyType

from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.records import NamedTuple

from .devices import Ied

GROUND = Exclusion(ExclusionKind.GROUND)
NEGATIVE_SEQUENCE = Exclusion(ExclusionKind.NEGATIVE_SEQUENCE, "it responds to negative-sequence current")
BROKEN_CONDUCTOR = Exclusion(ExclusionKind.NEGATIVE_SEQUENCE, "it responds to unbalance, as from a broken conductor")
STUB = Exclusion(
    ExclusionKind.NOT_LOAD_RESPONSIVE, "stub-bus protection is armed only while the line disconnect is open"
)

_MATCHES_NOTHING = "(?!)"
_TO_TABLE = "or enter the elements in an element table."


class BareCurrent(Enum):
    """What a pickup with no unit means."""

    UNKNOWN = "unknown"
    RATED = "multiples of the CT's rated current"
    SECONDARY = "secondary amperes"


class LoadAreaNames(NamedTuple):
    """The names of a load area's settings: its resistance in each direction, its angle, and any switch."""

    forward: str
    reverse: str
    angle: str
    switch: str = ""
    on: str = ""
    """The text that turns `switch` on."""


class NodePrefixes(NamedTuple):
    """How a maker's prefixes tell what a logical node does. In the node `PHLPTOC1`, the prefix is `PHL`.

    Each field is a regular expression that must match the whole prefix.
    """

    phase: str = r"(?i:ph|phs|phase|oc|ocp|p\d+|z\d+p)(?:[A-Z_\d].*)?"
    """Stages and zones that measure phase current."""
    not_phase: Mapping[str, Exclusion] = MappingProxyType({})
    """Overcurrent stages that load cannot operate, and why. Each pattern matches `logical device/prefix`.

    They overrule `phase`. List only identifiers that the firmware assigns, never words that an owner might choose.
    """
    ground_zones: str = _MATCHES_NOTHING
    """Zones that measure ground loops only."""
    common: str = _MATCHES_NOTHING
    """PDIS nodes that are not zones themselves, but hold the settings that the zones share."""
    numbered_by_instance: str = _MATCHES_NOTHING
    """Zones whose instance number is their zone number, so that `DSTPDIS2` is zone 2."""
    unknown_shapes: str = _MATCHES_NOTHING
    """Zones that are not polygons, even if their type declares a polygon's settings."""
    starters: str = _MATCHES_NOTHING
    """Overcurrent nodes that must pick up before the zones of their logical device can operate."""
    impedance_starter: str = _MATCHES_NOTHING
    """The GAPC node that starts the zones by impedance, and holds their load area."""


class SettingNames(NamedTuple):
    """A maker's names for the settings that the standard lacks, or names otherwise."""

    enables: tuple[str, ...] = ()
    """Settings that switch a function on, in place of Mod."""
    trip_block: str = ""
    """The switch that lets a stage pick up but not trip."""
    shared_load_area: LoadAreaNames | None = None
    """The settings of a load area that serves all the zones."""
    shape: str = ""
    """The setting, in the zones' common node, that chooses their shape."""
    reactance: str = "X1"
    """A polygon's reactive reach."""


class MakerDialect(NamedTuple):
    """All that relaylint knows about one maker's files. The defaults describe a file that follows the standard."""

    maker: str = ""
    """A pattern that is searched for in the IED's manufacturer, its type and the id of its first node's type."""
    remedy: str = "Ask for an export (CID or IID) that includes the protection settings with their values, " + _TO_TABLE
    """What the user should do if the file holds no settings."""
    prefixes: NodePrefixes = NodePrefixes()
    names: SettingNames = SettingNames()
    bare_current: BareCurrent = BareCurrent.UNKNOWN
    primary_ohms: bool = True
    """False where the file leaves open whether ohms are primary or secondary."""
    never_ms: int | None = None
    """The delay that stands for infinity."""
    needs_no_thresholds: bool = False
    """True if the maker's swing detection has no settings, and its switch-on-to-fault only speeds other stages up."""
    trusts_vt: bool = True
    """False if no voltage transformer's ratio may be taken from the TVTR nodes."""
    neutral_input: str = r"RES.*|.*N(?:TCTR|TVTR)\d*"
    """A pattern for the whole name of each TCTR and TVTR that measures no phase."""
    placeholders: Mapping[str, float] | None = None
    """Values that the maker's blank template has in every stage, and that no relay in service has."""


STANDARD = MakerDialect()

_DIALECTS = (
    MakerDialect(
        maker=r"siprotec-?\s?7|siprotec ?4",
        remedy="SIPROTEC 4 files hold no settings: export the relay from DIGSI 4 as RIO, " + _TO_TABLE,
    ),
    MakerDialect(
        maker=r"siemens|siprotec5",
        remedy="Ask for an export from DIGSI 5 that includes the protection settings, or a RIO file; " + _TO_TABLE,
        prefixes=NodePrefixes(
            phase=r"D?I[DIU]_|PU\d*_",
            not_phase={r"(?!.*OC3ph).*/(?:D?N[A-Z]{1,3}_|(?:DN|NS)[A-Z]{1,3})": GROUND},
            unknown_shapes="MHO_|IMP_",
            starters=r"PU\d*_",
            impedance_starter=r"PU\d*_",
        ),
        names=SettingNames(
            enables=("Mode",),
            trip_block="BlkOp",
            shared_load_area=LoadAreaNames("RisLodPhPh", "RisLodPhPh", "AngLodPhPh", "LodModPhPh", "yes"),
        ),
        never_ms=-1,
        needs_no_thresholds=True,
        trusts_vt=False,
        neutral_input=r"T[CV]TR4",
    ),
    MakerDialect(
        maker=r"\babb\b|hitachi|\bRE[A-Z]6\d\d",
        remedy="Ask for an export from PCM600 that includes the parameter values, or a RIO file; " + _TO_TABLE,
        prefixes=NodePrefixes(
            phase=r"D?PH(?:[LHI]\d?|3)?",
            not_phase={
                r"EF4_\d+/PH1|.*/D?EF[LHI]?\d?": GROUND,
                r"NS4_\d+/.*|.*/D?NS": NEGATIVE_SEQUENCE,
                r".*/(?:PDNS|BRC)": BROKEN_CONDUCTOR,
                r".*/STB": STUB,
            },
            common="GFC|FDPS|FMPS|FRPS|PSF",
            numbered_by_instance="DST",
        ),
        names=SettingNames(
            shared_load_area=LoadAreaNames("RisFwdLod", "RisRvLod", "AngLod", "LodDsrMod", "true"), shape="ZChrModPP"
        ),
        bare_current=BareCurrent.RATED,
    ),
    MakerDialect(
        maker=r"efacec",
        prefixes=NodePrefixes(not_phase={r".*/GNDOC\d*": GROUND}, common=r"GEN\d*", numbered_by_instance=r"ZN\d*"),
        names=SettingNames(enables=("ActSt",), reactance="X01"),
        bare_current=BareCurrent.SECONDARY,
        primary_ohms=False,
    ),
    MakerDialect(
        maker=r"\b[FGCW]650\b",
        prefixes=NodePrefixes(not_phase={r".*/(?:g?nd|hse|ise)": GROUND}),
        names=SettingNames(enables=("PTOCEna", "PIOCEna")),
        bare_current=BareCurrent.SECONDARY,
        placeholders={"StrVal": 0.05, "TmMult": 0.0},
    ),
    MakerDialect(
        maker=r"\bSEL(?:\b|_)|schweitzer",
        remedy="SEL's SCL files hold no settings: export the relay from QuickSet, as text or as a database (.rdb).",
        prefixes=NodePrefixes(not_phase={r".*/[GN]\d+": GROUND, r".*/Q\d+": NEGATIVE_SEQUENCE}, ground_zones=r"Z\dG"),
    ),
    MakerDialect(
        maker=r"multilin|\bGE\b.*\b[BCDFGLMNT][369][05]\b",
        remedy="Export the relay's settings file (.urs) from EnerVista, " + _TO_TABLE,
    ),
    MakerDialect(
        maker=r"areva|alstom|micom|\bP[1-7]4\d",
        prefixes=NodePrefixes(not_phase={r".*/(?:Ef[md]|SenEf\w?)": GROUND, r".*/Ngc": NEGATIVE_SEQUENCE}),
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
