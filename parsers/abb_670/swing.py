"""Power swing detection, ZMRPSB and ZMBURPSB: two quadrilaterals, each with a load area cut out of it."""

import math
from collections.abc import Iterator
from functools import partial

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.records import NamedTuple
from relaylint.model.regions import AllOf, HalfPlane, Outside, Region, line_through, phase_deg, polar
from relaylint.model.relay import ElementKind, SwingBlocking
from relaylint.model.remedies import Change
from relaylint.model.settings import Parameter, Role, Unusable

from ..kit import elements
from ..kit.values import Range
from .distance import side
from .function import OHMS_OR_ZERO, AbbFunction
from .load import LOAD_ANGLE, area_remedy
from .stage import AbbStage

_DELAY = Range("s", 0.001, 60, 0.001)
_INNER_SHARE = Range("", 0.5, 0.9, 0.01)
# A wider outer zone counts against the relay under load, but for it where the zone must enclose a tripping zone.
_NOT_HALVED = Assumption(
    AssumptionKind.USUAL_MEANING, "R1FInFw and R1FInRv are not halved, though some manuals give them per loop"
)
_SHIFTED_EDGES = Assumption(
    AssumptionKind.MEANING,
    "the sloping edges of the outer load area lie closer to the R axis than the inner one's, by the width of the band",
)
_LIKE_ZMRPSB = Assumption(AssumptionKind.USUAL_MEANING, "it has the characteristics of ZMRPSB")


class _SwingSettings(NamedTuple):
    """The quadrilateral is set for the inner characteristic, and the load area for the outer one."""

    ahead: Parameter
    behind: Parameter
    right: Parameter
    left: Parameter
    line_resistance: Parameter
    forward_load: Parameter
    reverse_load: Parameter
    forward_share: Parameter
    """The inner load area's resistance as a share of the outer one's."""
    reverse_share: Parameter
    load_angle: Parameter

    @property
    def forward_band_ohm(self) -> float:
        """The distance from the inner to the outer characteristic."""
        return self.forward_load.primary * (1 - self.forward_share.value)

    @property
    def reverse_band_ohm(self) -> float:
        return self.reverse_load.primary * (1 - self.reverse_share.value)


def characteristics(function: AbbFunction) -> Iterator[AbbStage]:
    """The outer characteristic, and then the inner one."""
    settings = _read_settings(function)
    has_load_area = function.is_on("OperationLdCh")
    enabling = [] if has_load_area else [Change(function.setting("OperationLdCh"), function.word_for_on())]
    offer = partial(area_remedy, settings.forward_load, settings.reverse_load, settings.load_angle, *enabling)

    def stage(which: str, region: Region, assumptions: list[Assumption]) -> AbbStage:
        element = elements.zone(
            key=f"{function.scope}.{which.upper()}",
            label=f"{which} swing zone of {function.label}",
            region=region,
            parameters=settings,
            reach=None,
            assumptions=assumptions,
            kind=ElementKind.SWING,
        )
        return AbbStage(element, offers=(offer,))

    outer = _region(settings, has_load_area, settings.forward_band_ohm, settings.reverse_band_ohm)
    yield stage("outer", outer, _assumptions(function, has_load_area))
    yield stage("inner", _region(settings, has_load_area, 0.0, 0.0), [])


def blocking(function: AbbFunction) -> SwingBlocking:
    """The timer tR2 ends a block that lasts, unless the input BLKI01 is wired to prevent that."""
    frees_itself = function.find("tR2") if function.is_stated_false("BLKI01") else None
    return SwingBlocking(f"{function.scope}.OUTER", f"{function.scope}.INNER", frees_itself, timer=_timer(function))


def _timer(function: AbbFunction) -> Parameter | None:
    """tP1 times the first swing. No verdict rests on it, so one that cannot be read is simply not known."""
    try:
        return function.number("tP1", _DELAY)
    except Unusable:
        return None


def _read_settings(function: AbbFunction) -> _SwingSettings:
    return _SwingSettings(
        ahead=function.ohms("X1InFw", Role.REACH),
        behind=function.ohms("X1InRv", Role.REACH),
        right=function.ohms("R1FInFw", Role.BLINDER),
        left=function.ohms("R1FInRv", Role.BLINDER),
        line_resistance=function.ohms("R1LIn", accepted=OHMS_OR_ZERO),
        forward_load=function.ohms("RLdOutFw", Role.LOAD_LIMIT),
        reverse_load=function.ohms("RLdOutRv", Role.LOAD_LIMIT),
        forward_share=function.number("kLdRFw", _INNER_SHARE),
        reverse_share=function.number("kLdRRv", _INNER_SHARE),
        load_angle=function.number("ArgLd", LOAD_ANGLE),
    )


def _assumptions(function: AbbFunction, has_load_area: bool) -> list[Assumption]:
    assumptions = [_NOT_HALVED]
    if has_load_area:
        assumptions.append(_SHIFTED_EDGES)
    if function.block.type != "ZMRPSB":
        assumptions.append(_LIKE_ZMRPSB)
    if not function.is_stated_false("BLKI01"):
        words = f"tR2 does not end the block, unless the bit `{function.scope}.BLKI01` is stated false"
        assumptions.append(Assumption(AssumptionKind.AGAINST_RELAY, words))
    return assumptions


def _region(
    settings: _SwingSettings, has_load_area: bool, forward_growth_ohm: float, reverse_growth_ohm: float
) -> Region:
    """The inner characteristic, grown outwards. Grown by the width of the bands, it is the outer characteristic."""
    ahead, behind, right, left = settings.ahead, settings.behind, settings.right, settings.left
    slope_deg = phase_deg(complex(settings.line_resistance.primary, ahead.primary))
    bounds = [
        HalfPlane(90, ahead.primary + forward_growth_ohm, ahead.setting),
        # The manuals differ on which band lies behind, so the wider one is used.
        HalfPlane(-90, behind.primary + max(forward_growth_ohm, reverse_growth_ohm), behind.setting),
        side(_moved_to(right, right.primary + forward_growth_ohm), slope_deg, 0),
        side(_moved_to(left, left.primary + reverse_growth_ohm), slope_deg, 180),
    ]
    if has_load_area:
        angle = settings.load_angle
        forward = _load_area(0, settings.forward_load, angle, settings.forward_band_ohm, forward_growth_ohm)
        reverse = _load_area(180, settings.reverse_load, angle, settings.reverse_band_ohm, reverse_growth_ohm)
        bounds += (Outside(forward), Outside(reverse))
    return AllOf(tuple(bounds))


def _load_area(axis_deg: float, outer_limit: Parameter, angle: Parameter, band_ohm: float, growth_ohm: float) -> Region:
    """The inner characteristic's load area on one side, with each of its edges moved inwards by `growth_ohm`."""
    limit = _moved_to(outer_limit, outer_limit.primary - band_ohm + growth_ohm)
    apex_ohm = polar(growth_ohm / math.sin(math.radians(angle.value)), axis_deg)
    first_edge = line_through(apex_ohm, axis_deg + (90 + angle.value), limit.setting)
    second_edge = line_through(apex_ohm, axis_deg - (90 + angle.value), limit.setting)
    return AllOf((elements.load_sector(axis_deg, limit, angle), first_edge, second_edge))


def _moved_to(parameter: Parameter, primary_ohm: float) -> Parameter:
    """An edge at another resistance, which still cites the setting that it follows from."""
    return parameter._replace(to_primary=primary_ohm / parameter.value)
