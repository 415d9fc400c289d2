"""A 230/345 kV transformer of 240/400 MVA and 10%, seen from 230 kV unless a row says otherwise."""

import math

import pytest

from support.project import finding, inverse, judged, raised, stage

BANK = {"type": "transformer", "circuit": "T1", "kv": 345, "low_kv": 230, "side": "low", "nameplate_mva": 400}
BANK |= {"base_mva": 240, "impedance_pct": 10, "source_pct": 0}
OVERLOAD = BANK | {"criterion": 11}
REQUIRED_A = 1.5 * 400_000 / math.sqrt(3) / 230
FAULT_A = 240_000 / math.sqrt(3) / 230 / 0.1
SLOW = ("transformer-damage-curve", "error")


def dial_for(seconds, multiple):
    return seconds * (multiple - 1) / 13.5


def riding(seconds, multiple=1.003):
    """With a fast stage beside it, which keeps the damage curve out of the case."""
    return [inverse(REQUIRED_A / multiple, dial_for(seconds, multiple)), stage(2500, "FAST")]


AT_THE_LIMIT = dial_for(2, FAULT_A / 1600)
CASES = {
    "above 150%": ([stage(1600)], BANK, "pass", set()),
    "below it": ([stage(1500)], BANK, "fail", {("transformer-overcurrent", "error")}),
    "a line that ends in a transformer": (
        [stage(1500)],
        BANK | {"type": "line", "criterion": 10, "kv": 230, "side": ""},
        "fail",
        {("transformer-overcurrent", "error")},
    ),
    "15 minutes at the overload": (riding(901, 1.2), OVERLOAD, "pass", set()),
    "just under": (riding(899, 1.2), OVERLOAD, "fail", {("transformer-overload", "error")}),
    "only by being barely picked up": (riding(2000), OVERLOAD, "pass", {("overload-near-pickup", "warning")}),
    "slow even at 1.1 times": (riding(40_000), OVERLOAD, "pass", set()),
    "top oil at 100": ([stage(1000)], OVERLOAD | {"top_oil_c": 100}, "pass", set()),
    "top oil at 99": ([stage(1000)], OVERLOAD | {"top_oil_c": 99}, "fail", {("transformer-overload", "error")}),
    "hot spot at 140": ([stage(1000)], OVERLOAD | {"hot_spot_c": 140}, "pass", set()),
    "hot spot at 139": ([stage(1000)], OVERLOAD | {"hot_spot_c": 139}, "fail", {("transformer-overload", "error")}),
    "a temperature under criterion 10": (
        [stage(1000)],
        BANK | {"top_oil_c": 110},
        "fail",
        {("transformer-overcurrent", "error")},
    ),
    "a curve that is not known": (
        [inverse(1400, 2) | {"curve": "CO-8"}, stage(2500, "FAST")],
        OVERLOAD,
        "undetermined",
        {("missing-setting", "error")},
    ),
    "2 s at the greatest fault": ([stage(1600, delay_s=2)], BANK, "pass", set()),
    "2.1 s": ([stage(1600, delay_s=2.1)], BANK, "fail", {SLOW}),
    "a curve just inside": ([inverse(1600, AT_THE_LIMIT * 0.99)], BANK, "pass", set()),
    "a curve just outside": ([inverse(1600, AT_THE_LIMIT * 1.01)], BANK, "fail", {SLOW}),
    "a fast stage that starts too high": (
        [stage(1600, delay_s=5), stage(0.64 * FAULT_A, "FAST")],
        BANK,
        "fail",
        {SLOW},
    ),
    "a fast stage that takes over in time": (
        [stage(1600, delay_s=5), stage(0.63 * FAULT_A, "FAST")],
        BANK,
        "pass",
        set(),
    ),
    "nothing at half the fault": ([stage(0.51 * FAULT_A)], BANK, "fail", {SLOW}),
    "from just under half": ([stage(0.49 * FAULT_A)], BANK, "pass", set()),
    "only above the greatest fault": ([stage(1.01 * FAULT_A)], BANK, "pass", set()),
    "no source impedance": (
        [stage(1600)],
        BANK | {"source_pct": ""},
        "undetermined",
        {("missing-facility-data", "error")},
    ),
    "an unknown time at faults": ([stage(1600, delay_s="")], BANK, "undetermined", {("missing-setting", "error")}),
}


@pytest.mark.parametrize("name", CASES)
def test_rule(tmp_path, name):
    elements, row, verdict, expected = CASES[name]
    relay = judged(tmp_path, (elements, row))
    assert (relay["verdict"], raised(relay)) == (verdict, expected)


@pytest.mark.parametrize("path", [".", "r1.csv"])
@pytest.mark.parametrize(
    ("other_row", "other_pickup_a", "verdict"),
    [
        ({"side": "high"}, 0.49 * FAULT_A * 230 / 345, "pass"),
        ({"side": "high"}, 0.51 * FAULT_A * 230 / 345, "fail"),
        ({"circuit": "T2"}, 1600, "fail"),
        ({"station": "Birch"}, 1600, "fail"),
    ],
)
def test_the_fastest_of_all_the_transformers_relays_counts(tmp_path, path, other_row, other_pickup_a, verdict):
    row = BANK | {"station": "Alder"}
    relays = ([stage(1600, delay_s=9)], row), ([stage(other_pickup_a)], row | other_row)
    assert judged(tmp_path, *relays, args=[path])["verdict"] == verdict


def test_another_relay_counts_by_its_slowest_group(tmp_path):
    other = [stage(1600, groups=1), stage(1600, "SLOW", groups=2, delay_s=9)]
    assert judged(tmp_path, ([stage(1600, delay_s=9)], BANK), (other, BANK))["verdict"] == "fail"


def test_the_highest_dial_that_protects_is_suggested(tmp_path):
    found = finding(judged(tmp_path, ([inverse(1600, 2)], BANK)), SLOW[0])
    assert [one["value"] for one in found["suggestions"]] == [math.floor(100 * AT_THE_LIMIT) / 100]


def test_the_2005_programme_has_no_damage_curve(tmp_path):
    assert judged(tmp_path, ([stage(1600, delay_s=9)], BANK), args=["--ruleset", "beyond-zone-3"])["verdict"] == "pass"


@pytest.mark.parametrize(
    ("more", "verdict"),
    [
        ({}, "undetermined"),
        ({"winding_Y_mva": 50}, "fail"),
        ({"winding_Y_mva": 40}, "pass"),
        ({"winding_Y_left_out": "buried"}, "pass"),
    ],
)
def test_a_tertiary_has_its_own_rating_or_is_left_out(tmp_path, more, verdict):
    elements = [
        stage(1100, winding="H", winding_kv=345),
        stage(1600, "LOW", winding="X", winding_kv=230),
        stage(3000, "TERT", winding="Y", winding_kv=13.8),
    ]
    relay = judged(tmp_path, (elements, BANK | {"side": "high"} | more))
    assert relay["verdict"] == verdict
    # 1.5 × 50 MVA is 3,138 A at 13.8 kV, and 1.5 × 40 MVA is 2,510 A.
    assert relay["limit_a"] == pytest.approx(1600 if verdict == "pass" else 3000)
