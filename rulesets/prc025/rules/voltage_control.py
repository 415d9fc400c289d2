"""Options 3 and 6: the voltage setting of a voltage-controlled overcurrent element."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from relaylint.advice.search import Trial
from relaylint.advice.steps import change_to
from relaylint.model.figures import ElementResult, Label
from relaylint.model.remedies import Change, RemedyKind
from relaylint.model.results import Advice, Finding, Suggestion
from relaylint.model.ruleset import Margin
from relaylint.model.settings import Parameter
from relaylint.model.words import figure

from ...common.findings import finding_at
from ...registry import severity_of
from ..columns import TITLE
from ..controlled import Control, controls, under
from ..group import PlantGroup
from ..options import CONTROL_PU, DeviceFunction, OptionPoint, Place

NAME = "voltage-control"
SEVERITY = severity_of(NAME)


def check(judged: PlantGroup) -> Iterator[Finding]:
    point = judged.yardstick.point
    if point is None or point.place is not Place.UNIT:
        return
    analysis = judged.with_controlled
    certain = {control.element.key: control for control in controls(analysis, judged.conditions._replace(certain=True))}
    for control in controls(analysis, judged.conditions):
        if control.element.key not in certain:
            possible = analysis.trips_under(under(judged.conditions, control.level_pu)).possible
            yield from map(judged.undetermined, dict.fromkeys(trip.doubt for trip in possible))
    for control in certain.values():
        finding = _too_high(judged, control, point)
        judged.case.request_advice(finding, partial(_advice, judged, control))
        yield finding


def _too_high(judged: PlantGroup, control: Control, point: OptionPoint) -> Finding:
    setting = control.level.setting
    level_kv = control.level.level_v / 1000
    limit_kv = CONTROL_PU * point.nominal_kv
    message = (
        f"{control.element.label} is released below {figure(level_kv, 4)} kV; "
        f"its voltage setting must be under {figure(limit_kv, 4)} kV"
    )
    share = f"{100 * CONTROL_PU:g}% of the generator bus's {figure(point.nominal_kv, 4)} kV"
    return finding_at(judged, NAME, SEVERITY, message, setting)._replace(
        element=control.element.key,
        margin=Margin(limit_kv, level_kv, "kV"),
        labels=(Label(setting, f"{figure(control.level_pu, 3)} pu"),) if setting else (),
        notes=(f"{TITLE} option {point.options[DeviceFunction.CONTROLLED]}: under {share}",),
    )


def evidence(judged: PlantGroup, results: Sequence[ElementResult]) -> Iterator[ElementResult]:
    """The results, with each voltage-controlled element's level set against its option."""
    point = judged.yardstick.point
    if point is None or point.place is not Place.UNIT:
        yield from results
        return
    certain = judged.conditions._replace(certain=True)
    found = {level.element.key: level for level in controls(judged.with_controlled, certain, least_pu=0)}
    for result in results:
        if control := found.get(result.element.key):
            side = "not under" if control.is_too_high else "under"
            level = f"{figure(control.level.level_v / 1000)} kV, {side}"
            allowed = f"{CONTROL_PU:g} × {figure(point.nominal_kv)} = {figure(CONTROL_PU * point.nominal_kv)} kV"
            step = f"option {point.options[DeviceFunction.CONTROLLED]}: its voltage setting is {level} {allowed}"
            result = result._replace(steps=(*result.steps, step), violates=result.violates or control.is_too_high)
        yield result


def _parameter(control: Control) -> Parameter | None:
    """The level as a number that can be moved. One that the element does not list moves by its last written digit."""
    setting = control.level.setting
    if setting is None:
        return None
    for parameter in control.element.parameters:
        if parameter.setting == setting:
            return parameter
    whole, _, decimals = setting.text.partition(".")
    if not (whole + decimals).isdecimal():
        return None
    return Parameter(setting, float(setting.text), "", step=10.0 ** -len(decimals))


def _advice(judged: PlantGroup, control: Control) -> Advice:
    """The level is in proportion to its setting, so the highest value needs no search. A trial confirms it."""
    parameter = _parameter(control)
    if parameter is None:
        return Advice()

    def highest_under(level_pu: float) -> tuple[Change, ...]:
        steps = parameter.value * level_pu / control.level_pu / parameter.step
        return (change_to(parameter, (math.ceil(steps * (1 - 2e-6)) - 1) * parameter.step),)

    def is_cleared(changed: PlantGroup) -> bool:
        too_high = controls(changed.with_controlled, changed.conditions)
        return all(other.element.key != control.element.key for other in too_high)

    changes = highest_under(CONTROL_PU)
    if not Trial(judged, control.element).passes(changes, is_cleared):
        return Advice()
    with_margin = highest_under(CONTROL_PU / (1 + judged.tolerances.thin_margin_pct / 100))
    suggestion = Suggestion(
        kind=RemedyKind.VOLTAGE_CHECK,
        changes=changes,
        limit_a=None,
        with_margin=() if with_margin == changes else with_margin,
        own_words="highest voltage setting",
    )
    return Advice((suggestion,))
