"""Proves suggestions: each must clear its finding and raise no new violation. New warnings are its caveat."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from relaylint.model.records import NamedTuple
from relaylint.model.remedies import Change, RemedyKind
from relaylint.model.results import Finding, Suggestion
from relaylint.model.settings import Setting
from relaylint.model.standard import AdviceRequests, Case, NewValues
from relaylint.model.words import listed

from .reaudit import Effect, Reaudit
from .worsening import consequence

# Where more elements than this have the same remedy, they share this many audits, so that time grows in proportion.
_MOST_AUDITS = 8
_WARNINGS_TOLD = 3
_JOINT = "; and "


class _Slot(NamedTuple):
    """Where a set of changes stands among a relay's findings."""

    finding_index: int
    suggestion_index: int
    has_margin: bool


class _Proposal(NamedTuple):
    slot: _Slot
    finding: Finding
    changes: tuple[Change, ...]


class _Proof(NamedTuple):
    changes: tuple[Change, ...]
    obstacle: str = ""
    """Why the changes cannot be offered. Empty if they can."""
    warnings: Sequence[Finding] = ()
    note: str = ""


def proven(findings: Sequence[Finding], case: Case, reaudit: Reaudit) -> list[Finding]:
    """The findings, with only the suggestions that hold. Those without a caveat come first."""
    prover = _Prover(case, reaudit)
    proofs: dict[_Slot, _Proof] = {}
    for proposals in _proposals_by_kind(findings):
        for proposal, proof in zip(proposals, prover.proofs(proposals), strict=True):
            proofs[proposal.slot] = proof
    return [_with_what_holds(finding, index, proofs, case) for index, finding in enumerate(findings)]


def _proposals_by_kind(findings: Sequence[Finding]) -> Iterable[list[_Proposal]]:
    alike: dict[tuple[RemedyKind, bool], list[_Proposal]] = {}
    for finding_index, finding in enumerate(findings):
        for suggestion_index, suggestion in enumerate(finding.suggestions):
            for has_margin, changes in ((False, suggestion.changes), (True, suggestion.with_margin)):
                if changes:
                    proposal = _Proposal(_Slot(finding_index, suggestion_index, has_margin), finding, changes)
                    alike.setdefault((suggestion.kind, has_margin), []).append(proposal)
    return alike.values()


def _with_what_holds(finding: Finding, finding_index: int, proofs: Mapping[_Slot, _Proof], case: Case) -> Finding:
    if not finding.suggestions:
        return finding
    kept = []
    remarks = []
    for index, suggestion in enumerate(finding.suggestions):
        proof = proofs[_Slot(finding_index, index, has_margin=False)]
        margin_proof = proofs.get(_Slot(finding_index, index, has_margin=True))
        if proof.obstacle and margin_proof and not margin_proof.obstacle:
            # A faster dial can undo what the limiting pickup gains, and leave the value with a margin standing.
            caveat = suggestion.caveat or suggestion.margin_caveat
            suggestion = suggestion._replace(limit_a=suggestion.margin_limit_a, region=None, caveat=caveat)
            proof, margin_proof = margin_proof, None
        if proof.obstacle:
            remarks.append(
                f"{suggestion.purpose} is no way out: it needs {_assignments(suggestion.changes)}, but {proof.obstacle}"
            )
            continue
        kept.append(_with_margin_proof(_with_proof(suggestion, proof, case), margin_proof, case))
        if proof.note:
            remarks.append(proof.note)
    kept.sort(key=lambda suggestion: bool(suggestion.caveat))
    return finding._replace(suggestions=tuple(kept), advice=(*remarks, *finding.advice))


def _with_proof(suggestion: Suggestion, proof: _Proof, case: Case) -> Suggestion:
    untold = [warning for warning in proof.warnings if warning.rule not in suggestion.raises]
    caveats = [caveat for caveat in (suggestion.caveat, _consequences(untold, case)) if caveat]
    rules = dict.fromkeys([*suggestion.raises, *(warning.rule for warning in untold)])
    return suggestion._replace(changes=proof.changes, caveat=_JOINT.join(caveats), raises=tuple(rules))


def _with_margin_proof(suggestion: Suggestion, proof: _Proof | None, case: Case) -> Suggestion:
    if proof is None or proof.obstacle:
        return suggestion._replace(with_margin=(), margin_caveat="")
    untold = [warning for warning in proof.warnings if warning.rule not in suggestion.raises]
    caveat = _consequences(untold, case) or suggestion.margin_caveat
    return suggestion._replace(with_margin=proof.changes, margin_caveat=caveat)


def _consequences(findings: Iterable[Finding], case: Case) -> str:
    """Such as: then 51P1 picks up at 3,004 A, and misses the line-end fault of 2,600 A."""
    first: dict[tuple[str, str, str], Finding] = {}
    for finding in findings:
        first.setdefault((finding.relay, finding.rule, finding.element), finding)
    told = [consequence(finding, case.id) for finding in first.values()]
    if len(told) > _WARNINGS_TOLD + 1:
        told[_WARNINGS_TOLD:] = [f"{len(told) - _WARNINGS_TOLD} more findings follow"]
    return _JOINT.join(told)


def _assignments(changes: Iterable[Change]) -> str:
    return ", ".join(f"{change.setting.key} = {change.text}" for change in changes)


class _Prover:
    def __init__(self, case: Case, reaudit: Reaudit) -> None:
        self._case = case
        self._reaudit = reaudit
        self._effects: dict[object, Effect] = {}

    def proofs(self, proposals: Sequence[_Proposal]) -> Iterator[_Proof]:
        """One proof for each proposal. They are of one kind, so they all give up protection in the same way."""
        size = math.ceil(len(proposals) / _MOST_AUDITS)
        for start in range(0, len(proposals), size):
            batch = proposals[start : start + size]
            together = self._together(batch) if len(batch) > 1 else []
            yield from together or map(self._alone, batch)

    def _together(self, batch: Sequence[_Proposal]) -> list[_Proof]:
        """Proves changes to separate elements in one audit. Empty unless all that it raises belongs to one of them."""
        changes: list[Change] = []
        for proposal in batch:
            changes += proposal.changes
        if len({(change.setting.place, change.setting.key) for change in changes}) < len(changes):
            return []
        effect = self._effect(changes)
        if effect.new_errors or _still_standing([proposal.finding for proposal in batch], effect):
            return []
        warnings: dict[str, list[Finding]] = {proposal.finding.element: [] for proposal in batch}
        for warning in effect.new_warnings:
            if warning.relay != self._case.id or warning.element not in warnings:
                return []
            warnings[warning.element].append(warning)
        return [_Proof(proposal.changes, warnings=warnings[proposal.finding.element]) for proposal in batch]

    def _alone(self, proposal: _Proposal) -> _Proof:
        finding, changes = proposal.finding, proposal.changes
        effect = self._effect(changes)
        if _still_standing([finding], effect):
            return _Proof(changes, obstacle="that does not clear this finding")
        if not effect.new_errors:
            return _Proof(changes, warnings=effect.new_warnings)
        obstacle = _consequences(effect.new_errors, self._case)
        if added := self._changes_for_new_errors(changes):
            effect = self._effect((*changes, *added))
            if not (effect.new_errors or _still_standing([finding], effect)):
                names = listed(change.setting.key for change in added)
                note = f"{names} has to change with it: {_assignments(changes)} would do alone, but {obstacle}"
                return _Proof((*changes, *added), warnings=effect.new_warnings, note=note)
        return _Proof(changes, obstacle=obstacle)

    def _changes_for_new_errors(self, changes: Sequence[Change]) -> list[Change]:
        """What the rules suggest for the violations that some changes raise, such as a time dial for a pickup."""
        requests = AdviceRequests()
        errors = self._reaudit.effect(self._new_values(changes), requests).new_errors
        added: dict[str, Change] = {}
        for error in errors:
            suggestions = requests.advised(error).suggestions if error.relay == self._case.id else ()
            if not suggestions:
                continue
            for change in suggestions[0].changes:
                earlier = added.get(change.setting.key, change)
                places = [(number, change.setting) for number in error.groups]
                added[change.setting.key] = earlier._replace(in_groups=(*earlier.in_groups, *places))
        if any(change.setting.key in added for change in changes):
            return []
        return list(added.values())

    def _effect(self, changes: Iterable[Change]) -> Effect:
        """Several findings often have one remedy, such as a load area. It is audited once."""
        values = self._new_values(changes)
        key = frozenset((number, frozenset(texts.items())) for number, texts in values.items())
        if key not in self._effects:
            self._effects[key] = self._reaudit.effect(values)
        return self._effects[key]

    def _new_values(self, changes: Iterable[Change]) -> NewValues:
        """A setting that several groups share changes in all of them, those that passed too."""
        values: dict[int, dict[str, str]] = {}
        for change in changes:
            for number, setting in change.in_groups:
                for sharing in {number, *self._groups_by_setting.get(setting, ())}:
                    values.setdefault(sharing, {})[setting.key.upper()] = change.text
        return dict(sorted(values.items()))

    @cached_property
    def _groups_by_setting(self) -> dict[Setting, set[int]]:
        numbers: dict[Setting, set[int]] = {}
        for number, group in self._case.groups.items():
            for element in group.elements.values():
                for parameter in element.parameters:
                    numbers.setdefault(parameter.setting, set()).add(number)
        return numbers


def _still_standing(findings: Iterable[Finding], effect: Effect) -> bool:
    """Whether any of the findings is left, in one of its own groups."""
    groups_left: dict[tuple[str, str], set[int]] = {}
    for left in effect.findings:
        groups_left.setdefault((left.rule, left.element), set()).update(left.groups)
    for finding in findings:
        if groups_left.get((finding.rule, finding.element), set()).intersection(finding.groups):
            return True
    return False
