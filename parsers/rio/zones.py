"""Distance zones, in either dialect."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import partial

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.curves import UNKNOWN_DELAY
from relaylint.model.logic import TRUE, Check, Expr, Not
from relaylint.model.records import NamedTuple
from relaylint.model.regions import AnyOf, phase_deg
from relaylint.model.relay import Element, Excluded, Reach
from relaylint.model.remedies import Remedy, RemedyKind
from relaylint.model.settings import Cause, Doubt, Parameter, Role, Unusable

from ..kit import elements
from ..kit.remedies import reshapings
from .builder import GROUND, OhmUnit, RioGroupBuilder
from .figures import FIGURE_READERS, figure_of
from .reaches import ZoneFigure
from .syntax import EXPORT_AGAIN
from .values import RioSection

ZONE_BLOCKS = ("ZONE", "ZONE-OVERREACH")
_EARTH_OUTLINE = "TRIPCHAR-EARTH"
_EVERY_PHASE_LOOP = ("ALL", "LL", "L1L2L3")
_GROUND_LOOPS = ("LN", "L1N", "L2N", "L3N", "LE", "L1E", "L2E", "L3E")
_LOOPS = (*_EVERY_PHASE_LOOP, "L1L2", "L2L3", "L3L1", *_GROUND_LOOPS)
_LOAD_AREA = "NONTRIPPING"
_TYPES = ("TRIPPING", "STARTING", "EXTENDED", _LOAD_AREA)
_CONDITIONAL = {
    "STARTING": Assumption(AssumptionKind.AGAINST_RELAY, "a starting zone is taken to trip"),
    "EXTENDED": Assumption(
        AssumptionKind.AGAINST_RELAY, "an extended zone is taken to be released, as by a pilot scheme or on reclosing"
    ),
}
FigureCache = dict[tuple[int, OhmUnit, tuple[tuple[str, str], ...]], ZoneFigure]
"""Figures of earlier builds. Proving a suggestion builds the relay many times, and changes only one zone."""


class _Zone(NamedTuple):
    section: RioSection
    name: str
    kind: str
    loop: str

    def figure(self, ohms: OhmUnit, figure_cache: FigureCache) -> ZoneFigure:
        """The zone's characteristic. It is drawn again only for overrides that can address this zone."""
        own_prefix = f"{self.section.scope}."
        overrides = self.section.adjustments.overrides.items()
        changes = tuple((key, text) for key, text in overrides if key.startswith(own_prefix) or "." not in key)
        cache_key = (self.section.block.line, ohms, changes)
        if cache_key not in figure_cache:
            figure_cache[cache_key] = self._draw(ohms)
        return figure_cache[cache_key]

    def _draw(self, ohms: OhmUnit) -> ZoneFigure:
        shapes = [block for block in self.section.block.blocks if block.name != _EARTH_OUTLINE]
        if not shapes:
            message = f"{self.section.scope} has no characteristic"
            raise Unusable(Doubt(Cause.MISSING_SETTING, message, EXPORT_AGAIN, self.section.heading))
        shape = self.section.inside(shapes[-1])
        if len(shapes) > 1:
            raise shape.unsupported("has more than one characteristic")
        if shape.block.name not in FIGURE_READERS:
            raise shape.unsupported(f"has a {shape.block.name}, which relaylint does not know")
        return figure_of(shape, ohms, is_load_area=self.kind == _LOAD_AREA)


def add_zones(distance: RioSection, builder: RioGroupBuilder, figure_cache: FigureCache) -> None:
    """Adds each active phase zone, supervised by the non-tripping zones (load areas) that cover its fault loop."""
    zones = _phase_zones(distance, builder)
    load_zones = [zone for zone in zones if zone.kind == _LOAD_AREA]
    tripping_zones = [zone for zone in zones if zone.kind != _LOAD_AREA]
    if not tripping_zones:
        return
    ohms = builder.ohms(distance)
    line_deg = _line_angle_deg(distance)
    load_areas: list[tuple[str, ZoneFigure]] = []
    for zone in load_zones:
        try:
            load_areas.append((zone.loop, zone.figure(ohms, figure_cache)))
        except Unusable as problem:
            words = f"the non-tripping zone earns no credit: {problem.doubt.message}"
            builder.assumptions.append(Assumption(AssumptionKind.NO_CREDIT, words))
    for zone in tripping_zones:
        supervising = [figure for loop, figure in load_areas if loop in (zone.loop, *_EVERY_PHASE_LOOP)]
        with builder.doubting():
            element = _element(zone, zone.figure(ohms, figure_cache), supervising, line_deg)
            _add_with_delay(zone.section, element, builder)


def _line_angle_deg(distance: RioSection) -> float:
    """The angle at which an outline's reach is reported. It is 90 degrees if LINEANGLE is missing or 0."""
    if not distance.find("LINEANGLE"):
        return 90
    return distance.amount("LINEANGLE", 0, 90) or 90


def _add_with_delay(section: RioSection, element: Element, builder: RioGroupBuilder) -> None:
    offer = partial(_remedies, element)
    if delays := section.present("TRIPTIME", "TIMEM", "TIME1"):
        builder.add_stage(section, element, section.amount_unless_infinite(delays[0].name), delays[0], offer)
    else:
        builder.add_stage(section, element, UNKNOWN_DELAY, None, offer)


def _phase_zones(distance: RioSection, builder: RioGroupBuilder) -> list[_Zone]:
    """The active zones that measure phase loops. Ground zones are listed as excluded on the way."""
    zones = []
    for position, block in enumerate(distance.block.named(*ZONE_BLOCKS), 1):
        with builder.doubting():
            if zone := _phase_zone(distance.inside(block), position, builder):
                zones.append(zone)
    return zones


def _phase_zone(section: RioSection, position: int, builder: RioGroupBuilder) -> _Zone | None:
    block = section.block
    name = _zone_name(section, position)
    loop = section.choice("FAULTLOOP", _LOOPS, if_absent="ALL")
    earth_outlines = block.named(_EARTH_OUTLINE)
    if earth_outlines:
        builder.excluded.append(Excluded(f"ground zone {name}", GROUND, section.inside(earth_outlines[0]).heading))
    elif loop in _GROUND_LOOPS and section.switch("ACTIVE", if_absent=True):
        builder.excluded.append(Excluded(f"ground zone {name}", GROUND, section.find("FAULTLOOP")))
    has_only_earth_outlines = bool(earth_outlines) and earth_outlines == block.blocks
    if loop in _GROUND_LOOPS or has_only_earth_outlines:
        return None
    section = section.inside(block, builder.new_key(name, loop))
    if not builder.is_active(section):
        return None
    kind = "EXTENDED" if block.name == "ZONE-OVERREACH" else section.choice("TYPE", _TYPES, if_absent="TRIPPING")
    builder.settings += section.present("TYPE")
    return _Zone(section, name, kind, loop)


def _zone_name(section: RioSection, position: int) -> str:
    """The name without the word "zone", which labels add again: `Zone 2` becomes `Z2`, and `Zone Z1B` `Z1B`."""
    name = section.words("LABEL") or section.words("NAME") or f"Z{section.words('INDEX') or position}"
    name = re.sub(r"(?i)^zone\s+(?=\D)", "", name)
    return re.sub(r"(?i)^zone\s*(?=\d)", "Z", name)


def _element(zone: _Zone, figure: ZoneFigure, load_areas: Sequence[ZoneFigure], line_deg: float) -> Element:
    assumptions = list(figure.assumptions)
    if zone.kind in _CONDITIONAL:
        assumptions.append(_CONDITIONAL[zone.kind])
    supervision: Expr = TRUE
    if load_areas:
        assumptions.append(Assumption(AssumptionKind.MEANING, "a non-tripping zone overrides it"))
        supervision = Not(Check(AnyOf(tuple(area.region for area in load_areas))))
    parameters = list(figure.parameters)
    for area in load_areas:
        parameters += _load_area_parameters(area)
    return elements.zone(
        key=zone.section.scope,
        label=f"zone {zone.name}",
        region=figure.region,
        parameters=parameters,
        reach=_reach(zone, figure, line_deg),
        supervision=supervision,
        assumptions=assumptions,
    )


def _load_area_parameters(area: ZoneFigure) -> Iterator[Parameter]:
    """A suggestion may move only a load area's first number, and only if that is where the area begins."""
    for index, parameter in enumerate(area.parameters):
        is_limit = index == 0 and not area.aimed
        yield parameter._replace(role=Role.LOAD_LIMIT if is_limit else Role.OTHER)


def _reach(zone: _Zone, figure: ZoneFigure, line_deg: float) -> Reach:
    is_reverse = figure.tip_ohm.imag < 0
    tip_ohm = -figure.tip_ohm if is_reverse else figure.tip_ohm
    if figure.aimed:
        reach_ohm, angle_deg = abs(tip_ohm), round(phase_deg(tip_ohm), 6)
    else:
        reach_ohm, angle_deg = tip_ohm.imag / math.sin(math.radians(max(line_deg, 1))), line_deg
    angle_settings = (parameter.setting for parameter in figure.parameters if parameter.setting.name == "ANGLE")
    return Reach(
        ohm=reach_ohm,
        angle_deg=angle_deg,
        reverse=is_reverse,
        mho=figure.circular,
        zone=_zone_number(zone),
        angle_setting=next(angle_settings, None),
        unextended=0.0 if zone.kind in _CONDITIONAL else 1.0,
    )


def _zone_number(zone: _Zone) -> int | None:
    """The number in a name such as `Z2`. An extension such as `Z1B` is not zone 1."""
    if zone.kind != "TRIPPING":
        return None
    numbered = re.fullmatch(r"(?i)Z(\d{1,2})(?![\dB]).*", zone.name)
    return int(numbered[1]) if numbered else None


def _remedies(element: Element) -> list[Remedy]:
    remedies = []
    if limits := tuple(parameter for parameter in element.parameters if parameter.role is Role.LOAD_LIMIT):
        remedies.append(Remedy(RemedyKind.NON_TRIPPING_ZONE, tuned=limits))
    blinders = [parameter for parameter in element.parameters if parameter.role is Role.BLINDER]
    sides = tuple(parameter for parameter in blinders if parameter.setting.name in ("R", "R_REV"))
    if sides:
        own_words = "both resistive sides" if len(sides) > 1 else ""
        remedies.append(Remedy(RemedyKind.BLINDER, tuned=sides, own_words=own_words))
    return remedies + reshapings(element.parameters)
