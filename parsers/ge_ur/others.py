"""Enabled functions that are not modelled: each is left out with a reason, or keeps the relay from passing."""

from collections.abc import Iterator, Mapping, Sequence

from relaylint.model.logic import Fixed, Unknown
from relaylint.model.relay import Excluded, PathKind, TripPath
from relaylint.model.settings import Cause, Doubt, Setting, Unusable

from .blocking import operand
from .catalogue import Kind, kind_of, moves_with_load, stem_of
from .export import Export
from .values import Function, display

_FLEXELEMENT = "FLEXELEMENT"


def other_enables(export: Export, modelled: Sequence[str]) -> tuple[str, ...]:
    """The labels that enable protection other than that of the prefixes `modelled`."""
    stems = {label: stem_of(label) for label in export.rows if not label.startswith(tuple(modelled))}
    return tuple(label for label, stem in stems.items() if stem and kind_of(stem) is not Kind.NO_PROTECTION)


def others(
    settings: Function, labels: Sequence[str], fixed_bits: Mapping[str, Fixed]
) -> Iterator[Excluded | Doubt | TripPath]:
    for label in labels:
        grouped = any(group > 1 for group, _, _ in settings.export.rows[label])
        for function in (settings if grouped else settings.common("")).instances(label):
            try:
                enable = function.setting(label)
                if operand(enable) not in ("DISABLED", "OFF", "NONE") or enable.text.startswith("1"):
                    yield _judged(function, label, enable, fixed_bits)
            except Unusable as problem:
                yield problem.doubt


def _judged(
    function: Function, label: str, enable: Setting, fixed_bits: Mapping[str, Fixed]
) -> Excluded | Doubt | TripPath:
    stem = stem_of(label) or label
    title = f"{stem_of(enable.name)} {enable.scope}".replace("_", " ").strip()
    kind = kind_of(stem)
    why = kind.value
    if stem == _FLEXELEMENT:
        inputs = (function.setting(f"{_FLEXELEMENT}_{ending}") for ending in ("INPUTP", "INPUTM"))
        moving = [display(setting) for setting in inputs if moves_with_load(operand(setting))]
        if not moving:
            return Excluded(title, "its inputs do not follow balanced load", enable)
        why = f"it compares {' and '.join(moving)}"
    elif kind not in (Kind.RESPONSIVE, Kind.UNKNOWN, Kind.THERMAL):
        return Excluded(title, why, enable)
    if (stated := fixed_bits.get(title)) and not stated.state:
        return Excluded(title, stated.reason, enable)
    remedy = f"Check it by hand. If load cannot trip through it, state the bit `{title}` as false in the configuration."
    doubt = Doubt(Cause.UNSUPPORTED_FUNCTION, f"{title} is enabled and not modelled: {why}", remedy, enable)
    return TripPath(title, PathKind.TRIP, Unknown(doubt, thermal_model=True), enable) if kind is Kind.THERMAL else doubt
