"""Output contacts and transmitted bits."""

import re
from collections.abc import Iterator
from functools import cache

from relaylint.model.logic import Or, Signal
from relaylint.model.relay import PathKind, TripPath
from relaylint.model.settings import Setting, Unusable

from .builder import UNUSED, SelGroupBuilder, off, unknown
from .catalogue import expand
from .family import Bit, Family
from .layouts.rows import filled
from .selogic import SelogicEquation, parse
from .store import SettingsClass

_is_output = cache(re.compile(r"(?:CC)?OUT\d+|TMB[1-8][AB]?|87T(?:\dP\d|\d\dE)|T[1-4][XY]").fullmatch)
_IN_TWO_CLASSES = (*expand("TMB{1-8}{A,B}"), *expand("87T{1-8}P{1,2}"))
"""The 400 series keeps these with the outputs and again in each group. A port's protocol chooses between the copies."""


def _used_outputs(
    section: SettingsClass, keywords: bool
) -> tuple[tuple[str, ...], dict[str, tuple[SelogicEquation, Setting]]]:
    """The names of a class's outputs that are in use, and the equations of those that can be read."""
    texts = {name: text for name, text in filled(section.values).items() if text not in UNUSED and _is_output(name)}
    parsed = ((name, parse(text.upper(), keywords)) for name, text in texts.items())
    readable = {name: (one, section.locate(name)) for name, one in parsed if isinstance(one, SelogicEquation)}
    return (*texts, *filter(_is_output, section.damaged)), readable


def can_trip(family: Family, name: str) -> bool:
    return bool(_is_output(name)) or name in family.optional_trips


def _sets(section: SettingsClass, name: str) -> bool:
    return name in section.damaged or (name in section.names and section.values[name] not in UNUSED)


def _equation(builder: SelGroupBuilder, name: str) -> Signal:
    """An output's equation. Where two classes set one transmitted bit, either may be sent, so the two are ORed."""
    values = builder.values
    outputs = values.export.section("O")
    in_group = name in values.own.names and name not in values.own.damaged
    if name in values.overrides or not (outputs and in_group and _sets(outputs, name)):
        return builder.equation(name)
    try:
        if name in outputs.damaged:
            raise Unusable(outputs.damaged[name])
        setting = outputs.locate(name)
        shared = builder.use(builder.parsed(setting.text.upper(), setting), setting)
    except Unusable as error:
        return unknown(error)
    return Signal(Or((shared, builder.equation(name).expr)) if _sets(values.own, name) else shared, setting)


def transmitted_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    signal = _equation(builder, name)
    return Signal(off(f"{name} is unused")) if signal.setting and signal.setting.text in ("NA", "0") else signal


def output_paths(builder: SelGroupBuilder) -> Iterator[TripPath]:
    values, export = builder.values, builder.values.export
    key = "O" if builder.family.dialect.free_form else f"L{values.number}"
    if key not in export.settings.classes:
        key = f"S{values.number}"
    section = export.section(key) or values.own
    names, readable = export.derived(("outputs", key), lambda: _used_outputs(section, builder.family.dialect.keywords))
    if key == "O":
        sent = (name for name in _IN_TWO_CLASSES if name in values.own.names and _sets(values.own, name))
        names += export.derived(("sent", values.number), lambda: tuple(sent))
    for name in dict.fromkeys((*names, *filter(_is_output, values.overrides))):
        if name in readable and name not in values.overrides and name not in values.own.names:
            equation, setting = readable[name]
            yield TripPath(name, PathKind.OUTPUT, builder.use(equation, setting), setting)
        else:
            yield TripPath(name, PathKind.OUTPUT, *_equation(builder, name))
