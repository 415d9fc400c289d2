"""Fixing the failing relays of one job: search, patch copies of the files, read those, and audit them."""

from collections.abc import Mapping, Sequence

from relaylint.audit.cases import AuditContext
from relaylint.audit.plan import Job
from relaylint.files.reading import digest
from relaylint.model.errors import internal_problem
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Verdict, Waiver
from relaylint.model.settings import Source

from .links import Links
from .other_readers import OtherReaders, Veto
from .patching import Replacement, Unwritable, patched, replacements
from .proof import Objection, first_objection
from .rehearsal import DeviceKey, Rehearsal
from .results import Bar, BarKind, Batch, ChangeSheet, Choices, Patch, SettingEdit, Status
from .sheets import draw_up

_MOST_VETOES = 8
"""How often another remedy is sought for one relay, after its last one has harmed another relay."""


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
    """Plans and audits a trial copy, again and again, until nothing objects to it.

    A relay whose edits harm another relay gets another remedy. After any other objection it is left to a person.
    """
    objections: dict[str, Objection] = {}
    vetoes: dict[str, list[Veto]] = {relay.id: [] for relay in task.failing}
    while True:
        plan = _WritingPlan(task, rehearsal, objections, vetoes)
        writable = [sheet for sheet in plan.sheets if sheet.status is Status.WRITABLE]
        if not writable:
            return Batch(tuple(plan.sheets))
        files = patched(rehearsal.contents, plan.replacements)
        proof = rehearsal.with_copies(files)
        objection = first_objection(rehearsal, proof, writable, plan.expected)
        if objection is None:
            return _proven_batch(plan.sheets, files, rehearsal, proof)
        earlier_vetoes = vetoes[objection.relay_id]
        if objection.edits and len(earlier_vetoes) < _MOST_VETOES:
            earlier_vetoes.append(Veto(objection.edits, Bar(BarKind.OTHER_RELAY, objection.reason)))
        else:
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

    def __init__(
        self,
        task: Task,
        rehearsal: Rehearsal,
        objections: Mapping[str, Objection],
        vetoes: Mapping[str, Sequence[Veto]],
    ) -> None:
        self._task = task
        self._rehearsal = rehearsal
        self._objections = objections
        self._vetoes = vetoes
        self._settled: dict[DeviceKey, tuple[SettingEdit, ...]] = {}
        self.replacements: list[Replacement] = []
        """The bytes to replace for the sheets that are writable."""
        self.expected = dict(rehearsal.assessments)
        """The audit that should follow from those replacements."""
        self.sheets = [self._add(reported) for reported in task.failing]

    def _add(self, reported: Assessment) -> ChangeSheet:
        if reason := self._why_out_of_reach(reported):
            return _unresolved(reported, reason)
        other_readers = OtherReaders(self._unaudited_links(), self._vetoes[reported.id])
        sheet, circuit_after = draw_up(reported, self._rehearsal, self._settled, other_readers, self._task.choices)
        if sheet.status is not Status.WRITABLE:
            return sheet
        if objection := self._objections.get(reported.id):
            return objection.applied_to(sheet)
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

    def _unaudited_links(self) -> dict[str, str]:
        unaudited = {}
        for path, other_names in self._task.links.items():
            for name in other_names:
                if name not in self._rehearsal.contents:
                    unaudited[path] = name
        return unaudited

    def _add_replacements(self, sheet: ChangeSheet) -> None:
        """A linked file changes under each of its names. Raises Unwritable unless every edit can be made."""
        contents = self._rehearsal.contents
        wanted = list(self.replacements)
        for replacement in replacements(self._rehearsal.export(sheet.before), sheet.edits, contents):
            names = (replacement.path, *self._task.links.get(replacement.path, ()))
            wanted += [replacement._replace(path=name) for name in names]
        patched(contents, wanted)
        self.replacements = wanted
