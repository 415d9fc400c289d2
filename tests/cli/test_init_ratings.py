"""`init --ratings` guesses the mapping and each relay's circuit, and says so."""

import csv
import tomllib

import pytest

from support.cli import check, run
from support.project import stage, write_table
from support.workbooks import write_workbook


def init(folder, text, *relays):
    for relay in relays or ["Alder-Birch"]:
        write_table(folder / f"{relay}.csv", [stage(9000)])
    (folder / "plan.csv").write_text(text + "\n")
    result = run(folder, "init", "--ratings", "plan.csv")
    assert result.exit_code == 0, result.stderr
    return result.stdout


def entries(folder):
    return tomllib.loads((folder / "relaylint.toml").read_text("utf-8"))["ratings"]


def circuits(folder):
    with open(folder / "facilities.csv", encoding="utf-8-sig", newline="") as file:
        return {row["file"].removesuffix(".csv"): row["circuit"] for row in csv.DictReader(file)}


@pytest.mark.parametrize(
    ("headers", "mapped"),
    [
        (["Normal (A)", "LTE (A)", "STE (A)"], {"rating_a": "LTE (A)", "rating_15min_a": "STE (A)"}),
        (["Rate A (MVA)", "Rate B (MVA)", "Rate C (MVA)"], {"rating_mva": "Rate B (MVA)"}),
        (["Win 24-hr Amps", "Win 2-hr Amps", "Peak Flow (A)"], {"rating_winter_a": "Win 2-hr Amps"}),
        (["SN MVA", "SE MVA", "WE MVA"], {"rating_summer_mva": "SE MVA", "rating_winter_mva": "WE MVA"}),
        (["Day 4 hr (A)", "Night 4 hr (A)"], {"rating_a": "Day 4 hr (A)", "rating_2_a": "Night 4 hr (A)"}),
        (["Summer Emergency", "Winter Emergency (kA)"], {"rating_winter_a": "Winter Emergency (kA)"}),
    ],
)
def test_the_rating_nearest_to_four_hours_is_mapped(tmp_path, headers, mapped):
    init(tmp_path, f"Owner,Facility,Voltage,{','.join(headers)}\nUs,Alder-Birch,230{',90' * len(headers)}")
    (entry,) = entries(tmp_path)
    assert (entry["key"], entry["columns"]) == ("Facility", {"kv": "Voltage"} | mapped)


def test_a_normal_rating_alone_is_left_to_the_user(tmp_path):
    said = init(tmp_path, "Line,kV,Summer Normal (A)\nAlder-Birch,230,1000")
    assert "NOT USED" in said and "NORMAL" in said
    assert check(tmp_path)["relays"][0]["verdict"] == "undetermined"


def test_a_rating_of_no_stated_length_is_flagged(tmp_path):
    assert "may be a NORMAL one" in init(tmp_path, "Line,kV,Rating (A)\nAlder-Birch,230,1000")


def test_circuits_are_filled_in_only_where_the_names_settle_them(tmp_path):
    names = ["Alder - Birch", "Alder - Elm 1", "Alder - Elm 2", "Cedar - Dogwood 1", "Oak - Pine"]
    expected = {
        "birch/to alder 21A": "Alder - Birch",
        "Alder-Elm_2": "Alder - Elm 2",
        "ALD-BIR": "",
        "AlderElm": "",
        "alder/line 5": "",
        "cedar-dogwood 2": "",
        "oak/birch line": "",
        "spare": "",
    }
    said = init(tmp_path, "\n".join(["Line,kV,LTE (A)", *(f"{name},230,1000" for name in names)]), *expected)
    assert circuits(tmp_path) == expected
    assert "2 circuits matched by name" in said


def test_a_name_in_parts(tmp_path):
    init(tmp_path, "From Bus,To Bus,Ckt,kV,LTE (A)\nAlder,Birch,1,230,1000\nAlder,Elm,1,230,1500")
    assert check(tmp_path)["relays"][0]["required_a"] == 1.5 * 1000


def test_an_earlier_project_is_extended_once(tmp_path):
    write_table(tmp_path / "Alder-Birch.csv", [stage(9000)])
    (tmp_path / "facilities.csv").write_bytes(b"Our relays\r\nfile;kv;note\r\nAlder-Birch.csv;230;\xe9\r\n")
    (tmp_path / "relaylint.toml").write_text('[owner]\nname = "Us"')
    sheets = {season: [["Line", "LTE (A)"], ["Alder-Birch", a]] for season, a in (("Summer", 900), ("Winter", 1100))}
    write_workbook(tmp_path / "plan.xlsx", sheets)
    for _ in range(2):
        assert run(tmp_path, "init", "--ratings", "plan.xlsx").exit_code == 0
    assert [entry["sheet"] for entry in entries(tmp_path)] == ["Summer", "Winter"]
    filled = b"Our relays\r\nfile;kv;note;circuit\r\nAlder-Birch.csv;230;\xe9;Alder-Birch\r\n"
    assert (tmp_path / "facilities.csv").read_bytes() == filled
    result = check(tmp_path)
    assert (result["relays"][0]["required_a"], result["findings"]) == (1.5 * 1100, [])


def test_a_case_gives_branches_and_leaves_the_rating_to_the_user(tmp_path):
    buses, line = "1,'ALDER',230\n2,'BIRCH',230\n", "1,2,'1',0.01,0.1,0,500,600,700\n"
    (tmp_path / "w.raw").write_text(f"0,100,33\n\n\n{buses}0\n0\n0\n0\n{line}0\n0\nQ\n")
    write_table(tmp_path / "birch-alder.csv", [stage(9000)])
    assert "birch-alder.csv: ALDER - BIRCH 1, 230 kV" in run(tmp_path, "init", "--ratings", "w.raw").stdout
    result = check(tmp_path)
    assert result["relays"][0]["verdict"] == "undetermined"
    assert "RATEB 600 MVA" in result["findings"][0]["notes"][0]


def test_a_file_with_no_ratings_changes_nothing(tmp_path):
    write_table(tmp_path / "r.csv", [stage(9000)])
    (tmp_path / "plan.csv").write_text("Name,Phone\nDesk,5\n")
    assert run(tmp_path, "init", "--ratings", "plan.csv").exit_code == 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["plan.csv", "r.csv"]
