import gc
import signal

import pytest


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    """Bugs surface as tracebacks, and the developer's own variables change no result."""
    monkeypatch.setenv("RELAYLINT_DEBUG", "1")
    for name in ("NO_COLOR", "FORCE_COLOR", "SOURCE_DATE_EPOCH"):
        monkeypatch.delenv(name, raising=False)


def pytest_collection_finish():
    """As the command does: at its default pace the collector would sweep every collected test again and again."""
    gc.freeze()
    gc.set_threshold(100_000, 20, 100)


def pytest_configure():
    """A shell starts its background jobs with Ctrl-C ignored, and the processes that tests interrupt inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
