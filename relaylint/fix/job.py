"""Fixing the failing relays of one job: search, patch copies of the files, read those, and audit them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from relaylint.audit.cases import AuditContext
from relaylint.audit.plan import Job
from relaylint.files.reading import digest
from relaylint.model.errors import InputProblem, internal_problem
from relaylint.model.relay import Group
from relaylint.model.results import Assessment, Finding, Verdict, Waiver
from relaylint.model.ruleset import Severity
from relaylint.model.settings import Source

from .costs import violated
from .patching import Replacement, Unwritable, patched, replacements
from .rehearsal import Assessments, Device, Rehearsal
from .results import Batch, ChangeSheet, Choices, Patch, SettingEdit, Status
from .search import Search


class Task(NamedTuple):
    job: Job
    failing: tuple[Assessment, ...]
    waivers: tuple[Waiver, ...]
    choices: Choices


def fix_job(task: Task, context: AuditContext) -> Batch:
    """A bug of ours leaves these relays to a person, and the other jobs as they are."""
    try:
        return _fix(task, Rehearsal(task.job, context, task.waivers, {}))
    except Exception as error:
        relays = tuple(_left(one, "relaylint failed on it") for one in task.failing)
        problems: tuple[InputProblem, ...] = (internal_problem(error, task.failing[0].path),)
        return Batch(relays, problems=problems)


def _left(relay: Assessment, reason: str) -> ChangeSheet:
    return ChangeSheet(relay, relay, (), Status.UNRESOLVED, reason)


def _fix(task: Task, rehearsal: Rehearsal) -> Batch:
    """A relay whose patched copy does not stand the audit is set aside, and the others are planned without it."""
    refused: dict[str, str] = {}
    while True:
        fixes, wanted, expected = _planned(task, rehearsal, refused)
        writable = [one for one in fixes if one.status is Status.WRITABLE]
        if not writable:
            return Batch(tuple(fixes))
        files = patched(rehearsal.contents, wanted)
        proof = rehearsal.with_copies(files)
        objection = next(_objections(rehearsal, proof, writable, expected), None)
        if objection is None:
            break
        ids = [one.before.id for one in writable]
        culprit, reason = objection
        refused[culprit if culprit in ids else ids[-1]] = f"the patched copy does not stand the audit: {reason}"
    return Batch(
        tuple(one._replace(after=proof.assessments[one.before.id]) if one in writable else one for one in fixes),
        tuple(Patch(path, rehearsal.contents[path], content) for path, content in sorted(files.items())),
        tuple(digest(Source(*source)) for source in rehearsal.contents.items()),
    )


def _planned(
    task: Task, rehearsal: Rehearsal, refused: Mapping[str, str]
) -> tuple[list[ChangeSheet], list[Replacement], Assessments]:
    """Each relay's fix; the bytes to replace for those that are writable; and the audit that should follow."""
    fixes: list[ChangeSheet] = []
    wanted: list[Replacement] = []
    expected = dict(rehearsal.assessments)
    settled: dict[Device, tuple[SettingEdit, ...]] = {}
    for reported in task.failing:
        relay = rehearsal.assessments.get(reported.id)
        if reported.id in rehearsal.namesakes or (relay is None and "~" in reported.inside):
            fixes.append(_left(reported, "its file holds another relay of the same name"))
            continue
        if relay is None or relay.verdict is not Verdict.FAIL:
            fixes.append(_left(reported, "its export changed while relaylint ran"))
            continue
        search = Search(rehearsal, relay, settled, task.choices)
        proposal, device = search.best(), rehearsal.device(relay)
        edits = tuple(sorted(proposal.edits, key=lambda one: (one.setting.path, one.groups, one.setting.line or 0)))
        fix = ChangeSheet(relay, proposal.assessments[relay.id], edits, Status.WRITABLE, caveats=proposal.caveats)
        if fix.remaining:
            fix = fix._replace(status=Status.UNRESOLVED, reason=search.why_incomplete())
        elif relay.id in refused:
            fix = fix._replace(status=Status.BY_HAND, reason=refused[relay.id])
        else:
            try:
                own = replacements(rehearsal.export(device), edits, rehearsal.contents)
                patched(rehearsal.contents, [*wanted, *own])
            except Unwritable as why:
                fix = fix._replace(status=Status.BY_HAND, reason=str(why))
            else:
                wanted += own
                settled[device] = (*settled.get(device, ()), *edits)
                expected.update(proposal.assessments)
        fixes.append(fix)
    return fixes, wanted, expected


def _objections(
    rehearsal: Rehearsal, proof: Rehearsal, fixes: Sequence[ChangeSheet], expected: Assessments
) -> Iterator[tuple[str, str]]:
    """How the audit of the patched copies differs from what the search promised, each with a relay's id."""
    for identifier in sorted(expected.keys() - proof.assessments.keys()):
        yield identifier, f"{identifier} can no longer be read"
    for relay in proof.assessments.values():
        foreseen = set(map(_gist, expected[relay.id].findings if relay.id in expected else ()))
        unforeseen = (one for one in relay.findings if one.severity is not Severity.NOTE and _gist(one) not in foreseen)
        yield from ((relay.id, one.message) for one in unforeseen)
    for fix in fixes:
        relay = proof.assessments[fix.before.id]
        if violated(relay):
            yield relay.id, "it still fails"
        device = rehearsal.device(relay)
        edits = [edit for one in fixes if rehearsal.device(one.before) == device for edit in one.edits]
        for number, key, value in sorted(_values(rehearsal.groups(fix.before, edits)) - _values(proof.groups(relay))):
            yield relay.id, f"{key} of group {number} does not read back as {value}"


def _gist(finding: Finding) -> object:
    """By setting, not by element: a comparison in an equation is named after its text, which a patch changes."""
    return finding.rule, finding.severity, finding.setting.key if finding.setting else finding.element


def _values(groups: Mapping[int, Group]) -> set[tuple[int, str, str]]:
    return {
        (number, parameter.setting.key, f"{parameter.value:.9g}")
        for number, group in groups.items()
        for element in group.elements.values()
        for parameter in element.parameters
    }
