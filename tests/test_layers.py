"""Data flows one way: each layer imports only those below it."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
MAY_IMPORT = {
    "model": set(),
    "files": {"model"},
    "facilities": {"model", "files"},
    "engine": {"model"},
    "parsers": {"model", "files"},
    "rulesets": {"model", "files", "facilities", "engine", "plugins", "advice"},
    "plugins": {"model", "facilities"},
    "advice": {"model"},
    "audit": {"model", "files", "facilities", "engine", "plugins", "advice"},
    "fix": {"model", "files", "engine", "plugins", "advice", "audit", "outputs"},
    "api": {"model", "audit", "fix", "project"},
    "outputs": {"model", "files", "plugins"},
    "vcs": {"model", "files", "facilities", "plugins", "advice", "audit", "outputs"},
    "matching": {"model", "files", "plugins", "audit", "outputs", "vcs"},
    "report": {"model", "files", "engine", "audit", "outputs", "vcs"},
    "project": {"model", "files", "facilities", "plugins", "audit"},
    "review": {"model", "files", "facilities", "audit", "outputs", "report", "fix", "project"},
    "cli": {
        "review",
        "model",
        "files",
        "facilities",
        "engine",
        "plugins",
        "audit",
        "outputs",
        "vcs",
        "matching",
        "report",
        "fix",
        "project",
    },
}
CRITERION_PARTS = re.compile(
    r"\b(?:[Cc]riteri(?:on|a) \d+|long_line\w*|damage_curve|overload_allowed|top_oil_c|hot_spot_c"
    r"|pilot_credit|max_flow_a|reverse_flow_a|practical_limit_a|capacitor_emergency_a|swing_blocking_required)\b"
)
MAKERS = re.compile(r"\b(SEL|SELogic|QuickSet|Siemens|SIPROTEC|ABB|Efacec|Multilin|GE|MiCOM)\b")


def modules(layer):
    folder = ROOT / layer if layer in ("parsers", "rulesets") else ROOT / "relaylint" / layer
    return sorted(folder.rglob("*.py")) if folder.is_dir() else [folder.with_suffix(".py")]


def imported_names(path):
    package = ["relaylint", *path.relative_to(ROOT).parent.parts]
    package = package[1:] if package[1] == "relaylint" else package
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            names = [[*base, *(node.module or "").split("."), alias.name] for alias in node.names]
        else:
            names = [alias.name.split(".") for alias in node.names] if isinstance(node, ast.Import) else []
        yield from (".".join(part for part in name if part) for name in names)


def imported_layers(path):
    for top, *rest in (name.split(".") for name in imported_names(path)):
        if top == "relaylint" and rest and rest[0] != "__version__":
            yield rest[0]


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_those_below_it(layer):
    found = {(path.name, other) for path in modules(layer) for other in imported_layers(path)}
    assert {(name, other) for name, other in found if other not in MAY_IMPORT[layer] | {layer}} == set()


def test_every_layer_is_listed():
    present = {path.stem for path in (ROOT / "relaylint").iterdir() if path.is_dir() or path.suffix == ".py"}
    assert {name for name in present if not name.startswith("_")} | {"parsers", "rulesets"} == set(MAY_IMPORT)


def test_only_the_parsers_name_a_maker():
    paths = [path for layer in MAY_IMPORT if layer != "parsers" for path in modules(layer)]
    assert [path.name for path in paths if MAKERS.search(path.read_text(encoding="utf-8"))] == []


def importers(paths, banned):
    return {(path.name, name) for path in paths for name in imported_names(path) if re.match(banned, name)}


def test_the_engine_knows_no_facility_and_no_standard():
    assert importers(modules("engine"), r"relaylint\.model\.(facility|ruleset|standard|config)\b") == set()


def test_no_rule_reads_a_mask():
    inner = r"relaylint\.engine\.(axis|states|gates|circuit|plan|processor|histories|trial|evaluation)\b"
    assert importers([path for layer in MAY_IMPORT if layer != "engine" for path in modules(layer)], inner) == set()


def test_a_standard_is_known_only_to_itself_and_the_registry():
    for folder in (path for path in (ROOT / "rulesets").iterdir() if (path / "__init__.py").exists()):
        others = [path for path in modules("rulesets") if folder not in path.parents and path.parent != folder.parent]
        assert folder.name == "common" or importers(others, rf"relaylint\.rulesets\.{folder.name}\b") == set()


def test_only_loadability_names_the_parts_of_a_criterion():
    paths = [path for layer in MAY_IMPORT for path in modules(layer) if "loadability" not in path.parts]
    words = {(path.name, word) for path in paths for word in CRITERION_PARTS.findall(path.read_text(encoding="utf-8"))}
    assert words == set()


def test_no_output_reads_what_only_one_standard_has():
    paths = [path for layer in ("outputs", "report", "api", "cli") for path in modules(layer)]
    paths += (ROOT / "relaylint" / "report" / "templates").glob("*.html")
    own_results = re.compile(r"\.(?:bound|withstand|capability)\b|\bimport .*\b(?:Withstand|Capability)\b")
    assert [path.name for path in paths if own_results.search(path.read_text(encoding="utf-8"))] == []
