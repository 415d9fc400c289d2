"""Whether two values differ in more than their spelling."""

import re
from decimal import Decimal
from enum import Enum, auto

from relaylint.model.inventory import Entry

_PLAIN_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
# An exponent needs a point, a sign or a small e, so that a hexadecimal address such as 1E02 is no number.
_NUMBER = re.compile(rf"[+-]?(?:{_PLAIN_NUMBER}(?:(?:e[+-]?|E[+-])[0-9]{{1,3}})?|[0-9]*\.[0-9]+E[0-9]{{1,3}})")
# Digits on both sides of a comma or colon stay together, since `0,05` is not `0,5`.
_TOKEN = re.compile(r"[0-9]+(?:[,:][0-9]+)+(?![\w.])|[\w.]+|\S")
_MILLI_OR_MEGA = re.compile(r"([mM])((?i:A|V|W|VA|VAr|Ohms?|Ω|Hz|Wh)?)")


class Likeness(Enum):
    SAME = auto()
    OTHER_COMMENT = auto()
    """The equations are the same, and their comments are not."""
    DIFFERENT = auto()


def likeness(old: Entry, new: Entry) -> Likeness:
    if old.setting.text == new.setting.text:
        return Likeness.SAME
    old_value, old_comment = _value_and_comment(old)
    new_value, new_comment = _value_and_comment(new)
    if _tokens(old_value) != _tokens(new_value):
        return Likeness.DIFFERENT
    # A relay breaks a long comment anywhere, so its spaces tell nothing.
    if "".join(old_comment.upper().split()) != "".join(new_comment.upper().split()):
        return Likeness.OTHER_COMMENT
    return Likeness.SAME


def _value_and_comment(entry: Entry) -> tuple[str, str]:
    if not entry.comment_mark:
        return entry.setting.text, ""
    value, _, comment = entry.setting.text.partition(entry.comment_mark)
    return value, comment


def _tokens(text: str) -> list[str | Decimal]:
    """The words, numbers and signs of a value: `in101+5.0` and `IN101 + 5` give the same, and `IN 101+5` does not."""
    tokens: list[str | Decimal] = []
    first_word, *rest = text.split(maxsplit=1) or [""]
    if _NUMBER.fullmatch(first_word):
        tokens.append(Decimal(first_word))
        text = "".join(rest)
    return tokens + [_plain_spelling(token) for token in _TOKEN.findall(text)]


def _plain_spelling(token: str) -> str | Decimal:
    """Letter case does not count, except where it tells milli from mega, as in `mOhm` and `MOhm`."""
    if re.fullmatch(_PLAIN_NUMBER, token):
        return Decimal(token)
    if unit := _MILLI_OR_MEGA.fullmatch(token):
        return unit[1] + unit[2].upper()
    return token.upper()
