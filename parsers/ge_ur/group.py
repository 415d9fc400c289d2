"""One setting group, built from the functions that are enabled in it."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import And, Expr, FreeBit, Pickup, Signal
from relaylint.model.relay import (
    Adjustments,
    ElementKind,
    Group,
    PathKind,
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
from .logic import Logic
from .measuring import LOAD_PREFIX, SWING_BLOCKS, ZONE_PREFIX, load_area
from .others import add_others
from .outputs import read_outputs

_NO_LOGIC = Assumption(
    AssumptionKind.NO_LOGIC,
    "no protection element reaches an output in this file, so every enabled element is taken to trip",
)
_SWING_TRIPS = Assumption(
    AssumptionKind.AGAINST_RELAY,
    "POWER SWING TRIP is taken to trip; if it is not used, state that bit as false in the configuration",
)


class _FunctionType(NamedTuple):
    prefix: str
    operands: str
    """How its operands begin, with `{}` for the instance."""
    build: Callable[[UrFunction, Banks], UrFunctionModel]
    source: str = "SIGNAL_SOURCE"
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
ELEMENT_PREFIXES = tuple(kind.prefix for kind in _FUNCTION_TYPES)
KNOWN_PREFIXES = (*ELEMENT_PREFIXES, LOAD_PREFIX, "PHASE_DIR_X_", "SETTING_GROUPS_")


class _Enabled(NamedTuple):
    kind: _FunctionType
    function: UrFunction
    source: str
    settings: tuple[Setting, ...]


def _enabled(settings: UrFunction) -> Iterator[_Enabled | Setting | Doubt]:
    """Each function that is on, or else its enable."""
    for kind in _FUNCTION_TYPES:
        for function in settings.sibling(kind.prefix).instances("FUNCTION", "BLOCK"):
            try:
                if function.is_on():
                    # All zones share one source.
                    owner = settings.sibling("DISTANCE_") if kind.prefix == ZONE_PREFIX else function
                    choices = (function.setting("FUNCTION"), owner.setting(kind.source))
                    yield _Enabled(kind, function, owner.choice(kind.source, SOURCES), choices)
                else:
                    yield function.setting("FUNCTION")
            except Unusable as problem:
                yield problem.doubt


def sources_in_use(export: UrExport, groups: Sequence[int]) -> tuple[str, ...]:
    found = (each for group in groups for each in _enabled(UrFunction(export, Adjustments(), Slot(group))))
    return tuple(sorted({each.source for each in found if isinstance(each, _Enabled)}))


class _Added(NamedTuple):
    enabled: _Enabled
    model: UrFunctionModel
    unblocked: Expr


def _add(logic: Logic, enabled: _Enabled) -> _Added:
    kind, function, source, choices = enabled
    model = kind.build(function, logic.banks)
    unblocked = logic.unblocked(function, kind.phases)
    logic.models[kind.operands.format(function.slot.instance)] = model
    for element in model.elements:
        offers = model.offers
        if element.kind is ElementKind.SWING:
            offers = (partial(swing.narrowings, element),)
        elif model.path.kind is not PathKind.SOTF and kind.prefix != generator.EXCITATION_PREFIX:
            offers = (partial(load_area, logic, function, kind.phases, source), *offers)
        logic.built.add(element, offers=offers)
        logic.sources[element.key] = source
    logic.built.settings += (*choices, *model.settings)
    return _Added(enabled, model, unblocked)


def _supervise(logic: Logic, added: _Added) -> None:
    """Applies the BLOCK setting, and gives the elements the numbers of the measurements behind it."""
    source = added.enabled.source
    found = {
        name: logic.measurements[name] for name in logic.names_behind(added.unblocked) if name in logic.measurements
    }
    foreign = [name for name, one in found.items() if not logic.banks.same_input(source, one.source)]
    for element in (logic.built.elements[one.key] for one in added.model.elements):
        if foreign:
            note = Assumption(
                AssumptionKind.NO_CREDIT,
                f"{foreign[0]} measures another source than {source}, so the block earns no credit",
            )
            logic.built.elements[element.key] = element._replace(assumptions=(*element.assumptions, note))
            continue
        logic.built.elements[element.key] = element._replace(
            supervision=And((element.supervision, added.unblocked)),
            parameters=tuple(
                dict.fromkeys((*element.parameters, *(p for one in found.values() for p in one.parameters)))
            ),
            assumptions=tuple(
                dict.fromkeys((*element.assumptions, *(text for one in found.values() for text in one.assumptions)))
            ),
        )


def _weigh_measurements_in_paths(logic: Logic) -> None:
    """A load area or direction that shares an output with an element of another source earns no credit."""
    for path in logic.built.paths:
        keys = (one.element for one in logic.behind(path.expr) if isinstance(one, Pickup))
        sources = {logic.sources[key] for key in keys if key in logic.sources}
        for name in logic.names_behind(path.expr):
            if measured := logic.measurements.get(name):
                logic.built.assumptions += measured.assumptions
                if not all(logic.banks.same_input(measured.source, source) for source in sources):
                    logic.built.assumptions.append(
                        Assumption(
                            AssumptionKind.NO_CREDIT,
                            f"{name} is used with elements of two sources, and earns no credit",
                        )
                    )
                    logic.signals[name] = Signal(FreeBit("a measurement of another source"))


def _trip_on_every_element(logic: Logic, added: Sequence[_Added]) -> None:
    built = logic.built
    built.assumptions.append(_NO_LOGIC)
    built.paths += (one.model.path for one in added if not _is_excused(built, one.model))
    built.assumptions += [_SWING_TRIPS] if any(path.name == "POWER SWING TRIP" for path in built.paths) else []
    for name in logic.names_behind(*(one.unblocked for one in added)):
        if name in logic.unknown:
            built.assumptions.append(
                Assumption(
                    AssumptionKind.NO_CREDIT, f"{logic.label(name)} is an operand that is not known: it earns no credit"
                )
            )
            logic.signals[name] = Signal(FreeBit("an operand that is not known"))


def _is_excused(built: GroupBuilder, model: UrFunctionModel) -> bool:
    return built.excuses(model.path.name, model.path.name, model.path.setting)


def _swing_blocking(logic: Logic, added: Sequence[_Added]) -> SwingBlocking | None:
    """The relay lifts POWER SWING UN/BLOCK when a fault follows the swing, and holds POWER SWING BLOCK."""
    if swing.OUTER not in logic.built.elements:
        return None
    zones = [one for one in added if one.enabled.kind.prefix == ZONE_PREFIX]
    freed = [one for one in zones if "POWER SWING UN/BLOCK" in logic.names_behind(one.unblocked)]
    read = logic.names_behind(*(one.unblocked for one in zones), *(path.expr for path in logic.built.paths))
    holds = "POWER SWING BLOCK" in read or "POWER SWING OUTER" in read or not logic.unknown.isdisjoint(read)
    return SwingBlocking(
        swing.OUTER, swing.INNER, freed[0].enabled.function.setting("BLOCK") if freed and not holds else None
    )


def _refuse_mixed_sources(built: GroupBuilder, export: UrExport, sources: Sequence[str]) -> None:
    message = f"its elements measure {' and '.join(sources)}, which may differ in ratio or voltage"
    remedy = f"Give each source a row of the facilities table, with `relay` such as `{export.model}/{sources[0]}`."
    built.doubts.append(Doubt(Cause.MISSING_SETTING, message, remedy))
    # A finding from another source's ratio or voltage would be a false one.
    built.elements.clear()


def build_group(
    export: UrExport, other_labels: Sequence[str], sources_in_file: Sequence[str], number: int, adjustments: Adjustments
) -> Group:
    settings, built = UrFunction(export, adjustments, Slot(number)), GroupBuilder(adjustments)
    banks = Banks(settings)
    logic, added = Logic(built, settings, banks, define), []
    for each in _enabled(settings):
        if isinstance(each, Doubt):
            built.doubts.append(each)
        elif isinstance(each, Setting):
            built.settings.append(each)
        # A source that only `--set` brings into use has no row, and must not go unjudged.
        elif adjustments.part in ("", each.source) or each.source not in sources_in_file:
            with built.doubting():
                added.append(_add(logic, each))
    sources = sorted(set(logic.sources.values()))
    if banks.need_separate_rows(sources, export.is_for_transformers):
        _refuse_mixed_sources(built, export, sources)
        return built.group({"": banks.winding})
    logic.complete()
    outputs, pilot = read_outputs(logic), None
    if outputs:
        built.paths += outputs.paths
        with built.doubting():
            pilot, blocking = schemes.pilot(logic)
            built.paths += blocking
        _weigh_measurements_in_paths(logic)
        for one in added:
            _is_excused(built, one.model)
    else:
        _trip_on_every_element(logic, added)
    for one in added:
        _supervise(logic, one)
    service = service_facts(logic)
    add_others(logic, other_labels, has_logic=outputs is not None)
    logic.complete()
    built.assumptions += banks.assumptions
    built.settings += banks.settings
    return built.group({"": banks.winding}, has_logic=outputs is not None)._replace(
        swing=_swing_blocking(logic, added),
        swing_supervision=SwingSupervision(
            bits=tuple(name for name in SWING_BLOCKS if name in logic.signals and "POWER SWING" in logic.models)
        ),
        pilot=pilot,
        service=Service(service),
        bit_name=logic.label,
        trip_outputs=TripOutputs(outputs.tripping, outputs.is_guess) if outputs else None,
        unseen_scheme=str if outputs else partial(schemes.enabled_for_zone_2, logic),
        cycle_s=1 / 50 if any(one.text.startswith("50") for one in logic.matching("NOMINAL_FREQUENCY")) else 1 / 60,
    )
