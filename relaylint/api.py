"""The interface for scripts. Its types are copies of the results, so that the inner model is free to change."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Literal

from .audit.request import Request
from .audit.run import run_audit
from .fix import results as fixing
from .fix.run import find_fixes
from .fix.writing import write_fixes
from .model import figures, results
from .model.errors import InputError, InputProblem
from .model.facility import Facility
from .model.questions import OpenQuestion
from .project.answers import answering
from .project.answers.given import Answer

__all__ = [
    "AnswerResult",
    "Change",
    "Choice",
    "Edit",
    "Element",
    "Finding",
    "FixResult",
    "InputError",
    "Question",
    "Relay",
    "RelayFix",
    "Result",
    "Suggestion",
    "answer",
    "check",
    "fix_settings",
    "questions",
    "read",
    "undo_answer",
]

_Path = str | PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Change:
    setting: str
    """As `overrides` and `--set` take it."""
    value: str
    unit: str


@dataclass(frozen=True, kw_only=True)
class Suggestion:
    """Changes that together were proven to pass."""

    purpose: str
    changes: tuple[Change, ...]
    caveat: str


@dataclass(frozen=True, kw_only=True)
class Finding:
    rule: str
    severity: Literal["error", "warning", "note"]
    message: str
    relay: str | None
    groups: tuple[int, ...]
    element: str | None
    setting: str | None
    path: str
    line: int | None
    limit_a: float | None
    required_a: float | None
    suggestions: tuple[Suggestion, ...]
    waived: bool


@dataclass(frozen=True, kw_only=True)
class Element:
    """A load-responsive element, in the setting groups where it is set alike."""

    key: str
    label: str
    kind: Literal["distance", "swing", "overcurrent"]
    groups: tuple[int, ...]
    settings: Mapping[str, float]
    """In the relay's own units."""
    trips: bool
    limit_a: float | None
    """Where load trips through it, or else where it merely picks up."""


@dataclass(frozen=True, kw_only=True)
class Relay:
    id: str
    path: str
    name: str
    model: str
    verdict: Literal["fail", "undetermined", "waived", "pass", "not-applicable"]
    criterion: str | None
    limit_a: float | None
    required_a: float | None
    elements: tuple[Element, ...]
    findings: tuple[Finding, ...]
    capability_a: float | None = None


@dataclass(frozen=True, kw_only=True)
class Choice:
    value: str
    """As `answer` takes it."""
    label: str


@dataclass(frozen=True, kw_only=True)
class Question:
    """A fact that no file states, and that only the user can give."""

    id: str
    kind: Literal["in-service", "ruleset", "circuit", "source", "value", "groups", "output", "bit"]
    subject: str
    relays: tuple[str, ...]
    decides: bool
    """Whether the answer can change a verdict."""
    text: str
    why: str
    choices: tuple[Choice, ...]
    """Empty where the answer is typed."""
    suggested: str | None


@dataclass(frozen=True, kw_only=True)
class AnswerResult:
    recorded: bool
    """False if the table is a workbook. Nothing was written then, and `cells_to_type` says what to fill in."""
    cells_to_type: tuple[str, ...]
    before: Mapping[str, str | None]
    """By id, the verdicts of the answer's relays and of any other that changed. None for a relay that is left out."""
    after: Mapping[str, str | None]


@dataclass(frozen=True, kw_only=True)
class Result:
    ruleset: str
    relays: tuple[Relay, ...]
    findings: tuple[Finding, ...]
    """Those of all relays, then those about the table and the waivers."""
    input_errors: tuple[str, ...]
    ok: bool
    """Whether `relaylint check` would exit with 0."""
    questions: tuple[Question, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Edit:
    """A line of a change sheet."""

    setting: str
    path: str
    line: int | None
    groups: tuple[int, ...]
    old: str
    new: str
    unit: str
    purpose: str


@dataclass(frozen=True, kw_only=True)
class RelayFix:
    """The change sheet of one failing relay."""

    id: str
    status: Literal["writable", "written", "by-hand", "unresolved"]
    reason: str
    """Why the changes are not written, if they are `by-hand` or `unresolved`."""
    changes: tuple[Edit, ...]
    limit_before_a: float | None
    limit_after_a: float | None
    verdict_after: Literal["fail", "undetermined", "waived", "pass", "not-applicable"]
    caveats: tuple[str, ...]
    remaining: tuple[Finding, ...]
    columns_to_fill: tuple[str, ...] = ()
    """The empty columns of the facilities table for want of which the changes could not be checked in full."""


@dataclass(frozen=True, kw_only=True)
class FixResult:
    relays: tuple[RelayFix, ...]
    undetermined: tuple[str, ...]
    """Ids of the relays that have no violation to fix, but could not be judged."""
    input_errors: tuple[str, ...]
    ok: bool
    """Whether `relaylint fix` would exit with 0."""


def check(
    *paths: _Path,
    facilities: _Path | None = None,
    config: _Path | None = None,
    ruleset: _Path | Sequence[_Path] | None = None,
    kv: float | None = None,
    rating_a: float | None = None,
    rating_mva: float | None = None,
    overrides: Mapping[str, str | float] | None = None,
    waivers: bool = True,
    jobs: int = 1,
) -> Result:
    """Audit files and folders, or with none the project of the working directory, as `relaylint check` does.

    Raises InputError for bad arguments and for a bad configuration, ruleset or table. An export that cannot be read is
    an undetermined relay, and is named in `input_errors`.
    """
    request = _request(paths, facilities, config, ruleset)._replace(
        facility=_stand_in(kv, facilities, {"rating_a": rating_a, "rating_mva": rating_mva}),
        overrides={name: str(value) for name, value in (overrides or {}).items()},
        detail=True,
        no_waivers=not waivers,
        jobs=jobs,
    )
    audit = run_audit(request)
    return Result(
        ruleset=audit.ruleset.name,
        relays=tuple(map(_relay, audit.relays)),
        findings=tuple(map(_finding, audit.findings)),
        input_errors=tuple(map(str, audit.problems)),
        ok=not audit.problems and not audit.objects(),
        questions=tuple(map(_question, audit.questions)),
    )


def questions(
    *paths: _Path,
    facilities: _Path | None = None,
    config: _Path | None = None,
    ruleset: _Path | Sequence[_Path] | None = None,
    jobs: int = 1,
) -> tuple[Question, ...]:
    """The open questions, with those that decide the most verdicts first, as `relaylint questions` lists them.

    Raises InputError as `check` does.
    """
    audit = run_audit(_request(paths, facilities, config, ruleset)._replace(advice=False, jobs=jobs))
    return tuple(map(_question, audit.questions))


def answer(
    question_id: str,
    value: str | float | bool,
    *,
    reason: str = "",
    relays: Sequence[str] = (),
    path: _Path = ".",
    facilities: _Path | None = None,
    config: _Path | None = None,
    jobs: int = 1,
) -> AnswerResult:
    """Record an answer in the project that `path` lies in, as `relaylint answer` does.

    It is for all the question's relays, or for those in `relays`. Raises InputError, and then changes nothing.
    """
    request = _request([path], facilities, config, None)._replace(jobs=jobs, stops_at_bad_cells=False)
    relay_ids = [relays] if isinstance(relays, str) else relays
    return _answer_result(answering.give_answer(request, Answer(question_id, str(value), reason, relay_ids)))


def undo_answer(
    question_id: str, *, path: _Path = ".", facilities: _Path | None = None, config: _Path | None = None, jobs: int = 1
) -> AnswerResult:
    """Take an answer back, as `relaylint answer --undo` does. Raises InputError, and then changes nothing."""
    request = _request([path], facilities, config, None)._replace(jobs=jobs, stops_at_bad_cells=False)
    return _answer_result(answering.undo_answer(request, question_id))


def fix_settings(
    *paths: _Path,
    write: bool = False,
    prefer: Literal["reach", "load-encroachment"] | None = None,
    margin: bool = True,
    facilities: _Path | None = None,
    config: _Path | None = None,
    ruleset: _Path | Sequence[_Path] | None = None,
    kv: float | None = None,
    rating_a: float | None = None,
    rating_mva: float | None = None,
    waivers: bool = True,
    jobs: int = 1,
) -> FixResult:
    """Find the changes that make each failing relay pass, as `relaylint fix` does. Only `write=True` edits files.

    An engineer must review the result, coordinate it and load it into the relays. Raises InputError as `check` does.
    """
    if prefer is not None and prefer not in list(fixing.Preference):
        raise InputError(InputProblem(f"`prefer` is {prefer!r}", "Give 'reach' or 'load-encroachment'."))
    request = _request(paths, facilities, config, ruleset)._replace(
        facility=_stand_in(kv, facilities, {"rating_a": rating_a, "rating_mva": rating_mva}),
        no_waivers=not waivers,
        jobs=jobs,
    )
    fixes = find_fixes(request, fixing.Choices(fixing.Preference(prefer) if prefer else None, margin))
    fixes = write_fixes(fixes) if write else fixes
    return FixResult(
        relays=tuple(map(_relay_fix, fixes.relays)),
        undetermined=fixes.undetermined,
        input_errors=tuple(map(str, fixes.problems)),
        ok=not fixes.problems and not fixes.needs_a_person,
    )


def read(path: _Path, *, kv: float | None = None) -> tuple[Relay, ...]:
    """The relays of an export with their elements and load limits, as `relaylint show` gives them.

    Needs no rating; a relay that has none is `undetermined`. Raises InputError if the export cannot be read.
    """
    audit = run_audit(Request(paths=(Path(path),), facility=_stand_in(kv, None, {}), detail=True, jobs=1))
    if audit.problems:
        raise InputError(*audit.problems)
    return tuple(map(_relay, audit.relays))


def _request(
    paths: Sequence[_Path], facilities: _Path | None, config: _Path | None, ruleset: _Path | Sequence[_Path] | None
) -> Request:
    return Request(
        paths=tuple(map(Path, paths)),
        config=None if config is None else Path(config),
        facilities=None if facilities is None else Path(facilities),
        stops_at_bad_cells=True,
        rulesets=_ruleset_names(ruleset),
    )


def _ruleset_names(rulesets: _Path | Iterable[_Path] | None) -> list[str]:
    if isinstance(rulesets, str | PathLike):
        return [str(Path(rulesets))]
    return [str(Path(ruleset)) for ruleset in rulesets or ()]


def _stand_in(kv: float | None, table: _Path | None, ratings: Mapping[str, float | None]) -> Facility | None:
    given = {name: value for name, value in ratings.items() if value is not None}
    if kv is None:
        if given:
            raise InputError(InputProblem("a rating needs `kv`, the circuit's nominal voltage"))
        return None
    if table is not None:
        raise InputError(InputProblem("`kv` stands in for a table", "Give it or `facilities`, not both."))
    for name, value in {"kv": kv, **given}.items():
        if not (math.isfinite(value) and value > 0):
            raise InputError(InputProblem(f"`{name}` is {value}", "Give a positive number."))
    return Facility(kv=kv, in_scope=True, **given)


def _question(open_question: OpenQuestion) -> Question:
    question = open_question.question
    return Question(
        id=open_question.id,
        kind=question.kind.value,
        subject=question.subject,
        relays=open_question.relays,
        decides=open_question.decides,
        text=question.text,
        why=question.why,
        choices=tuple(Choice(value=choice.value, label=choice.label) for choice in question.choices),
        suggested=question.suggested,
    )


def _answer_result(outcome: answering.AnswerOutcome) -> AnswerResult:
    return AnswerResult(
        recorded=bool(outcome.recording.answers),
        cells_to_type=outcome.recording.cells_to_type,
        before={change.relay_id: change.before and change.before.value for change in outcome.verdicts},
        after={change.relay_id: change.after and change.after.value for change in outcome.verdicts},
    )


def _relay(relay: results.Assessment) -> Relay:
    return Relay(
        id=relay.id,
        path=relay.path,
        name=relay.device.name,
        model=relay.device.model,
        verdict=relay.verdict.value,
        criterion=relay.requirement.criterion if relay.requirement else None,
        limit_a=relay.limit_a,
        required_a=relay.required_a,
        elements=tuple(_element(result, group.numbers) for group in relay.groups for result in group.elements),
        findings=tuple(map(_finding, relay.findings)),
        capability_a=relay.exhibits.current_a("capability_a"),
    )


def _element(result: figures.ElementResult, groups: tuple[int, ...]) -> Element:
    element = result.element
    return Element(
        key=element.key,
        label=element.label,
        kind=element.kind.value,
        groups=groups,
        settings={parameter.setting.key: parameter.value for parameter in element.parameters},
        trips=result.trips,
        limit_a=result.limit.amperes if result.limit else None,
    )


def _finding(finding: results.Finding) -> Finding:
    return Finding(
        rule=finding.rule,
        severity=finding.severity.value,
        message=finding.message,
        relay=finding.relay or None,
        groups=finding.groups,
        element=finding.element or None,
        setting=finding.setting.name if finding.setting else None,
        path=finding.path,
        line=finding.line,
        limit_a=finding.limit_a,
        required_a=finding.required_a,
        suggestions=tuple(map(_suggestion, finding.suggestions)),
        waived=finding.leniency.waiver is not None,
    )


def _suggestion(suggestion: results.Suggestion) -> Suggestion:
    changes = tuple(Change(setting=one.setting.key, value=one.text, unit=one.unit) for one in suggestion.changes)
    return Suggestion(purpose=suggestion.purpose, changes=changes, caveat=suggestion.caveat)


def _relay_fix(fix: fixing.ChangeSheet) -> RelayFix:
    return RelayFix(
        id=fix.before.id,
        status=fix.status.value,
        reason=fix.reason,
        changes=tuple(map(_edit, fix.edits)),
        limit_before_a=fix.before.limit_a,
        limit_after_a=fix.after.limit_a,
        verdict_after=fix.after.verdict.value,
        caveats=fix.caveats,
        columns_to_fill=fix.review.empty_columns,
        remaining=tuple(map(_finding, fix.remaining)),
    )


def _edit(edit: fixing.SettingEdit) -> Edit:
    setting = edit.setting
    return Edit(
        setting=setting.key,
        path=setting.path,
        line=setting.line,
        groups=edit.groups,
        old=setting.text,
        new=edit.text,
        unit=edit.unit,
        purpose=edit.purpose,
    )
