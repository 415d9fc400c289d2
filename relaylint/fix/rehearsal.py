"""Auditing the relays of one job again: with new values in memory, or from patched copies of their files."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from relaylint import plugins
from relaylint.audit.cases import AuditContext, prepare
from relaylint.audit.jobs import run_job
from relaylint.audit.plan import Job
from relaylint.audit.rows import RelayWithRow, circuit_key
from relaylint.audit.waiving import relay_key, waived
from relaylint.files.reading import reading_copies
from relaylint.model.relay import Group, Relay, no_copies
from relaylint.model.results import Assessment, Waiver
from relaylint.model.standard import NewValues

from .results import SettingEdit

Device = tuple[str, str]
"""A relay's path and selector. A relay whose parts have rows of their own has several assessments."""
Edits = Mapping[Device, Sequence[SettingEdit]]
Assessments = Mapping[str, Assessment]
"""By id."""


class Rehearsal:
    """A job's exports, read once. `copies` holds contents to read in place of the files, by path."""

    def __init__(self, job: Job, context: AuditContext, waivers: Sequence[Waiver], copies: Mapping[str, bytes]) -> None:
        self._job = tuple(item._replace(reported=True) for item in job)
        self._context, self._waivers, self._copies = context._replace(advice=True), waivers, copies
        self.margin_pct = context.ruleset.margin_pct
        self._exports: dict[Path, Sequence[Relay]] = {}
        outcome = self._run({}, None)
        self.assessments: Assessments = {one.id: one for one in outcome}
        self.namesakes = {one.id for one in outcome if one is not self.assessments[one.id]}
        self._relays = {_device(one): one for relays in self._exports.values() for one in relays}
        self.contents = {one.path: one.content for relay in self._relays.values() for one in relay.sources}

    def with_copies(self, patched: Mapping[str, bytes]) -> "Rehearsal":
        return Rehearsal(self._job, self._context, self._waivers, {**self.contents, **patched})

    def device(self, assessment: Assessment) -> Device:
        whole = (assessment.path, assessment.inside)
        return whole if whole in self._relays else (assessment.path, assessment.inside.rpartition("/")[0])

    def export(self, device: Device) -> Path:
        return next(path for path, relays in self._exports.items() if device in map(_device, relays))

    def groups(self, assessment: Assessment, edits: Sequence[SettingEdit] = ()) -> Mapping[int, Group]:
        relay = self._relays[self.device(assessment)]
        part = assessment.inside[len(relay.selector) + 1 :]
        pairing = RelayWithRow(relay.with_copy_test(no_copies), part, assessment.facility)
        return prepare(pairing, self._context, _new_values(edits)).case.groups

    def affected_by(self, device: Device) -> set[Device]:
        """The relay itself, and the job's other relays on its circuits."""
        circuits = [(self.device(one), circuit_key(one.row)) for one in self.assessments.values()]
        own = {circuit for one, circuit in circuits if one == device and circuit}
        return {device, *(one for one, circuit in circuits if circuit in own)}

    def audit(self, edits: Edits, devices: Collection[Device]) -> Assessments:
        return {one.id: one for one in self._run(edits, devices)}

    def _run(self, edits: Edits, devices: Collection[Device] | None) -> list[Assessment]:
        def read(path: Path) -> list[Relay]:
            if path not in self._exports:
                self._exports[path] = plugins.parsers().read(path)
            return [relay for relay in self._exports[path] if devices is None or _device(relay) in devices]

        def changes_of(relay: Relay) -> NewValues:
            return _new_values(edits.get(_device(relay), ()))

        with reading_copies(self._copies):
            return list(map(self._waived, run_job(self._job, self._context, read, changes_of).assessments))

    def _waived(self, relay: Assessment) -> Assessment:
        own = [one for one in self._waivers if relay_key(one.relay) == relay_key(relay.id)]
        graded = waived(relay, own, self._context.today, self._context.ruleset)
        # What follows the relay's own findings is about the waivers. That a change makes one needless is no cost.
        return graded._replace(findings=graded.findings[: len(relay.findings)])


def _device(relay: Relay) -> Device:
    return relay.path, relay.selector


def _new_values(edits: Sequence[SettingEdit]) -> NewValues:
    values: dict[int, dict[str, str]] = {}
    for edit in edits:
        for number in edit.groups:
            values.setdefault(number, {})[edit.setting.key.upper()] = edit.text
    return values
