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
    return list(settings.ungrouped("CONTACT_OUTPUT_X_").instances("OPERATION", "SEALIN", "NAME"))


def name_of(contact: UrFunction) -> str:
    row = contact.export.rows.get("CONTACT_OUTPUT_X_NAME", {}).get(contact.slot)
    return " ".join(row.text.split()) if row and row.text else f"Cont Op {contact.slot.instance}"


def _positions(export: UrExport, count: int) -> list[str]:
    """Such as `H1`. There are none unless the order code accounts for just as many contacts as the file has."""
    modules = [part for part in export.order_code.upper().split("-")[3:] if re.fullmatch(r"[A-Z][46]\w", part)]
    found = [f"{part[0]}{number + 1}" for part in modules for number in range(_MODULES.get(part[1:], 0))]
    return found if len(found) == count and all(part[1:] in _MODULES for part in modules) else []


def aliases(settings: UrFunction) -> list[tuple[UrFunction, set[str]]]:
    """Each contact, with what a user may call it in upper case: its name, its position or its number."""
    every = contacts(settings)
    positions = dict(enumerate(_positions(settings.export, len(every)), 1))
    return [
        (one, {name_of(one).upper(), f"CONT OP {number}", str(number), positions.get(number, str(number))})
        for one in every
        for number in [one.slot.instance]
    ]


def monitor(logic: Logic, name: Match[str]) -> Signal:
    """Current flows through a contact only while it is closed. The voltage across it is that of the outside circuit."""
    called, state = name[1] or name[4], name[2] or name[5]
    if state.startswith("V"):
        return Signal(FreeBit("the voltage across a contact"))
    meant = [contact for contact, names in aliases(logic.settings) if names & {called, name[3]}]
    if not meant:
        message = f"the logic reads {name[0]}, and the export has no such contact"
        raise Unusable(Doubt(Cause.UNKNOWN_LOGIC, message, logic.settings.export_again, logic.named_at.get(name[0])))
    closed = logic.inputs(contact.setting("OPERATION") for contact in meant)
    return Signal(And((closed, perhaps())) if state == "ION" else closed)
