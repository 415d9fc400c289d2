"""The operands of functions that measure the load: elements, load encroachment, direction and voltage."""

from collections.abc import Iterator
from re import Match

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import (
    FALSE,
    And,
    BreakerClosed,
    Check,
    Expr,
    Fixed,
    FreeBit,
    JustClosed,
    Not,
    Or,
    Pickup,
    Ref,
    Signal,
    Timer,
    operands,
)
from relaylint.model.regions import AnyOf, Outside, wedge
from relaylint.model.remedies import Change
from relaylint.model.settings import Parameter, Role, Setting, Unusable

from ..kit import elements
from ..kit.remedies import AreaAngle, LoadArea
from ..kit.values import Range
from .banks import SOURCES, Banks
from .functions import ENABLED, TIMER, VOLTAGE, UrFunction
from .generator import EXCITATION_PREFIX
from .logic import Logic, SupervisingSettings, any_of, block_settings, disabled, joined_by_or, perhaps
from .operands import OFF, words
from .overcurrent import DELAY, undervoltage_level
from .swing import INNER, OUTER

LOAD_PREFIX, ZONE_PREFIX = "LOAD_ENCROACHMENT_", "PHASE_DISTANCE_Z_X_"
_PREFIXES = {
    "PH DIST Z": ZONE_PREFIX,
    "PHASE TOC": "PHASE_TOC_X_",
    "PHASE IOC": "PHASE_IOC_X_",
    "LINE PICKUP": "LINE_PICKUP_",
    "POWER SWING": "POWER_SWING_",
    "LOSS EXCIT": EXCITATION_PREFIX,
}
SWING_BLOCKS = ("POWER SWING BLOCK", "POWER SWING UN/BLOCK")
_ZONE_2 = "PH DIST Z2"
_ZONE_2_STARTS = r"(?=\w*(?:Z2_?PH|PH\w*Z_?2))(?=\w*(?:TMR|TIMER))\w*(?:START|INIT)\w*"
_EARLY_START = "an early start of zone 2's timer"
_LOAD_OPERAND = "LOAD ENCHR OP"
_LOAD_ANGLE = Range("deg", 5, 50, 1)
_LOAD_REACH = Range("ohm secondary", 0.02, 250, 0.01, "ohm")
_ECA = Range("deg", 0, 359, 1)
_ELSEWHERE = "a measurement of another source"


def _signal_if_not_judged(logic: Logic, family: str, number: str = "") -> Signal | None:
    """The signal of a function that is disabled, belongs to another source's row, or is stated not to trip."""
    model = logic.models.get(family + number)
    if model is None:
        function = logic.settings.sibling(_PREFIXES[family], int(number or 1))
        return disabled(function) or Signal(FreeBit(_ELSEWHERE))
    if logic.is_stated_false(model.path.name):
        # The element trips by none of its operands, but they can still supervise other elements.
        return Signal(FreeBit("an element that does not trip"))
    return None


def element(logic: Logic, name: Match[str]) -> Signal:
    """An operand of a zone or an overcurrent element, such as `PH DIST Z2 PKP`."""
    family, number, state = name.groups()
    if signal := _signal_if_not_judged(logic, family, number):
        return signal
    key = family + number
    model = logic.models[key]
    if state == "SUPN":
        pickup = model.elements[0].parameters[-1]
        detector = elements.overcurrent(name[0], f"zone {number} current supervision", pickup)
        logic.built.add(detector._replace(winding=model.elements[0].winding))
        return Signal(Pickup(detector.key))
    if state == "PKP":
        return Signal(Pickup(key))
    if state == "DPO":
        return Signal(Not(Pickup(key)))
    operated = model.path.expr
    function = logic.settings.sibling(_PREFIXES[family], int(number))
    if isinstance(operated, Timer) and (reset := function.find("RESET_DELAY")):
        logic.built.settings.append(reset)
        operated = operated._replace(dropout_s=function.checked(reset, reset.text, DELAY))
    if key == _ZONE_2 and _EARLY_START in logic.signals:
        operated = Or((operated, And((Pickup(key), Ref(_EARLY_START)))))
    return Signal(operated, model.path.setting)


def zone_2_timer_start(logic: Logic, name: Match[str]) -> Signal:
    return Signal(logic.inputs(logic.operands_matching(_ZONE_2_STARTS)))


def add_early_start(logic: Logic) -> None:
    """Other operands can start zone 2's timer, so the delay may have run out by the time that the zone picks up."""
    settings = logic.operands_matching(_ZONE_2_STARTS)
    if not settings or _ZONE_2 not in logic.models:
        return
    # The starting operands may read zone 2 themselves, so the signal must exist before they are followed.
    logic.signals[_EARLY_START] = Signal(FALSE)
    starts = logic.inputs(settings)
    causes = [expr for expr in logic.behind(starts) if _can_start_early(expr)]
    if not causes:
        return
    has_run: Expr = elements.timer_has_run()
    # An element that starts the timer is left out of the trip, since it trips nothing by doing so.
    if not any(isinstance(cause, Pickup) for cause in causes):
        has_run = And((starts, has_run))
    logic.signals[_EARLY_START] = Signal(has_run, settings[0])
    clause = f"{settings[0].key} can start zone 2's timer, so its delay may have run out before it picks up"
    logic.assume(AssumptionKind.AGAINST_RELAY, clause)


def _can_start_early(expr: Expr) -> bool:
    """Zone 2's own pickup cannot, nor can a ground zone, which balanced load leaves false."""
    if isinstance(expr, Fixed):
        return expr.state
    if isinstance(expr, Pickup):
        return expr.element != _ZONE_2
    return not isinstance(expr, Ref | Or)


def power_swing(logic: Logic, name: Match[str]) -> Signal:
    if "POWER SWING" in logic.models and name[0] in (*SWING_BLOCKS, "POWER SWING 50DD"):
        # A swing block times out, so it earns no credit under load.
        return Signal(perhaps())
    if signal := _signal_if_not_judged(logic, "POWER SWING"):
        return signal
    state = name[1]
    if state == "OUTER":
        return Signal(Pickup(OUTER))
    if state in ("INNER", "TRIP"):
        return Signal(Pickup(INNER))
    # The other operands can be true only inside the outer characteristic.
    return Signal(And((Pickup(OUTER), perhaps())))


def loss_of_excitation(logic: Logic, name: Match[str]) -> Signal:
    if signal := _signal_if_not_judged(logic, "LOSS EXCIT"):
        return signal
    path = logic.models["LOSS EXCIT"].path
    stage_number, state = name.groups()
    stages = [int(stage_number)] if stage_number else [1, 2]
    stage_timers = operands(path.expr)
    picked_up = any_of(*(Pickup(f"LOSS EXCIT STG{stage}") for stage in stages))
    operated = any_of(*(stage_timers[stage - 1] for stage in stages))
    return Signal(_in_state(state, picked_up, operated), path.setting)


def line_pickup(logic: Logic, name: Match[str]) -> Signal:
    if signal := _signal_if_not_judged(logic, "LINE PICKUP"):
        return signal
    function = logic.settings.sibling("LINE_PICKUP_")
    state = name[1]
    if state.startswith("I<"):
        return Signal(Not(BreakerClosed()))
    if state == "LEO PKP":  # Line end open
        return Signal(Or((Not(BreakerClosed()), JustClosed())))
    if state == "UV PKP":
        source = logic.sources["LINE PICKUP"]
        level = undervoltage_level(function, logic.setup.banks(source))
        return Signal(logic.measured(source, elements.undervoltage(level)))
    picked_up = And((JustClosed(), Pickup("LINE PICKUP")))
    if state == "PKP":
        return Signal(picked_up)
    if state == "DPO":
        return Signal(Not(picked_up))
    return _line_pickup_trip(logic, function, state)


def _line_pickup_trip(logic: Logic, function: UrFunction, state: str) -> Signal:
    """OP or RCL TRIP. Just after closing, each trips on overcurrent, and on zone 2 unless that is turned off."""
    path = logic.models["LINE PICKUP"].path
    trips = [path.expr]
    if state == "RCL TRIP":
        trips = [And((Pickup("LINE PICKUP"), logic.ref("LINE PICKUP UV PKP")))]
    switches = list(logic.matching(r"LINE_PICKUP_DIST\w*_TRIP"))
    logic.built.settings += switches
    if not switches:
        clause = f"LINE PICKUP {state} also trips for zone 2, as no setting is seen to turn that off"
        logic.assume(AssumptionKind.AGAINST_RELAY, clause)
    if [words(switch) for switch in switches] != ["DISABLED"]:
        trips.append(And((logic.ref("PH DIST Z2 PKP"), logic.unblocked(function))))
    return Signal(And((JustClosed(), any_of(*trips))), path.setting)


def _measures_the_load(logic: Logic, source: str) -> bool:
    return any(logic.setup.same_input(source, other) for other in logic.sources.values())


def _in_state(state: str, picked_up: Expr, operated: Expr) -> Expr:
    return {"PKP": picked_up, "DPO": Not(picked_up), "OP": operated}[state]


def _load_reach(load: UrFunction, banks: Banks) -> Parameter:
    return load.number("REACH", _LOAD_REACH, Role.LOAD_LIMIT, banks.ohm_factor)


def _of_another_source(logic: Logic, name: str, source: str) -> Signal:
    logic.built.assumptions.append(
        Assumption(AssumptionKind.NO_CREDIT, f"{name} measures {source}, which no element does, and earns no credit")
    )
    return Signal(FreeBit(_ELSEWHERE))


def load_encroachment(logic: Logic, name: Match[str]) -> Signal:
    load = logic.settings.sibling(LOAD_PREFIX)
    if off := disabled(load):
        return off
    source = load.choice("SOURCE", SOURCES)
    if not _measures_the_load(logic, source):
        return _of_another_source(logic, name[0], source)
    reach = _load_reach(load, logic.setup.banks(source))
    angle = load.number("ANGLE", _LOAD_ANGLE)
    level = load.number("MIN_VOLT", VOLTAGE, to_primary=logic.setup.banks(source).sequence_base_v)
    sides = tuple(elements.load_sector(axis_deg, reach, angle) for axis_deg in (0, 180))
    inside = And((Check(AnyOf(sides)), Check(elements.voltage_above(level)), logic.unblocked(load)))
    logic.built.settings += load.present("PKP_DELAY", "RST_DELAY")
    operated = Timer(inside, _optional_delay_s(load, "PKP_DELAY"), _optional_delay_s(load, "RST_DELAY"))
    assumption = Assumption(
        AssumptionKind.MEANING, "load encroachment begins at a vertical line, where the resistance equals its reach"
    )
    logic.measurements[name[0]] = SupervisingSettings(source, (reach, angle, level), (assumption,))
    return Signal(logic.measured(source, _in_state(name[1], inside, operated)), load.setting("FUNCTION"))


def _optional_delay_s(function: UrFunction, ending: str) -> float:
    return function.number(ending, TIMER).value if function.find(ending) else 0.0


def direction(logic: Logic, name: Match[str]) -> Signal:
    """The operand BLK of a phase directional element, which is true for reverse current."""
    unit = logic.settings.sibling("PHASE_DIR_X_", int(name[1]))
    if off := disabled(unit):
        return off
    source = unit.choice("SOURCE", SOURCES)
    if not _measures_the_load(logic, source):
        return _of_another_source(logic, name[0], source)
    angle = unit.number("ECA", _ECA)
    level = unit.number("POL_V_THRESHOLD", VOLTAGE, to_primary=logic.setup.banks(source).base_v)
    logic.measurements[name[0]] = SupervisingSettings(source, (angle, level))
    # The polarising voltage is in quadrature, so torque is greatest for a current that lags by 90 - ECA.
    backwards = Outside(wedge(-angle.value, 180 - angle.value))
    blocks = And((Check(backwards), Check(elements.voltage_above(level)), logic.unblocked(unit)))
    return Signal(logic.measured(source, blocks), angle.setting)


def phase_voltage(logic: Logic, name: Match[str]) -> Signal:
    kind, number, state = name.groups()
    unit = logic.settings.sibling(f"PHASE_{kind}_X_", int(number))
    if off := disabled(unit):
        return off
    source = unit.choice("SIGNAL_SOURCE" if kind == "UV" else "SOURCE", SOURCES)
    sharing_vt = [other for other in logic.sources.values() if logic.setup.same_input(source, other, "PHASE_VT")]
    if not sharing_vt:
        return Signal(FreeBit(_ELSEWHERE))
    source = sharing_vt[0]  # Only a source that has an element is sure to have a winding.
    try:
        base_v = logic.setup.banks(source).base_v
    except Unusable:
        return Signal(FreeBit("a voltage whose VT ratio is not known"))
    level = unit.number("PICKUP", VOLTAGE, to_primary=base_v)
    conditions: list[Expr] = []
    if kind == "OV":
        conditions.append(Check(elements.voltage_above(level)))
    else:
        conditions.append(elements.undervoltage(level))
        lowest = unit.number("MINIMUM_VOLTAGE", VOLTAGE, to_primary=base_v)
        if lowest.value:
            conditions.append(Check(elements.voltage_above(lowest)))
    picked_up = And((*conditions, logic.unblocked(unit)))
    curve = unit.find("CURVE")
    delay = unit.number("DELAY", DELAY)
    logic.built.settings += (delay.setting, *unit.present("CURVE"))
    logic.assume(
        AssumptionKind.MEANING, "a phase voltage element's per unit is the VTs' nominal voltage, in either mode"
    )
    is_definite = curve is None or "DEFINITE" in words(curve)
    operated = elements.timed(picked_up, delay.value if is_definite else None)
    return Signal(logic.measured(source, _in_state(state, picked_up, operated)), level.setting)


def load_area(logic: Logic, function: UrFunction, phases: int, source: str) -> Iterator[LoadArea]:
    """The relay's load encroachment, with the changes that would make it block this function."""
    load = function.sibling(LOAD_PREFIX)
    enabling = [] if load.is_on() else [Change(load.setting("FUNCTION"), ENABLED)]
    if not logic.setup.same_input(source, load.choice("SOURCE", SOURCES)):
        if load.is_on():
            return  # Other elements rely on its present source.
        enabling.append(Change(load.setting("SOURCE"), source))
    reach = _load_reach(load, logic.setup.banks(source))
    angle = load.number("ANGLE", _LOAD_ANGLE)
    unwired = [block for block in block_settings(function, phases) if not _reads_load_area(logic, logic.read(block))]
    wiring = [Change(block, _with_load_area(block)) for block in unwired]
    area = LoadArea(reach, reach, [AreaAngle(angle.setting, angle.value, angle.step)], enabling, wiring)
    if any(words(block) != OFF for block in unwired):
        area = area._replace(own_words=f"{area.kind.value}, through a FlexLogic OR on a spare virtual output")
    yield area


def _with_load_area(block: Setting) -> str:
    """The whole new entry for a BLOCK setting. What blocks the function now, such as a fuse failure, still must."""
    return _LOAD_OPERAND if words(block) == OFF else joined_by_or(block, _LOAD_OPERAND)


def _reads_load_area(logic: Logic, block: Expr) -> bool:
    return any(name.startswith("LOAD ENCHR") for name in logic.names_behind(block))
