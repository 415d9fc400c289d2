"""Which files in a project's folder may hold the planners' ratings."""

import os

from relaylint.audit.passed_over import TABLE_SUFFIXES
from relaylint.facilities.sources import CASE_SUFFIX
from relaylint.model.results import Audit, Omitted

RATINGS_SUFFIXES = (*TABLE_SUFFIXES, CASE_SUFFIX)


def possible_ratings_files(audit: Audit) -> list[str]:
    """The tables and network cases that the audit did not use. Those that are named like ratings come first."""
    unused = {left.path for left in audit.left_out if left.kind in (Omitted.FILE, Omitted.SETTINGS)}
    unused -= audit.paths_read
    paths = [path for path in unused if path.lower().endswith(RATINGS_SUFFIXES) and os.path.isfile(path)]
    return sorted(paths, key=lambda path: ("rating" not in path.lower(), path))
