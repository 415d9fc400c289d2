"""Phase overcurrent: PHPIOC, OC4PTOC, the stub function STBPTOC, and the steps of the general function CVGAPC."""

from collections.abc import Iterator
from functools import partial

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.curves import Curve, PowerLaw
from relaylint.model.logic import TRUE, Check, Expr
from relaylint.model.power import ROOT3
from relaylint.model.regions import wedge
from relaylint.model.relay import Excluded
from relaylint.model.settings import Parameter, Role

from ..kit import curves
from ..kit.elements import Timing, overcurrent, timed_path
from ..kit.values import Range
from .catalogue import AbbFunctionKind
from .function import BOTH_WAYS, DELAY, DIRECTIONS, AbbFunction, turn_deg
from .stage import AbbStage, StageReader

_DEFINITE = ("ANSI Def. Time", "IEC Def. Time")
_CURVES = {
    "ANSI Ext. inv.": curves.IEEE_EXTREMELY_INVERSE,
    "ANSI Very inv.": curves.IEEE_VERY_INVERSE,
    "ANSI Norm. inv.": PowerLaw(0.0086, 0.0185, 0.02),
    "ANSI Mod. inv.": curves.IEEE_MODERATELY_INVERSE,
    "L.T.E. inv.": PowerLaw(64.07, 0.250, 2),
    "L.T.V. inv.": PowerLaw(28.55, 0.712, 2),
    "L.T. inv.": PowerLaw(0.086, 0.185, 0.02),
    "IEC Norm. inv.": curves.IEC_STANDARD_INVERSE,
    "IEC Very inv.": curves.IEC_VERY_INVERSE,
    "IEC inv.": curves.IEC_STANDARD_INVERSE,
    "IEC Ext. inv.": curves.IEC_EXTREMELY_INVERSE,
    "IEC S.T. inv.": curves.IEC_SHORT_TIME,
    "IEC L.T. inv.": curves.IEC_LONG_TIME,
    # The times of these curves are not known.
    **dict.fromkeys(("Programmable", "RI type", "RD type", "Reserved")),
}
_DIAL = Range("", 0.01, 999, 0.01)
_FACTOR = Range("", 0.02, 10, 0.01)
_PHASE_INPUTS = ("phase1", "phase2", "phase3", "Phase A", "Phase B", "Phase C", "PosSeq", "MaxPh", "MinPh")
_LOOP_INPUTS = (
    "phase1-phase2",
    "phase2-phase3",
    "phase3-phase1",
    "Phase AB",
    "Phase BC",
    "Phase CA",
    "MaxPh-Ph",
    "MinPh-Ph",
)
_UNBALANCE_INPUTS = ("NegSeq", "3*ZeroSeq", "UnbalancePh", "UnbalancePh-Ph")
_OTHER_STEPS = {
    "UC": AbbFunctionKind.UNDERCURRENT.exclusion,
    "OV": AbbFunctionKind.VOLTAGE.exclusion,
    "UV": AbbFunctionKind.VOLTAGE.exclusion,
}
_NO_DIRECTION = Assumption(
    AssumptionKind.NO_CREDIT, "the file has no AngleRCA and AngleROA, so the direction earns no credit"
)
_PHASE_TO_PHASE = Assumption(
    AssumptionKind.MEANING, "the current from phase to phase is 1.73 times that of a phase, and is held against IBase"
)
_LOWEST_PICKUP = Assumption(AssumptionKind.AGAINST_RELAY, "voltage control gives its lowest pickup at any voltage")
_NO_RESTRAINT = Assumption(AssumptionKind.NO_CREDIT, "its direction and current restraint earn no credit")


def instantaneous(function: AbbFunction) -> Iterator[AbbStage]:
    """PHPIOC. While its input ENMULT is set, the pickup is multiplied by StValMult."""
    parameters = []
    assumptions = []
    share = 1.0
    if function.find("StValMult"):
        multiplier = function.number("StValMult", _FACTOR)
        parameters.append(multiplier)
        if multiplier.value < 1 and not function.is_stated_false("ENMULT"):
            share = multiplier.value
            bit = f"{function.scope}.ENMULT"
            words = f"the input ENMULT may lower the pickup by StValMult, unless the bit `{bit}` is false"
            assumptions.append(Assumption(AssumptionKind.AGAINST_RELAY, words))
    pickup = _pickup(function, "IP>>", share)
    label = f"phase overcurrent {function.label}"
    element = overcurrent(function.scope, label, pickup, parameters, assumptions=assumptions)
    yield AbbStage(element, timed_path(element.key, element.key, 0.0))


def stub(function: AbbFunction) -> Iterator[AbbStage | Excluded]:
    """STBPTOC. In the mode Release, it works only while the line's disconnector is open."""
    if function.choice("ReleaseMode", ("Release", "Continuous")) == "Release":
        yield Excluded(function.label, AbbFunctionKind.BREAKER.exclusion, function.setting("ReleaseMode"))
        return
    element = overcurrent(function.scope, f"stub overcurrent {function.label}", _pickup(function, "I>"))
    delay = function.number("t", DELAY)
    yield AbbStage(element, timed_path(element.key, element.key, delay.value, delay.setting))


def four_steps(function: AbbFunction) -> Iterator[StageReader]:
    """The steps of OC4PTOC."""
    for step in (1, 2, 3, 4):
        yield partial(_step, function, step)


def _step(function: AbbFunction, step: int) -> Iterator[AbbStage]:
    direction = function.choice(f"DirMode{step}", ("Off", *DIRECTIONS))
    if direction == "Off":
        return
    pickup = _pickup(function, f"I{step}>")
    timing, parameters = _timing(function, f"Characterist{step}", f"t{step}", f"k{step}", f"t{step}Min")
    assumptions = _uncredited_minimum(function, f"IMin{step}", pickup)
    facing: Expr = TRUE
    if direction != BOTH_WAYS and function.present("AngleRCA", "AngleROA"):
        middle = function.number("AngleRCA", Range("deg", 40, 65, 1))
        spread = function.number("AngleROA", Range("deg", 40, 89, 1))
        middle_deg = middle.value + turn_deg(direction)
        facing = Check(wedge(middle_deg - spread.value, middle_deg + spread.value))
        parameters += (middle, spread)
    elif direction != BOTH_WAYS:
        assumptions.append(_NO_DIRECTION)
    adjective = "phase" if direction == BOTH_WAYS else direction.lower()
    key = f"{function.scope}.OC{step}"
    label = f"{adjective} overcurrent {function.label} step {step}"
    element = overcurrent(key, label, pickup, parameters, supervision=facing, assumptions=assumptions)
    yield AbbStage(element, timed_path(key, key, timing, parameters[0].setting))


def general(function: AbbFunction) -> Iterator[StageReader]:
    """CVGAPC has two steps each of overcurrent, undercurrent, overvoltage and undervoltage."""
    for step in (1, 2):
        yield partial(_general_step, function, step)
        yield partial(_other_steps, function, step)


def _other_steps(function: AbbFunction, step: int) -> Iterator[Excluded]:
    for letters, exclusion in _OTHER_STEPS.items():
        switch_name = f"Operation_{letters}{step}"
        if function.is_on(switch_name, if_absent="Off"):
            yield Excluded(f"{function.label} {letters}{step}", exclusion, function.setting(switch_name))


def _general_step(function: AbbFunction, step: int) -> Iterator[AbbStage | Excluded]:
    suffix = f"OC{step}"
    if not function.is_on(f"Operation_{suffix}"):
        return
    name = f"{function.label} {suffix}"
    current_input = function.choice("CurrentInput", (*_PHASE_INPUTS, *_LOOP_INPUTS, *_UNBALANCE_INPUTS))
    if current_input in _UNBALANCE_INPUTS:
        yield Excluded(name, AbbFunctionKind.GROUND.exclusion, function.setting("CurrentInput"))
        return
    timing, parameters = _timing(function, f"CurveType_{suffix}", f"tDef_{suffix}", f"k_{suffix}", f"tMin_{suffix}")
    share = 1.0
    assumptions = []
    if current_input in _LOOP_INPUTS:
        share /= ROOT3
        assumptions.append(_PHASE_TO_PHASE)
    if function.is_on(f"VCntrlMode_{suffix}"):
        voltage_factor = function.number(f"VDepFact_{suffix}", _FACTOR)
        parameters.append(voltage_factor)
        share *= min(voltage_factor.value, 1)
        assumptions.append(_LOWEST_PICKUP)
    is_directional = function.choice(f"DirMode_{suffix}", DIRECTIONS, if_absent=BOTH_WAYS) != BOTH_WAYS
    if is_directional or function.is_on("EnRestrainCurr", if_absent="Off"):
        assumptions.append(_NO_RESTRAINT)
    pickup = function.amperes(f"StartCurr_{suffix}", least_pct=2, most_pct=5000, role=Role.PICKUP, share=share)
    assumptions += _uncredited_minimum(function, f"IMin{step}", pickup)
    key = f"{function.scope}.{suffix}"
    element = overcurrent(key, f"general overcurrent {name}", pickup, parameters, assumptions=assumptions)
    advice = f"the step may only feed logic, which the file does not show; {key} stands for its being wired to trip"
    path = timed_path(key, key, timing, parameters[0].setting)
    yield AbbStage(element._replace(advice=advice), path, may_only_feed_logic=True)


def _pickup(function: AbbFunction, name: str, share: float = 1) -> Parameter:
    """A pickup may have a ceiling that is itself a setting, such as `I1>Max`. A pickup above it is refused."""
    pickup = function.amperes(name, least_pct=1, most_pct=2500, role=Role.PICKUP, share=share)
    for ceiling_name in (f"{name}Max", f"{name}MaxEd2Set"):
        if not function.find(ceiling_name):
            continue
        ceiling = function.amperes(ceiling_name, least_pct=1, most_pct=2500, share=share)
        if pickup.primary > ceiling.primary:
            raise function.invalid(pickup.setting, f"is above {ceiling.setting.name}, {ceiling.setting.text}")
        pickup = pickup._replace(maximum=ceiling.primary / pickup.to_primary)
    return pickup


def _timing(
    function: AbbFunction, curve_name: str, delay_name: str, dial_name: str, minimum_name: str
) -> tuple[Timing, list[Parameter]]:
    """A step's definite delay or curve, and the parameters that give it. The delay or the dial comes first."""
    # In the 650 series, steps 2 and 3 have neither curve nor dial.
    default_curve = None if function.find(dial_name) else _DEFINITE[0]
    curve = function.choice(curve_name, (*_DEFINITE, *_CURVES), if_absent=default_curve)
    if curve in _DEFINITE:
        delay = function.number(delay_name, DELAY)
        return delay.value, [delay]
    dial = function.number(dial_name, _DIAL, Role.TIME_DIAL)
    # On a curve, the definite delay is added to the curve's time.
    times = {name: function.number(name, DELAY) for name in (delay_name, minimum_name) if function.find(name)}
    adder_s = times[delay_name].value if delay_name in times else 0.0
    minimum_s = times[minimum_name].value if minimum_name in times else 0.0
    return Curve(curve, _CURVES[curve], dial.value, adder_s, minimum_s), [dial, *times.values()]


def _uncredited_minimum(function: AbbFunction, name: str, pickup: Parameter) -> list[Assumption]:
    """Notes a minimum operating current that lies above the pickup."""
    if function.find(name) and function.amperes(name, least_pct=0, most_pct=10000).value > pickup.value:
        return [Assumption(AssumptionKind.NO_CREDIT, f"{name} is above the pickup, and earns no credit")]
    return []
