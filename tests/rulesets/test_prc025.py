"""PRC-025, on the plants of NERC's worked examples. NERC takes √3 as 1.73, so its figures hold to 0.25%."""

import cmath
import json
import math
import os
import random

import pytest

from support import sel
from support.cli import check, run
from support.project import cos, finding, inverse, judged, lay_out, load_area, raised, stage, zone

ROOT3 = math.sqrt(3)
CONFIG = 'rulesets = ["prc-023-6", "prc-025-2"]\n'
STEP_UP = {"kv": 345, "gsu_high_kv": 346.5, "gsu_low_kv": 22, "power_factor": 0.85}
SYNCHRONOUS = STEP_UP | {"generation": "synchronous", "generation_mva": 903, "reported_mw": 700}
ASYNCHRONOUS = STEP_UP | {"generation": "asynchronous", "generation_mva": 120, "added_mvar": 20}
UNIT, TIE = SYNCHRONOUS | {"type": "generator"}, SYNCHRONOUS | {"type": "generator-tie"}
LOW_SIDE = {"type": "step-up", "side": "low"}
VG = 345 * 22 / 346.5
UNIT_MVA, TIE_MVA = complex(700, 1.5 * 903 * 0.85), complex(700, 1.2 * 903 * 0.85)
UNIT_A, TIE_A = 1150 * abs(UNIT_MVA) / (ROOT3 * 0.95 * VG), 1150 * abs(TIE_MVA) / (ROOT3 * 0.85 * 345)


def plant(folder, row, *elements):
    return judged(folder, (list(elements), row), config=CONFIG)


def published(value):
    return pytest.approx(value, rel=0.0025)


def suggested(relay, rule):
    return {one["setting"]: one["value"] for one in finding(relay, rule)["suggestions"]}


@pytest.mark.parametrize(
    ("row", "element", "option", "required_a"),
    [
        (UNIT, stage(90_000), "2a", 1.15 * 1347.4e3 / (1.73 * 20.81)),
        (ASYNCHRONOUS | {"type": "generator"}, stage(9000), "5a", 1.3 * 3473),
        (SYNCHRONOUS | LOW_SIDE, stage(90_000), "8a", 43_061),
        ({"type": "auxiliary", "kv": 13.8, "nameplate_mva": 60}, stage(9000), "13a", 1.5 * 2510.2),
        (ASYNCHRONOUS | {"type": "generator-tie"}, zone(100), "17", 1.3 * 345e3 / ROOT3 / 904.4),
        (ASYNCHRONOUS | {"type": "step-up"}, stage(900), "18", 1.3 * 220.5),
        (ASYNCHRONOUS | {"type": "generator-tie"}, stage(900, direction="forward", angle_deg=60), "19", 1.3 * 220.5),
    ],
)
def test_published_currents(tmp_path, row, element, option, required_a):
    relay = plant(tmp_path, row, element)
    assert (relay["verdict"], relay["criterion"], relay["required_a"]) == ("pass", option, published(required_a))


def test_the_published_reach_of_option_17(tmp_path):
    element = zone(40, angle_deg=85, units="secondary", ct_ratio="300:5", pt_ratio=2000, step=0.001)
    relay = plant(tmp_path, ASYNCHRONOUS | {"type": "generator-tie"}, element)
    assert suggested(relay, "zone-overreach")["reach_ohm"] == published(29.941)


@pytest.mark.parametrize(("row", "option"), [(UNIT, "3"), (ASYNCHRONOUS | {"type": "generator"}, "6")])
def test_the_published_voltage_setting(tmp_path, row, option):
    def controlled(level_v):
        return plant(tmp_path, row, stage(2000, function="51V-C", undervoltage_ll_v=level_v))

    assert controlled(16_428)["verdict"] == "pass"
    for level_v in (16_429, 21_500):
        relay = controlled(level_v)
        assert raised(relay) == {("voltage-control", "error")}
        assert f"option {option}:" in finding(relay, "voltage-control")["notes"][0]
        assert suggested(relay, "voltage-control") == {"undervoltage_ll_v": 16_400}


def test_a_voltage_setting_of_exactly_75_percent_fails_whatever_the_pickup(tmp_path):
    assert suggested(plant(tmp_path, UNIT, stage(90_000, undervoltage_pu=0.75)), "voltage-control") == {
        "undervoltage_pu": 0.74
    }


def random_plant(rng):
    """A row, with its test point worked out apart from the product: kV, and the load with its margins."""
    kv, power_factor, mva = rng.choice([115, 230, 345]), rng.uniform(0.8, 0.98), rng.uniform(80, 1200)
    high_kv, low_kv, added_mvar = kv * rng.uniform(0.98, 1.05), rng.uniform(13, 26), rng.uniform(0, 40)
    generation, kind = (
        rng.choice(["synchronous", "asynchronous", "mixed"]),
        rng.choice(["generator", "low", "high", "tie"]),
    )
    other_mva = {"synchronous": 0, "asynchronous": mva, "mixed": mva * rng.uniform(0.1, 0.6)}[generation]
    rated_mw, at_bus = (mva - other_mva) * power_factor, kind in ("generator", "low")
    method = "a" if generation == "asynchronous" else rng.choice("abc" if at_bus else "ab")
    row = {"type": {"generator": "generator", "tie": "generator-tie"}.get(kind, "step-up"), "kv": kv}
    row |= {"side": "low" if kind == "low" else "", "gsu_high_kv": high_kv, "gsu_low_kv": low_kv}
    row |= {"generation": generation, "generation_mva": mva, "power_factor": power_factor, "prc_025_method": method}
    row |= {"added_mvar": added_mvar, "asynchronous_mva": other_mva if generation == "mixed" else ""}
    base_kv = kv * low_kv / high_kv if at_bus else kv
    other = 1.3 * (cmath.rect(other_mva, math.acos(power_factor)) + 1j * added_mvar) if other_mva else 0
    if generation == "asynchronous":
        return row, base_kv, other
    row["reported_mw"] = rated_mw * rng.uniform(0.8, 1.0)
    load, pu = complex(row["reported_mw"], rated_mw * (1.5 if at_bus else 1.2)), 0.95 if at_bus else 0.85
    if at_bus and method == "b":
        row |= {"impedance_pct": rng.uniform(8, 16), "base_mva": mva * rng.uniform(0.8, 1.1)}
        drop = 1j * row["impedance_pct"] / 100 * load.conjugate() / row["base_mva"]
        for _ in range(200):  # Moves the generator's voltage until the high side is at 0.85 pu.
            pu += (0.85 - abs(pu - drop / pu)) / 2
    elif method != "a":
        load, pu = complex(load.real, rated_mw * rng.uniform(0.7, 1.6)), rng.uniform(0.85, 1.05)
        row |= {"simulated_kv": pu * base_kv, "simulated_mvar": load.imag}
    return row, pu * base_kv, 1.15 * load + other


@pytest.mark.parametrize("seed", range(int(os.environ.get("RELAYLINT_PLANTS", "2"))))
def test_random_plants_against_an_independent_calculation(tmp_path, seed):
    rng, relays, expected = random.Random(seed), [], {}
    for number in range(1, 31):
        row, kv, load = random_plant(rng)
        required_a, share = 1000 * abs(load) / (ROOT3 * kv), rng.uniform(0.7, 1.4)
        row["end"] = rng.choice(["plant", "system"])
        direction, angle_deg = rng.choice(["forward", "reverse"]), rng.uniform(60, 89)
        reach_ohm = kv**2 / abs(load) / share / cos(angle_deg - math.degrees(cmath.phase(load)))
        is_seen = (direction == "forward") == (row["end"] == "plant")
        element, limit_a = rng.choice(
            [
                (zone(reach_ohm, angle_deg=angle_deg, direction=direction), share * required_a if is_seen else None),
                (stage(share * required_a, direction=direction, angle_deg=60), share * required_a if is_seen else None),
                (stage(share * required_a / 0.8, function="51V-R", restraint_ll_v=1250 * kv), share * required_a),
            ]
        )
        relays.append(([element], row))
        verdict = "fail" if limit_a and share < 1 else "pass"
        expected[f"r{number}.csv"] = (verdict, pytest.approx(required_a), limit_a and pytest.approx(limit_a))
    lay_out(tmp_path, *relays, config=CONFIG)
    found = {one["id"]: (one["verdict"], one["required_a"], one["limit_a"]) for one in check(tmp_path)["relays"]}
    assert found == expected


def test_a_finding_cites_its_own_elements_option(tmp_path):
    relay = plant(tmp_path, TIE, zone(80, angle_deg=85), stage(2000), stage(2000, "67", direction="forward"))
    notes = {one["element"]: one["notes"][0].partition(":")[0] for one in relay["findings"]}
    assert notes == {
        key: f"PRC-025-2 option {option}" for key, option in {"Z2": "14a", "OC": "15a", "67": "16a"}.items()
    }
    assert [one["applies"] for one in relay["standards"]] == [False, True]


def test_a_load_area_for_lines_gives_no_cover_and_a_wider_one_is_suggested(tmp_path):
    relay = plant(tmp_path, TIE, zone(100, angle_deg=85, supervised_by="LE"), load_area(50, 45))
    assert suggested(relay, "zone-overreach")["load_angle_deg"] == 58  # 52.8 deg, and 5 to spare


def test_the_measured_current_of_an_auxiliary_transformer(tmp_path):
    row = {"type": "auxiliary", "kv": 22, "low_kv": 4.16, "prc_025_method": "b", "measured_a": 2000}
    relay = plant(tmp_path, row, stage(2990), zone(900))
    assert (relay["criterion"], relay["required_a"]) == ("13b", pytest.approx(3000))
    assert raised(relay) == {("overcurrent-pickup", "error")}


@pytest.mark.parametrize(("low", "high", "option"), [(1.01, 1.1, "8a"), (0.99, 1.1, "8a"), (1.1, 0.99, "15a")])
def test_each_side_of_a_step_up_has_its_own_test_point(tmp_path, low, high, option):
    elements = (
        stage(low * UNIT_A, "L", winding="X", winding_kv=22),
        stage(high * TIE_A, "H", winding="H", winding_kv=346.5),
    )
    relay = plant(tmp_path, SYNCHRONOUS | {"type": "step-up"}, *elements)
    assert (relay["verdict"], relay["criterion"]) == ("fail" if min(low, high) < 1 else "pass", option)
    assert relay["required_a"] == pytest.approx(UNIT_A if option == "8a" else TIE_A)


@pytest.mark.parametrize(
    ("more", "verdict"),
    [({}, "undetermined"), ({"winding_t_left_out": "idle"}, "pass"), ({"winding_t_mva": 60}, "fail")],
)
def test_a_winding_at_neither_voltage(tmp_path, more, verdict):
    elements = stage(9000, "H", winding="H", winding_kv=345), stage(3700, "T", winding="T", winding_kv=13.8)
    assert plant(tmp_path, SYNCHRONOUS | {"type": "step-up"} | more, *elements)["verdict"] == verdict


FULL_LOAD_A = 903e3 / (ROOT3 * VG)


@pytest.mark.parametrize(
    ("multiple", "seconds", "named", "verdict"),
    [(1.2, 7.1, "OC", "pass"), (1.2, 7.1, "", "fail"), (1.2, 6.9, "OC", "fail"), (1.14, 7.1, "OC", "fail")],
)
def test_overload_protection_is_excluded_if_it_is_named_and_slow_enough(tmp_path, multiple, seconds, named, verdict):
    element = inverse(multiple * FULL_LOAD_A, seconds * (2.18 / multiple - 1) / 13.5)
    relay = plant(tmp_path, UNIT | {"overload_elements": named}, element)
    assert relay["verdict"] == verdict
    assert verdict == "pass" or suggested(relay, "overcurrent-pickup")["pickup_a"] == math.ceil(UNIT_A)


def test_an_element_that_leaves_15_minutes_is_excluded(tmp_path):
    assert [plant(tmp_path, TIE, stage(1000, delay_s=s))["verdict"] for s in (899, 900)] == ["fail", "pass"]


@pytest.mark.parametrize(
    ("row", "column"),
    [
        *((UNIT | {name: ""}, name) for name in UNIT if name != "type"),
        (UNIT | {"generation": "mixed"}, "asynchronous_mva"),
        (UNIT | {"prc_025_method": "b"}, "impedance_pct"),
        (UNIT | {"prc_025_method": "c", "simulated_kv": 345, "simulated_mvar": 900}, "simulated_kv"),
        (TIE | {"prc_025_method": "b"}, "simulated_mvar"),
        ({"type": "auxiliary", "kv": 22}, "nameplate_mva"),
        (STEP_UP | {"type": "auxiliary", "nameplate_mva": 60}, "gsu_high_kv"),
    ],
)
def test_missing_data_never_passes(tmp_path, row, column):
    relay = plant(tmp_path, row, stage(400_000))
    lack = finding(relay, "missing-facility-data")
    assert relay["verdict"] == "undetermined"
    assert f"`{column}`" in " ".join([lack["message"], *lack["notes"]])


@pytest.mark.parametrize(
    "row",
    [
        TIE | {"prc_025_method": "c"},
        ASYNCHRONOUS | {"type": "generator", "prc_025_method": "b"},
        UNIT | {"asynchronous_mva": 100},
        UNIT | {"generation": "mixed", "asynchronous_mva": 903},
        UNIT | {"gsu_high_kv": 22, "gsu_low_kv": 346.5},
    ],
)
def test_a_row_that_contradicts_itself_is_refused_with_its_line(tmp_path, row):
    lay_out(tmp_path, ([stage(90_000)], row), config=CONFIG)
    result = run(tmp_path, "check")
    assert (result.exit_code, "facilities.csv:2" in result.stderr) == (2, True)


def test_a_waiver_of_a_voltage_setting_lapses_when_the_setting_rises(tmp_path):
    plant(tmp_path, UNIT, stage(2000, undervoltage_pu=0.8))
    assert run(tmp_path, "baseline").exit_code == 0
    verdicts = [plant(tmp_path, UNIT, stage(2000, undervoltage_pu=pu))["verdict"] for pu in (0.78, 0.82)]
    assert verdicts == ["waived", "fail"]


def test_the_report_sets_a_voltage_setting_that_passes_against_its_option(tmp_path):
    plant(tmp_path, UNIT, stage(2000, undervoltage_ll_v=15_400))
    assert run(tmp_path, "report", "-o", "report.html").exit_code == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "option 3: its voltage setting is 15.4 kV, under 0.75 × 21.905 = 16.429 kV" in page


def test_the_report_draws_the_one_test_point(tmp_path):
    plant(tmp_path, TIE | {"end": "system"}, zone(80, angle_deg=85, direction="reverse"))
    assert run(tmp_path, "report", "-o", "report.html").exit_code == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    ohm = (0.85 * 345) ** 2 / (1.15 * abs(TIE_MVA))
    assert page.count("required load, ") == page.count(f"required load, {TIE_A:,.0f} A: {ohm:.2f} Ω at 233°") > 0


def sel_700g(folder, edits):
    """CTs of 6000:1 and PTs of 183.33:1, with loss of field and inadvertent energization in the trip equation."""
    unit = "CTRX=6000; PTRX=183.33; VNOM_X=22.00; 51PYP=OFF; 50PY1P=OFF; E40=Y; EINAD=Y; TR1=40Z1T OR INADT"
    field = "40Z1P=17.0; 40XD1=-2.5; 40Z1D=0.1; 40Z2P=OFF"
    return sel.judged(folder, "700G", f"{unit}; {field}; {edits}", UNIT, ["--ruleset", "prc-025-2"])


def test_the_backup_zone_of_an_sel_700g(tmp_path):
    """The greatest reach at 85 deg is 0.3117 ohm, which is 10.2 ohm secondary."""
    relay = sel_700g(tmp_path, "EBUP=DC; Z1C=12.0; Z1CO=0; Z1ANG=85; Z1CD=1; ELOADX=N")
    changes = suggested(relay, "zone-overreach")
    assert (relay["criterion"], raised(relay)) == ("1a", {("zone-overreach", "error")})
    assert (changes["Z1C"], changes["ELOADX"], changes["PLAFX"]) == (10.2, "Y", 64)


def test_the_restrained_element_of_an_sel_700g(tmp_path):
    relay = sel_700g(tmp_path, "EBUP=V; 51VP=7.50; 51VC=U2; 51VTD=3; 51VTC=NOT LOPX")
    assert (relay["verdict"], relay["limit_a"]) == ("fail", pytest.approx(45_000 * 0.95 * VG / 22))


@pytest.mark.parametrize(
    ("control", "verdict"),
    [
        ("27PPX1; 27PPX1P=89.6", "pass"),
        ("27PPX1 AND NOT LOPX; 27PPX1P=96.0", "fail"),
        ("1; TRY=0; TRX=51CT AND 27PPX1; 27PPX1P=96.0", "fail"),
        ("27PPX1 AND NOSUCH; 27PPX1P=96.0", "undetermined"),
    ],
)
def test_the_controlled_element_of_an_sel_700g(tmp_path, control, verdict):
    """16,429 V is 89.61 V secondary."""
    relay = sel_700g(tmp_path, f"EBUP=C; 51CC=U2; 51CTD=3; 51CTC={control}")
    assert relay["verdict"] == verdict
    assert verdict != "fail" or suggested(relay, "voltage-control") == {"27PPX1P": 89.6}


def calc(folder, row):
    return run(folder, "calc", "generator", *(f"--{name.replace('_', '-')}={value}" for name, value in row.items()))


@pytest.mark.parametrize(
    ("row", "figures"),
    [
        (UNIT, {"load_mva": 1347.4, "angle_deg": 58.7, "voltage_kv": 20.81, "control_kv": 16.429}),
        (ASYNCHRONOUS, {"load_mva": 131.6, "angle_deg": 39.2, "load_a": 3473}),
        (
            ASYNCHRONOUS | {"type": "generator-tie", "mta_deg": 85, "ct_ratio": "300:5", "pt_ratio": 2000},
            {"load_ohm": 904.4, "reach_ohm_secondary": 29.941, "load_a": 220.5},
        ),
        ({"type": "auxiliary", "kv": 13.8, "nameplate_mva": 60}, {"load_a": 2510.2}),
    ],
)
def test_the_calculator_gives_the_published_values(tmp_path, row, figures):
    results = json.loads(calc(tmp_path, row | {"format": "json"}).stdout)["results"]
    assert {name: results[name] for name in figures} == published(figures)


def test_the_calculator_names_the_option_that_it_lacks(tmp_path):
    result = calc(tmp_path, UNIT | {"prc_025_method": "b"})
    assert (result.exit_code, "needs --impedance-pct and --base-mva" in result.stderr) == (2, True)
