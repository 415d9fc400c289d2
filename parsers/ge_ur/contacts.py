"""Output contacts: their names and positions, and the operands that monitor them."""

import re
from re import Match

from relaylint.model.logic import And, FreeBit, Signal
from relaylint.model.settings import Cause, Doubt, Unusable

from .export import UrExport
from .functions import UrFunction
from .logic import Logic, perhaps

# How many outputs each input/output module has. They are numbered from 1 in the module's slot.
_MODULES = {
    **dict.fromkeys(("6D", "6W", "4D"), 0),
    **dict.fromkeys(("6A", "6E", "6G", "6L", "6N", "6R", "6T"), 4),
    **dict.fromkeys(("6B", "6H", "6M", "6P", "6S", "6U"), 6),
    **dict.fromkeys(("6C", "6F", "6K", "67"), 8),
    "6X": 18,
}


def contacts(settings: UrFunction) -> list[UrFunction]:
    return settings.ungrouped("CONTACT_OUTPUT_X_").instances("OPERATION", "SEALIN", "NAME")


def name_of(contact: UrFunction) -> str:
    row = contact.export.rows.get("CONTACT_OUTPUT_X_NAME", {}).get(contact.slot)
    return " ".join(row.text.split()) if row and row.text else f"Cont Op {contact.slot.instance}"


def _positions(export: UrExport, contact_count: int) -> list[str]:
    """The contacts' positions in order, such as `H1`. Empty unless the order code accounts for every contact."""
    positions = []
    for part in export.order_code.upper().split("-")[3:]:
        # `H6G` is an input/output module of type 6G in slot H.
        if not re.fullmatch(r"[A-Z][46]\w", part):
            continue
        slot, module = part[0], part[1:]
        if module not in _MODULES:
            return []
        positions += [f"{slot}{number}" for number in range(1, _MODULES[module] + 1)]
    return positions if len(positions) == contact_count else []


def aliases(settings: UrFunction) -> list[tuple[UrFunction, set[str]]]:
    """Each contact, with what a user may call it in upper case: its name, its position or its number."""
    all_contacts = contacts(settings)
    positions = dict(enumerate(_positions(settings.export, len(all_contacts)), 1))
    named_contacts = []
    for contact in all_contacts:
        number = contact.slot.instance
        names = {name_of(contact).upper(), f"CONT OP {number}", str(number)}
        if number in positions:
            names.add(positions[number])
        named_contacts.append((contact, names))
    return named_contacts


MONITOR_OPERAND = (
    r"(?P<name>.+) (?P<state>ION|VON|VOFF|CLOSED) ?\((?P<position>\w+)\)"
    r"|(?P<numbered>CONT OP \d+) (?P<numbered_state>ION|VON|VOFF|CLOSED)"
)


def monitor(logic: Logic, name: Match[str]) -> Signal:
    """Current flows through a contact only while it is closed. The voltage across it is that of the outside circuit."""
    contact_name = name["name"] or name["numbered"]
    state = name["state"] or name["numbered_state"]
    if state.startswith("V"):
        return Signal(FreeBit("the voltage across a contact"))
    meant = [contact for contact, names in aliases(logic.settings) if names & {contact_name, name["position"]}]
    if not meant:
        message = f"the logic reads {name[0]}, and the export has no such contact"
        raise Unusable(Doubt(Cause.UNKNOWN_LOGIC, message, logic.settings.export_again, logic.named_at.get(name[0])))
    closed = logic.inputs(contact.setting("OPERATION") for contact in meant)
    return Signal(And((closed, perhaps())) if state == "ION" else closed)
