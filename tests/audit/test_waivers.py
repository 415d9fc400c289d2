import tomllib

import pytest

from support.cli import check, run
from support.project import lay_out, stage, zone

ROW = {"rating_a": 1000}
TEMPORARY = ["--justification", 'Needs an "outage"', "--plan", "Reset it", "--expires", "2030-06-30"]
TECHNICAL = ["--basis", "The bus limits the load", "--review", "2030-06-30"]
RECORDINGS = [["baseline"], ["waive", "r1.csv", *TEMPORARY], ["waive", "r1.csv", *TECHNICAL]]
LAST_DAY = 1_909_008_000  # 2030-06-30


@pytest.fixture(autouse=True)
def on_the_last_day(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", str(LAST_DAY))


def recorded(folder, command):
    lay_out(folder, ([stage(1200, groups=1), stage(9000, "HIGH", groups="1 2")], ROW))
    assert run(folder, *command).exit_code == 0


@pytest.mark.parametrize("command", RECORDINGS)
@pytest.mark.parametrize(
    ("elements", "rating_a", "verdict", "says"),
    [
        ([stage(1200)], 1000, "waived", "waived[overcurrent-pickup]"),
        ([stage(1300)], 900, "waived", "waived[overcurrent-pickup]"),
        ([stage(1199)], 1000, "fail", "the limit dropped from 1,200 A to 1,199 A"),
        ([stage(1200)], 1002, "fail", "the requirement rose from 1,500 A to 1,503 A"),
        ([stage(1200, groups="1 2")], 1000, "fail", "does not cover group 2"),
        ([stage(1200), stage(1400, "OTHER")], 1000, "fail", "error[overcurrent-pickup]"),
        ([stage(1200), stage("x", "OTHER")], 1000, "undetermined", "error[invalid-setting]"),
        ([stage(2000)], 1000, "pass", "warning[waiver-unused]"),
    ],
)
def test_a_waiver_holds_while_things_are_no_worse(tmp_path, command, elements, rating_a, verdict, says):
    recorded(tmp_path, command)
    lay_out(tmp_path, (elements, {"rating_a": rating_a}))
    result = run(tmp_path, "check")
    assert (check(tmp_path)["relays"][0]["verdict"], result.exit_code) == (verdict, verdict not in ("waived", "pass"))
    assert says in result.stdout


@pytest.mark.parametrize(("terms", "verdict"), [(TEMPORARY, "fail"), (TECHNICAL, "waived")])
def test_the_day_after_its_date_whatever_the_baseline_says(tmp_path, monkeypatch, terms, verdict):
    recorded(tmp_path, ["baseline"])
    run(tmp_path, "waive", "r1.csv", *terms)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", str(LAST_DAY + 86_400))
    result = check(tmp_path)
    assert result["relays"][0]["verdict"] == verdict
    assert "waiver-lapsed" in {finding["rule"] for finding in result["findings"]}


def test_no_waivers_shows_everything(tmp_path):
    recorded(tmp_path, ["baseline"])
    assert check(tmp_path, "--no-waivers")["relays"][0]["verdict"] == "fail"


def test_a_violation_with_no_current_is_waived_for_its_values_alone(tmp_path):
    def with_ratio(ratio):
        lay_out(tmp_path, ([stage(10, units="secondary", ct_ratio=200)], ROW | {"ct_ratio": ratio}))
        return check(tmp_path)["relays"][0]["verdict"]

    with_ratio(240)
    run(tmp_path, "baseline")
    assert [with_ratio(240), with_ratio(400)] == ["waived", "fail"]


def test_a_waiver_with_no_plan_is_refused_with_its_line(tmp_path):
    recorded(tmp_path, RECORDINGS[1])
    file = tmp_path / "relaylint-waivers.toml"
    file.write_text(file.read_text().replace('plan = "Reset it"', ""))
    result = run(tmp_path, "check")
    assert result.exit_code == 2
    assert "relaylint-waivers.toml:4: `waiver.plan` is missing" in result.stderr


def test_the_configuration_can_make_an_overdue_review_an_error(tmp_path, monkeypatch):
    recorded(tmp_path, RECORDINGS[2])
    (tmp_path / "relaylint.toml").write_text('[severities]\nwaiver-lapsed = "error"')
    monkeypatch.setenv("SOURCE_DATE_EPOCH", str(LAST_DAY + 86_400))
    result = run(tmp_path, "check")
    assert (result.exit_code, "error[waiver-lapsed]" in result.stdout) == (1, True)


def test_one_of_two_violations_is_waived_and_the_baseline_takes_the_rest(tmp_path):
    lay_out(tmp_path, ([stage(1200), stage(1300, "B")], ROW), ([stage(1200)], ROW))
    assert "more than one violation fits" in run(tmp_path, "waive", "r1.csv", *TECHNICAL).stderr
    assert run(tmp_path, "waive", "r1.csv", "--element", "oc", *TECHNICAL).exit_code == 0
    assert [one["element"] for one in check(tmp_path)["findings"] if one["waiver"]] == ["OC"]
    said = run(tmp_path, "baseline").stdout
    assert ("recorded 2 violations" in said, "left 1 violation to" in said) == (True, True)
    assert [relay["verdict"] for relay in check(tmp_path)["relays"]] == ["waived", "waived"]


def test_a_waiver_is_unused_once_its_element_passes_although_another_fails(tmp_path):
    recorded(tmp_path, RECORDINGS[1])
    lay_out(tmp_path, ([stage(2000), stage(1300, "B")], ROW))
    assert {one["rule"] for one in check(tmp_path)["findings"]} == {"overcurrent-pickup", "waiver-unused"}


def test_a_review_is_due_although_the_relay_has_other_findings(tmp_path, monkeypatch):
    recorded(tmp_path, RECORDINGS[2])
    lay_out(tmp_path, ([stage(1200), stage(1520, "B")], ROW))
    monkeypatch.setenv("SOURCE_DATE_EPOCH", str(LAST_DAY + 86_400))
    assert "waiver-lapsed" in {one["rule"] for one in check(tmp_path)["findings"]}


def test_a_remark_on_a_waiver_names_the_relay_inside_its_file(tmp_path):
    lay_out(tmp_path, ([stage(1200, relay="North")], ROW))
    run(tmp_path, *RECORDINGS[1])
    lay_out(tmp_path, ([stage(2000, relay="North")], ROW))
    (place,) = (line for line in run(tmp_path, "check").stdout.splitlines() if "--> relaylint-waivers.toml" in line)
    assert place.endswith("(r1.csv#North)")


@pytest.mark.parametrize("terms", [TEMPORARY, TECHNICAL])
@pytest.mark.parametrize("old_groups", ["groups = [1]\n", "groups = [1, 2]\n", ""])
def test_a_renewed_waiver_stays_as_a_record_and_warns_no_more(tmp_path, terms, old_groups):
    recorded(tmp_path, ["waive", "r1.csv", *terms])
    path = tmp_path / "relaylint-waivers.toml"
    lapsed = path.read_text().replace("2030-06-30", "2029-01-01").replace("groups = [1]\n", old_groups)
    path.write_text(lapsed)
    assert run(tmp_path, "check", "--strict").exit_code == 1
    run(tmp_path, "waive", "r1.csv", *terms)
    assert (run(tmp_path, "check", "--strict").exit_code, path.read_text().startswith(lapsed)) == (0, True)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("ending", ["", "\r\n\r\n\r\n"])
def test_waive_only_appends_in_the_file_s_own_encoding(tmp_path, encoding, ending):
    lay_out(tmp_path, ([stage(1200)], ROW))
    path, typed = tmp_path / "relaylint-waivers.toml", f"# Révisé\r\nversion = 1{ending}".encode(encoding)
    path.write_bytes(typed)
    assert run(tmp_path, "waive", "r1.csv", "--basis", "Łódź é", "--review", "2031-01-01").exit_code == 0
    text = path.read_bytes().decode(encoding)
    assert (path.read_bytes().startswith(typed), text.count("\n")) == (True, text.count("\r\n"))
    assert tomllib.loads(text)["waiver"][0]["basis"] == "Łódź é"


def baseline_limits(folder):
    entries = tomllib.loads((folder / "relaylint-baseline.toml").read_text()).get("violation", [])
    return {(entry["relay"], entry["element"]): entry["limit_a"] for entry in entries}


@pytest.mark.parametrize("ruleset", ["prc-026-2", "prc-025-2", "ieee-psrc"])
def test_a_baseline_under_another_ruleset_keeps_the_project_s_own_entries(tmp_path, ruleset):
    recorded(tmp_path, ["baseline"])
    before = (tmp_path / "relaylint-baseline.toml").read_bytes()
    assert run(tmp_path, "baseline", "--ruleset", ruleset).exit_code == 0
    assert (tmp_path / "relaylint-baseline.toml").read_bytes().startswith(before)
    assert run(tmp_path, "check").exit_code == 0


def test_a_standard_that_only_the_command_line_names_keeps_its_entries(tmp_path):
    row = {"rating_a": 500, "prc_026": "yes", "source_x_ohm": 10, "line_x_ohm": 20, "remote_source_x_ohm": 20}
    lay_out(tmp_path, ([zone(100, delay_s=0.1)], row))
    assert "recorded 1 violation" in run(tmp_path, "baseline", "--ruleset", "prc-026-2").stdout
    assert "kept 1 earlier violation" in run(tmp_path, "baseline").stdout
    assert run(tmp_path, "check", "--ruleset", "prc-026-2").exit_code == 0
    assert "waiver-unused" not in run(tmp_path, "check").stdout


@pytest.mark.parametrize("other_pickup_a", [9000, 1300])
def test_what_is_undetermined_today_keeps_its_entry(tmp_path, other_pickup_a):
    lay_out(tmp_path, ([stage(1200, "A")], ROW))
    run(tmp_path, "baseline")
    lay_out(tmp_path, ([stage("x", "A"), stage(other_pickup_a, "B")], ROW))
    run(tmp_path, "baseline")
    assert baseline_limits(tmp_path)["r1.csv", "A"] == 1200
    assert "waiver-unused" not in run(tmp_path, "check").stdout


def test_the_baseline_drops_the_fixed_and_the_deleted_and_keeps_the_rest_with_its_comments(tmp_path):
    lay_out(tmp_path, *[([stage(1200, "A")], ROW)] * 4)
    run(tmp_path, "baseline")
    path = tmp_path / "relaylint-baseline.toml"
    path.write_text(path.read_text().replace('"r2.csv"', '"r2.csv"  # Ask planning'))
    lay_out(tmp_path, ([stage(2000, "A")], ROW), ([stage(1300, "A")], ROW), config='exclude = ["r3.csv"]\n')
    (tmp_path / "r4.csv").unlink()
    assert "dropped 2 earlier violations" in run(tmp_path, "baseline").stdout
    assert baseline_limits(tmp_path) == {("r2.csv", "A"): 1300, ("r3.csv", "A"): 1200}
    assert "# Ask planning" in path.read_text()
