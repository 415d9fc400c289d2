"""Tries other settings or ratings on one relay of a kept audit. No file is changed."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from relaylint import plugins
from relaylint.advice.worsening import new_or_worse
from relaylint.engine.geometry import reach_ohm
from relaylint.facilities.columns import COMMON
from relaylint.files.notation import BadCell, Notation
from relaylint.files.spelling import quoted
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import Facility
from relaylint.model.figures import ElementResult, GroupResult
from relaylint.model.records import NamedTuple
from relaylint.model.regions import phase_deg
from relaylint.model.relay import Relay
from relaylint.model.results import Assessment, Finding
from relaylint.model.standard import NewValues

from .discovery import absolute
from .jobs import run_job
from .kept import AuditState
from .plan import Item, Job
from .waiving import relay_key, waived


class TriedValues(NamedTuple):
    settings: Mapping[str, str]
    """By `Setting.key`, as they would be typed into the relay."""
    groups: Sequence[int]
    """The setting groups in which they are tried."""
    ratings: Mapping[str, str]
    """By column, as they would be typed into the table."""


class TrialResult(NamedTuple):
    present: Assessment
    tried: Assessment
    groups: Sequence[int]
    """Those in which the settings were tried."""

    @property
    def is_of_changed_export(self) -> bool:
        """Whether the export has changed since the audit, so that the two differ by more than was tried."""
        return self.present.sources != self.tried.sources

    @property
    def costs(self) -> list[Finding]:
        """The findings that are new or have grown worse, such as a zone that no longer covers its line."""
        return new_or_worse(_costs_in(self.tried), _costs_in(self.present))


def _costs_in(relay: Assessment) -> list[Finding]:
    return [finding for finding in relay.findings if finding.is_cost or finding.is_waived]


class ElementComparison(NamedTuple):
    """One element as it is set and as it was tried. A side is None where the element is switched off."""

    label: str
    present: ElementResult | None
    tried: ElementResult | None
    present_coverage: float | None
    tried_coverage: float | None
    """A zone's reach at the line's angle, as a share of the line. None for other elements, and with no line known."""


def rating_columns(row: Facility) -> tuple[str, ...]:
    """The ratings that can be tried for a row."""
    if not row.table or row.in_plant:
        return ()
    return ("nameplate_mva", "emergency_mva") if row.transformer else ("rating_a", "rating_mva")


def try_values(state: AuditState, present: Assessment, values: TriedValues) -> TrialResult:
    """Raises InputError for a setting that the relay lacks, a bad rating, or an export that cannot be read."""
    job, export = _job_of(state, present)
    relays = plugins.parsers().read(Path(export))
    own = [relay for relay in relays if _is_export_of(relay, present)]
    texts = {key.upper(): text for key, text in values.settings.items()}
    for key in sorted(texts.keys() - _suggested_keys(present)):
        if not any(relay.has_setting(key) for relay in own):
            raise InputError(InputProblem(f"the relay has no setting {quoted(key)}", "Spell it as the export does."))
    if values.ratings:
        row = present.row.with_ratings(dict(_read_ratings(values.ratings)))
        job = tuple(_with_row(item, present.row, row) for item in job)

    def read(path: Path) -> Sequence[Relay]:
        return relays if str(path) == export else plugins.parsers().read(path)

    def changes_of(relay: Relay) -> NewValues:
        return dict.fromkeys(values.groups, texts) if texts and _is_export_of(relay, present) else {}

    result = run_job(job, state.context._replace(advice=False), read, changes_of, only_relay=present.id)
    tried = [relay for relay in result.assessments if relay.id == present.id]
    if len(tried) != 1:
        message = f"does not hold exactly one relay named {quoted(present.inside)}"
        raise InputError(InputProblem(message, "Give each its own name, and export the file again.", present.path))
    audit = state.audit
    waivers = [waiver for waiver in audit.waivers if relay_key(waiver.relay) == relay_key(present.id)]
    with_waivers = waived(tried[0], waivers, state.context.today, audit.ruleset, audit.rulesets)
    return TrialResult(present, with_waivers, values.groups)


def _suggested_keys(relay: Assessment) -> set[str]:
    """A suggestion may switch a function on, whose settings the export then does not hold yet."""
    keys: set[str] = set()
    for finding in relay.findings:
        for suggestion in finding.suggestions:
            keys.update(change.setting.key.upper() for change in suggestion.changes)
    return keys


def _job_of(state: AuditState, relay: Assessment) -> tuple[Job, str]:
    """The job that assessed a relay, and the relay's export."""
    export = absolute(relay.path)
    for job in state.plan.jobs:
        if any(item.export == export for item in job):
            return job, export
    raise InputError(InputProblem("is no longer in the audit", path=relay.path))


def _is_export_of(relay: Relay, assessed: Assessment) -> bool:
    """The assessment may be of one part of the relay, whose name then follows a slash."""
    is_named = assessed.inside == relay.selector or assessed.inside.startswith(f"{relay.selector}/")
    return relay.path == assessed.path and is_named


def _read_ratings(texts: Mapping[str, str]) -> Iterator[tuple[str, float]]:
    notation = Notation()
    notation.separator = ","  # So that `1,200` is twelve hundred.
    for column, text in texts.items():
        try:
            rating = COMMON[column].read(text.strip(), notation)
        except BadCell as bad:
            raise InputError(InputProblem(f"the rating {quoted(text)} {bad.problem}", bad.remedy)) from bad
        assert isinstance(rating, float | int)
        yield column, rating


def _with_row(item: Item, old: Facility, new: Facility) -> Item:
    rows = list(item.rows)
    if old in rows:
        rows[rows.index(old)] = new
    return item._replace(rows=tuple(rows))


def compare_elements(present: GroupResult, tried: GroupResult) -> list[ElementComparison]:
    before = {result.element.key: result for result in present.elements}
    after = {result.element.key: result for result in tried.elements}
    comparisons = []
    for key, result in (before | after).items():
        comparison = ElementComparison(
            label=result.element.label,
            present=before.get(key),
            tried=after.get(key),
            present_coverage=_line_coverage(before.get(key), present.line_ohm),
            tried_coverage=_line_coverage(after.get(key), tried.line_ohm),
        )
        comparisons.append(comparison)
    return comparisons


def _line_coverage(result: ElementResult | None, line_ohm: complex | None) -> float | None:
    if result is None or result.element.reach is None or not line_ohm:
        return None
    if result.element.reach.reverse:
        line_ohm = -line_ohm
    return reach_ohm(result.element.region, phase_deg(line_ohm)) / abs(line_ohm)
