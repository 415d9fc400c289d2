"""Disconnects, and the other doubts that a question ends."""

import pytest

from support.cli import check
from support.questions import answer, asked, questions
from support.sel import AMPS, judged, mho_a

ARMED, SAFE = 3 * AMPS, mho_a(10)
BAY = {"B1": "D02CTLN=GND SW; 89AM02=IN205; 89BM02=IN206; 89AM03=IN207 AND NOT IN208; 89AM04=1; 89BM04=IN209"}
WHILE_OPEN = ["89OPN02", "NOT 89CL02", "NOT 89AM02", "89BM02", "NOT IN205", "IN206"]


def armed_by(folder, condition, edits=""):
    return judged(folder, "411L", f"{edits}; 50P1P=3.00; TRSOTF=Z2P; TR=Z2PT OR 50P1 AND {condition}", side=BAY)


def result(folder):
    [relay] = check(folder)["relays"]
    return relay["verdict"], relay["limit_a"] and round(relay["limit_a"])


@pytest.mark.parametrize("condition", WHILE_OPEN)
def test_a_trip_that_needs_a_disconnect_open_is_asked_about(tmp_path, condition):
    assert armed_by(tmp_path, condition)["verdict"] == "undetermined"
    [question] = questions(tmp_path)
    assert (question["subject"], question["suggested"], question["decides"]) == ("89CL02", "false", True)


@pytest.mark.parametrize(
    ("condition", "value", "expected"),
    [
        ("IN206", "true", ("pass", round(SAFE))),
        ("IN206", "false", ("fail", ARMED)),
        ("IN206", "either", ("fail", ARMED)),
        ("IN205", "false", ("pass", round(SAFE))),
        ("NOT IN207", "true", ("pass", round(SAFE))),
    ],
)
def test_an_answer_holds_for_every_bit_that_shows_the_disconnect(tmp_path, condition, value, expected):
    armed_by(tmp_path, condition)
    (tmp_path / "relaylint.toml").write_text("")
    answer(tmp_path, asked(tmp_path, "bit"), value, "--reason", "the one-line diagram")
    assert result(tmp_path) == expected
    assert not questions(tmp_path)


def test_a_relay_that_trips_with_the_disconnect_closed_fails_and_is_asked_too(tmp_path):
    assert armed_by(tmp_path, "NOT IN206")["verdict"] == "fail"
    assert asked(tmp_path, "bit")["subject"] == "89CL02"


def test_a_state_that_is_declared_for_an_input_holds_for_its_disconnect(tmp_path):
    armed_by(tmp_path, "89OPN02")
    (tmp_path / "relaylint.toml").write_text('[[bits]]\nbit = "IN206"\nstate = false\nreason = "it is locked closed"\n')
    assert result(tmp_path) == ("pass", round(SAFE))


@pytest.mark.parametrize(
    ("condition", "edits", "verdict"),
    [
        ("IN206", "E87L=Y; ESTUB=89OPN02", "pass"),
        ("NOT 89CL02", "E87L=Y; ESTUB=IN206", "pass"),
        ("89OPN02", "E87L=Y; ESTUB=89OPN03", "undetermined"),
        ("IN205 AND IN206", "", "pass"),
        ("89CL03 AND IN208", "", "pass"),
        ("89OPN04", "", "pass"),
        ("IN209", "", "fail"),
    ],
)
def test_what_the_settings_tell_of_a_disconnect(tmp_path, condition, edits, verdict):
    assert armed_by(tmp_path, condition, edits)["verdict"] == verdict


def test_an_unknown_word_is_asked_about_once(tmp_path):
    armed_by(tmp_path, "WIBBLE")
    (tmp_path / "relaylint.toml").write_text("")
    answer(tmp_path, asked(tmp_path, "bit", "WIBBLE"), "either")
    assert not questions(tmp_path)
    [finding] = [finding for finding in check(tmp_path)["findings"] if finding["rule"] == "unknown-logic"]
    assert "element table" in str(finding)


def test_a_function_that_is_not_modelled_is_no_question(tmp_path):
    relay = judged(tmp_path, "321", "MTU=M1P+REJO")
    assert (relay["verdict"], questions(tmp_path)) == ("undetermined", [])
    assert "element table" in str(relay["findings"])


def test_a_lost_ratio_is_asked_for(tmp_path):
    judged(tmp_path, "351S", "CTR=DROP")
    (tmp_path / "relaylint.toml").write_text("")
    answer(tmp_path, asked(tmp_path, "value", "ct_ratio"), "400")
    assert result(tmp_path) == ("pass", 12 * AMPS)
