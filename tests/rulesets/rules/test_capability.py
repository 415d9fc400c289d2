"""The R3 capability is one figure for a circuit, wherever it is printed."""

import json
from html import unescape

import pytest
from python_calamine import CalamineWorkbook

import relaylint
from support.cli import check, run
from support.project import V, finding, judged, lay_out, mho_a, stage, write_table, zone
from support.repository import commit, git

RULE = "rating-above-capability"
ROW = {"circuit": "Alder-Birch", "max_flow_a": 500, "reverse_flow_a": 500, "practical_limit_a": 500, "line_x_ohm": 80}
LONG = ROW | {"criterion": 12, "rating_a": 1000}
AHEAD, BEHIND = zone(60, angle_deg=90), zone(90, "Z3", angle_deg=90, direction="reverse")
ENDS = ([AHEAD], LONG | {"station": "Alder"}), ([AHEAD, stage(2300)], LONG | {"station": "Birch"})


def warned(relay):
    return RULE in {one["rule"] for one in relay["findings"]}


@pytest.mark.parametrize(("criterion", "reach_ohm"), [(7, 60), (9, 60), (8, 90), (12, 90), (13, 90)])
def test_it_is_taken_in_the_directions_that_the_criterion_names(tmp_path, criterion, reach_ohm):
    relay = judged(tmp_path, ([AHEAD, BEHIND], LONG | {"criterion": criterion}))
    assert relay["capability_a"] == pytest.approx(mho_a(reach_ohm, 90) / 1.15)


def test_it_is_the_lowest_limit_rather_than_that_of_least_margin(tmp_path):
    row = ROW | {"criterion": 8, "reverse_flow_a": 2000}
    relay = judged(tmp_path, ([zone(100), zone(60, "Z3", direction="reverse")], row))
    assert (relay["limit_a"], relay["capability_a"]) == pytest.approx((mho_a(60), mho_a(100) / 1.15))


@pytest.mark.parametrize(("rating_a", "expected"), [(2000, False), (2001, True), ("", False)])
@pytest.mark.parametrize("criterion", [7, 8, 9, 13])
def test_a_rating_above_it_is_a_warning(tmp_path, criterion, rating_a, expected):
    relay = judged(tmp_path, ([stage(2300)], ROW | {"criterion": criterion, "rating_a": rating_a}))
    assert (relay["verdict"], warned(relay)) == ("pass", expected)


@pytest.mark.parametrize(
    ("ruleset", "row"),
    [
        ("prc-023-6", {"criterion": 2, "rating_15min_a": 500}),
        ("beyond-zone-3", {"exception": 11, "agreed_by": "RC"}),
        ("ieee-psrc", {"criterion": 13}),
    ],
)
def test_there_is_none_without_r3(tmp_path, ruleset, row):
    relay = judged(tmp_path, ([stage(2300)], ROW | row | {"rating_a": 3000}), args=["--ruleset", ruleset])
    assert (relay["capability_a"], warned(relay)) == (None, False)


@pytest.mark.parametrize("path", [".", "r1.csv"])
@pytest.mark.parametrize(
    ("other", "expected_a"),
    [({}, 2000), ({"criterion": 1}, 2000), ({"circuit": "Alder-Cedar"}, mho_a(60, 90) / 1.15)],
)
def test_every_relay_of_the_circuit_counts(tmp_path, path, other, expected_a):
    relay = judged(tmp_path, ENDS[0], (ENDS[1][0], ENDS[1][1] | other), args=[path])
    assert relay["capability_a"] == pytest.approx(expected_a)
    assert f"capability is {expected_a:,.0f} A" in finding(relay, "long-line-capability")["message"]


def test_every_group_counts(tmp_path):
    elements = [stage(4600, groups=1), stage(2300, "SPARE", groups=2)]
    assert judged(tmp_path, (elements, ROW | {"criterion": 13}))["capability_a"] == pytest.approx(2000)


def test_windings_are_compared_by_power(tmp_path):
    row = {"type": "transformer", "kv": 345, "low_kv": 230, "criterion": 13, "practical_limit_a": 500}
    elements = [stage(2000, winding="H", winding_kv=345), stage(2400, "LOW", winding="X", winding_kv=230)]
    assert judged(tmp_path, (elements, row))["capability_a"] == pytest.approx(2400 * 230 / 345 / 1.15)


def test_an_unreadable_relay_leaves_only_an_upper_bound(tmp_path):
    row = ROW | {"criterion": 13, "rating_a": 2100}
    relay = judged(tmp_path, ([stage(2300)], row), ([zone("x")], row))
    assert relay["capability_a"] is None
    assert "at most 2,000 A" in finding(relay, RULE)["message"]


def test_the_pilot_credit_of_each_end_counts_at_both(tmp_path):
    row = ROW | {"criterion": 13, "pilot_credit": "yes"}
    ends = [([zone(ohm, angle_deg=90, scheme="POTT", echo="no")], row | {"station": ohm}) for ohm in (300, 160)]
    lay_out(tmp_path, *ends)
    # Load at 30 deg enters the shorter mho at 80 ohm. From afar, that mho is a circle of 80 ohm about the origin.
    assert [one["capability_a"] for one in check(tmp_path)["relays"]] == pytest.approx([V / 80 / 1.15] * 2)


def test_every_output_states_the_same_figure(tmp_path):
    lay_out(tmp_path, *ENDS)
    assert run(tmp_path, "check").stdout.count("circuit's capability 2,000 A") == 2
    assert "capability is 2,000 A" in run(tmp_path, "show", "r1.csv").stdout
    assert [one.capability_a for one in relaylint.check(tmp_path).relays] == pytest.approx([2000, 2000])
    run(tmp_path, "report", "-o", "report.html")
    page = unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert page.count("The circuit's capability is 2,000 A") == 2
    run(tmp_path, "report", "-o", "report.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "report.xlsx")
    for name in ("Terminals", "R3", "R5"):
        header, *rows = book.get_sheet_by_name(name).to_python()
        assert [row[header.index("Capability (A)")] for row in rows[:2]] == pytest.approx([2000, 2000])


def test_the_calculator_gives_an_elements_capability(tmp_path):
    words = "calc limit --kv 230 --criterion 13 --practical-limit-a 500 --rating-a 2100 --pickup-a 2300 --format json"
    answer = json.loads(run(tmp_path, *words.split()).stdout)
    assert answer["results"]["capability_a"] == pytest.approx(2000)
    assert "the rating is above this capability" in answer["notes"]


def test_a_pool_keeps_each_circuit_together(tmp_path):
    relays = [
        ([stage(1150 * (2 + line) + 500 * end)], ROW | {"criterion": 13, "circuit": f"L{line}"})
        for end in (0, 1)
        for line in range(4)
    ]
    lay_out(tmp_path, *relays)
    found = [(one["circuit"], one["capability_a"]) for one in check(tmp_path, "--jobs", 2)["relays"]]
    assert sorted(found) == [(f"L{line}", pytest.approx(1000 * (2 + line))) for line in range(4) for _ in (0, 1)]


def test_the_hook_warns_at_the_end_that_did_not_change(tmp_path):
    rated = ROW | {"criterion": 13, "rating_a": 2100}
    lay_out(tmp_path, ([stage(4600)], rated), ([stage(4600)], ROW))
    git(tmp_path, "init")
    commit(tmp_path)
    write_table(tmp_path / "r2.csv", [stage(2300)])
    git(tmp_path, "add", "r2.csv")
    assert "above the circuit's capability of 2,000 A" in run(tmp_path, "hook", "r2.csv").stdout
