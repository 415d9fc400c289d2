"""Element tables through `check`, at 230 kV. Rows are in primary units unless they say otherwise."""

import csv
import math
import random
import re
from pathlib import Path

import pytest

from relaylint import parsers
from relaylint.model.errors import InputError
from relaylint.model.relay import Adjustments
from relaylint.parsers.element_table.columns import COLUMNS
from relaylint.parsers.element_table.tripping import CURVES
from support.cli import check, run
from support.project import V, cos, sin
from support.workbooks import write_workbook

ROOT = Path(__file__).parents[3]


def row(element, function, **cells):
    return {"element": element, "function": function, "units": "primary", **cells}


def zone(**cells):
    return row("Z", "distance", shape="mho", direction="forward", reach_ohm=100, angle_deg=75) | cells


def overcurrent(**cells):
    return row("OC", "overcurrent", pickup_a=1000) | cells


def load_area(**cells):
    return row("LE", "load encroachment", direction="both", load_ohm=40, load_angle_deg=36) | cells


def swing(**cells):
    return row("68", "swing blocking", shape="blinders", right_ohm=60, left_ohm=50, angle_deg=80) | cells


def offset_mho_ohm(reach, offset, off_deg):
    centre, radius = (reach - offset) / 2, (reach + offset) / 2
    return centre * cos(off_deg) + math.sqrt(radius**2 - (centre * sin(off_deg)) ** 2)


def write_rows(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for one in rows for key in one)))
        writer.writeheader()
        writer.writerows(rows)
    return path


@pytest.fixture
def audit(tmp_path):
    def audit(rows, *args, **facility):
        write_rows(tmp_path / "panel.csv", rows)
        write_rows(tmp_path / "facilities.csv", [{"file": "panel.csv", "kv": 230, "rating_a": 2000} | facility])
        return check(tmp_path, *args)

    return audit


MHO_A = V / (100 * cos(45))
SECONDARY = {"units": "secondary", "ct_ratio": "2000:5", "pt_ratio": 2000}
QUAD = {"shape": "quadrilateral", "right_ohm": 40}
SOTF = {"function": "switch-on-to-fault"}
LIMITS = {
    "mho": ([zone()], MHO_A),
    "reverse": ([zone(direction="reverse")], MHO_A),
    "secondary": ([zone(reach_ohm=20, **SECONDARY)], MHO_A),
    "ratios of another row": ([zone(reach_ohm=20, units="sec"), overcurrent(pickup_a=50, **SECONDARY)], MHO_A),
    "ratios of a ground row": ([zone(reach_ohm=20, **SECONDARY), row("G", "ground", ct_ratio=40)], MHO_A),
    "offset": ([zone(shape="offset mho", offset_ohm=10)], V / offset_mho_ohm(100, 10, 45)),
    "lens": ([zone(shape="lens", lens_deg=70)], V * sin(70) / (100 * sin(70 - 45))),
    "tomato": ([zone(shape="lens", lens_deg=110)], V * sin(110) / (100 * sin(110 - 45))),
    "quadrilateral's blinder": ([zone(**QUAD)], V * sin(45) / (40 * sin(75))),
    "upright blinder": ([zone(**QUAD, blinder_deg=90, direction="reverse")], V * cos(30) / 40),
    "quadrilateral's top": ([zone(**QUAD, reach_ohm=20)], V * sin(30) / (20 * sin(75))),
    "top as a reactance": ([zone(**QUAD, reach_ohm="", reactance_ohm=20)], V * sin(30) / 20),
    "behind a quadrilateral": ([zone(**QUAD, left_ohm=90, offset_ohm=30)], V * sin(30) / (30 * sin(75))),
    "impedance": ([zone(shape="impedance", angle_deg="", direction="")], V / 100),
    "reactance under its starter": (
        [
            zone(scheme="none"),
            row("X", "distance", shape="reactance", direction="F", reactance_ohm=60, supervised_by="z"),
        ],
        MHO_A,
    ),
    "own fault detector": ([zone(pickup_a=2500)], 2500),
    "shared fault detector": ([zone(supervised_by="FD"), row("FD", "fault detector", pickup_a=2500)], 2500),
    "blinder": ([zone(supervised_by="B"), row("B", "blinder", right_ohm=30, angle_deg=90)], V * cos(30) / 30),
    "blinder on the other side": ([zone(supervised_by="B"), row("B", "blinder", left_ohm=30, angle_deg=90)], MHO_A),
    "load area": ([zone(supervised_by="LE"), load_area()], V / 40),
    "load area by resistance": ([zone(supervised_by="LE"), load_area(load_ohm="", right_ohm=40)], V * cos(30) / 40),
    "load area ending at 30": ([zone(supervised_by="LE"), load_area(load_angle_deg=30)], MHO_A),
    "load area not wired": ([zone(), load_area()], MHO_A),
    "load area off": ([zone(supervised_by="LE"), load_area(enabled="no")], MHO_A),
    "load area ahead only": ([overcurrent(supervised_by="LE"), load_area(direction="forward")], 1000),
    "directional": ([overcurrent(supervised_by="LE", direction="forward"), load_area(direction="forward")], V / 40),
    "secondary pickup": ([overcurrent(pickup_a=4, **SECONDARY)], 1600),
    "pilot zone": ([zone(scheme="POTT")], MHO_A),
    "out-of-step": ([swing(function="swing tripping")], V * sin(50) / (60 * sin(80))),
    "closing": ([overcurrent(**SOTF)], 1000),
    "closing on a dead line": ([overcurrent(**SOTF, undervoltage_pu=0.7)], None),
    "dead line set too high": ([overcurrent(**SOTF, undervoltage_pu=0.9)], 1000),
    "volts between lines": ([overcurrent(**SOTF, pickup_a=4, undervoltage_ll_v=60, **SECONDARY)], None),
    "volts to neutral": ([overcurrent(**SOTF, pickup_a=4, undervoltage_ln_v=60, **SECONDARY)], 1600),
    "dead line spares no direct trip": ([zone(scheme="direct, sotf", undervoltage_pu=0.7)], MHO_A),
    "15 minutes": ([overcurrent(delay_s="15 min")], None),
    "unknown curve": ([overcurrent(curve="CO-8", time_dial=3)], 1000),
    "zeros in unused cells": ([zone(right_ohm=0, offset_ohm=0)], MHO_A),
    "nothing that counts": (
        [zone(enabled="no"), row("G", "ground", pickup_a=1), row("BF", "excluded", reason="breaker failure")],
        None,
    ),
    "a later group": ([zone(groups=1, reach_ohm=20), zone(groups="2 3")], MHO_A),
}


@pytest.mark.parametrize(("rows", "limit_a"), LIMITS.values(), ids=LIMITS)
def test_load_limit(audit, rows, limit_a):
    (relay,) = audit(rows)["relays"]
    assert relay["limit_a"] == (limit_a and pytest.approx(limit_a, rel=1e-4))
    assert relay["verdict"] == ("fail" if limit_a and limit_a <= 3000 else "pass")


DOUBTS = {
    "no units": ([zone(units="")], "has no `units`"),
    "no ratio": ([zone(units="secondary", pt_ratio=2000)], "has no `ct_ratio`"),
    "no direction": ([zone(direction="")], "has no `direction`"),
    "no offset": ([zone(shape="offset mho")], "has no `offset_ohm`"),
    "no function": ([zone(function="")], "has no `function`"),
    "no reason": ([row("X", "excluded")], "has no `reason`"),
    "unknown function": ([row("49", "thermal")], "`thermal` is not known"),
    "negative": ([zone(reach_ohm=-5)], "row 2, column `reach_ohm` of Z: `-5` is negative"),
    "primary value as secondary": ([overcurrent(**SECONDARY)], "out of range"),
    "outside its own range": ([zone(maximum=80)], "own range"),
    "unused value": ([zone(lens_deg=60)], "no use for it"),
    "unknown supervisor": ([zone(supervised_by="LF"), load_area()], "no row `LF`"),
    "ground supervisor": ([zone(supervised_by="G"), row("G", "ground")], "cannot supervise"),
    "supervising itself": ([zone(supervised_by="Z")], "cannot supervise"),
    "damaged supervising zone": ([overcurrent(supervised_by="Z"), zone(angle_deg="x")], "`angle_deg`"),
    "two blocking zones": ([swing(), swing(element="68B")], "68 is the relay's swing-blocking zone"),
    "winding without voltage": ([overcurrent(winding="H")], "has no `winding_kv`"),
    "ratios that differ": (
        [
            overcurrent(ct_ratio=400, pickup_a=9000),
            overcurrent(element="B", ct_ratio=200, pickup_a=9000),
            overcurrent(element="C", units="secondary", pickup_a=50),
        ],
        "C has no `ct_ratio`",
    ),
}


@pytest.mark.parametrize(("rows", "says"), DOUBTS.values(), ids=DOUBTS)
def test_what_is_missing_or_wrong_never_passes(audit, rows, says):
    result = audit(rows, rating_a=100)
    assert result["relays"][0]["verdict"] == "undetermined"
    assert any(says in finding["message"] for finding in result["findings"])


def test_no_violation_rests_on_a_supervisor_that_cannot_be_read(audit):
    result = audit([zone(supervised_by="LE"), load_area(load_ohm="forty")])
    assert [finding["rule"] for finding in result["findings"]] == ["invalid-setting"]
    assert result["relays"][0]["verdict"] == "undetermined"


@pytest.mark.parametrize(
    ("rows", "rule"),
    [
        ([overcurrent(**SOTF, undervoltage_pu=0.8)], "sotf-voltage-supervision"),
        ([zone(supervised_by="LE"), load_area(load_ohm=35, load_angle_deg=32)], "load-encroachment-angle"),
    ],
)
def test_supervision_with_little_to_spare_is_pointed_out(audit, rows, rule):
    result = audit(rows)
    assert result["relays"][0]["verdict"] == "pass"
    assert rule in {finding["rule"] for finding in result["findings"]}


def test_damage_to_a_table_ends_in_a_verdict_or_a_message(tmp_path):
    whole = (ROOT / "fixtures/demo/dogwood/elements.csv").read_text(encoding="utf-8")
    rows = list(csv.reader(whole.splitlines()))
    words = sorted({cell for cells in rows for cell in cells} | {"-1", "0", "1e999", "no", "lens", "blinder", "21Z1"})
    chance = random.Random(1)
    codes = set()
    for _ in range(100):
        damaged = [list(cells) for cells in rows]
        for _ in range(2):
            chance.choice(damaged[1:])[chance.randrange(len(rows[1]))] = chance.choice(words)
        (tmp_path / "panel.csv").write_text("\n".join(map(",".join, damaged)), encoding="utf-8")
        result = run(tmp_path, "check", "panel.csv", "--kv=230", "--rating-a=1000")
        assert "Traceback" not in result.stderr
        codes.add(result.exit_code)
    assert codes == {0, 1, 2}


def suggested(result):
    return {one["setting"].rpartition(".")[2]: one["value"] for f in result["findings"] for one in f["suggestions"]}


Z_REQUIRED = V / 3000
SUGGESTIONS = {
    "reach on its step": ([zone(step=0.5)], {"reach_ohm": math.floor(Z_REQUIRED / cos(45) * 2) / 2}),
    "torque angle": ([zone(reach_ohm=60)], {"angle_deg": math.ceil(30 + math.degrees(math.acos(Z_REQUIRED / 60)))}),
    "lens": (
        [zone(shape="lens", lens_deg=90)],
        {"lens_deg": max(angle for angle in range(46, 90) if 100 * sin(angle - 45) / sin(angle) < Z_REQUIRED)},
    ),
    "blinder": ([zone(**QUAD)], {"right_ohm": math.floor(100 * Z_REQUIRED * sin(45) / sin(75)) / 100}),
    "pickup": ([overcurrent(pickup_a=4, step=0.5, **SECONDARY)], {"pickup_a": 8}),
    "load area": (
        [zone(supervised_by="LE"), load_area(enabled="no", load_angle_deg=30)],
        {"enabled": "yes", "load_angle_deg": 35, "load_ohm": math.floor(100 * Z_REQUIRED) / 100},
    ),
    "voltage check": ([overcurrent(**SOTF)], {"undervoltage_pu": 0.75}),
    "voltage level": (
        [overcurrent(**SOTF, pickup_a=4, undervoltage_ln_v=60, **SECONDARY)],
        {"undervoltage_ln_v": math.floor(10 * 0.75 * 115 / math.sqrt(3)) / 10},
    ),
}


@pytest.mark.parametrize(("rows", "expected"), SUGGESTIONS.values(), ids=SUGGESTIONS)
def test_a_suggestion_has_the_calculated_value_and_passes_when_set(audit, rows, expected):
    found = suggested(audit(rows))
    assert {column: found.get(column) for column in expected} == expected
    tried = [f"--set={rows[-1]['element']}.{column}={value}" for column, value in expected.items()]
    assert audit(rows, *tried)["relays"][0]["verdict"] == "pass"


def test_suggestions_stay_inside_the_relays_ranges(audit):
    assert suggested(audit([zone(reach_ohm=60, minimum=55, max_angle_deg=80)])) == {}


@pytest.mark.parametrize(("cells", "severity"), [({}, "error"), ({"frees_itself": "yes"}, "warning")])
def test_swing_blocking_is_judged_but_sets_no_limit(audit, cells, severity):
    result = audit([zone(reach_ohm=20), swing(**cells)], "--ruleset=prc-023-4")
    (finding,) = (one for one in result["findings"] if one["rule"] == "psb-outer-zone")
    assert (finding["severity"], finding["line"]) == (severity, 3)
    assert finding["limit_a"] == pytest.approx(V * sin(50) / (60 * sin(80)), rel=1e-4)
    assert result["relays"][0]["limit_a"] == pytest.approx(5 * MHO_A, rel=1e-4)


def test_a_carrier_start_zone_only_warns(audit):
    result = audit([zone(direction="reverse", scheme="pilot blocking")])
    assert result["relays"][0]["verdict"] == "pass"
    assert "blocking-zone-on-load" in {finding["rule"] for finding in result["findings"]}


def test_each_winding_is_judged_at_its_own_voltage(audit):
    timing = {"curve": "IEEE very inverse", "time_dial": 0.5}
    rows = [
        overcurrent(winding="H", winding_kv=345, pickup_a=1200, **timing),
        overcurrent(element="OCX", winding="X", winding_kv=230, pickup_a=1400, **timing),
    ]
    bank = {"type": "transformer", "kv": 345, "low_kv": 230, "nameplate_mva": 400, "rating_a": ""}
    (relay,) = audit(rows, **bank)["relays"]
    assert (relay["verdict"], relay["limit_a"]) == ("fail", 1400)
    assert relay["required_a"] == pytest.approx(600_000 / math.sqrt(3) / 230, rel=1e-4)


def built(tmp_path, rows):
    (relay,) = parsers.read(write_rows(tmp_path / "panel.csv", rows))
    return relay.build(1, Adjustments())


@pytest.mark.parametrize(
    ("curve", "dial", "seconds"),
    [("IAC inverse", 0.5, 0.375), ("ieee very-inverse", 1, 7.028), ("IEC long time", 1, 120)],
)
def test_curves_give_the_published_times_at_twice_pickup(tmp_path, curve, dial, seconds):
    (path,) = built(tmp_path, [overcurrent(curve=curve, time_dial=dial, delay_s="30 cycles")]).paths
    assert path.expr.curve.seconds(2) == pytest.approx(seconds + 0.5, abs=0.001)


@pytest.mark.parametrize(
    ("scheme", "echo", "permissive", "modified"),
    [("POTT", "no", True, False), ("DCUB", "", True, True), ("DCB", "no", False, False), ("pilot", "yes", False, True)],
)
def test_only_a_stated_permissive_scheme_without_echo_is_unmodified(tmp_path, scheme, echo, permissive, modified):
    pilot = built(tmp_path, [zone(scheme=scheme, echo=echo)]).pilot
    assert (pilot.permissive, bool(pilot.modified_by)) == (permissive, modified)


def test_a_swing_row_names_its_inner_zone_and_what_it_blocks(tmp_path):
    inner = swing(element="78", function="swing tripping", scheme="none")
    scheme = built(tmp_path, [swing(blocks="Z", inner_zone="78"), inner, zone(), zone(element="Z3")]).swing
    assert (scheme.outer, scheme.inner, scheme.unblocked) == ("68", "78", ("Z3",))


def test_a_workbook_holds_several_relays_beside_the_facilities(tmp_path):
    header = ["Relay", "Element", "Function", "Units", "Pickup (A)"]
    sheets = {
        "Ratings": [["file", "relay", "kv", "rating_a"], *(["facilities.xlsx", name, 230, 1000] for name in "AB")],
        "North": [["Panel 1"], header, ["A", 51, "Overcurrent", "Primary", "1.6 kA"]],
        "South": [header, ["B", 51, "overcurrent", "primary", 1400]],
    }
    write_workbook(tmp_path / "facilities.xlsx", sheets)
    found = {relay["name"]: (relay["verdict"], relay["limit_a"]) for relay in check(tmp_path)["relays"]}
    assert found == {"A": ("pass", 1600), "B": ("fail", 1400)}


@pytest.mark.parametrize(
    ("rows", "says"),
    [
        ([zone(), zone(reach_ohm=5)], "row 3, column `element`: row 2 gives `Z` too"),
        ([zone(groups="1 2"), zone(groups=2, reach_ohm=5)], "row 2 gives `Z` too"),
        ([zone(relay="A"), overcurrent()], "row 3, column `relay`: it is empty"),
        ([zone(element="")], "column `element`: it is empty"),
        ([zone(element="a,b")], "holds a comma"),
        ([zone(groups="first")], "no list of setting groups"),
        ([zone(ofset_ohm=5)], "Did you mean `offset_ohm`"),
        ([zone(format_version=2)], "Upgrade relaylint"),
        ([dict.fromkeys(zone(), "")], "no elements"),
    ],
)
def test_a_fault_of_structure_stops_the_file(tmp_path, rows, says):
    with pytest.raises(InputError, match=re.escape(says)):
        built(tmp_path, rows)


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.txt", "Panel 7\nELEMENT\tFunction\tReach (Ω)\n".encode("utf-16"), True),
        ("facilities.csv", b"file,kv,element,function,units\n", False),
        ("notes.csv", b"element,function\n", False),
        ("notes.md", b"| element | function | reach_ohm |\n|---|---|---|\n", False),
        ("budget.xlsx", b"PK\x03\x04 damaged", False),
        ("elements.xlsx", b"PK\x03\x04 damaged", True),
    ],
)
def test_recognition(tmp_path, name, content, expected):
    (tmp_path / name).write_bytes(content)
    assert parsers.is_export(tmp_path / name) is expected


def test_the_manual_names_every_column_and_curve_and_its_example_reads(tmp_path):
    manual = (ROOT / "docs/reference/formats/element-table.md").read_text(encoding="utf-8")
    assert [column for column in COLUMNS if f"`{column}`" not in manual] == []
    assert [name for name in CURVES if not re.search("`{}` .*`{}`".format(*name.split(" ", 1)), manual)] == []
    (tmp_path / "example.csv").write_text(manual.split("```csv\n")[1].split("```")[0])
    group = parsers.read(tmp_path / "example.csv")[0].build(1, Adjustments())
    assert (list(group.elements), group.doubts) == (["21Z1", "21Z3"], ())


def test_the_demos_offset_zone_3_fails():
    result = check(ROOT / "fixtures/demo", "dogwood/elements.csv")
    (error,) = (finding for finding in result["findings"] if finding["severity"] == "error")
    limit_a = V / (offset_mho_ohm(9.0, 0.5, 45) * 2000 / 240)
    assert (error["rule"], error["line"], error["limit_a"]) == ("zone-overreach", 5, pytest.approx(limit_a, rel=1e-4))
