"""Options 3 and 6: the voltage setting of a voltage-controlled overcurrent element."""

import math
from collections.abc import Iterator, Sequence

from relaylint.engine.search import change_to
from relaylint.model.figures import ElementResult, Label
from relaylint.model.remedies import Change
from relaylint.model.results import Finding, Suggestion, doubt_finding
from relaylint.model.ruleset import Margin, Severity
from relaylint.model.settings import Parameter
from relaylint.model.words import figure

from ...common.findings import finding_at
from ..controlled import Control, controls, under
from ..group import PlantGroup
from ..options import CONTROL_PU, TITLE, DeviceFunction, Place

NAME = "voltage-control"
SEVERITY = Severity.ERROR


def check(judged: PlantGroup) -> Iterator[Finding]:
    point = judged.yardstick.point
    if point is None or point.place is not Place.UNIT:
        return
    analysis, limit_kv = judged.with_controlled, CONTROL_PU * point.nominal_kv
    certain = {one.element.key: one for one in controls(analysis, judged.conditions._replace(certain=True))}
    for control in controls(analysis, judged.conditions):
        if control.element.key not in certain:
            possible = analysis.trips_under(under(judged.conditions, control.level_pu)).possible
            for doubt in dict.fromkeys(one.doubt for one in possible):
                yield doubt_finding(doubt, judged.case.relay.path, (judged.number,))
    for key, control in certain.items():
        setting, level_kv = control.level.setting, control.level.level_v / 1000
        message = (
            f"{control.element.label} is released below {figure(level_kv, 4)} kV; "
            f"its voltage setting must be under {figure(limit_kv, 4)} kV"
        )
        share = f"{100 * CONTROL_PU:g}% of the generator bus's {figure(point.nominal_kv, 4)} kV"
        yield finding_at(judged, NAME, SEVERITY, message, setting)._replace(
            element=key,
            margin=Margin(limit_kv, level_kv, "kV"),
            labels=(Label(setting, f"{figure(control.level_pu, 3)} pu"),) if setting else (),
            notes=(f"{TITLE} option {point.options[DeviceFunction.CONTROLLED]}: under {share}",),
            suggestions=tuple(_suggestions(judged, control)) if judged.case.advises(NAME) else (),
        )


def evidence(judged: PlantGroup, results: Sequence[ElementResult]) -> Iterator[ElementResult]:
    """The results, with each voltage-controlled element's level set against its option."""
    point = judged.yardstick.point
    if point is None or point.place is not Place.UNIT:
        yield from results
        return
    certain = judged.conditions._replace(certain=True)
    found = {one.element.key: one for one in controls(judged.with_controlled, certain, least_pu=0)}
    for result in results:
        if control := found.get(result.element.key):
            level = f"{figure(control.level.level_v / 1000)} kV, {'not ' * control.is_too_high}under"
            allowed = f"{CONTROL_PU:g} × {figure(point.nominal_kv)} = {figure(CONTROL_PU * point.nominal_kv)} kV"
            step = f"option {point.options[DeviceFunction.CONTROLLED]}: its voltage setting is {level} {allowed}"
            result = result._replace(steps=(*result.steps, step), violates=result.violates or control.is_too_high)
        yield result


def _parameter(control: Control) -> Parameter | None:
    """The level as a number that can be moved. One that the element does not list moves by its last written digit."""
    setting = control.level.setting
    listed = next((one for one in control.element.parameters if one.setting == setting), None)
    if listed or setting is None:
        return listed
    whole, _, decimals = setting.text.partition(".")
    return (
        Parameter(setting, float(setting.text), "", step=10.0 ** -len(decimals))
        if (whole + decimals).isdecimal()
        else None
    )


def _suggestions(judged: PlantGroup, control: Control) -> Iterator[Suggestion]:
    parameter = _parameter(control)
    if parameter is None:
        return

    def highest_under(level_pu: float) -> Change:
        steps = parameter.value * level_pu / control.level_pu / parameter.step
        return change_to(parameter, (math.ceil(steps * (1 - 2e-6)) - 1) * parameter.step)

    change = highest_under(CONTROL_PU)
    with_margin = highest_under(CONTROL_PU / (1 + judged.tolerances.thin_margin_pct / 100))
    after = judged.changed({change.setting.key: change.text})
    still = (one.element.key for one in controls(after.with_controlled, after.conditions))
    if control.element.key in after.group.elements and control.element.key not in still:
        yield Suggestion("highest voltage setting", (change,), None, (with_margin,) if with_margin != change else ())
