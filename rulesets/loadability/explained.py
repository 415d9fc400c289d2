"""What the loadability rulesets add to findings and derivations."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from relaylint.model.exclusions import ExclusionKind
from relaylint.model.figures import Ground, Limit
from relaylint.model.relay import Element
from relaylint.model.results import Finding
from relaylint.model.words import duration, figure

from ..common.violations import overload_allowed_s, trips_on_load
from .criteria import limit_notes
from .directions import lacking_reverse_data
from .group import LoadabilityGroup, LoadabilityYardstick
from .long_lines import long_line_ohm, longest_span, unmet_conditions
from .parameters import LoadRequirement, Method


class ExplainedGroup(LoadabilityGroup):
    remote_ends: Sequence[LoadabilityGroup] = ()
    """The groups whose zones give the `permission`."""

    def undetermined_findings(self) -> Iterable[Finding]:
        return [*lacking_reverse_data(self), *super().undetermined_findings()]

    def clause_for(self, kinds: Iterable[ExclusionKind], is_excluded: bool) -> str:
        from .clauses import clause_for

        return clause_for(kinds, is_excluded) if self.ruleset.method is Method.CRITERIA else ""

    def further_grounds(self) -> Iterator[Ground]:
        from .rules import pilot_credit

        return pilot_credit.grounds(self, self.remote_ends)

    def limit_notes(self, element: Element, limit: Limit) -> Iterable[str]:
        return limit_notes(limit, element.kind, self.facility, self.ruleset)

    def further_steps(self, element: Element, limit: Limit) -> Iterator[str]:
        from ..common.derivation import time_formula

        if element.reach and (line_ohm := long_line_ohm(self)):
            share, reverse = longest_span(element, line_ohm)
            unit = "ohm in reverse" if reverse else "ohm"
            yield f"along the line it reaches {figure(share * abs(line_ohm))} {unit}, which is {share:.1%} of it"
        if limit.required_a and limit.falls_short() and (allowed_s := overload_allowed_s(self, element)):
            for time in dict.fromkeys(time_formula(self, trip, limit.required_a) for trip in self.trips.of(element)):
                yield f"at the required current, {time}; {duration(allowed_s)} needed"

    def other_ways(self, element: Element, limit: Limit) -> Iterator[str]:
        """Criteria that the whole group meets with the table's data, not just this element."""
        from .hints import criterion_hints

        if (element.winding, limit.kv) not in self._met:
            offers = self.yardstick.alternatives(element.winding, limit.kv)
            self._met[element.winding, limit.kv] = [offer for offer in offers if self._meets(offer.criterion)]
        return criterion_hints(self._met[element.winding, limit.kv], element.kind, limit.reverse)

    @cached_property
    def _met(self) -> dict[tuple[str, float], list[LoadRequirement]]:
        return {}

    def _meets(self, criterion: str) -> bool:
        from .hints import can_apply

        if not can_apply(criterion, self.facility):
            return False
        yardstick = LoadabilityYardstick(self.case, self.ruleset, criterion)
        trial = LoadabilityGroup(yardstick, self.number, self.group, self.permission)
        if any(trips_on_load(trial, element) for element in trial.group.elements.values()):
            return False
        return not (any(unmet_conditions(trial)) or any(lacking_reverse_data(trial)))
