"""Why a file that is no export was passed over, and whether that could hide a relay."""

import os
import re
from pathlib import Path

from relaylint import plugins
from relaylint.files.reading import ZIP_MARK, read_start, shown
from relaylint.model.results import Omission, Omitted

UNREAD_SETTINGS = "unread-settings"
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_CLOSED_ARCHIVES = (".7z", ".rar", ".tar", ".tgz", ".gz", ".bz2", ".xz", ".cab", ".zipx")
# Matches an empty file, and the start of each format that relaylint writes.
_OWN_OUTPUT = (
    rb'\A\s*(?:\[\])?\s*\Z|\A\{\s*"schema_version"|"name": "relaylint"|title=relaylint |"check_name": '
    rb'|<testsuites name="relaylint"|\Arelay,station,circuit,|<meta name="generator" content="relaylint">'
    rb"|(?:\A|: )(?:error|warning|note|waived)\[[a-z-]+\]: |\d relays? under "
    rb"|\A[^\n]*\n  Group +Element  |\A[^\n]*: (?:[\d,]+ of [\d,]+ settings? changed|no change in the )"
    rb"|\A[^\n]*\n  [^\n]* (?:applies|does not apply): |\A--- [^\n]*\n\+\+\+ "
)


def unread_settings(path: str, reason: str, remedy: str) -> Omission:
    """A warning that a path may hold relay settings that are not judged."""
    remedy += " If it does not belong in the audit, name it in `exclude`."
    return Omission(Omitted.SETTINGS, shown(Path(path)), reason, None, UNREAD_SETTINGS, remedy)


def unread_parts(path: str) -> list[Omission]:
    """What looks like relay settings in a file, and is read by no format."""
    found = plugins.parsers().unread_parts(Path(path))
    return [Omission.of(Omitted.SETTINGS, problem, UNREAD_SETTINGS) for problem in found]


def passed_over(path: str) -> list[Omission]:
    """What to say of a file that is no export.

    Empty files and relaylint's own output go unmentioned, so that writing a report does not change the next one.
    """
    name = os.path.basename(path)
    if name.lower().endswith(_CLOSED_ARCHIVES):
        reason = f"{name} is an archive that relaylint cannot look into, and may hold relay settings"
        return [unread_settings(path, reason, "Unpack it, or pack it as a .zip and name that in the table.")]
    if _is_own_output(path):
        return []
    return unread_parts(path) or [Omission(Omitted.FILE, shown(Path(path)), "it is no relay export")]


def _is_own_output(path: str) -> bool:
    start = read_start(path, 2048)
    if not start.startswith(ZIP_MARK):
        return re.search(_OWN_OUTPUT, start) is not None
    from relaylint.files.archives import open_archive

    try:
        return b"<dc:creator>relaylint<" in open_archive(path).read("docProps/core.xml", 2048)
    except OSError:
        return False
