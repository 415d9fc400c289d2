"""Adding rows to a facilities table, in its own spelling, with every line that it has left as it is."""

import codecs
import posixpath
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path

from relaylint.files.cells import is_given
from relaylint.files.csv_editing import FORMULA_STARTS, CsvEditor
from relaylint.files.reading import read_bytes, reading_copies, shown
from relaylint.files.spelling import printable
from relaylint.files.table import CsvDialect, Table
from relaylint.files.writing import locked, write_atomically
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import Facility

from .columns import Columns, KnownColumns
from .table import FORMAT_VERSION, FacilityTable, read_facilities

Rows = Sequence[Mapping[str, str]]
"""New rows, each as the text of its cells by column."""

_SAVE_AS_UTF8 = "Save it from a spreadsheet program as CSV UTF-8, and run this again."
_NEW_FILE_DIALECT = CsvDialect(",", "utf-8", "\r\n")
LINE_COLUMNS = ("file", "relay", "name", "model", "station", "circuit", "type", "kv", "in_scope", "groups", "rating_a")
"""The columns with which a new table begins."""
_DESCRIPTIVE_COLUMNS = ("name", "model")


def add_rows(path: Path, of_standards: Columns, rows: Rows) -> Path:
    """Returns the file written. A workbook cannot be rewritten without loss, so its new rows go to a CSV beside it."""
    with locked(path):
        if not path.exists():
            if path.suffix.lower().startswith((".xls", ".ods")):
                return _add_beside_workbook(path, (), of_standards, rows)
            _create(path, (), of_standards, rows)
            return path
        table = read_facilities(path, of_standards)
        if table.sheets[0].dialect is None:
            return _add_beside_workbook(path, table.sheets[0].header.cells, of_standards, rows)
        _extend(path, table, of_standards, rows)
        return path


def _add_beside_workbook(workbook: Path, header: Sequence[str], of_standards: Columns, rows: Rows) -> Path:
    """Writes to the first of `NAME-new-rows.csv`, `NAME-new-rows-2.csv` and so on that can take the rows."""
    path = workbook.with_name(f"{workbook.stem}-new-rows.csv")
    numbers = count(2)
    while path.exists():
        if _try_to_extend(path, of_standards, rows):
            return path
        path = workbook.with_name(f"{workbook.stem}-new-rows-{next(numbers)}.csv")
    _create(path, header, of_standards, rows)
    return path


def _try_to_extend(path: Path, of_standards: Columns, rows: Rows) -> bool:
    try:
        table = read_facilities(path, of_standards)
        if table.sheets[0].dialect is None:
            return False
        _extend(path, table, of_standards, rows)
    except InputError:
        return False  # Someone is filling it in, and it is no valid table yet.
    return True


def _columns_to_add(present: Sequence[str], rows: Rows) -> list[str]:
    """A new header gets all columns. An existing one gains only those that are filled in and can decide a verdict."""
    added: list[str] = []
    for row in rows:
        for name, text in row.items():
            if name in present or name in added:
                continue
            if not present or (text and name not in _DESCRIPTIVE_COLUMNS):
                added.append(name)
    return added


def _create(path: Path, header: Sequence[str], of_standards: Columns, rows: Rows) -> None:
    """Writes a new CSV table. `header` is that of the workbook into which the user will paste the rows, if any."""
    known = KnownColumns(of_standards)
    present = [known.name_of(cell) or "" for cell in header]
    version = {} if header else {"format_version": str(FORMAT_VERSION)}
    added = [*_columns_to_add(present, rows or [dict.fromkeys(LINE_COLUMNS, "")]), *version]
    editor = CsvEditor(codecs.BOM_UTF8, _NEW_FILE_DIALECT)  # The mark makes spreadsheet programs read UTF-8.
    editor.add_row([*header, *added])
    for row in rows:
        editor.add_row(_cells({**row, **version}, [*present, *added], "."))
    _write_first_that_reads_back(path, [editor.content()], None, of_standards, rows)


def _extend(path: Path, table: FacilityTable, of_standards: Columns, rows: Rows) -> None:
    present = {_relay_key(row.file, row.relay) for row in table.rows}
    new_rows = [row for row in rows if _new_row_key(row) not in present]
    if new_rows:
        versions = _extended_versions(read_bytes(path), table.sheets[0], KnownColumns(of_standards), new_rows)
        _write_first_that_reads_back(path, versions, table, of_standards, new_rows)


def _extended_versions(data: bytes, table: Table, known: KnownColumns, rows: Rows) -> Iterator[bytes]:
    """The file with the rows added, first with the likelier decimal mark and then with the other."""
    dialect = table.dialect
    assert dialect
    present = [known.name_of(cell) or "" for cell in table.header.cells]
    added = _columns_to_add(present, rows)
    for decimal_mark in ",." if dialect.separator == ";" else ".,":
        try:
            editor = CsvEditor(data, dialect)
        except UnicodeError:
            return
        editor.end_last_line()
        columns = [*present, *added]
        columns += [""] * (editor.common_width(table.header) - len(columns))
        for index, name in enumerate(added, len(present)):
            editor.add_column(table.header, index, name)
        for row in rows:
            editor.add_row(_cells(row, columns, decimal_mark))
        yield editor.content()


def _relay_key(file: str, relay: str) -> tuple[str, str]:
    return posixpath.normpath(file).lower(), " ".join(relay.lower().split())


def _new_row_key(row: Mapping[str, str]) -> tuple[str, str]:
    return _relay_key(file_cell(row["file"]), row["relay"])


def _write_first_that_reads_back(
    path: Path, versions: Iterable[bytes], earlier: FacilityTable | None, of_standards: Columns, rows: Rows
) -> None:
    """Reads each version as the table, and writes the first that gives the right rows. Raises InputError if none."""
    old_rows = earlier.rows if earlier else ()
    first_problem = ""
    for content in versions:
        try:
            with reading_copies({str(path): content}):
                read_back = read_facilities(path, of_standards).rows
        except InputError as error:
            first_problem = first_problem or f" ({error.problems[0].message})"
            continue
        if _is_as_meant(read_back, old_rows, rows):
            write_atomically(path, content)
            return
    message = f"would not read back as it should with the new rows{first_problem}, and was left as it is"
    raise InputError(InputProblem(message, _SAVE_AS_UTF8, shown(path)))


def _is_as_meant(read_back: Sequence[Facility], old_rows: Sequence[Facility], new_rows: Rows) -> bool:
    """Whether the old rows are unchanged, and each new one is there with its voltage."""
    meant_kv = {}
    for new_row in new_rows:
        meant_kv[_new_row_key(new_row)] = float(new_row["kv"]) if new_row.get("kv") else None
    read_kv = {_relay_key(row.file, row.relay): row.kv for row in read_back}
    has_new_rows = meant_kv.items() <= read_kv.items()
    others = [(row.values, row.cells) for row in read_back if _relay_key(row.file, row.relay) not in meant_kv]
    return has_new_rows and others == [(row.values, row.cells) for row in old_rows]


def file_cell(path: str) -> str:
    """A path, spelled so that neither a spreadsheet program nor the table's reader makes something else of it."""
    # A cell cannot name a file with a control character or a backslash, so such a path becomes a glob with `?` there.
    if re.search(r"[\x00-\x1f\\]", path):
        escaped = re.sub(r"[*?\[]", r"[\g<0>]", path)
        path = re.sub(r"[\x00-\x1f\\]", "?", escaped)
    if path.startswith((*FORMULA_STARTS, '"', "#", "Err:")) or path[:1].isspace() or not is_given(path):
        path = f"./{path}"
    if path[-1:].isspace() or path.endswith('"'):
        path = f"{path}/"
    return path


def _cells(row: Mapping[str, str], columns: Sequence[str], decimal_mark: str) -> list[str]:
    cells = []
    for name in columns:
        text = file_cell(row[name]) if name == "file" else printable(row.get(name, ""))
        if name.endswith("kv"):
            text = text.replace(".", decimal_mark)
        cells.append(text)
    return cells
