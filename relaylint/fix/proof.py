"""Holds the audit of the patched copies against what the search promised."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from relaylint.advice.worsening import new_or_worse
from relaylint.model.relay import Group
from relaylint.model.results import Assessment, Finding

from .bars import bars_on
from .costs import costs_in, violations_in
from .protection import group_changes, protection_of
from .rehearsal import Assessments, Rehearsal
from .results import Bar, BarKind, ChangeSheet, SettingEdit


class Objection(NamedTuple):
    """Why the edits of a relay must not be written after all."""

    relay_id: str
    reason: str
    bar: BarKind | None = None

    def applied_to(self, sheet: ChangeSheet) -> ChangeSheet:
        if self.bar:
            return sheet.barred_by((Bar(self.bar, self.reason),))
        return sheet.by_hand(f"the patched copy does not stand the audit: {self.reason}")


class _Value(NamedTuple):
    group: int
    key: str
    number: str


def first_objection(
    original: Rehearsal, proof: Rehearsal, writable: Sequence[ChangeSheet], expected: Assessments
) -> Objection | None:
    """An objection to one of the writable sheets. One that cannot be traced to its relay falls on the last."""
    objections = chain(
        _unreadable(proof, expected),
        _harm_to_other_relays(original, proof, writable, expected),
        _unforeseen_findings(proof, expected),
        _not_as_intended(original, proof, writable),
    )
    objection = next(objections, None)
    writable_ids = [sheet.before.id for sheet in writable]
    if objection is None or objection.relay_id in writable_ids:
        return objection
    return objection._replace(relay_id=writable_ids[-1])


def _unreadable(proof: Rehearsal, expected: Assessments) -> Iterator[Objection]:
    for relay_id in sorted(expected.keys() - proof.assessments.keys()):
        yield Objection(relay_id, f"{relay_id} can no longer be read")


def _harm_to_other_relays(
    original: Rehearsal, proof: Rehearsal, writable: Sequence[ChangeSheet], expected: Assessments
) -> Iterator[Objection]:
    """A relay that reads a changed setting, and has no writable sheet of its own, must get no worse."""
    fixed_ids = {sheet.before.id for sheet in writable}
    for before in original.assessments.values():
        paths = [source.path for source in before.sources]
        if before.id in fixed_ids or all(proof.contents.get(path) == original.contents.get(path) for path in paths):
            continue
        after = proof.assessments[before.id]
        old_groups, new_groups = original.groups(before), proof.groups(after)
        changed_keys = {value.key for value in _values(new_groups) - _values(old_groups)}
        if not changed_keys:
            continue
        harms = [finding.message for finding in new_or_worse(costs_in(after), costs_in(expected[before.id]))]
        changes = group_changes(protection_of(old_groups, before.row), protection_of(new_groups, before.row))
        harms += [bar.reason for bar in bars_on((), changes, after)]
        if before.facility is None or any(finding.undetermined for finding in before.findings):
            harms.append("it could not be audited")
        if harms:
            reason = f"{before.id} also reads {min(changed_keys)}, and there {harms[0]}"
            yield Objection(_changer_of(changed_keys, writable), reason, BarKind.OTHER_RELAY)


def _changer_of(keys: set[str], writable: Sequence[ChangeSheet]) -> str:
    """The id of the last relay whose sheet changes one of some settings. Empty if none does."""
    for sheet in reversed(writable):
        if any(edit.setting.key in keys for edit in sheet.edits):
            return sheet.before.id
    return ""


def _unforeseen_findings(proof: Rehearsal, expected: Assessments) -> Iterator[Objection]:
    for relay in proof.assessments.values():
        foreseen = set(map(_gist, expected[relay.id].findings)) if relay.id in expected else set()
        for finding in costs_in(relay):
            if _gist(finding) not in foreseen:
                yield Objection(relay.id, finding.message)


def _gist(finding: Finding) -> object:
    """By setting, not by element: a comparison in an equation is named after its text, which a patch changes."""
    return finding.rule, finding.severity, finding.setting.key if finding.setting else finding.element


def _not_as_intended(original: Rehearsal, proof: Rehearsal, writable: Sequence[ChangeSheet]) -> Iterator[Objection]:
    """Each fixed relay must pass, and every number of it must read back as the search had it."""
    for sheet in writable:
        relay = proof.assessments[sheet.before.id]
        if violations_in(relay):
            yield Objection(relay.id, "it still fails")
        intended = _values(original.groups(sheet.before, _edits_of_device(original, relay, writable)))
        for value in sorted(intended - _values(proof.groups(relay))):
            yield Objection(relay.id, f"{value.key} of group {value.group} does not read back as {value.number}")


def _edits_of_device(rehearsal: Rehearsal, relay: Assessment, sheets: Sequence[ChangeSheet]) -> list[SettingEdit]:
    edits: list[SettingEdit] = []
    for sheet in sheets:
        if rehearsal.device(sheet.before) == rehearsal.device(relay):
            edits += sheet.edits
    return edits


def _values(groups: Mapping[int, Group]) -> set[_Value]:
    values = set()
    for number, group in groups.items():
        for element in group.elements.values():
            for parameter in element.parameters:
                values.add(_Value(number, parameter.setting.key, f"{parameter.value:.9g}"))
    return values
