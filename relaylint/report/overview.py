"""The relays in the report's order, what needs action, and how the margins are spread."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

from relaylint.audit.rows import circuit_key
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Audit, Decision, Finding, Omission, Omitted, Verdict
from relaylint.model.ruleset import Severity
from relaylint.model.words import folded

from .compliance import fails_if_in_scope, unmet_duties

_FAILING_BANDS = ((-25, "below −25%"), (math.inf, "−25% to 0%"))
_PASSING_BANDS = (
    (5, "0% to +5%"),
    (25, "+5% to +25%"),
    (50, "+25% to +50%"),
    (100, "+50% to +100%"),
    (math.inf, "above +100%"),
)
"""Each band of the chart, with the highest margin that it holds in percent."""
_FAILS_OTHERWISE, _PASSES_OTHERWISE, _UNJUDGED = "fails, no margin", "passes, no margin", "not judged"
_WORST_FIRST = list(Verdict)
CIRCUITS_NOTE = (
    "A circuit or a terminal has the worst verdict of its relays in this report. "
    "A terminal that has no relay here is not listed, and no verdict covers it."
)


class ListedRelay(NamedTuple):
    """A relay with its place in the report."""

    number: int
    relay: Assessment
    decision: Decision
    standard: str
    """The title of the standard that decided. It is empty if none did."""

    @property
    def title(self) -> str:
        row = self.relay.row
        return ": ".join(filter(None, (row.station, row.circuit))) or self.relay.device.name or self.relay.id

    @property
    def open_matters(self) -> list[str]:
        """What stands against the relay that its verdict does not show."""
        matters = [duty.words for duty in unmet_duties(self.relay)]
        if fails_if_in_scope(self.relay):
            matters.append("it would not pass if listed as in scope")
        return matters


class Action(NamedTuple):
    entry: ListedRelay
    words: str
    further: int = 0
    """How many more things the relay needs."""

    @property
    def status(self) -> str:
        """The relay's verdict if that calls for action. A pass beside something that is not done would mislead."""
        if self.entry.decision.finding:
            return str(self.entry.relay.verdict)
        return "confirm its scope" if fails_if_in_scope(self.entry.relay) else "duty not met"


class Band(NamedTuple):
    label: str
    relays: int
    style: str


class CircuitEnd(NamedTuple):
    """A terminal: the relays of one circuit at one station, worst first."""

    station: str
    entries: list[ListedRelay]

    @property
    def worst(self) -> ListedRelay:
        return self.entries[0]

    @property
    def open_matters(self) -> list[str]:
        matters = chain.from_iterable(entry.open_matters for entry in self.entries)
        return list(dict.fromkeys(matters))


class CircuitSummary(NamedTuple):
    name: str
    ends: list[CircuitEnd]
    """Worst first."""

    @property
    def worst(self) -> ListedRelay:
        return self.ends[0].worst

    @property
    def absent_end(self) -> str:
        """The remote station, if the report has relays at only one end of the circuit."""
        if len(self.ends) > 1:
            return ""
        remote_stations = (entry.relay.row.remote_station for entry in self.ends[0].entries)
        return next(filter(None, remote_stations), "")


def worst_first(audit: Audit) -> list[ListedRelay]:
    """The relays, sorted by verdict and then by the margin that decided, and numbered from 1."""
    entries = []
    for relay in audit.relays:
        decision = relay.decision
        ruleset = decision.ruleset
        if ruleset is None and len(audit.rulesets) < 2 and relay.verdict is not Verdict.NOT_APPLICABLE:
            ruleset = audit.ruleset
        entries.append(ListedRelay(0, relay, decision, ruleset.title if ruleset else ""))
    entries.sort(key=lambda entry: (_WORST_FIRST.index(entry.relay.verdict), entry.decision.rank, entry.relay.id))
    return [entry._replace(number=number) for number, entry in enumerate(entries, 1)]


def actions(entries: Sequence[ListedRelay]) -> Iterator[Action]:
    """The gravest need of each relay that has any, in the order of the entries."""
    for entry in entries:
        needs = [finding.message.partition(";")[0] for finding in _findings_to_act_on(entry)]
        needs += [f"it has {duty.words}" for duty in unmet_duties(entry.relay)]
        if needs:
            yield Action(entry, needs[0], len(needs) - 1)


def _findings_to_act_on(entry: ListedRelay) -> list[Finding]:
    relay = entry.relay
    if entry.decision.finding:
        return [finding for finding in findings_in_order(entry) if finding.stops(strict=False) or finding.is_waived]
    if fails_if_in_scope(relay):
        return [finding for finding in relay.findings if finding.leniency.out_of_scope or finding.undetermined]
    return []


def findings_in_order(entry: ListedRelay) -> list[Finding]:
    """A relay's findings, with the one that decided its verdict first."""
    return sorted(entry.relay.findings, key=lambda finding: finding is not entry.decision.finding)


def warnings_on_passes(entries: Sequence[ListedRelay]) -> Counter[str]:
    """The number of warnings of each rule, on the relays that pass."""
    rules: Counter[str] = Counter()
    for entry in entries:
        if entry.relay.verdict is Verdict.PASS:
            rules.update(finding.rule for finding in entry.relay.findings if finding.severity is Severity.WARNING)
    return rules


def bands(entries: Sequence[ListedRelay]) -> list[Band]:
    """The bars of the first page's chart, which counts the relays in scope by the margin that decided."""
    counts = Counter(map(_band_of, entries))
    failing = [_FAILS_OTHERWISE, *(label for _, label in _FAILING_BANDS)]
    passing = [*(label for _, label in _PASSING_BANDS), _PASSES_OTHERWISE]
    return [
        *(Band(label, counts[label], "fail") for label in failing),
        *(Band(label, counts[label], "pass") for label in passing),
        Band(_UNJUDGED, counts[_UNJUDGED], "undetermined"),
    ]


def _band_of(entry: ListedRelay) -> str:
    verdict, margin_pct = entry.relay.verdict, entry.decision.margin_pct
    if verdict is Verdict.NOT_APPLICABLE:
        return ""
    if verdict is Verdict.UNDETERMINED:
        return _UNJUDGED
    if margin_pct is None:
        return _PASSES_OTHERWISE if verdict is Verdict.PASS else _FAILS_OTHERWISE
    choices = _PASSING_BANDS if verdict is Verdict.PASS else _FAILING_BANDS
    return next(label for highest_pct, label in choices if margin_pct <= highest_pct)


def circuits(entries: Sequence[ListedRelay]) -> list[CircuitSummary]:
    """Rolls the relays up by circuit and terminal. A relay whose row names no circuit stands by itself."""
    by_circuit: dict[object, dict[str, CircuitEnd]] = {}
    for entry in entries:
        if entry.relay.device.protective:
            row = entry.relay.row
            ends = by_circuit.setdefault(circuit_key(row) or entry.number, {})
            ends.setdefault(folded(row.station), CircuitEnd(row.station, [])).entries.append(entry)
    summaries = []
    for by_station in by_circuit.values():
        worst_end, *others = by_station.values()
        summaries.append(CircuitSummary(worst_end.worst.relay.row.circuit or "not named", [worst_end, *others]))
    return summaries


def circuits_with_no_relay(audit: Audit) -> list[Omission]:
    """The circuits in scope that a ratings source lists, and that no relay's row names."""
    return [omission for omission in audit.left_out if omission.kind is Omitted.CIRCUIT and omission.rule]
