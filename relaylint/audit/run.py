"""A whole audit, from a request to its results."""

import math
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from relaylint.files.reading import shown
from relaylint.model.config import Config
from relaylint.model.errors import InputProblem
from relaylint.model.results import Assessment, Audit, Finding, Omitted
from relaylint.model.ruleset import Ruleset, Severity

from .cases import AuditContext
from .jobs import run_job
from .plan import AuditPlan, make_plan
from .pool import run_jobs
from .request import Project, Request, open_project, today

Progress = Callable[[int, int], None]
"""Is told how many jobs are done, and how many there are."""


def context_of(request: Request, project: Project) -> AuditContext:
    overrides = {name.upper(): text for name, text in (request.overrides or {}).items()}
    table = shown(project.table) if project.table else ""
    return AuditContext(project.config, project.standard, project.ruleset, table, overrides, request.detail, today())


def run_audit(
    request: Request, progress: Progress | None = None, project: Project | None = None, plan: AuditPlan | None = None
) -> Audit:
    """Raises InputError for a bad configuration, ruleset or table; an export's problems are part of the result."""
    project = project or open_project(request)
    plan = plan or make_plan(request, project)
    context = context_of(request, project)
    assessments: list[Assessment] = []
    problems = list(plan.problems)
    left_out = [*project.left_out, *plan.left_out]
    used: set[object] = set()
    for done, outcome in enumerate(run_jobs(run_job, plan.jobs, context, request.jobs), 1):
        assessments += outcome.assessments
        problems += outcome.problems
        used |= outcome.used
        left_out += outcome.left_out
        if progress:
            progress(done, len(plan.jobs))
    problems += [
        InputProblem(f"--set {name}: no relay that was read has such a setting", "`relaylint show` prints the names.")
        for name in context.overrides
        if name not in used and assessments
    ]
    left_out = [one for one in left_out if plan.whole_project or one.kind is not Omitted.CIRCUIT]
    relays = list(_distinct(sorted(assessments, key=lambda one: one.path)))
    if request.is_narrowed:
        from .selection import selected_relays

        relays, others, unknown = selected_relays(request, relays)
        unasked = {one.path for one in others}
        left_out = [*(one for one in left_out if one.path not in unasked), *others]
        problems += unknown
    if request.ratings and relays and not any(relay.facility for relay in relays):
        remedy = "Give --kv too, the circuit's nominal voltage."
        problems.append(InputProblem("a rating alone needs a relay that has a row in the facilities table", remedy))
    kinds = list(Omitted)
    left_out = sorted(dict.fromkeys(left_out), key=lambda one: (kinds.index(one.kind), one.path, one.line or 0))
    findings = [
        *project.findings,
        *plan.findings,
        *_row_findings(project, relays),
        *(one.warning for one in left_out if one.rule),
        *(_unused_statements(project.config, used) if plan.whole_project else ()),
        *(_unused_ratings(relays) if request.ratings else ()),
    ]
    audit = Audit(
        _first_applied(project, assessments),
        project.config,
        tuple(relays),
        tuple(one.graded_by(project.ruleset) for one in findings),
        tuple(dict.fromkeys(problems)),
        tuple(left_out),
        project.sources,
        rulesets=project.standard.rulesets,
        trial=request.trial,
    )
    config = project.config
    if not request.no_waivers and any(path and os.path.lexists(path) for path in (config.waivers, config.baseline)):
        from .waiving import with_waivers

        audit = with_waivers(audit, context.today, plan.whole_project, project.exists)
    if request.ignored_rules:
        from .selection import without_ignored

        return without_ignored(audit, request.ignored_rules)
    return audit


def _first_applied(project: Project, assessments: list[Assessment]) -> Ruleset:
    applied = {one.ruleset.name for relay in assessments for one in relay.standards if one.ruleset and one.applies}
    first = next((one for one in project.standard.rulesets if one.name in applied), project.ruleset)
    return first._replace(severities=project.ruleset.severities)


def _distinct(assessments: list[Assessment]) -> Iterator[Assessment]:
    """A file can hold two devices of one name, and findings refer to theirs by id."""
    seen: Counter[str] = Counter()
    for assessment in assessments:
        seen[assessment.id] += 1
        if seen[assessment.id] > 1:
            identifier, inside = (f"{name}~{seen[assessment.id]}" for name in (assessment.id, assessment.inside))
            findings = tuple(finding._replace(relay=identifier, inside=inside) for finding in assessment.findings)
            assessment = assessment._replace(id=identifier, inside=inside, findings=findings)
        yield assessment


def _row_findings(project: Project, relays: list[Assessment]) -> Iterable[Finding]:
    if not project.rows:
        return ()
    from .row_checks import row_findings

    return row_findings(project.rows, relays)


def _unused_ratings(relays: list[Assessment]) -> Iterator[Finding]:
    for relay in relays:
        needed = relay.requirement
        if needed and not math.isclose(needed.forward.basis_a, needed.rating_a or 0.0):
            message = f"the rating that was tried does not set the required current: the {needed.forward.basis} does"
            yield Finding("unused-configuration", Severity.WARNING, message, path=relay.shown_id)


def _unused_statements(config: Config, used: set[object]) -> Iterator[Finding]:
    messages = [f"no relay {one.relay} is there to fix bit {one.bit} in" for one in config.bits if one not in used]
    messages += [f"no relay {one.relay} has an element {one.element}" for one in config.remedial if one not in used]
    advice = ("correct or remove it; `relaylint show` prints each relay's id and elements",)
    for message in messages:
        path = config.source.path if config.source else ""
        yield Finding("unused-configuration", Severity.WARNING, message, path=path, advice=advice)
