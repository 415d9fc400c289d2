"""Text is wrapped for a terminal, and for nothing else."""

import io
import json
import re
from contextlib import chdir, redirect_stdout

import click
import pytest

from relaylint.cli import main
from relaylint.cli.wrapping import wrapped
from support.cli import run
from support.sel import mho_a, write_relay


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    write_relay(tmp_path / "relay", "411L", "Z2MP=30", groups=(1, 2))
    (tmp_path / "facilities.csv").write_text("file,kv,rating_a\nrelay,230,1200\n")
    return tmp_path


def on_terminal(folder, *arguments):
    with chdir(folder), redirect_stdout(Terminal()) as terminal:
        main.run(arguments)
    return click.unstyle(terminal.getvalue())


@pytest.mark.parametrize("arguments", [("check",), ("fix",), ("show", "relay")])
def test_a_terminal_gets_the_same_words_within_its_width(project, arguments):
    seen, redirected = on_terminal(project, *arguments), run(project, *arguments).stdout
    assert seen.split() == redirected.split()
    assert max(map(len, seen.splitlines())) <= 60 < max(map(len, redirected.splitlines()))


def test_a_format_for_programs_is_never_wrapped(project):
    assert json.loads(on_terminal(project, "check", "--format", "json"))["relays"]
    assert on_terminal(project, "check", "--format", "concise") == run(project, "check", "--format", "concise").stdout


@pytest.mark.parametrize(
    "piece",
    [
        "2,052 A",
        "ZLF = 7.16 ohm secondary",
        "`relaylint answer bit-IN105 VALUE`",
        "planning/Facility Ratings 2.xlsx:14",
    ],
)
def test_what_belongs_together_is_never_broken(piece, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "planning").mkdir()
    (tmp_path / "planning" / "Facility Ratings 2.xlsx").touch()
    for width in range(10, 70):
        assert piece in wrapped(f"the words that come before {piece} and those after it", width)


def test_further_lines_hang_under_the_text_and_keep_their_colour():
    line = f"  {click.style('=', fg='blue')} one two {click.style('three four', bold=True)}"
    assert wrapped(line, 18) == line.replace("three four", "three\n    four")


def test_a_row_of_a_table_breaks_between_its_columns():
    row = "fail  alder/line-12  SEL-421  limit 1,920 A, needs 3,000 A"
    assert wrapped(row, 45) == "fail  alder/line-12  SEL-421\n    limit 1,920 A, needs 3,000 A"


def test_show_starts_with_a_table_and_writes_a_file_that_later_runs_pass_over(project):
    checked = run(project, "check").stdout
    assert run(project, "show", "relay", "-o", "shown.txt").stdout == ""
    table = (project / "shown.txt").read_text().split("\n\n")[0]
    assert re.search(rf"1, 2 +zone 2 +{mho_a(30):,.0f} A +1,800 A +-[\d.]+% +fails", table)
    assert run(project, "check").stdout == checked
