"""The hook and `diff` where the working tree, the index and the commits differ."""

import json
import shutil
import subprocess
import sys
import zipfile

import pytest

from relaylint.vcs.records import Repository
from support.cli import run
from support.project import lay_out, stage, write_table
from support.repository import commit, git, replace

WAIVE = ("--basis", "Radial", "--review", "2099-01-01")
GOOD, BAD, WORSE = ([stage(amperes, groups="1 2")] for amperes in (2000, 1400, 1200))
ROW = {"rating_a": 1000, "in_scope": "yes", "groups": "1 2"}


@pytest.fixture
def top(tmp_path):
    """A repository with a project in `relays`, whose two relays must carry 1,500 A."""
    lay_out(tmp_path / "top/relays", (GOOD, ROW), (GOOD, ROW), config="version = 1\n")
    git(tmp_path / "top", "init", "-q", "-b", "main")
    commit(tmp_path / "top")
    return tmp_path / "top"


def files_to_add(text):
    return text.partition("`git add`:")[2].split()


def test_an_untracked_waiver_is_named(top):
    write_table(top / "relays/r1.csv", BAD)
    run(top, "waive", "relays/r1.csv", *WAIVE)
    (top / "relays/notes.txt").write_text("No concern of ours.")
    git(top, "add", "-u")
    git(top, "add", "-N", ".")
    result = run(top, "hook")
    assert (result.exit_code, files_to_add(result.stdout)) == (1, ["relays/relaylint-waivers.toml"])


def test_a_waiver_that_pre_commit_has_stashed_is_named(top):
    hook = {"id": "r", "name": "r", "entry": "relaylint hook", "language": "system", "always_run": True}
    (top / ".pre-commit-config.yaml").write_text(json.dumps({"repos": [{"repo": "local", "hooks": [hook]}]}))
    (top / "relays/relaylint-waivers.toml").write_text("version = 1\n")
    commit(top)
    write_table(top / "relays/r1.csv", BAD)
    git(top, "add", "-u")
    run(top, "waive", "relays/r1.csv", *WAIVE)
    assert "relays/relaylint-waivers.toml" in files_to_add(git(top, "pre_commit", "run", check=False).stdout)


@pytest.mark.parametrize("name", ["relays/r1.csv", "relays/facilities.csv"])
def test_a_file_that_is_removed_from_the_index_alone_is_named(top, name):
    git(top, "rm", "-q", "--cached", name)
    result = run(top, "hook")
    assert (result.exit_code > 0, files_to_add(result.stdout)) == (True, [name])


def test_the_index_is_judged_and_not_the_working_tree(top):
    write_table(top / "relays/r1.csv", BAD)
    git(top, "add", "-u")
    write_table(top / "relays/r1.csv", GOOD)
    assert run(top, "hook", "relays/r1.csv").exit_code == 1
    write_table(top / "relays/r1.csv", [stage(2100, groups="1 2")])
    git(top, "add", "-u")
    write_table(top / "relays/r1.csv", BAD)
    assert run(top, "hook", "relays/r1.csv").exit_code == 0


@pytest.mark.parametrize("in_git", [True, False])
def test_a_named_file_with_no_staged_change_is_checked_as_it_is(top, in_git):
    write_table(top / "relays/r1.csv", BAD)
    if not in_git:
        (top / ".git").rename(top.parent / "away")
    assert [run(top, "hook", f"relays/{name}").exit_code for name in ("r1.csv", "r2.csv")] == [1, 0]


def test_a_table_outside_the_repository_is_read_where_it_lies(top):
    write_table(top.parent / "t.csv", [{"file": f"top/relays/r{n}.csv", "kv": 230, "rating_a": 1200} for n in (1, 2)])
    for table in ("../../t.csv", (top.parent / "t.csv").as_posix()):
        (top / "relays/relaylint.toml").write_text(f'version = 1\nfacilities = "{table}"\n')
        commit(top)
        for amperes, exit_code in ((1700, 1), (1900, 0)):
            write_table(top / "relays/r1.csv", [stage(amperes)])
            git(top, "add", "-u")
            assert run(top, "hook").exit_code == exit_code


@pytest.mark.parametrize("through_a_link", [False, True])
def test_an_unstaged_waiver_that_is_named_by_its_absolute_path_excuses_nothing(top, through_a_link):
    named = top
    if through_a_link:
        if sys.platform == "win32":
            pytest.skip("links need a privilege")
        named = top.parent / "link"
        named.symlink_to(top)
    append(top / "relays/relaylint.toml", f'waivers = "{named.as_posix()}/relays/w.toml"\n')
    commit(top)
    write_table(top / "relays/r1.csv", BAD)
    run(top, "waive", "relays/r1.csv", *WAIVE)
    git(top, "add", "-u")
    result = run(top, "hook")
    assert (result.exit_code, files_to_add(result.stdout)) == (1, ["relays/w.toml"])
    git(top, "add", "-A")
    assert run(top, "hook").exit_code == 0


def test_an_export_that_is_damaged_while_the_share_is_offline_is_stopped(top):
    append(top / "relays/relaylint.toml", 'facilities = "../../offline/table.csv"\n')
    commit(top)
    (top / "relays/r1.csv").write_text("junk")
    git(top, "add", "-u")
    assert run(top, "hook").exit_code == 2


def test_a_push_that_goes_back_to_before_a_fix_is_stopped(top, monkeypatch):
    write_table(top / "relays/r1.csv", BAD)
    commit(top)
    git(top, "update-ref", "refs/remotes/origin/main", "HEAD")
    write_table(top / "relays/r1.csv", GOOD)
    commit(top)
    git(top, "update-ref", "refs/remotes/origin/mine", "HEAD")
    push = {"FROM_REF": "HEAD", "TO_REF": "HEAD~1", "REMOTE_NAME": "origin"}
    for name, value in (push | {"LOCAL_BRANCH": "mine", "REMOTE_BRANCH": "refs/heads/mine"}).items():
        monkeypatch.setenv(f"PRE_COMMIT_{name}", value)
    assert run(top, "hook").exit_code == 1


ANSWER = '\n[[answers]]\nid = "q1"\nkind = "bit"\nsubject = "IN1"\nrelays = ["r1.csv"]\nvalue = "either"\n'


def test_the_record_of_an_answer_alone_is_no_change(top):
    write_table(top / "relays/r2.csv", BAD)
    commit(top)
    append(top / "relays/relaylint.toml", ANSWER)
    git(top, "add", "-u")
    assert run(top, "hook") == (0, "", "")
    write_table(top / "relays/r1.csv", [stage(2100, groups="1 2")])
    said = run(top, "diff").stdout
    assert ("1 relay changed" in said, "answers" in said) == (True, False)


@pytest.mark.parametrize(("relay", "exit_code"), [("r1.csv", 0), ("r2.csv", 1), ("R2.CSV", 1), ("r*", 1)])
def test_an_answered_bit_has_its_own_relays_checked(top, relay, exit_code):
    write_table(top / "relays/r2.csv", BAD)
    commit(top)
    bit = f'[[bits]]\nrelay = "{relay}"\nbit = "IN1"\nstate = "either"\n'
    for text in (f"version = 1\n{bit}{ANSWER}", "version = 1\n"):
        (top / "relays/relaylint.toml").write_text(text)
        git(top, "add", "-u")
        result = run(top, "hook")
        assert (result.exit_code, " under " in result.stdout) == (exit_code, True)
        commit(top)


def test_each_branch_of_a_push_is_judged(top):
    base = git(top, "rev-parse", "HEAD").stdout.strip()
    write_table(top / "relays/r1.csv", BAD)
    commit(top)
    bad = git(top, "rev-parse", "HEAD").stdout.strip()
    git(top, "checkout", "-q", base)
    lines = [f"refs/heads/a {base} refs/heads/a {'0' * 40}\n", f"refs/heads/b {bad} refs/heads/b {base}\n"]
    command = [sys.executable, "-m", "relaylint", "hook", "--push"]
    runs = [subprocess.run(command, cwd=top, input="".join(lines[:n]), text=True, capture_output=True) for n in (1, 2)]
    assert [one.returncode for one in runs] == [0, 1]


@pytest.mark.parametrize("row", ["fleet/r{}.csv", "fleet/*.csv"])
def test_one_relay_of_a_fleet_is_written_out_alone(top, monkeypatch, row):
    for number in range(150):
        write_table(top / f"relays/fleet/r{number}.csv", GOOD)
    files = dict.fromkeys(["r1.csv", "r2.csv", *map(row.format, range(150))])
    write_table(top / "relays/facilities.csv", [{"file": file, "kv": 230} | ROW for file in files])
    commit(top)
    write_table(top / "relays/fleet/r7.csv", BAD)
    git(top, "add", "-u")
    written, write = [], Repository.write
    monkeypatch.setattr(Repository, "write", lambda *given: (written.extend(given[1]), write(*given)))
    assert run(top, "hook").exit_code == 1
    assert {record.rpartition("/")[2] for record in written} == {"relaylint.toml", "facilities.csv", "r7.csv"}


def test_an_archive_that_a_row_leads_into_is_judged_whole(top):
    def pack(*names):
        with zipfile.ZipFile(top / "relays/a.zip", "w") as archive:
            for name in names:
                archive.write(top / "relays/r1.csv", name)
        git(top, "add", "-A")
        return run(top, "hook")

    assert pack("x.csv") == (0, "", "")
    commit(top)
    append(top / "relays/facilities.csv", "a.zip/x.csv,230,1000,yes,1 2\n")
    assert pack("x.csv").exit_code == 0
    commit(top)
    assert "a.zip/y.csv has no row" in pack("x.csv", "y.csv").stdout


def append(path, text):
    path.write_text(path.read_text() + text)


def exclude_and_drop_the_row(folder):
    append(folder / "relaylint.toml", 'exclude = ["r1.csv"]\n')
    replace(folder / "facilities.csv", "r1.csv,230,1000,yes,1 2\r\n", "")


def row_with(old, new):
    return lambda folder: replace(folder / "facilities.csv", f"r1.csv,230,1000,{old}", f"r1.csv,230,1000,{new}")


EXCUSES = {
    "relaylint-baseline.toml": lambda folder: run(folder, "baseline"),
    "relaylint-waivers.toml": lambda folder: run(folder, "waive", "r1.csv", *WAIVE),
    "`severities` in relays/relaylint.toml": lambda folder: append(
        folder / "relaylint.toml", 'severities.overcurrent-pickup = "note"\n'
    ),
    "out of scope": row_with("yes", "no"),
    "out of scope: ": lambda folder: replace(folder / "facilities.csv", "r1.csv,230,1000,yes", "r1.csv,230,,no"),
    "`exclude`": exclude_and_drop_the_row,
}


@pytest.mark.parametrize("cause", EXCUSES)
@pytest.mark.parametrize(
    ("before", "after", "course"), [(GOOD, BAD, "new"), (BAD, WORSE, "worse"), (BAD, BAD, "remaining")]
)
def test_diff_sees_a_violation_through_its_excuse(top, cause, before, after, course):
    write_table(top / "relays/r1.csv", before)
    commit(top)
    write_table(top / "relays/r1.csv", after)
    EXCUSES[cause](top / "relays")
    result = run(top, "diff")
    (line,) = (line for line in result.stdout.split("\n") if "violation[" in line)
    assert (result.exit_code, line.split()[0], cause in line) == (0, course, True)
    assert "no longer fails" not in result.stdout
    assert ("none for the worse" in result.stdout) == (course == "remaining")


def test_diff_sees_a_violation_in_a_group_that_the_change_leaves_out(top):
    write_table(top / "relays/r1.csv", [stage(2000, groups=1), stage(1400, groups=2)])
    row_with("yes,1 2", "yes,1")(top / "relays")
    assert "new violation[overcurrent-pickup] (group 2), no longer judged in group 2" in run(top, "diff").stdout


def test_diff_follows_a_ratings_source(top):
    write_table(top / "relays/facilities.csv", [{"file": f"r{n}.csv", "kv": 230, "circuit": f"L{n}"} for n in (1, 2)])
    write_table(top / "ratings.csv", [{"Line": f"L{n}", "A": 1000 + n} for n in (1, 2)])
    append(
        top / "relays/relaylint.toml", '[[ratings]]\nfile = "../ratings.csv"\nkey = "Line"\ncolumns.rating_a = "A"\n'
    )
    commit(top)
    replace(top / "ratings.csv", "1002", "1400")
    result = run(top, "diff")
    assert (result.exit_code, "ratings.csv: rating_a: 1002 -> 1400" in result.stdout) == (1, True)
    assert "1 relay changed" in result.stdout


def test_diff_recognises_a_moved_relay(top):
    write_table(top / "relays/r1.csv", BAD)
    run(top / "relays", "baseline")
    commit(top)
    git(top, "mv", "relays/r1.csv", "relays/x.csv")
    replace(top / "relays/facilities.csv", "r1.csv", "x.csv")
    assert (
        'moved from r1.csv; to carry its waivers and baseline entries over, write `relay = "x.csv"`'
        in run(top, "diff").stdout
    )
    replace(top / "relays/relaylint-baseline.toml", "r1.csv", "x.csv")
    result = run(top, "diff")
    assert (result.exit_code, "x.csv: moved" in result.stdout, "none for the worse" in result.stdout) == (0, True, True)


def test_diff_compares_every_project_from_outside_them(top):
    shutil.copytree(top / "relays", top / "others")
    (top / "docs").mkdir()
    commit(top)
    for project in ("relays", "others"):
        write_table(top / project / "r1.csv", BAD)
    relays = json.loads(run(top / "docs", "diff", "--format", "json").stdout)["relays"]
    assert [relay["id"] for relay in relays] == ["../others/r1.csv", "../relays/r1.csv"]
    assert "1 relay changed" in run(top / "others", "diff").stdout


def test_diff_sees_into_a_submodule(top):
    write_table(top.parent / "sub/r.csv", GOOD)
    git(top.parent / "sub", "init", "-q")
    commit(top.parent / "sub")
    git(top, "-c", "protocol.file.allow=always", "submodule", "add", "-q", str(top.parent / "sub"), "relays/sub")
    append(top / "relays/facilities.csv", "sub/r.csv,230,1000,yes,1 2\n")
    commit(top)
    write_table(top / "relays/sub/r.csv", BAD)
    assert [run(folder, "diff").exit_code for folder in (top, top / "relays/sub")] == [1, 1]
    commit(top / "relays/sub")
    commit(top)
    assert "sub/r.csv: starts to fail" in run(top, "diff", "HEAD~1", "HEAD").stdout


@pytest.mark.parametrize("revision", ["HEAD~1", "origin/other...HEAD"])
def test_diff_explains_a_shallow_clone(top, revision):
    git(top, "branch", "other")
    git(top, "commit", "-qm", "More", "--allow-empty")
    git(top.parent, "clone", "-q", "--depth=1", "--no-single-branch", top.as_uri(), "shallow")
    result = run(top.parent / "shallow", "diff", revision)
    assert (result.exit_code, "this clone is shallow" in result.stderr) == (2, True)
