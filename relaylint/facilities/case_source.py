"""A ratings source that is a network case, in which a row's `branch` names its line or transformer."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from relaylint.files.spelling import quoted, squashed
from relaylint.model.config import RatingsSource
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import Facility, ValuePlace
from relaylint.model.results import Omission, Omitted
from relaylint.model.words import figure, listed

from .network_case import Branch, NetworkCase
from .sources import CircuitValues, Given, ListedCircuit, is_for_transformers

_SECTION = re.compile(r"(\d{1,7})-(\d{1,7})(?:-(\d{1,7})(?=-))?(?:-'?([^-']{1,3})'?)?")
_FORM = "Write it as FROM-TO-CIRCUIT, such as 101-102-1, with + between the sections of a line."
_SELECTABLE = ("owner", "area", "zone")
_NEAREST = 4


class _NoSuchBranch(Exception):
    """Its argument is the remedy."""


class CaseSource:
    key_column = "branch"
    sheets_read = ()

    def __init__(self, entry: RatingsSource, config_path: str) -> None:
        """Raises InputError if the case cannot be read, or does not fit its entry."""
        self.entry, self._config_path = entry, config_path
        self.problems: list[InputProblem] = []
        self.left_out: list[Omission] = []
        self._case = case = NetworkCase(entry.path)
        self.source = case.source
        self.rating_names = [f"RATE{name}" for name in ("ABC" if case.version == 33 else range(1, 13))]
        self._ratings = {column: self._rating_index(column, header) for column, header in entry.columns.items()}
        self._select = {squashed(name): values for name, values in entry.select.items()}
        if entry.key or entry.sheet:
            raise self._misfit("a case has no `key` or `sheet`", "Remove it: the table's `branch` names the circuit.")
        if not set(self._select) <= set(_SELECTABLE) or not all(
            one.isdecimal() for values in self._select.values() for one in values
        ):
            raise self._misfit("`select` does not fit a case", f"Give numbers for {listed(_SELECTABLE, 'or')}.")
        self._at_bus: dict[int, list[Branch]] = {}
        for branch in case.branches:
            for number in branch.buses:
                self._at_bus.setdefault(number, []).append(branch)
        self._looked_up: set[int] = set()

    def _misfit(self, message: str, remedy: str) -> InputError:
        return InputError(InputProblem(message, remedy, self._config_path, self.entry.line))

    def _rating_index(self, column: str, header: str) -> int:
        if not column.endswith("_mva"):
            remedy = "Map it to a column that ends in `_mva`. The voltage and the impedance need no mapping."
            raise self._misfit(f"a case gives its ratings in MVA, which `{column}` is not", remedy)
        name = squashed(header).upper().translate({ord("B"): "2", ord("C"): "3"}).replace("RATEA", "RATE1")
        numbered = [f"RATE{number}" for number in range(1, len(self.rating_names) + 1)]
        if name not in numbered:
            remedy = f"It has {self.rating_names[0]} to {self.rating_names[-1]}."
            raise self._misfit(f"{self.source.path} has no rating {quoted(header)}", remedy)
        return numbered.index(name)

    def look_up(self, row: Facility) -> CircuitValues:
        try:
            sections = [self._branch(text) for text in re.sub(r"\s", "", row.branch.upper()).split("+")]
            _require_chain(sections)
        except _NoSuchBranch as lack:
            return CircuitValues(lack=str(lack))
        self._looked_up.update(one.records[0].line for one in sections)
        lines = [one for one in sections if not one.is_transformer]
        values = list(self._rating_values(sections))
        self.left_out += self._normal_above(lines, values)
        values += self._line_values(lines) if lines else self._transformer_values(sections[0], row, values)
        return CircuitValues(values, hints=[self._hint(one) for one in sections])

    def _branch(self, text: str) -> Branch:
        found = _SECTION.fullmatch(re.sub("[–—−_]", "-", text))
        if found is None:
            raise _NoSuchBranch(_FORM)
        buses = {int(number) for number in found.groups()[:3] if number}
        near = {one.records[0].line: one for number in sorted(buses) for one in self._at_bus.get(number, ())}.values()
        fitting = [
            one for one in near if len(buses) > 1 and buses <= set(one.buses) and found[4] in (None, one.circuit)
        ]
        fitting = [one for one in fitting if len(one.buses) == len(buses)] or fitting
        if len(fitting) == 1:
            return fitting[0]
        if len(fitting) > 1 and found[4]:
            raise _NoSuchBranch(f"It stands twice, in lines {listed(str(one.records[0].line) for one in fitting)}.")
        names = [quoted(one.key) for one in sorted(near, key=lambda one: len(buses - set(one.buses)))[:_NEAREST]]
        raise _NoSuchBranch(
            f"Did you mean {listed(names, 'or')}?" if names else f"It has no branch at those buses. {_FORM}"
        )

    def _place(self, line: int, header: str) -> ValuePlace:
        return ValuePlace(self.source.path, "", line, "", header)

    def _held(self, ratings: Sequence[float]) -> str:
        return listed(f"{name} {mva:g} MVA" for name, mva in zip(self.rating_names, ratings, strict=True) if mva)

    def _hint(self, branch: Branch) -> str:
        record, ratings = max(self._case.ratings_mva(branch), key=lambda rated: rated[1])
        where = f"{self.source.path}:{record.line}"
        if not any(ratings):
            return f"{where} holds no rating for {branch.key}"
        column = "`nameplate_mva` and `emergency_mva`" if branch.is_transformer else "the 4-hour one as `rating_mva`"
        return f"{where} holds {self._held(ratings)} for {branch.key}: map {column} in `columns`"

    def _rating_values(self, sections: Sequence[Branch]) -> Iterator[Given]:
        """A transformer carries what its largest winding does, and a line what its weakest section does."""
        for column, index in self._ratings.items():
            concerned = [one for one in sections if one.is_transformer or not is_for_transformers(column)]
            own = [max(self._case.ratings_mva(one), key=lambda rated: rated[1][index]) for one in concerned]
            if rated := [(record, ratings) for record, ratings in own if ratings[index] > 0]:
                record, ratings = min(rated, key=lambda one: one[1][index])
                lowest = f", the lowest of {len(rated)} sections" if len(rated) > 1 else ""
                header = f"{self.rating_names[index]}{lowest}; the record holds {self._held(ratings)}"
                yield Given(column, ratings[index], f"{ratings[index]:g}", self._place(record.line, header))

    def _normal_above(self, lines: Sequence[Branch], ratings: Sequence[Given]) -> Iterator[Omission]:
        """The first rating is by custom the normal one, and a 4-hour rating under it is probably stale."""
        used = [one.value for one in ratings if one.column.startswith("rating_") and "15min" not in one.column]
        normal = [(mva[0], record.line) for one in lines for record, mva in self._case.ratings_mva(one) if mva[0] > 0]
        if used and len(normal) == len(lines) > 0 and (lowest := min(normal))[0] > max(used):
            reason = (
                f"{self.rating_names[0]}, {lowest[0]:g} MVA, is above the {max(used):g} MVA in use, and is not used"
            )
            remedy = "Correct one of them, or map it too: the highest counts."
            yield Omission(Omitted.TABLE_PART, self.source.path, reason, lowest[1], "table-column", remedy)

    def _by_voltage(self, branch: Branch) -> list[tuple[float, int]]:
        return sorted(((self._case.bus(number, branch).kv, number) for number in branch.buses), reverse=True)

    def _voltage(self, column: str, kv: float, bus: int) -> list[Given]:
        return [Given(column, kv, f"{kv:g}", self._place(self._case.bus_line(bus), f"bus {bus}"))] if kv > 0 else []

    def _line_values(self, sections: Sequence[Branch]) -> list[Given]:
        case, voltages = self._case, [self._by_voltage(one)[0] for one in sections]
        first = sections[0].records[0].line
        values = [Given("type", "line", "line", self._place(first, "a branch"))]
        for kv, bus in dict(voltages).items():
            values += self._voltage("kv", kv, bus)
        # A negative reactance is a series capacitor, and the table's impedance is that without compensation.
        per_unit = [one for one in map(case.line_pu, sections) if one[1] >= 0]
        if len(per_unit) < len(sections):
            values.append(Given("series_compensated", True, "yes", self._place(first, "a section of negative X")))
        base_ohm = voltages[0][0] ** 2 / case.system_mva
        if not base_ohm or not any(x for _, x, _ in per_unit):
            return values
        r, x, b = map(sum, zip(*per_unit, strict=True))
        summed = f" of lines {listed(str(one.records[0].line) for one in sections)}" if len(sections) > 1 else ""
        summed += " without the series capacitor" if len(per_unit) < len(sections) else ""
        for column, value, field in (
            ("line_r_ohm", r * base_ohm, f"R {r:g} pu"),
            ("line_x_ohm", x * base_ohm, f"X {x:g} pu"),
            ("line_b_half_s", b / base_ohm / 2, f"B {b:g} pu"),
        ):
            if value > 0:
                values.append(Given(column, value, figure(value), self._place(first, field + summed)))
        return values

    def _transformer_values(self, branch: Branch, row: Facility, ratings: Sequence[Given]) -> list[Given]:
        (kv, high), (low_kv, low), *_ = self._by_voltage(branch)
        values = [Given("type", "transformer", "transformer", self._place(branch.records[0].line, "a transformer"))]
        values += self._voltage("kv", kv, high) + self._voltage("low_kv", low_kv, low)
        # A case does not say which rating is the self-cooled one. Its impedance is that of one tap: a typed one stands.
        base_mva = row.base_mva or next((one.value for one in ratings if one.column == "base_mva"), None)
        if base_mva and not row.impedance_pct:
            percent = 100 * base_mva * self._case.transformer_pu_per_mva(branch, (high, low))
            place = self._place(branch.records[1].line, f"on {base_mva:g} MVA")
            values += [Given("impedance_pct", percent, figure(percent), place)] if percent else []
        return values

    def _circuit(self, branch: Branch) -> ListedCircuit:
        buses = [self._case.bus(number, branch) for number in branch.buses]
        kv, low_kv, *_ = sorted([bus.kv for bus in buses], reverse=True)
        label = f"{' - '.join([bus.name for bus in buses])} {branch.circuit}"
        is_transformer, line = branch.is_transformer, branch.records[0].line
        return ListedCircuit(
            branch.key, label, kv or None, low_kv or None if is_transformer else None, is_transformer, None, "", line
        )

    def unread_sheets(self, read_by_others: Collection[str]) -> Iterator[Omission]:
        return iter(())

    def circuits(self) -> Iterator[ListedCircuit]:
        return map(self._circuit, self._case.branches)

    def not_looked_up(self) -> Iterator[ListedCircuit]:
        """None without `select`, since a case holds the neighbours' circuits too."""
        if not self._select:
            return
        wanted = {name: set(map(int, values)) for name, values in self._select.items()}
        own = [branch for branch in self._case.branches if self._is_selected(branch, wanted)]
        if not own:
            raise self._misfit(f"`select` fits no branch of {self.source.path}", "Give numbers that the case has.")
        yield from (self._circuit(branch) for branch in own if branch.records[0].line not in self._looked_up)

    def _is_selected(self, branch: Branch, wanted: dict[str, set[int]]) -> bool:
        for name in ("area", "zone"):
            if name in wanted and wanted[name].isdisjoint(
                getattr(self._case.bus(one, branch), name) for one in branch.buses
            ):
                return False
        owners = self._case.owners_in_service(branch)
        return not owners.isdisjoint(wanted.get("owner", owners))


def _require_chain(sections: Sequence[Branch]) -> None:
    """A parallel circuit or a tap among the sections would lower the rating and raise the impedance."""
    ends = Counter(number for one in sections for number in one.buses)
    reached = set(sections[0].buses)
    for _ in sections:
        reached.update(number for one in sections if not reached.isdisjoint(one.buses) for number in one.buses)
    if max(ends.values()) > 2 or len(reached) < len(ends) or sum(ends.values()) - len(ends) != len(sections) - 1:
        raise _NoSuchBranch("Its sections do not run end to end. List only those from this terminal to the remote one.")
