"""What the result of one job depends on: its exports, its rows, and the configuration's statements about its relays."""

import re
from collections.abc import Iterator, Sequence

from relaylint.files.reading import archive_of, relative
from relaylint.model.answers import RecordedAnswer
from relaylint.model.config import BitState, Config
from relaylint.model.facility import Facility
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment
from relaylint.model.words import folded

from .cases import AuditContext
from .excluding import ExcludedNames
from .jobs import JobResult
from .plan import Item, Job


def exports_read(job: Job) -> list[str]:
    """The job's own exports, and those of the neighbouring relays that its rules may ask for."""
    exports = []
    for item in job:
        exports.append(item.export)
        exports += [export for export, _ in (*item.far_ends, *item.next_lines)]
    return exports


def paths_read(job: Job) -> list[str]:
    """The files and folders on the disk that hold those exports."""
    return [archive_of(export) or export for export in exports_read(job)]


def shared_inputs(context: AuditContext) -> object:
    """All that every job depends on. It leaves out what `Statements` tells apart by relay, and what the rows hold."""
    config = context.config._replace(source=None, bits=(), answers=(), exclude=(), ratings=())
    return context._asdict() | {"config": config, "standard": context.standard.rulesets}


class ExportStatements(NamedTuple):
    """The entries of the configuration that may concern the relays of one export."""

    bits: Sequence[BitState]
    answers: Sequence[RecordedAnswer]
    excluded_sets: Sequence[str]


class Statements:
    """Finds the configuration's entries about a job. It may find too many, and never finds too few."""

    def __init__(self, config: Config) -> None:
        self._root = config.root
        self._excluded = ExcludedNames(config.root, config.exclude)
        self._bits = config.bits
        self._bit_places_by_file: dict[str, list[int]] = {}
        self._glob_starts: list[tuple[int, str]] = []
        for place, entry in enumerate(config.bits):
            start, *rest = re.split(r"[*?[]", _comparable(entry.relay), maxsplit=1)
            if rest and "#" not in start:
                self._glob_starts.append((place, start))
            else:
                self._bit_places_by_file.setdefault(start.partition("#")[0], []).append(place)
        self._answers_by_file: dict[str, list[RecordedAnswer]] = {}
        for answer in config.answers:
            for file in {_comparable(relay_id).partition("#")[0] for relay_id in answer.relays}:
                self._answers_by_file.setdefault(file, []).append(answer)

    def about(self, job: Job) -> list[ExportStatements]:
        return [self._about_export(export) for export in exports_read(job)]

    def _about_export(self, export: str) -> ExportStatements:
        # A path may hold the sign that also sets a relay's name off, so files go by what stands before the first.
        file = _comparable(self._from_root(export)).partition("#")[0]
        places = [place for place, start in self._glob_starts if file.startswith(start)]
        places += self._bit_places_by_file.get(file, ())
        return ExportStatements(
            bits=[self._bits[place] for place in sorted(places)],
            answers=self._answers_by_file.get(file, ()),
            excluded_sets=self._excluded.set_globs(export),
        )

    def _from_root(self, export: str) -> str:
        root = str(self._root)
        if export.startswith(root) and export[len(root) :][:1] in ("/", "\\"):
            return export[len(root) + 1 :]  # This is many times quicker than `relative`.
        return relative(export, root)


def _comparable(name: str) -> str:
    return folded(name).replace("\\", "/")


def with_new_rows(result: JobResult, old_job: Job, new_job: Job) -> JobResult | None:
    """The result of `old_job` as `new_job` would give it, or None if that has to be run.

    An answer may add a column to the table. Every row then knows where that column is, and no verdict depends on it.
    """
    if old_job == new_job:
        return result
    if list(map(_without_empty_cells, old_job)) != list(map(_without_empty_cells, new_job)):
        return None
    new_rows = {(row.sheet, row.row): row for row in _rows_of(new_job)}

    def renewed(relay: Assessment) -> Assessment:
        row = relay.facility and new_rows[relay.facility.sheet, relay.facility.row]
        return relay._replace(facility=row, standards=tuple(map(renewed, relay.standards)))

    return result._replace(assessments=list(map(renewed, result.assessments)))


def _rows_of(job: Job) -> Iterator[Facility]:
    for item in job:
        yield from item.rows


def _without_empty_cells(item: Item) -> Item:
    return item._replace(
        rows=tuple(map(_filled_part, item.rows)),
        far_ends=tuple((export, _filled_part(row)) for export, row in item.far_ends),
        next_lines=tuple((export, _filled_part(row)) for export, row in item.next_lines),
    )


def _filled_part(row: Facility) -> Facility:
    places = {name: place for name, place in row.places.items() if name in vars(row) or place.header in row.cells}
    return row.with_join_results(places=places)
