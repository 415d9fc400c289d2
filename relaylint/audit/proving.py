"""Proving suggestions: each must clear its finding and raise no new violation. New warnings are its caveat."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from relaylint.model.remedies import Change
from relaylint.model.results import Finding, Suggestion
from relaylint.model.settings import Setting
from relaylint.model.standard import Case, OtherRelays
from relaylint.model.words import listed

from .cases import AuditContext
from .reaudit import Effect, Reaudit, Texts

# Where more elements than this have the same remedy, they share this many audits, so that time grows in proportion.
_MOST_AUDITS = 8
_WARNINGS_TOLD = 3


class _Proposal(NamedTuple):
    finding: Finding
    changes: tuple[Change, ...]


class _Proof(NamedTuple):
    changes: tuple[Change, ...]
    obstacle: str = ""
    """Why the changes cannot be offered."""
    warnings: Sequence[Finding] = ()
    note: str = ""


def proven(findings: Sequence[Finding], case: Case, circuit: OtherRelays, context: AuditContext) -> list[Finding]:
    """The findings, merged over groups, with only the suggestions that hold; those without a caveat come first."""
    prover = _Prover(case, Reaudit(case, circuit, context, findings))
    alike: dict[tuple[str, bool], dict[tuple[int, int, bool], _Proposal]] = {}
    for index, finding in enumerate(findings):
        for rank, one in enumerate(finding.suggestions):
            for with_margin, changes in ((False, one.changes), (True, one.with_margin)):
                if changes:
                    proposals = alike.setdefault((one.purpose, with_margin), {})
                    proposals[index, rank, with_margin] = _Proposal(finding, changes)
    proofs = {
        key: proof
        for proposals in alike.values()
        for key, proof in zip(proposals, prover.proofs(list(proposals.values())), strict=True)
    }

    def finished(index: int, finding: Finding) -> Finding:
        kept, remarks = [], []
        for rank, one in enumerate(finding.suggestions):
            proof, with_margin = proofs[index, rank, False], proofs.get((index, rank, True))
            if proof.obstacle and with_margin and not with_margin.obstacle:
                # A faster dial can undo what the limiting pickup gains, and leave the value with a margin standing.
                one = one._replace(limit_a=one.margin_limit_a, region=None, caveat=one.caveat or one.margin_caveat)
                proof, with_margin = with_margin, None
            if proof.obstacle:
                remarks.append(f"{one.purpose} is no way out: {_assignments(one.changes)} {proof.obstacle}")
            else:
                kept.append(_with_proofs(one, proof, with_margin, case))
                remarks += filter(None, [proof.note])
        kept.sort(key=lambda one: bool(one.caveat))
        return finding._replace(suggestions=tuple(kept), advice=(*remarks, *finding.advice))

    return [finished(index, one) if one.suggestions else one for index, one in enumerate(findings)]


def _with_proofs(suggestion: Suggestion, plain: _Proof, with_margin: _Proof | None, case: Case) -> Suggestion:
    untold = [one for one in plain.warnings if one.rule not in suggestion.raises]
    suggestion = suggestion._replace(
        changes=plain.changes,
        caveat="; and it ".join(filter(None, (suggestion.caveat, _raising(untold, case)))),
        raises=tuple(dict.fromkeys((*suggestion.raises, *(one.rule for one in untold)))),
    )
    if with_margin is None or with_margin.obstacle:
        return suggestion._replace(with_margin=(), margin_caveat="")
    further = [one for one in with_margin.warnings if one.rule not in suggestion.raises]
    return suggestion._replace(
        with_margin=with_margin.changes, margin_caveat=_raising(further, case) or suggestion.margin_caveat
    )


def _raising(findings: Iterable[Finding], case: Case) -> str:
    """Such as: raises pickup-above-fault (51P1 picks up at 3,004 A, and misses the line-end fault of 2,600 A)."""
    first: dict[tuple[str, str, str], Finding] = {}
    for one in findings:
        first.setdefault((one.relay, one.rule, one.element), one)
    told = [f"{one.rule}{f' in {one.relay}' * (one.relay != case.id)} ({one.message})" for one in first.values()]
    if len(told) > _WARNINGS_TOLD + 1:
        told[_WARNINGS_TOLD:] = [f"{len(told) - _WARNINGS_TOLD} more"]
    return f"raises {listed(told)}" if told else ""


def _assignments(changes: Iterable[Change]) -> str:
    return ", ".join(f"{change.setting.key} = {change.text}" for change in changes)


class _Prover:
    def __init__(self, case: Case, reaudit: Reaudit) -> None:
        self._case, self._reaudit = case, reaudit
        self._effects: dict[object, Effect] = {}

    def proofs(self, proposals: Sequence[_Proposal]) -> Iterator[_Proof]:
        """For proposals of one purpose, which all give up protection in the same way."""
        size = -(-len(proposals) // _MOST_AUDITS)
        for start in range(0, len(proposals), size):
            batch = proposals[start : start + size]
            yield from (size > 1 and self._together(batch)) or map(self._alone, batch)

    def _together(self, batch: Sequence[_Proposal]) -> list[_Proof]:
        """One audit for changes to separate elements. Empty unless all that it raises belongs to one of them."""
        changes = [change for one in batch for change in one.changes]
        if len({(one.setting.place, one.setting.key) for one in changes}) < len(changes):
            return []
        effect = self._effect(changes)
        warnings: dict[tuple[str, str], list[Finding]] = {(self._case.id, one.finding.element): [] for one in batch}
        for warning in effect.new_warnings:
            if (warning.relay, warning.element) not in warnings:
                return []
            warnings[warning.relay, warning.element].append(warning)
        if effect.new_errors or _still_standing([one.finding for one in batch], effect):
            return []
        return [_Proof(one.changes, warnings=warnings[self._case.id, one.finding.element]) for one in batch]

    def _alone(self, proposal: _Proposal) -> _Proof:
        finding, changes = proposal
        effect = self._effect(changes)
        if _still_standing([finding], effect):
            return _Proof(changes, f"still leaves {finding.rule}")
        if not effect.new_errors:
            return _Proof(changes, warnings=effect.new_warnings)
        obstacle = _raising(effect.new_errors, self._case)
        if added := self._remedy_for(effect.new_errors, changes):
            effect = self._effect((*changes, *added))
            if not (effect.new_errors or _still_standing([finding], effect)):
                names = listed(one.setting.key for one in added)
                note = f"{names} has to change with it, because {_assignments(changes)} alone {obstacle}"
                return _Proof((*changes, *added), warnings=effect.new_warnings, note=note)
        return _Proof(changes, obstacle)

    def _remedy_for(self, errors: Sequence[Finding], changes: Sequence[Change]) -> list[Change]:
        """What the rules suggest for the violations that some changes raise, such as a time dial for a pickup."""
        advised = self._reaudit.effect(self._texts(changes), frozenset(one.rule for one in errors))
        added: dict[str, Change] = {}
        for error in (one for one in advised.new_errors if one.relay == self._case.id and one.suggestions):
            for change in error.suggestions[0].changes:
                earlier = added.get(change.setting.key, change)
                places = (*earlier.in_groups, *((number, change.setting) for number in error.groups))
                added[change.setting.key] = earlier._replace(in_groups=places)
        return [] if any(one.setting.key in added for one in changes) else list(added.values())

    def _effect(self, changes: Iterable[Change]) -> Effect:
        """Several findings often have one remedy, such as a load area."""
        texts = self._texts(changes)
        key = frozenset((number, frozenset(own.items())) for number, own in texts.items())
        if key not in self._effects:
            self._effects[key] = self._reaudit.effect(texts)
        return self._effects[key]

    def _texts(self, changes: Iterable[Change]) -> Texts:
        texts: dict[int, dict[str, str]] = {}
        for change in changes:
            for number, setting in change.in_groups:
                for sharing in {number, *self._groups_with.get(setting, ())}:
                    texts.setdefault(sharing, {})[setting.key.upper()] = change.text
        return dict(sorted(texts.items()))

    @cached_property
    def _groups_with(self) -> dict[Setting, set[int]]:
        """A setting that several groups share changes in all of them, those that passed too."""
        found: dict[Setting, set[int]] = {}
        for number, group in self._case.groups.items():
            for element in group.elements.values():
                for parameter in element.parameters:
                    found.setdefault(parameter.setting, set()).add(number)
        return found


def _still_standing(findings: Iterable[Finding], effect: Effect) -> bool:
    cured = {(one.rule, one.element, number) for one in findings for number in one.groups}
    return any((one.rule, one.element, number) in cured for one in effect.findings for number in one.groups)
