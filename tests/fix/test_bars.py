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
