"""Finding one set of changes for a relay, from the suggestions of its findings.

Each step takes the worst violation, applies its cheapest suggestion in every group that has the same one, and audits
the relay and its circuit again. So a load area that was set for zone 3 is seen to cure zone 2 as well. A step that
raises a warning, or leads nowhere, is taken back, and the next cheapest is tried.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from relaylint.model.remedies import Change, RemedyKind
from relaylint.model.results import Assessment, Finding, Suggestion
from relaylint.model.settings import Setting

from .costs import raised, sensitivity_lost, subjects, violated
from .patching import has_span
from .rehearsal import Assessments, Edits, Rehearsal
from .results import Choices, Preference, SettingEdit

_MOST_AUDITS = 60
"""For one relay. An ordinary one needs one for each failing element."""

_PREFERRED_KINDS = {Preference.REACH: RemedyKind.REACH, Preference.LOAD_ENCROACHMENT: RemedyKind.LOAD_ENCROACHMENT}

_Step = Sequence[tuple[Finding, Suggestion]]
"""One remedy for one element, as each set of groups needs it. The worst finding is first."""


class Proposal(NamedTuple):
    edits: tuple[SettingEdit, ...]
    assessments: Assessments
    """Of the relay and its circuit, with the edits."""
    caveats: tuple[str, ...] = ()


class Search:
    def __init__(self, rehearsal: Rehearsal, relay: Assessment, settled: Edits, choices: Choices) -> None:
        """`settled` holds the edits that will be written for the job's other relays."""
        self._rehearsal, self._id, self._settled, self._choices = rehearsal, relay.id, settled, choices
        self._device = rehearsal.device(relay)
        self._affected = rehearsal.affected_by(self._device)
        self._groups = rehearsal.groups(relay)
        self._exported = {
            (number, parameter.setting.key): parameter.setting
            for number, group in self._groups.items()
            for element in group.elements.values()
            for parameter in element.parameters
        }
        is_touched = not self._affected.isdisjoint(settled)
        self._start = Proposal((), self._audit(()) if is_touched else rehearsal.assessments)
        self._best = self._start
        self._tried: set[frozenset[SettingEdit]] = set()
        self._obstacles: dict[tuple[str, RemedyKind], str] = {}

    def best(self) -> Proposal:
        """A proposal that clears every violation; or else the one that leaves the fewest."""
        return self._completed(self._start) or self._best

    def why_incomplete(self) -> str:
        if len(self._tried) >= _MOST_AUDITS:
            return f"no set of changes was found within {_MOST_AUDITS} audits"
        remaining = {element for _, element, _ in violated(self._best.assessments[self._id])}
        obstacles = dict.fromkeys(text for (element, _), text in self._obstacles.items() if element in remaining)
        return "; ".join(("no set of changes clears every violation without a caveat", *obstacles))

    def _completed(self, proposal: Proposal) -> Proposal | None:
        relay = proposal.assessments[self._id]
        left = violated(relay)
        if not left:
            return proposal
        if left <= violated(self._start.assessments[self._id]) and len(left) < len(
            violated(self._best.assessments[self._id])
        ):
            self._best = proposal
        violations = sorted((one for one in relay.findings if one.is_violation), key=_urgency)
        for finding in violations:
            can_move = False
            for following in self._following(proposal, finding, violations):
                can_move = True
                if complete := self._completed(following):
                    return complete
            # A violation that has no acceptable step now may be cured by another's, or get one after it.
            if can_move:
                break
        return None

    def _following(self, proposal: Proposal, finding: Finding, violations: Sequence[Finding]) -> Iterator[Proposal]:
        alike = [one for one in violations if (one.rule, one.element) == (finding.rule, finding.element)]
        allowed = filter(self._is_allowed, finding.suggestions)
        for suggestion in sorted(allowed, key=lambda one: self._rank(finding, one)):
            step = [(finding, suggestion)]
            step += (
                (other, its)
                for other in alike
                for its in other.suggestions
                if other is not finding and its.kind is suggestion.kind and self._is_allowed(its)
            )
            has_margin = self._choices.margin and any(one.with_margin and not one.caveat for _, one in step)
            for with_margin in (True, False) if has_margin else (False,):
                if following := self._after(proposal, step, with_margin):
                    yield following
        for suggestion in finding.suggestions if self._choices.margin else ():
            if suggestion.with_margin and not self._is_allowed(suggestion):
                yield from self._past_caveat(proposal, finding, suggestion)

    def _past_caveat(self, proposal: Proposal, finding: Finding, suggestion: Suggestion) -> Iterator[Proposal]:
        """The value with margin, where the caveat is only that the limiting value passes too narrowly."""

        def rules(assessments: Assessments) -> set[str]:
            return {one.rule for one in assessments[self._id].findings}

        further = suggestion._replace(changes=suggestion.with_margin, caveat="")
        following = self._after(proposal, [(finding, further)], False) if suggestion.raises else None
        if following and rules(following.assessments).isdisjoint(suggestion.raises):
            limiting = self._audit(self._merged(proposal.edits, [(finding, suggestion)], False))
            if rules(limiting).issuperset(suggestion.raises):
                yield following

    def _is_preferred(self, suggestion: Suggestion) -> bool:
        prefer = self._choices.prefer
        return prefer is not None and suggestion.kind is _PREFERRED_KINDS[prefer]

    def _is_allowed(self, suggestion: Suggestion) -> bool:
        return not suggestion.caveat or self._is_preferred(suggestion)

    def _rank(self, finding: Finding, suggestion: Suggestion) -> tuple[float, ...]:
        """Lowest first. Supervision leaves an element's own characteristic as it is, and so loses nothing."""
        group = self._groups.get(finding.groups[0]) if finding.groups else None
        element = group.elements.get(finding.element) if group else None
        lost = sensitivity_lost(element.region, suggestion.region) if element and suggestion.region else 0.0
        is_shunned = self._choices.prefer is Preference.REACH and suggestion.region is None
        by_hand = not all(has_span(change.setting) for change in suggestion.changes)
        wanted_a = (finding.required_a or 0.0) * (1 + self._rehearsal.margin_pct / 100)
        is_thin = self._choices.margin and not suggestion.with_margin and (suggestion.limit_a or wanted_a) < wanted_a
        return not self._is_preferred(suggestion), is_shunned, by_hand, is_thin, lost, len(suggestion.changes)

    def _after(self, proposal: Proposal, step: _Step, with_margin: bool) -> Proposal | None:
        """None if the step was tried before, does not clear its finding, or has a cost that was not asked for."""
        edits = self._merged(proposal.edits, step, with_margin)
        if frozenset(edits) in self._tried or len(self._tried) >= _MOST_AUDITS:
            return None
        self._tried.add(frozenset(edits))
        after = self._audit(edits)
        finding, suggestion = step[0]
        if self._id not in after or not violated(after[self._id]).isdisjoint(subjects(finding)):
            return None
        # A violation of the relay's own is no cost yet: a later step has to clear it.
        costs = [one for one in raised(proposal.assessments, after) if not (one.is_violation and one.relay == self._id)]
        caveats = [one.message if one.relay == self._id else f"{one.relay}: {one.message}" for one in costs]
        may_cost = self._is_preferred(suggestion) and not with_margin
        if any(one.is_violation or one.undetermined or not may_cost for one in costs):
            if suggestion in finding.suggestions and not suggestion.caveat:  # The sheet shows a caveat anyway.
                self._obstacles[finding.element, suggestion.kind] = f"after {suggestion.purpose}, {caveats[0]}"
            return None
        caveats = caveats or [f"the {one.purpose} {one.caveat}" for _, one in step if one.caveat]
        return Proposal(edits, after, tuple(dict.fromkeys((*proposal.caveats, *caveats))))

    def _audit(self, edits: Sequence[SettingEdit]) -> Assessments:
        own = (*self._settled.get(self._device, ()), *edits)
        return self._rehearsal.audit({**self._settled, self._device: own}, self._affected)

    def _merged(self, earlier: Sequence[SettingEdit], step: _Step, with_margin: bool) -> tuple[SettingEdit, ...]:
        """Where groups share a place and need different values, the worst finding's value stands."""
        edits = {edit.setting: edit for edit in earlier}
        for finding, suggestion in reversed(step):
            changes = (
                suggestion.with_margin if with_margin and not (suggestion.caveat or suggestion.margin_caveat) else ()
            )
            for change in changes or suggestion.changes:
                for setting in self._places(change, finding):
                    groups = sorted(number for (number, _), one in self._exported.items() if one == setting)
                    edits[setting] = SettingEdit(setting, change.text, change.unit, suggestion.purpose, tuple(groups))
        return tuple(edit for edit in edits.values() if edit.text != edit.setting.text)

    def _places(self, change: Change, finding: Finding) -> list[Setting]:
        """The setting in each group of the finding, as exported: a suggestion shows it with the earlier steps' text."""
        in_groups = change.in_groups or [(number, change.setting) for number in finding.groups or self._groups]
        return [self._exported.setdefault((number, setting.key), setting) for number, setting in in_groups]


def _urgency(finding: Finding) -> float:
    """Lowest first. Conditions that have no margin, such as a torque angle, move the limits of the others."""
    return finding.margin.ratio if finding.margin else 0.0
