"""What it means to trip, worked out the slow way: one state, one history and one cycle at a time.

This is the reference for the engine, and imports nothing of it. A program is a list of `(name, expression)`, worked out
in order, of which those named TR... trip. An expression is a name or a tuple:

    ("not", x)  ("and", x, y)  ("or", x, y)
    ("timer", x, pickup, dropout)  ("latch", set, reset)  ("edge", name, rising)  ("sum", x, pickup, reset)

A sum is an accumulating timer. A timer, latch, edge or sum is a whole line. Times are in cycles, on a small
scale, so that a run stays short.
"""

import copy
import itertools
import math

PICKUPS_A = {"A": 1000, "B": 2000, "C": 3000}
ZONE_A = 1530
"""Where the zone Z picks up at the test voltage. At nominal voltage it takes 1,800 A."""
TEST_PU, LOW_VOLTAGE_PU = 0.85, 0.9
CURRENTS_A = (0, 1000, 1530, 1800, 2000, 3000)
INPUTS = ("IN1", "IN2", "IN3")
EXEMPT_CYCLES, OPEN_CYCLES = 9, 8
IN_FAULT = (*PICKUPS_A, "Z", "LOW", "GROUND")
"""The bits that a fault can leave in either state."""
_LONGEST_RUN = 200


class Restless(Exception):
    """The program oscillates."""


def world(current_a=0, voltage_pu=1.0, closed=True, moments=()):
    """The bits that the relay measures."""
    bits = {name: current_a >= pickup_a for name, pickup_a in PICKUPS_A.items()}
    bits["Z"] = current_a > 0 and current_a >= ZONE_A * voltage_pu / TEST_PU - 1e-6
    bits |= {"LOW": voltage_pu < LOW_VOLTAGE_PU, "CLOSED": closed, "GROUND": False}
    return bits | {name: name in moments for name in ("TRIP", "POLE", "CLOSE")}


def names_in(expression):
    if isinstance(expression, str):
        return {expression}
    return set().union(*(names_in(part) for part in expression[1:] if isinstance(part, str | tuple)))


def sources(program, name):
    """The inputs and measurements behind a name."""
    return _everything_behind(program, name) - dict(program).keys()


def _everything_behind(program, name):
    lines, found, todo = dict(program), set(), [name]
    while todo:
        source = todo.pop()
        if source not in found:
            found.add(source)
            if source in lines:
                todo += names_in(lines[source])
    return found


def free_bits(program):
    """The inputs, and the edges, latches and seal-ins that inputs alone drive.

    Each edge of a pickup also has a bit, which says whether the edge counts as the pickup itself. A sum has one that
    says whether it has nearly run out, and a latch or seal-in that a free bit has a part in may start set.
    """
    bits = sorted(set(INPUTS) & set().union(*(names_in(expression) for _, expression in program)))
    for name, expression in program:
        behind = sources(program, name)
        if behind <= set(INPUTS) and (expression[0] in ("edge", "latch") or name in names_in(expression)):
            bits.append(name)
        elif expression[0] == "edge" and behind & {*PICKUPS_A, "Z"}:
            bits.append(f"{name} as pickup")
        elif (expression[0] == "latch" or name in names_in(expression)) and _reads_free_bit(program, name, bits):
            bits.append(f"{name} at start")
        elif expression[0] == "sum":
            bits.append(f"{name} nearly run")
    return bits


def _reads_free_bit(program, name, free):
    return any(bit in free or f"{bit} as pickup" in free for bit in _everything_behind(program, name))


def free_states(program):
    """Every combination of states of the program's free bits."""
    names = free_bits(program)
    for states in itertools.product((False, True), repeat=len(names)):
        yield dict(zip(names, states, strict=True))


class Relay:
    """A relay that runs a program with its free bits in one state. `at_rest` holds its bits with no load."""

    def __init__(self, program, free, at_rest=None):
        self.program, self.free, self.at_rest = program, free, at_rest
        self.bits = {name: free.get(f"{name} at start", False) for name, _ in program} | free
        self.counted = {}
        self.last = {}
        self.summed = {name: line[2] for name, line in program if free.get(f"{name} nearly run")}

    def copy(self):
        twin = copy.copy(self)
        twin.summed = dict(self.summed)
        twin.bits, twin.counted, twin.last = dict(self.bits), dict(self.counted), dict(self.last)
        return twin

    def state(self):
        return (*self.bits.values(), *sorted(self.counted.items()), None, *sorted(self.summed.items()))

    def value(self, expression):
        if isinstance(expression, str):
            return self.bits[expression]
        if expression[0] == "not":
            return not self.value(expression[1])
        if expression[0] == "and":
            return self.value(expression[1]) and self.value(expression[2])
        return self.value(expression[1]) or self.value(expression[2])

    def line(self, name, expression, for_ever):
        if isinstance(expression, str):
            return self.bits[expression]
        kind, *parts = expression
        if kind == "timer":
            return self.timer(name, *parts, for_ever)
        if kind == "latch":
            set_by, reset_by = parts
            return (self.bits[name] or self.value(set_by)) and not self.value(reset_by)
        if kind == "edge":
            return self.edge(name, *parts, for_ever)
        if kind == "sum":
            return self.sum(name, *parts, for_ever)
        return self.value(expression)

    def sum(self, name, operand, pickup_cycles, reset_by, for_ever):
        """While it runs, its count is in `counted`. While it waits, the count is kept in `summed`."""
        count = self.counted.pop(name, self.summed.pop(name, 0))
        if self.value(reset_by):
            return False
        if self.bits[name] or (self.value(operand) and (for_ever or count >= pickup_cycles)):
            return True
        holder = self.counted if self.value(operand) else self.summed
        holder[name] = count
        return False

    def timer(self, name, operand, pickup_cycles, dropout_cycles, for_ever):
        driven = self.value(operand)
        delay = pickup_cycles if driven else dropout_cycles
        if not for_ever and driven != self.bits[name] and self.counted.setdefault(name, 0) < delay:
            return not driven
        self.counted.pop(name, None)
        return driven

    def edge(self, name, operand, rising, for_ever):
        now = self.value(operand)
        changed = not for_ever and now != self.last[name]
        self.last[name] = now
        as_pickup = self.at_rest and self.free.get(f"{name} as pickup") and now != self.at_rest[operand]
        return (changed and now == rising) or bool(as_pickup)

    def cycle(self, for_ever=False):
        """Passes through the program until nothing changes. Returns the names that were true in any pass."""
        seen = set()
        for _ in range(12):
            before = dict(self.bits), dict(self.last)
            for name, expression in self.program:
                if name not in self.free:
                    self.bits[name] = self.line(name, expression, for_ever)
            seen.update(name for name, _ in self.program if self.bits[name])
            if (self.bits, self.last) == before:
                self.counted = {name: cycles + 1 for name, cycles in self.counted.items()}
                return seen
        raise Restless

    def begin(self, bits):
        """Starts as if the bits had been so for ever."""
        self.bits |= bits
        self.cycle(for_ever=True)
        return self

    def run(self, bits, cycles=None):
        """For so many cycles, or until no timer runs. Returns the names that were true."""
        self.bits |= bits
        seen = set()
        for _ in range(cycles or _LONGEST_RUN):
            seen |= self.cycle()
            if not self.counted:
                return seen
        if cycles is None:
            raise Restless
        return seen


def _times_undercurrent(program, name):
    lines = dict(program)
    line = lines.get(name, "")
    return line[:1] == ("timer",) and line[2] > 0 and _reads_negated_element(lines, line, False, set())


def _reads_negated_element(lines, expression, negated, seen):
    if not isinstance(expression, str):
        parts = [part for part in expression[1:] if isinstance(part, str | tuple)]
        flips = [expression[0] == "not", expression[0] == "latch"]
        return any(
            _reads_negated_element(lines, part, negated != flip, seen) for part, flip in zip(parts, flips, strict=False)
        )
    if expression in lines and (expression, negated) not in seen:
        return _reads_negated_element(lines, lines[expression], negated, seen | {(expression, negated)})
    return negated and expression in (*PICKUPS_A, "Z")


def _histories(program, free, at_rest, judged):
    """Each relay at the instant before the load steps, with the least current that it may step to."""
    rest, dead = world(), world(voltage_pu=0.0, closed=False)
    faults = list(_faults(program))
    seen = set()
    for current_a, voltage_pu, start in itertools.product(CURRENTS_A, (1.0, TEST_PU), (rest, dead)):
        load = world(current_a, voltage_pu)
        relay = Relay(program, free, at_rest).begin(start)
        if relay.copy().run(load) & judged:
            continue  # This earlier load would itself have tripped.
        for so_far in _each_cycle(relay, load):
            yield so_far, current_a
        if start is rest:
            for reclosed in _recloses(relay, [load | fault for fault in faults], seen):
                yield reclosed, current_a
    # The command to close lasts for three cycles, or until all is still.
    for voltage_pu, command_cycles in itertools.product((0.0, 1.0), (3, None)):
        relay = Relay(program, free, at_rest).begin(world(0, voltage_pu, closed=False))
        relay.run(world(0, voltage_pu, closed=False, moments=["CLOSE"]), command_cycles)
        yield relay, 0


def _each_cycle(relay, bits):
    """Runs a relay until no timer runs, and gives a copy of it after each cycle."""
    for _ in range(_LONGEST_RUN):
        relay.run(bits, 1)
        yield relay.copy()
        if not relay.counted:
            return
    raise Restless


def _faults(program):
    """Each combination of states that a fault can give the bits which some line remembers."""
    remembered = set()
    for name, line in program:
        if line[0] in ("timer", "latch", "sum") or name in names_in(line):
            remembered |= sources(program, name)
    names = [name for name in IN_FAULT if name in remembered]
    for states in itertools.product((False, True), repeat=len(names)):
        yield dict(zip(names, states, strict=True))


def _recloses(loaded, faults, seen):
    """The relay after each fault, of every length, and a reclose. `seen` holds the states already followed."""
    for fault in faults:
        for relay in [loaded.copy(), *_each_cycle(loaded.copy(), fault)]:
            relay.run(fault | {"TRIP": True}, 3)
            relay.bits |= world(moments=["TRIP"])
            if relay.state() in seen:
                continue
            seen.add(relay.state())
            relay.run(world(moments=["TRIP"]), 9)
            relay.run(world(0, 0.0, closed=False, moments=["POLE"]), OPEN_CYCLES - 3)
            relay.run(world(0, 0.0, closed=False, moments=["POLE", "CLOSE"]), 3)
            yield relay


def _is_true_by_measurement(program, free, at_rest, name):
    """For an equation that is true with no load: whether that rests on more than the free bits."""
    for current_a, voltage_pu in itertools.product(CURRENTS_A, (1.0, TEST_PU)):
        if not Relay(program, free).begin(world(current_a, voltage_pu)).bits[name]:
            return True
    return any(at_rest[bit] and _times_undercurrent(program, bit) for bit in at_rest.keys() - free.keys())


def _try_histories(program, free, at_rest, judged, limit_a):
    """The limit, lowered to any current that trips in this state, and whether a history trips with no load."""
    trips_unloaded = False
    tried = set()
    for relay, least_a in _histories(program, free, at_rest, judged):
        key = (least_a, relay.state())
        if key in tried:
            continue
        tried.add(key)
        without_load = relay.copy().run(world(0, TEST_PU), EXEMPT_CYCLES) & judged
        trips_unloaded |= bool(without_load)
        for current_a in CURRENTS_A[1:]:
            if least_a <= current_a < limit_a:
                tripped = relay.copy().run(world(current_a, TEST_PU), EXEMPT_CYCLES) & judged
                if tripped - without_load:
                    limit_a = current_a
    return limit_a, trips_unloaded


def simulate(program):
    """The load limit, and whether more than the free bits can trip it with no load, as an undercurrent element does."""
    trips = {name for name, _ in program if name.startswith("TR")}
    limit_a = math.inf
    unloaded = False
    ever_judged = set()
    for free in free_states(program):
        at_rest = Relay(program, free).begin(world()).bits
        judged = {name for name in trips if not at_rest[name]}
        ever_judged |= judged
        for name in trips - judged:
            unloaded |= _is_true_by_measurement(program, free, at_rest, name)
        energised = Relay(program, free, at_rest).begin(world(voltage_pu=0.0, closed=False))
        unloaded |= bool(energised.run(world()) & judged)
        if judged:
            limit_a, after_a_history = _try_histories(program, free, at_rest, judged, limit_a)
            unloaded |= after_a_history
    return limit_a, unloaded or ever_judged != trips
