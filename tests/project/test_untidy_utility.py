"""From `init` to the right verdict for every relay of an untidy utility, by answers alone."""

import pytest

from relaylint.audit.request import Request, open_project
from relaylint.audit.run import run_audit
from relaylint.project.answers.given import Answer
from relaylint.project.answers.recording import record_answers
from support import untidy
from support.cli import run

TRUTHS = {truth.id: truth for truth in untidy.SETS}


def true_answer(question):
    [value] = {true_value(question.question, TRUTHS[relay_id]) for relay_id in question.relays}
    return Answer(question.id, value)


def true_value(question, truth):
    if question.kind == "in-service":
        return "yes" if truth.in_service else "no"
    if question.kind == "circuit":
        return truth.circuit or "none"
    assert (question.subject, truth.circuit) == ("kv", None), question
    return str(untidy.FEEDER_KV)


def test_answers_alone_lead_to_every_right_verdict(tmp_path, monkeypatch):
    untidy.build(tmp_path)
    started = run(tmp_path, "init", "--ratings", untidy.RATINGS_FILE)
    assert started.exit_code == 0, started.stderr
    assert started.stdout.endswith("`relaylint questions`\n")
    monkeypatch.chdir(tmp_path)
    request = Request(advice=False, jobs=1)
    given = []
    while len(given) < len(TRUTHS):
        project = open_project(request)
        audit = run_audit(request, project=project)
        for relay in audit.relays:
            assert relay.verdict in ("undetermined", TRUTHS[relay.id].verdict), relay.id
        deciding = [question for question in audit.questions if question.decides]
        if not deciding:
            break
        # A feeder's voltage puts it out of scope, and then it needs no rating.
        answers = [true_answer(question) for question in deciding if question.question.subject != "rating_a"]
        assert answers
        record_answers(request, project, audit, answers)
        given += answers

    assert len(given) < len(TRUTHS)
    in_service = [truth for truth in untidy.SETS if truth.in_service]
    assert {relay.id: relay.verdict for relay in audit.relays} == {truth.id: truth.verdict for truth in in_service}
    for relay in audit.relays:
        truth = TRUTHS[relay.id]
        assert relay.row.circuit == (truth.circuit or "")
        if truth.circuit:
            assert (relay.required_a, relay.limit_a) == pytest.approx((truth.required_a, truth.limit_a), rel=1e-3)
    excluded = {omission.path for omission in audit.left_out if omission.kind == "excluded"}
    assert excluded == {truth.id for truth in untidy.SETS if not truth.in_service}
