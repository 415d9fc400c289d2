"""One setting group, built from the functions that are on in it."""

import re
from collections.abc import Callable, Iterable
from functools import partial

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import Unknown
from relaylint.model.relay import Adjustments, ElementKind, Excluded, Group, PathKind, SwingBlocking, TripPath, Winding
from relaylint.model.settings import Parameter

from ..kit import doubts
from ..kit.elements import measured_on
from ..kit.group import GroupBuilder
from . import closing, distance, overcurrent, swing
from .catalogue import AbbFunctionKind, kind_of
from .export import AbbExport
from .function import AbbFunction
from .stage import AbbStage, StageReader

_SWING_TYPES = ("ZMRPSB", "ZMBURPSB")
_CLOSING_TYPE = "ZCVPSOF"
_ZONE_SCHEMES = r"Z\w+PSCH"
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
_VOLTAGE_TOLERANCE = 0.1
_NO_LOGIC = Assumption(
    AssumptionKind.NO_LOGIC, "the file holds no logic, so every function that is on is taken to trip"
)


def spans_voltages(export: AbbExport) -> bool:
    """Whether the relay's functions may measure on different sides of a transformer."""
    return export.model.startswith(("RET", "REG")) or bool(export.of_type("T2WPDIF", "T3WPDIF"))


class _AbbGroupBuilder(GroupBuilder):
    def __init__(self, export: AbbExport, adjustments: Adjustments) -> None:
        super().__init__(adjustments)
        self.windings: dict[str, Winding] = {}
        self.swing: SwingBlocking | None = None
        self.scheme = ""
        """The label of the first communication scheme that works with the zones."""
        self._spans_voltages = spans_voltages(export)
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
            self._add_doubt(function, "relaylint judges one swing detector in a relay")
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
        winding = stage.element.winding or self._winding(function)
        element = stage.element._replace(winding=winding, supervision=measured_on(stage.element.supervision, winding))
        switch = function.setting("Operation")
        is_excused = any(self.excuses(bit, element.label, switch) for bit in (element.key, function.scope))
        is_zone = element.kind is ElementKind.DISTANCE and function.block.type != _CLOSING_TYPE
        # Switch-on-to-fault may trip on a zone's start, even where the zone itself does not trip.
        if is_zone and (stage.undirected or is_excused):
            start = stage.undirected or element
            self._zone_starts.append(stage._replace(element=start._replace(winding=winding)))
        if is_excused:
            return
        self.add(element, offers=stage.offers)
        if stage.path:
            self.paths.append(stage.path._replace(expr=measured_on(stage.path.expr, winding)))

    def _winding(self, function: AbbFunction) -> str:
        """Records the winding on which a function measures, and returns its name. A line's only winding has none."""
        if self._spans_voltages:
            base_kv = function.base("UBase")
            name = base_kv.setting.scope
            self.windings[name] = Winding(name, kv=base_kv)
            return name
        if function.present("UBase", "GlobalBaseSel"):
            self._record_line_voltage(function.base("UBase"))
        return ""

    def _record_line_voltage(self, base_kv: Parameter) -> None:
        """The table's voltage wins: a UBase left at its default must not lower the current that is required."""
        table_kv = self.adjustments.kv
        if not table_kv:
            self.windings.setdefault("", Winding(pt_nominal_kv=base_kv.value))
            return
        self.windings.setdefault("", Winding())
        if abs(base_kv.value / table_kv - 1) > _VOLTAGE_TOLERANCE:
            words = f"the relay is on {table_kv:g} kV, though {base_kv.setting.key} is {base_kv.value:g} kV"
            self.assumptions.append(Assumption(AssumptionKind.FROM_TABLE, words))

    def _add_unmodelled(self, function: AbbFunction) -> None:
        kind = kind_of(function.block.type)
        # PCM600 also lists gates and signals, which have no settings at all.
        is_plain_logic = kind is AbbFunctionKind.UNKNOWN and not function.block.entries
        if kind is AbbFunctionKind.NO_PROTECTION or is_plain_logic or not function.is_on(if_absent="On"):
            return
        if kind in (AbbFunctionKind.THERMAL, AbbFunctionKind.RESPONSIVE, AbbFunctionKind.UNKNOWN):
            self._add_doubt(function, kind.value, is_thermal=kind is AbbFunctionKind.THERMAL)
        elif function.is_on("TimerPP", if_absent="Off"):
            self._add_doubt(function, "with TimerPP on, a phase selector trips by its own characteristic")
        else:
            self.excluded.append(Excluded(function.label, kind.exclusion, function.switch_or_heading))
            if re.fullmatch(_ZONE_SCHEMES, function.block.type):
                self.scheme = self.scheme or function.label

    def _add_doubt(self, function: AbbFunction, why: str, is_thermal: bool = False) -> None:
        """A thermal model becomes a trip path, since a standard may exempt it. Anything else raises the doubt."""
        bit = function.scope
        switch = function.switch_or_heading
        if self.excuses(bit, function.label, switch):
            return
        remedy = (
            f"Check it by hand. If load cannot trip through it, state the bit `{bit}` as false in the configuration."
        )
        problem = doubts.unsupported(switch, f"{function.label} is on and not modelled: {why}", remedy)
        if not is_thermal:
            raise problem
        self.paths.append(TripPath(bit, PathKind.TRIP, Unknown(problem.doubt, thermal_model=True), switch))


def build_group(export: AbbExport, number: int, adjustments: Adjustments) -> Group:
    built = _AbbGroupBuilder(export, adjustments)
    # Switch-on-to-fault uses the zones, so it comes after them.
    for block in sorted(export.blocks.values(), key=lambda block: block.type == _CLOSING_TYPE):
        function = AbbFunction(export, block, number, adjustments)
        with built.doubting():
            built.add_function(function)
        built.settings += function.consulted
    built.assumptions.append(_NO_LOGIC)
    cycle_s = 1 / 60
    with built.doubting():
        if _is_50_hz(export, number, adjustments):
            cycle_s = 1 / 50
    group = built.group(built.windings or {"": Winding()})
    return group._replace(swing=built.swing, unseen_scheme=lambda: built.scheme, cycle_s=cycle_s)


def _is_50_hz(export: AbbExport, group: int, adjustments: Adjustments) -> bool:
    for block in export.of_type("PRIMVAL"):
        frequency = AbbFunction(export, block, group, adjustments).find("FrequencySel")
        if frequency and frequency.text.startswith("50"):
            return True
    return False
