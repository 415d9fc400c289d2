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
from ..kit.elements import current_above, restrained
from ..kit.values import as_number
from .builder import MeasuredCurrent, SelGroupBuilder, all_of, any_of, off
from .family import Bit, StageNames
from .inputs import current, quantity, voltage
from .load import direction_control
from .quantities import MeasuredQuantity
from .retuning import ElementShape
from .switching import ALWAYS, Selection, States, switched
from .values import Absent, SelValues

_FLAT_ABOVE_MULTIPLE = 30.0
_LEAST_CLAMPED_A = 0.05
_LEAST_SECONDARY_A = 0.05
_LEAST_DIAL, _GREATEST_DIAL = 0.01, 15
_PHASE_PICKUP = re.compile(r"5[01](?:P\w*|[ABC]\d*)P")
_UNBALANCE = Exclusion(ExclusionKind.GROUND_OR_NEGATIVE_SEQUENCE)
_FIXED_LEVEL = Assumption(
    AssumptionKind.AGAINST_RELAY,
    f"it has no setting, and is taken to respond to any current above {_LEAST_SECONDARY_A} A secondary",
)


def build_stages(builder: SelGroupBuilder) -> None:
    for stage in builder.family.overcurrent.stages:
        stage_state(builder, stage)


def stage_state(builder: SelGroupBuilder, stage: StageNames) -> Expr:
    """The stage's pickup, or why it has none. Its element is built on the first call."""
    if stage.pickup not in builder.states:
        try:
            reason = _why_off(builder.values, stage)
            state = off(reason) if reason else _build(builder, stage)
        except Unusable as error:
            state = Unknown(error.doubt)
            if isinstance(error, Absent):
                builder.absent_stages.add(stage.pickup)
        builder.states[stage.pickup] = state
    return builder.states[stage.pickup]


def _why_off(values: SelValues, stage: StageNames) -> str:
    if reason := values.disabled_by(stage.enables, stage.pickup):
        return reason
    if values.is_off(stage.pickup):
        values.cite(stage.pickup)
        return f"{stage.pickup} = OFF"
    if values.is_number(stage.pickup) or values.has(stage.pickup):
        return ""
    line_was_lost = values.has(stage.torque) or values.has(stage.curve) or not values.own.whole
    if line_was_lost:
        raise values.missing(stage.pickup)
    raise Absent(values.missing(stage.pickup).doubt)


def _build(builder: SelGroupBuilder, stage: StageNames) -> Expr:
    if stage.quantity:
        return _selectable_stage(builder, stage)
    measured = current(builder, stage.input_name)
    if stage.restraint_floor is not None:
        return _restrained_stage(builder, stage, measured, stage.restraint_floor)
    scale = 1 / ROOT3 if stage.phase_to_phase else 1.0
    return _plain_stage(builder, stage, measured, measured.ratio * scale)


def _plain_stage(builder: SelGroupBuilder, stage: StageNames, measured: MeasuredCurrent, to_primary: float) -> Pickup:
    """A stage whose pickup is a plain number."""
    shape = builder.tunables.shape(stage.pickup, partial(_threshold, stage, to_primary))
    return _add_stage(builder, stage, measured, shape.parameters[0], ALWAYS)


def _threshold(stage: StageNames, to_primary: float, values: SelValues) -> ElementShape:
    pickup = values.parameter(stage.pickup, stage.accepted, Role.PICKUP, to_primary)
    return ElementShape(current_above(pickup), (pickup,), pickup_a=pickup.primary)


def _add_stage(
    builder: SelGroupBuilder, stage: StageNames, measured: MeasuredCurrent, pickup: Parameter, selection: Selection
) -> Pickup:
    kind = "time-overcurrent" if stage.curve else "overcurrent"
    label = selection.titled(f"phase {kind} {stage.title}")
    torque = builder.control(stage.torque)
    supervision = all_of(torque, direction_control(builder, stage.direction), selection.armed(builder))
    return builder.add_overcurrent(selection.titled(stage.pickup), label, pickup, measured, supervision)


def _restrained_stage(builder: SelGroupBuilder, stage: StageNames, measured: MeasuredCurrent, floor: float) -> Pickup:
    """The relay measures its voltage against the nominal setting, without which there is no restraint to judge."""
    full_v = voltage(builder, stage.input_name).nominal_v
    if full_v is None:
        raise builder.values.missing(builder.family.inputs.voltages[stage.input_name].nominal)
    pickup = builder.values.parameter(stage.pickup, stage.accepted, Role.PICKUP, measured.ratio)
    state = _add_stage(builder, stage, measured, pickup, ALWAYS)
    plain = builder.elements[stage.pickup]._replace(label=f"voltage-restrained overcurrent {stage.title}")
    builder.elements[stage.pickup] = restrained(plain, full_v, floor)
    return state


def _selectable_stage(builder: SelGroupBuilder, stage: StageNames) -> Expr:
    """A stage of the 400 series. A setting selects what it measures, and its pickup may be arithmetic."""
    values = builder.values
    analog = quantity(builder, stage.quantity)
    if analog.measures is MeasuredQuantity.UNBALANCE:
        builder.excluded.append(Excluded(f"overcurrent {stage.title}", _UNBALANCE, values.setting(stage.quantity)))
        return Fixed(False, _UNBALANCE)
    if analog.measures is not MeasuredQuantity.CURRENT:
        message = f"{stage.title} measures {values.text(stage.quantity)}, which is not modelled"
        raise unsupported(values.setting(stage.quantity), message)
    measured = current(builder, analog.source)
    to_primary = measured.ratio * analog.scale
    if values.is_number(stage.pickup):
        return _plain_stage(builder, stage, measured, to_primary)
    add_level = partial(_computed_level, builder, stage, measured, to_primary)
    return switched(builder, partial(_computed, builder, stage.pickup), add_level)


def _computed_level(
    builder: SelGroupBuilder,
    stage: StageNames,
    measured: MeasuredCurrent,
    to_primary: float,
    selection: Selection,
    secondary_a: float,
) -> Pickup:
    """Adds an element for one value of a computed pickup. Where bits switch it, each value is a setting of its own."""
    from .thresholds import overridden_level

    setting = builder.values.setting(stage.pickup)
    if selection is not ALWAYS:
        setting = setting._replace(
            name=selection.tagged(setting.name),
            text=f"{secondary_a:g}",
            written=setting.quoted,
            origin=Unstated.DERIVED,
        )
        setting, secondary_a = overridden_level(builder, setting, secondary_a)
        secondary_a = min(max(secondary_a, _LEAST_CLAMPED_A), stage.accepted.highest)  # As the relay does.
    pickup = builder.values.parameter(stage.pickup, stage.accepted, Role.PICKUP, to_primary, secondary_a)
    return _add_stage(builder, stage, measured, pickup._replace(setting=setting), selection)


def _computed(builder: SelGroupBuilder, name: str, states: States | None) -> float:
    """The value of a setting that may be arithmetic. The calculator is imported only if it is no plain number."""
    value = as_number(builder.values.text(name))
    if value is not None:
        return value
    from .arithmetic import Calculator

    return Calculator(builder, states).fixed_setting(name)


def stage_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    return Signal(stage_state(builder, builder.family.overcurrent.titled(bit.names[0])))


def unsupervised_stage_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    stage = builder.family.overcurrent.titled(bit.names[0])
    state = stage_state(builder, stage)
    if isinstance(state, Pickup):
        builder.unsupervised[name] = stage
    return Signal(state)


def split_unsupervised_stages(builder: SelGroupBuilder) -> None:
    """Where logic reads a level both ahead of its supervision (50P1) and behind it (67P1), those are two elements."""
    for stage in builder.unsupervised.values():
        supervised, key = builder.elements[stage.pickup], stage.supervised_key
        if supervised.supervision is TRUE:
            continue
        builder.elements[stage.pickup] = supervised._replace(supervision=TRUE)
        for name, (expr, setting) in builder.signals.items():
            if isinstance(expr, Pickup) and expr.element == stage.pickup and name not in builder.unsupervised:
                builder.elements[key] = supervised._replace(key=key, label=f"phase overcurrent {key}")
                builder.tunables.share_shape(stage.pickup, key)
                builder.signals[name] = Signal(Pickup(key), setting)


def inverse_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    stage = builder.family.overcurrent.titled(bit.names[0])
    state = stage_state(builder, stage)
    if isinstance(state, Fixed | Unknown):
        return Signal(state)
    builder.values.cite(stage.curve)
    timed = switched(builder, partial(_curve, builder, stage), lambda _, curve: _timed(state, curve))
    setting = builder.values.setting(stage.dial)
    if isinstance(timed, Timer) and timed.curve and timed.curve.formula and as_number(setting.text) is not None:
        _add_dial(builder, stage, setting, timed.curve)
    return Signal(timed, setting)


def _add_dial(builder: SelGroupBuilder, stage: StageNames, setting: Setting, curve: Curve) -> None:
    """Makes the time dial a parameter of the element, so that a suggestion can tune it."""
    element = builder.elements.get(stage.pickup)
    if element is None or any(parameter.role is Role.TIME_DIAL for parameter in element.parameters):
        return
    least_dial = 0.5 if curve.name.startswith("U") else 0.05  # The US curves, and the IEC curves.
    dial = Parameter(setting, curve.dial, "", Role.TIME_DIAL, minimum=min(least_dial, curve.dial))
    builder.elements[stage.pickup] = element._replace(parameters=(*element.parameters, dial))


def reset_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A stage that measures unbalance is on, and stays reset under load. One that is off asserts no bit at all."""
    state = stage_state(builder, builder.family.overcurrent.titled(bit.names[0]))
    is_off = isinstance(state, Fixed) and not isinstance(state.reason, Exclusion)
    return Signal(state if is_off else Not(state))


def _timed(state: Expr, curve: Curve) -> Expr:
    """Where bits switch the pickup, each level has a timer of its own."""
    if isinstance(state, And | Or):
        return type(state)(tuple(_timed(part, curve) for part in state.operands))
    return Timer(state, curve=curve) if isinstance(state, Pickup) else state


def _curve(builder: SelGroupBuilder, stage: StageNames, states: States | None) -> Curve:
    """The stage's timing. It is not known for recloser and user curves, nor where the dial follows a measurement."""
    name = builder.values.text(stage.curve)
    dial = _dial(builder, stage, states)
    if dial is None:
        return Curve(name, None)
    return Curve(
        name=name,
        formula=builder.family.overcurrent.curves.get(name),
        dial=dial,
        adder_s=_optional_delay_s(builder, stage.adder),
        minimum_s=_optional_delay_s(builder, stage.minimum),
        flat_above=_FLAT_ABOVE_MULTIPLE,
    )


def _dial(builder: SelGroupBuilder, stage: StageNames, states: States | None) -> float | None:
    if not stage.quantity:
        return builder.values.amount(stage.dial, _LEAST_DIAL, _GREATEST_DIAL)
    try:
        dial = _computed(builder, stage.dial, states)
    except Unusable as error:
        if error.doubt.cause is Cause.UNSUPPORTED_FUNCTION:
            return None
        raise
    if states and not _LEAST_DIAL <= dial <= _GREATEST_DIAL:
        return None  # The bits may never be in this state, so it is no damaged setting.
    return builder.values.checked(stage.dial, dial, _LEAST_DIAL, _GREATEST_DIAL)


def _optional_delay_s(builder: SelGroupBuilder, name: str) -> float:
    if not builder.values.has(name):
        return 0.0
    return builder.delay(builder.values.amount(name, 0, 60)).seconds


def any_stage_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A bit such as ORED51T. It skips stages that the model lacks, and is unknown if the table lacks one that is on."""
    table = builder.family.overcurrent
    stages = [table.titled(title) for title in bit.names[::2]]
    members: list[Expr] = []
    for stage, member_bit in zip(stages, bit.names[1::2], strict=True):
        if not isinstance(stage_state(builder, stage), Fixed) and stage.pickup not in builder.absent_stages:
            members.append(builder.ref(member_bit))
    if stages[0] not in table.detectors:
        for pickup in _unlisted_pickups(builder, stages[0].title[:2]):
            message = f"{name} includes the stage that {pickup} sets, which relaylint does not know on this model"
            members.append(Unknown(unsupported(builder.values.setting(pickup), message).doubt))
    elif all(stage.pickup in builder.absent_stages for stage in stages):
        return Signal(stage_state(builder, stages[0]))  # Every model has the first detector, so it is missing.
    if not members:
        return Signal(Fixed(False, "none of its phase elements is on", follows_faults=True))
    return Signal(any_of(*members))


def _unlisted_pickups(builder: SelGroupBuilder, device: str) -> list[str]:
    """Phase stages of device 50 or 51 that are on, and that the family's table lacks."""
    values, table = builder.values, builder.family.overcurrent

    def find() -> list[str]:
        listed = {stage.pickup for stage in (*table.stages, *table.detectors)}
        pickups = filter(_PHASE_PICKUP.fullmatch, (*values.own.values, *values.own.damaged))
        return [name for name in pickups if name not in listed]

    unlisted = values.export.derived(("unlisted stages", values.number), find)
    return [name for name in unlisted if name.startswith(device) and values.text_or_empty(name) != "OFF"]


def _least_current(builder: SelGroupBuilder, key: str, label: str, input_name: str) -> Pickup:
    """An element at the least current that the relay measures. It cites the CT ratio, its only setting."""
    measured = current(builder, input_name)
    winding = builder.windings.get(measured.winding)
    setting = winding.ct.setting if winding and winding.ct else builder.values.setting("CTR")
    pickup = Parameter(setting, _LEAST_SECONDARY_A * measured.ratio, "A primary")
    measured = measured._replace(assumptions=(_FIXED_LEVEL, *measured.assumptions))
    return builder.add_overcurrent(key, label, pickup, measured)


def open_phase_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """Under balanced load the three phases' bits agree, so they share one element."""
    input_name = bit.names[0]
    flows = _least_current(builder, f"OPH{input_name}", f"open-phase detector {input_name}".strip(), input_name)
    if breaker := builder.elements[flows.element].breaker:
        return Signal(Not(And((flows, BreakerClosed(breaker)))))
    return Signal(Not(flows))


def any_load_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A bit that any load may assert. It earns no credit as supervision, and fails a relay that it can trip alone."""
    what, input_name = bit.names
    return Signal(And((_least_current(builder, name, f"{what} {name}", input_name), FreeBit(what))))
