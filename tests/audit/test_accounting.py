"""Whatever could change a verdict is used, or named."""

import io
import unicodedata
import zipfile

import pytest
import xlsxwriter

from relaylint.files import archives
from support.cli import check, run
from support.project import finding, judged, lay_out, mho_a, stage, write_table, zone

PASSING, FAILING = [stage(2000)], [stage(1000)]
ROW = {"rating_a": 1000}
ELEMENTS = "element,function,units,pickup_a,delay_s\nOC,overcurrent,primary,{},0.5\n"


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def left_out(folder, *args):
    return {(one["kind"], one["path"], one["rule"]) for one in check(folder, *args)["left_out"]}


def messages(folder, rule):
    return [one["message"] for one in check(folder)["findings"] if one["rule"] == rule]


def limits(result):
    return {relay["id"]: relay["limit_a"] for relay in result["relays"]}


def test_each_file_of_a_folder_is_judged_or_listed(tmp_path):
    lay_out(tmp_path, (PASSING, ROW), config='exclude = ["old"]')
    write_table(tmp_path / "old/station/a.csv", FAILING)
    write_table(tmp_path / ".spare/b.csv", FAILING)
    (tmp_path / "notes.txt").write_text("Nothing to see.")
    (tmp_path / "mail.zip").write_bytes(zipped({"c.csv": ELEMENTS.format(1000)}))
    (tmp_path / "photos.zip").write_bytes(zipped({"panel.jpg": "pixels"}))
    (tmp_path / "cut.zip").write_bytes(zipped({"c.csv": ELEMENTS.format(1000)})[:40])
    (tmp_path / "more.7z").write_bytes(b"7z")
    (tmp_path / "typo.csv").write_text(ELEMENTS.format(1000).replace("function", "funtcion"))
    (tmp_path / "facilities - Copy.csv").write_text("file,kv\n")
    assert left_out(tmp_path) == {
        *(("unread-settings", name, "unread-settings") for name in ("mail.zip", "cut.zip", "more.7z", "typo.csv")),
        ("table-part", "facilities - Copy.csv", "table-column"),
        ("unread-settings", ".spare/b.csv", "unread-settings"),
        ("excluded", "old/station/a.csv", None),
        *(("other-file", name, None) for name in ("notes.txt", "photos.zip")),
    }
    closing = run(tmp_path, "check").stdout.split("\n\n")[-1]
    assert "5 unread settings files, 1 excluded export" in closing
    assert "stands beside facilities.csv, and is not read" in closing
    assert (run(tmp_path, "check").exit_code, run(tmp_path, "check", "--strict").exit_code) == (0, 1)


def test_a_table_that_a_glob_matches_and_that_is_no_export_is_named(tmp_path):
    write_table(tmp_path / "relays/a.csv", PASSING)
    (tmp_path / "relays/b.csv").write_bytes(b"")
    write_table(tmp_path / "facilities.csv", [{"file": "relays/*", "kv": 230, **ROW}])
    assert left_out(tmp_path) == {("unread-settings", "relays/b.csv", "unread-settings")}


@pytest.mark.parametrize("file", ["a.zip", "*.zip", "A.ZIP/in/one.csv"])
def test_an_archive_that_a_row_leads_into_is_read_whole(tmp_path, file):
    inner = zipped({"two.csv": ELEMENTS.format(1200)})
    (tmp_path / "a.zip").write_bytes(zipped({"in\\one.csv": ELEMENTS.format(1000), "b.zip": inner}))
    write_table(tmp_path / "facilities.csv", [{"file": file, "kv": 230, **ROW}])
    result = check(tmp_path)
    assert limits(result) == {"a.zip/in/one.csv": 1000, "a.zip/b.zip/two.csv": 1200}
    assert result["left_out"] == []
    assert check(tmp_path, "a.zip/in/one.csv")["relays"][0]["verdict"] == "fail"


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"../a.csv": "x"}, "leads out"),
        ({"a.csv": "x", "./a.csv": "y"}, "twice"),
        ({"a.zip": zipped({"b.zip": zipped({"c.zip": zipped({"d": "x"})})})}, "nested over 3"),
        ({"a.zip": zipped({"big": "0" * 600_000}), "big": "0" * 600_000}, "unpacks to over 1 MiB"),
        ({str(number): "" for number in range(11)}, "over 10 files"),
    ],
)
def test_an_archive_past_a_limit_is_refused(tmp_path, monkeypatch, members, cause):
    monkeypatch.setattr(archives, "MAX_BYTES", 2**20)
    monkeypatch.setattr(archives, "MAX_FILES", 10)
    (tmp_path / "x.zip").write_bytes(zipped(members))
    result = run(tmp_path, "check", "x.zip")
    assert result.exit_code == 2
    assert cause in result.stderr


def test_an_archive_s_folders_do_not_count_as_files(monkeypatch):
    monkeypatch.setattr(archives, "MAX_FILES", 2)
    archive = archives.Archive(zipped({"a/": "", "a/x": "1", "b\\": "", "b\\y": "2"}))
    assert list(archive.files) == ["a/x", "b/y"]


@pytest.mark.parametrize(
    ("columns", "warns"),
    [
        ({"Winter LTE MVA": 900}, True),
        ({"Emergency": "2,400 A"}, True),
        ({"": 2400}, True),
        ({"": "", "Line": "A-B", "Limit": 2400}, True),
        ({"": "checked"}, False),
        ({"Rating year": 2024, "Panel": 12, "Winter remarks": "ice"}, False),
    ],
)
def test_figures_that_decide_nothing(tmp_path, columns, warns):
    lay_out(tmp_path, (PASSING, ROW | columns))
    assert bool(messages(tmp_path, "table-column")) is warns


def test_notes_and_totals_are_listed_and_a_lost_export_is_an_error(tmp_path):
    lay_out(tmp_path, (PASSING, ROW))
    with open(tmp_path / "facilities.csv", "a") as table:
        table.write("Total,,1000\nNotes: ratings as of 6/1,,\n230 kV lines,,\n")
    assert [(one["kind"], one["line"]) for one in check(tmp_path)["left_out"]] == [("remark", n) for n in (3, 4, 5)]
    with open(tmp_path / "facilities.csv", "a") as table:
        table.write("Total line,230,1000\n")
    assert run(tmp_path, "check").exit_code == 2


def test_struck_cells_and_other_sheets_of_a_workbook(tmp_path):
    write_table(tmp_path / "r.csv", PASSING)
    with xlsxwriter.Workbook(tmp_path / "facilities.xlsx") as book:
        sheet, struck = book.add_worksheet(), book.add_format({"font_strikeout": True})
        sheet.write_row(0, 0, ["file", "kv", "rating_a", "station"])
        sheet.write_row(1, 0, ["r.csv", 230])
        sheet.write(1, 2, 1000, struck)
        sheet.write_rich_string(1, 3, struck, "Elm", " Alder")
        book.add_worksheet("2027").write_row(0, 0, ["circuit", "Rating (A)"])
    other, cells = messages(tmp_path, "table-column")
    assert "`2027` has no `file` column" in other
    assert "`rating_a`, `station`: the text is struck" in cells


def secondary_zone(reach_primary_ohm, pt_ratio):
    return [zone(reach_primary_ohm * 400 / pt_ratio, units="secondary", ct_ratio=400, pt_ratio=pt_ratio)]


@pytest.mark.parametrize(
    ("pt_ratio", "row", "verdict"),
    [
        (2000, {"kv": 23}, "undetermined"),
        (2000, {"kv": 115}, "undetermined"),
        (2000, {"kv": 115, "rating_a": ""}, "undetermined"),
        (2000, {"kv": 23, "pt_ratio": 2000}, "not-applicable"),
        (2000, {"kv": 23, "in_scope": "no"}, "not-applicable"),
        (1000, {"kv": 115}, "not-applicable"),
        (2000, {}, "fail"),
    ],
)
def test_a_voltage_that_the_pt_contradicts(tmp_path, pt_ratio, row, verdict):
    assert mho_a(100) < 1.5 * 2000
    assert judged(tmp_path, (secondary_zone(100, pt_ratio), {"rating_a": 2000} | row))["verdict"] == verdict


@pytest.mark.parametrize(("low_kv", "verdict"), [(230, "undetermined"), (23, "not-applicable")])
def test_a_low_side_that_the_windings_contradict(tmp_path, low_kv, verdict):
    elements = [stage(1000, "H", winding="1", winding_kv=345), stage(9000, "L", winding="2", winding_kv=low_kv)]
    row = {"type": "transformer", "kv": 345, "low_kv": 23, "nameplate_mva": 600}
    assert judged(tmp_path, (elements, row))["verdict"] == verdict


def test_a_pt_ratio_in_kilovolts_is_undetermined_whatever_the_severity(tmp_path):
    elements = [zone(12, units="secondary", ct_ratio=240, pt_ratio="230:115")]
    relay = judged(tmp_path, (elements, ROW), config='[severities]\nvoltage-mismatch = "note"')
    assert relay["verdict"] == "undetermined"
    assert "115,000 V" in finding(relay, "voltage-mismatch")["message"]


@pytest.mark.parametrize(
    ("elements", "row", "named"),
    [
        ([zone(100, delay_s=1000)], {}, "16.7 minutes"),
        (PASSING, {"rating_15min_mva": 300}, "`rating_15min_mva`, 753 A"),
        (PASSING, {"nameplate_mva": 240, "base_mva": 400}, "`nameplate_mva`"),
        (PASSING, {"rating_a": 100, "ct_ratio": "2000:5"}, "150 A is only 8%"),
        ([stage(2000, relay="Line 12")], {"name": "Line 1"}, "`name`"),
    ],
)
def test_implausible_figures(tmp_path, elements, row, named):
    lay_out(tmp_path, (elements, ROW | row))
    (message,) = messages(tmp_path, "implausible-data")
    assert named in message


@pytest.mark.parametrize(
    ("far", "differs"),
    [
        ({"rating_a": 1200}, "rating"),
        ({"kv": 345}, "voltage"),
        ({"in_scope": "no"}, "scope"),
        ({"in_scope": "yes"}, ""),
        ({"rating_a": "", "rating_mva": 398}, ""),
    ],
)
def test_the_rows_of_a_line_are_compared(tmp_path, far, differs):
    lay_out(tmp_path, (PASSING, ROW | {"circuit": "A-B"}), (PASSING, ROW | {"circuit": "a-b"} | far))
    found = messages(tmp_path, "circuit-mismatch")
    assert [text.partition("differ in ")[2].partition(":")[0] for text in found] == [differs][: bool(differs)]


def test_only_a_station_of_the_table_can_lack_a_terminal(tmp_path):
    near = ROW | {"station": "Birch", "circuit": "Tee", "remote_station": "Alder, Neighbour"}
    lay_out(tmp_path, (PASSING, near), (PASSING, ROW | {"station": "Alder", "circuit": "Other"}))
    (message,) = messages(tmp_path, "terminal-missing")
    assert "ends at Alder" in message


def test_a_lowered_violation_is_waived_and_keeps_its_exit_codes(tmp_path):
    relay = judged(tmp_path, (FAILING, ROW), config='[severities]\novercurrent-pickup = "warning"')
    assert relay["verdict"] == "waived"
    assert [run(tmp_path, "check", *flag).exit_code for flag in ((), ("--no-waivers",), ("--strict",))] == [0, 0, 1]


def test_names_match_in_any_unicode_form(tmp_path):
    composed, apart = (unicodedata.normalize(form, "Rivière") for form in ("NFC", "NFD"))
    write_table(tmp_path / apart / "a.csv", FAILING)
    write_table(tmp_path / "facilities.csv", [{"file": f"{composed}/a.csv", "station": apart, "kv": 230, **ROW}])
    assert check(tmp_path, composed, "--station", composed)["relays"][0]["verdict"] == "fail"
