"""A voltage or undercurrent element trips by itself at the test voltage."""

from collections.abc import Iterator

from relaylint.model.results import Finding
from relaylint.model.words import listed

from ...registry import severity_of
from ..findings import finding_at
from ..judged import JudgedGroup

NAME = "trips-without-load"
SEVERITY = severity_of(NAME)


def check(judged: JudgedGroup) -> Iterator[Finding]:
    for path in judged.worst.outcome.true_without_load:
        from relaylint.engine.reasons import true_without_load

        if names := true_without_load(judged.load, path, measured=True):
            message = (
                f"{path.name} is true with no load at {judged.conditions.voltage_pu:g} pu, through {listed(names)}"
            )
            note = "that is no trip on load: it is taken as false there, and the rest of the equation is judged"
            yield finding_at(judged, NAME, SEVERITY, message, path.setting)._replace(notes=(note,))
