"""A `.urs` file as a relay."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from relaylint.model.relay import Adjustments, GroupFacts, Relay
from relaylint.model.settings import Cause, Doubt, Setting, Unusable

from .export import SAVE_AGAIN, Slot, UrExport, name_and_scope, read_export
from .functions import UrFunction, override_keys
from .group import ELEMENT_PREFIXES, KNOWN_PREFIXES, build_group, sources_in_use
from .measuring import ZONE_PREFIX
from .operands import named, words
from .others import other_enables

_GROUP_SWITCH = "SETTING_GROUPS_FUNCTION"
_ACTIVATE_ON = "GROUPS_ACTIVATE_ON"
_DISTANCE_MODELS = ("D30", "D60")
_MODELS_WITHOUT_CURRENT_INPUTS = ("C30",)


def read_relay(path: Path) -> Relay:
    export = read_export(path)
    settings = UrFunction(export, Adjustments(), Slot(1))
    grouped = (slots for label, slots in export.rows.items() if label.startswith(ELEMENT_PREFIXES))
    groups = tuple(sorted({slot.group for slots in grouped for slot in slots}))
    protective = bool(groups) or export.model not in _MODELS_WITHOUT_CURRENT_INPUTS
    pinned_by = _switching_off(settings) if 1 in groups else ""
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
        group_facts=GroupFacts((1,), pinned_by)
        if pinned_by
        else GroupFacts(selectable=partial(_selectable_groups, export)),
    )


def _switching_off(settings: UrFunction) -> str:
    # If the switch cannot be read, all groups count.
    with suppress(Unusable):
        if not settings.is_on(_GROUP_SWITCH):
            return f"{_GROUP_SWITCH} is Disabled"
    return ""


def _selectable_groups(export: UrExport, active: Sequence[int], adjustments: Adjustments) -> dict[int, Setting]:
    """Each group from 2 up has an operand that activates it. Group 1 is active when no other is."""
    settings, found = UrFunction(export, adjustments, Slot(1)), {}
    switches = [(item + 1, _ACTIVATE_ON, item) for _, _, item in export.rows.get(_ACTIVATE_ON, ())]
    for number, label, item in ((1, _GROUP_SWITCH, 1), *switches) if active else ():
        try:
            switch = settings.item(item).find(label)
        except Unusable as contradicted:
            switch = contradicted.doubt.setting
        else:
            if switch and _is_never_on(switch, adjustments):
                continue
        if switch and number not in active:
            found[number] = switch
    return found


def _is_never_on(switch: Setting, adjustments: Adjustments) -> bool:
    bits, text = adjustments.fixed_bits, words(switch)
    if text == "OFF" or text in bits:
        return text == "OFF" or not bits[text].state
    operand = named(text)
    stated = bits.get(operand.name) or bits.get(operand.label)
    return stated is not None and stated.state == operand.negated


def _missing_parts(export: UrExport, groups: tuple[int, ...]) -> tuple[Doubt, ...]:
    if not groups:
        message = f"this {export.model} export holds no phase distance or overcurrent setting that relaylint knows"
        return (Doubt(Cause.UNSUPPORTED_MODEL, message, "Enter its phase elements in an element table."),)
    has_distance = export.model in _DISTANCE_MODELS or "DISTANCE_SIGNAL_SOURCE" in export.rows
    if has_distance and not any(label.startswith(ZONE_PREFIX) for label in export.rows):
        return (Doubt(Cause.MISSING_SETTING, "the export lacks the relay's phase distance zones", SAVE_AGAIN),)
    if 1 not in groups:
        return (Doubt(Cause.MISSING_SETTING, "the export lacks setting group 1", SAVE_AGAIN),)
    return ()


def _has_setting(export: UrExport, key: str) -> bool:
    # The groups to judge are settled before `--set` applies, so their switch would be changed to no effect.
    return not key.endswith(_GROUP_SWITCH) and any(
        key in override_keys(*name_and_scope(label, slot, slots))
        for label, slots in export.rows.items()
        if label.partition("_")[0] in key
        for slot in slots
    )
