"""One job: reading its exports, and assessing the relays in them."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

from relaylint import plugins
from relaylint.engine.bounded_cache import BoundedCache
from relaylint.files.reading import relative, shown
from relaylint.model.errors import InputError, InputProblem, internal_problem
from relaylint.model.facility import Facility
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Relay
from relaylint.model.results import Assessment, Device, Omission, Omitted, Verdict, doubt_finding, settled
from relaylint.model.settings import Cause, Doubt, Setting
from relaylint.model.standard import NewValues, OtherRelays, RecentWork
from relaylint.model.words import group_list

from .assess import assess
from .cases import AuditContext, Prepared, prepare
from .excluded_sets import without_excluded_sets
from .next_lines import is_at_remote_station
from .plan import Item, Job
from .rows import circuit_key, is_far_end, pair

_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_MOST_NEIGHBOURS = 48
# A relay keeps its whole export in memory, which for a station's file can be tens of megabytes.
_LARGEST_NEIGHBOUR_BYTES = 2**20

_RowKey = tuple[str, str, int | None]
"""An export, with the sheet and the number of a row that names it."""


class Neighbours(BoundedCache[_RowKey, list[Prepared]]):
    """The relays that the latest jobs read besides their own. It holds for one audit only, since files can change.

    Every line into a station is compared with every line out of it. The lines of a station follow each other in the
    plan, so this spares reading its relays once for each line.
    """

    def __init__(self) -> None:
        super().__init__(_MOST_NEIGHBOURS)


class JobResult(NamedTuple):
    assessments: list[Assessment]
    problems: list[InputProblem]
    used: set[object]
    """The overrides, and the configuration's statements, that addressed something."""
    left_out: list[Omission]


def _no_changes(relay: Relay) -> NewValues:
    return {}


def run_job(
    job: Job,
    context: AuditContext,
    read: Callable[[Path], Sequence[Relay]] | None = None,
    changes_of: Callable[[Relay], NewValues] = _no_changes,
    only_relay: str = "",
    neighbours: Neighbours | None = None,
) -> JobResult:
    """`fix` passes `read` for the relays that it has at hand already, and `changes_of` for the values that it tries.

    With a relay's id as `only_relay`, no other is assessed.
    """
    read = read or plugins.parsers().read
    outcome = JobResult([], [], set(), [])
    relays: list[tuple[Item, Prepared]] = []
    unread: list[object] = []
    for item in job:
        try:
            pairings, problems = pair(read(Path(item.export)), item.rows)
            if item.heeds_exclude:
                pairings, excluded = without_excluded_sets(pairings, context.config)
                outcome.left_out.extend(excluded)
            relays += [(item, prepare(pairing, context, changes_of(pairing.relay))) for pairing in pairings]
            outcome.problems.extend(problems)
            outcome.left_out.extend(_sheets_left_out(item))
        except Exception as error:
            unread += map(circuit_key, item.rows)
            _give_up(item, error, context, outcome)
    far_ends = _FarEnds(relays, context, Neighbours() if neighbours is None else neighbours)
    circuits = _Circuits(relays, unread, far_ends, context)
    for item, prepared in relays:
        if not item.reported or only_relay not in ("", prepared.name.id):
            continue
        try:
            outcome.assessments.append(assess(prepared, circuits.around(item, prepared), context))
        except Exception as error:
            _give_up(item, error, context, outcome)
        outcome.used.update(_used(prepared, context))
        outcome.left_out.extend(_groups_left_out(prepared))
    return outcome


def _sheets_left_out(item: Item) -> Iterable[Omission]:
    if not (item.reported and item.export.lower().endswith(_WORKBOOKS)):
        return ()
    from .passed_over import unread_parts

    return unread_parts(item.export)


def _other_relays(relays: Iterable[Prepared], own: Prepared, unread: int) -> OtherRelays:
    """The protective relays other than `own`. One with no group that could be built counts as unread."""
    cases = [relay.case for relay in relays if relay is not own and relay.case.relay.protective]
    built = [case for case in cases if case.groups]
    return OtherRelays(built, unread + len(cases) - len(built))


class _Circuits:
    """A job's relays by circuit. `unread` has the circuit of each row whose export could not be read."""

    def __init__(
        self, relays: Sequence[tuple[Item, Prepared]], unread: list[object], far_ends: "_FarEnds", context: AuditContext
    ) -> None:
        self._context = context
        self._unread = unread
        self._far_ends = far_ends
        self._relays: dict[object, list[Prepared]] = {}
        for _, prepared in relays:
            self._relays.setdefault(circuit_key(prepared.case.facility), []).append(prepared)

    def around(self, item: Item, prepared: Prepared) -> OtherRelays:
        """The rest of a relay's circuit, as far as the standards ask for it."""
        facility = prepared.case.facility
        key = circuit_key(facility)
        circuit = OtherRelays()
        if key and self._context.standard.depends_on_circuit(facility):
            circuit = _other_relays(self._relays[key], prepared, self._unread.count(key))
        if ends := [(export, row) for export, row in item.far_ends if is_far_end(facility, row)]:
            circuit = circuit._replace(far_ends=partial(self._far_ends.relays_of, ends, prepared))
        if lines := [(export, row) for export, row in item.next_lines if is_at_remote_station(facility, row)]:
            circuit = circuit._replace(next_lines=partial(self._far_ends.relays_of, lines, prepared))
        return circuit


class _FarEnds:
    """The relays at the other ends of a job's lines. Those outside the job are read once, when first asked for."""

    def __init__(self, relays: Sequence[tuple[Item, Prepared]], context: AuditContext, neighbours: Neighbours) -> None:
        self._context = context
        self._neighbours = neighbours
        self._in_job = {item.export for item, _ in relays}
        self._read: dict[str, Sequence[Relay]] = {}
        self._prepared: dict[_RowKey, list[Prepared]] = {}
        for item, prepared in relays:
            row = prepared.case.facility
            self._prepared.setdefault((item.export, row.sheet, row.row), []).append(prepared)

    def relays_of(self, ends: Sequence[tuple[str, Facility]], own: Prepared) -> OtherRelays:
        by_row = {(export, row.sheet, row.row): self._of_row(export, row) for export, row in ends}
        relays: list[Prepared] = []
        unread = 0
        for found in by_row.values():
            if found is None:
                unread += 1
            else:
                relays += found
        return _other_relays(relays, own, unread)

    def _of_row(self, export: str, row: Facility) -> list[Prepared] | None:
        """None if the export cannot be read. The audit that is asked about it says why."""
        key = export, row.sheet, row.row
        if key in self._prepared or export in self._in_job:
            return self._prepared.get(key, [])
        found = self._neighbours.get(key) or self._prepare(export, row)
        if found is None:
            return None
        self._prepared[key] = found
        if key not in self._neighbours and all(map(_is_small, found)):
            self._neighbours.keep(key, found)
        return found

    def _prepare(self, export: str, row: Facility) -> list[Prepared] | None:
        if export not in self._read:
            try:
                self._read[export] = plugins.parsers().read(Path(export))
            except InputError:
                self._read[export] = ()
        if not self._read[export]:
            return None
        pairings, _ = pair(self._read[export], [row])
        pairings, _ = without_excluded_sets(pairings, self._context.config)
        return [_with_recent_work(prepare(pairing, self._context)) for pairing in pairings if pairing.row]


def _is_small(prepared: Prepared) -> bool:
    return sum(len(source.content) for source in prepared.case.relay.sources) <= _LARGEST_NEIGHBOUR_BYTES


def _with_recent_work(prepared: Prepared) -> Prepared:
    """Lets a rule keep what it works out about a neighbour, for the next relay that asks."""
    return prepared._replace(case=prepared.case._replace(recent=RecentWork()))


def _give_up(item: Item, error: Exception, context: AuditContext, outcome: JobResult) -> None:
    """One export's trouble, even a bug of ours, leaves the others reported, and itself visible as undetermined."""
    path = shown(Path(item.export))
    problems = error.problems if isinstance(error, InputError) else (internal_problem(error, path),)
    outcome.problems.extend(problems)
    if not item.reported:
        return
    identifier = relative(item.export, context.config.root)
    findings = []
    for problem in problems:
        message = f"{problem.path or path}: {problem.message}"
        doubt = Doubt(Cause.UNREADABLE, message, problem.remedy, Setting("", "", problem.path, problem.line))
        findings.append(doubt_finding(doubt, path)._replace(relay=identifier))
    row = item.rows[0] if item.rows else None
    blank = Assessment(identifier, path, Device(os.path.basename(item.export)), Verdict.UNDETERMINED, row)
    outcome.assessments.append(settled(blank, tuple(findings)))


def _groups_left_out(prepared: Prepared) -> Iterator[Omission]:
    choice = prepared.groups
    if others := [number for number in prepared.case.relay.groups if number not in choice.numbers]:
        reason = f"{group_list(others)} left out; {group_list(choice.numbers)} judged: {choice.basis}"
        yield Omission(Omitted.GROUP, prepared.case.blank.shown_id, reason, quantity=len(others))


def _used(prepared: Prepared, context: AuditContext) -> Iterator[object]:
    yield from filter(prepared.case.relay.has_setting, context.overrides)
    for entry in context.config.remedial:
        if prepared.name.fits(entry.relay) and _has_element(prepared, entry.element):
            yield entry
    yield from (entry for entry in context.config.bits if prepared.name.fits(entry.relay))


def _has_element(prepared: Prepared, key: str) -> bool:
    return any(key.upper() in map(str.upper, group.elements) for group in prepared.case.groups.values())
