"""Each kind of question is asked where its fact decides a verdict, only of the right relays, and an answer ends it."""

import pytest

from support.cli import check, run
from support.project import lay_out, stage, write_table
from support.questions import answer, asked, questions
from support.sel import BANK_ROW, write_relay

# The line must carry 1.5 × 1,200 = 1,800 A. A pickup of 3 A behind a 400:1 CT is 1,200 A.
LOW_STAGE = "E50P=3; 50P2P=3.00; 50P3P=3.00; "
ARMED = LOW_STAGE + "TR=Z1P OR Z2PT OR 50P2 AND IN105"
FACTORY = "CTRW=200; Z1MAG=7.80; Z1ANG=84.00; Z2MP=9.36; 50P1P=10.00"


def project(folder, *relays, row=None):
    """Each relay is the edits of an SEL-411L. They are written as r1, r2 and so on."""
    for number, edits in enumerate(relays, 1):
        write_relay(folder / f"r{number}", "411L", edits)
    rows = [{"file": f"r{number}", "kv": 230, "rating_a": 1200} | (row or {}) for number in range(1, len(relays) + 1)]
    write_table(folder / "facilities.csv", rows)


def verdicts(folder):
    return [relay["verdict"] for relay in check(folder)["relays"]]


@pytest.mark.parametrize(("value", "verdict"), [("false", "pass"), ("either", "fail"), ("true", "fail")])
def test_every_answer_about_a_bit_ends_its_question(tmp_path, value, verdict):
    project(tmp_path, ARMED)
    assert verdicts(tmp_path) == ["fail"]
    answer(tmp_path, asked(tmp_path, "bit", "IN105"), value, "--reason", "By the drawings")
    assert (verdicts(tmp_path), questions(tmp_path)) == ([verdict], [])


def test_relays_share_a_bit_only_if_every_equation_that_uses_it_is_the_same(tmp_path):
    project(tmp_path, ARMED, ARMED + "; Z2MP=9.00", ARMED + " AND 50P3", ARMED + "; ER=IN105")
    assert [question["relays"] for question in questions(tmp_path)] == [["r1", "r2"], ["r3"], ["r4"]]


def test_check_prints_one_finding_for_the_relays_that_wait_for_one_answer(tmp_path):
    project(tmp_path, ARMED, ARMED, ARMED)
    text = run(tmp_path, "check").stdout
    assert text.count("error[overcurrent-pickup]") == 1
    assert "the same answer is awaited for r2 and r3" in text
    assert text.endswith("run `relaylint questions`.\n")


def test_a_check_of_one_relay_gives_a_command_that_answers_for_it_alone(tmp_path):
    project(tmp_path, ARMED, ARMED)
    assert f"relaylint answer {asked(tmp_path, 'bit')['id']} VALUE --relay r2`" in run(tmp_path, "check", "r2").stdout


def test_an_answer_names_its_relay_exactly_although_the_name_looks_like_a_glob(tmp_path):
    for name in ("line [1]", "line 1"):
        write_relay(tmp_path / name, "411L", ARMED)
    write_table(tmp_path / "facilities.csv", [{"file": "line*", "kv": 230, "rating_a": 1200}])
    answer(tmp_path, asked(tmp_path, "bit"), "false", "--reason", "Not wired", "--relay", "line [1]")
    assert {relay["id"]: relay["verdict"] for relay in check(tmp_path)["relays"]} == {
        "line 1": "fail",
        "line [1]": "pass",
    }


def test_a_bit_is_not_asked_about_where_the_element_fails_without_it(tmp_path):
    project(tmp_path, ARMED + " OR 67P2T")
    assert (verdicts(tmp_path), questions(tmp_path)) == (["fail"], [])


@pytest.mark.parametrize(
    ("equation", "verdict", "decides"),
    [
        ("TRIP OR 50P2", "undetermined", True),
        ("(TRIP OR 50P2) AND NOT IN101", "undetermined", True),
        ("50P2", "pass", False),
    ],
)
def test_an_output_that_a_trip_bit_closes_probably_trips(tmp_path, equation, verdict, decides):
    project(tmp_path, f"{LOW_STAGE}OUT202={equation}")
    assert (verdicts(tmp_path), asked(tmp_path, "output", "OUT202")["decides"]) == ([verdict], decides)


def test_an_output_probably_trips_if_it_carries_the_only_zones(tmp_path):
    project(tmp_path, "Z2MP=30.00; TR=Z1G; TRSOTF=50P1; OUT202=Z2PT")
    assert verdicts(tmp_path) == ["undetermined"]
    answer(tmp_path, asked(tmp_path, "output"), "yes")
    assert verdicts(tmp_path) == ["fail"]


def test_an_answer_about_one_output_says_nothing_about_another(tmp_path):
    project(tmp_path, LOW_STAGE + "OUT201=TRIP OR 50P2; OUT202=TRIP OR 50P2")
    answer(tmp_path, asked(tmp_path, "output", "OUT201"), "no")
    assert verdicts(tmp_path) == ["undetermined"]
    answer(tmp_path, asked(tmp_path, "output", "OUT202"), "no")
    assert run(tmp_path, "check", "--strict").exit_code == 0


def test_one_question_settles_the_factory_groups_of_all_its_relays(tmp_path):
    # A factory pickup of 10 A behind the factory's 200:1 CT is 2,000 A, and the line must carry 2,100 A.
    project(tmp_path, "", "Z2MP=9.00", row={"rating_a": 1400})
    for relay in ("r1", "r2"):
        write_relay(tmp_path / relay, "411L", FACTORY, groups=(2, 3))
    question = asked(tmp_path, "groups")
    assert (verdicts(tmp_path), question["relays"], question["suggested"]) == (["fail"] * 2, ["r1", "r2"], "1")
    assert run(tmp_path, "answer", question["id"], "7").exit_code == 2
    answer(tmp_path, question, "1")
    assert verdicts(tmp_path) == ["pass"] * 2


def test_a_group_that_the_logic_selects_and_the_export_lacks_is_asked_about(tmp_path):
    project(tmp_path, "SS1=IN101; SS2=IN102")
    question = asked(tmp_path, "groups")
    assert (verdicts(tmp_path), question["suggested"]) == (["undetermined"], None)
    answer(tmp_path, question, "1")
    assert verdicts(tmp_path) == ["pass"]


def test_a_doubted_voltage_is_asked_for_before_the_ratio_that_would_confirm_it(tmp_path):
    # Zone 2 is 100 ohm: it trips at 1,756 A on 230 kV, for which the PT is made, and at 2,634 A on 345 kV.
    project(tmp_path, "Z2MP=20.00", row={"kv": 345})
    question = asked(tmp_path, "value")
    assert (question["subject"], question["suggested"]) == ("kv", "230")
    answer(tmp_path, question, "345")
    assert verdicts(tmp_path) == ["undetermined"]
    answer(tmp_path, asked(tmp_path, "value", "pt_ratio"), "2000")
    assert (verdicts(tmp_path), questions(tmp_path)) == (["pass"], [])


def test_a_circuit_that_may_be_listed_is_asked_only_that(tmp_path):
    lay_out(tmp_path, ([stage(1000)], {"kv": 138}))
    [question] = questions(tmp_path)
    assert (question["subject"], question["decides"]) == ("in_scope", True)
    answer(tmp_path, question, "yes")
    assert asked(tmp_path, "value")["subject"] == "rating_a"


def test_the_other_end_of_the_line_suggests_the_rating(tmp_path):
    lay_out(tmp_path, ([stage(4000)], {"circuit": "North", "rating_a": 2000}), ([stage(4000)], {"circuit": "North"}))
    assert asked(tmp_path, "value", "rating_a")["suggested"] == "2000"


def test_a_plant_asks_for_its_ruleset_and_keeps_the_one_in_use(tmp_path):
    lay_out(tmp_path, ([stage(4000)], {"type": "auxiliary", "nameplate_mva": 60}), config='ruleset = "prc-023-4"\n')
    question = asked(tmp_path, "ruleset", "prc-025-2")
    answer(tmp_path, question, "yes")
    assert check(tmp_path)["rulesets"] == ["prc-023-4", "prc-025-2"]
    run(tmp_path, "answer", "--undo", question["id"])
    assert (tmp_path / "relaylint.toml").read_text() == 'ruleset = "prc-023-4"\n'


@pytest.mark.parametrize(
    ("row", "truth"),
    [
        ({"criterion": 2}, {"rating_15min_a": 2000}),
        ({"criterion": 3}, {"line_x_ohm": 80}),
        (
            {"criterion": 3, "line_x_ohm": 80, "series_compensated": "yes"},
            {"criterion": 4, "capacitor_emergency_a": 900},
        ),
        ({"criterion": 5}, {"end_fault_a": 2000}),
        ({"criterion": 7}, {"max_flow_a": 1000, "rating_a": 1000}),
        ({"criterion": 12}, {"rating_a": 1000, "line_r_ohm": 8, "line_x_ohm": 80}),
        ({"criterion": 13}, {"practical_limit_a": 1000}),
        ({"kv": ""}, {"kv": 230, "rating_a": 1000}),
        (
            {"type": "transformer", "kv": 345},
            {key: value for key, value in BANK_ROW.items() if key not in ("type", "kv")},
        ),
    ],
)
def test_each_cell_that_a_criterion_needs_is_asked_for_once(tmp_path, row, truth):
    lay_out(tmp_path, ([stage(4000)], row))
    subjects = []
    while deciding := [question for question in questions(tmp_path) if question["decides"]]:
        subjects.append(deciding[0]["subject"])
        assert subjects.count(subjects[-1]) == 1
        answer(tmp_path, deciding[0], truth[subjects[-1]])
    assert set(subjects) == set(truth)
    assert verdicts(tmp_path) != ["undetermined"]
