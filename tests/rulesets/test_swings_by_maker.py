"""PRC-026 where an export leaves something open. Here a mho fits up to 29.4 ohm, and the zones have 60 or more."""

import pytest

from support import abb, scl
from support import ge_ur as ur
from support.cli import check
from support.project import judged, stage, write_table

SYSTEM = {"kv": 230, "prc_026": "yes", "source_r_ohm": 2, "source_x_ohm": 10, "line_r_ohm": 4, "line_x_ohm": 20}
SYSTEM |= {"remote_source_r_ohm": 4, "remote_source_x_ohm": 20}
SMALL_UNIT = {"in_scope": "no", "gsu_high_kv": 230, "generation_mva": 10}
"""At 23 kV its base is 52.9 ohms, on which the system's figures are plausible."""
POTT = ur.change("POTT_", SCHEME_FUNCTION=ur.ON)


def verdict(folder, name, text, **cells):
    (folder / name).write_text(text, encoding="utf-8")
    write_table(folder / "facilities.csv", [{"file": name} | SYSTEM | cells])
    return check(folder, "--ruleset", "prc-026-2")["relays"][0]["verdict"]


@pytest.mark.parametrize(
    ("scheme", "zone", "pilot_zones", "expected"),
    [
        ("ZCPSCH:1", {}, "", "undetermined"),
        ("ZCLCPSCH:1", {}, "", "undetermined"),
        ("ECPSCH:1", {}, "", "pass"),
        ("ZCPSCH:1", {"DirModeZ3": "Reverse"}, "", "pass"),
        ("ZCPSCH:1", {"X1Z3": "10 Ohm/p", "R1Z3": "2 Ohm/p", "RFPPZ3": "10 Ohm/l"}, "", "pass"),
        ("ZCPSCH:1", {}, "zmfpdis:1.z3", "fail"),
        ("ZCPSCH:1", {}, "none", "pass"),
        ("ZCPSCH:1", {}, "Z9", "undetermined"),
    ],
)
def test_an_abb_scheme_may_bypass_a_zones_timer(tmp_path, scheme, zone, pilot_zones, expected):
    text = abb.xrio(abb.full_scheme(**zone), abb.function(scheme))
    assert verdict(tmp_path, "r.xrio", text, pilot_zones=pilot_zones) == expected


@pytest.mark.parametrize(
    ("scheme", "pilot_zones", "expected"), [({}, "", "pass"), (POTT, "", "undetermined"), (POTT, "PH DIST Z2", "fail")]
)
def test_so_may_that_of_a_ur_without_logic(tmp_path, scheme, pilot_zones, expected):
    assert verdict(tmp_path, "r.urs", ur.urs(ur.zone(), scheme), pilot_zones=pilot_zones) == expected


@pytest.mark.parametrize(("state", "expected"), [("off", "pass"), ("on", "undetermined")])
def test_so_may_that_of_an_scl_file(tmp_path, state, expected):
    settings = (scl.analog("PoRch", 60, "ohm"), scl.analog("LinAng", 80), scl.setting("OpDlTmms", 400))
    zone = scl.node("PDIS", scl.mod("on"), scl.setting("DirMod", "Forward"), *settings)
    text = scl.scl(zone, scl.node("PSCH", scl.mod(state)))
    assert verdict(tmp_path, "r.cid", text, ct_ratio=400, pt_ratio=2000) == expected


@pytest.mark.parametrize(
    ("block", "expected"),
    [(ur.NEVER, "pass"), (ur.op("SRC1 VT FUSE FAIL OP"), "pass"), (ur.ALWAYS, "fail"), (ur.switch(1), "fail")],
)
def test_swing_blocking_that_is_itself_blocked_earns_nothing(tmp_path, block, expected):
    zone = ur.zone(DELAY="0.1 s", BLOCK=ur.op("POWER SWING BLOCK"))
    text = ur.urs(zone, ur.enable(ur.SWING, BLOCK=block), ur.tripping(ur.op("PH DIST Z2 OP")))
    assert verdict(tmp_path, "r.urs", text) == expected


@pytest.mark.parametrize(("hertz", "expected"), [(60, "pass"), (50, "fail")])
def test_15_cycles_are_those_of_the_relays_frequency(tmp_path, hertz, expected):
    text = ur.urs(ur.zone(DELAY="0.28 s"), ur.change("", NOMINAL_FREQUENCY=f"{hertz} Hz"))
    assert verdict(tmp_path, "r.urs", text) == expected
    (tmp_path / "r.urs").unlink()
    text = abb.xrio(abb.full_scheme(tPPZ3="0.28 s"), {"PRIMVAL:1": {"FrequencySel": f"{hertz}Hz"}})
    assert verdict(tmp_path, "r.xrio", text) == expected


@pytest.mark.parametrize("place", [{"type": "generator"}, {"type": "step-up", "side": "low"}])
def test_the_generator_bus_has_the_step_ups_ratio(tmp_path, place):
    def findings(**cells):
        row = SYSTEM | place | SMALL_UNIT | cells
        return judged(tmp_path, ([stage(300, delay_s=0)], row), config='ruleset = "prc-026-2"\n')["findings"]

    assert "gsu_low_kv" in findings()[0]["message"]
    # 2 × 1.05 × sin 60° × 23 kV / (√3 × |10 + j50|)
    assert findings(gsu_low_kv=23)[0]["required_a"] == pytest.approx(473.6, abs=0.1)


@pytest.mark.parametrize(("state", "expected"), [("off", "pass"), ("on", "undetermined")])
def test_an_scl_generators_loss_of_field_is_not_passed_over(tmp_path, state, expected):
    stage = scl.node("PTOC", scl.mod("on"), scl.analog("StrVal", 90_000, "A"))
    row = SMALL_UNIT | {"type": "generator", "gsu_low_kv": 23, "ct_ratio": 400}
    found = verdict(tmp_path, "r.cid", scl.scl(stage, scl.node("PDUP", scl.mod(state))), **row)
    assert found == expected
