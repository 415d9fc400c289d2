"""What holds for every format. A new format adds one `Sample` to `SAMPLES`.

Each writes the same relay on a 230 kV line that must carry 3,600 A: a mho zone at 80 degrees, in secondary ohms with
2000:5 CTs and 2000:1 PTs, and a load area that is off, if the format has one.
"""

import json
import math
import pickle
import re
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pytest

from relaylint import parsers
from relaylint.audit.request import Request
from relaylint.audit.run import run_audit
from relaylint.files.spans import span_of
from relaylint.model.relay import Adjustments
from relaylint.model.settings import Stated, Unstated
from support import abb, ge_ur, rio, scl, sel, sel_files
from support.cli import check, run
from support.project import V, cos, load_area, mho_a, write_table, zone

DEMO = Path(__file__).parents[2] / "fixtures/demo"
REQUIRED_OHM = V / 3600


def write_sel(folder, reaches, has_ratios):
    edits = "Z2MP=RCH; Z3MP=OFF; ESOTF=N" + ("" if has_ratios else "; CTRW=DROP; CTRX=DROP; PTRY=DROP; PTRZ=DROP")
    export = sel.write_relay(folder / "relay", "411L", edits, groups=range(1, len(reaches) + 1))
    for number, reach in enumerate(reaches, 1):
        file, line = export / f"SET_S{number}.TXT", rb'Z2MP,"RCH".*\n'
        data = file.read_bytes()
        file.write_bytes(re.sub(line, b"", data) if reach is None else data.replace(b"RCH", reach.encode()))
    return export


def write_sel_table(folder, reaches, has_ratios):
    export = write_sel(folder, reaches, has_ratios)
    (folder / "settings.csv").write_bytes(sel_files.as_csv(sel_files.table_rows(export)))
    shutil.rmtree(export)
    return folder / "settings.csv"


def write_scl(folder, reaches, has_ratios):
    """Efacec's impedances are secondary."""
    ratios = (scl.node("TCTR", scl.analog("Rat", 400)), scl.node("TVTR", scl.analog("Rat", 2000))) * has_ratios
    mho = scl.mho(list(reaches), scl.mod("on"), scl.analog("RisLod", None, "ohm"), scl.analog("AngLod", None, "deg"))
    return scl.write(folder, scl.scl(scl.ied(scl.device(mho, *ratios, groups=len(reaches)), maker="Efacec")))


def write_ur(folder, reaches, has_ratios):
    zones = (ge_ur.zone(group=number, REACH=reach, RCA="80 deg") for number, reach in enumerate(reaches, 1))
    groups = ge_ur.change("", SETTING_GROUPS_FUNCTION=ge_ur.ON if len(reaches) > 1 else ge_ur.OFF)
    # A UR always has ratios. It lacks a usable one where its banks differ.
    banks = {} if has_ratios else ge_ur.change(ge_ur.CT, 2, PRIMARY="1200 A")
    return ge_ur.write(folder, ge_ur.urs(*zones, groups, banks))


def write_rio(folder, reaches, has_ratios):
    mho = rio.block("MHOSHAPE", "ANGLE 80", *(f"REACH {reach} /* ohm */" for reach in reaches if reach is not None))
    return rio.write(folder, rio.distance(rio.zone(mho), device=rio.RATED if has_ratios else ()))


def write_element_table(folder, reaches, has_ratios):
    units = {"units": "secondary"} | ({"ct_ratio": 400, "pt_ratio": 2000} if has_ratios else {})
    remark = {"remark": 'Érable, "west"\nbay 2'}
    rows = [remark | zone(one, groups=n, supervised_by="LE", **units) for n, one in enumerate(reaches, 1)]
    write_table(folder / "panel.csv", [*rows, load_area(9, 30, enabled="no", **units)])
    return folder / "panel.csv"


def write_abb(folder, reaches, has_ratios):
    zone = abb.mho(tuple(None if reach is None else f"{reach} Ohm/p" for reach in reaches))
    return abb.write(folder, abb.xrio(zone, groups=len(reaches)))


class Sample(NamedTuple):
    write: Callable
    """Takes a folder, the reach's text in each group (None leaves it out), and whether to write the ratios."""
    reach_key: str
    remedies: set[str]
    """Besides the greatest reach."""
    step_ohm: float = 0.01
    has_groups: bool = True
    to_primary: float = 5
    """1 for a format in primary ohms. Its line must carry five times the current, so that the same reaches fail."""


ANGLE, LOAD = "a higher torque angle", "load encroachment"
SAMPLES = {
    "sel": Sample(write_sel, "Z2MP", {LOAD}),
    "sel table": Sample(write_sel_table, "Z2MP", {LOAD}),
    "scl": Sample(write_scl, "PROT/Z2PPDIS1.PoRch", {LOAD, ANGLE}),
    "ge_ur": Sample(write_ur, "PHASE_DISTANCE_Z_2_REACH", {LOAD, ANGLE, "a narrower lens"}),
    "abb_670": Sample(write_abb, "ZMHPDIS:1.ZPP", {LOAD, ANGLE}, to_primary=1),
    "rio": Sample(write_rio, "Z2.REACH", {ANGLE}, 0.001, has_groups=False),
    "element_table": Sample(write_element_table, "Z2.reach_ohm", {f"{LOAD} LE", ANGLE}),
}


@pytest.fixture(params=SAMPLES)
def sample(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return SAMPLES[request.param]


def lay_out(sample, *reaches, has_ratios=True, **columns):
    export = sample.write(Path(), reaches, has_ratios)
    write_table(
        Path("facilities.csv"), [{"file": export.name, "kv": 230, "rating_a": 12000 / sample.to_primary, **columns}]
    )
    return export


def outcome(*options):
    (relay,) = check(".", *options)["relays"]
    return relay["verdict"], relay["limit_a"] and pytest.approx(relay["limit_a"], rel=1e-4)


def overreaches():
    return [one for one in run_audit(Request(paths=(Path(),), jobs=1)).findings if one.rule == "zone-overreach"]


def written_at(setting):
    content = Path(setting.path).read_bytes()
    start, end, encoding = span_of(setting, content)
    return content[start:end].decode(encoding)


def settings_of(export):
    for relay in parsers.read(export):
        for number in relay.groups:
            group = relay.build(number, Adjustments(kv=230, ct_ratio=400, pt_ratio=2000))
            yield from group.notes.settings
            yield from (path.setting for path in group.paths if path.setting)
            yield from (one.setting for element in group.elements.values() for one in element.parameters)


def assert_spans_hold_values(export):
    stated = {setting for setting in settings_of(export) if isinstance(setting.origin, Stated)}
    assert stated
    assert {one.key: (one.text, written_at(one)) for one in stated if written_at(one) != one.text} == {}


def test_every_format_has_a_sample():
    packages = {name.split()[0] for name in SAMPLES}
    assert {*packages, "unsupported"} == {one.read.__module__.rpartition(".")[2] for one in parsers.FORMATS}


def test_the_exports_own_ratios_win_over_the_tables(sample):
    lay_out(sample, "13", ct_ratio=100, pt_ratio=1000)
    assert outcome() == ("fail", mho_a(13 * sample.to_primary))


def test_the_tables_ratios_serve_where_the_export_has_none(sample):
    lay_out(sample, "13", has_ratios=False, ct_ratio=250, pt_ratio=2000)
    assert outcome() == ("fail", mho_a(13 if sample.to_primary == 1 else 13 * 8))


def test_no_ratio_is_assumed(sample):
    if sample.to_primary == 1:
        pytest.skip("primary values need no ratio")
    lay_out(sample, "1", has_ratios=False)
    assert outcome()[0] == "undetermined"
    assert all(one["rule"].startswith("missing-") for one in check(".")["findings"] if one["severity"] == "error")


@pytest.mark.parametrize("spelled", [str.upper, str.lower])
@pytest.mark.parametrize("written", ["13", "nan"])
def test_an_override_replaces_a_value_sound_or_not(sample, written, spelled):
    lay_out(sample, written)
    assert outcome("--set", f"{spelled(sample.reach_key)}=8") == ("pass", mho_a(8 * sample.to_primary))


def test_an_override_is_checked_like_the_files_own_value(sample):
    lay_out(sample, "8")
    assert outcome("--set", f"{sample.reach_key}=-8")[0] == "undetermined"


@pytest.mark.parametrize("reach", ["-4", "0", "nan", "inf", "1e999", "1_0", "four", "", None])
def test_a_bad_or_missing_reach_is_named_and_never_passes(sample, reach):
    lay_out(sample, reach)
    result = check(".")
    (finding,) = (one for one in result["findings"] if one["severity"] == "error")
    assert result["relays"][0]["verdict"] == "undetermined"
    assert finding["rule"] in ({"invalid-setting"} if reach else {"invalid-setting", "missing-setting"})
    assert re.search(rf"{sample.reach_key.rpartition('.')[2]}|only declares", finding["message"])


def test_a_missing_value_is_absent_or_an_empty_span(sample):
    (relay,) = parsers.read(lay_out(sample, None))
    doubts = [*relay.doubts, *(one for n in relay.groups for one in relay.build(n, Adjustments()).doubts)]
    for setting in (doubt.setting for doubt in doubts):
        assert setting.origin is Unstated.ABSENT or written_at(setting) == ""


@pytest.mark.parametrize(
    ("encoding", "line_end"),
    [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("cp1252", "\r"), ("utf-16", "\r\n"), ("utf-16-be", "\n")],
)
def test_a_span_holds_the_value_however_the_file_is_saved(sample, encoding, line_end):
    export = lay_out(sample, "13.00")
    for file in export.glob("*.TXT") if export.is_dir() else [export]:
        text = file.read_text("cp1252" if file.suffix == ".urs" else "utf-8")
        if encoding != "utf-8":
            text = text.replace(' encoding="UTF-8"', "")
        file.write_bytes(text.replace("\n", line_end).encode(encoding))
    assert_spans_hold_values(export)


@pytest.mark.parametrize(
    "export",
    ["alder/line-12", "alder/line-14", "fir/bank-1", "birch/line-12b.xrio", "cedar/cedar.scd", "dogwood/elements.csv"],
)
def test_a_span_holds_the_value_in_the_demo(export):
    assert_spans_hold_values(DEMO / export)


def test_a_setting_is_the_same_after_crossing_the_process_pool(sample):
    settings = set(settings_of(lay_out(sample, "13")))
    assert pickle.loads(pickle.dumps(settings)) == settings


def test_the_greatest_reach_is_on_the_relays_step_and_each_remedy_passes(sample):
    lay_out(sample, "11")
    (finding,) = overreaches()
    greatest, *others = finding.suggestions
    expected_ohm = math.floor(REQUIRED_OHM / cos(50) / 5 / sample.step_ohm) * sample.step_ohm
    assert [(one.setting.key, float(one.text)) for one in greatest.changes] == [
        (sample.reach_key, pytest.approx(expected_ohm))
    ]
    assert {one.purpose for one in others} == sample.remedies
    for suggestion in finding.suggestions:
        assert outcome(*(f"--set={one.setting.key}={one.text}" for one in suggestion.changes))[0] == "pass"


@pytest.mark.parametrize("reaches", [("13.0", "13.0"), ("13.0", "14.0")])
def test_a_change_knows_its_bytes_in_each_group(sample, reaches):
    reaches = reaches if sample.has_groups else reaches[:1]
    lay_out(sample, *reaches)
    changes = [finding.suggestions[0].changes[0] for finding in overreaches()]
    places = [place for change in changes for place in change.in_groups]
    assert [(number, setting.text, written_at(setting)) for number, setting in places] == [
        (number, reach, reach) for number, reach in enumerate(reaches, 1)
    ]
    assert all(change.setting == change.in_groups[0][1] for change in changes)
    for _, setting in reversed(places):
        content = Path(setting.path).read_bytes()
        start, end, encoding = span_of(setting, content)
        Path(setting.path).write_bytes(content[:start] + changes[0].text.encode(encoding) + content[end:])
    assert outcome() == ("pass", mho_a(float(changes[0].text) * sample.to_primary))


def all_settings_between(sample, old_reaches, new_reaches):
    for side, reaches in (("old", old_reaches), ("new", new_reaches)):
        Path(side).mkdir()
        sample.write(Path(side), reaches if sample.has_groups else reaches[-1:], True)
    result = run(".", "diff", "old", "new", "--all-settings", "--format", "json")
    (relay,) = json.loads(result.stdout)["relays"]
    return result.exit_code, relay["settings"]


def test_an_inventory_has_the_relays_that_an_audit_has(sample):
    export = lay_out(sample, "13")
    inventories = parsers.inventories(export)
    assert [(found.path, found.selector, found.problems) for found in inventories] == [
        (relay.path, relay.selector, []) for relay in parsers.read(export)
    ]


def test_an_inventory_gives_a_changed_value_with_its_group_and_line(sample):
    exit_code, (setting,) = all_settings_between(sample, ("13.0", "13.0"), ("13.0", "14.5"))
    before, after = setting["before"], setting["after"]
    assert (exit_code, before["value"][:4], after["value"][:4]) == (1, "13.0", "14.5")
    (export,) = Path("new").iterdir()
    assert (after["path"], after["line"]) in {
        (audited.path, audited.line) for audited in settings_of(export) if audited.text.startswith("14.5")
    }
    assert setting["section"] == ("settings of group 2" if sample.has_groups else "general settings")


def test_inventories_that_spell_a_number_differently_are_the_same(sample):
    assert all_settings_between(sample, ("13", "5.0"), ("13.00", "5.00")) == (0, [])


def test_a_value_that_one_inventory_lacks_is_a_difference(sample):
    exit_code, _ = all_settings_between(sample, ("13", "12"), ("13", None))
    assert exit_code == 1
