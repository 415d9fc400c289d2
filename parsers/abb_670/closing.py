"""Switch-on-to-fault, ZCVPSOF: it trips on current with low voltage, on the start of a zone, or on either."""

from collections.abc import Iterator, Sequence

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import And, Pickup
from relaylint.model.relay import PathKind, TripPath
from relaylint.model.settings import Role, Setting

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


def switch_on_to_fault(function: AbbFunction, zone_starts: Sequence[AbbStage]) -> Iterator[AbbStage]:
    """`zone_starts` are the zones whose start covers more than the part of them that trips in service."""
    mode = function.choice("Mode", (*_BY_ZONE, *_BY_LEVELS, *_BY_EITHER))
    mode_setting = function.setting("Mode")
    if mode not in _BY_LEVELS:
        for zone in zone_starts:
            yield _trip_by_zone(zone, mode_setting)
    if mode not in _BY_ZONE:
        yield _trip_by_levels(function, mode_setting)


def _trip_by_zone(zone: AbbStage, mode_setting: Setting) -> AbbStage:
    start = zone.element
    key = f"{start.key}.SOTF"
    element = start._replace(
        key=key, label=f"the start of {start.label}", reach=None, assumptions=(*start.assumptions, _ANY_ZONE)
    )
    return AbbStage(element, TripPath(key, PathKind.SOTF, Pickup(key), mode_setting), zone.offers)


def _trip_by_levels(function: AbbFunction, mode_setting: Setting) -> AbbStage:
    pickup = function.amperes("IPh<", least_pct=1, most_pct=100, role=Role.PICKUP)
    level = function.volts("UPh<")
    element = overcurrent(function.scope, f"switch-on-to-fault detector {function.label}", pickup, [level])
    trips = And((Pickup(element.key), undervoltage(level)))
    path = TripPath(element.key, PathKind.SOTF, trips, mode_setting)
    return AbbStage(element, path, offers=(lambda: [VoltageCheck(level, own_words="a lower voltage level")],))
