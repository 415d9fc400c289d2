"""The engine against the simulator, and the laws that follow from the definition of tripping, on seeded random logic.

`RELAYLINT_PROGRAMS` sets how many programs must agree exactly.
"""

import itertools
import math
import os
from random import Random

import pytest

from relaylint.engine import attempts
from relaylint.model.logic import Pickup, Ref, Signal
from support.programs import ELEMENTS, element_limits, engine_limit, group_of, random_program, random_term
from support.simulator import INPUTS, PICKUPS_A, ZONE_A, Relay, Restless, free_states, names_in, simulate, world

PROGRAMS = int(os.environ.get("RELAYLINT_PROGRAMS", 120))
SHARES = 4


def simulated(seed, **options):
    """Random programs with their limits, and whether something trips with no load. Oscillators have no reference."""
    random = Random(seed)
    while True:
        program = random_program(random, **options)
        try:
            yield program, *simulate(program)
        except Restless:
            continue


def with_trip(program, change):
    lines = dict(program)
    lines["TR0"] = change(lines["TR0"])
    return list(lines.items())


@pytest.mark.parametrize("share", range(SHARES))
def test_the_engine_agrees_with_the_simulator(share):
    """Where something trips with no load, the engine still looks at what load adds, so its limit may be lower."""
    agreed = []
    for program, limit_a, unloaded in simulated(share):
        if unloaded:
            assert engine_limit(program) <= limit_a, program
        else:
            assert engine_limit(program) == limit_a, program
            agreed.append(limit_a)
        if len(agreed) >= PROGRAMS / SHARES:
            break
    assert set(agreed) >= {*PICKUPS_A.values(), ZONE_A, math.inf}


def test_the_engine_misses_no_trip_through_an_accumulating_timer():
    """The engine does not follow when such a timer was last reset, so its limit may be lower."""
    for program, limit_a, _ in itertools.islice(simulated("sums", more_kinds=["sum"] * 4), PROGRAMS // 5):
        assert engine_limit(program) <= limit_a, program


@pytest.mark.parametrize("bounds", [{"MOST_FREE_BITS": 0}, {"MOST_STEPS": 0, "STEPS_FOR_A_GATE": 0}])
def test_an_approximation_errs_towards_an_alarm(monkeypatch, bounds):
    for name, value in bounds.items():
        monkeypatch.setattr(attempts, name, value)
    for program, limit_a, _ in itertools.islice(simulated("approximate"), PROGRAMS // 3):
        assert engine_limit(program) <= limit_a, program


def de_morgan(line):
    if not isinstance(line, tuple) or line[0] == "edge":
        return line
    parts = [de_morgan(part) for part in line[1:]]
    if line[0] in ("and", "or"):
        return ("not", ("or" if line[0] == "and" else "and", *(("not", part) for part in parts)))
    return (line[0], *parts)


def programs(seed, count=120):
    random = Random(seed)
    return (random_program(random) for _ in range(count))


def test_de_morgan_changes_nothing():
    for program in programs("de Morgan"):
        rewritten = [(name, de_morgan(line)) for name, line in program]
        assert element_limits(group_of(rewritten)) == element_limits(group_of(program)), program


def test_a_variable_for_a_term_changes_nothing():
    for program in programs("variables"):
        name, (joint, *parts) = program[-1]
        rewritten = [*program[:-1], ("X", parts[0]), ("Y", parts[1]), ("ALIAS", "X"), (name, (joint, "ALIAS", "Y"))]
        assert element_limits(group_of(rewritten)) == element_limits(group_of(program)), program


def test_a_condition_gives_the_same_limit_in_a_torque_control():
    for program in programs("torque control"):
        logic = [(name, line) for name, line in program if not name.startswith("TR")]
        if logic and not any("C" in names_in(line) for _, line in logic):
            joined = group_of([*logic, ("TR0", ("and", "C", logic[-1][0]))])
            controlled = group_of([*logic, ("TR0", "C")])
            controlled.elements["C"] = controlled.elements["C"]._replace(supervision=Ref(logic[-1][0]))
            assert element_limits(controlled).get("C") == element_limits(joined).get("C"), logic


@pytest.mark.parametrize("joint", ["or", "and"])
def test_a_further_term_never_raises_the_limit_and_a_further_condition_never_lowers_it(joint):
    random, compared = Random(joint), 0
    for program, _, unloaded in itertools.islice(simulated(joint, slow_timers=False), 70):
        term = random_term(random, [*ELEMENTS, *INPUTS], 1)
        term = ("and", random.choice(ELEMENTS), term) if joint == "or" else term
        longer = with_trip(program, lambda line, term=term: (joint, line, term))
        if not unloaded and not is_true_without_load(program):
            before, after = engine_limit(program), engine_limit(longer)
            assert after <= before if joint == "or" else after >= before, longer
            compared += after != before
    assert compared > 2


def is_true_without_load(program):
    return any(Relay(program, free).begin(world()).bits["TR0"] for free in free_states(program))


def test_an_element_that_trips_by_itself_keeps_its_finding_whatever_trips_first():
    kept = 0
    for program in programs("findings"):
        alone = element_limits(group_of(program))
        group = group_of(with_trip(program, lambda line: ("or", "FIRST", line)))
        group.elements["FIRST"] = group.elements["A"]._replace(key="FIRST")
        group.signals["FIRST"] = Signal(Pickup("FIRST"))
        beside = element_limits(group)
        assert all(beside.get(key, math.inf) <= limit_a for key, limit_a in alone.items()), program
        kept += len(alone)
    assert kept > 40
