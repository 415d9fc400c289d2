"""The built `relaylint-review` serves the page for a folder that is dropped on it."""

import contextlib
import html
import re
import subprocess
import time
import urllib.request
from urllib.parse import urljoin, urlsplit

import pytest

PROMPT = "Press Enter to close this window."


@contextlib.contextmanager
def review_page(portable, folder):
    """Yields a function that fetches a path of the page, once the audit behind it is done."""
    browser = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor())

    def fetch(path):
        for _ in range(300):
            with browser.open(urljoin(address, path), timeout=300) as response:
                content = response.read().decode("utf-8", "replace")
            if "<title>Working" not in content:
                return content
            time.sleep(1)
        pytest.fail(f"{path} still shows its progress")

    with portable.start("relaylint-review", folder, "--no-browser") as process:
        process.stdin.close()  # Otherwise a program that failed would wait for Enter.
        try:
            address = process.stdout.readline().strip()
            assert address, process.stderr.read()
            assert urlsplit(address).hostname == "127.0.0.1"
            fetch(address)
            yield fetch
        finally:
            process.kill()


def test_the_pages_and_downloads_are_served(portable, demo):
    with review_page(portable, demo) as fetch:
        fleet = fetch("/fleet")
        assert "Alder-Birch" in fleet
        assets = re.findall(r'"(/assets/[^"]+)"', fleet)
        assert assets
        assert all(fetch(asset) for asset in assets)
        relay_page = html.unescape(re.search(r'href="(/relays/[^"]+)"', fleet)[1])
        assert "trips on load" in fetch(relay_page)
        assert "RB01" in fetch("/questions")
        assert "Alder-Birch" in fetch("/outputs/report.html")
        assert fetch("/outputs/report.xlsx").startswith("PK")


def test_a_fleet_is_checked_by_workers_that_start_afresh(portable, tmp_path):
    """Sixty files are enough for a pool. On every system, the page starts its workers as Windows does."""
    rows = ["file,kv,rating_a"]
    for number in range(60):
        elements = f"element,function,units,pickup_a,delay_s\n50P,overcurrent,primary,{1000 + number},0\n"
        (tmp_path / f"panel-{number}.csv").write_text(elements)
        rows.append(f"panel-{number}.csv,230,2000")
    (tmp_path / "facilities.csv").write_text("\n".join(rows) + "\n")
    with review_page(portable, tmp_path) as fetch:
        assert "60 relays of 60" in fetch("/fleet?verdict=fail")


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        pytest.param((), "drag the folder", id="nothing"),
        pytest.param(("facilities.csv",), "drag the folder", id="a file"),
        pytest.param(("alder", "birch"), "birch", id="two folders"),
    ],
)
def test_after_a_wrong_start_the_window_stays_open_and_says_why(portable, demo, arguments, advice):
    with portable.start("relaylint-review", *arguments, cwd=demo) as process:
        try:
            assert process.stdout.read(len(PROMPT) + 1).strip() == PROMPT
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(timeout=0.5)
            _, complaint = process.communicate("\n", timeout=60)
        finally:
            process.kill()
    assert process.returncode == 2
    assert advice in complaint
