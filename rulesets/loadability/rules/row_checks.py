"""Warnings about a row of the facilities table itself."""

from collections.abc import Iterator
from datetime import date

from relaylint.model.results import Finding
from relaylint.model.ruleset import Scope, Severity

from ..columns import LoadabilityRow
from ..parameters import LoadabilityRuleset, Method

SEVERITIES = {"scope-unconfirmed": Severity.WARNING, "stale-study": Severity.WARNING}
_STUDIED_SOURCES_EXCEPTION = 4


def check(facility: LoadabilityRow, scope: Scope, ruleset: LoadabilityRuleset, today: date) -> Iterator[Finding]:
    def finding(rule: str, message: str, advice: str) -> Finding:
        return Finding(rule, SEVERITIES[rule], message, path=facility.table, line=facility.row, advice=(advice,))

    if scope.unconfirmed:
        message = f"a circuit of this voltage is in scope of {ruleset.title} if it is listed, and `in_scope` is empty"
        yield finding("scope-unconfirmed", message, "write `yes` or `no` in `in_scope`")
    if ruleset.method is Method.EXCEPTIONS and facility.exception == _STUDIED_SOURCES_EXCEPTION:
        studied = facility.study_date
        if studied is None or (today - studied).days > ruleset.thresholds.study_age_days:
            age = f"dates from {studied}" if studied else "has no date"
            message = f"the study of the source impedances {age}"
            yield finding("stale-study", message, "repeat the study every year, and enter its date in `study_date`")
