"""What `fix` may not write, and what its sheet shows. The line is rated 1,200 A, so it must carry 1,800 A."""

import json
import os

import pytest

from support import ge_ur, rio, scl
from support.cli import check, run
from support.project import V, cos, inverse, lay_out, load_area, sin, stage, write_table, zone
from support.sel import write_relay

ROW = {"rating_a": 1200}
LINE = {"line_r_ohm": 40 * cos(80), "line_x_ohm": 40 * sin(80)}
GREATEST_REACH = V / (1800 * cos(50))
DETECTOR = "E50P=1; 50P1P=3.00; TRSOTF=M2P+50P1"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def sheet_of(folder, *args):
    """The first relay's sheet after `fix --write`. Files change only if it says that they were written."""
    before = contents(folder)
    result = run(folder, "fix", "--write", "--format", "json", *args)
    sheet = json.loads(result.stdout)["relays"][0]
    is_written = sheet["status"] == "written"
    assert (result.exit_code, contents(folder) != before) == ((0, True) if is_written else (1, False))
    return sheet


def barred(folder, *args):
    sheet = sheet_of(folder, *args)
    assert (sheet["status"], bool(sheet["changes"])) == ("by-hand" if sheet["bars"] else "written", True)
    return {bar["kind"] for bar in sheet["bars"]}


def sel(folder, model, edits, config="", **row):
    write_relay(folder / "relay", model, edits, groups=(1, 2))
    write_table(folder / "facilities.csv", [{"file": "relay", "kv": 230} | ROW | row])
    if config:
        (folder / "relaylint.toml").write_text(f"version = 1\n{config}")


def purposes(result):
    return {suggestion["purpose"] for found in result["findings"] for suggestion in found["suggestions"]}


@pytest.mark.parametrize(
    ("elements", "row", "kinds"),
    [
        ([zone(120)], {}, {"unchecked-line"}),
        ([zone(120, delay_s="")], {}, {"unchecked-line"}),
        ([zone(120)], LINE, set()),
        ([zone(50), zone(120, "Z3", delay_s=1)], {}, set()),
        ([zone(50, "Z1", zone=1, delay_s=0.02), zone(120)], {}, {"unchecked-line"}),
        ([zone(50), zone(120, "Z3", delay_s=0, scheme="POTT")], {}, {"unchecked-line"}),
        ([zone(120, direction="reverse")], {}, set()),
    ],
)
def test_a_zone_that_guards_an_unknown_line_is_not_shortened(tmp_path, elements, row, kinds):
    lay_out(tmp_path, ([element | {"max_angle_deg": 80} for element in elements], ROW | row))
    assert barred(tmp_path, "--prefer", "reach") == kinds


def test_the_next_remedy_is_taken_whatever_is_preferred(tmp_path):
    lay_out(tmp_path, ([zone(120, supervised_by="LE"), load_area(70, 40)], ROW))
    sheet = sheet_of(tmp_path, "--prefer", "reach")
    assert (sheet["status"], [change["setting"] for change in sheet["changes"]]) == ("written", ["LE.load_ohm"])
    assert {bar["kind"] for bar in sheet["skipped"]} == {"unchecked-line"}


def test_a_zone_is_not_cut_to_less_than_a_faster_one(tmp_path):
    """The faster zone passes at 90 degrees, with more reach along the line than the slower one may keep."""
    zones = [zone(110, angle_deg=90), zone(130, "Z3", delay_s=1, max_angle_deg=80)]
    lay_out(tmp_path, (zones, ROW | LINE))
    assert 110 * cos(10) > GREATEST_REACH
    assert barred(tmp_path, "--prefer", "reach") == {"zone-order"}


@pytest.mark.parametrize(
    ("others", "row", "skipped"),
    [([], {}, {"unchecked-line"}), ([zone(90, "Z0", delay_s=0.1)], LINE, {"zone-order"})],
)
def test_a_load_area_that_covers_the_lines_angle_shortens_a_zone(tmp_path, others, row, skipped):
    """The area would have to begin at V / 1,800 A = 62.7 ohm, and the zone would then trip no farther than that."""
    lay_out(tmp_path, ([*others, zone(120, supervised_by="LE", max_angle_deg=80), load_area(140, 85)], ROW | row))
    sheet = sheet_of(tmp_path, "--prefer", "load-encroachment")
    assert {bar["kind"] for bar in (*sheet["bars"], *sheet["skipped"])} == skipped
    assert sheet["status"] == "by-hand" or [change["setting"] for change in sheet["changes"]] == ["Z2.reach_ohm"]


def line_of(ohm):
    return {"line_r_ohm": ohm * cos(80), "line_x_ohm": ohm * sin(80)}


def test_a_load_area_does_not_leave_the_lines_end_to_the_backup_zone(tmp_path):
    zones = [zone(120, supervised_by="LE", max_angle_deg=80), zone(95, "Z3", delay_s=1)]
    lay_out(tmp_path, ([*zones, load_area(90, 85)], ROW | line_of(60)))
    preferred = run(tmp_path, "fix", "--prefer", "load-encroachment").stdout
    assert f"caveat: distance element Z2 then covers only {V / 1800 / 60:.0%} of the line" in preferred
    assert [change["setting"] for change in sheet_of(tmp_path)["changes"]] == ["Z2.reach_ohm"]


@pytest.mark.parametrize("shorter", [{"delay_s": 0, "scheme": "POTT"}, {"delay_s": 0, "zone": 1}])
def test_only_another_step_zone_relieves_zone_2_of_the_lines_end(tmp_path, shorter):
    lens = zone(125, "ZL", shape="lens", lens_deg=40, **shorter)
    lay_out(tmp_path, ([zone(200, max_angle_deg=80), lens], ROW | line_of(100)))
    (found,) = (entry for entry in check(tmp_path)["findings"] if entry["rule"] == "zone-overreach")
    assert f"Z2 then covers only {GREATEST_REACH / 100:.0%} of the line" in found["suggestions"][0]["caveat"]
    assert sheet_of(tmp_path)["status"] == "unresolved"


def test_the_margin_is_given_up_to_keep_the_zones_in_order(tmp_path):
    lay_out(tmp_path, ([zone(95), zone(130, "Z3", delay_s=1, max_angle_deg=80)], ROW | LINE))
    sheet = sheet_of(tmp_path)
    assert 95 <= float(sheet["changes"][0]["new"]) < GREATEST_REACH


def test_two_failing_zones_may_be_cut_one_after_the_other(tmp_path):
    lay_out(tmp_path, ([zone(120), zone(130, "Z3", delay_s=1)], ROW | LINE))
    assert barred(tmp_path, "--prefer", "reach") == set()


@pytest.mark.parametrize(
    ("data", "kinds"),
    [({}, {"unchecked-damage-curve"}), ({"base_mva": 240, "impedance_pct": 9, "source_pct": 1}, set())],
)
def test_a_transformers_pickup_needs_its_damage_curve(tmp_path, data, kinds):
    row = {"type": "transformer", "kv": 345, "low_kv": 230, "nameplate_mva": 400}
    lay_out(tmp_path, ([inverse(900, 0.2)], row | data))
    assert barred(tmp_path) == kinds


@pytest.mark.parametrize(
    ("model", "edits", "kinds"),
    [
        ("311C", f"{DETECTOR}; ER=/50P1", set()),
        ("311C", f"{DETECTOR}; OUT101=50P1", {"shared-pickup"}),
        ("311C", f"{DETECTOR}; OUT101=TRIP*50P1", {"shared-pickup"}),
        ("311C", f"{DETECTOR}; BFI=TRIP*50P1", {"shared-pickup"}),
    ],
)
def test_a_pickup_that_something_else_needs_is_not_raised(tmp_path, model, edits, kinds):
    sel(tmp_path, model, edits)
    sheet = sheet_of(tmp_path)
    assert {bar["kind"] for bar in (*sheet["bars"], *sheet["skipped"])} == kinds
    is_raised = any(change["setting"] == "50P1P" for change in sheet["changes"])
    assert (is_raised and sheet["status"] == "written") is not bool(kinds)
    other_use = edits.rpartition("; ")[2].partition("=")[0]
    assert {"TRSOTF", other_use} <= {use["name"] for use in sheet["elements"][0]["uses"]}


@pytest.mark.parametrize(("detector", "kinds"), [("50P1", set()), ("67P1", {"shared-pickup"})])
def test_a_load_area_does_not_hold_off_breaker_failure(tmp_path, detector, kinds):
    """The torque control acts on 67P1, and not on 50P1."""
    stage_67 = "50P1P=3.00; 67P1TC=F32P; TR=Z1P OR Z2PT OR 67P1T; TRSOTF=Z2P"
    sel(tmp_path, "421-4", f"{stage_67}; OUT202=TRIP AND {detector}")
    assert barred(tmp_path, "--prefer", "load-encroachment") == kinds


def test_an_open_question_comes_first_and_its_answer_stands_on_the_sheet(tmp_path):
    sel(tmp_path, "311C", f"{DETECTOR}*IN105")
    assert barred(tmp_path) == {"open-question"}
    sel(tmp_path, "311C", f"{DETECTOR}*IN105", '[[bits]]\nbit = "IN105"\nstate = "either"\nreason = "Hot-line tag"\n')
    (element,) = sheet_of(tmp_path)["elements"]
    assert element["arming"] == [{"bit": "IN105", "state": True, "reason": "Hot-line tag"}]


def test_a_doubted_rating_stops_the_fix_even_if_its_warning_is_lowered(tmp_path):
    config = 'version = 1\n[severities]\nrelay-thermal-limit = "note"\n'
    lay_out(tmp_path, ([stage(3000, ct_ratio=400)], {"rating_a": 16_000}), config=config)
    assert barred(tmp_path) == {"doubted-rating"}


@pytest.mark.parametrize(
    ("other_line_ohm", "paths", "kinds"),
    [(40, (), set()), (90, (), {"other-relay"}), (40, ("r1.csv",), {"other-relay"})],
)
def test_a_file_that_another_relay_reads_changes_only_if_that_one_gets_no_worse(tmp_path, other_line_ohm, paths, kinds):
    zones = [zone(120, max_angle_deg=80)]
    other = {"rating_a": 500, "line_r_ohm": other_line_ohm * cos(80), "line_x_ohm": other_line_ohm * sin(80)}
    lay_out(tmp_path, (zones, ROW | LINE), (zones, other))
    (tmp_path / "r2.csv").unlink()
    os.link(tmp_path / "r1.csv", tmp_path / "r2.csv")
    assert barred(tmp_path, *paths) == kinds


def linked_relays(folder, elements, other_row):
    lay_out(folder, (elements, ROW | LINE), (elements, other_row))
    (folder / "r2.csv").unlink()
    os.link(folder / "r1.csv", folder / "r2.csv")


def test_the_other_relays_zone_2_keeps_its_line_although_a_backup_zone_covers_it(tmp_path):
    backup = zone(130, "Z3", delay_s=1, shape="lens", lens_deg=40)
    linked_relays(tmp_path, [zone(120, max_angle_deg=80), backup], {"rating_a": 500} | line_of(98))
    assert GREATEST_REACH < 98
    assert barred(tmp_path) == {"other-relay"}


def test_a_remedy_that_spares_the_other_relay_is_taken_next(tmp_path):
    elements = [zone(120, supervised_by="LE", max_angle_deg=80), load_area(70, 40)]
    linked_relays(tmp_path, elements, {"rating_a": 500} | line_of(90))
    sheet = sheet_of(tmp_path, "--prefer", "reach")
    assert (sheet["status"], [change["setting"] for change in sheet["changes"]]) == ("written", ["LE.load_ohm"])
    assert float(sheet["changes"][0]["new"]) < V / 1800
    assert {bar["kind"] for bar in sheet["skipped"]} == {"other-relay"}


def test_a_relay_that_is_fixed_too_is_not_harmed_by_the_others_change(tmp_path):
    """The second relay's own change, to its pickup, is harmless. The first's would cut its zone 2 short of its line."""
    backup = zone(130, "Z3", delay_s=1, shape="lens", lens_deg=40, group=1)
    first = [zone(120, max_angle_deg=80, group=1), backup, stage(600, group=2)]
    linked_relays(tmp_path, first, {"rating_a": 500} | line_of(98))
    rows = [ROW | LINE | {"file": "r1.csv", "groups": 1}, {"rating_a": 500, "file": "r2.csv"} | line_of(98)]
    write_table(tmp_path / "facilities.csv", [row | {"kv": 230} for row in rows])
    sheets = json.loads(run(tmp_path, "fix", "--format", "json").stdout)["relays"]
    assert [sheet["status"] for sheet in sheets] == ["by-hand", "writable"]


def test_a_load_area_in_a_linked_file_counts_as_a_change_to_the_other_relay(tmp_path):
    for name in ("first", "second"):
        write_relay(tmp_path / name, "421-4", "Z2MP=30.00; ELOAD=Y; ZLF=20.00; PLAF=40.0; NLAF=-40.0")
    (tmp_path / "second/SET_S1.TXT").unlink()
    os.link(tmp_path / "first/SET_S1.TXT", tmp_path / "second/SET_S1.TXT")
    write_table(tmp_path / "facilities.csv", [{"file": "first", "kv": 230} | ROW, {"file": "second", "kv": 230}])
    assert barred(tmp_path, "--prefer", "load-encroachment") == {"other-relay"}


@pytest.mark.parametrize(
    ("members", "kinds"),
    [
        ([scl.dai("f", 1000, ' valImport="true"')], set()),
        ([scl.dai("f", 1000, ' valImport="false"')], {"locked-value"}),
        ([scl.dai("f", 1000), scl.dai("i", 1000)], {"locked-value"}),
    ],
)
def test_an_scl_value_that_would_not_reach_the_device_is_left(tmp_path, members, kinds):
    pickup = scl.doi("StrVal", scl.sdi("setMag", *members), scl.sdi("units", scl.dai("SIUnit", "A")))
    scl.audit(tmp_path, scl.scl(scl.node("PTOC", pickup, prefix="Ph")))
    assert barred(tmp_path) == kinds


def test_the_sheet_gives_the_coverage_and_what_was_not_checked(tmp_path):
    lay_out(tmp_path, ([zone(39, "Z1", zone=1, delay_s=0), zone(120, max_angle_deg=80)], ROW | LINE))
    sheet = sheet_of(tmp_path)
    (element,) = sheet["elements"]
    new_ohm = float(sheet["changes"][0]["new"])
    assert (element["before"]["line_pct"], element["after"]["line_pct"]) == pytest.approx(
        (300, new_ohm / 0.4), abs=0.01
    )
    assert element["after"]["resistive_ohm"] == pytest.approx(new_ohm * cos(80), abs=0.01)
    assert [entry["columns"] for entry in sheet["not_checked"]] == [["backup_r_ohm", "backup_x_ohm"], ["fault_r_ohm"]]
    assert [found["rule"] for found in sheet["warnings"]] == ["zone-grading"]


@pytest.mark.parametrize("output_format", ["text", "markdown"])
def test_a_change_that_groups_share_is_shown_once_with_each_file(tmp_path, output_format):
    sel(tmp_path, "421-4", "Z2MP=30.00; PLAF=40.0")
    text = run(tmp_path, "fix", "--format", output_format).stdout
    (row,) = (number for number, line in enumerate(text.splitlines()) if "ELOAD" in line)
    shown = " ".join(text.splitlines()[row : row + 3])
    assert "S1.TXT" in shown and "S2.TXT" in shown
    (now_in_use,) = (line for line in text.splitlines() if "now in use" in line)
    assert "PLAF = 40.0" in now_in_use


@pytest.mark.parametrize(("control", "is_offered"), [("1", True), ("LOP OR IN101", False)])
def test_load_encroachment_is_not_offered_for_an_element_that_works_without_potential(tmp_path, control, is_offered):
    sel(tmp_path, "421-4", {"50P1P": "3.00", "67P1TC": control, "TR": "Z1P OR Z2PT OR 67P1T", "TRSOTF": "Z2P"})
    assert ("load encroachment" in purposes(check(tmp_path))) is is_offered


@pytest.mark.parametrize(
    ("condition", "is_offered"), [("89CL02", True), ("89OPN02", False), ("NOT 89CL02", False), ("IN206", False)]
)
def test_load_encroachment_is_not_offered_for_stub_protection(tmp_path, condition, is_offered):
    edits = f"50P1P=3.00; TRSOTF=Z2P; TR=Z2PT OR 67P1T AND {condition}"
    write_relay(tmp_path / "relay", "411L", edits, side={"B1": "89AM02=IN205; 89BM02=IN206"})
    write_table(tmp_path / "facilities.csv", [{"file": "relay", "kv": 230} | ROW])
    (tmp_path / "relaylint.toml").write_text('[[bits]]\nbit = "89CL02"\nstate = "either"\nreason = "Ring bus"\n')
    offered = purposes(check(tmp_path))
    assert ("lowest pickup" in offered, "load encroachment" in offered) == (True, is_offered)


def test_switch_on_to_fault_can_take_an_undervoltage_element(tmp_path):
    sel(tmp_path, "311C", f"{DETECTOR}; EVOLT=N; 27P=OFF")
    (found,) = (entry for entry in check(tmp_path)["findings"] if entry["rule"] == "sotf-fault-detector")
    offered = [entry for entry in found["suggestions"] if entry["purpose"] == "an undervoltage element"]
    values = {entry["setting"]: entry["value"] for entry in offered}
    assert values["TRSOTF"] == "M2P+50P1*(27A+27B+27C)"
    assert values["27P"] == pytest.approx(0.75 * 230_000 / 3**0.5 / 2000, abs=0.01)


def test_a_400_series_relay_switches_its_undervoltage_element_on(tmp_path):
    element = {"E27": "N", "27O1": "V1FIM", "27P1P1": "20.00", "27TC1": "1"}
    sel(tmp_path, "421-4", {"50P1P": "3.00", "TRSOTF": "Z2P OR 50P1"} | element)
    (found,) = (entry for entry in check(tmp_path)["findings"] if entry["rule"] == "sotf-fault-detector")
    values = {entry["setting"]: entry["value"] for entry in found["suggestions"]}
    assert values["TRSOTF"] == "Z2P OR 50P1 AND 271P1"
    assert values["27P1P1"] == pytest.approx(0.75 * 230_000 / 3**0.5 / 2000, abs=0.01)


def test_a_block_that_is_in_use_keeps_its_operand(tmp_path):
    fuse_failure = "SRC1 VT FUSE FAIL OP"
    result = ge_ur.audit(tmp_path, ge_ur.urs(ge_ur.zone(REACH="20.00 ohms", BLOCK=ge_ur.op(fuse_failure))))
    values = [entry["value"] for found in result["findings"] for entry in found["suggestions"]]
    assert f"OR({fuse_failure}, LOAD ENCHR OP)" in values


def test_both_resistive_sides_of_a_polygon_can_move(tmp_path):
    """The polygon is so wide and flat that load leaves it through the top and the bottom."""
    polygon = rio.outline((-90, -9), (90, -9), (90, 9), (-90, 9))
    text = rio.protection_device(rio.device_zone("Z3", polygon))
    result = rio.audit(tmp_path, text, ct_ratio=400, pt_ratio=2000)
    assert "both resistive sides" in purposes(result)
