"""Advice follows the verdicts, can be left out, and repeats no work."""

import pytest

from relaylint.audit.jobs import run_job
from relaylint.audit.plan import make_plan
from relaylint.audit.request import Request, open_project
from relaylint.audit.run import context_of
from relaylint.rulesets.common.judged import JudgedGroup
from support.project import lay_out, zone


@pytest.fixture
def evaluated(monkeypatch):
    """The number of each group whose logic is evaluated, in order."""
    numbers, judge = [], JudgedGroup.__init__
    monkeypatch.setattr(JudgedGroup, "__init__", lambda *given: numbers.append(given[2]) or judge(*given))
    return numbers


def assessed(folder, monkeypatch, advice):
    """Group 1 passes, and group 2 fails."""
    lay_out(folder, ([zone(30, groups="1"), zone(100, shape="impedance", groups="2")], {"rating_a": 2000}))
    monkeypatch.chdir(folder)
    request = Request(paths=())
    project = open_project(request)
    [job] = make_plan(request, project).jobs
    [relay] = run_job(job, context_of(request, project)._replace(advice=advice)).assessments
    return relay


def test_without_advice_each_group_is_evaluated_once(tmp_path, monkeypatch, evaluated):
    relay = assessed(tmp_path, monkeypatch, advice=False)
    [finding] = relay.findings
    assert (relay.verdict, finding.rule, finding.suggestions) == ("fail", "zone-overreach", ())
    assert evaluated == [1, 2]


def test_a_reach_costs_one_trial_for_each_value_and_its_proof_no_more(tmp_path, monkeypatch, evaluated):
    [finding] = assessed(tmp_path, monkeypatch, advice=True).findings
    [suggestion] = finding.suggestions
    assert suggestion.changes and suggestion.with_margin
    assert evaluated == [1, 2, 2, 2]
