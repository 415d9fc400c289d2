"""The page as its user meets it: the real command, in Chromium, on the loopback address."""

import contextlib
import os
import re
import shutil
from datetime import date, timedelta

import pytest

from support import untidy
from support.cli import check
from support.project import V, cos, lay_out, mho_a, write_table, zone
from support.questions import files_in
from support.review import HOSTILE, served

CHROMIUM = shutil.which("chromium")
pytestmark = pytest.mark.skipif(not CHROMIUM and os.environ.get("CI") != "true", reason="Chromium is not installed")
TRUTHS = {truth.id: truth for truth in untidy.SETS}
LINE = {"rating_a": 2000, "line_r_ohm": 40 * cos(80), "line_x_ohm": 40 * cos(10)}


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    assert CHROMIUM, "CI installs Chromium"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def visit(browser, folder):
    """Opens the folder's page. A script's error, a breach of the content policy or an alert fails the test."""
    complaints = []
    with contextlib.ExitStack() as stack:

        def open_page():
            _, address = stack.enter_context(served(folder, "--no-browser"))
            page = stack.enter_context(browser.new_context(viewport={"width": 1280, "height": 800})).new_page()
            own = address.partition("?")[0]
            page.on("pageerror", complaints.append)
            page.on("dialog", lambda dialog: (complaints.append(dialog.message), dialog.accept()))
            page.on("console", lambda said: "Security Policy" in said.text and complaints.append(said.text))
            page.on("request", lambda request: request.url.startswith(own) or complaints.append(request.url))
            page.goto(address)
            return page

        yield open_page
    assert complaints == []


def press(page, text):
    """Clicks a button or a link that loads a page."""
    with page.expect_navigation():
        page.locator("button, a").get_by_text(text).first.click()
    page.wait_for_selector("main:not(:has(#waiting))")


def fleet_verdicts(page):
    press(page, "Fleet")
    rows = page.eval_on_selector_all(
        "#fleet tbody tr",
        "rows => rows.map(row => [row.querySelector('a').text, row.querySelector('.badge').classList[1]])",
    )
    return dict(rows)


def verdicts_of_check(folder):
    return {relay["id"]: relay["verdict"] for relay in check(folder)["relays"]}


def answer_truly(section):
    truth, kind = TRUTHS[section.locator(".reach a").first.inner_text()], section.get_attribute("data-kind")
    if kind == "in-service":
        section.get_by_label("Yes, audit it" if truth.in_service else "No, leave it out").check()
    elif kind == "circuit" and truth.circuit:
        section.get_by_label("Or search all circuits").fill(truth.circuit)
    elif kind == "circuit":
        section.get_by_label("I will type its rating").check()
    elif "kV" in section.locator(".with-unit").inner_text():  # A feeder that is out of scope needs no rating.
        section.locator(".with-unit input").fill(str(untidy.FEEDER_KV))


def test_clicks_and_typing_lead_from_an_untidy_folder_to_a_report(folder, visit):
    untidy.build(folder)
    before = files_in(folder)
    page = visit()
    page.get_by_text(f"{len(untidy.SETS)} relays found").wait_for()
    page.get_by_label(untidy.RATINGS_FILE).check()
    press(page, "Next: check its columns")
    assert "1400" in page.locator("tr", has_text="Winter LTE (A)").inner_text()
    press(page, "Create the project")

    definite = []
    while page.locator(".question:has(.reach .undetermined)").count():
        assert len(definite) < 5
        assert page.locator(".reply :checked").count() == 0
        definite.append(int(page.inner_text("#definite b").split()[0]))
        for section in page.locator(".question:has(.reach .undetermined)").all():
            answer_truly(section)
        press(page, "Save answers")
    assert definite == sorted(set(definite))

    true_verdicts = {truth.id: truth.verdict for truth in untidy.SETS if truth.in_service}
    assert fleet_verdicts(page) == true_verdicts == verdicts_of_check(folder)
    press(page, "Outputs")
    with page.expect_download() as download:
        page.get_by_text("Download the report").click()
    assert download.value.suggested_filename == "report.html"
    report = download.value.path().read_text(encoding="utf-8")
    assert all(relay_id in report for relay_id in true_verdicts)
    after = files_in(folder)
    written = {path.name for path in after if after[path] != before.get(path)}
    assert written == {"facilities.csv", "relaylint.toml", ".gitattributes"}


def test_the_keyboard_alone_gives_an_answer_and_takes_it_back(folder, visit):
    lay_out(folder, ([zone(50)], {"rating_a": ""}), config="version = 1\n")
    before = files_in(folder)
    page = visit()
    page.wait_for_selector("#questions")

    def tab_to(selector):
        for _ in range(20):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"Tab never reaches {selector}")

    def enter():
        with page.expect_navigation():
            page.keyboard.press("Enter")

    tab_to("[name^=typed]")
    page.keyboard.type("2000")
    enter()
    assert re.search("r1.csv: .*undetermined → .*pass", page.inner_text("#notice"))
    tab_to("[href='/answers']")
    enter()
    tab_to("button[name=answer]")
    enter()
    assert re.search("r1.csv: .*pass → .*undetermined", page.inner_text("#notice"))
    assert files_in(folder) == before


def test_a_changed_file_shows_on_the_next_load_and_makes_an_answer_stale(folder, visit):
    lay_out(folder, ([zone(50)], {"rating_a": ""}), ([zone(50)], {"rating_a": ""}))
    page = visit()
    page.wait_for_selector("#questions")
    for field in page.locator("[name^=typed]").all():
        field.fill("1000")
    lay_out(folder, ([zone(50)], {"rating_a": 3000}), ([zone(50)], {"rating_a": ""}))
    before = files_in(folder)
    press(page, "Save answers")
    assert "r1.csv? The highest 4-hour rating.” is no longer open: a file has changed" in page.inner_text(
        "[role=alert]"
    )
    assert files_in(folder) == before
    assert page.input_value("[name^=typed]") == "1000"
    press(page, "Save answers")
    assert 1.5 * 1000 < mho_a(50) < 1.5 * 3000 < mho_a(30)
    assert fleet_verdicts(page) == {"r1.csv": "fail", "r2.csv": "pass"}
    write_table(folder / "r1.csv", [zone(30)])
    write_table(folder / "new.csv", [zone(30)])
    assert fleet_verdicts(page) == {"new.csv": "undetermined", "r1.csv": "pass", "r2.csv": "pass"}


def test_a_trial_redraws_the_plot_and_saves_nothing(folder, visit):
    lay_out(folder, ([zone(80)], LINE))
    before = files_in(folder)
    page = visit()
    press(page, "r1.csv")
    assert page.locator(".plot .tried").count() == 0

    page.get_by_label("reach_ohm 80").fill("36")
    page.locator("#elements").get_by_text(f"→ {mho_a(36):,.0f} A").wait_for()
    assert page.locator(".plot .tried").count() == page.locator(".plot path.bad").count() == 1
    assert page.locator(".plot .demand").count() == page.locator(".plot path.line").count() == 1
    assert "200% → 90%" in page.inner_text("#elements")
    assert "This is a trial" in page.inner_text("[data-part=outcome]")
    assert "90%" in page.inner_text("[data-part=outcome] .finding")

    page.locator("[data-try]").first.click()
    greatest_ohm = V / 3000 / cos(50)
    page.locator("#elements").get_by_text(f"→ {greatest_ohm / 40:.0%}").wait_for()
    assert re.search("fail.*pass", page.inner_text("#outcome"))

    page.get_by_text("Back to the relay as set").click()
    page.get_by_label("4-hour, A").fill("1,000")
    page.locator("#outcome").get_by_text("1,500 A").wait_for()
    assert "% →" not in page.inner_text("#elements")
    assert fleet_verdicts(page) == {"r1.csv": "fail"}
    assert files_in(folder) == before

    press(page, "r1.csv")
    lay_out(folder, ([zone(80)], LINE | {"rating_a": 1000}))
    page.get_by_label("reach_ohm 80").fill("70")
    page.locator("h1 .badge.pass").wait_for()  # The whole page follows a file that changes during a trial.
    assert page.get_by_label("reach_ohm 80").input_value() == "70"


def test_a_waiver_is_recorded_and_hostile_names_stay_text(folder, visit):
    relay = {"relay": HOSTILE}
    row = {"circuit": HOSTILE, "station": HOSTILE, "rating_a": ""}
    lay_out(folder, ([zone(80, name="<script>alert(3)</script>") | relay], row | relay))
    page = visit()

    def shows_as_text(selector):
        assert page.locator("main img, main script").count() == 0
        return HOSTILE in page.inner_text(selector)

    page.fill("[name^=typed]", "2000")
    page.fill("[name^=reason]", HOSTILE)
    assert shows_as_text(".question h2")
    press(page, "Save answers")
    assert shows_as_text("#notice")
    press(page, "Answered")
    assert shows_as_text("tbody td:nth-child(4)")
    assert fleet_verdicts(page) == {f"r1.csv#{HOSTILE}": "fail"}
    press(page, "r1.csv")
    page.locator("[data-try]").first.click()
    page.get_by_text("This is a trial").wait_for()
    assert shows_as_text("h1") and "<script>" in page.inner_text("figcaption")

    page.get_by_text("Record a waiver").click()
    page.get_by_label("Why it is accepted").fill(HOSTILE)
    page.get_by_label("What will end it").fill("Reset at the spring outage")
    page.get_by_label("Expires").fill(str(date.today() + timedelta(days=30)))
    press(page, "Save the waiver")
    assert shows_as_text(".finding.waived li:last-child")
    assert fleet_verdicts(page) == {f"r1.csv#{HOSTILE}": "waived"} == verdicts_of_check(folder)
