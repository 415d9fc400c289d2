"""A RIO file as a relay."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from relaylint.files.reading import read_text
from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.relay import Adjustments, Excluded, Group, Relay
from relaylint.model.settings import Cause, Doubt, Setting, Unusable

from .builder import Builder
from .overcurrent import add_high_set, add_units
from .syntax import EXPORT_AGAIN, RioBlock, parse
from .values import RioSection
from .zones import ZONE_BLOCKS, Drawn, add_zones

_MOST_CHARACTERS = 250_000
_MOST_STAGES = 100
_STAGE_BLOCKS = (*ZONE_BLOCKS, "UNIT")
_NO_PROTECTION = re.compile("DEVICE|CB.*|SYNCHRO.*|METER.*|TRANSDUCER.*")
_PARTIAL = (
    Assumption(
        AssumptionKind.NO_LOGIC, "a RIO file has no trip logic, so every active zone and stage is taken to trip"
    ),
    Assumption(
        AssumptionKind.FOR_RELAY,
        "a RIO file holds no swing blocking or switch-on-to-fault, and may lack a load cut-out: check those apart",
    ),
)


def read_relay(path: Path) -> Relay:
    text, source = read_text(path)
    if len(text) > _MOST_CHARACTERS:
        message = f"is over the limit of {_MOST_CHARACTERS:,} characters for a RIO file"
        raise InputError(InputProblem(message, EXPORT_AGAIN, source.path))
    root = parse(text, source.path)
    if _stage_count(root) > _MOST_STAGES:
        raise InputError(InputProblem(f"has more than {_MOST_STAGES} zones and stages", EXPORT_AGAIN, source.path))
    device = _device(RioSection(root, source.path, Adjustments()))
    build = partial(_build, root, source.path, {})
    return Relay(
        path=source.path,
        name=device.words("FEEDER") or device.words("NAME"),
        model=device.words("DEVICE") or device.words("DEVICE-TYPE") or "RIO test object",
        format="RIO",
        sources=(source,),
        groups=(1,),
        build=build,
        has_setting=lambda key: key in _addresses(build(1, Adjustments(ct_ratio=1, pt_ratio=1))),
        station=device.words("SUBSTATION"),
    )


def _stage_count(block: RioBlock) -> int:
    return (block.name in _STAGE_BLOCKS) + sum(map(_stage_count, block.blocks))


def _device(whole: RioSection) -> RioSection:
    return whole.inside(next(iter(whole.block.named("DEVICE")), whole.block))


def _build(root: RioBlock, path: str, drawn: Drawn, number: int, adjustments: Adjustments) -> Group:
    whole = RioSection(root, path, adjustments)
    builder = Builder(_device(whole))
    builder.assumptions += _PARTIAL
    if root.named(*ZONE_BLOCKS):
        with builder.doubting():
            add_zones(whole, builder, drawn)
    # Without the ratios, one doubt says it all.
    if not builder.zones_lack_ratio:
        with builder.doubting():
            add_high_set(whole, builder)
    for block in root.blocks:
        with builder.doubting():
            if block.name not in ZONE_BLOCKS and not _NO_PROTECTION.fullmatch(block.name):
                _add_function(whole.inside(block, block.name), builder, drawn)
    for twin in root.named("DEVICE")[1:]:
        builder.doubts.append(
            Doubt(Cause.INVALID_SETTING, "DEVICE is given twice", EXPORT_AGAIN, whole.inside(twin).heading)
        )
    if not _stage_count(root):
        remedy = "Export the relay's distance and overcurrent functions, or enter them in an element table."
        builder.doubts.append(
            Doubt(Cause.MISSING_SETTING, "the file holds no zone or overcurrent unit", remedy, whole.heading)
        )
    builder.settings[:0] = builder.rating_settings
    return builder.group({"": builder.winding()})


def _add_function(function: RioSection, builder: Builder, drawn: Drawn) -> None:
    name = function.block.name
    if not builder.is_active(function):
        return
    if name == "DISTANCE":
        with builder.doubting():
            add_zones(function, builder, drawn)
        for block in function.block.blocks:
            if block.name not in ZONE_BLOCKS:
                raise function.inside(block).unsupported(f"has a {block.name}, which relaylint does not know")
        if not function.block.blocks:
            raise Unusable(Doubt(Cause.MISSING_SETTING, "DISTANCE holds no zone", EXPORT_AGAIN, function.heading))
    elif name == "OVERCURRENT":
        add_units(function, builder)
    elif name.startswith("DIFF"):
        builder.excluded.append(Excluded("differential", Exclusion(ExclusionKind.DIFFERENTIAL), function.heading))
    else:
        raise function.unsupported("is active and not modelled, and may respond to load")


def _addresses(group: Group) -> Iterator[str]:
    settings: list[Setting | None] = [*group.notes.settings, *(path.setting for path in group.paths)]
    settings += (doubt.setting for doubt in group.doubts)
    settings += (parameter.setting for element in group.elements.values() for parameter in element.parameters)
    for setting in filter(None, settings):
        yield from (setting.name.upper(), setting.key.upper())
