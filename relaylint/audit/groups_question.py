"""Asks which setting groups can be in service, where a finding stands only in groups that look unused or are absent."""

from collections.abc import Sequence

from relaylint.model.questions import groups_question
from relaylint.model.results import Finding
from relaylint.model.settings import Cause
from relaylint.model.words import group_list

from .cases import Prepared


def with_groups_question(findings: Sequence[Finding], prepared: Prepared) -> list[Finding]:
    """Adds one question to each finding that leaving out some groups would remove. The user has named no groups."""
    groups = _SpareGroups(prepared)
    resting = [finding for finding in findings if groups.holds(finding) or _is_about_absent_group(finding)]
    spare = set(groups.factory).union(*(finding.groups for finding in resting))
    in_use = [number for number in prepared.groups.numbers if number not in spare]
    if not resting or not (in_use or groups.absent):
        return list(findings)

    reasons = []
    if in_use and spare:
        looks = "hold the maker's default values" if spare <= groups.factory else "look unused"
        reasons.append(f"The settings of {group_list(sorted(spare))} {looks}, and count until you leave them out.")
    if groups.absent:
        reasons.append(f"The logic can select {group_list(groups.absent)}, which the export lacks.")
    numbers = " ".join(map(str, in_use or prepared.groups.numbers))
    reasons.append(f"If only {group_list(in_use or prepared.groups.numbers)} can be in service, answer {numbers}.")
    is_likely = bool(in_use) and spare <= groups.factory and not groups.absent
    question = groups_question(
        why=" ".join(reasons),
        suggested=numbers if is_likely else None,
        likeness=f"in use {numbers}, spare {sorted(spare)}, absent {groups.absent}, likely {is_likely}",
    )
    return [
        finding._replace(questions=(question, *finding.questions)) if finding in resting else finding
        for finding in findings
    ]


def _is_about_absent_group(finding: Finding) -> bool:
    return finding.undetermined and finding.rule == Cause.GROUP_NOT_JUDGED


class _SpareGroups:
    """What an export shows about which of its groups are not in use."""

    def __init__(self, prepared: Prepared) -> None:
        relay, adjustments = prepared.case.relay, prepared.case.adjustments
        judged = prepared.groups.numbers
        self._can_be_left_out = prepared.groups.is_for_want_of_facts
        self.factory = set(relay.group_facts.factory()) if self._can_be_left_out else set()
        self.absent = sorted(set(relay.group_facts.selectable(judged, adjustments)).difference(relay.groups))
        first = [number for number in judged if number not in self.factory][:1]
        self._used = {*first, *relay.group_facts.selectable(first, adjustments)}

    def holds(self, finding: Finding) -> bool:
        """Whether a violation or a doubt stands only in groups that look unused.

        A group looks unused if it holds the maker's defaults. So do groups that no logic selects, if they cannot be
        read, or if several of them fail alike. One group with settings of its own was set for a purpose.
        """
        if not (self._can_be_left_out and finding.groups and (finding.is_violation or finding.undetermined)):
            return False
        others = set(finding.groups) - self.factory
        if not others:
            return True
        return others.isdisjoint(self._used) and (finding.undetermined or len(finding.groups) > 1)
