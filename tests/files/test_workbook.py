import random
from datetime import date, timedelta

import pytest

from relaylint.facilities import table as facilities
from relaylint.files import survey_xlsx, workbook_survey
from relaylint.model.errors import InputError
from relaylint.rulesets import columns
from support.workbooks import rewrite_part, write_workbook

SHEET = "xl/worksheets/sheet1.xml"
ROWS = [["file", "kv", "rating_a"], ["a", 230, 1200]]


def read_facilities(path):
    return facilities.read_facilities(path, columns())


@pytest.fixture
def path(tmp_path):
    return tmp_path / "facilities.xlsx"


def refusal(path):
    with pytest.raises(InputError) as raised:
        read_facilities(path)
    return str(raised.value)


def with_cell(path, column, value, number_format="General"):
    def finish(book):
        book.worksheets()[0].write(1, 1, value, book.add_format({"num_format": number_format}))

    return write_workbook(path, {"Lines": [["file", column], ["a"]]}, finish)


def test_every_visible_sheet_with_the_header_is_read(path):
    sheets = {
        "Notes": [["About this workbook"]],
        "Empty": [],
        "Lines": [["Ratings"], [], ["", "File", "kV", "Groups"], ["", "a\\b", "230 kV", 1]],
        "Banks": [["file", "type", "kv", "relay"], ["c", "transformer", 345, 12]],
        "Old": ROWS,
    }
    table = read_facilities(write_workbook(path, sheets, lambda book: book.worksheets()[-1].hide()))
    assert [(row.sheet, row.row, row.file, row.kv, row.groups, row.relay) for row in table.rows] == [
        ("Lines", 4, "a/b", 230, (1,), ""),
        ("Banks", 2, "c", 345, (), "12"),
    ]
    assert "`Old` is hidden" in table.left_out[0].reason


def test_sheets_may_not_disagree(path):
    write_workbook(path, {"2025": ROWS, "2026": [ROWS[0], ["a", 230, 1400]]})
    assert "sheet `2026`, row 2, column `rating_a`: sheet `2025`, row 2" in refusal(path)


@pytest.mark.parametrize(
    ("column", "value", "number_format", "expected"),
    [
        ("generation_mva", 1.234, "General", 1.234),
        ("line_b_half_s", 0.000029, "General", 0.000029),
        ("source_pct", 0.02, "0%", 2),
        ("source_pct", 0.025, "0.0%", 2.5),
        ("source_pct", 2.5, '0.0"%"', 2.5),
        ("study_date", date(2026, 2, 1), "dd/mm/yyyy", date(2026, 2, 1)),
        ("in_scope", False, "General", False),
    ],
)
def test_a_cell_means_what_it_shows(path, column, value, number_format, expected):
    (row,) = read_facilities(with_cell(path, column, value, number_format)).rows
    assert getattr(row, column) == expected


@pytest.mark.parametrize(
    ("value", "number_format"),
    [
        (timedelta(hours=2000, minutes=115), "[h]:mm:ss"),
        (timedelta(hours=2000, minutes=5), "General"),
        (date(2000, 5, 1), "mmm-yy"),
    ],
)
def test_a_ratio_that_became_a_time_is_refused(path, value, number_format):
    assert "`ct_ratio`" in refusal(with_cell(path, "ct_ratio", value, number_format))
    assert "time or date" in refusal(path)


def test_a_merged_cell_holds_for_each_of_its_rows(path):
    def merge(book):
        book.worksheets()[0].merge_range(1, 1, 2, 1, 230)

    rows = read_facilities(write_workbook(path, {"Lines": [ROWS[0], ["a"], ["b"], ["c"]]}, merge)).rows
    assert [row.kv for row in rows] == [230, 230, None]


@pytest.mark.parametrize(
    ("cell", "says"),
    [
        (b'<c r="C2"><f>B2*5</f></c>', "formula with no value"),
        (b'<c r="C2"><f>B2*5</f><v/></c>', "formula with no value"),
        (b'<c r="C2"><f>B2*5</f><v>0</v></c>', "formula with no value"),
        (b'<c r="C2" t="e"><f>1/0</f><v>#DIV/0!</v></c>', "`#DIV/0!` is a spreadsheet's error value"),
        (b'<c t="e"><v>#N/A</v></c>', "`#N/A` is a spreadsheet's error value"),
        (b'<c r="XFD1048576"><v>1</v></c>', "too large"),
        (b'<c r="C2" t="s"><v>99</v></c>', "damaged"),
        (b'<c r="C2"><v>1200', "damaged"),
    ],
)
def test_a_cell_with_no_value_is_not_taken_as_empty(path, cell, says):
    write_workbook(path, {"Lines": ROWS})
    rewrite_part(path, SHEET, lambda xml: xml.replace(b'<c r="C2"><v>1200</v></c>', cell))
    assert says in refusal(path)


def test_a_formula_counts_by_its_stored_value(path):
    def calculate(book):
        book.worksheets()[0].write_formula(1, 2, "=B2*5", None, 1150)

    (row,) = read_facilities(write_workbook(path, {"Lines": ROWS}, calculate)).rows
    assert row.ratings == {"rating_a": 1150}


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        ("xl/sharedStrings.xml", b'uniqueCount="4"', b'uniqueCount="99999999999999"'),
        (SHEET, b'ref="A1:C2"', b'ref="A1:XFD1048576"'),
    ],
)
def test_sizes_that_a_workbook_declares_are_not_trusted(path, part, old, new):
    rewrite_part(write_workbook(path, {"Lines": ROWS}), part, lambda xml: xml.replace(old, new))
    assert read_facilities(path).rows[0].kv == 230


def test_a_workbook_that_unpacks_too_far_is_refused(path, monkeypatch):
    monkeypatch.setattr(workbook_survey, "MAX_UNPACKED_BYTES", 2**20)
    rewrite_part(write_workbook(path, {"Lines": ROWS}), SHEET, lambda xml: xml + b" " * 2**20)
    assert "unpacks to over 1 MiB" in refusal(path)
    monkeypatch.setattr(survey_xlsx, "MAX_UNPACKED_BYTES", 2**20)
    write_workbook(path, {"Lines": [["x" * 30_000] * 40]})
    assert "over 1 MiB of text" in refusal(path)


def test_entities_are_refused(path):
    entity = b'<!DOCTYPE worksheet [<!ENTITY a "1">]><worksheet'
    rewrite_part(write_workbook(path, {"Lines": ROWS}), SHEET, lambda xml: xml.replace(b"<worksheet", entity))
    assert "damaged" in refusal(path)


@pytest.mark.parametrize(
    ("name", "content", "says"),
    [
        ("a.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        ("a.xls", b"\xd0\xcf\x11\xe0" + bytes(508), "as .xlsx or CSV"),
        ("a.xlsx", b"PK\x03\x04 cut short", "damaged"),
        ("~$a.xlsx", b"\x05owner", "lock file"),
    ],
)
def test_other_files_are_refused_with_their_cause(tmp_path, name, content, says):
    (tmp_path / name).write_bytes(content)
    assert says in refusal(tmp_path / name)


def test_a_damaged_file_is_refused_or_reads_the_same(path):
    whole = write_workbook(path, {"Lines": ROWS}).read_bytes()
    chance = random.Random(1)
    for _ in range(150):
        data = bytearray(whole)
        data[chance.randrange(len(data))] = chance.randrange(256)
        path.write_bytes(data)
        try:
            (row,) = read_facilities(path).rows
        except InputError:
            continue
        assert (row.file, row.kv, row.ratings) == ("a", 230, {"rating_a": 1200})
