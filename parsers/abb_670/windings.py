"""The voltage at which each function measures.

In a transformer's relay that is the function's `UBase`. But `UBase` is 400 kV from the factory, and stays so where no
setting needs it, so that value tells a side only if the circuit has such a side.
"""

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import And, Expr, Or, Pickup, Timer, Unknown
from relaylint.model.questions import CIRCUIT_MARK, RELAY_MARK, Choice, value_question
from relaylint.model.relay import Element, TripPath, Winding
from relaylint.model.settings import Cause, Doubt, Parameter

from ..kit.elements import measured_on
from ..kit.group import GroupBuilder
from .export import EXPORT_AGAIN, AbbExport
from .function import AbbFunction

_FACTORY_KV = 400
_VOLTAGE_TOLERANCE = 0.1
# Two of one of these functions in a relay usually protect different windings.
_ONE_PER_WINDING = ("OC4PTOC", "PHPIOC")
_SIDES = (Choice("high", "The high side"), Choice("low", "The low side"))


def spans_voltages(export: AbbExport) -> bool:
    """Whether the relay's functions may measure on different sides of a transformer."""
    return export.model.startswith(("RET", "REG")) or bool(export.of_type("T2WPDIF", "T3WPDIF"))


def _is_near(kv: float, nominal_kv: float) -> bool:
    return abs(kv / nominal_kv - 1) <= _VOLTAGE_TOLERANCE


class AbbWindings:
    def __init__(self, export: AbbExport, built: GroupBuilder) -> None:
        self._spans_voltages = spans_voltages(export)
        self._is_for_transformers = self._spans_voltages and not export.model.startswith("REG")
        self._built = built
        self._windings: dict[str, Winding] = {}
        self._unplaced: dict[str, Parameter] = {}
        """The `UBase` of each winding whose side it does not tell."""
        self._table_side_kv: Parameter | None = None
        self._scopes_by_type: dict[str, set[str]] = {}

    def name_for(self, function: AbbFunction) -> str:
        """Records the winding on which a function measures, and returns its name. A line's only winding has none."""
        if not self._spans_voltages and not self._is_set_for_the_low_side(function):
            if function.present("UBase", "GlobalBaseSel"):
                self._record_line_voltage(function.base("UBase"))
            return ""
        base_kv = function.base("UBase")
        name = base_kv.setting.scope
        self._windings[name] = Winding(name, kv=base_kv)
        self._scopes_by_type.setdefault(function.block.type, set()).add(function.scope)
        is_a_side = any(_is_near(base_kv.value, kv) for kv in self._built.adjustments.side_kvs)
        if base_kv.value == _FACTORY_KV and not is_a_side:
            self._unplaced[name] = base_kv
        return name

    def _is_set_for_the_low_side(self, function: AbbFunction) -> bool:
        """A line or bay relay can back up a transformer too. Its low side carries more than the row's own side."""
        table_kv = self._built.adjustments.kv
        if not table_kv or not function.present("UBase", "GlobalBaseSel"):
            return False
        base_kv = function.base("UBase").value
        lower_kvs = [kv for kv in self._built.adjustments.side_kvs if kv < table_kv]
        return not _is_near(base_kv, table_kv) and any(_is_near(base_kv, kv) for kv in lower_kvs)

    def _record_line_voltage(self, base_kv: Parameter) -> None:
        """The table's voltage wins: a UBase left at its default must not lower the current that is required."""
        table_kv = self._built.adjustments.kv
        if not table_kv:
            self._windings.setdefault("", Winding(pt_nominal_kv=base_kv.value))
            return
        self._windings.setdefault("", Winding())
        self._table_side_kv = base_kv._replace(value=table_kv)
        if not _is_near(base_kv.value, table_kv):
            self._note_table_voltage("the relay", table_kv, base_kv)

    def _note_table_voltage(self, subject: str, table_kv: float, base_kv: Parameter) -> None:
        words = f"{subject} is on {table_kv:g} kV, though {base_kv.setting.key} is {base_kv.value:g} kV"
        self._built.assumptions.append(Assumption(AssumptionKind.FROM_TABLE, words))

    def finish(self) -> dict[str, Winding]:
        """All windings. One of unknown side is judged on the row's side, and under a doubt on the low side too."""
        adjustments = self._built.adjustments
        if not adjustments.kv:
            if self._unplaced.keys() == self._windings.keys():
                self._windings = {name: Winding(name) for name in self._unplaced}
            return self._windings or {"": Winding()}
        if "" in self._windings and len(self._windings) > 1:
            self._windings[""] = Winding(kv=self._table_side_kv)
        can_ask_side = self._may_be_on_one_side()
        for name, base_kv in self._unplaced.items():
            self._windings[name] = Winding(name, kv=base_kv._replace(value=adjustments.kv))
            self._note_table_voltage(name, adjustments.kv, base_kv)
            if not (can_ask_side and adjustments.is_side_stated):
                self._doubt_side(name, base_kv, adjustments.kv, can_ask_side)
        return self._windings or {"": Winding()}

    def _may_be_on_one_side(self) -> bool:
        """Whether the table's `side` can speak for every function."""
        has_a_pair = any(len(self._scopes_by_type.get(kind, ())) > 1 for kind in _ONE_PER_WINDING)
        return len(self._windings) == 1 and not has_a_pair

    def _doubt_side(self, name: str, base_kv: Parameter, table_kv: float, can_ask_side: bool) -> None:
        low_kv = min(self._built.adjustments.side_kvs, default=table_kv)
        if low_kv < table_kv:
            doubt = _side_doubt(base_kv, f"on the {low_kv:g} kV side load would trip them", can_ask_side)
            self._add_copies(name, Winding(f"{name}.LOW", kv=base_kv._replace(value=low_kv)), doubt)
        elif self._is_for_transformers and len(set(self._built.adjustments.side_kvs)) == 1:
            self._built.doubts.append(_side_doubt(base_kv, "the table gives no `low_kv` to try them at", can_ask_side))

    def _add_copies(self, name: str, low_side: Winding, doubt: Doubt) -> None:
        self._windings[low_side.name] = low_side
        for path in list(self._built.paths):
            element = self._built.elements.get(path.name)
            if element and element.winding == name:
                self._built.add(*_doubtful_copy(element, path, low_side.name, doubt))


def _side_doubt(base_kv: Parameter, why_it_matters: str, can_ask_side: bool) -> Doubt:
    message = (
        f"{base_kv.setting.key} is the factory's {_FACTORY_KV} kV, so the side of its functions is not known, "
        f"and {why_it_matters}"
    )
    if can_ask_side:
        text = f"On which side of {CIRCUIT_MARK} are the CTs of {RELAY_MARK}?"
        question = value_question("side", text=text, choices=_SIDES)
        remedy = "Say on which side the relay measures. If it measures on both, give each side a GBASVAL of its own."
        return Doubt(Cause.MISSING_DATA, message, remedy, base_kv.setting, (question,))
    remedy = f"Give each function a `UBase` that is the voltage of its winding. {EXPORT_AGAIN}"
    return Doubt(Cause.INVALID_SETTING, message, remedy, base_kv.setting)


def _doubtful_copy(element: Element, path: TripPath, winding: str, doubt: Doubt) -> tuple[Element, TripPath]:
    """The element as if it were on the low side. Load that trips this copy raises the doubt, and not a failure."""
    key = f"{element.key}.LOW"
    copy = element._replace(
        key=key,
        label=f"{element.label} on the low side",
        winding=winding,
        supervision=measured_on(element.supervision, winding),
    )
    trips = measured_on(_with_pickup_of(key, path.expr), winding)
    return copy, path._replace(name=key, expr=And((trips, Unknown(doubt))))


def _with_pickup_of(key: str, expr: Expr) -> Expr:
    if isinstance(expr, Timer):
        return expr._replace(operand=_with_pickup_of(key, expr.operand))
    if isinstance(expr, And | Or):
        return expr._replace(operands=tuple(_with_pickup_of(key, operand) for operand in expr.operands))
    return Pickup(key) if isinstance(expr, Pickup) else expr
