import json
import shutil

import pytest

from support.cli import check, run
from support.compound_file import compound_file
from support.project import V, cos, lay_out, stage, write_table
from support.repository import DEMO, commit, demo_repository, git, replace

GROUP = "alder/line-12/SET_S1.TXT"


@pytest.fixture
def repository(tmp_path):
    return demo_repository(tmp_path / "settings")


def compared(folder, *args):
    result = run(folder, "diff", "--format", "json", *args)
    return result.exit_code, json.loads(result.stdout)["relays"]


@pytest.mark.parametrize(
    ("file", "old", "new", "exit_code", "effects"),
    [
        (GROUP, 'Z3MP,"20.00"', 'Z3MP,"21.00"', 1, ["gets-worse"]),
        (GROUP, 'Z3MP,"20.00"', 'Z3MP,"19.00"', 0, ["changed"]),
        (GROUP, 'Z3MP,"20.00"', 'Z3MP,"20.0"', 0, []),
        ("birch/line-12/SET_S1.TXT", 'ELOAD,"Y"', 'ELOAD,"N"', 1, ["starts-to-fail"]),
        ("birch/line-12/SET_S1.TXT", "OR 51T01", "OR WIBBLE", 1, ["becomes-undetermined"]),
        (
            "planning/facility-ratings.csv",
            "BIRCH 230 kV,230,1600,1800,1800,2000",
            "BIRCH 230 kV,230,800,900,900,1000",
            0,
            ["fixed", "changed", "changed"],
        ),
        ("elm/line-21/SET_S1.TXT", 'ETDPU,"OFF"', 'ETDPU,"2.000"', 1, ["starts-to-fail"] * 2),
    ],
)
def test_the_working_tree_and_then_the_commit(repository, file, old, new, exit_code, effects):
    replace(repository / file, old, new)
    uncommitted = compared(repository / "fir")
    commit(repository)
    for code, relays in (uncommitted, compared(repository, "HEAD~1", "HEAD"), compared(repository, "HEAD~1...HEAD")):
        assert (code, [relay["effect"] for relay in relays]) == (exit_code, effects)


def test_two_exports_share_a_row_and_list_what_changed(repository):
    shutil.copytree(repository / "alder/line-12", repository / "found")
    replace(repository / "found/SET_S1.TXT", 'Z3MP,"20.00"', 'Z3MP,"25.00"')
    exit_code, (relay,) = compared(repository, "alder/line-12", "found")
    assert (exit_code, relay["settings"]) == (1, [{"name": "Z3MP", "groups": [1], "before": "20.00", "after": "25.00"}])
    assert relay["after"]["limit_a"] == pytest.approx(V / (125 * cos(54)))
    assert "Z3MP (group 1): 20.00 -> 25.00" in run(repository, "diff", "alder/line-12", "found").stdout


def test_markdown_keeps_users_text_as_text(repository):
    replace(repository / "facilities.csv", "212,Birch", "212,<b>|@all")
    assert "| Birch | &#60;b&#62;&#124;&#64;all |" in run(repository, "diff", "--format", "markdown").stdout


def test_markdown_names_its_columns_in_words(repository):
    replace(repository / "facilities.csv", "212,Birch", "212,Cedar")
    assert "| Relay | Effect | Verdict | Limit | Required |" in run(repository, "diff", "--format", "markdown").stdout


def test_an_unknown_revision_is_named(repository):
    result = run(repository, "diff", "nonesuch")
    assert (result.exit_code, "nonesuch is neither" in result.stderr) == (2, True)


def test_init_writes_what_the_exports_tell(tmp_path):
    for name in ("alder/line-12", "fir/bank-1"):
        shutil.copytree(DEMO / name, tmp_path / name)
    said = run(tmp_path, "init").stdout
    table = (tmp_path / "facilities.csv").read_text("utf-8-sig")
    assert said.endswith("`relaylint questions`\n")
    assert (",line,230," in table, ",transformer,345," in table) == (True, True)
    assert {finding["rule"] for finding in check(tmp_path)["findings"]} == {"missing-facility-data"}


def test_init_again_keeps_every_byte_and_the_tables_spelling(tmp_path):
    write_table(tmp_path / "a.csv", [stage(2000)])
    shutil.copytree(DEMO / "alder/line-12", tmp_path / "new")
    header, rows = "Ratings\r\nFile;Station;Type;kV;Rating (A);Note\r\n", "a.csv;Érable;line;230;1000,5;mine\r\n"
    typed = (header + rows).encode("cp1252")
    (tmp_path / "facilities.csv").write_bytes(typed)
    for _ in range(2):
        assert run(tmp_path, "init").exit_code == 0
        assert (tmp_path / "facilities.csv").read_bytes() == typed + b"new;ALDER;line;230;;\r\n"


def test_git_diff_shows_a_databases_changed_setting(repository):
    def save(reach):
        tree = {"Relays": {"Line 1": {"SET_S1.TXT": f'[S1]\r\nZ2MP,"{reach}"\x1c\r\n'.encode()}}}
        (repository / "a.rdb").write_bytes(compound_file(tree))

    (repository / ".gitattributes").write_text("*.[rR][dD][bB] -text diff=relaylint\n")
    git(repository, "config", "diff.relaylint.textconv", "relaylint textconv")
    save("9.36")
    commit(repository)
    save("12.00")
    assert '-Line 1/SET_S1.TXT: Z2MP,"9.36"\n+Line 1/SET_S1.TXT: Z2MP,"12.00"' in git(repository, "diff").stdout


@pytest.mark.parametrize("named", ["ALDER/Line-12", GROUP])
def test_a_changed_row_finds_its_whole_export_in_both_revisions(repository, named):
    replace(repository / "facilities.csv", "alder/line-12,", f"{named},")
    ratings = "BIRCH 230 kV,230,1600,1800,1800,2000", "BIRCH 230 kV,230,800,900,900,1000"
    replace(repository / "planning/facility-ratings.csv", *ratings)
    replace(repository / "facilities.csv", "212,Birch,,230,,,,,", "212,Birch,,230,,,,2000,")
    commit(repository)
    replace(repository / "facilities.csv", "212,Birch,,230,,,,2000", "212,Birch,,230,,,,1000")
    commit(repository)
    exit_code, (relay,) = compared(repository, "HEAD~1", "HEAD")
    assert (exit_code, relay["id"], relay["effect"]) == (0, "alder/line-12", "fixed")
    assert relay["before"]["groups"] == relay["after"]["groups"] == [1, 2]


FAILING = stage(1200, groups=1)
SPARE = stage(9000, "HIGH", groups="1 2")


@pytest.mark.parametrize(
    ("before", "after", "effect"),
    [
        ([FAILING, SPARE], [FAILING | {"groups": "1 2"}, SPARE], "gets-worse"),
        ([FAILING], [FAILING, stage(1300, "B")], "gets-worse"),
        ([FAILING | {"model": "Old"}], [stage(1300, "B", model="New")], "changed"),
        ([FAILING | {"model": "Old"}], [stage(1100, "B", model="New")], "gets-worse"),
        ([stage(9000, ct_ratio=500)], [stage(9000, ct_ratio=600)], "gets-worse"),
        ([stage(9000, ct_ratio=500)], [stage(8000, ct_ratio=500)], "changed"),
        ([stage("x"), SPARE], [stage("y"), SPARE], "gets-worse"),
        ([stage("x"), SPARE], [stage("x"), SPARE | {"pickup_a": 8000}], "changed"),
    ],
)
def test_what_makes_a_bad_relay_worse(tmp_path, before, after, effect):
    lay_out(tmp_path, *((elements, {"rating_a": 1000, "ct_ratio": 400}) for elements in (before, after)))
    assert [relay["effect"] for relay in compared(tmp_path, "r1.csv", "r2.csv")[1]] == [effect]
