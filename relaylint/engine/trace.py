"""Following logic backwards, to tell a person how an element trips."""

from collections.abc import Iterable
from typing import NamedTuple

from relaylint.model.figures import Route
from relaylint.model.logic import Edge, Expr, Latch, Not, Pickup, Ref, Timer, operands
from relaylint.model.relay import PathKind
from relaylint.model.words import duration, listed

from .circuit import LogicNetwork
from .load import Load
from .trips import History, Trip

_NAMED_SIGNALS = 6
_VERBS = {
    PathKind.TRIP: "trips",
    PathKind.PILOT: "trips with the pilot scheme",
    PathKind.SOTF: "trips on closing",
    PathKind.OUTPUT: "operates the output",
    PathKind.BLOCKING: "blocks the pilot scheme",
}
_HISTORIES = {
    History.LIGHTER_LOAD: ", once the circuit has carried a lighter load",
    History.CLOSING: ", just after closing",
    History.RECLOSING: ", just after a reclose",
}


class _Step(NamedTuple):
    expr: Expr
    wanted: bool
    owner: str | None
    """The signal in whose equation it stands."""
    scan: int
    parent: "_Step | None"


def _inputs(circuit: LogicNetwork, step: _Step) -> list[tuple[Expr, bool, str | None]]:
    expr, wanted, owner = step[:3]
    if isinstance(expr, Ref):
        return [(circuit.group.signals[expr.name].expr, wanted, expr.name)]
    if isinstance(expr, Not):
        return [(expr.operand, not wanted, owner)]
    if isinstance(expr, Edge):
        return [(expr.operand, True, owner), (expr.operand, False, owner)]
    if isinstance(expr, Latch):
        return [(expr.set, wanted, owner), (expr.reset, not wanted, owner)]
    return [(operand, wanted, owner) for operand in operands(expr)]


def _trail(circuit: LogicNetwork, trip: Trip, closes: bool) -> list[Expr]:
    """From the path's equation down to the element, through whatever carried it last."""
    stack, seen = [_Step(trip.path.expr, closes, None, trip.witness.scan, None)], set()
    while stack:
        step = stack.pop()
        if isinstance(step.expr, Pickup) and step.expr.element == trip.element:
            trail = [step]
            while trail[-1].parent:
                trail.append(trail[-1].parent)
            return [one.expr for one in reversed(trail)]
        if isinstance(step.expr, Ref):
            if (step.expr.name, step.wanted) in seen:
                continue
            seen.add((step.expr.name, step.wanted))
        carrying = []
        for expr, wanted, owner in reversed(_inputs(circuit, step)):
            scan = trip.witness.latest(circuit, circuit.gate(expr, owner), wanted, step.scan)
            if scan is not None:
                carrying.append(_Step(expr, wanted, owner, scan, step))
        stack += sorted(carrying, key=lambda one: one.scan)
    return []


def route(load: Load, trip: Trip) -> Route:
    circuit, path = load.circuit, trip.path
    closes = trip.witness.root == circuit.gate(path.expr)
    trail = _trail(circuit, trip, closes)
    names = [expr.name for expr in trail if isinstance(expr, Ref)]
    settings = [path.setting, *(circuit.group.signals[name].setting for name in names)]
    shown = tuple(name for name in dict.fromkeys(map(circuit.shown, names)) if name != path.name)
    description = (_VERBS[path.kind] if closes else "drops the output") + _through(shown)
    description += _after(trip, [expr for expr in trail if isinstance(expr, Timer) and expr.pickup_s])
    if not (path.kind is PathKind.SOTF and trip.history is History.CLOSING):
        description += _HISTORIES.get(trip.history, "")
    description += f", armed when {listed(one.text for one in trip.arming)}" if trip.arming else ""
    equations = tuple(dict.fromkeys(setting for setting in settings if setting))
    curve = trip.curves[0].curve if trip.curves else None
    return Route(path.name, path.kind, equations, trip.delay_s, curve, description)


def _through(names: tuple[str, ...]) -> str:
    if len(names) > _NAMED_SIGNALS:
        names = (*names[: _NAMED_SIGNALS // 2], "...", *names[-_NAMED_SIGNALS // 2 :])
    return f" through {' <- '.join(names)}" if names else ""


def _after(trip: Trip, delays: list[Timer]) -> str:
    is_one_timer = len(delays) == 1 and delays[0].shown and abs(delays[0].pickup_s - trip.delay_s) < 1e-4
    text = f" after {delays[0].shown if is_one_timer else duration(trip.delay_s)}" if trip.delay_s else ""
    for _, curve in trip.curves[:1]:
        text += f" on curve {curve.name}, dial {curve.dial:g}" if curve.formula else f" ({curve.name}: time not known)"
    return text


def telling(trips: Iterable[Trip], angle_deg: float) -> list[Trip]:
    """One trip for each path that load at an angle drives: that of least current, and then the plainest."""
    found: dict[int, Trip] = {}
    in_flow = (trip for trip in trips if trip.flow.angle_deg == angle_deg)
    for trip in sorted(
        in_flow, key=lambda one: (one.lowest_a, len(one.arming), one.history, one.delay_s, len(one.curves))
    ):
        found.setdefault(id(trip.path), trip)
    return list(found.values())
