"""Joining the values of the ratings sources into the rows of the facilities table."""

from collections.abc import Iterator, Sequence
from itertools import chain

from relaylint.files.spelling import nearest, quoted
from relaylint.files.table import raise_problems
from relaylint.model.config import Config, RatingsSource
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import CellProblem, Facility, Remark
from relaylint.model.power import amperes_of, mva_of
from relaylint.model.questions import Question, circuit_question
from relaylint.model.records import NamedTuple
from relaylint.model.settings import Cause, Doubt
from relaylint.model.words import listed

from .columns import LOWEST_RATING_A, Columns, KnownColumns, is_circuit_mva
from .merging import is_rating, merge, rating_differences
from .rivals import rivals_of
from .sources import CASE_SUFFIX, Given, OpenSource, UnusedFigure, is_for_transformers, refuse_other_case_forms

_NAMING_THE_ROW = ("file", "relay", "circuit", "name", "model", "format_version")
_OF_ANY_CIRCUIT = ("kv", "type", "station", "in_scope", "criterion", "branch")


class _MissingCircuit(NamedTuple):
    """A source that does not have the circuit which a row names."""

    source: OpenSource
    remedy: str
    is_ambiguous: bool


class _SourceData(NamedTuple):
    """What all the sources hold for one row."""

    values: list[Given]
    hints: list[str]
    missing: list[_MissingCircuit]
    has_circuit: bool
    """Whether any source has the circuit."""
    unused_figures: list[UnusedFigure]
    problems: list[CellProblem]
    doubts: list[Doubt]


def open_sources(config: Config, of_standards: Columns) -> list[OpenSource]:
    """Opens each `[[ratings]]` entry. Tables come first, since one may give the `branch` that a case needs.

    Raises one InputError with the problems of all entries.
    """
    known = KnownColumns(of_standards)
    config_path = config.source.path if config.source else ""
    sources: list[OpenSource] = []
    problems: list[InputProblem] = []
    for entry_index, entry in sorted(enumerate(config.ratings), key=lambda numbered: is_case(numbered[1])):
        try:
            sources.append(_open_source(entry, entry_index, known, config_path))
        except InputError as error:
            problems += error.problems
    raise_problems(problems)
    if not all(map(is_case, config.ratings)):
        _watch_other_tables(sources, config.ratings)
    return sources


def _open_source(entry: RatingsSource, entry_index: int, known: KnownColumns, config_path: str) -> OpenSource:
    refuse_other_case_forms(entry.path)
    entry = _with_known_columns(entry, known, config_path)
    if is_case(entry):
        from .case_source import CaseSource

        return CaseSource(entry, entry_index, config_path)
    from .table_source import TableSource

    return TableSource(entry, entry_index, known, config_path)


def _watch_other_tables(sources: Sequence[OpenSource], entries: Sequence[RatingsSource]) -> None:
    """The first entry of each file looks into the sheets that none reads, and into the files beside it."""
    from .table_source import TableSource

    by_file: dict[str, list[TableSource]] = {}
    for source in sources:
        if isinstance(source, TableSource):
            by_file.setdefault(source.source.path, []).append(source)
    for of_file in by_file.values():
        sheets_read = set(chain.from_iterable(source.sheets_read for source in of_file))
        of_file[0].watch_other_tables(entries, sheets_read)


def is_case(entry: RatingsSource) -> bool:
    return entry.path.suffix.lower() == CASE_SUFFIX


def _with_known_columns(entry: RatingsSource, known: KnownColumns, config_path: str) -> RatingsSource:
    """The entry, with each name in its `columns` checked and spelled as the manual does."""

    def mistake(message: str, remedy: str) -> InputError:
        return InputError(InputProblem(message, remedy, config_path, entry.line))

    columns: dict[str, str] = {}
    for written, header in entry.columns.items():
        name = known.name_of(written)
        if name is None:
            meant = known.name_of(header) or nearest(written, known.fixed)
            remedy = f"Did you mean `{meant}`?" if meant else "Write relaylint's name first, then the file's header."
            raise mistake(f"`columns` names {quoted(written)}, which is no column of the facilities table", remedy)
        if name in _NAMING_THE_ROW:
            raise mistake(f"`{name}` cannot come from a ratings source", "Keep it in the facilities table.")
        if name in columns:
            raise mistake(f"`columns` maps `{name}` twice", "Give each season a name, as in `rating_winter_a`.")
        columns[name] = header
    return entry._replace(columns=columns)


def join(rows: Sequence[Facility], sources: Sequence[OpenSource]) -> tuple[Facility, ...]:
    """The rows with the sources' values, doubts and bad cells."""
    return tuple(_join_row(row, sources) for row in rows)


def _join_row(table_row: Facility, sources: Sequence[OpenSource]) -> Facility:
    row, found = _look_up(table_row, sources)
    values = [*found.values, *_as_emergency_ratings(row, found.values)]
    row, doubts = merge(table_row, values)
    remarks = list(rating_differences(row, table_row, values))
    hints = list(found.hints)
    for missing in found.missing:
        entry = missing.source.entry
        is_excused = entry.partial and found.has_circuit
        if missing.is_ambiguous or (_should_hold(entry, row) and not is_excused):
            doubts.append(_missing_circuit_doubt(missing, row, found.has_circuit))
        elif not found.has_circuit:
            hints.append(f"{_missing_circuit_message(missing, row)}. {missing.remedy}")
    expected_sources = [source for source in sources if _should_hold(source.entry, row)]
    questions: tuple[Question, ...] = ()
    if expected_sources and not found.has_circuit and not doubts:
        questions = _circuit_questions(row, expected_sources)
        remark = _not_sourced_remark(table_row, expected_sources)._replace(questions=questions)
        hints.append(remark.advice)
        if any(map(is_rating, table_row.values)):
            remarks.append(remark)
    return row.with_cell_problems(*found.problems, *_implausible_ratings(row)).with_join_results(
        doubts=(*doubts, *found.doubts),
        remarks=tuple(remarks),
        hints=tuple(dict.fromkeys(hints)),
        circuit_questions=questions,
        rivals=rivals_of(row, found.unused_figures),
    )


def _circuit_questions(row: Facility, sources: Sequence[OpenSource]) -> tuple[Question, ...]:
    """Asks for the empty cells by which the sources would find the row. A table may itself give the `branch`."""
    paths_by_column: dict[str, list[str]] = {}
    for source in sources:
        is_given_by_a_table = any(source.key_column in other.entry.columns for other in sources)
        if not getattr(row, source.key_column) and not is_given_by_a_table:
            paths_by_column.setdefault(source.key_column, []).append(source.source.path)
    questions = []
    for column, paths in paths_by_column.items():
        why = f"The relay's row has no `{column}`, so it takes no rating from {listed(dict.fromkeys(paths), 'or')}."
        questions.append(circuit_question(column, (), why, None))
    return tuple(questions)


def _missing_circuit_doubt(missing: _MissingCircuit, row: Facility, is_found_elsewhere: bool) -> Doubt:
    message, remedy = _missing_circuit_message(missing, row), missing.remedy
    if is_found_elsewhere and not missing.is_ambiguous:
        remedy += (
            " Otherwise add the circuit to that file."
            " If the file is not meant to list every circuit, give its entry in relaylint.toml `partial = true`."
        )
    question = circuit_question(missing.source.key_column, (), f"{message}.", None)
    return Doubt(Cause.MISSING_DATA, message, remedy, questions=(question,))


def _look_up(table_row: Facility, sources: Sequence[OpenSource]) -> tuple[Facility, _SourceData]:
    """Asks each source in turn. Each sees the row with the values of the earlier ones, such as its `branch`."""
    row = table_row
    values: list[Given] = []
    hints: list[str] = []
    missing = []
    figures: list[UnusedFigure] = []
    problems: list[CellProblem] = []
    doubts: list[Doubt] = []
    has_circuit = False
    for source in sources:
        if not getattr(row, source.key_column):
            continue
        held = source.look_up(row)
        if held.lack:
            missing.append(_MissingCircuit(source, held.lack, held.is_ambiguous))
        else:
            has_circuit = True
        values += held.values
        hints += held.hints
        problems += held.problems
        doubts += held.doubts
        # A file that stands beside two sources is asked about only once.
        seen = {figure.place for figure in figures}
        figures += [figure for figure in held.unused_figures if figure.place not in seen]
        row, _ = merge(table_row, values)
    return row, _SourceData(values, hints, missing, has_circuit, figures, problems, doubts)


def _missing_circuit_message(missing: _MissingCircuit, row: Facility) -> str:
    source = missing.source
    file = source.source.path
    if source.entry.sheet:
        file += f"[{source.entry.sheet}]"
    name = quoted(getattr(row, source.key_column))
    if missing.is_ambiguous:
        return f"{file} has several circuits named {name}"
    return f"{file} has no {source.key_column} {name}"


def _not_sourced_remark(table_row: Facility, sources: Sequence[OpenSource]) -> Remark:
    paths = listed(dict.fromkeys(source.source.path for source in sources), "or")
    keys = listed(dict.fromkeys(f"`{source.key_column}`" for source in sources), "or")
    return Remark(
        rule="rating-not-sourced",
        message=f"the row takes nothing from {paths}, so an uprate there would go unnoticed",
        advice=f"fill in {keys}, and the values come from {paths}",
        place=table_row.place_of(""),
    )


def _should_hold(entry: RatingsSource, row: Facility) -> bool:
    """Whether a source ought to list a row's circuit, judged by the columns that it gives.

    A list of line ratings need not hold a transformer, nor the other way round, and neither need hold a plant.
    """
    if is_case(entry):
        return bool(row.branch) or not row.in_plant
    columns = [column for column in entry.columns if column not in _OF_ANY_CIRCUIT]
    not_for_lines = [column for column in columns if not column.startswith(("rating_", "line_"))]
    if row.in_plant:
        return not all(map(is_for_transformers, not_for_lines))
    if not columns:
        return True
    if row.transformer:
        return bool(not_for_lines)
    return not all(map(is_for_transformers, columns))


def _as_emergency_ratings(row: Facility, values: Sequence[Given]) -> Iterator[Given]:
    """Planners list transformers under the lines' headers. The highest such rating is the emergency one."""
    if not row.transformer:
        return
    stated_mva = max((given.value for given in values if given.column == "emergency_mva"), default=0.0)
    ratings = []
    for given in values:
        if not given.column.startswith("rating_"):
            continue
        if given.column.endswith("_mva"):
            ratings.append(given._replace(column="emergency_mva"))
        elif row.side_kv:
            mva = mva_of(given.value, row.side_kv)
            ratings.append(Given("emergency_mva", mva, f"{mva:.5g}", given.place))
    yield from (rating for rating in ratings if rating.value > stated_mva)


def _implausible_ratings(row: Facility) -> Iterator[CellProblem]:
    """A problem for each joined rating in MVA that is too low for the row's voltage."""
    kv = row.low_kv or row.kv
    if not kv:
        return
    for column in filter(is_circuit_mva, row.joined):
        mva = row.values[column]
        amperes = amperes_of(mva, kv)
        if amperes < LOWEST_RATING_A:
            place = row.place_of(column)
            message = f"{quoted(place.header)}: {mva:g} MVA is only {amperes:.1f} A at {kv:g} kV"
            yield CellProblem(InputProblem(message, "Check its unit and decimal mark.", place.path, place.line))
