"""The built `relaylint` holds all that is loaded by name, and gives what the source gives."""

import json
import re
import shutil
import zipfile

import click
import pytest

from relaylint.cli.check import command as check_command
from relaylint.cli.main import relaylint as command_group
from support import abb, rio, sel_files, workbooks
from support.cli import check, run
from support.compound_file import compound_file
from support.repository import DEMO
from support.sel import BASES

FORMAT_OPTION = next(option for option in check_command.params if "--format" in option.opts)
ELEMENTS = [
    ["element", "function", "units", "pickup_a", "delay_s"],
    ["50P", "overcurrent", "primary", 1200, 0],
]


def test_the_demo_is_checked_by_two_workers(portable, demo):
    done = portable.run(demo, "check", "--jobs", 2, "--format", "json", exit_code=1)
    assert json.loads(done.stdout) == check(demo)


@pytest.mark.parametrize("output_format", FORMAT_OPTION.type.choices)
def test_every_output_format(portable, demo, output_format):
    arguments = ("check", "alder/line-12", "--format", output_format, "--output")
    portable.run(demo, *arguments, "../built", exit_code=1)
    run(demo, *arguments, "../source")
    built = (demo.parent / "built").read_text(encoding="utf-8")
    assert "zone-overreach" in built
    assert built == (demo.parent / "source").read_text(encoding="utf-8")


def write_sel_exports(folder):
    quickset = DEMO / "alder/line-14"
    files = {file.name: file.read_bytes() for file in sorted(quickset.glob("SET_*"))}
    index = (quickset / "Misc/Cfg.txt").read_bytes()
    rows = sel_files.table_rows(quickset)
    capture = f"=>STA\nFID={rows[0][2]}\n"
    for label, command in (("G", "SHO G"), ("1", "SHO 1\nGroup 1"), ("L1", "SHO L 1\nSELogic group 1")):
        capture += f"=>{command}\n" + "".join(f"{name:6}={text}\n" for group, name, text in rows if group == label)
    event = '"FID","03E2"\n"FID=SEL-411L-1-R115-V0-Z007002-D20140912","0e41"\n"SETTINGS","02E1"\n"\n'
    for label, heading in (("S", "Group 1"), ("G1", "Global"), ("O1", "Output")):
        event += f"\n{heading}\n\n" + "".join(f"{name:8}:= {text}\n" for name, text in BASES["411L"][label].items())
    exports = {
        "quickset": files | {"Misc": {"Cfg.txt": index}},
        "database.rdb": compound_file({"Relays": {"Line 14": files | {"Misc": {"Cfg.txt": index}}}}),
        "SET_ALL.TXT": index + b"".join(data[data.rindex(b"[") :] for data in files.values()),
        "capture.log": f"{capture}=>".encode(),
        "event.cev": f'{event}\n","D67F"\n'.encode(),
        "settings.csv": sel_files.as_csv(rows),
    }
    sel_files.lay_out(folder, exports)


def write_other_exports(folder):
    for name in ("alder/line-14b.urs", "birch/line-12b.xrio", "cedar/cedar.scd", "dogwood/elements.csv"):
        shutil.copy(DEMO / name, folder)
    abb.write(folder, abb.header(abb.steps()), "disturbance.hdr")
    rio.write(folder, rio.distance(rio.zone(rio.mho(20))))
    workbooks.write_workbook(folder / "elements.xlsx", {"Elements": ELEMENTS})
    workbooks.write_ods(folder / "elements.ods", ELEMENTS)
    workbooks.write_xls(folder / "elements.xls", ELEMENTS)
    workbooks.write_xlsb(folder / "elements.xlsb", ELEMENTS)


def test_every_input_format(portable, tmp_path):
    write_sel_exports(tmp_path)
    write_other_exports(tmp_path)
    names = sorted(path.name for path in tmp_path.iterdir())
    arguments = (*names, "--kv", 230, "--rating-a", 2000)
    result = json.loads(portable.run(tmp_path, "check", "--format", "json", *arguments, exit_code=1).stdout)
    judged = {relay["id"].partition("#")[0] for relay in result["relays"] if relay["limit_a"]}
    assert judged == set(names)
    assert result == check(tmp_path, *arguments)


def test_both_reports(portable, demo):
    portable.run(demo, "report", "-o", "../report.html")
    page = (demo.parent / "report.html").read_text(encoding="utf-8")
    assert "Alder-Birch" in page
    assert "<svg" in page
    portable.run(demo, "report", "-o", "../report.xlsx")
    with zipfile.ZipFile(demo.parent / "report.xlsx") as workbook:
        assert any(b"Alder-Birch" in workbook.read(part) for part in workbook.namelist())


def test_a_project_is_started_and_its_question_is_answered(portable, tmp_path):
    shutil.copytree(DEMO / "fir/line-41", tmp_path / "line-41")
    portable.run(tmp_path, "init")
    listed = portable.run(tmp_path, "questions", "--format", "json", exit_code=1)
    question = next(question for question in json.loads(listed.stdout)["questions"] if question["decides"])
    portable.run(tmp_path, "answer", question["id"], 1000)
    (relay,) = json.loads(portable.run(tmp_path, "check", "--format", "json", exit_code=1).stdout)["relays"]
    assert (relay["verdict"], relay["required_a"]) == ("fail", 1.5 * 1000)


@pytest.mark.parametrize(
    "arguments", [("explain", "--format", "markdown"), ("fix", "alder/line-12"), ("calc", "--help")], ids=" ".join
)
def test_other_commands_print_what_the_source_prints(portable, demo, arguments):
    expected = run(demo, *arguments)
    printed = portable.run(demo, *arguments, exit_code=expected.exit_code).stdout
    # A pipe on Windows has another encoding, so only the plain words are compared.
    assert set(re.findall(r"[a-z]{4,}", printed)) >= set(re.findall(r"[a-z]{4,}", expected.stdout)) > set()


def test_every_command_loads(portable, tmp_path):
    printed = portable.run(tmp_path, "--help").stdout
    for name in command_group.list_commands(click.Context(command_group)):
        assert f"\n  {name} " in printed


def test_an_internal_error_names_the_libraries_versions(portable, demo):
    template = portable.path / "_internal/relaylint/report/templates/report.html"
    intact = template.read_bytes()
    template.write_text("{% damaged %}")
    try:
        done = portable.run(demo, "report", "alder/line-12", "-o", "report.html", exit_code=2)
    finally:
        template.write_bytes(intact)
    assert re.search(r"internal error.*lxml\s\d", done.stderr, re.DOTALL)
    assert "Traceback" not in done.stderr
