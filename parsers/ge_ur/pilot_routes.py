"""One contact carries both local and pilot-aided trips. The rules judge the two apart, so its logic is split."""

from enum import StrEnum

from relaylint.model.logic import FALSE, And, Edge, Expr, Latch, Not, Or, Ref, Timer, operands
from relaylint.model.relay import PathKind, TripPath

from .logic import COPY_MARK, Logic
from .schemes import needs_the_other_end


class _Route(StrEnum):
    LOCAL = "local"
    PILOT = "pilot"


def split_by_pilot(logic: Logic, path: TripPath) -> list[TripPath]:
    """The path without its pilot operands, and the part of it that they drive.

    `Z1 OR (POTT OP AND IN1)` gives `Z1`, and `POTT OP AND IN1`. A path that a pilot operand can hold off stays whole.
    """
    names = logic.names_behind(path.expr)
    pilots = {name for name in names if needs_the_other_end(name) and isinstance(logic.signals[name].expr, And)}
    if not pilots:
        return [path]
    splitter = _RouteSplitter(logic, names, pilots)
    if any(splitter.is_held_off_by_pilot(expr) for expr in logic.behind(path.expr)):
        return [path]
    for name in splitter.carriers - pilots:
        signal = logic.signals[name]
        for route in _Route:
            logic.signals[_copy_name(name, route)] = signal._replace(expr=splitter.copy(signal.expr, route))
    local_path = path._replace(expr=splitter.copy(path.expr, _Route.LOCAL))
    pilot_path = path._replace(expr=splitter.copy(path.expr, _Route.PILOT), kind=PathKind.PILOT)
    if local_path.expr == FALSE:
        return [pilot_path]
    return [local_path, pilot_path]


def _copy_name(name: str, route: _Route) -> str:
    return f"{name}{COPY_MARK}{route}"


class _RouteSplitter:
    def __init__(self, logic: Logic, names: list[str], pilots: set[str]) -> None:
        self._pilots = pilots
        self.carriers = set(pilots)
        """The pilot operands, and the signals that read one, however indirectly."""
        while True:
            readers = {name for name in names if name not in self.carriers and self._carries(logic.signals[name].expr)}
            if not readers:
                break
            self.carriers |= readers

    def _carries(self, expr: Expr) -> bool:
        if isinstance(expr, Ref):
            return expr.name in self.carriers
        return any(self._carries(operand) for operand in operands(expr))

    def is_held_off_by_pilot(self, expr: Expr) -> bool:
        if isinstance(expr, Latch):
            return self._carries(expr.reset)
        return isinstance(expr, Not) and self._carries(expr.operand)

    def copy(self, expr: Expr, route: _Route) -> Expr:
        """The part of an expression that belongs to one route."""
        if not self._carries(expr):
            return expr
        if isinstance(expr, Ref):
            if expr.name not in self._pilots:
                return Ref(_copy_name(expr.name, route))
            return FALSE if route is _Route.LOCAL else expr
        if isinstance(expr, Timer | Edge):
            return expr._replace(operand=self.copy(expr.operand, route))
        if isinstance(expr, Latch):
            return expr._replace(set=self.copy(expr.set, route))
        assert isinstance(expr, And | Or)
        return self._copy_gate(expr, route)

    def _copy_gate(self, gate: And | Or, route: _Route) -> Expr:
        kept = gate.operands
        if route is _Route.PILOT:
            carrying = tuple(operand for operand in gate.operands if self._carries(operand))
            if isinstance(gate, Or):
                kept = carrying
            elif len(carrying) > 1:
                return gate  # One operand may be true for a local cause while the pilot drives another.
        return gate._replace(operands=tuple(self.copy(operand, route) for operand in kept))
