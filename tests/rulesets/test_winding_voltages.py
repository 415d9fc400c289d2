"""A transformer relay's winding voltage that is hidden, or that does not fit the table's 345/230 kV bank.

Its 400 MVA ask for 1,004 A at 345 kV and 1,506 A at 230 kV. The CTs are 240:1 and 400:1.
"""

import math

import pytest

from support import sel
from support.cli import check
from support.questions import answer_from

HIGH_SIDE_A, LOW_SIDE_A = (1.5 * 400_000 / math.sqrt(3) / kv for kv in (345, 230))


def judged(folder, model, edits, row=None):
    (folder / "relaylint.toml").write_text('version = 1\nruleset = "prc-023-6"\n')
    return sel.judged(folder, model, edits, row)


@pytest.mark.parametrize(
    ("edits", "column", "kv", "required_a"),
    [
        ("VWDG1=500.00; 51P1P=3.50", "winding_1_kv", 345, HIGH_SIDE_A),
        ("VWDG2=287.00; 51P2P=3.40", "winding_2_kv", 230, LOW_SIDE_A),
        ("VWDG2=345.00; 51P2P=3.40", "winding_2_kv", 230, LOW_SIDE_A),
        ("VWDG1=500.00; VWDG2=345.00; 51P2P=3.40", "winding_2_kv", 230, LOW_SIDE_A),
        ("MVA=OFF; VWDG1=138.00; VWDG2=13.80; 51P2P=3.40", "winding_2_kv", 230, LOW_SIDE_A),
        ("MVA=OFF; VWDG1=DROP; VWDG2=DROP; 51P2P=3.40", "winding_2_kv", 230, LOW_SIDE_A),
    ],
)
def test_the_voltage_is_asked_for_and_decides(tmp_path, edits, column, kv, required_a):
    assert judged(tmp_path, "787", edits)["verdict"] == "undetermined"
    assert column in answer_from(tmp_path, {"winding_1_kv": 345, column: kv})
    (relay,) = check(tmp_path)["relays"]
    assert (relay["verdict"], relay["required_a"]) == ("fail", pytest.approx(required_a))


def test_a_wrong_table_is_asked_about_once_the_winding_is_confirmed(tmp_path):
    judged(tmp_path, "787", "VWDG1=500.00; 51P1P=3.50")
    assert answer_from(tmp_path, {"winding_1_kv": 500, "kv": 500}) == ["winding_1_kv", "kv"]
    assert check(tmp_path)["relays"][0]["verdict"] == "pass"


def test_a_relay_that_passes_at_both_voltages_is_only_warned(tmp_path):
    relay = judged(tmp_path, "787", "VWDG1=500.00")
    assert (relay["verdict"], [finding["rule"] for finding in relay["findings"]]) == ("pass", ["voltage-mismatch"])


def test_a_factory_voltage_is_replaced_by_the_rows(tmp_path):
    row = {"winding_s_kv": 345, "winding_t_kv": 230}
    relay = judged(tmp_path, "487E", "MVA=OFF; VTERMS=275.00; VTERMT=275.00", row)
    assert (relay["verdict"], relay["required_a"]) == ("pass", pytest.approx(HIGH_SIDE_A))
