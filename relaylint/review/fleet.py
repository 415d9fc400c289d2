"""The Fleet page: every relay, worst first, with filters."""

import contextlib
import math
import re
from collections.abc import Callable, Mapping, Sequence

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from relaylint.model.results import Audit, Omitted, Verdict
from relaylint.model.words import folded
from relaylint.report.compliance import under_standard
from relaylint.report.overview import ListedRelay, worst_first

from .desk import desk, tally_of, with_progress
from .paging import page_of
from .relay import remarks_of

blueprint = Blueprint("fleet", __name__)

_RELAYS_ON_A_PAGE = 200
_SORT_TEXTS: Mapping[str, Callable[[ListedRelay], str]] = {
    "station": lambda entry: entry.relay.row.station,
    "circuit": lambda entry: entry.relay.row.circuit,
    "relay": lambda entry: entry.relay.id,
    "standard": lambda entry: entry.standard,
    "rule": lambda entry: entry.decision.subject,
}
_FILTERS = ("search", "verdict", "standard", "station", "circuit", "rule", "margin")


@blueprint.get("/fleet")
@with_progress
def show() -> ResponseReturnValue:
    state = desk().for_page()
    audit = state.audit
    wanted = {name: request.args.get(name, "").strip() for name in _FILTERS}
    under_chosen_standard = _under(audit, wanted["standard"])
    entries = [entry for entry in worst_first(under_chosen_standard) if _fits(entry, wanted)]
    sort = request.args.get("sort", "verdict")
    return desk().render(
        "fleet_page.html",
        state,
        page=page_of(_sorted(entries, sort), _RELAYS_ON_A_PAGE),
        tally=tally_of(under_chosen_standard),
        overall_verdicts={relay.id: relay.verdict for relay in audit.relays},
        remarks_of=remarks_of,
        wanted=wanted,
        sort=sort,
        verdict_options=[(verdict, verdict.replace("-", " ")) for verdict in Verdict],
        standards=[(ruleset.name, ruleset.title) for ruleset in audit.rulesets],
        stations=_options({relay.row.station for relay in audit.relays}),
        circuits=_options({relay.row.circuit for relay in audit.relays}),
        rules=_options({finding.rule for finding in audit.findings if finding.relay}),
        left_out=[left for left in audit.left_out if not left.rule and left.kind is not Omitted.FILE],
    )


def _options(names: set[str]) -> list[tuple[str, str]]:
    """Each with its label."""
    return [(name, name) for name in sorted(names - {""}, key=_in_natural_order)]


def _in_natural_order(text: str) -> str:
    """So that `Line 9` comes before `Line 10`."""
    return re.sub(r"\d+", lambda number: number[0].zfill(12), folded(text))


def _under(audit: Audit, ruleset_name: str) -> Audit:
    """With a standard chosen, each relay has the verdict and margin that it has under that one."""
    for ruleset in audit.rulesets:
        if ruleset.name == ruleset_name:
            relays = [under_standard(relay, ruleset) for relay in audit.relays]
            applying = tuple(relay for relay in relays if relay.applies)
            return audit._replace(relays=applying, ruleset=ruleset, rulesets=(ruleset,))
    return audit


def _fits(entry: ListedRelay, wanted: Mapping[str, str]) -> bool:
    relay, row = entry.relay, entry.relay.row
    for name, own in (("verdict", relay.verdict), ("station", row.station), ("circuit", row.circuit)):
        if wanted[name] not in ("", own):
            return False
    if wanted["rule"] and not any(finding.rule == wanted["rule"] for finding in relay.findings):
        return False
    with contextlib.suppress(ValueError):
        if float(wanted["margin"]) <= _margin_pct(entry):
            return False
    names = folded(" ".join((relay.id, relay.device.name, relay.device.model, row.station, row.circuit)))
    return all(word in names for word in folded(wanted["search"]).split())


def _margin_pct(entry: ListedRelay) -> float:
    margin_pct = entry.decision.margin_pct
    return math.inf if margin_pct is None else margin_pct


def _sorted(entries: Sequence[ListedRelay], sort: str) -> Sequence[ListedRelay]:
    """`sort` names a column, after a minus sign for the reverse order. Among equals, the worst stays first."""
    column, is_reversed = sort.removeprefix("-"), sort.startswith("-")
    if column == "margin":
        with_margin = [entry for entry in entries if entry.decision.margin]
        without = [entry for entry in entries if not entry.decision.margin]
        return sorted(with_margin, key=_margin_pct, reverse=is_reversed) + without
    if text_of := _SORT_TEXTS.get(column):
        return sorted(entries, key=lambda entry: _in_natural_order(text_of(entry)), reverse=is_reversed)
    return entries[::-1] if is_reversed else entries
