"""One setting group of a listed circuit, and how a finding about one of its elements is put together."""

from collections.abc import Callable, Iterable, Iterator

from relaylint.engine.search import change_to, least_drastic
from relaylint.engine.trace import route
from relaylint.model.figures import Label
from relaylint.model.relay import Element, ElementKind, Group
from relaylint.model.remedies import Change
from relaylint.model.results import Finding, Suggestion, doubt_finding
from relaylint.model.ruleset import Margin, Severity
from relaylint.model.settings import Cause, Doubt, Parameter
from relaylint.model.standard import Case

from ..common.findings import arming_advice
from .columns import SwingRow
from .pilot import with_pilot_paths
from .swings import System
from .tripping import SwingAnalysis, SwingTrip

TITLE = "PRC-026-2"


class SwingGroup(SwingAnalysis):
    def __init__(self, case: Case, number: int, group: Group, system: System, margin_pct: float) -> None:
        self.case, self.number, self.margin_factor = case, number, 1 + margin_pct / 100
        self._margin_pct = margin_pct
        group = with_pilot_paths(group, SwingRow.of(case.facility).pilot_zones)
        super().__init__(group, system, case.facility.trip_outputs, case.left_out(group))

    def changed(self, changes: Iterable[Change]) -> "SwingGroup":
        group = self.case.rebuilt(self.number, {change.setting.key.upper(): change.text for change in changes})
        return SwingGroup(self.case, self.number, group, self.system, self._margin_pct)

    def undetermined(self, element: Element, cause: Cause, message: str, remedy: str) -> Finding:
        setting = element.parameters[0].setting if element.parameters else None
        return doubt_finding(Doubt(cause, message, remedy, setting), self.case.relay.path, (self.number,))

    def violation(self, rule: str, found: SwingTrip, message: str, margin: Margin, note: str) -> Finding:
        element = self.group.elements[found.trip.element]
        guess = "" if found.is_timed else "its delay is not known, so it is taken to trip in under 15 cycles"
        way, own = route(found.load, found.trip), [one.setting for one in element.parameters[:1]]
        notes = (f"{TITLE} Attachment B {note}", guess, found.trip.approximation, self._unproven_block(element))
        return Finding(
            rule,
            Severity.ERROR,
            message,
            path=own[0].path if own else self.case.relay.path,
            line=own[0].line if own else None,
            groups=(self.number,),
            element=element.key,
            setting=own[0] if own else None,
            margin=margin,
            labels=(*(Label(one, "") for one in own), *(Label(one, way.description) for one in way.equations[:1])),
            notes=tuple(filter(None, notes)),
            advice=("swing blocking, or a delay of 15 cycles or more, exempts it", *arming_advice([found.trip])),
        )

    def _unproven_block(self, element: Element) -> str:
        swing = self.group.swing
        if swing and element.kind is ElementKind.DISTANCE and element.key not in swing.unblocked:
            return "swing blocking is on, but earns no credit: the export does not show that it blocks this zone"
        return ""

    def suggestion(
        self,
        rule: str,
        purpose: str,
        element: Element,
        parameter: Parameter,
        passes: Callable[["SwingGroup", float], bool],
    ) -> Iterator[Suggestion]:
        """The least drastic value of one setting for which `passes` holds, with the requirement times a factor."""

        def change_for(factor: float) -> tuple[Change, ...]:
            def holds(magnitude: float) -> bool:
                trial = self.changed([change_to(parameter, magnitude)])
                is_read_as_well = len(trial.doubts) + len(trial.group.doubts) <= len(self.doubts) + len(
                    self.group.doubts
                )
                return is_read_as_well and element.key in trial.group.elements and passes(trial, factor)

            magnitude = least_drastic(parameter, holds)
            return () if magnitude is None else (change_to(parameter, magnitude),)

        if self.case.advises(rule) and (changes := change_for(1.0)):
            region, with_margin = (
                self.changed(changes).group.elements[element.key].region,
                change_for(self.margin_factor),
            )
            yield Suggestion(purpose, changes, None, () if with_margin == changes else with_margin, region=region)
