"""With the real pre-commit, in a real repository."""

import json
import shutil
from pathlib import Path

import pytest
import yaml

from support.cli import run
from support.questions import answer, asked
from support.repository import commit, demo_repository, git, replace
from support.untidy import line_relay, write_database

RELAY = "birch/line-12"
GROUP = f"{RELAY}/SET_S1.TXT"


@pytest.fixture(scope="module")
def adopted(tmp_path_factory):
    folder = demo_repository(tmp_path_factory.mktemp("adopted") / "settings")
    (hook,) = yaml.safe_load((Path(__file__).parents[2] / ".pre-commit-hooks.yaml").read_text())
    # The installed relaylint stands in for the environment that pre-commit would download.
    config = {"repos": [{"repo": "local", "hooks": [hook | {"language": "system"}]}]}
    (folder / ".pre-commit-config.yaml").write_text(json.dumps(config))
    run(folder, "waive", "fir/line-41", "--justification", "Outage", "--plan", "Reset", "--expires", "2099-01-01")
    run(folder, "baseline")
    commit(folder)
    git(folder, "pre_commit", "install")
    return folder


@pytest.fixture
def repository(adopted, tmp_path):
    return Path(shutil.copytree(adopted, tmp_path / "settings"))


def edit(name, old, new):
    return lambda folder: replace(folder / name, old, new)


STOPPED = {
    "a longer reach": (edit("alder/line-12/SET_S2.TXT", '"20.00"', '"21.00"'), "the limit dropped from"),
    "load encroachment off": (edit(GROUP, 'ELOAD,"Y"', 'ELOAD,"N"'), "zone 3 trips on load"),
    "logic that wires a zone up": (edit("elm/line-21/SET_S1.TXT", '\nTR,"', '\nTR,"Z2P OR '), "another way"),
    "a higher rating": (edit("facilities.csv", "212,Alder,,230,,,,,", "212,Alder,,230,,,,2400,"), "carry 3,600 A"),
    "a deleted logic file": (lambda folder: (folder / "fir/line-41/SET_L1.TXT").unlink(), "missing-setting"),
    "a deleted logic file that no trip reads": (lambda folder: (folder / RELAY / "SET_L1.TXT").unlink(), "deletes"),
    "a deleted relay": (lambda folder: shutil.rmtree(folder / RELAY), "which does not exist"),
    "a deleted row": (edit("facilities.csv", f"{RELAY},", "birch/line-99,"), "has no row"),
    "an expired waiver": (edit("relaylint-waivers.toml", "2099", "2020"), "expired on 2020-01-01"),
    "a deleted baseline": (lambda folder: (folder / "relaylint-baseline.toml").unlink(), "zone 3 trips on load"),
    "another ruleset": (
        edit("relaylint.toml", "groups =", 'margin_pct = 20\nseverities.thin-margin = "error"\ngroups ='),
        "thin",
    ),
    "echo at the other end": (edit("elm/line-21/SET_S1.TXT", 'ETDPU,"OFF"', 'ETDPU,"2.000"'), "the other end has"),
    "an export that is no longer one": (
        lambda folder: (folder / "dogwood/elements.csv").write_text("x"),
        "no relay export",
    ),
}


@pytest.mark.parametrize("name", STOPPED)
def test_a_change_for_the_worse_is_stopped_with_its_cause(repository, name):
    change, cause = STOPPED[name]
    change(repository)
    done = commit(repository)
    assert done.returncode == 1
    assert cause in done.stdout


def test_a_safe_change_commits_and_its_relay_is_reported_once(repository):
    for group in ("S1", "S2"):
        replace(repository / RELAY / f"SET_{group}.TXT", 'Z3MP,"20.00"', 'Z3MP,"19.00"')
    done = commit(repository)
    assert (done.returncode, done.stdout.count(RELAY)) == (0, 1)
    assert "1 relay under" in done.stdout


def test_unrelated_files_pass_in_silence(repository):
    for name in ("notes.txt", f"{RELAY}/notes.txt"):
        (repository / name).write_text("Nothing to see.")
    assert run(repository, "hook", "notes.txt", f"{RELAY}/notes.txt") == (0, "", "")


def test_all_files_checks_the_project_once(repository):
    done = git(repository, "pre_commit", "run", "--all-files")
    assert done.stdout.count(" relays under") == 1


def test_a_deleted_logic_file_is_stopped_even_beside_a_change_of_configuration(repository):
    (repository / RELAY / "SET_L1.TXT").unlink()
    replace(repository / "relaylint.toml", "groups =", "margin_pct = 4\ngroups =")
    done = commit(repository)
    assert (done.returncode, "this commit deletes SET_L1.TXT" in done.stdout) == (1, True)


def test_a_range_of_commits_is_checked_with_its_deletions(repository):
    git(repository, "pre_commit", "uninstall")
    (repository / RELAY / "SET_L1.TXT").unlink()
    commit(repository)
    replace(repository / "facilities.csv", "212,Alder,,230,,,,,", "212,Alder,,230,,,,2400,")
    commit(repository)
    both, last = (
        git(repository, "pre_commit", "run", "--from-ref", start, "--to-ref", "HEAD", check=False).stdout
        for start in ("HEAD~2", "HEAD~1")
    )
    assert ("deletes SET_L1.TXT" in both, "carry 3,600 A" in both) == (True, True)
    assert ("deletes SET_L1.TXT" in last, "carry 3,600 A" in last, "2 relays under" in last) == (False, True, True)


def test_a_commit_too_long_for_one_command_line_is_reported_once(repository):
    replace(repository / GROUP, 'ELOAD,"Y"', 'ELOAD,"N"')
    (repository / "notes").mkdir()
    for number in range(1500):
        (repository / "notes" / f"{number:0100}.md").touch()
    for done in (commit(repository), commit(repository)):
        counts = [done.stdout.count(text) for text in ("zone 3 trips on load", "relay under")]
        assert (done.returncode, counts) == (1, [1, 1])


def test_a_waiver_for_a_path_with_a_number_sign_checks_that_relay_alone(repository):
    shutil.copytree(repository / "alder/line-12", repository / "Line #2")
    replace(repository / "facilities.csv", "alder/line-12,", "Line #2,")
    shutil.rmtree(repository / "alder/line-12")
    run(repository, "baseline")
    commit(repository)
    run(repository, "waive", "Line #2", "--basis", "Radial", "--review", "2099-01-01")
    done = commit(repository)
    assert (done.returncode, "1 relay under" in done.stdout) == (0, True)


def test_the_hook_heeds_an_answer_only_once_it_is_staged(repository):
    write_database(repository / "a.rdb", {"Rev 2 old": line_relay("ALDER", "21P", 100)})
    git(repository, "add", "-A")
    assert run(repository, "hook").exit_code == 1
    answer(repository, asked(repository, "in-service"), "no")
    assert run(repository, "hook").exit_code == 1
    git(repository, "add", "-A")
    assert run(repository, "hook").exit_code == 0
    git(repository, "commit", "--no-verify", "-m", "Answer")
    write_database(repository / "a.rdb", {"Rev 2 old": line_relay("ALDER", "21P", 120)})
    git(repository, "add", "-A")
    assert run(repository, "hook").exit_code == 0
