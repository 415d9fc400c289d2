"""Which of a relay's setting groups are judged, and what is said of the others."""

from collections.abc import Sequence

from relaylint.model.config import Config
from relaylint.model.facility import Facility
from relaylint.model.questions import RELAY_MARK, value_question
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Adjustments, Relay
from relaylint.model.results import Finding, FindingKind
from relaylint.model.ruleset import Severity
from relaylint.model.settings import Cause, Doubt, Setting
from relaylint.model.words import group_list


class GroupChoice(NamedTuple):
    numbers: list[int]
    basis: str
    """Why these are the groups that count."""
    named: tuple[int, ...] = ()
    """Those that the user says can be in service, whether or not the export holds them."""
    named_in: str = ""
    is_for_want_of_facts: bool = False
    """All the groups count only because nothing says which of them can be in service."""


def choose_groups(relay: Relay, facility: Facility, config: Config) -> GroupChoice:
    pinned = set(relay.group_facts.pinned).intersection(relay.groups)
    in_row = "the facilities table" if facility.table else "--groups"
    for named, by in ((facility.groups, in_row), (config.groups, "the configuration")):
        if present := set(named).intersection(relay.groups):
            basis = f"named in {by}"
            # A group that the export shows to be active cannot be left out.
            if pinned - present:
                basis += f"; also {group_list(sorted(pinned - present))}: {relay.group_facts.pinned_by}"
            return GroupChoice(sorted(present | pinned), basis, named, by)
    if pinned:
        return GroupChoice(sorted(pinned), relay.group_facts.pinned_by)
    if len(relay.groups) < 2:
        return GroupChoice(list(relay.groups), "")
    basis = "the export does not say which group is active, so all count"
    return GroupChoice(list(relay.groups), basis, is_for_want_of_facts=True)


def named_but_absent(relay: Relay, facility: Facility) -> list[Doubt]:
    absent = [number for number in facility.groups if number not in relay.groups]
    if not (relay.groups and absent):
        return []
    name, where = ("`groups`", "the row") if facility.table else ("--groups", "the option")
    message = f"{name} names {group_list(absent)}, but the export holds {group_list(relay.groups)}"
    remedy = f"Export the relay again with {group_list(absent)}, or correct {where}."
    question = value_question("groups", text=f"Which setting groups of {RELAY_MARK} can be in service?")
    return [Doubt(Cause.MISSING_SETTING, message, remedy, questions=(question,))]


def how_to_name(numbers: Sequence[int], row: Facility | None) -> str:
    """How this user can say which groups are in service: with a table, with --kv, or with neither."""
    if row is None:
        return f"give the relay a row, with `{' '.join(map(str, numbers))}` in `groups`"
    if row.table:
        return f"write `{' '.join(map(str, numbers))}` in the table's `groups`"
    return f"add `--groups {','.join(map(str, numbers))}`"


def groups_not_judged(
    relay: Relay, row: Facility | None, choice: GroupChoice, adjustments: Adjustments
) -> list[Finding]:
    """One finding for each group that the logic can select and the audit leaves out."""
    findings = []
    for number, switch in sorted(relay.group_facts.selectable(choice.numbers, adjustments).items()):
        selects = f"{switch.key} can select group {number}"
        if choice.named and number not in choice.named:
            message = f"{selects}, which is not judged, as it is not named in {choice.named_in}"
            findings.append(_finding(message, switch, Severity.NOTE))
        elif number not in relay.groups and not (row and number in row.groups):  # `named_but_absent` has that one.
            advice = f"Check an export that holds group {number} too."
            if not choice.named:
                advice += (
                    f" Or, if only {group_list(choice.numbers)} can be in service, {how_to_name(choice.numbers, row)}."
                )
            finding = _finding(f"{selects}, which is not in the export", switch, Severity.ERROR)
            findings.append(finding._replace(advice=(advice,), kind=FindingKind.UNDETERMINED))
    return findings


def _finding(message: str, switch: Setting, severity: Severity) -> Finding:
    return Finding(str(Cause.GROUP_NOT_JUDGED), severity, message, path=switch.path, line=switch.line, setting=switch)
