"""Warnings about a row of the facilities table itself."""

from collections.abc import Iterator
from datetime import date

from relaylint.model.questions import CIRCUIT_MARK, NO, YES, Choice, value_question
from relaylint.model.results import Finding
from relaylint.model.ruleset import Scope

from ...registry import severity_of
from ..columns import LoadabilityRow
from ..parameters import LoadabilityRuleset, Method

_STUDIED_SOURCES_EXCEPTION = 4


def check(facility: LoadabilityRow, scope: Scope, ruleset: LoadabilityRuleset, today: date) -> Iterator[Finding]:
    def finding(rule: str, message: str, advice: str) -> Finding:
        return Finding(rule, severity_of(rule), message, path=facility.table, line=facility.row, advice=(advice,))

    if scope.unconfirmed:
        message = f"a circuit of this voltage is in scope of {ruleset.title} if it is listed, and `in_scope` is empty"
        question = value_question(
            "in_scope",
            why=f"Below {ruleset.scope_kv:g} kV, {ruleset.title} applies only to the circuits that are listed.",
            text=f"Has the Planning Coordinator listed {CIRCUIT_MARK} for {ruleset.title}?",
            choices=(Choice(YES, "Yes, it is listed"), Choice(NO, "No, it is not listed")),
        )
        unconfirmed = finding("scope-unconfirmed", message, "write `yes` or `no` in `in_scope`")
        yield unconfirmed._replace(questions=(question,))
    if ruleset.method is Method.EXCEPTIONS and facility.exception == _STUDIED_SOURCES_EXCEPTION:
        studied = facility.study_date
        if studied is None or (today - studied).days > ruleset.thresholds.study_age_days:
            age = f"dates from {studied}" if studied else "has no date"
            message = f"the study of the source impedances {age}"
            yield finding("stale-study", message, "repeat the study every year, and enter its date in `study_date`")
