"""Writing a file so that a failure leaves the earlier one whole, and two runs lose none of each other's work."""

import contextlib
import os
import shutil
import time
from collections.abc import Iterator
from pathlib import Path

from relaylint.model.errors import InputError, InputProblem

from .reading import shown

_LOCK_WAIT_S = 60.0
_REPLACE_WAIT_S = 2.0 if os.name == "nt" else 0.0
_RETRY_S = 0.02


def write_atomically(path: Path, data: bytes) -> None:
    """Writes a scratch file beside the target, then renames it over the target. Raises InputError."""
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        if path.exists() and not path.is_file():  # A device or pipe is written to, never replaced.
            path.write_bytes(data)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with open(scratch, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        _replace(scratch, target)
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def _unwritable(path: Path, error: OSError) -> InputError:
    remedy = "Any earlier file is as it was."
    if isinstance(error, PermissionError):
        remedy = f"Check its permissions, and close any program that holds it open. {remedy}"
    return InputError(InputProblem(f"cannot be written: {error.strerror or error}", remedy, shown(path)))


def _replace(scratch: Path, target: Path) -> None:
    """Windows refuses to replace a file while another run, or a virus scanner, reads it."""
    deadline = time.monotonic() + _REPLACE_WAIT_S
    while time.monotonic() < deadline:
        with contextlib.suppress(PermissionError):
            return os.replace(scratch, target)
        time.sleep(_RETRY_S)
    return os.replace(scratch, target)


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    """Makes other runs wait. Hold it from before a file is read until its new version is written."""
    target = Path(os.path.realpath(path))
    lock = target.with_name(f".{target.name}.lock")
    handle = _wait_for_lock(lock, path)
    try:
        yield
    finally:
        # Windows deletes the lock file by itself when the handle closes.
        if not hasattr(os, "O_TEMPORARY"):
            with contextlib.suppress(OSError):
                lock.unlink()
        os.close(handle)


def _wait_for_lock(lock: Path, guarded: Path) -> int:
    started = time.monotonic()
    while True:
        try:
            lock.parent.mkdir(parents=True, exist_ok=True)
            handle = _try_lock(lock)
        except PermissionError as error:
            # Windows also denies access to a lock that is just being deleted, so try again for a moment.
            if time.monotonic() - started >= _REPLACE_WAIT_S:
                raise _unwritable(guarded, error) from error
            handle = None
        except OSError as error:
            raise _unwritable(guarded, error) from error
        if handle is not None:
            return handle
        if time.monotonic() - started > _LOCK_WAIT_S:
            remedy = f"Run this again. If no other relaylint is running, delete {shown(lock)}."
            raise InputError(InputProblem("is being written by another run", remedy, shown(guarded)))
        time.sleep(_RETRY_S)


def _try_lock(lock: Path) -> int | None:
    """An open handle of the lock, or None if another run has it. The system frees the lock of a run that dies."""
    try:
        import fcntl
    except ImportError:
        return _try_windows_lock(lock)
    with contextlib.ExitStack() as cleanup:
        handle = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
        cleanup.callback(os.close, handle)
        with contextlib.suppress(BlockingIOError, FileNotFoundError):
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # The last holder may have deleted the file between our opening and our locking it.
            if os.path.samestat(os.fstat(handle), os.stat(lock)):
                cleanup.pop_all()  # The handle stays open for the caller.
                return handle
    return None


def _try_windows_lock(lock: Path) -> int | None:
    """On Windows, the run that creates the file holds the lock. The file is deleted when its handle closes."""
    try:
        return os.open(lock, os.O_RDWR | os.O_CREAT | os.O_EXCL | getattr(os, "O_TEMPORARY", 0), 0o666)
    except FileExistsError:
        return None


def unicode_problem(name: str) -> InputProblem | None:
    """A problem if a path holds bytes that are not text, since no table or waiver could then record it."""
    if not any("\ud800" <= letter <= "\udfff" for letter in name):
        return None
    return InputProblem("this name is not valid Unicode, so no file can record it", "Rename it.", name)
