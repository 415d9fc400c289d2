"""Which of a relay's breakers may stand open while the circuit carries load, and the bits that show them."""

from relaylint.model.logic import And, BreakerClosed, During, Expr, Fixed, FreeBit, Moment, Not, Signal
from relaylint.model.settings import Unusable

from ..kit.values import as_number
from .builder import SelGroupBuilder, any_of, off
from .family import Bit, Breaker
from .switching import NeedsState, States

_MAIN_WINDINGS = 2
_ASSIGNABLE_INPUTS = tuple(f"IN{n}" for n in range(1, 17))


def feeding_sets(builder: SelGroupBuilder) -> tuple[tuple[str, ...], ...]:
    """The breakers of a line's end, or of each main winding. Load needs one breaker of each set to be closed."""
    if builder.feeding_sets is None:
        breakers = builder.family.switchgear.breakers
        used = [breaker for breaker in breakers if _is_used(builder, breaker)]
        if builder.family.transformer:
            builder.feeding_sets = _main_windings(builder, used if len(used) > 1 else list(breakers[:_MAIN_WINDINGS]))
        else:
            builder.feeding_sets = (tuple(breaker.name for breaker in used),)
    return builder.feeding_sets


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
        kv = as_number(builder.values.text_or_empty(builder.family.inputs.currents[breaker.input_name].kv))
        if kv is None:
            return (tuple(one.name for one in used),)
        by_kv.setdefault(kv, []).append(breaker.name)
    return tuple(tuple(by_kv[kv]) for kv in sorted(by_kv, reverse=True)[:_MAIN_WINDINGS])


def closed(builder: SelGroupBuilder, name: str) -> BreakerClosed:
    """A breaker's position. One that all the load must pass has no name, and is always closed under load."""
    return BreakerClosed("" if (name,) in feeding_sets(builder) else name)


def breaker_of(builder: SelGroupBuilder, input_name: str) -> str:
    """The breaker that a current input's current must pass, if that one may be open."""
    breakers = builder.family.switchgear.breakers if input_name else ()
    return next((closed(builder, one.name).breaker for one in breakers if one.input_name == input_name), "")


def load_shares(builder: SelGroupBuilder, states: States | None) -> dict[str, float]:
    """The part of a line's load in each of its two breakers, for these states. Empty with one breaker."""
    names = feeding_sets(builder)[0]
    if states is None or not builder.family.inputs.selectable or len(names) < 2:
        return {}
    for name in names:
        if (is_open := f"3POBK{name}") not in states:
            raise NeedsState(is_open)
        if states[is_open]:
            return {other: float(other != name) for other in names}
    return dict.fromkeys(names, 1 / len(names))


def is_absent(builder: SelGroupBuilder, breaker: Breaker) -> bool:
    """A line relay that is set for one breaker runs none of the second one's logic."""
    return not builder.family.transformer and builder.values.is_on(breaker.enables) is False


def _breaker(builder: SelGroupBuilder, bit: Bit) -> Breaker:
    return next(one for one in builder.family.switchgear.breakers if one.name == bit.names[0])


def position_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A contact's bit follows its equation, so one that is set to 0 never shows the breaker closed."""
    breaker, shows = _breaker(builder, bit), bit.names[1]
    if is_absent(builder, breaker):
        return Signal(off(f"the relay is not set for breaker {breaker.name}"))
    if builder.values.is_on(breaker.monitored) is False:
        return Signal(FreeBit("the position of a breaker that the relay does not monitor"))
    if shows in ("a", "b"):
        contact = breaker.b_contact if shows == "b" else breaker.a_contacts[0] if breaker.a_contacts else ""
        if (state := builder.constant(contact)) is not None:
            return Signal(Fixed(state, f"{contact} is set to a constant"), builder.values.setting(contact))
        if shows == "b":
            return Signal(Not(builder.ref(breaker.a_contacts[0])))
    position = closed(builder, breaker.name)
    return Signal(Not(position) if shows == "open" else position)


def close_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A close command. Under load, the user's close equation acts only on a breaker that may stand open."""
    breaker = _breaker(builder, bit)
    if is_absent(builder, breaker):
        return Signal(off(f"the relay is not set for breaker {breaker.name}"))
    command, position = During(Moment.CLOSE_COMMAND), closed(builder, breaker.name)
    try:
        if not position.breaker or builder.values.get(breaker.close) is None:
            return Signal(command)
    except Unusable:
        pass  # The equation's own signal tells the damage.
    wanted = builder.equation(breaker.close)
    by_user: Expr = And((wanted.expr, Not(position)))
    return Signal(any_of(command, by_user), wanted.setting)
