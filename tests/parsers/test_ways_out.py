"""The doubts of the SCL, RIO and element table readers carry questions whose answers end them."""

import pytest

from relaylint import parsers
from relaylint.model.exclusions import ExclusionKind
from relaylint.model.logic import Pickup
from relaylint.model.relay import Adjustments
from support import rio, scl
from support.cli import check
from support.project import load_area, write_table, zone
from support.questions import answer, asked, questions
from support.workbooks import write_workbook

REASON = ("--reason", "seen in the relay")


def lay_out(folder, export, **columns):
    write_table(folder / "facilities.csv", [{"file": export.name, "kv": 230, "rating_a": 1000} | columns])
    (folder / "relaylint.toml").write_text('version = 1\nruleset = "prc-023-6"\n')


def verdict(folder):
    [relay] = check(folder)["relays"]
    return relay["verdict"]


def element_table(folder, *rows):
    write_table(folder / "panel.csv", rows)
    return folder / "panel.csv"


def scl_with(folder, *nodes, **ied):
    return scl.write(folder, scl.scl(scl.ied(scl.device(scl.mho(["4"], scl.mod("on")), *nodes), **ied)))


def rio_with(folder, name):
    return rio.write(folder, rio.described(rio.block("DISTANCE", rio.zone(rio.mho(4))), rio.block(name)))


SECONDARY = {
    "element table": lambda folder: element_table(folder, zone(4, units="secondary")),
    "RIO": lambda folder: rio.write(folder, rio.distance(rio.zone(rio.mho(4)), device=())),
    "SCL": lambda folder: scl_with(folder, maker="Efacec"),
}
UNKNOWN = {
    "RIO": lambda folder: rio_with(folder, "VOLTAGE"),
    "SCL": lambda folder: scl_with(folder, scl.node("PXYZ", scl.mod("on"))),
    "SCL, alone": lambda folder: scl.write(folder, scl.scl(scl.ied(scl.device(scl.node("PXYZ", scl.mod("on")))))),
}


@pytest.mark.parametrize("name", SECONDARY)
def test_a_missing_ratio_is_asked_for(tmp_path, name):
    lay_out(tmp_path, SECONDARY[name](tmp_path), pt_ratio=2000)
    assert [question["subject"] for question in questions(tmp_path)] == ["ct_ratio"]
    answer(tmp_path, asked(tmp_path, "value"), "2000:5")
    assert verdict(tmp_path) == "pass"


@pytest.mark.parametrize("name", UNKNOWN)
@pytest.mark.parametrize(("value", "after"), [("false", "pass"), ("either", "undetermined"), ("true", "undetermined")])
def test_an_unknown_function_is_asked_about_once(tmp_path, name, value, after):
    lay_out(tmp_path, UNKNOWN[name](tmp_path))
    assert verdict(tmp_path) == "undetermined"
    answer(tmp_path, asked(tmp_path, "bit"), value, *REASON)
    assert (verdict(tmp_path), questions(tmp_path)) == (after, [])


def test_a_function_that_responds_to_load_cannot_be_answered_away(tmp_path):
    lay_out(tmp_path, rio_with(tmp_path, "POWERSWING"))
    assert (verdict(tmp_path), questions(tmp_path)) == ("undetermined", [])


def test_an_unreadable_stage_with_a_ground_name_is_asked_about(tmp_path):
    stage = scl.node("PTOC", scl.mod("on"), scl.analog("StrVal", 2), prefix="GND")
    lay_out(tmp_path, scl_with(tmp_path, stage))
    answer(tmp_path, asked(tmp_path, "bit"), "false", *REASON)
    assert verdict(tmp_path) == "pass"


def struck_table(folder, rows, row_index, columns=None):
    header = list(dict.fromkeys(column for row in rows for column in row))

    def strike(book):
        struck = book.add_format({"font_strikeout": True})
        for column in columns or rows[row_index]:
            book.worksheets()[0].write(row_index + 1, header.index(column), rows[row_index][column], struck)

    cells = [[row.get(column, "") for column in header] for row in rows]
    lay_out(folder, write_workbook(folder / "panel.xlsx", {"Panel": [header, *cells]}, strike))


# The line must carry 1,500 A, which is 75 ohms. A zone of 150 ohms reaches 96 ohms at 30 degrees.
SUPERVISED = [zone(150, supervised_by="LE"), load_area(60, 40)]


@pytest.mark.parametrize(
    ("rows", "row_index", "columns", "expected"),
    [
        ([SUPERVISED[0] | {"note": "old"}, SUPERVISED[1]], 0, ["note"], "pass"),
        (SUPERVISED, 1, None, "fail"),
        (SUPERVISED, 0, ["supervised_by"], "fail"),
        ([zone(20)], 0, ["reach_ohm"], "undetermined"),
        ([zone(20), zone(150, "Z3")], 1, None, "fail"),
        ([zone(20), zone(150, "Z3", enabled="no")], 1, None, "pass"),
        ([zone(20), zone(150, "Z3", enabled="no")], 1, ["enabled"], "undetermined"),
    ],
)
def test_struck_text_never_gives_a_pass(tmp_path, rows, row_index, columns, expected):
    struck_table(tmp_path, rows, row_index, columns)
    assert verdict(tmp_path) == expected
    is_named = any("struck through" in finding["message"] for finding in check(tmp_path)["findings"])
    assert is_named == (expected != "pass")


def group_of(export):
    [relay] = parsers.read(export)
    return relay.build(1, Adjustments())


def test_loss_of_field_is_a_function_of_the_element_table(tmp_path):
    group = group_of(element_table(tmp_path, zone(20), {"element": "40", "function": "loss of field"}))
    assert [function.exclusion.kind for function in group.notes.excluded] == [ExclusionKind.LOSS_OF_FIELD]


def test_a_pilot_zone_is_undelayed_whatever_its_delay(tmp_path):
    group = group_of(element_table(tmp_path, zone(20, scheme="POTT", delay_s=0.4)))
    assert [path.expr for path in group.paths] == [Pickup("Z2")]


def test_rio_cannot_rule_out_a_pilot_scheme(tmp_path):
    assert group_of(rio.write(tmp_path, rio.distance(rio.zone(rio.mho(4))))).unseen_scheme()
