"""The assumptions that favour a relay are a closed list, the same in the code and in the manual."""

import json
import re
from pathlib import Path

import pytest

from relaylint.model.assumptions import AssumptionKind
from support.cli import run
from support.sel import write_relay

MANUAL = Path(__file__).parents[1] / "docs/reference/assumptions.md"


def test_the_manual_lists_exactly_the_kinds_that_favour_a_relay():
    _, *entries = re.findall(r"(?m)^\| ([A-Z][a-z ]+) \|", MANUAL.read_text(encoding="utf-8"))
    in_code = [kind.name for kind in AssumptionKind if kind.favours_relay]
    assert [entry.upper().replace(" ", "_") for entry in entries] == in_code


@pytest.mark.parametrize(
    ("edits", "words"),
    [
        ("E50P=2; 50P2P=3.00; TR=Z1P OR Z2PT OR 50P2 AND LOP", "potential is healthy"),
        ("E50P=2; 50P2P=3.00; OUT202=50P2", "load closes OUT202"),
    ],
)
def test_a_result_names_the_assumption_that_it_rests_on_and_no_other_does(tmp_path, edits, words):
    def assumed(name, edits):
        write_relay(tmp_path / name, "411L", edits)
        shown = run(tmp_path, "show", name, "--kv", 230, "--rating-a", 1200, "--format", "json").stdout
        return " ".join(json.loads(shown)["relays"][0]["setting_groups"][0]["assumptions"])

    assert words in assumed("resting", edits)
    assert words not in assumed("plain", "")
