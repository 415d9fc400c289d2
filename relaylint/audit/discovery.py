"""Finding the exports at and below some paths."""

import os
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

from relaylint import plugins
from relaylint.files.reading import archive_of, as_on_disk, exists, is_folder, list_folder, shown, unreadable
from relaylint.model.config import Config
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.results import Omission, Omitted
from relaylint.model.words import folded

from .excluding import EXCLUDED_REASON, ExcludedNames

HIDDEN_PREFIXES = (".", "~$")
"""The prefixes of hidden files, and of a spreadsheet program's lock files."""
_NEVER_SETTINGS = frozenset({".git", ".hg", ".svn", "__pycache__", "node_modules", "site-packages"})
_MARKS_OF_TOOLS = ("pyvenv.cfg", "CACHEDIR.TAG")


def absolute(path: str | Path) -> str:
    return os.path.abspath(path)


class Discovery:
    """Collects the exports under the paths given to `add`, and what was passed over on the way.

    An export is an absolute path: of a file, or of a folder whose files together make one relay.
    """

    def __init__(self, config: Config, own_files: Collection[str] = ()) -> None:
        """`own_files` are the project's table, configuration and the like, which are not listed as passed over."""
        self.exports: dict[str, None] = {}
        self.left_out: list[Omission] = []
        self.problems: list[InputProblem] = []
        self.archives: list[str] = []
        """Zip archives that were met in a folder. They are read only if something names them."""
        self.own_files = set(map(as_on_disk, own_files))
        self._config = config
        self._excluded = ExcludedNames(config.root, config.exclude)
        self._members: dict[str, frozenset[str]] = {}
        self._walked: set[tuple[int, int] | str] = set()

    def is_excluded(self, path: str) -> bool:
        """Whether `exclude` fits the path, a folder above it, or the whole export that it is."""
        return self._excluded.fits_path(path) or self._excluded.fits_export(path)

    def members(self, folder: str, names: Sequence[str] | None = None) -> frozenset[str]:
        """The names in a folder that make it one export; none if it is no export. `names` saves listing it again."""
        if folder not in self._members:
            try:
                names = sorted(list_folder(folder)) if names is None else names
            except OSError:
                names = []
            self._members[folder] = frozenset(plugins.parsers().folder_members(Path(folder), names))
        return self._members[folder]

    def export_of(self, path: str) -> str:
        """The folder that a file or sub-folder is a part of, else the path itself."""
        parent, name = os.path.split(path)
        if folded(name) == "misc" or not is_folder(path):
            if name in self.members(parent):
                return parent
            grandparent, parent_name = os.path.split(parent)
            if folded(parent_name) == "misc" and parent_name in self.members(grandparent):
                return grandparent
        return path

    def add(self, paths: Iterable[Path]) -> None:
        """Searches folders. A file that is named is taken as an export, so that reading it reports if it is none."""
        for path in map(as_on_disk, paths):
            try:
                if archive := archive_of(path):
                    list_folder(archive)  # Raises OSError for a damaged archive.
                if not exists(path):
                    os.stat(path)  # Raises OSError with the system's reason.
            except OSError as error:
                self.problems += unreadable(path, error).problems
                continue
            export = self.export_of(path)
            if export == path and is_folder(path):
                self._walk(path)
            else:
                self.exports[export] = None

    def below(self, path: str, heeding_exclude: bool = True) -> "Discovery":
        """A separate search of one folder or archive, which adds nothing to this one."""
        config = Config(self._config.root, exclude=self._config.exclude if heeding_exclude else ())
        inner = Discovery(config)
        inner.add([Path(path)])
        return inner

    def _walk(self, top: str) -> None:
        folders = [top]
        while folders:
            folder = folders.pop()
            try:
                if (identity := _identity(folder)) in self._walked:
                    continue
                self._walked.add(identity)
                names = sorted(list_folder(folder))
            except OSError as error:
                self.problems += unreadable(folder, error).problems
                continue
            members = self.members(folder, names)
            if members:
                self._add_export(folder)
            paths = [os.path.join(folder, name) for name in names if name not in members]
            subfolders = [path for path in paths if self._visit(path)]
            # Real folders are walked before links to them, so that a relay is known by its own path.
            subfolders.sort(key=os.path.islink)
            folders += reversed(subfolders)

    def _add_export(self, export: str) -> None:
        if self._excluded.fits_export(export):
            self.left_out.append(Omission(Omitted.EXCLUDED, shown(Path(export)), EXCLUDED_REASON))
        else:
            self.exports[export] = None

    def _visit(self, path: str) -> bool:
        """Notes one entry of a folder, or the problem with it. Returns whether it is a folder to walk."""
        try:
            return self._classify(path)
        except OSError as error:
            self.problems += unreadable(path, error).problems
        except InputError as error:
            self.problems += error.problems
        return False

    def _classify(self, path: str) -> bool:
        if belongs_to_a_tool(path):
            return False
        if os.path.basename(path).startswith(".") or self._excluded.fits_path(path):
            self.left_out += self._set_aside(path)
        elif archive_of(path) == path:
            self.archives.append(path)
        elif is_folder(path):
            return True
        elif plugins.parsers().is_export(Path(path)):
            self._add_export(path)
        elif path not in self.own_files:
            from .passed_over import passed_over

            self.left_out += passed_over(path)
        return False

    def _set_aside(self, path: str) -> list[Omission]:
        """Lists the exports at and below a hidden or excluded path. Nothing that is wrong there is a problem."""
        exports = self._possible_exports(path)
        if not self.is_excluded(path):
            return [_hidden(export) for export in exports]
        if exports or os.path.basename(path).startswith(".") or path in self.own_files:
            return [Omission(Omitted.EXCLUDED, shown(Path(export)), EXCLUDED_REASON) for export in exports]
        return [Omission(Omitted.FILE, shown(Path(path)), EXCLUDED_REASON)]

    def _possible_exports(self, path: str) -> list[str]:
        if is_folder(path):
            contents = self.below(path, heeding_exclude=False)
            return [*contents.exports, *contents.archives]
        try:
            return [path] if plugins.parsers().is_export(Path(path)) else []
        except InputError:
            return [path]


def belongs_to_a_tool(path: str) -> bool:
    """Whether a path is a lock file, a cache, a Python environment or the like, which is not worth a mention."""
    name = os.path.basename(path)
    if name in _NEVER_SETTINGS or name.startswith(("~$", "._")):
        return True
    return os.path.isdir(path) and any(os.path.exists(os.path.join(path, mark)) for mark in _MARKS_OF_TOOLS)


def _hidden(export: str) -> Omission:
    from .passed_over import unread_settings

    reason = f"{shown(Path(export))} is not judged, because a name in its path starts with a dot"
    return unread_settings(export, reason, "Rename it, or name it in the table's `file`.")


def _identity(folder: str) -> tuple[int, int] | str:
    """What a folder has in common with every link to it, so that it is walked once."""
    if archive_of(folder):
        return folder
    status = os.stat(folder)
    # Some network drives number every folder 0.
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(folder)
