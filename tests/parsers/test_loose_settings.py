"""Settings in a layout that no reader knows get a warning. Prose and relaylint's own output do not."""

import json

import pytest

from relaylint import parsers
from relaylint.audit.passed_over import passed_over
from support.cli import run
from support.repository import DEMO
from support.sel_files import table_rows
from support.workbooks import write_workbook

PAIRS = [(name, value) for group, name, value in table_rows(DEMO / "alder/line-14") if group == "1"]
ZONES = range(1, 6)


def warnings(folder, text, encoding="utf-8"):
    (folder / "file.txt").write_text(text, encoding)
    assert not parsers.is_export(folder / "file.txt")
    return [omission.reason for omission in passed_over(str(folder / "file.txt")) if omission.rule]


def lines(template, pairs=PAIRS):
    return "\n".join(template.format(name, value) for name, value in pairs)


@pytest.mark.parametrize(
    "text",
    [
        *map(lines, ("{}={}", "{} := {}", "{}: {}", "{} {}", "{}\t{}", "7|{}|{}", "'{}';'A reach (0.05 to 64)';'{}'")),
        *map(lines, ('<set name="{}" value="{}"/>', "<Name>{}</Name>\n<Value>{}</Value>", "<{0}>{1}</{0}>")),
        json.dumps(dict(PAIRS)),
        json.dumps([{"id": name, "now": value} for name, value in PAIRS], indent=2),
        "\n".join(",".join(cells) for cells in zip(*PAIRS, strict=True)),
    ],
    ids=lambda text: text[:12],
)
def test_any_separator_gets_the_warning(tmp_path, text):
    [reason] = warnings(tmp_path, text, "utf-16")
    assert "SEL relay settings" in reason


@pytest.mark.parametrize(
    ("maker", "names"),
    [
        (
            "GE",
            "Phase Distance Z# Reach, Phase Distance Z# RCA, Phase TOC# Pickup, PHASE_IOC_#_DELAY",
        ),
        ("ABB", "X1FwPPZ#, R1PPZ#, RFPPZ#, tPPZ#"),
        ("Siemens", "R(Z#), X(Z#), RE(Z#), T#-1phase"),
        ("MiCOM", "Z# Ph. Reach, Z# Ph. Angle, R# Ph. Resistive, tZ# Ph. Delay, Z# Gnd. Reach"),
    ],
)
def test_other_makers_names_count_too(tmp_path, maker, names):
    text = "".join(
        lines("{},{}", [(name.replace("#", str(zone)), 4) for zone in ZONES]) + "\n" for name in names.split(", ")
    )
    [reason] = warnings(tmp_path, text)
    assert f"{maker} relay settings" in reason


def test_it_takes_twenty_different_names(tmp_path):
    names = [f"Z{zone}{ending}" for zone in ZONES for ending in ("P", "PD", "MG", "GD")]
    assert warnings(tmp_path, lines("{}={}", [(name, 1) for name in names]))
    assert not warnings(tmp_path, lines("{}={}", [(name, 1) for name in names[1:] * 3]))


@pytest.mark.parametrize(
    "template", ["{} is set to {}.", "Set {} = {} to cover the line.", "In the example, {} = {}, as shown.", "{}"]
)
def test_prose_and_lists_of_names_get_none(tmp_path, template):
    assert not warnings(tmp_path, lines(template))


@pytest.mark.parametrize("command", [("show", "alder/line-12"), ("check",), ("fix", "alder"), ("questions",)])
def test_our_own_output_gets_none(tmp_path, command):
    assert not warnings(tmp_path, run(DEMO, *command).stdout)


def test_a_workbook_gets_it_too(tmp_path):
    book = write_workbook(tmp_path / "book.xlsx", {"Sheet": PAIRS})
    assert [omission.rule for omission in passed_over(str(book))] == ["unread-settings"]
