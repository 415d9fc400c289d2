"""Finding the fixes of a fleet: an audit, then a search in each job that holds a failing relay."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from relaylint.audit.plan import Job, joined, make_plan
from relaylint.audit.pool import run_jobs
from relaylint.audit.request import Request, open_project
from relaylint.audit.run import Progress, context_of, run_audit
from relaylint.audit.waiving import relay_key
from relaylint.files.reading import shown
from relaylint.model.results import Assessment, Audit, Verdict, Waiver

from .job import Task, fix_job
from .links import Links, find_links
from .results import Choices, Fixes

_RelaysByExport = Mapping[str, Sequence[Assessment]]


def find_fixes(request: Request, choices: Choices, progress: Progress | None = None) -> Fixes:
    """Changes no file. Raises InputError as `run_audit` does."""
    project = open_project(request)
    plan = make_plan(request, project)
    audit = run_audit(request, progress, project, plan)
    if not _failing(audit.relays):
        return Fixes(audit, ())
    tasks = list(_tasks(plan.jobs, audit, find_links(audit, project, plan.whole_project), choices))
    batches = []
    for batch in run_jobs(fix_job, tasks, context_of(request, project), request.jobs):
        batches.append(batch)
        if progress:
            progress(len(batches), len(tasks))
    return Fixes(audit, tuple(batches))


def _failing(relays: Iterable[Assessment]) -> tuple[Assessment, ...]:
    return tuple(relay for relay in relays if relay.verdict is Verdict.FAIL)


def _tasks(jobs: Sequence[Job], audit: Audit, links: Links, choices: Choices) -> Iterator[Task]:
    items = {}
    for job in jobs:
        items.update({item.export: item for item in job})
    export_by_path = {shown(Path(export)): export for export in items}
    relays_by_export: dict[str, list[Assessment]] = {export: [] for export in items}
    for relay in audit.relays:
        relays_by_export[export_by_path[relay.path]].append(relay)
    waivers_by_relay: dict[str, list[Waiver]] = {}
    for waiver in audit.waivers:
        waivers_by_relay.setdefault(relay_key(waiver.relay), []).append(waiver)

    for exports in _exports_to_fix_together(jobs, relays_by_export, links):
        relays: list[Assessment] = []
        waivers: list[Waiver] = []
        for export in exports:
            relays += relays_by_export[export]
        for relay in relays:
            waivers += waivers_by_relay.get(relay_key(relay.id), ())
        yield Task(
            job=tuple(items[export] for export in exports),
            failing=_failing(relays),
            waivers=tuple(waivers),
            links={path: links[path] for path in _paths_read(relays) if path in links},
            choices=choices,
        )


def _exports_to_fix_together(jobs: Sequence[Job], relays: _RelaysByExport, links: Links) -> list[list[str]]:
    """The jobs that hold a failing relay. They are joined where both ends of a line fail, or relays share a file."""
    failing = {export for export, held in relays.items() if _failing(held)}
    together = []
    for job in jobs:
        together.append([item.export for item in job])
        for item in job:
            if item.export in failing:
                together += [[item.export, far] for far, _ in item.far_ends if far in failing]
    readers_by_file: dict[str, list[str]] = {}
    for export, held in relays.items():
        for path in _paths_read(held):
            first_name = min((path, *links.get(path, ())))
            readers_by_file.setdefault(first_name, []).append(export)
    together += [readers for readers in readers_by_file.values() if len(readers) > 1]
    return [exports for exports in joined(together) if not failing.isdisjoint(exports)]


def _paths_read(relays: Iterable[Assessment]) -> set[str]:
    paths: set[str] = set()
    for relay in relays:
        paths.update(source.path for source in relay.sources)
    return paths
