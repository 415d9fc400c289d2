"""Reads a row's numbers, with the factors that turn secondary values into primary ones."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from relaylint.files import quantities as units
from relaylint.files.cells import read_text
from relaylint.files.quantities import CT_RATIO, PT_RATIO, Quantity
from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.power import ROOT3
from relaylint.model.questions import value_question
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Adjustments, Ratio, Restraint, Winding
from relaylint.model.settings import Parameter, Role, Unusable

from ..kit.remedies import VoltageCheck
from ..kit.values import Range
from .columns import IS_SECONDARY, RESTRAINTS, UNDERVOLTAGES
from .rows import ElementRow

_RATIOS = {"ct_ratio": CT_RATIO.read, "pt_ratio": PT_RATIO.read}
_KV = Quantity("kV", units.KILOVOLTS, 0.2, 1200)
_PER_UNIT = Quantity("pu", units.PER_UNIT, 0.01, 1.5)
_FLOOR_PCT = Quantity("%", units.PERCENT, 0, 100)
_OHM_STEP = 0.01


class _Side(NamedTuple):
    """The ranges and steps of values on one side of the instrument transformers.

    The ranges also catch a primary value on a row that says secondary.
    """

    name: str
    ohms: Quantity
    amperes: Quantity
    volts: Quantity
    ampere_step: float
    volt_step: float


_PRIMARY = _Side(
    name="primary",
    ohms=Quantity("ohm", units.OHMS, 0.001, 10_000),
    amperes=Quantity("A", units.AMPERES, 2, 500_000),
    volts=Quantity("V", units.VOLTS, 1000, 1_200_000),
    ampere_step=1.0,
    volt_step=100,
)
_SECONDARY = _Side(
    name="secondary",
    ohms=Quantity("ohm", units.OHMS, 0.001, 900),
    amperes=Quantity("A", units.AMPERES, 0.01, 500),
    volts=Quantity("V", units.VOLTS, 1, 600),
    ampere_step=0.01,
    volt_step=0.1,
)


class TableWinding:
    """A winding's ratios and voltage. It is enough that one of its rows gives them."""

    def __init__(self, name: str, rows: Sequence[ElementRow], adjustments: Adjustments, is_only: bool) -> None:
        self._ratios = {column: _distinct_ratios(rows, column) for column in _RATIOS}
        # The facilities table has one pair of ratios, and does not say for which winding.
        self._from_facility = {"ct_ratio": adjustments.ct_ratio, "pt_ratio": adjustments.pt_ratio} if is_only else {}
        own_kv = _winding_kv(name, rows)
        self.empty_kv_columns = adjustments.empty_kv_columns
        self.kv = own_kv.value if own_kv else adjustments.kv
        ct = next(iter(self._ratios["ct_ratio"].values()), None)
        pt = next(iter(self._ratios["pt_ratio"].values()), None)
        self.winding = Winding(name, ct, pt, own_kv)

    def ratio(self, row: ElementRow, column: str) -> float:
        """The row's own ratio, or else the one that the winding's other rows share, or else the facility's."""
        if own := row.get(column, _RATIOS[column]):
            return own.value
        others = self._ratios[column]
        if len(others) > 1:
            raise row.missing(column, "The relay's other rows differ in it, so fill it in.")
        value = next(iter(others), self._from_facility.get(column))
        if value is not None:
            return value
        if column not in self._from_facility:
            raise row.missing(column, "Secondary values need it. Give it on one row of each winding.")
        remedy = "Secondary values need it: give it here, or in the facilities table."
        raise row.missing(column, remedy, (value_question(column),))


def _distinct_ratios(rows: Sequence[ElementRow], column: str) -> Mapping[float, Ratio]:
    ratios: dict[float, Ratio] = {}
    for row in rows:
        if found := row.get(column, _RATIOS[column]):
            primary_a = found.primary if column == "ct_ratio" else None
            ratios.setdefault(found.value, Ratio(found.value, row.setting(column), primary_a))
    return ratios


def _winding_kv(name: str, rows: Sequence[ElementRow]) -> Parameter | None:
    """The voltage that a winding's rows give it. A named winding needs one, and the unnamed winding takes none."""
    kv_by_row = {}
    for row in rows:
        if kv := row.get("winding_kv", _KV.read):
            kv_by_row[row] = kv
    if not kv_by_row:
        if name:
            raise rows[0].missing("winding_kv", f"Give the nominal voltage of winding {name} on one of its rows.")
        return None
    first, *others = kv_by_row
    if not name:
        raise first.missing("winding", "Name the winding that `winding_kv` is for.")
    for other in others:
        if kv_by_row[other] != kv_by_row[first]:
            raise other.invalid("winding_kv", f"{first.name} gives winding {name} another voltage", "Make them agree.")
    return Parameter(first.setting("winding_kv"), kv_by_row[first], "kV")


def winding_of(row: ElementRow) -> str:
    return (row.get("winding", read_text) or "").upper()


class RowNumbers:
    """Reads a row's numbers, and keeps them as the element's parameters."""

    def __init__(self, row: ElementRow, current_input: TableWinding) -> None:
        self.row = row
        self.current_input = current_input
        self.parameters: dict[str, Parameter] = {}
        self.assumptions: list[Assumption] = []

    @cached_property
    def _side(self) -> _Side:
        is_secondary = self.row.need("units", IS_SECONDARY, "Write primary or secondary: neither is assumed.")
        return _SECONDARY if is_secondary else _PRIMARY

    def _ratio(self, column: str) -> float:
        return self.current_input.ratio(self.row, column) if self._side is _SECONDARY else 1.0

    def _ohms_to_primary(self) -> float:
        return self._ratio("pt_ratio") / self._ratio("ct_ratio")

    def ohms(self, column: str, role: Role) -> Parameter:
        return self._main_setting(column, role, self._side.ohms, self._ohms_to_primary(), _OHM_STEP)

    def signed_ohms(self, column: str) -> Parameter:
        signed = self._side.ohms._replace(minimum=-self._side.ohms.maximum)
        return self._main_setting(column, Role.OTHER, signed, self._ohms_to_primary(), _OHM_STEP)

    def amperes(self, role: Role) -> Parameter:
        return self._main_setting("pickup_a", role, self._side.amperes, self._ratio("ct_ratio"), self._side.ampere_step)

    def _main_setting(
        self, column: str, role: Role, quantity: Quantity, to_primary: float, usual_step: float
    ) -> Parameter:
        """An impedance or a current, in the row's `units` and on its `step`."""
        row = self.row
        value = row.need(column, quantity.read)
        step = row.get("step", quantity._replace(minimum=0.0001).read) or usual_step
        minimum, maximum = quantity.minimum, quantity.maximum
        if not self.parameters:  # The columns `minimum` and `maximum` apply to the row's first setting only.
            minimum = max(minimum, row.get("minimum", quantity._replace(minimum=0).read) or 0)
            maximum = row.get("maximum", quantity.read) or maximum
            if not minimum <= value <= maximum:
                problem = f"{value:g} is outside the row's own range, {minimum:g} to {maximum:g}"
                raise row.invalid(column, problem, "Correct the value, or `minimum` and `maximum`.")
        accepted = Range(f"{quantity.unit} {self._side.name}", minimum, maximum, step, primary_unit=quantity.unit)
        return self.keep(accepted.parameter(row.setting(column), value, role, to_primary))

    def degrees(self, column: str, minimum: float, maximum: float, role: Role = Role.OTHER) -> Parameter:
        value = self.row.need(column, Quantity("deg", units.DEGREES, minimum, maximum).read)
        setting = self.row.setting(column)
        return self.keep(Parameter(setting, value, "deg", role, step=1, minimum=minimum, maximum=maximum))

    def undervoltage(self) -> Parameter | None:
        return self._voltage(UNDERVOLTAGES)

    def restraint(self) -> Restraint:
        full = self._voltage(RESTRAINTS)
        if full is None:
            remedy = "Give the voltage at which the pickup is as set, there or in `restraint_ln_v` or `restraint_pu`."
            raise self.row.missing("restraint_ll_v", remedy)
        floor_pct = self.row.get("restraint_floor_pct", _FLOOR_PCT.read)
        if floor_pct is None:
            self.assumptions.append(
                Assumption(
                    AssumptionKind.AGAINST_RELAY,
                    "no restraint_floor_pct is given, so the pickup falls with the voltage to zero",
                )
            )
        else:
            self.keep(Parameter(self.row.setting("restraint_floor_pct"), floor_pct, "%"))
        return Restraint(full.primary, (floor_pct or 0.0) / 100)

    def _voltage(self, choices: Sequence[str]) -> Parameter | None:
        """The level in whichever of these columns is filled. Its `primary` is in volts from line to line."""
        filled = [column for column in choices if self.row.has(column)]
        if not filled:
            return None
        if len(filled) > 1:
            raise self.row.invalid(filled[1], f"`{filled[0]}` is filled too", "Give the level once.")
        column = filled[0]
        return self.keep(self._per_unit(column) if column.endswith("_pu") else self._volts(column))

    def _per_unit(self, column: str) -> Parameter:
        kv = self.current_input.kv
        if kv is None:
            remedy = "Give the voltage in the relay's row of the facilities table."
            doubt = self.row.invalid(column, "the nominal voltage is not known", remedy).doubt
            raise Unusable(doubt._replace(questions=tuple(map(value_question, self.current_input.empty_kv_columns))))
        value = self.row.need(column, _PER_UNIT.read)
        return Parameter(self.row.setting(column), value, "pu", to_primary=kv * 1000, primary_unit="V", step=0.01)

    def _volts(self, column: str) -> Parameter:
        value = self.row.need(column, self._side.volts.read)
        to_primary = self._ratio("pt_ratio")
        if column.endswith("_ln_v"):
            to_primary *= ROOT3
        setting, unit = self.row.setting(column), f"V {self._side.name}"
        return Parameter(setting, value, unit, to_primary=to_primary, primary_unit="V", step=self._side.volt_step)

    def voltage_check(self, level: Parameter | None) -> list[VoltageCheck]:
        """The remedy of lowering the row's undervoltage level, or of setting one if it has none."""
        if level:
            return [VoltageCheck(level, own_words="a lower undervoltage level")]
        if (kv := self.current_input.kv) is None:
            return []
        unset = Parameter(self.row.setting("undervoltage_pu"), 0, "pu", to_primary=kv * 1000, step=0.0001)
        return [VoltageCheck(unset, own_words="an undervoltage check")]

    def keep(self, parameter: Parameter) -> Parameter:
        """Records a parameter as one of the element's, in the place of any earlier one from the same column."""
        self.parameters[parameter.setting.name] = parameter
        return parameter
