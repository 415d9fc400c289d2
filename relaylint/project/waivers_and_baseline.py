"""Writing today's violations down: all of them as a baseline, or one as a waiver."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import chain

from relaylint import plugins
from relaylint.audit.discovery import absolute
from relaylint.audit.moving import is_gone
from relaylint.audit.request import DEFAULT_RULESET, today
from relaylint.audit.waiving import is_covered, is_for, relay_key, was_judged
from relaylint.files.reading import exists
from relaylint.files.waiver_editing import EntryEdits, edit_entries, existing_entries
from relaylint.files.writing import locked, unicode_problem
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Audit, Finding, Waiver, WaiverKind
from relaylint.model.words import folded, listed


class BaselineCounts(NamedTuple):
    recorded: int
    left_to_waivers: int
    dropped: int
    """Earlier entries whose violations are gone."""
    not_judged: int
    """Earlier entries that stay, because the audit could not tell whether they still fail."""


def _waiver_for(finding: Finding, kind: WaiverKind) -> Waiver:
    if problem := unicode_problem(finding.relay):
        raise InputError(problem)
    return Waiver(
        kind=kind,
        relay=finding.relay,
        rule=finding.rule,
        element=finding.element,
        margin=finding.margin,
        groups=finding.groups,
        state=finding.waiver_terms.state,
    )


def _violations(audit: Audit) -> Iterator[Finding]:
    for relay in audit.relays:
        yield from (finding for finding in relay.findings if finding.is_violation)


def write_baseline(audit: Audit, whole_project: bool) -> BaselineCounts:
    """Records the violations of an audit that applied no waivers. Drops only what was judged and no longer fails."""
    path = audit.config.baseline
    assert path
    waivers = existing_entries(audit.config.waivers, baseline=False)
    with locked(path):
        update = _BaselineUpdate(audit, existing_entries(path, baseline=True), waivers)
        for relay in audit.relays:
            update.take_in(relay)
        if whole_project:
            update.drop_vanished_relays()
        update.edits.added.sort(key=lambda entry: (entry.relay, entry.rule, entry.element, entry.groups))
        edit_entries(path, update.edits, baseline=True)
    return BaselineCounts(update.recorded, update.left_to_waivers, len(update.edits.removed), update.not_judged)


class _BaselineUpdate:
    """Works out how an audit changes the baseline's earlier entries."""

    def __init__(self, audit: Audit, earlier: Sequence[Waiver], waivers: Sequence[Waiver]) -> None:
        self._audit, self._waivers = audit, waivers
        self._rules_left_out = _rules_left_out(audit)
        self._unvisited: dict[str, dict[int, Waiver]] = {}
        """By relay: the earlier entries, by their places in the file."""
        for index, entry in enumerate(earlier):
            self._unvisited.setdefault(relay_key(entry.relay), {})[index] = entry
        self.edits = EntryEdits(added=[], changed={}, removed=[])
        self.recorded = self.left_to_waivers = self.not_judged = 0

    def take_in(self, relay: Assessment) -> None:
        earlier = self._unvisited.pop(relay_key(relay.id), {})
        judged = {index: entry for index, entry in earlier.items() if self._was_judged(entry, relay)}
        unjudged = [entry for index, entry in earlier.items() if index not in judged]
        violations = [finding for finding in relay.findings if finding.is_violation]
        left_to_waivers = [finding for finding in violations if _has_waiver(finding, self._waivers)]
        for finding in violations:
            if finding not in left_to_waivers and not is_covered(finding, unjudged, today()):
                self._record(finding, judged)
        self.edits.removed.extend(index for index, entry in judged.items() if not _names_any(entry, left_to_waivers))
        self.recorded += len(violations) - len(left_to_waivers)
        self.left_to_waivers += len(left_to_waivers)
        self.not_judged += sum(not _names_any(entry, violations) for entry in unjudged)

    def _was_judged(self, entry: Waiver, relay: Assessment) -> bool:
        return entry.rule not in self._rules_left_out and was_judged(entry, relay, self._audit.rulesets)

    def _record(self, finding: Finding, unclaimed: dict[int, Waiver]) -> None:
        """The violation takes over an earlier entry for it, which then leaves `unclaimed`; or it gets a new one."""
        entry = _waiver_for(finding, WaiverKind.BASELINE)
        subject = (entry.rule, folded(entry.element))
        fitting = [index for index, old in unclaimed.items() if (old.rule, folded(old.element)) == subject]
        if not fitting:
            self.edits.added.append(entry)
            return
        index = min(fitting, key=lambda index: unclaimed[index].groups != entry.groups)
        del unclaimed[index]
        self.edits.changed[index] = entry

    def drop_vanished_relays(self) -> None:
        """Call it last. An export that is still there, but is excluded, keeps its entries."""
        audited = {absolute(relay.path) for relay in self._audit.relays}
        for entries in self._unvisited.values():
            for index, entry in entries.items():
                if is_gone(entry.relay, self._audit.config.root, audited, exists):
                    self.edits.removed.append(index)
                else:
                    self.not_judged += 1


def _rules_left_out(audit: Audit) -> set[str]:
    """The rules of those of the project's own rulesets that `--ruleset` has kept out of this audit."""
    registry, config = plugins.rulesets(), audit.config
    used = {(ruleset.name, ruleset.source) for ruleset in audit.rulesets}
    rules: set[str] = set()
    for ruleset in registry.open_standards(config.rulesets or (DEFAULT_RULESET,), config.margin_pct).rulesets:
        if (ruleset.name, ruleset.source) not in used:
            rules |= registry.rules_of(ruleset)
    return rules


def _names_any(entry: Waiver, violations: Sequence[Finding]) -> bool:
    return any(is_for(entry, finding) for finding in violations)


def _has_waiver(finding: Finding, waivers: Sequence[Waiver]) -> bool:
    return any(is_for(waiver, finding) and relay_key(waiver.relay) == relay_key(finding.relay) for waiver in waivers)


def add_waivers(audit: Audit, element: str | None, justification: str, plan: str, until: date) -> list[Waiver]:
    """Waives the violations of one element. With a plan the waivers are temporary, and otherwise technical.

    They are added to the end of the waivers file. One that they renew stays there, as a record. Raises InputError.
    """
    kind = WaiverKind.TEMPORARY if plan else WaiverKind.TECHNICAL
    waivers = [
        _waiver_for(finding, kind)._replace(justification=justification, plan=plan, until=until)
        for finding in _violations_to_waive(audit, element)
    ]
    assert audit.config.waivers
    with locked(audit.config.waivers):
        edit_entries(audit.config.waivers, EntryEdits(added=waivers, changed={}, removed=[]), baseline=False)
    return waivers


def _violations_to_waive(audit: Audit, element: str | None) -> list[Finding]:
    """Raises InputError unless they are of one element of one relay, under one standard."""
    found = list(_violations(audit))
    chosen = [finding for finding in found if not element or finding.is_about(element)]
    if len({(finding.relay, finding.element) for finding in chosen}) != 1:
        choices = list(dict.fromkeys(f"{finding.element} of {finding.relay}" for finding in found))
        remedy = f"Name one relay, with --element or --relay if need be: there is {listed(choices[:12])}."
        message = "more than one violation fits" if chosen else "there is no such violation to waive"
        raise InputError(InputProblem(message, remedy if found else ""))
    standards = [finding.rulesets for finding in chosen]
    if len(set(standards)) > 1:  # A reason that holds under one standard says nothing of another.
        message = f"{chosen[0].element} of {chosen[0].relay} violates {listed(dict.fromkeys(chain(*standards)))}"
        raise InputError(InputProblem(message, "Waive each with its own reason: name one with --ruleset."))
    return chosen
