"""The report says no more than the audit showed, however it was made."""

import io
import zipfile
from datetime import date
from xml.etree import ElementTree

import pytest

from relaylint.audit.request import Request, open_project
from relaylint.audit.run import run_audit
from relaylint.report import page as html_form
from relaylint.report import workbook
from relaylint.report.evidence import gather
from support import sel
from support.cli import run
from support.project import lay_out, stage, zone
from support.report import page, sheet, text_of
from support.repository import DEMO, git

ROW = {"rating_a": 1000}
SWINGS = 'rulesets = ["prc-023-6", "prc-026-2"]\n'
LISTED = {"rating_a": 100, "prc_026": "yes", "source_x_ohm": 10, "line_x_ohm": 20, "remote_source_x_ohm": 10}


def first_row(folder, name):
    return dict(zip(*sheet(folder, name)[:2], strict=True))


@pytest.mark.parametrize(("name", "form"), [("report.html", html_form), ("report.xlsx", workbook)])
def test_workers_write_the_same_report_as_the_whole_audit_gives(tmp_path, monkeypatch, name, form):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1767225600")
    monkeypatch.chdir(DEMO)
    assert run(DEMO, "report", "-o", tmp_path / name, "--jobs", "2").exit_code == 0
    project = open_project(Request())
    contents = gather(run_audit(Request(detail=True), project=project), project.standard, False, ())
    assert (tmp_path / name).read_bytes() == form.render(contents, lambda done, total: None)


def test_a_yes_for_part_of_the_project_says_so(tmp_path):
    relays = ([stage(9000)], ROW | {"station": "Alder"}), ([stage(1200)], ROW | {"station": "Birch"})
    for args in (["--station", "Alder"], ["r1.csv"]):
        assert "Yes: every relay in scope passes, in the part of the project" in page(tmp_path, *relays, args=args)


def test_a_yes_for_a_trial_says_so(tmp_path):
    text = page(tmp_path, ([stage(1200)], ROW), args=["--rating-a", "500"])
    assert "Yes: every relay in scope passes, but only as a trial" in text


def test_a_lowered_severity_is_listed_as_a_waiver(tmp_path):
    lay_out(
        tmp_path, ([stage(1500, delay_s=60)], sel.BANK_ROW), config='[severities]\ntransformer-damage-curve = "note"\n'
    )
    waiver = first_row(tmp_path, "Waivers")
    assert (waiver["Rule"], waiver["Kind"]) == ("transformer-damage-curve", "lowered severity")
    assert first_row(tmp_path, "Findings")["Severity"] == "waived"


def test_a_waived_swing_is_listed_in_degrees(tmp_path):
    lay_out(tmp_path, ([zone(40, angle_deg=90, delay_s=0)], LISTED), config=SWINGS)
    assert run(tmp_path, "baseline").exit_code == 0
    waiver = first_row(tmp_path, "Waivers")
    assert (waiver["Required"], waiver["Unit"]) == (120, "deg")


def test_an_element_with_no_rating_to_meet_does_not_pass(tmp_path):
    lay_out(tmp_path, ([stage(9000)], {"rating_a": ""}))
    assert first_row(tmp_path, "Elements")["Standing"].startswith("not judged")


def test_a_pass_with_an_unmet_duty_shows_it_in_every_table(tmp_path):
    text = page(tmp_path, ([stage(2300)], {"criterion": 8, "max_flow_a": 1500, "rating_a": 2500, "agreed_by": "RC"}))
    assert "Needs action ? duty not met" in text
    assert text.count("Still open: a rating above") == 2
    for name in ("Terminals", "Circuits"):
        assert "a rating above" in first_row(tmp_path, name)["Still open"]


def test_a_circuit_that_passes_at_one_end_names_the_other(tmp_path):
    row = ROW | {"circuit": "A-B", "station": "Alder", "remote_station": "Birch"}
    assert "A-B ✓ pass not judged at Birch" in page(tmp_path, ([stage(9000)], row))


def test_since_names_an_input_that_git_ignores_and_counts_a_relay_that_left(tmp_path):
    lay_out(tmp_path, ([stage(9000)], ROW), ([stage(1200)], ROW))
    (tmp_path / ".gitignore").write_text("relaylint.toml\n")
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "Start"]):
        git(tmp_path, *command)
    (tmp_path / "r2.csv").unlink()
    lay_out(tmp_path, ([stage(9000)], ROW), config="version = 1\n")
    text = text_of(tmp_path, tmp_path / "report.html", "--since", "HEAD")
    assert "1 of them left the audit. Git does not record 1 input, such as relaylint.toml" in text


def test_cells_keep_their_text_dates_and_formats(tmp_path):
    name = "A & <B> _x0041_"
    lay_out(
        tmp_path,
        ([stage(2300)], ROW | {"criterion": 8, "max_flow_a": 1500, "agreed_on": "2025-01-31", "circuit": name}),
    )
    row = first_row(tmp_path, "R3")
    assert (row["Circuit"], row["Agreed on"]) == (name, date(2025, 1, 31))
    book = zipfile.ZipFile(io.BytesIO((tmp_path / "report.xlsx").read_bytes()))
    styles, terminals = (
        ElementTree.fromstring(book.read(f"xl/{part}.xml")) for part in ("styles", "worksheets/sheet2")
    )
    margin_style = styles.find("{*}cellXfs")[int(terminals.find(".//{*}c[@r='E2']").get("s"))]
    assert "%" in styles.find(f".//{{*}}numFmt[@numFmtId='{margin_style.get('numFmtId')}']").get("formatCode")
    assert terminals.find("{*}dimension").get("ref").endswith("2")
