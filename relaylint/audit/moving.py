"""Recognising a relay that was moved or renamed, and has left its waivers behind under the old id."""

import json
from collections.abc import Callable, Iterable, Sequence
from itertools import product
from pathlib import Path

from relaylint.model.results import Assessment, Finding, Waiver, WaiverKind
from relaylint.model.words import listed

from .discovery import absolute

_IsFor = Callable[[Waiver, Finding], bool]


def with_moves(
    relays: Sequence[Assessment],
    unclaimed: Iterable[Sequence[Waiver]],
    root: Path,
    exists: Callable[[str], bool],
    is_for: _IsFor,
) -> tuple[list[Assessment], dict[str, str]]:
    """Advises carrying a vanished relay's entries over to a relay whose violations they fit.

    `unclaimed` holds the entries of each relay that was not audited. Nothing is waived: a person confirms the move.
    Returns the relays with that advice, and the same advice by the vanished relay's id.
    """
    audited = {absolute(relay.path) for relay in relays}
    vanished = [entries for entries in unclaimed if is_gone(entries[0].relay, root, audited, exists)]
    advised = []
    advice_by_old_id: dict[str, str] = {}
    for relay in relays:
        if entries := _likeliest_origin(relay, vanished, is_for):
            advice = _advice(entries, relay.id)
            advice_by_old_id.setdefault(entries[0].relay, advice)
            findings = tuple(_advised(finding, entries, advice, is_for) for finding in relay.findings)
            relay = relay._replace(findings=findings)
        advised.append(relay)
    return advised, advice_by_old_id


def is_gone(identifier: str, root: Path, audited: set[str], exists: Callable[[str], bool]) -> bool:
    """Whether the relay's file is gone, or was audited and no longer holds it."""
    # Any `#` in the id may be the one that ends the path.
    parts = identifier.split("#")
    files = [absolute(root / "#".join(parts[:end])) for end in range(1, len(parts) + 1)]
    return not audited.isdisjoint(files) or not any(map(exists, files))


def _likeliest_origin(relay: Assessment, vanished: Sequence[Sequence[Waiver]], is_for: _IsFor) -> Sequence[Waiver]:
    """The entries of the vanished relay with the nearest figures, and then the most folder names in common."""
    violations = [finding for finding in relay.findings if finding.is_violation]
    ranked = []
    for index, entries in enumerate(vanished):
        gaps = [_margin_gap(*pair) for pair in product(entries, violations) if is_for(*pair)]
        if gaps:
            names_in_common = set(entries[0].relay.split("/")) & set(relay.id.split("/"))
            ranked.append((round(min(gaps), 3), -len(names_in_common), index))
    if not ranked:
        return ()
    *_, likeliest = min(ranked)
    return vanished[likeliest]


def _margin_gap(entry: Waiver, finding: Finding) -> float:
    return abs(entry.margin.ratio - finding.margin.ratio) if entry.margin and finding.margin else 0.0


def _advised(finding: Finding, entries: Sequence[Waiver], advice: str, is_for: _IsFor) -> Finding:
    if finding.is_violation and any(is_for(entry, finding) for entry in entries):
        return finding._replace(advice=(advice, *finding.advice))
    return finding


def _advice(entries: Sequence[Waiver], new_id: str) -> str:
    kinds = dict.fromkeys(map(_plural_name, entries))
    places = listed(f"{entry.path}:{entry.line}" for entry in entries)
    return (
        f"{entries[0].relay} is gone, and seems to have moved to {new_id}: to carry its {listed(kinds)} over, "
        f"write `relay = {json.dumps(new_id, ensure_ascii=False)}` in the entry at {places}"
    )


def _plural_name(entry: Waiver) -> str:
    return "baseline entries" if entry.kind is WaiverKind.BASELINE else "waivers"
