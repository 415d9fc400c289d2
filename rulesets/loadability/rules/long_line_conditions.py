"""A zone does not meet the reach or angle condition of the long-line criterion."""

import math
from collections.abc import Iterator
from functools import partial

from relaylint.model.figures import Label
from relaylint.model.regions import phase_deg
from relaylint.model.relay import Element
from relaylint.model.remedies import Change, RemedyKind
from relaylint.model.results import Advice, Finding, WaiverTerms
from relaylint.model.ruleset import Margin
from relaylint.model.settings import Parameter, Role, Setting
from relaylint.model.words import amperes, figure

from ...common.advice import with_lost_coverage
from ...common.findings import finding_at, finding_on
from ...registry import severity_of
from ..group import LoadabilityGroup
from ..long_lines import (
    Unmet,
    full_reach_capability_a,
    least_angle_deg,
    long_line_ohm,
    longest_span,
    reaches_too_far,
    unmet_conditions,
)

NAME = "long-line-conditions"
SEVERITY = severity_of(NAME)


def check(judged: LoadabilityGroup) -> Iterator[Finding]:
    line_ohm = long_line_ohm(judged)
    if not line_ohm:
        return
    reported = set()
    for unmet in unmet_conditions(judged):
        finding = _finding(judged, unmet, line_ohm)
        # Zones that share one angle setting need one change.
        if finding.element in reported:
            continue
        reported.add(finding.element)
        winding = unmet.zone.winding if unmet.zone else next(iter(judged.group.windings), "")
        requirement = judged.requirement(winding)
        yield finding._replace(notes=(requirement.citation,) if requirement else ())


def _finding(judged: LoadabilityGroup, unmet: Unmet, line_ohm: complex) -> Finding:
    zone, condition = unmet
    if zone is None:
        return _no_zone(judged)
    if condition == "reach":
        return _too_far(judged, zone, line_ohm)
    if condition == "angle":
        return _too_flat(judged, zone)
    if condition == "rating":
        return _overrated(judged, zone, line_ohm)
    message = f"{zone.label} is no mho zone, and the long-line exception is for those only"
    return finding_on(judged, NAME, SEVERITY, message, zone)


def _no_zone(judged: LoadabilityGroup) -> Finding:
    message = "no phase distance zone trips, and the long-line rule is only for a relay whose zones limit the load"
    return finding_at(judged, NAME, SEVERITY, message, None)._replace(
        element="zones",
        waiver_terms=WaiverTerms("no zone"),
        advice=("give this relay's row another criterion or exception",),
    )


def _too_far(judged: LoadabilityGroup, zone: Element, line_ohm: complex) -> Finding:
    covered, reverse = longest_span(zone, line_ohm)
    allowed = judged.thresholds.long_line_reach_factor
    measure = "the apparent impedance" if line_ohm == judged.facility.apparent_ohm else "the line"
    extent = f"{100 * covered:.1f}% of {measure}" if covered < math.inf else f"without end along {measure}"
    if reverse:
        extent += " in reverse"
    message = f"{zone.label} reaches {extent}; a long line's may reach {100 * allowed:g}%"
    reach = next((parameter for parameter in zone.parameters if parameter.role is Role.REACH), None)
    finding = finding_at(judged, NAME, SEVERITY, message, reach.setting if reach else None)
    finding = finding._replace(element=zone.key, waiver_terms=WaiverTerms(f"{100 * covered:.1f}% of the line"))
    # The reach setting does not move the edge that an offset puts on the other side of the relay.
    is_movable = covered < math.inf and reverse == bool(zone.reach and zone.reach.reverse)
    if reach is None or not is_movable:
        return finding
    judged.case.request_advice(finding, partial(_shorter_reach, judged, zone, reach, line_ohm))
    along = f"{figure(covered * abs(line_ohm), 4)} ohm along {measure}'s {figure(abs(line_ohm), 4)} ohm"
    return finding._replace(labels=(Label(reach.setting, f"{along} at {phase_deg(line_ohm):.1f} deg"),))


def _shorter_reach(judged: LoadabilityGroup, zone: Element, reach: Parameter, line_ohm: complex) -> Advice:
    from relaylint.advice.search import Trial, scaled_magnitude

    def is_short_enough(changed: LoadabilityGroup) -> bool:
        return not reaches_too_far(judged, changed.group.elements[zone.key], line_ohm)

    trial = Trial(judged, zone)
    margin = Margin(judged.thresholds.long_line_reach_factor, longest_span(zone, line_ohm).share, "pu")
    changes = trial.least_changes(reach, is_short_enough, scaled_magnitude(reach, margin))
    if not changes:
        return Advice()
    return Advice((with_lost_coverage(trial, trial.suggestion(RemedyKind.REACH, changes)),))


def _too_flat(judged: LoadabilityGroup, zone: Element) -> Finding:
    assert zone.reach
    angle_deg, setting = zone.reach.angle_deg, zone.reach.angle_setting
    message = f"the torque angle is {angle_deg:g} deg; a long line's zones need {least_angle_deg(judged):g} deg"
    finding = finding_at(judged, NAME, SEVERITY, message, setting)._replace(
        element=setting.key if setting else f"{zone.key} angle",
        waiver_terms=WaiverTerms(f"{angle_deg:g} deg"),
        advice=("if the maker allows no higher angle, give its limit in the table's `max_mta_deg`",),
    )
    if setting:
        judged.case.request_advice(finding, partial(_higher_angle, judged, zone, setting))
    return finding


def _higher_angle(judged: LoadabilityGroup, zone: Element, setting: Setting) -> Advice:
    from relaylint.advice.search import Trial

    def is_steep_enough(changed: LoadabilityGroup) -> bool:
        return Unmet(changed.group.elements[zone.key], "angle") not in unmet_conditions(changed)

    trial = Trial(judged, zone)
    changes = (Change(setting, f"{least_angle_deg(judged):g}", "deg"),)
    if not trial.passes(changes, is_steep_enough):
        return Advice()
    # The criterion asks for this angle, so the turned zone is not weighed as protection that is given up.
    suggestion = trial.suggestion(RemedyKind.TORQUE_ANGLE, changes, own_words="torque angle")
    return Advice((suggestion._replace(region=None),))


def _overrated(judged: LoadabilityGroup, zone: Element, line_ohm: complex) -> Finding:
    requirement, row = judged.requirement(zone.winding), judged.facility
    assert requirement
    rating_a = requirement.forward.basis_a
    capability_a = full_reach_capability_a(judged, zone, line_ohm)
    message = (
        f"the 15-minute rating, {amperes(rating_a)}, is above the {amperes(capability_a)} that the exception allows"
    )
    return finding_at(judged, NAME, SEVERITY, message, None)._replace(
        path=row.table, line=row.row, element="rating", margin=Margin(capability_a, rating_a)
    )
