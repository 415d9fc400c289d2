"""An edit of a CSV file changes one cell, and leaves every other byte."""

import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from relaylint.files.csv_editing import CsvEditor
from relaylint.files.table import CsvDialect

TYPED = 'file; kv ;remark\r\n"a";230; "two\r\nlines; quoted"\r\nb;;Peña\r\n\r\n'


@pytest.mark.parametrize(
    ("encoding", "mark"), [("utf-8", ""), ("utf-8", "\ufeff"), ("cp1252", ""), ("utf-16-le", "\ufeff")]
)
def test_only_the_cell_changes(encoding, mark):
    editor = CsvEditor((mark + TYPED).encode(encoding), CsvDialect(";", encoding, "\r\n"))
    editor.set_cell(4, 1, "115")
    assert editor.content() == (mark + TYPED.replace("b;;", "b;115;")).encode(encoding)


def test_a_name_that_looks_like_a_formula_stays_text():
    editor = CsvEditor(b"circuit\nx\n", CsvDialect(",", "utf-8", "\n"))
    editor.set_cell(2, 0, "=E1+Q1")
    assert editor.content() == b"circuit\n =E1+Q1\n"


def test_a_letter_that_the_code_page_lacks_makes_the_file_utf_8():
    editor = CsvEditor("station\nPeña\n".encode("cp1252"), CsvDialect(",", "cp1252", "\n"))
    editor.add_row(["Łódź"])
    assert editor.content() == "station\nPeña\nŁódź\n".encode("utf-8-sig")


CELLS = st.text('ab ,"\n', max_size=4).map(str.strip)


@given(st.lists(st.lists(CELLS, min_size=3, max_size=3), min_size=1, max_size=3), CELLS, st.integers(0, 2))
def test_any_cell_reads_back_and_the_others_stay(rows, text, index):
    written = io.StringIO()
    csv.writer(written).writerows(rows)
    editor = CsvEditor(written.getvalue().encode(), CsvDialect(",", "utf-8", "\r\n"))
    editor.set_cell(1, index, text)
    rows[0][index] = text
    assert list(csv.reader(io.StringIO(editor.content().decode(), newline=""))) == rows
