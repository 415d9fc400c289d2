"""The seam between the audit and a standard."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from datetime import date
from types import MappingProxyType
from typing import Any, Protocol

from .errors import InputProblem
from .exclusions import Exclusion, ExclusionKind
from .facility import Facility
from .records import NamedTuple
from .relay import Adjustments, Group, Relay
from .results import Advice, Assessment, Audit, Finding
from .ruleset import Ruleset, Severity
from .winding_voltages import with_stated_voltages

Cell = str | float | date | None
NewValues = Mapping[int, Mapping[str, str]]
"""For each setting group that changes, its new values by upper-case `Setting.key`."""
Adviser = Callable[[], Advice]
"""Works out the advice for one finding."""

_MOST_KEPT = 1024


class ReportTable(NamedTuple):
    """A list in the report."""

    title: str
    note: str
    columns: tuple[str, ...]
    rows: Sequence[Sequence[Cell]]


class Explanation(NamedTuple):
    """What a rule is for, in words."""

    rule: str
    severity: Severity
    """Unless a finding or the configuration says otherwise."""
    undetermined: bool
    """The rule names something that could not be judged."""
    summary: str
    """One sentence."""
    sections: tuple[tuple[str, str], ...]
    """Headings with their Markdown, which holds only paragraphs, lists, indented formulas and inline code."""


class AdviceRequests:
    """The advice that a relay's findings can be given. Rules leave requests here, and no search runs until later."""

    def __init__(self) -> None:
        self._advisers: dict[Hashable, Adviser] = {}

    def add(self, finding: Finding, adviser: Adviser) -> None:
        self._advisers.setdefault(_identity(finding), adviser)

    def take(self, finding: Finding) -> Adviser:
        """Removes a finding's request. For a finding that has none, the adviser gives empty advice."""
        return self._advisers.pop(_identity(finding), Advice)

    def clear(self) -> None:
        self._advisers.clear()

    def advised(self, finding: Finding) -> Finding:
        """The finding with its advice. Its suggestions are still to be proven."""
        adviser = self._advisers.get(_identity(finding))
        if adviser is None:
            return finding
        advice = adviser()
        return finding._replace(
            suggestions=advice.suggestions,
            notes=(*finding.notes, *advice.notes),
            advice=(*advice.other_ways, *finding.advice),
        )


def _identity(finding: Finding) -> Hashable:
    """What stays the same while the audit adds notes to a finding or lowers its severity."""
    return finding.rule, finding.element, finding.groups, finding.message


class RecentWork:
    """The latest groups that were built and judged for one relay. A search and its proof ask for the same ones."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Any] = {}

    def find(self, key: Hashable) -> Any:
        """What was kept under a key, or None."""
        return self._kept.get(key)

    def keep(self, key: Hashable, work: object) -> None:
        if len(self._kept) >= _MOST_KEPT:
            del self._kept[next(iter(self._kept))]
        self._kept[key] = work

    def clear(self) -> None:
        self._kept.clear()


class Case(NamedTuple):
    """A relay to be judged, with what the table and the configuration say about it."""

    blank: Assessment
    """Names the relay. A standard fills in the rest."""
    relay: Relay
    facility: Facility
    """Empty where the relay has no row."""
    adjustments: Adjustments
    groups: Mapping[int, Group]
    """Those that can be in service, built with the adjustments and with `changed`."""
    remedial: Mapping[str, str]
    """Upper-case keys of the elements that serve only a remedial action scheme, with the user's reason."""
    today: date
    changed: NewValues = MappingProxyType({})
    """The values that a proof or `fix` tries in place of the export's own."""
    is_trial: bool = False
    """Nobody will read the findings, so they need no labels or notes."""
    advice_requests: AdviceRequests | None = None
    """None where no advice is wanted."""
    recent: RecentWork | None = None
    """None where nothing is to be kept. It holds only for this row."""

    @property
    def id(self) -> str:
        return self.blank.id

    def left_out(self, group: Group) -> dict[str, Exclusion]:
        """The elements that the user says are not to be judged, by key."""
        windings = self.facility.windings_left_out
        if not (windings or self.remedial):
            return {}
        exclusions = {}
        for key, element in group.elements.items():
            if key.upper() in self.remedial:
                words = f"it serves only a remedial action scheme: {self.remedial[key.upper()]}"
                exclusions[key] = Exclusion(ExclusionKind.REMEDIAL_ACTION, words)
            elif element.winding.upper() in windings:
                words = f"winding {element.winding} is left out: {windings[element.winding.upper()]}"
                exclusions[key] = Exclusion(ExclusionKind.WINDING_LEFT_OUT, words)
        return exclusions

    def request_advice(self, finding: Finding, adviser: Adviser) -> None:
        if self.advice_requests is not None:
            self.advice_requests.add(finding, adviser)

    def as_trial(self) -> "Case":
        """The case for an audit of which only the outcome is wanted: no evidence, explanations or advice."""
        adjustments = self.adjustments._replace(described=False)
        return self._replace(adjustments=adjustments, is_trial=True, advice_requests=None)

    def with_changes(self, values: NewValues, keeps_other_groups: bool = True) -> "Case":
        """The case with new values in some groups. Proofs and `fix` both audit a relay again by way of this."""
        changed = dict(self.changed)
        for number, texts in values.items():
            changed[number] = {**changed.get(number, {}), **texts}
        case = self._replace(changed=changed)
        groups = dict(self.groups) if keeps_other_groups else {}
        for number in values:
            groups[number] = case.built(number)
        return case._replace(groups=groups)

    def built(self, number: int) -> Group:
        """A group as this case has it."""
        return self._build(number, {}, self.adjustments.described, focus="")

    def rebuilt(self, number: int, texts: Mapping[str, str], focus: str = "") -> Group:
        """A group with further new values, by upper-case `Setting.key`. `focus` is that of `Adjustments`."""
        return self._build(number, texts, described=False, focus=focus)

    def _build(self, number: int, texts: Mapping[str, str], described: bool, focus: str) -> Group:
        overrides = {**self.adjustments.overrides, **self.changed.get(number, {}), **texts}
        adjustments = self.adjustments._replace(overrides=overrides, described=described, focus=focus)
        if self.recent is None or focus:
            return with_stated_voltages(self.relay.build(number, adjustments), adjustments)
        key = (number, frozenset(overrides.items()), frozenset(adjustments.fixed_bits.items()), described)
        group: Group | None = self.recent.find(key)
        if group is None:
            group = with_stated_voltages(self.relay.build(number, adjustments), adjustments)
            self.recent.keep(key, group)
        return group


class OtherRelays(NamedTuple):
    """The rest of a circuit."""

    cases: Sequence[Case] = ()
    unread: int = 0
    """How many more there are, of which no group could be built."""
    far_ends: "Callable[[], OtherRelays] | None" = None
    """Reads the relays at a line's other ends, on which no verdict depends. None if the table names none."""
    next_lines: "Callable[[], OtherRelays] | None" = None
    """Reads the relays of the other lines at the remote station, apart from parallel circuits. It is None likewise."""


class Judge(Protocol):
    """What the audit asks, of one standard or of several. It must survive pickling, to reach other processes."""

    def row_problems(self, facility: Facility) -> Sequence[InputProblem]:
        """What makes a row of the table unusable, whichever relay it is for."""

    def depends_on_circuit(self, facility: Facility) -> bool:
        """Whether `assess` needs the circuit's other relays."""

    def assess(self, case: Case, circuit: OtherRelays) -> Assessment:
        """Scope, limits and findings. The audit merges and grades the findings, and settles the verdict."""

    def report_tables(self, audit: Audit, today: date) -> Iterable[ReportTable]: ...


class Standard(Judge, Protocol):
    """One edition of a standard, or a company's version of it."""

    @property
    def ruleset(self) -> Ruleset: ...

    def why_not(self, facility: Facility) -> str:
        """Why the standard is not for this kind of row, which it is then asked nothing about. Empty if it is."""


class Standards(Judge, Protocol):
    """All the standards of a run."""

    @property
    def rulesets(self) -> tuple[Ruleset, ...]: ...
