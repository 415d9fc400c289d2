"""Adding rows to a facilities table, in its own spelling, with every line that it has left as it is."""

import csv
import io
import posixpath
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path

from relaylint.files.cells import is_given
from relaylint.files.reading import read_bytes, reading_copies, shown
from relaylint.files.table import CsvDialect, Table
from relaylint.files.writing import locked, write_atomically
from relaylint.model.errors import InputError, InputProblem

from .columns import Columns, KnownColumns
from .table import FORMAT_VERSION, FacilityTable, read_facilities

Rows = Sequence[Mapping[str, str]]

# The mark makes spreadsheet programs read UTF-8.
_NEW = CsvDialect(",", "utf-8-sig", "\r\n")
_FORMULA_STARTS = ("=", "+", "-", "@")
_END_OF_FILE = "\x1a"


def add_rows(path: Path, of_standards: Columns, rows: Rows) -> Path:
    """Returns the file written. A workbook cannot be rewritten without loss, so its new rows go to a CSV beside it."""
    with locked(path):
        table = read_facilities(path, of_standards) if path.exists() else None
        if table and table.sheets[0].dialect:
            _extend(path, table, of_standards, rows)
            return path
        if table is None and not path.suffix.lower().startswith((".xls", ".ods")):
            _start(path, (), of_standards, rows)
            return path
        for number in count(1):
            offer = path.with_name(f"{path.stem}-new-rows{f'-{number}' if number > 1 else ''}.csv")
            if not offer.exists():
                _start(offer, table.sheets[0].header.cells if table else (), of_standards, rows)
                break
            try:
                if (offered := read_facilities(offer, of_standards)).sheets[0].dialect:
                    _extend(offer, offered, of_standards, rows)
                    break
            except InputError:
                continue  # Someone is filling it in, and it is no valid table yet.
        return offer


def _absent(present: Sequence[str], rows: Rows) -> list[str]:
    """The columns to add to a header. One that exists gains only those that can decide a verdict."""
    wanted = dict.fromkeys(name for row in rows for name, text in row.items() if text or not present)
    return [name for name in wanted if name not in present and not (present and name in ("name", "model"))]


def _start(path: Path, header: Sequence[str], of_standards: Columns, rows: Rows) -> None:
    present = [KnownColumns(of_standards).name_of(cell) or "" for cell in header]
    version = {} if header else {"format_version": str(FORMAT_VERSION)}
    added = [*_absent(present, rows), *version]
    lines = [[*header, *added], *(_cells({**row, **version}, [*present, *added], ".") for row in rows)]
    _write_first_that_reads_back(path, [_text(lines, _NEW).encode(_NEW.encoding)], None, of_standards, rows)


def _extend(path: Path, table: FacilityTable, of_standards: Columns, rows: Rows) -> None:
    there = {_key(row.file, row.relay) for row in table.rows}
    rows = [row for row in rows if _key(_file_cell(row["file"]), row["relay"]) not in there]
    if rows:
        versions = _extended(read_bytes(path), table.sheets[0], KnownColumns(of_standards), rows)
        _write_first_that_reads_back(path, versions, table, of_standards, rows)


def _extended(data: bytes, table: Table, known: KnownColumns, rows: Rows) -> Iterator[bytes]:
    """The file with the rows added, under the likelier decimal mark and then under the other."""
    dialect = table.dialect
    assert dialect
    errors = "surrogateescape" if dialect.encoding in ("cp1252", "utf-8") else "surrogatepass"
    try:
        whole = data.decode(dialect.encoding, errors)
    except UnicodeError:
        return
    text = whole.rstrip(_END_OF_FILE)
    mark = re.match("\ufeff*", text)
    assert mark
    columns = [known.name_of(cell) or "" for cell in table.header.cells]
    absent = _absent(columns, rows)
    records = list(csv_records(text[mark.end() :], dialect.separator))
    top = next((cells for number, cells, _ in records if number == table.header.number), [])
    earlier = mark[0]
    for _, cells, written in records:
        # A repeated header is passed over only while it equals the first.
        if absent and _trimmed(cells) in (_trimmed(top), _trimmed(table.header.cells)):
            body = written.rstrip("\r\n")
            surplus = dialect.separator * max(len(cells) - len(columns), 0)
            names = [*[""] * (len(columns) - len(cells)), *absent]
            written = dialect.separator.join([body.removesuffix(surplus), *names]) + written[len(body) :]
        earlier += written
    earlier += "" if earlier.endswith(("\r", "\n")) else dialect.newline
    # Where all rows end in the same spare separators, the new ones must too: a lone one looks like a split number.
    widths = {len(cells) for number, cells, _ in records if number > table.header.number and any(cells)}
    columns += absent
    columns += [""] * (widths.pop() - len(columns) if len(widths) == 1 else 0)
    for decimal_mark in ",." if dialect.separator == ";" else ".,":
        added = _text((_cells(row, columns, decimal_mark) for row in rows), dialect)
        try:
            yield (earlier + added + whole[len(text) :]).encode(dialect.encoding, errors)
        except UnicodeError:  # The table's code page lacks a letter of the new rows.
            yield re.sub(r"[\udc80-\udcff]", "\ufffd", earlier + added).encode(_NEW.encoding, "replace")


def csv_records(text: str, separator: str) -> Iterator[tuple[int, list[str], str]]:
    """Each record's first line number, its cells, and its text as written. A quoted cell may span lines."""
    lines = io.StringIO(text, newline="").readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    start = 0
    for cells in reader:
        yield start + 1, [cell.strip() for cell in cells], "".join(lines[start : reader.line_num])
        start = reader.line_num


def _trimmed(cells: Sequence[str]) -> str:
    return "\0".join(" ".join(cell.split()) for cell in cells).rstrip("\0")


def _key(file: str, relay: str) -> tuple[str, str]:
    return posixpath.normpath(file).lower(), " ".join(relay.lower().split())


def _write_first_that_reads_back(
    path: Path, versions: Iterable[bytes], earlier: FacilityTable | None, of_standards: Columns, rows: Rows
) -> None:
    """A version replaces the table only if it gives the earlier rows unchanged, and then the new ones as meant."""
    kept = [(row.values, row.cells) for row in earlier.rows] if earlier else []
    meant = {_key(_file_cell(row["file"]), row["relay"]): float(row["kv"]) if row.get("kv") else None for row in rows}
    why = ""
    for data in versions:
        try:
            with reading_copies({str(path): data}):
                read = read_facilities(path, of_standards).rows
        except InputError as error:
            why = why or f" ({error.problems[0].message})"
            continue
        old = [(row.values, row.cells) for row in read if _key(row.file, row.relay) not in meant]
        if old == kept and {_key(row.file, row.relay): row.kv for row in read}.items() >= meant.items():
            write_atomically(path, data)
            return
    message = f"would not read back as it should with the new rows{why}, and was left as it is"
    remedy = "Save it from a spreadsheet program as CSV UTF-8, and run this again."
    raise InputError(InputProblem(message, remedy, shown(path)))


def _file_cell(path: str) -> str:
    """A path, spelled so that neither a spreadsheet program nor the table's reader makes something else of it."""
    # No cell gives a control character or a backslash in a name, but a glob matches them.
    if re.search(r"[\x00-\x1f\\]", path):
        path = re.sub(r"[\x00-\x1f\\]", "?", re.sub(r"[*?\[]", r"[\g<0>]", path))
    if path.startswith((*_FORMULA_STARTS, '"', "#", "Err:")) or path[:1].isspace() or not is_given(path):
        path = f"./{path}"
    return f"{path}/" if path[-1:].isspace() or path.endswith('"') else path


def _cells(row: Mapping[str, str], columns: Sequence[str], decimal_mark: str) -> list[str]:
    cells = []
    for name in columns:
        text = "".join(letter if letter.isprintable() else " " for letter in row.get(name, ""))
        if name == "file":
            text = _file_cell(row[name])
        elif text.startswith(_FORMULA_STARTS):
            text = f" {text}"
        cells.append(text.replace(".", decimal_mark) if name.endswith("kv") else text)
    return cells


def _text(rows: Iterable[Sequence[str]], dialect: CsvDialect) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=dialect.separator, lineterminator=dialect.newline).writerows(rows)
    return text.getvalue()
