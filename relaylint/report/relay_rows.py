"""One relay's rows on the sheets `Elements` and `Grounds`, and the load figures that `Terminals` shares with them."""

from collections.abc import Hashable, Iterator

from relaylint.model.figures import ElementResult, GroupResult
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Winding
from relaylint.model.results import Assessment
from relaylint.model.ruleset import Demand, Margin, Ruleset
from relaylint.model.standard import Cell
from relaylint.model.words import group_list

from .compliance import is_at_fault, judged_parts
from .limit_formula import limit_formula
from .repeats import element_facts, shared_grounds
from .sheet_rows import Computed, SheetRow, XmlRow, written_rows

_INPUTS = {
    "value": "Value",
    "ct": "CT ratio",
    "pt": "PT ratio",
    "primary": "Primary value",
    "angle": "Angle (°)",
    "second": "Offset (ohm) or lens angle (°)",
    "load": "Load angle (°)",
    "pu": "Test voltage (pu)",
    "kv": "kV",
}
"""The columns of the elements from which a limit is worked out. They start at M, and `Decides` follows them."""
_CELLS = {name: f"{letter}{{row}}" for name, letter in zip(_INPUTS, "MNOPQRSTU", strict=True)}
LOAD_COLUMNS = ("Basis (A)", "Factor", "Required (A)", "Limit (A)")
ELEMENT_COLUMNS = (
    *("Relay", "Element", *LOAD_COLUMNS, "Margin", "Standing", "Groups", "Edge", "Setting", "Place"),
    *(*_INPUTS.values(), "Decides", "Path", "Calculation", "Assumptions", "Standard"),
)
GROUND_COLUMNS = ("Relay", "Groups", "The result rests on", "Setting", "Value", "Place")
_ELEMENT_LOAD_LETTERS = "CDEF"
"""Where `LOAD_COLUMNS` stand among the elements' columns."""
_TERMINAL_BASIS = "=INDEX(Terminals!F:F,MATCH(A{row},Terminals!A:A,0))"


class WorkbookRows(NamedTuple):
    elements: list[XmlRow]
    grounds: list[XmlRow]


def relay_rows(relay: Assessment, first_ruleset: Ruleset) -> WorkbookRows:
    elements: list[SheetRow] = []
    grounds: list[SheetRow] = []
    limiting = limiting_result(relay)
    for part in judged_parts(relay):
        title = (part.ruleset or first_ruleset).title
        for group, result in _distinct_elements(part):
            elements.append((*_element(part, group, result, decides=result is limiting), title))
        elements += _excluded(part)
        grounds += _grounds(part)
    return WorkbookRows(written_rows(ELEMENT_COLUMNS, elements), written_rows(GROUND_COLUMNS, grounds))


def margin_cell(margin: Margin | None, formula: str = "") -> Computed | None:
    return Computed(formula, margin.ratio - 1, "share") if margin else None


def load_cells(
    letters: str, demand: Demand | None, limit: Computed | None, basis_formula: str = ""
) -> tuple[Cell | Computed, ...]:
    """The cells of `LOAD_COLUMNS`, and the margin that follows them."""
    if demand is None:
        return None, None, None, limit, None
    basis, factor, required, limit_cell = (f"{letter}{{row}}" for letter in letters)
    margin = margin_cell(Margin(limit.value, demand.amperes), f"={limit_cell}/{required}-1") if limit else None
    required_a = Computed(f"={basis}*{factor}", demand.amperes)
    return Computed(basis_formula, demand.basis_a), demand.factor, required_a, limit, margin


def can_be_looked_up(relay: Assessment) -> bool:
    """Rows are looked up by name, so that the sheets can be sorted. MATCH takes these signs as wildcards."""
    return not set(relay.id) & set("*?~") and len(relay.id) < 256


def limiting_result(relay: Assessment) -> ElementResult | None:
    for group in relay.groups:
        for result in group.elements:
            if result.trips and relay.limit and result.limit == relay.limit:
                return result
    return None


def deciding_demand(relay: Assessment) -> Demand | None:
    if relay.limit:
        return relay.limit.demand
    return relay.requirement.forward if relay.requirement else None


def _distinct_elements(relay: Assessment) -> list[tuple[GroupResult, ElementResult]]:
    """An element that is alike in several groups is cited from the first, which then bears the numbers of all."""
    by_facts: dict[Hashable, tuple[GroupResult, ElementResult]] = {}
    for group in relay.groups:
        assumed = tuple(map(str, group.assumptions))
        for result in group.elements:
            facts = element_facts(result), is_at_fault(relay, group, result), assumed
            first, first_result = by_facts.setdefault(facts, (group, result))
            if first_result is not result:
                by_facts[facts] = first._replace(numbers=first.numbers + group.numbers), first_result
    return list(by_facts.values())


def _excluded(relay: Assessment) -> Iterator[SheetRow]:
    numbers: dict[tuple[str, str], set[int]] = {}
    for group in relay.groups:
        for function in group.excluded:
            numbers.setdefault((function.label, function.reason), set()).update(group.numbers)
    no_figures = load_cells(_ELEMENT_LOAD_LETTERS, None, None)
    for (label, reason), groups in numbers.items():
        yield relay.id, label, *no_figures, f"excluded: {reason}", group_list(list(groups))


def _element(relay: Assessment, group: GroupResult, result: ElementResult, decides: bool) -> SheetRow:
    demand = result.limit.demand if result.limit and result.trips else None
    follows_terminal = demand is not None and demand == deciding_demand(relay) and can_be_looked_up(relay)
    limit, inputs = _limit_and_inputs(group, result)
    *load, margin = load_cells(_ELEMENT_LOAD_LETTERS, demand, limit, _TERMINAL_BASIS if follows_terminal else "")
    return (
        *(relay.id, result.element.label, *load, margin or margin_cell(result.own_margin)),
        _standing(relay, group, result),
        group_list(group.numbers),
        *inputs,
        relay.id if decides else None,
        "; ".join(route.description for route in result.routes),
        "; ".join(result.steps),
        "; ".join(map(str, (*result.element.assumptions, *group.assumptions))),
    )


def _limit_and_inputs(group: GroupResult, result: ElementResult) -> tuple[Computed | None, SheetRow]:
    """The limit, and the columns from `Edge` to `kV`."""
    winding = next((winding for winding in group.windings if winding.name == result.element.winding), Winding())
    limit, found = result.limit, limit_formula(result, winding)
    ratios = (winding.ct and winding.ct.value, winding.pt and winding.pt.value)
    load = (limit.angle_deg % 180, limit.voltage_pu, limit.kv) if limit else (None, None, None)
    if found and limit:
        primary = Computed("=" + found.primary_formula.format(**_CELLS), found.primary, "figure")
        named = (found.shape, found.setting.key, found.setting.place, found.value)
        inputs = (*named, *ratios, primary, found.angle_deg, found.second, *load)
        return Computed("=" + found.limit_formula.format(**_CELLS), limit.amperes), inputs
    main = next((parameter for parameter in result.element.parameters if parameter.value or parameter.unit), None)
    setting = (main.setting.key, main.setting.place, main.value) if main else (None, None, None)
    plain_inputs = (*setting, *ratios, main.primary if main else None, None, None, *load)
    if limit is None:
        return None, (None, *plain_inputs)
    return Computed("", limit.amperes), ("no formula: see Calculation", *plain_inputs)


def _standing(relay: Assessment, group: GroupResult, result: ElementResult) -> str:
    if is_at_fault(relay, group, result):
        return "fails"
    if not result.trips:
        return result.standing
    if result.margin is None:
        return "not judged: nothing is known to compare it with"
    if any(finding.undetermined for finding in relay.findings):
        return "no violation found, but the relay could not be judged whole"
    return "passes"


def _grounds(relay: Assessment) -> Iterator[SheetRow]:
    for (text, settings), numbers in shared_grounds(relay.groups):
        names = (relay.id, group_list(numbers), text)
        if not settings:
            yield names
        yield from ((*names, setting.key, setting.text, setting.place) for setting in settings)
