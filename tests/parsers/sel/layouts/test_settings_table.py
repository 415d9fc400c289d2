"""A table of SEL settings gives the results of the QuickSet folder that it was made from."""

import re

import pytest

from relaylint import parsers
from support.cli import check, run
from support.project import write_table
from support.questions import answer, asked
from support.repository import DEMO
from support.sel_files import as_csv, table_rows
from support.workbooks import write_workbook

HEADER = ("Group", "Setting", "Value")
LINE_14 = table_rows(DEMO / "alder/line-14")
NO_FID = LINE_14[1:]
FAILS = ("SEL-311C", "fail", 1600)
"""Its switch-on-to-fault detector is set to 4 A, on CTs of 400:1."""


def lay_out(folder, data=None, file="r.csv", **columns):
    if data:
        (folder / file).write_bytes(data)
    write_table(folder / "facilities.csv", [{"file": file, "kv": 230, "rating_a": 1600} | columns])
    (folder / "relaylint.toml").write_text('version = 1\nruleset = "prc-023-6"\n')


def outcomes(folder):
    relays = check(folder)["relays"]
    return [(relay["model"], relay["verdict"], relay["limit_a"] and round(relay["limit_a"])) for relay in relays]


def messages(folder):
    return " ".join(finding["message"] for finding in check(folder)["findings"])


def with_value(rows, name, value):
    return [(group, setting, value if setting == name else own) for group, setting, own in rows]


def in_words(label):
    return {"G": "Global", "L1": "SELogic Group 1", "L2": "Logic 2", "1": "Group 1", "2": "GROUP 2"}.get(label, label)


FORMS = {
    "plain": as_csv(LINE_14),
    "classes in words": as_csv([(in_words(group), name, value) for group, name, value in LINE_14]),
    "other columns": as_csv(
        [("OFF", value, name, group) for group, name, value in LINE_14], ("Default Value", "VALUE", "setting", "Group")
    ),
    "sorted by name": as_csv(sorted(LINE_14, key=lambda row: row[1])),
    "decimal commas": as_csv(
        [(group, name, re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", value)) for group, name, value in LINE_14], separator=";"
    ),
    "groups as decimals": as_csv([(re.sub(r"^\d$", r"\g<0>.0", group), *rest) for group, *rest in LINE_14]),
    "a huge display setting": as_csv([*LINE_14, ("F", "PROJECT", "30" * 70_000)]),
    "model column": as_csv([(*row, "sel 311c-1") for row in NO_FID], (*HEADER, "Model")),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_read(tmp_path, form):
    lay_out(tmp_path, FORMS[form], model="SEL-751")
    assert outcomes(tmp_path) == [FAILS]


@pytest.mark.parametrize("export", ["alder/line-12", "birch/line-12", "fir/bank-1", "fir/line-41"])
def test_the_table_and_the_folder_agree(tmp_path, export):
    lay_out(tmp_path, as_csv(table_rows(DEMO / export)))
    from_table = outcomes(tmp_path)
    (tmp_path / "r.csv").unlink()
    lay_out(tmp_path, file=str(DEMO / export))
    assert from_table == outcomes(tmp_path)


@pytest.mark.parametrize("model", ["", "SEL", "SEL-351S", "SEL-311A", "SEL-735", "D60"])
def test_a_missing_or_wrong_model_is_asked_for(tmp_path, model):
    lay_out(tmp_path, as_csv(NO_FID), model=model)
    assert outcomes(tmp_path) == [("SEL", "undetermined", None)]
    question = asked(tmp_path, "value", "model")
    assert question["suggested"] == "SEL-311C"
    answer(tmp_path, question, "311C")
    assert outcomes(tmp_path) == [FAILS]


def test_the_relays_of_one_table_are_told_apart_by_name_and_station(tmp_path):
    raised = with_value(LINE_14, "50P1P", "5.00")
    rows = []
    for station, relay, settings in (("Alder", "21A", LINE_14), ("Elm", "21A", raised), ("Elm", "21B", LINE_14)):
        rows += [(station, relay, *row) for row in settings]
    lay_out(tmp_path, as_csv(rows, ("Station", "Relay", *HEADER)))
    limits = {relay["id"]: round(relay["limit_a"]) for relay in check(tmp_path)["relays"]}
    assert limits == {"r.csv#Alder 21A": 1600, "r.csv#Elm 21A": 2000, "r.csv#21B": 1600}


def test_relays_that_no_column_tells_apart_are_not_mixed(tmp_path):
    lay_out(tmp_path, as_csv([*with_value(LINE_14, "50P1P", "OFF"), *LINE_14]))
    assert outcomes(tmp_path)[0][1] == "undetermined"
    assert "50P1P is given twice" in messages(tmp_path)


def test_sheets_are_one_relay_unless_they_repeat_a_class(tmp_path):
    sheets = {}
    for row in LINE_14:
        sheets.setdefault(f"Class {row[0]}", [HEADER]).append(row)
    write_workbook(tmp_path / "r.xlsx", sheets)
    lay_out(tmp_path, file="r.xlsx")
    assert outcomes(tmp_path) == [FAILS]
    write_workbook(tmp_path / "r.xlsx", {"Rev 1": [HEADER, *LINE_14], "Rev 2": [HEADER, *LINE_14]})
    assert [relay.selector for relay in parsers.read(tmp_path / "r.xlsx")] == ["Rev 1", "Rev 2"]


def test_a_sheet_of_settings_without_the_header_is_named(tmp_path):
    write_workbook(tmp_path / "r.xlsx", {"Now": [HEADER, *LINE_14], "Next": [("Class", "Name", "To"), *LINE_14]})
    lay_out(tmp_path, file="r.xlsx")
    assert "sheet `Next` of r.xlsx seems to hold SEL relay settings" in messages(tmp_path)


def test_a_struck_value_is_not_used(tmp_path):
    rows = [HEADER, *with_value(LINE_14, "50P1P", "OFF")]

    def strike(book):
        book.worksheets()[0].write(rows.index(("1", "50P1P", "OFF")), 2, "OFF", book.add_format({"font_strikeout": 1}))

    write_workbook(tmp_path / "r.xlsx", {"Settings": rows}, strike)
    lay_out(tmp_path, file="r.xlsx")
    assert "50P1P is struck through" in messages(tmp_path)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (as_csv([*NO_FID, ("Summer", "Z2P", "40")]), "`Summer` is no class of SEL settings"),
        (as_csv([*NO_FID, ("", "Z2P", "40")]), "the `Group` is empty"),
        (as_csv(with_value(NO_FID, "TRSOTF", "#NAME?")), "TRSOTF holds a spreadsheet's error"),
        (as_csv([row for row in NO_FID if row[1] != "CTR"]) + b"1,CTR,40", "CTR may be cut short"),
        (as_csv(NO_FID[:-2]), "the table is cut short"),
    ],
    ids=range(5),
)
def test_damage_is_named(tmp_path, data, message):
    lay_out(tmp_path, data, model="311C")
    assert message in messages(tmp_path)


def test_fix_writes_into_the_cell(tmp_path):
    lay_out(tmp_path, as_csv(table_rows(DEMO / "alder/line-12")), rating_a=2000)
    assert outcomes(tmp_path)[0][1] == "fail"
    run(tmp_path, "fix", "--write")
    assert outcomes(tmp_path)[0][1] == "pass"


@pytest.mark.parametrize(
    "text",
    ["Group,Setting,Value\nDisplay,theme,dark\n", "| Group | Setting | Value |\n|---|---|---|\n| 1 | Z1P | 4 |\n"],
)
def test_other_tables_with_these_headers_are_no_exports(tmp_path, text):
    (tmp_path / "other.csv").write_text(text)
    assert not parsers.is_export(tmp_path / "other.csv")
