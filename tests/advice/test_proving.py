"""A suggestion is proven on the whole relay and its circuit."""

import math

import pytest

from relaylint.parsers.element_table import builder
from support import sel
from support.cli import check, run
from support.project import V, cos, finding, inverse, judged, load_area, sin, stage, zone

BANK = {"type": "transformer", "kv": 345, "low_kv": 230, "nameplate_mva": 400}
BANK |= {"base_mva": 240, "impedance_pct": 9, "source_pct": 1, "circuit": "T1"}
BANK_A = 1.5 * 400_000 / (math.sqrt(3) * 345)
FAULT_A = 240_000 / (math.sqrt(3) * 345) / 0.1


def line(ohm):
    return {"rating_a": 2000, "line_r_ohm": ohm * cos(80), "line_x_ohm": ohm * sin(80)}


def offered(found):
    return {one["key"]: one for one in found["suggestions"]}


def test_the_time_dial_is_tuned_with_the_pickup(tmp_path):
    """At the greatest fault, 2 s are allowed."""
    changes = offered(finding(judged(tmp_path, ([inverse(700, 0.65)], BANK)), "transformer-overcurrent"))
    for value in ("value", "value_with_margin"):
        pickup_a = changes["OC.pickup_a"][value]
        assert changes["OC.time_dial"][value] == math.floor(100 * 2 * (FAULT_A / pickup_a - 1) / 13.5) / 100
    assert changes["OC.pickup_a"]["value"] == math.ceil(BANK_A)
    args = [word for key, one in changes.items() for word in ("--set", f"{key}={one['value']}")]
    assert check(tmp_path, *args)["relays"][0]["verdict"] == "pass"


def test_the_value_with_a_margin_stands_in_where_the_limiting_one_cannot(tmp_path):
    """With the faster dial that the damage curve needs, the lowest pickup no longer rides out 15 minutes."""
    relay = judged(tmp_path, ([inverse(900, 0.5)], BANK | {"criterion": 11}))
    changes = offered(finding(relay, "transformer-overload"))
    assert changes["OC.pickup_a"]["limit_a"] == changes["OC.pickup_a"]["value"] > BANK_A
    args = [word for key, one in changes.items() for word in ("--set", f"{key}={one['value']}")]
    assert check(tmp_path, *args)["relays"][0]["verdict"] == "pass"


def test_a_pickup_that_leaves_the_transformer_to_a_slow_relay_is_not_offered(tmp_path):
    weak = BANK | {"impedance_pct": 44}  # The greatest fault is 892 A, and 1,004 A must be carried.
    other = [stage(600, delay_s=30)], weak
    found = finding(judged(tmp_path, ([stage(400, delay_s=1)], weak), other), "transformer-overcurrent")
    assert found["suggestions"] == []
    assert any("then, in r2.csv, the fastest protection" in note for note in found["notes"])


def test_a_remedy_without_a_caveat_comes_first(tmp_path):
    relay = judged(tmp_path, ([zone(100, supervised_by="LE"), load_area(5, 30, enabled="no")], line(80)))
    found = finding(relay, "zone-overreach")
    assert (found["suggestions"][0]["caveat"], found["suggestions"][-1]["purpose"]) == (None, "greatest reach")
    assert "no reach both carries the load and covers the line" in found["notes"]


def test_the_value_with_a_margin_has_its_own_caveat(tmp_path):
    relay = judged(tmp_path, ([inverse(2000, 1)], {"rating_a": 2000, "end_fault_a": 3100}))
    [one] = finding(relay, "overcurrent-pickup")["suggestions"]
    assert one["caveat"] is None
    assert "misses the line-end fault of 3,100 A" in one["caveat_with_margin"]


def test_a_backup_zone_does_not_excuse_the_shortest_overreaching_one(tmp_path):
    relay = judged(tmp_path, ([zone(100), zone(200, "Z3")], line(80)))
    caveats = {one["element"]: one["suggestions"][0]["caveat"] for one in relay["findings"]}
    assert caveats == {
        "Z2": f"distance element Z2 then covers only {V / (3000 * cos(50)) / 80:.0%} of the line",
        "Z3": None,
    }


def test_a_row_that_groups_share_is_proven_in_the_group_that_passes(tmp_path):
    """Only group 2 has a load area, and only group 1 a second zone that covers the line."""
    elements = [
        zone(100, "Z3", supervised_by="LE"),
        zone(70, shape="lens", lens_deg=40, groups="1"),
        load_area(30, 40, groups="1", enabled="no"),
        load_area(30, 40, groups="2"),
    ]
    found = finding(judged(tmp_path, (elements, line(55))), "zone-overreach")
    assert found["groups"] == [1]
    assert "zone-coverage" in offered(found)["Z3.reach_ohm"]["raises"]


def test_what_is_undetermined_does_not_stand_in_the_way(tmp_path):
    relay = judged(tmp_path, ([zone(100), zone("?", "Z3")], {"rating_a": 2000}))
    assert offered(finding(relay, "zone-overreach"))["Z2.reach_ohm"]["caveat"] is None


def test_the_work_grows_in_proportion_to_the_failing_elements(tmp_path, monkeypatch):
    rows, entry = [], builder.ElementRow
    monkeypatch.setattr(builder, "ElementRow", lambda *given: rows.append(0) or entry(*given))
    counts = []
    for count in (16, 48):
        rows.clear()
        stages = [inverse(1000 + number, 1, f"OC{number}") for number in range(count)]
        relay = judged(tmp_path, (stages, {"rating_a": 2000, "end_fault_a": 2900}))
        counts.append(len(rows))
        for number, found in enumerate(relay["findings"]):
            [one] = found["suggestions"]
            assert one["value"] == 3001
            assert one["caveat"].count("picks up") == 1 and f"OC{number} " in one["caveat"]
    assert counts[1] < 3.3 * counts[0]


def hints(relay):
    return [note for one in relay["findings"] for note in one["notes"] if "the table's data meets" in note]


def test_the_criteria_for_load_centres_are_one_hint_with_their_condition(tmp_path):
    [hint] = hints(judged(tmp_path, ([zone(100)], {"rating_a": 2000, "max_flow_a": 500})))
    assert hint.startswith("if the line serves load") and "criterion 7, 8 or 9" in hint


@pytest.mark.parametrize(("row", "hinted"), [({}, True), ({"capacitor_emergency_a": 3500}, False)])
def test_a_compensated_line_gets_no_hint_of_criterion_3(tmp_path, row, hinted):
    relay = judged(tmp_path, ([zone(100)], {"rating_a": 2000, "line_x_ohm": 150} | row))
    assert any("criterion 3" in hint for hint in hints(relay)) is hinted


PHASES = [f"LI{phase}FM > {{0}}" for phase in "ABC"]


def three_phases(folder, level, *logic):
    return sel.judged(
        folder, "451", "ESOTF=N; TR=PSV10", logic=[*logic, "PSV10 := " + " OR ".join(PHASES).format(level)]
    )


def test_a_threshold_of_three_phases_is_one_finding_at_its_number(tmp_path):
    three_phases(tmp_path, "PMV03", "PMV02 := 900.000000 # AMPS", "PMV03 := PMV02")
    [found] = (one for one in check(tmp_path)["findings"] if one["rule"] == "overcurrent-pickup")
    change = found["suggestions"][0]
    assert (found["setting"], change["key"], change["value"]) == ("PMV02", "PROTSEL1.PMV02", found["required_a"] + 1)
    assert check(tmp_path, "--set", f"PROTSEL1.PMV02={change['value']}")["relays"][0]["verdict"] == "pass"


def test_a_number_written_for_each_phase_is_changed_in_each(tmp_path):
    three_phases(tmp_path, 900)
    [found] = (one for one in check(tmp_path)["findings"] if one["rule"] == "overcurrent-pickup")
    assert set(offered(found)) == {f"PROTSEL1.LI{phase}FM" for phase in "ABC"}


def test_a_baseline_with_an_entry_for_each_phase_still_covers_it(tmp_path):
    three_phases(tmp_path, "PMV02", "PMV02 := 900")
    assert run(tmp_path, "baseline").exit_code == 0
    [file] = tmp_path.glob("*baseline*")
    head, mark, entry = file.read_text().partition("[[")
    assert "LIAFM" in entry
    file.write_text(head + "\n".join(mark + entry.replace("LIAFM", f"LI{phase}FM") for phase in "ABC"))
    result = check(tmp_path)
    assert result["relays"][0]["verdict"] == "waived"
    assert [one for one in result["findings"] if one["severity"] != "note"] == []
