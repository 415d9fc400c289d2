"""Narrowing an audit to some stations, circuits or relays, and to the findings that the user wants to see."""

from collections.abc import Iterable, Iterator, Sequence

from relaylint import plugins
from relaylint.files.reading import shown
from relaylint.files.spelling import nearest, quoted
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import Facility
from relaylint.model.results import Assessment, Audit, Finding, Omission, Omitted
from relaylint.model.ruleset import Severity
from relaylint.model.words import folded, listed

from .discovery import absolute
from .request import Request

_NAMES_LISTED = 12


def require_known_names(request: Request, rows: Sequence[Facility]) -> None:
    """Raises InputError for a station, circuit or rule that does not exist, since a slip would select nothing."""
    _require("no relay is of the station", request.stations, {row.station for row in rows})
    _require("no relay is of the circuit", request.circuits, {row.circuit for row in rows})
    if request.ignored_rules:
        _require("there is no rule", request.ignored_rules, plugins.rulesets().rule_names())


def _require(problem: str, names: Sequence[str], known: Iterable[str]) -> None:
    by_folded = {folded(name): name for name in sorted(known) if name}
    for name in names:
        if folded(name) not in by_folded:
            meant = nearest(name, by_folded.values())
            raise InputError(InputProblem(f"{problem} {quoted(name)}", f"Did you mean `{meant}`?" if meant else ""))


def selects(request: Request, row: Facility) -> bool:
    """Whether a row is of the stations and the circuits that the request names."""
    return _is_among(row.station, request.stations) and _is_among(row.circuit, request.circuits)


def _is_among(name: str, wanted: Sequence[str]) -> bool:
    return not wanted or folded(name) in map(folded, wanted)


def unselected(path: str) -> Omission:
    return Omission(Omitted.UNSELECTED, path, "it is not among the stations, circuits or relays that were asked for")


def with_selected_relays(audit: Audit, request: Request) -> Audit:
    """Keeps the relays that were asked for, and lists the others that were read as left out."""
    names_by_path: dict[str, list[str]] = {}
    for path, name in request.relays:
        names_by_path.setdefault(absolute(path), []).append(name)
    kept, dropped = [], []
    for relay in audit.relays:
        names = names_by_path.get(absolute(relay.path))
        is_named = not names or any(_is_named(relay, name) for name in names)
        # An export that could not be read has no format, and may hold what was asked for.
        if (is_named and selects(request, relay.row)) or not relay.device.format:
            kept.append(relay)
        else:
            dropped.append(relay.shown_id)
    problems = list(_unknown_relays(request, audit.relays))
    if audit.relays and not kept and not problems:
        problems.append(InputProblem("no relay that was read is of that station and circuit"))
    dropped_ids = set(dropped)
    left_out = [omission for omission in audit.left_out if omission.path not in dropped_ids]
    left_out += map(unselected, dropped)
    return audit._replace(relays=tuple(kept), left_out=tuple(left_out), problems=(*audit.problems, *problems))


def _unknown_relays(request: Request, relays: Sequence[Assessment]) -> Iterator[InputProblem]:
    for path, name in request.relays:
        in_file = [relay for relay in relays if absolute(relay.path) == absolute(path) and relay.device.format]
        if in_file and not any(_is_named(relay, name) for relay in in_file):
            names = [relay.inside or relay.device.name for relay in in_file[:_NAMES_LISTED]]
            yield InputProblem(f"holds no relay {quoted(name)}", f"It holds {listed(names)}.", shown(path))


def _is_named(relay: Assessment, name: str) -> bool:
    """A device's name stands for all its parts."""
    return f"{folded(relay.inside or relay.device.name)}/".startswith(f"{folded(name)}/")


def without_ignored(audit: Audit, rules: Sequence[str]) -> Audit:
    """Moves the warnings and notes of some rules to what was left out. Errors stay, and so does every verdict."""
    ignored = set(map(folded, rules))

    def is_ignored(finding: Finding) -> bool:
        return finding.rule in ignored and finding.severity is not Severity.ERROR

    def kept(findings: Sequence[Finding]) -> tuple[Finding, ...]:
        return tuple(finding for finding in findings if not is_ignored(finding))

    left_out = list(audit.left_out)
    for finding in filter(is_ignored, audit.findings):
        reason = f"{finding.severity}[{finding.rule}]: {finding.message}"
        left_out.append(Omission(Omitted.IGNORED, finding.path, reason, finding.line))
    return audit._replace(
        relays=tuple(relay._replace(findings=kept(relay.findings)) for relay in audit.relays),
        project_findings=kept(audit.project_findings),
        left_out=tuple(left_out),
    )
