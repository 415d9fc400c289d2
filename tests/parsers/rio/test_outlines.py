"""Outlines against formulas, and against the winding of points around random polygons."""

import cmath
import math
import random

import pytest

from relaylint.engine.geometry import currents, reach_ohm
from support.project import cos, sin
from support.rio import built, device_zone, distance, mho, outline, protection_device, shape, zone


def secondary_reach(group, angle_deg):
    return reach_ohm(group.elements["Z2"].region, angle_deg) / 5


QUAD = ("LINE 0, 0, -20, LEFT", "LINE 6, 0, 80, LEFT", "LINE 0, 10, 180, LEFT", "LINE 0, 0, -60, LEFT")
BLINDER = 6 * sin(80) / sin(50)
SHAPES = {
    "mho": (mho(16), {30: 16 * cos(50), 210: 0}),
    "reverse mho": (mho(16, angle=260), {30: 0, 210: 16 * cos(50)}),
    "offset behind the origin": (mho(10, "OFFSET 4"), {80: 10, 260: 4, 170: math.sqrt(40)}),
    "lens": (mho(16, f"WIDTH {16 * sin(35) / cos(35)}", kind="LENSTOMATOSHAPE"), {30: 16 * sin(20) / sin(70)}),
    "tomato": (mho(16, f"AB {sin(60) / cos(60)}", kind="LENSTOMATOSHAPE"), {30: 16 * sin(70) / sin(120)}),
    "closed lines": (shape(*QUAD, "AUTOCLOSE YES"), {30: BLINDER, 90: 10, 210: 0}),
    "lines that meet without AUTOCLOSE": (shape(*QUAD, "AUTOCLOSE NO"), {30: BLINDER, 210: 0}),
    "polar points": (shape(*QUAD[:2], "LINEP 10, 90, 180, LEFT", QUAD[3]), {30: BLINDER, 90: 10}),
    "marks that point outwards": (
        shape("LINE 0, 0, -60, LEFT", "LINE -5.774, 10, 0, LEFT", "LINE 7.763, 10, 80, LEFT", "LINE 0, 0, -20, LEFT"),
        {30: BLINDER, 90: 10, 210: 0},
    ),
    "sector": (
        shape("LINE 0, 0, -30, LEFT", "ARCP 0, 0, 9, -30, 135, CCW, LEFT", "LINE 0, 0, -45, LEFT", "AUTOCLOSE YES"),
        {30: 9, 130: 9, 140: 0, 210: 0},
    ),
    "two arcs": (
        shape("ARC -3, 4, 5, -53.13, 53.13, CCW, LEFT", "ARC 3, 4, 5, 126.87, 233.13, CCW, LEFT", "AUTOCLOSE YES"),
        {90: 8, 60: 10 * cos(math.degrees(math.atan2(4, -3)) - 60), 30: 0},
    ),
    "one arc and its chord": (shape("ARC 0, 0, 7, 180, 0, CW, RIGHT", "AUTOCLOSE YES"), {30: 7, 210: 0}),
    "arc away from the origin": (shape("ARC 10, 0, 3, 90, 270, CCW, LEFT"), {0: 10, 30: 0}),
    "whole circle": (shape("ARCP 8, 80, 8, 0, 360, CCW, LEFT"), {30: 16 * cos(50), 210: 0}),
    "circle and blinder": (shape("ARCP 8, 80, 8, 0, 360, CCW, LEFT", QUAD[1]), {30: BLINDER, 80: 16}),
    "open below": (
        shape(QUAD[1], QUAD[2], "LINE -4, 0, 260, LEFT", "AUTOCLOSE NO"),
        {30: BLINDER, 210: 4 * sin(80) / sin(50), 260: math.inf},
    ),
    "two blinders": (shape(QUAD[1], "LINE -6, 0, 80, RIGHT"), {30: BLINDER, 210: BLINDER}),
    "reactance line": (shape(QUAD[2]), {30: 20, 210: math.inf}),
    "inverted": (mho(16, "INVERT YES"), {30: math.inf}),
}


@pytest.mark.parametrize(("characteristic", "reaches"), SHAPES.values(), ids=SHAPES)
def test_shapes(tmp_path, characteristic, reaches):
    group = built(tmp_path, distance(zone(characteristic)))
    assert {angle: secondary_reach(group, angle) for angle in reaches} == pytest.approx(reaches, rel=1e-4)


def test_start_is_the_centre_of_a_circle(tmp_path):
    circle = f"START {8 * cos(80):.3f},{8 * sin(80):.3f}\nARC 8.001,0.000,360.0,CCW"
    group = built(tmp_path, protection_device(device_zone("Z2", circle)))
    assert secondary_reach(group, 30) == pytest.approx(16 * cos(50), rel=1e-3)
    assert secondary_reach(group, 210) == 0


def winds_around(corners, point):
    turns = sum(cmath.phase((b - point) / (a - point)) for a, b in zip(corners, corners[1:] + corners[:1], strict=True))
    return abs(turns) > math.pi


@pytest.mark.parametrize("seed", range(25))
def test_any_polygon_holds_the_points_that_it_winds_around(tmp_path, seed):
    chance = random.Random(seed)
    centre, count = complex(chance.uniform(-8, 8), chance.uniform(-8, 8)), chance.randint(4, 16)
    turns = [(step + chance.uniform(0, 0.9)) / count for step in range(count)]
    corners = [centre + cmath.rect(chance.uniform(1, 12), math.tau * turn) for turn in turns][:: chance.choice([1, -1])]
    corners = [complex(round(z.real, 3), round(z.imag, 3)) for z in corners]
    group = built(tmp_path, protection_device(device_zone("Z2", outline(*((z.real, z.imag) for z in corners)))))
    for _ in range(100):
        angle_deg, ohm = chance.uniform(0, 360), chance.uniform(0.01, 20)
        current_a = 1000 / (5 * ohm)
        inside = any(
            low < current_a < high for low, high in currents(group.elements["Z2"].region, 3**0.5, 1, angle_deg)
        )
        assert inside == winds_around(corners, cmath.rect(ohm, math.radians(angle_deg)))


BOX = ((0, 0), (-5, 10), (0, 10), (12, 10), (12, -4))
NOTCHED = ((0, 0), (-5, 10), (12, 10), (12, 8.402), (6, 4.201), (6, -2))
MOVES = [
    (BOX, {"Z2.R": "7"}, {0: 7, 90: 10}),
    (BOX, {"R": "20"}, {0: 20, 90: 10, -15: 20 / cos(15), -25: 0}),
    (BOX, {"Z2.X": "3"}, {30: 6, 90: 3, 0: 12}),
    (BOX, {"Z2.X": "15", "Z2.R": "2"}, {90: 15, 0: 2, 110: 15 / sin(110), 120: 0}),
    (NOTCHED, {"Z2.R2": "4"}, {30: 4 / cos(30), 37: 12 / cos(37)}),
    (NOTCHED, {"Z2.R": "5"}, {30: 5 / cos(30), 37: 5 / cos(37)}),
]


@pytest.mark.parametrize(("corners", "overrides", "reaches"), MOVES)
def test_a_reach_moves_its_own_side(tmp_path, corners, overrides, reaches):
    group = built(tmp_path, protection_device(device_zone("Z2", outline(*corners))), **overrides)
    assert {angle: secondary_reach(group, angle) for angle in reaches} == pytest.approx(reaches, rel=1e-3)


def test_a_reverse_zone_with_a_vertex_above_the_r_axis(tmp_path):
    behind = outline((0, 0), (4, -7), (-6, -7), (-5, 2.5))
    reach = built(tmp_path, protection_device(device_zone("Z2", behind))).elements["Z2"].reach
    assert reach.reverse
    assert reach.ohm == pytest.approx(5 * 7 / sin(80))
