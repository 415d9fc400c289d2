"""Writing files so that a failure leaves the earlier ones whole, and two runs lose none of each other's work."""

import contextlib
import os
import shutil
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import BinaryIO

from relaylint.model.errors import InputError, InputProblem

from .reading import shown
from .signals import stops_held_off

_LOCK_WAIT_S = 60.0
_REPLACE_WAIT_S = 2.0 if os.name == "nt" else 0.0
_RETRY_S = 0.02
_ANY_WRITE_BIT = 0o222


def write_atomically(path: Path, data: bytes) -> None:
    """Writes one file as `write_together` does. A device or pipe is written to, never replaced. Raises InputError."""
    with _naming_errors(path):
        if path.exists() and not path.is_file():
            path.write_bytes(data)
            return
    write_together({path: data})


def write_together(contents: Mapping[Path, bytes]) -> None:
    """Writes all the files, in this order, or none of them. Raises InputError.

    A read-only file is refused. Each file keeps its mode, its group and its hard links. The bytes are written as given,
    so the caller keeps the encoding. A request to stop takes effect after the last file.
    """
    _require_distinct(contents)
    with stops_held_off(), contextlib.ExitStack() as scratch_files:
        updates = [scratch_files.enter_context(_prepared(path, data)) for path, data in contents.items()]
        begun: list[_Update] = []
        try:
            for update in updates:
                begun.append(update)
                update.apply()
        except BaseException as error:
            _restore(begun, error)
            raise


def _require_distinct(contents: Mapping[Path, bytes]) -> None:
    """Two names of one file cannot be given different contents."""
    first_names: dict[object, Path] = {}
    for path, data in contents.items():
        first = first_names.setdefault(file_identity(path), path)
        if contents[first] != data:
            message = f"is linked to {shown(first)}, and the link cannot be kept, as the two need different changes"
            raise InputError(InputProblem(message, "Replace one of them with a copy.", shown(path)))


def file_identity(path: str | Path) -> object:
    """A value that is equal for two names of the same file."""
    with contextlib.suppress(OSError):
        status = os.stat(path)
        if status.st_ino:  # Some network drives number every file 0.
            return status.st_dev, status.st_ino
    return os.path.realpath(path)


class _Update:
    """New content for one file. It is written to a scratch file first, which then takes the file's place."""

    def __init__(self, path: Path, data: bytes) -> None:
        self.path, self._data = path, data
        self._target = Path(os.path.realpath(path))
        self.scratch = self._target.with_name(f".{self._target.name}.{os.urandom(4).hex()}.tmp")
        self._old_data: bytes | None = None
        self._in_place = False
        """Only writing into the file itself keeps a hard link, or a group that this user cannot give to a file."""

    def prepare(self) -> None:
        self._target.parent.mkdir(parents=True, exist_ok=True)
        if self._target.exists():
            self._require_writable()
            self._old_data = self._target.read_bytes()
        self._write_scratch(self._data)

    def _require_writable(self) -> None:
        # Replacing a file needs only its folder's permission, and an administrator needs none.
        if not self._target.stat().st_mode & _ANY_WRITE_BIT or not os.access(self._target, os.W_OK):
            remedy = "Nothing was changed. Make it writable, and run this again."
            raise InputError(InputProblem("is read-only", remedy, shown(self.path)))

    def _write_scratch(self, data: bytes) -> None:
        """This also shows that the disk has room, before a file is written in place."""
        with open(self.scratch, "wb") as file:
            if self._old_data is not None:
                self._in_place = not _can_take_over(self.scratch, self._target)
            _fill(file, data)

    def apply(self) -> None:
        with _naming_errors(self.path):
            self._put(self._data)

    def _put(self, data: bytes) -> None:
        if not self._in_place:
            _replace(self.scratch, self._target)
            return
        self.scratch.unlink()
        with open(self._target, "r+b") as file:
            _fill(file, data)

    def undo(self) -> None:
        if self._old_data is None:
            self._target.unlink(missing_ok=True)
        elif self._target.read_bytes() != self._old_data:
            self._write_scratch(self._old_data)
            self._put(self._old_data)


@contextlib.contextmanager
def _prepared(path: Path, data: bytes) -> Iterator[_Update]:
    update = _Update(path, data)
    try:
        with _naming_errors(path):
            update.prepare()
        yield update
    finally:
        with contextlib.suppress(OSError):
            update.scratch.unlink()


def _can_take_over(scratch: Path, target: Path) -> bool:
    """Gives the scratch file the target's owner, group and permissions. False if it still cannot stand in for it."""
    status = target.stat()
    if hasattr(os, "chown"):
        # Only an administrator may give a file to another owner, so the group is set apart from that.
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(scratch, owner, group)
    with contextlib.suppress(OSError):  # Some network drives have no permissions to set.
        shutil.copystat(target, scratch)
        os.utime(scratch)
    copy = scratch.stat()
    return status.st_nlink <= 1 and (copy.st_gid, copy.st_mode) == (status.st_gid, status.st_mode)


def _fill(file: BinaryIO, data: bytes) -> None:
    file.write(data)
    file.truncate()
    file.flush()
    os.fsync(file.fileno())


def _restore(begun: Sequence[_Update], cause: BaseException) -> None:
    """Raises InputError, which names the cause too, if a file cannot be put back."""
    stuck = []
    for update in begun:
        try:
            update.undo()
        except OSError:
            message = "was changed by a write that failed, and could not be put back"
            stuck.append(InputProblem(message, "Restore it from version control or a backup.", shown(update.path)))
    if stuck:
        first_problems = cause.problems if isinstance(cause, InputError) else ()
        raise InputError(*stuck, *(problem._replace(remedy="") for problem in first_problems)) from cause


@contextlib.contextmanager
def _naming_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise _unwritable(path, error) from error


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


@contextlib.contextmanager
def all_locked(paths: Iterable[Path]) -> Iterator[None]:
    """As `locked`, for several files. Every run takes them in the same order, so that no two wait for each other."""
    by_real_path = {os.path.realpath(path): path for path in paths}
    with contextlib.ExitStack() as locks:
        for real_path in sorted(by_real_path):
            locks.enter_context(locked(by_real_path[real_path]))
        yield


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
