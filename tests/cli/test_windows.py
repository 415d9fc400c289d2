"""What Windows, its shells and its git do differently, as far as it can be imitated."""

import builtins
import contextlib
import io
import os

import pytest

from relaylint.cli import main
from relaylint.cli.shell import with_folders_unquoted, with_wildcards_expanded
from support.cli import check, run
from support.repository import commit, git
from support.untidy import line_relay, write_export


@pytest.fixture
def project(tmp_path):
    write_export(tmp_path / "Maple Grove/Line", line_relay("MAPLE GROVE", "21P", 62.5))
    (tmp_path / "facilities.csv").write_text("file,station,kv,rating_a\nMaple Grove/Line,Peña,230,2000\n", "utf-8")
    return tmp_path


@pytest.fixture
def disk_that_ignores_case(monkeypatch):
    real_lstat, real_listdir = os.lstat, os.listdir

    def real_path(path):
        with contextlib.suppress(OSError, TypeError):
            real_lstat(path)
            return path
        if isinstance(path, int):
            return path
        folder, name = os.path.split(os.path.abspath(path))
        folder = real_path(folder)
        with contextlib.suppress(OSError):
            name = next((listed for listed in real_listdir(folder) if listed.lower() == name.lower()), name)
        return os.path.join(folder, name)

    def ignoring_case(function):
        return lambda path, *args, **kwargs: function(
            path if kwargs.get("dir_fd") else real_path(path), *args, **kwargs
        )

    for module, name in (
        (os, "stat"),
        (os, "lstat"),
        (os, "listdir"),
        (os, "access"),
        (builtins, "open"),
        (io, "open"),
    ):
        monkeypatch.setattr(module, name, ignoring_case(getattr(module, name)))


@pytest.mark.usefixtures("disk_that_ignores_case")
@pytest.mark.parametrize("file", ["maple grove/LINE", "MAPLE GROVE/l*"])
@pytest.mark.parametrize("arguments", [(), ("MAPLE grove",), ("maple grove/line/set_s1.txt", "Maple Grove")])
def test_a_path_in_another_case_is_the_same_relay(project, file, arguments):
    table = f"file,kv,rating_a\n{file},230,2000\n"
    (project / "facilities.csv").write_text(table)
    relays = check(project, *arguments)["relays"]
    assert [(relay["id"], relay["verdict"]) for relay in relays] == [("Maple Grove/Line", "pass")]
    assert run(project, "init", "maple GROVE").exit_code == 0
    assert (project / "facilities.csv").read_text() == table


@pytest.mark.usefixtures("disk_that_ignores_case")
def test_the_hook_finds_a_row_in_another_case(project):
    (project / "facilities.csv").write_text("file,kv,rating_a\nmaple grove/line,230,2000\n")
    git(project, "init", "-q")
    git(project, "add", "-A")
    result = run(project, "hook")
    assert (result.exit_code, result.stdout.count("1 relay under")) == (0, 1)


def test_powershells_quotation_mark_is_dropped_from_a_folder_only(project, monkeypatch):
    monkeypatch.chdir(project)
    arguments = ['Maple Grove" --strict', 'Maple Grove"', 'Z2MP,"6.40"']
    assert with_folders_unquoted(arguments) == ["Maple Grove", "--strict", "Maple Grove", 'Z2MP,"6.40"']


def test_both_wildcards_are_expanded(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("[a] 1.rdb", "[a] 2.rdb", "a 3.rdb"):
        (tmp_path / name).touch()
    assert with_wildcards_expanded(["[a] ?.rdb", "a*", "Why?"]) == ["[a] 1.rdb", "[a] 2.rdb", "a 3.rdb", "Why?"]


def test_redirected_csv_is_utf8(project):
    stdout = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    with contextlib.redirect_stdout(stdout):
        main.run(["check", str(project), "--format", "csv"])
    assert "Peña".encode() in stdout.buffer.getvalue()


def test_a_distrusted_repository_is_named_as_such(project, monkeypatch):
    git(project, "init", "-q")
    commit(project)
    monkeypatch.setenv("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    for command in ("diff", "hook"):
        result = run(project, command)
        assert result.exit_code == 2
        assert "another account owns" in result.stderr
    run(project, "report", "-o", "report.html")
    assert "another account owns" in (project / "report.html").read_text("utf-8")


def test_after_init_a_clone_has_the_same_bytes(project, tmp_path_factory):
    (project / ".gitattributes").write_bytes(b"* text=auto")
    for _ in range(2):
        run(project, "init")
    assert (project / ".gitattributes").read_bytes().count(b"-text") == 1
    git(project, "init", "-q")
    commit(project)
    clone = tmp_path_factory.mktemp("clone")
    git(project, "-c", "core.autocrlf=true", "clone", "-q", ".", str(clone))
    for name in ("Maple Grove/Line/SET_S1.TXT", "facilities.csv", "relaylint.toml"):
        assert (clone / name).read_bytes() == (project / name).read_bytes()
