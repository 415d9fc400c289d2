"""An audit without advice reaches the same verdicts, and no command's output depends on whether it skips advice."""

import pytest

from relaylint.audit.request import Request
from relaylint.audit.run import run_audit
from support.cli import run
from support.sel import mho_a, write_relay


@pytest.fixture
def project(tmp_path):
    """Zone 2 trips at the same load in two groups. Their load angles differ, and so do their suggestions."""
    write_relay(tmp_path / "relay", "411L", "Z2MP=30", groups=(1, 2))
    second = tmp_path / "relay" / "SET_S2.TXT"
    second.write_text(second.read_text().replace('PLAF,"30.0"', 'PLAF,"35.0"'))
    (tmp_path / "facilities.csv").write_text("file,kv,rating_a\nrelay,230,1200\n")
    return tmp_path


@pytest.mark.parametrize("advice", [True, False])
def test_advice_decides_only_whether_there_are_suggestions(project, advice):
    (relay,) = run_audit(Request(paths=[project], advice=advice)).relays
    assert (relay.verdict, relay.limit_a) == ("fail", pytest.approx(mho_a(30)))
    assert any(finding.suggestions for finding in relay.findings) == advice


@pytest.mark.parametrize("output_format", ["text", "concise"])
def test_groups_with_different_suggestions_have_a_finding_each(project, output_format):
    assert run(project, "check", "--format", output_format).stdout.count("error[zone-overreach]") == 2


def test_the_baseline_records_the_violations_that_check_reports(project):
    assert "recorded 2 violations" in run(project, "baseline").stdout


def test_findings_stay_apart_without_suggestions(project):
    def findings(request):
        return [(finding.rule, finding.groups, finding.message) for finding in run_audit(request).findings]

    request = Request(paths=[project])
    assert findings(request.without_suggestions()) == findings(request) != findings(request._replace(advice=False))


@pytest.mark.parametrize("arguments", [("check", "--format", "concise"), ("baseline",)])
def test_nothing_is_proven_where_no_suggestion_is_printed(project, arguments, monkeypatch):
    monkeypatch.delattr("relaylint.advice.proving.proven")
    assert run(project, *arguments).stderr == ""
