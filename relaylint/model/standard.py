"""The seam between the audit and a standard."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from types import MappingProxyType
from typing import NamedTuple, Protocol

from .errors import InputProblem
from .facility import Facility
from .relay import Adjustments, Group, Relay
from .results import Assessment, Audit
from .ruleset import Ruleset, Severity

Cell = str | float | date | None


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


class Case(NamedTuple):
    """A relay to be judged, with what the table and the configuration say about it."""

    blank: Assessment
    """Names the relay. A standard fills in the rest."""
    relay: Relay
    facility: Facility
    """Empty where the relay has no row."""
    adjustments: Adjustments
    groups: Mapping[int, Group]
    """Those that can be in service, built with the adjustments."""
    remedial: Mapping[str, str]
    """Upper-case keys of the elements that serve only a remedial action scheme, with the user's reason."""
    today: date
    changed: Mapping[int, Mapping[str, str]] = MappingProxyType({})
    """While a suggestion is proven: the overrides with which some of `groups` were built, besides the adjustments."""
    advised: frozenset[str] | None = None
    """The rules whose findings need suggestions and explanations; None for all."""

    @property
    def id(self) -> str:
        return self.blank.id

    def left_out(self, group: Group) -> dict[str, str]:
        """The keys of the elements that are not judged, each with the reason."""
        windings, remedial = self.facility.windings_left_out, self.remedial
        reasons = {}
        for key, element in group.elements.items() if windings or remedial else ():
            if key.upper() in remedial:
                reasons[key] = f"it serves only a remedial action scheme: {remedial[key.upper()]}"
            elif element.winding.upper() in windings:
                reasons[key] = f"winding {element.winding} is left out: {windings[element.winding.upper()]}"
        return reasons

    def advises(self, rule: str) -> bool:
        return self.advised is None or rule in self.advised

    def rebuilt(self, number: int, texts: Mapping[str, str], focus: str = "") -> Group:
        """A group with other values, by upper-case `Setting.key`. `focus` is that of `Adjustments`."""
        overrides = {**self.adjustments.overrides, **self.changed.get(number, {}), **texts}
        return self.relay.build(number, self.adjustments._replace(overrides=overrides, described=False, focus=focus))


class OtherRelays(NamedTuple):
    """The rest of a circuit."""

    cases: Sequence[Case] = ()
    unread: int = 0
    """How many more there are, of which no group could be built."""
    far_ends: "Callable[[], OtherRelays] | None" = None
    """Reads the relays at a line's other ends, on which no verdict depends. None if the table names none."""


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
