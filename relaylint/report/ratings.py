"""Where each rating comes from, and how old it is."""

from functools import cache

from relaylint.model.results import Audit
from relaylint.model.standard import ReportTable
from relaylint.vcs.git import git_or_none

_RATINGS = ("rating_", "nameplate_mva", "emergency_mva")


def rating_list(audit: Audit) -> ReportTable:
    @cache
    def committed(path: str) -> str:
        return (git_or_none(audit.config.root, "log", "-1", "--format=%cs", "--", path) or b"").decode().strip()

    rows = []
    for row, relay in ((relay.row, relay) for relay in audit.relays if relay.device.protective):
        for column in (name for name, value in row.values.items() if value and name.startswith(_RATINGS)):
            place = row.place_of(column)
            where = (place.cited, committed(place.path)) if place.path else ("the command line", "")
            source = (row.rated_by or "not given", row.rated_on or "not given")
            rows.append((row.circuit, relay.id, column, float(row.values[column]), *source, *where))
    columns = ("Circuit", "Relay", "Rating", "Value", "Source", "Dated", "Read from", "File last committed")
    return ReportTable("Rating sources", "Source and date are the table's `rated_by` and `rated_on`.", columns, rows)
