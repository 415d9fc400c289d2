"""Several standards in one run."""

from typing import NamedTuple

import pytest

from relaylint import rulesets
from relaylint.model.results import Finding
from relaylint.model.ruleset import Margin, Ruleset, Scope, Severity
from support.cli import check, run
from support.project import finding, judged, raised, stage
from support.questions import asked

BOTH = 'rulesets = ["prc-023-6", "slow"]\n'


class Slow(NamedTuple):
    """Requires half a second of every relay at the station Alder."""

    ruleset: Ruleset = Ruleset("slow", "Slow", "half a second", 5, {})

    def why_not(self, facility):
        return "" if facility.station == "Alder" else "it is not at Alder"

    def row_problems(self, facility):
        return ()

    def depends_on_circuit(self, facility):
        return False

    def report_tables(self, audit, today):
        return ()

    def assess(self, case, circuit):
        margin = Margin(case.groups[1].paths[0].expr.pickup_s, 0.5, "s")
        found = [Finding("too-fast", Severity.ERROR, "too fast", element="OC", margin=margin)] * (margin.ratio < 1)
        return case.blank._replace(scope=Scope(True, "it is at Alder"), findings=tuple(found))


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    known = rulesets.open_standard
    monkeypatch.setattr(rulesets, "open_standard", lambda name, *more: Slow() if name == "slow" else known(name, *more))


def verdicts(relay):
    return [relay["verdict"], *(one["verdict"] for one in relay["standards"])]


@pytest.mark.parametrize(
    ("element", "row", "expected"),
    [
        (stage(2000), {}, ["pass", "pass", "pass"]),
        (stage(2000, delay_s=0.1), {}, ["fail", "pass", "fail"]),
        (stage(1400), {}, ["fail", "fail", "pass"]),
        (stage(2000, delay_s=0.1), {"station": "Birch"}, ["pass", "pass", "not-applicable"]),
        (stage(2000), {"rating_a": ""}, ["undetermined", "undetermined", "pass"]),
        (stage(1400), {"kv": 69}, ["pass", "not-applicable", "pass"]),
        (stage(1400), {"kv": 69, "rating_a": ""}, ["pass", "not-applicable", "pass"]),
        (stage(1400, delay_s=0.1), {"kv": 69}, ["fail", "not-applicable", "fail"]),
        (stage(1400), {"kv": 69, "station": "Birch"}, ["not-applicable"] * 3),
    ],
)
def test_the_verdict_is_the_worst_of_those_that_apply(tmp_path, element, row, expected):
    relay = judged(tmp_path, ([element], {"rating_a": 1000, "station": "Alder"} | row), config=BOTH)
    assert verdicts(relay) == expected


def test_a_waiver_changes_the_verdict_under_its_own_standard(tmp_path):
    relay = ([stage(2000, delay_s=0.1)], {"rating_a": 1000, "station": "Alder"})
    assert finding(judged(tmp_path, relay, config=BOTH), "too-fast")["rulesets"] == ["slow"]
    assert run(tmp_path, "baseline").exit_code == 0
    assert verdicts(judged(tmp_path, relay)) == ["waived", "pass", "waived"]


def test_the_last_loadability_ruleset_wins_and_the_flag_overrides_the_configuration(tmp_path):
    config = 'ruleset = "ieee-psrc"\nrulesets = ["prc-023-6", "prc-023-4"]\n'
    assert "standards" not in judged(tmp_path, ([stage(2000)], {"rating_a": 1000}), config=config)
    assert check(tmp_path)["ruleset"] == "prc-023-4"
    result = check(tmp_path, "--ruleset", "slow", "--ruleset", "prc-023-6")
    assert (result["ruleset"], result["rulesets"]) == ("prc-023-6", ["slow", "prc-023-6"])


@pytest.mark.parametrize("kind", ["generator", "collector", "step-up", "auxiliary", "generator-tie"])
def test_a_plant_is_undetermined_without_its_standard(tmp_path, kind):
    relay = judged(tmp_path, ([stage(9000)], {"rating_a": 1000, "type": kind}))
    assert (relay["verdict"], raised(relay)) == ("undetermined", {("missing-ruleset", "error")})
    assert judged(tmp_path, ([stage(9000)], {"type": kind, "in_scope": "no"}))["verdict"] == "not-applicable"


def test_the_report_says_why_a_standard_does_not_apply(tmp_path):
    judged(tmp_path, ([stage(2000)], {"rating_a": 1000}), config=BOTH)
    assert run(tmp_path, "report", "-o", "report.html").exit_code == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "under PRC-023-6 and Slow" in page
    assert "It does not apply, as it is not at Alder." in page


@pytest.mark.parametrize("reason", ["runback, also on loss of communications", "the operator refused a change"])
def test_a_users_words_do_not_choose_the_clause(tmp_path, reason):
    config = f'[[remedial_action]]\nrelay = "r1.csv"\nelement = "OC"\nreason = "{reason}"\n'
    judged(tmp_path, ([stage(900)], {"rating_a": 1000}), config=config)
    run(tmp_path, "report", "-o", "report.html")
    assert f"{reason} (Attachment A, 2.5)" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("config", ["", BOTH])
def test_a_line_that_is_listed_for_swings_asks_for_its_standard(tmp_path, config):
    """Out of PRC-023's scope, the stage that trips on load is only a warning."""
    row = {
        "kv": 69,
        "rating_a": 1000,
        "prc_026": "yes",
        "source_x_ohm": 10,
        "line_x_ohm": 20,
        "remote_source_x_ohm": 20,
    }
    relay = judged(tmp_path, ([stage(900)], row), config=config)
    assert relay["verdict"] == "undetermined"
    assert raised(relay) == {("missing-ruleset", "error"), ("overcurrent-pickup", "warning")}
    assert asked(tmp_path, "ruleset")["subject"] == "prc-026-2"
