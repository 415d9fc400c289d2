"""Putting off a request to stop until a piece of work is whole."""

import contextlib
import signal
import threading
from collections.abc import Iterator

_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


@contextlib.contextmanager
def stops_held_off() -> Iterator[list[int]]:
    """Ctrl-C, `kill` and a closed terminal take effect only when the block ends. Gives the signals that have come.

    Python lets only the main thread handle signals. A server that writes from other threads has to wait for them.
    """
    arrived: list[int] = []
    earlier_handlers = {}
    try:
        for number in _signals_to_hold():
            earlier_handlers[number] = signal.signal(number, lambda number, _frame: arrived.append(number))
        yield arrived
    finally:
        for number, handler in earlier_handlers.items():
            signal.signal(number, handler)
        for number in dict.fromkeys(arrived):
            signal.raise_signal(number)


def _signals_to_hold() -> list[int]:
    """A signal that is ignored, as `nohup` ignores SIGHUP, is no request to stop."""
    if threading.current_thread() is not threading.main_thread():
        return []
    numbers = [getattr(signal, name) for name in _STOP_SIGNALS if hasattr(signal, name)]
    return [number for number in numbers if signal.getsignal(number) not in (signal.SIG_IGN, None)]
