"""Runs the audit for a report, and writes each relay's figures in the worker process that judged it.

The figures of the setting groups are most of a report. They depend on nothing that the rest of the project adds later,
such as waivers, so they can be written side by side and need not be sent between processes.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from relaylint.audit.cases import AuditContext
from relaylint.audit.jobs import JobResult, Neighbours, run_job
from relaylint.audit.plan import Job, make_plan
from relaylint.audit.pool import run_jobs
from relaylint.audit.request import Project, Request
from relaylint.audit.run import Progress, assemble_audit, context_of, run_audit
from relaylint.model.figures import ElementResult, GroupResult
from relaylint.model.results import Assessment, Audit
from relaylint.model.ruleset import Ruleset

_Written = TypeVar("_Written")


def audit_and_write(
    request: Request, project: Project, write: Callable[[Assessment, Ruleset], _Written], progress: Progress
) -> tuple[Audit, dict[str, _Written]]:
    """The audit, and what `write` made of each relay, by the relay's id.

    A relay that was written keeps only a summary of its groups.
    """
    request = request._replace(detail=True)
    plan = make_plan(request, project)
    results = []
    written: dict[str, _Written] = {}
    work = partial(_run_and_write, write, Neighbours())
    outcomes = run_jobs(work, plan.jobs, context_of(request, project), request.jobs)
    for result, by_id in outcomes:
        results.append(result)
        written.update(by_id)
        progress(len(results), len(plan.jobs))
    if len(written) < sum(len(result.assessments) for result in results):
        # Two devices have one name. They are told apart only in the whole audit, so none can be written before it.
        return run_audit(request, progress, project, plan), {}
    return assemble_audit(request, project, plan, results), written


def _run_and_write(
    write: Callable[[Assessment, Ruleset], _Written], neighbours: Neighbours, job: Job, context: AuditContext
) -> tuple[JobResult, dict[str, _Written]]:
    result = run_job(job, context, neighbours=neighbours)
    written = {relay.id: write(relay, context.ruleset) for relay in result.assessments}
    return result._replace(assessments=list(map(_summarised, result.assessments))), written


def _summarised(relay: Assessment) -> Assessment:
    return relay._replace(
        groups=tuple(map(_group_summary, relay.groups)), standards=tuple(map(_summarised, relay.standards))
    )


def _group_summary(group: GroupResult) -> GroupResult:
    """What the first page and the lists need of a group: its elements' limits and margins, and its assumptions."""
    return group._replace(
        elements=tuple(map(_element_summary, group.elements)),
        windings=(),
        load_areas=(),
        blinders=(),
        paths=(),
        settings=(),
        grounds=(),
    )


def _element_summary(result: ElementResult) -> ElementResult:
    return result._replace(element=result.element._replace(parameters=()), routes=(), crossed=None, steps=())
