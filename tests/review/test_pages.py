"""What each page shows and records, asked without a browser."""

import io
import os
import re
import shutil
import threading
import zipfile
from datetime import date, timedelta

import pytest

from relaylint.review.desk import key_of
from support import untidy
from support.cli import check, run
from support.project import V, lay_out, load_area, mho_a, stage, write_table, zone
from support.questions import files_in
from support.review import Site, answered, fields_of, relay_path, together, words
from support.workbooks import write_workbook

UNRATED = ([zone(50)], {"rating_a": ""})
NEXT_MONTH = str(date.today() + timedelta(days=30))


def alert(page):
    return " ".join(map(words, page.xpath("//*[@role='alert']")))


def test_every_page_of_the_demo_opens_and_names_no_command(demo, site):
    expected = {relay["id"]: relay["verdict"] for relay in check(demo)["relays"]}
    assert site.verdicts() == expected
    for path in ("/", "/start", "/questions", "/answers", "/outputs", *map(relay_path, expected)):
        page = site.get(path)
        assert len(page.xpath("//h1")) == 1
        assert not [jargon for jargon in ("relaylint answer", "--", "[[", ".toml") if jargon in words(page)], path


def test_every_suggestion_of_the_demo_can_be_tried_and_clears_its_finding(demo, site):
    tried = 0
    for relay_id in site.verdicts(verdict="fail"):
        page = site.get(relay_path(relay_id))
        for link in page.xpath("//a[@data-try]"):
            trial = site.get(relay_path(relay_id) + "/trial" + link.get("href").removesuffix("#trial"))
            assert "This is a trial" in words(trial)
            if len(page.xpath("//div[starts-with(@class, 'finding')]")) == 1:
                assert words(trial.get_element_by_id("outcome")[1]).endswith("pass"), (relay_id, link.text)
                tried += 1
    assert tried > 5


def test_an_empty_folder_says_what_to_do(site):
    assert "No relay was found in this folder" in words(site.get("/"))
    for path in ("/questions", "/answers", "/fleet", "/outputs"):
        assert "no project yet" in words(site.get(path))
    assert site.response(relay_path("gone")).status_code == 404


@pytest.mark.parametrize(
    ("name", "text"),
    [("relaylint.toml", "version = [\n"), ("facilities.csv", "file,kv,rating_a\nr1.csv,many,2000\n")],
)
def test_bad_input_shows_the_commands_message_until_it_is_mended(folder, site, name, text):
    lay_out(folder, ([zone(50)], {"rating_a": 2000}), config="version = 1\n")
    assert site.verdicts() == {"r1.csv": "pass"}
    good = (folder / name).read_bytes()
    (folder / name).write_text(text)
    message = run(folder, "check").stderr.removeprefix("error: ").strip().replace("`", "")
    assert message and message in words(site.get("/fleet"))
    (folder / name).write_bytes(good)
    assert site.verdicts() == {"r1.csv": "pass"}


def test_a_long_audit_shows_its_progress(folder):
    lay_out(folder, UNRATED)
    reported, release = threading.Event(), threading.Event()
    with Site(patience_s=0.01) as site:

        def long_work():
            site.desk.worker.reporter("Checking the relays")(250, 1000)
            reported.set()
            release.wait(60)

        site.desk.worker.submit(long_work)
        reported.wait(60)
        try:
            assert "250 of 1,000" in words(site.get("/fleet"))
            assert site.response("/progress").json["done"] == 250
        finally:
            release.set()
        site.desk.patience_s = 600
        assert site.verdicts() == {"r1.csv": "undetermined"}


def start_with(site, folder, header, use):
    write_table(folder / "Alder/Alder-Birch.csv", [zone(50) | {"station": "Alder"}])
    ratings = {"Line": "Alder-Birch", "kV": 230, "Summer LTE (A)": 1000, "Cold weather": 3000}
    write_table(folder.parent / "ratings.csv", [ratings])
    page = site.post("/start/columns", {"path": f'"{folder.parent / "ratings.csv"}"'})
    [label] = page.xpath("//label[text()=$header]", header=header)
    return fields_of(page.forms[0]) | {label.get("for"): [use]}


def test_a_corrected_column_of_a_typed_ratings_file_sets_the_required_current(folder, site):
    site.post("/start", start_with(site, folder, "Cold weather", "rating_a"))
    [relay] = check(folder)["relays"]
    assert (relay["verdict"], relay["required_a"]) == ("fail", 4500)
    write_table(
        folder.parent / "ratings.csv", [{"Line": "Alder-Birch", "kV": 230, "Summer LTE (A)": 9e2, "Cold weather": 1e3}]
    )
    assert site.verdicts() == {relay["id"]: "pass"}


@pytest.mark.parametrize(
    ("header", "use", "why"),
    [("Line", "", "no column names"), ("Cold weather", "kv", "the same use"), ("kV", "file", "has changed")],
)
def test_columns_that_do_not_fit_write_nothing(folder, site, header, use, why):
    fields = start_with(site, folder, header, use)
    before = files_in(folder)
    assert why in alert(site.post("/start", fields, status=422))
    assert files_in(folder) == before


def test_the_page_writes_the_same_bytes_as_the_commands(folder, site, tmp_path):
    twin = tmp_path / "twin"
    untidy.build(folder)
    shutil.copytree(folder, twin)
    columns = site.post("/start/columns", {"file": key_of(untidy.RATINGS_FILE)})
    site.post("/start", fields_of(columns.forms[0]))
    run(twin, "init", "--ratings", untidy.RATINGS_FILE)
    sections = list(site.open_questions().values())[:2]
    site.post("/questions", together(*(answered(section, "no", "Retired") for section in sections)))
    for section in sections:
        assert run(twin, "answer", section.get("id"), "no", "--reason", "Retired").exit_code == 0
    assert files_in(folder) == files_in(twin)


def test_one_bad_value_saves_nothing_and_is_marked(folder, site):
    lay_out(folder, UNRATED, UNRATED)
    first, second = site.open_questions().values()
    before = files_in(folder)
    page = site.post("/questions", together(answered(first, "800 MVA"), answered(second, "lots")), status=422)
    assert [section.get("id") for section in page.find_class("refused")] == [second.get("id")]
    assert page.xpath("//input[starts-with(@name, 'typed')]/@value") == ["800 MVA", "lots"]
    assert files_in(folder) == before


def test_an_answer_that_takes_an_element_out_needs_a_reason(demo, site):
    [section] = [section for section in site.open_questions().values() if "RB01" in words(section)]
    assert "needs a reason" in words(site.post("/questions", answered(section, "true"), status=422))
    site.post("/questions", answered(section, "true", "Standing order 14"))
    assert "Standing order 14" in words(site.get("/answers"))
    assert "has been answered with “true”" in alert(site.post("/questions", answered(section, "either"), status=422))


def test_an_answer_covers_only_the_relays_that_were_shown_and_ticked(folder, site):
    relay = ([zone(50)], {"rating_a": "", "circuit": "Alder-Birch"})
    lay_out(folder, relay, relay)
    [(question_id, section)] = site.open_questions().items()
    lay_out(folder, relay, relay, relay)
    site.post("/questions", answered(section, "1000") | {f"relay-{question_id}": []}, status=422)
    site.post("/questions", answered(section, "1000"))
    assert site.verdicts() == {"r1.csv": "pass", "r2.csv": "pass", "r3.csv": "undetermined"}
    [section] = site.open_questions().values()
    assert section.xpath(".//button/@data-take") == ["1000"]
    assert fields_of(section)[f"typed-{question_id}"] == [""]


def test_a_table_that_excel_holds_open_keeps_the_form(folder, site, monkeypatch):
    lay_out(folder, UNRATED)
    [section] = site.open_questions().values()
    before = files_in(folder)

    def locked(*_):
        raise PermissionError(13, "Access is denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", locked)
        page = site.post("/questions", answered(section, "1000", "From the study"), status=422)
    assert "facilities.csv: cannot be written" in alert(page) and "holds it open" in alert(page)
    assert files_in(folder) == before
    site.post("/questions", fields_of(page.get_element_by_id("questions")))
    assert "From the study" in words(site.get("/answers"))


def test_a_workbook_gets_a_list_of_cells_and_is_never_written(folder, site):
    write_table(folder / "r1.csv", [zone(50)])
    write_table(folder / "new.csv", [zone(50)])
    write_workbook(folder / "facilities.xlsx", {"Relays": [["file", "kv", "rating_a"], ["r1.csv", 230]]})
    [section] = [section for section in site.open_questions().values() if section.get("data-kind") == "value"]
    before = files_in(folder)
    cells = words(site.post("/questions", answered(section, "1000")).get_element_by_id("cells"))
    assert all(part in cells for part in ("Relays", "C2", "1000"))
    site.post("/start", {}, status=422)
    assert files_in(folder) == before


def test_an_answer_is_not_taken_back_twice_or_over_an_edit(folder, site):
    lay_out(folder, UNRATED)
    [section] = site.open_questions().values()
    site.post("/questions", answered(section, "1000"))
    fields = {"answer": site.get("/answers").xpath("//button/@value")}
    lay_out(folder, ([zone(50)], {"rating_a": 1100}))
    site.post("/answers", fields, status=422)
    lay_out(folder, ([zone(50)], {"rating_a": 1000}))
    site.post("/answers", fields)
    assert "taken back or changed" in alert(site.post("/answers", fields, status=422))


def test_the_fleet_sorts_and_filters(folder, site):
    places = [("Elm", "Line 10", 80), ("Alder", "Line 9", 30), ("Elm", "Line 9", 55), ("Fir", "Line 2", 100)]
    rows = [([zone(ohm)], {"station": station, "circuit": line, "rating_a": 2000}) for station, line, ohm in places]
    lay_out(folder, *rows)
    assert 3000 < mho_a(55) < 3300 < mho_a(30)

    def numbers(**filters):
        return "".join(relay_id[1] for relay_id in site.verdicts(**filters))

    assert (numbers(), numbers(sort="-margin"), numbers(sort="circuit")) == ("4132", "2314", "4321")
    assert (numbers(verdict="pass"), numbers(station="Elm"), numbers(circuit="Line 9")) == ("32", "13", "32")
    assert (numbers(rule="zone-overreach"), numbers(margin="10"), numbers(search="elm 9")) == ("41", "413", "3")
    assert "No relay fits" in words(site.get("/fleet", search="oak"))


def test_a_standard_shows_its_own_verdicts(demo, site):
    expected = check(demo, "--ruleset", "prc-025-2")["relays"]
    judged = {relay["id"]: relay["verdict"] for relay in expected if relay["verdict"] in ("pass", "fail")}
    assert judged and site.verdicts(standard="prc-025-2") == judged


def test_a_pass_under_one_standard_does_not_hide_a_failure_under_another(demo, site):
    ratings = demo / "planning/facility-ratings.csv"
    ratings.write_bytes(re.sub(rb"\b\d+00\b", b"9000", ratings.read_bytes()))
    page = site.get("/fleet", standard="prc-026-2")
    [row] = page.xpath("//table[@id='fleet']/tbody/tr")
    assert words(row[0]) == "✓ pass All standards: ✕ fail"
    assert page.xpath("//nav[@class='tiles']/a[@class='pass']/b/text()") == ["1"]


def test_a_question_about_an_export_in_service_shows_the_exports_beside_it(folder, site):
    for name in ("Alder/21P.csv", "Alder/old/21P.csv", "Birch/21P.csv"):
        write_table(folder / name, [zone(50)])
    row = {"kv": 230, "rating_a": 2000, "circuit": "Alder-Birch"}
    write_table(folder / "facilities.csv", [{"file": f"{station}/21P.csv"} | row for station in ("Alder", "Birch")])
    [section] = site.open_questions().values()
    assert list(map(words, section.find_class("evidence"))) == ["Beside it: Alder/21P.csv protects Alder-Birch"]


def trial(site, relay_id, settings, **more):
    return site.get(f"{relay_path(relay_id)}/trial", **{f"set:{key}": text for key, text in settings.items()}, **more)


def test_a_load_area_and_a_pickup_can_be_tried(folder, site):
    lay_out(
        folder,
        ([zone(100, supervised_by="LE"), load_area(50, 40)], {"rating_a": 2000}),
        ([stage(2500)], {"rating_a": 2000}),
    )
    assert "set:LE.load_ohm" in site.get(relay_path("r1.csv")).xpath("//input/@name")
    page = trial(site, "r1.csv", {"LE.load_ohm": "30"})
    assert f"{V / 50:,.0f} A ✕ → {V / 30:,.0f} A" in words(page)
    assert "tried: load encroachment" in words(page)
    page = trial(site, "r2.csv", {"OC.pickup_a": "3300"})
    assert "2,500 A ✕ → 3,300 A" in words(page) and page.find_class("tried")


def test_a_trial_starts_in_every_group_that_is_alike_and_offers_the_load_area(demo, site):
    assert fields_of(site.get(relay_path("alder/line-12")).get_element_by_id("trial-form"))["in"] == ["1", "2"]
    form = site.get(relay_path("alder/line-14b.urs")).get_element_by_id("trial-form")
    assert "set:LOAD_ENCROACHMENT_REACH" in form.xpath(".//details[summary='Load area']//input/@name")


def test_a_trial_in_one_group_leaves_the_others_failing(demo, site):
    page = trial(site, "alder/line-12", {"Z3MP": "12"}, **{"in": "1"})
    assert "fail" in words(page.get_element_by_id("outcome")[1][2])
    assert "(group 2)" in words(page).partition("What still fails")[2]


def test_a_bad_trial_never_passes(folder, site):
    lay_out(folder, ([zone(80)], {"rating_a": 2000}))
    assert "has no setting" in words(trial(site, "r1.csv", {"Z9": "1"}))
    assert "cannot be tried" in words(trial(site, "r1.csv", {}, rating_a="lots"))
    assert "undetermined" in words(trial(site, "r1.csv", {"Z2.reach_ohm": "short"}).get_element_by_id("outcome"))


def test_a_trial_is_compared_with_the_export_as_it_is_now(folder, site):
    lay_out(folder, ([zone(80)], {"rating_a": 2000}))
    site.verdicts()
    write_table(folder / "r1.csv", [zone(70)])
    assert f"{mho_a(70):,.0f} A ✕ → {mho_a(40):,.0f} A" in words(trial(site, "r1.csv", {"Z2.reach_ohm": "40"}))


def waiver_fields(site):
    [form] = site.get(relay_path("r1.csv")).xpath("//details[@class='waiver']/form")
    return fields_of(form) | {"reason": ["Outage in May"], "plan": ["Reset it"], "until": [NEXT_MONTH]}


@pytest.mark.parametrize(
    ("kind", "flags"),
    [
        ("temporary", ["--justification", "Outage in May", "--plan", "Reset it", "--expires", NEXT_MONTH]),
        ("technical", ["--basis", "Outage in May", "--review", NEXT_MONTH]),
    ],
)
def test_a_waiver_is_that_of_the_command(folder, site, tmp_path, kind, flags):
    lay_out(folder, ([zone(80)], {"rating_a": 2000}))
    twin = shutil.copytree(folder, tmp_path / "twin")
    site.post(relay_path("r1.csv"), waiver_fields(site) | {"kind": [kind]})
    assert run(twin, "waive", "r1.csv", *flags).exit_code == 0
    assert files_in(folder) == files_in(twin)


@pytest.mark.parametrize("wrong", [{"reason": " "}, {"plan": ""}, {"until": "2001-01-01"}, {"until": "soon"}, {}])
def test_a_waiver_that_is_incomplete_or_of_other_figures_is_refused(folder, site, wrong):
    lay_out(folder, ([zone(80)], {"rating_a": 2000}))
    fields = waiver_fields(site) | wrong
    if not wrong:
        write_table(folder / "r1.csv", [zone(120)])
    before = files_in(folder)
    page = site.post(relay_path("r1.csv"), fields, status=422)
    assert "Nothing was saved" in alert(page)
    assert page.xpath("//input[@name='reason']/@value") == [wrong.get("reason", "Outage in May")]
    assert files_in(folder) == before


def test_the_downloads_are_the_commands_outputs(folder, site, tmp_path, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1750000000")
    lay_out(folder, ([zone(80)], {"rating_a": 2000}))
    before = files_in(folder)
    run(folder, "report", "-o", tmp_path / "report.html")
    assert site.response("/outputs/report.html").data == (tmp_path / "report.html").read_bytes()
    assert site.response("/outputs/change-sheets.txt").text == run(folder, "fix").stdout
    assert "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(site.response("/outputs/report.xlsx").data)).namelist()
    assert files_in(folder) == before
