"""Which of a relay's breakers may stand open while the circuit carries load, and the bits that show them."""

from relaylint.model.logic import And, BreakerClosed, During, Fixed, FreeBit, Moment, Not, Signal

from ..kit.values import as_number
from .builder import SelGroupBuilder, any_of, off
from .family import Bit, Breaker
from .selogic import SelogicEquation
from .switching import NeedsState, States

_MAIN_WINDINGS = 2
_ASSIGNABLE_INPUTS = tuple(f"IN{n}" for n in range(1, 17))


def feeding_sets(builder: SelGroupBuilder) -> tuple[tuple[str, ...], ...]:
    """The breakers of a line's end, or of each main winding. Load needs one breaker of each set to be closed."""
    if builder.feeding_sets is None:
        builder.feeding_sets = _find_feeding_sets(builder)
    return builder.feeding_sets


def _find_feeding_sets(builder: SelGroupBuilder) -> tuple[tuple[str, ...], ...]:
    breakers = builder.family.switchgear.breakers
    used = [breaker for breaker in breakers if _is_used(builder, breaker)]
    if not builder.family.transformer:
        return (_names(used),)
    if len(used) < _MAIN_WINDINGS:
        used = list(breakers[:_MAIN_WINDINGS])
    return _main_windings(builder, used)


def _names(breakers: list[Breaker]) -> tuple[str, ...]:
    return tuple(breaker.name for breaker in breakers)


def _is_used(builder: SelGroupBuilder, breaker: Breaker) -> bool:
    values = builder.values
    if breaker.assigned:
        return any(values.text_or_empty(name) in breaker.assigned for name in _ASSIGNABLE_INPUTS)
    if builder.family.transformer and not values.has(builder.family.inputs.currents[breaker.input_name].ratio):
        return False
    return values.is_on(breaker.enables) is not False


def _main_windings(builder: SelGroupBuilder, used: list[Breaker]) -> tuple[tuple[str, ...], ...]:
    """The breakers of the two highest voltages, which carry the load. Any lower voltage is a tertiary's."""
    if len(used) == _MAIN_WINDINGS:
        return tuple((breaker.name,) for breaker in used)
    by_kv: dict[float, list[str]] = {}
    for breaker in used:
        setting = builder.family.inputs.currents[breaker.input_name].kv
        kv = builder.adjustments.winding_kv(breaker.input_name) or as_number(builder.values.text_or_empty(setting))
        if kv is None:
            return (_names(used),)
        by_kv.setdefault(kv, []).append(breaker.name)
    main_kvs = sorted(by_kv, reverse=True)[:_MAIN_WINDINGS]
    return tuple(tuple(by_kv[kv]) for kv in main_kvs)


def closed(builder: SelGroupBuilder, name: str) -> BreakerClosed:
    """A breaker's position. One that all the load must pass has no name, and is always closed under load."""
    return BreakerClosed("" if (name,) in feeding_sets(builder) else name)


def breaker_of(builder: SelGroupBuilder, input_name: str) -> str:
    """The breaker that a current input's current must pass, if that one may be open."""
    if not input_name:
        return ""
    for breaker in builder.family.switchgear.breakers:
        if breaker.input_name == input_name:
            return closed(builder, breaker.name).breaker
    return ""


def load_shares(builder: SelGroupBuilder, states: States | None) -> dict[str, float]:
    """The part of a line's load in each of its two breakers, for these states. Empty with one breaker."""
    names = feeding_sets(builder)[0]
    if states is None or not builder.family.inputs.selectable or len(names) < 2:
        return {}
    for name in names:
        is_open = f"3POBK{name}"
        if is_open not in states:
            raise NeedsState(is_open)
        if states[is_open]:
            return dict.fromkeys(names, 1.0) | {name: 0.0}
    return dict.fromkeys(names, 1 / len(names))


def is_absent(builder: SelGroupBuilder, breaker: Breaker) -> bool:
    """A line relay that is set for one breaker runs none of the second one's logic."""
    return not builder.family.transformer and builder.values.is_on(breaker.enables) is False


def is_a_contact(builder: SelGroupBuilder, equation: SelogicEquation) -> bool:
    """Whether an equation reads the very inputs that show a breaker's position.

    The 487E leaves the factory with one input for both a disconnect and a breaker. It cannot be wired to both.
    """
    for breaker in builder.family.switchgear.breakers:
        contact = builder.equation_with_names(breaker.a_contacts[0]) if breaker.a_contacts else None
        if contact and contact.names == equation.names:
            return True
    return False


def _breaker(builder: SelGroupBuilder, bit: Bit) -> Breaker:
    return next(breaker for breaker in builder.family.switchgear.breakers if breaker.name == bit.names[0])


def position_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A contact's bit follows its equation, so one that is set to 0 never shows the breaker closed."""
    breaker, shows = _breaker(builder, bit), bit.names[1]
    if is_absent(builder, breaker):
        return Signal(off(f"the relay is not set for breaker {breaker.name}"))
    if builder.values.is_on(breaker.monitored) is False:
        return Signal(FreeBit("the position of a breaker that the relay does not monitor"))
    if shows == "b":
        return _constant_contact(builder, breaker.b_contact) or Signal(Not(builder.ref(breaker.a_contacts[0])))
    if shows == "a" and breaker.a_contacts and (constant := _constant_contact(builder, breaker.a_contacts[0])):
        return constant
    position = closed(builder, breaker.name)
    return Signal(Not(position) if shows == "open" else position)


def _constant_contact(builder: SelGroupBuilder, contact: str) -> Signal | None:
    state = builder.constant(contact)
    if state is None:
        return None
    return Signal(Fixed(state, f"{contact} is set to a constant"), builder.values.setting(contact))


def close_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A close command. Under load, the user's close equation acts only on a breaker that may stand open."""
    breaker = _breaker(builder, bit)
    if is_absent(builder, breaker):
        return Signal(off(f"the relay is not set for breaker {breaker.name}"))
    command, position = During(Moment.CLOSE_COMMAND), closed(builder, breaker.name)
    if not position.breaker or not builder.values.has(breaker.close):
        return Signal(command)
    by_user = builder.equation(breaker.close)
    return Signal(any_of(command, And((by_user.expr, Not(position)))), by_user.setting)
