"""The report's first page: what needs action, and how the fleet's margins are spread."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from relaylint.model.results import Assessment, Finding, Verdict
from relaylint.model.ruleset import Severity

_BAND_EDGES_PCT = (-math.inf, -25, 0, 5, 25, 50, 100, math.inf)
_VIOLATING = (Verdict.FAIL, Verdict.WAIVED)


class Band(NamedTuple):
    label: str
    relays: int
    style: str


def fails_if_in_scope(relay: Assessment) -> bool:
    """Its scope is not confirmed, and it would not pass if it were."""
    is_open = any(one.scope and one.scope.unconfirmed and not one.applies for one in (relay, *relay.standards))
    return is_open and any(one.leniency.out_of_scope or one.undetermined for one in relay.findings)


def action_findings(relay: Assessment) -> list[Finding]:
    if relay.verdict in (*_VIOLATING, Verdict.UNDETERMINED):
        return [one for one in relay.findings if one.severity is Severity.ERROR or one.is_waived]
    return (
        [one for one in relay.findings if one.leniency.out_of_scope or one.undetermined]
        if fails_if_in_scope(relay)
        else []
    )


def bands(relays: Sequence[Assessment]) -> list[Band]:
    """A relay that violates for another reason than its load limit stands in no green band."""
    violating = [one for one in relays if one.verdict in _VIOLATING]
    passing = [one for one in relays if one.verdict is Verdict.PASS]
    # Equality with the requirement fails, and so belongs below zero.
    short = [min(one.limit.margin_pct or 0, 0) for one in violating if one.limit and one.limit.falls_short()]
    spare = [one.limit.margin_pct for one in passing if one.limit and one.limit.demand and not one.limit.falls_short()]
    found = [Band("fails in another way", len(violating) - len(short), "fail")]
    for low, high in pairwise(_BAND_EDGES_PCT):
        label = f"{low:+}% to {high:+}%".replace("+0", "0", 1) if math.isfinite(high - low) else ""
        label = label or (f"below {high}%" if high < 0 else f"above +{low}%")
        margins = short if high <= 0 else spare
        count = sum(low < (margin or 0) <= high for margin in margins)
        found.append(Band(label.replace("-", "−"), count, "fail" if high <= 0 else "pass"))
    return [
        *found,
        Band("passes in another way", len(passing) - len(spare), "pass"),
        Band("could not be judged", sum(one.verdict is Verdict.UNDETERMINED for one in relays), "undetermined"),
    ]
