"""Reads a RIO file as a relay with one setting group."""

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

from .builder import RioGroupBuilder
from .overcurrent import add_high_set, add_units
from .syntax import EXPORT_AGAIN, RioBlock, parse
from .values import RioSection
from .zones import ZONE_BLOCKS, FigureCache, add_zones

_MOST_CHARACTERS = 250_000
_MOST_STAGES = 100
_STAGE_BLOCKS = (*ZONE_BLOCKS, "UNIT")
_NO_PROTECTION = re.compile("DEVICE|CB.*|SYNCHRO.*|METER.*|TRANSDUCER.*")
_WHAT_RIO_LACKS = (
    Assumption(
        AssumptionKind.NO_LOGIC, "a RIO file has no trip logic, so every active zone and stage is taken to trip"
    ),
    Assumption(
        AssumptionKind.EXPORT_COMPLETE,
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
        has_setting=lambda key: key in _setting_keys(build(1, Adjustments(ct_ratio=1, pt_ratio=1))),
        station=device.words("SUBSTATION"),
    )


def _stage_count(block: RioBlock) -> int:
    count = sum(_stage_count(inner) for inner in block.blocks)
    return count + 1 if block.name in _STAGE_BLOCKS else count


def _device(whole: RioSection) -> RioSection:
    """The block with the device's names and ratings. The PROTECTIONDEVICE dialect has them in its outer block."""
    devices = whole.block.named("DEVICE")
    return whole.inside(devices[0]) if devices else whole


def _build(root: RioBlock, path: str, figure_cache: FigureCache, number: int, adjustments: Adjustments) -> Group:
    whole = RioSection(root, path, adjustments)
    builder = RioGroupBuilder(_device(whole))
    builder.assumptions += _WHAT_RIO_LACKS
    # The PROTECTIONDEVICE dialect has its zones and its high-set stage in the outer block.
    if root.named(*ZONE_BLOCKS):
        with builder.doubting():
            add_zones(whole, builder, figure_cache)
    if not builder.zones_lack_ratio:  # The stage would only repeat the zones' doubt about the ratios.
        with builder.doubting():
            add_high_set(whole, builder)
    # The TESTOBJECT dialect has a block for each function.
    for block in root.blocks:
        if block.name not in ZONE_BLOCKS and not _NO_PROTECTION.fullmatch(block.name):
            with builder.doubting():
                _add_function(whole.inside(block, block.name), builder, figure_cache)
    builder.doubts += _doubts_about_structure(whole)
    builder.settings = builder.rating_settings + builder.settings
    return builder.group({"": builder.winding()})._replace(unseen_scheme=_unseen_scheme)


def _unseen_scheme() -> str:
    """A RIO file looks the same with and without a pilot scheme."""
    return "any pilot scheme that the relay has"


def _doubts_about_structure(whole: RioSection) -> Iterator[Doubt]:
    for repeat in whole.block.named("DEVICE")[1:]:
        yield Doubt(Cause.INVALID_SETTING, "DEVICE is given twice", EXPORT_AGAIN, whole.inside(repeat).heading)
    if not _stage_count(whole.block):
        remedy = "Export the relay's distance and overcurrent functions, or enter them in an element table."
        yield Doubt(Cause.MISSING_SETTING, "the file holds no zone or overcurrent unit", remedy, whole.heading)


def _add_function(function: RioSection, builder: RioGroupBuilder, figure_cache: FigureCache) -> None:
    name = function.block.name
    if not builder.is_active(function):
        return
    if name == "DISTANCE":
        _add_distance(function, builder, figure_cache)
    elif name == "OVERCURRENT":
        add_units(function, builder)
    elif name.startswith("DIFF"):
        builder.excluded.append(Excluded("differential", Exclusion(ExclusionKind.DIFFERENTIAL), function.heading))
    else:
        builder.add_unknown_block(function, name, "is active and not modelled, and may respond to load")


def _add_distance(distance: RioSection, builder: RioGroupBuilder, figure_cache: FigureCache) -> None:
    with builder.doubting():
        add_zones(distance, builder, figure_cache)
    for block in distance.block.blocks:
        if block.name not in ZONE_BLOCKS:
            builder.add_unknown_part(distance.inside(block))
    if not distance.block.blocks:
        raise Unusable(Doubt(Cause.MISSING_SETTING, "DISTANCE holds no zone", EXPORT_AGAIN, distance.heading))


def _setting_keys(group: Group) -> Iterator[str]:
    """Each name and key that `--set` can address. Derived reaches are in no statement, so a built group must tell."""
    settings: list[Setting | None] = list(group.notes.settings)
    settings += [path.setting for path in group.paths]
    settings += [doubt.setting for doubt in group.doubts]
    for element in group.elements.values():
        settings += [parameter.setting for parameter in element.parameters]
    for setting in settings:
        if setting:
            yield setting.name.upper()
            yield setting.key.upper()
