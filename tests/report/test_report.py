import hashlib
import io
import json
import os
import re
import shutil
import subprocess
import zipfile
from html import unescape

import pytest
from python_calamine import CalamineWorkbook

from relaylint.model.regions import AllOf, line_through, mho, polar
from relaylint.report.impedance_plane import outlines
from support.cli import check, run
from support.project import lay_out, stage, zone
from support.repository import DEMO, demo_repository

HOSTILE = '=1+1<script>alert("x")</script>'


def report(folder, output, *args):
    assert run(folder, "report", "-o", output, *args).exit_code == 0
    return output.read_bytes()


def sheet(data, name):
    header, *rows = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(name).to_python()
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.mark.parametrize("name", ["report.html", "report.xlsx"])
def test_two_runs_give_the_same_bytes_and_the_report_is_no_export(tmp_path, monkeypatch, name):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1767225600")
    folder = demo_repository(tmp_path / "settings")
    assert report(folder, folder / name) == report(folder, folder / name)
    assert len(check(folder)["relays"]) == 18


def test_the_page_holds_the_arithmetic_the_lists_and_the_provenance(tmp_path):
    folder = demo_repository(tmp_path / "settings")
    page = report(folder, tmp_path / "r.html").decode()
    assert "Z = 100 × cos(84° − 30°) = 58.779 ohm" in page
    assert hashlib.sha256((folder / "facilities.csv").read_bytes()).hexdigest() in page
    assert "Elm-Juniper" in page.partition("R5: long lines")[2].partition("Out of scope")[0]
    assert ("<td>clean" in page, re.findall(r'(?:src|href)="(?!#)', page)) == (True, [])
    (folder / "relaylint.toml").write_text("version = 1")
    narrowed = report(folder, tmp_path / "r.html", "--station", "dogwood").decode()
    assert (narrowed.count('class="terminal"'), "has uncommitted changes" in narrowed) == (1, True)


def test_the_workbook_has_live_formulas_with_their_values_and_text_stays_text(tmp_path):
    lay_out(tmp_path, ([stage(1200)], {"rating_a": 1000, "circuit": HOSTILE}))
    data = report(tmp_path, tmp_path / "r.xlsx")
    (row,) = sheet(data, "Terminals")
    assert (row["Required (A)"], row["Load margin"], row["Circuit"]) == (1500, pytest.approx(-0.2), HOSTILE)
    cells = zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet2.xml").decode()
    assert re.findall("<f>(.*?)</f>", cells) == [
        "J2",
        "F2*G2",
        "INDEX(Elements!F:F,MATCH(A2,Elements!V:V,0))",
        "I2/H2-1",
    ]
    assert b"<script>alert" not in report(tmp_path, tmp_path / "r.html")


def test_the_forms_count_terminals(tmp_path):
    row = {"rating_a": 1000, "station": "Alder", "circuit": "L1", "mitigation": "setting change"}
    other = {"rating_15min_a": 1000, "station": "Birch", "circuit": "L1", "exception": 1, "kv": 138, "in_scope": "yes"}
    lay_out(tmp_path, ([stage(1200)], row), ([stage(1300)], row), ([stage(1200)], other))
    data = report(tmp_path, tmp_path / "r.xlsx", "--ruleset", "beyond-zone-3")
    counts = {name: rest for name, *rest in map(dict.values, sheet(data, "Summary form, terminals"))}
    assert (counts["Terminals reviewed"], counts["With a technical exception"]) == ([1, 1, 2], [0, 1, 1])
    assert counts["Mitigation, setting change: later, or with no date"] == [1, 0, 1]


@pytest.mark.parametrize(
    ("elements", "answers"),
    [
        ([zone(90, angle_deg=90)], ("yes", "yes")),
        ([zone(120, angle_deg=90)], ("no", "yes")),
        ([zone(90, angle_deg=80)], ("yes", "no")),
        ([zone(120, angle_deg=80)], ("no", "no")),
        ([stage(5000)], ("no", "no")),
    ],
)
def test_the_exception_form_says_which_long_line_condition_is_unmet(tmp_path, elements, answers):
    """On a line of 80 ohm at 90 deg, a zone may reach 100 ohm, and its torque angle must be 90 deg."""
    lay_out(tmp_path, (elements, {"line_x_ohm": 80, "rating_15min_a": 500, "exception": 7}))
    data = report(tmp_path, tmp_path / "r.xlsx", "--ruleset", "beyond-zone-3")
    terminal = sheet(data, "Technical exception form")[0]
    assert (terminal["Reach within the limit?"], terminal["Torque angle at its highest?"]) == answers


def test_a_blinder_that_keeps_a_zone_off_load_is_drawn_and_a_direction_is_not(tmp_path):
    blinder = {"element": "BL", "function": "blinder", "units": "primary", "right_ohm": 20, "angle_deg": 80}
    relays = [zone(200, supervised_by="BL"), blinder], [zone(20), stage(9000, direction="forward")]
    lay_out(tmp_path, *((elements, {"rating_a": 1000}) for elements in relays))
    assert report(tmp_path, tmp_path / "report.html").count(b"operate only inside them") == 1


def test_outlines_lie_on_the_characteristic_and_keep_its_corners():
    (circle,) = outlines(mho(polar(100, 80)), 1000)
    assert [abs(ohm - polar(50, 80)) for ohm in circle] == pytest.approx([50] * len(circle))
    (box,) = outlines(AllOf(tuple(line_through(polar(10, side), side) for side in (0, 90, 180, 270))), 1000)
    assert min(abs(ohm - (10 + 10j)) for ohm in box) < 1e-3


@pytest.fixture
def browser(tmp_path):
    chromium = shutil.which("chromium")
    if chromium is None and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    assert chromium, "CI installs Chromium"
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []

    def open_demo(addition, *more):
        page = tmp_path / "demo.html"
        page.write_bytes(report(DEMO, page).replace(b"</body>", addition.encode() + b"</body>"))
        return subprocess.run(
            [chromium, *flags, *more, page.as_uri()], capture_output=True, timeout=120
        ).stdout.decode()

    return open_demo


PROBE = """<style>.terminal { content-visibility: visible }</style><script>
const seen = () => [...body.rows].filter((row) => !row.hidden).map((row) => row.cells[3].firstChild.textContent);
const found = { collisions: [] };
const hit = (...names) => found.collisions.push(names);
for (const plot of document.querySelectorAll(".plot")) {
  const texts = [...plot.querySelectorAll("text")].map((text) => [text.textContent, text.getBoundingClientRect()]);
  texts.forEach(([name, a], index) => texts.slice(index + 1).forEach(([other, b]) => {
    if (a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom) hit(name, other);
  }));
}
const typed = new Event("input", { bubbles: true });
const choose = (id, value) => { byId(id).value = value; byId(id).dispatchEvent(typed); };
choose("search", "dogwood elm"); found.searched = seen(); choose("search", "");
choose("verdict", "pass"); found.filtered = seen().length; choose("verdict", "");
choose("search", "50P1 breaker closes"); found.byFinding = seen(); choose("search", "");
choose("rule", "sotf-fault-detector"); found.byRule = seen(); choose("rule", "");
choose("standard", "1"); choose("verdict", "fail"); found.byStandard = seen().length;
choose("standard", ""); choose("verdict", "");
byId("fleet").tHead.rows[0].cells[8].firstChild.click(); found.lowest = seen()[0];
document.title = JSON.stringify(found);
</script>"""


def test_in_a_browser_the_table_works_and_no_labels_collide(browser):
    found = json.loads(unescape(re.search("<title>(.*?)</title>", browser(PROBE, "--dump-dom"))[1]))
    assert found == {
        "collisions": [],
        "searched": ["dogwood/elements.csv#Elm line"],
        "filtered": 8,
        "byFinding": ["alder/line-14"],
        "byRule": ["alder/line-14"],
        "byStandard": 1,
        "lowest": "alder/line-12",
    }


PRINT_PROBE = """<script>
for (const rule of document.styleSheets[0].cssRules) {
  if (rule.media) rule.media.mediaText = rule.media.mediaText === "print" ? "all" : "not all";
}
document.body.style.width = "186mm";  // A4 paper, less the margins.
const sizes = [...document.querySelectorAll("main *")].filter((part) => part.checkVisibility()).map((part) => {
  const scale = part.tagName === "text" ? Math.hypot(part.getScreenCTM().a, part.getScreenCTM().b) : 1;
  return parseFloat(getComputedStyle(part).fontSize) * scale * 72 / 96;
});
document.title = JSON.stringify([Math.min(...sizes), document.body.scrollWidth - document.body.clientWidth]);
</script>"""


def test_in_print_no_type_is_under_9_pt_and_nothing_is_wider_than_the_paper(browser):
    least_pt, overflow_px = json.loads(re.search("<title>(.*?)</title>", browser(PRINT_PROBE, "--dump-dom"))[1])
    assert (least_pt >= 9, overflow_px) == (True, 0)
