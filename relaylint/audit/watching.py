"""Noticing which files have changed since the last look."""

import hashlib
import os
import time
from collections.abc import Iterable

from .discovery import belongs_to_a_tool

_COARSEST_CLOCK_NS = 3 * 10**9
"""Some drives keep a file's time only to 2 s. A file this young can change again and keep both its time and size."""

_Stamp = tuple[int, ...]
_FOLDER: _Stamp = ()
_UNREADABLE: _Stamp = (0,)


class FileWatch:
    """Watches some files, and everything below some folders. All paths are absolute."""

    def __init__(self, enters_subfolders: bool = True) -> None:
        self._enters_subfolders = enters_subfolders
        self._tops: list[str] = []
        self._stamps: dict[str, _Stamp] = {}
        self._digests: dict[str, bytes] = {}
        """Of the files that were too young for their stamps to be trusted."""

    def sees(self, path: str) -> bool:
        return path in self._stamps

    def add(self, paths: Iterable[str]) -> None:
        """Starts to watch those of the paths that it does not see yet. Call it before they are read."""
        for path in paths:
            if not self.sees(path) and path not in self._tops:
                self._tops.append(path)
                started_ns = time.time_ns()
                stamps = _stamps_under(path, self._enters_subfolders)
                unseen = {below: stamp for below, stamp in stamps.items() if not self.sees(below)}
                self._stamps.update(unseen)
                self._digests.update(_digests_of_young(unseen, started_ns))

    def has_changed(self, path: str) -> bool:
        """Looks at one watched file or folder. The next `changed_paths` still tells of the change."""
        inside = os.path.join(path, "")
        known = {below: stamp for below, stamp in self._stamps.items() if below == path or below.startswith(inside)}
        return _stamps_under(path, self._enters_subfolders) != known

    def changed_paths(self) -> set[str]:
        """The files and folders that were changed, added or removed since the last call."""
        started_ns = time.time_ns()
        stamps: dict[str, _Stamp] = {}
        for top in self._tops:
            stamps.update(_stamps_under(top, self._enters_subfolders))
        changed = set()
        if stamps != self._stamps:
            changed = {path for path, _ in stamps.items() ^ self._stamps.items()}
        digests = _digests_of_young(stamps, started_ns)
        for path, earlier in self._digests.items():
            if (digests.get(path) or _digest(path)) != earlier:
                changed.add(path)
        self._stamps, self._digests = stamps, digests
        return changed


def _stamp(status: os.stat_result) -> _Stamp:
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def _stamps_under(top: str, enters_subfolders: bool) -> dict[str, _Stamp]:
    """What cannot be looked at has a stamp too, since an audit reports it."""
    if not os.path.isdir(top):
        return {top: _stamp(os.stat(top))} if os.path.exists(top) else {}
    stamps: dict[str, _Stamp] = {}
    folders = [top]
    followed = {os.path.realpath(top)}
    while folders:
        folder = folders.pop()
        try:
            entries = list(os.scandir(folder))
        except OSError:
            stamps[folder] = _UNREADABLE
            continue
        stamps[folder] = _FOLDER
        for entry in entries:
            try:
                if not entry.is_dir():
                    stamps[entry.path] = _stamp(entry.stat())
                elif enters_subfolders and _is_to_be_entered(entry, followed):
                    folders.append(entry.path)
            except OSError:
                stamps[entry.path] = _UNREADABLE
    return stamps


def _is_to_be_entered(entry: os.DirEntry[str], followed: set[str]) -> bool:
    """Of several links to one folder only the first is followed, so that a loop of links ends."""
    if belongs_to_a_tool(entry.path):
        return False
    if not entry.is_symlink():
        return True
    target = os.path.realpath(entry.path)
    is_new = target not in followed
    followed.add(target)
    return is_new


def _digests_of_young(stamps: dict[str, _Stamp], now_ns: int) -> dict[str, bytes]:
    since_ns = now_ns - _COARSEST_CLOCK_NS
    return {path: _digest(path) for path, stamp in stamps.items() if stamp and stamp[0] > since_ns}


def _digest(path: str) -> bytes:
    if not os.path.isfile(path):  # Opening a pipe would block.
        return b""
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except OSError:
        return b""
