"""Running jobs: in this process if they are few, else in a pool."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from relaylint import plugins
from relaylint.inputs.files import relative, shown
from relaylint.model.errors import Fault, InputError, internal_fault
from relaylint.model.results import Assessment, Verdict, settled
from relaylint.model.settings import Cause, Doubt, Setting

from .assess import assess, doubt_finding
from .plan import Item, Job
from .rows import circuit_key, pair
from .terminals import Context, Subject, prepare

_JOBS_WORTH_A_POOL = 48
_LARGEST_BATCH = 32


class Outcome(NamedTuple):
    assessments: list[Assessment]
    faults: list[Fault]
    used: set[object]
    """The overrides, and the configuration's statements, that addressed something."""


def run_job(job: Job, context: Context) -> Outcome:
    outcome = Outcome([], [], set())
    subjects: list[tuple[Item, Subject]] = []
    unread: list[object] = []
    for item in job:
        try:
            pairings, faults = pair(plugins.parsers().read(Path(item.export)), item.rows)
            subjects += [(item, prepare(pairing, context)) for pairing in pairings]
            outcome.faults.extend(faults)
        except Exception as error:
            unread += map(circuit_key, item.rows)
            _give_up(item, error, context, outcome)
    circuits: dict[object, list[Subject]] = {}
    for _, subject in subjects:
        circuits.setdefault(circuit_key(subject.terminal.facility), []).append(subject)
    for item, subject in subjects:
        if not item.reported:
            continue
        key, facility = circuit_key(subject.terminal.facility), subject.terminal.facility
        depends = key and plugins.judge().depends_on_circuit(facility, context.ruleset)
        circuit = [other for other in circuits[key] if other is not subject] if depends else []
        try:
            outcome.assessments.append(assess(subject, circuit, unread.count(key) if depends else 0, context))
        except Exception as error:
            _give_up(item, error, context, outcome)
        outcome.used.update(_used(subject, context))
    return outcome


def _give_up(item: Item, error: Exception, context: Context, outcome: Outcome) -> None:
    """One export's trouble, even a bug of ours, leaves the others reported, and itself visible as undetermined."""
    path = shown(Path(item.export))
    faults = error.faults if isinstance(error, InputError) else (internal_fault(error, path),)
    outcome.faults.extend(faults)
    if not item.reported:
        return
    identifier = relative(item.export, context.config.root)
    doubts = [
        Doubt(Cause.UNREADABLE, f"{one.path or path}: {one.message}", one.remedy, Setting("", "", one.path, one.line))
        for one in faults
    ]
    findings = tuple(doubt_finding(doubt, path)._replace(relay=identifier) for doubt in doubts)
    row = item.rows[0] if item.rows else None
    name = os.path.basename(item.export)
    outcome.assessments.append(settled(Assessment(identifier, path, name, "", "", Verdict.UNDETERMINED, row), findings))


def _used(subject: Subject, context: Context) -> Iterator[object]:
    yield from filter(subject.pairing.relay.has_setting, context.overrides)
    for one in context.config.remedial:
        keys = (key.upper() for study in subject.studies for key in study.group.elements)
        if subject.name.fits(one.relay) and one.element.upper() in keys:
            yield one
    yield from (one for one in context.config.bits if subject.name.fits(one.relay))


def run_jobs(jobs: Sequence[Job], context: Context, workers: int | None) -> Iterator[Outcome]:
    """Outcomes in the order of the jobs."""
    if workers is None:
        # The spare one keeps the processors busy while another waits for a disk or a network drive.
        workers = _processors() + 1 if len(jobs) >= _JOBS_WORTH_A_POOL else 1
    workers = min(workers, len(jobs))
    if workers <= 1:
        return (run_job(job, context) for job in jobs)
    return _in_pool(jobs, context, workers)


def _processors() -> int:
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(available or 1, 32)


def _in_pool(jobs: Sequence[Job], context: Context, workers: int) -> Iterator[Outcome]:
    import signal
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
    from itertools import repeat
    from multiprocessing import active_children

    earlier = set(active_children())
    # Ctrl-C reaches the whole process group: the parent alone answers it, and ends the workers.
    pool = ProcessPoolExecutor(workers, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN))
    batch = max(1, min(_LARGEST_BATCH, len(jobs) // (8 * workers)))
    try:
        yield from pool.map(run_job, jobs, repeat(context), chunksize=batch)
    except BrokenExecutor as error:
        raise InputError(Fault("a worker process was ended, perhaps for want of memory", "Try `--jobs 1`.")) from error
    except BaseException:
        for process in set(active_children()) - earlier:
            process.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
