"""One setting group, built from the functions that are on in it."""

import re
from collections.abc import Callable, Iterable
from functools import partial

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import Unknown
from relaylint.model.relay import Adjustments, ElementKind, Excluded, Group, PathKind, SwingBlocking, TripPath, Winding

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
_READERS: dict[str, Callable[[AbbFunction], Iterable[StageReader]]] = {
    "PHPIOC": overcurrent.instantaneous,
    "OC4PTOC": overcurrent.four_steps,
    "STBPTOC": overcurrent.stub,
    "CVGAPC": overcurrent.general,
    "ZMFPDIS": distance.full_scheme,
    "ZMQPDIS": distance.quadrilateral_zone,
    "ZMQAPDIS": distance.quadrilateral_zone,
    "ZMHPDIS": distance.mho_zone,
    **dict.fromkeys(_SWING_TYPES, swing.detection),
}
_NO_LOGIC = Assumption(
    AssumptionKind.NO_LOGIC, "the file holds no logic, so every function that is on is taken to trip"
)


def spans_voltages(export: AbbExport) -> bool:
    """Whether its functions may measure on different sides of a transformer."""
    return export.model.startswith(("RET", "REG")) or bool(export.of_type("T2WPDIF", "T3WPDIF"))


class _Builder(GroupBuilder):
    def __init__(self, export: AbbExport, adjustments: Adjustments) -> None:
        super().__init__(adjustments)
        self.windings: dict[str, Winding] = {}
        self.swing: SwingBlocking | None = None
        self.scheme = ""
        self._spans_voltages = spans_voltages(export)
        self._starts: list[AbbStage] = []

    def add_function(self, function: AbbFunction) -> None:
        kind = function.block.type
        if kind not in _READERS and kind != _CLOSING_TYPE:
            self._add_unmodelled(function)
        elif not function.is_on():
            return
        elif kind == _CLOSING_TYPE:
            self._add_stages(function, partial(closing.switch_on_to_fault, function, self._starts))
        elif kind in _SWING_TYPES and self.swing:
            self._add_doubt(function, "relaylint judges one swing detector in a relay")
        else:
            for reader in _READERS[kind](function):
                self._add_stages(function, reader)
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
        paths = [stage.path._replace(expr=measured_on(stage.path.expr, winding))] if stage.path else []
        switch = function.setting("Operation")
        is_excused = any(self.excuses(bit, element.label, switch) for bit in (element.key, function.scope))
        is_zone = element.kind is ElementKind.DISTANCE and function.block.type != _CLOSING_TYPE
        if is_zone and (stage.undirected or is_excused):
            self._starts.append(stage._replace(element=(stage.undirected or element)._replace(winding=winding)))
        if not is_excused:
            self.add(element, *paths, offers=stage.offers)

    def _winding(self, function: AbbFunction) -> str:
        if not self._spans_voltages and not function.present("UBase", "GlobalBaseSel"):
            return ""
        base = function.base("UBase")
        if self._spans_voltages:
            name = base.setting.scope
            self.windings[name] = Winding(name, kv=base)
            return name
        # A line relay's UBase may still be the default, which must not lower the current that is required of it.
        kv = self.adjustments.kv
        self.windings.setdefault("", Winding(pt_nominal_kv=None if kv else base.value))
        if kv and abs(base.value / kv - 1) > 0.1:
            self.assumptions.append(
                Assumption(
                    AssumptionKind.FROM_TABLE,
                    f"the relay is on {kv:g} kV, though {base.setting.key} is {base.value:g} kV",
                )
            )
        return ""

    def _add_unmodelled(self, function: AbbFunction) -> None:
        kind = kind_of(function.block.type)
        # PCM600 also lists gates and signals, which have no settings at all.
        is_plain_logic = kind is AbbFunctionKind.UNKNOWN and not function.block.entries
        if kind is AbbFunctionKind.NO_PROTECTION or is_plain_logic or not function.is_on(if_absent="On"):
            return
        if kind in (AbbFunctionKind.THERMAL, AbbFunctionKind.RESPONSIVE, AbbFunctionKind.UNKNOWN):
            self._add_doubt(function, kind.value, is_thermal=kind is AbbFunctionKind.THERMAL)
        elif function.is_on("TimerPP", "Off"):
            self._add_doubt(function, "with TimerPP on, a phase selector trips by its own characteristic")
        else:
            self.excluded.append(
                Excluded(function.label, kind.exclusion, function.find("Operation") or function.heading)
            )
            if re.fullmatch(_ZONE_SCHEMES, function.block.type):
                self.scheme = self.scheme or function.label

    def _add_doubt(self, function: AbbFunction, why: str, is_thermal: bool = False) -> None:
        bit, switch = function.scope, function.find("Operation") or function.heading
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
    built = _Builder(export, adjustments)
    # Switch-on-to-fault uses the zones, so it comes after them.
    for block in sorted(export.blocks.values(), key=lambda block: block.type == _CLOSING_TYPE):
        function = AbbFunction(export, block, number, adjustments)
        with built.doubting():
            built.add_function(function)
        built.settings += function.consulted
    built.assumptions.append(_NO_LOGIC)
    system = (AbbFunction(export, block, number, adjustments) for block in export.of_type("PRIMVAL"))
    is_50_hz = False
    with built.doubting():
        is_50_hz = any(one.text.startswith("50") for function in system for one in function.present("FrequencySel"))
    return built.group(built.windings or {"": Winding()})._replace(
        swing=built.swing, unseen_scheme=lambda: built.scheme, cycle_s=1 / 50 if is_50_hz else 1 / 60
    )
