"""Variables, latches, timers and counters of the 400 series' free-form logic.

Where a variable is assigned more than once, a read inside the logic is named for its assignment, as `PSV01@12`.
"""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from relaylint.model.curves import Curve
from relaylint.model.logic import (
    FALSE,
    And,
    Edge,
    Expr,
    Fixed,
    FreeBit,
    Not,
    Or,
    Ref,
    Signal,
    Timer,
    accumulating_timer,
)
from relaylint.model.records import NamedTuple
from relaylint.model.settings import Cause, Doubt, Unusable

from .builder import SelGroupBuilder
from .family import Bit
from .program import Assignment, SelogicProgram
from .selogic import SelogicEquation, names_in, parse_amount
from .switching import States, switched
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
    """The equation of a line, in which each variable with several lines is named for the one that it sees."""
    assignments = builder.program(target).assignments
    versions = {text: f"{text}@{position}" for text, _ in equation.comparisons}
    for name in equation.names:
        variable = builder.real_name(name)
        lines = assignments.get(variable, ())
        if len(lines) < 2:
            continue
        seen = builder.assignment(variable, position)
        if seen and seen is not lines[-1]:
            versions[name] = f"{name}@{seen.position}"
    expr = _renamed(equation.expr, versions)
    comparisons = tuple((versions[text], comparison) for text, comparison in equation.comparisons)
    return SelogicEquation(expr, names_in(expr), comparisons)


def _lags(builder: SelGroupBuilder, program: SelogicProgram, read_at: int, copy: str, source: str) -> bool:
    """Whether the variable `copy`, read at a position, holds the state that `source` had in the pass before.

    It does if the source changes after it is copied and before the copy is read, as the logic runs in its loop.
    A source that no line assigns, such as an input, changes ahead of the first line.
    """
    copy, source = builder.real_name(copy), builder.real_name(source)
    if builder.real_name(program.single.get(copy, "")) != source:
        return False
    copied_at = program.assignments[copy][0].position
    changes = [line.position for line in program.assignments.get(source, ())] or [0]
    if copied_at < read_at:
        return any(copied_at < changed_at < read_at for changed_at in changes)
    if copied_at > read_at:
        return any(changed_at < read_at or changed_at > copied_at for changed_at in changes)
    return False


def _may_read_a_copy(builder: SelGroupBuilder, program: SelogicProgram, equation: SelogicEquation) -> bool:
    """Whether an equation reads a variable that is set to a single word, as in `PSV02 := IN101`."""
    variables = map(builder.real_name, equation.names)
    return any(variable in program.single and " " not in program.single[variable] for variable in variables)


def _signal(builder: SelGroupBuilder, program: SelogicProgram, target: str, line: Assignment) -> Signal:
    """The signal of one line of logic."""
    setting = line.setting
    equation = builder.parsed(line.text, setting)
    if "NOT" in line.text and _may_read_a_copy(builder, program, equation):
        equation = equation._replace(expr=with_edges(equation.expr, partial(_lags, builder, program, line.position)))
    if program.repeated:
        equation = _as_read_at(builder, equation, target, line.position)
    return Signal(builder.use(equation, setting, line.position), setting)


def _input(builder: SelGroupBuilder, target: str) -> Signal:
    """An input of a latch, timer or counter. Where several lines drive it and disagree, it may take either state."""
    if builder.assignment(target) is None:
        return _UNASSIGNED
    program = builder.program(target)
    signals = [_signal(builder, program, target, line) for line in program.assignments[target]]
    if len(signals) == 1:
        return signals[0]
    lines = tuple(signal.expr for signal in signals)
    any_line = And((Or(lines), FreeBit("one line of several", hidden=True)))
    return Signal(Or((any_line, And(lines))), signals[-1].setting)


def variable_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    target, _, position = name.partition("@")
    line = builder.assignment(target, int(position) + 1 if position else None)
    if line is None:
        return _UNASSIGNED
    return _signal(builder, builder.program(target), target, line)


def latch_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    set_by = _input(builder, name + "S")
    return Signal(latch(set_by.expr, _input(builder, name + "R").expr), set_by.setting)


class _Delays(NamedTuple):
    """A timer's delays in its own unit. None stands for a delay that is not known."""

    pickup: float | None
    dropout: float | None


def _plain_delay(program: SelogicProgram, target: str) -> float | None:
    """The delay, if one line sets it to a valid number, as is usual. None if it has to be computed or checked."""
    if not target:
        return 0.0
    lines = program.assignments.get(target)
    if not lines:
        return None if program.incomplete else 0.0
    if len(lines) > 1:
        return None
    count = parse_amount(lines[0].text)
    if isinstance(count, float) and (count == 0 or _MIN_DELAY < count <= _MAX_DELAY):
        return count
    return None


def _computed_delays(builder: SelGroupBuilder, pickup: str, dropout: str, states: States | None) -> _Delays:
    from .arithmetic import Calculator

    calculator = Calculator(builder, states)
    return _Delays(_delay(calculator, pickup, min), _delay(calculator, dropout, max))


def _delay(calculator: "Calculator", target: str, worst: Callable[[list[float]], float]) -> float | None:
    """A delay in the timer's unit; None if it follows a measurement. `worst` chooses if several lines set it."""
    builder = calculator.builder
    if not target or builder.assignment(target) is None:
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
    if not amount.is_constant:
        return None
    if not 0 <= amount.formula.constant <= _MAX_DELAY:
        raise Unusable(Doubt(Cause.INVALID_SETTING, f"{target} is outside its range", CORRECT_IT, line.setting))
    return amount.formula.constant


def _timer(builder: SelGroupBuilder, timer: str, pickup: str, dropout: str = "", reset_by: Expr = FALSE) -> Signal:
    """A timer such as PCT01, whose delays are the targets `pickup` and `dropout`.

    Where bits switch a delay, there is one timer for each value that it can take.
    """
    if builder.assignment(timer + "IN") is None:
        return _UNASSIGNED
    running: Expr = builder.ref(timer + "IN")
    if not isinstance(reset_by, Fixed) or reset_by.state:
        running = And((running, Not(reset_by)))
    pickup_line = builder.assignment(pickup)
    program = builder.program(timer)
    delays = _Delays(_plain_delay(program, pickup), _plain_delay(program, dropout))
    timed = partial(_timed, builder, timer, running)
    if None in delays:
        expr = switched(builder, partial(_computed_delays, builder, pickup, dropout), lambda _, found: timed(found))
    else:
        expr = timed(delays)
    return Signal(expr, pickup_line.setting if pickup_line else None)


def _timed(builder: SelGroupBuilder, timer: str, running: Expr, delays: _Delays) -> Expr:
    in_cycles = timer.startswith("P")  # Protection timers count cycles, and automation timers seconds.
    dropout = builder.delay(_MAX_DELAY if delays.dropout is None else delays.dropout, in_cycles)
    if delays.pickup is None:
        return Timer(running, 0.0, dropout.seconds, Curve("a delay that logic computes", None))
    pickup = builder.delay(delays.pickup, in_cycles)
    return Timer(running, pickup.seconds, dropout.seconds, shown=pickup.shown)


def input_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    return _input(builder, name)


def timer_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    timer = bit.names[0]
    return _timer(builder, timer, timer + "PU", timer + "DO")


def sequencer_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A sequencing timer adds up the time for which its input is true, and holds its output until it is reset."""
    timer = bit.names[0]
    if builder.assignment(timer + "IN") is None:
        return _UNASSIGNED
    reset_by = _input(builder, timer + "R").expr
    timed = _timer(builder, timer, timer + "PT", reset_by=reset_by)
    return Signal(accumulating_timer(timed.expr, builder.ref(timer + "IN"), reset_by), timed.setting)


def counter_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    counted = _input(builder, bit.names[0] + "IN")
    if counted is _UNASSIGNED:
        return counted
    return Signal(counter(counted.expr, _input(builder, bit.names[0] + "R").expr), counted.setting)
