"""The load area that holds off distance zones: ZMFPDIS has its own, and the older zones use a phase selector's."""

from functools import partial
from typing import NamedTuple

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import TRUE, Check, Expr, Not
from relaylint.model.regions import AllOf, AnyOf, HalfPlane, Region
from relaylint.model.remedies import Change
from relaylint.model.settings import Parameter, Role

from ..kit.elements import load_sector
from ..kit.remedies import AreaAngle, LoadArea, Offer
from ..kit.values import Range
from .function import AbbFunction

LOAD_ANGLE = Range("deg", 5, 70, 1)
_SHARE = Range("% of RLdFw", 1, 1000, 1, "ohm")


class LoadSupervision(NamedTuple):
    releases: Expr = TRUE
    parameters: tuple[Parameter, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
    offers: tuple[Offer, ...] = ()


def declared_area(forward: Parameter, reverse: Parameter, angle: Parameter, *enabling: Change) -> list[LoadArea]:
    return [LoadArea(forward, reverse, [AreaAngle(angle.setting, angle.value, 1)], enabling)]


def _area(owner: AbbFunction, forward_name: str, reverse_name: str, *assumptions: Assumption) -> LoadSupervision:
    forward, angle = owner.ohms(forward_name, Role.LOAD_LIMIT), owner.number("ArgLd", LOAD_ANGLE)
    if owner.find("RLdRvFactor"):
        reverse = owner.number("RLdRvFactor", _SHARE, to_primary=forward.primary / 100)
        # Lowering RLdFw moves both sides.
        offer = partial(declared_area, forward, forward, angle)
    else:
        reverse = owner.ohms(reverse_name, Role.LOAD_LIMIT)
        offer = partial(declared_area, forward, reverse, angle)
    parameters = [forward, reverse, angle]
    area: Region = AnyOf((load_sector(0, forward, angle), load_sector(180, reverse, angle)))
    if owner.find("XLd"):
        height = owner.ohms("XLd")
        area = AllOf((area, *(HalfPlane(side, height.primary, height.setting) for side in (90, -90))))
        parameters.append(height)
        assumptions += (Assumption(AssumptionKind.MEANING, "the load area ends at a reactance of XLd"),)
    return LoadSupervision(Not(Check(area)), tuple(dict.fromkeys(parameters)), assumptions, (offer,))


def own_area(function: AbbFunction, is_mho: bool) -> LoadSupervision:
    return _area(
        function,
        "RLdFw",
        "RLdRv",
        *[Assumption(AssumptionKind.FOR_RELAY, "the load area is cut out of a mho, as out of a quadrilateral")]
        * is_mho,
    )


def quadrilateral_area(zone: AbbFunction) -> LoadSupervision:
    """The manual says that a zone operates only if the phase selector releases it."""
    selector = zone.only("FDPSPDIS", "FRPSPDIS")
    if selector is None:
        return LoadSupervision(
            assumptions=(
                Assumption(
                    AssumptionKind.NO_CREDIT, "no load area earns credit: the file has no phase selector, or several"
                ),
            )
        )
    is_on = all(selector.is_on(switch, "On") for switch in ("Operation", "OperationLdCh", "OperationZ<"))
    if not is_on or selector.is_on("OperationI>", "Off"):
        return LoadSupervision(
            assumptions=(
                Assumption(
                    AssumptionKind.NO_CREDIT,
                    f"{selector.scope} is off or releases on current, so its load area earns no credit",
                ),
            )
        )
    return _area(
        selector,
        "RLdFw",
        "RLdRv",
        Assumption(
            AssumptionKind.FOR_RELAY, f"{selector.scope} releases the zone, as the manual requires it to be wired"
        ),
    )


def mho_area(zone: AbbFunction) -> LoadSupervision:
    selector, switch = zone.only("FMPSPDIS"), zone.find("LoadEncMode")
    if selector is None or switch is None or not selector.is_on(if_absent="On"):
        return LoadSupervision(
            assumptions=(
                Assumption(
                    AssumptionKind.NO_CREDIT, "no load area earns credit: that takes LoadEncMode and one FMPSPDIS"
                ),
            )
        )
    if zone.is_on("LoadEncMode"):
        return _area(
            selector,
            "RLd",
            "RLd",
            Assumption(AssumptionKind.FOR_RELAY, f"{selector.scope} is wired to the zone's input LDCND"),
        )

    def switched_on() -> list[LoadArea]:
        limit, angle = selector.ohms("RLd", Role.LOAD_LIMIT), selector.number("ArgLd", LOAD_ANGLE)
        return declared_area(limit, limit, angle, Change(switch, zone.word_for_on()))

    return LoadSupervision(offers=(switched_on,))
