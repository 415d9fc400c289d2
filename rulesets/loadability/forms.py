"""The forms of the 2005 programme. They count terminals, and a terminal can have several relays."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from relaylint.model.config import Owner
from relaylint.model.results import Assessment, Verdict, Waiver, WaiverKind
from relaylint.model.standard import Cell, ReportTable

from .columns import MITIGATIONS, LoadabilityRow
from .parameters import LoadabilityRuleset, LoadRequirement

_NAMED_BY = ("Station", "kV", "Breakers", "Remote stations", "Circuit", "Circuit number")
_LATER = "later, or with no date"
_MITIGATION = ("Mitigation", "Planned date", "Actual date")
_LONG_LINE_QUESTIONS = (
    "Reach within the limit?",
    "Torque angle at its highest?",
    "Capability used in planning and operation?",
    "No studied flow above it?",
    "Operators act at it?",
)


class _Terminal(NamedTuple):
    relays: list[Assessment]

    @property
    def row(self) -> LoadabilityRow:
        """The row that says most about a mitigation or exception."""
        rows = (LoadabilityRow.of(relay.row) for relay in self.relays)
        return max(rows, key=lambda row: (row.exception is not None, bool(row.mitigation), bool(row.planned_date)))

    def waivers(self, kind: WaiverKind) -> list[Waiver]:
        found = (finding.leniency.waiver for relay in self.relays for finding in relay.findings)
        return [waiver for waiver in found if waiver and waiver.kind is kind]

    def has(self, *verdicts: Verdict) -> bool:
        return any(relay.verdict in verdicts for relay in self.relays)

    @property
    def is_technical(self) -> bool:
        return self.row.exception is not None or bool(self.waivers(WaiverKind.TECHNICAL))

    @property
    def is_temporary(self) -> bool:
        return bool(self.waivers(WaiverKind.TEMPORARY))

    @property
    def still_fails(self) -> bool:
        return (
            self.has(Verdict.FAIL)
            or bool(self.waivers(WaiverKind.BASELINE))
            or (
                self.has(Verdict.WAIVED)
                and any(one.leniency.lowered for relay in self.relays for one in relay.findings)
            )
        )

    @property
    def needs_mitigation(self) -> bool:
        """A terminal counts once: an exception settles it, unless one of its relays fails in spite of that."""
        return self.still_fails or (bool(self.row.mitigation) and not (self.is_temporary or self.is_technical))

    @property
    def name(self) -> tuple[Cell, ...]:
        row, rows = self.row, [relay.row for relay in self.relays]
        breakers, remotes = (
            ", ".join(dict.fromkeys(filter(None, texts)))
            for texts in ([one.breaker for one in rows], [one.remote_station for one in rows])
        )
        return row.station, row.kv, breakers, remotes, row.circuit or self.relays[0].id, row.circuit_number

    @property
    def mitigation(self) -> tuple[Cell, ...]:
        done = self.row.actual_date
        return (
            self.row.mitigation,
            self.row.planned_date,
            f"{done}, but it still fails" if done and self.still_fails else done,
        )


def forms(
    owner: Owner, ruleset: LoadabilityRuleset, relays: Sequence[Assessment], today: date
) -> Iterator[ReportTable]:
    by_place: dict[tuple[str, str], list[Assessment]] = {}
    for relay in relays:
        row = relay.row
        place = (row.station.casefold(), row.circuit.casefold()) if row.station and row.circuit else ("", relay.id)
        by_place.setdefault(place, []).append(relay)
    terminals = [_Terminal(by_place[place]) for place in sorted(by_place)]
    heading = "; ".join(
        f"{name}: {text or '________'}"
        for name, text in (
            ("Owner", owner.name),
            ("registration", owner.registration),
            ("region", owner.region),
            ("reliability coordinator", owner.reliability_coordinator),
            ("date", str(today)),
        )
    )
    yield ReportTable(
        "Summary form: certification",
        heading,
        ("Item", "Entry"),
        [
            ("Contact", ", ".join(filter(None, (owner.contact, owner.phone, owner.email)))),
            ("☐ Certified: every terminal was reviewed and conforms", ""),
            ("☐ Certified: every terminal was reviewed, and those that do not conform are on these forms", ""),
            ("Signature, title and date", ""),
        ],
    )
    yield _summary(owner, ruleset, terminals, heading)
    yield ReportTable(
        "Mitigation form",
        heading,
        (*_NAMED_BY, *_MITIGATION),
        [(*one.name, *one.mitigation) for one in terminals if one.needs_mitigation],
    )
    yield ReportTable(
        "Temporary exception form",
        heading,
        (*_NAMED_BY, *_MITIGATION, "Justification", "Region's recommendation"),
        [
            (*one.name, *one.mitigation, _reasons(one, WaiverKind.TEMPORARY), "")
            for one in terminals
            if one.is_temporary
        ],
    )
    facts = ("Length (miles)", "Impedance (ohm)", "Transformer MVA", "Exception", "Basis")
    yield ReportTable(
        "Technical exception form",
        heading,
        (*_NAMED_BY, *facts, *_LONG_LINE_QUESTIONS, "Region's recommendation"),
        [(*one.name, *_technical(one), "") for one in terminals if one.is_technical],
    )


def _reasons(terminal: _Terminal, kind: WaiverKind) -> str:
    return " ".join(dict.fromkeys(waiver.justification for waiver in terminal.waivers(kind)))


def _technical(terminal: _Terminal) -> tuple[Cell, ...]:
    row = terminal.row
    impedance = f"{row.line_ohm.real:g} + j{row.line_ohm.imag:g}" if row.line_ohm else ""
    answers = ["n/a"] * len(_LONG_LINE_QUESTIONS)
    if any(isinstance(relay.requirement, LoadRequirement) and relay.requirement.long_line for relay in terminal.relays):
        states = [
            one.waiver_terms.state
            for relay in terminal.relays
            for one in relay.findings
            if one.rule == "long-line-conditions"
        ]
        unmet = (any(state.endswith((ending, "no zone")) for state in states) for ending in ("of the line", "deg"))
        met = "not known" if terminal.has(Verdict.UNDETERMINED) else "yes"
        answers = [*("no" if is_unmet else met for is_unmet in unmet), "", "", ""]
    number = row.exception or (14 if row.transformer else None)
    return row.length_miles, impedance, row.nameplate_mva, number, _reasons(terminal, WaiverKind.TECHNICAL), *answers


def _summary(owner: Owner, ruleset: LoadabilityRuleset, terminals: Sequence[_Terminal], heading: str) -> ReportTable:
    def is_high(terminal: _Terminal) -> bool:
        row = terminal.row
        return ((row.low_kv if row.transformer else None) or row.kv or ruleset.scope_kv) >= ruleset.scope_kv

    def when(terminal: _Terminal) -> str:
        planned, deadline = terminal.row.planned_date, owner.deadline if is_high(terminal) else owner.listed_deadline
        if terminal.row.actual_date:
            return _LATER if terminal.still_fails or terminal.has(Verdict.UNDETERMINED) else "done"
        return "by the deadline" if planned and deadline and planned <= deadline else _LATER

    def line(label: str, counts: Callable[[_Terminal], bool]) -> tuple[Cell, ...]:
        high, low = (sum(counts(one) for one in terminals if is_high(one) is wanted) for wanted in (True, False))
        return label, high, low, high + low

    def standing(terminal: _Terminal) -> str:
        if terminal.needs_mitigation:
            return f"Mitigation: {when(terminal)}"
        kind = "temporary" if terminal.is_temporary else "technical" if terminal.is_technical else ""
        return kind and f"With a {kind} exception"

    def part(label: str) -> tuple[Cell, ...]:
        return line(label, lambda one: standing(one) == label)

    def mitigations(kind: str, time: str) -> tuple[Cell, ...]:
        label = f"Mitigation, {kind or 'not yet chosen'}: {time}"
        return line(label, lambda one: one.needs_mitigation and one.row.mitigation == kind and when(one) == time)

    times = ("done", "by the deadline", _LATER)
    parts = [*(f"Mitigation: {time}" for time in times), "With a temporary exception", "With a technical exception"]
    rows = [
        line("Terminals reviewed", lambda one: True),
        line("Conforming", lambda one: not standing(one) and not one.has(Verdict.UNDETERMINED)),
        line("Could not be judged", lambda one: not standing(one) and one.has(Verdict.UNDETERMINED)),
        line("Not conforming", lambda one: one.needs_mitigation or one.is_temporary or one.is_technical),
        *map(part, parts),
        line("Sum of the five lines above, which should agree with Not conforming", lambda one: standing(one) in parts),
        *(mitigations(kind, time) for kind in (*MITIGATIONS, "") for time in times),
    ]
    classes = (f"{ruleset.scope_kv:g} kV and above", f"{ruleset.listed_kv:g} to {ruleset.scope_kv:g} kV")
    deadlines = f"; deadlines: {owner.deadline or '________'} and {owner.listed_deadline or '________'}"
    return ReportTable("Summary form: terminals", heading + deadlines, ("Terminals", *classes, "Total"), rows)
