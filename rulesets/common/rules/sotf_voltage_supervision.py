"""A voltage check that keeps switch-on-to-fault off load is set too close to the test voltage."""

from collections.abc import Iterator

from relaylint.model.regions import VoltageAbove, shapes
from relaylint.model.results import Finding
from relaylint.model.ruleset import Severity
from relaylint.model.words import amperes

from ...registry import severity_of
from ..findings import finding_at
from ..judged import JudgedGroup
from ..violations import exposed_by

NAME = "sotf-voltage-supervision"
SEVERITY = severity_of(NAME)


def check(judged: JudgedGroup) -> Iterator[Finding]:
    reported_keys = set()
    for level_pu, level in _levels_near_test_voltage(judged):
        # An element relies on the level if it fails, on closing only, once the voltage sags just under it.
        trips_in_sag = judged.trips_under(judged.load.conditions._replace(check_pu=level_pu * (1 - 1e-6)))
        for element, limit in exposed_by(judged, trips_in_sag):
            in_service_limits = judged.limits(trips_in_sag.in_service(element))
            fails_in_service = bool(in_service_limits) and in_service_limits[0].falls_short()
            if fails_in_service or element.key in reported_keys:
                continue
            reported_keys.add(element.key)
            message = (
                f"{element.label} trips on closing onto {amperes(limit.amperes)} unless the voltage reaches "
                f"{level_pu:.3g} pu; new schemes should hold at {judged.tolerances.sotf_voltage_pu:g} pu"
            )
            finding = finding_at(judged, NAME, _severity(judged, level_pu), message, level.setting)
            yield finding._replace(element=element.key)


def _levels_near_test_voltage(judged: JudgedGroup) -> list[tuple[float, VoltageAbove]]:
    """The voltage checks set above the advised level and up to the test voltage, with their pu, highest first."""
    advised_pu, test_pu = judged.tolerances.sotf_voltage_pu, judged.conditions.voltage_pu
    levels = []
    for supervision in judged.worst.outcome.checks:
        for shape in shapes(supervision.region):
            if type(shape) is not VoltageAbove:
                continue
            level_pu = shape.level_v / 1000 / judged.load.kv(supervision.winding)
            if advised_pu + 1e-6 < level_pu < test_pu + 1e-6:
                levels.append((level_pu, shape))
    return sorted(levels, key=lambda level: level[0], reverse=True)


def _severity(judged: JudgedGroup, level_pu: float) -> Severity:
    """An existing scheme with some room under the test voltage gets only a note."""
    is_at_test_voltage = level_pu > judged.conditions.voltage_pu - 1e-6
    return Severity.WARNING if judged.facility.sotf_new or is_at_test_voltage else SEVERITY
