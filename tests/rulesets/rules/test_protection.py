"""Zone grading, backup, resistive faults, instantaneous stages and the swing timer. The line is 40 ohm at 80°."""

import math

import pytest

from support import abb, ge_ur, sel
from support.cli import check, run
from support.project import cos, finding, inverse, judged, lay_out, load_area, sin, stage, write_table, zone

LINE = {"rating_a": 500, "line_r_ohm": 40 * cos(80), "line_x_ohm": 40 * sin(80)}
ZONE_1 = zone(32, "Z1", zone=1, delay_s=0)
ZONE_2 = zone(50, zone=2, delay_s=0.4)
ESTIMATE_A = 230_000 / math.sqrt(3) / abs(complex(40 * cos(80), 40 * sin(80) + 20))


def named(relay, rule):
    return [(found["element"], found["severity"]) for found in relay["findings"] if found["rule"] == rule]


@pytest.mark.parametrize(
    ("elements", "row", "out_of_turn"),
    [
        ([zone(36, "Z1", zone=1, delay_s=0), ZONE_2], {}, []),
        ([zone(36.2, "Z1", zone=1, delay_s=0), ZONE_2], {}, ["Z1"]),
        ([zone(39, "Z1", zone=1, delay_s=0, scheme="PUTT"), ZONE_2], {}, []),
        ([zone(39, "Z1", zone=1, delay_s=0), ZONE_2], {"criterion": 10, "nameplate_mva": 100}, []),
        ([ZONE_2, zone(80, "Z3", delay_s=0.39)], {}, ["Z3"]),
        ([ZONE_2, zone(80, "Z3", delay_s=0.39, shape="lens", lens_deg=40)], {}, ["Z3"]),
        ([ZONE_2, zone(80, "Z3", delay_s=0.4)], {}, []),
        ([ZONE_2, zone(80, "Z3", delay_s=0, scheme="POTT")], {}, []),
        ([ZONE_2, zone(80, "Z3", delay_s=0.1, direction="reverse")], {}, []),
        ([zone(35, delay_s=0.4), zone(80, "Z3", delay_s=0.1)], {}, []),
    ],
)
def test_zones_take_turns(tmp_path, elements, row, out_of_turn):
    relay = judged(tmp_path, (elements, LINE | row))
    assert named(relay, "zone-grading") == [(key, "note") for key in out_of_turn]


def with_next_line(folder, zone_1_ohm, zone_2_s, **next_row):
    own = [ZONE_1, ZONE_2], LINE | {"station": "Alder", "remote_station": "Birch", "circuit": "A-B"}
    next_zones = [zone(zone_1_ohm, "Z1", zone=1, delay_s=0), zone(50, zone=2, delay_s=zone_2_s)]
    return judged(folder, own, (next_zones, LINE | {"station": "birch", "circuit": "B-C"} | next_row), args=["r1.csv"])


@pytest.mark.parametrize(
    ("zone_1_ohm", "zone_2_s", "next_row", "races"),
    [
        (9.5, 0.4, {}, True),
        (10.5, 0.4, {}, False),
        (9.5, 0.3, {}, False),
        (9.5, 0.4, {"remote_station": "Alder"}, False),
        (9.5, 0.4, {"circuit": "A-B"}, False),
        (9.5, 0.4, {"station": "Cedar"}, False),
    ],
)
def test_a_zone_past_the_next_zone_1_must_wait_for_the_next_zone_2(tmp_path, zone_1_ohm, zone_2_s, next_row, races):
    relay = with_next_line(tmp_path, zone_1_ohm, zone_2_s, **next_row)
    assert named(relay, "zone-grading") == ([("Z2", "note")] if races else [])
    assert any("ignores infeed" in " ".join(found["notes"]) for found in relay["findings"]) is races


@pytest.mark.parametrize(
    ("element", "row", "overreaches"),
    [
        (stage(6000, delay_s=0), {"end_fault_a": 6000}, True),
        (stage(6001, delay_s=0), {"end_fault_a": 6000}, False),
        (stage(3000, delay_s=0.1), {"end_fault_a": 6000}, False),
        (inverse(3000, 1), {"end_fault_a": 6000}, False),
        (stage(3000, delay_s=0, direction="reverse"), {"end_fault_a": 6000}, False),
        (stage(3000, delay_s=0, scheme="POTT"), {"end_fault_a": 6000}, False),
        (stage(3000, function="switch-on-to-fault", delay_s=0), {"end_fault_a": 6000}, False),
        (stage(ESTIMATE_A - 1, delay_s=0), {"source_x_ohm": 20}, True),
        (stage(ESTIMATE_A + 1, delay_s=0), {"source_x_ohm": 20}, False),
        (stage(1000, delay_s=0), {}, False),
    ],
)
def test_an_instantaneous_stage_stops_short_of_the_remote_bus(tmp_path, element, row, overreaches):
    assert bool(named(judged(tmp_path, ([element], LINE | row)), "instantaneous-overreach")) is overreaches


@pytest.mark.parametrize("config", ["", 'version = 1\n[severities]\npickup-above-fault = "error"\n'])
def test_an_estimated_fault_raises_only_a_note(tmp_path, config):
    relay = judged(tmp_path, ([stage(ESTIMATE_A + 1)], LINE | {"source_x_ohm": 20}), config=config)
    assert (relay["verdict"], named(relay, "pickup-above-fault")) == ("pass", [("OC", "note")])


def test_an_estimated_fault_gives_a_suggestion_its_caveat(tmp_path):
    relay = judged(tmp_path, ([stage(2000)], LINE | {"source_x_ohm": 20, "rating_a": 1600}))
    (suggestion,) = finding(relay, "overcurrent-pickup")["suggestions"]
    assert suggestion["raises"] == ["pickup-above-fault"]
    assert suggestion["caveat"].endswith(f"misses the estimated line-end fault of {ESTIMATE_A:,.0f} A")


@pytest.mark.parametrize(
    ("elements", "is_short"),
    [
        ([zone(201.6, "Z3")], False),
        ([zone(200, "Z3")], True),
        ([zone(220, "Z3", scheme="POTT")], True),
        ([zone(220, "Z3", pickup_a=700)], True),
        ([zone(220, "Z3", supervised_by="LE"), load_area(100, 85)], True),
    ],
)
def test_the_backup_zone_reaches_120_per_cent_of_the_backup_impedance(tmp_path, elements, is_short):
    """48 + 3 × 40 = 168 ohm, so the fault is at 201.6 ohm and draws 659 A."""
    row = LINE | {"rating_a": 100, "backup_r_ohm": 168 * cos(80), "backup_x_ohm": 168 * sin(80)}
    assert bool(named(judged(tmp_path, ([ZONE_2, *elements], row)), "backup-reach")) is is_short


@pytest.mark.parametrize(
    ("term", "is_short"), [("Z3PT", False), ("Z3PT AND NOT IN105", False), ("Z3P AND RMB1A", True)]
)
def test_a_pilot_scheme_in_the_trip_equation_is_no_backup(tmp_path, term, is_short):
    """The fault is at 1.2 × 60 = 72 ohm, between zone 2 at 50 ohm and zone 3 at 100 ohm."""
    row = LINE | {"backup_r_ohm": 60 * cos(80), "backup_x_ohm": 60 * sin(80)}
    relay = sel.judged(tmp_path, "421-4", f"DIR3=F; Z3MP=20.00; TR=Z1P OR Z2PT OR {term}", row)
    assert bool(named(relay, "backup-reach")) is is_short


@pytest.mark.parametrize(
    ("elements", "fault_r_ohm", "missed"),
    [
        ([ZONE_2], 50 * cos(80) - 0.01, ""),
        ([ZONE_2], 50 * cos(80) + 0.01, "at the start of"),
        ([ZONE_2], 20, "at the start or end of"),
        ([zone(200, supervised_by="LE"), load_area(20, 35)], 30, "at the start or middle of"),
    ],
)
def test_a_resistive_fault_trips_some_zone(tmp_path, elements, fault_r_ohm, missed):
    relay = judged(tmp_path, (elements, LINE | {"rating_a": 100, "fault_r_ohm": fault_r_ohm}))
    messages = [found["message"] for found in relay["findings"] if found["rule"] == "resistive-coverage"]
    assert [missed in message for message in messages] == ([True] if missed else [])


@pytest.mark.parametrize(
    ("cell", "rule"), [({"fault_r_ohm": 5}, "resistive-coverage"), ({"backup_r_ohm": 5}, "backup-reach")]
)
def test_a_cell_that_cannot_be_used_is_named(tmp_path, cell, rule):
    lay_out(tmp_path, ([ZONE_2], {"rating_a": 500} | cell))
    assert [(found["rule"], found["severity"]) for found in check(tmp_path)["findings"]] == [(rule, "note")]


def swing_blocking(folder, cycles, **row):
    """|Z| is 100 ohm, and the blinders are at 51 and 67.5 ohm."""
    blinders = {"R1R6": f"{51 / sel.OHMS:.2f}", "R1R7": f"{67.5 / sel.OHMS:.2f}"}
    sel.write_relay(folder / "relay", "421-4", {"EOOS": "Y", "OSBD": cycles} | blinders)
    system = {"line_x_ohm": 78, "source_x_ohm": 12, "remote_source_x_ohm": 10}
    write_table(folder / "facilities.csv", [{"file": "relay", "kv": 230, "rating_a": 500} | system | row])


@pytest.mark.parametrize(
    ("cycles", "row", "severity", "words"),
    [
        ("2.500", {"max_slip_hz": 1.06}, "warning", "up to 1.05 Hz"),
        ("2.500", {"max_slip_hz": 1.05}, "", ""),
        ("5.000", {}, "", ""),
        ("5.500", {}, "note", "up to 0.479 Hz"),
        ("2.500", {"max_slip_hz": 2, "remote_source_x_ohm": ""}, "note", "`remote_source_x_ohm`"),
    ],
)
def test_the_swing_timer_notices_the_fastest_slip(tmp_path, cycles, row, severity, words):
    swing_blocking(tmp_path, cycles, **row)
    found = [entry for entry in check(tmp_path)["findings"] if entry["rule"] == "swing-timer"]
    assert [(entry["severity"], words in entry["message"]) for entry in found] == ([(severity, True)] if words else [])


def test_the_slip_stands_beside_an_exemption_for_swing_blocking(tmp_path):
    swing_blocking(tmp_path, "2.500", prc_026="yes")
    assert "notices slips up to 1.05 Hz" in run(tmp_path, "show", "relay", "--ruleset", "prc-026-2").stdout


def test_a_ge_relays_first_delay_is_its_swing_timer(tmp_path):
    blinders = {"INNER_RGT_BLD": "10.20 ohms", "OUTER_RGT_BLD": "13.50 ohms", "FWD_RCA": "90 deg"}
    timing = {"SHAPE": "1 (Quad Shape)", "MODE": "0 (Two Step)", "DELAY_1_PICKUP": "0.050 s"}
    blinders |= {"INNER_LFT_BLD": "10.20 ohms", "OUTER_LFT_BLD": "13.50 ohms"}
    ge_ur.write(tmp_path, ge_ur.urs(ge_ur.enable(ge_ur.SWING, **blinders, **timing)))
    system = {"line_x_ohm": 78, "source_x_ohm": 12, "remote_source_x_ohm": 10, "max_slip_hz": 2}
    write_table(tmp_path / "facilities.csv", [{"file": "relay.urs", "kv": 230, "rating_a": 500} | system])
    assert f"up to {15.81 / 360 / 0.05:.3f} Hz" in finding(check(tmp_path), "swing-timer")["message"]


def test_an_abb_relays_tp1_is_its_swing_timer(tmp_path):
    """The outer blinder lies RLdOutFw × (1 − kLdRFw) = 16.5 ohm beyond the inner one."""
    ohms = {"X1InFw": 100, "X1InRv": 100, "R1FInFw": 51, "R1FInRv": 51, "RLdOutFw": 82.5, "RLdOutRv": 82.5}
    settings = {name: f"{ohm} Ohm/p" for name, ohm in ohms.items()} | {"R1LIn": "0.1 Ohm/p", "ArgLd": "45 Deg"}
    settings |= {"kLdRFw": 0.8, "kLdRRv": 0.8, "OperationLdCh": "Off", "tP1": "0.045 s"}
    abb.write(tmp_path, abb.xrio(abb.function("ZMRPSB:1", settings), abb.mho("10 Ohm/p")))
    system = {"line_x_ohm": 78, "source_x_ohm": 12, "remote_source_x_ohm": 10, "max_slip_hz": 2}
    write_table(tmp_path / "facilities.csv", [{"file": "relay.xrio", "kv": 230, "rating_a": 500} | system])
    travel_deg = 2 * math.degrees(math.atan(100 / (2 * 51)) - math.atan(100 / (2 * 67.5)))
    assert f"up to {travel_deg / 360 / 0.045:.3f} Hz" in finding(check(tmp_path), "swing-timer")["message"]
