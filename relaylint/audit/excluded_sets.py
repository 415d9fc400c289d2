"""Leaves out the sets of a database that `exclude` names, unless a row names them too."""

from collections.abc import Iterator, Sequence

from relaylint.model.config import Config
from relaylint.model.results import Audit, Finding, Omission, Omitted

from .discovery import absolute
from .excluding import EXCLUDED_REASON, ExcludedNames
from .rows import RelayWithRow, row_wins_warning


def without_excluded_sets(
    pairings: Sequence[RelayWithRow], config: Config
) -> tuple[list[RelayWithRow], list[Omission]]:
    """The relays to judge, and those left out. A row for a whole file names none of its sets."""
    if not config.exclude:
        return list(pairings), []
    excluded = ExcludedNames(config.root, config.exclude)
    kept, left_out = [], []
    for pairing in pairings:
        path = pairing.relay.path
        is_named_by_row = pairing.row is not None and bool(pairing.row.relay)
        if not is_named_by_row and excluded.fits_set(absolute(path), pairing.inside):
            left_out.append(Omission(Omitted.EXCLUDED, f"{path}#{pairing.inside}", EXCLUDED_REASON))
        else:
            kept.append(pairing)
    return kept, left_out


def excluded_but_named_sets(audit: Audit) -> Iterator[Finding]:
    """A warning for each set that is judged only because its row wins over `exclude`."""
    excluded = ExcludedNames(audit.config.root, audit.config.exclude)
    for relay in audit.relays:
        if relay.row.relay and excluded.fits_set(absolute(relay.path), relay.inside):
            yield row_wins_warning(relay.shown_id, relay.row)
