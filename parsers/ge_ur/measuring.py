"""The operands of functions that measure the load: elements, load encroachment, direction and voltage."""

from collections.abc import Iterator
from re import Match

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import (
    And,
    BreakerClosed,
    Check,
    Expr,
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
from relaylint.model.settings import Parameter, Role, Unusable

from ..kit import elements
from ..kit.remedies import AreaAngle, LoadArea
from ..kit.values import Range
from .banks import SOURCES, Banks
from .functions import ENABLED, TIMER, VOLTAGE, UrFunction
from .generator import EXCITATION_PREFIX
from .logic import Logic, SupervisingSettings, any_of, block_settings, disabled, perhaps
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
_LOAD_OPERAND = "LOAD ENCHR OP"
_LOAD_ANGLE = Range("deg", 5, 50, 1)
_LOAD_REACH = Range("ohm secondary", 0.02, 250, 0.01, "ohm")
_ECA = Range("deg", 0, 359, 1)
_ELSEWHERE = "a measurement of another source"


def _unjudged(logic: Logic, family: str, number: str = "") -> Signal | None:
    """The operand of a function that is disabled, has a row of its own, or is stated not to trip."""
    model = logic.models.get(family + number)
    if model is None:
        return disabled(logic.settings.sibling(_PREFIXES[family], int(number or 1))) or Signal(FreeBit(_ELSEWHERE))
    stated = logic.settings.adjustments.fixed_bits.get(model.path.name)
    # The statement is about all of the element's ways to trip. It can still supervise others.
    return Signal(FreeBit("an element that does not trip")) if stated and not stated.state else None


def element(logic: Logic, name: Match[str]) -> Signal:
    family, number, state = name.groups()
    if other := _unjudged(logic, family, number):
        return other
    model, key = logic.models[family + number], family + number
    if state == "SUPN":
        detector = elements.overcurrent(name[0], f"zone {number} current supervision", model.elements[0].parameters[-1])
        logic.built.add(detector)
        return Signal(Pickup(detector.key))
    if state != "OP":
        return Signal(Pickup(key) if state == "PKP" else Not(Pickup(key)))
    expr, function = model.path.expr, logic.settings.sibling(_PREFIXES[family], int(number))
    if isinstance(expr, Timer) and (reset := function.find("RESET_DELAY")):
        logic.built.settings.append(reset)
        expr = expr._replace(dropout_s=function.checked(reset, reset.text, DELAY))
    return Signal(expr, model.path.setting)


def power_swing(logic: Logic, name: Match[str]) -> Signal:
    if "POWER SWING" in logic.models and name[0] in (*SWING_BLOCKS, "POWER SWING 50DD"):
        # A swing block times out, so it earns no credit under load.
        return Signal(perhaps())
    if other := _unjudged(logic, "POWER SWING"):
        return other
    exact = {"OUTER": Pickup(OUTER), "INNER": Pickup(INNER), "TRIP": Pickup(INNER)}
    return Signal(exact.get(name[1], And((Pickup(OUTER), perhaps()))))


def loss_of_excitation(logic: Logic, name: Match[str]) -> Signal:
    if other := _unjudged(logic, "LOSS EXCIT"):
        return other
    path = logic.models["LOSS EXCIT"].path
    stages = [int(name[1]) - 1] if name[1] else [0, 1]
    picked_up = any_of(*(Pickup(f"LOSS EXCIT STG{stage + 1}") for stage in stages))
    return Signal(
        _in_state(name[2], picked_up, any_of(*(operands(path.expr)[stage] for stage in stages))), path.setting
    )


def line_pickup(logic: Logic, name: Match[str]) -> Signal:
    function, state = logic.settings.sibling("LINE_PICKUP_"), name[1]
    if other := _unjudged(logic, "LINE PICKUP"):
        return other
    if state.startswith("I<"):
        return Signal(Not(BreakerClosed()))
    if state == "LEO PKP":
        return Signal(Or((Not(BreakerClosed()), JustClosed())))
    if state == "UV PKP":
        return Signal(elements.undervoltage(undervoltage_level(function, logic.banks)))
    if state in ("PKP", "DPO"):
        picked_up = And((JustClosed(), Pickup("LINE PICKUP")))
        return Signal(picked_up if state == "PKP" else Not(picked_up))
    path = logic.models["LINE PICKUP"].path
    trips = [path.expr]
    if state == "RCL TRIP":
        trips = [And((Pickup("LINE PICKUP"), logic.ref("LINE PICKUP UV PKP")))]
    switches = list(logic.matching(r"LINE_PICKUP_DIST\w*_TRIP"))
    logic.built.settings += switches
    if not switches:
        logic.built.assumptions.append(
            Assumption(
                AssumptionKind.AGAINST_RELAY, f"{name[0]} also trips for zone 2, as no setting is seen to turn that off"
            )
        )
    if [words(switch) for switch in switches] != ["DISABLED"]:
        trips.append(And((logic.ref("PH DIST Z2 PKP"), logic.unblocked(function))))
    return Signal(And((JustClosed(), any_of(*trips))), path.setting)


def _measures_the_load(logic: Logic, source: str, bank: str = "PHASE_CT") -> bool:
    return any(logic.banks.same_input(source, other, bank) for other in logic.sources.values())


def _in_state(state: str, picked_up: Expr, operated: Expr) -> Expr:
    return {"PKP": picked_up, "DPO": Not(picked_up)}.get(state, operated)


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
    reach, angle = _load_reach(load, logic.banks), load.number("ANGLE", _LOAD_ANGLE)
    level = load.number("MIN_VOLT", VOLTAGE, to_primary=logic.banks.sequence_base_v)
    sides = tuple(elements.load_sector(axis_deg, reach, angle) for axis_deg in (0, 180))
    inside = And((Check(AnyOf(sides)), Check(elements.voltage_above(level)), logic.unblocked(load)))
    delays = [load.find(ending) for ending in ("PKP_DELAY", "RST_DELAY")]
    logic.built.settings += filter(None, delays)
    pickup_s, reset_s = (load.checked(delay, delay.text, TIMER) if delay else 0.0 for delay in delays)
    assumption = Assumption(
        AssumptionKind.MEANING, "load encroachment begins at a vertical line, where the resistance equals its reach"
    )
    logic.measurements[name[0]] = SupervisingSettings(source, (reach, angle, level), (assumption,))
    return Signal(_in_state(name[1], inside, Timer(inside, pickup_s, reset_s)), load.setting("FUNCTION"))


def direction(logic: Logic, name: Match[str]) -> Signal:
    unit = logic.settings.sibling("PHASE_DIR_X_", int(name[1]))
    if off := disabled(unit):
        return off
    source = unit.choice("SOURCE", SOURCES)
    if not _measures_the_load(logic, source):
        return _of_another_source(logic, name[0], source)
    angle = unit.number("ECA", _ECA)
    level = unit.number("POL_V_THRESHOLD", VOLTAGE, to_primary=logic.banks.base_v)
    logic.measurements[name[0]] = SupervisingSettings(source, (angle, level))
    # The polarising voltage is in quadrature, so torque is greatest for a current that lags by 90 - ECA.
    backwards = Outside(wedge(-angle.value, 180 - angle.value))
    return Signal(And((Check(backwards), Check(elements.voltage_above(level)), logic.unblocked(unit))), angle.setting)


def phase_voltage(logic: Logic, name: Match[str]) -> Signal:
    kind, number, state = name.groups()
    unit = logic.settings.sibling(f"PHASE_{kind}_X_", int(number))
    if off := disabled(unit):
        return off
    source = unit.choice("SIGNAL_SOURCE" if kind == "UV" else "SOURCE", SOURCES)
    if not _measures_the_load(logic, source, "PHASE_VT"):
        return Signal(FreeBit(_ELSEWHERE))
    try:
        base_v = logic.banks.base_v
    except Unusable:
        return Signal(FreeBit("a voltage whose VT ratio is not known"))
    level = unit.number("PICKUP", VOLTAGE, to_primary=base_v)
    conditions: list[Expr] = [Check(elements.voltage_above(level))]
    if kind == "UV":
        lowest = unit.number("MINIMUM_VOLTAGE", VOLTAGE, to_primary=base_v)
        conditions = [Not(conditions[0]), *([Check(elements.voltage_above(lowest))] if lowest.value else [])]
    picked_up = And((*conditions, logic.unblocked(unit)))
    curve, delay = unit.find("CURVE"), unit.number("DELAY", DELAY)
    logic.built.settings += (delay.setting, *unit.present("CURVE"))
    logic.built.assumptions.append(
        Assumption(
            AssumptionKind.MEANING, "a phase voltage element's per unit is the VTs' nominal voltage, in either mode"
        )
    )
    operated = elements.timed(picked_up, delay.value if curve is None or "DEFINITE" in words(curve) else None)
    return Signal(_in_state(state, picked_up, operated), level.setting)


def load_area(logic: Logic, function: UrFunction, phases: int, source: str) -> Iterator[LoadArea]:
    """The relay's load encroachment, with the changes that would make it block this function."""
    load = function.sibling(LOAD_PREFIX)
    enabling = [] if load.is_on() else [Change(load.setting("FUNCTION"), ENABLED)]
    if not logic.banks.same_input(source, load.choice("SOURCE", SOURCES)):
        if load.is_on():
            return  # Other elements rely on its present source.
        enabling.append(Change(load.setting("SOURCE"), source))
    reach, angle = _load_reach(load, logic.banks), load.number("ANGLE", _LOAD_ANGLE)
    unwired = [block for block in block_settings(function, phases) if not _reads_load_area(logic, logic.read(block))]
    wiring = [Change(block, _LOAD_OPERAND) for block in unwired]
    area = LoadArea(reach, reach, [AreaAngle(angle.setting, angle.value, angle.step)], enabling, wiring)
    taken = " and ".join(sorted({words(block) for block in unwired} - {OFF}))
    yield area._replace(own_words=f"{area.kind.value} (join it to {taken} with a FlexLogic OR)") if taken else area


def _reads_load_area(logic: Logic, block: Expr) -> bool:
    return any(isinstance(one, Ref) and one.name.startswith("LOAD ENCHR") for one in logic.behind(block))
