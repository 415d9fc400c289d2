"""Times whole relaylint processes beside their baselines, in one run, and prints a Markdown table. Needs Linux.

.venv/bin/python benchmarks/run.py [one] [fleet] [fix] [station] [ratings] [workbook] [scaling] [report] [largest]
    [review]
"""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
import venv
from collections.abc import Callable, Iterator, Sequence
from functools import wraps
from pathlib import Path
from typing import NamedTuple

from fleets import most_failing, write_fleet, write_station, write_zones
from planning import add_case, add_table, write_workbook_of_sheets
from review_page import response_times

CHECKOUT = Path(__file__).resolve().parent.parent
RELAYLINT = str(Path(sys.executable).with_name("relaylint"))
NERC_TERMINALS = 11_499
_GROUPS = {True: "copied groups", False: "six differing groups"}
Command = Sequence[str | Path]


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of the process and its workers together, where it was sampled."""


def _resident_mb(pid: int) -> float:
    try:
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        own = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6
    except OSError:
        return 0.0
    return own + sum(_resident_mb(int(child)) for child in children)


def once(command: Command, cwd: Path, sampled: bool) -> Cost:
    started, peak_mb = time.perf_counter(), 0.0
    process = subprocess.Popen(command, cwd=cwd, stdout=subprocess.DEVNULL)
    while not (ended := os.wait4(process.pid, os.WNOHANG if sampled else 0))[0]:
        peak_mb = max(peak_mb, _resident_mb(process.pid))
        time.sleep(0.02)
    process.returncode = os.waitstatus_to_exitcode(ended[1])
    if process.returncode not in (0, 1):
        raise SystemExit(f"{command} ended with {process.returncode}")
    return Cost(time.perf_counter() - started, peak_mb)


def measured(rounds: int, *runs: tuple[Command, Path], sampled: bool = False) -> list[Cost]:
    """Medians. The commands take turns, so that a busy moment hits them alike."""
    costs = [[once(command, cwd, sampled) for command, cwd in runs] for _ in range(rounds)]
    return [Cost(*map(statistics.median, zip(*column, strict=True))) for column in zip(*costs, strict=True)]


def baselines(scratch: Path) -> Path:
    """An environment of their own: sellib is under the AGPL, and is only timed."""
    folder = scratch / "baselines"
    if not folder.exists():
        venv.create(folder, with_pip=True)
        subprocess.run([folder / "bin/pip", "install", "-q", "sellib==3.0.1", "yamllint"], check=True)
    return folder / "bin"


def ratio(work: str, ours: Cost, baseline: Cost, name: str, target: float) -> str:
    times = f"{ours.seconds:.3g} s; {name} {baseline.seconds:.3g} s"
    return f"| {work} | {times} | {ours.seconds / baseline.seconds:.2f} × | at most {target:g} × |"


def for_both_kinds(benchmark: Callable[[Path, bool], Iterator[str]]) -> Callable[[Path], Iterator[str]]:
    """Real exports mostly hold copies of one group. Six that differ are the worst case."""

    @wraps(benchmark)
    def both(scratch: Path) -> Iterator[str]:
        for copied in _GROUPS:
            yield from benchmark(scratch, copied)

    return both


@for_both_kinds
def one(scratch: Path, copied: bool) -> Iterator[str]:
    folder = write_fleet(scratch / f"one-{copied}", 1, copied=copied)
    (folder / "small.yaml").write_text("---\n" + "".join(f"key{n}: value\n" for n in range(19)))
    yamllint = [baselines(scratch) / "yamllint", "small.yaml"]
    ours, theirs = measured(31, ([RELAYLINT, "check", "station-0/line-0"], folder), (yamllint, folder))
    yield ratio(f"one failing SEL relay, {_GROUPS[copied]}", ours, theirs, "yamllint", 1.5)


def fleet(scratch: Path) -> Iterator[str]:
    folder = write_fleet(scratch / "fleet", 150, failing_groups=most_failing)
    reading = "from pathlib import Path; from sellib.settings import parse_relay_settings_dir as read\n"
    reading += "for folder in Path().glob('station-*/line-*'): read(folder)"
    sellib = [baselines(scratch) / "python", "-c", reading]
    check = [RELAYLINT, "check"]
    ours, alone, theirs = measured(3, (check, folder), ([*check, "--jobs", "1"], folder), (sellib, folder))
    yield ratio("150 relays with six differing groups, 70% failing", ours, theirs, "sellib", 0.4)
    yield f"| the same with `--jobs 1` | {alone.seconds:.3g} s | {alone.seconds / theirs.seconds:.2f} × | none |"


def fix(scratch: Path) -> Iterator[str]:
    folder = write_fleet(scratch / "fix", 1000)
    ours, theirs = measured(3, ([RELAYLINT, "fix"], folder), ([RELAYLINT, "check"], folder))
    yield ratio("`fix` on 1,000 relays", ours, theirs, "`check`", 2)


def station(scratch: Path) -> Iterator[str]:
    folder = write_station(scratch / "station", 30)
    parsing = [sys.executable, "-c", "from lxml import etree; etree.parse('station.scd')"]
    ours, theirs = measured(7, ([RELAYLINT, "check"], folder), (parsing, folder))
    yield ratio("a 30 MB SCD file", ours, theirs, "lxml", 1.5)


def ratings(scratch: Path) -> Iterator[str]:
    kinds: list[tuple[str, Callable[[Path], Path]]] = [
        ("a CSV file of 50,000 rows", lambda folder: add_table(folder, "ratings.csv", 50_000)),
        ("a workbook of 50,000 rows", lambda folder: add_table(folder, "ratings.xlsx", 50_000)),
        ("a case of 80,000 buses", lambda folder: add_case(folder, 80_000)),
        ("that case, with `select`", lambda folder: add_case(folder, 80_000, "owner = 3")),
    ]
    plain = write_fleet(scratch / "no-ratings", 5)
    for number, (kind, add) in enumerate(kinds):
        folder = add(write_fleet(scratch / f"ratings-{number}", 5))
        without, added = measured(3, ([RELAYLINT, "check"], plain), ([RELAYLINT, "check"], folder))
        times = f"{without.seconds:.3g} s to {added.seconds:.3g} s"
        yield f"| ratings from {kind} | {times} | adds {added.seconds - without.seconds:.1f} s | at most 2 s |"


def workbook(scratch: Path) -> Iterator[str]:
    book = write_workbook_of_sheets(scratch / "ratings.xlsx", sheets=31, rows=520)
    loading = f"import python_calamine as calamine; book = calamine.load_workbook({str(book)!r})\n"
    loading += "for name in book.sheet_names: book.get_sheet_by_name(name).to_python()"
    # `init` maps a file only once, so each round has a fleet of its own.
    runs = []
    for number in range(3):
        folder = write_fleet(scratch / f"workbook-{number}", 5)
        (folder / "facilities.csv").unlink()
        runs += [([RELAYLINT, "init", "--ratings", str(book)], folder), ([sys.executable, "-c", loading], folder)]
    costs = measured(1, *runs)
    ours, theirs = statistics.median_low(costs[::2]), statistics.median_low(costs[1::2])
    yield ratio(f"`init` with 31 sheets of ratings, {book.stat().st_size / 1e6:.1f} MB", ours, theirs, "calamine", 30)


def scaling(scratch: Path) -> Iterator[str]:
    whole, single = [RELAYLINT, "check", "--jobs", "1"], [RELAYLINT, "check", "station-0/line-0"]
    kinds: list[tuple[str, int, Callable[[Path, int], Path], Command]] = [
        ("relays", 50, write_fleet, whole),
        ("table rows", 1150, lambda folder, rows: write_fleet(folder, 1, rows=rows), single),
        ("failing zones in one element table", 30, write_zones, whole),
        ("MB of IEDs", 10, write_station, whole),
        ("logic lines", 6, lambda folder, lines: write_fleet(folder, 30, logic_lines=lines), whole),
    ]
    for kind, size, write, command in kinds:
        runs = [(command, write(scratch / f"{kind}-{count}", count)) for count in (size, 10 * size)]
        small, large = measured(3, *runs, sampled=True)
        growth = f"time {large.seconds / small.seconds:.1f} ×, memory {large.megabytes / small.megabytes:.1f} ×"
        times = f"{small.seconds:.3g} s to {large.seconds:.3g} s"
        yield f"| from {size:,} to {10 * size:,} {kind} | {times} | {growth} | about 10 × at most |"


@for_both_kinds
def report(scratch: Path, copied: bool) -> Iterator[str]:
    names = ("report.html", "report.xlsx")
    for relays in (150, 1000):
        folder = write_fleet(scratch / f"report-{relays}-{copied}", relays, copied=copied)
        runs = [([RELAYLINT, "report", "-o", str(scratch / name)], folder) for name in names]
        check, *reports = measured(3, ([RELAYLINT, "check"], folder), *runs)
        for name, cost in zip(names, reports, strict=True):
            yield ratio(f"`{name}` for {relays:,} relays, {_GROUPS[copied]}", cost, check, "`check`", 1.5)


def review(scratch: Path) -> Iterator[str]:
    yield from response_times(RELAYLINT, write_fleet(scratch / "review", 1000))


@for_both_kinds
def largest(scratch: Path, copied: bool) -> Iterator[str]:
    folder = write_fleet(scratch / f"largest-{copied}", NERC_TERMINALS, copied=copied)
    (cost,) = measured(1, ([RELAYLINT, "check"], folder), sampled=True)
    work = f"{NERC_TERMINALS:,} relays, {_GROUPS[copied]}"
    yield f"| {work} | {cost.seconds:.0f} s | {cost.megabytes:.0f} MB | 60 s, under 1 GB |"


def main() -> None:
    benchmarks = {
        function.__name__: function
        for function in (one, fleet, fix, station, ratings, workbook, scaling, report, review, largest)
    }
    if unknown := set(sys.argv[1:]) - set(benchmarks):
        raise SystemExit(f"no benchmark {', '.join(unknown)}: choose from {', '.join(benchmarks)}")
    # An install compiles its modules; a checkout may not have.
    for package in ("relaylint", "parsers", "rulesets"):
        compileall.compile_dir(CHECKOUT / package, quiet=1)
    print("| Work | Time | Result | Target |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for name in dict.fromkeys(sys.argv[1:] or benchmarks):
            for row in benchmarks[name](Path(scratch)):
                print(row, flush=True)


if __name__ == "__main__":
    main()
