"""An edit of a user's TOML file changes nothing else, and taking it out again restores every byte."""

import tomllib

import pytest

from relaylint.files.reading import decode
from relaylint.files.toml_editing import TomlEditor

TYPED = '''\
# Our own comment
exclude = [
    "archive",  # old exports
]
note = """
[not a heading]
"""

[[bits]]
bit = 'IN101'   # kept as typed

[[ratings]]
file = "summer.csv"
[ratings.columns]
kv = "kV"

# The second source
[[ratings]]
file = "winter.csv"

[[bits]]
bit = "IN102"
'''
FORMS = [
    pytest.param(TYPED.encode(), id="plain"),
    pytest.param(TYPED.replace("\n", "\r\n").encode("utf-8-sig"), id="notepad"),
    pytest.param(TYPED.replace("\n", "\r\n").encode("utf-16"), id="powershell"),
    pytest.param(TYPED.replace("Our", "Peña's").encode("cp1252"), id="code page"),
]


@pytest.mark.parametrize("content", FORMS)
def test_an_entry_is_added_at_the_end_and_removed_without_trace(content):
    entry = {"bit": 'IN"103', "reason": "Łódź", "changes": [{"cells": {"Own header": "1"}}]}
    editor = TomlEditor(content)
    editor.add_entry("bits", entry)
    edited = editor.content()
    assert edited.startswith(content)
    assert tomllib.loads(decode(edited))["bits"] == [{"bit": "IN101"}, {"bit": "IN102"}, entry]

    editor = TomlEditor(edited)
    editor.remove_entry("bits", 2)
    assert editor.content() == content


@pytest.mark.parametrize("content", FORMS)
def test_keys_change_in_place_and_interleaved_entries_keep_their_order(content):
    editor = TomlEditor(content)
    with editor.top_level() as keys:
        keys["exclude"].append("pending")
    with editor.entry("ratings", 0) as keys:
        keys["columns"]["rating_a"] = "LTE"
    with editor.entry("ratings", 1) as keys:
        keys["unused"] = ["Normal"]
    expected = (
        decode(content)
        .replace("# old exports\n", '# old exports\n    "pending",\n')
        .replace('kv = "kV"\n', 'kv = "kV"\nrating_a = "LTE"\n')
        .replace('"winter.csv"\n', '"winter.csv"\nunused = ["Normal"]\n')
    )
    assert decode(editor.content()) == expected


def test_a_list_of_tables_that_is_written_on_one_line_is_edited_there():
    editor = TomlEditor(b'bits = [{bit = "A"}]\nratings = [{file = "r.csv"}]')
    editor.add_entry("bits", {"bit": "B"})
    with editor.entry("ratings", 0) as keys:
        keys["unused"] = ["Normal"]
    expected = {"bits": [{"bit": "A"}, {"bit": "B"}], "ratings": [{"file": "r.csv", "unused": ["Normal"]}]}
    assert tomllib.loads(editor.content().decode()) == expected


def test_removing_an_entry_keeps_the_comment_above_the_next():
    editor = TomlEditor(b"a = 1\n\n[[bits]]\nbit = 'A'\n\n# About B\n[[bits]]\nbit = 'B'\n")
    editor.remove_entry("bits", 0)
    assert editor.content() == b"a = 1\n\n# About B\n[[bits]]\nbit = 'B'\n"
