"""The clause of PRC-023 Attachment A behind each kind of reason to leave a function out."""

from collections.abc import Iterable

from relaylint.model.exclusions import ExclusionKind

# Where a function has several reasons, the first that stands here is cited.
_CLAUSES = {
    ExclusionKind.LOSS_OF_POTENTIAL: "2.1",
    ExclusionKind.LOSS_OF_COMMUNICATIONS: "2.1",
    ExclusionKind.GROUND_OR_NEGATIVE_SEQUENCE: "1 and 2.2",
    ExclusionKind.GROUND: "2.2",
    ExclusionKind.REMEDIAL_ACTION: "2.5",
    ExclusionKind.LONG_DELAY: "2.6",
    ExclusionKind.THERMAL_MODEL: "2.7",
}


def clause_for(kinds: Iterable[ExclusionKind], is_excluded: bool) -> str:
    """An excluded function that no clause of section 2 names is outside section 1, which covers what load can trip."""
    given = set(kinds)
    for kind, number in _CLAUSES.items():
        if kind in given:
            return f"Attachment A, {number}"
    return "Attachment A, 1" if is_excluded else ""
