"""The forms of the 2005 programme. They count terminals, and a terminal can have several relays."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from enum import Enum
from itertools import chain

from relaylint.model.config import Owner
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Finding, Verdict, Waiver, WaiverKind
from relaylint.model.standard import Cell, ReportTable

from .columns import MITIGATIONS, LoadabilityRow
from .long_lines import Condition
from .parameters import LoadabilityRuleset, LoadRequirement
from .rules import long_line_conditions

_BLANK = "________"
_TRANSFORMER_EXCEPTION = 14
_NO_ZONE_KEY = "zones"
"""The element key of the finding that a long line's relay has no tripping zone."""
_TERMINAL_COLUMNS = ("Station", "kV", "Breakers", "Remote stations", "Circuit", "Circuit number")
_MITIGATION_COLUMNS = ("Mitigation", "Planned date", "Actual date")
_TECHNICAL_COLUMNS = ("Length (miles)", "Impedance (ohm)", "Transformer MVA", "Exception", "Basis")
_QUESTIONS_ON_SETTINGS = ("Reach within the limit?", "Torque angle at its highest?")
_QUESTIONS_FOR_OWNER = (
    "Capability used in planning and operation?",
    "No studied flow above it?",
    "Operators act at it?",
)


class _Standing(Enum):
    """The line of the summary form on which a terminal counts. It counts on exactly one."""

    CONFORMING = "Conforming"
    UNDETERMINED = "Could not be judged"
    MITIGATION = "Mitigation"
    TEMPORARY = "With a temporary exception"
    TECHNICAL = "With a technical exception"


class _MitigationTime(Enum):
    DONE = "done"
    BY_DEADLINE = "by the deadline"
    LATER = "later, or with no date"


class _Terminal(NamedTuple):
    """One end of a circuit, with all its relays."""

    relays: list[Assessment]

    @property
    def row(self) -> LoadabilityRow:
        """The row, of those of its relays, that says most about a mitigation or exception."""
        rows = (LoadabilityRow.of(relay.row) for relay in self.relays)
        return max(rows, key=lambda row: (row.exception is not None, bool(row.mitigation), bool(row.planned_date)))

    def findings(self) -> Iterator[Finding]:
        for relay in self.relays:
            yield from relay.findings

    def waivers(self, kind: WaiverKind) -> list[Waiver]:
        waivers = (finding.leniency.waiver for finding in self.findings())
        return [waiver for waiver in waivers if waiver and waiver.kind is kind]

    def justification(self, kind: WaiverKind) -> str:
        return " ".join(dict.fromkeys(waiver.justification for waiver in self.waivers(kind)))

    def has_verdict(self, verdict: Verdict) -> bool:
        return any(relay.verdict is verdict for relay in self.relays)

    @property
    def has_technical_exception(self) -> bool:
        return self.row.exception is not None or bool(self.waivers(WaiverKind.TECHNICAL))

    @property
    def has_temporary_exception(self) -> bool:
        return bool(self.waivers(WaiverKind.TEMPORARY))

    @property
    def has_exception(self) -> bool:
        return self.has_temporary_exception or self.has_technical_exception

    @property
    def still_fails(self) -> bool:
        """A baseline or a lowered severity lets a run pass, but is no exception under the programme."""
        if self.has_verdict(Verdict.FAIL) or self.waivers(WaiverKind.BASELINE):
            return True
        return self.has_verdict(Verdict.WAIVED) and any(finding.leniency.lowered for finding in self.findings())

    @property
    def needs_mitigation(self) -> bool:
        """An exception settles a terminal, unless one of its relays fails in spite of it."""
        return self.still_fails or (bool(self.row.mitigation) and not self.has_exception)

    @property
    def standing(self) -> _Standing:
        if self.needs_mitigation:
            return _Standing.MITIGATION
        if self.has_temporary_exception:
            return _Standing.TEMPORARY
        if self.has_technical_exception:
            return _Standing.TECHNICAL
        if self.has_verdict(Verdict.UNDETERMINED):
            return _Standing.UNDETERMINED
        return _Standing.CONFORMING

    def is_in_upper_class(self, ruleset: LoadabilityRuleset) -> bool:
        """Whether it counts among the higher voltages. A transformer counts by its low side."""
        row = self.row
        kv = row.low_kv if row.transformer and row.low_kv else row.kv
        return not kv or kv >= ruleset.scope_kv

    def mitigation_time(self, owner: Owner, ruleset: LoadabilityRuleset) -> _MitigationTime:
        row = self.row
        if row.actual_date:
            is_cured = not self.still_fails and not self.has_verdict(Verdict.UNDETERMINED)
            return _MitigationTime.DONE if is_cured else _MitigationTime.LATER
        deadline = owner.deadline if self.is_in_upper_class(ruleset) else owner.listed_deadline
        if row.planned_date and deadline and row.planned_date <= deadline:
            return _MitigationTime.BY_DEADLINE
        return _MitigationTime.LATER

    @property
    def name_cells(self) -> tuple[Cell, ...]:
        row = self.row
        breakers = _joined(relay.row.breaker for relay in self.relays)
        remote_stations = _joined(relay.row.remote_station for relay in self.relays)
        return row.station, row.kv, breakers, remote_stations, row.circuit or self.relays[0].id, row.circuit_number

    @property
    def mitigation_cells(self) -> tuple[Cell, ...]:
        row = self.row
        if row.actual_date and self.still_fails:
            return row.mitigation, row.planned_date, f"{row.actual_date}, but it still fails"
        return row.mitigation, row.planned_date, row.actual_date


def forms(
    owner: Owner, ruleset: LoadabilityRuleset, relays: Sequence[Assessment], today: date
) -> Iterator[ReportTable]:
    terminals, heading = _terminals(relays), _heading(owner, today)
    yield _certification_form(owner, heading)
    yield _summary_form(owner, ruleset, terminals, heading)
    yield _mitigation_form(terminals, heading)
    yield _temporary_exception_form(terminals, heading)
    yield _technical_exception_form(terminals, heading)


def _terminals(relays: Sequence[Assessment]) -> list[_Terminal]:
    """Relays of one station and circuit form a terminal. A relay whose row lacks either is a terminal by itself."""
    relays_by_place: dict[tuple[str, str], list[Assessment]] = {}
    for relay in relays:
        row = relay.row
        place = (row.station.casefold(), row.circuit.casefold()) if row.station and row.circuit else ("", relay.id)
        relays_by_place.setdefault(place, []).append(relay)
    return [_Terminal(relays_by_place[place]) for place in sorted(relays_by_place)]


def _joined(texts: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(filter(None, texts)))


def _heading(owner: Owner, today: date) -> str:
    entries = {
        "Owner": owner.name,
        "registration": owner.registration,
        "region": owner.region,
        "reliability coordinator": owner.reliability_coordinator,
        "date": str(today),
    }
    return "; ".join(f"{name}: {text or _BLANK}" for name, text in entries.items())


def _certification_form(owner: Owner, heading: str) -> ReportTable:
    rows = [
        ("Contact", ", ".join(filter(None, (owner.contact, owner.phone, owner.email)))),
        ("☐ Certified: every terminal was reviewed and conforms", ""),
        ("☐ Certified: every terminal was reviewed, and those that do not conform are on these forms", ""),
        ("Signature, title and date", ""),
    ]
    return ReportTable("Summary form: certification", heading, ("Item", "Entry"), rows)


def _summary_form(owner: Owner, ruleset: LoadabilityRuleset, terminals: list[_Terminal], heading: str) -> ReportTable:
    rows = []
    for label, counted in _summary_lines(owner, ruleset, terminals):
        in_upper_class = sum(terminal.is_in_upper_class(ruleset) for terminal in counted)
        rows.append((label, in_upper_class, len(counted) - in_upper_class, len(counted)))
    classes = (f"{ruleset.scope_kv:g} kV and above", f"{ruleset.listed_kv:g} to {ruleset.scope_kv:g} kV")
    deadlines = f"; deadlines: {owner.deadline or _BLANK} and {owner.listed_deadline or _BLANK}"
    return ReportTable("Summary form: terminals", heading + deadlines, ("Terminals", *classes, "Total"), rows)


def _summary_lines(
    owner: Owner, ruleset: LoadabilityRuleset, terminals: list[_Terminal]
) -> Iterator[tuple[str, list[_Terminal]]]:
    """Each line of the summary form, with the terminals that it counts."""
    by_standing: dict[_Standing, list[_Terminal]] = {standing: [] for standing in _Standing}
    for terminal in terminals:
        by_standing[terminal.standing].append(terminal)
    by_time: dict[_MitigationTime, list[_Terminal]] = {time: [] for time in _MitigationTime}
    for terminal in by_standing[_Standing.MITIGATION]:
        by_time[terminal.mitigation_time(owner, ruleset)].append(terminal)

    yield "Terminals reviewed", terminals
    for standing in (_Standing.CONFORMING, _Standing.UNDETERMINED):
        yield standing.value, by_standing[standing]
    yield "Not conforming", [terminal for terminal in terminals if terminal.needs_mitigation or terminal.has_exception]

    breakdown = {f"Mitigation: {time.value}": counted for time, counted in by_time.items()}
    breakdown |= {standing.value: by_standing[standing] for standing in (_Standing.TEMPORARY, _Standing.TECHNICAL)}
    yield from breakdown.items()
    yield "Sum of the five lines above, which should agree with Not conforming", list(chain(*breakdown.values()))

    for mitigation in (*MITIGATIONS, ""):
        for time, counted in by_time.items():
            label = f"Mitigation, {mitigation or 'not yet chosen'}: {time.value}"
            yield label, [terminal for terminal in counted if terminal.row.mitigation == mitigation]


def _mitigation_form(terminals: list[_Terminal], heading: str) -> ReportTable:
    rows = [(*terminal.name_cells, *terminal.mitigation_cells) for terminal in terminals if terminal.needs_mitigation]
    return ReportTable("Mitigation form", heading, (*_TERMINAL_COLUMNS, *_MITIGATION_COLUMNS), rows)


def _temporary_exception_form(terminals: list[_Terminal], heading: str) -> ReportTable:
    columns = (*_TERMINAL_COLUMNS, *_MITIGATION_COLUMNS, "Justification", "Region's recommendation")
    rows = [
        (*terminal.name_cells, *terminal.mitigation_cells, terminal.justification(WaiverKind.TEMPORARY), "")
        for terminal in terminals
        if terminal.has_temporary_exception
    ]
    return ReportTable("Temporary exception form", heading, columns, rows)


def _technical_exception_form(terminals: list[_Terminal], heading: str) -> ReportTable:
    questions = (*_QUESTIONS_ON_SETTINGS, *_QUESTIONS_FOR_OWNER)
    columns = (*_TERMINAL_COLUMNS, *_TECHNICAL_COLUMNS, *questions, "Region's recommendation")
    rows = [
        (*terminal.name_cells, *_technical_cells(terminal), *_long_line_answers(terminal), "")
        for terminal in terminals
        if terminal.has_technical_exception
    ]
    return ReportTable("Technical exception form", heading, columns, rows)


def _technical_cells(terminal: _Terminal) -> tuple[Cell, ...]:
    row = terminal.row
    impedance = f"{row.line_ohm.real:g} + j{row.line_ohm.imag:g}" if row.line_ohm else ""
    exception = row.exception or (_TRANSFORMER_EXCEPTION if row.transformer else None)
    return row.length_miles, impedance, row.nameplate_mva, exception, terminal.justification(WaiverKind.TECHNICAL)


def _long_line_answers(terminal: _Terminal) -> list[str]:
    """The settings answer the first two questions. The others are left blank for the owner."""
    requirements = (relay.requirement for relay in terminal.relays)
    if not any(isinstance(requirement, LoadRequirement) and requirement.long_line for requirement in requirements):
        return ["n/a"] * len(_QUESTIONS_ON_SETTINGS + _QUESTIONS_FOR_OWNER)
    unmet: set[Condition] = set()
    for relay in terminal.relays:
        unmet.update(_unmet_on_form(relay))
    if_met = "not known" if terminal.has_verdict(Verdict.UNDETERMINED) else "yes"
    reach_answer = "no" if unmet & {"reach", "zone"} else if_met
    angle_answer = "no" if unmet & {"angle", "zone"} else if_met
    return [reach_answer, angle_answer] + [""] * len(_QUESTIONS_FOR_OWNER)


def _unmet_on_form(relay: Assessment) -> Iterator[Condition]:
    """The long-line conditions on the form that a relay does not meet, told apart by what each finding is about."""
    element_keys: set[str] = set()
    for group in relay.groups:
        element_keys.update(result.element.key for result in group.elements)
    for finding in relay.findings:
        # The findings on a zone's shape and on the rating hold no offending value, and the form does not ask of them.
        if finding.rule != long_line_conditions.NAME or not finding.waiver_terms.state:
            continue
        if finding.element == _NO_ZONE_KEY:
            yield "zone"
        elif finding.element in element_keys:
            yield "reach"
        else:
            yield "angle"
