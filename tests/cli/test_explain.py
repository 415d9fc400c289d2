import math
from pathlib import Path

import pytest

from relaylint.rulesets import explanations, rule_names
from support.cli import run
from support.project import V, cos, finding, inverse, judged, load_area, mho_a, stage, zone

ROOT = Path(__file__).parents[2]


def test_every_rule_has_its_text_and_every_text_its_rule():
    assert {path.stem.replace("_", "-") for path in ROOT.glob("rulesets/*/rules/*.md")} == set(rule_names())
    for one in explanations().values():
        headings = [heading.replace("Condition", "Formula") for heading, body in one.sections if body.strip()]
        assert headings == ["Reason", "Formula", "Example", "Remedies", "Source"], one.rule
        assert "\n" not in one.summary and one.summary.endswith("."), one.rule


def test_the_rules_page_is_current():
    page = (ROOT / "docs/reference/rules.md").read_text(encoding="utf-8")
    remedy = "run `relaylint explain --format markdown -o docs/reference/rules.md`"
    assert run(ROOT, "explain", "--format", "markdown").stdout == page, remedy


def test_the_list_names_every_rule(tmp_path):
    result = run(tmp_path, "explain")
    assert result.exit_code == 0
    assert set(rule_names()) <= {line.split()[0] for line in result.stdout.splitlines() if line}


@pytest.mark.parametrize("typed", ["zone-overreach", "Zone_Overreach", "error[zone-overreach]:"])
def test_a_rule_is_wrapped_to_the_terminal_with_its_formula_whole(tmp_path, monkeypatch, typed):
    monkeypatch.setenv("COLUMNS", "72")
    lines = run(tmp_path, "explain", typed).stdout.splitlines()
    assert lines[0] == "zone-overreach (error by default)"
    assert "    limit = V / (reach × cos(MTA − 30°))" in lines
    assert max(map(len, lines)) < 72
    assert not any(line.startswith("#") for line in lines)


@pytest.mark.parametrize(
    ("typed", "told"),
    [
        ("zone-overeach", "Did you mean `zone-overreach`?"),
        ("waiver", "Did you mean `waiver-lapsed` or `waiver-unused`?"),
        ("qqq\x1b", "there is no rule `qqq `. `relaylint explain` lists the rules."),
    ],
)
def test_an_unknown_rule_names_the_nearest(tmp_path, typed, told):
    result = run(tmp_path, "explain", typed)
    assert (result.exit_code, result.stdout) == (2, "")
    assert told in result.stderr


LINE = {"rating_a": 2000}
LONG = {"kv": 345, "rating_a": 1500, "criterion": 12, "line_r_ohm": 100 * cos(85), "line_x_ohm": 100 * cos(5)}
BANK = {"type": "transformer", "kv": 345, "low_kv": 230, "nameplate_mva": 400, "emergency_mva": 500}
BANK |= {"base_mva": 240, "impedance_pct": 9, "source_pct": 1}
BANK_A, FAULT_A = 1.5 * 400_000 / (math.sqrt(3) * 345), 240_000 / (math.sqrt(3) * 345) / 0.1
SHORT = {"rating_a": 2000, "line_r_ohm": 50 * cos(80), "line_x_ohm": 50 * cos(10)}


@pytest.mark.parametrize(
    ("rule", "elements", "row", "figure"),
    [
        ("zone-overreach", [zone(100)], LINE, f"{mho_a(100):,.0f} A"),
        ("thin-margin", [zone(57)], LINE, f"{100 * (mho_a(57) / 3000 - 1):.1f}%"),
        ("overcurrent-pickup", [stage(1200)], {"rating_a": 1000}, "1,500 A"),
        ("load-encroachment-angle", [zone(100, supervised_by="LE"), load_area(35, 32)], LINE, f"{mho_a(100):,.0f} A"),
        ("zone-coverage", [zone(52)], SHORT, "104%"),
        ("ct-thermal-limit", [stage(5000)], LINE | {"ct_ratio": "1200:5", "ct_rating_factor": 1.5}, "1,800 A"),
        ("transformer-overcurrent", [stage(960)], BANK, f"{BANK_A:,.0f} A"),
        ("transformer-overload", [inverse(800, 2)], BANK | {"criterion": 11}, f"{27 / (BANK_A / 800 - 1):.0f} s"),
        ("overload-near-pickup", [inverse(995, 1)], BANK | {"criterion": 11}, f"{BANK_A / 995:.3f} times"),
        ("transformer-damage-curve", [inverse(1100, 1)], BANK, f"{13.5 / (FAULT_A / 1100 - 1):.2f} s"),
        ("long-line-conditions", [zone(130, angle_deg=90)], LONG, f"{130 * cos(5):.1f}%"),
        ("long-line-capability", [zone(120, angle_deg=90)], LONG, f"{1.5 * V / (120 * cos(60)) / 1.15:,.0f} A"),
        (
            "rating-above-capability",
            [zone(100)],
            LINE | {"criterion": 13, "practical_limit_a": 1000},
            f"{mho_a(100) / 1.15:,.0f} A",
        ),
    ],
)
def test_an_example_raises_its_rule_with_the_figure_that_it_states(tmp_path, rule, elements, row, figure):
    assert figure in " ".join(dict(explanations()[rule].sections)["Example"].split())
    raised = finding(judged(tmp_path, (elements, row)), rule)
    assert figure in " ".join([raised["message"], *raised["notes"]])
