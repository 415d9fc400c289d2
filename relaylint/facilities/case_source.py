"""A ratings source that is a network case, in which a row's `branch` names its line or transformer."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from relaylint.files.spelling import quoted, squashed
from relaylint.model.config import RatingsSource
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import Facility, ValuePlace, is_4_hour_rating
from relaylint.model.records import NamedTuple
from relaylint.model.results import Omission, Omitted
from relaylint.model.words import figure, listed

from .case_figures import CaseFigures
from .network_case import Branch, NetworkCase, RatedRecord
from .sources import CircuitValues, Given, ListedCircuit, UnusedFigure, is_for_transformers

_SECTION = re.compile(r"(\d{1,7})-(\d{1,7})(?:-(\d{1,7})(?=-))?(?:-'?([^-']{1,3})'?)?")
_FORM = "Write it as FROM-TO-CIRCUIT, such as 101-102-1, with + between the sections of a line."
_SELECTABLE = ("owner", "area", "zone")
_NEAREST = 4


class _NoSuchBranch(Exception):
    """A row's `branch` names nothing in the case. The argument is the remedy."""


class _BusVoltage(NamedTuple):
    kv: float
    bus: int


class CaseSource:
    """An `OpenSource` for a PSS/E case. A line that passes taps is named by its sections, as `1-2-1 + 2-3-1`."""

    key_column = "branch"
    sheets_read = ()
    files_beside = ()

    def __init__(self, entry: RatingsSource, entry_index: int, config_path: str) -> None:
        """Raises InputError if the case cannot be read, or does not fit its entry."""
        self.entry = entry
        self._config_path = config_path
        self.left_out: list[Omission] = []
        self._case = NetworkCase(entry.path)
        self.source = self._case.source
        self.rating_names = self._case.rating_names
        self._rating_indexes = {column: self._rating_index(column, header) for column, header in entry.columns.items()}
        self._figures = CaseFigures(self._case, entry, entry_index, self._rating_indexes)
        if entry.key or entry.sheet:
            raise self._misfit("a case has no `key` or `sheet`", "Remove it: the table's `branch` names the circuit.")
        self._select = self._selected_numbers()
        self._branches_at_bus: dict[int, list[Branch]] = {}
        for branch in self._case.branches:
            for bus in branch.buses:
                self._branches_at_bus.setdefault(bus, []).append(branch)
        self._lines_looked_up: set[int] = set()

    def _misfit(self, message: str, remedy: str) -> InputError:
        return InputError(InputProblem(message, remedy, self._config_path, self.entry.line))

    def _selected_numbers(self) -> dict[str, set[int]]:
        selected = {}
        for header, values in self.entry.select.items():
            if squashed(header) not in _SELECTABLE or not all(value.isdecimal() for value in values):
                raise self._misfit("`select` does not fit a case", f"Give numbers for {listed(_SELECTABLE, 'or')}.")
            selected[squashed(header)] = set(map(int, values))
        return selected

    def _rating_index(self, column: str, header: str) -> int:
        """Which of a record's ratings a header names. RATEA to RATEC are the same as RATE1 to RATE3."""
        if not column.endswith("_mva"):
            remedy = "Map it to a column that ends in `_mva`. The voltage and the impedance need no mapping."
            raise self._misfit(f"a case gives its ratings in MVA, which `{column}` is not", remedy)
        name = squashed(header).upper()
        name = {"RATEA": "RATE1", "RATEB": "RATE2", "RATEC": "RATE3"}.get(name, name)
        numbered = [f"RATE{number}" for number in range(1, len(self.rating_names) + 1)]
        if name not in numbered:
            remedy = f"It has {self.rating_names[0]} to {self.rating_names[-1]}."
            raise self._misfit(f"{self.source.path} has no rating {quoted(header)}", remedy)
        return numbered.index(name)

    def look_up(self, row: Facility) -> CircuitValues:
        section_names = re.sub(r"\s", "", row.branch.upper()).split("+")
        try:
            sections = [self._find_branch(name) for name in section_names]
            _require_chain(sections)
        except _NoSuchBranch as lack:
            return CircuitValues(lack=str(lack))
        self._lines_looked_up.update(section.line for section in sections)
        ratings = list(self._rating_values(sections))
        line_sections = [section for section in sections if not section.is_transformer]
        if line_sections:
            self.left_out += self._warn_of_higher_normal_rating(line_sections, ratings)
            others = self._line_values(line_sections)
        else:
            others = self._transformer_values(sections[0], row, ratings)
        self.left_out += self._note_if_out_of_service(sections)
        return CircuitValues(
            values=[*ratings, *others],
            hints=[self._hint(section) for section in sections],
            unused_figures=[*self._figures.in_other_columns(sections), *self._figures_of_successors(sections)],
        )

    def _figures_of_successors(self, sections: Sequence[Branch]) -> Iterator[UnusedFigure]:
        """A line that was rebuilt often stays in the case, out of service, beside its successor."""
        for position, section in enumerate(sections):
            if self._case.owners_in_service(section):
                continue
            for other in self._branches_at_bus[section.buses[0]]:
                if set(other.buses) == set(section.buses) and self._case.owners_in_service(other):
                    yield from self._figures.of_successor(sections, position, other)

    def _note_if_out_of_service(self, sections: Sequence[Branch]) -> Iterator[Omission]:
        for section in sections:
            if not self._case.owners_in_service(section):
                reason = f"the branch {section.key} is out of service in the case, so its ratings may be out of date"
                yield Omission(Omitted.TABLE_PART, self.source.path, reason, section.line)

    def _find_branch(self, name: str) -> Branch:
        found = _SECTION.fullmatch(re.sub("[–—−_]", "-", name))
        if found is None:
            raise _NoSuchBranch(_FORM)
        *bus_texts, circuit = found.groups()
        buses = {int(text) for text in bus_texts if text}
        nearby = self._branches_at(buses)
        fitting = _fitting_branches(nearby, buses, circuit)
        if len(fitting) == 1:
            return fitting[0]
        if len(fitting) > 1 and circuit:
            raise _NoSuchBranch(f"It stands twice, in lines {listed(str(branch.line) for branch in fitting)}.")
        if not nearby:
            raise _NoSuchBranch(f"It has no branch at those buses. {_FORM}")
        nearby.sort(key=lambda branch: len(buses - set(branch.buses)))
        names = [quoted(branch.key) for branch in nearby[:_NEAREST]]
        raise _NoSuchBranch(f"Did you mean {listed(names, 'or')}?")

    def _branches_at(self, buses: set[int]) -> list[Branch]:
        by_line = {}
        for bus in sorted(buses):
            for branch in self._branches_at_bus.get(bus, ()):
                by_line[branch.line] = branch
        return list(by_line.values())

    def _place(self, line: int, header: str) -> ValuePlace:
        return ValuePlace(self.source.path, sheet="", line=line, header=header)

    def _ratings_text(self, rated: RatedRecord) -> str:
        return listed(f"{name} {mva:g} MVA" for name, mva in zip(self.rating_names, rated.mva, strict=True) if mva)

    def _hint(self, branch: Branch) -> str:
        largest = max(self._case.ratings_mva(branch), key=lambda rated: rated.mva)
        where = f"{self.source.path}:{largest.record.line}"
        if not any(largest.mva):
            return f"{where} holds no rating for {branch.key}"
        column = "`nameplate_mva` and `emergency_mva`" if branch.is_transformer else "the 4-hour one as `rating_mva`"
        return f"{where} holds {self._ratings_text(largest)} for {branch.key}: map {column} in `columns`"

    def _rating_values(self, sections: Sequence[Branch]) -> Iterator[Given]:
        for column, index in self._rating_indexes.items():
            concerned = [section for section in sections if section.is_transformer or not is_for_transformers(column)]
            if rating := self._limiting_rating(concerned, column, index):
                yield rating

    def _limiting_rating(self, sections: Sequence[Branch], column: str, index: int) -> Given | None:
        rated_sections = self._case.rated_sections(sections, index)
        if not rated_sections:
            return None
        weakest = rated_sections[0]
        mva = weakest.mva[index]
        header = self.rating_names[index]
        if len(rated_sections) > 1:
            header += f", the lowest of {len(rated_sections)} sections"
        header += f"; the record holds {self._ratings_text(weakest)}"
        return Given(column, mva, f"{mva:g}", self._place(weakest.record.line, header))

    def _warn_of_higher_normal_rating(self, sections: Sequence[Branch], ratings: Sequence[Given]) -> Iterator[Omission]:
        """The first rating is by custom the normal one, and a 4-hour rating under it is probably stale."""
        used_mva = [rating.value for rating in ratings if is_4_hour_rating(rating.column)]
        if not used_mva:
            return
        records = [next(self._case.ratings_mva(section)) for section in sections]
        weakest = min(records, key=lambda rated: (rated.mva[0], rated.record.line))
        normal_mva = weakest.mva[0]
        if normal_mva > max(used_mva):
            in_use = f"the {max(used_mva):g} MVA in use"
            reason = f"{self.rating_names[0]}, {normal_mva:g} MVA, is above {in_use}, and is not used"
            remedy = "Correct one of them, or map it too: the highest counts."
            yield Omission(Omitted.TABLE_PART, self.source.path, reason, weakest.record.line, "table-column", remedy)

    def _voltages_highest_first(self, branch: Branch) -> list[_BusVoltage]:
        return sorted((_BusVoltage(self._case.bus(bus, branch).kv, bus) for bus in branch.buses), reverse=True)

    def _voltage_values(self, column: str, kv: float, bus: int) -> list[Given]:
        """The bus's voltage as a column's value, if the case gives one."""
        if kv <= 0:
            return []
        return [Given(column, kv, f"{kv:g}", self._place(self._case.bus_line(bus), f"bus {bus}"))]

    def _line_values(self, sections: Sequence[Branch]) -> list[Given]:
        values = [Given("type", "line", "line", self._place(sections[0].line, "a branch"))]
        voltages = [self._voltages_highest_first(section)[0] for section in sections]
        # Sections at different voltages each give one, so that the join reports the contradiction.
        for kv, bus in dict(voltages).items():
            values += self._voltage_values("kv", kv, bus)
        return [*values, *self._impedance_values(sections, voltages[0].kv)]

    def _impedance_values(self, sections: Sequence[Branch], kv: float) -> Iterator[Given]:
        first_line = sections[0].line
        # A negative reactance is a series capacitor, and the table's impedance is that without compensation.
        conductors = [per_unit for per_unit in map(self._case.line_pu, sections) if per_unit.x >= 0]
        is_compensated = len(conductors) < len(sections)
        if is_compensated:
            yield Given("series_compensated", True, "yes", self._place(first_line, "a section of negative X"))
        base_ohm = kv**2 / self._case.system_mva
        if not base_ohm or not any(per_unit.x for per_unit in conductors):
            return
        r, x, b = map(sum, zip(*conductors, strict=True))
        note = ""
        if len(sections) > 1:
            note += f" of lines {listed(str(section.line) for section in sections)}"
        if is_compensated:
            note += " without the series capacitor"
        for column, value, field in (
            ("line_r_ohm", r * base_ohm, f"R {r:g} pu"),
            ("line_x_ohm", x * base_ohm, f"X {x:g} pu"),
            ("line_b_half_s", b / base_ohm / 2, f"B {b:g} pu"),
        ):
            if value > 0:
                yield Given(column, value, figure(value), self._place(first_line, field + note))

    def _transformer_values(self, branch: Branch, row: Facility, ratings: Sequence[Given]) -> list[Given]:
        high, low, *_ = self._voltages_highest_first(branch)
        values = [Given("type", "transformer", "transformer", self._place(branch.line, "a transformer"))]
        values += self._voltage_values("kv", high.kv, high.bus)
        values += self._voltage_values("low_kv", low.kv, low.bus)
        # The impedance needs the self-cooled rating, which the user must type or map: a case does not say which it is.
        base_mva = row.base_mva or next((rating.value for rating in ratings if rating.column == "base_mva"), None)
        # The case's impedance is that of one tap, so one that the user typed is better.
        if not base_mva or row.impedance_pct:
            return values
        percent = 100 * base_mva * self._case.transformer_pu_per_mva(branch, (high.bus, low.bus))
        if percent:
            place = self._place(branch.records[1].line, f"on {base_mva:g} MVA")
            values.append(Given("impedance_pct", percent, figure(percent), place))
        return values

    def _circuit(self, branch: Branch) -> ListedCircuit:
        buses = [self._case.bus(number, branch) for number in branch.buses]
        kv, low_kv, *_ = sorted([bus.kv for bus in buses], reverse=True)
        bus_names = " - ".join([bus.name for bus in buses])
        return ListedCircuit(
            key=branch.key,
            label=f"{bus_names} {branch.circuit}",
            kv=kv or None,
            low_kv=low_kv if low_kv and branch.is_transformer else None,
            transformer=branch.is_transformer,
            in_scope=None,
            sheet="",
            line=branch.line,
            ends=tuple(bus.name for bus in buses),
        )

    def unread_sheets(self, read_by_others: Collection[str]) -> Iterator[Omission]:
        return iter(())

    def circuits(self) -> Iterator[ListedCircuit]:
        return map(self._circuit, self._case.branches)

    def not_looked_up(self) -> Iterator[ListedCircuit]:
        """A case holds the neighbours' circuits too, so without `select` none is known to be the user's own."""
        if not self._select:
            return
        selected = [branch for branch in self._case.branches if self._is_selected(branch)]
        if not selected:
            raise self._misfit(f"`select` fits no branch of {self.source.path}", "Give numbers that the case has.")
        yield from (self._circuit(branch) for branch in selected if branch.line not in self._lines_looked_up)

    def _is_selected(self, branch: Branch) -> bool:
        """Whether a branch is in service, has a selected owner, and has an end in a selected area and zone."""
        for name in ("area", "zone"):
            if name in self._select:
                numbers = (getattr(self._case.bus(bus, branch), name) for bus in branch.buses)
                if self._select[name].isdisjoint(numbers):
                    return False
        owners = self._case.owners_in_service(branch)
        if "owner" in self._select:
            return not owners.isdisjoint(self._select["owner"])
        return bool(owners)


def _fitting_branches(branches: Sequence[Branch], buses: set[int], circuit: str | None) -> list[Branch]:
    """The branches that join these buses. Two buses name a three-winding transformer only if nothing else fits."""
    if len(buses) < 2:
        return []
    joining = [branch for branch in branches if buses <= set(branch.buses) and circuit in (None, branch.circuit)]
    exact = [branch for branch in joining if len(branch.buses) == len(buses)]
    return exact or joining


def _require_chain(sections: Sequence[Branch]) -> None:
    """A parallel circuit or a tap among the sections would lower the rating and raise the impedance."""
    sections_at_bus: Counter[int] = Counter()
    for section in sections:
        sections_at_bus.update(section.buses)
    has_fork = max(sections_at_bus.values()) > 2
    has_gap = len(_connected_buses(sections)) < len(sections_at_bus)
    joints = sections_at_bus.total() - len(sections_at_bus)
    has_loop = joints != len(sections) - 1
    if has_fork or has_gap or has_loop:
        raise _NoSuchBranch("Its sections do not run end to end. List only those from this terminal to the remote one.")


def _connected_buses(sections: Sequence[Branch]) -> set[int]:
    """The buses that can be reached from the first section. Each pass reaches at least one section further."""
    reached = set(sections[0].buses)
    for _ in sections:
        for section in sections:
            if not reached.isdisjoint(section.buses):
                reached.update(section.buses)
    return reached
