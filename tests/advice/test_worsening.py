"""The one test of whether a finding is new or worse."""

import pytest

from relaylint.advice.worsening import Trend, new_or_worse, trend_of
from relaylint.model.results import Finding, FindingKind, Leniency, WaiverTerms
from relaylint.model.ruleset import Margin, Severity
from relaylint.model.settings import Setting


def overreach(limit_a, element="Z3P", groups=(1,), **fields):
    margin = Margin(limit_a, 3000, "A")
    finding = Finding("zone-overreach", Severity.ERROR, "trips", element=element, groups=groups, margin=margin)
    return finding._replace(**fields)


def unreadable(name):
    setting = Setting(name, "x", "SET_1.TXT", 4)
    return Finding(
        "bad-setting", Severity.ERROR, f"{name} is no number", setting=setting, kind=FindingKind.UNDETERMINED
    )


@pytest.mark.parametrize(
    ("finding", "trend"),
    [
        (overreach(2800), Trend.NO_WORSE),
        (overreach(2500 * (1 - 1e-9)), Trend.NO_WORSE),
        (overreach(2499), Trend.WORSE),
        (overreach(2800, groups=(1, 2)), Trend.SPREAD),
        (overreach(2800, element="Z2P"), Trend.NEW),
        (overreach(2800, rule="another-rule"), Trend.NEW),
        (overreach(2500, severity=Severity.WARNING, leniency=Leniency(lowered=True)), Trend.NO_WORSE),
    ],
)
def test_a_violation_is_compared_by_element_group_and_margin(finding, trend):
    assert trend_of(finding, [overreach(2500)]) is trend


def test_each_group_is_compared_with_its_own_past():
    earlier = [overreach(2000, groups=(1,)), overreach(2800, groups=(2,))]
    assert trend_of(overreach(2500, groups=(1, 2)), earlier) is Trend.WORSE
    assert trend_of(overreach(2900, groups=(1, 2)), earlier) is Trend.NO_WORSE


def test_across_models_only_the_rule_and_the_figures_compare():
    better, worse = overreach(2600, "PDIS3", (4,)), overreach(2400, "PDIS3", (4,))
    assert new_or_worse([better, worse], [overreach(2500)], same_model=False) == [worse]


def test_a_warning_that_becomes_a_violation_is_new():
    assert trend_of(overreach(2500), [overreach(2500, severity=Severity.WARNING)]) is Trend.NEW


def test_a_violation_with_no_margin_is_worse_when_its_values_change():
    before = overreach(0, margin=None, waiver_terms=WaiverTerms("MTA = 60"))
    assert trend_of(before._replace(message="in other words"), [before]) is Trend.NO_WORSE
    assert trend_of(before._replace(waiver_terms=WaiverTerms("MTA = 50")), [before]) is Trend.WORSE


def test_a_doubt_about_another_setting_is_new():
    assert new_or_worse([unreadable("CTR"), unreadable("PTR")], [unreadable("CTR")]) == [unreadable("PTR")]
