"""Adding rows to a facilities table, in its own spelling, with every line that it has left as it is."""

import csv
import io
import posixpath
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import NamedTuple

from relaylint.files.cells import is_given
from relaylint.files.delimited import END_OF_FILE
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

FORMULA_STARTS = ("=", "+", "-", "@")
"""A spreadsheet program takes a cell that begins with one of these for a formula."""
SAVE_AS_UTF8 = "Save it from a spreadsheet program as CSV UTF-8, and run this again."
# The byte-order mark of utf-8-sig makes spreadsheet programs read UTF-8.
_NEW_FILE_DIALECT = CsvDialect(",", "utf-8-sig", "\r\n")
_DESCRIPTIVE_COLUMNS = ("name", "model")


class CsvRecord(NamedTuple):
    """One row of a CSV file. It spans several lines if a quoted cell does."""

    line: int
    cells: list[str]
    written: str
    """Its exact text, with the line end."""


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
    added = [*_columns_to_add(present, rows), *version]
    lines = [[*header, *added]]
    for row in rows:
        lines.append(_cells({**row, **version}, [*present, *added], "."))
    content = _csv_text(lines, _NEW_FILE_DIALECT).encode(_NEW_FILE_DIALECT.encoding)
    _write_first_that_reads_back(path, [content], None, of_standards, rows)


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
    # Either handler carries bytes that are not valid text through unchanged.
    errors = "surrogateescape" if dialect.encoding in ("cp1252", "utf-8") else "surrogatepass"
    try:
        whole = data.decode(dialect.encoding, errors)
    except UnicodeError:
        return
    text = whole.rstrip(END_OF_FILE)
    end_of_file = whole.removeprefix(text)
    body = text.lstrip("\ufeff")
    byte_order_mark = text.removesuffix(body)

    records = list(csv_records(body, dialect.separator))
    present = [known.name_of(cell) or "" for cell in table.header.cells]
    added = _columns_to_add(present, rows)
    old_text = byte_order_mark + _with_wider_headers(records, table, added, dialect.separator)
    if not old_text.endswith(("\r", "\n")):
        old_text += dialect.newline
    columns = _padded_like_old_rows([*present, *added], records, table.header.number)

    decimal_marks = ",." if dialect.separator == ";" else ".,"
    for decimal_mark in decimal_marks:
        new_text = _csv_text((_cells(row, columns, decimal_mark) for row in rows), dialect)
        try:
            yield (old_text + new_text + end_of_file).encode(dialect.encoding, errors)
        except UnicodeError:  # The table's code page lacks a letter of the new rows, so it becomes UTF-8.
            valid_text = re.sub(r"[\udc80-\udcff]", "\ufffd", old_text + new_text)
            yield valid_text.encode(_NEW_FILE_DIALECT.encoding, "replace")


def _with_wider_headers(records: Sequence[CsvRecord], table: Table, added: Sequence[str], separator: str) -> str:
    """The file's text, with the added columns named in its header.

    Every repeat of the header gains them too, since the reader skips a repeat only while it equals the header.
    """
    header_cells = next((record.cells for record in records if record.line == table.header.number), [])
    headers = (_comparable(header_cells), _comparable(table.header.cells))
    texts = []
    for record in records:
        if added and _comparable(record.cells) in headers:
            texts.append(_with_cells_added(record, len(table.header.cells), added, separator))
        else:
            texts.append(record.written)
    return "".join(texts)


def _with_cells_added(record: CsvRecord, width: int, added: Sequence[str], separator: str) -> str:
    """A record's text, padded or trimmed to `width` cells and followed by the added ones."""
    text = record.written.rstrip("\r\n")
    line_end = record.written.removeprefix(text)
    spare_separators = separator * max(len(record.cells) - width, 0)
    padding = [""] * (width - len(record.cells))
    return separator.join([text.removesuffix(spare_separators), *padding, *added]) + line_end


def _padded_like_old_rows(columns: list[str], records: Sequence[CsvRecord], header_line: int) -> list[str]:
    """If all old rows end in spare separators, the new ones must too, or the reader would suspect split numbers."""
    widths = {len(record.cells) for record in records if record.line > header_line and any(record.cells)}
    if len(widths) != 1:
        return columns
    return columns + [""] * (widths.pop() - len(columns))


def csv_records(text: str, separator: str) -> Iterator[CsvRecord]:
    lines = io.StringIO(text, newline="").readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    start = 0
    for cells in reader:
        yield CsvRecord(start + 1, [cell.strip() for cell in cells], "".join(lines[start : reader.line_num]))
        start = reader.line_num


def _comparable(cells: Sequence[str]) -> str:
    """A row's cells as one text, without differences in spacing or in empty cells at the end."""
    return "\0".join(" ".join(cell.split()) for cell in cells).rstrip("\0")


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
    raise InputError(InputProblem(message, SAVE_AS_UTF8, shown(path)))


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
        text = file_cell(row[name]) if name == "file" else _harmless(row.get(name, ""))
        if name.endswith("kv"):
            text = text.replace(".", decimal_mark)
        cells.append(text)
    return cells


def _harmless(text: str) -> str:
    """A cell's text without control characters, and with a leading space if it would look like a formula."""
    text = printable(text)
    return f" {text}" if text.startswith(FORMULA_STARTS) else text


def _csv_text(rows: Iterable[Sequence[str]], dialect: CsvDialect) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=dialect.separator, lineterminator=dialect.newline).writerows(rows)
    return text.getvalue()
