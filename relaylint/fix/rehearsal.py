"""Auditing the relays of one job again: with new values in memory, or from patched copies of their files."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from relaylint import plugins
from relaylint.audit.cases import AuditContext, Prepared, prepare
from relaylint.audit.jobs import run_job
from relaylint.audit.plan import Job
from relaylint.audit.rows import RelayWithRow, circuit_key
from relaylint.audit.waiving import relay_key, waived
from relaylint.files.reading import reading_copies
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Group, Relay, no_copies
from relaylint.model.results import Assessment, Waiver
from relaylint.model.standard import NewValues

from .results import SettingEdit


class DeviceKey(NamedTuple):
    """Names one device. A device whose parts have rows of their own has several assessments."""

    path: str
    selector: str

    @classmethod
    def of(cls, relay: Relay) -> "DeviceKey":
        return cls(relay.path, relay.selector)


Edits = Mapping[DeviceKey, Sequence[SettingEdit]]
Assessments = Mapping[str, Assessment]
"""Assessments by their relay's id."""


class Rehearsal:
    """A job's exports, read once. `copies` holds contents to read in place of the files, by path."""

    def __init__(self, job: Job, context: AuditContext, waivers: Sequence[Waiver], copies: Mapping[str, bytes]) -> None:
        # The comparison with the next lines is never the cost of a change, so they are not read.
        self._job = tuple(item._replace(reported=True, next_lines=()) for item in job)
        self._context = context._replace(advice=True)
        self._waivers = waivers
        self._copies = copies
        self._relays_by_export: dict[Path, Sequence[Relay]] = {}
        self.margin_pct = context.ruleset.margin_pct

        audited = self._run({}, None)
        self.assessments: Assessments = {relay.id: relay for relay in audited}
        self.namesakes = {relay.id for relay in audited if relay is not self.assessments[relay.id]}
        """The ids that more than one device of a file has."""

        self._relays: dict[DeviceKey, Relay] = {}
        self._exports: dict[DeviceKey, Path] = {}
        self.contents: dict[str, bytes] = {}
        """The bytes of each file that was read, by path."""
        for export, relays in self._relays_by_export.items():
            for relay in relays:
                self._relays[DeviceKey.of(relay)] = relay
                self._exports.setdefault(DeviceKey.of(relay), export)
                self.contents.update(relay.sources)

    def with_copies(self, patched: Mapping[str, bytes]) -> "Rehearsal":
        return Rehearsal(self._job, self._context, self._waivers, {**self.contents, **patched})

    def device(self, relay: Assessment) -> DeviceKey:
        whole = DeviceKey(relay.path, relay.inside)
        if whole in self._relays:
            return whole
        selector_without_part = relay.inside.rpartition("/")[0]
        return DeviceKey(relay.path, selector_without_part)

    def export(self, relay: Assessment) -> Path:
        return self._exports[self.device(relay)]

    def groups(self, relay: Assessment, edits: Sequence[SettingEdit] = ()) -> Mapping[int, Group]:
        """Every group of a relay that is judged, copies too, with some edits. There are none if it was not read."""
        if self.device(relay) not in self._relays:
            return {}
        return self._prepared(relay, edits).case.groups

    def bit_reasons(self, relay: Assessment) -> dict[str, str]:
        """The user's reason for each bit that the configuration states, by the bit's name in upper case."""
        name = self._prepared(relay, ()).name
        fleet_first = sorted(self._context.config.bits, key=lambda entry: entry.relay != "*")
        return {entry.bit.upper(): entry.reason for entry in fleet_first if name.fits(entry.relay)}

    def knows_far_end(self, relay: Assessment) -> bool:
        """Whether the table has a row for another end of the relay's line."""
        circuit = circuit_key(relay.row)
        for item in self._job:
            is_own_export = Path(item.export) == self.export(relay)
            if is_own_export and any(circuit_key(row) == circuit for _, row in item.far_ends):
                return True
        return False

    def affected_by(self, device: DeviceKey) -> set[DeviceKey]:
        """The device itself, and the job's other devices on its circuits."""
        relays = self.assessments.values()
        circuits = {circuit_key(relay.row) for relay in relays if self.device(relay) == device}
        circuits.discard(None)
        return {device} | {self.device(relay) for relay in relays if circuit_key(relay.row) in circuits}

    def audit(self, edits: Edits, devices: Collection[DeviceKey]) -> Assessments:
        return {relay.id: relay for relay in self._run(edits, devices)}

    def _prepared(self, relay: Assessment, edits: Sequence[SettingEdit]) -> Prepared:
        device = self._relays[self.device(relay)]
        part = relay.inside[len(device.selector) + 1 :]
        if device.as_model and relay.row.model:
            device = device.as_model(relay.row.model)
        pairing = RelayWithRow(device.with_copy_test(no_copies), part, relay.facility)
        return prepare(pairing, self._context, _new_values(edits))

    def _run(self, edits: Edits, devices: Collection[DeviceKey] | None) -> list[Assessment]:
        """Audits some devices, or with None all of them."""

        def read(path: Path) -> list[Relay]:
            if path not in self._relays_by_export:
                self._relays_by_export[path] = plugins.parsers().read(path)
            relays = self._relays_by_export[path]
            return [relay for relay in relays if devices is None or DeviceKey.of(relay) in devices]

        def changes_of(relay: Relay) -> NewValues:
            return _new_values(edits.get(DeviceKey.of(relay), ()))

        with reading_copies(self._copies):
            result = run_job(self._job, self._context, read, changes_of)
            return [self._with_waivers(relay) for relay in result.assessments]

    def _with_waivers(self, relay: Assessment) -> Assessment:
        own = [waiver for waiver in self._waivers if relay_key(waiver.relay) == relay_key(relay.id)]
        graded = waived(relay, own, self._context.today, self._context.ruleset)
        # What follows the relay's own findings is about the waivers. That a change makes one needless is no cost.
        return graded._replace(findings=graded.findings[: len(relay.findings)])


def _new_values(edits: Sequence[SettingEdit]) -> NewValues:
    values: dict[int, dict[str, str]] = {}
    for edit in edits:
        for number in edit.groups:
            values.setdefault(number, {})[edit.setting.key.upper()] = edit.text
    return values
