"""The closed-form intervals against a plain point-in-region test, and against formulas."""

import cmath
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relaylint.engine.angles import critical_angles_deg
from relaylint.engine.geometry import currents, ray, reach_ohm, seen_from_remote_end, solve
from relaylint.model.regions import (
    AllOf,
    AnyOf,
    CurrentAbove,
    Disc,
    HalfPlane,
    Outside,
    Polygon,
    Sector,
    VoltageAbove,
    grown,
    lens,
    line_through,
    mho,
    polar,
    wedge,
)
from relaylint.model.settings import Setting
from support.project import V, cos, sin

SEEDED = settings(derandomize=True, max_examples=150, deadline=None, database=None)


def contains(region, z):
    match region:
        case Disc():
            return abs(z - region.centre_ohm) <= region.radius_ohm
        case HalfPlane():
            return z.real * cos(region.normal_deg) + z.imag * sin(region.normal_deg) <= region.distance_ohm
        case Sector():
            return 0 < (math.degrees(cmath.phase(z)) - region.from_deg) % 360 < region.to_deg - region.from_deg
        case CurrentAbove():
            return V / abs(z) >= region.pickup_a
        case Polygon():
            corners = [corner - z for corner in region.vertices_ohm]
            turned = sum(cmath.phase(b / a) for a, b in zip(corners, corners[1:] + corners[:1], strict=True))
            return round(turned / math.tau) % 2 == 1
        case AllOf():
            return all(contains(part, z) for part in region.parts)
        case AnyOf():
            return any(contains(part, z) for part in region.parts)
    return not contains(region.part, z)


# Whole numbers for the regions, and fractions for the load, keep the probes off the edges.
angles = st.integers(-180, 180)
points = st.builds(complex, st.integers(-120, 120), st.integers(-120, 120))
shapes = st.one_of(
    st.builds(Disc, points, st.integers(1, 120)),
    st.builds(mho, st.builds(polar, st.integers(1, 200), angles)),
    st.builds(lens, st.builds(polar, st.integers(1, 200), angles), st.integers(40, 140)),
    st.builds(HalfPlane, angles, st.integers(-80, 80)),
    st.builds(lambda start, width: Sector(start, start + width), angles, st.integers(1, 179)),
    st.builds(CurrentAbove, st.integers(100, 9000)),
    st.builds(Polygon, st.lists(points, min_size=3, max_size=7).map(tuple)),
)
regions = st.recursive(
    shapes,
    lambda inner: (
        st.builds(Outside, inner)
        | st.builds(AllOf, st.lists(inner, min_size=2, max_size=3).map(tuple))
        | st.builds(AnyOf, st.lists(inner, min_size=2, max_size=3).map(tuple))
    ),
    max_leaves=6,
)
STEPPED_A = [101.37 * 1.09**step for step in range(70)]


@SEEDED
@given(regions, angles)
def test_intervals_agree_with_stepping_the_current(region, whole_deg):
    angle_deg = whole_deg + 0.371
    intervals = currents(region, 230, 0.85, angle_deg)
    for current_a in STEPPED_A:
        inside = any(low <= current_a <= high for low, high in intervals)
        assert inside == contains(region, polar(V / current_a, angle_deg))


@SEEDED
@given(regions.filter(lambda region: "CurrentAbove" not in repr(region)), points, angles)
def test_the_remote_end_measures_the_line_less_the_load(region, line_ohm, whole_deg):
    angle_deg = whole_deg + 0.371
    intervals = currents(seen_from_remote_end(region, line_ohm), 230, 0.85, angle_deg)
    for current_a in STEPPED_A:
        inside = any(low <= current_a <= high for low, high in intervals)
        assert inside == contains(region, line_ohm - polar(V / current_a, angle_deg))


@pytest.mark.parametrize(
    ("region", "angle_deg", "expected_ohm"),
    [
        (mho(polar(100, 75)), 30, 100 * cos(45)),
        (mho(polar(100, 75)), 210, 0),
        (mho(polar(100, 75)), -15, 0),
        (mho(polar(100, 255)), 210, 100 * cos(45)),
        (mho(polar(100, 75), polar(10, 255)), 255, 10),
        (lens(polar(60, 85), 70), 30, 60 * sin(70 - 55) / sin(70)),
        (lens(polar(60, 85), 110), 30, 60 * sin(110 - 55) / sin(110)),
        (lens(polar(60, 85), 90), 30, 60 * cos(55)),
        (line_through(30, 85 - 90), 30, 30 * sin(85) / sin(55)),
        (line_through(30, 85 - 90), 210, math.inf),
        (AllOf((wedge(-10, 100), Disc(0j, 50))), 100, 50),
        (AllOf((wedge(-10, 100), Disc(0j, 50))), 101, 0),
        (AllOf((wedge(-100, 100), Disc(0j, 50))), -95, 50),
        (AllOf((wedge(-100, 100), Disc(0j, 50))), 180, 0),
        (Polygon((0j, 40 + 0j, 40 + 40j, 40j)), 30, 40 / cos(30)),
        (Polygon((0j, 40 + 0j, 40 + 40j, 40j)), 0, 40),
        (Polygon((0j, 40 + 0j, 40 + 40j, 40j)), 90, 40),
        (Polygon((0j, 40 + 0j, 40 + 40j, 40j)), 210, 0),
        (grown(mho(polar(100, 75)), 20), 75, 120),
        (grown(Outside(line_through(30, 180)), 5), 0, 35),
        (lens(polar(60, 90), 60, polar(20, 270)), 0, math.sqrt((40 / sin(60)) ** 2 - 20**2) - 40 * cos(60) / sin(60)),
        (AllOf((wedge(-100, 100), Disc(0j, 50))), 95, 50),
        (grown(AllOf((line_through(30, 0), Outside(Disc(0j, 25)))), 5), 0, 35),
    ],
)
def test_reach_at_an_angle(region, angle_deg, expected_ohm):
    assert reach_ohm(region, angle_deg) == pytest.approx(expected_ohm)


@pytest.mark.parametrize(
    ("sector", "angle_deg", "inside"),
    [
        (Sector(-30, 30), 30, False),
        (Sector(-30, 30), -30, False),
        (Sector(-30, 30.1), 30, True),
        (Sector(150, 210), 210, False),
        (Sector(150, 211), 210, True),
        (Sector(145, -145), 210, True),
        (Sector(-35, 35), 210, False),
    ],
)
def test_a_load_area_holds_only_what_is_strictly_inside(sector, angle_deg, inside):
    assert bool(currents(sector, 230, 0.85, angle_deg)) is inside


@pytest.mark.parametrize(("level_pu", "above"), [(0.84, True), (0.85, True), (0.851, False)])
def test_a_voltage_level_is_reached_at_equality(level_pu, above):
    assert bool(currents(VoltageAbove(level_pu * 230_000), 230, 0.85, 30)) is above


def test_critical_angles_hold_corners_bulges_and_edges():
    quadrilateral = AllOf((line_through(40, 0), line_through(10j, 90)))
    found = critical_angles_deg([quadrilateral, mho(polar(50, 200)), Sector(-12, 35)], 30)
    leaning = AllOf((line_through(40 + 10j, -20), line_through(40 + 10j, 100)))
    assert sorted(critical_angles_deg([leaning], 30)) == pytest.approx([-30, math.degrees(math.atan(10 / 40)), 30])
    assert sorted(found) == pytest.approx([-30, -12, math.degrees(math.atan(10 / 40)), 20, 30])


@pytest.mark.parametrize(("spare_deg", "inside"), [(4.9, True), (5, True), (5.1, False)])
def test_a_load_area_may_be_asked_for_degrees_to_spare(spare_deg, inside):
    assert bool(solve(Sector(-35, 35), ray(230, 0.85, 30, spare_deg=spare_deg))) is inside


def test_a_grown_edge_is_moved_by_the_bands_setting():
    own, band = (Setting(name, "", "", None) for name in ("reach", "band"))
    region = AllOf((Disc(0j, 10, own), HalfPlane(0, 5, own)))
    assert [part.setting for part in grown(region, 1).parts] == [own, own]
    assert [part.setting for part in grown(region, 1, band).parts] == [band, band]
