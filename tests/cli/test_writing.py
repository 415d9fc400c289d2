"""What every command's writing keeps, and what a signal or a second run does to `fix --write`."""

import os
import signal
import subprocess
import sys

import pytest

from relaylint.files.writing import write_atomically, write_together
from relaylint.model.errors import InputError
from support.cli import check, run
from support.project import lay_out, stage, write_table
from support.sel import write_relay

on_posix = pytest.mark.skipif(os.name != "posix", reason="needs groups and signals")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("relaylint-baseline.toml", ["baseline"]),
        ("relaylint-waivers.toml", ["waive", "r1.csv", "--basis", "Radial", "--review", "2099-01-01"]),
        ("out.txt", ["check", "-o", "out.txt"]),
    ],
)
def test_a_read_only_file_is_refused_by_name(tmp_path, name, command):
    lay_out(tmp_path, ([stage(1200)], {"rating_a": 1000}))
    (tmp_path / name).write_text("version = 1\n")
    (tmp_path / name).chmod(0o444)
    before = contents(tmp_path)
    result = run(tmp_path, *command)
    assert (result.exit_code, f"{name}: is read-only" in result.stderr, contents(tmp_path)) == (2, True, before)


@on_posix
@pytest.mark.parametrize("may_set_the_group", [True, False])
def test_a_file_keeps_its_group_and_mode(tmp_path, monkeypatch, may_set_the_group):
    groups = {4321} if os.geteuid() == 0 else set(os.getgroups()) - {os.getegid()}
    if not groups:
        pytest.skip("this user has only one group")
    path = tmp_path / "a"
    path.write_bytes(b"a longer text")
    os.chown(path, -1, min(groups))
    path.chmod(0o660)
    if not may_set_the_group:
        monkeypatch.setattr(os, "chown", lambda *_: None)
    write_atomically(path, b"new")
    assert (path.stat().st_gid, path.stat().st_mode & 0o777, contents(tmp_path)) == (min(groups), 0o660, {"a": b"new"})


def test_a_hard_link_is_kept_unless_its_names_need_different_contents(tmp_path):
    (tmp_path / "a").write_bytes(b"a longer text")
    os.link(tmp_path / "a", tmp_path / "b")
    write_atomically(tmp_path / "a", b"new")
    with pytest.raises(InputError, match="the link cannot be kept"):
        write_together({tmp_path / "a": b"1", tmp_path / "b": b"2"})
    assert contents(tmp_path) == {"a": b"new", "b": b"new"}


def test_a_failure_restores_replaced_linked_and_new_files(tmp_path, monkeypatch):
    for name in ("plain", "linked", "held"):
        (tmp_path / name).write_text(name)
    os.link(tmp_path / "linked", tmp_path / "link")
    before, replace = contents(tmp_path), os.replace

    def replace_unless_held(scratch, path):
        if path.name == "held":
            raise OSError(16, "Device or resource busy")
        replace(scratch, path)

    monkeypatch.setattr(os, "replace", replace_unless_held)
    with pytest.raises(InputError, match="held: cannot be written"):
        write_together({tmp_path / name: b"x" for name in ("plain", "linked", "new", "held")})
    assert contents(tmp_path) == before


@pytest.fixture
def two_relays(tmp_path):
    """Each has zone 2 too long in several groups, and a file for each group."""
    for name in ("a", "b"):
        write_relay(tmp_path / name, "421-4", "Z2MP=30.00")
    write_table(tmp_path / "facilities.csv", [{"file": name, "kv": 230, "rating_a": 1200} for name in ("a", "b")])
    return tmp_path


def test_fix_keeps_a_hard_link_to_a_relay_that_gets_no_worse(two_relays):
    rows = [{"file": "a", "kv": 230, "rating_a": 1200}, {"file": "b", "kv": 230, "rating_a": 600}]
    write_table(two_relays / "facilities.csv", rows)  # At half the rating, the second relay passes as it is.
    (two_relays / "b/SET_S1.TXT").unlink()
    os.link(two_relays / "a/SET_S1.TXT", two_relays / "b/SET_S1.TXT")
    assert run(two_relays, "fix", "--write").exit_code == 0
    assert (two_relays / "a/SET_S1.TXT").samefile(two_relays / "b/SET_S1.TXT")
    assert [relay["verdict"] for relay in check(two_relays)["relays"]] == ["pass", "pass"]


_SIGNALLED_RUN = """
import os, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
replace = os.replace
os.replace = lambda *paths: (replace(*paths), os.kill(os.getpid(), int(sys.argv[1])))
from relaylint.cli.main import run
sys.exit(run(["fix", "--write"]))
"""


@on_posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_between_two_files_waits_for_the_relay_and_is_told_what_was_written(two_relays, name):
    number, untouched = getattr(signal, name), contents(two_relays / "b")
    command = [sys.executable, "-c", _SIGNALLED_RUN, str(int(number))]
    done = subprocess.run(command, cwd=two_relays, capture_output=True, text=True)
    assert done.returncode == (130 if name == "SIGINT" else -number)
    assert "written before the interruption: a\nnot written: b." in done.stderr
    assert [relay["verdict"] for relay in check(two_relays)["relays"]] == ["pass", "fail"]
    assert (contents(two_relays / "b"), list(two_relays.rglob(".*"))) == (untouched, [])


# Neither run writes until both have found their changes, and each dawdles after it has compared the files.
_RACING_RUN = """
import os, sys, time
from relaylint.fix import writing
write = writing.write_fixes
def write_when_both_are_ready(*arguments):
    open(f"{sys.argv[1]}/{os.getpid()}", "w").close()
    for _ in range(3000):
        if len(os.listdir(sys.argv[1])) < 2:
            time.sleep(0.02)
    return write(*arguments)
writing.write_fixes = write_when_both_are_ready
os.fsync = lambda handle: time.sleep(0.1)
from relaylint.cli.main import run
sys.exit(run(["fix", "--write", "a"]))
"""


def test_of_two_runs_on_one_file_only_one_writes(two_relays, tmp_path_factory):
    command = [sys.executable, "-c", _RACING_RUN, str(tmp_path_factory.mktemp("ready"))]
    runs = [subprocess.Popen(command, cwd=two_relays, stderr=subprocess.PIPE, text=True) for _ in range(2)]
    outcomes = sorted(("changed while relaylint ran" in racer.communicate()[1], racer.wait()) for racer in runs)
    assert outcomes == [(False, 0), (True, 2)]
