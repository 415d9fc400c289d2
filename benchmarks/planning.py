"""Planners' files of any size, which give the ratings of a generated fleet."""

import csv
import random
from pathlib import Path

import xlsxwriter
from fleets import write_table

_HEADERS = (
    "Line Name",
    "Owner",
    "Nominal kV",
    "Summer Normal (A)",
    "Summer LTE (A)",
    "Winter Normal (A)",
    "Winter LTE (A)",
    "Limiting Element",
)
_TABLE_ENTRY = """[[ratings]]
file = "%s"
key = "Line Name"
columns = {kv = "Nominal kV", rating_summer_a = "Summer LTE (A)", rating_winter_a = "Winter LTE (A)"}
"""


def _name_circuits(folder: Path, column: str, names: list[str]) -> None:
    """Replaces the fleet's table with one that has only names."""
    with open(folder / "facilities.csv", newline="") as file:
        files = [row["file"] for row in csv.DictReader(file)]
    write_table(folder, [{"file": file, column: name} for file, name in zip(files, names, strict=False)])


def add_table(folder: Path, name: str, count: int) -> Path:
    chance = random.Random(1)
    rows: list[tuple[object, ...]] = [_HEADERS]
    for number in range(count):
        amperes = sorted(chance.randrange(600, 2000) for _ in range(4))
        rows.append((f"Station {number} - Station {number + 1}", f"Owner {number % 40}", 230, *amperes, "Conductor"))
    if name.endswith(".csv"):
        with open(folder / name, "w", newline="") as file:
            csv.writer(file).writerows(rows)
    else:
        with xlsxwriter.Workbook(folder / name) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    _name_circuits(folder, "circuit", [str(row[0]) for row in rows[1:]])
    (folder / "relaylint.toml").write_text(_TABLE_ENTRY % name)
    return folder


def write_workbook_of_sheets(path: Path, sheets: int, rows: int) -> Path:
    """A grid operator's workbook: a sheet for each owner, with a title, and lines named by their two ends."""
    chance = random.Random(1)
    seasons = [f"{season} {kind} (MVA)" for season in ("Summer", "Winter") for kind in ("Normal", "LTE", "STE")]
    with xlsxwriter.Workbook(path) as book:
        for owner in range(sheets):
            sheet = book.add_worksheet(f"Owner {owner}")
            sheet.write(0, 0, f"Facility ratings of owner {owner}")
            sheet.write_row(2, 0, ["Node 1", "Node 2", "Ckt", "kV", "Length (mi)", *seasons, "Limiting Element"])
            for number in range(rows):
                ends = [f"Station {owner * rows + number + step}" for step in (0, 1)]
                ratings = sorted(chance.randrange(200, 800) for _ in seasons)
                sheet.write_row(3 + number, 0, [*ends, 1, 230, round(chance.uniform(1, 90), 2), *ratings, "Conductor"])
    return path


def add_case(folder: Path, buses: int, select: str = "") -> Path:
    """In version 35, with about as many records of each kind to a bus as a continent's case has."""
    rates, shares = "  500.00,  600.00,  700.00," + "    0.00," * 9, ",1.0000,   0,1.0000,   0,1.0000,   0,1.0000"
    name, shunts = repr(" " * 40), "  0.00000," * 4
    numbers = range(1, buses + 1)
    ends = [(n, n + step) for step in (1, 7) for n in numbers[:-7] if step == 1 or n % 6 == 0]
    winding = f"1.00000,230.000,   0.000,{rates}0,     0, 0,  1.50000, 0.51000, 1.50000, 0.51000,159, 0, 0.0, 0.0"
    sections = [
        [],
        [
            f"{n:6},'BUS {n:<8}', 230.0000,1,{n % 90 + 1:4},   1,{n % 50 + 1:4},1.00000,   0.0000, 1.1, 0.9"
            for n in numbers
        ],
        [f"{n:6},'1 ',1,   1,   1,    97.000,    20.000,     0.000,     0.000,     0.000,   1,1" for n in numbers[::2]],
        [],
        [f"{n:6},'1 ',    35.849,   180.357,  9900.000, -9900.000,1.00000, 0, 0, 100.0{shares}" for n in numbers[::6]],
        [
            f"{i:6},{j:6},'1 ', 0.00950, 0.09000,0.06130,{name},{rates}{shunts}1,1,  0.0,{i % 50 + 1:4}{shares}"
            for i, j in ends
        ],
        [],
        [
            f"{n:6},{n + 3:6},     0,'T1',1,1,1,  0.00000,  0.00000,2,{name},1,{n % 50 + 1:4}{shares}\n"
            f" 0.00230, 0.08390, 100.00\n{winding}\n1.00000,230.000"
            for n in numbers[:-3:3]
        ],
    ]
    text = "".join("\n".join([*records, "0 / END OF SECTION\n"]) for records in sections)
    (folder / "winter.raw").write_text(f"0, 100.00, 35, 0, 0, 60.00\n\n\n{text}Q\n")
    _name_circuits(folder, "branch", [f"{i}-{j}-1" for i, j in ends])
    entry = '[[ratings]]\nfile = "winter.raw"\ncolumns = {rating_mva = "RATE2"}\n'
    (folder / "relaylint.toml").write_text(entry + (f"select = {{{select}}}\n" if select else ""))
    return folder
