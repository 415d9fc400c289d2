"""Telling an engineer of other criteria that a failing relay meets, each with the condition under which it applies."""

from collections.abc import Iterator, Sequence
from enum import Enum

from relaylint.model.relay import ElementKind
from relaylint.model.words import amperes, listed

from .columns import LoadabilityRow
from .parameters import LoadRequirement


class _Proviso(Enum):
    """What must be true of a circuit for a criterion to apply, beyond the data in its row."""

    SHORT_RATING = "the 15-minute rating is published to the operators"
    NO_CAPACITOR = "the line has no series capacitor"
    CAPACITOR = "the line has a series capacitor"
    WEAK_SOURCE = "the source behind this end is weak"
    LOAD_CENTRE = "the line serves load that is remote from generation, and its flow can never be greater"
    TRANSFORMER = "the relay protects a transformer, or a line that ends only in one"
    OVERLOAD = "the element is there for the transformer's overload"
    LONG_LINE = "the line is too long to be protected under any other criterion"
    PRACTICAL_LIMIT = "another practical limit really bounds the circuit's flow"
    REMOTE_GENERATION = "the line only carries the output of remote generation"


_PROVISOS = {
    "2": _Proviso.SHORT_RATING,
    "3": _Proviso.NO_CAPACITOR,
    "4": _Proviso.CAPACITOR,
    "5": _Proviso.WEAK_SOURCE,
    **dict.fromkeys(("7", "8", "9"), _Proviso.LOAD_CENTRE),
    "10": _Proviso.TRANSFORMER,
    "11": _Proviso.OVERLOAD,
    "12": _Proviso.LONG_LINE,
    "13": _Proviso.PRACTICAL_LIMIT,
    "exception 1": _Proviso.SHORT_RATING,
    **dict.fromkeys(("exception 2", "exception 3", "exception 4"), _Proviso.NO_CAPACITOR),
    "exception 5": _Proviso.CAPACITOR,
    "exception 6": _Proviso.WEAK_SOURCE,
    **dict.fromkeys(("exception 7", "exception 8"), _Proviso.LONG_LINE),
    "exception 9": _Proviso.REMOTE_GENERATION,
    **dict.fromkeys(("exception 10", "exception 11", "exception 12"), _Proviso.LOAD_CENTRE),
}
"""By `Requirement.criterion`."""

_CAPACITOR_CRITERION, _CAPACITOR_EXCEPTION = 4, 5


def can_apply(criterion: str, row: LoadabilityRow) -> bool:
    """False for a criterion that is for lines without a series capacitor, if the row shows that the line has one."""
    if _PROVISOS.get(criterion) is not _Proviso.NO_CAPACITOR:
        return True
    if row.series_compensated or row.capacitor_emergency_a:
        return False
    return row.criterion != _CAPACITOR_CRITERION and row.exception != _CAPACITOR_EXCEPTION


def criterion_hints(met: Sequence[LoadRequirement], kind: ElementKind, reverse: bool) -> Iterator[str]:
    """A hint for each requirement met. Those for load centres differ only in where the line lies, and share one."""
    offers_by_hint: dict[_Proviso | str, list[LoadRequirement]] = {}
    for offer in met:
        if _PROVISOS.get(offer.criterion) is _Proviso.LOAD_CENTRE:
            offers_by_hint.setdefault(_Proviso.LOAD_CENTRE, []).append(offer)
        else:
            offers_by_hint.setdefault(offer.criterion, []).append(offer)
    for offers in offers_by_hint.values():
        yield _hint(offers, kind, reverse)


def _hint(offers: Sequence[LoadRequirement], kind: ElementKind, reverse: bool) -> str:
    first = offers[0]
    column = "criterion" if first.criterion.isdigit() else "exception"
    numbers = listed((offer.criterion.removeprefix("exception ") for offer in offers), "or")
    required_a = max((offer.demand(kind, reverse) or offer.forward).amperes for offer in offers)
    hint = f"the table's data meets {column} {numbers} ({amperes(required_a)}) with these settings as they are"
    if proviso := _PROVISOS.get(first.criterion):
        hint = f"if {proviso.value}, {hint}"
    return "; ".join((hint, *first.duty_lines()))
