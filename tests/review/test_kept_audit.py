"""The page audits only what has changed, and its results equal a fresh audit's all the same.

RELAYLINT_SEQUENCES=100 makes a longer run.
"""

import csv
import os
import random
import re
import shutil
import zipfile

import pytest

from relaylint.audit import run as auditing
from relaylint.audit import watching
from relaylint.audit.request import Request
from support import untidy
from support.cli import check
from support.project import lay_out, write_table, zone
from support.review import ORIGIN, answered, fields_of, relay_path

SEQUENCES = int(os.environ.get("RELAYLINT_SEQUENCES", 3))
STEPS = 10
TYPED = {"kv": "230", "groups": "1"}


def rows_in(folder):
    with open(folder / "facilities.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def project(demo):
    """A part of the demo that has both ends of a pilot scheme, with a database, an archive and an export outside."""
    kept = ("birch/line-21", "elm/line-21", "fir/line-33", "alder/line-14b.urs")
    rows = [row for row in rows_in(demo) if row["file"] in kept]
    for row in rows:
        del row["other_outputs"]
    for path in list(demo.glob("*/*")):
        if path.relative_to(demo).as_posix() not in kept and path.parent.name != "planning":
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    untidy.write_database(demo / "Oak #1.rdb", {name: untidy.line_relay("OAK", name) for name in ("Old", "New [2]")})
    write_archive(demo, 50)
    write_table(demo.parent / "outside.csv", [zone(50)])
    rows += [{"file": "packed.zip", "kv": 230}, {"file": "../outside.csv", "kv": 230}]
    write_table(demo / "facilities.csv", rows)
    return demo


def write_archive(folder, reach_ohm):
    with zipfile.ZipFile(folder / "packed.zip", "w") as archive:
        for name, content in untidy.line_relay("PINE", "21P", reach_ohm).items():
            archive.writestr(name, content)


def post(site, path, fields):
    """A random answer may well be refused."""
    response = site.client.post(path, base_url=ORIGIN, data=fields, headers={"Origin": ORIGIN})
    assert response.status_code in (303, 422)


def give_an_answer(site, folder, chance):
    if sections := list(site.open_questions().values()):
        section = chance.choice(sections)
        typed = TYPED.get(section.get("id").split("-")[1], "1500")
        value = chance.choice(section.xpath(".//input[@type='radio']/@value") or [typed])
        post(site, "/questions", answered(section, value, "By standing order"))


def take_an_answer_back(site, folder, chance):
    if keys := site.get("/answers").xpath("//button/@value"):
        post(site, "/answers", {"answer": chance.choice(keys)})


def waive(site, folder, chance):
    if failing := list(site.verdicts(verdict="fail")):
        path = relay_path(chance.choice(failing))
        form = site.get(path).find_class("waiver")[0]
        post(site, path, fields_of(form) | {"reason": "Known", "plan": "Reset", "until": "2999-01-01"})


def change_a_reach(site, folder, chance):
    path = chance.choice(sorted(folder.glob("*/line-*/SET_S1.TXT")))
    path.write_bytes(re.sub(rb'Z2MP,"[^"]*"', b'Z2MP,"%d.00"' % chance.randrange(10, 60), path.read_bytes()))


def change_a_packed_or_outside_export(site, folder, chance):
    if chance.random() < 0.5:
        write_archive(folder, chance.randrange(40, 150))
    else:
        write_table(folder.parent / "outside.csv", [zone(chance.randrange(40, 150))])


def add_or_remove_an_export(site, folder, chance):
    path = folder / chance.choice(["elm/line-21/SET_G1.TXT", "new.csv", "fir/new.csv"])
    if path.exists():
        path.unlink()
    else:
        write_table(path, [zone(60)])


def exchange_two_exports(site, folder, chance):
    first, second = chance.sample(sorted(folder.glob("*/line-??")), 2)
    first.rename(folder / "aside")
    second.rename(first)
    (folder / "aside").rename(second)


def try_other_values(site, folder, chance):
    page = site.get(f"{relay_path('birch/line-21')}/trial", **{"set:Z2MP": chance.randrange(2, 9), "rating_a": 500})
    assert "This is a trial" in page.text_content()


def change_the_ratings(site, folder, chance):
    path = folder / "planning/facility-ratings.csv"
    path.write_bytes(re.sub(rb"\b\d+00\b", lambda _: b"%d00" % chance.randrange(8, 30), path.read_bytes()))


def edit_the_table(site, folder, chance):
    rows = rows_in(folder)
    edit = chance.choice(["column", "order", "row", "cell"])
    if edit == "column":
        rows[-1][chance.choice(["rated_by", "Remarks"])] = "Planning"
    elif edit == "order":
        chance.shuffle(rows)
    elif edit == "row" and len(rows) > 3:
        rows.remove(chance.choice(rows))
    else:
        chance.choice(rows)["ct_ratio"] = chance.choice(["2000:5", "3000:5", "many", ""])
    write_table(folder / "facilities.csv", rows)


def edit_the_configuration(site, folder, chance):
    path = folder / "relaylint.toml"
    text = path.read_text(encoding="utf-8")
    pattern = chance.choice(["*", "fir/*", "FIR/line-33", "*line-3?"])
    with_bit = f'{text}\n[[bits]]\nrelay = "{pattern}"\nbit = "RB01"\nstate = true\nreason = "Always"\n'
    with_margin = re.sub(r"\A(margin_pct.*\n)?", f"margin_pct = {chance.randrange(20)}\n", text)
    path.write_text(chance.choice([with_bit, with_margin]), encoding="utf-8")


ACTIONS = (
    *[give_an_answer] * 5,
    take_an_answer_back,
    waive,
    change_a_reach,
    change_a_packed_or_outside_export,
    add_or_remove_an_export,
    exchange_two_exports,
    try_other_values,
    change_the_ratings,
    edit_the_table,
    edit_the_configuration,
)


@pytest.mark.parametrize("seed", range(SEQUENCES))
def test_after_any_answers_and_changes_the_results_equal_a_fresh_audit(project, site, seed):
    chance = random.Random(seed)
    site.verdicts()
    for action in chance.sample(ACTIONS, STEPS):
        action(site, project, chance)
        site.verdicts()
        assert site.desk.kept.latest.audit == auditing.run_audit(Request(detail=True)), action.__name__
    assert site.verdicts() == {relay["id"]: relay["verdict"] for relay in check(project)["relays"]}


@pytest.fixture
def audited(monkeypatch):
    """The names of the exports whose jobs have been run."""
    names = []
    run_job = auditing.run_job

    def counting(job, context, **more):
        names.extend(os.path.basename(item.export) for item in job)
        return run_job(job, context, **more)

    monkeypatch.setattr(auditing, "run_job", counting)
    return names


def test_only_the_relays_that_a_change_affects_are_audited_again(project, site, audited):
    def audited_again():
        site.verdicts()
        names = sorted(audited)
        audited.clear()
        return names

    def answer(subject, value):
        [section, *_] = [section for name, section in site.open_questions().items() if subject in name]
        site.post("/questions", answered(section, value, "By standing order"))

    assert len(audited_again()) == 7
    assert audited_again() == []
    write_archive(project, 70)
    assert audited_again() == ["packed.zip"]
    answer("RB01", "true")
    assert audited_again() == ["line-33"]
    answer("VO5", "no")  # This adds a column to the table.
    assert audited_again() == ["line-14b.urs"]
    answer("in-service", "no")
    assert audited_again() == ["Oak #1.rdb"]
    with open(project / "birch/line-21/SET_S1.TXT", "ab") as file:
        file.write(b"\r\n")
    assert audited_again() == ["line-21", "line-21"]
    assert site.desk.kept.latest.audit == auditing.run_audit(Request(detail=True))


def test_a_change_is_seen_on_a_drive_whose_clock_is_coarse(folder, site, monkeypatch):
    monkeypatch.setattr(watching, "_stamp", lambda status: (2**62, status.st_size))
    lay_out(folder, ([zone(50)], {"rating_a": 2000}))
    assert site.verdicts() == {"r1.csv": "pass"}
    write_table(folder / "r1.csv", [zone(90)])
    assert site.verdicts() == {"r1.csv": "fail"}


def test_a_waiver_ends_while_the_page_is_open(folder, site, monkeypatch):
    lay_out(folder, ([zone(90)], {"rating_a": 2000}))
    waive(site, folder, random.Random(0))
    assert site.verdicts() == {"r1.csv": "waived"}
    monkeypatch.setenv("SOURCE_DATE_EPOCH", str(1100 * 366 * 86400))
    assert site.verdicts() == {"r1.csv": "fail"}


@pytest.mark.skipif(os.name == "nt", reason="a link needs an administrator on Windows")
def test_a_change_behind_a_link_is_seen_and_a_loop_ends(folder, site):
    write_table(folder.parent / "shared/r1.csv", [zone(50)])
    (folder / "linked").symlink_to(folder.parent / "shared")
    (folder / "loop").symlink_to(folder)
    write_table(folder / "facilities.csv", [{"file": "linked/r1.csv", "kv": 230, "rating_a": 2000}])
    assert site.verdicts() == {"linked/r1.csv": "pass"}
    write_table(folder.parent / "shared/r1.csv", [zone(90)])
    assert site.verdicts() == {"linked/r1.csv": "fail"}
