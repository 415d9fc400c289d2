"""Narrowing an audit to some stations, circuits or relays, and to the findings that the user wants to see."""

from collections.abc import Iterable, Sequence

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
    wanted = ((row.station, request.stations), (row.circuit, request.circuits))
    return all(not names or folded(own) in map(folded, names) for own, names in wanted)


def unselected(path: str) -> Omission:
    return Omission(Omitted.UNSELECTED, path, "it is not among the stations, circuits or relays that were asked for")


def selected_relays(
    request: Request, relays: Sequence[Assessment]
) -> tuple[list[Assessment], list[Omission], list[InputProblem]]:
    """Those of the relays read that were asked for; the others; and the names that fit none."""
    named: dict[str, list[str]] = {}
    for path, inside in request.relays:
        named.setdefault(absolute(path), []).append(inside)
    kept, left_out = [], []
    for relay in relays:
        names = named.get(absolute(relay.path))
        # An export that could not be read has no format, and may hold what was asked for.
        is_asked = selects(request, relay.row) and (not names or any(_is_named(relay, name) for name in names))
        if is_asked or not relay.device.format:
            kept.append(relay)
        else:
            left_out.append(unselected(relay.shown_id))
    problems = []
    for path, inside in request.relays:
        held = [one for one in relays if absolute(one.path) == absolute(path) and one.device.format]
        if held and not any(_is_named(one, inside) for one in held):
            remedy = f"It holds {listed([one.inside or one.device.name for one in held][:_NAMES_LISTED])}."
            problems.append(InputProblem(f"holds no relay {quoted(inside)}", remedy, shown(path)))
    if not relays or kept or problems:
        return kept, left_out, problems
    return kept, left_out, [InputProblem("no relay that was read is of that station and circuit")]


def _is_named(relay: Assessment, name: str) -> bool:
    """A device's name stands for all its parts."""
    return f"{folded(relay.inside or relay.device.name)}/".startswith(f"{folded(name)}/")


def without_ignored(audit: Audit, rules: Sequence[str]) -> Audit:
    """Without the warnings and notes of some rules. Errors stay, and so does every verdict."""
    ignored = set(map(folded, rules))

    def is_ignored(finding: Finding) -> bool:
        return finding.rule in ignored and finding.severity is not Severity.ERROR

    def kept(findings: Sequence[Finding]) -> tuple[Finding, ...]:
        return tuple(one for one in findings if not is_ignored(one))

    left_out = [
        Omission(Omitted.IGNORED, one.path, f"{one.severity}[{one.rule}]: {one.message}", one.line)
        for one in filter(is_ignored, audit.findings)
    ]
    return audit._replace(
        relays=tuple(relay._replace(findings=kept(relay.findings)) for relay in audit.relays),
        project_findings=kept(audit.project_findings),
        left_out=(*audit.left_out, *left_out),
    )
