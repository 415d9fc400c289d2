"""Advice for an element that operates on load: which settings to move, and where formulas put their limits."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence

from relaylint.advice.search import KIND_OF_ROLE, Changes, Trial, scaled_magnitude
from relaylint.advice.steps import change_to
from relaylint.engine.geometry import reach_ohm
from relaylint.engine.uses import NeededBit, carriers_of, needed_bits
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.figures import Limit
from relaylint.model.logic import Fixed
from relaylint.model.relay import Element, ElementKind
from relaylint.model.remedies import Change, Remedy, RemedyKind, RemedyTarget
from relaylint.model.results import Advice, Suggestion
from relaylint.model.ruleset import Margin
from relaylint.model.settings import Parameter, Role, Setting

from .advice import blocking_duty, other_ways, with_lost_coverage
from .derivation import crossed_parameter, entry_a
from .evidence import is_load_area
from .judged import JudgedGroup
from .violations import Goal, Violation, trips_on_load

_MOST_EDGES = 4
# With more failing elements than this, a trial builds only its own element. Whole groups serve the proof as well.
_FEW_FAILING = 8
_WHAT_MOVES = {
    RemedyKind.REACH: "reach",
    RemedyKind.BLINDER: "blinder",
    RemedyKind.SUPERVISING_BLINDERS: "blinder",
    RemedyKind.TORQUE_ANGLE: "angle",
    RemedyKind.LENS: "lens",
}


def advice_on(judged: JudgedGroup, violation: Violation, goal: Goal) -> Advice:
    element, limit, closing_only = violation
    search = _LoadSearch(judged, element, goal)
    suggestions = tuple(with_lost_coverage(search, found) for found in search.suggestions(closing_only))
    notes = []
    if suggestions and suggestions[0].caveat and not all(suggestion.caveat for suggestion in suggestions):
        notes.append(f"no {_WHAT_MOVES.get(suggestions[0].kind, 'setting')} both carries the load and covers the line")
    ways = list(blocking_duty(judged, element, suggestions))
    if goal is trips_on_load:
        ways += other_ways(judged, element, limit, suggestions)
    return Advice(suggestions, other_ways=tuple(ways), notes=tuple(notes))


class _LoadSearch(Trial[JudgedGroup]):
    """A `factor` multiplies the required current: 1 gives the limiting value, and 1.05 the value with 5% to spare."""

    def __init__(self, judged: JudgedGroup, element: Element, goal: Goal) -> None:
        super().__init__(judged, element, focus=element.key if len(judged.falling_short) > _FEW_FAILING else "")
        self._goal = goal
        self._margin_factor = 1 + judged.tolerances.thin_margin_pct / 100

    def suggestions(self, closing_only: bool) -> tuple[Suggestion, ...]:
        """The element's own limiting value first, and then each of the relay's other remedies that works."""
        judged, element = self.judged, self.element
        failing = self._failing(judged, 1.0)
        if not failing:
            return ()
        crossed = crossed_parameter(judged, element, failing[0])
        remedies = _remedies(judged, element, failing, closing_only)
        problem = self._problem(crossed, failing, remedies)
        if confirmed := self._confirmed(judged.yardstick.suggested.get(problem, ()), remedies):
            return confirmed
        found = []
        if crossed and (changes := self._own_changes(1.0)):
            found.append(self._suggestion(KIND_OF_ROLE[crossed.role], changes, self._own_changes(self._margin_factor)))
        for remedy in remedies:
            if found and remedy.kind is found[0].kind is RemedyKind.BLINDER:
                continue  # The element's own limiting value already moves the blinders that load crosses.
            if changes := self._remedy_changes(remedy, failing[0], 1.0):
                with_margin = self._remedy_changes(remedy, failing[0], self._margin_factor)
                found.append(self._suggestion(remedy.kind, changes, with_margin, remedy.own_words))
        judged.yardstick.suggested[problem] = tuple(found)
        return tuple(found)

    def _failing(self, judged: JudgedGroup, factor: float) -> list[Limit]:
        return self._goal(judged, judged.group.elements[self.element.key], factor)

    def _clears(self, changes: Iterable[Change], factor: float) -> bool:
        return self.passes(changes, lambda changed: not self._failing(changed, factor))

    def _problem(self, crossed: Parameter | None, failing: Sequence[Limit], remedies: Sequence[Remedy]) -> Hashable:
        """What the answer depends on. The crossed setting's own value is no part of it, nor is any line number."""
        parameters = self.element.parameters
        ratios = tuple(parameter.to_primary for parameter in parameters)
        values = tuple((parameter.setting.key, parameter.value) for parameter in parameters if parameter is not crossed)
        demands = tuple((limit.angle_deg, limit.required_a) for limit in failing)
        return self._goal, self.element.key, ratios, values, demands, tuple(map(self._starting_point, remedies))

    def _starting_point(self, remedy: Remedy) -> Hashable:
        present = () if self._tunes_unset_area(remedy) else tuple(parameter.value for parameter in remedy.tuned)
        return remedy.kind, tuple((change.setting.key, change.text) for change in remedy.changes), present

    def _confirmed(self, known: Sequence[Suggestion], remedies: Sequence[Remedy]) -> tuple[Suggestion, ...]:
        """What was found for a like group, on this group's lines. Empty unless all of it passes here too."""
        settings = _settings_by_key(self.element, remedies)
        confirmed = []
        for suggestion in known:
            if any(change.setting.key not in settings for change in (*suggestion.changes, *suggestion.with_margin)):
                return ()
            changes = _placed(suggestion.changes, settings)
            with_margin = _placed(suggestion.with_margin, settings)
            if not self._clears(changes, 1.0) or (with_margin and not self._clears(with_margin, self._margin_factor)):
                return ()
            confirmed.append(self._suggestion(suggestion.kind, changes, with_margin, suggestion.own_words))
        return tuple(confirmed)

    def _own_changes(self, factor: float) -> Changes:
        """Moves the edge that load crosses, and then the next one, if load in the other direction crosses another."""
        changes: Changes = ()
        for _ in range(_MOST_EDGES):
            failing = self._failing(self.after(changes), factor)
            if not failing:
                return changes
            changes = self._with_edge_moved(changes, failing[0], factor)
            if not changes:
                break
        return ()

    def _with_edge_moved(self, earlier: Changes, limit: Limit, factor: float) -> Changes:
        judged, element = self.after(earlier), self.element_after(earlier)
        parameter = crossed_parameter(judged, element, limit)
        if parameter is None or parameter.role not in KIND_OF_ROLE or not limit.required_a:
            return ()

        def changes_at(magnitude: float) -> Changes:
            by_key = {change.setting.key: change for change in (*earlier, change_to(parameter, magnitude))}
            return tuple(by_key.values())

        def clears_this_angle(changed: JudgedGroup) -> bool:
            return all(other.angle_deg != limit.angle_deg for other in self._failing(changed, factor))

        guess = scaled_magnitude(parameter, Margin(entry_a(judged, element, limit), limit.required_a * factor))
        next_step_fails = self._by_proportion(parameter, guess, limit, factor)
        return self.least_changes(parameter, clears_this_angle, guess, changes_at, next_step_fails)

    def _by_proportion(
        self, parameter: Parameter, guess: float, limit: Limit, factor: float
    ) -> Callable[[JudgedGroup, float], bool]:
        """Gives a test that tells from one passing trial that the next step would fail, without building that step.

        Say that proportion puts the greatest reach at 12.825 ohm, and 12.82 ohm passes with exactly the limit that
        proportion predicts. Then 12.83 ohm is as bad as 12.82 ohm under 12.83 / 12.82 times the required current.
        """

        def next_step_fails(changed: JudgedGroup, magnitude: float) -> bool:
            if parameter.role.safer_when_higher:
                spare, step_factor = magnitude / guess, magnitude / (magnitude - parameter.step)
            else:
                spare, step_factor = guess / magnitude, (magnitude + parameter.step) / magnitude
            predicted_a = (limit.required_a or 0.0) * factor * spare
            failing = self._failing(changed, factor * step_factor)
            return any(
                other.angle_deg == limit.angle_deg and math.isclose(other.amperes, predicted_a) for other in failing
            )

        return next_step_fails

    def _tunes_unset_area(self, remedy: Remedy) -> bool:
        """A load area that is off holds some default, which may cut far deeper into the zone than is needed."""
        return _tunes_load_area(remedy) and not any(map(is_load_area, self.judged.checks))

    def _remedy_changes(self, remedy: Remedy, limit: Limit, factor: float) -> Changes:
        is_unset = self._tunes_unset_area(remedy)
        if not is_unset and self._clears(remedy.changes, factor):
            return remedy.changes
        tuned = remedy.tuned
        if not tuned:
            return ()
        guess = None
        if _tunes_load_area(remedy) and limit.required_a:
            guess = limit.volts / (limit.required_a * factor) / tuned[0].to_primary
            if is_unset:
                tuned = tuple(area._replace(value=min(2 * guess, area.maximum + area.step)) for area in tuned)

        def changes_at(magnitude: float) -> Changes:
            moved = [change_to(parameter, magnitude) for parameter in tuned if _is_safer(parameter, magnitude)]
            return (*moved, *remedy.changes)

        def clears(changed: JudgedGroup) -> bool:
            return not self._failing(changed, factor)

        furthest = min if tuned[0].role.safer_when_higher else max
        least_safe = furthest(tuned, key=lambda parameter: abs(parameter.value))
        next_step_fails = self._by_proportion(least_safe, guess, limit, factor) if guess else None
        return self.least_changes(least_safe, clears, guess, changes_at, next_step_fails)

    def _suggestion(self, kind: RemedyKind, changes: Changes, with_margin: Changes, own_words: str = "") -> Suggestion:
        """An element that does not trip has the current at which it picks up as its limit."""
        suggestion = self.suggestion(kind, changes, with_margin, own_words)
        if self.element.key in self.judged.trips.by_element:
            return suggestion
        margin_limit_a = self._pickup_a(with_margin) if with_margin else None
        return suggestion._replace(limit_a=self._pickup_a(changes), margin_limit_a=margin_limit_a)

    def _pickup_a(self, changes: Changes) -> float | None:
        limits = self.after(changes).pickup_limits(self.element_after(changes))
        return limits[0].amperes if limits else None


def _tunes_load_area(remedy: Remedy) -> bool:
    return bool(remedy.tuned) and remedy.tuned[0].role is Role.LOAD_LIMIT


def _is_safer(parameter: Parameter, magnitude: float) -> bool:
    if parameter.role.safer_when_higher:
        return magnitude > abs(parameter.value)
    return magnitude < abs(parameter.value)


def _settings_by_key(element: Element, remedies: Iterable[Remedy]) -> dict[str, Setting]:
    """The settings that a suggestion can change, as they stand in this element's group."""
    settings = [parameter.setting for parameter in element.parameters]
    for remedy in remedies:
        settings += [parameter.setting for parameter in remedy.tuned]
        settings += [change.setting for change in remedy.changes]
    return {setting.key: setting for setting in settings}


def _placed(changes: Changes, settings: dict[str, Setting]) -> Changes:
    return tuple(change._replace(setting=settings[change.setting.key]) for change in changes)


def _remedies(judged: JudgedGroup, element: Element, failing: Sequence[Limit], closing_only: bool) -> list[Remedy]:
    """What the relay offers for an element. Load encroachment needs potential, which some elements must do without."""
    group, target = judged.group, _target(judged, element, failing, closing_only)
    if element.kind is not ElementKind.OVERCURRENT:
        return list(group.remedies(element, target))
    bits = needed_bits(group, judged.trip_paths, element)
    target = target._replace(needed_bits=frozenset((bit.name, bit.state) for bit in bits))
    if closing_only:
        names = [node for node in carriers_of(group, [element.key]) if isinstance(node, str)]
        target = target._replace(read_as=frozenset(map(group.bit_name, names)))
    remedies = list(group.remedies(element, target))
    if any(map(_is_loss_of_potential, bits)):
        return [remedy for remedy in remedies if remedy.kind is not RemedyKind.LOAD_ENCROACHMENT]
    return remedies


def _is_loss_of_potential(bit: NeededBit) -> bool:
    expr = bit.signal.expr
    if not isinstance(expr, Fixed) or not isinstance(expr.reason, Exclusion):
        return False
    return expr.reason.kind is ExclusionKind.LOSS_OF_POTENTIAL and bit.state != expr.state


def _target(judged: JudgedGroup, element: Element, failing: Sequence[Limit], closing_only: bool) -> RemedyTarget:
    sotf_voltage_pu = min(judged.tolerances.sotf_voltage_pu, judged.conditions.voltage_pu)
    return RemedyTarget(
        forward=any(not limit.reverse for limit in failing) or _enters_off_angle(judged, element, reverse=False),
        reverse=any(limit.reverse for limit in failing) or _enters_off_angle(judged, element, reverse=True),
        load_angle_deg=judged.yardstick.load_area_deg,
        sotf_voltage_pu=sotf_voltage_pu if closing_only else None,
        kv=failing[0].kv,
    )


def _enters_off_angle(judged: JudgedGroup, element: Element, reverse: bool) -> bool:
    """A long forward zone also holds leading load in reverse, so a load area for one direction would not do."""
    requirement = judged.requirement(element.winding)
    if element.kind is not ElementKind.DISTANCE or requirement is None:
        return False
    demand = requirement.demand(element.kind, reverse)
    if demand is None:
        return False
    load_ohm = judged.load.rays(element.winding)[0].volts / demand.amperes
    axis_deg = 180 if reverse else 0
    off_deg = judged.tolerances.off_angle_deg
    return any(reach_ohm(element.region, axis_deg + turn_deg) >= load_ohm for turn_deg in (-off_deg, off_deg))
