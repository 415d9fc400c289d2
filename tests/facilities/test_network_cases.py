"""Ratings, voltages and impedances from PSS/E cases."""

import math

import pytest

from support.cli import check, run
from support.project import finding, judged, lay_out, stage
from support.questions import answer, asked, questions

SYSTEM_MVA = 200
BUSES = {1: 230, 2: 230, 3: 230, 4: 345, 5: 13.8}
# From, to, circuit, R, X, B, three ratings, owner.
LINES = [
    (1, -2, "1", 0.01, 0.1, 0.2, (500, 600, 700), 7),
    (1, 2, "2", 0.01, 0.1, 0.2, (800, 900, 950), 7),
    (3, 2, "A", 0.02, 0.3, 0.4, (400, 450, 0), 8),
    (1, 3, "1", 0, -0.05, 0, (0, 0, 0), 8),
]
RATED = 'columns = {rating_mva = "RATEB", nameplate_mva = "RATEA"}'


def case(version, system_wide=True, switching=True):
    def rates(three):
        return ", ".join(map(str, (*three, *[0] * (9 if version > 33 else 0))))

    name = "'N, 1/2'," if version > 33 else ""
    lines = [f"{i},{j},'{c} ',{r},{x},{b},{name}{rates(mva)},0,0,0,0,1,1,0,{o},1" for i, j, c, r, x, b, mva, o in LINES]
    transformers = [
        f"3,4,0,'1 ',1,2,1,0,0,2,'T',1,9,1\n0, 0.12, 300\n1,230,0,{rates((400, 600, 0))}\n1,345",
        "4,1,5,'T2',1,1,1\n0,0.06,100,0,0.2,100,0,0.3,100\n"
        + "\n".join(f"1,0,0,{rates((mva, mva, 0))}" for mva in (500, 500, 50)),
    ]
    sections = [
        *[["GENERAL, THRSHZ=0.0001"]] * (version > 33 and system_wide),
        ["@! I,'NAME'", *(f"{number},'BUS/{number}, A',{kv},1,{number},1,1" for number, kv in BUSES.items())],
        *([], [], []),
        lines,
        *[[f"1,2,'S{n}',0.0001,0,0,0" for n in range(4)]] * (version > 33 and switching),
        transformers,
        ["1,0,0.0,1.0,'AREA'"],
    ]
    body = "".join("\n".join([*records, "0 / END\n"]) for records in sections)
    return f"@!IC,SBASE,REV\n0, {SYSTEM_MVA}, {version}, 0, 0, 60 / saved\n0\n\n{body}Q\n"


def audit(folder, branch, text=None, more=RATED, **row):
    (folder / "c.raw").write_text(text or case(33))
    row = {"branch": branch, "kv": ""} | row
    return judged(folder, ([stage(100)], row), config=f'[[ratings]]\nfile = "c.raw"\n{more}\n')


def values(relay):
    return {one["column"]: one["value"] for one in relay["sourced_values"]}


def amperes(mva, kv=230):
    return mva * 1000 / (math.sqrt(3) * kv)


LAYOUTS = [case(33), case(34), case(35, switching=False), case(35, system_wide=False), case(33).replace(",", " ")]


@pytest.mark.parametrize("text", LAYOUTS, ids=range(len(LAYOUTS)))
def test_each_layout_gives_its_lines_and_transformers(tmp_path, text):
    line = audit(tmp_path, "2-1-1", text)
    assert line["required_a"] == pytest.approx(1.5 * amperes(600))
    base_ohm = 230**2 / SYSTEM_MVA
    given = [float(values(line)[column]) for column in ("line_r_ohm", "line_x_ohm", "line_b_half_s")]
    assert given == pytest.approx([0.01 * base_ohm, 0.1 * base_ohm, 0.2 / base_ohm / 2], rel=1e-4)
    cited = next(one["line"] for one in line["sourced_values"] if one["column"] == "rating_mva")
    assert "600" in text.split("\n")[cited - 1]
    bank = audit(tmp_path, "3-4-1", text, base_mva=240)
    assert bank["required_a"] == pytest.approx(1.15 * amperes(600, 345))
    assert (values(bank)["low_kv"], float(values(bank)["impedance_pct"])) == ("230", pytest.approx(12 * 240 / 300))


@pytest.mark.parametrize("branch", ["4-1-5-T2", "1-4-t2"])
def test_three_windings(tmp_path, branch):
    bank = audit(tmp_path, branch, base_mva=300)
    assert bank["required_a"] == pytest.approx(1.5 * amperes(500, 345))
    assert float(values(bank)["impedance_pct"]) == pytest.approx(6 * 300 / SYSTEM_MVA)


@pytest.mark.parametrize(("branch", "mva", "x_pu"), [("1-2-2 + 2-3-a", 450, 0.4), ("3-1-1+1-2-2", 900, 0.1)])
def test_sections_add_their_impedances_but_a_capacitors_and_the_weakest_rates(tmp_path, branch, mva, x_pu):
    line = audit(tmp_path, branch)
    assert line["required_a"] == pytest.approx(1.5 * amperes(mva))
    assert float(values(line)["line_x_ohm"]) == pytest.approx(x_pu * 230**2 / SYSTEM_MVA)


def test_the_transfer_limit_is_not_for_a_compensated_line(tmp_path):
    assert audit(tmp_path, "1-2-2 + 2-3-a", criterion=3)["verdict"] == "fail"
    assert audit(tmp_path, "3-1-1+1-2-2", criterion=3)["verdict"] == "undetermined"


@pytest.mark.parametrize(
    ("branch", "says"),
    [("1-2-3", "`1-2-1`"), ("1-2", "`1-2-2`"), ("1-2-1+1-2-2", "end to end"), ("Alder", "FROM-TO-CIRCUIT")],
)
def test_a_branch_that_the_case_lacks_is_undetermined(tmp_path, branch, says):
    relay = audit(tmp_path, branch, kv=230, rating_a=10)
    assert relay["verdict"] == "undetermined"
    assert says in finding(relay, "missing-facility-data")["notes"][-1]


def test_no_rating_is_taken_unless_one_is_mapped(tmp_path):
    relay = audit(tmp_path, "1-2-1", more="")
    assert relay["verdict"] == "undetermined"
    assert "RATEA 500 MVA, RATEB 600 MVA and RATEC 700 MVA" in finding(relay, "missing-facility-data")["notes"][0]


def test_a_row_that_says_line_of_a_transformer_is_contradicted(tmp_path):
    assert "`type`" in finding(audit(tmp_path, "3-4-1", type="line"), "contradictory-data")["message"]


@pytest.mark.parametrize(
    ("select", "named"), [("", []), ("select = {owner = 7}", ["1-2-2"]), ("select = {area = 4}", ["3-4-1", "4-1-5-T2"])]
)
@pytest.mark.parametrize("version", [33, 35])
def test_only_selected_branches_need_a_relay(tmp_path, version, select, named):
    audit(tmp_path, "1-2-1", case(version), f"{RATED}\n{select}")
    found = [one["message"] for one in check(tmp_path)["findings"] if one["rule"] == "circuit-without-relay"]
    assert [message.split()[0] for message in found] == named


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (case(33).replace(" 33,", " 30,"), "c.raw:2: is a case of version 30"),
        (case(33).partition("1,2,'2")[0], "cut short"),
        (case(33).replace("500, 600", "500, 6O0"), "`6O0`, is no number"),
        ("Line,Rating\na,1\nb,2\n", "no PSS/E RAW case"),
    ],
    ids=range(4),
)
def test_a_damaged_case_is_refused(tmp_path, text, says):
    (tmp_path / "c.raw").write_text(text)
    lay_out(tmp_path, ([stage(100)], {"branch": "1-2-1"}), config=f'[[ratings]]\nfile = "c.raw"\n{RATED}\n')
    result = run(tmp_path, "check")
    assert result.exit_code == 2
    assert says in result.stderr


@pytest.mark.parametrize(("ratings", "warned"), [("800, 900, 950", False), ("800, 300, 950", True)])
def test_a_normal_rating_above_the_one_in_use_is_named(tmp_path, ratings, warned):
    audit(tmp_path, "1-2-2", case(33).replace("800, 900, 950", ratings))
    assert [one["rule"] for one in check(tmp_path)["left_out"] if "RATEA" in one["reason"]] == ["table-column"] * warned


def in_version_36():
    """It has two more sections before the lines, and a bypass flag in each line."""
    text = case(35).replace(", 35,", ", 36,").replace(",0,0,0,0,1,1,0,", ",0,0,0,0,1,0,1,0,")
    return text.replace("0 / END\n" * 4, "0 / END\n" * 6)


@pytest.mark.parametrize("text", [case(32), in_version_36(), case(34).replace("'N, 1/2'", "'O'Donnell 1/2'")])
def test_other_versions_and_an_apostrophe(tmp_path, text):
    relay = audit(tmp_path, "1-2-2", text.replace("'BUS/1, A'", "'O'Donnell'"), more=f"{RATED}\nselect = {{owner = 7}}")
    assert relay["required_a"] == pytest.approx(1.5 * amperes(900))


@pytest.mark.parametrize("text", [case(33).replace("800,", "0,800,"), case(34).replace("'N, 1/2',", "")])
def test_a_record_with_shifted_fields_is_refused(tmp_path, text):
    (tmp_path / "c.raw").write_text(text.replace(",7,1\n", ",7,1,0,1,0,1,0,1\n"))
    lay_out(tmp_path, ([stage(100)], {"branch": "1-2-2"}), config=f'[[ratings]]\nfile = "c.raw"\n{RATED}\n')
    assert "fields" in run(tmp_path, "check").stderr


@pytest.mark.parametrize("name", ["c.epc", "c.aux", "c.rawx", "c.m"])
def test_another_form_of_case_is_refused_by_its_name(tmp_path, name):
    (tmp_path / name).write_text("Line,LTE (A)\nA-B,100\n")
    lay_out(tmp_path, ([stage(100)], {}))
    assert "Save it as a PSS/E RAW file" in run(tmp_path, "init", "--ratings", name).stderr


def with_typed_rating(folder, text):
    """The relay carries 150% of 650 MVA."""
    (folder / "c.raw").write_text(text)
    row = {"branch": "1-2-1", "rating_mva": 600}
    lay_out(folder, ([stage(round(1.5 * amperes(650)))], row), config=f'[[ratings]]\nfile = "c.raw"\n{RATED}\n')


@pytest.mark.parametrize(("chosen", "subjects"), [(600, []), (0, ["RATEC"]), (9999, ["RATEC"])])
def test_the_chosen_column_stands_unless_it_holds_no_rating(tmp_path, chosen, subjects):
    with_typed_rating(tmp_path, case(33).replace("500, 600, 700", f"500, {chosen}, 700"))
    assert [question["subject"] for question in questions(tmp_path)] == subjects


def test_a_branch_out_of_service_is_replaced_by_an_answer(tmp_path):
    with_typed_rating(tmp_path, case(33).replace("700,0,0,0,0,1", "700,0,0,0,0,0"))
    answer(tmp_path, asked(tmp_path, "source", "1-2-2"), "use")
    assert check(tmp_path)["relays"][0]["required_a"] == pytest.approx(1.5 * amperes(900))
