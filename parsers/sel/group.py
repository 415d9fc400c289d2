"""Builds one setting group of any family from its table."""

from collections.abc import Iterator
from functools import partial

from relaylint.model.regions import polar
from relaylint.model.relay import Adjustments, Element, Excluded, Group, Service, SwingSupervision
from relaylint.model.remedies import Remedy, RemedyTarget
from relaylint.model.settings import Cause, Doubt, Setting, Unusable

from ..kit.doubts import unsupported
from . import inputs, schemes, service
from .builder import SelGroupBuilder
from .catalogue import expand
from .distance import build_zones
from .family import Family
from .outputs import output_paths
from .overcurrent import split_unsupervised_stages, stage_state
from .signals import bit_name, resolve
from .swing import blocked_by_swings, build_swing
from .values import SelExport, SelValues


def build_group(family: Family, export: SelExport, number: int, adjustments: Adjustments) -> Group:
    damage = [doubt for group, doubt in export.settings.group_doubts if group == number]
    own = export.section(f"S{number}")
    if own is None:
        place = Setting.absent(f"group {number}", export.settings.path)
        remedy = "Export every group."
        absent = Doubt(Cause.MISSING_SETTING, f"the settings of group {number} are missing", remedy, place)
        return Group({}, (), doubts=tuple(damage) or (absent,))
    values = SelValues(export, own, number, adjustments.overrides)
    builder = SelGroupBuilder(family, values, adjustments)
    builder.doubts += damage
    _read_inputs(builder)
    if family.distance:
        build_zones(builder, family.distance)
    swing = build_swing(builder, family.swing) if family.swing else None
    swing_blocked, swing_block_bits = blocked_by_swings(builder, family.swing) if family.swing else ((), ())
    for stage in family.stages:
        stage_state(builder, stage)
    pilot, pilot_paths = schemes.pilot_paths(builder, family.scheme) if family.scheme else (None, [])
    builder.paths += (
        *schemes.trip_paths(builder),
        *pilot_paths,
        *(schemes.sotf_paths(builder, family.sotf) if family.sotf else ()),
        *output_paths(builder),
    )
    builder.pending += reversed(family.generator_zones)
    resolve(builder)
    facts = service.facts(builder, partial(resolve, builder))
    open_intervals_s = service.open_intervals_s(builder)
    split_unsupervised_stages(builder)
    line_ohm = _line_ohm(builder)
    if adjustments.described:
        builder.excluded += _excluded(builder)
        builder.settings += map(values.setting, filter(values.has, values.consulted))
    return builder.group(builder.windings, has_logic=True)._replace(
        line_ohm=line_ohm,
        swing=swing,
        swing_supervision=SwingSupervision(swing_blocked, swing_block_bits),
        pilot=pilot,
        remedies=partial(_remedies, builder),
        service=Service(facts, open_intervals_s),
        cycle_s=service.cycle_s(builder),
        bit_name=bit_name,
    )


def _remedies(builder: SelGroupBuilder, element: Element, target: RemedyTarget) -> list[Remedy]:
    from .remedies import remedies  # Only a relay that fails needs them.

    return remedies(builder, element, target)


def _read_inputs(builder: SelGroupBuilder) -> None:
    """Reads the ratios even where no element uses them, since they are compared with the facilities table."""
    family, values = builder.family, builder.values
    try:
        for name, starts in family.unsupported_values.items():
            if (values.get(name) or "").startswith(starts):
                message = f"{name} = {values.get(name)} gives the relay other settings, which are not modelled"
                raise unsupported(values.setting(name), message)
        if len(family.current_inputs) < 2:
            inputs.current(builder, "")
    except Unusable as error:
        builder.doubts.append(error.doubt)
    try:
        if len(family.current_inputs) < 2:
            inputs.voltage(builder, "")
            return
        for input_name, table in list(family.current_inputs.items())[:2]:
            inputs.current(builder, input_name)
            if table.voltage_input in family.voltage_inputs:
                inputs.voltage(builder, input_name)
    except Unusable:
        pass  # Each element that needs the value reports it.


def _line_ohm(builder: SelGroupBuilder) -> complex | None:
    family = builder.family
    if not family.distance or (family.transformer and not any(one.reach for one in builder.elements.values())):
        return None
    try:
        magnitude = builder.values.amount(family.line_ohms, 0.05, 2550)
        builder.values.consulted[family.line_ohms] = None
        return polar(magnitude * inputs.line(builder).ohms, inputs.line_angle(builder).value)
    except Unusable:
        return None


def _excluded(builder: SelGroupBuilder) -> Iterator[Excluded]:
    own = builder.values.own.values
    for patterns, label, exclusion in builder.family.excluded:
        for name in (name for pattern in patterns.split() for name in expand(pattern) if name in own):
            setting = builder.values.setting(name)
            if setting.text.upper() not in ("N", "OFF"):
                yield Excluded(f"{label} ({name})", exclusion, setting)
