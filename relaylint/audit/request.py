"""What an audit is asked to do, and the project that it is done in."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import UTC, date, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from relaylint import plugins
from relaylint.files import reading
from relaylint.files.config import load_config
from relaylint.files.reading import shown
from relaylint.model.config import Config
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import Facility
from relaylint.model.records import NamedTuple
from relaylint.model.results import Omission
from relaylint.model.ruleset import Ruleset, Severity
from relaylint.model.settings import Cause, Source
from relaylint.model.standard import Standards

if TYPE_CHECKING:
    from relaylint.facilities.columns import Columns
    from relaylint.facilities.sources import OpenSource

DEFAULT_RULESET = "prc-023-6"


class Request(NamedTuple):
    paths: Sequence[Path] = ()
    """The files and folders to audit. If there are none, the whole project is audited."""
    config: Path | None = None
    facilities: Path | None = None
    rulesets: Sequence[str] = ()
    facility: Facility | None = None
    """Stands in for the table, for every relay found."""
    overrides: Mapping[str, str] | None = None
    detail: bool = False
    """Keep every element's result, for `show`, `diff` and the report."""
    with_circuits: bool = False
    """Also report the other relays of a circuit, where verdicts depend on each other. They are read in any case."""
    no_waivers: bool = False
    jobs: int | None = None
    ratings: Mapping[str, float] | None = None
    """By column: 4-hour ratings to try in place of each row's own."""
    relays: Sequence[tuple[Path, str]] = ()
    """A path and a relay's name in it, for each argument such as `station.rdb#Line 12`."""
    stations: Sequence[str] = ()
    circuits: Sequence[str] = ()
    ignored_rules: Sequence[str] = ()
    advice: bool = True
    """Search for settings that would pass, and prove them.

    Without advice, the violations of two groups that differ only in their suggestions merge into one finding.
    """
    keeps_findings_apart: bool = False
    """Without advice, still search as far as is needed to give the same findings as with it."""
    stops_at_bad_cells: bool = False
    """Raise InputError for a cell that cannot be used. Otherwise only its own relay goes unjudged."""

    @property
    def trial(self) -> tuple[str, ...]:
        """The values that are tried in place of the files' own, such as `Z2MP = 6.40`."""
        settings = (f"{name} = {text}" for name, text in (self.overrides or {}).items())
        return (*settings, *(f"{column} = {value:g}" for column, value in (self.ratings or {}).items()))

    def without_suggestions(self) -> "Request":
        """For an output that counts or lists the findings, and prints no way out of them."""
        return self._replace(advice=False, keeps_findings_apart=True)

    @property
    def is_narrowed(self) -> bool:
        return bool(self.relays or self.stations or self.circuits)


class Project(NamedTuple):
    """The configuration, the standards and the facilities table, read and checked."""

    config: Config
    standard: Standards
    ruleset: Ruleset
    """The first standard's, with the severities of the others and of the configuration."""
    rows: tuple[Facility, ...] = ()
    table: Path | None = None
    sources: tuple[Source, ...] = ()
    ratings: Sequence["OpenSource"] = ()
    left_out: tuple[Omission, ...] = ()
    exists: Callable[[str], bool] = reading.exists
    """Whether the project has a path. Of a git revision, only the files that are audited are on the disk."""
    problems: tuple[InputProblem, ...] = ()
    """The cells of the table and of the ratings sources that cannot be used."""

    @property
    def own_files(self) -> set[str]:
        """The absolute paths of the files that describe the project."""
        config = self.config
        paths = (*(source.path for source in self.sources), config.facilities, config.waivers, config.baseline)
        return {os.path.abspath(path) for path in paths if path}

    @property
    def table_folder(self) -> str:
        """What the rows' paths are relative to."""
        return os.path.dirname(os.path.abspath(self.table)) if self.table else ""


def now() -> datetime:
    """The time of the run. SOURCE_DATE_EPOCH fixes it, so that a run can be repeated to the byte."""
    epoch = os.environ.get("SOURCE_DATE_EPOCH")
    try:
        return datetime.fromtimestamp(int(epoch), UTC) if epoch else datetime.now().astimezone()
    except (ValueError, OverflowError, OSError):
        raise InputError(
            InputProblem(f"SOURCE_DATE_EPOCH is {epoch!r}", "Give whole seconds since 1970, or unset it.")
        ) from None


def today() -> date:
    return now().date()


def open_project(request: Request, near: Collection[str] | None = None, config: Config | None = None) -> Project:
    """Reads the configuration, ruleset and table. Raises InputError if one of them cannot be read as a whole.

    Given the names of some files and folders as `near`, it reads only the rows that may bear on those.
    A `config` stands in for the one that the request leads to.
    """
    config = config or _config(request)
    names = request.rulesets or config.rulesets or (DEFAULT_RULESET,)
    standard = plugins.rulesets().open_standards(names, config.margin_pct)
    sources = [config.source, *(ruleset.source for ruleset in standard.rulesets)]
    project = Project(
        config=config,
        standard=standard,
        ruleset=_with_severities(standard.rulesets, config),
        sources=tuple(filter(None, sources)),
    )
    table = request.facilities or config.facilities
    if request.facility or not table:
        return project
    project = _with_table(project, table, near)
    if config.ratings:
        project = _with_ratings_sources(project, has_all_rows=near is None)
    if request.ratings:
        project = project._replace(rows=tuple(row.with_ratings(request.ratings) for row in project.rows))
    return _with_bad_cells(project, request.stops_at_bad_cells)


def _with_bad_cells(project: Project, stops: bool) -> Project:
    """Lets the standards check each row, and gathers the problems of all cells."""
    from relaylint.files.table import shortened

    from .bad_cells import checked_by

    rows = tuple(checked_by(project.standard, row) for row in project.rows)
    problems = list(project.problems)
    for row in rows:
        problems += [cell.problem for cell in row.cell_problems]
    distinct = shortened(list(dict.fromkeys(problems)))
    if distinct and stops:
        raise InputError(*distinct)
    return project._replace(rows=rows, problems=distinct)


def _with_table(project: Project, table: Path, near: Collection[str] | None) -> Project:
    from relaylint.facilities.columns import KnownColumns
    from relaylint.facilities.table import read_facilities

    columns = table_columns(project.config)
    read = read_facilities(table, columns, near, allows_bad_cells=True)
    left_out = list(read.left_out)
    # A workbook that also gives ratings has its other sheets accounted for with the ratings sources.
    gives_ratings = any(os.path.abspath(table) == str(source.path) for source in project.config.ratings)
    if read.other_sheets and not gives_ratings:
        from relaylint.facilities.unused import other_sheet

        left_out += [other_sheet(sheet, KnownColumns(columns)) for sheet in read.other_sheets]
    sources = (*project.sources, read.source)
    return project._replace(
        table=table, rows=read.rows, sources=sources, left_out=tuple(left_out), problems=read.problems
    )


def _with_ratings_sources(project: Project, has_all_rows: bool) -> Project:
    from relaylint.facilities.joining import join, open_sources

    from .ratings import left_out_of

    ratings = open_sources(project.config, table_columns(project.config))
    rows = join(project.rows, ratings)
    files = dict.fromkeys(source.source for source in ratings)
    for source in ratings:
        files.update(dict.fromkeys(source.files_beside))
    left_out = (*project.left_out, *left_out_of(ratings, project.standard.rulesets, has_all_rows))
    return project._replace(rows=rows, sources=(*project.sources, *files), ratings=ratings, left_out=left_out)


def table_columns(config: Config) -> "Columns":
    """The columns that the project's table may have besides the common ones."""
    from relaylint.facilities.columns import CASE_COLUMNS

    return {**plugins.rulesets().columns(), **(CASE_COLUMNS if config.ratings else {})}


def _config(request: Request) -> Config:
    """The configuration of the project that the paths lie in. Raises InputError if they lie in two."""
    first, *others = request.paths or [Path()]
    config = load_config(first, request.config)
    if request.config or request.facilities or request.facility:
        return config
    for path in others:
        if not _declares_project(config):
            config = load_config(path)
        elif not Path(os.path.abspath(path)).is_relative_to(config.root):
            other = load_config(path)
            if other.root != config.root and _declares_project(other):
                message = f"belongs to the project in {shown(other.root)}, and {shown(first)} to another"
                raise InputError(InputProblem(message, "Check one project at a time.", shown(path)))
    return config


def _declares_project(config: Config) -> bool:
    return bool(config.source or config.facilities)


def _with_severities(rulesets: Sequence[Ruleset], config: Config) -> Ruleset:
    """The first ruleset, with the severities that any ruleset or the configuration sets. The last word counts."""
    given = [(ruleset.severities, ruleset.source) for ruleset in rulesets]
    given.append((config.severities or {}, config.source))
    merged: dict[str, Severity] = {}
    problems = []
    for severities, source in given:
        merged.update(severities)
        path = source.path if source else ""
        problems += [_severity_problem(rule, path) for rule in severities if not _can_be_graded(rule)]
    if problems:
        raise InputError(*problems)
    return rulesets[0]._replace(severities=merged)


def _can_be_graded(rule: str) -> bool:
    return rule in plugins.rulesets().rule_names() and rule not in set(Cause)


def _severity_problem(rule: str, path: str) -> InputProblem:
    from relaylint.files.reading import read_text
    from relaylint.files.spelling import nearest, quoted

    lines = read_text(Path(path))[0].split("\n")
    line = next((number for number, text in enumerate(lines, 1) if rule in text.partition("#")[0]), None)
    if rule in set(Cause):
        return InputProblem(
            f"`{rule}` has no severity to set: what was not checked never passes", "Remove it.", path, line
        )
    meant = nearest(rule, plugins.rulesets().rule_names())
    remedy = f"Did you mean `{meant}`?" if meant else "`relaylint explain` lists the rules."
    return InputProblem(f"there is no rule {quoted(rule)} to give a severity", remedy, path, line)
