"""Where a finding lies for a CI service, which wants a file of the repository and one of its lines."""

import os
from pathlib import Path

from relaylint.files.reading import COMPOUND_FILE_MARK, ZIP_MARK, archive_of, relative
from relaylint.model.records import NamedTuple
from relaylint.model.results import Audit, Finding


class Location(NamedTuple):
    path: str
    """From the repository's root, or from the working directory where there is no repository."""
    line: int
    text_file: str
    """The path from the working directory; empty for a folder, database or workbook."""


class Locations:
    def __init__(self, audit: Audit) -> None:
        first = audit.relays[0].path if audit.relays else audit.config.root
        self.repository = _repository(Path(os.path.abspath(first)))
        self._root = self.repository or Path.cwd()
        self._first_files = {relay.id: relay.sources[0].path for relay in audit.relays if relay.sources}
        self._files: dict[str, Location] = {}

    def of(self, finding: Finding) -> Location:
        """A finding's location. A folder or a missing file cannot be annotated, so the relay's first file is used."""
        if not os.path.isfile(finding.path) and finding.relay in self._first_files:
            return self.at(self._first_files[finding.relay], None)
        return self.at(finding.path, finding.line)

    def at(self, path: str, line: int | None) -> Location:
        """The location of a line. A whole file, or anything inside a database or workbook, is given as line 1."""
        path = archive_of(path) or path
        if path not in self._files:
            self._files[path] = Location(path_from(self._root, path), 1, path if _is_text(path) else "")
        location = self._files[path]
        return location._replace(line=line) if line and location.text_file else location


def path_from(root: Path, path: str) -> str:
    """`path` from `root`. Links are resolved, as on the repository's host, unless they lead out of `root`."""
    real, real_root = Path(os.path.realpath(path)), os.path.realpath(root)
    if real.is_relative_to(real_root):
        return real.relative_to(real_root).as_posix()
    return relative(path or ".", root)


def _repository(inside: Path) -> Path | None:
    """The repository's root, found without git: many CI images lack it, or run as a user that it does not trust."""
    working = _nearest_repository(Path.cwd())
    # A job runs in the repository that it reports on, even where the settings are a submodule of that.
    if working and inside.is_relative_to(working):
        return working
    return _nearest_repository(inside)


def _nearest_repository(start: Path) -> Path | None:
    return next((folder for folder in (start, *start.parents) if os.path.exists(folder / ".git")), None)


def _is_text(path: str) -> bool:
    if not os.path.isfile(path):
        return False
    try:
        with open(path, "rb") as file:
            return not file.read(8).startswith((ZIP_MARK, COMPOUND_FILE_MARK))
    except OSError:
        return False
