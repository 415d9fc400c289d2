"""What a change does to each relay."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from enum import StrEnum
from typing import NamedTuple

from relaylint.model.errors import InputProblem
from relaylint.model.results import Assessment, Finding, Verdict
from relaylint.model.ruleset import Severity
from relaylint.model.words import figure

from .violations import Course, Difference, TrackedViolation, Unjudged, is_covered, violations

_BAD = (Verdict.FAIL, Verdict.UNDETERMINED)


class ChangeEffect(StrEnum):
    STARTS_TO_FAIL = "starts to fail"
    BECOMES_UNDETERMINED = "can no longer be judged"
    GETS_WORSE = "gets worse"
    WORSE_BUT_EXCUSED = "has a new or worse violation that does not count"
    EXCUSED = "still has a violation, which no longer counts"
    FIXED = "no longer fails"
    ADDED = "added"
    REMOVED = "removed"
    MOVED = "moved"
    CHANGED = "changed"


_REGRESSIONS = (ChangeEffect.STARTS_TO_FAIL, ChangeEffect.BECOMES_UNDETERMINED, ChangeEffect.GETS_WORSE)


class RelayChange(NamedTuple):
    id: str
    before: Assessment | None
    after: Assessment | None
    effect: ChangeEffect
    differences: tuple[Difference, ...]
    new_errors: tuple[Finding, ...]
    """Errors that the change brings in or makes worse."""
    violations: tuple[TrackedViolation, ...]
    """Those that are new, worse or newly excused, whether or not they count."""
    moved_from: str = ""

    @property
    def is_regression(self) -> bool:
        """Whether it makes the exit code 1. Under its new id a failing relay fails anew, as no waiver names that."""
        is_bad = self.after is not None and self.after.verdict in _BAD
        return self.effect in _REGRESSIONS or (bool(self.moved_from) and is_bad)

    @property
    def is_for_the_worse(self) -> bool:
        return self.is_regression or self.effect is ChangeEffect.WORSE_BUT_EXCUSED


class Versions(NamedTuple):
    """One relay on each side of a change; None on a side where it does not exist."""

    before: Assessment | None
    after: Assessment | None
    is_moved: bool = False
    configured: tuple[Difference, ...] = ()
    """What changed in the configuration and the rulesets."""
    graded_in: Mapping[str, str] = {}
    """The file that sets a rule's severity afterwards."""
    unjudged: Unjudged | None = None


class Comparison(NamedTuple):
    old: str
    new: str
    changes: tuple[RelayChange, ...]
    problems: tuple[InputProblem, ...]
    inputs: Collection[str] = ()
    """The absolute paths that it depends on, which no output may replace."""


def changes_between(pairs: Iterable[Versions]) -> tuple[RelayChange, ...]:
    changes = []
    for pair in pairs:
        before, after = pair.before, pair.after
        relay = after or before
        assert relay
        errors = tuple(_new_errors(before, after))
        found = tuple(violations(before, after, pair.graded_in, pair.unjudged))
        differences = tuple(_differences(before, after)) if before and after else ()
        if differences or errors or found or pair.is_moved or _outcome(before) != _outcome(after):
            effect, origin = _effect(pair, errors, found), before.id if before and pair.is_moved else ""
            differences += pair.configured
            changes.append(RelayChange(relay.id, before, after, effect, differences, errors, found, origin))
    return tuple(sorted(changes, key=lambda change: (list(ChangeEffect).index(change.effect), change.id)))


def _outcome(relay: Assessment | None) -> tuple[object, ...]:
    if relay is None:
        return ()
    currents = (figure(one or 0.0, 7) for one in (relay.limit_a, relay.required_a))
    return (relay.verdict, *currents, *(_outcome(one) for one in [one for one in relay.standards if one.applies][1:]))


def _effect(pair: Versions, errors: tuple[Finding, ...], found: tuple[TrackedViolation, ...]) -> ChangeEffect:
    before, after = pair.before, pair.after
    if after and after.verdict in _BAD and (before is None or before.verdict is not after.verdict):
        return ChangeEffect.STARTS_TO_FAIL if after.verdict is Verdict.FAIL else ChangeEffect.BECOMES_UNDETERMINED
    if before and errors:
        return ChangeEffect.GETS_WORSE
    if any(one.excuse and one.course is not Course.REMAINS for one in found):
        return ChangeEffect.WORSE_BUT_EXCUSED
    if any(one.excuse for one in found):
        return ChangeEffect.EXCUSED
    if before is None or after is None:
        return ChangeEffect.ADDED if after else ChangeEffect.REMOVED
    if before.verdict is Verdict.FAIL and after.verdict not in _BAD:
        # Out of scope a relay needs no rating, and without one nothing shows that it would pass.
        return ChangeEffect.FIXED if after.applies or after.required_a else ChangeEffect.EXCUSED
    return ChangeEffect.MOVED if pair.is_moved else ChangeEffect.CHANGED


def _new_errors(before: Assessment | None, after: Assessment | None) -> Iterator[Finding]:
    earlier = [one for one in (before.findings if before else ()) if one.severity is Severity.ERROR or one.undetermined]
    same_model = before is not None and after is not None and before.device.model == after.device.model
    for finding in after.findings if after else ():
        counts = finding.severity is Severity.ERROR or (finding.undetermined and after and after.verdict in _BAD)
        if counts and not is_covered(finding, earlier, same_model):
            yield finding


def _values(relay: Assessment) -> dict[tuple[str, int], str]:
    values = {(f"table: {name}", 0): text for name, text in relay.row.cells.items()}
    values |= {(f"{relay.row.place_of(name).path}: {name}", 0): text for name, text in relay.row.joined.items()}
    for group in (group for one in relay.standards or (relay,) for group in one.groups):
        values |= {(one.key, number): one.text for one in group.settings if one.text for number in group.numbers}
    return values


def _is_same(before: str | None, after: str | None) -> bool:
    try:
        return float(before or "x") == float(after or "x")
    except ValueError:
        return (before or "").upper().split() == (after or "").upper().split()


def _differences(before: Assessment, after: Assessment) -> Iterator[Difference]:
    old, new = _values(before), _values(after)
    numbers = (
        {0, *set(before.chosen_groups.numbers).intersection(after.chosen_groups.numbers)}
        if before.device.model == after.device.model
        else {0}
    )
    groups: dict[tuple[str, str | None, str | None], list[int]] = {}
    for key in {**old, **new}:
        if key[1] in numbers and not _is_same(old.get(key), new.get(key)):
            groups.setdefault((key[0], old.get(key), new.get(key)), []).append(key[1])
    for (name, was, now), changed_in in groups.items():
        yield Difference(name, tuple(sorted(filter(None, changed_in))), was, now)
