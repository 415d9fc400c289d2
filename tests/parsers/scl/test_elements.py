"""The standard's own objects as zones, stages, swing bands and switch-on-to-fault detectors."""

import math

import pytest

from relaylint import parsers
from relaylint.model.relay import Adjustments
from support.project import V, cos, mho_a, sin
from support.scl import analog, audit, blinder_a, errors, mho, node, outcome, scl, setting, stage, suggested, write

ANGLE = analog("LinAng", 80, "deg")
LINE = node("ZLIN", analog("ZPsMag", 50, "ohm"), analog("ZPsAng", 80, "deg"))


def polygon(reactance_ohm, resistance_ohm, direction="Forward"):
    reaches = analog("X1", reactance_ohm, "ohm"), analog("RisPhRch", resistance_ohm, "ohm")
    return node("PDIS", *reaches, analog("RisGndRch", 500, "ohm"), ANGLE, setting("DirMod", direction))


def load_area(resistance_ohm, angle_deg):
    return analog("RisLod", resistance_ohm, "ohm") + analog("AngLod", angle_deg, "deg")


def offset_a(reach_ohm, behind_ohm):
    centre = (reach_ohm - behind_ohm) / 2 * cos(50)
    return V / (centre + math.sqrt(centre**2 + reach_ohm * behind_ohm))


LIMITS = {
    "mho": (mho(120), mho_a(120)),
    "reverse mho": (mho(120, direction="Reverse"), mho_a(120)),
    "no direction": (mho(120, direction=None), mho_a(120)),
    "non-directional": (mho(120, direction="NonDirectional"), V / 120),
    "offset": (mho(120, analog("Ofs", 20, "ohm")), offset_a(120, 20)),
    "offset in per cent": (mho(120, analog("PctOfs", 10)), offset_a(120, 12)),
    "radians": (node("PDIS", analog("PoRch", 120, "ohm"), analog("LinAng", math.radians(80), "rad")), mho_a(120)),
    "share of the line": (node("PDIS", analog("PctRch", 240)) + LINE, mho_a(120)),
    "mho with an unused polygon": (mho(120, analog("X1", 0), analog("RisPhRch", 0)), mho_a(120)),
    "mho and polygon": (mho(20, analog("X1", 90), analog("RisPhRch", 70)), blinder_a(70)),
    "blinder": (polygon(90, 70), blinder_a(70)),
    "reverse blinder": (polygon(90, 70, "Reverse"), blinder_a(70)),
    "reactance line": (polygon(20, 70), V * sin(30) / 20),
    "load area": (mho(120, load_area(40, 40)), V * cos(30) / 40),
    "load area behind": (mho(120, load_area(40, 40), direction="Reverse"), V * cos(30) / 40),
    "load area that ends at the test angle": (mho(120, load_area(40, 30)), mho_a(120)),
    "empty load area": (mho(120, load_area(None, None)), mho_a(120)),
    "load area of zeros": (mho(120, load_area(0, 40)), mho_a(120)),
    "another zone's load area": (mho(130, load_area(40, 40)) + mho(120, inst=2), mho_a(120)),
    "fault detector": (mho(120, analog("PhStr", 2500, "A")), 2500),
    "timer switched off": (mho(120, setting("PhDlTmms", 900_000), setting("PhDlMod", "false")), mho_a(120)),
    "instantaneous": (node("PIOC", analog("StrVal", 1500, "A")), 1500),
    "reverse stage": (stage(1500, setting("DirMod", 3)), 1500),
    "just under 15 minutes": (stage(1500, setting("OpDlTmms", 899_999)), 1500),
    "15 minutes": (stage(1500, setting("OpDlTmms", 900_000)) + stage(2000, inst=2), 2000),
    "milli applied once": (stage(1500, analog("OpDlTmms", 900_000, "s", "m")) + stage(2000, inst=2), 2000),
    "thermal model": (stage(2000) + node("PTTR"), 2000),
}


@pytest.mark.parametrize(("nodes", "limit_a"), LIMITS.values(), ids=LIMITS)
def test_load_limit(tmp_path, nodes, limit_a):
    verdict = "pass" if limit_a > 1800 else "fail"
    assert outcome(audit(tmp_path, scl(nodes))) == (verdict, pytest.approx(limit_a, rel=1e-4))


@pytest.mark.parametrize(("direction", "verdict"), [("Forward", "pass"), ("Reverse", "fail"), (None, "fail")])
@pytest.mark.parametrize("make", [lambda to: mho(120, direction=to), lambda to: polygon(90, 70, to), None])
def test_direction_decides_which_requirement_applies(tmp_path, make, direction, verdict):
    nodes = make(direction) if make else stage(1500, setting("DirMod", direction))
    result = audit(tmp_path, scl(nodes), criterion=7, max_flow_a=500, reverse_flow_a=2000)
    assert outcome(result)[0] == verdict


def test_a_zone_is_offered_its_reach_a_load_area_and_an_angle(tmp_path):
    required_ohm = V / 1800
    assert dict(suggested(audit(tmp_path, scl(mho(110, load_area(None, None)))))) == {
        "PoRch": math.floor(100 * required_ohm / cos(50)) / 100,
        "RisLod": math.floor(100 * required_ohm * cos(30)) / 100,
        "AngLod": 35,
        "LinAng": math.ceil(30 + math.degrees(math.acos(required_ohm / 110))),
    }


def test_a_polygon_is_offered_its_blinder_alone(tmp_path):
    widest_ohm = math.floor(100 * V / 1800 * sin(50) / sin(80)) / 100
    assert suggested(audit(tmp_path, scl(polygon(90, 70)))) == [("RisPhRch", widest_ohm)]


def test_the_swing_band_surrounds_the_outermost_zone(tmp_path):
    band = analog("SwgVal", 10, "ohm"), analog("SwgRis", 30, "ohm"), analog("SwgReact", 20, "ohm")
    result = audit(tmp_path, scl(node("RPSB", *band), mho(30), mho(60, inst=2)))
    (finding,) = [one for one in result["findings"] if one["rule"] == "psb-outer-zone"]
    outer_ohm = 30 * cos(50) + math.sqrt(60**2 - (30 * sin(50)) ** 2)
    assert (finding["setting"], finding["limit_a"]) == ("SwgRis", pytest.approx(V / outer_ohm, rel=1e-4))
    assert outcome(result) == ("pass", pytest.approx(mho_a(60), rel=1e-4))


def detector(level_kv, mode):
    return node("PSOF", analog("StrVal", 900, "A"), analog("SetPhV", level_kv, "V", "k"), setting("OpModSof", mode))


@pytest.mark.parametrize(
    ("level_kv", "mode", "fails"),
    [
        (90, "VoltageAndCurrent", False),
        (120, "VoltageAndCurrent", True),
        (90, "ExternalSignal or VoltageAndCurrent", True),
        (90, None, True),
    ],
)
def test_switch_onto_fault_is_freed_only_by_a_sure_voltage_check(tmp_path, level_kv, mode, fails):
    found = errors(audit(tmp_path, scl(detector(level_kv, mode))))
    assert [(one["rule"], one["limit_a"]) for one in found] == [("sotf-fault-detector", 900)] * fails


def test_switch_onto_fault_is_offered_a_lower_voltage(tmp_path):
    level_kv = math.floor(10 * 0.75 * 230 / math.sqrt(3)) / 10
    assert ("SetPhV", level_kv) in suggested(audit(tmp_path, scl(detector(120, "VoltageAndCurrent"))))


@pytest.mark.parametrize("node_class", ["PVOC", "PDOP", "PPAM"])
def test_what_is_not_modelled_is_named(tmp_path, node_class):
    (finding,) = audit(tmp_path, scl(stage(3000), node(node_class)))["findings"]
    assert finding["rule"] == "unsupported-function"
    assert f"PROT/{node_class}1" in finding["message"]


@pytest.mark.parametrize(
    ("curve", "seconds"),
    [
        ("IEC Normal Inverse", 4.280),
        (10, 3.375),
        ("IEC Long-Time Inverse", 30),
        ("ANSI Extremly Inverse", 1.2967),
        ("ANSI Moderate Inverse", 1.688),
        ("Polynom 1", None),
    ],
)
def test_published_times_at_five_times_pickup(tmp_path, curve, seconds):
    text = scl(stage(1000, setting("TmACrv", curve, "setCharact"), analog("TmMult", 2), setting("OpDlTmms", 40)))
    (path,) = parsers.read(write(tmp_path, text))[0].build(1, Adjustments()).paths
    assert path.expr.curve.seconds(5) == (seconds and pytest.approx(2 * seconds, abs=0.002))


@pytest.mark.parametrize(
    ("given", "rules"), [({"ct_ratio": "1200:5", "pt_ratio": 2000}, []), ({"ct_ratio": 400}, ["ratio-mismatch"])]
)
def test_the_table_is_compared_with_the_phase_inputs(tmp_path, given, rules):
    ct = node("TCTR", analog("ARtg", 1200, "A"), analog("Rat", 240))
    neutral = node("TCTR", analog("Rat", 20), prefix="InnN")
    result = audit(tmp_path, scl(stage(3000), ct, neutral, node("TVTR", analog("Rat", 2000))), **given)
    assert [finding["rule"] for finding in result["findings"]] == rules
