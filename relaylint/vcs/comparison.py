"""What a change does to each relay."""

from collections.abc import Callable, Collection, Iterable, Mapping
from enum import StrEnum

from relaylint.advice.worsening import new_or_worse
from relaylint.model.errors import InputProblem
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Finding, Verdict
from relaylint.model.ruleset import Severity
from relaylint.model.words import figure

from .differences import Difference, relay_differences
from .violations import Course, TrackedViolation, Unjudged, track_violations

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
    """The violations that are new, worse or newly excused, whether or not they count."""
    moved_from: str = ""

    @property
    def is_regression(self) -> bool:
        """Whether it makes the exit code 1. A failing relay that moved counts, because no waiver names its new id."""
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


def paired(old: dict[str, Assessment], new: dict[str, Assessment]) -> list[Versions]:
    """Pairs the relays of both sides by their keys.

    A relay that went and one that came are one relay that moved, if only they have the same files, or else if only
    they have the same name, model, station and circuit.
    """
    pairs = [Versions(old[key], new[key]) for key in old if key in new]
    gone = {key: relay for key, relay in old.items() if key not in new}
    come = {key: relay for key, relay in new.items() if key not in old}
    for identity_of in (_content, _description):
        come_by_identity = _unique_keys(come, identity_of)
        for identity, old_key in _unique_keys(gone, identity_of).items():
            if identity in come_by_identity:
                pairs.append(Versions(gone.pop(old_key), come.pop(come_by_identity[identity]), is_moved=True))
    pairs += [Versions(relay, None) for relay in gone.values()]
    pairs += [Versions(None, relay) for relay in come.values()]
    return pairs


def _unique_keys(relays: dict[str, Assessment], identity_of: Callable[[Assessment], object]) -> dict[object, str]:
    """The key of each relay by its identity, for the relays that have one and share it with no other."""
    keys: dict[object, list[str]] = {}
    for key, relay in relays.items():
        keys.setdefault(identity_of(relay), []).append(key)
    return {identity: sharing[0] for identity, sharing in keys.items() if identity and len(sharing) == 1}


def _content(relay: Assessment) -> object:
    if not relay.sources:
        return None
    return relay.inside, *sorted(digest for _, digest in relay.sources)


def _description(relay: Assessment) -> object:
    if not (relay.device.name and relay.device.model):
        return None
    return relay.device.name, relay.device.model, relay.row.station, relay.row.circuit


def changes_between(relays: Iterable[Versions]) -> tuple[RelayChange, ...]:
    """The relays that the change bears on, the gravest effect first."""
    changes = filter(None, map(_change_of, relays))
    gravest_first = list(ChangeEffect)
    return tuple(sorted(changes, key=lambda change: (gravest_first.index(change.effect), change.id)))


def _change_of(versions: Versions) -> RelayChange | None:
    before, after = versions.before, versions.after
    relay = after or before
    assert relay
    errors = _new_errors(before, after)
    violations = tuple(track_violations(before, after, versions.graded_in, versions.unjudged))
    differences = relay_differences(before, after) if before and after else ()
    if not (differences or errors or violations or versions.is_moved or _outcome(before) != _outcome(after)):
        return None
    return RelayChange(
        id=relay.id,
        before=before,
        after=after,
        effect=_harm(versions, errors) or _excusal(violations) or _harmless_effect(versions),
        differences=differences + versions.configured,
        new_errors=errors,
        violations=violations,
        moved_from=before.id if before and versions.is_moved else "",
    )


def _outcome(relay: Assessment | None) -> tuple[object, ...]:
    """The verdict and the currents, under each standard that applies."""
    if relay is None:
        return ()
    applied = [result for result in relay.standards if result.applies]
    further = map(_outcome, applied[1:])
    return relay.verdict, figure(relay.limit_a or 0.0, 7), figure(relay.required_a or 0.0, 7), *further


def _harm(versions: Versions, errors: tuple[Finding, ...]) -> ChangeEffect | None:
    before, after = versions.before, versions.after
    if after and (before is None or before.verdict is not after.verdict):
        if after.verdict is Verdict.FAIL:
            return ChangeEffect.STARTS_TO_FAIL
        if after.verdict is Verdict.UNDETERMINED:
            return ChangeEffect.BECOMES_UNDETERMINED
    return ChangeEffect.GETS_WORSE if before and errors else None


def _excusal(violations: tuple[TrackedViolation, ...]) -> ChangeEffect | None:
    excused = [violation for violation in violations if violation.excuse]
    if any(violation.course is not Course.REMAINS for violation in excused):
        return ChangeEffect.WORSE_BUT_EXCUSED
    return ChangeEffect.EXCUSED if excused else None


def _harmless_effect(versions: Versions) -> ChangeEffect:
    before, after = versions.before, versions.after
    if after is None:
        return ChangeEffect.REMOVED
    if before is None:
        return ChangeEffect.ADDED
    if before.verdict is Verdict.FAIL and after.verdict not in _BAD:
        # Out of scope a relay needs no rating, and without one nothing shows that it would pass.
        return ChangeEffect.FIXED if after.applies or after.required_a else ChangeEffect.EXCUSED
    return ChangeEffect.MOVED if versions.is_moved else ChangeEffect.CHANGED


def _new_errors(before: Assessment | None, after: Assessment | None) -> tuple[Finding, ...]:
    if after is None:
        return ()
    errors = _errors(after, with_undetermined=after.verdict in _BAD)
    if before is None:
        return tuple(errors)
    earlier = _errors(before, with_undetermined=True)
    return tuple(new_or_worse(errors, earlier, same_model=before.device.model == after.device.model))


def _errors(relay: Assessment, with_undetermined: bool) -> list[Finding]:
    return [
        finding
        for finding in relay.findings
        if finding.severity is Severity.ERROR or (with_undetermined and finding.undetermined)
    ]
