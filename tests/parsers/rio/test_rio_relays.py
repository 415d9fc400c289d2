"""Whole RIO files, at 230 kV and 0.85 pu. A rating of 2,400 A requires 3,600 A."""

import math

import pytest

from relaylint.model.errors import InputError
from relaylint.model.relay import Adjustments
from relaylint.parsers import read
from support.project import V
from support.rio import (
    audit,
    block,
    described,
    device_zone,
    distance,
    mho,
    outline,
    protection_device,
    shape,
    unit,
    write,
    zone,
)

COS_30, COS_50 = (math.cos(math.radians(degrees)) for degrees in (30, 50))
MHO = V / (80 * COS_50)
RATIOS = {"ct_ratio": 400, "pt_ratio": 2000}
BOX = outline((0, 0), (-5, 10), (0, 10), (12, 10), (12, -4))
BEYOND_BOX = V * COS_30 / 60


def load_zone(angle_deg, *more, **kinds):
    """Open towards +R, from 4 ohms."""
    borders = (f"LINE 0, 0, {180 + angle_deg}, LEFT", "LINE 4, 0, 270, LEFT", f"LINE 0, 0, {-angle_deg}, LEFT")
    return zone(shape(*borders, "AUTOCLOSE NO"), *more, label="Load", kind="NONTRIPPING", **kinds)


def overcurrent(problem, *units):
    return described(block("OVERCURRENT", "ACTIVE YES", block("GROUP", f"NAME {problem}", *units)))


LIMITS = {
    "mho": (distance(zone(mho(16))), {}, MHO),
    "ground zone": (distance(zone(mho(16)), zone(mho(90), loop="LN")), {}, MHO),
    "one loop": (distance(zone(mho(4), loop="L1L2"), zone(mho(16), loop="L2L3")), {}, MHO),
    "inactive zone": (distance(zone(mho(16), "ACTIVE NO")), {}, None),
    "inactive function": (distance("ACTIVE NO", zone(mho(16))), {}, None),
    "starting zone": (distance(zone(mho(16), kind="STARTING")), {}, MHO),
    "extended zone": (distance(zone(mho(16), kind="EXTENDED")), {}, MHO),
    "primary ohms": (distance("IMPPRIM YES", zone(mho(80)), device=()), {}, MHO),
    "ohms at 1 A": (distance("IMPCORR YES", zone(mho(80))), {}, MHO),
    "comments": (distance('/* two\nlines */', "REM /* not opened", zone(mho("16 /* 90 */"), label="/*")), {}, MHO),
    "load zone": (distance(zone(mho(16)), load_zone(35)), {}, V * COS_30 / 20),
    "load zone that ends on load": (distance(zone(mho(16)), load_zone(30)), {}, MHO),
    "load zone for ground loops": (distance(zone(mho(16)), load_zone(35, loop="LN")), {}, MHO),
    "inactive load zone": (distance(zone(mho(16)), load_zone(35, "ACTIVE NO")), {}, MHO),
    "load zone on one side only": (distance(zone(mho(16, angle=260)), load_zone(35)), {}, MHO),
    "phase unit": (overcurrent("LL", unit(1.5), unit(0.1, "ACTIVE NO")), {}, 3000),
    "ground unit": (overcurrent("I0", unit(0.1)), {}, None),
    "polygon": (protection_device(device_zone("Z2", BOX)), RATIOS, BEYOND_BOX),
    "polygon without CLOSE": (protection_device(device_zone("Z2", BOX.removesuffix("CLOSE"))), RATIOS, BEYOND_BOX),
    "overreach zone": (protection_device(device_zone("Z1B", BOX, "ZONE-OVERREACH")), RATIOS, BEYOND_BOX),
    "infinite delay": (
        protection_device(device_zone("Z2", BOX, times=["TIME1 0", "TIMEM 21474836.470"])), RATIOS, None),
    "high set": (
        protection_device("I>> 2.000", device_zone("Z2", outline((0, 0), (0, 1), (1, 1))), rating="100, 5, 50"),
        RATIOS, 4000),
    "high set with an incredible rating": (
        protection_device("I>> 2.000", device_zone("Z2", BOX), rating="100, 100, 50"), RATIOS, 800),
}  # fmt: skip


@pytest.mark.parametrize(("text", "columns", "limit_a"), LIMITS.values(), ids=LIMITS)
def test_limit(tmp_path, text, columns, limit_a):
    (relay,) = audit(tmp_path, text, **columns)["relays"]
    assert relay["limit_a"] == (limit_a and pytest.approx(limit_a, rel=1e-4))
    assert relay["verdict"] == ("fail" if limit_a and limit_a <= 3600 else "pass")


NOTCHED = outline((0, 0), (-5, 10), (12, 10), (12, 8.402), (8, 5.601), (8, -2))
LOW = outline((0, 0), (-2, 4), (40, 4), (40, -4))
CROSSED = [
    (protection_device(device_zone("Z2", BOX)), "R", "12.000,   10.000", V / 3600 / 5 * COS_30),
    (protection_device(device_zone("Z2", NOTCHED)), "R2", "8.000,    5.601", V / 3600 / 5 * COS_30),
    (protection_device(device_zone("Z2", LOW)), "X", "40.000,    4.000", V / 3600 / 5 / 2),
    (distance(zone(mho(16))), "REACH", "REACH 16", V / 3600 / 5 / COS_50),
    (distance(zone(shape("ARCP 8, 80, 8, 0, 360"))), "REACH", "ARCP", V / 3600 / 5 / COS_50),
]


@pytest.mark.parametrize(("text", "setting", "written", "greatest"), CROSSED, ids=[case[1] for case in CROSSED])
def test_the_side_that_load_crosses_is_named_and_moved(tmp_path, text, setting, written, greatest):
    finding = audit(tmp_path, text, **RATIOS)["findings"][0]
    assert finding["setting"] == setting
    assert written in text.split("\n")[finding["line"] - 1]
    (value,) = (offer["value"] for offer in finding["suggestions"] if offer["setting"].endswith(setting))
    assert value == math.floor(greatest * 1000) / 1000
    for tried, verdict in ((value, "pass"), (value + 0.001, "fail")):
        assert audit(tmp_path, text, "--set", f"z2.{setting}={tried}", **RATIOS)["relays"][0]["verdict"] == verdict


def test_load_behind_an_offset_mho_crosses_the_offset(tmp_path):
    assert audit(tmp_path, distance(zone(mho(1, "OFFSET 16"))))["findings"][0]["setting"] == "OFFSET"


def test_the_delay_is_that_for_several_phases(tmp_path):
    text = protection_device(device_zone("Z2", BOX, times=("TIME1 0.100", "TIMEM 0.450")))
    (path,) = read(write(tmp_path, text, "utf-16"))[0].build(1, Adjustments(**RATIOS)).paths
    assert path.expr.pickup_s == 0.45


@pytest.mark.parametrize(("name", "seconds"), [("IEC_VERY_INVERSE", 0.5 * 13.5 / 4), ("VERY_INVERSE", None)])
def test_a_curve_needs_its_standard_in_its_name(tmp_path, name, seconds):
    text = overcurrent("LL", unit(1, "TINDEX 0.5", f"PREDEFCHAR {name}"))
    assert read(write(tmp_path, text))[0].build(1, Adjustments()).paths[0].expr.curve.seconds(5) == seconds


UNDETERMINED = [
    (distance(zone(mho(1)), device=()), "`ct_ratio` and `pt_ratio`"),
    (distance(zone(mho("4,5"))), "Z2.REACH"),
    (distance(zone(mho(1, "REACH 2"))), "another value"),
    (distance(zone(mho(1)), device=("VNOM 115", "VPRIM-LL 230000", "INOM 0", "IPRIM 2000")), "INOM"),
    (distance(zone(mho(30)), device=("VNOM 99999", "VPRIM-LL 230000", "INOM 5", "IPRIM 2000")), "VNOM"),
    (distance(zone(mho(30)), device=("VNOM 115", "VPRIM-LL 230000", "INOM 5", "IPRIM 999999")), "IPRIM"),
    (distance(zone(mho(30)), device=("VNOM 115", "VPRIM-LL 230000", "INOM 0.005", "IPRIM 2000")), "INOM"),
    (distance(zone(mho(1), "ACTIVE PERHAPS")), "ACTIVE"),
    (distance(zone(mho(1), loop="L9")), "FAULTLOOP"),
    (distance(zone(mho(1, "TILT 4"))), "TILT"),
    (distance(zone("")), "no characteristic"),
    (distance(zone(block("EGGSHAPE", "REACH 1"))), "EGGSHAPE"),
    (distance(zone(shape("LINE 1, 1"))), "3 numbers"),
    (distance(zone(shape("LINE 1, 0, 90", "LINE 2, 0, 90", "LINE 3, 0, 90"))), "definite area"),
    (distance(), "no zone"),
    (described(block("VISTARTING", "ACTIVE YES")), "VISTARTING"),
    (protection_device(), "no zone"),
    (protection_device("IMPPRIM YES", device_zone("Z2", outline((0, 0), (1, 1), close="STOP 0, 1"))), "open outline"),
    (protection_device("IMPPRIM YES", device_zone("Z2", outline((0, 0), (2, 2), (2, 0), (0, 3)))), "crosses itself"),
    (protection_device("IMPPRIM YES", device_zone("Z2", "START 0, 0\nARC 2, 0, 90, CCW")), "whole circle"),
]


@pytest.mark.parametrize(("text", "named"), UNDETERMINED, ids=[named for _, named in UNDETERMINED])
def test_what_cannot_be_judged_is_named(tmp_path, text, named):
    result = audit(tmp_path, text)
    assert result["relays"][0]["verdict"] == "undetermined"
    assert any(named in finding["message"] for finding in result["findings"])


WHOLE = distance(zone(mho(16)))
REFUSED = {
    "cut short": WHOLE.partition("END ZONE")[0],
    "END MHOSHAPE belongs": WHOLE.replace("END MHOSHAPE", ""),
    "never closed": WHOLE.replace("ANGLE 80", "/* ANGLE 80"),
    "not a keyword": WHOLE.replace("REACH ", ""),
    "after the end": WHOLE * 2,
    "nests blocks": "BEGIN TESTOBJECT\n" * 5000,
    "line of over": WHOLE.replace("16", "1," * 5000),
    "more than 100 zones": distance(*[zone(mho(1))] * 101),
}


@pytest.mark.parametrize(("reason", "text"), REFUSED.items(), ids=REFUSED)
def test_refusals(tmp_path, reason, text):
    with pytest.raises(InputError, match=reason):
        read(write(tmp_path, text))


@pytest.mark.parametrize(("name", "counts"), [("LN", False), ("EARTH", False), ('"Earth Lake"', True), ("LN_LL", True)])
def test_only_a_whole_name_makes_an_overcurrent_group_ground(tmp_path, name, counts):
    path = tmp_path / "relay.rio"
    path.write_text(overcurrent(name, block("UNIT", "ACTIVE YES", "IPICKUP 1.5")))
    assert bool(read(path)[0].build(1, Adjustments()).elements) == counts
