"""Times the review page's responses with 1,000 relays, as a browser would ask for them. Needs Linux."""

import csv
import os
import statistics
import subprocess
import time
import urllib.parse
import urllib.request
from collections.abc import Iterator
from pathlib import Path

from fleets import write_table
from lxml import html

_ROUNDS = 5


class _Browser:
    def __init__(self, server: subprocess.Popen[str]) -> None:
        assert server.stdout
        address = server.stdout.readline().strip()
        self._pid, self._origin = server.pid, address.partition("/?")[0]
        self._opener = urllib.request.build_opener(
            urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
        )
        self._opener.open(address).close()
        self.costs: list[tuple[float, float]] = []
        """For each page, the seconds waited and the server's processor time."""

    def _processor_s(self) -> float:
        fields = Path(f"/proc/{self._pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def load(self, path: str, form: list[tuple[str, str]] | None = None) -> html.HtmlElement:
        data = urllib.parse.urlencode(form).encode() if form else None
        request = urllib.request.Request(self._origin + path, data, {"Origin": self._origin})
        started_s, used_s = time.perf_counter(), self._processor_s()
        with self._opener.open(request) as response:
            content = response.read().decode()
        self.costs.append((time.perf_counter() - started_s, self._processor_s() - used_s))
        return html.fromstring(content)

    def row(self, work: str, target_s: float) -> str:
        waited_s, used_s = map(statistics.median, zip(*self.costs[-_ROUNDS:], strict=True))
        return f"| {work} | {waited_s:.2f} s | {used_s:.2f} s of processor time | at most {target_s:g} s |"


def _without_some_ratings(folder: Path) -> None:
    """Each of these relays gets a circuit of its own, so that its question concerns no other."""
    with open(folder / "facilities.csv", newline="") as file:
        rows: list[dict[str, object]] = [dict(row) for row in csv.DictReader(file)]
    for number, row in enumerate(rows[1 : _ROUNDS + 1]):
        row.update(rating_a="", circuit=f"Unrated {number}")
    write_table(folder, rows)


def response_times(relaylint: str, fleet: Path) -> Iterator[str]:
    _without_some_ratings(fleet)
    with subprocess.Popen([relaylint, "review", fleet, "--no-browser"], stdout=subprocess.PIPE, text=True) as server:
        try:
            browser = _Browser(server)
            yield from _answers(browser)
            yield from _trials(browser)
        finally:
            server.terminate()


def _answers(browser: _Browser) -> Iterator[str]:
    while (page := browser.load("/questions")).xpath("//*[@id='waiting']"):
        time.sleep(1)
    for question in page.xpath("//section[@data-kind='value']")[:_ROUNDS]:
        form = [(field.name, field.value) for field in question.xpath(".//input[@type='hidden']")]
        answered = browser.load("/questions", [*form, (f"typed-{question.get('id')}", "2000")])
        if "1 verdict changed" not in answered.text_content():
            raise SystemExit("an answer did not change its relay's verdict")
    yield browser.row("review, 1,000 relays: an answer about one, with its result", 1)


def _trials(browser: _Browser) -> Iterator[str]:
    relay = browser.load("/fleet?verdict=fail").xpath("//tbody//a/@href")[0]
    for number in range(_ROUNDS):
        if not browser.load(f"{relay}/trial?set:Z3MP={10 + number}").find_class("tried"):
            raise SystemExit("a trial drew no characteristic")
    yield browser.row("review, 1,000 relays: a trial in six differing groups", 0.3)
