"""One setting group, built from the functions that are enabled in it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.exclusions import ExclusionKind
from relaylint.model.logic import And, Check, Expr, FreeBit, Not, Or, Pickup, Signal
from relaylint.model.records import NamedTuple
from relaylint.model.relay import (
    Adjustments,
    Element,
    ElementKind,
    Excluded,
    Group,
    PathKind,
    Pilot,
    Service,
    SwingBlocking,
    SwingSupervision,
    TripOutputs,
)
from relaylint.model.settings import Cause, Doubt, Setting, Unusable

from ..kit.group import GroupBuilder
from . import distance, generator, overcurrent, schemes, swing
from .banks import SOURCES, Banks
from .breakers import service_facts
from .catalogue import define
from .export import Slot, UrExport
from .functions import UrFunction, UrFunctionModel
from .logic import Logic, SupervisingSettings
from .measuring import LOAD_PREFIX, SWING_BLOCKS, ZONE_PREFIX, add_early_start, load_area
from .others import add_others
from .outputs import Outputs, read_outputs

_NO_LOGIC = Assumption(
    AssumptionKind.NO_LOGIC,
    "no protection element reaches an output in this file, so every enabled element is taken to trip",
)
_SWING_TRIPS = Assumption(
    AssumptionKind.AGAINST_RELAY,
    "POWER SWING TRIP is taken to trip, although the relay may use only its swing blocking",
)


class _FunctionType(NamedTuple):
    prefix: str
    operands: str
    """How its operands begin, with `{}` for the instance."""
    build: Callable[[UrFunction, Banks], UrFunctionModel]
    source_ending: str = "SIGNAL_SOURCE"
    phases: int = 1
    """How many BLOCK settings it has."""


_FUNCTION_TYPES = (
    _FunctionType(ZONE_PREFIX, "PH DIST Z{}", distance.zone),
    _FunctionType("POWER_SWING_", "POWER SWING", swing.power_swing, "SOURCE"),
    _FunctionType("LINE_PICKUP_", "LINE PICKUP", overcurrent.line_pickup),
    _FunctionType("PHASE_TOC_X_", "PHASE TOC{}", overcurrent.timed, phases=3),
    _FunctionType("PHASE_IOC_X_", "PHASE IOC{}", overcurrent.instantaneous, phases=3),
    _FunctionType(generator.EXCITATION_PREFIX, "LOSS EXCIT", generator.loss_of_excitation),
)
ELEMENT_PREFIXES = tuple(function_type.prefix for function_type in _FUNCTION_TYPES)
KNOWN_PREFIXES = (*ELEMENT_PREFIXES, LOAD_PREFIX, "PHASE_DIR_X_", "SETTING_GROUPS_")


class _EnabledFunction(NamedTuple):
    type: _FunctionType
    function: UrFunction
    source: str
    settings: tuple[Setting, ...]
    """Those that enable it and choose its source."""


class _AddedFunction(NamedTuple):
    enabled: _EnabledFunction
    model: UrFunctionModel
    unblocked: Expr
    """True while its BLOCK setting lets it operate."""


def build_group(
    export: UrExport, other_labels: Sequence[str], sources_in_file: Sequence[str], number: int, adjustments: Adjustments
) -> Group:
    """`other_labels` enable the protection that is not modelled."""
    settings = UrFunction(export, adjustments, Slot(number))
    built = GroupBuilder(adjustments)
    logic = Logic(built, settings, define)
    functions = _add_functions(logic, sources_in_file)
    sources = sorted(set(logic.sources.values()))
    if logic.setup.need_separate_rows(sources):
        _refuse_mixed_sources(built, export, sources)
        return built.group(logic.setup.windings())
    add_early_start(logic)
    logic.complete()
    outputs = read_outputs(logic)
    pilot = None
    if outputs:
        pilot = _trip_through_outputs(logic, functions, outputs)
    else:
        _trip_on_every_element(logic, functions)
    for function in functions:
        _apply_block(logic, function)
    service = service_facts(logic)
    add_others(logic, other_labels, has_logic=outputs is not None)
    logic.complete()
    logic.setup.add_notes(built)
    return built.group(logic.setup.windings(), has_logic=outputs is not None)._replace(
        swing=_swing_blocking(logic, functions),
        swing_supervision=SwingSupervision(bits=_swing_block_bits(logic)),
        pilot=pilot,
        service=Service(service),
        bit_name=logic.label,
        trip_outputs=TripOutputs(outputs.tripping, outputs.is_guess) if outputs else None,
        unseen_scheme=partial(_unseen_scheme, logic, has_logic=outputs is not None),
        cycle_s=_cycle_s(logic),
    )


def sources_in_use(export: UrExport, groups: Sequence[int]) -> tuple[str, ...]:
    """The sources that the enabled functions of any of these groups measure."""
    sources = set()
    for group in groups:
        for state in _function_states(UrFunction(export, Adjustments(), Slot(group))):
            if isinstance(state, _EnabledFunction):
                sources.add(state.source)
    return tuple(sorted(sources))


def _function_states(settings: UrFunction) -> Iterator[_EnabledFunction | Setting | Doubt]:
    """For each modelled function: the function if it is on, its switch if it is off, or a doubt if that is unclear."""
    for function_type in _FUNCTION_TYPES:
        for function in settings.sibling(function_type.prefix).instances("FUNCTION", "BLOCK"):
            try:
                yield _function_state(function_type, function)
            except Unusable as problem:
                yield problem.doubt


def _function_state(function_type: _FunctionType, function: UrFunction) -> _EnabledFunction | Setting:
    switch = function.setting("FUNCTION")
    if not function.is_on():
        return switch
    # All zones share one source.
    owner = function.sibling("DISTANCE_") if function_type.prefix == ZONE_PREFIX else function
    source = owner.choice(function_type.source_ending, SOURCES)
    return _EnabledFunction(function_type, function, source, (switch, owner.setting(function_type.source_ending)))


def _add_functions(logic: Logic, sources_in_file: Sequence[str]) -> list[_AddedFunction]:
    """Adds the enabled functions. A row of the facilities table that names a source gets only that source's."""
    built = logic.built
    added = []
    for state in _function_states(logic.settings):
        if isinstance(state, Doubt):
            built.doubts.append(state)
        elif isinstance(state, Setting):
            built.settings.append(state)
        # A source that only `--set` brings into use has no row, and must not go unjudged.
        elif built.adjustments.part in ("", state.source) or state.source not in sources_in_file:
            with built.doubting():
                added.append(_add_function(logic, state))
    return added


def _add_function(logic: Logic, enabled: _EnabledFunction) -> _AddedFunction:
    function_type, function, source, choices = enabled
    banks = logic.setup.banks(source)
    model = _on_either_ct(logic, enabled, function_type.build(function, banks))
    model = _on_its_winding(logic, source, model)
    unblocked = logic.unblocked(function, function_type.phases)
    logic.models[function_type.operands.format(function.slot.instance)] = model
    load_area_can_help = model.path.kind is not PathKind.SOTF and function_type.prefix != generator.EXCITATION_PREFIX
    for element in model.elements:
        offers = model.offers
        if element.kind is ElementKind.SWING:
            offers = (partial(swing.narrowings, element),)
        elif load_area_can_help:
            offers = (partial(load_area, logic, function, function_type.phases, source), *offers)
        logic.built.add(element, offers=offers)
        logic.sources[element.key] = source
    logic.built.settings += (*choices, *model.settings)
    return _AddedFunction(enabled, model, unblocked)


def _on_either_ct(logic: Logic, enabled: _EnabledFunction, on_smaller: UrFunctionModel) -> UrFunctionModel:
    """Ties the extra sensitivity that the smaller of two CTs gives an element to the operand that selects that CT.

    Say a pickup of 1 pu is 1,200 A on one CT and 2,000 A on the other. The element then operates from 2,000 A in any
    case, and from 1,200 A while the smaller CT is selected. A failure between the two asks about the operand.
    """
    banks = logic.setup.banks(enabled.source)
    larger = banks.larger_ct
    if larger is None or enabled.type.build in (swing.power_swing, generator.loss_of_excitation):
        return on_smaller
    switched = logic.read(larger.switch)
    is_on_smaller = Not(switched) if larger.is_alternate else switched
    on_larger = enabled.type.build(enabled.function, banks.with_ct(larger.bank))
    elements = []
    for element, twin in zip(on_smaller.elements, on_larger.elements, strict=True):
        operates = Or((is_on_smaller, Check(twin.region)))
        elements.append(element._replace(supervision=And((element.supervision, operates))))
    return on_smaller._replace(elements=tuple(elements))


def _on_its_winding(logic: Logic, source: str, model: UrFunctionModel) -> UrFunctionModel:
    winding = logic.setup.winding_name(source)
    if not winding:
        return model
    elements = tuple(
        element._replace(winding=winding, supervision=logic.measured(source, element.supervision))
        for element in model.elements
    )
    return model._replace(elements=elements, path=model.path._replace(expr=logic.measured(source, model.path.expr)))


def _refuse_mixed_sources(built: GroupBuilder, export: UrExport, sources: Sequence[str]) -> None:
    message = f"its elements measure {' and '.join(sources)}, which may differ in ratio or voltage"
    remedy = f"Give each source a row of the facilities table, with `relay` such as `{export.model}/{sources[0]}`."
    built.doubts.append(Doubt(Cause.MISSING_SETTING, message, remedy))
    # A finding from another source's ratio or voltage would be a false one.
    built.elements.clear()


def _trip_through_outputs(logic: Logic, functions: Sequence[_AddedFunction], outputs: Outputs) -> Pilot | None:
    """Adds the paths of a relay whose logic is in the file, and returns the pilot scheme that they use."""
    built = logic.built
    built.paths += outputs.paths
    pilot = None
    with built.doubting():
        pilot, blocking_paths = schemes.pilot(logic)
        built.paths += blocking_paths
    for path in built.paths:
        _check_sources_of_measurements(logic, path.expr)
    for function in functions:
        _exclude_if_stated_false(built, function.model)
    return pilot


def _check_sources_of_measurements(logic: Logic, output: Expr) -> None:
    """A load area or direction that shares an output with an element of another source earns no credit."""
    keys = [expr.element for expr in logic.behind(output) if isinstance(expr, Pickup)]
    sources = {logic.sources[key] for key in keys if key in logic.sources}
    for name, measurement in _measurements_behind(logic, output).items():
        logic.built.assumptions += measurement.assumptions
        if not all(logic.setup.same_input(measurement.source, source) for source in sources):
            logic.assume(AssumptionKind.NO_CREDIT, f"{name} is used with elements of two sources, and earns no credit")
            logic.signals[name] = Signal(FreeBit("a measurement of another source"))


def _measurements_behind(logic: Logic, expr: Expr) -> dict[str, SupervisingSettings]:
    return {name: logic.measurements[name] for name in logic.names_behind(expr) if name in logic.measurements}


def _trip_on_every_element(logic: Logic, functions: Sequence[_AddedFunction]) -> None:
    """Adds the paths of a relay whose logic has not been written."""
    built = logic.built
    built.assumptions.append(_NO_LOGIC)
    for function in functions:
        if not _exclude_if_stated_false(built, function.model):
            built.paths.append(function.model.path)
    if any(path.name == swing.TRIP for path in built.paths):
        built.assumptions.append(_SWING_TRIPS)
    for name in logic.names_behind(*(function.unblocked for function in functions)):
        if name in logic.unknown:
            clause = f"{logic.label(name)} is an operand that is not known: it earns no credit"
            logic.assume(AssumptionKind.NO_CREDIT, clause)
            logic.signals[name] = Signal(FreeBit("an operand that is not known"))


def _exclude_if_stated_false(built: GroupBuilder, model: UrFunctionModel) -> bool:
    """Lists a function as excluded if the configuration says that it does not trip, and tells whether it did."""
    exclusion = built.stated_exclusion(model.path.name)
    if exclusion is None:
        return False
    if model.path.name == generator.EXCITATION_TRIP:
        # That load cannot trip it says nothing of a power swing.
        exclusion = exclusion._replace(kind=ExclusionKind.LOSS_OF_FIELD)
    built.excluded.append(Excluded(model.path.name, exclusion, model.path.setting))
    return True


def _apply_block(logic: Logic, function: _AddedFunction) -> None:
    """Supervises a function's elements with its BLOCK setting, unless that measures another source."""
    source = function.enabled.source
    measurements = _measurements_behind(logic, function.unblocked)
    foreign = [name for name, measured in measurements.items() if not logic.setup.same_input(source, measured.source)]
    for element in function.model.elements:
        if foreign:
            clause = f"{foreign[0]} measures another source than {source}, so the block earns no credit"
            assumptions = (*element.assumptions, Assumption(AssumptionKind.NO_CREDIT, clause))
            logic.built.elements[element.key] = element._replace(assumptions=assumptions)
        else:
            logic.built.elements[element.key] = _supervised(element, function.unblocked, measurements.values())


def _supervised(element: Element, unblocked: Expr, measurements: Iterable[SupervisingSettings]) -> Element:
    parameters = list(element.parameters)
    assumptions = list(element.assumptions)
    for measurement in measurements:
        parameters += measurement.parameters
        assumptions += measurement.assumptions
    return element._replace(
        supervision=And((element.supervision, unblocked)),
        parameters=tuple(dict.fromkeys(parameters)),
        assumptions=tuple(dict.fromkeys(assumptions)),
    )


def _swing_blocking(logic: Logic, functions: Sequence[_AddedFunction]) -> SwingBlocking | None:
    if swing.OUTER not in logic.built.elements:
        return None
    detector = next(added.enabled.function for added in functions if added.model is logic.models["POWER SWING"])
    return SwingBlocking(swing.OUTER, swing.INNER, _unblocking_setting(logic, functions), timer=swing.timer(detector))


def _unblocking_setting(logic: Logic, functions: Sequence[_AddedFunction]) -> Setting | None:
    """A zone's BLOCK setting that shows that a fault lifts the swing block. None if any block may last.

    The relay lifts POWER SWING UN/BLOCK when a fault follows the swing, but it holds POWER SWING BLOCK.
    """
    zones = [function for function in functions if function.enabled.type.prefix == ZONE_PREFIX]
    blocks = [zone.unblocked for zone in zones]
    outputs = [path.expr for path in logic.built.paths]
    operands_read = logic.names_behind(*blocks, *outputs)
    lasting_blocks = {"POWER SWING BLOCK", swing.OUTER, *logic.unknown}
    if not lasting_blocks.isdisjoint(operands_read):
        return None
    for zone in zones:
        if "POWER SWING UN/BLOCK" in logic.names_behind(zone.unblocked):
            return zone.enabled.function.setting("BLOCK")
    return None


def _swing_block_bits(logic: Logic) -> tuple[str, ...]:
    if "POWER SWING" not in logic.models:
        return ()
    return tuple(name for name in SWING_BLOCKS if name in logic.signals)


def _unseen_scheme(logic: Logic, has_logic: bool) -> str:
    """A pilot scheme that is on in a file whose logic does not show how it trips."""
    return "" if has_logic else schemes.enabled_for_zone_2(logic)


def _cycle_s(logic: Logic) -> float:
    is_50_hz = any(frequency.text.startswith("50") for frequency in logic.matching("NOMINAL_FREQUENCY"))
    return 1 / 50 if is_50_hz else 1 / 60
