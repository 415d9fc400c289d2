"""After a commit or push that the hook lets through, `check` in a fresh clone finds no error that was not there before.

The converse is tested too: the hook stops nothing whose clone passes. RELAYLINT_HISTORIES=200 makes a longer run.
"""

import io
import json
import os
import random
import re
import shutil
import sys

import pytest

from support.cli import run
from support.lfs import lfs_settings
from support.project import stage, write_table
from support.repository import DEMO, commit, git

HISTORIES = int(os.environ.get("RELAYLINT_HISTORIES", "3"))
STEPS = 10
LOCAL = ("-c", "protocol.file.allow=always")
CONFIG = """\
version = 1
rulesets = ["{top}/company/ours.toml"]
facilities = "../planning/table.csv"
waivers = "{top}/relays/relaylint-waivers.toml"
exclude = [{exclude}]

[[ratings]]
file = "{top}/planning/ratings.csv"
key = "Line"
columns = {{rating_a = "Amperes"}}

[[ratings]]
file = "../../share/ratings.csv"
key = "Line"
columns = {{rating_a = "Amperes"}}
partial = true
"""
IN_LFS = "relays/a.csv filter=lfs\n"
# Each stage starts at 2,000 A and must carry 1,500 A.
FILES = ["relays/a.csv", "relays/old/b.csv", "relays/.hidden/c.csv", "beside/d.csv", "relays/sub/e.csv"]
GLOBBED = ["relays/fleet/f.csv", "relays/fleet/g.csv"]


class History:
    """A repository whose project reaches into every kind of place, and the things that people do to it."""

    def __init__(self, folder, seed):
        self.top, self.scratch, self.random, self.names = folder / "work", folder, random.Random(seed), 0
        for name in (*FILES, *GLOBBED, "store/h.csv"):
            write_table(self.top / name, [stage(2000)])
        shutil.copytree(DEMO / "birch/line-12", self.top / "relays/quickset")
        targets = [*FILES, "relays/fleet/*.csv", "relays/QuickSet"]
        if os.name == "posix":
            (self.top / "relays/linked").symlink_to("../store")
            targets.append("relays/linked/h.csv")
        rows = [{"file": f"../{name}", "kv": 230, "circuit": f"L{n}"} for n, name in enumerate(targets)]
        write_table(self.top / "planning/table.csv", rows)
        write_table(self.top / "planning/ratings.csv", [{"Line": f"L{n}", "Amperes": 1000} for n in range(len(rows))])
        self.write("company/ours.toml", 'version = 1\nextends = "prc-023-6"\n')
        self.write("relays/relaylint.toml", CONFIG.format(exclude='"old"', top=".."))
        self.write(".gitattributes", IN_LFS)
        write_table(folder / "share/ratings.csv", [{"Line": "L0", "Amperes": 1000}])
        origin = shutil.move(self.top / "relays/sub", folder / "sub")
        git(origin, "init", "-q", "-b", "main")
        commit(origin)
        git(self.top, "init", "-q", "-b", "main")
        self.set_up_lfs()
        git(self.top, *LOCAL, "submodule", "add", "-q", str(origin), "relays/sub")
        commit(self.top)

    def set_up_lfs(self, skip_smudge=False):
        for key, value in lfs_settings(self.scratch / "lfs", skip_smudge).items():
            git(self.top, "config", key, value)

    def write(self, name, text):
        (self.top / name).parent.mkdir(exist_ok=True)
        (self.top / name).write_text(text)

    def substitute(self, name, pattern, new):
        """In one of the places that fit."""
        path = self.top / name
        text = path.read_text("latin-1") if path.exists() else ""
        if found := list(re.finditer(pattern, text)):
            one = self.random.choice(found)
            path.write_text(text[: one.start()] + new + text[one.end() :], "latin-1")

    def exports(self):
        found = (path.relative_to(self.top).as_posix() for path in self.top.rglob("*.csv"))
        return sorted(name for name in found if not name.startswith(("planning", "relays/linked")))

    def new_name(self):
        self.names += 1
        return f"relays/{self.random.choice(['', 'old/', 'fleet/'])}n{self.names}.csv"

    def change_a_pickup(self):
        name = self.random.choice(self.exports())
        write_table(self.top / name, [stage(self.random.choice([1200, 1400, 1600, 2400]))])
        if name.startswith("relays/sub/"):
            commit(self.top / "relays/sub")
            self.names += 1
            git(self.top / "relays/sub", "push", "-q", "origin", f"HEAD:refs/heads/b{self.names}")

    def change_a_folders_file(self):
        self.substitute("relays/quickset/SET_S1.TXT", r'ELOAD,"."', f'ELOAD,"{self.random.choice("YN")}"')

    def change_a_rating(self):
        self.substitute("planning/ratings.csv", r",\d+", f",{self.random.choice([900, 1100, 1500])}")

    def change_the_ruleset(self):
        factor = self.random.choice(["", "[factors]\nrating = 2.1\n", 'severities.thin-margin = "error"\n'])
        self.write("company/ours.toml", f'version = 1\nextends = "prc-023-6"\n{factor}')

    def change_the_configuration(self):
        exclude, top = self.random.choice(["", '"old"', '"fleet"']), self.random.choice(["..", self.top.as_posix()])
        self.write("relays/relaylint.toml", CONFIG.format(exclude=exclude, top=top))

    def change_attributes(self):
        self.write(".gitattributes", self.random.choice([IN_LFS, "*.md text\n"]))

    def write_a_note(self):
        self.names += 1
        self.write(f"relays/note-{self.names}.md", "Ask planning.\n")

    def drop_a_line(self):
        self.substitute(self.random.choice(["planning/table.csv", "planning/ratings.csv"]), r"\n[.L][^i].*", "")

    def add_a_relay(self):
        name = self.new_name()
        write_table(self.top / name, [stage(self.random.choice([1200, 2000]))])
        if self.random.random() < 0.7:
            self.substitute("planning/table.csv", r"\Z", f"../{name},230,L0\n")

    def move_a_relay(self):
        old, new = self.random.choice([one for one in self.exports() if "/sub/" not in one]), self.new_name()
        (self.top / new).parent.mkdir(exist_ok=True)
        (self.top / old).rename(self.top / new)
        self.substitute("planning/table.csv", re.escape(old), new)

    def any_file(self):
        names = git(self.top, "ls-files").stdout.split("\n")
        return self.random.choice([one for one in names if one and one not in (".gitmodules", "relays/sub")])

    def delete_a_file(self):
        (self.top / self.any_file()).unlink(missing_ok=True)

    def damage_a_file(self):
        if (path := self.top / self.any_file()).is_file():
            path.write_text("junk\n")

    def accept_violations(self):
        if self.random.random() < 0.5:
            run(self.top / "relays", "baseline")
        else:
            name = f"../{self.random.choice(self.exports())}"
            run(self.top / "relays", "waive", name, "--basis", "Radial", "--review", "2099-01-01")

    def edit_and_stage(self):
        edits = [self.change_a_pickup] * 4 + [self.accept_violations] * 3 + [self.add_a_relay, self.change_a_rating] * 2
        edits += [self.change_a_folders_file, self.change_the_ruleset, self.change_the_configuration, self.drop_a_line]
        edits += [self.move_a_relay, self.delete_a_file, self.damage_a_file, self.change_attributes, self.write_a_note]
        done = []
        for edit in self.random.choices(edits, k=self.random.randint(1, 3)):
            edit()
            done += [edit.__name__, how := self.random.choice(["-A", "-A", "-A", "-u", "-N", "nothing"])]
            if how != "nothing":
                git(self.top, "add", how, ".")
        if self.random.random() < 0.1:
            git(self.top, "rm", "-qf", "--cached", name := self.any_file())
            done += [f"rm --cached {name}"]
        return done

    def go_back_to(self, revision):
        git(self.top, "reset", "-q", "--hard", revision)
        git(self.top, "clean", "-qfd")
        git(self.top, *LOCAL, "submodule", "update", "-q")

    def errors_in_a_clone(self):
        clone = self.scratch / "clone"
        shutil.rmtree(clone, ignore_errors=True)
        lfs = f"--config=filter.lfs.smudge={lfs_settings(self.scratch / 'lfs')['filter.lfs.smudge']}"
        git(self.scratch, *LOCAL, "clone", "-q", lfs, "--recurse-submodules", str(self.top), str(clone))
        # The clone stands for one at the same place on another machine.
        if (config := clone / "relays/relaylint.toml").exists():
            config.write_text(config.read_text().replace(self.top.as_posix(), clone.as_posix()))
        result = run(clone / "relays", "check", "--format", "json")
        findings = json.loads(result.stdout)["findings"] if result.stdout else []
        errors = {(one["rule"], one["relay"], one["limit_a"]) for one in findings if one["severity"] == "error"}
        return errors | set(re.sub(r"(:|row )\d+", "", result.stderr).splitlines())

    def head(self):
        return git(self.top, "rev-parse", "HEAD").stdout.strip()


@pytest.mark.parametrize("seed", range(HISTORIES))
def test_what_the_hook_lets_through_brings_no_new_error(tmp_path, monkeypatch, seed):
    history = History(tmp_path, seed)
    top, choose = history.top, history.random
    errors = history.errors_in_a_clone()
    assert errors == set()
    for _ in range(STEPS):
        start, way = history.head(), choose.choice(["commit", "commit", "merge", "push"])
        done = history.edit_and_stage()
        if way == "merge":
            git(top, "commit", "-qm", "Theirs", "--allow-empty")
            theirs = history.head()
            history.go_back_to(start)
            git(top, "merge", "-q", "--no-ff", "--no-commit", theirs)
        result = run(top, "hook") if way != "push" else None
        git(top, "commit", "-qm", "Change", "--allow-empty")
        tip, now = history.head(), history.errors_in_a_clone()
        if result is None:
            history.go_back_to(start)
            with monkeypatch.context() as patch:
                for name, value in (("FROM_REF", start), ("TO_REF", tip), ("LOCAL_BRANCH", "other")):
                    patch.setenv(f"PRE_COMMIT_{name}", value)
                result = run(top, "hook")
            history.go_back_to(tip)
        story = (way, done, result)
        assert "internal error" not in result.stderr, story
        if result.exit_code == 0:
            assert now <= errors, story
        else:
            assert now or "this commit deletes" in result.stdout, story
        # Now and then someone skips the hook, so that later steps start from a project that has errors.
        if result.exit_code == 0 or (result.exit_code == 1 and choose.random() < 0.15):
            errors = now
        else:
            history.go_back_to(start)


# Each move below sets a scene, has `change` stage something in it, and commits. It returns what the hook said.


def committed(history):
    result = run(history.top, "hook")
    git(history.top, "commit", "-qm", "Change")
    return result


def pushed(history, monkeypatch, branch, replaced, *arguments):
    line = f"refs/heads/{branch} {history.head()} refs/heads/{branch} {replaced or '0' * 40}\n"
    monkeypatch.setattr(sys, "stdin", io.StringIO(line))
    return run(history.top, "hook", "--push", *arguments)


def publish(history, *remote_branches):
    for name in remote_branches:
        git(history.top, "config", f"remote.{name.partition('/')[0]}.url", "../elsewhere")
        git(history.top, "update-ref", f"refs/remotes/{name}", "HEAD")
    return history.head()


def with_absolute_paths(history, monkeypatch, change):
    history.write("relays/relaylint.toml", CONFIG.format(exclude='"old"', top=history.top.as_posix()))
    commit(history.top)
    change("planning/ratings.csv")
    history.write("planning/ratings.csv", git(history.top, "show", "HEAD:planning/ratings.csv").stdout)
    return committed(history)


def while_the_share_is_offline(history, monkeypatch, change):
    change()
    (history.scratch / "share").rename(history.scratch / "offline")
    result = committed(history)
    (history.scratch / "offline").rename(history.scratch / "share")
    return result


def with_smudging_skipped(history, monkeypatch, change):
    change()
    history.set_up_lfs(skip_smudge=True)
    monkeypatch.setenv("GIT_LFS_SKIP_SMUDGE", "1")
    return committed(history)


def with_other_attributes_in_the_folder(history, monkeypatch, change):
    change()
    history.write(".gitattributes", "*.md text\n")
    return committed(history)


def by_way_of_another_remote(history, monkeypatch, change, *arguments):
    publish(history, "origin/main")
    change()
    commit(history.top)
    publish(history, "contractor/work")
    return pushed(history, monkeypatch, "work", None, *arguments)


def to_a_named_remote(history, monkeypatch, change):
    return by_way_of_another_remote(history, monkeypatch, change, "origin", "../elsewhere")


def to_main_from_a_branch_of_the_remote(history, monkeypatch, change):
    main = publish(history, "origin/main")
    change()
    commit(history.top)
    publish(history, "origin/work")
    return pushed(history, monkeypatch, "main", main, "origin")


def after_a_rebase_on_a_failure(history, monkeypatch, change):
    start = history.head()
    history.write_a_note()
    commit(history.top)
    replaced = publish(history, "origin/mine")
    history.go_back_to(start)
    write_table(history.top / "beside/d.csv", [stage(1200)])
    commit(history.top)
    publish(history, "origin/main")
    change()
    commit(history.top)
    return pushed(history, monkeypatch, "mine", replaced, "origin")


MOVES = [
    with_absolute_paths,
    while_the_share_is_offline,
    with_smudging_skipped,
    with_other_attributes_in_the_folder,
    by_way_of_another_remote,
    to_a_named_remote,
    to_main_from_a_branch_of_the_remote,
    after_a_rebase_on_a_failure,
]


@pytest.fixture(scope="module")
def shared_history(tmp_path_factory):
    history = History(tmp_path_factory.mktemp("moves"), seed=0)
    return history, history.head()


@pytest.fixture
def history(shared_history):
    history, start = shared_history
    history.set_up_lfs()
    history.go_back_to(start)
    for name in git(history.top, "for-each-ref", "--format=%(refname)", "refs/remotes").stdout.split():
        git(history.top, "update-ref", "-d", name)
    for remote in git(history.top, "remote").stdout.split():
        git(history.top, "remote", "remove", remote)
    return history


@pytest.mark.parametrize("move", MOVES)
@pytest.mark.parametrize("is_harmful", [False, True])
def test_a_move_is_stopped_just_if_it_brings_a_new_error(history, monkeypatch, move, is_harmful):
    def change(name="relays/a.csv"):
        if name == "planning/ratings.csv":
            history.substitute(name, "L1,1000", "L1,1500" if is_harmful else "L1,1100")
        elif is_harmful or move is not while_the_share_is_offline:
            write_table(history.top / name, [stage(1400 if is_harmful else 2400)])
        history.write_a_note()
        git(history.top, "add", "-A")

    result = move(history, monkeypatch, change)
    new_errors = history.errors_in_a_clone() - {("overcurrent-pickup", "../beside/d.csv", 1200)}
    assert (result.exit_code > 0, bool(new_errors)) == (is_harmful, is_harmful), result
    assert "internal error" not in result.stderr


@pytest.mark.parametrize("in_the_folder", ["", IN_LFS])
def test_a_commit_that_leaves_lfs_pointers_unfilled_is_stopped(history, in_the_folder):
    history.write(".gitattributes", "")
    git(history.top, "add", ".gitattributes")
    history.write(".gitattributes", in_the_folder)
    result = committed(history)
    assert (result.exit_code, "Git LFS pointer" in result.stderr) == (2, True)
    assert (".gitattributes" in result.stdout) == bool(in_the_folder)
    assert history.errors_in_a_clone()
