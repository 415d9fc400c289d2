"""One setting group of one IED as elements and trip paths."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import And, FreeBit, Ref, Signal, Unknown
from relaylint.model.regions import AnyOf
from relaylint.model.relay import Element, ElementKind, Excluded, Group, PathKind, SwingBlocking, TripPath, Winding
from relaylint.model.settings import Cause, Doubt, Setting, Unusable
from relaylint.model.words import bits_entry

from ..kit.group import GroupBuilder
from ..kit.remedies import Offer
from . import load_areas, overcurrent, zones
from .context import IedContext, SclFunctionModel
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
_NAMED_ONE_BY_ONE = 3


def without_values(functions: Sequence[SclFunction], dialect: MakerDialect, path: str, lack: str) -> Doubt:
    """One doubt for all the functions that the file declares and does not set."""
    if len(functions) <= _NAMED_ONE_BY_ONE:
        names = [f"{function.kind.value} {function.node.scope}" for function in functions]
    else:
        counts = {
            kind: Counter(one.node.node_class for one in functions if one.kind is kind) for kind in SclFunctionKind
        }
        names = [
            f"{kind.value} ({', '.join(f'{count} {node_class}' for node_class, count in classes.items())})"
            for kind, classes in counts.items()
            if classes
        ]
    first = functions[0].node
    setting = Setting.absent(first.name, path, first.line, first.device)
    return Doubt(Cause.MISSING_SETTING, f"{lack} {', '.join(names)}", dialect.remedy, setting)


class IedGroupBuilder(GroupBuilder):
    def __init__(self, context: IedContext, substations: Substations) -> None:
        super().__init__(context.values.adjustments)
        self._context = context
        self._substations = substations
        self._models: dict[SclFunction, SclFunctionModel] = {}
        self._without_values: list[SclFunction] = []

    def build(self) -> Group:
        context, values = self._context, self._context.values
        part = self.adjustments.part.upper()
        functions = [function for function in context.functions if part in ("", function.part.upper())]
        # A swing band surrounds the zones, so it comes after them.
        for function in sorted(functions, key=lambda function: function.kind is SclFunctionKind.SWING):
            self._read(function)
        if self._without_values:
            lack = "the file has no reach or pickup for"
            self.doubts.append(without_values(self._without_values, context.dialect, values.path, lack))
        inputs = self._add_on_windings()
        blocking, line_ohm = _swing_blocking(self.elements), self._line_ohm()
        self._add_assumptions()
        self._name_underpower()
        self.settings += values.choices.values()
        return self.group(inputs)._replace(line_ohm=line_ohm, swing=blocking, unseen_scheme=self._scheme)

    def _scheme(self) -> str:
        for function in (one for one in self._models if one.kind is SclFunctionKind.ZONE):
            try:
                if node := zones.teleprotection(self._context, function):
                    return node.scope
            except Unusable:
                return "a PSCH whose mode cannot be read"
        return ""

    def _read(self, function: SclFunction) -> None:
        values, node = self._context.values, function.node
        values.take_assumptions()
        if not_phase := function.not_phase or self.stated_exclusion(_phase_bit(function)):
            with suppress(Unusable):
                if self.adjustments.described and self._context.is_on(node):
                    label = f"{function.kind.value} {function.title}"
                    self.excluded.append(Excluded(label, not_phase, values.of_node(node)))
            return
        try:
            if function.kind is SclFunctionKind.SWING:  # Not cached, because it depends on the zones too.
                model = self._model_if_on(function)
            else:
                model = values.cached(lambda: self._model_if_on(function), "function", node)
        except Unusable as problem:
            doubt = problem.doubt
            if function.name_hint is NameHint.NOT_PHASE:
                entry = bits_entry(_phase_bit(function), False)
                doubt = doubt._replace(remedy=f"{doubt.remedy} If it measures no phase current, declare that:{entry}")
            self.doubts.append(doubt)
        except NoValues:
            self._without_values.append(function)
        else:
            if model is not None:
                self._models[function] = model
                self.excluded += model.excluded

    def _model_if_on(self, function: SclFunction) -> SclFunctionModel | None:
        if not self._context.is_on(function.node):
            return None
        model = self._model(function)
        if function.name_hint is NameHint.NOT_PHASE and _phase_bit(function) not in self.adjustments.fixed_bits:
            model = self._perhaps_phase(function, model)
        assumptions = self._context.values.take_assumptions()
        return model._replace(elements=tuple(one._replace(assumptions=assumptions) for one in model.elements))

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
        elements = tuple(one._replace(supervision=And((one.supervision, Ref(bit)))) for one in model.elements)
        return model._replace(elements=elements, signals={**model.signals, bit: signal})

    def _model(self, function: SclFunction) -> SclFunctionModel:
        if function.kind in _READERS:
            return _READERS[function.kind](self._context, function)
        if function.kind is SclFunctionKind.SWING:
            return zones.swing_zone(self._context, function, self._tripping_zones(function))
        unsupported = self._context.values.unsupported(function.node, function.kind.value)
        if function.kind is not SclFunctionKind.THERMAL:
            raise unsupported
        return SclFunctionModel(paths=(TripPath(function.node.scope, PathKind.TRIP, Unknown(unsupported.doubt, True)),))

    def _tripping_zones(self, swing_function: SclFunction) -> list[Element]:
        """The zones that a swing band surrounds: those of its function group, or all if that group has none."""
        own_part = any(
            other.kind is SclFunctionKind.ZONE and other.part == swing_function.part
            for other in self._context.functions
        )
        return [
            model.elements[0]
            for function, model in self._models.items()
            if function.kind is SclFunctionKind.ZONE
            and model.paths
            and (function.part == swing_function.part or not own_part)
        ]

    def _add_on_windings(self) -> dict[str, Winding]:
        """Adds what was read to the group, each element on the winding that it measures."""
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
                offers: list[Offer] = [partial(iter, model.remedies)]
                if model.load_area:
                    offers.insert(0, partial(load_areas.offer, self._context, model.load_area, element))
                winding = side_of[function].name
                self.add(element._replace(winding=winding) if winding else element, offers=offers)
        return windings(self._context, measuring, list(side_of.values()))

    def _line_ohm(self) -> complex | None:
        by_part = {function.part: function for function in self._models if function.kind is SclFunctionKind.ZONE}
        if len(by_part) == 1:
            (zone,) = by_part.values()
            with suppress(Unusable):  # No load limit depends on the line's impedance.
                return self._context.values.cached(lambda: zones.line_ohm(self._context, zone), "line", zone.node)
        return None

    def _name_underpower(self) -> None:
        """IEC 61850 has no class for loss of field, and makers put it in PDUP."""
        for node in self._context.ied.all_nodes() if self.adjustments.described else ():
            if node.node_class == "PDUP":
                is_on = True
                with suppress(Unusable):
                    is_on = self._context.is_on(node)
                label, place = f"underpower or loss of field {node.scope}", self._context.values.of_node(node)
                self.excluded += [
                    Excluded(label, Exclusion(ExclusionKind.LOSS_OF_FIELD, "more load does not operate it"), place)
                ] * is_on

    def _add_assumptions(self) -> None:
        if not (self._models or self.doubts):
            self.assumptions.append(
                Assumption(AssumptionKind.MEANING, "the file switches off every function that responds to load")
            )
        for node in self._context.ied.all_nodes() if self.adjustments.described else ():
            with suppress(Unusable):
                if node.node_class == "PTRC" and self._context.values.switch(node, "Mod") is False:
                    unknown = "the file does not say which functions trip through it"
                    self.assumptions.append(Assumption(AssumptionKind.NO_CREDIT, f"{node.scope} is off, but {unknown}"))


def _phase_bit(function: SclFunction) -> str:
    """The bit by which the configuration states whether a node measures phase current."""
    return f"{function.node.scope}.MEASURES_PHASE".upper()


def _swing_blocking(elements: dict[str, Element]) -> SwingBlocking | None:
    """A group has one outer zone, so several are joined into the first."""
    outer = [element for element in elements.values() if element.kind is ElementKind.SWING]
    if len(outer) > 1:
        parameters = tuple(parameter for element in outer for parameter in element.parameters)
        region = AnyOf(tuple(elements.pop(element.key).region for element in outer))
        elements[outer[0].key] = outer[0]._replace(region=region, parameters=parameters)
    return SwingBlocking(outer[0].key) if outer else None
