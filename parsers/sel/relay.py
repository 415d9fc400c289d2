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
from .store import SettingsSet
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
    named = _MODEL.match(settings.fid.upper())
    if named and named[1] in families.NOT_PROTECTIVE:
        return _without_groups(export, "", f"SEL-{named[1]}", None)._replace(protective=False)
    first = export.section(f"S{present[0]}") if present else None
    names = first.values if first else {}
    model = named[1] if named else families.infer_model(names)
    family = families.load(model, names)
    name, station = _identity(export, names, family)
    if family is None or not present:
        relay = _without_groups(export, name, f"SEL-{model}" if model else "SEL", None)
        return relay._replace(station=station, doubts=(_why_unbuilt(settings, model, family), *settings.doubts))
    pinned = pinned_groups(export, family, present)
    groups = {*present, *settings.expected_groups, *(group for group, _ in settings.group_doubts), *pinned}
    groups.update([settings.active_group] if settings.active_group else [])
    return _without_groups(export, name, f"SEL-{model}", family)._replace(
        name=name,
        groups=tuple(sorted(groups)),
        build=partial(build_group, family, export),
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


def _without_groups(export: SelExport, name: str, model: str, family: Family | None) -> Relay:
    settings, has_setting = export.settings, partial(_has_setting, export, family)
    identity = settings.path, name or settings.selector or model, model, settings.format, settings.sources
    return Relay(*identity, (), lambda *_: Group({}, ()), has_setting, settings.selector, firmware=settings.fid)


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
    shared = export.section("G") if family and family.free_form else None
    texts = shared.values if shared else group
    name = texts.get("RID") or texts.get("RELID") or export.settings.selector
    return name, texts.get("SID") or texts.get("TID") or texts.get("TRMID") or ""


def _factory_groups(export: SelExport, family: Family, present: list[int]) -> tuple[int, ...]:
    def untouched(number: int) -> bool:
        section = export.section(f"S{number}")
        texts = section.values if section else {}
        compared = [as_number(texts[name]) == value for name, value in family.factory_values.items() if name in texts]
        return len(compared) > 1 and all(compared)

    return tuple(filter(untouched, present))


def _copy_of(export: SelExport, original: int, later: int) -> Move | None:
    """Most relays use one group, and the others are copies of it, line for line."""
    settings = export.settings
    is_damaged = any(group in (original, later) for group, _ in settings.group_doubts)
    if settings.text_of is None or export.reads_active_group or is_damaged or f"S{later}" not in settings.classes:
        return None
    pairs = []
    for keys in ((f"S{original}", f"S{later}"), (f"L{original}", f"L{later}")):
        if texts := [settings.text_of(key) for key in keys if key in settings.classes]:
            if len(texts) < 2 or texts[0][:3] != texts[1][:3]:
                return None
            pairs.append(texts)

    def moved(setting: Setting) -> Setting:
        for old, new in pairs:
            offset = setting.line - old.first_line if setting.line else 0
            if (setting.path, setting.stream) == (old.path, old.stream) and 0 <= offset <= old.body.count("\n"):
                return setting._replace(path=new.path, stream=new.stream, line=setting.line and new.first_line + offset)
        return setting

    return moved


def _hidden_names(family: Family) -> list[str]:
    """Settings that a capture may hide, and that a remedy or the user has to supply."""
    names = [input_name.kv for input_name in family.current_inputs.values()]
    if family.load:
        names += [name + family.load.suffix for area in AREAS.values() for name in (area.radius, area.start, area.end)]
    return [*names, family.sotf.reset_level] if family.sotf else names


def _has_setting(export: SelExport, family: Family | None, key: str) -> bool:
    """Whether `--set` can address a key: `Z2MP`, a port's `P2.PROTO`, or a comparison's level, `PROTSEL5.LIAFM`.

    A colon, as in `PROTSEL5.LIAFM:2`, picks one of several levels.
    """
    name, _, quantity = key.partition(":")[0].partition(".")
    if family and key and key in _hidden_names(family):
        return True
    if name in SERIAL_PORTS and (port := export.section(name)):
        return quantity in port.values or quantity in port.damaged
    sections = filter(None, map(export.section, (*export.settings.classes, *export.settings.side_classes)))
    return any(quantity in one.values[name].upper() if name in one.values else name in one.damaged for one in sections)
