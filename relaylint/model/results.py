"""What an audit found. Outputs format these and calculate nothing."""

import math
from collections.abc import Callable, Iterator
from datetime import date
from enum import Enum, StrEnum, auto

from .config import Config
from .errors import InputProblem
from .exhibits import Exhibits
from .facility import Facility
from .figures import Capability, GroupResult, Label, Limit
from .questions import OpenQuestion, Question
from .records import NamedTuple
from .regions import Region
from .remedies import Change, RemedyKind
from .ruleset import LoadPoint, Margin, Requirement, Ruleset, Scope, Severity
from .settings import Digest, Doubt, Setting, Source
from .words import folded, listed


class Verdict(StrEnum):
    """Worst first."""

    FAIL = "fail"
    UNDETERMINED = "undetermined"
    WAIVED = "waived"
    PASS = "pass"
    NOT_APPLICABLE = "not-applicable"


class Suggestion(NamedTuple):
    """Changes that clear a finding. A search proposes them, and a proof keeps those that raise no new violation."""

    kind: RemedyKind
    changes: tuple[Change, ...]
    limit_a: float | None
    """The element's load limit after the change; None if load no longer operates it."""
    with_margin: tuple[Change, ...] = ()
    """The same remedy with the configured margin to spare, where that differs."""
    caveat: str = ""
    """What the change costs, as a clause such as `zone 2 then covers only 82% of the line`."""
    region: Region | None = None
    """The element's characteristic after the change, where the change alters it."""
    raises: tuple[str, ...] = ()
    """The rules of the warnings that `caveat` tells of."""
    margin_caveat: str = ""
    """What `with_margin` costs besides."""
    margin_limit_a: float | None = None
    """As `limit_a`, after `with_margin`."""
    own_words: str = ""
    """A more exact purpose than the kind's own."""

    @property
    def purpose(self) -> str:
        """Such as `greatest reach` or `load encroachment`."""
        return self.own_words or self.kind.value

    def with_each_change(self, convert: Callable[[Change], Change]) -> "Suggestion":
        changes, with_margin = map(convert, self.changes), map(convert, self.with_margin)
        return self._replace(changes=tuple(changes), with_margin=tuple(with_margin))


class Advice(NamedTuple):
    """What the last stage of an audit adds to a finding."""

    suggestions: tuple[Suggestion, ...] = ()
    other_ways: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


class WaiverKind(StrEnum):
    TEMPORARY = "temporary"
    TECHNICAL = "technical"
    BASELINE = "baseline"


class Waiver(NamedTuple):
    """An accepted violation. It holds only while things are no worse than `margin`."""

    kind: WaiverKind
    relay: str
    rule: str
    element: str
    margin: Margin | None
    justification: str = ""
    """A temporary waiver's justification, or a technical one's basis."""
    plan: str = ""
    until: date | None = None
    """When a temporary waiver expires, or a technical one is due for review."""
    path: str = ""
    line: int | None = None
    groups: tuple[int, ...] = ()
    """The setting groups that it covers; empty for all."""
    state: str = ""
    """As `WaiverTerms.state`."""


class WaiverTerms(NamedTuple):
    """What a waiver is matched with, besides a finding's rule, element and margin."""

    state: str = ""
    """For a violation that has no margin: the offending values. A change of them voids a waiver."""
    other_phases: tuple[str, ...] = ()
    """The keys of the elements that compare the same threshold with other phases. A waiver may name any of them."""


class Leniency(NamedTuple):
    """Why a violation does not fail its relay. For any other finding, all three fields are empty."""

    waiver: Waiver | None = None
    """The waiver that covers the violation, whose severity is then `note`."""
    out_of_scope: str = ""
    """The reason that the relay is out of the standard's scope."""
    lowered: bool = False
    """The user has given the violation's rule a lower severity, which waives it."""


class FindingKind(Enum):
    ORDINARY = auto()
    UNDETERMINED = auto()
    """It says what could not be judged, rather than what is wrong."""
    PROTECTION_LOSS = auto()
    """It tells of weaker protection. Even as a note, it is the caveat of a change that raises it."""
    ESTIMATED_LOSS = auto()
    """A loss that rests on an estimated fault current. It stays a note whatever severity its rule is given."""


class Finding(NamedTuple):
    rule: str
    severity: Severity
    message: str
    relay: str = ""
    """The assessment's id; empty for a finding about the project."""
    path: str = ""
    line: int | None = None
    groups: tuple[int, ...] = ()
    element: str = ""
    setting: Setting | None = None
    margin: Margin | None = None
    labels: tuple[Label, ...] = ()
    notes: tuple[str, ...] = ()
    suggestions: tuple[Suggestion, ...] = ()
    advice: tuple[str, ...] = ()
    """Other ways out, which follow the suggestions."""
    kind: FindingKind = FindingKind.ORDINARY
    leniency: Leniency = Leniency()
    waiver_terms: WaiverTerms = WaiverTerms()
    inside: str = ""
    """As `Assessment.inside`."""
    rulesets: tuple[str, ...] = ()
    """In a run of several standards, the names of those that found it; empty if it holds under all."""
    questions: tuple[Question, ...] = ()
    """What only the user can say, and may remove or settle the finding."""

    @property
    def undetermined(self) -> bool:
        return self.kind is FindingKind.UNDETERMINED

    @property
    def tells_of_loss(self) -> bool:
        return self.kind in (FindingKind.PROTECTION_LOSS, FindingKind.ESTIMATED_LOSS)

    @property
    def limit_a(self) -> float | None:
        return self.margin.actual if self.margin and self.margin.unit == "A" else None

    @property
    def required_a(self) -> float | None:
        return self.margin.required if self.margin and self.margin.unit == "A" else None

    def is_about(self, element: str) -> bool:
        return any(folded(key) == folded(element) for key in (self.element, *self.waiver_terms.other_phases))

    @property
    def is_violation(self) -> bool:
        return self.severity is Severity.ERROR and not self.undetermined

    @property
    def is_waived(self) -> bool:
        return self.leniency.waiver is not None or self.leniency.lowered

    @property
    def is_cost(self) -> bool:
        """Whether a change that raises this finding has to answer for it."""
        return self.severity is not Severity.NOTE or self.tells_of_loss

    def stops(self, strict: bool) -> bool:
        return self.severity is Severity.ERROR or (strict and self.severity is Severity.WARNING)

    def graded_by(self, ruleset: Ruleset) -> "Finding":
        """With the severity that the ruleset or the configuration gives its rule, if either does."""
        severity = ruleset.severities.get(self.rule)
        if severity is None or self.kind is FindingKind.ESTIMATED_LOSS:
            return self
        return self._replace(severity=severity)


def doubt_finding(doubt: Doubt, path: str, groups: tuple[int, ...] = ()) -> Finding:
    """`path` is the relay's, for a doubt that has no place of its own."""
    setting = doubt.setting
    return Finding(
        str(doubt.cause),
        Severity.ERROR,
        doubt.message,
        path=setting.path if setting and setting.path else path,
        line=setting.line if setting else None,
        groups=groups,
        setting=setting if setting and setting.name else None,
        advice=(doubt.remedy,) if doubt.remedy else (),
        kind=FindingKind.UNDETERMINED,
        questions=doubt.questions,
    )


class Omitted(StrEnum):
    """The kinds of thing that an audit can leave out, most serious first. The values stand in the JSON."""

    SETTINGS = "unread-settings"
    TABLE_PART = "table-part"
    CIRCUIT = "circuit"
    EXCLUDED = "excluded"
    UNSELECTED = "unselected"
    GROUP = "group"
    IGNORED = "ignored-finding"
    REMARK = "remark"
    FILE = "other-file"


class Omission(NamedTuple):
    """Something that a stage of the audit saw and did not use. Every stage hands these on, to `Audit.left_out`."""

    kind: Omitted
    path: str
    reason: str
    """A clause that names its subject, such as `sheet `Old` is hidden, and was not read`."""
    line: int | None = None
    rule: str = ""
    """If it could change a verdict: the rule that warns of it. The audit makes the finding."""
    remedy: str = ""
    quantity: int = 1
    """How many things of its kind it stands for, such as the groups of one relay."""

    @classmethod
    def of(cls, kind: Omitted, problem: InputProblem, rule: str = "") -> "Omission":
        return cls(kind, problem.path, problem.message, problem.line, rule, problem.remedy)

    @property
    def warning(self) -> Finding:
        advice = (self.remedy,) if self.remedy else ()
        return Finding(self.rule, Severity.WARNING, self.reason, path=self.path, line=self.line, advice=advice)


class Device(NamedTuple):
    """What an export says about the relay itself."""

    name: str
    model: str = ""
    format: str = ""
    firmware: str = ""
    protective: bool = True
    """False for a device with no load-responsive function at all, such as a meter."""
    station: str = ""
    from_event: bool = False


class ChosenGroups(NamedTuple):
    """The setting groups of a relay that were judged."""

    numbers: tuple[int, ...] = ()
    basis: str = ""
    """Why these groups were judged."""
    factory: tuple[int, ...] = ()
    """Those of them that look like the maker's untouched defaults. Only an audit with detail works this out."""


class Decision(NamedTuple):
    """The standard and the margin that decided a relay's verdict."""

    ruleset: Ruleset | None = None
    """None in a run of one standard, and where the cause lies under no single standard."""
    subject: str = ""
    """The element's label, or else the rule."""
    margin: Margin | None = None
    finding: Finding | None = None
    """The worst violation, or what kept the relay from being judged. None for a pass."""

    @property
    def margin_pct(self) -> float | None:
        return 100 * (self.margin.ratio - 1) if self.margin else None

    @property
    def rank(self) -> float:
        """The lowest is the worst. A violation that has no margin stands between those that have and all passes."""
        if self.margin:
            return self.margin.ratio
        return 1.0 if self.finding else math.inf


class Assessment(NamedTuple):
    """One relay, or one part of it, against one row of the table."""

    id: str
    """Its path from the project's root, and `#` with its name inside a file that can hold several."""
    path: str
    device: Device
    verdict: Verdict
    facility: Facility | None = None
    scope: Scope | None = None
    load_point: LoadPoint | None = None
    requirement: Requirement | None = None
    limit: Limit | None = None
    """The one with the least margin over all groups, directions, windings and tripping elements."""
    limited_by: str = ""
    findings: tuple[Finding, ...] = ()
    sources: tuple[Digest, ...] = ()
    chosen_groups: ChosenGroups = ChosenGroups()
    groups: tuple[GroupResult, ...] = ()
    """Only in an audit that was asked for detail."""
    exhibits: Exhibits = Exhibits()
    inside: str = ""
    """What follows the path and its `#` in `id`. A path may hold that sign too, as in `Line #2`."""
    capability: Capability | None = None
    """Of its circuit, where the standard asks for one. Outputs take it from `exhibits`."""
    may_trip_lower: bool = False
    """Something that could not be read may trip below `limit`."""
    standards: tuple["Assessment", ...] = ()
    """In a run of several standards, each one's own result. The fields above describe the first that applies."""
    ruleset: Ruleset | None = None
    """Only in a member of `standards`."""

    @property
    def applies(self) -> bool:
        return self.scope is None or self.scope.applies

    @property
    def further_standards(self) -> tuple["Assessment", ...]:
        """The standards that apply too, and whose groups are not those above."""
        return tuple(part for part in self.standards if part.applies and part.groups and part.groups != self.groups)

    def under(self, ruleset: Ruleset) -> "Assessment":
        """The relay as one of the run's standards alone has it."""
        own = next((part for part in self.standards if part.ruleset and part.ruleset.name == ruleset.name), None)
        return own._replace(id=self.id, findings=_found_under(own, self.findings)) if own else self

    @property
    def decision(self) -> Decision:
        """For a relay that fails or is waived, its worst violation. For one that passes, its least margin.

        The margin of a pass is complete only in an audit with detail.
        """
        if self.verdict is Verdict.NOT_APPLICABLE:
            return Decision()
        candidates = _passing_margins(self) if self.verdict is Verdict.PASS else _causes(self)
        return min(candidates, key=lambda decision: decision.rank, default=Decision())

    @property
    def shown_id(self) -> str:
        """As `id`, but from the working directory."""
        return f"{self.path}#{self.inside}" if self.inside else self.path

    @property
    def row(self) -> Facility:
        return self.facility or Facility()

    @property
    def limit_a(self) -> float | None:
        return self.limit.amperes if self.limit else None

    @property
    def required_a(self) -> float | None:
        if self.limit and self.limit.demand:
            return self.limit.demand.amperes
        return self.requirement.forward.amperes if self.requirement else None


class Audit(NamedTuple):
    ruleset: Ruleset
    """The first that applies to some relay."""
    config: Config
    relays: tuple[Assessment, ...]
    project_findings: tuple[Finding, ...] = ()
    """About the table or the waivers, rather than about one relay."""
    problems: tuple[InputProblem, ...] = ()
    """Inputs that could not be read. Any of them makes the exit code 2."""
    left_out: tuple[Omission, ...] = ()
    sources: tuple[Source, ...] = ()
    """The table, configuration, ruleset and waivers. Each relay has its own."""
    waivers: tuple[Waiver, ...] = ()
    rulesets: tuple[Ruleset, ...] = ()
    trial: tuple[str, ...] = ()
    """The values that were tried in place of the files' own, such as `Z2MP = 6.40`."""
    questions: tuple[OpenQuestion, ...] = ()
    """The questions of all findings, each once, with those that decide the most verdicts first."""

    @property
    def title(self) -> str:
        """Names every standard of the run."""
        return listed(ruleset.title for ruleset in self.rulesets or (self.ruleset,))

    @property
    def findings(self) -> tuple[Finding, ...]:
        findings: list[Finding] = []
        for relay in self.relays:
            findings += relay.findings
        return (*findings, *self.project_findings)

    @property
    def paths_read(self) -> set[str]:
        paths = {source.path for source in self.sources}
        for relay in self.relays:
            paths.update(source.path for source in relay.sources)
        return paths

    def objects(self, strict: bool = False) -> bool:
        """Whether anything found should stop a commit: with `strict`, warnings too."""
        return any(finding.stops(strict) for finding in self.findings)


def _causes(relay: Assessment) -> Iterator[Decision]:
    """The findings that give a relay its verdict."""
    for finding in relay.findings:
        is_cause = {Verdict.FAIL: finding.is_violation, Verdict.WAIVED: finding.is_waived}
        if not is_cause.get(relay.verdict, finding.undetermined):
            continue
        parts = [part for part in relay.standards if part.ruleset and part.ruleset.name in finding.rulesets]
        part = parts[0] if parts else relay
        margin = finding.margin
        if margin is None:
            margin = next((own.margin for own in part.exhibits.margins if own.rule == finding.rule), None)
        yield Decision(part.ruleset, finding.rule, None if finding.undetermined else margin, finding)


def _passing_margins(relay: Assessment) -> Iterator[Decision]:
    for part in relay.standards or (relay,):
        if not part.applies:
            continue
        yield Decision(part.ruleset)
        # An overload element may pick up below the required current and pass by its delay. That is no margin.
        if part.limit and not part.limit.falls_short():
            yield Decision(part.ruleset, part.limited_by, part.limit.margin)
        for own in part.exhibits.margins:
            yield Decision(part.ruleset, own.subject, own.margin)
        for group in part.groups:
            for result in group.elements:
                if result.own_margin:
                    yield Decision(part.ruleset, result.element.label, result.own_margin)


def settled(assessment: Assessment, findings: tuple[Finding, ...]) -> Assessment:
    """The assessment with these findings and the verdict that follows from them."""
    verdict = _verdict(assessment, findings)
    # What could not be judged is an error only where it decides the verdict.
    doubt_severity = Severity.ERROR if verdict is Verdict.UNDETERMINED else Severity.WARNING
    graded = []
    for finding in findings:
        graded.append(finding._replace(severity=doubt_severity) if finding.undetermined else finding)
    standards = [part._replace(verdict=_verdict(part, _found_under(part, findings))) for part in assessment.standards]
    return assessment._replace(verdict=verdict, findings=tuple(graded), standards=tuple(standards))


def _verdict(assessment: Assessment, findings: tuple[Finding, ...]) -> Verdict:
    if any(finding.is_violation for finding in findings):
        return Verdict.FAIL
    if not assessment.applies:
        return Verdict.NOT_APPLICABLE
    if any(finding.undetermined for finding in findings):
        return Verdict.UNDETERMINED
    return Verdict.WAIVED if any(finding.is_waived for finding in findings) else Verdict.PASS


def _found_under(part: Assessment, findings: tuple[Finding, ...]) -> tuple[Finding, ...]:
    """The findings of one standard of a run. One that names no standard counts under each that applies."""
    name = part.ruleset.name if part.ruleset else ""
    return tuple(found for found in findings if name in found.rulesets or (part.applies and not found.rulesets))
