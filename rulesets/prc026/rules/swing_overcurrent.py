"""Criterion B: a fast overcurrent element must be set above the current of a stable swing."""

from collections.abc import Iterator

from relaylint.model.results import Finding
from relaylint.model.ruleset import Margin
from relaylint.model.words import amperes

from ..judged import SwingGroup
from ..violations import swing_violation

NAME = "swing-overcurrent"


def check(judged: SwingGroup) -> Iterator[Finding]:
    for key, found in judged.overcurrent.items():
        if judged.passes(key):
            continue
        element = judged.group.elements[key]
        margin = Margin(found.trip.lowest_a, judged.swing_current_a(element))
        message = (
            f"{element.label} trips in under 15 cycles at {amperes(margin.actual)}; "
            f"a stable swing carries {amperes(margin.required)}"
        )
        criterion = f"criterion B: both sources at 1.05 pu, {judged.system.angle_deg:g}° apart"
        yield swing_violation(judged, NAME, found, message, margin, criterion)
