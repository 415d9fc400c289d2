"""One setting group of a circuit that is listed for stable swings."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Self

from relaylint.engine.analysis import GroupAnalysis
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.relay import Element, Group
from relaylint.model.results import Finding
from relaylint.model.settings import Cause, Doubt
from relaylint.model.standard import Case
from relaylint.model.words import listed

from ..common.findings import main_setting
from ..common.group import StandardGroup
from . import pilot
from .columns import TITLE, SwingRow
from .swings import System
from .tripping import EARLIER_LOAD, SwingTrip, SwingTrips, while_blocking


class SwingGroup(StandardGroup):
    """The group as it is while its swing blocking acts, with the elements that can trip fast all the same."""

    def __init__(self, case: Case, number: int, group: Group, systems: Sequence[System], margin_pct: float) -> None:
        self._pilot_zones = SwingRow.of(case.facility).pilot_zones
        group = pilot.with_pilot_paths(group, self._pilot_zones)
        super().__init__(case, number, while_blocking(group, everywhere=True), case.left_out(group))
        self.systems = systems
        self.margin_pct = margin_pct
        self.worst = self.trips_under(EARLIER_LOAD)
        self.swing_trips = SwingTrips(self, systems)
        self.zones = self.swing_trips.zones
        self.overcurrent = self.swing_trips.overcurrent
        self.doubts = self.swing_trips.doubts
        self.system = self._worst_system()
        """Of a compensated line's two systems, the one that the evidence shows."""
        self.before_block = self._zones_before_block(group)
        """The zones that trip fast if the block acts only once the swing is inside the outer swing zone."""
        if group.swing and group.swing.outer in self.before_block:  # The block itself is wired to trip.
            self.zones[group.swing.outer] = self.before_block.pop(group.swing.outer)

    @classmethod
    def of(cls, case: Case, number: int, systems: Sequence[System], margin_pct: float) -> Self:
        """Judges a group of the case, unless the search for a suggestion has judged this very build."""
        group = case.groups[number]
        return cls.judged_earlier(case, number, group) or cls(case, number, group, systems, margin_pct)

    def judge_alike(self, group: Group) -> Self:
        return type(self)(self.case, self.number, group, self.systems, self.margin_pct)

    def _worst_system(self) -> System:
        """The system in which a zone trips at the least angle, or else the one with the greater swing current."""
        tightest = min(self.zones.values(), key=lambda found: found.angle_deg, default=None)
        return tightest.system if tightest else self.systems[0]

    def _zones_before_block(self, group: Group) -> dict[str, SwingTrip]:
        if not group.swing or group.signals.keys().isdisjoint(group.swing_supervision.bits):
            return {}
        blocking_inside = while_blocking(group, everywhere=False)
        analysis = GroupAnalysis(blocking_inside, self.system.kv, self.facility.trip_outputs, self.left_out)
        return SwingTrips(analysis, self.systems).zones

    def swing_current_a(self, element: Element) -> float:
        """The current of a stable swing that an element must ride through, in the amperes of its winding."""
        found = self.overcurrent.get(element.key)
        return self.swing_trips.current_a(element, found.system if found else self.systems[0])

    def passes(self, key: str, factor: float = 1.0) -> bool:
        """Whether an element meets criterion A or B, with the required angle or current multiplied by a factor."""
        if found := self.zones.get(key):
            return found.angle_deg >= self.system.angle_deg * factor
        if found := self.overcurrent.get(key):
            return found.trip.lowest_a > self.swing_current_a(self.group.elements[key]) * factor
        return True

    def undetermined_findings(self) -> Iterable[Finding]:
        own = [self.undetermined(doubt) for doubt in (*self._loss_of_field(), *self._unseen_scheme())]
        return [*own, *super().undetermined_findings()]

    def _loss_of_field(self) -> Iterator[Doubt]:
        """The standard covers loss-of-field zones. They respond to no load, so most readers only name them."""
        if not self.facility.in_plant:
            return
        described = self.case._replace(adjustments=self.case.adjustments._replace(described=True), changed={})
        for function in described.built(self.number).notes.excluded:
            if isinstance(function.exclusion, Exclusion) and function.exclusion.kind is ExclusionKind.LOSS_OF_FIELD:
                message = f"{function.label} is on, and relaylint does not read its zones, which {TITLE} covers"
                remedy = "Enter them in an element table as reverse offset mho zones with their delays."
                yield Doubt(Cause.UNSUPPORTED_FUNCTION, message, remedy, function.setting)

    def _unseen_scheme(self) -> Iterator[Doubt]:
        """A zone that only its timer exempts is in doubt while a pilot scheme may bypass the timer."""
        scheme = "" if self._pilot_zones else self.group.unseen_scheme()
        if not scheme:
            return
        aided = self.judge_alike(pilot.with_pilot_paths(self.group, pilot.candidates(self.group)))
        keys = [key for key in aided.zones if self.passes(key) and not aided.passes(key)]
        if keys:
            message = (
                f"{scheme} may trip {listed(keys)} without delay on a stable swing; "
                "the export does not show which zones a scheme trips"
            )
            remedy = "Write the keys of the scheme's zones in the row's `pilot_zones`, or none."
            question = pilot.zones_question([self.group])
            yield Doubt(Cause.MISSING_DATA, message, remedy, main_setting(self.group.elements[keys[0]]), (question,))
