"""Starting a project: a configuration, and a facilities table with all that the exports tell. It prints nothing."""

from collections.abc import Sequence
from pathlib import Path

from relaylint import plugins
from relaylint.audit.cases import device_of
from relaylint.audit.discovery import absolute
from relaylint.audit.excluded_sets import without_excluded_sets
from relaylint.audit.in_service import FoundSet, ServiceDoubt, service_doubts
from relaylint.audit.plan import Item, make_plan
from relaylint.audit.request import DEFAULT_RULESET, Project, Request, open_project
from relaylint.audit.rows import pair
from relaylint.audit.run import Progress, run_audit
from relaylint.facilities.appending import add_rows
from relaylint.facilities.mapping import GuessedEntry, described
from relaylint.files.config import CONFIG_NAME, TABLE_NAMES, load_config
from relaylint.files.reading import as_on_disk, read_bytes, relative
from relaylint.files.writing import unicode_problem, write_atomically
from relaylint.model.answers import RowName
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.records import NamedTuple
from relaylint.model.results import Audit

from .linking import FilledCircuit, add_entries, link_rows, new_entries
from .new_rows import new_row

_CONFIG = f'''\
version = 1
ruleset = "{DEFAULT_RULESET}"
facilities = "{{table}}"

# exclude = ["archive"]  # paths to leave out
# groups = [1]           # setting groups that can be in service, where the table names none
# margin_pct = 5         # a relay that passes by less gets a note
'''
_KEEP_BYTES = b"* -text"
_WHY_KEEP_BYTES = (
    b"# Git must not convert line ends here, or the checksums in relaylint's report would differ between clones."
)


class NewRows(NamedTuple):
    added: int
    written_to: Path | None
    """The table, or a file beside it if it is a workbook."""
    withheld: dict[str, ServiceDoubt]
    """By id, the exports and sets that got no row, because they may not be in service."""


class Adoption(NamedTuple):
    """What `init` wrote, and what it leaves to the user."""

    table: Path
    files_written: list[Path]
    """The configuration and `.gitattributes`, unless they were there already."""
    rows: NewRows
    mapping: list[str]
    """What was guessed from the headers of each new ratings file."""
    circuits: list[FilledCircuit]
    cells_to_type: list[str]
    """The table is a workbook, so these circuits were not written into it."""
    audit: Audit
    """Of the project as it now is, with its open questions."""
    problems: list[InputProblem]


class _Survey(NamedTuple):
    """What reading the exports gave."""

    sets: list[FoundSet]
    new_rows: dict[str, dict[str, str]]
    """By id, for each set that has no row."""
    problems: list[InputProblem]


def adopt(
    folder: Path, progress: Progress, ratings: Sequence[Path] = (), confirmed: Sequence[GuessedEntry] = ()
) -> Adoption:
    """Adds a row for each relay that has none, writes a configuration if there is none, and ties in ratings files.

    The columns of `ratings` are guessed. `confirmed` are the entries of files whose columns the user has checked.
    """
    request = Request(paths=(folder,), no_waivers=True, advice=False)
    project = open_project(request)
    root = project.config.root if project.config.source or project.table else Path(as_on_disk(folder))
    table = project.table or root / TABLE_NAMES[0]
    entries = [*new_entries(project.config, ratings), *confirmed]
    survey = _survey(_exports_found(request, project), project, root, table, progress)
    withheld = service_doubts(survey.sets)
    new_rows = [row for relay_id, row in survey.new_rows.items() if relay_id not in withheld]

    written_to = None
    if new_rows or (withheld and not table.exists()):
        written_to = add_rows(table, plugins.rulesets().columns(), new_rows)
    files_written = [_write_config(project, root, table, entries), _write_git_attributes(root)]
    circuits, cells_to_type = _link_circuits(folder, [table, written_to or table], new_rows)

    audit = run_audit(request, progress)
    mapping: list[str] = []
    for entry in entries:
        mapping += described(entry, root)
    return Adoption(
        table=table,
        files_written=list(filter(None, files_written)),
        rows=NewRows(len(new_rows), written_to, withheld),
        mapping=mapping,
        circuits=circuits,
        cells_to_type=cells_to_type,
        audit=audit,
        problems=[*survey.problems, *audit.problems],
    )


def _exports_found(request: Request, project: Project) -> list[Item]:
    """Raises InputError if there is none."""
    plan = make_plan(request, project)
    items: list[Item] = []
    for job in plan.jobs:
        items += [item for item in job if item.reported]
    if not items:
        raise InputError(*plan.problems)
    return items


def _survey(items: Sequence[Item], project: Project, root: Path, table: Path, progress: Progress) -> _Survey:
    survey = _Survey(sets=[], new_rows={}, problems=[])
    for done, item in enumerate(items, 1):
        try:
            pairings, _ = pair(plugins.parsers().read(Path(item.export)), item.rows)
        except InputError:
            continue  # The audit that follows reports it.
        file = relative(item.export, table.parent)
        if problem := unicode_problem(file):
            survey.problems.append(problem)
            continue
        pairings, _ = without_excluded_sets(pairings, project.config)
        for pairing in pairings:
            relay, part, row = pairing
            if not relay.protective:
                continue
            found = FoundSet(relative(item.export, root), pairing.inside, device_of(relay, part), row is not None)
            survey.sets.append(found)
            if row is None:
                survey.new_rows[found.id] = new_row(relay, part, file, project.ruleset.scope_kv or 0.0)
        progress(done, len(items))
    return survey


def _write_config(project: Project, root: Path, table: Path, entries: Sequence[GuessedEntry]) -> Path | None:
    """Adds the entries to the configuration. Returns its path if it had to be created."""
    if source := project.config.source:
        if entries:
            add_entries(Path(absolute(source.path)), entries)
        return None
    if not (table.exists() or entries):
        return None
    path = root / CONFIG_NAME
    write_atomically(path, _CONFIG.format(table=relative(table, root)).encode())
    if entries:
        add_entries(path, entries)
    return path


def _write_git_attributes(root: Path) -> Path | None:
    """Appends the line that stops git from converting line ends. Returns None if nothing had to be written."""
    path = root / ".gitattributes"
    content = read_bytes(path) if path.exists() else b""
    if _KEEP_BYTES in map(bytes.strip, content.splitlines()) or not (root / CONFIG_NAME).exists():
        return None
    newline = b"\r\n" if b"\r\n" in content else b"\n"
    if content and not content.endswith(b"\n"):
        content += newline
    write_atomically(path, content + _WHY_KEEP_BYTES + newline + _KEEP_BYTES + newline)
    return path


def _link_circuits(
    folder: Path, tables: Sequence[Path], new_rows: Sequence[dict[str, str]]
) -> tuple[list[FilledCircuit], list[str]]:
    config = load_config(folder)
    circuits: list[FilledCircuit] = []
    cells_to_type: list[str] = []
    row_names = {RowName(row["file"], row["relay"]) for row in new_rows}
    for table in dict.fromkeys(tables):
        if config.ratings and table.exists():
            filled, to_type = link_rows(config, table, row_names)
            circuits += filled
            cells_to_type += to_type
    return circuits, cells_to_type
