"""Holds the audit of the patched copies against what the search promised."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

from relaylint.advice.worsening import new_or_worse
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Group
from relaylint.model.results import Assessment, Finding
from relaylint.model.words import listed

from .bars import bars_on
from .costs import costs_in, violations_in
from .line_coverage import lost_coverage
from .protection import GroupChange, group_changes, protection_of, settings_in_use
from .rehearsal import Assessments, Rehearsal
from .results import Bar, BarKind, ChangeSheet, SettingEdit


class Objection(NamedTuple):
    """Why the edits of a relay must not be written after all."""

    relay_id: str
    reason: str
    bar: BarKind | None = None
    edits: frozenset[SettingEdit] = frozenset()
    """The edits that harm another relay, if they are known. Other remedies may then be tried."""

    def applied_to(self, sheet: ChangeSheet) -> ChangeSheet:
        if self.bar:
            return sheet.barred_by((Bar(self.bar, self.reason),))
        return sheet.by_hand(f"a trial copy with these changes failed its audit: {self.reason}")


class _Value(NamedTuple):
    group: int
    key: str
    text: str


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
    """A relay that reads a setting which another relay's sheet changes must get no worse by it."""
    for before in original.assessments.values():
        paths = [source.path for source in before.sources]
        others = [sheet for sheet in writable if sheet.before.id != before.id]
        if not others or all(proof.contents.get(path) == original.contents.get(path) for path in paths):
            continue
        own_edits = next((sheet.edits for sheet in writable if sheet.before.id == before.id), ())
        after = proof.assessments[before.id]
        old_groups, new_groups = original.groups(before, own_edits), proof.groups(after)
        changed_keys = {value.key for value in _all_values(new_groups) - _all_values(old_groups)}
        changer = _last_changer(changed_keys, others)
        if not changed_keys or (own_edits and changer is None):
            continue
        changes = group_changes(protection_of(old_groups, before.row), protection_of(new_groups, before.row))
        if harm := _first_harm(expected[before.id], after, changes):
            yield _objection_to(changer, changed_keys, before.id, harm)


def _first_harm(expected: Assessment, after: Assessment, changes: Sequence[GroupChange]) -> str:
    """Says how a relay gets worse. Empty if it does not."""
    harms = [finding.message for finding in new_or_worse(costs_in(after), costs_in(expected))]
    harms += [bar.reason for bar in bars_on((), changes, after)]
    harms += [loss.message for loss in lost_coverage(changes, after)]
    if expected.facility is None or any(finding.undetermined for finding in expected.findings):
        harms.append("the effect is not known, because it could not be judged")
    return harms[0] if harms else ""


def _last_changer(keys: set[str], sheets: Sequence[ChangeSheet]) -> ChangeSheet | None:
    """The last sheet that changes one of some settings."""
    for sheet in reversed(sheets):
        if any(edit.setting.key in keys for edit in sheet.edits):
            return sheet
    return None


def _objection_to(changer: ChangeSheet | None, keys: set[str], harmed_id: str, harm: str) -> Objection:
    edits = frozenset(edit for edit in changer.edits if edit.setting.key in keys) if changer else frozenset()
    names = sorted({edit.setting.key for edit in edits} or keys)
    reason = f"{harmed_id} also reads {listed(names)}; in that relay, {harm}"
    return Objection(changer.before.id if changer else "", reason, BarKind.OTHER_RELAY, edits)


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
        intended = _numbers(original.groups(sheet.before, _edits_of_device(original, relay, writable)))
        for value in sorted(intended - _numbers(proof.groups(relay))):
            yield Objection(relay.id, f"{value.key} of group {value.group} does not read back as {value.text}")


def _edits_of_device(rehearsal: Rehearsal, relay: Assessment, sheets: Sequence[ChangeSheet]) -> list[SettingEdit]:
    edits: list[SettingEdit] = []
    for sheet in sheets:
        if rehearsal.device(sheet.before) == rehearsal.device(relay):
            edits += sheet.edits
    return edits


def _all_values(groups: Mapping[int, Group]) -> set[_Value]:
    """The elements' numbers, and also the load areas and equations that act on the elements."""
    values = _numbers(groups)
    for number, group in groups.items():
        values.update(_Value(number, key, setting.text) for key, setting in settings_in_use(group).items())
    return values


def _numbers(groups: Mapping[int, Group]) -> set[_Value]:
    """The value of each parameter of each element."""
    values = set()
    for number, group in groups.items():
        for element in group.elements.values():
            for parameter in element.parameters:
                values.add(_Value(number, parameter.setting.key, f"{parameter.value:.9g}"))
    return values
