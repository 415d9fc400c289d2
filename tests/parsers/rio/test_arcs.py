"""Outlines with arcs, against a plain test of whether a point lies in every border."""

import cmath
import math

import pytest
from pytest import approx

from relaylint.engine.geometry import currents
from relaylint.model.relay import Adjustments
from relaylint.parsers import read
from support import rio
from support.project import V
from support.rio import device_zone, distance, mho, outline, protection_device, shape, write, zone


def built(tmp_path, *zones, **overrides):
    return rio.built(tmp_path, distance(*zones), **overrides)


def arc(centre, radius, start, end, sense="CCW", side="LEFT"):
    angles = (f"{math.degrees(cmath.phase(point - centre)):.6f}" for point in (start, end))
    return f"ARC {centre.real}, {centre.imag}, {radius}, {', '.join(angles)}, {sense}, {side}"


def circle(centre, radius, side="LEFT"):
    return f"ARC {centre.real}, {centre.imag}, {radius}, 0, 360, CCW, {side}"


# Circles of radius 13 about 3 + 2j and of radius 15 about 17 + 2j meet at 8 + 14j and 8 - 10j.
NEAR, FAR, TOP, FOOT = 3 + 2j, 17 + 2j, 8 + 14j, 8 - 10j
SHAPES = {
    "two arcs": (
        [arc(NEAR, 13, FOOT, TOP), arc(FAR, 15, TOP, FOOT)],
        lambda z: abs(z - NEAR) <= 13 and abs(z - FAR) <= 15,
    ),
    "two arcs, clockwise": (
        [arc(NEAR, 13, TOP, FOOT, "CW", "RIGHT"), arc(FAR, 15, FOOT, TOP, "CW", "RIGHT")],
        lambda z: abs(z - NEAR) <= 13 and abs(z - FAR) <= 15,
    ),
    "a crescent": (
        [arc(NEAR, 13, TOP, FOOT), arc(FAR, 15, FOOT, TOP, "CW")],
        lambda z: abs(z - NEAR) <= 13 and abs(z - FAR) >= 15,
    ),
    "arcs that overshoot their corners": (
        [arc(NEAR, 13, FOOT - 1, TOP - 1), arc(FAR, 15, TOP + 1, FOOT + 1)],
        lambda z: abs(z - NEAR) <= 13 and abs(z - FAR) <= 15,
    ),
    "one circle in two arcs, cut by a line": (
        [arc(NEAR, 13, FOOT, 16 + 2j), arc(NEAR, 13, 16 + 2j, TOP), "LINE 8, 30, 270, LEFT"],
        lambda z: abs(z - NEAR) <= 13 and z.real >= 8,
    ),
    "a leaning line across a far circle": (
        [arc(FAR, 15, 29 + 11j, 8 - 10j), "LINE 18, 0, 45, LEFT"],
        lambda z: abs(z - FAR) <= 15 and z.imag >= z.real - 18,
    ),
    "a ring": ([circle(NEAR, 13), circle(5 + 5j, 4, "RIGHT")], lambda z: abs(z - NEAR) <= 13 and abs(z - 5 - 5j) >= 4),
    "an open corner": (["LINE 9, 0, 90, LEFT", "LINE 0, 7, 180, LEFT"], lambda z: z.real <= 9 and z.imag <= 7),
    "the outside of one": (["LINE 9, 0, 90, RIGHT", "LINE 0, 7, 180, RIGHT"], lambda z: z.real >= 9 or z.imag >= 7),
    "one marked from either side": (
        ["LINE 9, 0, 90, LEFT", "LINE 0, 7, 0, RIGHT"],
        lambda z: z.real <= 9 and z.imag <= 7,
    ),
    "one drawn backwards": (["LINE 0, 7, 0, RIGHT", "LINE 9, 0, 90, LEFT"], lambda z: z.real <= 9 and z.imag <= 7),
}
POINTS = [complex(r + 0.37, x + 0.21) for r in range(-15, 35, 2) for x in range(-17, 21, 2)]


def holds(region, secondary_ohm):
    intervals = currents(region, 230, 0.85, math.degrees(cmath.phase(secondary_ohm)))
    return any(low <= V / (5 * abs(secondary_ohm)) <= high for low, high in intervals)


@pytest.mark.parametrize("scale", [1, 0.5])
@pytest.mark.parametrize("name", SHAPES)
def test_the_region_is_what_its_borders_enclose_at_any_reach(tmp_path, name, scale):
    borders, inside = SHAPES[name]
    element = built(tmp_path, zone(shape(*borders))).elements["Z2"]
    if scale != 1:
        (reach,) = element.parameters
        element = built(tmp_path, zone(shape(*borders)), REACH=f"{reach.value * scale}").elements["Z2"]
        assert element.parameters[0].value == approx(reach.value * scale)
    assert [point for point in POINTS if holds(element.region, point * scale) != inside(point)] == []


@pytest.mark.parametrize(("name", "reach_ohm"), [("two arcs", abs(NEAR) + 13), ("a ring", abs(NEAR) + 13)])
def test_the_reach_is_that_of_the_farthest_point(tmp_path, name, reach_ohm):
    (reach,) = built(tmp_path, zone(shape(*SHAPES[name][0]))).elements["Z2"].parameters
    assert reach.value == approx(reach_ohm, abs=1e-3)


def test_a_load_area_holds_off_what_it_encloses_and_is_sized_by_its_nearest_point(tmp_path):
    borders, inside = SHAPES["a leaning line across a far circle"]
    element = built(tmp_path, zone(mho(30)), zone(shape(*borders), label="LOAD", kind="NONTRIPPING")).elements["Z2"]
    area = element.supervision.operand.region
    assert [point for point in POINTS if holds(area, point) != inside(point)] == []
    assert element.parameters[-1].value == approx(abs(FAR) - 15, abs=1e-3)


@pytest.mark.parametrize(
    ("characteristic", "reach_ohm", "angle_deg", "is_mho"),
    [
        (shape(circle(3 + 4j, 5)), 50, math.degrees(math.atan2(4, 3)), True),
        (shape(circle(3 + 4j, 5), circle(3 + 4j, 1, "RIGHT")), 50, math.degrees(math.atan2(4, 3)), False),
        (mho(10), 50, 80, True),
        (mho(10, "AB 0.5", kind="LENSTOMATOSHAPE"), 50, 80, False),
    ],
)
def test_how_a_round_zone_is_aimed(tmp_path, characteristic, reach_ohm, angle_deg, is_mho):
    reach = built(tmp_path, zone(characteristic)).elements["Z2"].reach
    assert (reach.ohm, reach.angle_deg, reach.mho, reach.zone) == (approx(reach_ohm), approx(angle_deg), is_mho, 2)


def test_a_lens_with_an_offset_has_its_width_across_the_whole_chord(tmp_path):
    region = (
        built(tmp_path, zone(mho(10, "OFFSET 10", "WIDTH 8", angle=90, kind="LENSTOMATOSHAPE"))).elements["Z2"].region
    )
    assert [holds(region, ohm) for ohm in (3.99, 4.01)] == [True, False]


def test_only_a_torque_angle_under_90_degrees_is_offered_higher(tmp_path):
    groups = [built(tmp_path, zone(mho(10, angle=angle_deg))) for angle_deg in (80, 260, -100)]
    assert [len(group.remedies(group.elements["Z2"], None)) for group in groups] == [1, 0, 0]
    assert groups[0].elements["Z2"].reach.angle_setting.name == "ANGLE"
    assert groups[0].windings[""].pt_nominal_kv == 230


@pytest.mark.parametrize(("sign", "angle_deg"), [(1, 80), (-1, 260)])
def test_a_polygon_is_aimed_where_it_reaches_further_and_its_blinder_moves_alone(tmp_path, sign, angle_deg):
    corners = [(sign * r, sign * x) for r, x in ((6, -2), (6, 10), (-4, 10), (-4, -2))]
    name = "R" if sign > 0 else "R_REV"
    group = rio.built(tmp_path, protection_device(device_zone("Z2", outline(*corners))), **{name: "9"})
    element = group.elements["Z2"]
    assert (element.reach.reverse, element.reach.ohm) == (sign < 0, approx(50 / abs(math.sin(math.radians(angle_deg)))))
    assert {one.setting.name: one.value for one in element.parameters}[name] == approx(9)
    assert [holds(element.region, sign * ohm) for ohm in (8.9 + 9.9j, 9.1 + 1j, -4.1 + 1j)] == [True, False, False]


def test_secondary_ohms_need_both_ratios(tmp_path):
    (relay,) = read(write(tmp_path, distance(zone(mho(10)), device=("INOM 5", "IPRIM 2000"))))
    assert ["`pt_ratio`" in doubt.message for doubt in relay.build(1, Adjustments()).doubts] == [True]
