"""Does all the work of the pages in one thread, one piece after another.

That thread is the main one, in which Python handles signals. So Ctrl-C waits for a write exactly as in a command,
and no two requests ever change the project at once.
"""

import contextlib
import queue
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from relaylint.model.records import NamedTuple

_Result = TypeVar("_Result")
_WAKE_S = 0.2
"""On Windows, Ctrl-C does not end a wait that has no time limit."""


class WorkDone(NamedTuple):
    """How far a long piece of work has come."""

    activity: str
    done: int
    total: int


class Worker:
    def __init__(self) -> None:
        self._waiting: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = queue.SimpleQueue()
        self.progress: WorkDone | None = None

    def submit(self, work: Callable[[], _Result]) -> Future[_Result]:
        future: Future[_Result] = Future()
        self._waiting.put((work, future))
        return future

    def reporter(self, activity: str) -> Callable[[int, int], None]:
        def report(done: int, total: int) -> None:
            self.progress = WorkDone(activity, done, total)

        return report

    def stop(self) -> None:
        self._waiting.put(None)

    def run(self) -> None:
        """Returns after `stop`. Ctrl-C raises KeyboardInterrupt."""
        while True:
            with contextlib.suppress(queue.Empty):
                piece = self._waiting.get(timeout=_WAKE_S)
                if piece is None:
                    return
                self._do(*piece)

    def _do(self, work: Callable[[], Any], future: Future[Any]) -> None:
        if not future.set_running_or_notify_cancel():
            return
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)
        finally:
            self.progress = None
