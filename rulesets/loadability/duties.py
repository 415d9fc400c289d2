"""Whether the owner's duties under R3 to R5 are on record, and when the next yearly list is due."""

from calendar import monthrange
from collections.abc import Iterator, Sequence
from datetime import date

from relaylint.model.exhibits import Compliance, UnmetDuty
from relaylint.model.results import Finding

from .columns import LoadabilityRow
from .criteria.requirement import criterion_of
from .parameters import LoadabilityRuleset
from .rules import rating_above_capability

AGREEMENT = "R3"
YEARLY_LISTS = ("R4", "R5")
_MONTHS_BETWEEN_LISTS = 15


def has_agreement(row: LoadabilityRow) -> bool:
    return bool(row.agreed_by or row.agreed_on)


def next_list_due(listed_on: date) -> date:
    """R4 and R5 ask for a list in each calendar year, with at most 15 months between two.

    After a list of 10 March 2025, the next is due on 10 June 2026. After one of 10 November, on 31 December 2026.
    """
    years, month_index = divmod(listed_on.month - 1 + _MONTHS_BETWEEN_LISTS, 12)
    if years > 1:
        return date(listed_on.year + 1, 12, 31)
    year, month = listed_on.year + years, month_index + 1
    return date(year, month, min(listed_on.day, monthrange(year, month)[1]))


def is_list_overdue(row: LoadabilityRow, today: date) -> bool:
    return row.listed_on is not None and next_list_due(row.listed_on) < today


def unmet_duties(
    row: LoadabilityRow, ruleset: LoadabilityRuleset, findings: Sequence[Finding], today: date
) -> Iterator[UnmetDuty]:
    if any(finding.rule == rating_above_capability.NAME for finding in findings):
        yield UnmetDuty("a rating above the circuit's capability under R3", Compliance.NO)
    criterion = criterion_of(row, ruleset)
    if criterion is None:
        return
    for duty in criterion.duties:
        if duty.requirement == AGREEMENT and not has_agreement(row):
            yield UnmetDuty("no record of the agreement that R3 needs (`agreed_by`)", Compliance.NOT_SHOWN)
        if duty.requirement in YEARLY_LISTS and is_list_overdue(row, today):
            yield UnmetDuty(f"an overdue yearly list under {duty.requirement}", Compliance.YES)
