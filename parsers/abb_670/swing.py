"""Power swing detection, ZMRPSB and ZMBURPSB: two quadrilaterals, each with a load area cut out of it."""

import math
from collections.abc import Iterator
from functools import partial

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.regions import AllOf, HalfPlane, Outside, Region, line_through, phase_deg, polar
from relaylint.model.relay import ElementKind, SwingBlocking
from relaylint.model.remedies import Change
from relaylint.model.settings import Parameter, Role

from ..kit import elements
from ..kit.values import Range
from .distance import side
from .function import OHMS_OR_ZERO, AbbFunction
from .load import LOAD_ANGLE, declared_area
from .stage import AbbStage, StageReader

_INNER_SHARE = Range("", 0.5, 0.9, 0.01)
_GUESSES = (
    Assumption(AssumptionKind.FOR_RELAY, "R1FInFw and R1FInRv are not halved, though some manuals give them per loop"),
    Assumption(
        AssumptionKind.MEANING,
        "the sloping edges of the outer load area lie closer to the R axis than the inner one's, "
        "by the width of the band",
    ),
)


def detection(function: AbbFunction) -> Iterator[StageReader]:
    yield partial(_characteristics, function)


def _scaled(parameter: Parameter, ohm: float) -> Parameter:
    return parameter._replace(to_primary=ohm / parameter.value)


def _characteristics(function: AbbFunction) -> Iterator[AbbStage]:
    ahead, behind = (function.ohms(name, Role.REACH) for name in ("X1InFw", "X1InRv"))
    right, left = (function.ohms(name, Role.BLINDER) for name in ("R1FInFw", "R1FInRv"))
    line_r = function.ohms("R1LIn", accepted=OHMS_OR_ZERO)
    forward, reverse = (function.ohms(name, Role.LOAD_LIMIT) for name in ("RLdOutFw", "RLdOutRv"))
    forward_share, reverse_share = (function.number(name, _INNER_SHARE) for name in ("kLdRFw", "kLdRRv"))
    angle, has_area = function.number("ArgLd", LOAD_ANGLE), function.is_on("OperationLdCh")
    slope_deg = phase_deg(complex(line_r.primary, ahead.primary))
    bands_ohm = (forward.primary * (1 - forward_share.value), reverse.primary * (1 - reverse_share.value))

    def region(forward_ohm: float, reverse_ohm: float) -> Region:
        """The inner characteristic, grown by so much in each direction."""
        bounds = [
            HalfPlane(90, ahead.primary + forward_ohm, ahead.setting),
            # The manuals differ on which band lies behind.
            HalfPlane(-90, behind.primary + max(forward_ohm, reverse_ohm), behind.setting),
            side(_scaled(right, right.primary + forward_ohm), slope_deg, 0),
            side(_scaled(left, left.primary + reverse_ohm), slope_deg, 180),
        ]
        areas = ((0, forward, bands_ohm[0], forward_ohm), (180, reverse, bands_ohm[1], reverse_ohm))
        for axis_deg, limit, band_ohm, grown_ohm in areas if has_area else ():
            sector = elements.load_sector(axis_deg, _scaled(limit, limit.primary - band_ohm + grown_ohm), angle)
            apex_ohm = polar(grown_ohm / math.sin(math.radians(angle.value)), axis_deg)
            edges = (line_through(apex_ohm, axis_deg + sign * (90 + angle.value), limit.setting) for sign in (1, -1))
            bounds.append(Outside(AllOf((sector, *edges))))
        return AllOf(tuple(bounds))

    parameters = (ahead, behind, right, left, line_r, forward, reverse, forward_share, reverse_share, angle)
    enabling = [] if has_area else [Change(function.setting("OperationLdCh"), function.word_for_on())]
    guesses = [*_GUESSES[: 1 + has_area]]
    if function.block.type != "ZMRPSB":
        guesses.append(Assumption(AssumptionKind.FOR_RELAY, "it has the characteristics of ZMRPSB"))
    if not function.is_stated_false("BLKI01"):
        guesses.append(
            Assumption(
                AssumptionKind.AGAINST_RELAY,
                f"tR2 does not end the block, unless the bit `{function.scope}.BLKI01` is stated false",
            )
        )
    for which, grown, notes in (("outer", bands_ohm, guesses), ("inner", (0.0, 0.0), [])):
        key, label = f"{function.scope}.{which.upper()}", f"{which} swing zone of {function.label}"
        element = elements.zone(key, label, region(*grown), parameters, None, assumptions=notes, kind=ElementKind.SWING)
        yield AbbStage(element, offers=(partial(declared_area, forward, reverse, angle, *enabling),))


def blocking(function: AbbFunction) -> SwingBlocking:
    """The timer tR2 ends a block that lasts, unless the input BLKI01 is wired to prevent that."""
    timer = function.find("tR2") if function.is_stated_false("BLKI01") else None
    return SwingBlocking(f"{function.scope}.OUTER", f"{function.scope}.INNER", timer)
