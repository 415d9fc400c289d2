"""The search for changes that keep one element off load. The audit then proves them on the whole relay."""

from collections.abc import Callable, Hashable, Iterable

from relaylint.engine.geometry import reach_ohm
from relaylint.engine.search import change_to, least_drastic
from relaylint.model.figures import Limit
from relaylint.model.regions import Sector, shapes
from relaylint.model.relay import Element, ElementKind
from relaylint.model.remedies import Change, Remedy, RemedyTarget
from relaylint.model.results import Suggestion
from relaylint.model.settings import Parameter, Role, Setting

from .derivation import crossed_parameter, entry_a
from .judged import JudgedGroup

Goal = Callable[[JudgedGroup, Element, float], list[Limit]]
"""The limits at which an element still fails, worst first, when the requirement is multiplied by a factor."""

_PURPOSES = {Role.REACH: "greatest reach", Role.BLINDER: "widest blinder", Role.PICKUP: "lowest pickup"}
_MOST_EDGES = 4


class Trial:
    """Tries changes to one element of one group."""

    def __init__(self, judged: JudgedGroup, element: Element, goal: Goal) -> None:
        self.judged, self.element, self.goal = judged, element, goal
        self._built: dict[tuple[tuple[str, str], ...], JudgedGroup] = {(): judged}

    def after(self, changes: Iterable[Change]) -> JudgedGroup:
        texts = tuple((change.setting.key, change.text) for change in changes)
        if texts not in self._built:
            self._built[texts] = self.judged.changed(dict(texts), self.judged.focus_on(self.element))
        return self._built[texts]

    def failing(self, changes: Iterable[Change], factor: float = 1.0) -> list[Limit] | None:
        """The limits that still fail after some changes; None if those remove the element or raise a doubt."""
        judged = self.after(changes)
        element = judged.group.elements.get(self.element.key)
        if element is None or len(judged.doubts) + len(judged.group.doubts) > self._doubt_count():
            return None
        return self.goal(judged, element, factor)

    def confirms(self, suggestion: Suggestion, margin: float) -> bool:
        """Whether what was found for another group passes in this one too."""
        with_margin = suggestion.with_margin
        return self.failing(suggestion.changes) == [] and (not with_margin or self.failing(with_margin, margin) == [])

    def _doubt_count(self) -> int:
        return len(self.judged.doubts) + len(self.judged.group.doubts)

    def own_settings(self, factor: float) -> tuple[Change, ...]:
        """Moves the edge that load crosses; then the next, where the other direction crosses another."""
        changes: dict[str, Change] = {}
        for _ in range(_MOST_EDGES):
            failing = self.failing(changes.values(), factor)
            if not failing:
                return () if failing is None else tuple(changes.values())
            change = self._moved_edge(changes, failing[0], factor)
            if change is None:
                break
            changes[change.setting.key] = change
        return ()

    def _moved_edge(self, changes: dict[str, Change], limit: Limit, factor: float) -> Change | None:
        judged = self.after(changes.values())
        element = judged.group.elements[self.element.key]
        parameter = crossed_parameter(judged, element, limit)
        if parameter is None or parameter.role not in _PURPOSES or not limit.required_a:
            return None

        def passes(magnitude: float) -> bool:
            tried = {**changes, parameter.setting.key: change_to(parameter, magnitude)}
            failing = self.failing(tried.values(), factor)
            return failing is not None and all(other.angle_deg != limit.angle_deg for other in failing)

        shortfall = entry_a(judged, element, limit) / (limit.required_a * factor) or 1.0
        guess = abs(parameter.value) * (1 / shortfall if parameter.role.safer_when_higher else shortfall)
        magnitude = least_drastic(parameter, passes, guess)
        return None if magnitude is None else change_to(parameter, magnitude)

    def _tunes_unset_area(self, remedy: Remedy) -> bool:
        """A load area that is off holds some default, which may cut far deeper into the zone than is needed."""
        areas = (shape for check in self.judged.checks for shape in shapes(check.region))
        is_area = bool(remedy.tuned) and remedy.tuned[0].role is Role.LOAD_LIMIT
        return is_area and not any(isinstance(shape, Sector) for shape in areas)

    def terms(self, remedy: Remedy) -> Hashable:
        """What a remedy starts from, without the lines on which that stands in this group."""
        present = () if self._tunes_unset_area(remedy) else tuple(one.value for one in remedy.tuned)
        return remedy.purpose, tuple((change.setting.key, change.text) for change in remedy.changes), present

    def remedy(self, remedy: Remedy, limit: Limit, factor: float) -> tuple[Change, ...]:
        tuned, guess, is_unset = remedy.tuned, None, self._tunes_unset_area(remedy)
        if tuned and tuned[0].role is Role.LOAD_LIMIT and limit.required_a:
            guess = limit.volts / (limit.required_a * factor) / tuned[0].to_primary
            if is_unset:
                tuned = tuple(one._replace(value=min(2 * guess, one.maximum + one.step)) for one in tuned)

        def changes_at(magnitude: float) -> tuple[Change, ...]:
            return (*(change_to(one, magnitude) for one in tuned if _is_safer(one, magnitude)), *remedy.changes)

        if not is_unset and self.failing(remedy.changes, factor) == []:
            return remedy.changes
        if not tuned:
            return ()
        least_safe = (min if tuned[0].role.safer_when_higher else max)(tuned, key=_magnitude)
        magnitude = least_drastic(least_safe, lambda value: self.failing(changes_at(value), factor) == [], guess)
        return () if magnitude is None else changes_at(magnitude)

    def _limit_a(self, changes: tuple[Change, ...]) -> float | None:
        judged = self.after(changes)
        limit = judged.trip_limits.get(self.element.key)
        if self.element.key not in self.judged.trips.by_element:
            limit = next(iter(judged.pickup_limits(judged.group.elements[self.element.key])), None)
        return limit.amperes if limit else None

    def suggestion(self, purpose: str, changes: tuple[Change, ...], with_margin: tuple[Change, ...]) -> Suggestion:
        region = self.after(changes).group.elements[self.element.key].region
        return Suggestion(
            purpose,
            changes,
            self._limit_a(changes),
            with_margin if with_margin != changes else (),
            region=region if region != self.element.region else None,
            margin_limit_a=self._limit_a(with_margin) if with_margin else None,
        )


def _magnitude(parameter: Parameter) -> float:
    return abs(parameter.value)


def _is_safer(parameter: Parameter, magnitude: float) -> bool:
    return magnitude > abs(parameter.value) if parameter.role.safer_when_higher else magnitude < abs(parameter.value)


def _settings_by_key(element: Element, remedies: Iterable[Remedy]) -> dict[str, Setting]:
    """The settings that a suggestion can change, as they stand in this element's group."""
    settings = [one.setting for one in element.parameters]
    for remedy in remedies:
        settings += (one.setting for one in remedy.tuned)
        settings += (one.setting for one in remedy.changes)
    return {setting.key: setting for setting in settings}


def _enters_off_angle(judged: JudgedGroup, element: Element, reverse: bool) -> bool:
    """A long forward zone also holds leading load in reverse, so a load area for one direction would not do."""
    requirement = judged.requirement(element.winding) if element.kind is ElementKind.DISTANCE else None
    demand = requirement.demand(element.kind, reverse) if requirement else None
    if demand is None:
        return False
    load_ohm, off_deg = judged.load.rays(element.winding)[0].volts / demand.amperes, judged.tolerances.off_angle_deg
    return any(reach_ohm(element.region, 180 * reverse + turn) >= load_ohm for turn in (-off_deg, off_deg))


def suggest(judged: JudgedGroup, element: Element, goal: Goal, closing_only: bool = False) -> tuple[Suggestion, ...]:
    """The element's own limiting value first, then each of the relay's other remedies that works."""
    trial = Trial(judged, element, goal)
    failing = goal(judged, element, 1.0)
    if not failing:
        return ()
    margin = 1 + judged.tolerances.thin_margin_pct / 100
    parameter = crossed_parameter(judged, element, failing[0])
    target = RemedyTarget(
        forward=any(not limit.reverse for limit in failing) or _enters_off_angle(judged, element, reverse=False),
        reverse=any(limit.reverse for limit in failing) or _enters_off_angle(judged, element, reverse=True),
        load_angle_deg=judged.yardstick.load_area_deg,
        sotf_voltage_pu=min(judged.tolerances.sotf_voltage_pu, judged.conditions.voltage_pu) if closing_only else None,
        kv=failing[0].kv,
    )
    remedies = judged.group.remedies(element, target)
    # The limiting value does not depend on how far past it the setting is, so groups that differ only there share it.
    others = tuple((one.to_primary, None if one is parameter else one.value) for one in element.parameters)
    demands = tuple((limit.angle_deg, limit.required_a) for limit in failing)
    signature = (goal, element.key, others, demands, tuple(map(trial.terms, remedies)))
    known = judged.yardstick.proven.get(signature)
    own = _settings_by_key(element, remedies)

    def here(changes: tuple[Change, ...]) -> tuple[Change, ...]:
        return tuple(change._replace(setting=own[change.setting.key]) for change in changes)

    fits = known and all(change.setting.key in own for one in known for change in (*one.changes, *one.with_margin))
    if known and fits and all(trial.confirms(one, margin) for one in known):
        return tuple(trial.suggestion(one.purpose, here(one.changes), here(one.with_margin)) for one in known)
    found = []
    if parameter and (changes := trial.own_settings(1.0)):
        found.append(trial.suggestion(_PURPOSES[parameter.role], changes, trial.own_settings(margin)))
    for remedy in remedies:
        if changes := trial.remedy(remedy, failing[0], 1.0):
            found.append(trial.suggestion(remedy.purpose, changes, trial.remedy(remedy, failing[0], margin)))
    judged.yardstick.proven[signature] = tuple(found)
    return tuple(found)
