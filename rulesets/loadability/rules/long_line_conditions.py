"""A zone does not meet the reach or angle condition of the long-line criterion."""

import math
from collections.abc import Iterator

from relaylint.engine.search import change_to, least_drastic
from relaylint.model.figures import Label
from relaylint.model.regions import phase_deg
from relaylint.model.relay import Element
from relaylint.model.remedies import Change
from relaylint.model.results import Finding, Suggestion, WaiverTerms
from relaylint.model.ruleset import Margin, Severity
from relaylint.model.settings import Role
from relaylint.model.words import amperes, figure

from ...common.advice import with_lost_coverage
from ...common.findings import finding_at
from ..group import LoadabilityGroup
from ..long_lines import (
    full_reach_capability_a,
    least_angle_deg,
    long_line_ohm,
    longest_span,
    reaches_too_far,
    unmet_conditions,
)

NAME = "long-line-conditions"
SEVERITY = Severity.ERROR


def check(judged: LoadabilityGroup) -> Iterator[Finding]:
    line_ohm = long_line_ohm(judged)
    reported = set()
    for zone, condition in unmet_conditions(judged):
        assert line_ohm
        if zone is None:
            finding = _no_zone(judged)
        elif condition == "reach":
            finding = _too_far(judged, zone, line_ohm)
        elif condition == "angle":
            finding = _too_flat(judged, zone)
        elif condition == "rating":
            finding = _overrated(judged, zone, line_ohm)
        else:
            message = f"{zone.label} is no mho zone, and the long-line exception is for those only"
            setting = zone.parameters[0].setting if zone.parameters else None
            finding = finding_at(judged, NAME, SEVERITY, message, setting)._replace(element=zone.key)
        # Zones that share one angle setting need one change.
        if finding.element not in reported:
            reported.add(finding.element)
            requirement = judged.requirement(zone.winding if zone else next(iter(judged.group.windings), ""))
            yield finding._replace(notes=(requirement.citation,) if requirement else ())


def _no_zone(judged: LoadabilityGroup) -> Finding:
    message = "no phase distance zone trips, and the long-line rule is only for a relay whose zones limit the load"
    return finding_at(judged, NAME, SEVERITY, message, None)._replace(
        element="zones",
        waiver_terms=WaiverTerms("no zone"),
        advice=("give this relay's row another criterion or exception",),
    )


def _too_far(judged: LoadabilityGroup, zone: Element, line_ohm: complex) -> Finding:
    (covered, reverse), allowed = longest_span(zone, line_ohm), judged.thresholds.long_line_reach_factor
    measure = "the apparent impedance" if line_ohm == judged.facility.apparent_ohm else "the line"
    extent = f"{100 * covered:.1f}% of {measure}" if covered < math.inf else f"without end along {measure}"
    message = f"{zone.label} reaches {extent}{' in reverse' * reverse}; a long line's may reach {100 * allowed:g}%"
    reach = next((parameter for parameter in zone.parameters if parameter.role is Role.REACH), None)
    finding = finding_at(judged, NAME, SEVERITY, message, reach.setting if reach else None)
    finding = finding._replace(element=zone.key, waiver_terms=WaiverTerms(f"{100 * covered:.1f}% of the line"))
    # The reach setting does not move the edge that an offset puts on the other side of the relay.
    is_movable = covered < math.inf and reverse == bool(zone.reach and zone.reach.reverse)
    if reach is None or not is_movable or not judged.case.advises(NAME):
        return finding

    def changed(magnitude: float) -> LoadabilityGroup:
        return judged.changed({reach.setting.key: change_to(reach, magnitude).text})

    def passes(magnitude: float) -> bool:
        shorter = changed(magnitude).group.elements.get(zone.key)
        return shorter is not None and not reaches_too_far(judged, shorter, line_ohm)

    along = f"{figure(covered * abs(line_ohm), 4)} ohm along {measure}'s {figure(abs(line_ohm), 4)} ohm"
    finding = finding._replace(labels=(Label(reach.setting, f"{along} at {phase_deg(line_ohm):.1f} deg"),))
    magnitude = least_drastic(reach, passes, abs(reach.value) * allowed / covered)
    if magnitude is None:
        return finding
    after = changed(magnitude)
    shorter, limit = after.group.elements[zone.key], after.trip_limits.get(zone.key)
    suggestion = Suggestion(
        "greatest reach",
        (change_to(reach, magnitude),),
        limit.amperes if limit else None,
        region=shorter.region,
    )
    return finding._replace(suggestions=(with_lost_coverage(judged, zone, suggestion),))


def _too_flat(judged: LoadabilityGroup, zone: Element) -> Finding:
    assert zone.reach
    angle_deg, needed_deg, setting = zone.reach.angle_deg, least_angle_deg(judged), zone.reach.angle_setting
    message = f"the torque angle is {angle_deg:g} deg; a long line's zones need {needed_deg:g} deg"
    finding = finding_at(judged, NAME, SEVERITY, message, setting)._replace(
        element=setting.key if setting else f"{zone.key} angle",
        waiver_terms=WaiverTerms(f"{angle_deg:g} deg"),
        advice=("if the maker allows no higher angle, give its limit in the table's `max_mta_deg`",),
    )
    if setting is None or not judged.case.advises(NAME):
        return finding
    after = judged.changed({setting.key: f"{needed_deg:g}"})
    if zone.key not in after.group.elements or any(
        unmet == "angle" and one and one.key == zone.key for one, unmet in unmet_conditions(after)
    ):
        return finding
    limit = after.trip_limits.get(zone.key)
    change = Change(setting, f"{needed_deg:g}", "deg")
    return finding._replace(suggestions=(Suggestion("torque angle", (change,), limit.amperes if limit else None),))


def _overrated(judged: LoadabilityGroup, zone: Element, line_ohm: complex) -> Finding:
    requirement, facility = judged.requirement(zone.winding), judged.facility
    assert requirement
    rating_a, capability_a = requirement.forward.basis_a, full_reach_capability_a(judged, zone, line_ohm)
    message = (
        f"the 15-minute rating, {amperes(rating_a)}, is above the {amperes(capability_a)} that the exception allows"
    )
    return finding_at(judged, NAME, SEVERITY, message, None)._replace(
        path=facility.table, line=facility.row, element="rating", margin=Margin(capability_a, rating_a)
    )
