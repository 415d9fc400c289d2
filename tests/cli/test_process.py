"""The command as a real process: consoles, pipes, signals and pools."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from support.cli import run
from support.project import lay_out, stage

DEMO = Path(__file__).parents[2] / "fixtures/demo"
COMMAND = [sys.executable, "-m", "relaylint"]
posix_only = pytest.mark.skipif(os.name == "nt", reason="needs POSIX devices or signals")


def process(*args, cwd=DEMO, start=COMMAND, env=None, **streams):
    environment = {name: value for name, value in os.environ.items() if name != "RELAYLINT_DEBUG"} | (env or {})
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.run([*start, *args], cwd=cwd, env=environment, timeout=120, **streams)


def script(text):
    return [sys.executable, "-c", f"{text}\nfrom relaylint.__main__ import main\nmain()"]


def test_results_are_the_same_for_any_jobs_and_under_spawn():
    alone = process("check", "--format", "json", "--jobs", "1", env={"PYTHONHASHSEED": "1"})
    spawning = script("import multiprocessing; multiprocessing.set_start_method('spawn')")
    pooled = process("check", "--format", "json", "--jobs", "2", start=spawning, env={"PYTHONHASHSEED": "2"})
    assert (alone.returncode, alone.stderr) == (1, b"")
    assert (pooled.returncode, pooled.stdout, pooled.stderr) == (1, alone.stdout, b"")


def test_one_relay_loads_no_heavy_library():
    listing = script("import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))")
    loaded = set(process("check", "alder/line-12", start=listing).stderr.decode().split())
    assert "relaylint.parsers.sel" in loaded
    heavy = {"lxml", "rich", "jinja2", "pyparsing", "olefile", "xlsxwriter", "multiprocessing", "hashlib"}
    assert not loaded & heavy


def test_a_cp1252_console_shows_what_it_can_and_spells_the_rest(tmp_path):
    lay_out(tmp_path, ([stage(1000)], {"rating_a": 1000, "circuit": "Érable–Łąka Ω"}))
    done = process("check", cwd=tmp_path, env={"PYTHONIOENCODING": "cp1252"})
    assert (done.returncode, done.stderr) == (1, b"")
    assert "Érable–\\u0141\\u0105ka ohm" in done.stdout.decode("cp1252")


def test_colour_is_for_terminals_and_users_text_cannot_bring_its_own(tmp_path, monkeypatch):
    lay_out(tmp_path, ([stage(1000)], {"rating_a": 1000, "circuit": "A\x1b]0;title\x07\x9b2J"}))
    assert "\x1b" not in run(tmp_path, "check").stdout
    monkeypatch.setenv("FORCE_COLOR", "1")
    coloured = run(tmp_path, "check").stdout
    assert "\x1b[31m" in coloured
    assert not {"\x1b]", "\x07", "\x9b"} & {coloured[i : i + n] for i in range(len(coloured)) for n in (1, 2)}


@posix_only
def test_a_closed_pipe_ends_quietly_with_the_verdicts_code():
    reading, writing = os.pipe()
    os.close(reading)
    done = process("check", stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (1, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("args", [[], ["--output", "/dev/full"]])
def test_a_full_disk_is_one_message(args):
    with open("/dev/full", "wb") as full:
        done = process("check", *args, stdout=full)
    (line,) = done.stderr.decode().splitlines()
    assert done.returncode == 2
    assert "No space left on device" in line


def test_a_failed_write_leaves_the_earlier_file_whole(tmp_path, monkeypatch):
    def no_space(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "out.txt").write_text("earlier")
    monkeypatch.setattr(os, "fsync", no_space)
    assert run(DEMO, "check", "--output", tmp_path / "out.txt").exit_code == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out.txt", "earlier")]


def test_a_locked_table_is_named_and_its_lock_file_is_passed_over(tmp_path, monkeypatch):
    lay_out(tmp_path, ([stage(2000)], {"rating_a": 1000}))
    (tmp_path / "~$facilities.xlsx").write_bytes(b"\x05owner" + b" " * 150)
    assert run(tmp_path, "check").exit_code == 0
    real_open = open

    def locked(path, *args, **kwargs):
        if str(path).endswith("facilities.csv"):
            raise PermissionError(13, "Permission denied", str(path))
        return real_open(path, *args, **kwargs)

    monkeypatch.setattr("builtins.open", locked)
    result = run(tmp_path, "check")
    assert result.exit_code == 2
    assert "facilities.csv: cannot be read: Permission denied" in result.stderr
    assert "close any program that holds it open" in result.stderr


@posix_only
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_an_interrupt_ends_a_run_with_one_word(jobs):
    stalling = script(
        "import multiprocessing, os, time, relaylint.parsers as parsers\n"
        "multiprocessing.set_start_method('fork')\n"
        "parsers.read = lambda path: (os.write(1, b'.'), time.sleep(600))"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*stalling, "check", "--jobs", jobs], cwd=DEMO, start_new_session=True, **pipes) as running:
        running.stdout.read(int(jobs))
        os.killpg(running.pid, signal.SIGINT)
        _, stderr = running.communicate(timeout=60)
    assert (running.returncode, stderr) == (130, b"interrupted\n")


def test_a_bug_in_one_reader_shows_no_traceback_and_leaves_the_others_reported():
    broken = script("import relaylint.parsers.scl.reader as scl; scl.read_relays = lambda path: 1 / 0")
    done = process("check", start=broken)
    assert done.returncode == 2
    assert done.stderr.decode().startswith("error: cedar/cedar.scd: internal error (ZeroDivisionError")
    assert b"Traceback" not in done.stderr
    assert b"Report it" in done.stderr and f"Python {sys.version.split()[0]} on".encode() in done.stderr
    assert b"dogwood/elements.csv" in done.stdout
