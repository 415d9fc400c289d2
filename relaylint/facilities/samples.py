"""A few rows of a planners' file beside the columns that were guessed for it, and the user's corrections to those."""

from collections.abc import Iterator, Sequence

from relaylint.files.reading import shown
from relaylint.files.spelling import quoted, squashed
from relaylint.files.table_file import read_tables
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import is_4_hour_rating
from relaylint.model.records import NamedTuple

from .mapping import GuessedEntry, header_score
from .rating_guesses import Guess
from .rating_headers import season_in
from .sources import CASE_SUFFIX

NAMES_CIRCUIT, NOT_USED = "key", ""
"""Besides these two, a column's use is a column of the facilities table, without any season."""
_ROWS_SHOWN = 4


class SampledColumn(NamedTuple):
    header: str
    cells: Sequence[str]
    use: str
    remark: str
    """What the user should know about the guess."""


class SourceSample(NamedTuple):
    entry: GuessedEntry
    columns: Sequence[SampledColumn]


def sample_of(entry: GuessedEntry) -> SourceSample:
    """Raises InputError."""
    is_case = entry.path.suffix.lower() == CASE_SUFFIX
    cells_by_header = _case_cells(entry) if is_case else _table_cells(entry)
    return SourceSample(entry, [_sampled(entry, header, cells) for header, cells in cells_by_header.items()])


def _table_cells(entry: GuessedEntry) -> dict[str, list[str]]:
    for table in read_tables(entry.path, header_score):
        has_key = set(map(squashed, entry.key)) <= set(map(squashed, table.header.cells))
        if table.hidden or not has_key or entry.sheet not in ("", table.sheet):
            continue
        cells: dict[str, list[str]] = {}
        for index, header in enumerate(table.header.cells):
            if header:
                cells.setdefault(header, [row.cells[index] for row in table.rows[:_ROWS_SHOWN]])
        return cells
    raise InputError(InputProblem("has just changed", "Choose it again.", shown(entry.path)))


def _case_cells(entry: GuessedEntry) -> dict[str, list[str]]:
    from .network_case import NetworkCase

    case = NetworkCase(entry.path)
    cells: dict[str, list[str]] = {name: [] for name in case.rating_names}
    for branch in case.branches[:_ROWS_SHOWN]:
        for name, mva in zip(case.rating_names, next(case.ratings_mva(branch)).mva, strict=True):
            cells[name].append(f"{branch.key}: {mva:g}")
    return cells


def _sampled(entry: GuessedEntry, header: str, cells: Sequence[str]) -> SampledColumn:
    guesses = [guess for guess in entry.guesses if guess.header == header]
    used = [guess for guess in guesses if guess.is_used]
    use = _without_season(used[0].column) if used else NOT_USED
    if header in entry.key:
        use = NAMES_CIRCUIT
    return SampledColumn(header, cells, use, guesses[0].remark if guesses else "")


def _without_season(column: str) -> str:
    if not column.startswith("rating_"):
        return column
    unit = column.rpartition("_")[2]
    return f"rating_{unit}" if is_4_hour_rating(column) else f"rating_15min_{unit}"


def corrected(sample: SourceSample, uses: Sequence[str]) -> GuessedEntry:
    """The entry, given a use for each of the sample's columns. Raises InputError if they do not fit together."""
    entry = sample.entry
    changed = {column.header: use for column, use in zip(sample.columns, uses, strict=True) if use != column.use}
    if not changed:
        return entry
    key = [header for header in entry.key if header not in changed]
    key += [header for header, use in changed.items() if use == NAMES_CIRCUIT]
    if entry.key and not key:
        raise InputError(InputProblem("no column names the circuits", "Choose one.", shown(entry.path)))
    guesses = [guess for guess in entry.guesses if guess.header not in changed]
    for header, use in changed.items():
        if use not in (NAMES_CIRCUIT, NOT_USED):
            guesses.append(Guess(_free_column(use, header, guesses, entry), header))
    if not any(guess.is_used for guess in guesses):
        raise InputError(InputProblem("no column gives a rating", "Choose one.", shown(entry.path)))
    return entry._replace(key=key, guesses=guesses)


def _free_column(use: str, header: str, guesses: Sequence[Guess], entry: GuessedEntry) -> str:
    headers_by_column = {guess.column: guess.header for guess in guesses if guess.is_used}
    for column in _names_for(use, header, len(guesses)):
        if column not in headers_by_column:
            return column
    message = f"{quoted(header)} and {quoted(headers_by_column[use])} cannot both have the same use"
    raise InputError(InputProblem(message, "Choose one of them.", shown(entry.path)))


def _names_for(use: str, header: str, most_taken: int) -> Iterator[str]:
    """Several columns may be ratings. They are told apart as `rating_winter_a`, `rating_winter_2_a` and so on."""
    if not use.startswith("rating_"):
        yield use
        return
    stem, _, unit = use.rpartition("_")
    if season := season_in(header):
        stem += f"_{season}"
    yield f"{stem}_{unit}"
    for number in range(2, most_taken + 2):
        yield f"{stem}_{number}_{unit}"
