"""`diff --all-settings`: what counts as a difference, how relays are paired, and what is never called the same."""

import json
import shutil
import subprocess

import pytest

from support import abb, scl
from support.cli import run
from support.compound_file import compound_file
from support.sel_files import as_csv, class_file, lay_out, table_rows

GROUP = {"Z1MP": "5.0", "TR": "Z1P OR Z2PT"}


def write_folder(folder, name="LINE #1", report="Y", **changes):
    files = {
        "SET_S1.TXT": class_file("S1", GROUP | changes),
        "SET_G1.TXT": class_file("G1", {"RID": name, "SID": "ALDER"}),
        "SET_R1.TXT": class_file("R1", {"ESERDEL": report}),
    }
    lay_out(folder, files)
    return folder


def capture(report="Y"):
    return (
        '=>>SHO G\nGlobal\nRID := "LINE #1"\nSID := "ALDER"\n=>>SHO 1\nGroup 1\nZ1MP := 5.00\nTR := Z1P OR Z2PT\n'
        f"=>>SHO R\nReport\nESERDEL := {report}\n=>>\n"
    )


def compared(folder, *sides):
    result = run(folder, "diff", *(sides or ("old", "new")), "--all-settings", "--format", "json")
    return result.exit_code, json.loads(result.stdout)


def changes(result):
    return [(setting["name"], setting["change"]) for setting in result["relays"][0]["settings"]]


@pytest.mark.parametrize(
    ("old", "new", "exit_code", "change"),
    [
        ("PCT01Q AND (IA > 5.0)", "pct01q  and(IA>5)", 0, None),
        ("-0.50", "-.5", 0, None),
        ("6.000000E+01", "60", 0, None),
        ("Z1P # TRIP", "Z1P", 0, "comment"),
        ("Z1P # OR Z2P", "Z1P OR Z2P", 1, "changed"),
        ("NOT IN101", "NOTIN101", 1, "changed"),
        ("-5", "5", 1, "changed"),
        ("1E02", "100", 1, "changed"),
        ("10.0.0.1", "10.0.0.10", 1, "changed"),
        ("0", "", 1, "changed"),
        ("0,05", "0,5", 1, "changed"),
        ("5 mOhm", "5 MOhm", 1, "changed"),
        ("5 mOhm", "5.0 mohm", 0, None),
    ],
)
def test_only_spelling_and_comments_are_no_difference(tmp_path, old, new, exit_code, change):
    write_folder(tmp_path / "old", TR=old)
    write_folder(tmp_path / "new", TR=new)
    found_code, result = compared(tmp_path)
    assert (found_code, changes(result)) == (exit_code, [("TR", change)] if change else [])


def test_a_name_has_no_comment(tmp_path):
    write_folder(tmp_path / "old")
    write_folder(tmp_path / "new", name="LINE #2")
    assert changes(compared(tmp_path)[1]) == [("RID", "changed")]


@pytest.mark.parametrize(("report", "expected"), [("Y", []), ("N", [("ESERDEL", "changed")])])
def test_a_capture_is_compared_with_a_folder_in_every_class(tmp_path, report, expected):
    write_folder(tmp_path / "old")
    (tmp_path / "left.txt").write_text(capture(report))
    exit_code, result = compared(tmp_path, "old", "left.txt")
    assert (exit_code, changes(result), result["relays"][0]["compared"]) == (len(expected), expected, 5)


def test_a_table_is_compared_with_a_folder_in_every_class(tmp_path):
    write_folder(tmp_path / "old")
    (tmp_path / "new.csv").write_bytes(as_csv(table_rows(write_folder(tmp_path / "source", report="N"))))
    assert changes(compared(tmp_path, "old", "new.csv")[1]) == [("ESERDEL", "changed")]


@pytest.mark.parametrize("output_format", ["text", "markdown"])
def test_what_one_side_lacks_is_told_and_a_class_takes_one_line(tmp_path, output_format):
    write_folder(tmp_path / "old", Z2MP="9.36")
    (write_folder(tmp_path / "new") / "SET_R1.TXT").unlink()
    result = run(tmp_path, "diff", "old", "new", "--all-settings", "--format", output_format)
    assert result.exit_code == 1
    assert "report settings (1 setting)" in result.stdout and "ESERDEL" not in result.stdout
    assert "Z2MP" in result.stdout and "9.36" in result.stdout


@pytest.mark.parametrize("damage", ['SRDLCNT,"1', "a stray line\n", 'ESERDEL,"N"\n'])
def test_damage_on_both_sides_is_never_the_same(tmp_path, damage):
    for side in ("old", "new"):
        with (write_folder(tmp_path / side) / "SET_R1.TXT").open("a") as file:
            file.write(damage)
    result = run(tmp_path, "diff", "old", "new", "--all-settings")
    assert (result.exit_code, "SET_R1.TXT" in result.stderr) == (2, True)
    assert "no setting differs" not in result.stdout and "the same" not in result.stdout


@pytest.mark.parametrize("name", ["relay.pcmp", "relay.urs", "more.7z"])
def test_a_file_that_cannot_be_read_is_never_the_same(tmp_path, name):
    for side in ("old", "new"):
        write_folder(tmp_path / side / "relay")
        (tmp_path / side / name).write_text("unreadable")
    exit_code, result = compared(tmp_path)
    assert (exit_code, result["same"]) == (2, False)


def test_relays_are_paired_by_path_and_then_by_name_unless_that_is_ambiguous(tmp_path):
    sides = {
        "old": {"same": "A", "before": "B", "twin-1": "C", "twin-2": "C", "line": "LINE #1"},
        "new": {"same": "renamed", "after": "B", "twin-3": "C"},
    }
    for side, relays in sides.items():
        for folder, name in relays.items():
            write_folder(tmp_path / side / folder, name)
    (tmp_path / "new" / "line.txt").write_text(capture())
    _, result = compared(tmp_path)
    assert {(relay["old"], relay["new"], relay["paired_by"]) for relay in result["relays"]} == {
        ("old/same", "new/same", "path"),
        ("old/before", "new/after", "name"),
        ("old/line", "new/line.txt", "path-without-suffix"),
    }
    assert (result["relays_only_in_old"], result["relays_only_in_new"]) == (
        ["old/twin-1", "old/twin-2"],
        ["new/twin-3"],
    )


def station(*names, default=1):
    node = scl.node("PTOV", type_id="over")
    types = scl.node_type("over", "PTOV", StrVal="level") + scl.analog_type("level", default)
    return scl.scl(*(scl.ied(scl.device(node), name=name) for name in names), types=types)


def test_a_device_that_replaces_another_in_a_file_is_not_paired_with_it(tmp_path):
    (tmp_path / "old.scd").write_text(station("A", "B"))
    (tmp_path / "new.scd").write_text(station("A", "C"))
    exit_code, result = compared(tmp_path, "old.scd", "new.scd")
    assert (exit_code, result["relays_only_in_old"], result["relays_only_in_new"]) == (1, ["old.scd#B"], ["new.scd#C"])
    assert compared(tmp_path, "old.scd#B", "new.scd#C")[0] == 0


def test_a_default_of_an_scl_type_is_a_setting(tmp_path):
    (tmp_path / "old.scd").write_text(station("A", default=1))
    (tmp_path / "new.scd").write_text(station("A", default=2))
    assert changes(compared(tmp_path, "old.scd", "new.scd")[1]) == [("PROT/PTOV1.StrVal.setMag.f", "changed")]


def test_a_disturbance_header_is_compared_with_its_own_group(tmp_path):
    (tmp_path / "old.xrio").write_text(abb.xrio(abb.mho(("120 Ohm/p", "90 Ohm/p")), groups=2))
    (tmp_path / "new.hdr").write_text(abb.header(abb.mho("95 Ohm/p"), groups=2, active=2))
    (relay,) = compared(tmp_path, "old.xrio", "new.hdr")[1]["relays"]
    changed = [setting for setting in relay["settings"] if setting["change"] == "changed"]
    assert [(setting["section"], setting["before"]["value"]) for setting in changed] == [
        ("settings of group 2", "90 Ohm/p")
    ]
    assert [section["title"] for section in relay["sections_only_in_old"]] == ["settings of group 1"]


def test_two_makers_exports_cannot_be_compared(tmp_path):
    write_folder(tmp_path / "old")
    (tmp_path / "new.scd").write_text(station("A"))
    assert compared(tmp_path, "old", "new.scd")[0] == 2


def test_revisions_are_compared_in_files_that_no_audit_reads(tmp_path):
    def git(*arguments):
        identity = ("-c", "user.name=Test", "-c", "user.email=test@example.com")
        subprocess.run(["git", *identity, *arguments], cwd=tmp_path, check=True, capture_output=True)

    write_folder(tmp_path / "kept")
    write_folder(tmp_path / "retired", name="OTHER")
    git("init")
    git("add", ".")
    git("commit", "-m", "Issue the settings")
    assert compared(tmp_path, "HEAD")[0] == 0
    write_folder(tmp_path / "kept", report="N")
    shutil.rmtree(tmp_path / "retired")
    before_commit = compared(tmp_path, "HEAD")
    git("commit", "-am", "Change the report settings")
    for exit_code, result in (before_commit, compared(tmp_path, "HEAD~1..HEAD")):
        assert (exit_code, changes(result), result["relays_only_in_old"]) == (1, [("ESERDEL", "changed")], ["retired"])


@pytest.mark.parametrize("command", [("diff", "old", "old", "--all-settings"), ("show", "old")])
def test_the_output_never_replaces_an_export(tmp_path, command):
    file = write_folder(tmp_path / "old") / "SET_R1.TXT"
    content = file.read_bytes()
    assert (run(tmp_path, *command, "-o", file).exit_code, file.read_bytes()) == (2, content)


def test_a_protocol_map_in_a_capture_is_compared(tmp_path):
    for name, bit in (("old.txt", "IN101"), ("new.txt", "IN102")):
        (tmp_path / name).write_text(capture() + f"=>>SHO DNP 1\nBI_00 := {bit}\n=>>\n")
    [setting] = compared(tmp_path, "old.txt", "new.txt")[1]["relays"][0]["settings"]
    assert (setting["section"], setting["name"]) == ("class D1", "BI_00")


def test_a_databases_set_is_paired_with_the_capture_of_its_name(tmp_path):
    source = write_folder(tmp_path / "source", name="OTHER", report="N")
    files = {file.name: file.read_bytes() for file in source.iterdir()}
    database = compound_file({"Relays": {"Line 1": files, "Line 2": files}})
    lay_out(tmp_path / "old", {"fleet.rdb": database})
    lay_out(tmp_path / "new", {"line 1.txt": capture().encode()})
    _, result = compared(tmp_path)
    assert changes(result) == [("RID", "changed"), ("ESERDEL", "changed")]
    assert (result["relays"][0]["paired_by"], result["relays_only_in_old"]) == ("set", ["old/fleet.rdb#Line 2"])


def test_a_name_that_another_relay_bears_too_pairs_nothing(tmp_path):
    for folder in ("old/birch", "new/birch", "old/cedar", "new/elm"):
        write_folder(tmp_path / folder, name="21P")
    exit_code, result = compared(tmp_path)
    assert (exit_code, result["relays_only_in_old"], result["relays_only_in_new"]) == (1, ["old/cedar"], ["new/elm"])


def test_another_active_group_is_a_difference(tmp_path):
    for group in (1, 2):
        (tmp_path / f"{group}.hdr").write_text(abb.header(abb.mho("95 Ohm/p"), groups=2, active=group))
    assert changes(compared(tmp_path, "1.hdr", "2.hdr")[1]) == [("active setting group", "changed")]


def test_another_part_number_is_a_difference(tmp_path):
    for side, part_number in (("old", "0411L1X6X1"), ("new", "0411L1X6X5")):
        text = f'[INFO]\nRELAYTYPE=SEL-411L\nPARTNO={part_number}\n[S1]\nZ1MP,"5.0"\n'
        lay_out(tmp_path / side, {"SET_S1.TXT": text.encode()})
    assert changes(compared(tmp_path)[1]) == [("part number", "changed")]


def test_another_signal_in_a_data_set_is_a_difference(tmp_path):
    for side, node_class in (("old", "PTRC"), ("new", "PDIS")):
        data_set = f'<DataSet name="Trip"><FCDA lnClass="{node_class}" lnInst="1" doName="Op"/></DataSet>'
        (tmp_path / f"{side}.scd").write_text(station("A").replace("</LDevice>", f"<LN0>{data_set}</LN0></LDevice>"))
    assert compared(tmp_path, "old.scd", "new.scd")[0] == 1


def test_another_ct_ratio_in_a_disturbance_header_is_a_difference(tmp_path):
    for side, primary_a in (("old", 600), ("new", 1200)):
        channel = f'<analoguechannel channelno="1" primarytransformerrating="{primary_a}"/>'
        header = abb.header(abb.mho("95 Ohm/p"))
        text = header.replace("</generals>", f"</generals><analoguechannels>{channel}</analoguechannels>")
        (tmp_path / f"{side}.hdr").write_text(text)
    _, result = compared(tmp_path, "old.hdr", "new.hdr")
    assert changes(result) == [("primary rating of analogue channel 1", "changed")]
