"""A row's numbers in primary units."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from relaylint.files import quantities as units
from relaylint.files.cells import read_text
from relaylint.files.quantities import CT_RATIO, PT_RATIO, Quantity
from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.power import ROOT3
from relaylint.model.relay import Adjustments, Ratio, Restraint, Winding
from relaylint.model.settings import Parameter, Role

from ..kit.remedies import VoltageCheck
from .columns import IS_SECONDARY, RESTRAINTS, UNDERVOLTAGES
from .entry import ElementRow

_RATIOS = {"ct_ratio": CT_RATIO.read, "pt_ratio": PT_RATIO.read}
_KV = Quantity("kV", units.KILOVOLTS, 0.2, 1200)
_PER_UNIT = Quantity("pu", units.PER_UNIT, 0.01, 1.5)
_FLOOR_PCT = Quantity("%", units.PERCENT, 0, 100)
# Each pair is (primary, secondary). The ranges also catch a primary value on a row that says secondary.
_OHMS = (Quantity("ohm", units.OHMS, 0.001, 10_000), Quantity("ohm", units.OHMS, 0.001, 900))
_AMPERES = (Quantity("A", units.AMPERES, 2, 500_000), Quantity("A", units.AMPERES, 0.01, 500))
_VOLTS = (Quantity("V", units.VOLTS, 1000, 1_200_000), Quantity("V", units.VOLTS, 1, 600))
_STEPS = {"ohm": (0.01, 0.01), "A": (1.0, 0.01)}


class TableWinding:
    """A winding's ratios and voltage. It is enough that one of its rows gives them."""

    def __init__(self, name: str, entries: Sequence[ElementRow], adjustments: Adjustments, is_only: bool) -> None:
        self._ratios = {column: _distinct_ratios(entries, column) for column in _RATIOS}
        # The facilities table has one pair of ratios, and does not say for which winding.
        self._from_facility = {"ct_ratio": adjustments.ct_ratio, "pt_ratio": adjustments.pt_ratio} if is_only else {}
        own_kv = _winding_kv(name, entries)
        self.kv = own_kv.value if own_kv else adjustments.kv
        ct, pt = (next(iter(found.values()), None) for found in self._ratios.values())
        self.winding = Winding(name, ct, pt, own_kv)

    def ratio(self, entry: ElementRow, column: str) -> float:
        if own := entry.get(column, _RATIOS[column]):
            return own.value
        others = self._ratios[column]
        if len(others) > 1:
            raise entry.missing(column, "The relay's other rows differ in it, so fill it in.")
        value = next(iter(others), self._from_facility.get(column))
        if value is None:
            raise entry.missing(column, "Secondary values need it: give it here, or in the facilities table.")
        return value


def _distinct_ratios(entries: Sequence[ElementRow], column: str) -> Mapping[float, Ratio]:
    ratios: dict[float, Ratio] = {}
    for entry in entries:
        if found := entry.get(column, _RATIOS[column]):
            primary_a = found.primary if column == "ct_ratio" else None
            ratios.setdefault(found.value, Ratio(found.value, entry.setting(column), primary_a))
    return ratios


def _winding_kv(name: str, entries: Sequence[ElementRow]) -> Parameter | None:
    given = [(entry, kv) for entry in entries if (kv := entry.get("winding_kv", _KV.read))]
    if name and not given:
        raise entries[0].missing("winding_kv", f"Give the nominal voltage of winding {name} on one of its rows.")
    for entry, kv in given:
        if not name:
            raise entry.missing("winding", "Name the winding that `winding_kv` is for.")
        if kv != given[0][1]:
            problem = f"{given[0][0].name} gives winding {name} another voltage"
            raise entry.invalid("winding_kv", problem, "Make them agree.")
    return Parameter(given[0][0].setting("winding_kv"), given[0][1], "kV") if given else None


def winding_of(entry: ElementRow) -> str:
    return (entry.get("winding", read_text) or "").upper()


class RowNumbers:
    """Reads a row's numbers, and keeps them as the element's parameters."""

    def __init__(self, entry: ElementRow, current_input: TableWinding) -> None:
        self.entry = entry
        self.current_input = current_input
        self.parameters: dict[str, Parameter] = {}
        self.assumptions: list[Assumption] = []

    @cached_property
    def _is_secondary(self) -> bool:
        return self.entry.need("units", IS_SECONDARY, "Write primary or secondary: neither is assumed.")

    def _ratio(self, column: str) -> float:
        return self.current_input.ratio(self.entry, column) if self._is_secondary else 1.0

    def ohms(self, column: str, role: Role) -> Parameter:
        return self._stepped(column, role, _OHMS[self._is_secondary], self._ratio("pt_ratio") / self._ratio("ct_ratio"))

    def signed_ohms(self, column: str) -> Parameter:
        quantity = _OHMS[self._is_secondary]
        signed = quantity._replace(minimum=-quantity.maximum)
        return self._stepped(column, Role.OTHER, signed, self._ratio("pt_ratio") / self._ratio("ct_ratio"))

    def amperes(self, role: Role) -> Parameter:
        return self._stepped("pickup_a", role, _AMPERES[self._is_secondary], self._ratio("ct_ratio"))

    def _stepped(self, column: str, role: Role, quantity: Quantity, to_primary: float) -> Parameter:
        entry = self.entry
        value = entry.need(column, quantity.read)
        step = entry.get("step", quantity._replace(minimum=0.0001).read) or _STEPS[quantity.unit][self._is_secondary]
        minimum, maximum = quantity.minimum, quantity.maximum
        if not self.parameters:  # The row's range is that of its first setting.
            minimum = max(minimum, entry.get("minimum", quantity._replace(minimum=0).read) or 0)
            maximum = entry.get("maximum", quantity.read) or maximum
            if not minimum <= value <= maximum:
                problem = f"{value:g} is outside the row's own range, {minimum:g} to {maximum:g}"
                raise entry.invalid(column, problem, "Correct the value, or `minimum` and `maximum`.")
        unit = f"{quantity.unit} {'secondary' if self._is_secondary else 'primary'}"
        setting = entry.setting(column)
        return self._kept(Parameter(setting, value, unit, role, to_primary, quantity.unit, step, minimum, maximum))

    def degrees(self, column: str, minimum: float, maximum: float, role: Role = Role.OTHER) -> Parameter:
        value = self.entry.need(column, Quantity("deg", units.DEGREES, minimum, maximum).read)
        setting = self.entry.setting(column)
        return self._kept(Parameter(setting, value, "deg", role, step=1, minimum=minimum, maximum=maximum))

    def undervoltage(self) -> Parameter | None:
        return self._voltage(UNDERVOLTAGES)

    def restraint(self) -> Restraint:
        full = self._voltage(RESTRAINTS)
        if full is None:
            remedy = "Give the voltage at which the pickup is as set, there or in `restraint_ln_v` or `restraint_pu`."
            raise self.entry.missing("restraint_ll_v", remedy)
        floor_pct = self.entry.get("restraint_floor_pct", _FLOOR_PCT.read)
        if floor_pct is None:
            self.assumptions.append(
                Assumption(
                    AssumptionKind.AGAINST_RELAY,
                    "no restraint_floor_pct is given, so the pickup falls with the voltage to zero",
                )
            )
        else:
            self._kept(Parameter(self.entry.setting("restraint_floor_pct"), floor_pct, "%"))
        return Restraint(full.primary, (floor_pct or 0.0) / 100)

    def _voltage(self, choices: Sequence[str]) -> Parameter | None:
        """The level in whichever of these columns is filled. Its `primary` is in volts from line to line."""
        entry = self.entry
        columns = [column for column in choices if entry.has(column)]
        if not columns:
            return None
        if len(columns) > 1:
            raise entry.invalid(columns[1], f"`{columns[0]}` is filled too", "Give the level once.")
        column = columns[0]
        if column.endswith("_pu"):
            if self.current_input.kv is None:
                raise entry.invalid(column, "the nominal voltage is not known", "Give `kv` in the facilities table.")
            value, unit, factor, step = entry.need(column, _PER_UNIT.read), "pu", self.current_input.kv * 1000, 0.01
        else:
            value = entry.need(column, _VOLTS[self._is_secondary].read)
            unit, step = ("V secondary", 0.1) if self._is_secondary else ("V primary", 100)
            factor = self._ratio("pt_ratio") * (ROOT3 if column.endswith("_ln_v") else 1)
        return self._kept(Parameter(entry.setting(column), value, unit, Role.OTHER, factor, "V", step))

    def voltage_check(self, level: Parameter | None) -> list[VoltageCheck]:
        """The row's undervoltage level, or else the cell in which one can be set."""
        if level:
            return [VoltageCheck(level, own_words="a lower undervoltage level")]
        if (kv := self.current_input.kv) is None:
            return []
        unset = Parameter(self.entry.setting("undervoltage_pu"), 0, "pu", to_primary=kv * 1000, step=0.0001)
        return [VoltageCheck(unset, own_words="an undervoltage check")]

    def _kept(self, parameter: Parameter) -> Parameter:
        self.parameters[parameter.setting.name] = parameter
        return parameter
