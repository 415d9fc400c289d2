"""An invented utility whose settings folder has grown untidy, and the truth about it.

Its lines are at 230 kV. Each line relay is a copy of one demo export, with other names, its own zone 3 reach, and no
load encroachment. So its load limit follows from the formula for a mho circle.
"""

import re
from pathlib import Path
from typing import NamedTuple

from support.compound_file import compound_file
from support.project import mho_a, stage, write_table, zone
from support.workbooks import write_workbook

DEMO = Path(__file__).parents[2] / "fixtures/demo"
RATINGS_FILE = "Planning/Facility Ratings Rev 14.xlsx"
FEEDER_KV = 12.47

WINTER_RATINGS_A = {
    "ALDER - BIRCH 1": 1400,
    "ALDER - BIRCH 2": 1900,
    "ALDER - ELM": 1200,
    "ALDER - MPL GRV": 1500,
    "BIRCH - ELM": 1800,
    "BIRCH - BIRCH CRK": 1000,
    "ELM - BIRCH CRK": 1700,
    "ELM - OLD MILL": 1300,
    "MPL GRV - OLD MILL": 2000,
    "ALDER - OLD MILL": 1550,
}


class Truth(NamedTuple):
    """One settings set."""

    id: str
    station: str
    name: str
    circuit: str | None
    """As the planners name it. None for a feeder, which they do not list, and for a template."""
    reach_ohm: float = 80.0
    """Zone 3, in primary ohms at 84 degrees."""
    in_service: bool = True

    @property
    def limit_a(self):
        return mho_a(self.reach_ohm, 84)

    @property
    def required_a(self):
        return 1.5 * WINTER_RATINGS_A[self.circuit]

    @property
    def verdict(self):
        if self.circuit is None:
            return "not-applicable"
        return "pass" if self.limit_a > self.required_a else "fail"


def _retired(*facts):
    return Truth(*facts, in_service=False)


SETS = (
    # The number after 21 counts relays: this one is on the second circuit, and would pass on the first.
    Truth("Alder/L2302 Birch/21-1", "ALDER", "L2302 21-1", "ALDER - BIRCH 2", 80),
    Truth("Alder/L2302 Birch/21-2", "ALDER", "L2302 21-2", "ALDER - BIRCH 2", 62.5),
    Truth("Alder/Birch ckt 1/21P", "ALDER", "21P", "ALDER - BIRCH 1", 80),
    _retired("Alder/Birch ckt 1/as-left 2019/21P", "ALDER", "21P", "ALDER - BIRCH 1", 120),
    Truth("Alder/Elm line/21P", "ALDER", "21P", "ALDER - ELM", 100),
    _retired("Alder/Elm line/21P pending", "ALDER", "21P", "ALDER - ELM", 125),
    _retired("Alder/Elm line/events/trip 0412.hdr", "ALDER", "21P", "ALDER - ELM", 125),
    Truth("Alder/Elm line/backup.csv", "Alder", "", "ALDER - ELM", 110),
    Truth("Alder/Maple Grove line/21P", "ALDER", "21P", "ALDER - MPL GRV", 90),
    Truth("Alder/to Old Mill/21P", "ALDER", "21P", "ALDER - OLD MILL", 75),
    Truth("Alder/Feeder 12.csv", "Alder", "", None),
    Truth("Birch/Birch.rdb#Alder ckt 1", "BIRCH", "ALDER CKT 1", "ALDER - BIRCH 1", 95),
    Truth("Birch/Birch.rdb#Alder ckt 2 Rev 3", "BIRCH", "ALDER CKT 2", "ALDER - BIRCH 2", 65),
    _retired("Birch/Birch.rdb#Alder ckt 2 Rev 2", "BIRCH", "ALDER CKT 2", "ALDER - BIRCH 2", 100),
    Truth("Birch/Birch.rdb#Elm", "BIRCH", "BIRCH-ELM", "BIRCH - ELM", 70),
    _retired("Birch/Birch.rdb#Elm OLD", "BIRCH", "BIRCH-ELM", "BIRCH - ELM", 100),
    Truth("Birch/Birch.rdb#Birch Creek", "BIRCH", "BIRCH CREEK LINE", "BIRCH - BIRCH CRK", 120),
    Truth("Birch/Birch Creek backup.csv", "Birch", "", "BIRCH - BIRCH CRK", 135),
    # The line from Birch to Elm has a higher rating, at which this relay would fail.
    Truth("Birch Creek/Elm line/21P", "BIRCH CREEK", "21P", "ELM - BIRCH CRK", 73),
    Truth("Birch Creek/Birch line/21P", "BIRCH CREEK", "21P", "BIRCH - BIRCH CRK", 110),
    Truth("Elm/Elm.rdb#Elm-Alder 21A", "ELM", "ELM-ALDER 21A", "ALDER - ELM", 100),
    Truth("Elm/Elm.rdb#Elm-Alder 21B", "ELM", "ELM-ALDER 21B", "ALDER - ELM", 115),
    Truth("Elm/Elm.rdb#Elm-Birch 21A", "ELM", "ELM-BIRCH 21A", "BIRCH - ELM", 75),
    _retired("Elm/Elm.rdb#Elm-Birch 21A proposed", "ELM", "ELM-BIRCH 21A", "BIRCH - ELM", 65),
    Truth("Elm/Elm.rdb#Elm-Birch Creek 21A", "ELM", "ELM-BC 21A", "ELM - BIRCH CRK", 70),
    Truth("Elm/Elm.rdb#Elm-Old Mill 21A", "ELM", "ELM-OLD MILL 21A", "ELM - OLD MILL", 90),
    _retired("Elm/Elm.rdb#Template", "STATION A", "RELAY 1", None),
    Truth("Elm/Elm-Birch backup.csv", "Elm", "", "BIRCH - ELM", 68),
    Truth("Maple Grove/Alder line/21P", "MAPLE GROVE", "21P", "ALDER - MPL GRV", 80),
    Truth("Maple Grove/North line/21P", "MAPLE GROVE", "21P", "MPL GRV - OLD MILL", 70),
    Truth("Maple Grove/Feeder 3.csv", "Maple Grove", "", None),
    Truth("Old Mill/Elm line/21P", "OLD MILL", "21P", "ELM - OLD MILL", 105),
    Truth("Old Mill/Alder line/21P", "OLD MILL", "21P", "ALDER - OLD MILL", 80),
    Truth("Old Mill/Maple Grove line/21P", "OLD MILL", "21P", "MPL GRV - OLD MILL", 62.5),
    _retired("Old Mill/superseded/Elm line/21P", "OLD MILL", "21P", "ELM - OLD MILL", 70),
    _retired("Templates/line relay", "STATION A", "RELAY 1", None),
)


def build(folder):
    """Writes the exports and the planners' workbook."""
    databases = {}
    for truth in SETS:
        file, _, set_name = truth.id.partition("#")
        path = folder / file
        path.parent.mkdir(parents=True, exist_ok=True)
        if set_name:
            databases.setdefault(path, {})[set_name] = line_relay(truth.station, truth.name, truth.reach_ohm)
        elif path.suffix == ".csv":
            element = zone(truth.reach_ohm, angle_deg=84) if truth.circuit else stage(600)
            write_table(path, [element | {"station": truth.station}])
        elif path.suffix == ".hdr":
            path.write_bytes(event_header(line_relay(truth.station, truth.name, truth.reach_ohm)))
        else:
            write_export(path, line_relay(truth.station, truth.name, truth.reach_ohm))
    for path, sets in databases.items():
        write_database(path, sets)
    _write_ratings(folder / RATINGS_FILE)


def line_relay(station, name, reach_ohm=80.0):
    """The files of an export. Its CT and PT ratios make 5 primary ohms of each secondary one."""
    changes = {"SID": station, "RID": name, "ELOAD": "N", "Z3MP": f"{reach_ohm / 5:.2f}"}
    files = {}
    for path in sorted((DEMO / "birch/line-12").glob("SET_*")):
        content = path.read_bytes()
        for setting, text in changes.items():
            content = re.sub(rf'(?m)^{setting},"[^"]*"'.encode(), f'{setting},"{text}"'.encode(), content)
        files[path.name] = content
    return files


def write_export(path, files):
    path.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (path / name).write_bytes(content)


def write_database(path, sets):
    path.write_bytes(compound_file({"Relays": sets}))


def event_header(files):
    """A COMTRADE header, into which the relay has copied its settings files."""
    summary = b"Date: 04/12/2024\r\n" + re.search(rb"FID=.*\n", files["SET_S1.TXT"])[0] + b"Event: BC   Group: 1\r\n"
    return summary + b"".join(f"\r\n{name}\r\n".encode() + content for name, content in files.items())


def _write_ratings(path):
    rows = [["Facility Ratings"], [], ["Line Name", "kV", "Normal (A)", "Summer LTE (A)", "Winter LTE (A)"]]
    rows += [[name, 230, winter_a - 400, winter_a - 200, winter_a] for name, winter_a in WINTER_RATINGS_A.items()]
    path.parent.mkdir()
    write_workbook(path, {"Lines": rows})
