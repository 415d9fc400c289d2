"""The manual's links lead somewhere, its TOML examples load, and the README shows what the demo prints."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from relaylint.facilities.columns import COMMON
from relaylint.files.config_file import read_config
from relaylint.files.waivers import read_waivers
from relaylint.rulesets import columns, open_standard, open_standards

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_and_anchor_resolves(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def toml_examples():
    for page in PAGES:
        examples = re.findall(r"```toml\n(.*?)```", page.read_text(encoding="utf-8"), re.S)
        for number, example in enumerate(examples, start=1):
            yield pytest.param(example, id=f"{page.stem}-{number}")


@pytest.mark.parametrize("example", list(toml_examples()))
def test_every_toml_example_loads(tmp_path, example):
    file = tmp_path / "example.toml"
    file.write_text(example, encoding="utf-8")
    keys = tomllib.loads(example)
    if "waiver" in keys:
        waivers, _ = read_waivers(file)
        assert len(waivers) == len(keys["waiver"])
    elif "extends" in keys:
        assert open_standard(str(file), None).ruleset.title == keys["title"]
    else:
        config = read_config(file)
        for key, entries in (("bits", config.bits), ("ratings", config.ratings), ("answers", config.answers)):
            assert len(entries) == len(keys.get(key, []))
        if config.rulesets:
            assert open_standards(config.rulesets, config.margin_pct)


def test_the_manual_names_only_lists_of_entries_that_exist():
    named = set()
    for page in PAGES:
        named.update(re.findall(r"\[\[(\w+)\]\]", page.read_text(encoding="utf-8")))
    assert named == {"answers", "bits", "ratings", "remedial_action", "waiver"}


def test_the_configuration_page_names_every_column():
    page = (ROOT / "docs/reference/configuration.md").read_text(encoding="utf-8")
    assert [name for name in (*COMMON, *columns()) if f"`{name}`" not in page] == []


def test_the_readme_shows_how_the_demos_audit_begins_and_ends():
    sample = re.search(r"```text\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.S)[1]
    beginning, end = sample.split("...\n")
    command = [sys.executable, "-m", "relaylint", "check", "fixtures/demo", "--exit-zero"]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", check=True).stdout
    assert printed.startswith(beginning)
    assert printed.endswith(end)
