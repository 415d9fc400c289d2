"""One relay with edits in mind: where they go, and what they would do."""

from collections.abc import Iterable, Sequence

from relaylint.model.records import NamedTuple
from relaylint.model.remedies import Change
from relaylint.model.results import Assessment, Finding, Suggestion
from relaylint.model.settings import Setting

from .bars import bars_on
from .line_coverage import LostCoverage, lost_coverage
from .other_readers import OtherReaders
from .protection import GroupChange, group_changes, protection_of
from .rehearsal import Assessments, Edits, Rehearsal
from .results import Bar, SettingEdit


class Cure(NamedTuple):
    """A finding, with the suggestion that is taken for it."""

    finding: Finding
    suggestion: Suggestion

    def changes(self, with_margin: bool) -> tuple[Change, ...]:
        """The values with a margin are taken only if they cost nothing."""
        suggestion = self.suggestion
        if with_margin and suggestion.with_margin and not (suggestion.caveat or suggestion.margin_caveat):
            return suggestion.with_margin
        return suggestion.changes


class Draft:
    def __init__(self, rehearsal: Rehearsal, relay: Assessment, settled: Edits, other_readers: OtherReaders) -> None:
        """`settled` holds the edits that will be written for the job's other relays."""
        self._rehearsal = rehearsal
        self._relay = relay
        self._settled = settled
        self._other_readers = other_readers
        self._device = rehearsal.device(relay)
        self._affected = rehearsal.affected_by(self._device)
        self.groups = rehearsal.groups(relay)
        self._protection = protection_of(self.groups, relay.row)
        self._audits: dict[frozenset[SettingEdit], Assessments] = {}
        self._group_changes: dict[frozenset[SettingEdit], list[GroupChange]] = {}
        if self._affected.isdisjoint(settled):
            self._audits[frozenset()] = rehearsal.assessments
        self._exported: dict[tuple[int, str], Setting] = {}
        """Each setting as the export has it, by its group and its key."""
        for number, group in self.groups.items():
            for element in group.elements.values():
                for parameter in element.parameters:
                    self._exported[number, parameter.setting.key] = parameter.setting

    def audit(self, edits: Sequence[SettingEdit]) -> Assessments:
        """The relay and its circuit with these edits."""
        key = frozenset(edits)
        if key not in self._audits:
            all_edits = {**self._settled, self._device: self._with_settled(edits)}
            self._audits[key] = self._rehearsal.audit(all_edits, self._affected)
        return self._audits[key]

    def group_changes(self, edits: Sequence[SettingEdit]) -> list[GroupChange]:
        """The groups that these edits touch, before and after."""
        key = frozenset(edits)
        if key not in self._group_changes:
            self._group_changes[key] = self._find_group_changes(edits)
        return self._group_changes[key]

    def _find_group_changes(self, edits: Sequence[SettingEdit]) -> list[GroupChange]:
        touched: set[int] = set()
        for edit in edits:
            touched.update(edit.groups)
        after = protection_of(self._rehearsal.groups(self._relay, self._with_settled(edits)), self._relay.row)
        return [change for change in group_changes(self._protection, after) if change.number in touched]

    def bars(self, edits: Sequence[SettingEdit]) -> tuple[Bar, ...]:
        own_bars = bars_on(edits, self.group_changes(edits), self.audit(edits)[self._relay.id])
        return own_bars + self._other_readers.bars_on(edits)

    def lost_coverage(self, edits: Sequence[SettingEdit]) -> tuple[LostCoverage, ...]:
        return lost_coverage(self.group_changes(edits), self._relay)

    def edits_with(
        self, earlier: Iterable[SettingEdit], cures: Sequence[Cure], with_margin: bool
    ) -> tuple[SettingEdit, ...]:
        """Adds some cures to earlier edits. Where groups share a place, the first cure's value stands."""
        edits = {edit.setting: edit for edit in earlier}
        for cure in reversed(cures):
            for change in cure.changes(with_margin):
                for setting in self._places(change, cure.finding):
                    groups = self._groups_reading(setting)
                    edits[setting] = SettingEdit(setting, change.text, change.unit, cure.suggestion.purpose, groups)
        return tuple(edit for edit in edits.values() if edit.text != edit.setting.text)

    def _with_settled(self, edits: Sequence[SettingEdit]) -> tuple[SettingEdit, ...]:
        return (*self._settled.get(self._device, ()), *edits)

    def _places(self, change: Change, finding: Finding) -> list[Setting]:
        """The setting in each group of the finding, as exported: a suggestion shows it with the earlier steps' text."""
        in_groups = change.in_groups or [(number, change.setting) for number in finding.groups or self.groups]
        return [self._exported.setdefault((number, setting.key), setting) for number, setting in in_groups]

    def _groups_reading(self, setting: Setting) -> tuple[int, ...]:
        return tuple(sorted(number for (number, _), exported in self._exported.items() if exported == setting))
