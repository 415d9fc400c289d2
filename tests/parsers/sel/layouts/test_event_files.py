"""Compressed event reports of the 400 series: quotes, wrapped lines, and the logic that they never hold."""

import pytest

from relaylint.parsers import read
from support.cli import check
from support.project import write_table
from support.questions import answer, asked
from support.sel import BASES, judged, mho_a

FLAGS = ("line.cev", "--kv", 230, "--rating-a", 1200)


def write_report(folder, trip="Z1P OR Z2PT", name='"Line 12"'):
    def cells(settings):
        return "".join(f"{key:8}:= {text}\n" for key, text in settings.items())

    base = BASES["411L"]
    text = (
        '"FID","03E2"\n"FID=SEL-411L-1-R115-V0-Z007002-D20140912","0e41"\n"SETTINGS","02E1"\n"\n'
        f"Group 1\n\n{cells(base['S'] | {'TR': trip})}\nGlobal\n\n{cells(base['G1'] | {'RID': name})}\n"
        f'Output\n\n{cells(base["O1"])}\nProtection 1\n\n1: PSV01 := AST01Q # OVERVOLTAGE\n\n","D67F"\n'
    )
    (folder / "line.cev").write_text(text)
    return text


@pytest.mark.parametrize(
    ("written", "name"), [('"Line 12"', "Line 12"), ('""Line 12""', "Line 12"), ('""12"" cable""', '12" cable')]
)
def test_a_name_loses_its_quotes(tmp_path, written, name):
    write_report(tmp_path, name=written)
    assert read(tmp_path / "line.cev")[0].name == name


@pytest.mark.parametrize("trip", ["Z1P OR \\\n  Z2PT", "Z1P OR\\\n  Z2PT", "Z1P\\\n  OR Z2PT", "Z1P OR Z2\\\n  PT"])
def test_a_line_may_wrap_anywhere(tmp_path, trip):
    write_report(tmp_path, trip)
    assert check(tmp_path, *FLAGS, "--set", "ESOTF=N")["relays"][0]["limit_a"] == pytest.approx(mho_a(10))


def test_absent_automation_is_named_as_the_file_reads_it(tmp_path):
    text = write_report(tmp_path, "Z2PT OR PSV01")
    (finding,) = (one for one in check(tmp_path, *FLAGS)["findings"] if one["severity"] == "error")
    assert finding["message"] == "AST01Q cannot be followed: event files hold no automation logic"
    assert text.split("\n")[finding["line"] - 1].startswith("1: PSV01 := AST01Q")


@pytest.mark.parametrize("trip", ["Z2PT OR PSV01", "Z2PT OR XYZ1"])
def test_an_answer_about_a_bit_holds_for_that_relay_alone(tmp_path, trip):
    (tmp_path / "other.cev").write_text(write_report(tmp_path, trip))
    write_table(tmp_path / "facilities.csv", [{"file": "line.cev", "kv": 230, "rating_a": 1200}])
    (tmp_path / "relaylint.toml").write_text("")
    answer(tmp_path, asked(tmp_path, "bit", relay="line.cev"), "false", "--reason", "It is not used")
    verdicts = [relay["verdict"] for relay in check(tmp_path, *FLAGS, "other.cev")["relays"]]
    assert verdicts == ["pass", "undetermined"]


def test_a_groups_unused_copy_hides_no_transmit_equation(tmp_path, monkeypatch):
    monkeypatch.setitem(BASES["411L"]["S"], "TMB1A", "NA")
    monkeypatch.setitem(BASES["411L"]["O1"], "TMB1A", "Z3P")
    relay = judged(tmp_path, "411L", "TR=TMB1A; ESOTF=N")
    assert relay["limit_a"] == pytest.approx(mho_a(4))
