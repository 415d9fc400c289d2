"""The remedies that `fix` may not write, because they cost protection or rest on something unchecked.

A bar differs from a caveat: `--prefer` accepts a caveat, but nothing lifts a bar except the missing data.
"""

from collections.abc import Iterable, Iterator, Sequence

from relaylint.engine.geometry import reach_ohm
from relaylint.model.relay import Element
from relaylint.model.results import Assessment
from relaylint.model.settings import Role, Stated
from relaylint.model.words import figure, listed
from relaylint.outputs.wording import question_remarks

from .costs import Failure, failures_in, violations_in
from .protection import GroupChange, GroupProtection, has_fault_rules, is_line, is_reverse, protects_transformer
from .results import Bar, BarKind, SettingEdit, UseKind

_RULES_THAT_DOUBT_A_RATING = ("relay-thermal-limit", "implausible-data")
_DAMAGE_CURVE_COLUMNS = ("base_mva", "impedance_pct", "source_pct")
_WANTED_COVERAGE = 1.2
_ROUNDING = 1e-6


def bars_on_any_change(reported: Assessment) -> tuple[Bar, ...]:
    """What forbids every remedy for a relay. `reported` is the relay as `check` shows it, with its open questions."""
    bars = []
    for finding in violations_in(reported):
        if finding.questions:
            questions = question_remarks(finding) or [question.text for question in finding.questions]
            reason = f"an answer may remove the finding: {' '.join(questions).removesuffix('.')}"
            bars.append(Bar(BarKind.OPEN_QUESTION, reason))
    for finding in reported.findings:
        # A finding of these rules that names an element doubts that element's delay instead.
        if finding.rule in _RULES_THAT_DOUBT_A_RATING and not finding.element:
            reason = f"{finding.rule} doubts the rating, so check the row first: {finding.message}"
            bars.append(Bar(BarKind.DOUBTED_RATING, reason))
    return tuple(dict.fromkeys(bars))


def bars_on(edits: Iterable[SettingEdit], changes: Sequence[GroupChange], after: Assessment) -> tuple[Bar, ...]:
    """What forbids some edits. `after` is the relay with them."""
    bars = list(_locked_values(edits))
    still_failing = failures_in(after)
    for change in changes:
        bars += _unchecked_line(change, after)
        bars += _zone_order(change, still_failing)
        bars += _unchecked_damage_curve(change, after)
        bars += _shared_pickups(change)
    return tuple(dict.fromkeys(bars))


def empty_damage_curve_columns(relay: Assessment) -> tuple[str, ...]:
    if relay.row.in_plant:
        return ()
    return tuple(column for column in _DAMAGE_CURVE_COLUMNS if getattr(relay.row, column) is None)


def is_damage_curve_checked(relay: Assessment) -> bool:
    """Whatever could not be read, such as an element's curve, leaves the time to clear a fault open."""
    has_curve = any(result.exhibits.curves for result in (relay, *relay.standards))
    return has_curve and not any(finding.undetermined for finding in relay.findings)


def _locked_values(edits: Iterable[SettingEdit]) -> Iterator[Bar]:
    for edit in edits:
        origin = edit.setting.origin
        if isinstance(origin, Stated) and origin.locked_because:
            yield Bar(BarKind.LOCKED_VALUE, f"{edit.setting.key} {origin.locked_because}")


def _is_shortened(change: GroupChange, zone: Element) -> bool:
    angle_deg = change.before.fault_deg(zone)
    return change.reach_after_ohm(zone, angle_deg) < reach_ohm(zone.region, angle_deg) * (1 - _ROUNDING)


def _unchecked_line(change: GroupChange, relay: Assessment) -> Iterator[Bar]:
    """A zone that guards the line's end may be shortened only if something checks that it still does."""
    before, line_ohm = change.before, change.before.line_ohm
    if not is_line(relay.row) or (line_ohm and has_fault_rules(relay)):
        return
    for zone in before.zones:
        if not _is_shortened(change, zone) or not _guards_line_end(before, zone):
            continue
        new_ohm = change.reach_after_ohm(zone, before.fault_deg(zone))
        shortened = f"{zone.label} would be cut to {figure(new_ohm, 3)} ohm"
        if not line_ohm:
            reason = f"{shortened}, and the line's impedance is not known: fill in `line_r_ohm` and `line_x_ohm`"
            yield Bar(BarKind.UNCHECKED_LINE, reason)
        elif new_ohm < _WANTED_COVERAGE * abs(line_ohm) and not is_reverse(zone):
            yield Bar(BarKind.UNCHECKED_LINE, f"{shortened}, which is only {new_ohm / abs(line_ohm):.0%} of the line")


def _guards_line_end(group: GroupProtection, zone: Element) -> bool:
    """True of a pilot zone, and of the shortest delayed forward zone. A zone 1 with a delay does not relieve that."""
    if group.serves_pilot(zone):
        return True
    if is_reverse(zone) or not group.is_delayed(zone):
        return False
    angle_deg = group.fault_deg(zone)
    for other in group.zones:
        is_shorter = reach_ohm(other.region, angle_deg) < reach_ohm(zone.region, angle_deg) * (1 - _ROUNDING)
        is_zone_1 = other.reach is not None and other.reach.zone == 1
        if is_shorter and not is_zone_1 and not is_reverse(other) and group.is_delayed(other):
            return False
    return True


def _zone_order(change: GroupChange, still_failing: set[Failure]) -> Iterator[Bar]:
    """A faster zone that still fails is not compared yet, because a later step may shorten it too."""
    before = change.before
    waiting = {failure.element for failure in still_failing if failure.group == change.number}
    for zone in before.zones:
        if not _is_shortened(change, zone):
            continue
        angle_deg = before.fault_deg(zone)
        old_ohm, new_ohm = reach_ohm(zone.region, angle_deg), change.reach_after_ohm(zone, angle_deg)
        for faster in _faster_zones(before, zone):
            unextended = faster.reach.unextended if faster.reach else 1.0
            faster_ohm = unextended * change.reach_after_ohm(faster, angle_deg)
            was_in_order = old_ohm >= unextended * reach_ohm(faster.region, angle_deg) * (1 - _ROUNDING)
            if was_in_order and new_ohm < faster_ohm * (1 - _ROUNDING) and faster.key not in waiting:
                reason = (
                    f"{zone.label} would be cut to {figure(new_ohm, 4)} ohm, "
                    f"which is shorter than the {figure(faster_ohm, 4)} ohm of the faster {faster.label}"
                )
                yield Bar(BarKind.ZONE_ORDER, reason)


def _faster_zones(group: GroupProtection, zone: Element) -> Iterator[Element]:
    for other in group.zones:
        if other is not zone and is_reverse(other) == is_reverse(zone) and _is_faster(group, other, zone):
            yield other


def _is_faster(group: GroupProtection, first: Element, second: Element) -> bool:
    """Where the export does not give a delay, the zone with the lower number is taken to be the faster."""
    first_s, second_s = group.step_delay_s(first), group.step_delay_s(second)
    if first_s is not None and second_s is not None:
        return first_s < second_s
    both_are_steps = (first_s is not None or group.is_delayed(first)) and group.is_delayed(second)
    if not both_are_steps or not (first.reach and first.reach.zone and second.reach and second.reach.zone):
        return False
    return first.reach.zone < second.reach.zone


def _unchecked_damage_curve(change: GroupChange, relay: Assessment) -> Iterator[Bar]:
    if not protects_transformer(relay) or is_damage_curve_checked(relay):
        return
    for element, parameter in change.raised(Role.PICKUP, Role.TIME_DIAL):
        reason = (
            f"a higher {parameter.role.value} would slow {element.label}, "
            "and the transformer's damage curve cannot be checked"
        )
        if columns := empty_damage_curve_columns(relay):
            reason += f": fill in {listed(f'`{column}`' for column in columns)}"
        yield Bar(BarKind.UNCHECKED_DAMAGE_CURVE, reason)


def _shared_pickups(change: GroupChange) -> Iterator[Bar]:
    for element, parameter in change.raised(Role.PICKUP):
        users = []
        for use in change.before.logic.uses(element):
            if use.kind is UseKind.BREAKER_FAILURE:
                users.append(f"breaker failure ({use.name})")
            elif use.kind is UseKind.OUTPUT:
                users.append(f"the output {use.name}")
        if users:
            yield Bar(BarKind.SHARED_PICKUP, f"raising {parameter.setting.key} would also blind {listed(users)}")
