"""No doubt is left without a way out. `support.cli.check` also holds every audit of the tests to that."""

import ast
from pathlib import Path

import pytest

from support import sel
from support.cli import check
from support.questions import answer, asked, questions
from support.ways_out import dead_ends

ROOT = Path(__file__).parents[2]
CAUSES_IN_THE_TABLE = ("MISSING_FACILITY", "MISSING_DATA", "MISSING_RULESET", "CONTRADICTORY_DATA")
WITH_NOTHING_TO_ASK = {
    "_no_row": "there is no table yet, and the remedy names `init`",
    "_contradiction": "two sources differ, and the remedy names both cells",
    "_refuse_unknown_voltages": "no single cell ends it, and the remedy names the rows to add to the table",
    "_at_another_bus": "no single cell ends it, and the remedy names the cells to change in the table",
}


def unasked_doubts(source):
    """The names of the functions that make a doubt about the table without a question."""
    for function in ast.walk(ast.parse(source)):
        if isinstance(function, ast.FunctionDef) and any(map(is_unasked_doubt, ast.walk(function))):
            yield function.name


def is_unasked_doubt(node):
    if not (isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Doubt" and node.args):
        return False
    has_questions = len(node.args) > 4 or any(keyword.arg == "questions" for keyword in node.keywords)
    return getattr(node.args[0], "attr", "") in CAUSES_IN_THE_TABLE and not has_questions


def test_every_doubt_about_the_table_is_made_with_a_question():
    found = set()
    for package in ("relaylint", "parsers", "rulesets"):
        for path in (ROOT / package).rglob("*.py"):
            source = path.read_text(encoding="utf-8")
            if "Doubt(" in source:
                found.update(unasked_doubts(source))
    assert "_no_row" in found
    assert found <= set(WITH_NOTHING_TO_ASK)


def test_a_relay_with_no_question_and_no_file_to_supply_is_a_dead_end(tmp_path):
    sel.judged(tmp_path, "311C", row={"rating_a": ""})
    audit = check(tmp_path)
    findings = [finding | {"questions": [], "notes": ["Sorry."]} for finding in audit["findings"]]
    assert [relay_id for relay_id, _ in dead_ends(audit | {"questions": [], "findings": findings})] == ["relay"]


@pytest.mark.parametrize(("column", "slip", "right"), [("groups", "9", "1"), ("trip_outputs", "OUT999", "OUT101")])
def test_a_cell_that_names_what_the_export_lacks_is_asked_for(tmp_path, column, slip, right):
    assert sel.judged(tmp_path, "311C", {"OUT101": "TRIP"}, row={column: slip})["verdict"] == "undetermined"
    answer(tmp_path, asked(tmp_path, "value", column), right)
    assert check(tmp_path)["relays"][0]["verdict"] == "pass"


@pytest.mark.parametrize(("kind", "value"), [("output", "no"), ("bit", "false")])
def test_an_unknown_word_beside_the_trip_bit_on_an_output_is_asked_about(tmp_path, kind, value):
    assert sel.judged(tmp_path, "311C", {"OUT101": "TRIP + XYZ"})["verdict"] == "undetermined"
    answer(tmp_path, asked(tmp_path, kind), value, "--reason", "Seen on the drawing")
    assert check(tmp_path)["relays"][0]["verdict"] == "pass"


@pytest.mark.parametrize("equation", ["XYZ", "TRIP * XYZ"])
def test_an_unknown_word_on_an_output_that_shows_no_sign_of_tripping_is_not(tmp_path, equation):
    assert sel.judged(tmp_path, "311C", {"OUT101": equation})["verdict"] == "pass"
    assert questions(tmp_path) == []
