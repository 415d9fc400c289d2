"""The columns of the facilities table that only PRC-026 reads."""

import re

from relaylint.facilities.columns import Column, number
from relaylint.files import quantities as units
from relaylint.files.cells import YES_OR_NO
from relaylint.files.notation import Notation
from relaylint.files.quantities import Quantity
from relaylint.model.facility import Facility

NAME, TITLE = "prc-026-2", "PRC-026-2"


def _read_keys(text: str, notation: Notation) -> tuple[str, ...]:
    """An element's key may hold spaces."""
    return tuple(filter(None, (" ".join(key.split()) for key in re.split(r"[,;\n]", text.upper()))))


class SwingRow(Facility):
    prc_026 = Column(YES_OR_NO, "yes if the Planning Coordinator lists the circuit for stable swings.", False)
    swing_angle_deg = number(
        Quantity("deg", units.DEGREES, 30, 120).read, "A separation under 120° that a study supports."
    )
    pilot_zones = Column(_read_keys, "The zones that a pilot scheme trips, or none, if the export does not tell.", ())
    capacitor_x_ohm = number(
        Quantity("ohm", units.OHMS, 0, 5000).read, "The series capacitors' reactance, primary; 0 if none is in service."
    )
