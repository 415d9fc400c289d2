"""Distance zones, in either dialect."""

import math
import re
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.curves import UNKNOWN_DELAY
from relaylint.model.logic import TRUE, Check, Not
from relaylint.model.regions import AnyOf, phase_deg
from relaylint.model.relay import Element, Excluded, Reach
from relaylint.model.remedies import Remedy, RemedyKind
from relaylint.model.settings import Cause, Doubt, Role, Unusable

from ..kit import elements
from ..kit.remedies import reshapings
from .builder import GROUND, Builder, Ohms
from .figures import BUILDERS, figure_of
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
Drawn = dict[tuple[int, Ohms, tuple[tuple[str, str], ...]], ZoneFigure]
"""Figures of earlier builds. Proving a suggestion builds the relay many times, and changes only one zone."""


class _Zone(NamedTuple):
    section: RioSection
    name: str
    kind: str
    loop: str

    def figure(self, ohms: Ohms, drawn: Drawn) -> ZoneFigure:
        overrides, own = self.section.adjustments.overrides, f"{self.section.scope}."
        changes = tuple(each for each in overrides.items() if each[0].startswith(own) or "." not in each[0])
        key = (self.section.block.line, ohms, changes)
        if key not in drawn:
            drawn[key] = self._draw(ohms)
        return drawn[key]

    def _draw(self, ohms: Ohms) -> ZoneFigure:
        shapes = [block for block in self.section.block.blocks if block.name != _EARTH_OUTLINE]
        if not shapes:
            message = f"{self.section.scope} has no characteristic"
            raise Unusable(Doubt(Cause.MISSING_SETTING, message, EXPORT_AGAIN, self.section.heading))
        shape = self.section.inside(shapes[-1])
        if len(shapes) > 1:
            raise shape.unsupported("has more than one characteristic")
        if shape.block.name not in BUILDERS:
            raise shape.unsupported(f"has a {shape.block.name}, which relaylint does not know")
        return figure_of(shape, ohms, self.kind == _LOAD_AREA)


def add_zones(distance: RioSection, builder: Builder, drawn: Drawn) -> None:
    zones = _phase_zones(distance, builder)
    if all(zone.kind == _LOAD_AREA for zone in zones):
        return
    ohms = builder.ohms(distance)
    line_deg = distance.amount("LINEANGLE", 0, 90) if distance.find("LINEANGLE") else 0
    load_areas: list[tuple[_Zone, ZoneFigure]] = []
    for zone in (zone for zone in zones if zone.kind == _LOAD_AREA):
        try:
            load_areas.append((zone, zone.figure(ohms, drawn)))
        except Unusable as problem:
            builder.assumptions.append(
                Assumption(AssumptionKind.NO_CREDIT, f"the non-tripping zone earns no credit: {problem.doubt.message}")
            )
    for zone in (zone for zone in zones if zone.kind != _LOAD_AREA):
        with builder.doubting():
            areas = [figure for area, figure in load_areas if area.loop in (zone.loop, *_EVERY_PHASE_LOOP)]
            element = _element(zone, zone.figure(ohms, drawn), areas, line_deg or 90)
            delay = next(iter(zone.section.present("TRIPTIME", "TIMEM", "TIME1")), None)
            timing = zone.section.amount_unless_infinite(delay.name) if delay else UNKNOWN_DELAY
            builder.add_stage(zone.section, element, timing, delay, partial(_offers, element))


def _phase_zones(distance: RioSection, builder: Builder) -> list[_Zone]:
    zones = []
    for position, block in enumerate(distance.block.named(*ZONE_BLOCKS), 1):
        section = distance.inside(block)
        name = section.words("LABEL") or section.words("NAME") or f"Z{section.words('INDEX') or position}"
        name = re.sub(r"(?i)^zone\s*(?=\d)", "Z", re.sub(r"(?i)^zone\s+(?=\D)", "", name))
        with builder.doubting():
            loop = section.choice("FAULTLOOP", _LOOPS, "ALL")
            earth = block.named(_EARTH_OUTLINE)
            if earth or (loop in _GROUND_LOOPS and section.switch("ACTIVE", True)):
                place = section.inside(earth[0]).heading if earth else section.find("FAULTLOOP")
                builder.excluded.append(Excluded(f"ground zone {name}", GROUND, place))
            if loop in _GROUND_LOOPS or (earth and earth == block.blocks):
                continue
            section = section.inside(block, builder.new_key(name, loop))
            if builder.is_active(section):
                kind = "EXTENDED" if block.name == "ZONE-OVERREACH" else section.choice("TYPE", _TYPES, "TRIPPING")
                builder.settings += section.present("TYPE")
                zones.append(_Zone(section, name, kind, loop))
    return zones


def _element(zone: _Zone, figure: ZoneFigure, load_areas: Sequence[ZoneFigure], line_deg: float) -> Element:
    assumptions = [*figure.assumptions, *([_CONDITIONAL[zone.kind]] if zone.kind in _CONDITIONAL else [])]
    if load_areas:
        assumptions.append(Assumption(AssumptionKind.MEANING, "a non-tripping zone overrides it"))
    # Of a load area's numbers, only the first sets its size.
    limits = (one._replace(role=Role.OTHER if index or area.aimed else Role.LOAD_LIMIT)
              for area in load_areas for index, one in enumerate(area.parameters))  # fmt: skip
    numbered = re.fullmatch(r"(?i)Z(\d{1,2})(?![\dB]).*", zone.name) if zone.kind == "TRIPPING" else None
    reverse = figure.tip_ohm.imag < 0
    tip_ohm = -figure.tip_ohm if reverse else figure.tip_ohm
    reach = Reach(
        abs(tip_ohm) if figure.aimed else tip_ohm.imag / math.sin(math.radians(max(line_deg, 1))),
        round(phase_deg(tip_ohm), 6) if figure.aimed else line_deg,
        reverse,
        figure.circular,
        int(numbered[1]) if numbered else None,
        next((one.setting for one in figure.parameters if one.setting.name == "ANGLE"), None),
        unextended=float(zone.kind not in _CONDITIONAL),
    )
    supervision = Not(Check(AnyOf(tuple(area.region for area in load_areas)))) if load_areas else TRUE
    key, parameters = zone.section.scope, (*figure.parameters, *limits)
    return elements.zone(key, f"zone {zone.name}", figure.region, parameters, reach, supervision, "", assumptions)


def _offers(element: Element) -> list[Remedy]:
    limits = tuple(one for one in element.parameters if one.role is Role.LOAD_LIMIT)
    return [*([Remedy(RemedyKind.NON_TRIPPING_ZONE, tuned=limits)] if limits else ()), *reshapings(element.parameters)]
