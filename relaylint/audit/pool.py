"""Running jobs: in this process if they are few, else in a pool."""

import gc
import os
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from relaylint.model.errors import InputError, InputProblem

from .cases import AuditContext

_Job = TypeVar("_Job")
_Outcome = TypeVar("_Outcome")

_JOBS_WORTH_A_POOL = 48
_LARGEST_BATCH = 32


def run_jobs(
    work: Callable[[_Job, AuditContext], _Outcome], jobs: Sequence[_Job], context: AuditContext, workers: int | None
) -> Iterator[_Outcome]:
    """Does `work` on each job, and yields the outcomes in order. With no `workers`, the number of jobs decides."""
    if workers is None:
        # A spare worker keeps the processors busy while another waits for a disk or a network drive.
        workers = _processors() + 1 if len(jobs) >= _JOBS_WORTH_A_POOL else 1
    workers = min(workers, len(jobs))
    if workers <= 1:
        return (work(job, context) for job in jobs)
    return _in_pool(work, jobs, context, workers)


def _processors() -> int:
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(available or 1, 32)


def _start_worker(collector_pace: tuple[int, int, int]) -> None:
    import signal

    # Ctrl-C reaches the whole process group: the parent alone answers it, and ends the workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # On Windows and macOS a worker starts afresh, at the garbage collector's default pace, which is much slower.
    gc.set_threshold(*collector_pace)


def _run_batch(
    work: Callable[[_Job, AuditContext], _Outcome], jobs: Sequence[_Job], context: AuditContext
) -> list[_Outcome]:
    return [work(job, context) for job in jobs]


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Holds Ctrl-C back while workers start, except on Windows, which cannot.

    Workers inherit the hold, so none is interrupted before it has been told to ignore Ctrl-C.
    """
    import signal

    if sys.platform == "win32":
        yield
        return
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)


def _in_pool(
    work: Callable[[_Job, AuditContext], _Outcome], jobs: Sequence[_Job], context: AuditContext, workers: int
) -> Iterator[_Outcome]:
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
    from multiprocessing import active_children

    other_children = set(active_children())
    pool = ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(gc.get_threshold(),))
    size = max(1, min(_LARGEST_BATCH, len(jobs) // (8 * workers)))
    batches = (jobs[start : start + size] for start in range(0, len(jobs), size))
    try:
        # Not `pool.map`, which cancels its futures on Ctrl-C: Python 3.11 may then print a traceback as workers end.
        with _interrupts_held():
            futures = deque(pool.submit(_run_batch, work, batch, context) for batch in batches)
        while futures:
            yield from futures.popleft().result()
    except BrokenExecutor as error:
        raise InputError(
            InputProblem("a worker process was ended, perhaps for want of memory", "Try `--jobs 1`.")
        ) from error
    except BaseException:
        for process in set(active_children()) - other_children:
            process.terminate()
        raise
    finally:
        pool.shutdown()
