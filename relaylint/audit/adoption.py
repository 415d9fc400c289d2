"""Starting a project: a configuration, and a facilities table with all that the exports tell."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from relaylint import plugins
from relaylint.facilities.appending import add_rows
from relaylint.facilities.mapping import described
from relaylint.files.config import CONFIG_NAME, TABLE_NAMES, load_config
from relaylint.files.reading import relative, shown
from relaylint.files.writing import unicode_problem, write_atomically
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import Facility
from relaylint.model.relay import Adjustments, Relay
from relaylint.model.results import Finding
from relaylint.model.words import group_list

from .discovery import absolute
from .linking import add_entries, link_rows, new_entries
from .plan import make_plan
from .request import DEFAULT_RULESET, Request, open_project
from .rows import pair
from .run import Progress, run_audit

_DISTRIBUTION_KV = (4.16, 12.47, 13.2, 13.8, 20, 24.9, 33, 34.5, 46, 60, 66, 69)
_NOMINAL_KV = (*_DISTRIBUTION_KV, 110, 115, 132, 138, 161, 220, 230, 275, 287, 330, 345, 380, 400, 500, 735, 765)
_LINE_COLUMNS = ("file", "relay", "name", "model", "station", "circuit", "type", "kv", "in_scope", "groups", "rating_a")
_TRANSFORMER_COLUMNS = ("low_kv", "nameplate_mva", "emergency_mva", "base_mva", "impedance_pct", "source_pct")
_TO_SETTLE = ("scope-unconfirmed", "unread-settings", "table-column")
_CONFIG = f'''\
version = 1
ruleset = "{DEFAULT_RULESET}"
facilities = "{{table}}"

# exclude = ["archive"]  # paths to leave out
# groups = [1]           # setting groups that can be in service, where the table names none
# margin_pct = 5         # a relay that passes by less gets a note
'''


class Adoption(NamedTuple):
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


def adopt(folder: Path, progress: Progress, ratings: Sequence[Path] = ()) -> Adoption:
    request = Request(paths=(folder,), no_waivers=True)
    project = open_project(request)
    root = project.config.root if project.config.source or project.table else Path(absolute(folder))
    table = project.table or root / TABLE_NAMES[0]
    entries = new_entries(project.config, ratings)
    plan = make_plan(request, project)
    items = [item for job in plan.jobs for item in job if item.reported]
    if not items:
        raise InputError(*plan.problems)
    rows: list[dict[str, str]] = []
    remarks: list[str] = []
    refused: list[InputProblem] = []
    for done, item in enumerate(items, 1):
        try:
            pairings = pair(plugins.parsers().read(Path(item.export)), item.rows)[0]
        except InputError:
            continue  # The audit below reports it.
        file = relative(item.export, table.parent)
        if problem := unicode_problem(file):
            refused.append(problem)
            continue
        for relay, part, row in pairings:
            remarks += _factory_remark(relay, row)
            if row is None and relay.protective:
                rows.append(_row(relay, part, file, project.ruleset.scope_kv or 0.0))
        progress(done, len(items))
    written_to = add_rows(table, plugins.rulesets().columns(), rows) if rows else None
    config = None if project.config.source else root / CONFIG_NAME
    if config and (table.exists() or entries):
        write_atomically(config, _CONFIG.format(table=relative(table, root)).encode())
    if entries:
        add_entries(
            Path(absolute(project.config.source.path)) if project.config.source else root / CONFIG_NAME, entries
        )
    circuits: list[str] = []
    if (configured := load_config(folder)).ratings:
        new_files = {row["file"] for row in rows}
        tables = dict.fromkeys(filter(None, (table, written_to)))
        circuits = [line for one in tables if one.exists() for line in link_rows(configured, one, new_files)]
    audit = run_audit(request, progress)
    questions = [finding for finding in audit.findings if finding.undetermined or finding.rule in _TO_SETTLE]
    wrote = config if config and config.exists() else None
    problems, mapping = [*refused, *audit.problems], [line for one in entries for line in described(one, root)]
    factory_groups = list(dict.fromkeys(remarks))
    return Adoption(wrote, table, written_to, len(rows), factory_groups, questions, problems, mapping, circuits)


def _nominal(kv: float) -> str:
    nearest = min(_NOMINAL_KV, key=lambda nominal: abs(nominal / kv - 1))
    return f"{nearest:g}" if abs(nearest / kv - 1) < 0.05 else f"{kv:.4g}"


def _row(relay: Relay, part: str, file: str, scope_kv: float) -> dict[str, str]:
    numbers = relay.group_facts.pinned or relay.groups
    windings = relay.build(numbers[0], Adjustments(part=part)).windings.values() if numbers else ()
    voltages = sorted({one.kv.primary for one in windings if one.kv}, reverse=True)
    is_transformer = relay.transformer or len(voltages) > 1
    voltages = voltages or [one.pt_nominal_kv for one in windings if one.pt_nominal_kv][:1]
    row = dict.fromkeys((*_LINE_COLUMNS, *(_TRANSFORMER_COLUMNS if is_transformer else ())), "")
    row |= {
        "file": file,
        "relay": f"{relay.selector}/{part}" if part else relay.selector,
        "name": relay.name,
        "model": relay.model,
        "station": relay.station,
        "type": "transformer" if is_transformer else "line",
    }
    # A lower voltage would take the relay out of the audit on the word of one setting.
    nominal = [kv for kv in map(_nominal, voltages) if float(kv) >= scope_kv]
    return row | dict(zip(("kv", "low_kv"), nominal, strict=False))


def _factory_remark(relay: Relay, row: Facility | None) -> Iterator[str]:
    factory = () if relay.group_facts.pinned or (row and row.groups) else relay.group_facts.factory()
    used = " ".join(str(number) for number in relay.groups if number not in factory)
    name = f"{relay.path}#{relay.selector}" if relay.selector else shown(Path(relay.path))
    if factory and used:
        yield f"{name}: {group_list(factory)}; if never in service, write `{used}` in `groups`"
    elif factory:
        yield f"{name}: every group; is this a template rather than a relay in service?"
