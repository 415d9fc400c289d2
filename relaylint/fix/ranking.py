"""The order in which `fix` tries a finding's suggestions."""

from collections.abc import Mapping

from relaylint.model.records import NamedTuple
from relaylint.model.relay import Group
from relaylint.model.remedies import RemedyKind
from relaylint.model.results import Finding, Suggestion

from .costs import sensitivity_lost
from .patching import has_span
from .results import Choices, Preference

_PREFERRED_KINDS = {Preference.REACH: RemedyKind.REACH, Preference.LOAD_ENCROACHMENT: RemedyKind.LOAD_ENCROACHMENT}


class _Drawbacks(NamedTuple):
    """What counts against a suggestion, weightiest first. The suggestion with the lowest is tried first."""

    is_not_preferred: bool
    adds_unwanted_supervision: bool
    needs_a_person: bool
    rewrites_trip_equation: bool
    lacks_margin: bool
    sensitivity_lost: float
    settings_changed: int


class Ranking(NamedTuple):
    choices: Choices
    groups: Mapping[int, Group]
    margin_pct: float

    def is_preferred(self, suggestion: Suggestion) -> bool:
        prefer = self.choices.prefer
        return prefer is not None and suggestion.kind is _PREFERRED_KINDS[prefer]

    def is_allowed(self, suggestion: Suggestion) -> bool:
        return not suggestion.caveat or self.is_preferred(suggestion)

    def allowed_in_order(self, finding: Finding) -> list[Suggestion]:
        allowed = filter(self.is_allowed, finding.suggestions)
        return sorted(allowed, key=lambda suggestion: self._drawbacks(finding, suggestion))

    def _drawbacks(self, finding: Finding, suggestion: Suggestion) -> _Drawbacks:
        return _Drawbacks(
            is_not_preferred=not self.is_preferred(suggestion),
            adds_unwanted_supervision=self.choices.prefer is Preference.REACH and suggestion.region is None,
            needs_a_person=not all(has_span(change.setting) for change in suggestion.changes),
            rewrites_trip_equation=suggestion.kind is RemedyKind.UNDERVOLTAGE_ELEMENT,
            lacks_margin=self._lacks_margin(finding, suggestion),
            sensitivity_lost=self._sensitivity_lost(finding, suggestion),
            settings_changed=len(suggestion.changes),
        )

    def _lacks_margin(self, finding: Finding, suggestion: Suggestion) -> bool:
        if not self.choices.margin or suggestion.with_margin or not suggestion.limit_a:
            return False
        return suggestion.limit_a < (finding.required_a or 0.0) * (1 + self.margin_pct / 100)

    def _sensitivity_lost(self, finding: Finding, suggestion: Suggestion) -> float:
        """Supervision leaves an element's own characteristic as it is, and so loses nothing."""
        group = self.groups.get(finding.groups[0]) if finding.groups else None
        if group is None or suggestion.region is None or finding.element not in group.elements:
            return 0.0
        return sensitivity_lost(group.elements[finding.element].region, suggestion.region)
