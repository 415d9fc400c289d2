"""After `fix --write` on random relays, each required fault that tripped still trips, and the zones keep their order.

The faults are worked out here from the files' own text, with none of the product's code.
RELAYLINT_HARM_FLEETS=100 runs more fleets.
"""

import cmath
import csv
import json
import math
import os
import random
import re
from itertools import combinations
from typing import NamedTuple

import pytest

from support.cli import run
from support.project import load_area, stage, write_table, zone
from support.sel import AMPS, OHMS, write_relay

RELAYS = 10
PHASE_VOLTS = 230_000 / math.sqrt(3)
DELAYS_S = (0, 0.4, 1.0)
# The rules allow a reach to fall 0.2% short, since a relay's steps round it.
OVERREACH = 1.2 * 0.998 - 1e-6
ROUNDING = 1 + 1e-6


class Mho(NamedTuple):
    tip: complex

    def reach_ohm(self, angle_deg):
        return abs(self.tip) * math.cos(cmath.phase(self.tip) - math.radians(angle_deg))


class Quadrilateral(NamedTuple):
    """Its top is level at the tip, and its right side leans as the tip does. Only the first quadrant is needed."""

    tip: complex
    right_ohm: float

    def reach_ohm(self, angle_deg):
        angle, lean = math.radians(angle_deg), cmath.phase(self.tip)
        to_top = self.tip.imag / math.sin(angle) if angle else math.inf
        to_side = self.right_ohm * math.sin(lean) / math.sin(lean - angle) if angle < lean else math.inf
        return min(to_top, to_side)


class LoadArea(NamedTuple):
    radius_ohm: float
    from_deg: float
    to_deg: float
    blocks: tuple = (0, 1, 2)
    """The places in `Protection.zones` of the zones that it blocks."""


class Protection(NamedTuple):
    zones: list
    """The fastest is first."""
    load_area: LoadArea | None
    timed_a: float
    closing_a: float

    def reach_ohm(self, index, angle_deg):
        """How far a zone trips along an angle."""
        own_ohm, area = self.zones[index].reach_ohm(angle_deg), self.load_area
        if area and index in area.blocks and area.from_deg < angle_deg < area.to_deg:
            return min(own_ohm, area.radius_ohm)
        return own_ohm

    def trips(self, fault_ohm, zones=(0, 1, 2)):
        angle_deg = math.degrees(cmath.phase(fault_ohm))
        return any(abs(fault_ohm) <= self.reach_ohm(index, angle_deg) for index in zones)


def at(ohm, angle_deg):
    return cmath.rect(float(ohm), math.radians(float(angle_deg)))


def read_zone(row):
    tip = at(row["reach_ohm"], row["angle_deg"])
    return Mho(tip) if row["shape"] == "mho" else Quadrilateral(tip, float(row["right_ohm"]))


def read_table(path):
    rows = {row["element"]: row for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines())}
    zone_rows = [rows[name] for name in ("Z1", "Z2", "Z3")]
    area = None
    if "LE" in rows:
        half_deg = float(rows["LE"]["load_angle_deg"])
        blocks = tuple(index for index, row in enumerate(zone_rows) if row["supervised_by"])
        area = LoadArea(float(rows["LE"]["load_ohm"]), -half_deg, half_deg, blocks)
    zones = list(map(read_zone, zone_rows))
    return Protection(zones, area, float(rows["51"]["pickup_a"]), float(rows["SOTF"]["pickup_a"]))


def read_sel(folder):
    values = dict(re.findall(r'(?m)^(\w+),"([^"]*)"', (folder / "SET_S1.TXT").read_text(encoding="utf-8")))
    area = None
    if values["ELOAD"] == "Y":
        area = LoadArea(float(values["ZLF"]) * OHMS, float(values["NLAF"]), float(values["PLAF"]))
    zones = [Mho(at(float(values[f"Z{number}MP"]) * OHMS, values["Z1ANG"])) for number in (1, 2, 3)]
    return Protection(zones, area, float(values["51S1P"]) * AMPS, float(values["50P1P"]) * AMPS)


def read(path):
    return read_sel(path) if path.is_dir() else read_table(path)


def faults_that_trip(relay, row):
    line, backup = (complex(row[f"{name}_r_ohm"], row[f"{name}_x_ohm"]) for name in ("line", "backup"))
    faults = {f"bolted at {step}/40": line * OVERREACH * step / 40 for step in range(1, 41)}
    faults |= {f"resistive at {share}": share * line + row["fault_r_ohm"] for share in (0, 0.5, 1)}
    faults["backup"] = OVERREACH * backup
    tripping = {name for name, ohm in faults.items() if relay.trips(ohm)}
    if relay.trips(OVERREACH * line, zones=[1]):
        tripping.add("line end, in zone 2's time")
    if relay.timed_a < row["end_fault_a"]:
        tripping.add("line end, by overcurrent")
    if relay.closing_a < row["min_fault_a"]:
        tripping.add("close-in, on closing")
    return tripping


def table_relay(path, chance, reaches_ohm, row):
    area = [load_area(chance.randrange(60, 150), chance.choice([25, 30, 40, 85]))] if chance.random() < 0.5 else []
    angles = {"angle_deg": chance.choice([70, 75, 80]), "max_angle_deg": chance.choice([80, 90])}
    is_quadrilateral = chance.random() < 0.4
    zones = []
    for number, (ohm, delay_s) in enumerate(zip(reaches_ohm, DELAYS_S, strict=True), 1):
        cells = {"zone": number, "delay_s": delay_s, "supervised_by": "LE" if area and chance.random() < 0.8 else ""}
        if is_quadrilateral:
            cells |= {"shape": "quadrilateral", "right_ohm": round(ohm * chance.uniform(0.3, 0.7), 1), "left_ohm": 10}
        zones.append(zone(round(ohm, 1), f"Z{number}", **angles, **cells))
    timed = stage(round(row["rating_a"] * chance.uniform(1.2, 2.5)), "51", delay_s=2)
    closing = stage(
        round(row["rating_a"] * chance.uniform(1.2, 2.5)), "SOTF", function="switch-on-to-fault", delay_s=""
    )
    write_table(path.with_suffix(".csv"), [*zones, timed, closing, *area])
    return path.with_suffix(".csv")


def sel_relay(path, chance, reaches_ohm, row):
    edits = {f"Z{number}MP": f"{ohm / OHMS:.2f}" for number, ohm in enumerate(reaches_ohm, 1)}
    edits |= {"DIR3": "F", "TR": "Z1P OR Z2PT OR Z3PT OR 51S1T", "Z2PD": "24.000", "Z3PD": "60.000"}
    edits |= {name: f"{row['rating_a'] * chance.uniform(1.3, 2.5) / AMPS:.2f}" for name in ("50P1P", "51S1P")}
    edits |= {"E51S": "1", "51S1O": "IMAXL", "TRSOTF": "Z2P OR 50P1"}
    write_relay(path, "421-4", edits | {"ELOAD": chance.choice("NNY"), "ZLF": f"{chance.uniform(10, 25):.2f}"})
    return path


def write_fleet(folder, chance):
    rows = []
    for number in range(RELAYS):
        line = at(chance.uniform(20, 60), chance.uniform(72, 86))
        source = at(chance.uniform(3, 20), 87)
        zone_2 = chance.uniform(1.25, 1.9)
        zone_3 = zone_2 * chance.uniform(1.02, 1.9)
        backup = line * chance.uniform(1, zone_3 / 1.15)
        row = {"kv": 230, "rating_a": chance.randrange(900, 2200), "fault_r_ohm": round(chance.uniform(1, 16), 1)}
        for name, ohm in {"line": line, "source": source, "backup": backup}.items():
            row |= {f"{name}_r_ohm": round(ohm.real, 2), f"{name}_x_ohm": round(ohm.imag, 2)}
        row["end_fault_a"] = round(PHASE_VOLTS / abs(source + line))
        row["min_fault_a"] = round(row["rating_a"] * chance.uniform(1.4, 4))
        reaches_ohm = [share * abs(line) for share in (0.8, zone_2, zone_3)]
        path = chance.choice([table_relay, table_relay, sel_relay])(folder / f"r{number}", chance, reaches_ohm, row)
        rows.append(row | {"file": path.name})
    write_table(folder / "facilities.csv", rows)
    return rows


def fixed_fleet(folder, seed, *flags):
    """Each relay's row, with its protection before and after `fix --write`."""
    rows = write_fleet(folder, random.Random(seed))
    before = [read(folder / row["file"]) for row in rows]
    result = json.loads(run(folder, "fix", "--write", "--format", "json", "--jobs", "1", *flags).stdout)
    after = [read(folder / row["file"]) for row in rows]
    assert result["input_errors"] == []
    written = [sheet["id"] for sheet in result["relays"] if sheet["status"] == "written"]
    assert {row["file"] for row, old, new in zip(rows, before, after, strict=True) if old != new} <= set(written)
    return zip(rows, before, after, strict=True), written


def assert_in_order(row, old, new):
    angle_deg = math.degrees(math.atan2(row["line_x_ohm"], row["line_r_ohm"]))
    for faster, slower in combinations(range(3), 2):
        if old.zones[faster].reach_ohm(angle_deg) <= old.zones[slower].reach_ohm(angle_deg):
            assert new.zones[faster].reach_ohm(angle_deg) <= new.zones[slower].reach_ohm(angle_deg) * ROUNDING, row
        if old.reach_ohm(faster, angle_deg) <= old.reach_ohm(slower, angle_deg):
            assert new.reach_ohm(faster, angle_deg) <= new.reach_ohm(slower, angle_deg) * ROUNDING, row


FLEETS = int(os.environ.get("RELAYLINT_HARM_FLEETS", "2"))


@pytest.mark.parametrize("seed", range(FLEETS))
def test_every_required_fault_that_tripped_still_trips(tmp_path, seed):
    relays, written = fixed_fleet(tmp_path, seed)
    assert written
    for row, old, new in relays:
        assert faults_that_trip(old, row) <= faults_that_trip(new, row), (row, old, new)
        assert_in_order(row, old, new)


@pytest.mark.parametrize("seed", range(1000, 1000 + FLEETS // 2))
def test_the_zones_keep_their_order_even_where_a_shorter_reach_is_preferred(tmp_path, seed):
    relays, written = fixed_fleet(tmp_path, seed, "--prefer", "reach")
    assert written
    for row, old, new in relays:
        assert_in_order(row, old, new)
