"""A bad cell stops only its own relay, and ordinary spellings are no bad cells."""

from datetime import date

import pytest

import relaylint
from relaylint.facilities.table import read_facilities
from support.cli import check, run
from support.project import lay_out, stage
from support.questions import answer, asked, files_in

GOOD = {"rating_a": 1000}


def verdicts(folder):
    return [relay["verdict"] for relay in check(folder)["relays"]]


@pytest.mark.parametrize(
    ("column", "bad", "good"),
    [("rating_a", "TBD", "1000"), ("criterion", 99, "1"), ("in_scope", "maybe", "yes"), ("low_kv", 345, "115")],
)
def test_the_other_relays_are_judged_and_the_cell_is_asked(tmp_path, column, bad, good):
    lay_out(tmp_path, ([stage(2000)], GOOD), ([stage(100)], GOOD | {column: bad}), ([stage(2000)], {"rating_a": "?"}))
    assert run(tmp_path, "check").exit_code == 2
    assert verdicts(tmp_path) == ["pass", "undetermined", "undetermined"]
    question = asked(tmp_path, "value", column, relay="r2.csv")
    before = (tmp_path / "facilities.csv").read_bytes()
    answer(tmp_path, question, good)
    assert verdicts(tmp_path) == ["pass", "fail", "undetermined"]
    assert run(tmp_path, "answer", "--undo", question["id"]).exit_code == 0
    assert (tmp_path / "facilities.csv").read_bytes() == before


def test_an_answer_may_not_make_another_bad_cell(tmp_path):
    lay_out(tmp_path, ([stage(2000)], GOOD | {"criterion": "one"}))
    before = files_in(tmp_path)
    assert run(tmp_path, "answer", asked(tmp_path, "value")["id"], "99").exit_code == 2
    assert files_in(tmp_path) == before


def test_nothing_is_written_and_the_python_functions_raise(tmp_path):
    lay_out(tmp_path, ([stage(1400)], GOOD), ([stage(2000)], {"rating_a": "TBD"}))
    before = files_in(tmp_path)
    for command in (["baseline"], ["fix", "--write"], ["waive", "r1.csv", "--basis", "b", "--review", "2099-01-01"]):
        assert run(tmp_path, *command).exit_code == 2
    for function in (relaylint.check, relaylint.fix_settings):
        with pytest.raises(relaylint.InputError, match="TBD"):
            function(tmp_path)
    assert files_in(tmp_path) == before


@pytest.mark.parametrize(
    ("column", "text", "value"),
    [
        ("nameplate_mva", "240/320/400", 400),
        ("nameplate_mva", "15000 / 20000 kVA", 20),
        ("base_mva", "240/320/400 MVA", 240),
        ("ct_ratio", "2000:05:00", (400, 2000)),
        ("rated_on", "45292", date(2024, 1, 1)),
    ],
)
def test_an_ordinary_spelling(tmp_path, column, text, value):
    (tmp_path / "facilities.csv").write_text(f"file,{column}\nr,{text}\n")
    assert getattr(read_facilities(tmp_path / "facilities.csv", {}).rows[0], column) == value
