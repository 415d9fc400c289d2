"""Leaves a relay undetermined where it is set for another voltage than the table's, and the verdict depends on that."""

from collections.abc import Callable, Sequence

from relaylint.model.facility import Facility
from relaylint.model.questions import CIRCUIT_MARK, RELAY_MARK, Choice, Question, value_question
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Element, ElementKind, Group, Winding, winding_kv_column
from relaylint.model.results import Assessment, Finding, FindingKind
from relaylint.model.ruleset import Scope
from relaylint.model.settings import Cause, Setting
from relaylint.model.standard import Case
from relaylint.model.winding_voltages import at_voltages, winding_kv_question
from relaylint.model.words import figure

from .rules.ratio_mismatch import is_same_ratio
from .rules.voltage_mismatch import NAME, SEVERITY
from .winding_sides import likelier_voltages

_LOWEST_POSSIBLE_V, _HIGHEST_POSSIBLE_V = 50, 250
_USUAL_SECONDARY_V = 115
_LOWEST_USUAL_SECONDARY_V = 90

Assess = Callable[[Case], Assessment]


class _Mismatch(NamedTuple):
    kv: float
    """The voltage that the PT is made for."""
    pt_ratio: float
    setting: Setting | None
    impossible_v: float | None
    """The PT's secondary volts at the table's voltage, if they are too high or too low for any distance relay."""


def with_voltage_doubt(case: Case, assess: Assess) -> Assessment:
    """A standard's assessment. If the PT is for another voltage, the relay is tried at that one too.

    Say the row has 138 kV by mistake, and the relay passes there. Its PT is for 230 kV, where it fails. The verdict
    then rests on which of the two is right, so it is `undetermined`.
    """
    result = assess(case)
    for mismatch, groups in _mismatches(case, result):
        trial = assess(_at_voltage(case, mismatch.kv))
        if message := _why_in_doubt(mismatch, result, trial, case.facility.side_kv or 0.0):
            return _in_doubt(result, mismatch, _doubt_finding(mismatch, message, groups, case.facility))
    if case.facility.transformer and not result.applies:
        return _with_scope_doubt(case, result, assess)
    if case.facility.transformer and not case.facility.in_plant and not _fails(result):
        return _with_winding_doubt(case, result, assess)
    return result


def _fails(assessment: Assessment) -> bool:
    return assessment.applies and any(finding.is_violation for finding in assessment.findings)


def _needs_a_rating(assessment: Assessment) -> bool:
    return assessment.applies and any(finding.rule == Cause.MISSING_DATA for finding in assessment.findings)


def _why_in_doubt(mismatch: _Mismatch, result: Assessment, trial: Assessment, table_kv: float) -> str:
    """Why it matters which voltage is right, or empty if it does not. `trial` is the assessment at the PT's voltage."""
    disagreement = f"the table gives {table_kv:.4g} kV, but the PT is for {mismatch.kv:.4g} kV"
    if _fails(trial) and not _fails(result):
        return f"{disagreement}, at which the relay {'fails' if result.applies else 'is in scope and fails'}"
    if mismatch.impossible_v and (result.applies or trial.applies):
        volts = f"{figure(mismatch.impossible_v, 3)} V between phases"
        return f"a PT ratio of {figure(mismatch.pt_ratio)}:1 gives the relay {volts} at the table's {table_kv:.4g} kV"
    if _needs_a_rating(trial) and not result.applies:
        return f"{disagreement}, at which the relay is in scope and needs a rating"
    return ""


def _doubt_finding(mismatch: _Mismatch, message: str, groups: Sequence[int], row: Facility) -> Finding:
    setting = mismatch.setting
    advice = "correct the row's `kv`, `low_kv` or `side`, or the PT ratio"
    advice += f"; if both are right, write {mismatch.pt_ratio:g} in `pt_ratio`" if setting else " in `pt_ratio`"
    return Finding(
        NAME,
        SEVERITY,
        message,
        path=setting.path if setting else row.table,
        line=setting.line if setting else row.row,
        groups=tuple(groups),
        setting=setting,
        advice=(advice,),
        kind=FindingKind.UNDETERMINED,
        questions=(_voltage_question(mismatch, row),),
    )


def _voltage_question(mismatch: _Mismatch, row: Facility) -> Question:
    """Asks for the voltage. Only once the user has confirmed that, and the side, is the PT ratio asked for.

    In the other order, a true PT ratio would confirm a mistyped voltage.
    """
    question = value_question(
        "pt_ratio",
        text=f"You have confirmed the voltage. What is the ratio of the PT that feeds {RELAY_MARK}?",
        suggested=f"{mismatch.pt_ratio:g}" if mismatch.setting else None,
    )
    if row.transformer:
        sides = (Choice("high", "The high side"), Choice("low", "The low side"))
        text = f"On which side of {CIRCUIT_MARK} is the PT of {RELAY_MARK}?"
        question = value_question("side", text=text, choices=sides)._replace(if_confirmed=question)
    column = row.side_kv_columns[0]
    suggested = None if row.on_generator_bus or row.transformer else f"{mismatch.kv:.3g}"
    return value_question(column, suggested=suggested)._replace(if_confirmed=question)


def _in_doubt(result: Assessment, mismatch: _Mismatch, doubt: Finding) -> Assessment:
    others = [finding for finding in result.findings if finding.rule != NAME]
    # Limits at a voltage that cannot be the relay's prove nothing.
    if not _fails(result) and (mismatch.impossible_v or not result.applies):
        others = [finding for finding in others if not (finding.margin or finding.is_violation)]
    scope = result.scope if result.applies else Scope(True, f"its PT is for {mismatch.kv:.4g} kV")
    return result._replace(scope=scope, findings=(doubt, *others), may_trip_lower=True)


def _with_winding_doubt(case: Case, result: Assessment, assess: Assess) -> Assessment:
    """A winding that is set for too high a voltage seems to carry too few amperes, so it is tried at the table's."""
    likelier = {number: likelier_voltages(group, case.facility) for number, group in case.groups.items()}
    if not any(likelier.values()):
        return result
    groups = {number: at_voltages(group, likelier[number]) for number, group in case.groups.items()}
    trial = assess(case.as_trial()._replace(groups=groups, recent=None))
    if not (_fails(trial) or _count_doubts(trial) > _count_doubts(result)):
        return result
    numbers_by_doubt: dict[tuple[str, float], list[int]] = {}
    for number, kv_by_winding in likelier.items():
        for name, kv in kv_by_winding.items():
            numbers_by_doubt.setdefault((name, kv), []).append(number)
    doubts = [_winding_finding(case, name, kv, numbers) for (name, kv), numbers in numbers_by_doubt.items()]
    others = [finding for finding in result.findings if finding.rule != NAME]
    return result._replace(findings=(*doubts, *others), may_trip_lower=True)


def _count_doubts(assessment: Assessment) -> int:
    return sum(finding.undetermined for finding in assessment.findings)


def _winding_finding(case: Case, name: str, table_kv: float, groups: Sequence[int]) -> Finding:
    row, own_kv = case.facility, case.groups[groups[0]].windings[name].kv
    assert own_kv
    side_column = "kv" if table_kv == row.kv else "low_kv"
    return Finding(
        NAME,
        SEVERITY,
        f"winding {name} is set for {own_kv.primary:g} kV; at the table's {table_kv:g} kV the relay does not pass",
        path=own_kv.setting.path,
        line=own_kv.setting.line,
        groups=tuple(groups),
        setting=own_kv.setting,
        advice=(f"give the winding's true voltage in `{winding_kv_column(name)}`, or correct `{side_column}`",),
        kind=FindingKind.UNDETERMINED,
        questions=(winding_kv_question(name, table_kv)._replace(if_confirmed=value_question(side_column)),),
    )


def _with_scope_doubt(case: Case, result: Assessment, assess: Assess) -> Assessment:
    """A transformer that is out of scope by the table's voltages is tried at the two highest of its windings."""
    warning = next((finding for finding in result.findings if finding.rule == NAME), None)
    voltages: set[float] = set()
    for group in case.groups.values():
        voltages.update(winding.kv.primary for winding in group.windings.values() if winding.kv)
    if warning is None or len(voltages) < 2:
        return result
    high_kv, low_kv = sorted(voltages, reverse=True)[:2]
    row = case.facility.with_value("kv", high_kv, case.facility.place_of("kv"))
    trial = assess(_with_row(case, row.with_value("low_kv", low_kv, row.place_of("low_kv"))))
    if not (_fails(trial) or _needs_a_rating(trial)):
        return result
    reason = f"its windings are set for {high_kv:g} and {low_kv:g} kV"
    high_side = value_question("kv", suggested=f"{high_kv:g}")
    doubt = warning._replace(
        notes=(f"{reason}, at which it is in scope and does not pass",),
        kind=FindingKind.UNDETERMINED,
        questions=(value_question("low_kv", suggested=f"{low_kv:g}")._replace(if_confirmed=high_side),),
    )
    others = [finding for finding in result.findings if finding.rule != NAME and not finding.is_violation]
    return result._replace(scope=Scope(True, reason), findings=(doubt, *others), may_trip_lower=True)


def _mismatches(case: Case, result: Assessment) -> list[tuple[_Mismatch, list[int]]]:
    """Each different mismatch, with the groups that have it."""
    if not case.facility.side_kv:
        return []
    warned: set[int] = set()
    for finding in result.findings:
        if finding.rule == NAME:
            warned.update(finding.groups)
    found: dict[tuple[float, float], tuple[_Mismatch, list[int]]] = {}
    for number, group in case.groups.items():
        for winding in group.windings.values():
            zone = _first_zone(group, winding)
            if mismatch := _of_winding(winding, zone, case.facility, number in warned, result.applies):
                _, numbers = found.setdefault((mismatch.kv, mismatch.pt_ratio), (mismatch, []))
                numbers.append(number)
    return list(found.values())


def _first_zone(group: Group, winding: Winding) -> Element | None:
    for element in group.elements.values():
        if element.kind is not ElementKind.OVERCURRENT and element.winding == winding.name:
            return element
    return None


def _unconfirmed_ratio(winding: Winding, zone: Element | None, row: Facility) -> float | None:
    """The PT ratio that the winding's limits rest on, unless the relay and the row agree on it."""
    if winding.pt:
        is_confirmed = row.pt_ratio and is_same_ratio(winding.pt, row.pt_ratio)
        return None if is_confirmed else winding.pt.value
    if row.pt_ratio and zone and any(parameter.to_primary != 1 for parameter in zone.parameters):
        return row.pt_ratio.value
    return None


def _of_winding(
    winding: Winding, zone: Element | None, row: Facility, is_warned: bool, is_in_scope: bool
) -> _Mismatch | None:
    ratio = _unconfirmed_ratio(winding, zone, row)
    if not ratio:
        return None
    table_kv = row.side_kv or 0.0
    secondary_v = 1000 * (winding.kv.primary if winding.kv else table_kv) / ratio
    is_impossible = zone is not None and not _LOWEST_POSSIBLE_V <= secondary_v <= _HIGHEST_POSSIBLE_V
    if winding.kv:
        pt_kv, disagrees = table_kv, False
    elif winding.pt_nominal_kv:
        pt_kv, disagrees = winding.pt_nominal_kv, is_warned
    else:
        # The export gives no nominal volts, so only a voltage that takes the relay out of scope is doubted.
        pt_kv = ratio * _USUAL_SECONDARY_V / 1000
        disagrees = not is_in_scope and secondary_v < _LOWEST_USUAL_SECONDARY_V
    if not (disagrees or is_impossible):
        return None
    setting = winding.pt.setting if winding.pt else None
    return _Mismatch(pt_kv, ratio, setting, secondary_v if is_impossible else None)


def _at_voltage(case: Case, side_kv: float) -> Case:
    """The case with another voltage at the relay."""
    row = case.facility
    column = row.side_kv_columns[0]
    kv = getattr(row, column) * side_kv / (row.side_kv or side_kv)
    return _with_row(case, row.with_value(column, kv, row.place_of(column)))


def _with_row(case: Case, row: Facility) -> Case:
    """A trial of the case with another row. Nothing that was worked out for the real row is used again."""
    trial = case.as_trial()
    trial = trial._replace(
        blank=case.blank._replace(facility=row),
        facility=row,
        adjustments=trial.adjustments._replace(kv=row.side_kv),
        recent=None,
    )
    return trial._replace(groups={number: trial.built(number) for number in case.groups})
