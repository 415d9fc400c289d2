"""Zip archives that lie among a project's files: which are read, and what is said of the others."""

import os
from collections.abc import Collection
from pathlib import Path

from relaylint.files.reading import archive_of, shown
from relaylint.model.results import Omission, Omitted

from .discovery import Discovery
from .passed_over import unread_settings


def rest_of_archives(discovery: Discovery, exports: Collection[str]) -> list[str]:
    """All exports of each archive that holds one of `exports`. Every other archive is noted as left out."""
    in_use = {archive_of(export) for export in exports}
    found: list[str] = []
    for archive in discovery.archives:
        contents = discovery.below(archive)
        if archive in in_use:
            found += contents.exports
            discovery.left_out += contents.left_out
            discovery.problems += contents.problems
        else:
            discovery.left_out.append(_unread_archive(archive, contents))
    return found


def _unread_archive(archive: str, contents: Discovery) -> Omission:
    name = os.path.basename(archive)
    if contents.problems:
        reason = f"{name} may hold relay settings, and {contents.problems[0].message}"
        return unread_settings(archive, reason, "Unpack it, or make it again.")
    if contents.exports or any(omission.rule for omission in contents.left_out):
        reason = f"the archive {name} holds relay settings, which are not judged"
        return unread_settings(archive, reason, "Name it in the table's `file`, or unpack it.")
    return Omission(Omitted.FILE, shown(Path(archive)), "the archive holds no relay export")
