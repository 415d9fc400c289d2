"""Virtual outputs, and the functions that only pass operands on: timers, latches, digital elements, trip buses."""

from collections.abc import Callable
from re import Match

from relaylint.model.logic import FALSE, And, Edge, Expr, Fixed, FreeBit, Latch, Not, Or, Ref, Signal, Timer
from relaylint.model.records import NamedTuple
from relaylint.model.settings import Unusable

from ..kit.values import Range
from .functions import UrFunction
from .logic import Logic, any_of, disabled, perhaps, switched_off
from .operands import OFF, is_switched_on
from .program import EITHER, RISING, FlexEntry, FlexGate, pop_inputs, program_of

_TIMER_UNITS = {"millisecond": 0.001, "second": 1.0, "minute": 60.0}
_TIMER_COUNT = Range("", 0, 60000, 1)
_DELAY = Range("s", 0, 999999.999, 0.001)
_DEEPEST_EXPRESSION = 20
_PLAIN_GATES: dict[FlexGate, Callable[[tuple[Expr, ...]], Expr]] = {
    FlexGate.NOT: lambda inputs: Not(inputs[0]),
    FlexGate.AND: And,
    FlexGate.OR: Or,
    FlexGate.NAND: lambda inputs: Not(And(inputs)),
    FlexGate.NOR: lambda inputs: Not(Or(inputs)),
    FlexGate.LATCH: lambda inputs: Latch(*inputs),
}


class _Term(NamedTuple):
    """A part of an equation, and how deeply its gates are nested."""

    expr: Expr
    depth: int


def virtual_output(logic: Logic, name: Match[str]) -> Signal:
    program = program_of(logic.settings)
    if program.doubt:
        raise Unusable(program.doubt)
    equation = program.equations.get(int(name[1]))
    if equation is None:
        return Signal(Fixed(False, "no FlexLogic equation assigns it"))
    stack: list[_Term] = []
    for entry in equation.entries:
        inputs = pop_inputs(stack, entry)
        expr = _gate(logic, entry, [term.expr for term in inputs])
        depth = 1 + max((term.depth for term in inputs), default=0)
        if depth > _DEEPEST_EXPRESSION:
            stack.append(_Term(_as_signal(logic, entry, expr), depth=0))
        else:
            stack.append(_Term(expr, depth))
    logic.built.settings += (entry.setting for entry in equation.entries)
    return Signal(stack[-1].expr, equation.assignment)


def _as_signal(logic: Logic, entry: FlexEntry, expr: Expr, name_prefix: str = "") -> Expr:
    """Gives a term a signal of its own. That keeps expressions shallow, and lets two gates share the term."""
    if isinstance(expr, Ref):
        return expr
    name = f"{name_prefix}FlexLogic entry {entry.setting.scope}"
    logic.signals[name] = Signal(expr)
    return Ref(name)


def _gate(logic: Logic, entry: FlexEntry, inputs: list[Expr]) -> Expr:
    if entry.gate is None:
        return logic.read(entry.setting)
    if entry.gate is FlexGate.XOR:
        first = _as_signal(logic, entry, inputs[0], "input 1 of ")
        second = _as_signal(logic, entry, inputs[1], "input 2 of ")
        return Or((And((first, Not(second))), And((second, Not(first)))))
    if entry.gate is FlexGate.TIMER:
        return _timer(logic, entry.number, inputs[0])
    if entry.gate is FlexGate.ONE_SHOT:
        return _one_shot(logic, entry, inputs[0])
    return _PLAIN_GATES[entry.gate](tuple(inputs))


def _one_shot(logic: Logic, entry: FlexEntry, operand: Expr) -> Expr:
    if entry.number != EITHER:
        return Edge(operand, rising=entry.number == RISING)
    changing = _as_signal(logic, entry, operand, "the input of ")
    return Or((Edge(changing), Edge(changing, rising=False)))


def _timer(logic: Logic, number: int, operand: Expr) -> Timer:
    timer = logic.settings.ungrouped("TIMER_X_", number)
    unit_s = _TIMER_UNITS[timer.choice("TYPE", tuple(_TIMER_UNITS))]
    pickup = timer.number("PICKUP_DELAY", _TIMER_COUNT)
    dropout = timer.number("DROPOUT_DELAY", _TIMER_COUNT)
    logic.built.settings += (timer.setting("TYPE"), pickup.setting, dropout.setting)
    return Timer(operand, pickup.value * unit_s, dropout.value * unit_s)


def _delayed(logic: Logic, function: UrFunction, operand: Expr) -> Timer:
    pickup = function.number("PICKUP_DELAY", _DELAY)
    reset = function.number("RESET_DELAY", _DELAY)
    logic.built.settings += (pickup.setting, reset.setting)
    return Timer(operand, pickup.value, reset.value)


def latch(logic: Logic, name: Match[str]) -> Signal:
    number, state = name.groups()
    function = logic.settings.ungrouped("LATCH_X_", int(number))
    if off := disabled(function):
        return off
    if state == OFF:
        return Signal(Not(logic.ref(f"LATCH {number} ON")))
    set_by = logic.input(function, "SET")
    reset_by = logic.input(function, "RESET")
    if function.choice("TYPE", ("Reset Dominant", "Set Dominant")) == "Set Dominant":
        reset_by = And((reset_by, Not(set_by)))
    logic.built.settings.append(function.setting("TYPE"))
    return Signal(Latch(set_by, reset_by), function.setting("SET"))


def digital_element(logic: Logic, name: Match[str]) -> Signal:
    number, state = name.groups()
    function = logic.settings.ungrouped("DIGITAL_ELEMENT_X_", int(number))
    if off := disabled(function):
        return off
    picked_up = And((logic.input(function, "INPUT"), logic.unblocked(function)))
    expr = _delayed(logic, function, picked_up) if state == "OP" else picked_up
    return Signal(Not(expr) if state == "DPO" else expr, function.setting("INPUT"))


def trip_bus(logic: Logic, name: Match[str]) -> Signal:
    number, state = name.groups()
    function = logic.settings.ungrouped("TRIP_BUS_X_", int(number))
    if off := disabled(function):
        return off
    count = max((slot.item for slot in function.export.rows.get("TRIP_BUS_X_INPUT", ())), default=1)
    inputs = logic.inputs(function.item(item).setting("INPUT") for item in range(1, count + 1))
    expr: Expr = And((inputs, logic.unblocked(function)))
    if state == "OP":
        expr = _delayed(logic, function, expr)
        if function.is_on("LATCHING"):
            logic.built.settings.append(function.setting("LATCHING"))
            # The front panel can reset it too, which only ends a trip.
            expr = Or((expr, Latch(expr, logic.input(function, "RESET"))))
    return Signal(expr, function.setting("FUNCTION"))


def _driven_or_free(logic: Logic, function: UrFunction, what: str, *endings: str) -> Signal:
    """A state that no file gives, such as a counter's. The operands in the named settings may also bring it about."""
    enable = function.find("FUNCTION")
    if enable and not is_switched_on(enable):
        return switched_off(enable)
    drivers = logic.inputs(function.present(*endings))
    if drivers == FALSE:
        return Signal(FreeBit(what))
    return Signal(any_of(FreeBit(what), And((drivers, perhaps()))))


def counter(logic: Logic, name: Match[str]) -> Signal:
    function = logic.settings.ungrouped("DIGITAL_COUNTER_X_", int(name[1]))
    return _driven_or_free(logic, function, "a counter", "UP", "DOWN", "RESET", "SET_TO_PRESET", "FREEZE_RESET")


def selector(logic: Logic, name: Match[str]) -> Signal:
    function = logic.settings.ungrouped("SELECTOR_X_", int(name[1]))
    return _driven_or_free(logic, function, "a selector switch", "STEPUP", "ACK", "BIT0", "BIT1", "BIT2", "BITACK")


def pushbutton(logic: Logic, name: Match[str]) -> Signal:
    function = logic.settings.ungrouped("PROG_PUSHBUTTON_X_", int(name[1]))
    return _driven_or_free(logic, function, "a pushbutton", "SET")


def virtual_input(logic: Logic, name: Match[str]) -> Signal:
    return _driven_or_free(logic, logic.settings.ungrouped("VIRTUAL_INPUT_X_", int(name[1])), "a virtual input")


def active_group(logic: Logic, name: Match[str]) -> Signal:
    judged_group = logic.settings.slot.group
    is_judged_group = int(name[1]) == judged_group
    if is_judged_group and not logic.settings.ungrouped("SETTING_GROUPS_").is_on():
        return Signal(FreeBit("an operand of disabled group switching"))
    return Signal(Fixed(is_judged_group, f"group {judged_group} is active"))
