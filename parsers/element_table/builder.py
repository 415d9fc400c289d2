"""One setting group from its rows."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from relaylint.files.cells import YES_OR_NO, read_count, read_text
from relaylint.files.spelling import nearest, quoted
from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import TRUE, And, Check, Expr, Not, Pickup, Unknown
from relaylint.model.regions import Region
from relaylint.model.relay import Adjustments, ElementKind, Excluded, Group, SwingBlocking, SwingSupervision, TripPath
from relaylint.model.remedies import Change, RemedyKind
from relaylint.model.settings import Cause, Doubt, Parameter, Role, Unusable

from ..kit import elements
from ..kit.group import GroupBuilder
from ..kit.remedies import AreaAngle, LoadArea, reshapings
from . import characteristics, tripping
from .columns import FUNCTION, OVERCURRENTS, SUPERVISORS, RowFunction, Scheme
from .entry import ElementRow, split_names
from .focus import GroupRows
from .measures import RowNumbers, TableWinding, winding_of

_UNRESPONSIVE = {
    RowFunction.GROUND: Exclusion(ExclusionKind.GROUND),
    RowFunction.NEGATIVE_SEQUENCE: Exclusion(
        ExclusionKind.NEGATIVE_SEQUENCE, "it responds to negative-sequence current"
    ),
}
_LABELS = {
    RowFunction.DISTANCE: "distance element",
    RowFunction.OVERCURRENT: "phase overcurrent",
    RowFunction.RESTRAINED: "voltage-restrained overcurrent",
    RowFunction.CONTROLLED: "voltage-controlled overcurrent",
    RowFunction.SOTF: "switch-on-to-fault detector",
    RowFunction.SWING_BLOCKING: "swing-blocking zone",
    RowFunction.SWING_TRIPPING: "out-of-step zone",
}
_SWINGS = (RowFunction.SWING_BLOCKING, RowFunction.SWING_TRIPPING)
_SHOWN = ("function", "enabled", "units", "shape", "direction", "supervised_by", "delay_s", "curve", "echo", "blocks")
_ASSUMPTION = Assumption(
    AssumptionKind.FOR_RELAY,
    "the settings were typed into an element table, which is taken to list every element and all supervision",
)


def build_group(rows_of: Callable[[int], GroupRows], number: int, adjustments: Adjustments) -> Group:
    rows = rows_of(number)
    lines = rows.bearing_on(adjustments.focus, adjustments) if adjustments.focus else rows.lines
    entries = [ElementRow(line, adjustments) for line in lines]
    return _Builder(entries, adjustments).build()


def _stated_exclusion(entry: ElementRow) -> Exclusion:
    """The table has no `function` for loss of field, which PRC-026 covers, so the row's name or reason must tell it."""
    reason = entry.need("reason", read_text, "Say why load cannot trip it.")
    if re.search(r"(?i)loss.of.(field|excitation)|under.?excitation", f"{entry.name} {reason}"):
        return Exclusion(ExclusionKind.LOSS_OF_FIELD, reason)
    return Exclusion(ExclusionKind.STATED_BY_USER, reason)


class _Supervisor(NamedTuple):
    """A row that trips nothing itself, and permits others to."""

    entry: ElementRow
    function: RowFunction
    enabled: bool
    permits: Expr
    parameters: Mapping[str, Parameter]

    def load_areas(self) -> Iterator[LoadArea]:
        # Raising a fault detector above load could blind the element to faults, which nothing here can check.
        if self.function is RowFunction.FAULT_DETECTOR:
            return
        entry, own = self.entry, self.parameters
        forward = reverse = own.get("load_ohm") or own.get("right_ohm")
        if self.function is RowFunction.BLINDER:
            sides = own.get("right_ohm"), own.get("left_ohm")
            forward, reverse = sides[::-1] if characteristics.is_reverse(entry) else sides
        half = own.get("load_angle_deg")
        angles = [AreaAngle(half.setting, half.value, half.step)] if half else []
        enabling = [] if self.enabled else [Change(entry.setting("enabled"), "yes")]
        kind = RemedyKind.LOAD_ENCROACHMENT
        if self.function is RowFunction.BLINDER:
            kind = RemedyKind.SUPERVISING_BLINDERS
        yield LoadArea(forward, reverse, angles, enabling, kind=kind, own_words=f"{self.function} {entry.name}")


class _Builder(GroupBuilder):
    def __init__(self, entries: Sequence[ElementRow], adjustments: Adjustments) -> None:
        super().__init__(adjustments)
        self._entries = {entry.name.upper(): entry for entry in entries}
        self._functions: dict[ElementRow, RowFunction] = {}
        """Of the rows that load can affect, less elements that are off."""
        self._off: set[ElementRow] = set()
        self._windings: dict[str, list[ElementRow]] = {}
        self._supervisors: dict[ElementRow, _Supervisor] = {}
        self._unreadable: dict[ElementRow, Doubt] = {}
        self._supervised: dict[str, list[_Supervisor]] = {}
        self._paths: dict[str, list[TripPath]] = {}
        self._schemes: list[tuple[ElementRow, Sequence[Scheme]]] = []

    def build(self) -> Group:
        for entry in self._entries.values():
            with self.doubting():
                self._sort(entry)
        inputs: dict[str, TableWinding] = {}
        for name, entries in self._windings.items():
            with self.doubting():
                inputs[name] = TableWinding(name, entries, self.adjustments, is_only=len(self._windings) == 1)
        for entry, function in sorted(self._functions.items(), key=lambda pair: pair[1] not in SUPERVISORS):
            if current_input := inputs.get(winding_of(entry)):
                add = self._add_supervisor if function in SUPERVISORS else self._add_element
                with self.doubting():
                    add(RowNumbers(entry, current_input), function)
        self._drop_orphans()
        swing = pilot = None
        with self.doubting():
            swing = self._swing()
        with self.doubting():
            pilot = tripping.pilot_of(self._schemes)
        described = self._functions if self.adjustments.described else ()
        self.settings += (entry.setting(column) for entry in described for column in _SHOWN if entry.has(column))
        self.paths += (path for key in self.elements for path in self._paths[key])
        self.excluded += self._idle_supervisors()
        self.assumptions.append(_ASSUMPTION)
        group = self.group({name: one.winding for name, one in inputs.items()})._replace(tells_schemes=True)
        if not swing or swing.outer not in self.elements:
            return group._replace(pilot=pilot)
        zones = (key for key, element in self.elements.items() if element.kind is ElementKind.DISTANCE)
        blocked = tuple(key for key in zones if key not in swing.unblocked)
        return group._replace(swing=swing, swing_supervision=SwingSupervision(blocked), pilot=pilot)

    def _sort(self, entry: ElementRow) -> None:
        enabled = entry.is_enabled()
        if not enabled:
            self._off.add(entry)
            self.settings += [entry.setting("enabled")] if entry.has("enabled") else []
        try:
            function = entry.need("function", FUNCTION, "Fill it in. A row that is only a remark starts with `# `.")
        except Unusable as problem:
            if not enabled:
                return
            cause = Cause.UNSUPPORTED_FUNCTION if entry.has("function") else problem.doubt.cause
            raise Unusable(problem.doubt._replace(cause=cause)) from None
        if function in _UNRESPONSIVE or function is RowFunction.EXCLUDED:
            if enabled:
                reason = _UNRESPONSIVE.get(function) or _stated_exclusion(entry)
                self.excluded.append(Excluded(entry.name, reason, entry.setting("function")))
        elif enabled or function in SUPERVISORS:  # Turning a supervisor on may be a remedy.
            self._windings.setdefault(winding_of(entry), []).append(entry)
            self._functions[entry] = function

    def _add_supervisor(self, row: RowNumbers, function: RowFunction) -> None:
        entry, winding = row.entry, row.current_input.winding.name
        try:
            if function is RowFunction.LOAD_ENCROACHMENT:
                permits: Expr = Not(Check(characteristics.load_area(row), winding))
            elif function is RowFunction.BLINDER:
                permits = Check(characteristics.blinders(row), winding)
            else:
                permits = Check(elements.current_above(row.amperes(Role.OTHER)), winding)
            entry.refuse_unused()
        except Unusable as problem:
            if entry in self._off:
                return
            self._unreadable[entry] = problem.doubt
            raise
        self._supervisors[entry] = _Supervisor(entry, function, entry not in self._off, permits, row.parameters)

    def _add_element(self, row: RowNumbers, function: RowFunction) -> None:
        entry, winding = row.entry, row.current_input.winding.name
        is_overcurrent = function in OVERCURRENTS or (function is RowFunction.SOTF and not entry.has("shape"))
        kind = ElementKind.SWING if function in _SWINGS else ElementKind.DISTANCE
        check: Region | None
        if is_overcurrent:
            element = elements.overcurrent(entry.name, f"{_LABELS[function]} {entry.name}", row.amperes(Role.PICKUP))
            if function is RowFunction.RESTRAINED:
                element = elements.restrained(element, *row.restraint())
            check = characteristics.directional_limit(row)
        else:
            region, reach = characteristics.zone(row, needs_direction=kind is ElementKind.DISTANCE)
            reach = reach._replace(zone=entry.get("zone", read_count)) if reach and function not in _SWINGS else None
            label = f"{_LABELS[function]} {entry.name}"
            if function is RowFunction.DISTANCE and reach and reach.zone:
                label = f"zone {reach.zone} ({entry.name})"
            element = elements.zone(entry.name, label, region, (), reach, kind=kind)
            check = elements.current_above(row.amperes(Role.OTHER)) if entry.has("pickup_a") else None
        conditions: list[Expr] = [Check(check, winding)] if check else []
        schemes = tripping.schemes_of(entry, function)
        level = row.undervoltage()
        if function is RowFunction.CONTROLLED and level is None:
            remedy = "Give the voltage below which it operates, there or in `undervoltage_ln_v` or `undervoltage_pu`."
            raise entry.missing("undervoltage_ll_v", remedy)
        dead_line = elements.undervoltage(level, winding) if level else None
        if dead_line and Scheme.SOTF not in schemes:
            conditions.append(dead_line)
        conditions += self._supervision(row)
        paths = list(tripping.paths(row, schemes, dead_line, is_overcurrent))
        entry.refuse_unused()
        self._paths[entry.name] = paths
        self._schemes.append((entry, schemes))
        supervisors, own = self._supervised[entry.name], row.parameters.values()
        element = element._replace(
            parameters=(*own, *(one for by in supervisors if by.enabled for one in by.parameters.values())),
            supervision=And(tuple(conditions)) if conditions else TRUE,
            winding=winding,
            assumptions=tuple(row.assumptions),
        )
        areas = (by.load_areas for by in supervisors)
        self.add(element, offers=(*areas, lambda: reshapings(own), lambda: row.voltage_check(level)))

    def _named(self, entry: ElementRow, column: str) -> Iterator[ElementRow]:
        for name in entry.get(column, split_names) or ():
            if name.upper() not in self._entries:
                meant = nearest(name, (other.name for other in self._entries.values()))
                remedy = f"Did you mean {quoted(meant)}?" if meant else "Separate the names of rows with commas."
                raise entry.invalid(column, f"the relay has no row {quoted(name)} in this group", remedy)
            yield self._entries[name.upper()]

    def _supervision(self, row: RowNumbers) -> Iterator[Expr]:
        entry = row.entry
        supervisors = self._supervised[entry.name] = []
        for other in self._named(entry, "supervised_by"):
            function = self._functions.get(other)
            if other in self._supervisors:
                supervisors.append(self._supervisors[other])
            if other in self._off:
                row.assumptions.append(
                    Assumption(
                        AssumptionKind.NO_CREDIT, f"{other.name} is not enabled, so its supervision earns no credit"
                    )
                )
            elif other in self._supervisors:
                yield self._supervisors[other].permits
            elif function in (RowFunction.DISTANCE, *OVERCURRENTS) and self._stands_alone(other):
                yield Pickup(other.name)
            elif other in self._unreadable:
                yield Unknown(self._unreadable[other])
            else:
                remedy = (
                    "Name a blinder, load encroachment or fault detector, "
                    "or a distance or overcurrent element that only such rows supervise."
                )
                raise entry.invalid("supervised_by", f"{quoted(other.name)} cannot supervise it", remedy)

    def _stands_alone(self, entry: ElementRow) -> bool:
        """Whether no other element supervises this one. Two that supervised each other would never pick up."""
        return all(self._functions.get(other) in SUPERVISORS for other in self._named(entry, "supervised_by"))

    def _drop_orphans(self) -> None:
        """Drops each element whose supervising element could not be read. That one's doubt stands for both."""
        for name, element in list(self.elements.items()):
            conditions = element.supervision.operands if isinstance(element.supervision, And) else ()
            if any(isinstance(one, Pickup) and one.element not in self.elements for one in conditions):
                del self.elements[name]

    def _swing(self) -> SwingBlocking | None:
        outers = [entry for entry, function in self._functions.items() if function is RowFunction.SWING_BLOCKING]
        if not outers:
            return None
        if len(outers) > 1:
            remedy = "Enter the inner zone as swing tripping with scheme none, or give this row another `relay`."
            raise outers[1].invalid("function", f"{outers[0].name} is the relay's swing-blocking zone", remedy)
        outer = outers[0]
        inner = next((entry.name for entry in self._named(outer, "inner_zone") if entry.name in self.elements), None)
        blocked = {entry.name for entry in self._named(outer, "blocks")}
        zones = (key for key, element in self.elements.items() if element.kind is ElementKind.DISTANCE)
        frees_itself = outer.setting("frees_itself") if outer.get("frees_itself", YES_OR_NO) else None
        return SwingBlocking(
            outer.name, inner, frees_itself, tuple(key for key in zones if blocked and key not in blocked)
        )

    def _idle_supervisors(self) -> Iterator[Excluded]:
        used = {supervisor.entry for supervisors in self._supervised.values() for supervisor in supervisors}
        for entry in self._supervisors:
            if entry not in used and entry not in self._off:
                yield Excluded(
                    entry.name,
                    Exclusion(ExclusionKind.NEVER_TRIPS, "no row names it in `supervised_by`"),
                    entry.setting("function"),
                )
