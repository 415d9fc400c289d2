"""Changes to the facilities table, made in memory. Each is noted with its previous value, so that it can be undone."""

import posixpath
from collections.abc import Mapping
from pathlib import Path

from relaylint.facilities.appending import file_cell
from relaylint.facilities.columns import Columns, KnownColumns
from relaylint.facilities.table import read_facilities
from relaylint.files.cells import read_cell
from relaylint.files.csv_editing import CsvEditor
from relaylint.files.notation import BadCell, Notation
from relaylint.files.reading import reading_copies, shown
from relaylint.files.spelling import quoted
from relaylint.files.table import column_letters
from relaylint.model.answers import AddedColumn, AddedRow, ChangedCell, RowName, TableChange
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import Facility
from relaylint.model.words import folded

_NAMING_COLUMNS = ("file", "relay")


class TableEdits:
    """Holds a table with its changes. A workbook is never rewritten: its changes become `cells_to_type`."""

    def __init__(self, path: Path, of_standards: Columns) -> None:
        self.path = path
        self.changes: list[TableChange] = []
        self.cells_to_type: list[str] = []
        self._of_standards = of_standards
        self._known = KnownColumns(of_standards)
        self._before = read_facilities(path, of_standards, allows_bad_cells=True)
        self._touched_rows: set[tuple[str, str]] = set()
        self._sheet = self._before.sheets[0]
        self._headers = list(self._sheet.header.cells)
        self._editor = self._open_editor()
        self._row_numbers: dict[tuple[str, str], list[int]] = {}
        for row in self._sheet.rows:
            name = RowName(*(self._cell_in(list(row.cells), column) for column in _NAMING_COLUMNS))
            self._row_numbers.setdefault(_row_key(name), []).append(row.number)

    def _open_editor(self) -> CsvEditor | None:
        if self._sheet.dialect is None:
            return None
        try:
            return CsvEditor(self._before.source.content, self._sheet.dialect)
        except UnicodeError as error:
            raise self._refusal("holds damaged text") from error

    @property
    def is_workbook(self) -> bool:
        return self._editor is None

    def has_row(self, row: RowName) -> bool:
        return _row_key(row) in self._row_numbers

    def cell(self, row: RowName, column: str) -> str:
        return self.cells(row).get(column, "")

    def cells(self, row: RowName) -> dict[str, str]:
        """A row's filled cells besides `file` and `relay`, by column name or by a header of the user's own."""
        if self._editor is None:
            facility = self._row_in_workbook(row)
            written = list(facility.cells.items()) if facility else []
        else:
            written = list(zip(self._headers, self._editor.texts(self._numbers_of(row)[0]), strict=False))
        named = {self._column_name(header): text for header, text in written if header and text}
        return {column: text for column, text in named.items() if column not in _NAMING_COLUMNS}

    def require_readable(self, column: str, text: str) -> None:
        """Raises InputError unless the text gives a value in this column, with this table's decimal mark."""
        described = self._known.get(column)
        if described is None:  # A column such as `name` takes any text.
            return
        notation = Notation(self._sheet, range(len(self._sheet.header.cells)))
        notation.separator = notation.separator or ","
        try:
            value = read_cell(described.read, text, notation)
        except BadCell as bad:
            raise InputError(InputProblem(f"`{column}`: {quoted(text)} {bad.problem}", bad.remedy)) from bad
        if value is None:
            raise InputError(InputProblem(f"`{column}`: {quoted(text)} reads as an empty cell", "Give a value."))

    def set_cell(self, row: RowName, column: str, text: str) -> None:
        previous = self.cell(row, column)
        if text == previous:
            return
        if self._editor is None:
            self.cells_to_type.append(self._cell_instruction(row, column, text))
            return
        self._write_cell(row, column, text)
        self.changes.append(ChangedCell(row, column, previous, text))

    def add_row(self, row: RowName, cells: Mapping[str, str]) -> None:
        filled = {column: _on_one_line(text) for column, text in cells.items() if text.strip()}
        named = {"file": file_cell(row.file), "relay": row.relay, **filled}
        named = {column: text for column, text in named.items() if text}
        if self._editor is None:
            typed = ", ".join(f"{quoted(text)} under `{column}`" for column, text in named.items())
            self.cells_to_type.append(f"In sheet {quoted(self._sheet.sheet)}, add a row with {typed}.")
            return
        by_index = {self._index_for_writing(column): text for column, text in named.items()}
        width = max(len(self._headers), self._editor.common_width(self._sheet.header))
        number = self._editor.add_row([by_index.get(index, "") for index in range(width)])
        self._row_numbers[_row_key(row)] = [number]
        self._touched_rows.add(_row_key(row))
        self.changes.append(AddedRow(row, filled))

    def undo(self, change: TableChange) -> None:
        """Raises InputError if what the change wrote has been edited since."""
        if self._editor is None:
            raise self._refusal("is a workbook, which relaylint never rewrites", "Restore the cell by hand.")
        if isinstance(change, AddedColumn):
            self._remove_column_if_empty(self._editor, change.column)
        elif isinstance(change, AddedRow):
            self._remove_row(self._editor, change)
        elif (present := self.cell(change.row, change.column)) == change.written:
            self._write_cell(change.row, change.column, change.previous)
        else:
            what = f"`{change.column}` of {change.row.file} is now {quoted(present)}, not {quoted(change.written)}"
            raise self._edited_since(change.row, what)

    def content(self) -> bytes | None:
        """The changed table, or None if nothing changed. Raises InputError if it changes another row's values."""
        if self._editor is None or (content := self._editor.content()) == self._before.source.content:
            return None
        with reading_copies({str(self.path): content}):
            after = read_facilities(self.path, self._of_standards, allows_bad_cells=True)
        values_after = {_row_key(RowName(row.file, row.relay)): row.values for row in after.rows}
        for row in self._before.rows:
            key = _row_key(RowName(row.file, row.relay))
            if key not in self._touched_rows and values_after.get(key) != row.values:
                remedy = "Write the number with the same decimal mark as the table's other numbers."
                raise self._refusal(f"row {row.row} would be read differently after this change", remedy)
        return content

    def _write_cell(self, row: RowName, column: str, text: str) -> None:
        assert self._editor
        index = self._index_for_writing(column)
        for number in self._numbers_of(row):  # Rows that repeat each other have to stay equal.
            self._editor.set_cell(number, index, text)
        self._touched_rows.add(_row_key(row))

    def _numbers_of(self, row: RowName) -> list[int]:
        if not self.has_row(row):
            raise self._refusal(f"no longer has a row for {row.file}", "Restore the row, or run `relaylint init`.")
        return self._row_numbers[_row_key(row)]

    def _column_name(self, header: str) -> str:
        return self._known.name_of(header) or header

    def _index_of(self, column: str) -> int | None:
        names = [self._column_name(header) for header in self._headers]
        return names.index(column) if column in names else None

    def _cell_in(self, texts: list[str], column: str) -> str:
        index = self._index_of(column)
        if index is None or index >= len(texts):
            return ""
        return texts[index]

    def _index_for_writing(self, column: str) -> int:
        """The column's index. A column that the table lacks is added on the right."""
        assert self._editor
        index = self._index_of(column)
        if index is not None:
            return index
        index = len(self._headers)
        self._editor.add_column(self._sheet.header, index, column)
        self._headers.append(column)
        self.changes.append(AddedColumn(column))
        return index

    def _remove_column_if_empty(self, editor: CsvEditor, column: str) -> None:
        index = self._index_of(column)
        if index is None:
            return
        header_numbers = editor.header_numbers(self._sheet.header)
        other_numbers = [number for number in editor.row_numbers() if number not in header_numbers]
        if any(self._cell_in(editor.texts(number), column) for number in other_numbers):
            return
        for number in editor.row_numbers():
            editor.remove_cell(number, index)
        del self._headers[index]

    def _remove_row(self, editor: CsvEditor, change: AddedRow) -> None:
        if self.cells(change.row) != change.cells:
            raise self._edited_since(change.row, f"the row of {change.row.file} has other cells now")
        for number in self._row_numbers.pop(_row_key(change.row)):
            editor.remove_row(number)
        self._touched_rows.add(_row_key(change.row))

    def _row_in_workbook(self, row: RowName) -> Facility | None:
        for facility in self._before.rows:
            if _row_key(RowName(facility.file, facility.relay)) == _row_key(row):
                return facility
        return None

    def _cell_instruction(self, row: RowName, column: str, text: str) -> str:
        facility = self._row_in_workbook(row)
        if facility is None:
            return f"In the new row of {row.file}, type {quoted(text)} under `{column}`."
        sheet = next(sheet for sheet in self._before.sheets if sheet.sheet == facility.sheet)
        where = f"In sheet {quoted(facility.sheet)}"
        action = f"type {quoted(text)} in" if text else "empty"
        if column in facility.places:
            return f"{where}, {action} cell {facility.places[column].letters}{facility.row} (`{column}`)."
        letters = column_letters(len(sheet.header.cells))
        add_header = f"type the header `{column}` in cell {letters}{sheet.header.number}"
        return f"{where}, {add_header}, and {action} cell {letters}{facility.row}."

    def _edited_since(self, row: RowName, what: str) -> InputError:
        remedy = "Nothing was changed. Take back any later answer about this relay first, or edit the table by hand."
        line = self._numbers_of(row)[0]
        return InputError(InputProblem(f"was edited since the answer: {what}", remedy, shown(self.path), line))

    def _refusal(self, message: str, remedy: str = "Save it from a spreadsheet program as CSV UTF-8.") -> InputError:
        return InputError(InputProblem(message, f"Nothing was changed. {remedy}", shown(self.path)))


def _row_key(row: RowName) -> tuple[str, str]:
    """Equal for all spellings of one row's `file` and `relay`."""
    path = posixpath.normpath(row.file.strip('"').replace("\\", "/"))
    return folded(path), folded(_on_one_line(row.relay))


def _on_one_line(text: str) -> str:
    for letter in set(text):
        if not letter.isprintable():
            text = text.replace(letter, " ")
    return " ".join(text.split())
