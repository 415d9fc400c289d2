"""Unused figures of a ratings source. The relay trips at 3,300 A, so it passes with a rating of up to 2,200 A."""

import math
import random

import pytest

from support.cli import check, run
from support.project import lay_out, stage
from support.questions import answer, asked, files_in, questions
from support.workbooks import write_workbook

LINE = {"circuit": "Alder-Birch"}
BANK = {"circuit": "Alder-Birch", "type": "transformer", "low_kv": 230, "nameplate_mva": 800}
BANK |= {"base_mva": 240, "impedance_pct": 3, "source_pct": 0}


def amperes(mva):
    return mva * 1000 / (math.sqrt(3) * 230)


def entry(file="r.csv", columns='rating_a = "LTE (A)"', more="", key='"Line"'):
    return f'[[ratings]]\nfile = "{file}"\nkey = {key}\ncolumns = {{{columns}}}\n{more}\n'


def with_lines(folder, *lines, row=LINE, config=None):
    (folder / "r.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    lay_out(folder, ([stage(3300)], row), config=config or entry())


def with_sheets(folder, sheets, finish=None, **in_entry):
    write_workbook(folder / "r.xlsx", sheets, finish)
    lay_out(folder, ([stage(3300)], LINE), config=entry("r.xlsx", **in_entry))


def relay(folder):
    return check(folder)["relays"][0]


def source_subjects(folder):
    return [question["subject"] for question in questions(folder) if question["kind"] == "source"]


@pytest.mark.parametrize(
    ("header", "cell", "is_asked"),
    [
        ("Cold Weather (A)", 2400, True),
        ("Cold Weather (A)", 2100, False),
        ("Cold Weather (MVA)", 900, True),
        ("Cold Weather (MVA)", 850, False),
        ("Cold Weather (kA)", 2.4, True),
        ("Breaker (A)", 6000, True),
        ("Cold", 2400, True),
        ("Cold", 900, True),
        ("Cold", 4100, False),
        ("Cold", "2000/2400", True),
        ("Cold", "2400*", True),
        ("Cold", "2\u202f400 in winter", True),
        ("Cold", "2312 kcmil", False),
        ("Cold", "2300/03/15", False),
        ("Year-round", 2400, True),
        ("0 °C", 2400, True),
        ("Rate C", 2400, True),
        ("Conductor rating", 2400, True),
        ("60 min (A)", 2400, True),
        ("Notes", "uprated to 2400 A in June", True),
        ("Notes", "uprated to 2400", True),
        ("Notes", "winter: 2400", True),
        ("Year 2027 rating", 2400, True),
        ("Next year", 2400, True),
        ("Rev 15", 2400, True),
        ("No wind", 2400, True),
        ("Drawing No.", 2400, False),
        ("Notes", "see study 2400", False),
        ("30 min (A)", 2400, False),
        ("Winter STE (A)", 2400, False),
        ("To Bus", 2400, False),
        ("Year rated", 2400, False),
        ("Conductor", 2500, False),
    ],
)
def test_a_figure_is_asked_about_only_if_it_would_fail_the_relay(tmp_path, header, cell, is_asked):
    with_lines(tmp_path, f"Line,LTE (A),{header}", f"Alder-Birch,2000,{cell}")
    result = check(tmp_path)
    assert result["relays"][0]["verdict"] == ("undetermined" if is_asked else "pass")
    assert [question["subject"] for question in result["questions"]] == ([header] if is_asked else [])


def test_a_relay_passes_only_if_it_carries_every_figure_of_its_row(tmp_path):
    chance = random.Random(1)
    rows = [(chance.randrange(1500, 2200), chance.randrange(1500, 2500), chance.randrange(600, 950)) for _ in range(25)]
    lines = [f"L{number},{used},{other_a},{other_mva}" for number, (used, other_a, other_mva) in enumerate(rows)]
    (tmp_path / "r.csv").write_text("\n".join(["Line,LTE (A),X (A),Y (MVA)", *lines, ""]))
    lay_out(tmp_path, *(([stage(3300)], {"circuit": f"L{number}"}) for number in range(25)), config=entry())
    verdicts = {result["id"]: result["verdict"] for result in check(tmp_path)["relays"]}
    for number, (_, other_a, other_mva) in enumerate(rows, 1):
        carries_all = 1.5 * max(other_a, amperes(other_mva)) < 3300
        assert verdicts[f"r{number}.csv"] == ("pass" if carries_all else "undetermined")


def test_a_short_rating_counts_under_criterion_2(tmp_path):
    row = LINE | {"criterion": 2, "rating_15min_a": 2500}
    with_lines(tmp_path, "Line,LTE (A),Winter STE (A)", "Alder-Birch,2000,2900", row=row)
    question = asked(tmp_path, "source")
    answer(tmp_path, question, question["choices"][0]["value"])
    assert relay(tmp_path)["required_a"] == pytest.approx(1.15 * 2900)


@pytest.mark.parametrize(("mva", "is_asked"), [(1100, False), (1200, True)])
def test_a_transformer_is_tried_at_115_per_cent_of_a_rating_of_any_length(tmp_path, mva, is_asked):
    with_lines(tmp_path, "Line,LTE (A),STE (MVA)", f"Alder-Birch,2000,{mva}", row=BANK)
    assert bool(source_subjects(tmp_path)) == is_asked
    if is_asked:
        question = asked(tmp_path, "source")
        answer(tmp_path, question, question["choices"][0]["value"])
        assert relay(tmp_path)["required_a"] == pytest.approx(1.15 * amperes(mva))


@pytest.mark.parametrize("header", ["Cold", ""])
def test_a_column_is_mapped_by_an_answer_that_can_be_taken_back(tmp_path, header):
    with_lines(tmp_path, f"Line,LTE (A),{header},Owner", "Alder-Birch,2000,2400,Us")
    before = files_in(tmp_path)
    question = asked(tmp_path, "source", header or "column C")
    for refused in ("banana", "kv", "rating_a", "use"):
        assert run(tmp_path, "answer", question["id"], refused).exit_code == 2
    answer(tmp_path, question, "rating_winter_a")
    assert relay(tmp_path)["required_a"] == 1.5 * 2400
    run(tmp_path, "answer", "--undo", question["id"])
    assert files_in(tmp_path) == before


@pytest.mark.parametrize(("value", "verdict"), [("use", "fail"), ("unused", "pass")])
@pytest.mark.parametrize(
    "winter",
    [
        [["Line", "LTE (A)"], ["Birch - Alder", 2400]],
        [["Line", "Cold"], ["Alder-Birch", 2400]],
        [["Cold days"], ["Here", "There", "Limit (A)"], ["Birch", "Alder", 2400], ["Alder", "Elm", 900]],
    ],
)
def test_an_unread_sheet_is_settled_by_answers(tmp_path, winter, value, verdict):
    sheets = {"Summer": [["Line", "LTE (A)"], ["Alder-Birch", 2000]], "Winter": winter}
    with_sheets(tmp_path, sheets, more='sheet = "Summer"')
    answer(tmp_path, asked(tmp_path, "source", "Winter"), value)
    for question in questions(tmp_path):  # The sheet's own headers are asked about next.
        answer(tmp_path, question, question["choices"][0]["value"])
    assert relay(tmp_path)["verdict"] == verdict


@pytest.mark.parametrize(("value", "verdict"), [("use", "fail"), ("unused", "pass")])
def test_the_next_revision_beside_the_source(tmp_path, value, verdict):
    with_lines(tmp_path, "Line,LTE (A)", "Alder-Birch,2000")
    write_workbook(tmp_path / "Rev 15.xlsx", {"Lines": [["Line", "LTE (A)"], ["Alder-Birch", 2400]]})
    (tmp_path / "loads.csv").write_text("Line,Peak flow (A)\nAlder-Birch,2500\n")
    before = files_in(tmp_path)
    question = asked(tmp_path, "source")
    assert question["subject"] == "Rev 15.xlsx"
    answer(tmp_path, question, value)
    assert (relay(tmp_path)["verdict"], source_subjects(tmp_path)) == (verdict, [])
    run(tmp_path, "answer", "--undo", question["id"])
    assert files_in(tmp_path) == before


def test_a_higher_rating_in_an_unnamed_row_names_the_file_to_repair(tmp_path):
    with_lines(tmp_path, "Line,LTE (A)", "Alder-Birch,2000", ",2400")
    assert relay(tmp_path)["verdict"] == "undetermined"
    assert "r.csv:B3" in run(tmp_path, "check").stdout


@pytest.mark.parametrize(
    "lines",
    [
        [",Emergency (MVA),", "Line,Summer,Winter", "Alder-Birch,900,1000"],
        ["Line,Summer,Winter", ",(MVA),(MVA)", "Alder-Birch,900,1000"],
        ["Line,Summer,Winter,Units", "Elm-Fir,900,1000,A", "Alder-Birch,900,1000,MVA"],
        ["All ratings in MVA", "Line,Summer,Winter", "Alder-Birch,900,1000"],
        ["Line,Summer,Winter", "Alder-Birch,900,1000 MVA"],
    ],
)
def test_a_unit_counts_wherever_it_is_stated(tmp_path, lines):
    with_lines(tmp_path, *lines, config=entry(columns='rating_a = "Winter"'))
    assert relay(tmp_path)["required_a"] == pytest.approx(1.5 * amperes(1000))


def test_an_appendix_a_is_no_unit(tmp_path):
    with_lines(
        tmp_path, ",Appendix A", "Line,Winter", "Alder-Birch,1000", config=entry(columns='rating_mva = "Winter"')
    )
    assert relay(tmp_path)["required_a"] == pytest.approx(1.5 * amperes(1000))


def in_number_format(book):
    book.worksheets()[0].write("C2", 1000, book.add_format({"num_format": '#,##0 "MVA"'}))


def merged_across(book):
    book.worksheets()[0].merge_range("B2:C2", 2400)


def with_raised_footnote(book):
    book.worksheets()[0].write_rich_string("C2", "2400", book.add_format({"font_script": 1}), "1")


def with_typed_footnote(book):
    book.worksheets()[0].write("C2", "2400¹")


@pytest.mark.parametrize(
    ("finish", "rating_a"),
    [
        (in_number_format, amperes(1000)),
        (merged_across, 2400),
        (with_raised_footnote, 2400),
        (with_typed_footnote, 2400),
    ],
)
def test_a_cell_is_read_as_it_shows(tmp_path, finish, rating_a):
    sheets = {"Lines": [["Line", "Summer", "Winter"], ["Alder-Birch"]]}
    with_sheets(tmp_path, sheets, finish, columns='rating_a = "Winter"')
    assert relay(tmp_path)["required_a"] == pytest.approx(1.5 * rating_a)


@pytest.mark.parametrize(
    ("circuit", "listed", "is_found"),
    [
        ("Birch-Alder 230 kV", "Alder - Birch 230kV", True),
        ("Birch to Alder 2", "Alder-Birch #2", True),
        ("North Birch-Alder", "North Alder-Birch", False),
        ("Line 23-1", "Line 231", False),
        ("Line 23-1", "Line 1-23", False),
    ],
)
def test_which_names_are_one_circuit(tmp_path, circuit, listed, is_found):
    with_lines(tmp_path, "Line,LTE (A)", f"{listed},2000", row={"circuit": circuit})
    assert [question["kind"] for question in questions(tmp_path)] == ([] if is_found else ["circuit"])


@pytest.mark.parametrize("far_end", ["Node 2", "Gegenstation"])
def test_a_key_that_repeats_with_other_far_ends_identifies_no_circuit(tmp_path, far_end):
    lines = f"Node 1,{far_end},LTE (A)", "Alder,Elm,1200", "Alder,Birch,2000"
    with_lines(tmp_path, *lines, row={"circuit": "Alder"}, config=entry(key='"Node 1"'))
    answer(tmp_path, asked(tmp_path, "circuit"), "Alder Elm")
    assert relay(tmp_path)["required_a"] == 1.5 * 1200


def test_a_row_for_each_month_is_one_circuit(tmp_path):
    with_lines(tmp_path, "Line,When,LTE (A)", "Alder-Birch,July,1200", "Alder-Birch,January,2000")
    assert relay(tmp_path)["required_a"] == 1.5 * 2000


def test_after_none_the_rating_is_typed(tmp_path):
    with_lines(tmp_path, "Line,LTE (A)", "Elm-Fir,1200")
    answer(tmp_path, asked(tmp_path, "circuit"), "none")
    answer(tmp_path, asked(tmp_path, "value", "rating_a"), "2000")
    assert run(tmp_path, "check", "--strict").exit_code == 0


def test_a_contradicted_cell_of_the_table_is_asked(tmp_path):
    config = entry(columns='rating_a = "LTE (A)", kv = "kV"')
    with_lines(tmp_path, "Line,kV,LTE (A)", "Alder-Birch,345,2000", config=config)
    answer(tmp_path, asked(tmp_path, "value", "kv"), "345")
    assert relay(tmp_path)["verdict"] == "pass"


def initialised(folder, *files):
    lay_out(folder, ([stage(3300)], LINE))
    result = run(folder, "init", *(f"--ratings={file}" for file in files))
    assert result.exit_code == 0, result.stderr
    return (folder / "relaylint.toml").read_text("utf-8")


def test_init_maps_every_season(tmp_path):
    seasons = [f"{season} Rate B (MVA)" for season in ("Summer Peak", "Winter Peak", "Spring Light Load")]
    (tmp_path / "r.csv").write_text(f"Node 1,Node 2,{','.join(seasons)}\nBirch,Alder,800,1000,880\nBirch,Elm,1,1,1\n")
    initialised(tmp_path, "r.csv")
    assert relay(tmp_path)["required_a"] == pytest.approx(1.5 * amperes(1000))


def test_init_takes_two_seasons_for_no_regions(tmp_path):
    (tmp_path / "summer.csv").write_text("Line,LTE (A)\nAlder-Birch,2000\n")
    (tmp_path / "winter.csv").write_text("Line,LTE (A)\nL 12,2400\n")
    assert "partial" not in initialised(tmp_path, "summer.csv", "winter.csv")
    assert relay(tmp_path)["verdict"] == "undetermined"


def test_init_names_no_sheet_and_so_reads_a_later_one(tmp_path):
    sheets = {"North": [["Line", "LTE (A)"], ["Alder-Birch", 2000]], "South": [["Line", "LTE (A)"], ["Elm-Fir", 900]]}
    write_workbook(tmp_path / "r.xlsx", sheets)
    initialised(tmp_path, "r.xlsx")
    write_workbook(tmp_path / "r.xlsx", sheets | {"Uprates": [["Line", "LTE (A)"], ["Alder-Birch", 2400]]})
    assert relay(tmp_path)["required_a"] == 1.5 * 2400


@pytest.mark.parametrize("name", ["Alder-Birch (winter)", "Alder-Birch, Winter", "Alder-Birch winter"])
def test_a_row_whose_name_ends_in_a_season_is_the_circuits(tmp_path, name):
    with_lines(tmp_path, "Line,LTE (A)", "Alder-Birch,2000", f'"{name}",2400', "Alder-Birch Spring,3000")
    assert relay(tmp_path)["required_a"] == 3600


def test_a_row_named_only_by_its_season_keeps_the_circuit_above_from_passing(tmp_path):
    with_lines(tmp_path, "Line,LTE (A)", "Alder-Birch,2000", "Winter,2400")
    assert relay(tmp_path)["verdict"] == "undetermined"


def test_mva_in_the_next_cell_beats_amperes_in_the_header(tmp_path):
    with_lines(tmp_path, "Line,LTE (A),Unit", "Alder-Birch,1000,MVA")
    assert relay(tmp_path)["required_a"] == pytest.approx(1.5 * amperes(1000), abs=0.1)


@pytest.mark.parametrize(
    ("revision", "is_asked"),
    [
        ("Line,LTE (MVA)\nAlder-Birch,1000", True),
        ("Line,LTE (A) 2027\nAlder-Birch,2400", True),
        ("Line,LTE (A),File\nAlder-Birch,2400,b.pdf", True),
        ("Line,LTE (A)\nBirch-Alder 230 kV,2400", True),
        ("Line,LTE (A)\nAlder-Birch 500 kV,2400", False),
    ],
)
def test_a_revision_is_noticed_though_its_headers_or_names_have_changed(tmp_path, revision, is_asked):
    with_lines(tmp_path, "Line,LTE (A),File", "Alder-Birch,2000,a.pdf")
    (tmp_path / "r15.csv").write_text(revision, encoding="utf-8")
    assert source_subjects(tmp_path) == (["r15.csv"] if is_asked else [])
    if is_asked:
        answer(tmp_path, asked(tmp_path, "source"), "use")
        assert relay(tmp_path)["verdict"] != "pass"


def test_init_takes_no_sheet_for_another_region_because_it_spells_the_names_otherwise(tmp_path):
    sheets = {"Lines": [["Line", "LTE (A)"], ["Alder-Birch", 2000]]}
    sheets["Cold"] = [["Facility", "Limit (A)"], ["Birch-Alder 230 kV", 2400]]
    write_workbook(tmp_path / "r.xlsx", sheets)
    lay_out(tmp_path, ([stage(3300)], LINE))
    run(tmp_path, "init", "--ratings", "r.xlsx")
    assert relay(tmp_path)["verdict"] == "undetermined"


def test_undoing_unused_restores_the_entry_that_init_wrote(tmp_path):
    (tmp_path / "r.csv").write_text("Line,LTE (A),Cold\nAlder-Birch,2000,2400\n", encoding="utf-8")
    lay_out(tmp_path, ([stage(3300)], LINE))
    run(tmp_path, "init", "--ratings", "r.csv")
    before, question = files_in(tmp_path), asked(tmp_path, "source")
    answer(tmp_path, question, "unused")
    run(tmp_path, "answer", "--undo", question["id"])
    assert files_in(tmp_path) == before


def test_init_keys_on_the_bank_even_if_every_station_calls_it_t1(tmp_path):
    (tmp_path / "r.csv").write_text("Station,Bank,Nameplate MVA\nElm,T1,100\nFir,T1,1000\nAsh,T1,200\n")
    row = BANK | {"circuit": "T1", "station": "Fir", "nameplate_mva": ""}
    lay_out(tmp_path, ([stage(3300)], row))
    run(tmp_path, "init", "--ratings", "r.csv")
    assert relay(tmp_path)["required_a"] == pytest.approx(1.5 * amperes(1000), abs=0.1)


@pytest.mark.parametrize(
    ("extra", "is_asked"),
    [
        ([["Alder-Birch", 2400], ["Alder-Elm", 900]], True),
        ([["Alder-Birch", 2100], ["Alder-Elm", 2400]], False),
        ([["Birch", "Alder", 2400]], True),
        ([["Alder-Birch", "winter", 2400], ["Alder-Elm", "winter", 900]], True),
        ([["Line", "Alder-Elm", "Alder-Birch"], ["LTE (A)", 900, 2400]], True),
        ([["", "Alder-Elm", "Birch-Alder 230 kV"], ["4-hour MVA", 300, 900]], True),
        ([["", "Alder-Elm", "Alder-Birch"], ["LTE (A)", 2400, 2100]], False),
        ([["", "Alder-Birch"], ["Year built", 2300], ["15 min (A)", 2600]], False),
    ],
)
def test_a_sheet_that_is_no_table_is_judged_by_its_figures(tmp_path, extra, is_asked):
    with_sheets(tmp_path, {"Lines": [["Line", "LTE (A)"], ["Alder-Birch", 2000], ["Alder-Elm", 900]], "Cold": extra})
    assert source_subjects(tmp_path) == (["Cold"] if is_asked else [])
    if is_asked:
        assert relay(tmp_path)["verdict"] == "undetermined"
        question = asked(tmp_path, "source")
        assert run(tmp_path, "answer", question["id"], "use").exit_code == 2
        answer(tmp_path, question, "unused")
    assert relay(tmp_path)["verdict"] == "pass"


def test_a_higher_rating_above_the_header_is_asked_about(tmp_path):
    with_lines(tmp_path, "Alder-Birch,2400", "Line,LTE (A)", "Alder-Birch,2000")
    assert relay(tmp_path)["verdict"] == "undetermined"
    answer(tmp_path, asked(tmp_path, "source", "rows above the header"), "unused")
    assert relay(tmp_path)["verdict"] == "pass"


@pytest.mark.parametrize(
    ("name", "content", "is_asked"),
    [
        ("r rev 15.xlsx", b"PK\x03\x04 cut short", True),
        ("budget.xlsx", b"PK\x03\x04 cut short", False),
        ("next.csv", b'Line,LTE (A)\n"Alder-Birch,2400\n', True),
        ("next.csv", b"Line,LTE (A)\nAlder-Elm,900\nAlder-Birch,2,400\n", True),
        ("next.csv", b"Line,LTE (A),File\nAlder-Birch,2400,b.pdf\n", True),
    ],
)
def test_a_revision_that_is_damaged_or_has_a_new_file_column_is_asked_about(tmp_path, name, content, is_asked):
    with_lines(tmp_path, "Line,LTE (A)", "Alder-Birch,2000")
    (tmp_path / name).write_bytes(content)
    assert relay(tmp_path)["verdict"] == ("undetermined" if is_asked else "pass")
    if is_asked:
        answer(tmp_path, asked(tmp_path, "source", name), "unused")
        assert relay(tmp_path)["verdict"] == "pass"


@pytest.mark.parametrize(
    ("lines", "rating_a"),
    [
        (("Ratings in MVA", "Line,Emergency A,Emergency B", "Alder-Birch,900,800"), amperes(900)),
        (("Ratings in MVA", "Line,Emergency A,Emergency MVA", "Alder-Birch,900,359"), 900),
        (("Ratings", "Line,Emergency A", "Alder-Birch,900"), 900),
    ],
)
def test_an_a_under_a_title_in_mva_is_a_label(tmp_path, lines, rating_a):
    with_lines(tmp_path, *lines, config=entry(columns='rating_a = "Emergency A"'))
    assert relay(tmp_path)["required_a"] == pytest.approx(1.5 * rating_a)
