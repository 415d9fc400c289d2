"""The columns that any standard needs, and the means by which a standard declares its own."""

import re
from collections.abc import Mapping
from typing import Generic, TypeVar

from relaylint.files import quantities as units
from relaylint.files.cells import (
    YES_OR_NO,
    CellReader,
    ChoiceColumn,
    read_count,
    read_date,
    read_groups,
    read_names,
    read_text,
)
from relaylint.files.notation import BadCell, Notation
from relaylint.files.quantities import CT_RATIO, PT_RATIO, CoolingStages, Quantity
from relaylint.files.spelling import squashed, words
from relaylint.model.facility import PLANT_TYPES, Facility

_Value = TypeVar("_Value", covariant=True)
_Empty = TypeVar("_Empty", covariant=True)


class Column(Generic[_Value, _Empty]):
    """One column of the facilities table: how its cells are read, and what an empty cell stands for.

    A standard declares a column as an attribute of its subclass of `Facility`. With
    `inrush_a = number(FLOW_A, "...")` there, the table may have that column, and `row.inrush_a` is a float or None.
    """

    def __init__(self, read: CellReader[_Value], help: str, empty: _Empty, holds_figures: bool = False) -> None:
        self.read = read
        self.help = help
        self.empty = empty
        self.holds_figures = holds_figures
        """Whether its cells are numbers. They reveal the table's decimal mark, and a footnote has none."""

    def __get__(self, row: Facility, view: object) -> _Value | _Empty:
        # A filled cell is an attribute of the row itself, which Python finds first. Only an empty cell gets here.
        return self.empty


Columns = Mapping[str, Column[object, object]]


def number(read: CellReader[_Value], help: str) -> Column[_Value, None]:
    return Column(read, help, None, holds_figures=True)


def declared_by(view: type[Facility]) -> Columns:
    """The columns that a standard's subclass of `Facility` adds."""
    return {name: column for name, column in vars(view).items() if isinstance(column, Column)}


LOWEST_RATING_A = 10
RATING_A = Quantity("A", units.AMPERES, LOWEST_RATING_A, 100_000).read
FLOW_A = Quantity("A", units.AMPERES, LOWEST_RATING_A, 500_000).read
_MVA = Quantity("MVA", units.MVA, 0.1, 50_000)
MVA = _MVA.read
_STAGES = CoolingStages(_MVA)
_KV = Quantity("kV", units.KILOVOLTS, 0.2, 1200).read
_OHM = Quantity("ohm", units.OHMS, 0.001, 5000).read
_OHM_OR_ZERO = Quantity("ohm", units.OHMS, 0, 5000).read
_RESISTANCE = Quantity("ohm", units.OHMS, 0, 999).read
_SIEMENS = Quantity("S", units.SIEMENS, 0, 0.1).read
_PCT = Quantity("%", units.PERCENT, 0.5, 100).read
_PCT_OR_ZERO = Quantity("%", units.PERCENT, 0, 500).read
_TYPES = ChoiceColumn(
    {"line": "line"}
    | dict.fromkeys(("transformer", "xfmr", "autotransformer"), "transformer")
    | {name: name for name in PLANT_TYPES}
    | {"gsu": "step-up", "uat": "auxiliary", "gen-tie": "generator-tie"}
)
_SIDES = ChoiceColumn(
    dict.fromkeys(("high", "hv", "high side"), "high") | dict.fromkeys(("low", "lv", "low side"), "low")
)
_SEASONS = "summer|winter|spring|fall|autumn"


def _read_path(text: str, notation: Notation) -> str:
    # Windows' "Copy as path" adds the quotes.
    path = text.strip('"').replace("\\", "/")
    if any(letter < " " for letter in path):
        raise BadCell("holds a line break or control character", "Give one path on one line.")
    return path


def _read_terminals(text: str, notation: Notation) -> int:
    terminals = read_count(text, notation)
    if terminals < 1:
        raise BadCell("is zero", "Give the number of the line's terminals.")
    return terminals


COMMON: Columns = {
    "file": Column(_read_path, "The export: a file, folder or glob, relative to the table.", None),
    "relay": Column(read_text, "Which relay, in a file that holds several.", ""),
    "model": Column(read_text, "The relay's model. It is used only if the export does not name one.", ""),
    "station": Column(read_text, "The relay's station.", ""),
    "circuit": Column(read_text, "The line or transformer; its relays share this name.", ""),
    "breaker": Column(read_text, "The terminal's breaker.", ""),
    "remote_station": Column(read_text, "The station at the other end.", ""),
    "type": Column(_TYPES, f"line (default), transformer, or in a plant {', '.join(PLANT_TYPES)}.", "line"),
    "kv": number(_KV, "Nominal voltage; a transformer's high side."),
    "low_kv": number(_KV, "A transformer's low side."),
    "gsu_high_kv": number(
        _KV,
        "The step-up's high-side winding, at the tap in use. With a load tap changer, take the tap that gives the "
        "lowest generator bus voltage.",
    ),
    "gsu_low_kv": number(_KV, "The step-up's low-side winding, at the same tap."),
    "side": Column(_SIDES, "Where the relay is: high (default) or low.", "high"),
    "in_scope": Column(YES_OR_NO, "yes, no, or empty to decide by voltage.", None),
    "groups": Column(read_groups, "The setting groups that can be in service.", ()),
    "trip_outputs": Column(read_names, "Output contacts that trip.", ()),
    "other_outputs": Column(read_names, "Outputs that do not trip.", ()),
    "sotf_new": Column(YES_OR_NO, "yes for a new switch-on-to-fault scheme.", False),
    "ct_ratio": number(CT_RATIO.read, "The CT ratio, as 400 or 2000:5."),
    "pt_ratio": number(PT_RATIO.read, "The PT ratio, as 2000 or 230000:115."),
    "ct_rating_factor": number(Quantity("", units.PLAIN, 0.5, 10).read, "The CT's continuous thermal rating factor."),
    "rating_a": number(RATING_A, "The highest 4-hour rating."),
    "rating_mva": number(MVA, "The same in MVA."),
    "rating_15min_a": number(RATING_A, "The highest 15-minute rating."),
    "rating_15min_mva": number(MVA, "The same in MVA."),
    "rated_by": Column(read_text, "The rating's source, for the report.", ""),
    "rated_on": Column(read_date, "The rating's date, for the report.", None),
    "terminals": Column(_read_terminals, "How many terminals the line has.", None),
    "line_r_ohm": number(_RESISTANCE, "The line's resistance, primary."),
    "line_x_ohm": number(_OHM, "The line's reactance, primary, without series compensation."),
    "line_b_half_s": number(_SIEMENS, "Half the line's susceptance. Selects the long-line equations."),
    "source_r_ohm": number(_RESISTANCE, "Resistance of the local source."),
    "source_x_ohm": number(_OHM_OR_ZERO, "Reactance of the local source."),
    "remote_source_r_ohm": number(_RESISTANCE, "Resistance of the remote source."),
    "remote_source_x_ohm": number(_OHM_OR_ZERO, "Reactance of the remote source."),
    "apparent_r_ohm": number(_RESISTANCE, "Apparent resistance to the farthest terminal, with infeed."),
    "apparent_x_ohm": number(_OHM, "Apparent reactance to the farthest terminal, with infeed."),
    "nearest_z_ohm": number(_OHM, "The impedance to the nearest terminal."),
    "end_fault_a": number(FLOW_A, "The three-phase fault current at the line's end."),
    "min_fault_a": number(FLOW_A, "The weakest close-in fault."),
    "backup_r_ohm": number(_RESISTANCE, "Resistance to the farthest fault that the relay backs up, with infeed."),
    "backup_x_ohm": number(_OHM, "Reactance to the farthest fault that the relay backs up, with infeed."),
    "fault_r_ohm": number(_RESISTANCE, "The fault resistance that the zones must see, for each phase."),
    "max_slip_hz": number(Quantity("Hz", units.HERTZ, 0.01, 30).read, "The fastest swing that must be blocked."),
    "nameplate_mva": number(_STAGES.top, "A transformer's top nameplate rating."),
    "emergency_mva": number(MVA, "A transformer's highest emergency rating."),
    "base_mva": number(_STAGES.self_cooled, "The self-cooled rating."),
    "impedance_pct": number(_PCT, "The transformer's impedance on that rating."),
    "source_pct": number(_PCT_OR_ZERO, "The source's impedance on that rating; 0 for an infinite source."),
}
"""The attributes of `Facility` itself. Ratings also come by season, and windings by name: see `KnownColumns`."""


CASE_COLUMNS: Columns = {"branch": Column(read_text, "The circuit in a network case, as FROM-TO-CIRCUIT.", "")}
"""Known only in a project with ratings sources: elsewhere a `Branch` column is the user's own."""


class KnownColumns:
    """Every column that a table may have: the common ones, and those that the standards declare."""

    def __init__(self, of_standards: Columns) -> None:
        self.fixed = {**COMMON, **of_standards}
        self._by_squashed = {name.replace("_", ""): name for name in (*self.fixed, "name", "format_version")}

    def name_of(self, header: str) -> str | None:
        """The name of the column that a header stands for, if it is a known one."""
        joined = squashed(header)
        if joined in self._by_squashed:
            return self._by_squashed[joined]
        if winding := re.fullmatch(r"winding(.+?)(mva|kv|leftout)", joined):
            return f"winding_{winding[1]}_{winding[2].replace('leftout', 'left_out')}"
        if "rating" in joined:
            return _usual_rating_column(joined) or _custom_rating_column(words(header))
        return None

    def get(self, name: str) -> Column[object, object] | None:
        """How to read a known column. None for one that decides nothing, such as `name`."""
        if name in self.fixed:
            return self.fixed[name]
        if not name.startswith(("rating_", "winding_")):
            return None
        if name.endswith("_left_out"):
            return Column(read_text, "Why the winding carries no through-load.", None)
        if name.startswith("winding_") and name.endswith("_kv"):
            return number(_KV, "The winding's nominal voltage, if the relay's setting is hidden or wrong.")
        if name.startswith("winding_"):
            return number(_STAGES.top, "The winding's own top rating.")
        return COMMON["rating_mva" if name.endswith("_mva") else "rating_a"]


def _usual_rating_column(squashed_header: str) -> str | None:
    """The column for a rating of one of the four seasons, or of 15 minutes: `winterratinga` is `rating_winter_a`."""
    found = re.fullmatch(rf"({_SEASONS})?rating((?:{_SEASONS}|15min){{0,2}})(mva|a)", squashed_header)
    if not found:
        return None
    before, after, unit = found.groups("")
    qualifiers = re.findall(f"{_SEASONS}|15min", before + after)
    return "_".join(("rating", *qualifiers, unit))


def _custom_rating_column(header_words: list[str]) -> str | None:
    """The column for a rating with a season of the user's own, such as `rating_monsoon_a`.

    The unit must be a word by itself, or `rating_kva` and `rating_data` would count as ratings in amperes.
    """
    first, *rest = header_words
    if first != "rating" or not rest:
        return None
    # In a header over two rows, the unit comes before the season.
    if rest[0] in ("a", "mva") and re.fullmatch(_SEASONS, rest[-1]):
        rest = [*rest[1:], rest[0]]
    if rest[-1] not in ("a", "mva"):
        return None
    return "_".join(("rating", *rest)).replace("15_min", "15min")


def is_circuit_mva(column: str) -> bool:
    """Whether a column rates the whole circuit in MVA, so that it must come to at least `LOWEST_RATING_A`."""
    return column.endswith("_mva") and column.startswith(("rating", "nameplate"))
