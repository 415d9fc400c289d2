"""Phase overcurrent: PHPIOC, OC4PTOC, the stub function STBPTOC, and the steps of the general function CVGAPC."""

from collections.abc import Iterator
from functools import partial

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.curves import Curve, PowerLaw
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import TRUE, Check, Expr
from relaylint.model.power import ROOT3
from relaylint.model.regions import wedge
from relaylint.model.relay import Excluded
from relaylint.model.settings import Parameter, Role

from ..kit import curves
from ..kit.elements import Timing, overcurrent, timed_path
from ..kit.values import Range
from .catalogue import AbbFunctionKind
from .function import BOTH_WAYS, DELAY, DIRECTIONS, REVERSE, AbbFunction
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
    **dict.fromkeys(("Programmable", "RI type", "RD type", "Reserved")),
}
_DIAL = Range("", 0.01, 999, 0.01)
_FACTOR = Range("", 0.02, 10, 0.01)
_PHASE_INPUTS = ("phase1", "phase2", "phase3", "Phase A", "Phase B", "Phase C", "PosSeq", "MaxPh", "MinPh")
_LOOP_INPUTS = (
    *("phase1-phase2", "phase2-phase3", "phase3-phase1", "Phase AB", "Phase BC", "Phase CA", "MaxPh-Ph", "MinPh-Ph"),
)
_UNBALANCE_INPUTS = ("NegSeq", "3*ZeroSeq", "UnbalancePh", "UnbalancePh-Ph")
_OTHER_STEPS = {
    "UC": Exclusion(ExclusionKind.NOT_LOAD_RESPONSIVE, "it operates on the loss of current"),
    "OV": AbbFunctionKind.VOLTAGE.exclusion,
    "UV": AbbFunctionKind.VOLTAGE.exclusion,
}


def _pickup(function: AbbFunction, name: str, share: float = 1) -> Parameter:
    """The relay holds a pickup below a greatest value that is itself a setting, so a higher one is refused."""
    pickup = function.amperes(name, 1, 2500, Role.PICKUP, share)
    for limit in (f"{name}Max", f"{name}MaxEd2Set"):
        if function.find(limit):
            most = function.amperes(limit, 1, 2500, share=share)
            if pickup.primary > most.primary:
                raise function.invalid(pickup.setting, f"is above {most.setting.name}, {most.setting.text}")
            pickup = pickup._replace(maximum=most.primary / pickup.to_primary)
    return pickup


def _timing(function: AbbFunction, curve: str, delay: str, dial: str, least: str) -> tuple[Timing, list[Parameter]]:
    """In the 650 series, steps 2 and 3 have neither curve nor dial. On a curve, the delay is added."""
    name = function.choice(curve, (*_DEFINITE, *_CURVES), None if function.find(dial) else _DEFINITE[0])
    if name in _DEFINITE:
        definite = function.number(delay, DELAY)
        return definite.value, [definite]
    multiplier = function.number(dial, _DIAL, Role.TIME_DIAL)
    times = {one: function.number(one, DELAY) for one in (delay, least) if function.find(one)}
    adder_s, minimum_s = (times[one].value if one in times else 0.0 for one in (delay, least))
    return Curve(name, _CURVES[name], multiplier.value, adder_s, minimum_s), [multiplier, *times.values()]


def _uncredited_minimum(function: AbbFunction, name: str, pickup: Parameter) -> list[Assumption]:
    if function.find(name) and function.amperes(name, 0, 10000).value > pickup.value:
        return [Assumption(AssumptionKind.NO_CREDIT, f"{name} is above the pickup, and earns no credit")]
    return []


def instantaneous(function: AbbFunction) -> Iterator[StageReader]:
    def stage() -> Iterator[AbbStage]:
        others = [function.number("StValMult", _FACTOR)] if function.find("StValMult") else []
        factor = min(others[0].value, 1) if others and not function.is_stated_false("ENMULT") else 1
        lowered = Assumption(
            AssumptionKind.AGAINST_RELAY,
            f"the input ENMULT may lower the pickup by StValMult, unless the bit `{function.scope}.ENMULT` is false",
        )
        pickup, label = _pickup(function, "IP>>", factor), f"phase overcurrent {function.label}"
        element = overcurrent(function.scope, label, pickup, others, assumptions=[lowered] * (factor < 1))
        yield AbbStage(element, timed_path(element.key, element.key, 0.0))

    yield stage


def stub(function: AbbFunction) -> Iterator[StageReader]:
    def stage() -> Iterator[AbbStage | Excluded]:
        if function.choice("ReleaseMode", ("Release", "Continuous")) == "Release":
            yield Excluded(function.label, AbbFunctionKind.BREAKER.exclusion, function.setting("ReleaseMode"))
            return
        element = overcurrent(function.scope, f"stub overcurrent {function.label}", _pickup(function, "I>"))
        delay = function.number("t", DELAY)
        yield AbbStage(element, timed_path(element.key, element.key, delay.value, delay.setting))

    yield stage


def four_steps(function: AbbFunction) -> Iterator[StageReader]:
    return (partial(_step, function, number) for number in (1, 2, 3, 4))


def _step(function: AbbFunction, n: int) -> Iterator[AbbStage]:
    direction = function.choice(f"DirMode{n}", ("Off", *DIRECTIONS))
    if direction == "Off":
        return
    pickup = _pickup(function, f"I{n}>")
    timing, others = _timing(function, f"Characterist{n}", f"t{n}", f"k{n}", f"t{n}Min")
    assumptions = _uncredited_minimum(function, f"IMin{n}", pickup)
    facing: Expr = TRUE
    if direction != BOTH_WAYS and function.present("AngleRCA", "AngleROA"):
        middle = function.number("AngleRCA", Range("deg", 40, 65, 1))
        spread = function.number("AngleROA", Range("deg", 40, 89, 1))
        middle_deg = middle.value + 180 * (direction == REVERSE)
        facing = Check(wedge(middle_deg - spread.value, middle_deg + spread.value))
        others += (middle, spread)
    elif direction != BOTH_WAYS:
        assumptions.append(
            Assumption(
                AssumptionKind.NO_CREDIT, "the file has no AngleRCA and AngleROA, so the direction earns no credit"
            )
        )
    label = f"{'phase' if direction == BOTH_WAYS else direction.lower()} overcurrent {function.label} step {n}"
    element = overcurrent(f"{function.scope}.OC{n}", label, pickup, others, facing, assumptions=assumptions)
    yield AbbStage(element, timed_path(element.key, element.key, timing, others[0].setting))


def general(function: AbbFunction) -> Iterator[StageReader]:
    for number in (1, 2):
        yield partial(_general_step, function, number)
        yield partial(_other_steps, function, number)


def _other_steps(function: AbbFunction, n: int) -> Iterator[Excluded]:
    for step, reason in _OTHER_STEPS.items():
        if function.is_on(switch := f"Operation_{step}{n}", "Off"):
            yield Excluded(f"{function.label} {step}{n}", reason, function.setting(switch))


def _general_step(function: AbbFunction, n: int) -> Iterator[AbbStage | Excluded]:
    if not function.is_on(f"Operation_OC{n}"):
        return
    key, name = f"{function.scope}.OC{n}", f"{function.label} OC{n}"
    measured = function.choice("CurrentInput", (*_PHASE_INPUTS, *_LOOP_INPUTS, *_UNBALANCE_INPUTS))
    if measured in _UNBALANCE_INPUTS:
        yield Excluded(name, AbbFunctionKind.GROUND.exclusion, function.setting("CurrentInput"))
        return
    timing, others = _timing(function, f"CurveType_OC{n}", f"tDef_OC{n}", f"k_OC{n}", f"tMin_OC{n}")
    share = 1.0
    assumptions = []
    if measured in _LOOP_INPUTS:
        share /= ROOT3
        assumptions.append(
            Assumption(
                AssumptionKind.MEANING,
                "the current from phase to phase is 1.73 times that of a phase, and is held against IBase",
            )
        )
    if function.is_on(f"VCntrlMode_OC{n}"):
        others.append(function.number(f"VDepFact_OC{n}", _FACTOR))
        share *= min(others[-1].value, 1)
        assumptions.append(
            Assumption(AssumptionKind.AGAINST_RELAY, "voltage control gives its lowest pickup at any voltage")
        )
    if function.choice(f"DirMode_OC{n}", DIRECTIONS, BOTH_WAYS) != BOTH_WAYS or function.is_on("EnRestrainCurr", "Off"):
        assumptions.append(Assumption(AssumptionKind.NO_CREDIT, "its direction and current restraint earn no credit"))
    pickup = function.amperes(f"StartCurr_OC{n}", 2, 5000, Role.PICKUP, share)
    assumptions += _uncredited_minimum(function, f"IMin{n}", pickup)
    element = overcurrent(key, f"general overcurrent {name}", pickup, others, assumptions=assumptions)
    advice = f'if it only feeds logic, say so in a [[bits]] entry with bit = "{key}" and state = false'
    yield AbbStage(element._replace(advice=advice), timed_path(key, key, timing, others[0].setting))
