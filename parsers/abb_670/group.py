"""One setting group, built from the functions that are on in it."""

import re
from collections.abc import Callable, Iterable
from functools import partial

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import And, FreeBit, Pickup, Ref, Signal, Unknown
from relaylint.model.relay import Adjustments, ElementKind, Excluded, Group, PathKind, SwingBlocking, TripPath
from relaylint.model.settings import Setting

from ..kit import doubts
from ..kit.elements import measured_on
from ..kit.group import GroupBuilder
from ..kit.unmodelled import asking_about
from . import closing, distance, overcurrent, swing
from .catalogue import AbbFunctionKind, kind_of
from .export import AbbExport
from .function import AbbFunction
from .generator import MOTORING, guards_against_motoring
from .stage import AbbStage, StageReader
from .windings import AbbWindings

_SWING_TYPES = ("ZMRPSB", "ZMBURPSB")
_CLOSING_TYPE = "ZCVPSOF"
_ZONE_SCHEMES = r"Z\w+PSCH|ZCLCPLAL"
"""Scheme communication and local acceleration. Those of the ground overcurrent function begin with EC."""
_ONE_STAGE_TYPES: dict[str, Callable[[AbbFunction], Iterable[AbbStage | Excluded]]] = {
    "PHPIOC": overcurrent.instantaneous,
    "STBPTOC": overcurrent.stub,
    "ZMQPDIS": distance.quadrilateral_zone,
    "ZMQAPDIS": distance.quadrilateral_zone,
    "ZMHPDIS": distance.mho_zone,
}
_MANY_STAGE_TYPES: dict[str, Callable[[AbbFunction], Iterable[StageReader]]] = {
    "OC4PTOC": overcurrent.four_steps,
    "CVGAPC": overcurrent.general,
    "ZMFPDIS": distance.full_scheme,
}
_MODELLED_TYPES = {*_ONE_STAGE_TYPES, *_MANY_STAGE_TYPES, *_SWING_TYPES, _CLOSING_TYPE}
_ONLY_STARTS = Exclusion(ExclusionKind.NEVER_TRIPS, "its timer is off, and no pilot scheme is on")
_NO_LOGIC = Assumption(
    AssumptionKind.NO_LOGIC, "the file holds no logic, so every function that is on is taken to trip"
)


class _AbbGroupBuilder(GroupBuilder):
    def __init__(self, export: AbbExport, adjustments: Adjustments) -> None:
        super().__init__(adjustments)
        self.windings = AbbWindings(export, self)
        self.comparators: list[Setting] = []
        self.swing: SwingBlocking | None = None
        self.scheme = ""
        """The label of the first communication scheme that works with the zones."""
        self._zones_without_timer: list[AbbStage] = []
        self._zone_starts: list[AbbStage] = []

    def add_function(self, function: AbbFunction) -> None:
        function_type = function.block.type
        if function_type not in _MODELLED_TYPES:
            self._add_unmodelled(function)
            return
        if not function.is_on():
            return
        if function_type == _CLOSING_TYPE:
            self._add_stages(function, partial(closing.switch_on_to_fault, function, self._zone_starts))
        elif function_type in _SWING_TYPES:
            self._add_swing_detector(function)
        elif function_type in _ONE_STAGE_TYPES:
            self._add_stages(function, partial(_ONE_STAGE_TYPES[function_type], function))
        else:
            for reader in _MANY_STAGE_TYPES[function_type](function):
                self._add_stages(function, reader)

    def _add_swing_detector(self, function: AbbFunction) -> None:
        if self.swing:
            self._add_doubt(function, why="relaylint judges one swing detector in a relay")
            return
        self._add_stages(function, partial(swing.characteristics, function))
        if f"{function.scope}.OUTER" in self.elements:
            self.swing = swing.blocking(function)

    def _add_stages(self, function: AbbFunction, reader: StageReader) -> None:
        with self.doubting():
            for stage in reader():
                if isinstance(stage, Excluded):
                    self.excluded.append(stage)
                else:
                    self._add_stage(function, stage)

    def _add_stage(self, function: AbbFunction, stage: AbbStage) -> None:
        # The start of a zone, which switch-on-to-fault uses, comes with the zone's winding.
        winding = stage.element.winding or self.windings.name_for(function)
        element = stage.element._replace(winding=winding, supervision=measured_on(stage.element.supervision, winding))
        switch = function.setting("Operation")
        is_excused = any(self.excuses(bit, element.label, switch) for bit in (element.key, function.scope))
        is_zone = element.kind is ElementKind.DISTANCE and function.block.type != _CLOSING_TYPE
        # Switch-on-to-fault may trip on a zone's start, even where the zone itself does not trip.
        if is_zone and (stage.undirected or is_excused or not stage.has_timer):
            start = stage.undirected or element
            self._zone_starts.append(stage._replace(element=start._replace(winding=winding)))
        if is_excused:
            return
        if not stage.has_timer:
            self._zones_without_timer.append(stage._replace(element=element))
            return
        self.add(element, offers=stage.offers)
        if stage.path:
            trips = measured_on(stage.path.expr, winding)
            if stage.may_only_feed_logic and element.key not in self.adjustments.fixed_bits:
                self.signals[element.key] = Signal(FreeBit("the step's wiring to a trip"))
                trips = And((trips, Ref(element.key)))
            self.paths.append(stage.path._replace(expr=trips))

    def add_zones_without_timer(self) -> None:
        """Such a zone only starts. A scheme may trip with it, or if it looks backwards, be held off by it."""
        for stage in self._zones_without_timer:
            element = stage.element
            if not self.scheme:
                self.excluded.append(Excluded(element.label, _ONLY_STARTS, element.parameters[0].setting))
                continue
            kind = PathKind.BLOCKING if element.reach and element.reach.reverse else PathKind.PILOT
            self.add(element, TripPath(element.key, kind, Pickup(element.key)), offers=stage.offers)

    def _add_unmodelled(self, function: AbbFunction) -> None:
        kind = kind_of(function.block.type)
        # PCM600 also lists gates and signals, which have no settings at all.
        is_plain_logic = kind is AbbFunctionKind.UNKNOWN and not function.block.entries
        if kind is AbbFunctionKind.NO_PROTECTION or is_plain_logic or not function.is_on(if_absent="On"):
            return
        if guards_against_motoring(function):
            self.excluded.append(Excluded(function.label, MOTORING, function.switch_or_heading))
        elif kind in (AbbFunctionKind.THERMAL, AbbFunctionKind.RESPONSIVE, AbbFunctionKind.UNKNOWN):
            self._add_doubt(function, kind)
        elif function.is_on("TimerPP", if_absent="Off"):
            self._add_doubt(function, why="with TimerPP on, a phase selector trips by its own characteristic")
        else:
            self._exclude(function, kind)

    def _exclude(self, function: AbbFunction, kind: AbbFunctionKind) -> None:
        self.excluded.append(Excluded(function.label, kind.exclusion, function.switch_or_heading))
        if re.fullmatch(_ZONE_SCHEMES, function.block.type):
            self.scheme = self.scheme or function.label
        if kind is AbbFunctionKind.COMPARATOR and not self.stated_exclusion(function.scope):
            threshold = function.find("SetValue") or function.switch_or_heading
            self.comparators.append(threshold._replace(scope=function.scope))

    def _add_doubt(
        self, function: AbbFunction, kind: AbbFunctionKind = AbbFunctionKind.RESPONSIVE, why: str = ""
    ) -> None:
        """A thermal model becomes a trip path, since a standard may exempt it. Anything else is always a doubt."""
        bit = function.scope
        switch = function.switch_or_heading
        if self.excuses(bit, function.label, switch):
            return
        message = f"{function.label} is on and not modelled: {why or kind.value}"
        doubt = doubts.unsupported(switch, message, doubts.REPLACE_WITH_ELEMENT_TABLE).doubt
        if kind is AbbFunctionKind.THERMAL:
            self.paths.append(TripPath(bit, PathKind.TRIP, Unknown(doubt, thermal_model=True), switch))
        elif kind is AbbFunctionKind.UNKNOWN:
            self.doubts.append(asking_about(bit, doubt, self.adjustments))
        else:
            self.doubts.append(doubt)


def build_group(export: AbbExport, number: int, adjustments: Adjustments) -> Group:
    built = _AbbGroupBuilder(export, adjustments)
    # Switch-on-to-fault uses the zones, so it comes after them.
    for block in sorted(export.blocks.values(), key=lambda block: block.type == _CLOSING_TYPE):
        function = AbbFunction(export, block, number, adjustments)
        with built.doubting():
            built.add_function(function)
        built.settings += function.consulted
    built.add_zones_without_timer()
    built.assumptions.append(_NO_LOGIC)
    cycle_s = 1 / 60
    with built.doubting():
        if _is_50_hz(export, number, adjustments):
            cycle_s = 1 / 50
    group = built.group(built.windings.finish())
    return group._replace(
        swing=built.swing, unseen_scheme=lambda: built.scheme, cycle_s=cycle_s, comparators=tuple(built.comparators)
    )


def _is_50_hz(export: AbbExport, group: int, adjustments: Adjustments) -> bool:
    for block in export.of_type("PRIMVAL"):
        frequency = AbbFunction(export, block, group, adjustments).find("FrequencySel")
        if frequency and frequency.text.startswith("50"):
            return True
    return False
