"""How much of its line a distance zone protects, and which zones serve what."""

from relaylint.engine.geometry import reach_ohm
from relaylint.engine.wiring import reached
from relaylint.model.logic import Pickup
from relaylint.model.regions import Region, phase_deg
from relaylint.model.relay import Element, ElementKind, Group, PathKind

from .judged import JudgedGroup

# A reach that was rounded to the relay's step still counts as the percentage that it was set for.
STEP_TOLERANCE = 0.002


def protected_ohm(judged: JudgedGroup) -> complex | None:
    """The impedance that an overreaching zone must cover: the table's, else the relay's own setting."""
    facility = judged.facility
    return facility.apparent_ohm or facility.line_ohm or judged.group.line_ohm


def own_line_ohm(judged: JudgedGroup) -> complex | None:
    """The line itself, without the infeed of a third terminal."""
    return judged.facility.line_ohm or judged.group.line_ohm or judged.facility.apparent_ohm


def nearest_bus_ohm(judged: JudgedGroup, line_ohm: complex) -> complex:
    """The impedance to the nearest remote terminal, at the line's angle."""
    return line_ohm * (judged.facility.nearest_z_ohm or abs(line_ohm)) / abs(line_ohm)


def ends_at_a_bus(judged: JudgedGroup) -> bool:
    """False for a transformer, and for a line that ends in one, into which its zones are meant to reach."""
    if judged.facility.transformer or judged.facility.type == "generator":
        return False
    requirement = judged.requirement(next(iter(judged.group.windings), ""))
    return not (requirement and requirement.protects_transformer)


def coverage(region: Region, line_ohm: complex) -> float:
    """A region's reach at the line's angle, as a share of the line."""
    return reach_ohm(region, phase_deg(line_ohm)) / abs(line_ohm)


def unaided_coverage(zone: Element, line_ohm: complex) -> float:
    """A zone's coverage without the reach that it has only while a pilot signal or a recloser extends it."""
    share = zone.reach.unextended if zone.reach else 1.0
    return share * coverage(zone.region, line_ohm) if share else 0.0


def wanted_coverage(judged: JudgedGroup) -> float:
    return judged.tolerances.coverage_factor * (1 - STEP_TOLERANCE)


def is_reverse(zone: Element) -> bool:
    return bool(zone.reach and zone.reach.reverse)


def tripping_zones(judged: JudgedGroup, on_closing_too: bool = False) -> list[Element]:
    """Distance zones that can trip for a fault, those too narrow for load at the test angles among them."""
    worst = judged.worst
    zones = []
    for key, element in judged.group.elements.items():
        if element.kind is ElementKind.DISTANCE and key in worst.outcome.elements and key not in judged.left_out:
            trips = worst.of(element) if on_closing_too else worst.in_service(element)
            if trips or key in worst.pilot_only or not judged.entry_limits(element):
                zones.append(element)
    return zones


def zones_on(group: Group, *kinds: PathKind) -> list[Element]:
    """The distance zones that paths of some kinds read."""
    read = reached(group, [path.expr for path in group.paths if path.kind in kinds], into_elements=False)
    keys = dict.fromkeys(expr.element for expr in read if isinstance(expr, Pickup))
    return [group.elements[key] for key in keys if group.elements[key].kind is ElementKind.DISTANCE]
