"""Tying a project to its ratings files: their entries in the configuration, and each row's circuit."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from relaylint.audit.discovery import absolute
from relaylint.audit.request import table_columns
from relaylint.audit.rows import is_glob
from relaylint.facilities.circuit_list import OfferedCircuit, all_circuits
from relaylint.facilities.circuit_names import relay_names
from relaylint.facilities.columns import KnownColumns
from relaylint.facilities.joining import open_sources
from relaylint.facilities.mapping import GuessedEntry, guess_entries
from relaylint.facilities.matching import CircuitIndex
from relaylint.facilities.sources import OpenSource
from relaylint.facilities.table import read_facilities
from relaylint.files.config_file import read_config
from relaylint.files.reading import as_on_disk, encoding_of, exists, read_bytes, reading_copies, relative
from relaylint.files.writing import locked, write_atomically
from relaylint.model.answers import RowName
from relaylint.model.config import Config
from relaylint.model.facility import Facility
from relaylint.model.questions import NO_CIRCUIT, QuestionKind
from relaylint.model.records import NamedTuple

from .answers.table_edits import TableEdits


def new_entries(config: Config, files: Sequence[Path]) -> list[GuessedEntry]:
    """A `[[ratings]]` entry for each file that the configuration does not name yet. Raises InputError."""
    configured = {Path(as_on_disk(entry.path)) for entry in config.ratings}
    given = dict.fromkeys(Path(as_on_disk(file)) for file in files)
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


class FilledCircuit(NamedTuple):
    relay_id: str
    circuit: OfferedCircuit


class ProjectCircuits:
    """The circuits of a project's ratings sources, such as those of `Project.ratings`."""

    def __init__(self, sources: Sequence[OpenSource]) -> None:
        self._sources = sources
        self._indexes: dict[str, CircuitIndex] = {}

    @property
    def columns(self) -> list[str]:
        """The columns by which a row names its circuit in the sources: `circuit`, `branch` or both."""
        return list(dict.fromkeys(source.key_column for source in self._sources))

    def offered(self, column: str) -> Sequence[OfferedCircuit]:
        """Every circuit that answers a `circuit` question about this column."""
        return self._index(column).circuits

    def _index(self, column: str) -> CircuitIndex:
        if column not in self._indexes:
            self._indexes[column] = CircuitIndex(all_circuits(self._sources, column))
        return self._indexes[column]

    def settled(self, row: Facility, name: str, model: str) -> list[OfferedCircuit]:
        """For each of the row's empty `columns`, the circuit about which the names leave no doubt, if there is one."""
        names = relay_names(row, name, model)
        found = (self._index(column).settled(names) for column in self.columns if not getattr(row, column))
        return list(filter(None, found))

    def cells_for_new_row(self, cells: Mapping[str, str]) -> dict[str, str]:
        row = Facility(
            file=cells["file"],
            relay=cells["relay"],
            station=cells["station"],
            type=cells["type"],
            kv=float(cells["kv"]) if cells["kv"] else None,
        )
        added: dict[str, str] = {}
        for circuit in self.settled(row, cells["name"], cells["model"]):
            added |= _cells_to_fill(row, circuit, is_new=True)
        return added


def link_rows(config: Config, path: Path, new_rows: Collection[RowName]) -> tuple[list[FilledCircuit], list[str]]:
    """Fills in each empty `circuit` and `branch` that the names settle.

    Returns those circuits and, for a workbook, what the user has to type.
    """
    path, columns = Path(absolute(path)), table_columns(config)
    circuits = ProjectCircuits(open_sources(config, columns))
    known = KnownColumns(columns)
    filled = []
    with locked(path):
        table = TableEdits(path, columns)
        for row in read_facilities(path, columns, allows_bad_cells=True).rows:
            if not _may_be_linked(row, path, config):
                continue
            row_name = RowName(row.file, row.relay)
            cells = {known.name_of(header): text for header, text in row.cells.items()}
            is_new = row_name._replace(file=row.file.removeprefix("./")) in new_rows
            for circuit in circuits.settled(row, cells.get("name", ""), cells.get("model", "")):
                filled.append(FilledCircuit(_relay_id(row, path, config), circuit))
                for column, text in _cells_to_fill(row, circuit, is_new).items():
                    table.set_cell(row_name, column, text)
        if content := table.content():
            write_atomically(path, content)
    return filled, table.cells_to_type


def _relay_id(row: Facility, table: Path, config: Config) -> str:
    file = relative(table.parent / row.file, config.root)
    return f"{file}#{row.relay}" if row.relay else file


def _may_be_linked(row: Facility, table: Path, config: Config) -> bool:
    """A glob may cover relays of several circuits, and the user's answer `none` stands."""
    if is_glob(row) and not exists(table.parent / row.file):
        return False
    answers = (answer for answer in config.answers if answer.kind is QuestionKind.CIRCUIT)
    relay_id = _relay_id(row, table, config)
    return not any(answer.value == NO_CIRCUIT and relay_id in answer.relays for answer in answers)


def _cells_to_fill(row: Facility, circuit: OfferedCircuit, is_new: bool) -> dict[str, str]:
    """The voltage and type of a new row were guessed from the settings, so the source may correct them."""
    cells = circuit.cells_for(row)
    if not is_new:
        return cells
    listed = circuit.listed
    if listed.kv:
        cells["kv"] = f"{listed.kv:g}"
    if listed.low_kv:
        cells["low_kv"] = f"{listed.low_kv:g}"
    if listed.transformer:
        cells["type"] = "transformer"
    return cells
