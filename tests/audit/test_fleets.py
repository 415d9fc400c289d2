"""What keeps a large fleet quick and small: work that relays share, and memory that is freed at once."""

import gc
import weakref

from relaylint import plugins
from relaylint.model.relay import Adjustments
from relaylint.parsers import read
from relaylint.parsers.sel.values import SelExport
from support import sel
from support.cli import check
from support.project import cos, lay_out, sin, zone

LINE = {"rating_a": 500, "line_r_ohm": 40 * cos(80), "line_x_ohm": 40 * sin(80)}
INTO_BIRCH = [zone(32, "Z1", zone=1, delay_s=0), zone(50, zone=2, delay_s=0.4)]


def lay_out_birch(folder, next_zone_1_ohm):
    """Two lines of 40 ohm lead into Birch. Their zones of 50 ohm pass a next zone 1 that is under 10 ohm."""
    next_zones = [zone(next_zone_1_ohm, "Z1", zone=1, delay_s=0), zone(50, zone=2, delay_s=0.4)]
    lay_out(
        folder,
        (INTO_BIRCH, LINE | {"station": "Alder", "remote_station": "Birch", "circuit": "A-B"}),
        (INTO_BIRCH, LINE | {"station": "Dogwood", "remote_station": "Birch", "circuit": "D-B"}),
        (next_zones, LINE | {"station": "Birch", "remote_station": "Cedar", "circuit": "B-C"}),
    )


def relays_that_race(folder):
    findings = check(folder, "r1.csv", "r2.csv")["findings"]
    return [finding["relay"] for finding in findings if finding["rule"] == "zone-grading"]


def test_a_next_line_is_read_once_for_all_the_lines_into_its_station(tmp_path, monkeypatch):
    lay_out_birch(tmp_path, next_zone_1_ohm=9.5)
    names = []

    def noting_read(path):
        names.append(path.name)
        return read(path)

    monkeypatch.setattr(plugins.parsers(), "read", noting_read)
    assert relays_that_race(tmp_path) == ["r1.csv", "r2.csv"]
    assert names.count("r3.csv") == 1


def test_a_later_audit_reads_the_next_line_again(tmp_path):
    lay_out_birch(tmp_path, next_zone_1_ohm=9.5)
    assert relays_that_race(tmp_path) == ["r1.csv", "r2.csv"]
    lay_out_birch(tmp_path, next_zone_1_ohm=10.5)
    assert relays_that_race(tmp_path) == []


def test_an_sel_export_is_freed_without_the_garbage_collector(tmp_path, monkeypatch, request):
    exports = weakref.WeakSet()
    section = SelExport.section

    def noting_section(export, key):
        exports.add(export)
        return section(export, key)

    monkeypatch.setattr(SelExport, "section", noting_section)
    request.addfinalizer(gc.enable)
    gc.disable()
    [relay] = read(sel.write_relay(tmp_path, "411L"))
    relay.build(1, Adjustments())
    assert len(exports) == 1
    del relay
    assert not exports
