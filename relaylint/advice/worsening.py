"""Whether a change makes a finding new or worse. Proofs, `fix`, `diff` and the hook all ask here.

The caller chooses which earlier findings count. One that leaves out the waived violations, for example, sees a
violation whose waiver has lapsed as new.
"""

from collections.abc import Iterable, Sequence
from enum import Enum, auto

from relaylint.model.results import Finding
from relaylint.model.ruleset import Severity

# Margins that differ by less than this share differ only by the rounding of arithmetic.
_ROUNDING = 1e-6


class Trend(Enum):
    """How a finding compares with the findings before a change."""

    NEW = auto()
    """No earlier finding was of the same rule and about the same element."""
    SPREAD = auto()
    """It was there, but not in all the setting groups that have it now."""
    WORSE = auto()
    """It was there in each of its groups, and is now worse in at least one."""
    NO_WORSE = auto()


def trend_of(finding: Finding, earlier: Iterable[Finding], same_model: bool = True) -> Trend:
    """Compares a finding with the same relay's findings before a change.

    Say zone 3 tripped at 2,500 A in group 1, where 3,000 A is required. Zone 3 at 2,800 A is then `NO_WORSE`, and at
    2,400 A `WORSE`. Zone 3 failing in group 2 as well is `SPREAD`, and zone 2 failing is `NEW`.

    Another model names its elements and groups differently, so without `same_model` only rules and figures compare.
    """
    alike = predecessors(finding, earlier, same_model)
    if not alike:
        return Trend.NEW
    as_bad = [old for old in alike if _is_no_worse(finding, old)]
    if not same_model:
        return Trend.NO_WORSE if as_bad else Trend.WORSE
    if not _cover_groups(alike, finding):
        return Trend.SPREAD
    return Trend.NO_WORSE if as_bad and _cover_groups(as_bad, finding) else Trend.WORSE


def new_or_worse(findings: Iterable[Finding], earlier: Sequence[Finding], same_model: bool = True) -> list[Finding]:
    """The findings that are new, have spread to another group or have grown worse."""
    return [finding for finding in findings if trend_of(finding, earlier, same_model) is not Trend.NO_WORSE]


def predecessors(finding: Finding, earlier: Iterable[Finding], same_model: bool = True) -> list[Finding]:
    """The earlier findings of the same rule and gravity that are about the same element, in any group."""
    of_rule = [old for old in earlier if old.rule == finding.rule and _gravity(old) == _gravity(finding)]
    if not same_model:
        return of_rule
    return [old for old in of_rule if _subject(old) == _subject(finding)]


def consequence(finding: Finding, changed_relay: str) -> str:
    """A finding told as what follows from a change to some relay. It names its own relay, if that is another."""
    if finding.relay == changed_relay:
        return f"then {finding.message}"
    return f"then, in {finding.relay}, {finding.message}"


def violates(finding: Finding) -> bool:
    """Whether a finding is a violation, even one that is waived, lowered or out of scope."""
    return finding.is_violation or finding.is_waived or bool(finding.leniency.out_of_scope)


def _gravity(finding: Finding) -> Severity | None:
    """The severity before any excuse. What could not be judged has none: its severity follows the verdict."""
    if finding.undetermined:
        return None
    return Severity.ERROR if violates(finding) else finding.severity


def _subject(finding: Finding) -> str:
    if finding.element or finding.setting is None:
        return finding.element
    return finding.setting.key


def _cover_groups(earlier: Iterable[Finding], finding: Finding) -> bool:
    numbers: set[int] = set()
    for old in earlier:
        numbers.update(old.groups)
    return numbers.issuperset(finding.groups)


def _is_no_worse(finding: Finding, old: Finding) -> bool:
    if finding.margin and old.margin:
        return old.margin.ratio <= finding.margin.ratio * (1 + _ROUNDING)
    if violates(finding):
        return finding.waiver_terms.state == old.waiver_terms.state
    if finding.undetermined and finding.setting is None:
        return True
    # With no figure to compare, a finding that is not the very same may tell of something worse.
    return finding.message == old.message
