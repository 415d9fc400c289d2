"""Every equation of a setting group that reads an element, and what each is for."""

from collections.abc import Iterator, Sequence

from relaylint.engine.uses import NeededBit, carriers_of, needed_bits, reads
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import During, Fixed, Moment, Timer
from relaylint.model.relay import Element, Group, PathKind, TripPath, WholeLogic

from .results import LogicUse, UseKind


class GroupLogic:
    def __init__(self, group: Group, trip_paths: Sequence[TripPath]) -> None:
        self._group = group
        self._trip_paths = trip_paths
        self._whole = group.whole_logic() if group.whole_logic else WholeLogic(group, ())
        self._uses: dict[str, list[LogicUse]] = {}

    def needed_bits(self, element: Element) -> list[NeededBit]:
        return needed_bits(self._group, self._trip_paths, element)

    def uses(self, element: Element) -> list[LogicUse]:
        """The equations that read an element, or another that has the same pickup or reach setting."""
        if element.key not in self._uses:
            by_name: dict[str, LogicUse] = {}
            for use in self._find_uses(self._sharing_setting(element)):
                # An equation that initiates breaker failure is a trip path too, and must not pass for a plain one.
                if use.name not in by_name or use.kind is UseKind.BREAKER_FAILURE:
                    by_name[use.name] = use
            self._uses[element.key] = list(by_name.values())
        return self._uses[element.key]

    def supervised_uses(self, element: Element) -> list[LogicUse]:
        """The equations that read an element through its supervision. They read 67P1, for example, and not 50P1."""
        return list(self._find_uses([element]))

    def _sharing_setting(self, element: Element) -> list[Element]:
        main_settings = [parameter.setting for parameter in element.parameters[:1]]
        alike = []
        for other in self._whole.group.elements.values():
            if other.key == element.key or any(parameter.setting in main_settings for parameter in other.parameters):
                alike.append(other)
        return alike

    def _find_uses(self, elements: Sequence[Element]) -> Iterator[LogicUse]:
        group = self._whole.group
        carriers = carriers_of(group, [element.key for element in elements])
        for path in group.paths:
            # In an export with no logic, a trip path only stands for the element itself.
            if reads(path.expr, carriers) and (group.has_logic or path.kind is not PathKind.TRIP):
                yield LogicUse(path.name, self._kind_of(path, elements), path.setting)
        for equation in self._whole.side_equations:
            if reads(equation.expr, carriers):
                kind = UseKind.BREAKER_FAILURE if equation.serves_breaker_failure else UseKind.OTHER
                yield LogicUse(equation.setting.key, kind, equation.setting)
        for name, signal in group.signals.items():
            is_equation = signal.setting is not None and not isinstance(signal.expr, Timer)
            if name in carriers and signal.setting and is_equation:
                yield LogicUse(signal.setting.key, UseKind.OTHER, signal.setting)

    def _kind_of(self, path: TripPath, elements: Sequence[Element]) -> UseKind:
        if path.kind is PathKind.BLOCKING:
            return UseKind.OUTPUT
        if path.kind is not PathKind.OUTPUT:
            return UseKind.TRIP
        for element in elements:
            if any(map(_follows_a_trip, needed_bits(self._whole.group, [path], element))):
                return UseKind.BREAKER_FAILURE
        is_tripping = any(path.name == trip_path.name for trip_path in self._trip_paths)
        return UseKind.TRIP if is_tripping else UseKind.OUTPUT


def _follows_a_trip(bit: NeededBit) -> bool:
    """Logic such as `TRIP AND 50P1` asks whether current still flows after a trip, which is breaker failure."""
    expr = bit.signal.expr
    if not bit.state:
        return False
    if isinstance(expr, Fixed) and isinstance(expr.reason, Exclusion):
        return expr.reason.kind is ExclusionKind.BREAKER_FAILURE
    return expr == During(Moment.TRIP)
