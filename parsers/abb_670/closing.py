"""Switch-on-to-fault, ZCVPSOF: it trips on current with low voltage, on the start of a zone, or on either."""

from collections.abc import Iterator, Sequence

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import And, Pickup
from relaylint.model.relay import PathKind, TripPath
from relaylint.model.settings import Role

from ..kit.elements import overcurrent, undervoltage
from ..kit.remedies import VoltageCheck
from .function import AbbFunction
from .stage import AbbStage

_BY_ZONE = ("Impedance",)
_BY_LEVELS = ("UILevel", "VILevel")
_BY_EITHER = ("UILvl&Imp", "VILvl&Imp")
_ANY_ZONE = Assumption(
    AssumptionKind.AGAINST_RELAY,
    "the file does not show which zone switch-on-to-fault uses, so the non-directional start of each counts",
)


def switch_on_to_fault(function: AbbFunction, zones: Sequence[AbbStage]) -> Iterator[AbbStage]:
    """`zones` hold the starts that cover more than what trips in service."""
    mode, setting = function.choice("Mode", (*_BY_ZONE, *_BY_LEVELS, *_BY_EITHER)), function.setting("Mode")
    for zone in zones if mode not in _BY_LEVELS else ():
        start, key = zone.element, f"{zone.element.key}.SOTF"
        label, assumptions = f"the start of {start.label}", (*start.assumptions, _ANY_ZONE)
        element = start._replace(key=key, label=label, reach=None, assumptions=assumptions)
        yield AbbStage(element, TripPath(key, PathKind.SOTF, Pickup(key), setting), zone.offers)
    if mode not in _BY_ZONE:
        pickup, level = function.amperes("IPh<", 1, 100, Role.PICKUP), function.volts("UPh<")
        element = overcurrent(function.scope, f"switch-on-to-fault detector {function.label}", pickup, [level])
        path = TripPath(element.key, PathKind.SOTF, And((Pickup(element.key), undervoltage(level))), setting)
        yield AbbStage(element, path, (lambda: [VoltageCheck(level, own_words="a lower voltage level")],))
