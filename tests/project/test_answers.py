"""`answer` changes what it says and nothing else, and `--undo` restores it."""

import subprocess
import sys

import pytest
import xlsxwriter

import relaylint
from support.cli import check, run
from support.project import lay_out, stage, write_table
from support.questions import answer, asked, files_in, questions
from support.untidy import line_relay, write_database

# A stage of 3,100 A passes a rating of 2,000 A (1.5 × 2,000 = 3,000 A), and fails one of 2,100 A.
RELAY = [stage(3100)]
CONFIG = b"# Our own comment\r\nmargin_pct = 1\r\n"


def project(folder, table, *exports):
    for export in exports:
        write_table(folder / export, RELAY)
    (folder / "facilities.csv").write_bytes(table)
    (folder / "relaylint.toml").write_bytes(CONFIG)


def verdicts(folder):
    return {relay["id"]: relay["verdict"] for relay in check(folder)["relays"]}


def test_an_answer_fills_one_cell_and_undo_restores_every_byte(tmp_path):
    table = 'File;kV;Rating (A);Remark\r\n"a.csv";230;; "Peña; as typed"\r\n'.encode("cp1252")
    project(tmp_path, table, "a.csv")
    before = files_in(tmp_path)
    question = asked(tmp_path, "value", "rating_a")

    assert "a.csv: undetermined -> fail" in answer(tmp_path, question, "2100", "--reason", "Rev 15")
    assert (tmp_path / "facilities.csv").read_bytes() == table.replace(b"230;;", b"230;2100;")
    assert (tmp_path / "relaylint.toml").read_bytes().startswith(CONFIG)
    assert questions(tmp_path) == []
    assert "reason: Rev 15" in run(tmp_path, "questions", "--answered").stdout

    assert "a.csv: fail -> undetermined" in run(tmp_path, "answer", "--undo", question["id"]).stdout
    assert files_in(tmp_path) == before


def test_undo_refuses_a_cell_that_was_edited_since(tmp_path):
    project(tmp_path, b"file,kv,rating_a\na.csv,230,\n", "a.csv")
    question = asked(tmp_path, "value")
    answer(tmp_path, question, "2000")
    (tmp_path / "facilities.csv").write_bytes(b"file,kv,rating_a\na.csv,230,2100\n")
    before = files_in(tmp_path)
    result = run(tmp_path, "answer", "--undo", question["id"])
    assert (result.exit_code, files_in(tmp_path)) == (2, before)
    assert "facilities.csv:2: was edited since" in result.stderr


@pytest.mark.parametrize("arguments", [["banana"], ["-"], ["2"], ["2000", "--relay", "b.csv"], ["2000", "--kv", "230"]])
def test_a_bad_answer_changes_nothing(tmp_path, arguments):
    project(tmp_path, b"file,kv,rating_a\na.csv,230,\n", "a.csv")
    before = files_in(tmp_path)
    result = run(tmp_path, "answer", asked(tmp_path, "value")["id"], *arguments)
    assert (result.exit_code, files_in(tmp_path)) == (2, before)
    assert "internal error" not in result.stderr


def test_the_relays_of_a_circuit_share_a_question_whose_id_outlasts_a_partial_answer(tmp_path):
    table = b"file,circuit,kv\na.csv,North,230\nb.csv,north,230\nc.csv,South,230\n"
    project(tmp_path, table, "a.csv", "b.csv", "c.csv")
    first, second = questions(tmp_path)
    assert (first["relays"], second["relays"]) == (["a.csv", "b.csv"], ["c.csv"])

    answer(tmp_path, first, "2000", "--relay", "b.csv")
    assert verdicts(tmp_path) == {"a.csv": "undetermined", "b.csv": "pass", "c.csv": "undetermined"}
    assert asked(tmp_path, "value", relay="a.csv")["id"] == first["id"]


def test_a_rating_in_mva_gets_its_own_column_which_undo_removes(tmp_path):
    table = b"file,kv\na.csv,230\nb.csv,230\n"
    project(tmp_path, table, "a.csv", "b.csv")
    question = asked(tmp_path, "value", relay="b.csv")
    answer(tmp_path, question, "800 MVA")
    assert check(tmp_path, "b.csv")["relays"][0]["required_a"] == pytest.approx(1.5 * 800e3 / 230 / 3**0.5)
    run(tmp_path, "answer", "--undo", question["id"])
    assert (tmp_path / "facilities.csv").read_bytes() == table


def test_a_row_that_covers_several_relays_is_copied_for_the_one_that_is_answered(tmp_path):
    table = b"file,kv,rating_a,Owner\nr/*.csv,230,,Us\n"
    project(tmp_path, table, "r/a.csv", "r/b.csv")
    question = asked(tmp_path, "value", relay="r/a.csv")
    answer(tmp_path, question, "2000")
    assert (tmp_path / "facilities.csv").read_bytes() == table + b"r/a.csv,230,2000,Us\n"
    assert verdicts(tmp_path) == {"r/a.csv": "pass", "r/b.csv": "undetermined"}
    run(tmp_path, "answer", "--undo", question["id"])
    assert (tmp_path / "facilities.csv").read_bytes() == table


def test_a_workbook_is_not_rewritten_and_the_cell_is_named(tmp_path):
    write_table(tmp_path / "a.csv", RELAY)
    with xlsxwriter.Workbook(tmp_path / "facilities.xlsx") as book:
        sheet = book.add_worksheet("Lines")
        sheet.write_row(0, 0, ["file", "kv", "rating_a"])
        sheet.write_row(1, 0, ["a.csv", 230])
    before = files_in(tmp_path)
    result = run(tmp_path, "answer", asked(tmp_path, "value")["id"], "2000")
    assert (result.exit_code, files_in(tmp_path)) == (1, before)
    assert "In sheet `Lines`, type `2000` in cell C2" in result.stdout


def test_with_no_project_questions_are_printed_and_answer_names_init(tmp_path):
    write_table(tmp_path / "a.csv", RELAY)
    [question] = questions(tmp_path, "a.csv", "--kv", "230")
    result = run(tmp_path, "answer", question["id"], "2000")
    assert result.exit_code == 2
    assert "relaylint init" in result.stderr


def test_two_answers_at_once_are_both_kept(tmp_path):
    lay_out(tmp_path, *[(RELAY, {})] * 3)
    commands = [
        [sys.executable, "-m", "relaylint", "answer", question["id"], "2000"] for question in questions(tmp_path)
    ]
    processes = [subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL) for command in commands]
    assert [process.wait() for process in processes] == [0, 0, 0]
    assert list(verdicts(tmp_path).values()) == ["pass"] * 3
    assert (tmp_path / "relaylint.toml").read_text().count("[[answers]]") == 3


def test_the_python_interface_asks_answers_and_takes_back(tmp_path):
    lay_out(tmp_path, (RELAY, {}))
    [question] = relaylint.questions(tmp_path)
    assert (question.kind, question.subject, question.relays, question.decides) == (
        "value",
        "rating_a",
        ("r1.csv",),
        True,
    )
    with pytest.raises(relaylint.InputError):
        relaylint.answer(question.id, "banana", path=tmp_path)

    result = relaylint.answer(question.id, 2000, path=tmp_path)
    assert (result.before, result.after) == ({"r1.csv": "undetermined"}, {"r1.csv": "pass"})
    assert relaylint.undo_answer(question.id, path=tmp_path).after == {"r1.csv": "undetermined"}


def test_an_answer_about_the_only_set_of_a_database_covers_no_later_set(tmp_path):
    sets = {"Line 1": line_relay("ALDER", "LINE 1")}
    write_database(tmp_path / "a.rdb", sets)
    project(tmp_path, b"file,kv\na.rdb,230\n")
    answer(tmp_path, asked(tmp_path, "value", "rating_a"), "1000")
    write_database(tmp_path / "a.rdb", sets | {"Line 2": line_relay("ALDER", "LINE 2")})
    assert verdicts(tmp_path) == {"a.rdb#Line 1": "pass", "a.rdb#Line 2": "undetermined"}


@pytest.mark.parametrize(
    ("circuit", "kv", "is_shared"),
    [("BIRCH to ALDER 2", 230, True), ("Birch-Alder 1", 230, False), ("Alder-Birch 2", 345, False)],
)
def test_a_rating_is_asked_once_for_a_line_from_either_end_but_not_for_its_namesake(tmp_path, circuit, kv, is_shared):
    project(tmp_path, f"file,circuit,kv\na.csv,Alder-Birch 2,230\nb.csv,{circuit},{kv}\n".encode(), "a.csv", "b.csv")
    assert ("b.csv" in asked(tmp_path, "value", "rating_a", "a.csv")["relays"]) == is_shared


@pytest.mark.parametrize(
    "table", [b"file,kv\na.csv,230\nb.csv,230\n", b"file,kv\na.csv,230\nb.csv,230", b"file,kv,rating_a\n?.csv,230,"]
)
@pytest.mark.parametrize("undo_order", [("a.csv", "b.csv"), ("b.csv", "a.csv")])
def test_undoing_answers_in_any_order_restores_every_byte(tmp_path, table, undo_order):
    project(tmp_path, table, "a.csv", "b.csv")
    (tmp_path / "relaylint.toml").write_bytes(CONFIG.rstrip())
    before = files_in(tmp_path)
    ids = {}
    for relay in ("a.csv", "b.csv"):
        question = asked(tmp_path, "value", relay=relay)
        answer(tmp_path, question, "2000")
        ids[relay] = question["id"]
    for relay in undo_order:
        run(tmp_path, "answer", "--undo", ids[relay])
    assert files_in(tmp_path) == before
