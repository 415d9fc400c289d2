"""Builds one setting group of a relay from its rows in an element table."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence

from relaylint.files.cells import YES_OR_NO, read_count, read_text
from relaylint.files.spelling import nearest, quoted
from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import TRUE, And, Check, Expr, Pickup, Unknown
from relaylint.model.regions import Region
from relaylint.model.relay import (
    Adjustments,
    Element,
    ElementKind,
    Excluded,
    Group,
    SwingBlocking,
    SwingSupervision,
    TripPath,
)
from relaylint.model.settings import Cause, Doubt, Parameter, Role, Unusable

from ..kit import elements
from ..kit.group import GroupBuilder
from ..kit.remedies import Offer, reshapings
from . import characteristics, tripping
from .columns import FUNCTION, OVERCURRENTS, SUPERVISORS, RowFunction, Scheme
from .focus import GroupRows
from .measures import RowNumbers, TableWinding, winding_of
from .rows import ElementRow, split_names
from .supervisors import Supervisor, read_supervisor

_UNRESPONSIVE = {
    RowFunction.GROUND: Exclusion(ExclusionKind.GROUND),
    RowFunction.LOSS_OF_FIELD: Exclusion(ExclusionKind.LOSS_OF_FIELD),
    RowFunction.DIFFERENTIAL: Exclusion(ExclusionKind.DIFFERENTIAL),
    RowFunction.REVERSE_POWER: Exclusion(ExclusionKind.NOT_LOAD_RESPONSIVE, "it needs a generator to motor"),
    RowFunction.ACCIDENTAL_ENERGISING: Exclusion(
        ExclusionKind.NOT_LOAD_RESPONSIVE, "it is armed with the unit off line"
    ),
    RowFunction.VOLTS_PER_HERTZ: Exclusion(ExclusionKind.NOT_LOAD_RESPONSIVE),
    RowFunction.FREQUENCY: Exclusion(ExclusionKind.NOT_LOAD_RESPONSIVE),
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
_TABLE_IS_COMPLETE = Assumption(
    AssumptionKind.EXPORT_COMPLETE,
    "the settings were typed into an element table, which is taken to list every element and all supervision",
)


def build_group(rows_of: Callable[[int], GroupRows], number: int, adjustments: Adjustments) -> Group:
    group_rows = rows_of(number)
    written_rows = (
        group_rows.bearing_on(adjustments.focus, adjustments) if adjustments.focus else group_rows.written_rows
    )
    rows = [ElementRow(written, adjustments) for written in written_rows]
    return _TableGroupBuilder(rows, adjustments).build()


def _stated_exclusion(row: ElementRow) -> Exclusion:
    """The user's reason for a row whose function is `excluded`.

    Some tables enter loss of field this way. PRC-026 covers that element and must not pass over it, so the row's name
    and reason are read for it. That can only make a result stricter.
    """
    reason = row.need("reason", read_text, "Say why load cannot trip it.")
    if re.search(r"(?i)loss.of.(field|excitation)|under.?excitation", f"{row.name} {reason}"):
        return Exclusion(ExclusionKind.LOSS_OF_FIELD, reason)
    return Exclusion(ExclusionKind.STATED_BY_USER, reason)


def _function_of(row: ElementRow, enabled: bool) -> RowFunction | None:
    """The row's function. A row that is off may have a missing or unknown one, which gives None."""
    try:
        return row.need("function", FUNCTION, "Fill it in. A row that is only a remark starts with `# `.")
    except Unusable as problem:
        if not enabled:
            return None
        cause = Cause.UNSUPPORTED_FUNCTION if row.has("function") else problem.doubt.cause
        raise Unusable(problem.doubt._replace(cause=cause)) from None


def _overcurrent(numbers: RowNumbers, function: RowFunction) -> tuple[Element, Region | None]:
    """An overcurrent element, and the region that its directional unit lets through if it has one."""
    name = numbers.row.name
    element = elements.overcurrent(name, f"{_LABELS[function]} {name}", numbers.amperes(Role.PICKUP))
    if function is RowFunction.RESTRAINED:
        restraint = numbers.restraint()
        element = elements.restrained(element, restraint.full_v, restraint.floor)
    return element, characteristics.directional_limit(numbers)


def _zone(numbers: RowNumbers, function: RowFunction) -> tuple[Element, Region | None]:
    """A distance or swing zone, and the region of its own fault detector if it has one."""
    row = numbers.row
    is_swing = function in _SWINGS
    region, reach = characteristics.zone(numbers, needs_direction=not is_swing)
    if is_swing:
        reach = None
    elif reach:
        reach = reach._replace(zone=row.get("zone", read_count))
    label = f"{_LABELS[function]} {row.name}"
    if function is RowFunction.DISTANCE and reach and reach.zone:
        label = f"zone {reach.zone} ({row.name})"
    kind = ElementKind.SWING if is_swing else ElementKind.DISTANCE
    detector = elements.current_above(numbers.amperes(Role.OTHER)) if row.has("pickup_a") else None
    return elements.zone(row.name, label, region, (), reach, kind=kind), detector


def _undervoltage_level(numbers: RowNumbers, function: RowFunction) -> Parameter | None:
    level = numbers.undervoltage()
    if function is RowFunction.CONTROLLED and level is None:
        remedy = "Give the voltage below which it operates, there or in `undervoltage_ln_v` or `undervoltage_pu`."
        raise numbers.row.missing("undervoltage_ll_v", remedy)
    return level


class _TableGroupBuilder(GroupBuilder):
    """A row that cannot be read becomes a doubt, and the other rows are still built."""

    def __init__(self, rows: Sequence[ElementRow], adjustments: Adjustments) -> None:
        super().__init__(adjustments)
        self._rows_by_name = {row.name.upper(): row for row in rows}
        self._functions: dict[ElementRow, RowFunction] = {}
        """The function of each row that is built: every supervisor, and each enabled element that load can affect."""
        self._off: set[ElementRow] = set()
        self._rows_by_winding: dict[str, list[ElementRow]] = {}
        self._supervisors: dict[ElementRow, Supervisor] = {}
        self._unreadable_supervisors: dict[ElementRow, Doubt] = {}
        self._supervisors_by_element: dict[str, list[Supervisor]] = {}
        self._paths_by_element: dict[str, list[TripPath]] = {}
        self._schemes: list[tuple[ElementRow, Sequence[Scheme]]] = []

    def build(self) -> Group:
        for row in self._rows_by_name.values():
            with self.doubting():
                self._classify(row)
        inputs = self._current_inputs()
        self._add_rows(inputs)
        self._drop_elements_without_their_supervisor()
        swing = pilot = None
        with self.doubting():
            swing = self._swing_blocking()
        with self.doubting():
            pilot = tripping.pilot_of(self._schemes)
        for key in self.elements:
            self.paths += self._paths_by_element[key]
        self._add_notes()
        windings = {name: current_input.winding for name, current_input in inputs.items()}
        group = self.group(windings)._replace(tells_schemes=True, pilot=pilot)
        if swing is None or swing.outer not in self.elements:
            return group
        blocked = tuple(key for key in self._distance_zones() if key not in swing.unblocked)
        return group._replace(swing=swing, swing_supervision=SwingSupervision(blocked))

    def _classify(self, row: ElementRow) -> None:
        """Notes whether a row is off, is excluded, or is to be built."""
        enabled = row.is_enabled()
        if not enabled:
            self._off.add(row)
            self.settings.append(row.setting("enabled"))
        function = _function_of(row, enabled)
        if function is None:
            return
        if not enabled and function not in SUPERVISORS:  # A supervisor stays, because turning it on may be a remedy.
            return
        if function in _UNRESPONSIVE:
            self.excluded.append(Excluded(row.name, _UNRESPONSIVE[function], row.setting("function")))
        elif function is RowFunction.EXCLUDED:
            self.excluded.append(Excluded(row.name, _stated_exclusion(row), row.setting("function")))
        else:
            self._rows_by_winding.setdefault(winding_of(row), []).append(row)
            self._functions[row] = function

    def _current_inputs(self) -> dict[str, TableWinding]:
        inputs = {}
        is_only = len(self._rows_by_winding) == 1
        for name, rows in self._rows_by_winding.items():
            with self.doubting():
                inputs[name] = TableWinding(name, rows, self.adjustments, is_only)
        return inputs

    def _add_rows(self, inputs: Mapping[str, TableWinding]) -> None:
        supervisors_first = sorted(self._functions, key=lambda row: self._functions[row] not in SUPERVISORS)
        for row in supervisors_first:
            current_input = inputs.get(winding_of(row))
            if current_input is None:  # The winding could not be read, and has a doubt of its own.
                continue
            function = self._functions[row]
            with self.doubting():
                if function in SUPERVISORS:
                    self._add_supervisor(RowNumbers(row, current_input), function)
                else:
                    self._add_element(RowNumbers(row, current_input), function)

    def _add_supervisor(self, numbers: RowNumbers, function: RowFunction) -> None:
        enabled = numbers.row not in self._off
        try:
            self._supervisors[numbers.row] = read_supervisor(numbers, function, enabled)
        except Unusable as problem:
            if enabled:
                self._unreadable_supervisors[numbers.row] = problem.doubt
                raise

    def _add_element(self, numbers: RowNumbers, function: RowFunction) -> None:
        row, winding = numbers.row, numbers.current_input.winding.name
        is_overcurrent = function in OVERCURRENTS or (function is RowFunction.SOTF and not row.has("shape"))
        element, own_check = _overcurrent(numbers, function) if is_overcurrent else _zone(numbers, function)
        schemes = tripping.schemes_of(row, function)
        level = _undervoltage_level(numbers, function)
        dead_line = elements.undervoltage(level, winding) if level else None
        conditions: list[Expr] = []
        if own_check:
            conditions.append(Check(own_check, winding))
        if dead_line and Scheme.SOTF not in schemes:  # With switch-on-to-fault, the check guards only that path.
            conditions.append(dead_line)
        conditions += self._supervision(numbers)
        paths = list(tripping.paths(numbers, schemes, dead_line, is_overcurrent))
        row.refuse_unused()

        self._paths_by_element[row.name] = paths
        self._schemes.append((row, schemes))
        supervisors = self._supervisors_by_element[row.name]
        parameters = list(numbers.parameters.values())
        for supervisor in supervisors:
            if supervisor.enabled:
                parameters += supervisor.parameters.values()
        element = element._replace(
            parameters=tuple(parameters),
            supervision=And(tuple(conditions)) if conditions else TRUE,
            winding=winding,
            assumptions=tuple(numbers.assumptions),
        )
        offers: list[Offer] = [supervisor.load_areas for supervisor in supervisors]
        offers.append(lambda: reshapings(numbers.parameters.values()))
        offers.append(lambda: numbers.voltage_check(level))
        self.add(element, offers=offers)

    def _rows_named_in(self, row: ElementRow, column: str) -> Iterator[ElementRow]:
        for name in row.get(column, split_names) or ():
            if name.upper() not in self._rows_by_name:
                meant = nearest(name, (other.name for other in self._rows_by_name.values()))
                remedy = f"Did you mean {quoted(meant)}?" if meant else "Separate the names of rows with commas."
                raise row.invalid(column, f"the relay has no row {quoted(name)} in this group", remedy)
            yield self._rows_by_name[name.upper()]

    def _supervision(self, numbers: RowNumbers) -> list[Expr]:
        """A condition for each enabled row in `supervised_by`. It also records which supervisors the element has."""
        row = numbers.row
        self._supervisors_by_element[row.name] = []
        conditions = []
        for other in self._rows_named_in(row, "supervised_by"):
            if other.struck or "supervised_by" in row.struck:
                words = f"{other.name} or its name is struck through, so its supervision earns no credit"
                numbers.assumptions.append(Assumption(AssumptionKind.NO_CREDIT, words))
                continue
            if other in self._supervisors:
                self._supervisors_by_element[row.name].append(self._supervisors[other])
            if other in self._off:
                words = f"{other.name} is not enabled, so its supervision earns no credit"
                numbers.assumptions.append(Assumption(AssumptionKind.NO_CREDIT, words))
            else:
                conditions.append(self._permission(row, supervising=other))
        return conditions

    def _permission(self, row: ElementRow, supervising: ElementRow) -> Expr:
        if supervising in self._supervisors:
            return self._supervisors[supervising].permits
        is_element = self._functions.get(supervising) in (RowFunction.DISTANCE, *OVERCURRENTS)
        if is_element and self._stands_alone(supervising):
            return Pickup(supervising.name)
        if supervising in self._unreadable_supervisors:
            return Unknown(self._unreadable_supervisors[supervising])
        remedy = (
            "Name a blinder, load encroachment or fault detector, "
            "or a distance or overcurrent element that only such rows supervise."
        )
        raise row.invalid("supervised_by", f"{quoted(supervising.name)} cannot supervise it", remedy)

    def _stands_alone(self, row: ElementRow) -> bool:
        """Whether no other element supervises this one. Two that supervised each other would never pick up."""
        return all(self._functions.get(other) in SUPERVISORS for other in self._rows_named_in(row, "supervised_by"))

    def _drop_elements_without_their_supervisor(self) -> None:
        """Drops each element whose supervising element could not be read. The doubt about that one covers both."""
        for name, element in list(self.elements.items()):
            conditions = element.supervision.operands if isinstance(element.supervision, And) else ()
            supervising = [condition.element for condition in conditions if isinstance(condition, Pickup)]
            if any(key not in self.elements for key in supervising):
                del self.elements[name]

    def _distance_zones(self) -> list[str]:
        return [key for key, element in self.elements.items() if element.kind is ElementKind.DISTANCE]

    def _swing_blocking(self) -> SwingBlocking | None:
        outers = [row for row, function in self._functions.items() if function is RowFunction.SWING_BLOCKING]
        if not outers:
            return None
        outer = outers[0]
        if len(outers) > 1:
            remedy = "Enter the inner zone as swing tripping with scheme none, or give this row another `relay`."
            raise outers[1].invalid("function", f"{outer.name} is the relay's swing-blocking zone", remedy)
        inner_names = (row.name for row in self._rows_named_in(outer, "inner_zone"))
        inner = next((name for name in inner_names if name in self.elements), None)
        unblocked: tuple[str, ...] = ()
        if blocked := {row.name for row in self._rows_named_in(outer, "blocks")}:  # An empty cell blocks them all.
            unblocked = tuple(key for key in self._distance_zones() if key not in blocked)
        frees_itself = outer.setting("frees_itself") if outer.get("frees_itself", YES_OR_NO) else None
        return SwingBlocking(outer.name, inner, frees_itself, unblocked)

    def _add_notes(self) -> None:
        if self.adjustments.described:
            for row in self._functions:
                self.settings += [row.setting(column) for column in _SHOWN if row.has(column)]
        self._exclude_idle_supervisors()
        self.assumptions.append(_TABLE_IS_COMPLETE)

    def _exclude_idle_supervisors(self) -> None:
        used: set[ElementRow] = set()
        for supervisors in self._supervisors_by_element.values():
            used.update(supervisor.row for supervisor in supervisors)
        exclusion = Exclusion(ExclusionKind.NEVER_TRIPS, "no row names it in `supervised_by`")
        for row in self._supervisors:
            if row not in used and row not in self._off:
                self.excluded.append(Excluded(row.name, exclusion, row.setting("function")))
