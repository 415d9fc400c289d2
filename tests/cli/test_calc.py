import json
import random
import re
from math import cos, radians, sin, sqrt
from pathlib import Path

import pytest
from pytest import approx

from relaylint.cli.calc import command
from support.cli import run

V = 0.85 * 230e3 / sqrt(3)
LOAD_OHM = V / 3000
RATED = "--kv 230 --rating-a 2000"


@pytest.fixture
def calc(tmp_path):
    return lambda line: run(tmp_path, "calc", *line.split())


@pytest.fixture
def results(calc):
    def parsed(line):
        result = calc(f"{line} --format json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)["results"]

    return parsed


def sind(degrees):
    return sin(radians(degrees))


def cosd(degrees):
    return cos(radians(degrees))


@pytest.mark.parametrize(
    ("kv", "rating_a", "four_hour_ohm", "quarter_hour_ohm"),
    [
        (138, 3000, 15.1, 19.6),
        (161, 3000, 17.6, 22.9),
        (230, 3000, 25.1, 32.7),
        (345, 4000, 28.2, 36.8),
        (500, 4000, 40.9, 53.3),
        (765, 4000, 62.6, 81.6),
    ],
)
def test_published_screen_for_any_zone(results, kv, rating_a, four_hour_ohm, quarter_hour_ohm):
    found = results(f"screen --kv {kv} --rating-a {rating_a} --rating-15min-a {rating_a}")
    assert found == approx({"any_zone_ohm": four_hour_ohm, "any_zone_15min_ohm": quarter_hour_ohm}, abs=0.06)


@pytest.mark.parametrize(
    ("mta_deg", "line_deg", "reach_pct"),
    [(60, 90, 63), (65, 90, 69), (70, 90, 77), (75, 90, 85), (80, 90, 96), (85, 70, 105), (90, 70, 117)],
)
def test_published_screen_for_zone_1(results, mta_deg, line_deg, reach_pct):
    assert results(f"screen --mta-deg {mta_deg} --line-angle-deg {line_deg}")["zone_1_pct"] == approx(
        reach_pct, abs=0.51
    )


JOB_AID_7 = {"reach_ohm": approx(72.4139, abs=1e-4), "capability_a": approx(2875.23, abs=0.005)}
PUBLISHED = [
    # Beyond Zone 3, job aids 2, 7 and 8
    (
        "required --kv 345 --criterion 3 --line-r-ohm 3.594 --line-x-ohm 56.68 --line-b-half-s 0.00029",
        {"required_a": 1.15 * 4921.905},
    ),
    ("long-line --kv 345 --line-r-ohm 3.594 --line-x-ohm 56.68 --mta-deg 75", JOB_AID_7),
    (
        "long-line --kv 345 --apparent-r-ohm 3.594 --apparent-x-ohm 56.68 --mta-deg 75 --ruleset beyond-zone-3",
        JOB_AID_7,
    ),
    # IEEE PSRC, on overreaching distance relays
    ("limit --kv 230 --reach-ohm 42 --mta-deg 60", {"limit_at_test_voltage_mva": approx(1050, rel=0.002)}),
    ("limit --kv 230 --reach-ohm 42 --mta-deg 75", {"limit_at_test_voltage_mva": approx(1285, rel=0.002)}),
    # IEEE PSRC 2001, appendix A
    (
        "ieee --kv 60 --pickup-a 800 --tapped-load-mva 40",
        {"limit_with_margin_a": approx(571, abs=1), "limit_with_margin_mva": approx(59, abs=0.5)},
    ),
    (
        "ieee --kv 230 --reach-ohm 100 --mta-deg 75",
        {"limit_ohm": approx(70.7, abs=0.05), "limit_with_margin_mva": approx(230**2 / 88.4, abs=0.1)},
    ),
    (
        "ieee --kv 138 --reach-ohm 90 --mta-deg 82 --rating-mva 346 --margin-pct 5",
        {"limit_mva": approx(344, abs=0.5), "carries_load": False},
    ),
    (
        "reach --ruleset ieee-psrc --kv 138 --mta-deg 82 --rating-mva 346 --margin-pct 5",
        {"reach_ohm": approx(85, abs=0.5)},
    ),
]
BY_FORMULA = [
    (
        f"required {RATED} --ct-ratio 2000:5 --pt-ratio 2000",
        {"required_a": 3000, "required_a_secondary": 7.5, "load_ohm_secondary": LOAD_OHM / 5},
    ),
    ("required --kv 230kV --rating-a 1,200", {"required_a": 1800}),
    (f"required {RATED} --criterion 7 --max-flow-a 900", {"required_a": 1035, "reverse_required_a": 3000}),
    ("required --kv 230 --ruleset beyond-zone-3 --exception 11 --max-flow-a 900", {"required_a": 1035}),
    (f"required {RATED} --ruleset ieee-psrc", {"required_a": 2500, "overcurrent_required_a": 2400}),
    (
        "required --type transformer --kv 345 --low-kv 230 --side low --nameplate-mva 400",
        {"required_a": 6e5 / sqrt(3) / 230},
    ),
    (f"reach {RATED} --mta-deg 84", {"reach_ohm": LOAD_OHM / cosd(54)}),
    (f"reach {RATED} --mta-deg 84 --voltage-pu 1 --load-angle-deg 0", {"reach_ohm": LOAD_OHM / 0.85 / cosd(84)}),
    (f"reach {RATED} --mta-deg 90 --line-x-ohm 100", {"coverage_pct": LOAD_OHM / cosd(60)}),
    (f"reach {RATED} --mta-deg 90 --line-x-ohm 50 --criterion 12", {"reach_ohm": 62.5}),
    (f"reach {RATED} --mta-deg 80 --line-x-ohm 50 --criterion 12 --lens-deg 70", {"coverage_pct": 125}),
    (f"reach {RATED} --mta-deg 84 --lens-deg 50", {"reach_ohm": None}),
    (f"reach {RATED} --mta-deg 84 --offset-ohm 70", {"reach_ohm": 0}),
    (f"reach {RATED} --mta-deg 84 --criterion 7 --max-flow-a 900", {"reach_ohm": V / 1035 / cosd(54)}),
    (f"reach {RATED} --mta-deg 84 --criterion 7 --max-flow-a 900 --reverse", {"reach_ohm": LOAD_OHM / cosd(54)}),
    (f"reach {RATED} --blinder-deg 84", {"blinder_ohm": LOAD_OHM * sind(54) / sind(84)}),
    (
        f"limit {RATED} --reach-ohm 9.36 --mta-deg 84 --secondary --ct-ratio 200 --pt-ratio 2000",
        {"limit_a": V / 93.6 / cosd(54), "supported_a": V / 93.6 / cosd(54) / 1.5, "carries_load": False},
    ),
    ("limit --kv 230 --reach-ohm 60 --mta-deg 85 --lens-deg 70", {"limit_a": V * sind(70) / 60 / sind(15)}),
    ("limit --kv 230 --reach-ohm 50 --offset-ohm 50 --mta-deg 75", {"limit_a": V / 50}),
    ("limit --kv 230 --reach-ohm 60 --mta-deg 84 --reverse", {"limit_a": V / 60 / cosd(54), "angle_deg": 210}),
    (
        "limit --kv 230 --reach-ohm 200 --mta-deg 84 --blinder-ohm 30 --blinder-deg 84",
        {"limit_a": V * sind(54) / 30 / sind(84)},
    ),
    (f"limit {RATED} --reach-ohm 200 --mta-deg 84 --pickup-a 3001", {"limit_a": 3001, "carries_load": True}),
    (f"limit {RATED} --pickup-a 3000", {"carries_load": False}),
    (f"limit {RATED} --blinder-ohm 10 --blinder-deg 30", {"limit_a": 0, "carries_load": False}),
    (f"limit {RATED} --reach-ohm 60 --mta-deg 85 --lens-deg 50", {"limit_a": None, "carries_load": True}),
    ("long-line --kv 230 --line-x-ohm 80 --mta-deg 90 --reach-ohm 90", {"actual_capability_a": V / 45 / 1.15}),
    ("curve --curve iec-very-inverse --dial 0.5 --pickup-a 100 --current-a 500", {"time_s": 0.5 * 13.5 / 4}),
    ("curve --curve iec-very-inverse --pickup-a 100 --current-a 100", {"time_s": None}),
]


@pytest.mark.parametrize(("line", "expected"), PUBLISHED + BY_FORMULA)
def test_results(calc, results, line, expected):
    found = results(line)
    for key, value in expected.items():
        assert found[key] == (approx(value) if type(value) in (int, float) else value), key
    assert calc(line).exit_code == 0


@pytest.mark.parametrize(
    ("mva", "impedances", "greatest_pu", "constant", "at_pu", "published_s"),
    [(5, "7.6 --source-pct 0", 13.2, 348.5, 9.24, 4.08), (15, "8 --source-pct 0.56", 11.68, 272.8, 5.85, 8.0)],
)
def test_published_mechanical_limit(results, mva, impedances, greatest_pu, constant, at_pu, published_s):
    base_a = mva * 1000 / sqrt(3) / 69
    found = results(f"damage --kv 69 --base-mva {mva} --impedance-pct {impedances} --current-a {at_pu * base_a}")
    assert found["greatest_fault_a"] / base_a == approx(greatest_pu, rel=0.01)
    assert found["start_s"] * (found["start_a"] / base_a) ** 2 == approx(constant, rel=0.01)
    assert found["fault_s"] == approx(published_s, rel=0.01)


def random_cases(count):
    dice = random.Random(23)
    for _ in range(count):
        shape = dice.choice(["", f"--offset-ohm {dice.uniform(1, 25):.2f}", f"--lens-deg {dice.randint(80, 130)}"])
        flows = f"--criterion 7 --max-flow-a {dice.randint(500, 3000)} --reverse-flow-a {dice.randint(500, 3000)}"
        direction = dice.choice(["", "--reverse"])
        angles = f"--load-angle-deg {dice.randint(15, 45)} --mta-deg {dice.randint(60, 90)}"
        yield f"--kv 230 {flows} {angles} {shape} {direction}"


@pytest.mark.parametrize("case", list(random_cases(30)))
def test_greatest_reach_is_where_the_limit_meets_the_requirement(results, case):
    reach_ohm = results(f"reach {case}")["reach_ohm"]
    assert results(f"limit {case} --reach-ohm {reach_ohm * 0.999}")["carries_load"]
    assert not results(f"limit {case} --reach-ohm {reach_ohm}")["carries_load"]


def evaluated(formula):
    """A printed formula, as someone with a calculator would read it."""
    for unit, factor in {"kV": "*1e3", "kA": "*1e3", "MVA": "*1e6", "V|A|ohm|S|s|pu": ""}.items():
        formula = re.sub(rf"([\d,.]+|√\([^()]*\)) (?:{unit})\b", rf"(\1{factor})", formula)
    for pattern, python in [
        (r"(?<=\d),(?=\d)", ""),
        (r"(sin|cos) ([\d.]+)", r"\1(\2)"),
        (r"√(\d)", r"√(\1)"),
        (r"\|(.*?)\|", r"abs(\1)"),
        (r"([\d.]+)%", r"(\1/100)"),
        ("√", "sqrt"),
        ("²", "**2"),
        ("³", "**3"),
        (" ohm", ""),
        (r"\^", "**"),
        ("×", "*"),
        ("−", "-"),
    ]:
        formula = re.sub(pattern, python, formula)
    return eval(formula, {"sin": sind, "cos": cosd, "sqrt": sqrt})


@pytest.mark.parametrize(
    "line",
    [
        "required --kv 230 --ruleset beyond-zone-3 --exception 3 --line-x-ohm 8 --breaker-ka 40 --remote-breaker-ka 63",
        "required --kv 230 --ruleset ieee-psrc --rating-mva 700 --tapped-load-mva 90 --voltage-pu 0.9",
        f"reach {RATED} --mta-deg 80 --offset-ohm 25 --blinder-deg 75",
        f"reach {RATED} --mta-deg 80 --lens-deg 70 --reverse",
        "limit --kv 230 --reach-ohm 80 --mta-deg 75 --offset-ohm 9 --reverse",
        "limit --kv 230 --reach-ohm 80 --mta-deg 75 --lens-deg 110",
        "limit --kv 230 --blinder-ohm 20 --blinder-deg 70",
        "long-line --kv 345 --line-r-ohm 9 --line-x-ohm 60 --mta-deg 75 --reach-ohm 70",
        "screen --kv 230 --rating-a 2000 --mta-deg 75 --line-angle-deg 85",
        "curve --curve iac-inverse --dial 3 --pickup-a 100 --current-a 450",
        "damage --kv 345 --base-mva 240 --impedance-pct 10 --source-pct 1",
    ],
)
def test_printed_formulas_give_the_printed_values(calc, line):
    steps = [step.split(" = ") for step in json.loads(calc(f"{line} --format json").stdout)["steps"]]
    worked = [step[1:] for step in steps if len(step) == 3]
    assert len(worked) >= 2
    for formula, value in worked:
        assert evaluated(formula) == approx(evaluated(value), rel=1e-3), formula


def test_text(calc):
    assert calc(f"required {RATED} --ct-ratio 400").stdout.splitlines() == [
        "PRC-023-6 R1 criterion 1: 150% of 2,000 A at 0.85 pu, 30 deg",
        "  rating = 2,000 A",
        "  required = 1.5 × 2,000 A = 3,000 A",
        "  load impedance = 0.85 × 230,000 V / (√3 × 3,000 A) = 37.624 ohm",
        "  secondary amperes = primary amperes / 400",
        "",
        "required current    3,000.0 A primary, 7.500 A secondary",
        "the same at 230 kV  1,195.1 MVA",
        "load impedance      37.624 ohm",
    ]


def test_company_ruleset_and_json_envelope(calc, tmp_path):
    (tmp_path / "acme.toml").write_text('extends = "prc-023-6"\nangles_deg = [30, 45]\nfactors.rating = 2')
    document = json.loads(calc(f"reach {RATED} --mta-deg 84 --ruleset acme.toml --format json").stdout)
    assert (document["schema_version"], document["calculation"], document["ruleset"]) == (1, "reach", "acme")
    assert document["results"]["reach_ohm"] == approx(V / 4000 / cosd(84 - 45))


@pytest.mark.parametrize(
    ("line", "says"),
    [
        *(
            (f"required --kv {bad} --rating-a 2000", "--kv")
            for bad in ("0", "-230", "nan", "inf", "1e999", "x", "230000")
        ),
        ("required --rating-a 2000", "--kv"),
        ("required --kv 230", "needs a rating (--rating-a or --rating-mva)"),
        ("required --kv 230 --criterion 5", "needs --end-fault-a"),
        ("required --kv 230 --criterion 6", "not used"),
        (f"required {RATED} --exception 1", "--ruleset beyond-zone-3"),
        (f"required {RATED} --margin-pct 5", "--ruleset ieee-psrc"),
        (f"required {RATED} --ruleset prc", "no ruleset"),
        (f"required {RATED} --ruleset absent.toml", "cannot be read"),
        (f"required {RATED} --side low", "--low-kv"),
        (f"required {RATED} --low-kv 345", "above --kv"),
        (f"required {RATED} --ct-ratio 2000:0", "--ct-ratio"),
        (f"required {RATED} --pt-ratio 2000", "needs --ct-ratio"),
        (f"reach {RATED}", "--mta-deg"),
        (f"reach {RATED} --mta-deg 80 --lens-deg 70 --offset-ohm 5", "not both"),
        ("limit --kv 230", "--reach-ohm"),
        ("limit --kv 230 --reach-ohm 50", "needs --mta-deg"),
        ("limit --kv 230 --blinder-ohm 50", "needs --blinder-deg"),
        ("limit --kv 230 --reach-ohm 5 --mta-deg 80 --secondary --ct-ratio 400", "--pt-ratio"),
        ("ieee --kv 230 --pickup-a 900 --voltage-pu 0.7", "from 0.8 to 1"),
        ("ieee --kv 230 --pickup-a 900 --ruleset prc-023-6", "does not use the IEEE method"),
        ("screen", "--line-angle-deg"),
        ("screen --rating-a 2000", "--kv"),
        ("screen --mta-deg 75", "--line-angle-deg"),
        (f"screen {RATED} --ruleset ieee-psrc", "no quick screens"),
        ("long-line --kv 230 --mta-deg 80", "--line-x-ohm"),
        ("long-line --kv 230 --mta-deg 80 --line-x-ohm 80 --ruleset ieee-psrc", "no long-line rule"),
        ("damage --kv 230", "--base-mva, --impedance-pct and --source-pct"),
        ("damage --kv 230 --base-mva 100 --impedance-pct 10", "--source-pct (0 for an infinite source)"),
    ],
)
def test_bad_usage(calc, line, says):
    result = calc(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert says in result.stderr


@pytest.mark.parametrize("name", command.commands)
def test_examples_in_the_help_run(calc, name):
    examples = re.findall(r"^ *relaylint calc (.*)", command.commands[name].help, re.MULTILINE)
    assert examples
    assert [calc(example).exit_code for example in examples] == [0] * len(examples)


METHOD_PAGE = Path(__file__).parents[2] / "docs/reference/method.md"


def test_examples_in_the_manual_are_current(calc, tmp_path):
    page = METHOD_PAGE.read_text(encoding="utf-8")
    examples = re.findall(r"^\$ relaylint calc ([^\n]*)\n(.*?)(?=^\$|^```)", page, re.MULTILINE | re.DOTALL)
    assert examples
    for line, printed in examples:
        assert calc(line).stdout.strip() == printed.strip()
    (tmp_path / "acme.toml").write_text(re.search(r"```toml\n(version.*?)```", page, re.DOTALL)[1])
    assert "175% of 2,000 A at 0.8 pu" in calc(f"required {RATED} --ruleset acme.toml").stdout


def test_the_direction_and_the_blinder_with_the_least_margin_decide(results):
    flows = "--kv 230 --criterion 7 --max-flow-a 1000 --reverse-flow-a 2000"
    limit = results(f"limit {flows} --reach-ohm 60 --offset-ohm 50 --mta-deg 80")
    assert (limit["angle_deg"], limit["required_a"]) == (210, approx(1.15 * 2000))
    assert results(f"reach {flows} --blinder-deg 80")["blinder_ohm"] == approx(V / 2300 * sind(50) / sind(80))


def test_of_several_load_angles_the_nearest_to_the_zone_decides(results, tmp_path):
    (tmp_path / "own.toml").write_text('extends = "prc-023-6"\nangles_deg = [-30, 40]')
    capability = results("long-line --kv 230 --line-x-ohm 80 --mta-deg 90 --ruleset own.toml")["capability_a"]
    assert capability == approx(V / (1.15 * 100 * cosd(50)))
    screen = results("screen --mta-deg 75 --line-angle-deg 90 --ruleset own.toml")["zone_1_pct"]
    assert screen == approx(125 * cosd(50) * cosd(15) / cosd(35))


@pytest.mark.parametrize(
    ("options", "notes"), [("--mta-deg 90 --reach-ohm 99", 0), ("--mta-deg 90 --reach-ohm 101", 1), ("--mta-deg 85", 1)]
)
def test_a_long_line_notes_each_condition_that_is_not_met(calc, options, notes):
    assert calc(f"long-line --kv 230 --line-x-ohm 80 {options}").stdout.count("note:") == notes


def test_one_breaker_alone_bounds_no_source(results):
    line = "required --kv 230 --ruleset beyond-zone-3 --exception 5 --line-x-ohm 50 --capacitor-emergency-a 100"
    assert results(f"{line} --breaker-ka 40")["required_a"] == approx(1.15 * sqrt(2) * 230e3 / (sqrt(3) * 50))


def test_a_mho_that_starts_ahead_of_the_origin(results):
    limit = results(f"limit {RATED} --reach-ohm 120 --mta-deg 60 --offset-ohm -20")
    assert limit["limit_a"] == approx(V / (70 * cos(radians(30)) + sqrt(50**2 - 35**2)))
    # Starting beyond the load, it first meets the load angle at a tangent: (1 + sin 30) / (1 − sin 30) times as far.
    assert results(f"reach {RATED} --mta-deg 60 --offset-ohm -50")["reach_ohm"] == approx(150)
