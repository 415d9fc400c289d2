"""Reads the sets of settings that a path holds, and turns each into a relay."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from relaylint.files.reading import is_folder
from relaylint.model.relay import Group, GroupFacts, Move, Relay
from relaylint.model.settings import Cause, Doubt, Setting

from ..kit.doubts import REPLACE_WITH_ELEMENT_TABLE
from ..kit.format import read_head
from ..kit.values import as_number
from . import families
from .family import Family
from .group import build_group
from .group_switches import pinned_groups, selectable_groups
from .layouts.detect import Layout, layout_of
from .layouts.names import SERIAL_PORTS
from .layouts.text_files import read_file, read_folder
from .load import AREAS
from .outputs import can_trip
from .retuning import GroupBuilds
from .store import ClassText, SettingsSet
from .values import EXPORT_EVERY_CLASS, SelExport

# RELAYTYPE comes as `SEL-411L-1`, `487E-3` or `0351S`.
_MODEL = re.compile(r"(?:SEL-?)?0?(T?\d{3,4}[A-Z]{0,3})(?![A-Z0-9])")


def read_sets(path: Path) -> Sequence[SettingsSet]:
    """Each layout is imported only when it is met."""
    if is_folder(path):
        return [read_folder(path)]
    layout = layout_of(read_head(path))
    if layout is Layout.DATABASE:
        from .layouts.database import read_database

        return read_database(path)
    if layout is Layout.RELAY_OUTPUT:
        from .layouts.relay_output import read_relay_output

        return [read_relay_output(path)]
    return [read_file(path)]


def relay_from(settings: SettingsSet) -> Relay:
    export = SelExport(settings)
    present = sorted(int(key[1:]) for key in settings.classes if key[0] == "S")
    stated_model = _MODEL.match(settings.fid.upper())
    if stated_model and stated_model[1] in families.NOT_PROTECTIVE:
        return _without_groups(export, "", f"SEL-{stated_model[1]}", None)._replace(protective=False)
    first_group = _texts_of(export, f"S{present[0]}") if present else {}
    model = stated_model[1] if stated_model else families.infer_model(first_group)
    family = families.load(model, first_group)
    name, station = _identity(export, first_group, family)
    if family is None or not present:
        relay = _without_groups(export, name, f"SEL-{model}" if model else "SEL", None)
        return relay._replace(station=station, doubts=(_why_unbuilt(settings, model, family), *settings.doubts))
    pinned = pinned_groups(export, family, present)
    return _without_groups(export, name, f"SEL-{model}", family)._replace(
        name=name,
        groups=_group_numbers(settings, present, pinned),
        build=GroupBuilds(partial(build_group, family, export)).build,
        group_facts=GroupFacts(
            pinned=pinned,
            pinned_by=f"SS{pinned[0]} is always true" if pinned else "",
            factory=partial(_factory_groups, export, family, present),
            selectable=partial(selectable_groups, family, export),
            copy_of=partial(_copy_of, export),
        ),
        transformer=family.transformer,
        station=station,
        doubts=settings.doubts,
        can_trip=partial(can_trip, family),
    )


def _texts_of(export: SelExport, key: str) -> Mapping[str, str]:
    section = export.section(key)
    return section.values if section else {}


def _group_numbers(settings: SettingsSet, present: list[int], pinned: tuple[int, ...]) -> tuple[int, ...]:
    """Every group that the export holds or mentions. One that it only mentions is reported as missing."""
    numbers = {*present, *settings.expected_groups, *pinned}
    numbers.update(number for number, _ in settings.group_doubts)
    if settings.active_group:
        numbers.add(settings.active_group)
    return tuple(sorted(numbers))


def _without_groups(export: SelExport, name: str, model: str, family: Family | None) -> Relay:
    settings = export.settings
    return Relay(
        path=settings.path,
        name=name or settings.selector or model,
        model=model,
        format=settings.format,
        sources=settings.sources,
        groups=(),
        build=lambda *_: Group({}, ()),
        has_setting=partial(_has_setting, export, family),
        selector=settings.selector,
        firmware=settings.fid,
        from_event=settings.from_event,
    )


def _why_unbuilt(settings: SettingsSet, model: str, family: Family | None) -> Doubt:
    if not model:
        remedy = "Include the reply to the ID command in the capture, or export the settings with QuickSet."
        return Doubt(Cause.UNSUPPORTED_MODEL, "the export does not say which SEL model it is from", remedy)
    if family is None:
        return Doubt(Cause.UNSUPPORTED_MODEL, f"the SEL-{model} is not supported", REPLACE_WITH_ELEMENT_TABLE)
    place = Setting.absent("group settings", settings.path)
    return Doubt(Cause.MISSING_SETTING, "the export holds no group settings", EXPORT_EVERY_CLASS, place)


def _identity(export: SelExport, group: Mapping[str, str], family: Family | None) -> tuple[str, str]:
    """The relay's and the station's names, which the 400 series keeps in its global settings."""
    shared = export.section("G") if family and family.dialect.free_form else None
    texts = shared.values if shared else group
    name = texts.get("RID") or texts.get("RELID") or export.settings.selector
    return name, texts.get("SID") or texts.get("TID") or texts.get("TRMID") or ""


def _factory_groups(export: SelExport, family: Family, present: list[int]) -> tuple[int, ...]:
    return tuple(number for number in present if _has_factory_values(family, _texts_of(export, f"S{number}")))


def _has_factory_values(family: Family, texts: Mapping[str, str]) -> bool:
    matches = [as_number(texts[name]) == value for name, value in family.factory_values.items() if name in texts]
    return len(matches) > 1 and all(matches)


def _copy_of(export: SelExport, original: int, later: int) -> Move | None:
    """Most relays use one group, and the others are copies of it, line for line."""
    settings = export.settings
    if settings.text_of is None or export.reads_active_group or f"S{later}" not in settings.classes:
        return None
    if any(number in (original, later) for number, _ in settings.group_doubts):
        return None
    copies = []
    for letter in ("S", "L"):
        texts = [
            settings.text_of(key) for key in (f"{letter}{original}", f"{letter}{later}") if key in settings.classes
        ]
        if not texts:
            continue
        if len(texts) < 2 or not _read_alike(texts[0], texts[1]):
            return None
        copies.append((texts[0], texts[1]))
    return partial(_moved, copies)


def _read_alike(first: ClassText, second: ClassText) -> bool:
    return first.body == second.body and first.closed == second.closed and first.is_record == second.is_record


def _moved(copies: list[tuple[ClassText, ClassText]], setting: Setting) -> Setting:
    """The same setting in the copy of its class. One that all groups share stays where it is."""
    for original, copy in copies:
        if (setting.path, setting.stream) != (original.path, original.stream):
            continue
        if not setting.line:
            return setting._replace(path=copy.path, stream=copy.stream)
        offset = setting.line - original.first_line
        if 0 <= offset <= original.body.count("\n"):
            return setting._replace(path=copy.path, stream=copy.stream, line=copy.first_line + offset)
    return setting


def _hidden_names(family: Family) -> list[str]:
    """Settings that a capture may hide, and that a remedy or the user has to supply."""
    names = [current_input.kv for current_input in family.inputs.currents.values()]
    if family.load:
        for area in AREAS.values():
            names += [name + family.load.suffix for name in (area.radius, area.start, area.end)]
    if family.sotf:
        names.append(family.sotf.reset_level)
    return names


def _has_setting(export: SelExport, family: Family | None, key: str) -> bool:
    """Whether `--set` can address a key: `Z2MP`, a port's `P2.PROTO`, or a comparison's level, `PROTSEL5.LIAFM`.

    A colon, as in `PROTSEL5.LIAFM:2`, picks one of several levels.
    """
    name, _, quantity = key.partition(":")[0].partition(".")
    if family and key and key in _hidden_names(family):
        return True
    if name in SERIAL_PORTS and (port := export.section(name)):
        return quantity in port.values or quantity in port.damaged
    for class_key in (*export.settings.classes, *export.settings.side_classes):
        section = export.section(class_key)
        if section is None:
            continue
        if name in section.damaged:
            return True
        if name in section.values and quantity in section.values[name].upper():
            return True
    return False
