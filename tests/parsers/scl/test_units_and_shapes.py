"""Units, multipliers, ratings and the far sides of shapes, read from the built group."""

import cmath
import math

import pytest
from pytest import approx

from relaylint.engine.geometry import reach_ohm
from relaylint.model.relay import Adjustments
from relaylint.parsers import read
from support.project import V, cos, sin
from support.scl import (
    analog,
    audit,
    dai,
    device,
    doi,
    ied,
    mho,
    node,
    outcome,
    scl,
    sdi,
    setting,
    stage,
    suggested,
    write,
)


def built(tmp_path, *content, maker="", **adjustments):
    return read(write(tmp_path, scl(ied(*content, maker=maker))))[0].build(1, Adjustments(**adjustments))


def only(group):
    (element,) = group.elements.values()
    return element


def reaches(element, *angles_deg):
    return [reach_ohm(element.region, angle_deg) for angle_deg in angles_deg]


def ct(*objects, inst=1):
    return node("TCTR", *objects, prefix="IL", inst=inst)


def pickup(value, unit=None, multiplier=None):
    return node("PTOC", analog("StrVal", value, unit, multiplier), prefix="Ph")


@pytest.mark.parametrize(
    ("content", "options", "pickup_a", "step_a"),
    [
        ([pickup(1.5, "A", "k")], {}, 1500, 1),
        ([pickup(1.5, None, "k")], {}, 1500, 1),
        ([pickup(7500, None, "m")], {"maker": "Efacec", "ct_ratio": 200}, 1500, 0.002),
        ([pickup(150, "%")], {"ct_ratio": 1000}, 1500, 10),
        ([pickup(150, None, "c"), ct(analog("ARtg", 1, "A", "k"))], {}, 1500, 10),
        ([pickup(1.5, "pu"), ct(analog("ARtg", 1, "A", "k")), ct(analog("ARtg", 1000, "A"), inst=2)], {}, 1500, 10),
        ([pickup(1.5, "pu"), node("ZLIN", analog("ARtgObj", -5, "A"))], {"ct_ratio": 1000}, 1500, 10),
    ],
)
def test_a_pickup_and_its_step_in_primary_amperes(tmp_path, content, options, pickup_a, step_a):
    element = only(built(tmp_path, *content, **options))
    main = element.parameters[0]
    assert (element.pickup_a, main.step * main.to_primary) == approx((pickup_a, step_a))


def test_a_reach_in_kilohms_at_an_angle_in_radians(tmp_path):
    numbers = analog("PoRch", 0.1, "ohm", "k"), analog("LinAng", math.radians(80), "rad")
    element = only(built(tmp_path, node("PDIS", *numbers, setting("DirMod", "Forward"), prefix="Z2P")))
    reach, angle = element.parameters[:2]
    assert reaches(element, 30) == approx([100 * cos(50)])
    assert (reach.step * reach.to_primary, angle.step, angle.maximum) == approx((0.01, 0.01, math.pi / 2))


@pytest.mark.parametrize(("value", "unit", "is_read"), [(120, "deg", True), (121, "deg", False), (2.2, "rad", False)])
def test_a_torque_angle_ends_at_120_degrees(tmp_path, value, unit, is_read):
    zone = node("PDIS", analog("PoRch", 50, "ohm"), analog("LinAng", value, unit), prefix="Z2P")
    assert bool(built(tmp_path, zone).elements) is is_read


def test_a_scaled_integers_limits_are_scaled_too(tmp_path):
    whole = {name: sdi(name, dai("i", value)) for name, value in (("setMag", 140), ("maxVal", 300), ("stepSize", 2))}
    scaling = sdi("sVC", dai("scaleFactor", 10), dai("offset", 100))
    value = doi("StrVal", *whole.values(), scaling, sdi("units", dai("SIUnit", "A")))
    (main,) = only(built(tmp_path, node("PTOC", value, prefix="Ph"))).parameters
    assert (main.value, main.maximum, main.step) == (1500, 3100, 20)


@pytest.mark.parametrize(
    ("inputs", "ct_ratio", "pt_ratio"),
    [
        ([ct(analog("ARtg", 2, "A", "k"), setting("ARtgSec", "5A"))], 400, None),
        ([ct(analog("Rat", 0.4, None, "k"))], 400, None),
        ([ct(analog("Rat", 400)), ct(analog("Rat", 600), inst=2)], None, None),
        ([ct(analog("Rat", 400)), ct(analog("Rat", 400), inst=2)], 400, None),
        ([ct(analog("ARtg", 2000, "A"), setting("ARtgSec", "0A"))], None, None),
        ([node("TVTR", analog("VRtg", 230, "V", "k"), analog("VRtgSec", 0.115, "V", "k"))], None, 2000),
        ([node("TVTR", analog("VRtg", 230, "V", "k"), analog("Rat", 2, None, "k"))], None, 2000),
    ],
)
def test_ratios(tmp_path, inputs, ct_ratio, pt_ratio):
    winding = built(tmp_path, stage(2000), *inputs).windings[""]
    assert [ratio and approx(ratio.value) for ratio in (winding.ct, winding.pt)] == [ct_ratio, pt_ratio]


def test_ohms_that_may_be_secondary_need_both_ratios(tmp_path):
    assert not built(tmp_path, mho(20), maker="Efacec", ct_ratio=200).elements


@pytest.mark.parametrize(
    ("objects", "line_ohm"),
    [
        ([analog("ZPsMag", 0.05, "ohm", "k"), analog("ZPsAng", 80, "deg")], cmath.rect(50, math.radians(80))),
        ([analog("XPs", 50, "ohm"), analog("RPs", 5, "ohm")], 5 + 50j),
        ([analog("LineReact", 0.5, "ohm/km"), analog("LineLength", 100, "m", "k"), analog("ZPsAng", 60, "deg")],
         complex(50 / math.sqrt(3), 50)),
        ([analog("ZPsMag", 50, "A"), analog("ZPsAng", 80, "deg")], None),
    ],
)  # fmt: skip
def test_the_line(tmp_path, objects, line_ohm):
    assert built(tmp_path, mho(60), node("ZLIN", *objects)).line_ohm == (line_ohm and approx(line_ohm))


@pytest.mark.parametrize(("value", "unit", "kv"), [(230, "V", 230), (230, "A", None), (0, "V", None)])
def test_the_objects_rated_voltage_stands_in_for_the_tables(tmp_path, value, unit, kv):
    assert built(tmp_path, mho(60), node("ZLIN", analog("VRtgObj", value, unit, "k"))).windings[""].pt_nominal_kv == kv


@pytest.mark.parametrize(("direction", "turn_deg"), [("Forward", 0), ("Reverse", 180)])
def test_an_offset_lies_behind_whichever_way_the_zone_looks(tmp_path, direction, turn_deg):
    element = only(built(tmp_path, mho(60, analog("Ofs", 10, "ohm"), direction=direction)))
    assert reaches(element, 80 + turn_deg, 260 + turn_deg) == approx([60, 10])
    assert element.reach.reverse is bool(turn_deg)


def test_a_mho_and_a_polygon_together_are_aimed_as_the_longer(tmp_path):
    element = only(built(tmp_path, mho(60, analog("X1", 90, "ohm"), analog("RisPhRch", 5, "ohm"))))
    assert (element.reach.ohm, *reaches(element, 30, 80)) == approx((90 / sin(80), 60 * cos(50), 90 / sin(80)))


def chosen(shape, direction, *objects, form=None):
    common = node("PDIS", setting("ZChrModPP", shape), setting("ZMod", form), prefix="GFC")
    widths = analog("MinRisPP", 200, "ohm"), analog("MaxRisPP", 200, "ohm")
    return common, node("PDIS", *objects, *widths, setting("DirMod", direction), prefix="DST")


RECTANGULAR = analog("X1", 40, "ohm"), analog("R1", 30, "ohm")
POLAR = analog("Z1Mod", 90, "ohm"), analog("LinAng", 80, "deg")
LINE_DEG = math.degrees(math.atan2(40, 30))
TILTED = (*RECTANGULAR, analog("TiltAng", 10, "deg"))
UNDER_TILT = 50 * cos(100 - LINE_DEG) / cos(70)


@pytest.mark.parametrize(
    ("nodes", "expected_ohm"),
    [
        (chosen("Quadrilateral", "Forward", *TILTED), {30: UNDER_TILT, 100: 40 / sin(100), 210: 0}),
        (chosen("Quadrilateral", "Reverse", *TILTED), {210: UNDER_TILT, 280: 40 / sin(100), 30: 0}),
        (chosen("Quadrilateral", "NonDirectional", *RECTANGULAR, analog("X1Rv", 60, "ohm")), {90: 40, 270: 60}),
        (chosen("Offset Dir line", "Forward", *RECTANGULAR, analog("X1Rv", 8, "ohm")), {LINE_DEG + 180: 10}),
        (chosen("Mho (circular)", "NonDirectional", *POLAR, analog("Z1Rv", 8, "ohm")), {80: 90, 260: 8}),
        (chosen("Mho (circular)", "Forward", *POLAR, *RECTANGULAR, form="Polar"), {80: 90}),
        (chosen("Mho (circular)", "Forward", *POLAR, *RECTANGULAR, form="Rectangular"), {LINE_DEG: 50}),
    ],
)
def test_a_chosen_shape(tmp_path, nodes, expected_ohm):
    assert reaches(only(built(tmp_path, *nodes, maker="ABB")), *expected_ohm) == approx(list(expected_ohm.values()))


def test_a_zone_needs_both_its_detector_and_to_be_outside_its_load_area(tmp_path):
    area = analog("RisLod", 40, "ohm"), analog("AngLod", 40, "deg")
    limits_a = [outcome(audit(tmp_path, scl(mho(200, *area, analog("PhStr", one, "A")))))[1] for one in (100, 4000)]
    assert limits_a == approx([V * cos(30) / 40, 4000])


def test_a_load_area_is_widened_in_its_own_unit(tmp_path):
    area = analog("RisLod", 40, "ohm"), analog("AngLod", 0.4, "rad")
    assert dict(suggested(audit(tmp_path, scl(mho(200, *area)))))["AngLod"] == approx(math.radians(35), abs=1e-4)


def test_half_a_load_area_earns_nothing_and_is_not_offered(tmp_path):
    result = audit(tmp_path, scl(mho(200, analog("RisLod", 40, "ohm"))))
    assert (outcome(result)[0], "AngLod" in dict(suggested(result))) == ("fail", False)


def test_a_swing_band_surrounds_only_the_zones_of_its_own_line(tmp_path):
    band = node("RPSB", analog("SwgVal", 10, "ohm"))
    lines = device(mho(50), band, inst="A"), device(mho(90), inst="B")
    apart = device(mho(50), inst="A"), device(mho(90), inst="B"), device(band, inst="C")
    twice = device(mho(50), band, inst="A"), device(mho(90), band, inst="B")
    for devices, expected_ohm in ((lines, 60), (apart, 100), (twice, 100)):
        group = built(tmp_path, *devices)
        assert reaches(group.elements[group.swing.outer], 80) == approx([expected_ohm])


def test_each_zone_takes_the_common_node_that_is_described_alike(tmp_path):
    commons = [
        node("PDIS", analog("LinAng", angle_deg, "deg"), prefix="GEN", inst=inst, desc=desc)
        for inst, desc, angle_deg in ((1, "Main", 80), (2, "Backup", 60))
    ]
    zone = node("PDIS", analog("PoRch", 50, "ohm"), prefix="ZN", desc="Backup")
    assert only(built(tmp_path, *commons, zone, maker="Efacec", ct_ratio=1, pt_ratio=1)).reach.angle_deg == approx(60)


def test_the_function_with_the_most_groups_tells_how_many_there_are(tmp_path):
    (relay,) = read(write(tmp_path, scl(stage([2000, 2000, 900]), stage(3000, inst=2))))
    assert relay.groups == (1, 2, 3)
    known = [relay.has_setting(key) for key in ("STRVAL", "PROT/PHPTOC2.STRVAL", "PROT/PHPTOC3.STRVAL", "PORCH")]
    assert known == [True, True, False, False]


@pytest.mark.parametrize(("node_class", "is_known"), [("PIOC", True), ("PTOC", False)])
def test_only_an_instantaneous_stage_needs_no_delay(tmp_path, node_class, is_known):
    (path,) = built(tmp_path, node(node_class, analog("StrVal", 2000, "A"), prefix="Ph")).paths
    assert (getattr(path.expr, "curve", None) is None) is is_known
