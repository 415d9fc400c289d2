"""Files as earlier releases wrote them, with `init`, `waive`, `baseline` and `check`, still open whole.

Never write these fixtures again with a later release. The settings exports that they name are the demo's.
"""

import json
import shutil
import tomllib

import pytest

from support.cli import check, run
from support.project import cos
from support.repository import DEMO, replace

STORED_0_1 = DEMO.parent / "stored-0.1.0"
STORED_0_2 = DEMO.parent / "stored-0.2.0"
EXPORTS_0_2 = (
    "alder/line-12",
    "alder/line-14",
    "alder/line-14b.urs",
    "birch/line-12b.xrio",
    "cedar/cedar.scd",
    "fir/bank-1",
    "fir/line-33",
    "fir/line-41",
    "ginkgo/unit-1",
)


@pytest.fixture
def project(tmp_path):
    shutil.copytree(STORED_0_1, tmp_path, dirs_exist_ok=True)
    shutil.copytree(DEMO / "alder/line-12", tmp_path / "line-12")
    return tmp_path


def test_the_ruleset_the_tables_and_every_kind_of_waiver_hold(project):
    result = check(project)
    volts = 0.8 * 230_000 / 3**0.5
    limits_a = [pytest.approx(volts / (100 * cos(54))), pytest.approx(volts / (120 * cos(50)))]
    assert [(relay["verdict"], relay["limit_a"]) for relay in result["relays"]] == [("waived", a) for a in limits_a]
    assert {finding["waiver"]["kind"] for finding in result["findings"] if finding["waiver"]} == {
        "temporary",
        "technical",
        "baseline",
    }
    assert run(project, "check").exit_code == 0


def test_a_stored_baseline_still_ends_when_things_get_worse(project):
    replace(project / "panel.csv", ",24,", ",25,")
    assert check(project)["relays"][1]["verdict"] == "fail"


def test_a_stored_table_is_left_as_it_is_by_init(project):
    assert run(project, "init").exit_code == 0
    assert (project / "facilities.csv").read_bytes() == (STORED_0_1 / "facilities.csv").read_bytes()


def keys(value, path=""):
    """Every key of a JSON document, with the type of its value."""
    found = set()
    if isinstance(value, dict):
        for key, inner in value.items():
            found.add(f"{path}.{key}")
            found |= keys(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            found |= keys(inner, path)
    elif value is not None:
        found.add((path, type(value)))
    return found


def test_the_json_keeps_every_key(project):
    stored = json.loads((STORED_0_1 / "check.json").read_text(encoding="utf-8"))
    assert keys(stored) - keys(check(project)) == set()


def lay_out_0_2(folder):
    shutil.copytree(STORED_0_2, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("check.json", "sarif-*"))
    for name in EXPORTS_0_2:
        (folder / name).parent.mkdir(exist_ok=True)
        copy = shutil.copytree if (DEMO / name).is_dir() else shutil.copy
        copy(DEMO / name, folder / name)
    return folder


@pytest.fixture
def project_0_2(tmp_path):
    return lay_out_0_2(tmp_path)


@pytest.fixture(scope="module")
def result_0_2(tmp_path_factory):
    return check(lay_out_0_2(tmp_path_factory.mktemp("stored")))


@pytest.fixture(scope="module")
def stored_result_0_2():
    return json.loads((STORED_0_2 / "check.json").read_text(encoding="utf-8"))


def verdicts(result):
    return {relay["id"]: relay["verdict"] for relay in result["relays"]}


def test_0_2_the_verdicts_stand(result_0_2, stored_result_0_2):
    assert result_0_2["input_errors"] == []
    assert verdicts(result_0_2) == verdicts(stored_result_0_2)


def test_0_2_the_rulesets_and_the_ratings_file_apply(result_0_2):
    panel = next(relay for relay in result_0_2["relays"] if relay["id"] == "birch/panel.csv")
    assert result_0_2["rulesets"] == ["acme", "prc-025-2", "prc-026-2"]
    assert panel["required_a"] == pytest.approx(1.6 * 4000)
    assert panel["limit_a"] == pytest.approx(0.8 * 230_000 / 3**0.5 / (120 * cos(50)))


def test_0_2_only_the_excluded_export_is_left_out(result_0_2):
    assert [(entry["kind"], entry["path"]) for entry in result_0_2["left_out"]] == [
        ("excluded", "retired/old-panel.csv")
    ]


def test_0_2_every_waiver_and_every_entry_of_the_baseline_holds(result_0_2):
    waivers = tomllib.loads((STORED_0_2 / "relaylint-waivers.toml").read_text(encoding="utf-8"))["waiver"]
    baseline = tomllib.loads((STORED_0_2 / "relaylint-baseline.toml").read_text(encoding="utf-8"))["violation"]
    stored = {
        (entry["relay"], entry["rule"], entry["element"], entry.get("kind", "baseline")) for entry in waivers + baseline
    }
    held = {
        (finding["relay"], finding["rule"], finding["element"], finding["waiver"]["kind"])
        for finding in result_0_2["findings"]
        if finding["waiver"]
    }
    assert held == stored


@pytest.mark.parametrize(
    ("file", "old", "new", "relay"),
    [
        pytest.param("relaylint.toml", "state = true", "state = false", "fir/line-33", id="bit"),
        pytest.param("relaylint.toml", 'element = "51P"', 'element = "21Z3"', "birch/panel.csv", id="remedial action"),
        pytest.param("birch/panel.csv", ",24,", ",25,", "birch/panel.csv", id="baseline"),
        pytest.param("planning/ratings.csv", ",900,1000", ",900,1100", "fir/line-41", id="waiver"),
    ],
)
def test_0_2_a_relay_fails_without_what_cleared_it(project_0_2, file, old, new, relay):
    replace(project_0_2 / file, old, new)
    assert verdicts(check(project_0_2, relay))[relay] == "fail"


def test_0_2_init_leaves_the_table_and_the_configuration_as_they_are(project_0_2):
    assert run(project_0_2, "init").exit_code == 0
    for name in ("facilities.csv", "relaylint.toml"):
        assert (project_0_2 / name).read_bytes() == (STORED_0_2 / name).read_bytes()


def test_0_2_the_json_keeps_every_key(result_0_2, stored_result_0_2):
    assert keys(stored_result_0_2) - keys(result_0_2) == set()


def test_0_2_sarif_keeps_every_fingerprint(project_0_2):
    """The fixture lists the rule, file and fingerprint of each result in the release's SARIF log."""
    checked = run(project_0_2, "check", "--format", "sarif")
    assert checked.exit_code == 0
    today = set()
    for result in json.loads(checked.stdout)["runs"][0]["results"]:
        file = result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]
        today.add(f"{result['ruleId']} {file} {result['partialFingerprints']['primaryLocationLineHash']}")
    stored = (STORED_0_2 / "sarif-fingerprints.txt").read_text(encoding="utf-8").splitlines()
    assert set(stored) - today == set()
