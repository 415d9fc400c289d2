"""Tying a project to its ratings files: their entries in the configuration, and each row's circuit."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from pathlib import Path

from relaylint.audit.discovery import absolute
from relaylint.audit.request import table_columns
from relaylint.facilities.columns import KnownColumns
from relaylint.facilities.filling import fill_cells
from relaylint.facilities.joining import open_sources
from relaylint.facilities.mapping import GuessedEntry, guess_entries
from relaylint.facilities.matching import CircuitIndex, Match
from relaylint.facilities.sources import ListedCircuit, OpenSource, name_key
from relaylint.facilities.table import read_facilities
from relaylint.files.config_file import read_config
from relaylint.files.reading import encoding_of, read_bytes, reading_copies, shown
from relaylint.files.spelling import quoted
from relaylint.files.writing import locked, write_atomically
from relaylint.model.config import Config
from relaylint.model.facility import Facility
from relaylint.model.words import listed

_CANDIDATES_LISTED = 4


def new_entries(config: Config, files: Sequence[Path]) -> list[GuessedEntry]:
    """A `[[ratings]]` entry for each file that the configuration does not name yet. Raises InputError."""
    configured = {entry.path for entry in config.ratings}
    given = dict.fromkeys(Path(absolute(file)) for file in files)
    paths = [path for path in given if path not in configured]
    return guess_entries(paths, KnownColumns(table_columns(config)))


def add_entries(file: Path, entries: Sequence[GuessedEntry]) -> None:
    """Appends entries to the configuration. If it would not open with them, raises InputError and writes nothing."""
    data = read_bytes(file)
    encoding = encoding_of(data)[0]
    newline = "\r\n" if "\r\n".encode(encoding) in data else "\n"
    text = "".join(f"\n{entry.as_toml(file.parent)}" for entry in entries)
    data += text.replace("\n", newline).encode(encoding, "replace")
    with reading_copies({str(file): data}):
        config = read_config(file)
        open_sources(config, table_columns(config))
    write_atomically(file, data)


def link_rows(config: Config, table: Path, new_files: Collection[str]) -> list[str]:
    """Fills in each empty `circuit` and `branch` that the names settle, and says what it chose.

    The rows of `new_files` were just written, so their voltage and type are guesses that the source may correct.
    """
    table, columns = Path(absolute(table)), table_columns(config)
    sources, read = open_sources(config, columns), read_facilities(table, columns)
    cells_by_row: dict[int, dict[str, str]] = {}
    choices: list[str] = []
    for column in dict.fromkeys(source.key_column for source in sources):
        rows = [row for row in read.rows if not getattr(row, column)]
        keyed_by_column = [source for source in sources if source.key_column == column]
        for row, match in zip(rows, _matches(rows, keyed_by_column, KnownColumns(columns)), strict=True):
            name = f"{row.file}#{row.relay}" if row.relay else row.file
            choices.append(f"{name}: {_choice(match, column)}")
            cells = _cells_to_fill(row, match, column, is_new=row.file.removeprefix("./") in new_files)
            if row.row and cells:
                cells_by_row.setdefault(row.row, {}).update(cells)
    if not cells_by_row:
        return choices
    if not read.sheets[0].dialect:
        return [*choices, f"{shown(table)} is a workbook, and was left as it is: type these in"]
    with locked(table):
        fill_cells(table, columns, cells_by_row)
    return choices


def _matches(rows: Sequence[Facility], sources: Sequence[OpenSource], known: KnownColumns) -> list[Match]:
    """For each row, the sources' circuits that its names fit."""
    if not rows:
        return []
    index = CircuitIndex(chain.from_iterable(source.circuits() for source in sources))
    matches = []
    for row in rows:
        cells = {known.name_of(header): text for header, text in row.cells.items()}
        matches.append(index.match(row, f"{cells.get('name', '')} {row.circuit}", cells.get("model", "")))
    return list(_without_rivals(rows, matches))


def _without_rivals(rows: Sequence[Facility], matches: Sequence[Match]) -> Iterator[Match]:
    """Unsettles a weak match if another relay of the same station has the same circuit.

    Say the source lists one line at Alder, and three relays there fit it by the word "Alder" alone. Two of them may
    well be on lines that the source does not list.
    """

    def claim(row: Facility, match: Match) -> tuple[str, str]:
        station = row.station or row.file.rpartition("/")[0]
        return name_key(station), match.circuits[0].key

    pairs = list(zip(rows, matches, strict=True))
    claims = Counter(claim(row, match) for row, match in pairs if match.is_settled)
    for row, match in pairs:
        has_rival = match.is_weak and claims[claim(row, match)] > 1
        yield match._replace(is_settled=False) if has_rival else match


def _cells_to_fill(row: Facility, match: Match, column: str, is_new: bool) -> dict[str, str]:
    if not match.is_settled:
        # An empty cell adds the column, which the user needs in order to fill it in.
        return {} if column in row.places else {column: ""}
    circuit = match.circuits[0]
    cells = {column: " ".join(circuit.key.split())}
    if not is_new:
        return cells
    if circuit.kv:
        cells["kv"] = f"{circuit.kv:g}"
    if circuit.low_kv:
        cells["low_kv"] = f"{circuit.low_kv:g}"
    if circuit.transformer:
        cells["type"] = "transformer"
    return cells


def _choice(match: Match, column: str) -> str:
    """What was written in a row's cell, or which circuits the user may choose from."""
    names = [_circuit_name(circuit, column) for circuit in match.circuits[:_CANDIDATES_LISTED]]
    if match.is_settled:
        return f"{names[0]}, a GUESS from one word and the voltage" if match.is_weak else names[0]
    if not names:
        return f"`{column}` is LEFT EMPTY: no name fits"
    if unlisted := len(match.circuits) - len(names):
        names.append(f"{unlisted:,} more")
    return f"`{column}` is LEFT EMPTY: perhaps {listed(names, 'or')}"


def _circuit_name(circuit: ListedCircuit, column: str) -> str:
    return f"{quoted(circuit.key)} ({circuit.label})" if column == "branch" else quoted(circuit.key)
