"""Finding one set of changes for a relay, from the suggestions of its findings.

Each step takes the worst violation, applies its cheapest suggestion in every group that has the same one, and audits
the relay and its circuit again. So a load area that was set for zone 3 is seen to cure zone 2 as well. A step that
raises a warning, uncovers the line's end, meets a bar or leads nowhere is taken back, and the next cheapest is tried.
"""

from collections.abc import Iterator, Sequence

from relaylint.advice.worsening import consequence
from relaylint.model.records import NamedTuple
from relaylint.model.remedies import RemedyKind
from relaylint.model.results import Finding, Suggestion

from .costs import Failure, failures_in, failures_of, raised, violations_in
from .draft import Cure, Draft
from .line_coverage import LostCoverage
from .ranking import Ranking
from .rehearsal import Assessments
from .results import Bar, SettingEdit

_MOST_AUDITS = 60
"""The limit for one search. An ordinary relay needs one audit for each failing element."""

_Step = Sequence[Cure]
"""One kind of remedy for one element, as each set of groups needs it. The worst finding is first."""


class Proposal(NamedTuple):
    edits: tuple[SettingEdit, ...]
    assessments: Assessments
    """The relay and its circuit with the edits."""
    caveats: tuple[str, ...] = ()


class Search:
    def __init__(self, draft: Draft, relay_id: str, ranking: Ranking, heeds_bars: bool) -> None:
        """Without `heeds_bars`, the search finds what would clear the relay if a person accepted it."""
        self._draft = draft
        self._id = relay_id
        self._ranking = ranking
        self._heeds_bars = heeds_bars
        self._start = Proposal((), draft.audit(()))
        self._furthest = self._start
        self._tried: set[frozenset[SettingEdit]] = set()
        self._obstacles: dict[tuple[str, RemedyKind], str] = {}
        self.bars_met: dict[tuple[str, RemedyKind], tuple[Bar, ...]] = {}
        """What forbade each kind of remedy that was skipped, by the element that it was for."""
        self.best = self._completed(self._start) or self._furthest
        """A proposal that clears every violation, or else the one that leaves the fewest."""

    @property
    def is_complete(self) -> bool:
        return not self._failures(self.best)

    def why_incomplete(self) -> str:
        if len(self._tried) >= _MOST_AUDITS:
            return f"no set of changes was found within {_MOST_AUDITS} audits"
        remaining = {failure.element for failure in self._failures(self.best)}
        obstacles = dict.fromkeys(text for (element, _), text in self._obstacles.items() if element in remaining)
        return "; ".join(("no set of changes clears every violation without a caveat", *obstacles))

    def _failures(self, proposal: Proposal) -> set[Failure]:
        return failures_in(proposal.assessments[self._id])

    def _completed(self, proposal: Proposal) -> Proposal | None:
        """A proposal that builds on this one and clears every violation, if there is any."""
        left = self._failures(proposal)
        if not left:
            return proposal
        if left <= self._failures(self._start) and len(left) < len(self._failures(self._furthest)):
            self._furthest = proposal
        violations = sorted(violations_in(proposal.assessments[self._id]), key=_urgency)
        for finding in violations:
            has_a_step = False
            for following in self._following(proposal, finding, violations):
                has_a_step = True
                if complete := self._completed(following):
                    return complete
            # A violation that has no acceptable step now may be cured by another's, or get one after it.
            if has_a_step:
                break
        return None

    def _following(self, proposal: Proposal, finding: Finding, violations: Sequence[Finding]) -> Iterator[Proposal]:
        """The proposals that add one acceptable step for a finding, best first."""
        wants_margin = self._ranking.choices.margin
        for suggestion in self._ranking.allowed_in_order(finding):
            step = self._in_every_group(Cure(finding, suggestion), violations)
            has_margin = any(cure.suggestion.with_margin and not cure.suggestion.caveat for cure in step)
            if wants_margin and has_margin and (following := self._after(proposal, step, with_margin=True)):
                yield following
            if following := self._after(proposal, step, with_margin=False):
                yield following
        if not wants_margin:
            return
        for suggestion in finding.suggestions:
            if suggestion.with_margin and suggestion.raises and not self._ranking.is_allowed(suggestion):
                yield from self._past_caveat(proposal, finding, suggestion)

    def _in_every_group(self, cure: Cure, violations: Sequence[Finding]) -> _Step:
        """A cure, and the same kind of remedy for the same element in the groups that have a finding of their own."""
        step = [cure]
        for other in violations:
            if other is cure.finding or (other.rule, other.element) != (cure.finding.rule, cure.finding.element):
                continue
            for suggestion in other.suggestions:
                if suggestion.kind is cure.suggestion.kind and self._ranking.is_allowed(suggestion):
                    step.append(Cure(other, suggestion))
        return step

    def _past_caveat(self, proposal: Proposal, finding: Finding, suggestion: Suggestion) -> Iterator[Proposal]:
        """The value with margin, where the caveat is only that the limiting value passes too narrowly."""
        further = suggestion._replace(changes=suggestion.with_margin, caveat="")
        following = self._after(proposal, [Cure(finding, further)], with_margin=False)
        if following is None or not self._rules_in(following.assessments).isdisjoint(suggestion.raises):
            return
        limiting_edits = self._draft.edits_with(proposal.edits, [Cure(finding, suggestion)], with_margin=False)
        if self._rules_in(self._draft.audit(limiting_edits)).issuperset(suggestion.raises):
            yield following

    def _rules_in(self, assessments: Assessments) -> set[str]:
        return {finding.rule for finding in assessments[self._id].findings}

    def _after(self, proposal: Proposal, step: _Step, with_margin: bool) -> Proposal | None:
        """The proposal with one more step. None if that was tried, does not help, costs too much or is barred."""
        edits = self._draft.edits_with(proposal.edits, step, with_margin)
        if frozenset(edits) in self._tried or len(self._tried) >= _MOST_AUDITS:
            return None
        self._tried.add(frozenset(edits))
        after = self._draft.audit(edits)
        finding, suggestion = step[0]
        if self._id not in after or failures_in(after[self._id]) & failures_of(finding):
            return None
        costs = self._costs(proposal.assessments, after)
        losses = self._new_losses(proposal.edits, edits)
        if (costs or losses) and not self._is_worth(costs, suggestion, with_margin):
            self._note_obstacle(step[0], consequence(costs[0], self._id) if costs else losses[0].message)
            return None
        if self._heeds_bars and (bars := self._draft.bars(edits)):
            self.bars_met[finding.element, suggestion.kind] = bars
            return None
        caveats = dict.fromkeys((*proposal.caveats, *self._caveats(step, costs, losses)))
        return Proposal(edits, after, tuple(caveats))

    def _costs(self, before: Assessments, after: Assessments) -> list[Finding]:
        """What a step raises. A violation of the relay's own is no cost yet, since a later step has to clear it."""
        return [found for found in raised(before, after) if not (found.is_violation and found.relay == self._id)]

    def _new_losses(self, earlier: Sequence[SettingEdit], edits: Sequence[SettingEdit]) -> list[LostCoverage]:
        accepted = self._draft.lost_coverage(earlier) if earlier else ()
        return [loss for loss in self._draft.lost_coverage(edits) if loss not in accepted]

    def _is_worth(self, costs: Sequence[Finding], suggestion: Suggestion, with_margin: bool) -> bool:
        """Only the preferred remedy may raise warnings, and only as far as its limiting value needs."""
        if with_margin or not self._ranking.is_preferred(suggestion):
            return False
        return not any(cost.is_violation or cost.undetermined for cost in costs)

    def _note_obstacle(self, cure: Cure, cost: str) -> None:
        """Keeps the reason for a step that fails although its suggestion showed no caveat."""
        finding, suggestion = cure
        if suggestion in finding.suggestions and not suggestion.caveat:
            self._obstacles[finding.element, suggestion.kind] = f"{suggestion.purpose} would do, but {cost}"

    def _caveats(self, step: _Step, costs: Sequence[Finding], losses: Sequence[LostCoverage]) -> list[str]:
        caveats = []
        for cost in costs:
            caveats.append(cost.message if cost.relay == self._id else f"{cost.relay}: {cost.message}")
        already_told = {cost.element for cost in costs if cost.rule == "zone-coverage"}
        caveats += [loss.message for loss in losses if loss.element not in already_told]
        return caveats or [cure.suggestion.caveat for cure in step if cure.suggestion.caveat]


def _urgency(finding: Finding) -> float:
    """Lowest first. Conditions that have no margin, such as a torque angle, move the limits of the others."""
    return finding.margin.ratio if finding.margin else 0.0
