"""The second stage of an audit: running the rules that the registry gives a standard."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Protocol

from relaylint.model.results import Finding
from relaylint.model.standard import OtherRelays

from ..registry import StandardFamily, Subject, checks
from .group import StandardGroup

if TYPE_CHECKING:
    from .judged import JudgedGroup


def rule_findings(standard: StandardFamily, groups: Sequence[StandardGroup], relay: object = None) -> list[Finding]:
    """The findings of all a standard's rules. `relay` is what its rules about a whole relay are given."""
    findings: list[Finding] = []
    for check in checks(standard, Subject.ROW):
        findings += check(relay)
    for judged in groups:
        for check in checks(standard, Subject.GROUP):
            findings += check(judged)
        findings += judged.undetermined_findings()
    for check in checks(standard, Subject.CIRCUIT):
        findings += check(relay)
    return findings


class RelayOnCircuit(Protocol):
    @property
    def groups(self) -> Sequence["JudgedGroup"]: ...

    @property
    def circuit(self) -> OtherRelays: ...


def check_far_ends(relay: RelayOnCircuit) -> Iterable[Finding]:
    """Runs `pilot-coordination`, which is imported only for a line whose other end is known."""
    if not (relay.circuit.cases or relay.circuit.far_ends):
        return ()
    from .rules import pilot_coordination

    return pilot_coordination.check(relay.groups, relay.circuit)


def check_grading(relay: RelayOnCircuit) -> Iterable[Finding]:
    """Runs `zone-grading` on each group, and then against the next lines. A trial has no use for those."""
    from .rules import zone_grading

    findings: list[Finding] = []
    for judged in relay.groups:
        findings += zone_grading.check(judged)
    if relay.circuit.next_lines and relay.groups and not relay.groups[0].case.is_trial:
        from . import next_lines

        findings += next_lines.check(relay.groups, relay.circuit)
    return findings
