"""An audit arranged for a reviewer. Both forms of the report are made from this."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from relaylint import __version__
from relaylint.audit.request import now
from relaylint.files.reading import digest
from relaylint.model.results import Assessment, Audit, Omitted, Verdict
from relaylint.model.settings import Digest
from relaylint.model.standard import ReportTable, Standards
from relaylint.model.words import counted, folded, listed
from relaylint.outputs.wording import OMITTED_NOUNS, left_out_counts
from relaylint.vcs.git import git_or_none, is_distrusted

from .overview import fails_if_in_scope
from .ratings import rating_list


class Evidence(NamedTuple):
    audit: Audit
    """Its relays are worst first."""
    made: datetime
    counts: Mapping[Verdict, int]
    answer: str
    """To "do we comply?"."""
    cautions: tuple[str, ...]
    """Why the report is not of the whole project as it is set."""
    provenance: tuple[tuple[str, str], ...]
    sources: tuple[Digest, ...]
    waivers: ReportTable
    lists: tuple[ReportTable, ...]


def title_of(relay: Assessment) -> str:
    row = relay.row
    return ": ".join(filter(None, (row.station, row.circuit))) or relay.device.name or relay.id


def looks_like_template(relay: Assessment) -> bool:
    """Every judged group has the maker's default values, or nothing at all is enabled in a relay that passes."""
    is_blank = relay.verdict is Verdict.PASS and not any(group.elements or group.excluded for group in relay.groups)
    return is_blank or (
        bool(relay.chosen_groups.factory) and relay.chosen_groups.factory == relay.chosen_groups.numbers
    )


def waiver_list(audit: Audit) -> ReportTable:
    holding = {finding.leniency.waiver for finding in audit.findings}
    columns = ("Relay", "Rule", "Element", "Kind", "Holds", "Limit (A)", "Required (A)", "Until", "Reason", "Plan")
    rows = [
        (
            *(one.relay, one.rule, one.element, str(one.kind), "yes" if one in holding else "no"),
            *(one.margin[:2] if one.margin else (None, None)),
            *(one.until, one.justification, one.plan),
        )
        for one in audit.waivers
    ]
    return ReportTable("Waivers", "A waived violation is still a violation.", columns, rows)


def gather(audit: Audit, standard: Standards, is_narrowed: bool, cautions: Sequence[str]) -> Evidence:
    relays = audit.relays
    ids = {folded(relay.id) for relay in relays}
    audit = audit._replace(
        relays=tuple(sorted(relays, key=_worst_first)),
        waivers=tuple(one for one in audit.waivers if not is_narrowed or folded(one.relay) in ids),
    )
    counts = Counter(relay.verdict for relay in relays)
    cautions = [*cautions, *(f"Not read: {problem}" for problem in audit.problems)]
    if templates := [relay.id for relay in relays if looks_like_template(relay)]:
        named = listed([*templates[:3], *([f"{len(templates) - 3:,} more"] if templates[3:] else [])])
        cautions = [*cautions, f"Like a factory template, and so perhaps not the settings in service: {named}."]
    made = now()
    return Evidence(
        audit,
        made,
        {verdict: counts[verdict] for verdict in Verdict},
        " ".join([_answer(counts, len(audit.problems), sum(map(fails_if_in_scope, relays))), *_reservations(audit)]),
        tuple(cautions),
        _provenance(audit, made),
        tuple(sorted({*map(digest, audit.sources), *(one for relay in relays for one in relay.sources)})),
        waiver_list(audit),
        (
            *standard.report_tables(audit, made.date()),
            *_by_standard(audit),
            rating_list(audit),
            _out_of_scope(audit),
            *_devices(audit),
            _left_out(audit),
        ),
    )


def _by_standard(audit: Audit) -> list[ReportTable]:
    rows = [
        (
            relay.row.circuit,
            relay.row.station,
            relay.id,
            one.ruleset.title,
            str(one.verdict),
            one.scope and one.scope.reason,
        )
        for relay in audit.relays
        for one in relay.standards
        if one.ruleset
    ]
    note = "A relay's verdict is its worst under the standards that apply to it."
    columns = ("Circuit", "Station", "Relay", "Standard", "Verdict", "Why it applies, or does not")
    return [ReportTable("Standards", note, columns, rows)] if rows else []


def _out_of_scope(audit: Audit) -> ReportTable:
    rows = [
        (relay.row.circuit, relay.row.station, relay.row.kv, relay.id, relay.scope.reason)
        for relay in audit.relays
        if relay.scope and not relay.scope.applies and relay.device.protective
    ]
    note = "Circuits are evaluated all the same, and their violations are warnings."
    return ReportTable("Out of scope", note, ("Circuit", "Station", "kV", "Relay", "Reason"), rows)


def _devices(audit: Audit) -> list[ReportTable]:
    rows = [
        (one.row.station, one.id, one.device.model, one.device.firmware)
        for one in audit.relays
        if not one.device.protective
    ]
    note = "They have no function that responds to load."
    return [ReportTable("Other devices", note, ("Station", "Device", "Model", "Firmware"), rows)] if rows else []


def _left_out(audit: Audit) -> ReportTable:
    rows = [(OMITTED_NOUNS[one.kind], one.path, one.line, one.reason, one.rule) for one in audit.left_out]
    note = "What relaylint saw and did not use. An entry with a warning could change a verdict."
    return ReportTable("Left out", note, ("Kind", "Path", "Line", "Reason", "Warning"), rows)


def _worst_first(relay: Assessment) -> tuple[int, float, str]:
    margin_pct = relay.limit.margin_pct if relay.limit else None
    return list(Verdict).index(relay.verdict), float("inf") if margin_pct is None else margin_pct, relay.id


def _answer(counts: Mapping[Verdict, int], problems: int, unconfirmed: int) -> str:
    fail, unjudged, waived = counts[Verdict.FAIL], counts[Verdict.UNDETERMINED], counts[Verdict.WAIVED]
    parts = [f"{counted(fail, 'relay')} {'fails' if fail == 1 else 'fail'}"] if fail else []
    parts += [f"{counted(unjudged, 'relay')} could not be judged"] if unjudged else []
    parts += [f"{counted(problems, 'input')} could not be read"] if problems else []
    open_scope = f"{counted(unconfirmed, 'relay')} would not pass if listed, and the table does not say"
    parts += [open_scope] if unconfirmed else []
    parts += [f"{counted(waived, 'relay')} {'stands' if waived == 1 else 'stand'} on a waiver"] if waived else []
    if parts:
        answer = "No" if fail else "Not shown" if unjudged or problems or unconfirmed else "Only with waivers"
        return f"{answer}: {listed(parts)}."
    return "Yes: every relay in scope passes." if counts[Verdict.PASS] else "No relay is in scope."


def _reservations(audit: Audit) -> list[str]:
    """What the answer does not cover, where that could change it."""
    chosen = (Omitted.EXCLUDED, Omitted.GROUP)
    counts = left_out_counts(one for one in audit.left_out if one.rule or one.kind in chosen)
    found = [f"Left out, and listed below: {counts}."] if counts else []
    exempt = (relay for relay in audit.relays if relay.row.in_scope is False)
    if failing := sum(any(one.leniency.out_of_scope for one in relay.findings) for relay in exempt):
        found.append(f"{counted(failing, 'relay')} would fail, but the table says not in scope.")
    if statements := len(audit.config.bits) + len(audit.config.remedial):
        found.append(
            f"The configuration's word is taken on bits or remedial schemes: {counted(statements, 'statement')}."
        )
    return found


def _provenance(audit: Audit, made: datetime) -> tuple[tuple[str, str], ...]:
    root = audit.config.root
    revision = git_or_none(root, "rev-parse", "--verify", "--quiet", "HEAD")
    # A report that lies untracked in the project must not make the next one differ; an untracked input does count.
    changes = git_or_none(root, "status", "--porcelain", "-z", "--untracked-files=all", "--", ".") if revision else b""
    read = {path.rpartition("/")[2] for path in audit.paths_read}
    entries = [entry.decode(errors="replace") for entry in (changes or b"").split(b"\0") if entry]
    is_clean = changes is not None and all(e.startswith("??") and e[3:].rpartition("/")[2] not in read for e in entries)
    no_revision, no_tree = "none: the project is in no git history", "not under git"
    if not revision and is_distrusted(root):
        no_revision = no_tree = "unknown: git distrusts the repository, because another account owns its folder"
    owner = audit.config.owner
    stated = (("Owner", owner.name), ("Registration", owner.registration), ("Audit period", owner.audit_period))
    return (
        *((name, text or "not given: see [owner] in relaylint.toml") for name, text in stated),
        ("Made by", f"relaylint {__version__}"),
        *(("Ruleset", f"{one.title} ({one.name}): {one.test}") for one in audit.rulesets),
        ("Date", made.strftime("%Y-%m-%d %H:%M %z")),
        ("Git revision", revision.decode().strip() if revision else no_revision),
        ("Working tree", ("clean" if is_clean else "has uncommitted changes") if revision else no_tree),
    )
