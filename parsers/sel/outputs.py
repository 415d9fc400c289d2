"""Output contacts and transmitted bits."""

import re
from collections.abc import Iterator
from functools import lru_cache, partial

from relaylint.model.logic import Or, Signal
from relaylint.model.records import NamedTuple
from relaylint.model.relay import PathKind, TripPath
from relaylint.model.settings import Setting, Unusable

from .builder import UNUSED, SelGroupBuilder, off, unknown
from .catalogue import expand
from .family import Bit, Family
from .selogic import SelogicEquation, parse
from .sharing import filled_texts
from .store import SettingsClass

_OUTPUT = re.compile(r"(?:CC)?OUT\d+|TMB[1-8][AB]?|87T(?:\dP\d|\d\dE)|T[1-4][XY]")
_is_output = lru_cache(maxsize=2048)(_OUTPUT.fullmatch)
_IN_TWO_CLASSES = (*expand("TMB{1-8}{A,B}"), *expand("87T{1-8}P{1,2}"))
"""The 400 series keeps these with the outputs and again in each group. A port's protocol chooses between the copies."""


class _UsedOutputs(NamedTuple):
    """The outputs that one settings class puts to use."""

    names: tuple[str, ...]
    readable: dict[str, tuple[SelogicEquation, Setting]]
    """The equations of those that are neither damaged nor broken."""


def _used_outputs(section: SettingsClass, keywords: bool) -> _UsedOutputs:
    names, readable = [], {}
    for name, text in filled_texts(section.values).items():
        if text in UNUSED or not _is_output(name):
            continue
        names.append(name)
        equation = parse(text.upper(), keywords)
        if isinstance(equation, SelogicEquation):
            readable[name] = (equation, section.locate(name))
    names += filter(_is_output, section.damaged)
    return _UsedOutputs(tuple(names), readable)


def can_trip(family: Family, name: str) -> bool:
    return bool(_is_output(name)) or name in family.optional_trips


def _sets(section: SettingsClass, name: str) -> bool:
    """Whether a class gives an output an equation. A damaged line may."""
    if name not in section.names:
        return False
    return name in section.damaged or section.values[name] not in UNUSED


def _equation(builder: SelGroupBuilder, name: str) -> Signal:
    """An output's equation. Where two classes set one transmitted bit, either may be sent, so the two are ORed."""
    values = builder.values
    outputs = values.export.section("O")
    if name in values.overrides or name not in values.own.values or outputs is None or not _sets(outputs, name):
        return builder.equation(name)
    if name in outputs.damaged:
        return unknown(Unusable(outputs.damaged[name]))
    setting = outputs.locate(name)
    try:
        shared = builder.use(builder.parsed(setting.text.upper(), setting), setting)
    except Unusable as error:
        return unknown(error)
    if _sets(values.own, name):
        return Signal(Or((shared, builder.equation(name).expr)), setting)
    return Signal(shared, setting)


def transmitted_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    signal = _equation(builder, name)
    if signal.setting and signal.setting.text in ("NA", "0"):
        return Signal(off(f"{name} is unused"))
    return signal


def _class_of_outputs(builder: SelGroupBuilder) -> str:
    values = builder.values
    key = "O" if builder.family.dialect.free_form else f"L{values.number}"
    return key if key in values.export.settings.classes else f"S{values.number}"


def _sent_by_group(own: SettingsClass) -> tuple[str, ...]:
    in_group = filter(own.names.__contains__, _IN_TWO_CLASSES)
    return tuple(name for name in in_group if _sets(own, name))


def output_paths(builder: SelGroupBuilder) -> Iterator[TripPath]:
    values, export = builder.values, builder.values.export
    key = _class_of_outputs(builder)
    section = export.section(key) or values.own
    used = export.derived(("outputs", key), partial(_used_outputs, section, builder.family.dialect.keywords))
    names = list(used.names)
    if key == "O":
        names += export.derived(("sent", values.number), partial(_sent_by_group, values.own))
    names += filter(_is_output, values.overrides)
    for name in dict.fromkeys(names):
        if name in used.readable and name not in values.overrides and name not in values.own.names:
            equation, setting = used.readable[name]
            yield TripPath(name, PathKind.OUTPUT, builder.use(equation, setting), setting)
        else:
            signal = _equation(builder, name)
            yield TripPath(name, PathKind.OUTPUT, signal.expr, signal.setting)
