"""Random programs for the simulator, and the same programs as groups for the engine."""

import math

from relaylint.engine.compiling import compiled_logic
from relaylint.engine.evaluation import outcome
from relaylint.engine.load import Load
from relaylint.engine.trips import Conditions
from relaylint.model import logic
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.regions import CurrentAbove, Disc, VoltageAbove
from relaylint.model.relay import Element, ElementKind, Group, PathKind, Service, TripPath
from support import simulator
from support.simulator import INPUTS, PICKUPS_A, sources

KV = 230
ELEMENTS = (*PICKUPS_A, "Z")
_MOMENTS = {"TRIP": logic.Moment.TRIP, "POLE": logic.Moment.POLE_OPEN, "CLOSE": logic.Moment.CLOSE_COMMAND}
_STATUS = ("LOW", "CLOSED", "GROUND", *_MOMENTS)


def random_term(random, names, depth, negations=0.2):
    if random.random() < negations:
        return ("not", random_term(random, names, depth, 0))
    if depth == 0 or random.random() < 0.25:
        return random.choice(names)
    return (random.choice(["and", "and", "or"]), *(random_term(random, names, depth - 1) for _ in range(2)))


def random_program(random, slow_timers=True, more_kinds=()):
    """A few timers, latches, edges, seal-ins and variables, then one or two trip equations.

    `more_kinds` may hold "sum", for accumulating timers.
    """
    names = [*ELEMENTS, *random.sample(INPUTS, random.randint(0, 3)), *random.sample(_STATUS, random.randint(0, 2))]
    delays = [0, 1, 2, 4, 7, 10, 10, 13] if slow_timers else [0, 1, 2]
    program = []
    for number in range(random.randint(0, 4)):
        name = f"V{number}"
        program.append((name, _random_line(random, program, name, names, delays, more_kinds)))
        names += [name] * 3
    for number in range(random.choice([1, 1, 1, 2])):
        term = ("and", random.choice(names[-3:]), random_term(random, names, 1))
        program.append((f"TR{number}", ("or", term, random_term(random, names, 2)) if random.random() < 0.5 else term))
    return program


def _random_line(random, program, name, names, delays, more_kinds):
    kind = random.choice(["timer", "timer", "timer", "latch", "edge", "seal-in", "variable", *more_kinds])
    first = random_term(random, names, random.randint(0, 2))
    second = random_term(random, names, random.randint(0, 2))
    if kind == "timer":
        return ("timer", first, random.choice(delays), random.choice([0, 0, 0, 3, 6, 11, 30]))
    if kind == "sum":
        return ("sum", first, random.choice(delays), second)
    if kind == "latch":
        return ("latch", first, second)
    if kind == "seal-in":
        return ("or", first, ("and", name, second))
    if kind == "edge":
        operand = random.choice([other for other in names if _has_plain_edge(program, other)])
        edge = ("edge", operand, random.random() < 0.6)
        if edge not in dict(program).values():
            return edge
    return first


def _has_plain_edge(program, name):
    """The definition gives the edge of an input and of a pickup. It leaves open the edge of a mixture."""
    behind = sources(program, name)
    return name in (*INPUTS, "LOW") or not behind & {*INPUTS, "LOW"}


def _expression(line):
    if isinstance(line, str):
        return logic.Pickup(line) if line in ELEMENTS else logic.Ref(line)
    kind, *parts = line
    if kind == "timer":
        return logic.Timer(_expression(parts[0]), parts[1] / 60, parts[2] / 60)
    if kind == "sum":
        counting, reset_by = _expression(parts[0]), _expression(parts[2])
        timed = logic.Timer(logic.And((counting, logic.Not(reset_by))), parts[1] / 60)
        return logic.accumulating_timer(timed, counting, reset_by)
    if kind == "edge":
        return logic.Edge(_expression(parts[0]), parts[1])
    operands = tuple(map(_expression, parts))
    if kind == "not":
        return logic.Not(*operands)
    if kind == "latch":
        return logic.Latch(*operands)
    return logic.And(operands) if kind == "and" else logic.Or(operands)


def group_of(program):
    elements = {key: Element(key, key, ElementKind.OVERCURRENT, CurrentAbove(a), ()) for key, a in PICKUPS_A.items()}
    reach_ohm = simulator.TEST_PU * KV * 1000 / math.sqrt(3) / simulator.ZONE_A
    elements["Z"] = Element("Z", "Z", ElementKind.DISTANCE, Disc(0j, reach_ohm), ())
    expressions = {name: logic.FreeBit() for name in INPUTS}
    expressions |= {name: logic.During(moment) for name, moment in _MOMENTS.items()}
    expressions["LOW"] = logic.Not(logic.Check(VoltageAbove(simulator.LOW_VOLTAGE_PU * KV * 1000)))
    expressions["GROUND"] = logic.Fixed(False, Exclusion(ExclusionKind.GROUND))
    expressions["CLOSED"] = logic.BreakerClosed()
    expressions |= {name: _expression(line) for name, line in program}
    return Group(
        elements,
        tuple(TripPath(name, PathKind.TRIP, logic.Ref(name)) for name, _ in program if name.startswith("TR")),
        {name: logic.Signal(expr) for name, expr in expressions.items()},
        service=Service(open_intervals_s=(simulator.OPEN_CYCLES / 60,)),
    )


def outcome_of(group, exempt_s=900.0, thermal_models_exempt=True, **conditions):
    conditions = Conditions(simulator.TEST_PU, (30,), exempt_s)._replace(**conditions)
    network = compiled_logic(group, group.paths, thermal_models_exempt)
    return outcome(Load(network, conditions, KV, {}), group.paths)


def element_limits(group):
    """Each element's lowest tripping current, on the simulator's scale of time."""
    exempt_s, found = (simulator.EXEMPT_CYCLES - 0.5) / 60, {}
    for trip in outcome_of(group, exempt_s).trips:
        if trip.delay_s < exempt_s:
            found[trip.element] = min(found.get(trip.element, math.inf), round(trip.lowest_a))
    return found


def engine_limit(program):
    return min(element_limits(group_of(program)).values(), default=math.inf)
