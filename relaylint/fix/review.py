"""Works out what a change sheet shows besides the new values."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from relaylint.model.relay import Element, ElementKind
from relaylint.model.results import Assessment, Finding

from .bars import empty_damage_curve_columns, is_damage_curve_checked
from .costs import costs_in, failures_in
from .protection import GroupChange, GroupProtection, has_fault_rules, is_line, protects_transformer, settings_in_use
from .rehearsal import Rehearsal
from .results import ArmingBit, ChangeSheet, ElementChange, Review, SettingInUse, Unchecked

_ChangedElement = tuple[GroupChange, Element]
"""An element as it was, in one of the groups that change."""


def _present_warnings(relay: Assessment) -> tuple[Finding, ...]:
    return tuple(finding for finding in costs_in(relay) if not finding.is_violation)


def review_of(reported: Assessment, sheet: ChangeSheet, changes: Sequence[GroupChange], rehearsal: Rehearsal) -> Review:
    """`reported` is the relay as `check` shows it. `changes` holds the groups that the sheet's edits touch."""
    cured = {(failure.group, failure.element) for failure in failures_in(sheet.before) - failures_in(sheet.after)}
    changed: list[_ChangedElement] = []
    for change in changes:
        for old, new in change.elements():
            if (change.number, old.key) in cured or _differs(change, old, new):
                changed.append((change, old))
    return Review(
        elements=_element_changes(changed, rehearsal.bit_reasons(sheet.before)),
        brought_into_use=_brought_into_use(changes, {edit.setting.key for edit in sheet.edits}),
        warnings=_present_warnings(reported),
        unchecked=_unchecked(changed, sheet.after, rehearsal.knows_far_end(sheet.before)),
    )


def _differs(change: GroupChange, old: Element, new: Element) -> bool:
    """Whether an element's own size changes, or what its supervision leaves of it."""
    if old.region != new.region:
        return True
    return bool(change.before.trips(old)) and change.before.coverage(old) != change.after.coverage(new)


def _element_changes(changed: Iterable[_ChangedElement], reasons: Mapping[str, str]) -> tuple[ElementChange, ...]:
    """One entry for each element, or several where its groups differ. It cites the lines of its first group."""
    entries: dict[object, ElementChange] = {}
    for change, element in changed:
        entry = ElementChange(
            key=element.key,
            label=element.label,
            groups=(),
            before=change.before.coverage(element),
            after=change.after.coverage(change.after.group.elements[element.key]),
            uses=tuple(change.before.logic.uses(element)),
            arming=_arming_bits(change.before, element, reasons),
        )
        equations = tuple((use.name, use.setting and use.setting.text) for use in entry.uses)
        facts = entry._replace(uses=()), equations
        first = entries.get(facts, entry)
        entries[facts] = first._replace(groups=(*first.groups, change.number))
    return tuple(entries.values())


def _arming_bits(group: GroupProtection, element: Element, reasons: Mapping[str, str]) -> tuple[ArmingBit, ...]:
    """The free bits on which the element's trips rest, and those that it needs and the user has stated."""
    states: dict[str, bool] = {}
    for trip in group.trips(element):
        states.update((arming.bit, arming.state) for arming in trip.arming if arming.bit)
    for bit in group.logic.needed_bits(element):
        if bit.name.upper() in reasons:
            states.setdefault(bit.name, bit.state)
    return tuple(ArmingBit(bit, state, reasons.get(bit.upper(), "")) for bit, state in states.items())


def _brought_into_use(changes: Iterable[GroupChange], edited_keys: set[str]) -> tuple[SettingInUse, ...]:
    entries: dict[tuple[str, str], SettingInUse] = {}
    for change in changes:
        in_use_before = settings_in_use(change.before.group)
        for key, setting in settings_in_use(change.after.group).items():
            if key not in in_use_before and key not in edited_keys:
                first = entries.get((key, setting.text), SettingInUse(setting, ()))
                entries[key, setting.text] = first._replace(groups=(*first.groups, change.number))
    return tuple(entries.values())


def _unchecked(changed: Sequence[_ChangedElement], relay: Assessment, knows_far_end: bool) -> tuple[Unchecked, ...]:
    checks: list[Unchecked] = []
    if changed and not has_fault_rules(relay):
        checks.append(Unchecked("the detection of faults, which only a PRC-023 ruleset checks", ()))
    if changed and protects_transformer(relay) and not is_damage_curve_checked(relay):
        checks.append(Unchecked("the transformer's damage curve", empty_damage_curve_columns(relay)))
    if not is_line(relay.row) or not has_fault_rules(relay):
        return tuple(checks)
    for change, element in changed:
        if element.kind is ElementKind.DISTANCE:
            checks += _unchecked_of_zone(change.before, element, relay, knows_far_end)
        elif element.kind is ElementKind.OVERCURRENT:
            checks += _unchecked_of_pickup(change.before, element, relay)
        else:
            columns = ["source_x_ohm", "remote_source_x_ohm", "max_slip_hz"]
            checks += _for_want_of(relay, "the swing-blocking timer", *columns)
    return tuple(dict.fromkeys(checks))


def _unchecked_of_zone(
    group: GroupProtection, zone: Element, relay: Assessment, knows_far_end: bool
) -> Iterator[Unchecked]:
    line_columns = () if group.line_ohm else ("line_r_ohm", "line_x_ohm")
    backup_columns = () if relay.row.backup_ohm else ("backup_r_ohm", "backup_x_ohm")
    yield from _for_want_of(relay, "the coverage of the line", *line_columns)
    yield from _for_want_of(relay, "remote backup", *backup_columns)
    yield from _for_want_of(relay, "resistive faults", "fault_r_ohm", *line_columns)
    if group.serves_pilot(zone) and not knows_far_end:
        yield Unchecked("the pilot scheme against the other end, which needs a row of the same circuit", ("circuit",))


def _unchecked_of_pickup(group: GroupProtection, element: Element, relay: Assessment) -> Iterator[Unchecked]:
    if group.trips_on_closing(element):
        yield from _for_want_of(relay, f"whether {element.label} sees the weakest close-in fault", "min_fault_a")
    if group.trips_in_service(element):
        yield from _for_want_of(relay, f"{element.label} against a fault at the line's end", "end_fault_a")


def _for_want_of(relay: Assessment, check: str, *columns: str) -> Iterator[Unchecked]:
    """The check with its empty columns, if it has any."""
    if empty := tuple(column for column in columns if getattr(relay.row, column) is None):
        yield Unchecked(check, empty)
