"""Fixing the failing relays of one job: search, patch copies of the files, read those, and audit them."""

from collections.abc import Mapping
from typing import NamedTuple

from relaylint.audit.cases import AuditContext
from relaylint.audit.plan import Job
from relaylint.files.reading import digest
from relaylint.model.errors import internal_problem
from relaylint.model.results import Assessment, Verdict, Waiver
from relaylint.model.settings import Source

from .links import Links
from .patching import Replacement, Unwritable, patched, replacements
from .proof import Objection, first_objection
from .rehearsal import DeviceKey, Rehearsal
from .results import Bar, BarKind, Batch, ChangeSheet, Choices, Patch, SettingEdit, Status
from .sheets import draw_up


class Task(NamedTuple):
    job: Job
    failing: tuple[Assessment, ...]
    waivers: tuple[Waiver, ...]
    links: Links
    choices: Choices


def fix_job(task: Task, context: AuditContext) -> Batch:
    """A bug of ours leaves these relays to a person, and the other jobs as they are."""
    try:
        return _fix(task, Rehearsal(task.job, context, task.waivers, {}))
    except Exception as error:
        sheets = tuple(_unresolved(relay, "relaylint failed on it") for relay in task.failing)
        return Batch(sheets, problems=(internal_problem(error, task.failing[0].path),))


def _unresolved(relay: Assessment, reason: str) -> ChangeSheet:
    return ChangeSheet(relay, relay, (), Status.UNRESOLVED, reason)


def _fix(task: Task, rehearsal: Rehearsal) -> Batch:
    """A relay whose patched copy does not stand the audit is set aside, and the others are planned without it."""
    objections: dict[str, Objection] = {}
    while True:
        plan = _WritingPlan(task, rehearsal, objections)
        writable = [sheet for sheet in plan.sheets if sheet.status is Status.WRITABLE]
        if not writable:
            return Batch(tuple(plan.sheets))
        files = patched(rehearsal.contents, plan.replacements)
        proof = rehearsal.with_copies(files)
        objection = first_objection(rehearsal, proof, writable, plan.expected)
        if objection is None:
            return _proven_batch(plan.sheets, files, rehearsal, proof)
        objections[objection.relay_id] = objection


def _proven_batch(
    sheets: list[ChangeSheet], files: Mapping[str, bytes], rehearsal: Rehearsal, proof: Rehearsal
) -> Batch:
    """The batch to write. Its sheets tell of the relays as the patched copies have them."""
    proven = []
    for sheet in sheets:
        if sheet.status is Status.WRITABLE:
            sheet = sheet._replace(after=proof.assessments[sheet.before.id])
        proven.append(sheet)
    return Batch(
        relays=tuple(proven),
        patches=tuple(Patch(path, rehearsal.contents[path], content) for path, content in sorted(files.items())),
        sources=tuple(digest(Source(path, content)) for path, content in rehearsal.contents.items()),
    )


class _WritingPlan:
    """The sheets of a task's relays. Each is drawn up with the writable edits of those before it in place."""

    def __init__(self, task: Task, rehearsal: Rehearsal, objections: Mapping[str, Objection]) -> None:
        self._task = task
        self._rehearsal = rehearsal
        self._objections = objections
        self._settled: dict[DeviceKey, tuple[SettingEdit, ...]] = {}
        self.replacements: list[Replacement] = []
        """The bytes to replace for the sheets that are writable."""
        self.expected = dict(rehearsal.assessments)
        """The audit that should follow from those replacements."""
        self.sheets = [self._add(reported) for reported in task.failing]

    def _add(self, reported: Assessment) -> ChangeSheet:
        if reason := self._why_out_of_reach(reported):
            return _unresolved(reported, reason)
        sheet, circuit_after = draw_up(reported, self._rehearsal, self._settled, self._task.choices)
        if sheet.status is not Status.WRITABLE:
            return sheet
        if objection := self._objections.get(reported.id):
            return objection.applied_to(sheet)
        if bars := self._links_to_unaudited_files(sheet):
            return sheet.barred_by(bars)
        try:
            self._add_replacements(sheet)
        except Unwritable as why:
            return sheet.by_hand(str(why))
        device = self._rehearsal.device(sheet.before)
        self._settled[device] = (*self._settled.get(device, ()), *sheet.edits)
        self.expected.update(circuit_after)
        return sheet

    def _why_out_of_reach(self, reported: Assessment) -> str:
        relay = self._rehearsal.assessments.get(reported.id)
        # The audit tells a second relay of one name from the first by adding `~2` to its id.
        if reported.id in self._rehearsal.namesakes or (relay is None and "~" in reported.inside):
            return "its file holds another relay of the same name"
        if relay is None or relay.verdict is not Verdict.FAIL:
            return "its export changed while relaylint ran"
        return ""

    def _links_to_unaudited_files(self, sheet: ChangeSheet) -> tuple[Bar, ...]:
        bars = []
        for path in dict.fromkeys(edit.setting.path for edit in sheet.edits):
            for other in self._task.links.get(path, ()):
                if other not in self._rehearsal.contents:
                    bars.append(Bar(BarKind.OTHER_RELAY, f"{path} is linked to {other}, which this run did not audit"))
        return tuple(bars)

    def _add_replacements(self, sheet: ChangeSheet) -> None:
        """A linked file changes under each of its names. Raises Unwritable unless every edit can be made."""
        contents = self._rehearsal.contents
        wanted = list(self.replacements)
        for replacement in replacements(self._rehearsal.export(sheet.before), sheet.edits, contents):
            names = (replacement.path, *self._task.links.get(replacement.path, ()))
            wanted += [replacement._replace(path=name) for name in names]
        patched(contents, wanted)
        self.replacements = wanted
