"""One job: reading its exports, and assessing the relays in them."""

import os
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from relaylint import plugins
from relaylint.files.reading import relative, shown
from relaylint.model.errors import InputError, InputProblem, internal_problem
from relaylint.model.facility import Facility
from relaylint.model.relay import Relay
from relaylint.model.results import Assessment, Device, Omission, Omitted, Verdict, doubt_finding, settled
from relaylint.model.settings import Cause, Doubt, Setting
from relaylint.model.standard import OtherRelays
from relaylint.model.words import group_list

from .assess import assess
from .cases import AuditContext, Prepared, prepare
from .plan import Item, Job
from .rows import circuit_key, is_far_end, pair

_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


class JobResult(NamedTuple):
    assessments: list[Assessment]
    problems: list[InputProblem]
    used: set[object]
    """The overrides, and the configuration's statements, that addressed something."""
    left_out: list[Omission]


def run_job(job: Job, context: AuditContext, read: Callable[[Path], Sequence[Relay]] | None = None) -> JobResult:
    """`read` stands in for the readers, where the relays of each export are at hand already."""
    read = read or plugins.parsers().read
    outcome = JobResult([], [], set(), [])
    relays: list[tuple[Item, Prepared]] = []
    unread: list[object] = []
    for item in job:
        try:
            pairings, problems = pair(read(Path(item.export)), item.rows)
            relays += [(item, prepare(pairing, context)) for pairing in pairings]
            outcome.problems.extend(problems)
            if item.reported and item.export.lower().endswith(_WORKBOOKS):
                from .passed_over import unread_parts

                outcome.left_out.extend(unread_parts(item.export))
        except Exception as error:
            unread += map(circuit_key, item.rows)
            _give_up(item, error, context, outcome)
    circuits: dict[object, list[Prepared]] = {}
    for _, prepared in relays:
        circuits.setdefault(circuit_key(prepared.case.facility), []).append(prepared)
    far_ends = _FarEnds(relays, context)
    for item, prepared in relays:
        if not item.reported:
            continue
        key, facility = circuit_key(prepared.case.facility), prepared.case.facility
        depends = key and context.standard.depends_on_circuit(facility)
        others = (
            [one.case for one in circuits[key] if one is not prepared and one.case.relay.protective] if depends else []
        )
        built = [case for case in others if case.groups]
        circuit = OtherRelays(built, unread.count(key) + len(others) - len(built) if depends else 0)
        if ends := [(export, row) for export, row in item.far_ends if is_far_end(facility, row)]:
            circuit = circuit._replace(far_ends=partial(far_ends.relays_of, ends, prepared))
        try:
            outcome.assessments.append(assess(prepared, circuit, context))
        except Exception as error:
            _give_up(item, error, context, outcome)
        outcome.used.update(_used(prepared, context))
        outcome.left_out.extend(_groups_left_out(prepared))
    return outcome


class _FarEnds:
    """The relays at the other ends of a job's lines. Those outside the job are read once, when first asked for."""

    def __init__(self, relays: Sequence[tuple[Item, Prepared]], context: AuditContext) -> None:
        self._context = context
        self._in_job = {item.export for item, _ in relays}
        self._read: dict[str, Sequence[Relay]] = {}
        self._prepared: dict[tuple[str, str, int | None], list[Prepared]] = {}
        for item, prepared in relays:
            row = prepared.case.facility
            self._prepared.setdefault((item.export, row.sheet, row.row), []).append(prepared)

    def relays_of(self, ends: Sequence[tuple[str, Facility]], own: Prepared) -> OtherRelays:
        found = {(export, row.sheet, row.row): self._of_row(export, row) for export, row in ends}.values()
        cases = [one.case for relays in found for one in relays or () if one is not own and one.case.relay.protective]
        built = [case for case in cases if case.groups]
        return OtherRelays(built, len(cases) - len(built) + sum(relays is None for relays in found))

    def _of_row(self, export: str, row: Facility) -> list[Prepared] | None:
        """None if the export cannot be read. The audit that is asked about it says why."""
        key = export, row.sheet, row.row
        if key not in self._prepared and export not in self._in_job:
            if export not in self._read:
                try:
                    self._read[export] = plugins.parsers().read(Path(export))
                except InputError:
                    self._read[export] = ()
            if not self._read[export]:
                return None
            self._prepared[key] = [prepare(one, self._context) for one in pair(self._read[export], [row])[0] if one.row]
        return self._prepared.get(key, [])


def _give_up(item: Item, error: Exception, context: AuditContext, outcome: JobResult) -> None:
    """One export's trouble, even a bug of ours, leaves the others reported, and itself visible as undetermined."""
    path = shown(Path(item.export))
    problems = error.problems if isinstance(error, InputError) else (internal_problem(error, path),)
    outcome.problems.extend(problems)
    if not item.reported:
        return
    identifier = relative(item.export, context.config.root)
    doubts = [
        Doubt(Cause.UNREADABLE, f"{one.path or path}: {one.message}", one.remedy, Setting("", "", one.path, one.line))
        for one in problems
    ]
    findings = tuple(doubt_finding(doubt, path)._replace(relay=identifier) for doubt in doubts)
    row = item.rows[0] if item.rows else None
    name = os.path.basename(item.export)
    outcome.assessments.append(settled(Assessment(identifier, path, Device(name), Verdict.UNDETERMINED, row), findings))


def _groups_left_out(prepared: Prepared) -> Iterator[Omission]:
    choice = prepared.groups
    if others := [number for number in prepared.case.relay.groups if number not in choice.numbers]:
        reason = f"{group_list(others)} left out; {group_list(choice.numbers)} judged: {choice.basis}"
        yield Omission(Omitted.GROUP, prepared.case.blank.shown_id, reason, quantity=len(others))


def _used(prepared: Prepared, context: AuditContext) -> Iterator[object]:
    yield from filter(prepared.case.relay.has_setting, context.overrides)
    for one in context.config.remedial:
        keys = (key.upper() for group in prepared.case.groups.values() for key in group.elements)
        if prepared.name.fits(one.relay) and one.element.upper() in keys:
            yield one
    yield from (one for one in context.config.bits if prepared.name.fits(one.relay))
