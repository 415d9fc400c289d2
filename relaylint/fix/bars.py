"""The remedies that `fix` may not write, because they cost protection or rest on something unchecked.

A bar differs from a caveat: `--prefer` accepts a caveat, but nothing lifts a bar except the missing data.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

from relaylint.model.relay import Element, ElementKind
from relaylint.model.results import Assessment
from relaylint.model.settings import Role, Stated
from relaylint.model.words import figure, listed
from relaylint.outputs.wording import question_remarks

from .costs import Failure, failures_in, violations_in
from .line_coverage import WANTED_COVERAGE, guards_line_end
from .protection import (
    GroupChange,
    GroupProtection,
    ReachChange,
    has_fault_rules,
    is_line,
    is_reverse,
    is_shorter,
    protects_transformer,
)
from .results import Bar, BarKind, SettingEdit, UseKind

_RULES_THAT_DOUBT_A_RATING = ("relay-thermal-limit", "implausible-data")
_DAMAGE_CURVE_COLUMNS = ("base_mva", "impedance_pct", "source_pct")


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
        bars += _supervised_breaker_failure(change)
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


def _unchecked_line(change: GroupChange, relay: Assessment) -> Iterator[Bar]:
    """A zone that guards the line's end may be shortened only if something checks that it still does."""
    before, line_ohm = change.before, change.before.line_ohm
    if not is_line(relay.row) or (line_ohm and has_fault_rules(relay)):
        return
    for zone in before.zones:
        angle_deg = before.fault_deg(zone)
        reaches = change.shape_reach(zone, angle_deg), change.tripping_reach(zone, angle_deg)
        cuts_ohm = [reach.new_ohm for reach in reaches if reach.is_cut]
        if not cuts_ohm or not guards_line_end(before, zone):
            continue
        new_ohm = min(cuts_ohm)
        shortened = f"{zone.label} would be cut to {figure(new_ohm, 3)} ohm"
        if not line_ohm:
            reason = f"{shortened}, and the line's impedance is not known: fill in `line_r_ohm` and `line_x_ohm`"
            yield Bar(BarKind.UNCHECKED_LINE, reason)
        elif new_ohm < WANTED_COVERAGE * abs(line_ohm) and not is_reverse(zone):
            yield Bar(BarKind.UNCHECKED_LINE, f"{shortened}, which is only {new_ohm / abs(line_ohm):.0%} of the line")


def _zone_order(change: GroupChange, still_failing: set[Failure]) -> Iterator[Bar]:
    """A faster zone that still fails is not compared yet, because a later step may shorten it too."""
    waiting = {failure.element for failure in still_failing if failure.group == change.number}
    for zone in change.before.zones:
        by_shape = list(_out_of_order(change.before, zone, change.shape_reach, waiting))
        yield from by_shape or _out_of_order(change.before, zone, change.tripping_reach, waiting)


def _out_of_order(
    group: GroupProtection, zone: Element, reach_of: Callable[[Element, float], ReachChange], waiting: set[str]
) -> Iterator[Bar]:
    """A bar for each faster zone that a zone used to outreach, and no longer does."""
    angle_deg = group.fault_deg(zone)
    reach = reach_of(zone, angle_deg)
    if not reach.is_cut:
        return
    for faster in _faster_zones(group, zone):
        unextended = faster.reach.unextended if faster.reach else 1.0
        old_faster_ohm, faster_ohm = (unextended * ohm for ohm in reach_of(faster, angle_deg))
        was_in_order = not is_shorter(reach.old_ohm, old_faster_ohm)
        if was_in_order and is_shorter(reach.new_ohm, faster_ohm) and faster.key not in waiting:
            reason = (
                f"{zone.label} would be cut to {figure(reach.new_ohm, 4)} ohm, "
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


def _supervised_breaker_failure(change: GroupChange) -> Iterator[Bar]:
    """A breaker can also fail while it carries only load, so a load area must not hold its current detector off."""
    for old, new in change.elements():
        if old.kind is not ElementKind.OVERCURRENT:
            continue
        if change.after.supervising_regions(new) <= change.before.supervising_regions(old):
            continue
        uses = change.before.logic.supervised_uses(old)
        if names := [use.name for use in uses if use.kind is UseKind.BREAKER_FAILURE]:
            reason = f"the new supervision of {old.label} would also hold off breaker failure ({listed(names)})"
            yield Bar(BarKind.SHARED_PICKUP, reason)
