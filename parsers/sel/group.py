"""Builds one setting group of any family from its table."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import copy
from functools import partial

from relaylint.model.regions import polar
from relaylint.model.relay import Adjustments, Element, Excluded, Group, Service, SwingSupervision, WholeLogic
from relaylint.model.remedies import Remedy, RemedyTarget
from relaylint.model.settings import Cause, Doubt, Setting, Unusable

from ..kit.doubts import unsupported
from . import inputs, schemes, service
from .breaker_failure import failure_paths
from .breakers import feeding_sets
from .builder import SelGroupBuilder
from .catalogue import names_in_patterns
from .distance import build_zones
from .family import Family
from .outputs import output_paths
from .overcurrent import build_stages, split_unsupervised_stages
from .retuning import WholeBuild
from .signals import bit_name, resolve
from .swing import blocked_by_swings, build_swing
from .values import SelExport, SelValues


def build_group(family: Family, export: SelExport, number: int, adjustments: Adjustments) -> WholeBuild:
    damage = [doubt for group, doubt in export.settings.group_doubts if group == number]
    own = export.section(f"S{number}")
    if own is None:
        group = Group({}, (), doubts=tuple(damage) or (_missing_group(export, number),))
        return WholeBuild(group, adjustments, set(), lambda *_: None)
    builder = SelGroupBuilder(family, SelValues(export, own, number, adjustments.overrides), adjustments)
    builder.doubts += damage
    group = _read_group(builder)._replace(whole_logic=partial(_whole_logic, builder))
    return WholeBuild(group, adjustments, builder.tunables.names(), partial(_retuned, builder, group))


def _whole_logic(earlier: SelGroupBuilder) -> WholeLogic:
    """Builds a group afresh, so that the side equations leave no trace in the build that is judged."""
    from .side_equations import side_equations

    old = earlier.values
    values = SelValues(old.export, old.own, old.number, earlier.adjustments.overrides)
    builder = SelGroupBuilder(earlier.family, values, earlier.adjustments)
    equations = tuple(side_equations(builder))
    return WholeLogic(_read_group(builder), equations)


def _missing_group(export: SelExport, number: int) -> Doubt:
    place = Setting.absent(f"group {number}", export.settings.path)
    return Doubt(Cause.MISSING_SETTING, f"the settings of group {number} are missing", "Export every group.", place)


def _read_group(builder: SelGroupBuilder) -> Group:
    """Reads the elements, then the equations that leave the relay, then every word bit that those lead to."""
    family = builder.family
    _read_inputs(builder)
    if family.distance:
        build_zones(builder, family.distance)
    swing, swing_supervision = None, SwingSupervision()
    if family.swing:
        swing = build_swing(builder, family.swing)
        swing_supervision = blocked_by_swings(builder, family.swing)
    build_stages(builder)

    pilot, pilot_paths = schemes.read_pilot(builder)
    builder.paths += schemes.trip_paths(builder)
    builder.paths += pilot_paths
    builder.paths += schemes.sotf_paths(builder)
    builder.paths += output_paths(builder)

    builder.pending += reversed(family.generator_zones)
    resolve(builder)
    builder.paths += failure_paths(builder, partial(resolve, builder))
    resolve(builder)
    in_service = Service(service.facts(builder, partial(resolve, builder)), service.open_intervals_s(builder))
    split_unsupervised_stages(builder)
    _read_main_windings(builder)
    line_ohm = _line_ohm(builder)
    if builder.adjustments.described:
        _add_notes(builder)
    return builder.group(builder.windings, has_logic=True)._replace(
        line_ohm=line_ohm,
        swing=swing,
        swing_supervision=swing_supervision,
        pilot=pilot,
        remedies=partial(_remedies, builder, builder.values),
        service=in_service._replace(series_capacitor=_series_capacitor(builder.values)),
        cycle_s=service.cycle_s(builder),
        bit_name=bit_name,
    )


def _series_capacitor(values: SelValues) -> Setting | None:
    """The logic is also enabled beside another line's capacitor, but then XC is OFF."""
    if values.text_or_empty("ESERCMP") == "Y" and values.text_or_empty("XC") not in ("", "OFF"):
        return values.setting("XC")
    return None


def _retuned(builder: SelGroupBuilder, group: Group, overrides: Mapping[str, str], changed: set[str]) -> Group | None:
    """The group with new shapes. None if more would change, as when a setting is now OFF."""
    earlier = builder.values
    values = SelValues(earlier.export, earlier.own, earlier.number, overrides)
    if not all(map(values.is_number, changed)):
        return None
    elements = builder.tunables.elements(group.elements, values, changed)
    signals = builder.tunables.signals(group.signals, values, changed)
    if not values.cited.keys() <= earlier.cited.keys():
        return None  # An override supplies a setting that the export hides, and the notes have to quote it.
    return group._replace(elements=elements, signals=signals, remedies=partial(_remedies, builder, values))


def _remedies(builder: SelGroupBuilder, values: SelValues, element: Element, target: RemedyTarget) -> list[Remedy]:
    from .remedies import remedies  # Only a relay that fails needs them.

    with_values = copy(builder)  # The builder may be that of an earlier build, with other numbers.
    with_values.values = values
    return remedies(with_values, element, target)


def _read_inputs(builder: SelGroupBuilder) -> None:
    """Reads the ratios even where no element uses them, since they are compared with the facilities table."""
    table = builder.family.inputs
    try:
        _require_supported_values(builder)
        if not table.has_windings:
            inputs.current(builder, "")
    except Unusable as error:
        builder.doubts.append(error.doubt)
    with suppress(Unusable):  # Each element that needs the value reports it.
        if not table.has_windings:
            inputs.voltage(builder, "")
            return
        for input_name, current_input in list(table.currents.items())[:2]:
            inputs.current(builder, input_name)
            if current_input.voltage_input in table.voltages:
                inputs.voltage(builder, input_name)


def _read_main_windings(builder: SelGroupBuilder) -> None:
    """Reads a main winding that no element measures, since its voltage is compared with the facilities table too."""
    if not builder.family.inputs.has_windings:
        return
    input_of = {breaker.name: breaker.input_name for breaker in builder.family.switchgear.breakers}
    for breaker_names in feeding_sets(builder):
        input_names = [input_of[name] for name in breaker_names]
        if input_names and builder.windings.keys().isdisjoint(input_names):
            with suppress(Unusable):  # No element needs the winding, so it raises no doubt.
                inputs.current(builder, input_names[0])


def _require_supported_values(builder: SelGroupBuilder) -> None:
    values = builder.values
    for name, unsupported_starts in builder.family.unsupported_values.items():
        text = values.get(name) or ""
        if text.startswith(unsupported_starts):
            message = f"{name} = {text} gives the relay other settings, which are not modelled"
            raise unsupported(values.setting(name), message)


def _line_ohm(builder: SelGroupBuilder) -> complex | None:
    """The line's impedance. A transformer relay's setting for it means something only while a zone is on."""
    family = builder.family
    if not family.distance:
        return None
    if family.transformer and not any(element.reach for element in builder.elements.values()):
        return None
    try:
        magnitude = builder.values.amount(family.line_ohms, 0.05, 2550)
        builder.values.cite(family.line_ohms)
        return polar(magnitude * inputs.line(builder).ohms, inputs.line_angle(builder).value)
    except Unusable:
        return None


def _add_notes(builder: SelGroupBuilder) -> None:
    values = builder.values
    builder.excluded += _excluded(builder)
    builder.settings += [values.setting(name) for name in values.cited if values.has(name)]


def _excluded(builder: SelGroupBuilder) -> Iterator[Excluded]:
    values = builder.values
    for function in builder.family.excluded:
        for name in names_in_patterns(function.patterns):
            if name not in values.own.values:
                continue
            setting = values.setting(name)
            if setting.text.upper() not in ("N", "OFF"):
                yield Excluded(f"{function.label} ({name})", function.exclusion, setting)
