"""A rule that `explain` lists is run by its standards, and a rule that has a file is listed."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from relaylint.rulesets import registry
from relaylint.rulesets.registry import RULES, StandardFamily, Subject
from support.project import judged, lay_out, zone

ROOT = Path(__file__).parents[2]
TIE = {"type": "generator-tie", "gsu_high_kv": 230, "gsu_low_kv": 22, "power_factor": 0.85}
TIE |= {"generation": "synchronous", "generation_mva": 400, "reported_mw": 300}
SWING = {"prc_026": "yes", "source_x_ohm": 10, "line_x_ohm": 20, "remote_source_x_ohm": 20}


def test_every_text_belongs_to_one_registered_rule():
    texts = [(path.parts[-3], path.stem) for path in ROOT.glob("rulesets/*/rules/*.md")]
    assert sorted(texts) == sorted((rule.folder, rule.file_stem) for rule in RULES)


def test_every_rule_module_is_registered_with_a_check_and_its_own_severity():
    with_check = {rule.name: rule.severity for rule in RULES if rule.subject is not Subject.AUDIT}
    for path in ROOT.glob("rulesets/*/rules/[!_]*.py"):
        module = import_module(f"relaylint.rulesets.{path.parts[-3]}.rules.{path.stem}")
        if path.stem != "row_checks":  # It holds two small rules, which the next test sees run.
            assert module.NAME in with_check
        if hasattr(module, "SEVERITY"):
            assert module.SEVERITY is with_check[module.NAME]


@pytest.mark.parametrize(
    ("family", "ruleset", "row"),
    [
        (StandardFamily.PRC_023, "prc-023-6", {"rating_a": 1000}),
        (StandardFamily.PRC_025, "prc-025-2", TIE),
        (StandardFamily.PRC_026, "prc-026-2", SWING),
    ],
)
def test_a_standard_runs_exactly_its_registered_rules(tmp_path, monkeypatch, request, family, ruleset, row):
    ran, load_check = set(), registry.Rule.load_check

    def recording(rule):
        return lambda subject: ran.add(rule.name) or load_check(rule)(subject)

    monkeypatch.setattr(registry.Rule, "load_check", recording)
    registry.checks.cache_clear()
    request.addfinalizer(registry.checks.cache_clear)
    judged(tmp_path, ([zone(10)], row), args=["--ruleset", ruleset, "--jobs", "1"])
    assert ran == {rule.name for rule in RULES if family in rule.standards and rule.subject is not Subject.AUDIT}


def test_a_passing_run_loads_neither_the_advice_nor_another_standards_rules(tmp_path):
    lay_out(tmp_path, ([zone(10)], {"rating_a": 1000}))
    program = "import sys, relaylint; assert relaylint.check('.').ok; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True)
    loaded = done.stdout.split()
    assert "relaylint.rulesets.common.rules.zone_overreach" in loaded
    unneeded = ("prc025.rules", "prc026.rules", "advice.search", "advice.proving")
    assert [name for name in loaded if name.endswith(unneeded)] == []
