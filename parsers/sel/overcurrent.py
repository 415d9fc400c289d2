"""Phase overcurrent elements with definite and inverse time, and current detectors that have no setting."""

import re
from functools import partial

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.curves import Curve
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import (
    TRUE,
    And,
    BreakerClosed,
    Expr,
    Fixed,
    FreeBit,
    Not,
    Or,
    Pickup,
    Signal,
    Timer,
    Unknown,
)
from relaylint.model.power import ROOT3
from relaylint.model.relay import Excluded
from relaylint.model.settings import Cause, Parameter, Role, Setting, Unstated, Unusable

from ..kit.doubts import unsupported
from ..kit.elements import restrained
from ..kit.values import as_number
from .builder import SelGroupBuilder, all_of, any_of, off
from .family import Bit, StageNames
from .inputs import current, quantity, voltage
from .load import direction_control
from .quantities import MeasuredQuantity
from .switching import ALWAYS, Selection, States, switched
from .values import Absent

_FLAT_ABOVE = 30.0
_LEAST_CLAMPED_A = 0.05
_PHASE_PICKUP = re.compile(r"5[01](?:P\w*|[ABC]\d*)P")
_UNBALANCE = Exclusion(ExclusionKind.GROUND_OR_NEGATIVE_SEQUENCE)
_LEAST_SECONDARY_A = 0.05
_FIXED_LEVEL = Assumption(
    AssumptionKind.AGAINST_RELAY,
    f"it has no setting, and is taken to respond to any current above {_LEAST_SECONDARY_A} A secondary",
)


def stage_state(builder: SelGroupBuilder, stage: StageNames) -> Expr:
    """The stage's pickup, or why it has none. Its element is built on the first call."""
    if stage.pickup not in builder.states:
        try:
            state = _build(builder, stage)
        except Unusable as error:
            state = Unknown(error.doubt)
            if isinstance(error, Absent):
                builder.absent.add(stage.pickup)
        builder.states[stage.pickup] = state
    return builder.states[stage.pickup]


def _build(builder: SelGroupBuilder, stage: StageNames) -> Expr:
    values = builder.values
    if stage.enables and (reason := values.disabled_by(stage.enables, stage.pickup)):
        return off(reason)
    text = values.get(stage.pickup)
    if text is None:
        traced = values.has(stage.torque) or values.has(stage.curve) or not values.own.whole
        raise (Unusable if traced else Absent)(values.missing(stage.pickup).doubt)
    if text == "OFF":
        values.consulted[stage.pickup] = None
        return off(f"{stage.pickup} = OFF")
    input_name, scale = stage.input_name, 1 / ROOT3 if stage.phase_to_phase else 1.0
    if stage.quantity:
        analog = quantity(builder, stage.quantity)
        if analog.measures is MeasuredQuantity.UNBALANCE:
            builder.excluded.append(Excluded(f"overcurrent {stage.title}", _UNBALANCE, values.setting(stage.quantity)))
            return Fixed(False, _UNBALANCE)
        if analog.measures is not MeasuredQuantity.CURRENT:
            message = f"{stage.title} measures {values.text(stage.quantity)}, which is not modelled"
            raise unsupported(values.setting(stage.quantity), message)
        input_name, scale = analog.source, analog.scale
    measured = current(builder, input_name)

    def element(selection: Selection, computed: float | None) -> Expr:
        setting, key = values.setting(stage.pickup), selection.titled(stage.pickup)
        if computed is not None and key != stage.pickup:
            from .thresholds import overridden_level

            name, text = selection.tagged(setting.name), f"{computed:g}"
            setting = setting._replace(name=name, text=text, written=setting.quoted, origin=Unstated.DERIVED)
            setting, computed = overridden_level(builder, setting, computed)
            computed = min(max(computed, _LEAST_CLAMPED_A), stage.accepted.highest)  # As the relay does.
        pickup = values.parameter(stage.pickup, stage.accepted, Role.PICKUP, measured.ratio * scale, computed)
        label = selection.titled(f"phase {'time-' if stage.curve else ''}overcurrent {stage.title}")
        controls = builder.control(stage.torque), direction_control(builder, stage.direction), selection.armed(builder)
        pickup = pickup if key == stage.pickup else pickup._replace(setting=setting)
        return builder.add_overcurrent(key, label, pickup, measured, all_of(*controls))

    if stage.restraint_floor is not None:
        # The relay measures its voltage against the nominal setting, without which there is no restraint to judge.
        full_v = voltage(builder, input_name).nominal_v
        if full_v is None:
            raise values.missing(builder.family.voltage_inputs[input_name].nominal)
        state = element(ALWAYS, None)
        plain = builder.elements[stage.pickup]._replace(label=f"voltage-restrained overcurrent {stage.title}")
        builder.elements[stage.pickup] = restrained(plain, full_v, stage.restraint_floor)
        return state
    if not stage.quantity:
        return element(ALWAYS, None)
    return switched(builder, partial(_computed, builder, stage.pickup), element)


def _computed(builder: SelGroupBuilder, name: str, states: States | None) -> float:
    """The value of a setting that may be arithmetic. The calculator is imported only if it is no plain number."""
    if (value := as_number(builder.values.text(name))) is not None:
        return value
    from .arithmetic import Calculator

    return Calculator(builder, states).fixed_setting(name)


def _stage(builder: SelGroupBuilder, title: str) -> StageNames:
    return next(stage for stage in (*builder.family.stages, *builder.family.detectors) if stage.title == title)


def stage_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    return Signal(stage_state(builder, _stage(builder, bit.names[0])))


def unsupervised_stage_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    stage = _stage(builder, bit.names[0])
    state = stage_state(builder, stage)
    if isinstance(state, Pickup):
        builder.unsupervised[name] = stage
    return Signal(state)


def split_unsupervised_stages(builder: SelGroupBuilder) -> None:
    """Where logic reads a level both ahead of its supervision (50P1) and behind it (67P1), those are two elements."""
    for stage in builder.unsupervised.values():
        element, key = builder.elements[stage.pickup], stage.supervised_key
        if element.supervision is TRUE:
            continue
        builder.elements[stage.pickup] = element._replace(supervision=TRUE)
        for name, (expr, setting) in builder.signals.items():
            if isinstance(expr, Pickup) and expr.element == stage.pickup and name not in builder.unsupervised:
                builder.elements[key] = element._replace(key=key, label=f"phase overcurrent {key}")
                builder.signals[name] = Signal(Pickup(key), setting)


def inverse_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    stage = _stage(builder, bit.names[0])
    state = stage_state(builder, stage)
    if isinstance(state, Fixed | Unknown):
        return Signal(state)
    builder.values.consulted[stage.curve] = None
    timed = switched(builder, partial(_curve, builder, stage), lambda _, curve: _timed(state, curve))
    setting = builder.values.setting(stage.dial)
    if isinstance(timed, Timer) and timed.curve and timed.curve.formula and as_number(setting.text) is not None:
        _add_dial(builder, stage, setting, timed.curve)
    return Signal(timed, setting)


def _add_dial(builder: SelGroupBuilder, stage: StageNames, setting: Setting, curve: Curve) -> None:
    """So that a suggestion can tune it. The US curves take dials from 0.5, and the IEC curves from 0.05."""
    element = builder.elements.get(stage.pickup)
    if element and all(one.role is not Role.TIME_DIAL for one in element.parameters):
        least = min(0.5 if curve.name.startswith("U") else 0.05, curve.dial)
        dial = Parameter(setting, curve.dial, "", Role.TIME_DIAL, minimum=least)
        builder.elements[stage.pickup] = element._replace(parameters=(*element.parameters, dial))


def reset_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    state = stage_state(builder, _stage(builder, bit.names[0]))
    # A stage that measures unbalance is on, and stays reset under load. One that is off asserts no bit at all.
    is_off = isinstance(state, Fixed) and not isinstance(state.reason, Exclusion)
    return Signal(state if is_off else Not(state))


def _timed(state: Expr, curve: Curve) -> Expr:
    """Where bits switch the pickup, each level has a timer of its own."""
    if isinstance(state, And | Or):
        return type(state)(tuple(_timed(part, curve) for part in state.operands))
    return Timer(state, curve=curve) if isinstance(state, Pickup) else state


def _curve(builder: SelGroupBuilder, stage: StageNames, states: States | None) -> Curve:
    """Recloser and user curves, and a dial that follows a measurement, give a time that is not known."""
    values = builder.values
    name = values.text(stage.curve)
    try:
        computed = _computed(builder, stage.dial, states) if stage.quantity else None
    except Unusable as error:
        if error.doubt.cause is Cause.UNSUPPORTED_FUNCTION:
            return Curve(name, None)
        raise
    if states and not 0.01 <= (computed or 0.0) <= 15:
        return Curve(name, None)  # The bits may never be in this state, so it is no damaged setting.
    dial = values.amount(stage.dial, 0.01, 15) if computed is None else values.checked(stage.dial, computed, 0.01, 15)
    adder_s, minimum_s = (
        builder.in_time(values.amount(one, 0, 60))[0] if values.has(one) else 0.0
        for one in (stage.adder, stage.minimum)
    )
    return Curve(name, builder.family.curves.get(name), dial, adder_s, minimum_s, _FLAT_ABOVE)


def any_stage_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A bit such as ORED51T. It skips stages that the model lacks, and is unknown if the table lacks one that is on."""
    stages = [_stage(builder, title) for title in bit.names[::2]]
    members: list[Expr] = [
        builder.ref(gathered)
        for stage, gathered in zip(stages, bit.names[1::2], strict=True)
        if not isinstance(stage_state(builder, stage), Fixed) and stage.pickup not in builder.absent
    ]
    if stages[0] in builder.family.detectors:
        if all(stage.pickup in builder.absent for stage in stages):  # Every model has the first detector.
            return Signal(stage_state(builder, stages[0]))
    else:
        for pickup in _unlisted_pickups(builder, stages[0].title[:2]):
            message = f"{name} includes the stage that {pickup} sets, which relaylint does not know on this model"
            members.append(Unknown(unsupported(builder.values.setting(pickup), message).doubt))
    return Signal(any_of(*members) if members else Fixed(False, "none of its phase elements is on"))


def _unlisted_pickups(builder: SelGroupBuilder, device: str) -> list[str]:
    """Phase stages of device 50 or 51 that are on, and that the family's table lacks."""
    values, own = builder.values, builder.values.own

    def find() -> list[str]:
        listed = {stage.pickup for stage in (*builder.family.stages, *builder.family.detectors)}
        return [name for name in filter(_PHASE_PICKUP.fullmatch, (*own.values, *own.damaged)) if name not in listed]

    unlisted = values.export.derived(("unlisted stages", values.number), find)
    return [name for name in unlisted if name.startswith(device) and values.text_or_empty(name) != "OFF"]


def _least_current(builder: SelGroupBuilder, key: str, label: str, input_name: str) -> Pickup:
    """An element at the least current that the relay measures. It cites the CT ratio, its only setting."""
    measured = current(builder, input_name)
    ct = builder.windings[measured.winding].ct if measured.winding in builder.windings else None
    setting = ct.setting if ct else builder.values.setting("CTR")
    pickup = Parameter(setting, _LEAST_SECONDARY_A * measured.ratio, "A primary")
    return builder.add_overcurrent(
        key, label, pickup, measured._replace(assumptions=(_FIXED_LEVEL, *measured.assumptions))
    )


def open_phase_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """Under balanced load the three phases' bits agree, so they share one element."""
    input_name = bit.names[0]
    flows = _least_current(builder, f"OPH{input_name}", f"open-phase detector {input_name}".strip(), input_name)
    breaker = builder.elements[flows.element].breaker
    return Signal(Not(And((flows, BreakerClosed(breaker))) if breaker else flows))


def any_load_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A bit that any load may assert. It earns no credit as supervision, and fails a relay that it can trip alone."""
    what, input_name = bit.names
    return Signal(And((_least_current(builder, name, f"{what} {name}", input_name), FreeBit(what))))
