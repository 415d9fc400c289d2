"""Asks what a load does to a group's equations, and gives the answer in amperes, seconds and names.

A run of the logic knows only gates and the order of the currents, so that many groups can share it. This module puts
one group's own numbers into the question, and back into the answer.
"""

from collections.abc import Sequence

from relaylint.model.curves import Curve
from relaylint.model.relay import TripPath
from relaylint.model.settings import Cause, Doubt

from .attempts import approximation_note, best_result
from .causes import UNTIMED
from .clock import TICKS_PER_S, Delays, to_ticks
from .gates import OFF, ArmedGate, Op
from .load import Load
from .logic_run import RunInputs
from .network import LogicNetwork
from .plan import plan_for
from .trips import Arming, InverseTime, Outcome, PossibleTrip, Trip
from .ways import Way

_LONGEST_CURVE_S = 86_400
_NOT_FOLLOWED = InverseTime("", Curve("logic too tangled to time", None))
_NOTHING = Outcome(trips=(), possible=(), true_without_load=(), elements=frozenset(), checks=(), approximations=())


def outcome(load: Load, paths: Sequence[TripPath]) -> Outcome:
    """The paths are judged together: a load that trips any of them cannot be the earlier load for another."""
    equations = []
    path_of_equation = []
    for path in paths:
        for equation in load.network.equations(path):
            if equation.armed != OFF:
                equations.append(equation)
                path_of_equation.append(path)
    if not equations:
        return _NOTHING
    return _Evaluation(load, tuple(equations)).outcome(path_of_equation)


def can_be_true(load: Load, gate: int, loaded: bool = True) -> bool:
    """Whether a gate is true in any history, and in any state that the conditions of service allow."""
    if gate == OFF:
        return False
    # The gate is no trip equation, so it rules out no state of the free bits.
    [truth] = _Evaluation(load, (ArmedGate(gate=OFF, armed=gate),)).result.truths
    return truth.under_load if loaded else truth.without_load


class _Evaluation:
    """Some equations of one group, under one load."""

    def __init__(self, load: Load, equations: tuple[ArmedGate, ...]) -> None:
        self._load = load
        self._network = network = load.network
        self._plan = plan = plan_for(network, equations, network.service_facts())
        self._axis, measurements = load.measured(plan)
        inputs = RunInputs(
            flow_count=len(load.flows),
            cells=self._axis.cells,
            measurements=measurements,
            delays=self._delays(),
            open_intervals_s=network.group.service.open_intervals_s if plan.memory.anything else (),
            cycle_s=network.group.cycle_s,
            exempt_delay_s=load.conditions.exempt_delay_s,
            certain=load.conditions.certain,
            isolated=load.conditions.isolated,
        )
        self.result = best_result(plan, inputs)

    def outcome(self, paths: Sequence[TripPath]) -> Outcome:
        """`paths` gives the path of each equation."""
        network, result = self._network, self.result
        notes = [approximation_note(network, result.approximated, equation) for equation in self._plan.equations]
        trips = []
        possible = []
        for way in result.ways:
            if network.gates[way.source].op is Op.PICKUP:
                trips.append(self._trip(way, paths[way.equation], notes[way.equation]))
                if way.improbable:
                    possible += self._doubted_states(way)
            else:
                possible.append(self._possible_trip(way, paths[way.equation]))
        true_without_load = []
        for path, equation, truth in zip(paths, self._plan.equations, result.truths, strict=True):
            is_quiet = truth.has_state and not truth.without_load
            if is_quiet or network.is_closed_at_rest(path, equation.gate):
                continue
            if truth.has_state:
                true_without_load.append(path)
            else:
                possible += [PossibleTrip(_always_true(path), flow, 0.0, 0.0) for flow in self._load.flows]
        return Outcome(
            trips=tuple(trips),
            possible=tuple(possible),
            true_without_load=tuple(true_without_load),
            elements=self._plan.elements,
            checks=tuple(map(network.check, self._plan.checks)),
            approximations=tuple(filter(None, dict.fromkeys(notes))),
        )

    def _trip(self, way: Way, path: TripPath, approximation: str) -> Trip:
        key = self._network.gates[way.source].data.key
        return Trip(
            element=key,
            path=path,
            flow=self._load.flows[way.flow],
            currents=self._axis.currents(way.cells, self._load.own_amperes(key)),
            history=way.history,
            delay_s=self._delay_s(way),
            curves=self._curves(way.timers) if way.timers else (),
            joined_to=way.joined_to,
            arming=self._arming(way) if way.arming else (),
            approximation=approximation,
            witness=way.witness,
        )

    def _possible_trip(self, way: Way, path: TripPath) -> PossibleTrip:
        if self._network.gates[way.source].op is Op.UNKNOWN:
            doubt = self._network.doubt(way.source)
        else:
            doubt = _check_acts_alone(self._network, path, way.source)
        return self._in_doubt(way, doubt)

    def _doubted_states(self, way: Way) -> list[PossibleTrip]:
        """A doubt for each bit that the way needs in its improbable state, such as a disconnect that is open."""
        key = self._network.gates[way.source].data.key
        return [self._in_doubt(way, self._network.doubt(number), key) for number in way.improbable]

    def _in_doubt(self, way: Way, doubt: Doubt, element: str = "") -> PossibleTrip:
        lowest_a, _ = self._axis.currents(way.cells, 1.0)[0]
        return PossibleTrip(doubt, self._load.flows[way.flow], lowest_a, self._delay_s(way), element)

    def _arming(self, way: Way) -> tuple[Arming, ...]:
        bits = self._network.free_bits
        return tuple([Arming(bits[number].text(state), bits[number].name, state) for number, state in way.arming])

    def _delays(self) -> tuple[tuple[int, Delays], ...]:
        """An inverse-time element may trip from its pickup on, but holds nothing else off until it has run out."""
        if self._plan.sums_delays:
            return ()
        found = []
        for number in self._plan.timers:
            timer = self._network.timer(number)
            longest_s = timer.pickup_s + _LONGEST_CURVE_S if timer.curve else timer.pickup_s
            delays = Delays(to_ticks(self._shortest_s(number)), to_ticks(longest_s), to_ticks(timer.dropout_s))
            found.append((number, delays))
        return tuple(found)

    def _delay_s(self, way: Way) -> float:
        if not way.timers or not self._plan.sums_delays or UNTIMED in way.timers:
            return way.delay_s
        return sum([to_ticks(self._shortest_s(timer)) for timer in way.timers]) / TICKS_PER_S

    def _shortest_s(self, number: int) -> float:
        """A timer's pickup delay. A curve adds no time, unless the conditions ask for it to be timed."""
        timer = self._network.timer(number)
        ka_kv = self._load.conditions.timed_at_ka_kv
        if timer.curve is None or ka_kv is None:
            return timer.pickup_s
        curve_s = self._load.curve_seconds(self._inverse_time(number, timer.curve), ka_kv)
        return timer.pickup_s + min(curve_s or 0.0, _LONGEST_CURVE_S)

    def _curves(self, timers: tuple[int, ...]) -> tuple[InverseTime, ...]:
        curves = []
        for number in timers:
            if number == UNTIMED:
                curves.append(_NOT_FOLLOWED)
            elif curve := self._network.timer(number).curve:
                curves.append(self._inverse_time(number, curve))
        return tuple(curves)

    def _inverse_time(self, timer: int, curve: Curve) -> InverseTime:
        gates = self._network.gates
        timed = gates[gates[timer].inputs[0]]
        return InverseTime(timed.data.key if timed.op is Op.PICKUP else "", curve)


def _always_true(path: TripPath) -> Doubt:
    message = f"{path.name} is true with no load, whatever the state of the inputs"
    remedy = (
        "Correct the equation or the settings of the bits that it reads, and export the settings again. "
        "If you have answered a question about one of those bits, check that answer."
    )
    return Doubt(Cause.UNKNOWN_LOGIC, message, remedy, path.setting)


def _check_acts_alone(network: LogicNetwork, path: TripPath, check: int) -> Doubt:
    name = network.name_of(check) or "a direction or load area"
    message = f"load can make {path.name} true through {name} alone, which has no pickup that keeps it off load"
    remedy = (
        "Join it by AND to a current or distance element, or take it out of the equation, and export the settings "
        "again. If the logic is as intended, enter the relay's phase elements in an element table."
    )
    return Doubt(Cause.UNSUPPORTED_FUNCTION, message, remedy, path.setting)
