"""A whole audit, from a request to its results."""

import math
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from relaylint.files.reading import shown
from relaylint.model.config import Config
from relaylint.model.errors import InputProblem
from relaylint.model.questions import QuestionKind
from relaylint.model.results import Assessment, Audit, Finding, Omission, Omitted
from relaylint.model.ruleset import Ruleset, Severity

from .cases import AuditContext
from .excluded_sets import excluded_but_named_sets
from .jobs import JobResult, Neighbours, run_job
from .plan import AuditPlan, Job, make_plan
from .pool import run_jobs
from .request import Project, Request, open_project, today

Progress = Callable[[int, int], None]
"""A function that is called with the number of jobs done, and the number of all jobs."""


def context_of(request: Request, project: Project) -> AuditContext:
    overrides = request.overrides or {}
    return AuditContext(
        config=project.config,
        standard=project.standard,
        ruleset=project.ruleset,
        table=shown(project.table) if project.table else "",
        overrides={name.upper(): text for name, text in overrides.items()},
        detail=request.detail,
        today=today(),
        advice=request.advice,
        keeps_findings_apart=request.keeps_findings_apart,
    )


def run_audit(
    request: Request, progress: Progress | None = None, project: Project | None = None, plan: AuditPlan | None = None
) -> Audit:
    """Raises InputError for a bad configuration, ruleset or table; an export's problems are part of the result."""
    project = project or open_project(request)
    plan = plan or make_plan(request, project)
    results = job_results(plan.jobs, context_of(request, project), request.jobs, progress)
    return assemble_audit(request, project, plan, results)


def job_results(
    jobs: Sequence[Job], context: AuditContext, workers: int | None, progress: Progress | None
) -> Iterator[JobResult]:
    work = partial(run_job, neighbours=Neighbours())
    for done, result in enumerate(run_jobs(work, jobs, context, workers), 1):
        yield result
        if progress:
            progress(done, len(jobs))


def assemble_audit(request: Request, project: Project, plan: AuditPlan, of_jobs: Iterable[JobResult]) -> Audit:
    """Joins the results of the plan's jobs, and adds what only the whole project shows."""
    context = context_of(request, project)
    results = _total(of_jobs)
    audit = Audit(
        ruleset=_first_applied(project, results.assessments),
        config=project.config,
        relays=_with_suggested_answers(tuple(_with_distinct_ids(results.assessments)), project),
        problems=(*project.problems, *plan.problems, *results.problems, *_unknown_overrides(context, results)),
        left_out=(*project.left_out, *plan.left_out, *results.left_out),
        sources=project.sources,
        rulesets=project.standard.rulesets,
        trial=request.trial,
    )
    if request.is_narrowed:
        from .selection import with_selected_relays

        audit = with_selected_relays(audit, request)
    problems = dict.fromkeys(
        (*audit.problems, *_rating_without_row(request, audit.relays), *_every_set_excluded(audit, plan))
    )
    audit = audit._replace(problems=tuple(problems), left_out=_omissions_to_list(audit.left_out, plan))
    findings = _project_findings(audit, request, project, plan, results.used)
    audit = audit._replace(project_findings=tuple(finding.graded_by(project.ruleset) for finding in findings))
    if not request.no_waivers and _has_waivers(project.config):
        from .waiving import with_waivers

        audit = with_waivers(audit, context.today, plan.whole_project, project.exists)
    if request.ignored_rules:
        from .selection import without_ignored

        audit = without_ignored(audit, request.ignored_rules)
    if any(finding.questions for finding in audit.findings):
        from .questions import with_open_questions

        audit = with_open_questions(audit, plan.whole_project)
    return audit


def _total(results: Iterable[JobResult]) -> JobResult:
    total = JobResult(assessments=[], problems=[], used=set(), left_out=[])
    for result in results:
        total.assessments.extend(result.assessments)
        total.problems.extend(result.problems)
        total.used.update(result.used)
        total.left_out.extend(result.left_out)
    return total


def _with_suggested_answers(relays: tuple[Assessment, ...], project: Project) -> tuple[Assessment, ...]:
    """Completes the questions whose likely answers depend on other relays or on the ratings sources."""
    kinds: set[QuestionKind] = set()
    for relay in relays:
        for finding in relay.findings:
            kinds.update(question.kind for question in finding.questions)
    if QuestionKind.IN_SERVICE in kinds:
        from .in_service import with_service_suggestions

        relays = with_service_suggestions(relays)
    if QuestionKind.CIRCUIT in kinds:
        from .circuit_choices import with_circuit_choices

        relays = with_circuit_choices(relays, project.rows, project.ratings)
    return relays


def _has_waivers(config: Config) -> bool:
    return any(path and os.path.lexists(path) for path in (config.waivers, config.baseline))


def _first_applied(project: Project, relays: Sequence[Assessment]) -> Ruleset:
    """The first of the run's rulesets that applies to some relay."""
    applied: set[str] = set()
    for relay in relays:
        applied.update(result.ruleset.name for result in relay.standards if result.ruleset and result.applies)
    for ruleset in project.standard.rulesets:
        if ruleset.name in applied:
            return ruleset._replace(severities=project.ruleset.severities)
    return project.ruleset


def _with_distinct_ids(relays: Sequence[Assessment]) -> Iterator[Assessment]:
    """The relays in the order of their paths. The second device of one name in a file gets `~2` after its id."""
    seen: Counter[str] = Counter()
    for relay in sorted(relays, key=lambda relay: relay.path):
        seen[relay.id] += 1
        if seen[relay.id] == 1:
            yield relay
            continue
        suffix = f"~{seen[relay.id]}"
        identifier, inside = relay.id + suffix, relay.inside + suffix
        findings = tuple(finding._replace(relay=identifier, inside=inside) for finding in relay.findings)
        yield relay._replace(id=identifier, inside=inside, findings=findings)


def _unknown_overrides(context: AuditContext, results: JobResult) -> Iterator[InputProblem]:
    for name in context.overrides:
        if results.assessments and name not in results.used:
            message = f"--set {name}: no relay that was read has such a setting"
            yield InputProblem(message, "`relaylint show` prints the names.")


def _every_set_excluded(audit: Audit, plan: AuditPlan) -> Iterator[InputProblem]:
    if plan.whole_project and plan.jobs and not audit.relays:
        yield InputProblem("no relay was found that `exclude` does not leave out", "Narrow `exclude`.")


def _rating_without_row(request: Request, relays: Sequence[Assessment]) -> Iterator[InputProblem]:
    if request.ratings and relays and not any(relay.facility for relay in relays):
        remedy = "Give --kv too, the circuit's nominal voltage."
        yield InputProblem("a rating alone needs a relay that has a row in the facilities table", remedy)


def _omissions_to_list(left_out: Sequence[Omission], plan: AuditPlan) -> tuple[Omission, ...]:
    """Each once, the most serious first. A circuit with no relay concerns only an audit of the whole project."""
    if not plan.whole_project:
        left_out = [omission for omission in left_out if omission.kind is not Omitted.CIRCUIT]
    kinds = list(Omitted)

    def order(omission: Omission) -> tuple[int, str, int]:
        return kinds.index(omission.kind), omission.path, omission.line or 0

    return tuple(sorted(dict.fromkeys(left_out), key=order))


def _project_findings(
    audit: Audit, request: Request, project: Project, plan: AuditPlan, used: set[object]
) -> Iterator[Finding]:
    """The findings about the table, the configuration and what was left out."""
    yield from plan.findings
    yield from excluded_but_named_sets(audit)
    if project.rows:
        from .row_checks import row_findings

        yield from row_findings(project.rows, audit.relays)
    yield from (omission.warning for omission in audit.left_out if omission.rule)
    if plan.whole_project:
        yield from _unused_statements(project.config, used)
    if request.ratings:
        yield from _ineffective_ratings(audit.relays)


def _ineffective_ratings(relays: Sequence[Assessment]) -> Iterator[Finding]:
    for relay in relays:
        needed = relay.requirement
        if needed and not math.isclose(needed.forward.basis_a, needed.rating_a or 0.0):
            message = f"the rating that was tried does not set the required current: the {needed.forward.basis} does"
            yield Finding("unused-configuration", Severity.WARNING, message, path=relay.shown_id)


def _unused_statements(config: Config, used: set[object]) -> Iterator[Finding]:
    """A warning for each `[[bits]]` and `[[remedial_action]]` entry that fits no relay."""
    messages = []
    for fixed_bit in config.bits:
        if fixed_bit not in used:
            messages.append(f"no relay {fixed_bit.relay} is there to fix bit {fixed_bit.bit} in")
    for remedial in config.remedial:
        if remedial not in used:
            messages.append(f"no relay {remedial.relay} has an element {remedial.element}")
    path = config.source.path if config.source else ""
    advice = ("correct or remove it; `relaylint show` prints each relay's id and elements",)
    for message in messages:
        yield Finding("unused-configuration", Severity.WARNING, message, path=path, advice=advice)
