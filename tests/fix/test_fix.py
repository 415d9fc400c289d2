"""`relaylint fix` as a user meets it. A 230 kV line rated 1,200 A must carry 1,800 A."""

import json
import math
import os
import re
import shutil
import subprocess

import pytest

import relaylint
from relaylint.fix import writing
from support import scl
from support.cli import check, run
from support.project import V, cos, inverse, lay_out, load_area, stage, write_table, zone
from support.sel import OHMS, write_relay

LINE = {"line_r_ohm": 7, "line_x_ohm": 39}
ROW = {"rating_a": 1200} | LINE


def greatest_reach(margin=1.05, per_ohm=1):
    """Of a mho at 80 degrees, in steps of 0.01."""
    return f"{math.floor(100 * V / (1800 * margin * cos(50)) / per_ohm) / 100:.2f}"


def fix(folder, *args):
    result = run(folder, "fix", "--format", "json", *args)
    return result.exit_code, json.loads(result.stdout)["relays"]


def changes(relay):
    return {(one["setting"], *one["groups"]): one["new"] for one in relay["changes"]}


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def verdicts(folder):
    return [one["verdict"] for one in check(folder)["relays"]]


def sel(folder, edits, model="421-4", **row):
    write_relay(folder / "relay", model, edits, groups=(1, 2))
    write_table(folder / "facilities.csv", [{"file": "relay", "kv": 230} | ROW | row])


@pytest.mark.parametrize(("flags", "margin"), [((), 1.05), (("--no-margin",), 1.0)])
def test_the_reach_is_the_greatest_that_passes(tmp_path, flags, margin):
    sel(tmp_path, "Z2MP=30.00")
    before = snapshot(tmp_path)
    code, (relay,) = fix(tmp_path, "--prefer", "reach", *flags)
    assert (code, relay["status"]) == (0, "writable")
    assert changes(relay) == {("Z2MP", group): greatest_reach(margin, OHMS) for group in (1, 2)}
    assert snapshot(tmp_path) == before


def test_one_load_area_cures_two_zones_and_a_second_run_changes_nothing(tmp_path):
    sel(tmp_path, "Z2MP=25.00; Z3MP=30.00; DIR3=F; TR=Z1P OR Z2PT OR Z3PT")
    code, (relay,) = fix(tmp_path, "--write")
    assert (code, relay["status"], verdicts(tmp_path)) == (0, "written", ["pass"])
    assert {name for name, _ in changes(relay)} == {"ELOAD", "ZLF", "PLAF", "NLAF"}
    written = snapshot(tmp_path)
    assert fix(tmp_path, "--write") == (0, [])
    assert snapshot(tmp_path) == written


def test_a_reach_that_uncovers_the_line_is_taken_only_on_request(tmp_path):
    line = {"line_r_ohm": 16, "line_x_ohm": 91}
    lay_out(tmp_path, ([zone(120, max_angle_deg=80)], ROW | line))
    before = snapshot(tmp_path)
    code, (relay,) = fix(tmp_path, "--write")
    assert (code, relay["status"], snapshot(tmp_path)) == (1, "unresolved", before)
    assert [one["rule"] for one in relay["remaining"]] == ["zone-overreach"]
    code, (relay,) = fix(tmp_path, "--prefer", "reach")
    assert (code, changes(relay)) == (0, {("Z2.reach_ohm", 1): greatest_reach(1.0)})
    assert relay["caveats"]


def test_the_margin_is_given_up_where_it_would_cost_coverage(tmp_path):
    """120% of the line is 96 ohm: between the limiting 97.55 and the 92.91 with margin."""
    lay_out(tmp_path, ([zone(120, max_angle_deg=80)], ROW | {"line_r_ohm": 13.89, "line_x_ohm": 78.78}))
    assert changes(fix(tmp_path)[1][0]) == {("Z2.reach_ohm", 1): greatest_reach(1.0)}


def test_nothing_is_written_for_a_relay_that_would_still_fail(tmp_path):
    lay_out(tmp_path, ([zone(120, max_angle_deg=80), stage(1000)], ROW | {"line_r_ohm": 16, "line_x_ohm": 91}))
    before = snapshot(tmp_path)
    code, (relay,) = fix(tmp_path, "--write")
    assert (code, list(changes(relay)), snapshot(tmp_path)) == (1, [("OC.pickup_a", 1)], before)


def test_a_load_area_of_an_element_table_is_tightened(tmp_path):
    lay_out(tmp_path, ([zone(120, supervised_by="LE"), load_area(70, 40)], ROW))
    radius = f"{math.floor(100 * V / 1890) / 100:.2f}"
    assert changes(fix(tmp_path, "--write")[1][0]) == {("LE.load_ohm", 1): radius}
    assert verdicts(tmp_path) == ["pass"]


def test_waived_violations_are_left_unless_asked_for(tmp_path):
    lay_out(tmp_path, ([stage(1000)], ROW), config="version = 1\n")
    assert run(tmp_path, "baseline").exit_code == 0
    write_table(tmp_path / "r1.csv", [stage(1000), stage(900, "NEW")])
    assert set(changes(fix(tmp_path, "--no-waivers")[1][0])) == {("OC.pickup_a", 1), ("NEW.pickup_a", 1)}
    code, (relay,) = fix(tmp_path, "--write")
    assert (code, set(changes(relay)), verdicts(tmp_path)) == (0, {("NEW.pickup_a", 1)}, ["waived"])


@pytest.mark.parametrize(("cell", "unit"), [("120,5", ""), ("120", ""), ("120,0 ohm", " ohm")])
def test_a_cell_keeps_its_table_s_notation(tmp_path, cell, unit):
    text = "element;function;shape;direction;units;reach_ohm;angle_deg;delay_s;note\r\n"
    text += "Z2;distance;mho;forward;primary; {} ;80;0,3;Süd\r\n"
    lay_out(tmp_path, ([zone(1)], ROW))
    (tmp_path / "r1.csv").write_bytes(text.format(cell).encode("cp1252"))
    assert fix(tmp_path, "--write", "--prefer", "reach")[0] == 0
    assert (tmp_path / "r1.csv").read_bytes() == text.format(greatest_reach().replace(".", ",") + unit).encode("cp1252")


def test_an_equation_keeps_its_comment(tmp_path):
    sel(tmp_path, {"50P1P": "3.00", "67P1TC": "1 # always", "TR": "Z1P OR Z2PT OR 67P1T", "TRSOTF": "Z2P"})
    assert fix(tmp_path, "--write", "--prefer", "load-encroachment")[0] == 0
    assert b'67P1TC,"NOT ZLOAD # always"' in (tmp_path / "relay/SET_S2.TXT").read_bytes()


def test_an_scl_value_that_groups_share_gets_what_the_worst_needs(tmp_path):
    """At 70 degrees the zone reaches further into load than at 80."""
    shape = scl.analog("PoRch", 120, "ohm"), scl.analog("LinAng", [80, 70], "deg"), scl.setting("DirMod", "Forward")
    text = scl.scl(scl.device(scl.node("PDIS", *shape, prefix="Z2P"), groups=2))
    scl.audit(tmp_path, text, **LINE)
    _, (relay,) = fix(tmp_path, "--write", "--prefer", "reach")
    reach = f"{math.floor(100 * V / (1890 * cos(40))) / 100:.2f}"
    assert [(one["groups"], one["new"]) for one in relay["changes"]] == [([1, 2], reach)]
    assert (tmp_path / "station.scd").read_text() == text.replace(">120<", f">{reach}<")


def test_each_device_of_a_file_gets_its_own_changes(tmp_path):
    reaches = {"A": 120, "B": 50, "C": 130}
    text = scl.scl(*(scl.ied(scl.mho(reach), name=name) for name, reach in reaches.items()))
    scl.audit(tmp_path, text, **LINE)
    assert fix(tmp_path, "--write", "--prefer", "reach")[0] == 0
    new = f">{greatest_reach()}<"
    assert (tmp_path / "station.scd").read_text() == text.replace(">120<", new).replace(">130<", new)


def test_a_type_s_default_gets_the_change_sheet_alone(tmp_path):
    types = scl.node_type("T", "PTOC", StrVal="A") + scl.analog_type("A", 1000, "A")
    scl.audit(tmp_path, scl.scl(scl.node("PTOC", prefix="Ph", type_id="T"), types=types))
    before = snapshot(tmp_path)
    code, (relay,) = fix(tmp_path, "--write")
    assert (code, relay["status"], relay["after"]["verdict"], snapshot(tmp_path)) == (1, "by-hand", "pass", before)


def test_a_level_inside_an_equation_changes_alone(tmp_path):
    logic = ["PSV10 := 3S_F > 500.000000 # overload"]
    write_relay(tmp_path / "relay", "411L", "TR=Z1P OR Z2PT OR PSV10", logic)
    write_table(tmp_path / "facilities.csv", [{"file": "relay", "kv": 230} | ROW])
    assert fix(tmp_path, "--write")[0] == 0
    level = re.search(rb'"PSV10 := 3S_F > ([\d.]+) # overload"', (tmp_path / "relay/SET_L1.TXT").read_bytes())
    assert float(level[1]) == pytest.approx(3 * V * 1890 / 1e6, abs=0.2)


@pytest.mark.parametrize("name", ["event.hdr", "capture.txt"])
def test_settings_files_inside_a_record_are_not_edited(tmp_path, name):
    folder = write_relay(tmp_path / "source", "421-4", "Z2MP=30.00")
    project = tmp_path / "project"
    write_table(project / "facilities.csv", [{"file": name, "kv": 230, "groups": 1} | ROW])
    files = b"".join(path.read_bytes() for path in sorted(folder.iterdir()))
    (project / name).write_bytes(b"=>>FILE SHOW SETTINGS SET_ALL.TXT\r\n" + files)
    before = snapshot(project)
    code, (relay,) = fix(project, "--write")
    assert (code, relay["status"], snapshot(project)) == (1, "by-hand", before)


def test_a_zone_that_holds_load_at_other_angles_too_keeps_its_reach(tmp_path):
    sel(tmp_path, "Z1MAG=40.00; Z2MP=50.00")
    code, (relay,) = fix(tmp_path, "--write")
    assert (code, verdicts(tmp_path)) == (0, ["pass"])
    assert {one["purpose"] for one in relay["changes"]} == {"load encroachment"}


def test_a_warning_that_only_gets_better_is_no_obstacle(tmp_path):
    """Zone 2 pokes out of the inner swing zone, at 12 ohm, before and after."""
    sel(tmp_path, "EOOS=Y; Z2MP=30.00")
    assert changes(fix(tmp_path, "--write", "--prefer", "reach")[1][0])["Z2MP", 1] == greatest_reach(1.05, OHMS)
    assert fix(tmp_path)[1] == []
    assert "swing-coordination" in {one["rule"] for one in check(tmp_path)["findings"]}


def test_the_two_ends_of_a_line_are_not_cut_until_they_leave_a_gap(tmp_path):
    """Either zone 1 may fall to 97.55 ohm, 44% of the line, while the other covers 80%. Both may not."""
    rows = []
    for station in ("Alder", "Birch"):
        own = [zone(176, "Z1", zone=1, delay_s=0, max_angle_deg=80, relay="21"), zone(20, relay="other")]
        write_table(tmp_path / f"{station}.csv", own)
        row = {"file": f"{station}.csv", "kv": 230, "station": station} | ROW
        rows += [
            row | {"relay": "21", "circuit": "A-B", "line_r_ohm": 38.2, "line_x_ohm": 216.7},
            row | {"relay": "other"},
        ]
    write_table(tmp_path / "facilities.csv", rows)
    _, relays = fix(tmp_path, "--prefer", "reach")
    assert ["from the other end" in " ".join(one["caveats"]) for one in relays] == [False, True]


def test_a_pickup_with_margin_is_taken_where_only_the_limiting_one_has_a_caveat(tmp_path):
    """At 1,004 A a pickup just below rides through on its curve's asymptote, which is a warning."""
    row = {"type": "transformer", "kv": 345, "low_kv": 230, "nameplate_mva": 400, "criterion": 11}
    lay_out(tmp_path, ([inverse(900, 0.2)], row | {"base_mva": 240, "impedance_pct": 9, "source_pct": 1}))
    assert (fix(tmp_path, "--write")[0], verdicts(tmp_path)) == (0, ["pass"])
    assert "overload-near-pickup" not in {one["rule"] for one in check(tmp_path)["findings"]}


def test_an_export_in_an_archive_gets_the_change_sheet_alone(tmp_path):
    write_relay(tmp_path / "source/relay", "421-4", "Z2MP=30.00")
    write_table(tmp_path / "project/facilities.csv", [{"file": "a.zip", "kv": 230} | ROW])
    shutil.make_archive(tmp_path / "project/a", "zip", tmp_path / "source")
    before = snapshot(tmp_path)
    code, (relay,) = fix(tmp_path / "project", "--write")
    assert (code, relay["status"], snapshot(tmp_path)) == (1, "by-hand", before)


def test_coverage_that_is_short_already_is_not_cut_further(tmp_path):
    lay_out(tmp_path, ([zone(120, max_angle_deg=80)], ROW | {"line_r_ohm": 19, "line_x_ohm": 108}))
    code, (relay,) = fix(tmp_path)
    assert (code, relay["changes"]) == (1, [])


def test_the_output_never_replaces_an_input(tmp_path):
    lay_out(tmp_path, ([zone(120)], ROW))
    before = snapshot(tmp_path)
    assert (run(tmp_path, "fix", "--write", "-o", "r1.csv").exit_code, snapshot(tmp_path)) == (2, before)


def test_a_copy_that_does_not_stand_the_audit_is_not_written(tmp_path):
    sel(tmp_path, "Z2MP=30.00")
    (tmp_path / "relay/SET_ALL.TXT").write_bytes((tmp_path / "relay/SET_S1.TXT").read_bytes())
    before = snapshot(tmp_path)
    code, (relay,) = fix(tmp_path, "--write")
    assert (code, relay["status"], snapshot(tmp_path)) == (1, "by-hand", before)
    assert "SET_ALL.TXT" in relay["reason"]


def test_a_failed_write_restores_the_relay_s_other_files(tmp_path, monkeypatch):
    sel(tmp_path, "Z2MP=30.00")
    before, replace = snapshot(tmp_path), os.replace

    def full_disk(scratch, path):
        if path.name == "SET_S2.TXT":
            raise OSError(28, "No space left on device")
        replace(scratch, path)

    monkeypatch.setattr(os, "replace", full_disk)
    code, (relay,) = fix(tmp_path, "--write")
    assert (code, relay["status"], snapshot(tmp_path)) == (2, "by-hand", before)


def test_a_read_only_file_stops_its_whole_relay(tmp_path):
    sel(tmp_path, "Z2MP=30.00")
    (tmp_path / "relay/SET_S2.TXT").chmod(0o444)
    before = snapshot(tmp_path)
    assert (fix(tmp_path, "--write")[0], snapshot(tmp_path)) == (2, before)


@pytest.mark.parametrize("name", ["SET_S2.TXT", "SET_G1.TXT"])
def test_a_relay_whose_file_changed_meanwhile_is_left_alone(tmp_path, monkeypatch, name):
    sel(tmp_path, "Z2MP=30.00")
    path, write = tmp_path / "relay" / name, writing._written
    expected = snapshot(tmp_path) | {path: path.read_bytes() + b"\r\n"}

    def after_an_editor(*arguments):
        path.write_bytes(expected[path])
        return write(*arguments)

    monkeypatch.setattr(writing, "_written", after_an_editor)
    result = run(tmp_path, "fix", "--write")
    assert (result.exit_code, snapshot(tmp_path)) == (2, expected)
    assert f"{name}: changed while" in result.stderr


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_git_applies_the_diff_to_the_same_effect_as_write(tmp_path, encoding):
    folders = [tmp_path / "applied", tmp_path / "written"]
    for folder in folders:
        write_relay(folder / "Süd 1", "421-4", "Z2MP=30.00")
        write_table(folder / "facilities.csv", [{"file": "Süd 1", "kv": 230} | ROW])
        path = folder / "Süd 1/SET_S1.TXT"
        path.write_bytes(path.read_bytes().decode().replace('"30.00"\x1c', '"30.00"\x1cgeprüft').encode(encoding))
    assert run(folders[0], "fix", "--format", "diff", "-o", tmp_path / "fix.diff").exit_code == 0
    environment = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    for command in (["git", "init", "-q", tmp_path], ["git", "apply", tmp_path / "fix.diff"]):
        subprocess.run(command, cwd=folders[0], env=environment, check=True, capture_output=True)
    run(folders[1], "fix", "--write")
    assert verdicts(folders[0]) == ["pass"]
    assert len({(folder / "Süd 1/SET_S1.TXT").read_bytes() for folder in folders}) == 1


@pytest.mark.parametrize("output_format", ["text", "markdown", "json", "diff"])
def test_every_format_shows_the_value_and_asks_once_for_review(tmp_path, output_format):
    lay_out(tmp_path, ([zone(120)], ROW), ([zone(130)], ROW))
    result = run(tmp_path, "fix", "--prefer", "reach", "--format", output_format)
    # JSON holds each change twice: by its place, and among the shared changes.
    assert result.stdout.count(greatest_reach()) == (4 if output_format == "json" else 2)
    assert (result.stdout + result.stderr).count("An engineer must review") == 1


def test_an_undetermined_relay_is_named(tmp_path):
    lay_out(tmp_path, ([zone(120)], {"rating_a": ""}))
    assert "Undetermined, and so not fixed: r1.csv" in run(tmp_path, "fix").stdout


def test_values_that_the_files_do_not_hold_are_refused(tmp_path):
    sel(tmp_path, "Z2MP=30.00")
    assert run(tmp_path, "fix", "--write", "--set", "CTRW=1000").exit_code == 2


def test_other_processes_give_the_same_sheets(tmp_path):
    lay_out(tmp_path, ([zone(120)], ROW), ([stage(900)], ROW))
    assert fix(tmp_path, "--jobs", "2") == fix(tmp_path, "--jobs", "1")


def test_a_script_writes_only_when_it_says_so(tmp_path):
    lay_out(tmp_path, ([zone(120)], ROW))
    (relay,) = relaylint.fix_settings(tmp_path, prefer="reach").relays
    assert [(one.line, one.old, one.new) for one in relay.changes] == [(2, "120", greatest_reach())]
    assert not relaylint.check(tmp_path).ok
    assert relaylint.fix_settings(tmp_path, write=True).ok
    assert relaylint.check(tmp_path).ok
    with pytest.raises(relaylint.InputError):
        relaylint.fix_settings(tmp_path, prefer="luck")
