"""A generator's loss of excitation zones, and the conditions outside which its other functions cannot operate."""

from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import TRUE, And, Check, Expr, Fixed, Or, Pickup
from relaylint.model.regions import Disc, wedge
from relaylint.model.relay import Element, PathKind, TripPath
from relaylint.model.settings import Role, Setting

from ..kit import elements
from ..kit.values import Range
from .banks import SOURCES, Banks
from .functions import TIMER, VOLTAGE, UrFunction, UrFunctionModel
from .logic import Logic

EXCITATION_PREFIX = "LOSS_OF_EXCITATION_"
EXCITATION_TRIP = "LOSS OF EXCITATION"
_REVERSE_POWER_SPREAD_DEG = 15
_OHMS = Range("ohm secondary", 0.1, 300, 0.01, "ohm")
_ANGLE = Range("deg", 0, 359, 0.05)


def loss_of_excitation(function: UrFunction, banks: Banks) -> UrFunctionModel:
    zones = []
    trips = []
    settings: list[Setting] = []
    for stage in (1, 2):
        zone = _excitation_zone(function, banks, stage)
        delay = function.number(f"PICKUP_DELAY_{stage}", TIMER)
        zones.append(zone)
        trips.append(elements.timed(Pickup(zone.key), delay.value))
        settings += (delay.setting, function.setting(f"UV_SUPERVISION_ENABLE_{stage}"))
    path = TripPath(EXCITATION_TRIP, PathKind.TRIP, Or(tuple(trips)), function.setting("FUNCTION"))
    return UrFunctionModel(tuple(zones), path, tuple(settings))


def _excitation_zone(function: UrFunction, banks: Banks, stage: int) -> Element:
    """A circle with its centre on the negative reactance axis."""
    centre = function.number(f"CENTER_{stage}", _OHMS, to_primary=banks.ohm_factor)
    radius = function.number(f"RADIUS_{stage}", _OHMS, Role.REACH, banks.ohm_factor)
    parameters = [radius, centre]
    supervision: Expr = TRUE
    if function.is_on(f"UV_SUPERVISION_ENABLE_{stage}"):
        level = function.number("UV_SUPERVISION", VOLTAGE, to_primary=banks.sequence_base_v)
        parameters.append(level)
        supervision = elements.undervoltage(level)
    return elements.zone(
        key=f"LOSS EXCIT STG{stage}",
        label=f"loss of excitation stage {stage}",
        region=Disc(-1j * centre.primary, radius.primary, radius.setting),
        parameters=parameters,
        reach=None,
        supervision=supervision,
    )


def _measures_the_load(logic: Logic, function: UrFunction) -> bool:
    source = function.choice("SIGNAL_SOURCE", SOURCES)
    return all(logic.setup.same_input(source, other) for other in logic.sources.values())


def power_faces_load(logic: Logic, instance: int) -> Expr:
    """More load can operate directional power only within 90 degrees of its characteristic angle."""
    function = logic.settings.sibling("SENSITIVE_DIRECTIONAL_POWER_X_", instance)
    angles = [function.number(ending, _ANGLE) for ending in ("RCA", "CALIBRATION")]
    logic.built.settings += (angle.setting for angle in angles)
    axis_deg = sum(angle.value for angle in angles)
    if logic.settings.export.is_for_generators and abs(axis_deg - 180) <= _REVERSE_POWER_SPREAD_DEG:
        return Fixed(False, Exclusion(ExclusionKind.NOT_LOAD_RESPONSIVE, "it responds to a generator that motors"))
    if not _measures_the_load(logic, function):
        return TRUE
    return Check(wedge(axis_deg - 90, axis_deg + 90))


def energization_armed(logic: Logic, instance: int) -> Expr:
    """Accidental energization is armed by undervoltage together with its offline operand, or by either alone."""
    function = logic.settings.sibling("ACCIDENTAL_ENERGIZATION_", instance)
    source = function.choice("SIGNAL_SOURCE", SOURCES)
    voltage_is_low: Expr = TRUE
    if all(logic.setup.same_input(source, other, "PHASE_VT") for other in logic.sources.values()):
        # Of the two voltages that one per unit may mean, the higher arms it sooner.
        level = function.number("UV_PICKUP", VOLTAGE, to_primary=logic.setup.banks(source).sequence_base_v)
        voltage_is_low = logic.measured(source, elements.undervoltage(level))
    logic.built.settings.append(function.setting("ARMING_MODE"))
    conditions = (voltage_is_low, logic.input(function, "OFFLINE"))
    needs_both = function.choice("ARMING_MODE", ("UV and Offline", "UV or Offline")) == "UV and Offline"
    return And(conditions) if needs_both else Or(conditions)
