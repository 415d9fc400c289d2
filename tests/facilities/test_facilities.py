import csv
import io
import pickle
import random
from datetime import date
from pathlib import Path
from typing import get_type_hints

import pytest

from relaylint.facilities.columns import CASE_COLUMNS, COMMON, MVA, Column, declared_by, number
from relaylint.facilities.table import read_facilities
from relaylint.files.cells import read_text
from relaylint.model.errors import InputError
from relaylint.model.facility import Facility, ValuePlace
from relaylint.rulesets import columns
from relaylint.rulesets.loadability.columns import LoadabilityRow

CLEAN = "file,circuit,kv,rating_a,line_x_ohm\nalder/line-12,Érable,230,1200.5,77.5\nbirch/t1,Birch,345,2000,8.15\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "facilities.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_facilities(path, columns())

    return read


@pytest.fixture
def problems(read):
    def problems(content):
        with pytest.raises(InputError) as raised:
            read(content)
        return raised.value.problems

    return problems


def one_row(separator=",", **cells):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([["file", *cells], ["a", *cells.values()]])
    return text.getvalue()


SAVED = {
    "clean": CLEAN,
    "byte-order mark and CRLF": "\ufeff" + CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "cp1252": SEMICOLONS.encode("cp1252"),
    "Unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "pipes": CLEAN.replace(",", " | "),
    "declared separator": "sep=~\n" + CLEAN.replace(",", "~"),
    "stale declared separator": "sep=;\n" + CLEAN,
    "titles": "Ratings; all lines, 2026\nFile:,ratings.xlsx\n\n,,,,\n" + CLEAN,
    "empty rows and remarks": CLEAN.replace("birch", ",,,,\n\n# Birch\n,Transformers\nbirch") + ",,,,\n\x1a",
    "row of units": CLEAN.replace("alder", ",,kV,A,ohm\nalder"),
    "repeated header": CLEAN.replace("birch", CLEAN.splitlines()[0] + "\nbirch"),
    "empty first column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "trailing separators": CLEAN.replace("5\n", "5,\n"),
    "headers as typed": CLEAN.replace(
        "file,circuit,kv,rating_a,line_x_ohm", 'FILE, Circuit ,kV,"Rating\n(Amps)",Line X [Ω]'
    ),
    "units": CLEAN.replace("230,1200.5,77.5", "230 kV,1.2005 kA,77.5 Ω").replace("345", "345000V"),
    "thousands": CLEAN.replace("1200.5", '"1,200.5"').replace("2000", '"2,000"'),
    "continental thousands": SEMICOLONS.replace("1200,5", "1.200,5").replace("2000", "2.000"),
    "spaced thousands": SEMICOLONS.replace("1200,5", "1\u00a0200,5").replace("2000", "2'000"),
    "scientific": CLEAN.replace("2000", "2.00E+03"),
    "Windows paths": CLEAN.replace("/", "\\"),
    "duplicate row": CLEAN + "Birch/T1,Birch,345.0,2 kA,8.15\n",
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_table_reads_the_same_however_it_is_saved(read, content):
    table = read(content)
    assert [(row.file, row.circuit, row.kv, row.ratings, row.line_x_ohm) for row in table.rows] == [
        ("alder/line-12", "Érable", 230, {"rating_a": 1200.5}, 77.5),
        ("birch/t1", "Birch", 345, {"rating_a": 2000}, 8.15),
    ]
    assert not any(one.rule for one in table.left_out)


@pytest.mark.parametrize(
    ("column", "text", "field", "expected"),
    [
        ("kv", "", "kv", None),
        ("kv", "-", "kv", None),
        ("kv", "230.000", "kv", 230),
        ("type", "Transformer", "transformer", True),
        ("side", "LV", "side", "low"),
        ("in_scope", "No", "in_scope", False),
        ("in_scope", "TRUE", "in_scope", True),
        ("criterion", "12.0", "criterion", 12),
        ("groups", "2, 1", "groups", (1, 2)),
        ("groups", "1 - 3 and 6", "groups", (1, 2, 3, 6)),
        ("groups", "all", "groups", ()),
        ("trip_outputs", "out101; OUT205", "trip_outputs", ("OUT101", "OUT205")),
        ("line_b_half_s", "290 µS", "line_b_half_s", 0.00029),
        ("line_r_ohm", "0,125", "line_r_ohm", 0.125),
        ("source_pct", "0", "source_pct", 0),
        ("reverse_flow_a", "0", "reverse_flow_a", 0),
        ("Impedance (%)", "10.5%", "impedance_pct", 10.5),
        ("Top oil (°C)", "105 °C", "top_oil_c", 105),
        ("voltage_pu", "85%", "voltage_pu", 0.85),
        ("breaker_ka", "40000 A", "breaker_ka", 40),
        ("length_miles", "160.9344 km", "length_miles", 100),
        ("ct_ratio", "2000:5", "ct_ratio", (400, 2000)),
        ("ct_ratio", "2,000 / 5 A", "ct_ratio", (400, 2000)),
        ("ct_ratio", "400", "ct_ratio", (400, None)),
        ("pt_ratio", "2000:1", "pt_ratio", (2000, 2000)),
        ("pt_ratio", "1154.7", "pt_ratio", (1154.7, None)),
        ("pt_ratio", "230 kV/√3 : 115 V/√3", "pt_ratio", (2000, 230_000)),
        ("mitigation", "Setting-Change", "mitigation", "setting change"),
        ("study_date", "2026-03-01 00:00:00", "study_date", date(2026, 3, 1)),
        ("study_date", "3/25/2026", "study_date", date(2026, 3, 25)),
        ("study_date", "01.03.2026", "study_date", date(2026, 3, 1)),
        ("study_date", "1-Mar-26", "study_date", date(2026, 3, 1)),
        ("study_date", "March 1, 2026", "study_date", date(2026, 3, 1)),
        ("circuit", "Alder\u00a0 Birch", "circuit", "Alder Birch"),
        ("circuit", "#1 tie", "circuit", "#1 tie"),
        ("relay", "=E01+Q1", "relay", "=E01+Q1"),
        ("Winter rating (MVA)", "478", "ratings", {"rating_winter_mva": 478}),
        ("Rating, wet season (A)", "900", "ratings", {"rating_wet_season_a": 900}),
        ("Rating 15 minutes (A)", "1700", "values", {"file": "a", "rating_15min_a": 1700}),
        ("Winding s (MVA)", "50", "winding_mva", {"S": 50}),
        ("winding_3_left_out", "buried", "windings_left_out", {"3": "buried"}),
    ],
)
def test_a_cell_fills_its_field(read, column, text, field, expected):
    (row,) = read(one_row(**{column: text})).rows
    assert getattr(LoadabilityRow.of(row), field) == expected


def test_the_model_reads_an_empty_cell_as_its_column_does():
    fields, known = set(Facility(**get_type_hints(Facility)).values), {**COMMON, **CASE_COLUMNS}
    assert fields == {name for name in known if not name.startswith("rating_")}
    assert [name for name in fields - {"file"} if getattr(Facility(), name) != known[name].empty] == []


def test_a_standards_column_cannot_be_taken_for_a_common_one():
    assert [name for name in columns() if hasattr(Facility, name) or name.startswith(("rating_", "winding_"))] == []


def test_a_standard_reads_its_own_columns_through_its_view(tmp_path):
    class Generator(Facility):
        unit_mva = number(MVA, "The unit's rating.")
        option = Column(read_text, "The option.", "1a")

    (tmp_path / "t.csv").write_text("file;kv;Unit (MVA)\na;22;902,5\n")
    (row,) = read_facilities(tmp_path / "t.csv", declared_by(Generator)).rows
    view = Generator.of(pickle.loads(pickle.dumps(row)))
    assert (view.kv, view.unit_mva, view.option, view) == (22, 902.5, "1a", row)
    with pytest.raises(AttributeError):
        view.kv = 230


def test_each_value_has_its_own_place(read):
    first, second = read("Title\nfile,kV,Rating (A)\na,230,900\nb,345,1200\n").rows
    assert first.place_of("rating_a") == (first.table, "", 3, "C", "Rating (A)")
    assert first.place_of("low_kv") == (first.table, "", 3, "", "")
    planners = ValuePlace("ratings.xlsx", "Lines", 70, "F", "Winter LTE")
    joined = second.with_value("rating_winter_a", 1500, planners)
    assert (joined.ratings, second.ratings) == ({"rating_a": 1200, "rating_winter_a": 1500}, {"rating_a": 1200})
    assert (joined.place_of("rating_winter_a"), joined.place_of("kv")[2:]) == (planners, (4, "B", "kV"))


def test_a_cell_that_spells_out_the_default_changes_no_value(read):
    (row,) = read(one_row(type="Line", side="HV", groups="all", sotf_new="no", in_scope="no", source_pct="0")).rows
    assert row.values == {"file": "a", "in_scope": False, "source_pct": 0}


def test_the_manual_names_every_column():
    docs = Path(__file__).parents[2] / "docs/reference"
    manual = "".join(page.read_text(encoding="utf-8") for page in (docs / "configuration.md", *docs.glob("prc-*.md")))
    assert [name for name in (*COMMON, *columns()) if f"`{name}`" not in manual] == []


def test_the_highest_seasonal_15_minute_rating_counts(read):
    (row,) = read(one_row(rating_15min_winter_a=1900, rating_summer_15min_a=1700)).rows
    assert (row.rating_15min("a"), row.rating_15min("mva"), row.ratings) == (1900, None, {})


@pytest.mark.parametrize(
    ("column", "text", "says"),
    [
        ("rating_a", "-1200", "negative"),
        ("rating_a", "−1200", "negative"),
        ("rating_a", "0", "zero"),
        ("rating_a", "1.2", "out of range"),
        ("rating_a", "1e999", "out of range"),
        ("rating_a", "nan", "no number"),
        ("rating_a", "12OO", "no unit"),
        ("rating_a", "1_200", "no number"),
        ("rating_a", "1200 1400", "no number"),
        ("rating_a", "1200/1400", "no number"),
        ("rating_a", "12,00,0", "no number"),
        ("rating_a", "478 MVA", "Give it in A"),
        ("rating_a", "#REF!", "error value"),
        ("file", "#N/A", "error value"),
        ("rating_mva", "478 MW", "Give it in MVA"),
        ("kv", "230000", "out of range"),
        ("impedance_pct", "0.1", "out of range"),
        ("ct_ratio", "2001:55:00", "time or date"),
        ("ct_ratio", "600:07", "time or date"),
        ("ct_ratio", "May-00", "time or date"),
        ("ct_ratio", "5/1/2000", "time or date"),
        ("ct_ratio", f"{2000 / 24 + 5 / 1440:.5f}", "time or date"),
        ("ct_ratio", "5:2000", "out of range"),
        ("ct_ratio", "2000:0", "zero"),
        ("ct_ratio", "2000:1200:5", "no ratio"),
        ("pt_ratio", "230000/√3:115", "no ratio"),
        ("groups", "1.2", "no list"),
        ("groups", "3-1", "no list"),
        ("groups", "0", "no list"),
        ("criterion", "10.1", "whole number"),
        ("terminals", "0", "zero"),
        ("type", "cable", "line, transformer"),
        ("in_scope", "maybe", "yes, no"),
        ("study_date", "01/02/2026", "day or the month first"),
        ("study_date", "2026-02-30", "no date"),
        ("format_version", "2", "Upgrade"),
        ("format_version", "one", "no version"),
    ],
)
def test_a_bad_cell_is_named(problems, column, text, says):
    (problem,) = problems(one_row(**{column: text}) if column != "file" else f"file\n{text}")
    assert problem.line == 2
    assert f"row 2, column `{column}`" in problem.message
    assert says in str(problem)


@pytest.mark.parametrize(
    ("separator", "cells", "expected"),
    [
        (",", {}, 1200),
        (",", {"line_r_ohm": "8,15"}, 1.2),
        (";", {"line_r_ohm": "8,15"}, 1.2),
        (";", {"line_r_ohm": "8.15"}, 1200),
        (";", {"notes": "8,15"}, None),
        ("\t", {}, None),
        (",", {"line_r_ohm": "8,15", "line_x_ohm": "77.5"}, None),
    ],
)
def test_a_figure_that_reads_two_ways_is_settled_by_the_table_or_refused(read, problems, separator, cells, expected):
    table = one_row(separator, generation_mva="1,200", **cells)
    if expected:
        assert read(table).rows[0].generation_mva == expected
    else:
        assert "`generation_mva`: `1,200` can mean 1.2 or 1200" in problems(table)[0].message


def test_a_stray_decimal_comma_does_not_turn_points_into_thousands(problems):
    assert "can mean 1.234 or 1234" in problems(one_row(line_r_ohm="0,15", line_x_ohm="1.234"))[0].message


def test_the_range_of_a_column_settles_a_figure(read):
    (row,) = read(one_row(";", rating_a="1,200", line_x_ohm="77,570")).rows
    assert (row.ratings, row.line_x_ohm) == ({"rating_a": 1200}, 77.57)


@pytest.mark.parametrize(("other", "expected"), [("25/03/2026", date(2026, 2, 1)), ("03/25/2026", date(2026, 1, 2))])
def test_other_dates_tell_whether_the_day_is_first(read, other, expected):
    assert read(one_row(planned_date="01/02/2026", actual_date=other)).rows[0].planned_date == expected


@pytest.mark.parametrize(
    ("content", "line", "says"),
    [
        ("", None, "no header row"),
        ("kv,rating_a\n230,1200\n", None, "`file` column"),
        ("file,kv,KV\na,230,345\n", 1, "columns B and C"),
        ("file,kv\n,230\n", 2, "`file`: it is empty"),
        ("file,kv,rating_a\na,230,1,200\n", 2, "4 cells"),
        ("file,rating_a,groups\na,1200,5,\nb,900,1\n", 2, "4 cells"),
        ('file,notes\na,"6 inch\nb,\n', 2, "never closed"),
        ('file,kv,rating_a,notes\na,230,900,"x\nb,230,900,y"\n', 2, "encloses the rows below"),
        ("file,kv,rating_a\na,230,900\n./A/,230,950\n", 3, "`rating_a`: row 2"),
        ("file,kv,low_kv\na,230,345\n", 2, "above"),
        ("file,kv,rating_mva\na,230,1.200\n", 2, "only 3.0 A"),
        ("file,kv\n<<<<<<< ours\na,230\n", 2, "merge-conflict"),
    ],
)
def test_a_broken_table_is_refused(problems, content, line, says):
    (problem,) = problems(content)
    assert (problem.line, says in problem.message) == (line, True)


def test_all_problems_come_at_once_with_the_lines_of_an_editor(problems):
    found = problems('Title\n\nfile,notes,kv,Rating (A)\na,"two\nlines",x,0\nb,,230,900\nc,,-1,900\n')
    assert [problem.line for problem in found] == [4, 4, 7]
    assert "`Rating (A)` (rating_a)" in found[1].message


def test_relays_of_one_file_have_rows_of_their_own(read):
    assert [row.kv for row in read("file,relay,kv\na,P1,230\na,P2,345\n").rows] == [230, 345]


@pytest.mark.parametrize(
    ("header", "meant"),
    [
        ("ratng_a", "`rating_a`"),
        ("Rating", "`rating_a`"),
        ("criteria", "`criterion`"),
        ("ratng_winter_a", "`rating_winter_a`"),
        ("Line rating (kA)", "rating_SEASON_a"),
        ("rating_kva", "rating_"),
    ],
)
def test_a_column_that_is_nearly_known_gets_a_warning_and_decides_nothing(read, header, meant):
    table = read(one_row(**{header: "900"}))
    assert meant in table.left_out[0].remedy
    assert table.rows[0].ratings == {}


def test_other_columns_are_kept_in_silence(read):
    others = {"name": "L12", "model": "X", "format_version": "1", "Owner": "North", "Rating source": "study", "": "?"}
    table = read(one_row(**others))
    assert not any(one.rule for one in table.left_out)
    assert list(table.rows[0].cells.values()) == ["a", *others.values()]


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [("", "utf-8"), ("\ufeff", "utf-8"), ("", "cp1252"), ("\ufeff", "utf-16-be"), ("", "utf-16-le")],
)
def test_the_layout_that_was_found_lets_rows_be_added(read, mark, encoding):
    data = f"{mark}Title\n{SEMICOLONS}".replace("\n", "\r\n").encode(encoding)
    (sheet,) = read(data).sheets
    assert (sheet.header.number, sheet.header.cells[3], sheet.dialect) == (2, "rating_a", (";", encoding, "\r\n"))
    assert read(data + "cèdre;;115\r\n".encode(sheet.dialect.encoding)).rows[-1].file == "cèdre"


def test_damage_never_escapes_as_another_error(read):
    chance = random.Random(1)
    whole = one_row(kv="230 kV", rating_a="1,200", ct_ratio="2000:5", groups="1-3", study_date="1/25/2026")
    refused = 0
    for _ in range(400):
        letters = list(whole)
        for _ in range(3):
            letters[chance.randrange(len(letters))] = chance.choice('\0",;.:/-e0²٣ \n')
        try:
            read("".join(letters))
        except InputError:
            refused += 1
    assert refused > 100


def test_a_table_that_is_cut_in_its_last_row_is_refused(read, problems):
    cut = CLEAN[: CLEAN.index("345") + 2]
    assert [(problem.line, "cut short" in problem.message) for problem in problems(cut)] == [(3, True)]
    # A short row that was ended, or that is like the others, was typed that way.
    assert [row.kv for row in read(cut + "\n").rows] == [230, 34]
    assert [row.kv for row in read("file,kv,rating_a\na,230\nb,345").rows] == [230, 345]
    assert [row.kv for row in read(CLEAN + "# As of June").rows] == [230, 345]
