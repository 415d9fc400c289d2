"""The load area that holds off distance zones: ZMFPDIS has its own, and the older zones use a phase selector's."""

from functools import partial

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import TRUE, Check, Expr, Not
from relaylint.model.records import NamedTuple
from relaylint.model.regions import AllOf, AnyOf, HalfPlane, Region
from relaylint.model.remedies import Change
from relaylint.model.settings import Parameter, Role

from ..kit.elements import load_sector
from ..kit.remedies import AreaAngle, LoadArea, Offer
from ..kit.values import Range
from .function import AbbFunction

LOAD_ANGLE = Range("deg", 5, 70, 1)
_SHARE = Range("% of RLdFw", 1, 1000, 1, "ohm")
_ENDS_AT_XLD = Assumption(AssumptionKind.MEANING, "the load area ends at a reactance of XLd")
_CUT_OUT_OF_MHO = Assumption(
    AssumptionKind.USUAL_MEANING, "the load area is cut out of a mho, as out of a quadrilateral"
)


class LoadSupervision(NamedTuple):
    """What a load area adds to a zone. The default is no load area."""

    releases: Expr = TRUE
    """True while the load area lets the zone operate."""
    parameters: tuple[Parameter, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
    offers: tuple[Offer, ...] = ()


def area_remedy(forward: Parameter, reverse: Parameter, angle: Parameter, *enabling: Change) -> list[LoadArea]:
    """The remedy of widening this load area, after the changes that switch it on."""
    return [LoadArea(forward, reverse, [AreaAngle(angle.setting, angle.value, 1)], enabling)]


def own_area(function: AbbFunction, is_mho: bool) -> LoadSupervision:
    """The load area of ZMFPDIS."""
    if is_mho:
        return _area(function, "RLdFw", "RLdRv", _CUT_OUT_OF_MHO)
    return _area(function, "RLdFw", "RLdRv")


def quadrilateral_area(zone: AbbFunction) -> LoadSupervision:
    """The phase selector's load area. By the manual, a ZMQPDIS zone operates only if the selector releases it."""
    selector = zone.only("FDPSPDIS", "FRPSPDIS")
    if selector is None:
        return _no_credit("no load area earns credit: the file has no phase selector, or several")
    is_on = all(selector.is_on(switch, if_absent="On") for switch in ("Operation", "OperationLdCh", "OperationZ<"))
    if not is_on or selector.is_on("OperationI>", if_absent="Off"):
        return _no_credit(f"{selector.scope} is off or releases on current, so its load area earns no credit")
    wiring = f"{selector.scope} releases the zone, as the manual requires it to be wired"
    return _area(selector, "RLdFw", "RLdRv", Assumption(AssumptionKind.USUAL_WIRING, wiring))


def mho_area(zone: AbbFunction) -> LoadSupervision:
    """The load area of the phase selector FMPSPDIS, which a ZMHPDIS zone obeys if its LoadEncMode is on."""
    selector = zone.only("FMPSPDIS")
    switch = zone.find("LoadEncMode")
    if selector is None or switch is None or not selector.is_on(if_absent="On"):
        return _no_credit("no load area earns credit: that takes LoadEncMode and one FMPSPDIS")
    if zone.is_on("LoadEncMode"):
        wiring = f"{selector.scope} is wired to the zone's input LDCND"
        return _area(selector, "RLd", "RLd", Assumption(AssumptionKind.USUAL_WIRING, wiring))

    def switch_on() -> list[LoadArea]:
        limit = selector.ohms("RLd", Role.LOAD_LIMIT)
        angle = selector.number("ArgLd", LOAD_ANGLE)
        return area_remedy(limit, limit, angle, Change(switch, zone.word_for_on()))

    return LoadSupervision(offers=(switch_on,))


def _no_credit(why: str) -> LoadSupervision:
    return LoadSupervision(assumptions=(Assumption(AssumptionKind.NO_CREDIT, why),))


def _area(owner: AbbFunction, forward_name: str, reverse_name: str, *assumptions: Assumption) -> LoadSupervision:
    forward = owner.ohms(forward_name, Role.LOAD_LIMIT)
    angle = owner.number("ArgLd", LOAD_ANGLE)
    if owner.find("RLdRvFactor"):
        # The reverse side is a share of RLdFw, so lowering RLdFw moves both sides.
        reverse = owner.number("RLdRvFactor", _SHARE, to_primary=forward.primary / 100)
        offer = partial(area_remedy, forward, forward, angle)
    else:
        reverse = owner.ohms(reverse_name, Role.LOAD_LIMIT)
        offer = partial(area_remedy, forward, reverse, angle)
    parameters = [forward, reverse, angle]
    area: Region = AnyOf((load_sector(0, forward, angle), load_sector(180, reverse, angle)))
    if owner.find("XLd"):
        height = owner.ohms("XLd")
        top = HalfPlane(90, height.primary, height.setting)
        bottom = HalfPlane(-90, height.primary, height.setting)
        area = AllOf((area, top, bottom))
        parameters.append(height)
        assumptions += (_ENDS_AT_XLD,)
    return LoadSupervision(Not(Check(area)), tuple(dict.fromkeys(parameters)), assumptions, (offer,))
