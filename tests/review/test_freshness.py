"""No page, trial or download rests on files that have changed, and no answer goes to a relay that has."""

import os
import threading
import time
import zipfile

import pytest

from relaylint.audit import run as auditing
from relaylint.audit import watching
from relaylint.review import desk
from support.cli import check
from support.project import lay_out, mho_a, write_table, zone
from support.questions import files_in
from support.review import ORIGIN, Site, answered, fields_of, relay_path, words

RATED = ([zone(50)], {"rating_a": 2000})
UNRATED = ([zone(50)], {"rating_a": ""})
WITH_RATINGS = """version = 1
[[ratings]]
file = "../planning/ratings.csv"
key = "Line"
columns = { rating_a = "LTE (A)" }
"""
assert 1.5 * 2000 < mho_a(50) < mho_a(45) < 1.5 * 3000 and mho_a(90) < 1.5 * 2000


def trial_verdicts(site, **values):
    """As set, and as tried."""
    page = site.get(f"{relay_path('r1.csv')}/trial", **values)
    return [badge.get("class").split()[1] for badge in page.find_class("badge")]


def rate(folder, amperes, name="ratings.csv"):
    write_table(folder.parent / "planning" / name, [{"Line": "Alder-Birch", "LTE (A)": amperes}])


@pytest.mark.parametrize(
    ("change", "verdict"),
    [
        (lambda folder: rate(folder, 3000), "fail"),
        (lambda folder: rate(folder, 3000, "ratings rev 2.csv"), "undetermined"),
        (lambda folder: (folder.parent / "planning/ratings.csv").unlink(), None),
    ],
)
def test_a_trial_follows_the_planners_files(folder, site, change, verdict):
    rate(folder, 2000)
    lay_out(folder, ([zone(50)], {"circuit": "Alder-Birch", "rating_a": ""}), config=WITH_RATINGS)
    reach = {"set:Z2.reach_ohm": "45"}
    assert trial_verdicts(site, **reach) == ["pass", "pass"]
    change(folder)
    for _ in range(2):
        assert trial_verdicts(site, **reach) == ([verdict, verdict] if verdict else [])


def test_the_page_and_a_trial_follow_a_company_ruleset_on_another_drive(folder, site):
    ruleset = folder.parent / "company.toml"
    header = 'version = 1\nextends = "prc-023-6"\nname = "company"\n'
    ruleset.write_text(header)
    lay_out(folder, RATED, config='version = 1\nruleset = "../company.toml"\n')
    assert site.verdicts() == {"r1.csv": "pass"}
    ruleset.write_text(f"{header}angles_deg = [30, 60]\n")
    assert mho_a(50, angle_deg=50) < 1.5 * 2000  # The zone now lies 20° from the load, not 50°.
    assert trial_verdicts(site) == ["fail"]
    ruleset.write_text(header)
    assert site.verdicts() == {"r1.csv": "pass"}


def test_going_back_from_a_trial_shows_the_export_as_it_is_now(folder, site):
    write_table(folder / "alder/r1.csv", [zone(50)])
    write_table(folder / "facilities.csv", [{"file": "alder/r1.csv", "kv": 230, "rating_a": 2000}])
    path = relay_path("alder/r1.csv")
    [before] = site.get(path).xpath("//@data-as-set")
    assert site.get(f"{path}/trial").xpath("//@data-as-set") == [before]
    write_table(folder / "alder/r1.csv", [zone(90)])
    page = site.get(f"{path}/trial")
    assert "fail" in words(page.get_element_by_id("outcome"))
    assert page.xpath("//@data-as-set") != [before]


def test_a_trial_audits_again_once_the_far_end_has_changed(demo, site):
    path = f"{relay_path('birch/line-21')}/trial"
    site.get(path)
    state = site.desk.kept.latest
    with open(demo / "elm/line-21/SET_S1.TXT", "ab") as file:
        file.write(b"\r\n")
    site.get(path)
    assert site.desk.kept.latest is not state


def test_a_trial_audits_nothing_again_while_its_files_stay(folder, site):
    rate(folder, 2000)
    lay_out(folder, ([zone(50)], {"circuit": "Alder-Birch", "rating_a": ""}), config=WITH_RATINGS)
    site.verdicts()
    state = site.desk.kept.latest
    assert trial_verdicts(site, rating_a="3000") == ["pass", "fail"]
    assert site.desk.kept.latest is state


@pytest.mark.skipif(os.name == "nt", reason="a link needs an administrator on Windows")
def test_a_new_link_that_leads_nowhere_is_noticed(folder, site):
    lay_out(folder, RATED)
    assert "every relay in scope passes" in words(site.get("/outputs"))
    (folder / "Birch").symlink_to(folder.parent / "unmounted")
    assert "Not shown" in words(site.get("/outputs"))


def test_a_new_folder_that_cannot_be_opened_is_noticed(folder, monkeypatch):
    watch, scandir = watching.FileWatch(), os.scandir
    watch.add([str(folder)])
    (folder / "Birch").mkdir()

    def refusing(path):
        if path.endswith("Birch"):
            raise PermissionError
        return scandir(path)

    with monkeypatch.context() as patch:
        patch.setattr(os, "scandir", refusing)
        assert watch.changed_paths() == {str(folder / "Birch")}
    assert watch.changed_paths() == {str(folder / "Birch")}


def test_an_archive_that_keeps_its_size_and_time_is_read_again(folder, site):
    def pack(reach_ohm):
        write_table(folder.parent / "r1.csv", [zone(reach_ohm)])
        with zipfile.ZipFile(folder / "packed.zip", "w") as archive:
            archive.write(folder.parent / "r1.csv", "r1.csv")
        os.utime(folder / "packed.zip", (10**9, 10**9))

    pack(50)
    write_table(folder / "facilities.csv", [{"file": "packed.zip", "kv": 230, "rating_a": 2000}])
    assert list(site.verdicts().values()) == ["pass"]
    pack(90)
    assert list(site.verdicts().values()) == ["fail"]


@pytest.mark.parametrize("changed", [([zone(90)], {"rating_a": 2000}), ([zone(50)], {"rating_a": 3000})])
def test_a_download_trusts_no_files_time_or_size(folder, site, monkeypatch, changed):
    monkeypatch.setattr(watching, "_stamp", lambda status: (1, status.st_size))
    lay_out(folder, RATED)
    assert "every relay in scope passes" in site.response("/outputs/report.html").text
    lay_out(folder, changed)
    assert "1 relay fails" in site.response("/outputs/report.html").text


def test_the_page_after_a_form_looks_at_the_files_again_if_it_comes_late(folder, site, monkeypatch):
    lay_out(folder, UNRATED)
    [section] = site.open_questions().values()
    saved = site.client.post("/questions", base_url=ORIGIN, data=answered(section, "2000"), headers={"Origin": ORIGIN})
    write_table(folder / "r1.csv", [zone(90)])
    monkeypatch.setattr(desk, "_FRESH_S", 0)
    assert site.verdicts(notice=saved.location.partition("=")[2]) == {"r1.csv": "fail"}


def test_an_answer_is_refused_once_its_export_has_been_replaced(folder, site):
    lay_out(folder, RATED)
    write_table(folder / "r1 old.csv", [zone(40)])
    [section] = site.open_questions().values()
    write_table(folder / "r1 old.csv", [zone(90)])
    before = files_in(folder)
    page = site.post("/questions", answered(section, "no", "Retired"), status=422)
    assert "of r1 old.csv has changed" in words(page)
    assert files_in(folder) == before
    site.post("/questions", fields_of(page.get_element_by_id("questions")))
    assert site.verdicts() == {"r1.csv": "pass"}


def test_a_rating_is_refused_once_its_row_has_another_voltage(folder, site):
    lay_out(folder, UNRATED)
    [section] = site.open_questions().values()
    lay_out(folder, ([zone(50)], {"rating_a": "", "kv": 345}))
    site.post("/questions", answered(section, "2000"), status=422)
    assert check(folder)["relays"][0]["verdict"] == "undetermined"


def test_work_that_every_load_repeats_shows_its_progress_only_once(folder, monkeypatch):
    lay_out(folder, RATED, RATED)
    (folder / "r2.csv").write_bytes(b"\0")
    total, release = auditing._total, threading.Event()

    def slowly(results):
        release.wait(60)
        time.sleep(0.05)  # Longer than the page's patience.
        return total(results)

    monkeypatch.setattr(auditing, "_total", slowly)
    with Site(patience_s=0.01) as site:
        first_page = site.get("/fleet")
        release.set()
        assert first_page.xpath("//*[@id='waiting']")
        site.desk.worker.submit(lambda: None).result()
        assert site.verdicts() == {"r1.csv": "pass", "r2.csv": "undetermined"}


def test_a_standard_still_lists_a_relay_that_could_not_be_read(folder, site):
    lay_out(folder, RATED, RATED)
    (folder / "r2.csv").write_bytes(b"\0")
    write_table(folder / "new.csv", [zone(90)])
    assert site.verdicts(standard="prc-023-6") == site.verdicts()


def test_new_relays_join_the_project_from_a_sub_folder(folder, site, monkeypatch):
    lay_out(folder, RATED, config="version = 1\n")
    write_table(folder / "Birch/21P.csv", [zone(90)])
    write_table(folder / "Elm/21B.csv", [zone(40)])
    monkeypatch.chdir(folder / "Birch")
    site.post("/start", {})
    assert os.listdir() == ["21P.csv"]
    assert "0 new relays found" in words(site.get("/start"))
