"""What PRC-026 asks about a row and about a relay's wiring, and what the answers do."""

import cmath
import json
import math
import random

import pytest

from support import rio, sel
from support.cli import check, run
from support.project import judged, lay_out, raised, stage, write_table, zone
from support.questions import answer, answer_from, asked, questions

CONFIG = 'ruleset = "prc-026-2"\n'


def listed(source, line, remote):
    cells = {"prc_026": "yes"}
    for name, ohm in {"source": source, "line": line, "remote_source": remote}.items():
        cells |= {f"{name}_r_ohm": round(ohm.real, 5), f"{name}_x_ohm": round(ohm.imag, 5)}
    return cells


STRONG = listed(2 + 10j, 4 + 20j, 4 + 20j)


def verdict_of(folder):
    return check(folder)["relays"][0]["verdict"]


def least_angle_deg(reach_ohm, source, line, remote):
    """Sweeps both sources for the least separation at which the relay's voltage over its current is in a mho at 80°."""
    centre = cmath.rect(reach_ohm / 2, math.radians(80))
    for degrees in range(1, 181):
        for step in range(-20, 21):
            for side in (1, -1):
                sending = cmath.rect(0.7 ** (step / 20), side * math.radians(degrees))
                current = (sending - 1) / (source + line + remote)
                if abs((sending - current * source) / current - centre) < abs(centre):
                    return degrees
    return math.inf


def test_random_compensated_lines_against_an_independent_calculation(tmp_path):
    rng, relays, expected, worse_states = random.Random(26), [], {}, set()
    for number in range(1, 31):
        source, line, remote = (complex(rng.randint(1, 5), rng.randint(10, 80)) for _ in range(3))
        capacitor_ohm = round(line.imag * rng.uniform(0.2, 0.7), 1)
        reach_ohm = round(abs(source + line + remote) * rng.uniform(0.2, 0.7), 1)
        swing_a = (
            2 * 1.05 * math.sin(math.pi / 3) * 230e3 / math.sqrt(3) / abs(source + line + remote - 1j * capacitor_ohm)
        )
        share = rng.choice([0.99, 1.01])
        with_deg, without_deg = (
            least_angle_deg(reach_ohm, source, line - 1j * ohm, remote) for ohm in (capacitor_ohm, 0)
        )
        worse_states.add(with_deg < without_deg)
        if 120 <= min(with_deg, without_deg) <= 121:  # The sweep is too coarse to tell.
            reach_ohm, with_deg, without_deg = 0.1, math.inf, math.inf
        elements = [zone(reach_ohm, delay_s=0), stage(share * swing_a, delay_s=0)]
        relays.append((elements, listed(source, line, remote) | {"capacitor_x_ohm": capacitor_ohm}))
        expected[f"r{number}.csv"] = (min(with_deg, without_deg) < 120, share < 1)
    lay_out(tmp_path, *relays, config=CONFIG)
    rules = {(finding["relay"], finding["rule"]) for finding in check(tmp_path)["findings"]}
    found = {name: ((name, "swing-region") in rules, (name, "swing-overcurrent") in rules) for name in expected}
    assert found == expected
    assert (len(set(expected.values())), worse_states) == (4, {True, False})


@pytest.mark.parametrize(
    "cells",
    [{"series_compensated": "yes"}, {"capacitor_emergency_a": 1200}, {"criterion": 4}, {"capacitor_x_ohm": 100}],
)
@pytest.mark.parametrize(("capacitor_ohm", "verdict"), [(0, "pass"), (10, "fail")])
def test_the_capacitor_is_asked_for(tmp_path, cells, capacitor_ohm, verdict):
    """The swing carries 4,736 A through 10 + j50 ohm, and 5,857 A through 10 + j40."""
    assert judged(tmp_path, ([stage(5000, delay_s=0)], STRONG | cells), config=CONFIG)["verdict"] == "undetermined"
    answer_from(tmp_path, {"capacitor_x_ohm": capacitor_ohm})
    assert verdict_of(tmp_path) == verdict


@pytest.mark.parametrize(
    ("reactance", "cells", "verdict"),
    [("1.00", {}, "undetermined"), ("1.00", {"capacitor_x_ohm": 0}, "pass"), ("OFF", {}, "pass")],
)
def test_a_relay_that_is_set_for_a_capacitor_asks_for_it(tmp_path, reactance, cells, verdict):
    edits = f"Z1MP=2.00; ESERCMP=Y; XC={reactance}"
    assert sel.judged(tmp_path, "411L", edits, STRONG | cells, args=["--ruleset", "prc-026-2"])["verdict"] == verdict


def test_the_calculator_takes_a_capacitor(tmp_path):
    options = ["--source-x-ohm=10", "--line-x-ohm=20", "--remote-source-x-ohm=20", "--capacitor-x-ohm=10"]
    results = json.loads(run(tmp_path, "calc", "swing", "--kv=230", *options, "--format=json").stdout)["results"]
    assert results["swing_current_a"] == pytest.approx(1.05 * 230e3 / 40, abs=0.1)


MACHINE = {
    "type": "generator",
    "in_scope": "no",
    "kv": 345,
    "gsu_high_kv": 345,
    "gsu_low_kv": 20,
    "generation_mva": 940,
}
PER_UNIT = (0.003 + 0.3845j, 0.002 + 0.17144j, 0.005 + 0.005j)
AT_BUS, AT_HIGH_SIDE = (listed(*(pu * kv**2 / 940 for pu in PER_UNIT)) for kv in (20, 345))


@pytest.mark.parametrize("slips", [AT_HIGH_SIDE, {"generation_mva": 9400}, {"source_x_ohm": "", "line_x_ohm": ""}])
def test_a_generators_ohms_are_at_its_own_bus(tmp_path, slips):
    truth = MACHINE | AT_BUS
    assert judged(tmp_path, ([stage(80_000, delay_s=0)], truth | slips), config=CONFIG)["verdict"] == "undetermined"
    answer_from(tmp_path, truth)
    [finding] = check(tmp_path)["findings"]
    swing_pu = 2 * 1.05 * math.sin(math.pi / 3) / abs(sum(PER_UNIT))
    assert finding["required_a"] == pytest.approx(swing_pu * 940e3 / (math.sqrt(3) * 20), rel=1e-4)


def test_ohms_at_the_high_side_are_doubted_without_a_rating_too(tmp_path):
    truth = MACHINE | AT_BUS
    at_345_kv = {column: ohm * (345 / 20) ** 2 for column, ohm in AT_BUS.items() if column.endswith("_ohm")}
    row = truth | at_345_kv | {"generation_mva": ""}
    assert judged(tmp_path, ([stage(80_000, delay_s=0)], row), config=CONFIG)["verdict"] == "undetermined"
    assert answer_from(tmp_path, truth)[0] == "generation_mva"


@pytest.mark.parametrize(("zones", "verdict"), [("Z2", "fail"), ("none", "pass")])
def test_a_rio_file_is_asked_for_its_pilot_zones(tmp_path, zones, verdict):
    (tmp_path / "r.rio").write_text(rio.distance(rio.zone(rio.mho(8))))
    (tmp_path / "relaylint.toml").write_text(CONFIG)
    for written in ("", "Z9"):
        write_table(tmp_path / "facilities.csv", [{"file": "r.rio", "kv": 230, "pilot_zones": written} | STRONG])
        assert "Z2" in asked(tmp_path, "value", "pilot_zones")["text"]
        answer_from(tmp_path, {"pilot_zones": zones})
        assert verdict_of(tmp_path) == verdict


@pytest.mark.parametrize(("delay_s", "verdict"), [(0, "undetermined"), (0.3, "pass")])
def test_a_fast_zone_at_the_other_bus_never_passes(tmp_path, delay_s, verdict):
    """From the 500 kV bus no swing comes within 10 ohm. From the 230 kV bus, one enters that mho before 120°."""
    bank = (2 + 20j, 30j, 2 + 25j)
    assert least_angle_deg(10, *bank) == math.inf
    assert least_angle_deg(10, *(ohm * (230 / 500) ** 2 for ohm in reversed(bank))) < 120
    zones = [
        zone(5, "H", winding="H", winding_kv=500, delay_s=0),
        zone(10, "X", winding="X", winding_kv=230, delay_s=delay_s),
    ]
    row = listed(*bank) | {"type": "transformer", "kv": 500, "low_kv": 230}
    assert judged(tmp_path, (zones, row), config=CONFIG)["verdict"] == verdict


def sel_411l(folder, edits="", output="TRIP"):
    """Zone 1 fits and zone 2 does not. The swing carries 4,736 A, which 50P1P = 5 is under and 40 is over."""
    (folder / "relaylint.toml").write_text(CONFIG)
    return sel.judged(folder, "411L", f"Z1MP=2.00; TR=Z1P OR Z2PT; {edits}", STRONG, side={"O1": f"OUT101={output}"})


@pytest.mark.parametrize("output", ["TRIP OR Z2P", "TRIP OR 50P1"])
@pytest.mark.parametrize(("value", "verdict"), [("yes", "fail"), ("no", "pass")])
def test_an_output_that_probably_trips_is_asked_about(tmp_path, output, value, verdict):
    assert sel_411l(tmp_path, "50P1P=5.00", output)["verdict"] == "undetermined"
    answer(tmp_path, asked(tmp_path, "output", "OUT101"), value)
    assert verdict_of(tmp_path) == verdict


@pytest.mark.parametrize(
    ("output", "findings"),
    [("TRIP OR Z1P", set()), ("TRIP OR Z2PT", set()), ("Z2P", {("output-on-swing", "warning")})],
)
def test_other_outputs_decide_nothing(tmp_path, output, findings):
    relay = sel_411l(tmp_path, output=output)
    assert (relay["verdict"], raised(relay)) == ("pass", findings)


@pytest.mark.parametrize(
    ("edits", "verdict", "bits"),
    [
        ("TR=Z1P OR Z2P AND NOT 89CL02", "undetermined", ["89CL02"]),
        ("TR=Z1P OR Z2P AND 89CL02", "fail", ["89CL02"]),
        ("TR=Z1P OR Z2PT AND NOT 89CL02", "pass", []),
        ("TR=50P1 AND NOT 89CL02; 50P1P=5.00", "undetermined", ["89CL02"]),
        ("TR=50P1 AND NOT 89CL02; 50P1P=40.00", "pass", []),
        ("TR=Z2P AND NOSUCH", "undetermined", ["NOSUCH"]),
        ("TR=Z1P AND NOSUCH", "pass", []),
        ("TR=50P1 AND NOSUCH; 50P1P=40.00", "pass", []),
        ("TR=Z2P AND 50P1 AND NOSUCH; 50P1P=40.00", "undetermined", ["NOSUCH"]),
        ("TR=Z2P AND IN105", "fail", ["IN105"]),
        ("TR=Z2P AND IN105 OR Z2PT; Z2PD=10.00", "fail", []),
    ],
)
def test_a_bit_is_asked_about_only_if_the_verdict_rests_on_it(tmp_path, edits, verdict, bits):
    assert sel_411l(tmp_path, edits)["verdict"] == verdict
    assert [question["subject"] for question in questions(tmp_path)] == bits
