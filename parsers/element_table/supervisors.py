"""Rows that trip nothing themselves, but permit other rows to: blinders, load encroachment and fault detectors."""

from collections.abc import Iterator, Mapping

from relaylint.model.logic import Check, Expr, Not
from relaylint.model.records import NamedTuple
from relaylint.model.remedies import Change, RemedyKind
from relaylint.model.settings import Parameter, Role

from ..kit import elements
from ..kit.remedies import AreaAngle, LoadArea
from . import characteristics
from .columns import RowFunction
from .measures import RowNumbers
from .rows import ElementRow


class Supervisor(NamedTuple):
    row: ElementRow
    function: RowFunction
    enabled: bool
    permits: Expr
    """The condition under which the supervised elements may operate."""
    parameters: Mapping[str, Parameter]
    """The numbers behind the condition, by column."""

    def load_areas(self) -> Iterator[LoadArea]:
        """The supervisor as a remedy for an element that trips on load, whether or not it is enabled."""
        # Raising a fault detector above load could blind the element to faults, which nothing here can check.
        if self.function is RowFunction.FAULT_DETECTOR:
            return
        if self.function is RowFunction.BLINDER:
            kind = RemedyKind.SUPERVISING_BLINDERS
            forward, reverse = self.parameters.get("right_ohm"), self.parameters.get("left_ohm")
            if characteristics.is_reverse(self.row):
                forward, reverse = reverse, forward
        else:
            kind = RemedyKind.LOAD_ENCROACHMENT
            forward = reverse = self.parameters.get("load_ohm") or self.parameters.get("right_ohm")
        half_angle = self.parameters.get("load_angle_deg")
        angles = [AreaAngle(half_angle.setting, half_angle.value, half_angle.step)] if half_angle else []
        enabling = [] if self.enabled else [Change(self.row.setting("enabled"), "yes")]
        yield LoadArea(forward, reverse, angles, enabling, kind=kind, own_words=f"{self.function} {self.row.name}")


def read_supervisor(numbers: RowNumbers, function: RowFunction, enabled: bool) -> Supervisor:
    winding = numbers.current_input.winding.name
    permits: Expr
    if function is RowFunction.LOAD_ENCROACHMENT:
        permits = Not(Check(characteristics.load_area(numbers), winding))
    elif function is RowFunction.BLINDER:
        permits = Check(characteristics.blinders(numbers), winding)
    else:
        permits = Check(elements.current_above(numbers.amperes(Role.OTHER)), winding)
    numbers.row.refuse_unused()
    return Supervisor(numbers.row, function, enabled, permits, numbers.parameters)
