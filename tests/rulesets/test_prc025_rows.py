"""Rows of a plant that must not decide in the relay's favour. Option 14a allows a mho of 76.4 ohm at 85°."""

import cmath
import math
import random

import pytest

from support import sel
from support.cli import check, run
from support.project import cos, judged, lay_out, raised, stage, zone
from support.questions import answer_from, asked, questions

CONFIG = 'ruleset = "prc-025-2"\n'
UNIT = {"type": "generator", "kv": 345, "generation": "synchronous", "generation_mva": 903, "power_factor": 0.85}
UNIT |= {"reported_mw": 700, "gsu_high_kv": 346.5, "gsu_low_kv": 22}


@pytest.mark.parametrize(("end", "verdict"), [("", "fail"), ("system", "fail"), ("plant", "pass")])
def test_a_step_ups_high_side_relay_may_look_either_way(tmp_path, end, verdict):
    row = UNIT | {"type": "step-up", "side": "high", "end": end}
    assert judged(tmp_path, ([zone(80, angle_deg=85, direction="reverse")], row), config=CONFIG)["verdict"] == verdict


@pytest.mark.parametrize(("kv", "verdict"), [(345, "fail"), (500, "undetermined"), (22, "undetermined")])
def test_the_system_voltage_must_suit_the_step_up(tmp_path, kv, verdict):
    assert judged(tmp_path, ([stage(35_000)], UNIT | {"kv": kv}), config=CONFIG)["verdict"] == verdict


def amperes(mva, kv):
    return 1000 * abs(mva) / (math.sqrt(3) * kv)


def verdict_of(folder):
    return check(folder)["relays"][0]["verdict"]


TIE = UNIT | {"type": "generator-tie"}
COLLECTOR = {"type": "collector", "kv": 138, "gsu_high_kv": 138, "gsu_low_kv": 34.5, "generation": "asynchronous"}
COLLECTOR |= {"generation_mva": 30, "power_factor": 0.95}
AUXILIARY = {"type": "auxiliary", "kv": 22, "low_kv": 6.9, "nameplate_mva": 40}
CALCULATED = UNIT | {"prc_025_method": "b", "impedance_pct": 12, "base_mva": 903}
SIMULATED = UNIT | {"prc_025_method": "c", "simulated_kv": 21.7, "simulated_mvar": 827}


def test_a_collector_takes_option_5a(tmp_path):
    relay = judged(tmp_path, ([stage(600)], COLLECTOR), config=CONFIG)
    assert (relay["verdict"], relay["criterion"]) == ("fail", "5a")
    assert relay["required_a"] == pytest.approx(1.3 * amperes(30, 34.5))


def test_a_collectors_relay_may_look_towards_the_turbines(tmp_path):
    lay_out(tmp_path, ([stage(600, direction="reverse", angle_deg=60)], COLLECTOR), config=CONFIG)
    assert (answer_from(tmp_path, {"end": "system"}), verdict_of(tmp_path)) == (["end"], "fail")


@pytest.mark.parametrize(
    ("truth", "slips"),
    [
        (UNIT, dict.fromkeys(UNIT.keys() - {"type"}, "")),
        (UNIT, {"generation_mva": 90.3}),
        (UNIT, {"reported_mw": 7000}),
        (UNIT, {"kv": 22}),
        (UNIT, {"gsu_high_kv": 230}),
        (UNIT, {"gsu_low_kv": 220}),
        (UNIT | {"generation": "mixed", "asynchronous_mva": 90}, {"asynchronous_mva": 900}),
        (CALCULATED, {"base_mva": 100}),
        (SIMULATED, {"simulated_mvar": 82.7}),
        (SIMULATED, {"simulated_kv": 345}),
        (TIE | {"side": "high"}, {"side": "low", "low_kv": 22}),
        (COLLECTOR, {"type": "line", "kv": 34.5}),
        (COLLECTOR, {"generation": "synchronous", "reported_mw": 25}),
        (AUXILIARY, {"kv": 345, "gsu_high_kv": 345}),
        (AUXILIARY | {"kv": 345, "gsu_high_kv": "n/a"}, {"gsu_high_kv": 345}),
        ({"type": "line", "rating_a": 1000, "generation": "n/a"}, {"generation": "synchronous"}),
    ],
)
def test_true_answers_end_each_doubt(tmp_path, truth, slips):
    config = 'rulesets = ["prc-023-6", "prc-025-2"]\n'
    required_a = judged(tmp_path, ([stage(400_000)], truth), config=config)["required_a"]
    assert judged(tmp_path, ([stage(400_000)], truth | slips), config=config)["verdict"] == "undetermined"
    answer_from(tmp_path, truth)
    [relay] = check(tmp_path)["relays"]
    assert (relay["verdict"], relay["required_a"]) == ("pass", required_a)


def test_the_relays_of_a_unit_share_a_question(tmp_path):
    relay = ([stage(90_000)], UNIT | {"circuit": "Unit 1", "generation": ""})
    lay_out(tmp_path, relay, relay, config=CONFIG)
    question = asked(tmp_path, "value", "generation")
    assert (question["relays"], len(question["choices"])) == (["r1.csv", "r2.csv"], 3)


def test_a_very_low_output_is_a_warning(tmp_path):
    relay = judged(tmp_path, ([stage(90_000)], UNIT | {"reported_mw": 70}), config=CONFIG)
    assert (relay["verdict"], raised(relay)) == ("pass", {("implausible-data", "warning")})


@pytest.mark.parametrize(("pickup_a", "verdict"), [(3000, "pass"), (40_000, "undetermined"), (44_000, "pass")])
def test_a_step_ups_side_is_asked_for_where_the_relay_could_fail_on_the_low_side(tmp_path, pickup_a, verdict):
    """The high side must carry 2,619 A and the low side 42,990 A. The unit's rating there is 23,800 A."""
    assert judged(tmp_path, ([stage(pickup_a)], UNIT | {"type": "step-up"}), config=CONFIG)["verdict"] == verdict
    assert [question["subject"] for question in questions(tmp_path)] == (["side"] if verdict != "pass" else [])


def test_a_load_tap_changer_leaves_the_generators_winding_in_its_place(tmp_path):
    row = UNIT | {"type": "step-up", "gsu_high_kv": 396}
    elements = [stage(45_000, "L", winding="X", winding_kv=22), stage(9000, "H", winding="H", winding_kv=345)]
    relay = judged(tmp_path, (elements, row), config=CONFIG)
    required_a = 1.15 * amperes(complex(700, 1.5 * 903 * 0.85), 0.95 * 345 * 22 / 396)
    assert (relay["verdict"], relay["required_a"]) == ("fail", pytest.approx(required_a))


def test_an_auxiliary_transformers_low_side_is_not_judged(tmp_path):
    assert judged(tmp_path, ([stage(100)], AUXILIARY | {"side": "low"}), config=CONFIG)["verdict"] == "not-applicable"


@pytest.mark.parametrize(
    ("cells", "high_a", "verdict"),
    [({}, 1600, "pass"), ({}, 1500, "fail"), ({"side": "low"}, 1500, "fail"), ({"kv": 345}, 1500, "undetermined")],
)
def test_of_an_auxiliary_transformers_windings_only_the_high_side_is_judged(tmp_path, cells, high_a, verdict):
    """It must carry 1.5 × 40 MVA at 22 kV, which is 1,575 A."""
    elements = [stage(high_a, "H", winding="H", winding_kv=22), stage(100, "L", winding="X", winding_kv=6.9)]
    assert judged(tmp_path, (elements, AUXILIARY | cells), config=CONFIG)["verdict"] == verdict


def test_what_table_1_does_not_list_is_left_out_and_named(tmp_path):
    out_of_step = {"element": "78", "function": "swing tripping", "units": "primary", "shape": "impedance"}
    ordinary = [
        "reverse power",
        "accidental energising",
        "differential",
        "volts per hertz",
        "frequency",
        "loss of field",
    ]
    elements = [
        stage(3000),
        out_of_step | {"reach_ohm": 200},
        stage(500, "SOTF", scheme="switch-on-to-fault", delay_s=0),
        *({"element": function, "function": function} for function in ordinary),
    ]
    relay = judged(tmp_path, (elements, TIE), config=CONFIG)
    assert (relay["verdict"], relay["limit_a"], raised(relay)) == ("pass", 3000, set())
    shown = " ".join(run(tmp_path, "show", "r1.csv").stdout.split())
    assert "lists no element that detects swings" in shown
    assert "lists no switch-on-to-fault" in shown


@pytest.mark.parametrize(("output", "verdict"), [("TRIP", "pass"), ("TRIP OR 50P1", "undetermined")])
def test_a_detector_of_switch_on_to_fault_counts_where_it_also_closes_a_contact(tmp_path, output, verdict):
    edits = "Z1MP=2.00; Z2MP=3.00; TR=Z1P OR Z2PT; ESOTF=Y; TRSOTF=50P1; 50P1P=1.00"
    row, outputs = TIE | {"kv": 230, "end": "plant"}, {"O1": f"OUT101={output}"}
    assert sel.judged(tmp_path, "411L", edits, row, ["--ruleset", "prc-025-2"], side=outputs)["verdict"] == verdict


def test_random_tie_lines_with_an_empty_end_against_an_independent_calculation(tmp_path):
    rng, relays, expected = random.Random(25), [], {}
    for number in range(1, 41):
        mva, power_factor = round(rng.uniform(100, 1200)), round(rng.uniform(0.8, 0.95), 2)
        load = complex(round(0.9 * mva * power_factor), 1.2 * mva * power_factor)
        load_ohm, angle_deg = (0.85 * 345) ** 2 / (1.15 * abs(load)), rng.uniform(60, 89)
        greatest_ohm = load_ohm / cos(angle_deg - math.degrees(cmath.phase(load)))
        forward, reverse = rng.uniform(0.6, 1.3), rng.uniform(0.6, 1.4)
        zones = [
            zone(forward * greatest_ohm, angle_deg=angle_deg),
            zone(reverse * greatest_ohm, "Z3", angle_deg=angle_deg, direction="reverse"),
        ]
        relays.append((zones, TIE | {"generation_mva": mva, "power_factor": power_factor, "reported_mw": load.real}))
        expected[f"r{number}.csv"] = "undetermined" if reverse > 1 else "pass"
        if forward > 1:
            expected[f"r{number}.csv"] = "fail"
    lay_out(tmp_path, *relays, config=CONFIG)
    result = check(tmp_path)
    assert {relay["id"]: relay["verdict"] for relay in result["relays"]} == expected
    asked_for_end = {question["relays"][0] for question in result["questions"] if question["subject"] == "end"}
    assert asked_for_end == {name for name, verdict in expected.items() if verdict != "pass"}
