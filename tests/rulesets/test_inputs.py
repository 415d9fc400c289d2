"""The same slips in the table meet the same checks under every standard."""

import math

import pytest

from support import sel
from support.project import judged, raised, zone

SWING = {"prc_026": "yes", "source_x_ohm": 10, "line_x_ohm": 20, "remote_source_x_ohm": 20}
TIE = {"type": "generator-tie", "gsu_high_kv": 230, "gsu_low_kv": 22, "power_factor": 0.85}
TIE |= {"generation": "synchronous", "generation_mva": 400, "reported_mw": 300}
ROWS = {
    "prc-023-6": {},
    "prc-023-4": {},
    "beyond-zone-3": {},
    "ieee-psrc": {},
    "prc-025-2": TIE,
    "prc-026-2": SWING,
}
INPUT_RULES = {"ratio-mismatch", "voltage-mismatch", "implausible-data"}
every_standard = pytest.mark.parametrize("ruleset", ROWS)


def relay_at_230_kv(folder, ruleset, cells, edits=""):
    """Its CTs are 2000:5, and its PTs 2000:1 with 115 V. As it is set, it passes under every standard."""
    row = {"kv": 230, "rating_a": 1000, "in_scope": "yes"} | ROWS[ruleset] | cells
    return sel.judged(folder, "411L", f"Z1MP=2.00; {edits}", row, args=["--ruleset", ruleset])


def about_inputs(relay):
    return {(rule, severity) for rule, severity in raised(relay) if rule in INPUT_RULES}


@every_standard
@pytest.mark.parametrize(
    ("cells", "verdict", "expected"),
    [
        ({"ct_ratio": "2000:5", "pt_ratio": 2000}, "pass", set()),
        ({"ct_ratio": "1200:5"}, "fail", {("ratio-mismatch", "error")}),
        ({"pt_ratio": 1200}, "fail", {("ratio-mismatch", "error")}),
        ({"kv": 275}, "pass", {("voltage-mismatch", "warning")}),
        # 765 kV over 2,000 is 382 V between phases, at which no relay is run.
        ({"kv": 765}, "undetermined", {("voltage-mismatch", "error")}),
    ],
)
def test_a_slip_in_the_table(tmp_path, ruleset, cells, verdict, expected):
    relay = relay_at_230_kv(tmp_path, ruleset, cells)
    assert (relay["verdict"], about_inputs(relay)) == (verdict, expected)


@every_standard
def test_a_delay_in_milliseconds(tmp_path, ruleset):
    row = {"rating_a": 1000} | ROWS[ruleset]
    relay = judged(tmp_path, ([zone(20, delay_s=400)], row), args=["--ruleset", ruleset])
    assert about_inputs(relay) == {("implausible-data", "warning")}


@pytest.mark.parametrize(("kv", "verdict"), [(230, "fail"), (138, "undetermined")])
def test_a_mistyped_voltage_does_not_pass_a_relay_that_trips_on_a_swing(tmp_path, kv, verdict):
    """The swing's current is in proportion to the voltage: 4,830 A at 230 kV, and 2,898 A at 138 kV."""
    swing_a = 2 * 1.05 * math.sin(math.radians(60)) * 230_000 / math.sqrt(3) / 50
    assert swing_a * 138 / 230 < 10 * sel.AMPS < swing_a
    relay = relay_at_230_kv(tmp_path, "prc-026-2", {"kv": kv}, "50P1P=10.00; TR=Z1P OR 50P1")
    assert relay["verdict"] == verdict


def test_a_slip_is_told_once_where_only_the_second_standard_applies(tmp_path):
    row = {"kv": 230, "in_scope": "no", "ct_ratio": "1200:5"} | SWING
    relay = sel.judged(tmp_path, "411L", "Z1MP=2.00", row, args=["--ruleset", "prc-023-6", "--ruleset", "prc-026-2"])
    severities = [finding["severity"] for finding in relay["findings"] if finding["rule"] == "ratio-mismatch"]
    assert (relay["verdict"], severities) == ("fail", ["error"])


@pytest.mark.parametrize(("pickup_a", "verdict"), [(1400, "undetermined"), (1600, "pass")])
def test_a_doubt_counts_if_any_one_requirement_reaches_it(tmp_path, pickup_a, verdict):
    """With a margin of 50%, zones must carry 1,500 A. Overcurrent elements need only 1,200 A."""
    (tmp_path / "own.toml").write_text('extends = "ieee-psrc"\n[factors]\ndistance_margin_pct = 50\ncold_load_pct = 0')
    edits = f"ESOTF=N; 50P1P={pickup_a / sel.AMPS:.2f}; TR=Z1P OR (50P1 AND NOSUCHBIT)"
    relay = sel.judged(tmp_path, "411L", edits, {"rating_a": 1000}, args=["--ruleset", "own.toml"])
    assert relay["verdict"] == verdict


@pytest.mark.parametrize(("third_kv", "expected"), [(230, set()), (161, {("voltage-mismatch", "warning")})])
def test_a_main_winding_with_no_element_is_compared_with_the_table(tmp_path, third_kv, expected):
    two_high_side_breakers = "ECTTERM=S,T,U; VTERMT=345.00; VREFT=OFF; CTRU=400; CTCONU=Y; VREFU=OFF"
    relay = sel.judged(tmp_path, "487E", f"{two_high_side_breakers}; VTERMU={third_kv}")
    assert about_inputs(relay) == expected
