"""The report's answer for each standard, the margin that decided, and what has changed."""

import cmath
import math
import re
from datetime import date

import pytest

from relaylint.audit.request import Request
from relaylint.audit.run import run_audit
from relaylint.report.plots import group_figures
from relaylint.rulesets.loadability.duties import next_list_due
from support import sel
from support.cli import run
from support.project import lay_out, stage, write_table, zone
from support.report import page, sheet, text_of
from support.repository import git

ROW = {"rating_a": 1000}
FLOW = {"criterion": 8, "max_flow_a": 1500}
SWINGS = 'rulesets = ["prc-023-6", "prc-026-2"]\n'
LISTED = {"rating_a": 100, "prc_026": "yes", "source_x_ohm": 10, "line_x_ohm": 20, "remote_source_x_ohm": 10}
"""With Z = j40 and its middle at j10, a swing at equal voltages passes R when the sources are 2·atan(20 / R) apart."""


def answers(folder):
    return re.findall(r'<\w[^<>]* data-answer="([^"]*)"', (folder / "report.html").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("pickup_a", "row", "answer", "said"),
    [
        (9000, ROW, "yes", "Yes: every relay in scope passes."),
        (1200, ROW, "no", "No: 1 relay fails."),
        (9000, {"rating_a": ""}, "not-shown", "1 relay could not be judged"),
        (9000, ROW | {"kv": 69}, "none-judged", "applies to no relay"),
        (2300, FLOW | {"rating_a": 2500, "agreed_by": "RC"}, "no", "a rating above the circuit's capability"),
        (2300, FLOW | ROW, "not-shown", "no record of the agreement"),
        (2300, FLOW | ROW | {"agreed_on": "2025-01-31"}, "yes", "2025-01-31"),
        (
            9000,
            {"criterion": 2, "rating_15min_a": 1000, "listed_on": "2001-01-01"},
            "yes",
            "overdue yearly list",
        ),
    ],
)
def test_the_answer(tmp_path, pickup_a, row, answer, said):
    assert said in page(tmp_path, ([stage(pickup_a)], row))
    assert answers(tmp_path) == [answer]


def test_a_waived_relay_is_no_yes(tmp_path):
    lay_out(tmp_path, ([stage(1200)], ROW))
    assert run(tmp_path, "baseline").exit_code == 0
    assert "No: 1 relay has a waived violation" in text_of(tmp_path, tmp_path / "report.html")


def test_a_circuit_with_no_relay_counts_only_against_the_standard_that_goes_by_voltage(tmp_path):
    (tmp_path / "ratings.csv").write_text("Line,kV,LTE\nA-B,230,1000\nA-C,500,3000\n")
    config = SWINGS + '[[ratings]]\nfile = "ratings.csv"\nkey = "Line"\ncolumns = {kv = "kV", rating_a = "LTE"}\n'
    assert "1 circuit in scope has no relay" in page(tmp_path, ([stage(9000)], {"circuit": "A-B"}), config=config)
    assert answers(tmp_path) == ["not-shown", "none-judged"]


@pytest.mark.parametrize(
    ("listed_on", "due"),
    [
        (date(2025, 3, 10), date(2026, 6, 10)),
        (date(2025, 1, 31), date(2026, 4, 30)),
        (date(2025, 11, 10), date(2026, 12, 31)),
    ],
)
def test_a_yearly_list_is_due_in_15_months_and_in_the_next_calendar_year(listed_on, due):
    assert next_list_due(listed_on) == due


def test_the_headline_is_the_worst_finding(tmp_path):
    text = page(tmp_path, ([stage(1400), stage(1100) | {"element": "OC2"}], ROW))
    assert re.search(r"\(PRC-023-6, (\S+)\): .*? at ([\d,]+) A", text).groups() == ("-26.7%", "1,100")


def test_a_swing_failure_sorts_by_its_angle_and_its_point_can_be_recomputed(tmp_path):
    fast = zone(40, angle_deg=90, delay_s=0)
    text = page(tmp_path, ([stage(1490)], ROW), ([fast], LISTED), config=SWINGS)
    found = re.search(r"at P = (\S+) \+ j(\S+) ohm", text.replace("−", "-"))
    point = complex(float(found[1]), float(found[2]))
    ratio = (point + 10j) / (point - 30j)
    angle_deg = abs(math.degrees(cmath.phase(ratio)))
    assert abs(point - 20j) == pytest.approx(20, abs=0.01)
    assert 0.699 < abs(ratio) < 1 / 0.699
    assert f"PRC-026-2 swing-region {angle_deg:.1f}° 120° {angle_deg / 120 - 1:+.1%}" in text
    worst = sheet(tmp_path, "Terminals")[1]
    assert (worst[0][:2], worst[2], worst[4]) == ("r2", "PRC-026-2", pytest.approx(angle_deg / 120 - 1, abs=1e-4))


def test_a_delayed_zone_is_excluded_from_the_swing_test(tmp_path):
    text = page(tmp_path, ([zone(40, delay_s=0.4)], LISTED), config=SWINGS).partition("Under PRC-026-2")[2]
    assert ("It is excluded: it takes 0.4 s" in text, "does not trip" in text) == (True, False)


def test_a_circuit_has_the_worst_verdict_of_its_terminals(tmp_path):
    ends = [(9000, "Alder"), (1200, "Birch"), (8000, "Birch")]
    lay_out(tmp_path, *(([stage(pickup_a)], ROW | {"circuit": "A-B", "station": name}) for pickup_a, name in ends))
    rows = [row[:4] for row in sheet(tmp_path, "Circuits")[1:3]]
    assert rows == [["A-B", "fail", "Birch", "fail"], ["A-B", "fail", "Alder", "pass"]]


def test_a_question_is_listed_until_its_answer_stands_beside_the_pass(tmp_path):
    sel.write_relay(tmp_path / "relay", "411L", "Z2MP=30; ESOTF=N; TR=Z2PT AND IN105", groups=(1,))
    write_table(tmp_path / "facilities.csv", [{"file": "relay", "groups": 1} | sel.LINE_ROW])
    text = text_of(tmp_path, tmp_path / "report.html")
    assert "[[bits]]" not in text
    question_id = re.search(r"Open questions .*? Can IN105 be asserted .*? (bit-\S+)", text)[1]
    assert run(tmp_path, "answer", question_id, "false", "--reason", "it is not wired").exit_code == 0
    text = text_of(tmp_path, tmp_path / "report.html")
    assert re.search(r"Answers behind passes .*? IN105 false it is not wired \S+ relay", text)
    assert "Reason: it is not wired" in text.partition("The owner's answers")[2]


def test_since_lists_changed_ratings_and_verdicts_of_the_relays_that_it_covers(tmp_path):
    project = tmp_path / "project"
    for rating_a in (1000, 2000):
        lay_out(project, *(([stage(2000)], {"rating_a": rating_a, "station": name}) for name in ("Alder", "Birch")))
        if rating_a == 1000:
            for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "Start"], ["tag", "before"]):
                git(project, *command)
    text = text_of(tmp_path, tmp_path / "report.html", "project", "--since", "before", "--station", "Alder")
    assert "1 relay changed, 1 for the worse" in text
    assert "pass → fail 2,000 A 1,500 A → 3,000 A +33.3% → -33.3%" in text
    assert [row[3:] for row in sheet(project, "Changed values", "--since", "before")[1:3]] == [["1000", "2000"]] * 2
    refused = run(project, "report", "-o", "other.html", "--since", "never")
    assert (refused.exit_code, "no such revision" in refused.stderr) == (2, True)


def test_a_tried_value_is_drawn_beside_the_present_one_with_no_inline_style(tmp_path):
    sel.write_relay(tmp_path / "relay", "411L", "Z2MP=30; ESOTF=N; TR=Z2PT", groups=(1,))
    write_table(tmp_path / "facilities.csv", [{"file": "relay", "groups": 1} | sel.LINE_ROW])
    request = Request(paths=(tmp_path,), detail=True)
    (relay,), (tried,) = run_audit(request).relays, run_audit(request._replace(overrides={"Z2MP": "15"})).relays
    figure = group_figures(relay, relay.groups[0], tried.groups[0])[0]
    radius, tried_radius = (
        float(re.search(rf'class="{style}" d="M\S+ \S+a(\S+)', figure)[1]) for style in ("zone bad", "tried")
    )
    assert (tried_radius, "style=" in figure) == (pytest.approx(radius / 2, abs=0.01), False)
