"""What the report shows of a pass, and that it does not reassure wrongly."""

import math
import re
import zipfile

import pytest

from support import sel
from support.project import V, cos, lay_out, load_area, mho_a, sin, stage, write_table, zone
from support.report import page, sheet, text_of
from support.repository import DEMO

ROW = {"rating_a": 1000}


@pytest.mark.parametrize(
    ("elements", "said"),
    [
        ([zone(200, supervised_by="LE"), load_area(50, 40)], r"it sets the limit of .*LE.load_ohm = 50 r1.csv:3"),
        ([zone(200, supervised_by="LE"), load_area(50, 25)], "-25° to 25° earns no credit, as no test angle"),
        ([stage(1000, delay_s=1200)], r"\(Attachment A, 2.6\) .*OC.delay_s = 1200 r1.csv:2"),
        (
            [stage(1000, undervoltage_pu=0.7)],
            r"check at 0.7 pu .* at or below .* 161 / 230 = 0.7 pu .*r1.csv:2",
        ),
        ([stage(1000, enabled="no"), zone(20)], "Switched off OC.enabled = no r1.csv:2"),
        ([zone(20), {"element": "51N", "function": "ground"}], r"51N: .*\(Attachment A, 2.2\)"),
    ],
)
def test_a_result_cites_what_it_rests_on(tmp_path, elements, said):
    assert re.search(said, page(tmp_path, (elements, ROW)).partition("What the result rests on")[2])


def test_a_pilot_credit_draws_the_remote_zone_and_cites_both_ends(tmp_path):
    text = text_of(DEMO, tmp_path / "report.html", "--station", "Birch")
    assert "the remote end's pilot zone" in text
    assert re.search(r"this end has POTT .*ETDPU = OFF SET_S1.TXT:\d+.*EWFC = N elm/line-21/SET_S1.TXT:\d+", text)


def test_a_failing_line_of_unconfirmed_scope_needs_action(tmp_path):
    text = page(tmp_path, ([stage(1200)], ROW | {"kv": 138}), ([stage(9000)], ROW))
    assert "Not shown: 1 relay would not pass if listed" in text
    assert "Needs action ? confirm its scope" in text
    assert "Needs action Nothing" in page(tmp_path / "other", ([stage(1200)], ROW | {"kv": 138, "in_scope": "no"}))


def test_a_damage_curve_failure_shows_its_own_margin(tmp_path):
    """The transformer withstands the greatest fault for 2 s, and the relay takes 60 s."""
    text = page(tmp_path, ([stage(1500, delay_s=60)], sel.BANK_ROW))
    assert "below −25% 1 " in text
    assert "PRC-023-6 transformer-damage-curve 2 s 60 s -96.7%" in text
    assert sheet(tmp_path, "Terminals")[1][4] == pytest.approx(2 / 60 - 1)


def test_an_export_with_nothing_enabled_is_flagged(tmp_path):
    assert "looks like a factory template" in page(tmp_path, ([stage(1000, enabled="no")], ROW))
    assert "looks like a factory template" not in page(tmp_path, ([stage(9000)], ROW))


def test_the_owner_and_the_ratings_source_are_given(tmp_path):
    config = '[owner]\nname = "Acme </style>"\nregistration = "NCR00001"\naudit_period = "2024 to 2026"\n'
    row = ROW | {"rated_by": "FAC-008 register", "rated_on": "2025-03-01"}
    text = page(tmp_path, ([stage(9000)], row), config=config)
    assert "NCR00001 · audit period 2024 to 2026" in text
    assert "rating_a 1,000 FAC-008 register 2025-03-01 facilities.csv:C2" in text
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("</style>") == 1


@pytest.mark.parametrize(("reach_ohm", "met"), [(60, "yes"), (90, "no")])
def test_r2_is_listed_where_it_is_in_force(tmp_path, reach_ohm, met):
    outer = {"element": "68", "function": "swing blocking", "units": "primary", "shape": "impedance"}
    lay_out(tmp_path, ([zone(20), outer | {"reach_ohm": reach_ohm}], ROW))
    assert sheet(tmp_path, "R2", "--ruleset", "prc-023-4")[1][4:7] == [pytest.approx(V / reach_ohm), 1500, met]


def test_the_summary_adds_up_and_a_failing_relay_is_not_done(tmp_path):
    done = {"mitigation": "setting change", "actual_date": "2005-01-01"}
    cases = [(1200, done), (9000, done), (1200, {}), (9000, {}), (9000, {"rating_a": ""})]
    cases += [(pickup_a, {"exception": 1, "rating_15min_a": 1000}) for pickup_a in (1100, 1200)]
    lay_out(tmp_path, *(([stage(pickup_a)], ROW | row) for pickup_a, row in cases))
    totals = {row[0]: row[-1] for row in sheet(tmp_path, "Summary form, terminals", "--ruleset", "beyond-zone-3")}
    assert [totals[name] for name in ("Conforming", "Could not be judged", "Not conforming")] == [1, 1, 5]
    parts = ("Mitigation: done", "Mitigation: later, or with no date", "With a technical exception")
    assert [totals[name] for name in parts] == [1, 3, 1]
    assert sum(count for name, count in totals.items() if name.startswith("Mitigation, ")) == 4


def evaluated(xml, cell):
    """A cell of a sheet, with its formula worked out afresh."""
    formula, value = re.search(rf'<c r="{cell}"[^>]*>(?:<f>(.*?)</f>)?<v>(.*?)</v>', xml).groups()
    if formula is None:
        return float(value)
    text = re.sub(r"\b[A-Z]\d+\b", lambda found: f"({evaluated(xml, found[0])})", formula).replace("^", "**")
    return eval(text, {"COS": math.cos, "SIN": math.sin, "RADIANS": math.radians, "SQRT": math.sqrt, "ABS": abs})


SECONDARY = {"units": "secondary", "ct_ratio": 400, "pt_ratio": 2000}


@pytest.mark.parametrize(
    ("elements", "edge", "expected_a"),
    [
        ([stage(10) | SECONDARY], "pickup", 4000),
        ([zone(8) | SECONDARY], "mho", mho_a(40)),
        ([zone(40, shape="lens", lens_deg=70)], "lens", V / (40 * sin(20) / sin(70))),
        ([zone(40, offset_ohm=10)], "offset mho", V / (15 * cos(50) + math.sqrt(25**2 - (15 * sin(50)) ** 2))),
        ([zone(60, shape="quadrilateral", right_ohm=20)], "blinder, set on the R axis", V / (20 * sin(80) / sin(50))),
        ([zone(200, supervised_by="LE"), load_area(50, 40)], "circle about the origin", V / 50),
    ],
)
def test_a_limit_is_a_formula_of_the_settings(tmp_path, elements, edge, expected_a):
    lay_out(tmp_path, (elements, ROW))
    row = dict(zip(*sheet(tmp_path, "Elements")[:2], strict=True))
    xml = zipfile.ZipFile(tmp_path / "report.xlsx").read("xl/worksheets/sheet3.xml").decode()
    assert (row["Edge"], row["Standing"], evaluated(xml, "F2")) == (edge, "passes", pytest.approx(expected_a))
    assert evaluated(re.sub(r'(<c r="M2"[^>]*><v>)', r"\g<1>1", xml), "F2") != pytest.approx(expected_a)


def test_a_far_load_does_not_shrink_the_zones(tmp_path):
    assert "Z2: distance element Z2, 2 Ω at 80°, 0.3 s" in page(tmp_path, ([zone(2)], ROW))
    assert "at 30°, off the plot" in page(tmp_path, ([zone(2)], ROW))
    assert "off the plot" not in page(tmp_path, ([zone(60)], ROW))


def test_a_pass_on_the_users_word_says_so(tmp_path):
    sel.write_relay(tmp_path / "relay", "411L", "Z2MP=30; ESOTF=N; TR=Z2PT", groups=(1, 2))
    write_table(tmp_path / "facilities.csv", [{"file": "relay", "groups": 1} | sel.LINE_ROW])
    (tmp_path / "relaylint.toml").write_text('[[bits]]\nbit = "Z2PT"\nstate = false\nreason = "cut out"\n')
    text = text_of(tmp_path, tmp_path / "report.html")
    assert re.search("1 setting group.* 1 statement", text.partition("Needs action")[0])
    assert re.search("enters zone 2 at [^:]*, but it does not trip: Z2PT is taken as clear: [^:]*cut out", text)


def test_the_answer_counts_failing_relays_that_the_table_exempts(tmp_path):
    text = page(tmp_path, ([stage(1200)], ROW | {"in_scope": "no"}), ([stage(9000)], ROW))
    assert "1 relay would fail, but the table says not in scope." in text.partition("Needs action")[0]
