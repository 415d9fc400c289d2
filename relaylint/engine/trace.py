"""Follows the logic backwards from a trip, to tell a person how the element trips.

A route reads like `trips through PCT01Q <- PSV03 after 20 cycles, armed when IN201 is set`.
"""

from collections.abc import Iterable

from relaylint.model.figures import Route
from relaylint.model.logic import Edge, Expr, Latch, Not, Pickup, Ref, Timer, operands
from relaylint.model.records import NamedTuple
from relaylint.model.relay import PathKind
from relaylint.model.words import duration, listed

from .load import Load
from .network import LogicNetwork
from .trips import History, Trip

_MOST_NAMED_SIGNALS = 6
_SAME_DELAY_S = 1e-4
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
    """A part of the logic to which the trip's element gave the wanted state."""

    expr: Expr
    wanted: bool
    owner: str | None
    """The signal in whose equation it stands."""
    scan: int
    """The last scan in which it had that state through the element."""
    parent: "_Step | None"


def route(load: Load, trip: Trip) -> Route:
    network, path = load.network, trip.path
    acts_by_closing = trip.witness.root == network.gate(path.expr)
    trail = _trail(network, trip, acts_by_closing)
    signals = [expr.name for expr in trail if isinstance(expr, Ref)]
    timers = [expr for expr in trail if isinstance(expr, Timer) and expr.pickup_s]
    names = [name for name in dict.fromkeys(map(network.shown, signals)) if name != path.name]
    verb = _VERBS[path.kind] if acts_by_closing else "drops the output"
    description = verb + _through(names) + _after(trip, timers) + _on_curve(trip) + _history(trip) + _armed_when(trip)
    settings = [path.setting] + [network.group.signals[signal].setting for signal in signals]
    equations = tuple(dict.fromkeys(filter(None, settings)))
    curve = trip.curves[0].curve if trip.curves else None
    return Route(path.name, path.kind, equations, trip.delay_s, curve, description)


def telling(trips: Iterable[Trip], angle_deg: float) -> list[Trip]:
    """The trips worth telling at a load angle: for each path, the one of least current, and of those the plainest."""
    at_angle = [trip for trip in trips if trip.flow.angle_deg == angle_deg]
    by_path: dict[int, Trip] = {}
    for trip in sorted(at_angle, key=_lowest_and_plainest):
        by_path.setdefault(id(trip.path), trip)
    return list(by_path.values())


def _lowest_and_plainest(trip: Trip) -> tuple[float, ...]:
    return trip.lowest_a, len(trip.arming), trip.history, trip.delay_s, len(trip.curves)


def _trail(network: LogicNetwork, trip: Trip, wanted: bool) -> list[Expr]:
    """The parts of the logic from the path's equation down to the element, through whatever carried the trip last."""
    stack = [_Step(trip.path.expr, wanted, owner=None, scan=trip.witness.scan, parent=None)]
    seen = set()
    while stack:
        step = stack.pop()
        if isinstance(step.expr, Pickup) and step.expr.element == trip.element:
            return _way_down_to(step)
        if isinstance(step.expr, Ref):
            if (step.expr.name, step.wanted) in seen:
                continue
            seen.add((step.expr.name, step.wanted))
        carrying = []
        for expr, state, owner in reversed(_inputs(network, step)):
            scan = trip.witness.latest_scan(network, network.gate(expr, owner), state, step.scan)
            if scan is not None:
                carrying.append(_Step(expr, state, owner, scan, parent=step))
        stack += sorted(carrying, key=lambda carrier: carrier.scan)
    return []


def _way_down_to(last: _Step) -> list[Expr]:
    trail = []
    step: _Step | None = last
    while step is not None:
        trail.append(step.expr)
        step = step.parent
    return trail[::-1]


def _inputs(network: LogicNetwork, step: _Step) -> list[tuple[Expr, bool, str | None]]:
    """What could have given a step its state: each input, the state that it would need, and its owner."""
    expr, wanted, owner = step.expr, step.wanted, step.owner
    if isinstance(expr, Ref):
        return [(network.group.signals[expr.name].expr, wanted, expr.name)]
    if isinstance(expr, Not):
        return [(expr.operand, not wanted, owner)]
    if isinstance(expr, Edge):
        return [(expr.operand, True, owner), (expr.operand, False, owner)]
    if isinstance(expr, Latch):
        return [(expr.set, wanted, owner), (expr.reset, not wanted, owner)]
    return [(operand, wanted, owner) for operand in operands(expr)]


def _through(names: list[str]) -> str:
    if not names:
        return ""
    if len(names) > _MOST_NAMED_SIGNALS:
        half = _MOST_NAMED_SIGNALS // 2
        names = [*names[:half], "...", *names[-half:]]
    return f" through {' <- '.join(names)}"


def _after(trip: Trip, timers: list[Timer]) -> str:
    """A delay that is that of one timer is given in the relay's own units."""
    if not trip.delay_s:
        return ""
    if len(timers) == 1 and timers[0].shown and abs(timers[0].pickup_s - trip.delay_s) < _SAME_DELAY_S:
        return f" after {timers[0].shown}"
    return f" after {duration(trip.delay_s)}"


def _on_curve(trip: Trip) -> str:
    if not trip.curves:
        return ""
    curve = trip.curves[0].curve
    if curve.formula is None:
        return f" ({curve.name}: time not known)"
    return f" on curve {curve.name}, dial {curve.dial:g}"


def _history(trip: Trip) -> str:
    if trip.path.kind is PathKind.SOTF and trip.history is History.CLOSING:
        return ""  # The verb has said it.
    return _HISTORIES.get(trip.history, "")


def _armed_when(trip: Trip) -> str:
    if not trip.arming:
        return ""
    return f", armed when {listed(arming.text for arming in trip.arming)}"
