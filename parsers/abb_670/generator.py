"""The power functions of a generator relay, which usually guard against motoring."""

from relaylint.model.exclusions import Exclusion, ExclusionKind

from ..kit.values import Range
from .function import AbbFunction

MOTORING = Exclusion(ExclusionKind.NOT_LOAD_RESPONSIVE, "it responds to a generator that motors or loses its load")
# The angle at which overpower means reverse power, and underpower means low forward power.
_MOTORING_ANGLES_DEG = {"GOPPDOP": 180, "GUPPDUP": 0}
_SPREAD_DEG = 15
_ANGLE = Range("deg", 0, 180, 0.1)


def guards_against_motoring(function: AbbFunction) -> bool:
    """Whether this is a generator's power function, and each of its steps is off or faces away from its output."""
    motoring_deg = _MOTORING_ANGLES_DEG.get(function.block.type)
    if motoring_deg is None or not function.export.model.startswith("REG"):
        return False
    for step in (1, 2):
        mode, angle = function.find(f"OpMode{step}"), function.find(f"Angle{step}")
        if mode and function.word_in(mode.text, ["Off"]):
            continue
        if angle is None:
            return False
        if abs(function.checked(angle, angle.text.removeprefix("-"), _ANGLE) - motoring_deg) > _SPREAD_DEG:
            return False
    return True
