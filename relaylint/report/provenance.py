"""Who made the report, from which revision, and where each rating comes from."""

import os
from datetime import datetime
from functools import cache

from relaylint import __version__
from relaylint.model.results import Audit
from relaylint.model.standard import ReportTable
from relaylint.model.words import counted
from relaylint.vcs.git import git_or_none, is_distrusted, repository_root

_RATINGS = ("rating_", "nameplate_mva", "emergency_mva")


def provenance(audit: Audit, made: datetime) -> tuple[tuple[str, str], ...]:
    owner = audit.config.owner
    stated = (("Owner", owner.name), ("Registration", owner.registration), ("Audit period", owner.audit_period))
    revision, working_tree = _git_state(audit)
    return (
        *((name, text or "not given") for name, text in stated),
        ("Made by", f"relaylint {__version__}"),
        *(("Ruleset", f"{ruleset.title} ({ruleset.name}): {ruleset.test}") for ruleset in audit.rulesets),
        ("Date", made.strftime("%Y-%m-%d %H:%M %z")),
        ("Git revision", revision),
        ("Working tree", working_tree),
    )


def _git_state(audit: Audit) -> tuple[str, str]:
    """The revision, and whether the files differ from it."""
    root = audit.config.root
    if revision := git_or_none(root, "rev-parse", "--verify", "--quiet", "HEAD"):
        state = "clean" if _is_clean(audit) else "has uncommitted changes"
        if unrecorded := inputs_outside_git(audit):
            state = f"{state}, but git does not record {counted(len(unrecorded), 'input')}, such as {unrecorded[0]}"
        return revision.decode().strip(), state
    if is_distrusted(root):
        unknown = "unknown: git distrusts the repository, because another account owns its folder"
        return unknown, unknown
    return "none: the project is in no git history", "not under git"


def _is_clean(audit: Audit) -> bool:
    """A report that lies untracked in the project must not make the next one differ. An untracked input does count."""
    status = git_or_none(audit.config.root, "status", "--porcelain", "-z", "--untracked-files=all", "--", ".")
    if status is None:
        return False
    names_read = {path.rpartition("/")[2] for path in audit.paths_read}
    entries = filter(None, status.decode(errors="replace").split("\0"))
    return all(entry.startswith("??") and entry[3:].rpartition("/")[2] not in names_read for entry in entries)


def inputs_outside_git(audit: Audit) -> list[str]:
    """The files read that git ignores, or that lie outside the repository. No revision says what they held."""
    repository = repository_root(audit.config.root)
    if repository is None:
        return []
    repository = repository.resolve()
    listing = git_or_none(repository, "ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory")
    names = filter(None, os.fsdecode(listing or b"").split("\0"))
    ignored = tuple(os.path.join(repository, os.path.normpath(name), "") for name in names)
    inside = os.path.join(repository, "")
    real_folder = cache(os.path.realpath)
    outside = []
    for path in sorted(audit.paths_read):
        folder, name = os.path.split(path)
        # With a separator at the end, a file and a folder are both matched as a prefix.
        place = os.path.join(real_folder(folder), name, "")
        if place.startswith(ignored) or not place.startswith(inside):
            outside.append(path)
    return outside


def rating_list(audit: Audit) -> ReportTable:
    @cache
    def committed_on(path: str) -> str:
        return (git_or_none(audit.config.root, "log", "-1", "--format=%cs", "--", path) or b"").decode().strip()

    rows = []
    for relay in audit.relays:
        row = relay.row
        for column, value in row.values.items():
            if not (relay.device.protective and value and column.startswith(_RATINGS)):
                continue
            place = row.place_of(column)
            where = (place.cited, committed_on(place.path)) if place.path else ("the command line", "")
            source = (row.rated_by or "not given", row.rated_on or "not given")
            rows.append((row.circuit, relay.id, column, float(value), *source, *where))
    columns = ("Circuit", "Relay", "Rating", "Value", "Source", "Dated", "Read from", "File last committed")
    return ReportTable("Rating sources", "Source and date are the table's `rated_by` and `rated_on`.", columns, rows)
