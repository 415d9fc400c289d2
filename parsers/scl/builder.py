"""Builds one setting group of one IED: reads each function, and gathers the elements and trip paths."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import And, FreeBit, Ref, Signal, Unknown
from relaylint.model.questions import ALWAYS, NEVER, Choice, bit_question
from relaylint.model.regions import AnyOf
from relaylint.model.relay import (
    Element,
    ElementKind,
    Excluded,
    Group,
    PathKind,
    SwingBlocking,
    TripPath,
    Winding,
)
from relaylint.model.settings import Cause, Doubt, Parameter, Setting, Unusable

from ..kit.doubts import unsupported
from ..kit.group import GroupBuilder
from ..kit.remedies import Offer
from . import load_areas, overcurrent, zones
from .context import IedContext, SclFunctionModel
from .devices import LogicalNode
from .dialects import MakerDialect
from .functions import NameHint, SclFunction, SclFunctionKind
from .values import NoValues
from .windings import SclWinding, Substations, sides, windings

_READERS = {
    SclFunctionKind.ZONE: zones.zone,
    SclFunctionKind.ZONES_COMMON: overcurrent.phase_selection,
    SclFunctionKind.STARTER: overcurrent.starter,
    SclFunctionKind.OVERCURRENT: overcurrent.stage,
    SclFunctionKind.SWITCH_ONTO_FAULT: overcurrent.switch_onto_fault,
}
_MOST_FUNCTIONS_TO_NAME = 3


def without_values(functions: Sequence[SclFunction], dialect: MakerDialect, path: str, opening: str) -> Doubt:
    """One doubt for all the functions that the file declares and does not set. Their names follow `opening`."""
    if len(functions) <= _MOST_FUNCTIONS_TO_NAME:
        names = [f"{function.kind.value} {function.node.scope}" for function in functions]
    else:
        names = _counted_by_kind(functions)
    first = functions[0].node
    setting = Setting.absent(first.name, path, first.line, first.device)
    return Doubt(Cause.MISSING_SETTING, f"{opening} {', '.join(names)}", dialect.remedy, setting)


def _counted_by_kind(functions: Sequence[SclFunction]) -> list[str]:
    """A phrase for each kind of function, such as `overcurrent (4 PTOC, 1 PIOC)`."""
    phrases = []
    for kind in SclFunctionKind:
        classes = Counter(function.node.node_class for function in functions if function.kind is kind)
        if classes:
            counts = ", ".join(f"{count} {node_class}" for node_class, count in classes.items())
            phrases.append(f"{kind.value} ({counts})")
    return phrases


class IedGroupBuilder(GroupBuilder):
    def __init__(self, context: IedContext, substations: Substations) -> None:
        super().__init__(context.values.adjustments)
        self._context = context
        self._substations = substations
        self._models: dict[SclFunction, SclFunctionModel] = {}
        self._without_values: list[SclFunction] = []

    def build(self) -> Group:
        context, values = self._context, self._context.values
        for function in self._functions_to_read():
            self._read(function)
        if self._without_values:
            opening = "the file has no reach or pickup for"
            self.doubts.append(without_values(self._without_values, context.dialect, values.path, opening))
        self._doubt_unknown_classes()
        inputs = self._add_on_windings()
        blocking = _swing_blocking(self.elements)
        line_ohm = self._line_ohm()
        if not self._models and not self.doubts:
            all_off = "the file switches off every function that responds to load"
            self.assumptions.append(Assumption(AssumptionKind.MEANING, all_off))
        if self.adjustments.described:
            self._note_trip_nodes_that_are_off()
            self._exclude_underpower()
        self.settings += values.choices.values()
        return self.group(inputs)._replace(line_ohm=line_ohm, swing=blocking, unseen_scheme=self._pilot_scheme_name)

    def _functions_to_read(self) -> list[SclFunction]:
        """The functions of the part that is audited. Swing bands come last, because they are drawn around the zones."""
        functions = self._context.functions
        if part := self.adjustments.part.upper():
            functions = [function for function in functions if function.part.upper() == part]
        return sorted(functions, key=lambda function: function.kind is SclFunctionKind.SWING)

    def _doubt_unknown_classes(self) -> None:
        for node in self._context.ied.unknown_protection():
            if self._may_be_on(node):
                message = f"{node.scope} is of the protection class {node.node_class}, which relaylint does not know"
                doubt = unsupported(self._context.values.of_node(node), message).doubt
                self.doubt_unknown_function(node.scope.upper(), doubt)

    def _enabled_zones(self) -> list[SclFunction]:
        return [function for function in self._models if function.kind is SclFunctionKind.ZONE]

    def _pilot_scheme_name(self) -> str:
        """The name of a pilot scheme that is on beside any of the zones. It is empty if there is none."""
        for zone in self._enabled_zones():
            try:
                scheme = zones.teleprotection(self._context, zone)
            except Unusable:
                return "a PSCH whose mode cannot be read"
            if scheme:
                return scheme.scope
        return ""

    def _read(self, function: SclFunction) -> None:
        """Keeps the function's model, or else records why it has none."""
        values = self._context.values
        values.take_assumptions()  # What the previous function left behind does not apply to this one.
        if exclusion := function.exclusion or self.stated_exclusion(_phase_bit(function)):
            self._exclude_if_on(function, exclusion)
            return
        try:
            if function.kind is SclFunctionKind.SWING:  # Not cached, because it depends on the zones too.
                model = self._model_if_on(function)
            else:
                model = values.cached(lambda: self._model_if_on(function), "function", function.node)
        except Unusable as problem:
            self.doubts.append(self._asking_if_ground_stage(problem.doubt, function))
            return
        except NoValues:
            self._without_values.append(function)
            return
        if model is not None:
            self._models[function] = model
            self.excluded += model.excluded

    def _asking_if_ground_stage(self, doubt: Doubt, function: SclFunction) -> Doubt:
        """An unreadable function that is named like a ground stage need not be read, if the user confirms the name."""
        bit = _phase_bit(function)
        if function.name_hint is not NameHint.NOT_PHASE or self.is_stated(bit):
            return doubt
        choices = (
            Choice(NEVER, "No, it measures ground or negative-sequence current", needs_reason=True),
            Choice(ALWAYS, "Yes, it measures phase current", needs_reason=True),
        )
        question = bit_question(bit, suggested=NEVER)._replace(
            text=f"Does {function.node.scope} measure phase current?", choices=choices
        )
        return doubt._replace(questions=(*doubt.questions, question))

    def _exclude_if_on(self, function: SclFunction, exclusion: Exclusion) -> None:
        with suppress(Unusable):  # Load cannot operate the function, so damage to its switch changes no verdict.
            if self.adjustments.described and self._context.is_on(function.node):
                label = f"{function.kind.value} {function.title}"
                self.excluded.append(Excluded(label, exclusion, self._context.values.of_node(function.node)))

    def _model_if_on(self, function: SclFunction) -> SclFunctionModel | None:
        if not self._context.is_on(function.node):
            return None
        model = self._model(function)
        if function.name_hint is NameHint.NOT_PHASE and _phase_bit(function) not in self.adjustments.fixed_bits:
            model = self._perhaps_phase(function, model)
        assumptions = self._context.values.take_assumptions()
        return model._replace(elements=tuple(element._replace(assumptions=assumptions) for element in model.elements))

    def _perhaps_phase(self, function: SclFunction, model: SclFunctionModel) -> SclFunctionModel:
        """Supervises a function that is named like a ground stage with a free bit, which a finding then asks about."""
        bit = _phase_bit(function)
        self._context.values.assume(
            AssumptionKind.AGAINST_RELAY,
            f"its name suggests ground or unbalance, but a name is no setting: it counts as phase unless {bit} is "
            "declared false",
        )
        # Like a received signal, it must not earn credit as protection against a phase fault.
        signal = Signal(FreeBit("whether it measures phase current", received=True))
        elements = tuple(
            element._replace(supervision=And((element.supervision, Ref(bit)))) for element in model.elements
        )
        return model._replace(elements=elements, signals={**model.signals, bit: signal})

    def _model(self, function: SclFunction) -> SclFunctionModel:
        if function.kind in _READERS:
            return _READERS[function.kind](self._context, function)
        if function.kind is SclFunctionKind.SWING:
            return zones.swing_zone(self._context, function, self._tripping_zones(function))
        not_modelled = self._context.values.unsupported(function.node, function.kind.value)
        if function.kind is not SclFunctionKind.THERMAL:
            raise not_modelled
        path = TripPath(function.node.scope, PathKind.TRIP, Unknown(not_modelled.doubt, True))
        return SclFunctionModel(paths=(path,))

    def _tripping_zones(self, swing: SclFunction) -> list[Element]:
        """The zones that a swing band surrounds: those of its function group, or all if that group has none."""
        parts_with_zones = {other.part for other in self._context.functions if other.kind is SclFunctionKind.ZONE}
        surrounded = self._enabled_zones()
        if swing.part in parts_with_zones:
            surrounded = [zone for zone in surrounded if zone.part == swing.part]
        models = [self._models[zone] for zone in surrounded]
        return [model.elements[0] for model in models if model.paths]

    def _add_on_windings(self) -> dict[str, Winding]:
        """Adds the models to the group, each element on the winding that it measures, and returns the windings."""
        measuring = [function for function, model in self._models.items() if model.elements]
        side_of: dict[SclFunction, SclWinding] = {}
        try:
            side_of = dict(zip(measuring, sides(self._context, self._substations, measuring), strict=True))
        except Unusable as problem:
            self.doubts.append(problem.doubt)
            self._models.clear()
        for function, model in self._models.items():
            self.paths += model.paths
            self.signals |= model.signals
            for element in model.elements:
                self._add_element(element, model, side_of[function].name)
        return windings(self._context, measuring, list(side_of.values()))

    def _add_element(self, element: Element, model: SclFunctionModel, winding: str) -> None:
        offers: list[Offer] = []
        if model.load_area:
            offers.append(partial(load_areas.offer, self._context, model.load_area, element))
        offers.append(lambda: model.remedies)
        if winding:
            element = element._replace(winding=winding)
        self.add(element, offers=offers)

    def _line_ohm(self) -> complex | None:
        """The protected line's impedance. It is None if the zones lie in several function groups."""
        enabled_zones = self._enabled_zones()
        if len({zone.part for zone in enabled_zones}) != 1:
            return None
        zone = enabled_zones[-1]
        try:
            return self._context.values.cached(lambda: zones.line_ohm(self._context, zone), "line", zone.node)
        except Unusable:  # No load limit depends on the line's impedance.
            return None

    def _exclude_underpower(self) -> None:
        """Lists each PDUP node that may be on. IEC 61850 has no class for loss of field, and makers put it in PDUP."""
        exclusion = Exclusion(ExclusionKind.LOSS_OF_FIELD, "more load does not operate it")
        for node in self._context.ied.all_of_class("PDUP"):
            if self._may_be_on(node):
                label = f"underpower or loss of field {node.scope}"
                self.excluded.append(Excluded(label, exclusion, self._context.values.of_node(node)))

    def _may_be_on(self, node: LogicalNode) -> bool:
        try:
            return self._context.is_on(node)
        except Unusable:
            return True

    def _note_trip_nodes_that_are_off(self) -> None:
        for node in self._context.ied.all_of_class("PTRC"):
            with suppress(Unusable):
                if self._context.values.switch(node, "Mod") is False:
                    words = f"{node.scope} is off, but the file does not say which functions trip through it"
                    self.assumptions.append(Assumption(AssumptionKind.NO_CREDIT, words))


def _phase_bit(function: SclFunction) -> str:
    """The bit by which the configuration states whether a node measures phase current."""
    return f"{function.node.scope}.MEASURES_PHASE".upper()


def _swing_blocking(elements: dict[str, Element]) -> SwingBlocking | None:
    """The group's swing blocking. The model allows one outer zone, so several in `elements` are merged into one."""
    outer_zones = [element for element in elements.values() if element.kind is ElementKind.SWING]
    if not outer_zones:
        return None
    first = outer_zones[0]
    if len(outer_zones) > 1:
        parameters: list[Parameter] = []
        for zone in outer_zones:
            parameters += zone.parameters
            del elements[zone.key]
        region = AnyOf(tuple(zone.region for zone in outer_zones))
        elements[first.key] = first._replace(region=region, parameters=tuple(parameters))
    return SwingBlocking(first.key)
