"""An XRIO file or a disturbance header as a relay."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from relaylint.model.questions import groups_question
from relaylint.model.relay import Adjustments, Group, GroupFacts, Relay
from relaylint.model.settings import Cause, Doubt, Setting, Unusable

from ..kit.doubts import REPLACE_WITH_ELEMENT_TABLE
from ..kit.values import Range
from .catalogue import AbbFunctionKind, kind_of
from .export import EVERY_GROUP, EXPORT_AGAIN, MOST_GROUPS, AbbExport, read_export
from .function import AbbFunction
from .group import build_group
from .windings import spans_voltages

_GROUP_NAMES = tuple(f"SettingGroup{number}" for number in range(1, MOST_GROUPS + 1))


def read_relay(path: Path) -> Relay:
    export = read_export(path)
    groups: tuple[int, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    try:
        _require_whole_export(export)
        groups = _groups(export)
    except Unusable as problem:
        doubts = (problem.doubt,)

    return Relay(
        path=export.source.path,
        name=export.name,
        model=f"ABB {export.model}".strip(),
        format="PCM600 XRIO" if export.recorded_group is None else "disturbance header",
        sources=(export.source,),
        groups=groups,
        build=partial(_build, export),
        has_setting=partial(_has_setting, export),
        transformer=spans_voltages(export) and not export.model.startswith("REG"),
        station=_station(export),
        doubts=doubts,
        group_facts=GroupFacts(selectable=partial(_active_group, export)),
    )


def _station(export: AbbExport) -> str:
    identities = export.of_type("TERMINALID")
    if not identities:
        return ""
    entries = identities[0].entries.get("STATIONNAME", {}).get(EVERY_GROUP)
    return entries[0].text if entries else ""


def _require_whole_export(export: AbbExport) -> None:
    """Refuses other models and partial files: PCM600 can export one function, and a header may lack settings."""
    if not re.match(r"RE[A-Z]6[57]0", export.model):
        message = f"the ABB {export.model[:20]} is not supported" if export.model else "the file names no model"
        raise Unusable(Doubt(Cause.UNSUPPORTED_MODEL, message, REPLACE_WITH_ELEMENT_TABLE))
    types = {block.type for block in export.blocks.values()}
    has_zones = any(kind.endswith("PDIS") and kind_of(kind) is AbbFunctionKind.RESPONSIVE for kind in types)
    if types.isdisjoint(("SETGRPS", "GBASVAL")):
        lacking = "the IED's general settings, so it may lack functions too"
    elif all(kind_of(kind) is AbbFunctionKind.NO_PROTECTION for kind in types):
        lacking = "the IED's application: it holds no protection function and no trip logic"
    elif export.model.startswith("REL") and not has_zones:
        lacking = "the distance zones of this line distance relay"
    else:
        return
    raise Unusable(Doubt(Cause.MISSING_SETTING, f"the file lacks {lacking}", EXPORT_AGAIN))


def _group_settings(export: AbbExport) -> AbbFunction | None:
    """The function SETGRPS, which says how many setting groups there are, and which is active."""
    blocks = export.of_type("SETGRPS")
    return AbbFunction(export, blocks[0], 1, Adjustments()) if blocks else None


def _groups(export: AbbExport) -> tuple[int, ...]:
    """The groups that the file holds, together with those that the relay is set to have."""
    groups = {export.recorded_group or 1}
    for block in export.blocks.values():
        for by_group in block.entries.values():
            groups.update(by_group)
    settings = _group_settings(export)
    count = int(settings.number("MaxNoSetGrp", Range("", 1, MOST_GROUPS, 1)).value) if settings else 1
    if export.recorded_group == EVERY_GROUP and count > 1:
        raise Unusable(Doubt(Cause.MISSING_SETTING, "the header does not say which group it holds", EXPORT_AGAIN))
    groups.update(range(1, count + 1))
    return tuple(sorted(groups - {EVERY_GROUP}))


def _build(export: AbbExport, number: int, adjustments: Adjustments) -> Group:
    if not export.recorded_group or export.recorded_group == number:
        return build_group(export, number, adjustments)
    message = f"a disturbance header holds only the group that was active, which is group {export.recorded_group}"
    remedy = f"{EXPORT_AGAIN} If no other group is ever in service, name that one in the table's `groups`."
    recorded = str(export.recorded_group)
    question = groups_question("", suggested=recorded, likeness=f"only group {recorded} is in the file")
    doubt = Doubt(Cause.MISSING_SETTING, message, remedy, questions=(question,))
    return Group({}, (), has_logic=False, doubts=(doubt,))


def _active_group(export: AbbExport, judged: Sequence[int], adjustments: Adjustments) -> dict[int, Setting]:
    """The group that is selected by hand, if it is not judged. The file does not show what logic may select."""
    if settings := _group_settings(export):
        with suppress(Unusable):
            number = _GROUP_NAMES.index(settings.choice("ActiveSetGrp", _GROUP_NAMES)) + 1
            return {} if number in judged else {number: settings.setting("ActiveSetGrp")}
    return {}


def _has_setting(export: AbbExport, key: str) -> bool:
    """Whether `--set` can change a setting. It cannot change SETGRPS, as the groups are chosen before it applies."""
    scope, _, name = key.rpartition(".")
    blocks = (block for block in export.blocks.values() if scope in ("", block.scope) and block.type != "SETGRPS")
    return any(name in block.entries for block in blocks)
