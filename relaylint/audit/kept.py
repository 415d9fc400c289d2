"""An audit of a whole project that is kept, and brought up to date by running only the jobs whose inputs changed."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from relaylint.files.archives import forget_archives
from relaylint.files.config import load_config
from relaylint.files.reading import digest, read_bytes
from relaylint.model.config import Config
from relaylint.model.errors import InputError
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Audit
from relaylint.model.settings import Digest, Source

from .cases import AuditContext
from .discovery import absolute
from .inputs import named_files
from .job_inputs import ExportStatements, Statements, paths_read, shared_inputs, with_new_rows
from .jobs import JobResult
from .plan import AuditPlan, Job, make_plan
from .request import Project, Request, open_project, today
from .run import Progress, assemble_audit, context_of, job_results
from .watching import FileWatch


class AuditState(NamedTuple):
    """An audit, with all that it was made from."""

    request: Request
    project: Project
    plan: AuditPlan
    context: AuditContext
    audit: Audit


class _KeptJob(NamedTuple):
    job: Job
    statements: Sequence[ExportStatements]
    paths: Sequence[str]
    result: JobResult


_JobName = tuple[str, ...]


class KeptAudit:
    """`update` gives the same audit as `run_audit` would. The request must name no path."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._watch = FileWatch()
        self._records_watch: FileWatch | None = None
        """Watches the table, the ratings and the like, with the files beside them. None after an update has failed."""
        self._jobs: dict[_JobName, _KeptJob] = {}
        self._shared_inputs: object = None
        self._watch_tells_all = False
        """Whether `latest` holds for as long as the watch sees no change."""
        self.latest: AuditState | None = None

    def update(self, progress: Progress | None = None) -> AuditState:
        """Raises InputError as `run_audit` does."""
        was_current, self._watch_tells_all = self._watch_tells_all, False
        changed = self._watch.changed_paths()
        job_count = len(self._jobs)
        self._forget_readers_of(changed)
        if self.latest and was_current and len(self._jobs) == job_count and _still_holds(self.latest, changed):
            self._watch_tells_all = True
            return self.latest
        return self.update_records(progress)

    def update_for(self, relay: Assessment, progress: Progress | None = None) -> AuditState:
        """As `update`, but quick in any fleet, because it looks only at the files on which one relay depends."""
        if self.latest and self._records_hold(self.latest) and self._exports_hold(relay):
            return self.latest
        return self.update(progress)

    def update_by_content(self, progress: Progress | None = None) -> AuditState:
        """As `update`, but it reads every export. That also finds a change that kept the file's time and size."""
        forget_archives()
        digests: set[Digest] = set()
        for kept in self._jobs.values():
            for relay in kept.result.assessments:
                digests.update(relay.sources)
        self._forget_readers_of({absolute(known.path) for known in digests if not _is_on_disk(known)})
        self._watch_tells_all = False
        return self.update(progress)

    def update_records(self, progress: Progress | None = None) -> AuditState:
        """Reads the table, the configuration and the waivers again, and does not look for changed exports.

        That is enough straight after an `update` and a write to those files.
        """
        self._watch_tells_all, self._records_watch = False, None
        config = load_config(Path())
        records_watch = self._watch_beside_records(config)
        self._watch.add([str(config.root)])
        project = open_project(self._request, config=config)
        plan = make_plan(self._request, project)
        context = context_of(self._request, project)
        results = self._results(plan.jobs, context, progress)
        audit = assemble_audit(self._request, project, plan, results)
        self.latest = AuditState(self._request, project, plan, context, audit)
        self._watch_tells_all = self._sees_every_input(project) and not audit.problems
        self._records_watch = records_watch
        return self.latest

    def _watch_beside_records(self, config: Config) -> FileWatch:
        watch = FileWatch(enters_subfolders=False)
        watch.add({str(config.root), *map(os.path.dirname, named_files(config, self._request))})
        return watch

    def _records_hold(self, state: AuditState) -> bool:
        if self._records_watch is None or today() != state.context.today:
            return False
        return not self._records_watch.changed_paths()

    def _exports_hold(self, relay: Assessment) -> bool:
        """Whether the relay's export, and those of its circuit and its neighbours, are as they were."""
        export = absolute(relay.path)
        for name, kept in self._jobs.items():
            if export in name:
                return not any(map(self._watch.has_changed, set(kept.paths)))
        return False

    def _forget_readers_of(self, changed: set[str]) -> None:
        if not changed:
            return
        forget_archives()
        touched = _with_folders_above(changed)
        self._jobs = {name: kept for name, kept in self._jobs.items() if touched.isdisjoint(kept.paths)}

    def _results(self, jobs: Sequence[Job], context: AuditContext, progress: Progress | None) -> list[JobResult]:
        if shared_inputs(context) != self._shared_inputs:
            self._jobs, self._shared_inputs = {}, shared_inputs(context)
        statements = Statements(context.config)
        current: dict[_JobName, _KeptJob] = {}
        to_run = []
        for job in jobs:
            if kept := self._still_valid(job, statements):
                current[_name_of(job)] = kept
            else:
                to_run.append(job)
                self._watch.add(paths_read(job))
        self._jobs = current
        for job, result in zip(to_run, job_results(to_run, context, self._request.jobs, progress), strict=True):
            current[_name_of(job)] = _KeptJob(job, statements.about(job), paths_read(job), result)
        return [current[_name_of(job)].result for job in jobs]

    def _still_valid(self, job: Job, statements: Statements) -> _KeptJob | None:
        kept = self._jobs.get(_name_of(job))
        # An export that could not be read is tried again, since another program may only have held it open.
        if kept is None or kept.result.problems or kept.statements != statements.about(job):
            return None
        result = with_new_rows(kept.result, kept.job, job)
        return None if result is None else kept._replace(job=job, result=result)

    def _sees_every_input(self, project: Project) -> bool:
        """False if a new file outside the project's folder could matter, such as one beside the planners' workbook."""
        root = os.path.join(project.config.root, "")
        files = {*named_files(project.config, self._request), *(absolute(source.path) for source in project.sources)}
        if not all(path.startswith(root) and self._watch.sees(os.path.dirname(path)) for path in files):
            return False
        return not any(".." in row.file or os.path.isabs(row.file) for row in project.rows)


def _still_holds(state: AuditState, changed: set[str]) -> bool:
    """The watch tells of a write to the table even if `update_records` has read the new table since."""
    contents = {absolute(source.path): source.content for source in state.audit.sources}
    for path in changed:
        if path not in contents or not os.path.isfile(path) or Path(path).read_bytes() != contents[path]:
            return False
    # A new day may end a waiver, and a configuration may have appeared above the folder that is watched.
    return today() == state.context.today and load_config(Path()) == state.project.config


def _is_on_disk(known: Digest) -> bool:
    try:
        return digest(Source(known.path, read_bytes(known.path))) == known
    except InputError:
        return False


def _name_of(job: Job) -> _JobName:
    return tuple(item.export for item in job)


def _with_folders_above(paths: Iterable[str]) -> set[str]:
    found: set[str] = set()
    for path in paths:
        while path not in found:
            found.add(path)
            path = os.path.dirname(path)
    return found
