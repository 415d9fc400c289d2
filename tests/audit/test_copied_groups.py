"""A group that is a copy of another is judged once, with the result that judging it would give."""

import pytest

from relaylint.parsers.sel import relay as sel_relay
from support import sel
from support.cli import check, run
from support.project import write_table
from support.repository import replace

FAILING = "Z2MP=30.00"


def project(folder, model="411L", edits=FAILING):
    sel.write_relay(folder / "relay", model, edits, groups=(1, 2, 3))
    write_table(folder / "facilities.csv", [{"file": "relay"} | sel.LINE_ROW])
    return folder


def failing_groups(folder):
    return [one["groups"] for one in check(folder)["findings"] if one["rule"] == "zone-overreach"]


def test_copies_are_not_built_and_give_the_same_result(tmp_path, monkeypatch):
    built, build = set(), sel_relay.build_group
    monkeypatch.setattr(sel_relay, "build_group", lambda *args: built.add(args[2]) or build(*args))
    once = check(project(tmp_path)), run(tmp_path, "fix", "--format", "json").stdout
    monkeypatch.setattr(sel_relay, "_copy_of", lambda *_: None)
    assert (check(tmp_path), run(tmp_path, "fix", "--format", "json").stdout) == once
    monkeypatch.undo()
    monkeypatch.setattr(sel_relay, "build_group", lambda *args: built.add(args[2]) or build(*args))
    built.clear()
    assert (failing_groups(tmp_path), built) == ([[1, 2, 3]], {1})


def test_the_evidence_of_a_group_stands_for_its_copies(tmp_path, monkeypatch):
    shown = run(project(tmp_path), "show", "relay").stdout
    monkeypatch.setattr(sel_relay, "_copy_of", lambda *_: None)
    assert (run(tmp_path, "show", "relay").stdout, "groups 1-3" in shown) == (shown, True)


def test_one_other_value_makes_a_group_its_own(tmp_path):
    replace(project(tmp_path, edits="") / "relay/SET_S3.TXT", 'Z2MP,"10.00"', 'Z2MP,"30.00"')
    assert failing_groups(tmp_path) == [[3]]


@pytest.mark.parametrize("condition", ["SG2", "PSV01"])
def test_logic_that_asks_for_the_active_group_tells_copies_apart(tmp_path, condition):
    edits = f"{FAILING}; ESOTF=N; TR=Z2PT AND {condition}"
    sel.write_relay(tmp_path / "relay", "411L", edits, logic=["PSV01 := ACTGRP = 2"], groups=(1, 2, 3))
    write_table(tmp_path / "facilities.csv", [{"file": "relay"} | sel.LINE_ROW])
    assert failing_groups(tmp_path) == [[2]]


def test_fix_writes_every_copy(tmp_path):
    run(project(tmp_path), "fix", "--write")
    texts = {(tmp_path / f"relay/SET_S{n}.TXT").read_text().replace(f"[S{n}]", "") for n in (1, 2, 3)}
    assert (len(texts), failing_groups(tmp_path)) == (1, [])
