"""Virtual outputs, and the functions that only pass operands on: timers, latches, digital elements, trip buses."""

from re import Match

from relaylint.model.logic import FALSE, And, Edge, Expr, Fixed, FreeBit, Latch, Not, Or, Ref, Signal, Timer
from relaylint.model.settings import Unusable

from ..kit.values import Range
from .functions import UrFunction
from .logic import Logic, any_of, disabled, perhaps
from .operands import OFF, words
from .program import EITHER, RISING, FlexEntry, FlexGate, program_of

_TIMER_UNITS = {"millisecond": 0.001, "second": 1.0, "minute": 60.0}
_TIMER_COUNT = Range("", 0, 60000, 1)
_DELAY = Range("s", 0, 999999.999, 0.001)
_DEEPEST_EXPRESSION = 20


def virtual_output(logic: Logic, name: Match[str]) -> Signal:
    program = program_of(logic.settings)
    if program.doubt:
        raise Unusable(program.doubt)
    equation = program.equations.get(int(name[1]))
    if equation is None:
        return Signal(Fixed(False, "no FlexLogic equation assigns it"))
    stack: list[tuple[Expr, int]] = []
    for entry in equation.entries:
        inputs = [stack.pop() for _ in range(entry.inputs)][::-1]
        expr, depth = _gate(logic, entry, [one for one, _ in inputs]), 1 + max((one for _, one in inputs), default=0)
        stack.append((_as_signal(logic, entry, expr), 0) if depth > _DEEPEST_EXPRESSION else (expr, depth))
    logic.built.settings += (entry.setting for entry in equation.entries)
    return Signal(stack[-1][0], equation.assignment)


def _as_signal(logic: Logic, entry: FlexEntry, expr: Expr, part: str = "") -> Expr:
    """Keeps trees shallow, and keeps a term that is used twice from being copied."""
    if isinstance(expr, Ref):
        return expr
    name = f"{part}FlexLogic entry {entry.setting.scope}"
    logic.signals[name] = Signal(expr)
    return Ref(name)


def _gate(logic: Logic, entry: FlexEntry, inputs: list[Expr]) -> Expr:
    match entry.gate:
        case None:
            return logic.read(entry.setting)
        case FlexGate.NOT:
            return Not(inputs[0])
        case FlexGate.AND | FlexGate.NAND | FlexGate.OR | FlexGate.NOR:
            joined = And(tuple(inputs)) if entry.gate in (FlexGate.AND, FlexGate.NAND) else Or(tuple(inputs))
            return Not(joined) if entry.gate in (FlexGate.NAND, FlexGate.NOR) else joined
        case FlexGate.XOR:
            first, second = (_as_signal(logic, entry, one, f"input {n} of ") for n, one in enumerate(inputs, 1))
            return Or((And((first, Not(second))), And((second, Not(first)))))
        case FlexGate.LATCH:
            return Latch(*inputs)
        case FlexGate.TIMER:
            return _timer(logic, entry.number, inputs[0])
    if entry.number != EITHER:
        return Edge(inputs[0], entry.number == RISING)
    changing = _as_signal(logic, entry, inputs[0], "the input of ")
    return Or((Edge(changing), Edge(changing, rising=False)))


def _timer(logic: Logic, number: int, operand: Expr) -> Timer:
    timer = logic.settings.ungrouped("TIMER_X_", number)
    unit_s = _TIMER_UNITS[timer.choice("TYPE", tuple(_TIMER_UNITS))]
    pickup, dropout = (timer.number(ending, _TIMER_COUNT) for ending in ("PICKUP_DELAY", "DROPOUT_DELAY"))
    logic.built.settings += (timer.setting("TYPE"), pickup.setting, dropout.setting)
    return Timer(operand, pickup.value * unit_s, dropout.value * unit_s)


def _delayed(logic: Logic, function: UrFunction, operand: Expr) -> Timer:
    pickup, reset = (function.number(ending, _DELAY) for ending in ("PICKUP_DELAY", "RESET_DELAY"))
    logic.built.settings += (pickup.setting, reset.setting)
    return Timer(operand, pickup.value, reset.value)


def _set_dominant(set_by: Expr, reset_by: Expr) -> Latch:
    return Latch(set_by, And((reset_by, Not(set_by))))


def latch(logic: Logic, name: Match[str]) -> Signal:
    function = logic.settings.ungrouped("LATCH_X_", int(name[1]))
    if off := disabled(function):
        return off
    if name[2] == OFF:
        return Signal(Not(logic.ref(f"LATCH {name[1]} ON")))
    set_by, reset_by = logic.input(function, "SET"), logic.input(function, "RESET")
    reset_wins = function.choice("TYPE", ("Reset Dominant", "Set Dominant")) == "Reset Dominant"
    logic.built.settings.append(function.setting("TYPE"))
    return Signal((Latch if reset_wins else _set_dominant)(set_by, reset_by), function.setting("SET"))


def digital_element(logic: Logic, name: Match[str]) -> Signal:
    function = logic.settings.ungrouped("DIGITAL_ELEMENT_X_", int(name[1]))
    if off := disabled(function):
        return off
    picked_up = And((logic.input(function, "INPUT"), logic.unblocked(function)))
    expr = _delayed(logic, function, picked_up) if name[2] == "OP" else picked_up
    return Signal(Not(expr) if name[2] == "DPO" else expr, function.setting("INPUT"))


def trip_bus(logic: Logic, name: Match[str]) -> Signal:
    function = logic.settings.ungrouped("TRIP_BUS_X_", int(name[1]))
    if off := disabled(function):
        return off
    count = max((slot.item for slot in function.export.rows.get("TRIP_BUS_X_INPUT", ())), default=1)
    inputs = logic.inputs(function.item(item).setting("INPUT") for item in range(1, count + 1))
    expr: Expr = And((inputs, logic.unblocked(function)))
    if name[2] == "OP":
        expr = _delayed(logic, function, expr)
        if function.is_on("LATCHING"):
            logic.built.settings.append(function.setting("LATCHING"))
            # The front panel can reset it too, which only ends a trip.
            expr = Or((expr, Latch(expr, logic.input(function, "RESET"))))
    return Signal(expr, function.setting("FUNCTION"))


def _driven_or_free(logic: Logic, function: UrFunction, what: str, *endings: str) -> Signal:
    """A state that no file gives, and that the operands of these settings can bring about."""
    enable = function.find("FUNCTION")
    if enable and words(enable) in ("DISABLED", OFF) and not enable.text.startswith("1"):
        return Signal(Fixed(False, f"{enable.key} is Disabled"), enable)
    drivers = logic.inputs(function.present(*endings))
    return Signal(FreeBit(what) if drivers == FALSE else any_of(FreeBit(what), And((drivers, perhaps()))))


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
    number, switching = logic.settings.slot.group, logic.settings.ungrouped("SETTING_GROUPS_")
    if int(name[1]) == number and not switching.is_on():
        return Signal(FreeBit("an operand of disabled group switching"))
    return Signal(Fixed(int(name[1]) == number, f"group {number} is active"))
