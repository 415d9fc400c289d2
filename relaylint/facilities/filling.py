"""Writing cells into rows that a CSV table already has. Every other line stays as it is."""

import csv
import io
from collections.abc import Collection, Mapping
from pathlib import Path

from relaylint.files.reading import reading_copies, shown
from relaylint.files.table import CsvDialect, Table
from relaylint.files.writing import write_atomically
from relaylint.model.errors import InputError, InputProblem

from .appending import FORMULA_STARTS, SAVE_AS_UTF8, csv_records
from .columns import Columns, KnownColumns
from .table import FacilityTable, read_facilities

CellTexts = Mapping[int, Mapping[str, str]]
"""The texts to write, by row number and then by column."""


def fill_cells(path: Path, of_standards: Columns, cells: CellTexts) -> None:
    """Writes the cells, and adds any column that the table lacks. Raises InputError if another value would change."""
    before = read_facilities(path, of_standards)
    filled_columns: list[str] = []
    for texts in cells.values():
        filled_columns += [name for name in texts if name not in filled_columns]
    message = "cannot take the circuits' names, and was left as it is"
    refusal = InputError(InputProblem(message, SAVE_AS_UTF8, shown(path)))
    try:
        content = _filled_content(before.sheets[0], KnownColumns(of_standards), cells, filled_columns)
        with reading_copies({str(path): content}):
            after = read_facilities(path, of_standards)
    except (UnicodeError, InputError) as error:
        raise refusal from error
    if _other_values(before, filled_columns) != _other_values(after, filled_columns):
        raise refusal
    write_atomically(path, content)


def _filled_content(table: Table, known: KnownColumns, cells: CellTexts, filled_columns: Collection[str]) -> bytes:
    dialect = table.dialect
    assert dialect
    columns = [known.name_of(header) for header in table.header.cells]
    added = [name for name in filled_columns if name not in columns]
    if added:
        columns += added
        cells = {**cells, table.header.number: {name: name for name in added}}
    text = table.source.content.decode(dialect.encoding)
    lines = ["\ufeff"] if text.startswith("\ufeff") else []
    for record in csv_records(text.lstrip("\ufeff"), dialect.separator):
        if not cells.get(record.line):
            lines.append(record.written)
            continue
        row = record.cells + [""] * (len(columns) - len(record.cells))
        for name, cell in cells[record.line].items():
            row[columns.index(name)] = cell
        lines.append(_csv_line(row, dialect))
    return ("".join(lines).rstrip("\r\n") + dialect.newline).encode(dialect.encoding)


def _csv_line(cells: list[str], dialect: CsvDialect) -> str:
    line = io.StringIO(newline="")
    csv.writer(line, delimiter=dialect.separator, lineterminator=dialect.newline).writerow(map(_not_a_formula, cells))
    return line.getvalue()


def _not_a_formula(cell: str) -> str:
    """A leading space keeps a spreadsheet program from taking a name for a formula. A lone dash needs none."""
    return f" {cell}" if cell.startswith(FORMULA_STARTS) and len(cell) > 1 else cell


def _other_values(table: FacilityTable, filled_columns: Collection[str]) -> list[dict[str, object]]:
    rows = []
    for row in table.rows:
        rows.append({name: value for name, value in row.values.items() if name not in filled_columns})
    return rows
