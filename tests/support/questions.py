"""Asking and answering through the command line."""

import json

from support.cli import run


def questions(folder, *args):
    result = run(folder, "questions", "--format", "json", *args)
    assert result.stdout, result.stderr
    return json.loads(result.stdout)["questions"]


def asked(folder, kind, subject=None, relay=None):
    """The one open question of a kind, about a subject or a relay if there are several."""
    [question] = [
        question
        for question in questions(folder)
        if question["kind"] == kind and subject in (None, question["subject"]) and relay in (None, *question["relays"])
    ]
    return question


def answer(folder, question, value, *args):
    result = run(folder, "answer", question["id"], value, *args)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def files_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def answer_from(folder, truth):
    """Answers each deciding `value` question from a row that is true, until none is left. Gives the columns asked."""
    columns = []
    while deciding := [question for question in questions(folder) if question["decides"]]:
        column = deciding[0]["subject"]
        assert column not in columns, f"{column} is asked again"
        columns.append(column)
        answer(folder, deciding[0], str(truth[column]))
    return columns
