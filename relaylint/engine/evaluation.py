"""Asks what load does to a group's equations: exactly where the logic allows, else with a stated approximation."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

from relaylint.model.curves import Curve
from relaylint.model.logic import JustClosed
from relaylint.model.relay import PathKind, TripPath
from relaylint.model.settings import Cause, Doubt
from relaylint.model.words import listed

from .axis import Axis
from .circuit import LogicNetwork
from .gates import OFF, READS_ELEMENT, Op, Resting
from .load import Load
from .plan import ArmedGate, EvaluationPlan, plan_for
from .processor import TICKS_PER_S, UNTIMED, Delays, NeverSettles
from .states import StateSpace, TooTangled
from .trial import LogicRun, RunInputs, RunResult, Way
from .trips import Arming, InverseTime, Outcome, PossibleTrip, Trip

MOST_STEPS, STEPS_FOR_A_GATE = 60_000, 100
MOST_FREE_BITS = 200
_LONGEST_CURVE_S = 86_400
_UNTIED = "the logic is too tangled for an exact answer: each use of a free bit is taken in its own worst state"
_NOT_FOLLOWED = InverseTime("", Curve("logic too tangled to time", None))
_NOTHING = Outcome((), (), (), frozenset(), (), ())


def outcome(load: Load, paths: Sequence[TripPath]) -> Outcome:
    """The paths are those of one relay: a load that trips any of them cannot have been carried before."""
    circuit = load.circuit
    judged = [(path, equation) for path in paths for equation in _equations(circuit, path) if equation.armed != OFF]
    if not judged:
        return _NOTHING
    plan, axis, answer = _asked(load, tuple([equation for _, equation in judged]))
    trips, possible, unloaded = [], [], []
    notes = [_approximation(circuit, answer.loose, equation) if answer.loose else "" for _, equation in judged]
    for way in answer.ways:
        path, source, flow = judged[way.equation][0], circuit.gates[way.source], load.flows[way.flow]
        delay_s = _delay_s(load, plan, way) if way.timers else way.delay_s
        if source.op is Op.PICKUP:
            key, timers = source.data.key, way.timers
            currents = axis.currents(way.cells, load.own_amperes(key))
            curves = [_inverse_time(circuit, one) for one in timers if one == UNTIMED or circuit.timers[one].curve]
            trips.append(
                Trip(
                    key,
                    path,
                    flow,
                    currents,
                    way.history,
                    delay_s,
                    tuple(curves),
                    way.joined_to,
                    _arming(circuit, way) if way.arming else (),
                    notes[way.equation],
                    way.witness,
                )
            )
        else:
            doubt = circuit.doubts.get(way.source) or _no_element(circuit, path, way.source)
            possible.append(PossibleTrip(doubt, flow, axis.currents(way.cells, 1.0)[0][0], delay_s))
    for (path, equation), truth in zip(judged, answer.truths, strict=True):
        if (truth.without_load or not truth.has_state) and not _is_closed_at_rest(circuit, path, equation.gate):
            if truth.has_state:
                unloaded.append(path)
            else:
                possible += [PossibleTrip(_always_true(path), flow, 0.0, 0.0) for flow in load.flows]
    checks = tuple([circuit.checks[number] for number in plan.checks])
    return Outcome(
        tuple(trips), tuple(possible), tuple(unloaded), plan.elements, checks, tuple(filter(None, dict.fromkeys(notes)))
    )


def can_be_true(load: Load, gate: int, loaded: bool = True) -> bool:
    """Whether a gate is true in any history and any state that the conditions of service allow."""
    if gate == OFF:
        return False
    [truth] = _asked(load, (ArmedGate(OFF, gate),))[2].truths
    return truth.under_load if loaded else truth.without_load


def _equations(circuit: LogicNetwork, path: TripPath) -> Iterator[ArmedGate]:
    """A contact that is closed while nothing happens also acts by opening."""
    gate = circuit.gate(path.expr)
    yield ArmedGate(gate, circuit.all_of(gate, circuit.gate(JustClosed())) if path.kind is PathKind.SOTF else gate)
    if circuit.gates[gate].reads & READS_ELEMENT and _is_closed_at_rest(circuit, path, gate):
        yield ArmedGate(circuit.negated(gate), circuit.negated(gate))


def _is_closed_at_rest(circuit: LogicNetwork, path: TripPath, gate: int) -> bool:
    return path.kind is PathKind.OUTPUT and Resting(circuit, free_state=False).state(gate) is True


def _asked(load: Load, equations: tuple[ArmedGate, ...]) -> tuple[EvaluationPlan, Axis, RunResult]:
    circuit, conditions = load.circuit, load.conditions
    plan = plan_for(circuit, equations, circuit.facts if circuit.free_bits else ())
    axis, measurements = load.measured(plan)
    delays = () if plan.sums_delays else tuple((number, _delays(load, number)) for number in plan.timers)
    question = RunInputs(
        len(load.flows),
        axis.cells,
        measurements,
        delays,
        circuit.group.service.open_intervals_s if plan.memory.anything else (),
        circuit.group.cycle_s,
        conditions.exempt_delay_s,
        conditions.certain,
        conditions.isolated,
    )
    steps = MOST_STEPS + STEPS_FOR_A_GATE * len(plan.numbers)
    return plan, axis, _answer(plan, question, steps, MOST_FREE_BITS)


def _arming(circuit: LogicNetwork, way: Way) -> tuple[Arming, ...]:
    bits = circuit.free_bits
    return tuple(Arming(bits[number].text(state), bits[number].name, state) for number, state in way.arming)


def _shortest_s(load: Load, timer: int) -> float:
    """A curve takes no time, unless the conditions ask for it to be timed."""
    _, pickup_s, _, curve, _ = load.circuit.timers[timer]
    if curve is None or load.conditions.timed_at_ka_kv is None:
        return pickup_s
    curve_s = load.curve_seconds(_inverse_time(load.circuit, timer), load.conditions.timed_at_ka_kv)
    return pickup_s + min(curve_s or 0.0, _LONGEST_CURVE_S)


def _delays(load: Load, number: int) -> Delays:
    """An inverse-time element counts at its pickup, but it holds nothing else off until it has run out."""
    timer = load.circuit.timers[number]
    seconds = (_shortest_s(load, number), timer.pickup_s + _LONGEST_CURVE_S * bool(timer.curve), timer.dropout_s)
    return Delays(*(round(one * TICKS_PER_S) for one in seconds))


def _delay_s(load: Load, plan: EvaluationPlan, way: Way) -> float:
    if not plan.sums_delays or UNTIMED in way.timers:
        return way.delay_s
    return sum([round(_shortest_s(load, timer) * TICKS_PER_S) for timer in way.timers]) / TICKS_PER_S


@lru_cache(maxsize=128)
def _answer(plan: EvaluationPlan, question: RunInputs, steps: int, most_free_bits: int) -> RunResult:
    """Exactly; failing that, with the free bits untied; failing that, without time, which takes a few passes."""
    gates = plan.network.gates
    free = [number for number in plan.network.behind([*plan.numbers, *plan.facts]) if gates[number].op is Op.FREE]
    attempts: list[list[int]] = [[]] if len(free) <= most_free_bits else []
    restless: list[int] = []
    for untied in [*attempts, free] if free else attempts:
        space = StateSpace(steps)
        while space.steps_left >= 0:
            try:
                return LogicRun(plan, question, space, frozenset([*untied, *restless])).answer()
            except NeverSettles as error:
                restless.append(error.number)
            except TooTangled:
                break
    return LogicRun(plan, question, StateSpace(math.inf), frozenset([UNTIMED, *range(len(gates))])).answer()


def _approximation(circuit: LogicNetwork, loose: frozenset[int], equation: ArmedGate) -> str:
    if UNTIMED in loose:
        return f"{_UNTIED}, and timers, latches and edges give no delay and forget nothing"
    gates = [circuit.gates[number] for number in circuit.behind(equation) if number in loose]
    notes = [_UNTIED] if any(gate.op is Op.FREE for gate in gates) else []
    if names := [circuit.shown(gate.data) or "an element" for gate in gates if gate.op is Op.FEEDBACK]:
        notes.append(f"{listed(names)} can keep toggling, and is taken in whichever state is worse")
    return "; ".join(notes)


def _inverse_time(circuit: LogicNetwork, number: int) -> InverseTime:
    curve = None if number == UNTIMED else circuit.timers[number].curve
    if curve is None:
        return _NOT_FOLLOWED
    timed = circuit.gates[circuit.gates[number].inputs[0]]
    return InverseTime(timed.data.key if timed.op is Op.PICKUP else "", curve)


def _always_true(path: TripPath) -> Doubt:
    message = f"{path.name} is true with no load, whatever the state of the inputs"
    remedy = "Check the equation, the `[[bits]]` entries that bear on it, and the settings of the bits that it reads."
    return Doubt(Cause.UNKNOWN_LOGIC, message, remedy, path.setting)


def _no_element(circuit: LogicNetwork, path: TripPath, check: int) -> Doubt:
    name = circuit.name_of(check) or "a direction or load area"
    message = f"load can make {path.name} true through {name} alone, which has no pickup that keeps it off load"
    remedy = "Join it by AND to a current or distance element, or take it out of the equation."
    return Doubt(Cause.UNSUPPORTED_FUNCTION, message, remedy, path.setting)
