"""Variables, latches, timers and counters of the 400 series' free-form logic.

Where a variable is assigned more than once, a read inside the logic is named for its assignment, as `PSV01@12`.
"""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from relaylint.model.curves import Curve
from relaylint.model.logic import FALSE, And, Edge, Expr, Fixed, FreeBit, Latch, Not, Or, Ref, Signal, Timer
from relaylint.model.settings import Cause, Doubt, Unusable

from .builder import SelGroupBuilder
from .family import Bit
from .program import Assignment, SelogicProgram
from .selogic import SelogicEquation, names_in, parse_amount
from .switching import ALWAYS, Selection, States, switched
from .values import CORRECT_IT
from .variables import counter, latch, with_edges

if TYPE_CHECKING:
    from .arithmetic import Calculator

_UNASSIGNED = Signal(Fixed(False, "no line of the logic assigns it"))
_MIN_DELAY, _MAX_DELAY = 1e-9, 2e9


def _renamed(expr: Expr, names: dict[str, str]) -> Expr:
    if isinstance(expr, Ref):
        return Ref(names.get(expr.name, expr.name))
    if isinstance(expr, And | Or):
        return type(expr)(tuple(_renamed(part, names) for part in expr.operands))
    if isinstance(expr, Not | Edge):
        return expr._replace(operand=_renamed(expr.operand, names))
    return expr


def _as_read_at(builder: SelGroupBuilder, equation: SelogicEquation, target: str, position: int) -> SelogicEquation:
    assignments = builder.program(target).assignments
    versions = {text: f"{text}@{position}" for text, _ in equation.comparisons}
    for name in equation.names:
        real = builder.real_name(name)
        lines = assignments.get(real, ())
        if len(lines) > 1 and (seen := builder.assignment(real, position)) and seen is not lines[-1]:
            versions[name] = f"{name}@{seen.position}"
    expr = _renamed(equation.expr, versions)
    return SelogicEquation(expr, names_in(expr), tuple((versions[text], one) for text, one in equation.comparisons))


def _lags(builder: SelGroupBuilder, program: SelogicProgram, position: int, copy: str, source: str) -> bool:
    """Whether a variable, read at a position, holds the state that another bit had in the pass before."""
    copy, source = builder.real_name(copy), builder.real_name(source)
    text = program.single.get(copy, "")
    if builder.real_name(text) != source:
        return False
    copied = program.assignments[copy][0].position
    changes = [line.position for line in program.assignments.get(source, ())] or [0]
    return any(copied < one < position or one < position < copied or position < copied < one for one in changes)


def _may_read_a_copy(builder: SelGroupBuilder, program: SelogicProgram, equation: SelogicEquation) -> bool:
    names = map(builder.aliases.get, equation.names, equation.names)
    return any(name in program.single and " " not in program.single[name] for name in names)


def _signal(builder: SelGroupBuilder, program: SelogicProgram, target: str, line: Assignment) -> Signal:
    setting = line.setting
    equation = builder.parsed(line.text, setting)
    if "NOT" in line.text and _may_read_a_copy(builder, program, equation):
        equation = equation._replace(expr=with_edges(equation.expr, partial(_lags, builder, program, line.position)))
    if program.repeated:
        equation = _as_read_at(builder, equation, target, line.position)
    return Signal(builder.use(equation, setting, line.position), setting)


def _input(builder: SelGroupBuilder, target: str) -> Signal:
    """An input of a latch, timer or counter. Where several lines drive it and disagree, it may take either state."""
    if (last := builder.assignment(target)) is None:
        return _UNASSIGNED
    program = builder.program(target)
    if last is program.assignments[target][0]:
        return _signal(builder, program, target, last)
    signals = [_signal(builder, program, target, line) for line in program.assignments[target]]
    lines = tuple(one.expr for one in signals)
    any_line = And((Or(lines), FreeBit("one line of several", hidden=True)))
    return Signal(Or((any_line, And(lines))), signals[-1].setting)


def variable_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    target, _, position = name.partition("@")
    line = builder.assignment(target, int(position) + 1 if position else None)
    return _signal(builder, builder.program(target), target, line) if line else _UNASSIGNED


def latch_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    set_by = _input(builder, name + "S")
    return Signal(latch(set_by.expr, _input(builder, name + "R").expr), set_by.setting)


def _plain_delay(program: SelogicProgram, target: str) -> float | None:
    """The delay, if one line sets it to a valid number, as is usual. None if it has to be computed or checked."""
    lines = program.assignments.get(target)
    if not lines:
        return None if program.incomplete else 0.0
    count = parse_amount(lines[0].text) if len(lines) == 1 else None
    return count if isinstance(count, float) and (count == 0 or _MIN_DELAY < count <= _MAX_DELAY) else None


def _delay(calculator: "Calculator", target: str, worst: Callable[[list[float]], float]) -> float | None:
    """A delay in the timer's unit; None if it follows a measurement. `worst` chooses if several lines set it."""
    builder = calculator.builder
    if builder.assignment(target) is None:
        return 0.0
    counts = [_assigned_delay(calculator, target, line) for line in builder.program(target).assignments[target]]
    known = [count for count in counts if count is not None]
    return worst(known) if len(known) == len(counts) else None


def _assigned_delay(calculator: "Calculator", target: str, line: Assignment) -> float | None:
    try:
        amount = calculator.assigned(target, line)
    except Unusable as error:
        if error.doubt.cause is not Cause.UNSUPPORTED_FUNCTION:
            raise
        return None
    if amount.is_constant and not 0 <= amount.formula.constant <= _MAX_DELAY:
        setting = line.setting
        raise Unusable(Doubt(Cause.INVALID_SETTING, f"{target} is outside its range", CORRECT_IT, setting))
    return amount.formula.constant if amount.is_constant else None


def _timer(builder: SelGroupBuilder, timer: str, pickup: str, dropout: str = "", reset_by: Expr = FALSE) -> Signal:
    """Protection timers count cycles, and automation timers seconds. Delays that bits switch give a timer each."""
    if builder.assignment(timer + "IN") is None:
        return _UNASSIGNED
    in_cycles, operand = timer[0] == "P", builder.ref(timer + "IN")
    running = operand if isinstance(reset_by, Fixed) and not reset_by.state else And((operand, Not(reset_by)))

    def delays(states: States | None) -> tuple[float | None, float | None]:
        from .arithmetic import Calculator

        calculator = Calculator(builder, states)
        return _delay(calculator, timer + pickup, min), _delay(calculator, timer + dropout, max) if dropout else 0.0

    def timed(selection: Selection, counts: tuple[float | None, float | None]) -> Expr:
        count, dropout_count = counts
        dropout_s = builder.delay(_MAX_DELAY if dropout_count is None else dropout_count, in_cycles).seconds
        if count is None:
            return Timer(running, 0.0, dropout_s, Curve("a delay that logic computes", None))
        pickup_s, shown = builder.delay(count, in_cycles)
        return Timer(running, pickup_s, dropout_s, None, shown)

    line = builder.assignment(timer + pickup)
    program = builder.program(timer)
    plain = _plain_delay(program, timer + pickup), _plain_delay(program, timer + dropout) if dropout else 0.0
    expr = switched(builder, delays, timed) if None in plain else timed(ALWAYS, plain)
    return Signal(expr, line.setting if line else None)


def input_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    return _input(builder, name)


def timer_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    return _timer(builder, bit.names[0], "PU", "DO")


def sequencer_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A sequencing timer holds its output until it is reset, and then starts afresh."""
    timer = bit.names[0]
    if builder.assignment(timer + "IN") is None:
        return _UNASSIGNED
    reset_by = _input(builder, timer + "R").expr
    timed = _timer(builder, timer, "PT", reset_by=reset_by)
    return Signal(Latch(timed.expr, reset_by), timed.setting)


def counter_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    counted = _input(builder, bit.names[0] + "IN")
    if counted is _UNASSIGNED:
        return counted
    return Signal(counter(counted.expr, _input(builder, bit.names[0] + "R").expr), counted.setting)
