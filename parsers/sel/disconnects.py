"""The disconnects that a relay watches. Any of them may stand open in service, as a bypass or a ground switch does.

Each disconnect is one free bit, the one that shows it closed. With `89AM02 := IN205` and `89BM02 := IN206`, the bits
89AM02 and IN205 are 89CL02, and the bits 89BM02, 89OPN02 and IN206 are its opposite.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from relaylint.model.logic import And, Expr, Fixed, FreeBit, Not, Or, Ref, Signal
from relaylint.model.questions import CIRCUIT_MARK, NEVER, bit_question
from relaylint.model.settings import Cause, Doubt

from .breakers import is_a_contact
from .builder import UNUSED, SelGroupBuilder
from .disconnect_wiring import DisconnectContact, DisconnectWiring, InputTie
from .family import Bit, Disconnect
from .sharing import shared_between_relays

_USUALLY_OPEN = re.compile(r"GND|GRND|GROUND|EARTH|BYP", re.IGNORECASE)
"""Words in the label of a ground or bypass switch. They suggest an answer, and decide nothing."""
_REMEDY = "Say whether the disconnect is closed in service."


def wiring(builder: SelGroupBuilder) -> DisconnectWiring:
    if builder.disconnect_wiring is None:
        builder.disconnect_wiring = _read_wiring(builder)
    return builder.disconnect_wiring


def _read_wiring(builder: SelGroupBuilder) -> DisconnectWiring:
    overridden = tuple(name for name in builder.values.overrides if name.startswith("89"))
    contacts = builder.values.reused(("disconnects", overridden), lambda: list(_contacts(builder, bool(overridden))))
    ties: dict[str, InputTie] = {}
    other_contacts = []
    for contact in contacts:
        expr, state = contact.equation.expr, contact.state_when_closed
        if isinstance(expr, Not):
            expr, state = expr.operand, not state
        name = builder.real_name(expr.name) if isinstance(expr, Ref) else ""
        meaning = builder.family.bits[name]
        if isinstance(meaning, Signal) and isinstance(meaning.expr, FreeBit) and name not in ties:
            ties[name] = InputTie(contact, state)
        else:
            other_contacts.append(contact)
    return DisconnectWiring(ties, other_contacts)


def _contacts(builder: SelGroupBuilder, has_overrides: bool) -> Iterator[DisconnectContact]:
    switchgear = builder.family.switchgear
    disconnects: Sequence[Disconnect] = switchgear.disconnects
    if disconnects and not has_overrides:
        texts = _texts_of_bay(builder)
        disconnects = _in_use(texts, switchgear.disconnects) if texts else ()
    for disconnect in disconnects:
        if builder.constant(disconnect.a_contact) is not None:
            continue
        for setting in (disconnect.a_contact, disconnect.b_contact):
            equation = builder.equation_with_names(setting)
            # The factory's b contact is just NOT its a contact.
            if equation and equation.names != (disconnect.a_contact,) and not is_a_contact(builder, equation):
                yield DisconnectContact(disconnect, setting, equation)


def _texts_of_bay(builder: SelGroupBuilder) -> Mapping[str, str]:
    section = builder.values.export.section(builder.family.switchgear.class_of_disconnects)
    return section.values if section else {}


@shared_between_relays
def _in_use(texts: Mapping[str, str], disconnects: tuple[Disconnect, ...]) -> list[Disconnect]:
    """The disconnects whose a contact is wired. A bay has dozens of unused ones, so all groups share this result."""
    constants = {*UNUSED, "1"}
    return [disconnect for disconnect in disconnects if texts.get(disconnect.a_contact, "") not in constants]


def tied_input(builder: SelGroupBuilder, name: str) -> Signal | None:
    """The signal of an input that shows a disconnect. None for any other bit."""
    tie = wiring(builder).ties.get(name)
    if tie is None:
        return None
    closed = _in_state(builder.ref(tie.contact.disconnect.closed), tie.state_when_closed)
    return Signal(closed, builder.values.setting(tie.contact.setting))


def agrees_with_position(contact: DisconnectContact) -> Expr:
    """True where a contact's equation has the state that the position of its disconnect gives it."""
    shows_closed = _in_state(contact.equation.expr, contact.state_when_closed)
    closed = Ref(contact.disconnect.closed)
    return Or((And((shows_closed, closed)), And((Not(shows_closed), Not(closed)))))


def _in_state(expr: Expr, state: bool) -> Expr:
    return expr if state else Not(expr)


def disconnect_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """The signal of a disconnect's bit. A contact that is set to 0 or 1 has that state in either position."""
    disconnect = next(known for known in builder.family.switchgear.disconnects if known.closed == bit.names[0])
    constant = builder.constant(disconnect.a_contact)
    if name == disconnect.b_contact and (constant is not None or builder.constant(name) is not None):
        return builder.equation(name)
    if name != disconnect.closed:
        return Signal(_in_state(builder.ref(disconnect.closed), name == disconnect.a_contact))
    if constant is not None:
        reason = f"{disconnect.a_contact} is set to a constant"
        return Signal(Fixed(constant, reason), builder.values.setting(disconnect.a_contact))
    return Signal(_position(builder, disconnect))


def _position(builder: SelGroupBuilder, disconnect: Disconnect) -> Expr:
    """True while the disconnect is closed. The user's word about any bit that shows it holds for them all."""
    states_when_closed = {disconnect.a_contact: True, disconnect.opened: False}
    if builder.constant(disconnect.b_contact) is None:
        states_when_closed[disconnect.b_contact] = False
    for name, tie in wiring(builder).ties.items():
        if tie.contact.disconnect == disconnect:
            states_when_closed[name] = tie.state_when_closed
    for name, state in states_when_closed.items():
        if name in builder.stated_bits:
            return _in_state(builder.ref(name), state)
    if builder.either_bits.isdisjoint([disconnect.closed, *states_when_closed]):
        return FreeBit("a disconnect", doubt_if_clear=_may_be_open(builder, disconnect))
    return FreeBit("a disconnect")


def _may_be_open(builder: SelGroupBuilder, disconnect: Disconnect) -> Doubt:
    label = _texts_of_bay(builder).get(disconnect.label, "").strip()
    title = f"{disconnect.closed} ({label})" if label else disconnect.closed
    question = bit_question(disconnect.closed, suggested=NEVER if _USUALLY_OPEN.search(label) else None)
    question = question._replace(text=f"Can the disconnect {title} be closed while {CIRCUIT_MARK} is in service?")
    message = f"load can trip the relay while the disconnect {title} is open, and no setting says that it stays closed"
    setting = builder.values.setting(disconnect.a_contact)
    return Doubt(Cause.UNKNOWN_LOGIC, message, _REMEDY, setting, (question,))
