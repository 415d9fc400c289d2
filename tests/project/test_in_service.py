"""Exports and sets that have no row: what `init` withholds, what is asked, and what `exclude` leaves out."""

import json
import tomllib

import pytest

from relaylint.audit.in_service import FoundSet, service_doubts
from relaylint.model.results import Device
from support.cli import check, run
from support.questions import answer, asked, files_in, questions
from support.untidy import event_header, line_relay, write_database, write_export

PASSING, FAILING = line_relay("ALDER", "21P", 62.5), line_relay("ALDER", "21P", 100)


def project(folder, *rows, exclude=()):
    (folder / "facilities.csv").write_text(
        "\n".join(["file,relay,kv,rating_a", *(f"{row},230,2000" for row in rows), ""])
    )
    (folder / "relaylint.toml").write_text(f"exclude = {json.dumps(exclude)}\n")


def judged_and_excluded(folder):
    result = check(folder)
    excluded = [part["path"] for part in result["left_out"] if part["kind"] == "excluded"]
    return [relay["id"] for relay in result["relays"]], excluded


def suggestions(*ids, station="ALDER"):
    """Each set calls itself 21P, as the relays of many lines do."""
    sets = [FoundSet(*name.partition("#")[::2], Device("21P", "X", station=station), has_row=False) for name in ids]
    return {name: doubt.suggested for name, doubt in service_doubts(sets).items()}


@pytest.mark.parametrize(
    "name", ["a/21P_OLD", "Superseded/21P", "as-left 2019/21P", "a.rdb#21P pending", "Templates/x", "a/LineDraft.txt"]
)
def test_a_name_can_say_that_a_set_is_not_in_service(name):
    assert suggestions(name) == {name: "no"}


@pytest.mark.parametrize(
    "names",
    [
        ["Oldham/21P", "Goldsboro/backup", "New Haven/as-left/21P", "Old Mill/21P", "Elm/to Old Mill/21P"],
        ["a/line 2012/21P", "a/line 2014/21P", "a/R1", "a/R2", "a/21-1", "a/21-2"],
    ],
)
def test_ordinary_names_raise_no_doubt(names):
    assert suggestions(*names, station="OLD MILL") == {}


def test_of_several_revisions_the_highest_is_suggested():
    assert suggestions("a.rdb#Rev 9", "a.rdb#Rev 10") == {"a.rdb#Rev 9": "no", "a.rdb#Rev 10": "yes"}
    assert suggestions("2019/21P", "2021/21P - Copy") == {"2019/21P": None, "2021/21P - Copy": None}


def test_an_event_file_gets_a_row_only_if_it_is_all_there_is(tmp_path):
    write_export(tmp_path / "a", PASSING)
    (tmp_path / "trip.hdr").write_bytes(event_header(PASSING))
    (tmp_path / "other.hdr").write_bytes(event_header(line_relay("ELM", "21P")))
    run(tmp_path, "init")
    question = asked(tmp_path, "in-service")
    assert (question["subject"], question["suggested"]) == ("trip.hdr", "no")


def test_yes_gives_the_row_that_init_would_with_its_circuit(tmp_path):
    write_export(tmp_path / "Alder/Birch line/pending", FAILING)
    (tmp_path / "r.csv").write_text("Line,kV,Winter LTE (A)\nAlder - Birch,230,2000\nAlder - Elm,230,900\n")
    assert run(tmp_path, "init", "--ratings", "r.csv").exit_code == 0
    before = files_in(tmp_path)
    question = asked(tmp_path, "in-service")
    answer(tmp_path, question, "yes")
    [relay] = check(tmp_path)["relays"]
    assert (relay["verdict"], relay["required_a"]) == ("fail", 1.5 * 2000)
    assert run(tmp_path, "answer", "--undo", question["id"]).exit_code == 0
    assert files_in(tmp_path) == before


def test_no_leaves_out_that_export_and_no_other(tmp_path):
    names = ["21P", "21P#2", "21P/inner", "a/21P", "a/x [1]", "a/x [1]/inner", "a/x 1"]
    for name in names:
        write_export(tmp_path / name, PASSING)
    project(tmp_path)
    refused = ["21P", "a/21P", "a/x [1]"]
    for name in refused:
        answer(tmp_path, asked(tmp_path, "in-service", name), "no")
    assert tomllib.loads((tmp_path / "relaylint.toml").read_text())["exclude"] == ["21P/#*", "a/21P", "a/x [[]1]#*"]
    assert judged_and_excluded(tmp_path) == (sorted(set(names) - set(refused)), refused)
    run(tmp_path, "init")
    assert judged_and_excluded(tmp_path)[1] == refused


@pytest.mark.parametrize(
    ("entry", "excluded"),
    [
        ("a.rdb#rev 2", ["a.rdb#Rev 2"]),
        ("*.rdb#*2", ["a.rdb#Rev 2", "b/a.rdb#Rev 2"]),
        ("a.rdb#*", ["a.rdb"]),
        ("Line #2", ["Line #2"]),
        ("*#*", ["Line #2"]),
    ],
)
def test_exclude_takes_sets_and_still_takes_names_with_the_sign(tmp_path, entry, excluded):
    write_export(tmp_path / "Line #2", PASSING)
    (tmp_path / "b").mkdir()
    for path in ("a.rdb", "b/a.rdb"):
        write_database(tmp_path / path, {"Rev 2": FAILING, "Rev 3": PASSING})
    project(tmp_path, exclude=[entry])
    assert judged_and_excluded(tmp_path)[1] == excluded


def test_only_a_row_that_names_the_set_wins_over_exclude(tmp_path):
    write_database(tmp_path / "a.rdb", {"Rev 2": FAILING, "Rev 3": PASSING})
    project(tmp_path, "a.rdb,", exclude=["a.rdb#Rev 2"])
    assert run(tmp_path, "check", "--strict").exit_code == 0
    assert questions(tmp_path) == []
    assert [relay["verdict"] for relay in check(tmp_path, "a.rdb#Rev 2")["relays"]] == ["fail"]
    project(tmp_path, "a.rdb,Rev 2", "a.rdb,Rev 3", exclude=["a.rdb#Rev 2"])
    result = check(tmp_path)
    assert [relay["verdict"] for relay in result["relays"]] == ["fail", "pass"]
    assert "unused-configuration" in [finding["rule"] for finding in result["findings"]]


def test_a_project_with_every_set_excluded_does_not_pass(tmp_path):
    write_database(tmp_path / "a.rdb", {"Rev 2": FAILING})
    project(tmp_path, exclude=["a.rdb#Rev*"])
    assert run(tmp_path, "check").exit_code == 2


def test_a_sets_row_does_not_cover_an_older_set_whose_relay_has_that_name(tmp_path):
    write_database(tmp_path / "a.rdb", {"21P": FAILING, "21P old": PASSING})
    project(tmp_path, "a.rdb,21P")
    assert asked(tmp_path, "in-service")["subject"] == "a.rdb#21P old"


@pytest.mark.parametrize("copy", ["L1 2019", "L1_bkup", "L1 3-15-2019", "L1_03_15_19", "L1 03152019", "L1 15Mar2019"])
def test_a_dated_or_saved_copy_is_asked_about(copy):
    assert set(suggestions("a/L1", f"a/{copy}", "a/L2")) == {"a/L1", f"a/{copy}"}
