"""Starting a project: a configuration, and a facilities table with all that the exports tell."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from relaylint import plugins
from relaylint.audit.discovery import absolute
from relaylint.audit.plan import Item, make_plan
from relaylint.audit.request import DEFAULT_RULESET, Project, Request, open_project
from relaylint.audit.rows import pair
from relaylint.audit.run import Progress, run_audit
from relaylint.facilities.appending import add_rows
from relaylint.facilities.mapping import GuessedEntry, described
from relaylint.files.config import CONFIG_NAME, TABLE_NAMES, load_config
from relaylint.files.reading import relative, shown
from relaylint.files.writing import unicode_problem, write_atomically
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import Facility
from relaylint.model.relay import Adjustments, Relay
from relaylint.model.results import Finding
from relaylint.model.words import group_list

from .linking import add_entries, link_rows, new_entries

_DISTRIBUTION_KV = (4.16, 12.47, 13.2, 13.8, 20, 24.9, 33, 34.5, 46, 60, 66, 69)
_NOMINAL_KV = (*_DISTRIBUTION_KV, 110, 115, 132, 138, 161, 220, 230, 275, 287, 330, 345, 380, 400, 500, 735, 765)
_LINE_COLUMNS = ("file", "relay", "name", "model", "station", "circuit", "type", "kv", "in_scope", "groups", "rating_a")
_TRANSFORMER_COLUMNS = ("low_kv", "nameplate_mva", "emergency_mva", "base_mva", "impedance_pct", "source_pct")
_RULES_TO_SETTLE = ("scope-unconfirmed", "unread-settings", "table-column")
_CONFIG = f'''\
version = 1
ruleset = "{DEFAULT_RULESET}"
facilities = "{{table}}"

# exclude = ["archive"]  # paths to leave out
# groups = [1]           # setting groups that can be in service, where the table names none
# margin_pct = 5         # a relay that passes by less gets a note
'''


class Adoption(NamedTuple):
    """What `init` wrote, and what it leaves to the user."""

    wrote_config: Path | None
    table: Path
    written_to: Path | None
    """Where the new rows went: the table, or a file beside a workbook."""
    added: int
    factory_groups: list[str]
    open_questions: list[Finding]
    problems: list[InputProblem]
    mapping: Sequence[str] = ()
    """What was guessed from the headers of each new ratings file."""
    circuits: Sequence[str] = ()
    """What was guessed for each row that named no circuit."""


class _Survey(NamedTuple):
    """What reading the exports gave."""

    new_rows: list[dict[str, str]]
    factory_remarks: list[str]
    problems: list[InputProblem]


def adopt(folder: Path, progress: Progress, ratings: Sequence[Path] = ()) -> Adoption:
    """Adds a row for each relay that has none, writes a configuration if there is none, and ties in ratings files."""
    request = Request(paths=(folder,), no_waivers=True, advice=False)
    project = open_project(request)
    root = project.config.root if project.config.source or project.table else Path(absolute(folder))
    table = project.table or root / TABLE_NAMES[0]
    entries = new_entries(project.config, ratings)
    survey = _survey(_exports_found(request, project), table, project.ruleset.scope_kv or 0.0, progress)

    written_to = add_rows(table, plugins.rulesets().columns(), survey.new_rows) if survey.new_rows else None
    new_config = _write_config(project, root, table, entries)
    circuits = _link_circuits(folder, [table, written_to or table], survey.new_rows)

    audit = run_audit(request, progress)
    mapping: list[str] = []
    for entry in entries:
        mapping += described(entry, root)
    return Adoption(
        wrote_config=new_config,
        table=table,
        written_to=written_to,
        added=len(survey.new_rows),
        factory_groups=list(dict.fromkeys(survey.factory_remarks)),
        open_questions=list(filter(_is_open_question, audit.findings)),
        problems=[*survey.problems, *audit.problems],
        mapping=mapping,
        circuits=circuits,
    )


def _is_open_question(finding: Finding) -> bool:
    return finding.undetermined or finding.rule in _RULES_TO_SETTLE


def _exports_found(request: Request, project: Project) -> list[Item]:
    """Raises InputError if there is none."""
    plan = make_plan(request, project)
    items: list[Item] = []
    for job in plan.jobs:
        items += [item for item in job if item.reported]
    if not items:
        raise InputError(*plan.problems)
    return items


def _survey(items: Sequence[Item], table: Path, scope_kv: float, progress: Progress) -> _Survey:
    survey = _Survey(new_rows=[], factory_remarks=[], problems=[])
    for done, item in enumerate(items, 1):
        try:
            pairings, _ = pair(plugins.parsers().read(Path(item.export)), item.rows)
        except InputError:
            continue  # The audit that follows reports it.
        file = relative(item.export, table.parent)
        if problem := unicode_problem(file):
            survey.problems.append(problem)
            continue
        for relay, part, row in pairings:
            survey.factory_remarks.extend(_factory_remark(relay, row))
            if row is None and relay.protective:
                survey.new_rows.append(new_row(relay, part, file, scope_kv))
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


def _link_circuits(folder: Path, tables: Sequence[Path], new_rows: Sequence[dict[str, str]]) -> list[str]:
    config = load_config(folder)
    if not config.ratings:
        return []
    new_files = {row["file"] for row in new_rows}
    choices: list[str] = []
    for table in dict.fromkeys(tables):
        if table.exists():
            choices += link_rows(config, table, new_files)
    return choices


def _nominal(kv: float) -> str:
    """The usual system voltage within 5% of `kv`; if there is none, `kv` itself."""
    nearest = min(_NOMINAL_KV, key=lambda nominal: abs(nominal / kv - 1))
    return f"{nearest:g}" if abs(nearest / kv - 1) < 0.05 else f"{kv:.4g}"


def _voltages_kv(relay: Relay, part: str) -> list[float]:
    """The voltages of the relay's windings, highest first. If the settings state none, the voltage of its PT."""
    numbers = relay.group_facts.pinned or relay.groups
    if not numbers:
        return []
    windings = relay.build(numbers[0], Adjustments(part=part)).windings.values()
    if stated := {winding.kv.primary for winding in windings if winding.kv}:
        return sorted(stated, reverse=True)
    return [winding.pt_nominal_kv for winding in windings if winding.pt_nominal_kv][:1]


def new_row(relay: Relay, part: str, file: str, scope_kv: float) -> dict[str, str]:
    voltages_kv = _voltages_kv(relay, part)
    row = dict.fromkeys(_LINE_COLUMNS, "")
    row.update(file=file, name=relay.name, model=relay.model, station=relay.station, type="line")
    row["relay"] = f"{relay.selector}/{part}" if part else relay.selector
    if relay.transformer or len(voltages_kv) > 1:
        row.update(dict.fromkeys(_TRANSFORMER_COLUMNS, ""), type="transformer")
    # A lower voltage would take the relay out of the audit on the word of one setting.
    in_scope = [kv for kv in map(_nominal, voltages_kv) if float(kv) >= scope_kv]
    row.update(zip(("kv", "low_kv"), in_scope, strict=False))
    return row


def _factory_remark(relay: Relay, row: Facility | None) -> Iterator[str]:
    """Names the groups that look like the maker's defaults, unless the groups in service are known."""
    if relay.group_facts.pinned or (row and row.groups):
        return
    factory = relay.group_facts.factory()
    if not factory:
        return
    name = f"{relay.path}#{relay.selector}" if relay.selector else shown(Path(relay.path))
    if used := " ".join(str(number) for number in relay.groups if number not in factory):
        yield f"{name}: {group_list(factory)}; if never in service, write `{used}` in `groups`"
    else:
        yield f"{name}: every group; is this a template rather than a relay in service?"
