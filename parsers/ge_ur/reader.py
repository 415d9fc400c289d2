"""A `.urs` file as a relay."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from relaylint.model.relay import Adjustments, GroupFacts, Relay
from relaylint.model.settings import Cause, Doubt, Setting, Unusable

from ..kit.doubts import REPLACE_WITH_ELEMENT_TABLE
from .export import SAVE_AGAIN, Slot, UrExport, name_and_scope, read_export
from .functions import UrFunction, override_keys
from .group import ELEMENT_PREFIXES, KNOWN_PREFIXES, build_group, sources_in_use
from .measuring import ZONE_PREFIX
from .operands import stated_state
from .others import other_enables

_GROUP_SWITCH = "SETTING_GROUPS_FUNCTION"
_ACTIVATE_ON = "GROUPS_ACTIVATE_ON"
_DISTANCE_MODELS = ("D30", "D60")
_MODELS_WITHOUT_CURRENT_INPUTS = ("C30",)


def read_relay(path: Path) -> Relay:
    export = read_export(path)
    groups = _groups_with_elements(export)
    protective = bool(groups) or export.model not in _MODELS_WITHOUT_CURRENT_INPUTS
    sources = sources_in_use(export, groups)
    parts = sources if len(sources) > 1 else ()
    name = export.rows.get("RELAY_NAME", {}).get(Slot(1))
    return Relay(
        path=export.source.path,
        name=name.text if name else "",
        model=f"GE {export.model}",
        format="GE UR settings file",
        sources=(export.source,),
        groups=groups,
        build=partial(build_group, export, other_enables(export, KNOWN_PREFIXES), sources),
        has_setting=partial(_has_setting, export),
        firmware=export.firmware,
        selector=export.model if parts else "",
        parts=parts,
        protective=protective,
        transformer=export.is_for_transformers,
        doubts=_missing_parts(export, groups) if protective else (),
        group_facts=_group_facts(export, groups),
    )


def _groups_with_elements(export: UrExport) -> tuple[int, ...]:
    groups: set[int] = set()
    for label, slots in export.rows.items():
        if label.startswith(ELEMENT_PREFIXES):
            groups.update(slot.group for slot in slots)
    return tuple(sorted(groups))


def _group_facts(export: UrExport, groups: tuple[int, ...]) -> GroupFacts:
    """With group switching disabled, only group 1 can be active. If the switch cannot be read, all groups count."""
    with suppress(Unusable):
        if 1 in groups and not UrFunction(export, Adjustments(), Slot(1)).is_on(_GROUP_SWITCH):
            return GroupFacts((1,), f"{_GROUP_SWITCH} is Disabled")
    return GroupFacts(selectable=partial(_selectable_groups, export))


def _selectable_groups(export: UrExport, judged: Sequence[int], adjustments: Adjustments) -> dict[int, Setting]:
    """The groups that the relay can switch to and that are not judged, each with the setting that selects it."""
    if not judged:
        return {}
    settings = UrFunction(export, adjustments, Slot(1))
    # Group 1 is active when no other is. Item 1 of the activating operands serves group 2, and so on.
    switches = {1: _usable_switch(settings, _GROUP_SWITCH)}
    for slot in export.rows.get(_ACTIVATE_ON, ()):
        switches[slot.item + 1] = _usable_switch(settings.item(slot.item), _ACTIVATE_ON)
    return {group: switch for group, switch in switches.items() if switch and group not in judged}


def _usable_switch(settings: UrFunction, label: str) -> Setting | None:
    """The setting, unless it is absent or never on. One that the file gives twice with different values may be on."""
    try:
        switch = settings.find(label)
    except Unusable as contradicted:
        return contradicted.doubt.setting
    if switch is None or stated_state(switch, settings.adjustments) is False:
        return None
    return switch


def _missing_parts(export: UrExport, groups: tuple[int, ...]) -> tuple[Doubt, ...]:
    if not groups:
        message = f"this {export.model} export holds no phase distance or overcurrent setting that relaylint knows"
        return (Doubt(Cause.UNSUPPORTED_MODEL, message, REPLACE_WITH_ELEMENT_TABLE),)
    has_distance = export.model in _DISTANCE_MODELS or "DISTANCE_SIGNAL_SOURCE" in export.rows
    if has_distance and not any(label.startswith(ZONE_PREFIX) for label in export.rows):
        return (Doubt(Cause.MISSING_SETTING, "the export lacks the relay's phase distance zones", SAVE_AGAIN),)
    if 1 not in groups:
        return (Doubt(Cause.MISSING_SETTING, "the export lacks setting group 1", SAVE_AGAIN),)
    return ()


def _has_setting(export: UrExport, key: str) -> bool:
    """Whether `--set` can change a setting. It cannot change the group switch, as the groups are chosen before."""
    if key.endswith(_GROUP_SWITCH):
        return False
    for label, slots in export.rows.items():
        first_word = label.partition("_")[0]
        if first_word in key and any(key in override_keys(*name_and_scope(label, slot, slots)) for slot in slots):
            return True
    return False
