"""What the configuration's `exclude` leaves out: paths, single exports, and sets in a database."""

import os
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from relaylint.files.reading import relative
from relaylint.model.records import NamedTuple
from relaylint.model.words import folded

EXCLUDED_REASON = "`exclude` leaves it out"
_EVERY_SET = "*"


class _SetPattern(NamedTuple):
    """An entry that is read as `FILE#SET`."""

    file: str
    name: str


class ExcludedNames:
    """Every entry is a glob of paths. One with a `#` is also read as `FILE#SET`, though a path may hold that sign."""

    def __init__(self, root: Path, entries: Sequence[str]) -> None:
        self._root = str(root)
        self._globs = list(map(_normal_glob, entries))
        self._set_patterns: list[_SetPattern] = []
        for glob in self._globs:
            self._set_patterns += _set_patterns(glob)

    def fits_path(self, path: str) -> bool:
        """Whether an entry fits an absolute path or a folder above it. A glob with no slash fits a name anywhere."""
        if not self._globs or not (path + os.sep).startswith(self._root.rstrip(os.sep) + os.sep):
            return False
        parts = folded(path[len(self._root) :]).strip(os.sep).split(os.sep)
        prefixes = ["/".join(parts[:end]) for end in range(1, len(parts) + 1)]
        for pattern in self._globs:
            for glob in {pattern, pattern.removeprefix("**/")}:
                candidates = prefixes if "/" in glob else parts
                if any(fnmatchcase(name, glob) for name in candidates):
                    return True
        return False

    def fits_export(self, export: str) -> bool:
        """Whether an entry `FILE#*` fits. It says nothing of other exports in the export's folder."""
        return _EVERY_SET in self.set_globs(export)

    def fits_set(self, export: str, name: str) -> bool:
        """Whether an entry picks out this one of the export's relays. A device's name stands for all its parts."""
        if not name:
            return False
        globs = [glob for glob in self.set_globs(export) if glob != _EVERY_SET]
        return any(fnmatchcase(folded(name), glob) or fnmatchcase(folded(name), f"{glob}/*") for glob in globs)

    def set_globs(self, export: str) -> list[str]:
        """The globs for the names of an export's sets."""
        if not self._set_patterns:
            return []
        file = folded(relative(export, self._root))
        return [
            pattern.name
            for pattern in self._set_patterns
            if fnmatchcase(file, pattern.file) or fnmatchcase(file, pattern.file.removeprefix("**/"))
        ]


def _normal_glob(pattern: str) -> str:
    return folded(pattern).replace("\\", "/").removeprefix("./").strip("/")


def _set_patterns(glob: str) -> Iterator[_SetPattern]:
    """Each way to split an entry at a `#`."""
    for index, letter in enumerate(glob):
        if letter != "#":
            continue
        file, name = glob[:index].rstrip("/"), glob[index + 1 :]
        # `*#*` means the paths that hold the sign. As FILE#SET, it would leave out the whole project.
        means_paths = file.endswith("*") and name == _EVERY_SET
        if file and name and not means_paths:
            yield _SetPattern(file, name)
