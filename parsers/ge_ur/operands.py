"""The operand that a setting or FlexLogic entry names. Codes differ between products, so the text decides."""

import re
from functools import lru_cache

from relaylint.model.records import NamedTuple
from relaylint.model.relay import Adjustments
from relaylint.model.settings import Setting, Unusable

from ..kit import doubts
from .export import SAVE_AGAIN
from .functions import code_of, display

OFF, ON = "OFF", "ON"
_VIRTUAL_OUTPUT_TYPE = 0x06
# An operand with its owner's name and its address, such as `43 BACKUP On (H5a)`.
_ADDRESSED = re.compile(r"(.*?) ?\b(ON|OFF) ?\(([^()]+)\)", re.I)
# A renamed function, such as `Trip coil (DE10) OP`.
_TAGGED = re.compile(r".*\((DE|FE|FXE|CNT|LATCH|PUSHBUTTON) ?(\d{1,3})\) (\w+)")
_TAGS = {"DE": "DIG ELEM", "FE": "FXE", "CNT": "COUNTER"}
_UNNAMED_INPUT = re.compile(
    r"(CONT IP \d+|(?:REMOTE|DIRECT|TELEPRO) (?:INPUT|I/P|DEVICE) [\d-]+|RXG BOOL ?\d+|RXGOOSE ?\d+|.*PUSHB\w+ \d+)"
    r" ?(ON|OFF)"
)
_RESPELLINGS = (
    (r"^VIRT ([OI])P (\d+) ON$", r"V\1\2"),
    (r"^DIG(?:ITAL)? ELEM(?:ENT)? ?", "DIG ELEM "),
    (r"^TRIP BUS ", "TRIPBUS "),
    (r"^FLEXELEMENT ", "FXE "),
    (r"^LOAD ENC\w* ", "LOAD ENCHR "),
    (r"^HYBRID POTT ", "HYB POTT "),
    (r" TX\d STOP$", " TX STOP"),
    # Balanced load gives all phases one state.
    (r" (PKP|OP|DPO|BLK|SUPN) (?:I?(?:AB|BC|CA)|[ABC])$", r" \1"),
)


class Operand(NamedTuple):
    name: str
    """The relay's own name for it: `VO7`, `H5A`, `DIG ELEM 10 OP`, `PH DIST Z2 PKP`."""
    label: str
    """The name that is printed: `43 BACKUP (H5a)`."""
    negated: bool = False
    """True for the Off state of an input."""


def words(setting: Setting) -> str:
    """A value's text in upper case, without its code."""
    text = display(setting.text).upper()
    return {"0": OFF, "1": ON}.get(text, text)


@lru_cache(maxsize=4096)
def named(text: str) -> Operand:
    """The operand that a text means, however the firmware spells it or the owner has renamed it."""
    if addressed := _ADDRESSED.fullmatch(text):
        owners_name, state, address = addressed.groups()
        label = address if owners_name in ("", address) else f"{owners_name} ({address})"
        return Operand(address.upper(), label, state.upper() == OFF)
    name = text.upper()
    if tagged := _TAGGED.fullmatch(name):
        name = f"{_TAGS.get(tagged[1], tagged[1])} {int(tagged[2])} {tagged[3]}"
    if unnamed := _UNNAMED_INPUT.fullmatch(name):
        input_name, state = unnamed.groups()
        return Operand(input_name, text[: -len(state)].rstrip(), negated=state == OFF)
    for pattern, spelling in _RESPELLINGS:
        name = re.sub(pattern, spelling, name)
    return Operand(name, text if tagged else name)


def operand_of(setting: Setting) -> Operand:
    """The operand in a setting. Where its code can be understood, the code must agree with the text."""
    code = code_of(setting.text)
    text = words(setting)
    if not text:
        raise _invalid(setting, "names no operand")
    operand = named(text if text in (OFF, ON) else display(setting.text))
    if code is None:
        return operand
    operand_type, number = divmod(code, 0x10000)
    if operand_type == _VIRTUAL_OUTPUT_TYPE:
        is_bare_code = text == setting.text
        if is_bare_code:
            return named(f"VO{number}")
        agrees = operand.name == f"VO{number}"
    elif text == OFF:
        agrees = code == 0
    elif text == ON:
        agrees = code == 1
    else:
        agrees = code != 0
    if not agrees:
        raise _invalid(setting, "has a code and a text that disagree")
    return operand


def stated_state(switch: Setting, adjustments: Adjustments) -> bool | None:
    """The state of a setting's operand if it is Off or On, or if the user has stated it. Otherwise None."""
    bits = adjustments.fixed_bits
    text = words(switch)
    if text in (OFF, ON):
        return text == ON
    if text in bits:
        return bits[text].state
    operand = named(text)
    stated = bits.get(operand.name) or bits.get(operand.label)
    return None if stated is None else stated.state != operand.negated


def _invalid(setting: Setting, problem: str) -> Unusable:
    return doubts.invalid(setting, problem, f"Correct the value. {SAVE_AGAIN}")


def is_switched_on(switch: Setting, off_words: tuple[str, ...] = ("DISABLED", OFF)) -> bool:
    """For a switch whose choices are not known. Any other word counts as on, and so does the code 1."""
    return words(switch) not in off_words or switch.text.startswith("1")


def holds_operand(text: str) -> bool:
    """Whether a value of unknown kind is an operand other than Off and On. The codes of choices are small."""
    return (code_of(text) or 0) > 0xFF and text.endswith(")")
