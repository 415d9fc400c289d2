"""The `circuit` question: what it offers, and what an answer writes."""

import pytest

from support.cli import check, run
from support.project import stage, write_table
from support.questions import answer, asked, files_in, questions

LINES = "Line,kV,Winter LTE (A)\nAlder - Birch,230,2400\nAlder - Elm,230,1200\nOak - Pine,230,700\nOak - Pine,345,800\n"


def start(folder):
    write_table(folder / "Alder/BRCH line.csv", [stage(9000)])
    (folder / "r.csv").write_text(LINES)
    assert run(folder, "init", "--ratings", "r.csv").exit_code == 0
    return asked(folder, "circuit")


def required_a(folder):
    return check(folder)["relays"][0]["required_a"]


def test_an_abbreviation_is_suggested_and_not_recorded(tmp_path):
    question = start(tmp_path)
    values = [choice["value"] for choice in question["choices"]]
    assert (question["suggested"], values[:2], values[-1]) == (
        "Alder - Birch",
        ["Alder - Birch", "Alder - Elm"],
        "none",
    )
    assert check(tmp_path)["relays"][0]["verdict"] == "undetermined"


@pytest.mark.parametrize(("typed", "rating_a"), [("elm-alder", 1200), ("Oak - Pine at 345 kV", 800)])
def test_any_circuit_is_accepted_with_what_singles_it_out(tmp_path, typed, rating_a):
    answer(tmp_path, start(tmp_path), typed)
    assert required_a(tmp_path) == 1.5 * rating_a
    assert questions(tmp_path) == []


@pytest.mark.parametrize(("typed", "remedy"), [("Alder - Brich", "`Alder - Birch`"), ("Oak - Pine", "at 345 kV")])
def test_another_name_is_refused_with_the_nearest(tmp_path, typed, remedy):
    question = start(tmp_path)
    before = files_in(tmp_path)
    result = run(tmp_path, "answer", question["id"], typed)
    assert (result.exit_code, files_in(tmp_path)) == (2, before)
    assert remedy in result.stderr


def test_a_transformer_is_singled_out_by_its_station(tmp_path):
    banks = "Station,Bank,kV,Nameplate MVA\nELM,T1,345/230,200\nFIR SS,T1,345/230,400\n"
    (tmp_path / "r.csv").write_text(banks)
    write_table(tmp_path / "Firwood/bank 1.csv", [stage(9000)])
    (tmp_path / "facilities.csv").write_text("file,station,type\nFirwood/bank 1.csv,Fir,transformer\n")
    columns = '{station = "Station", kv = "kV", nameplate_mva = "Nameplate MVA"}'
    (tmp_path / "relaylint.toml").write_text(f'[[ratings]]\nfile = "r.csv"\nkey = "Bank"\ncolumns = {columns}\n')
    question = asked(tmp_path, "circuit")
    answer(tmp_path, question, question["suggested"])
    assert required_a(tmp_path) == pytest.approx(1.5 * 400e3 / (3**0.5 * 345), rel=1e-3)


def test_none_stands_when_init_runs_again(tmp_path):
    write_table(tmp_path / "Alder-Birch.csv", [stage(9000)])
    (tmp_path / "r.csv").write_text(LINES)
    (tmp_path / "facilities.csv").write_text("file,kv\nAlder-Birch.csv,230\n")
    (tmp_path / "relaylint.toml").write_text(
        '[[ratings]]\nfile = "r.csv"\nkey = "Line"\ncolumns = {rating_a = "Winter LTE (A)"}\n'
    )
    answer(tmp_path, asked(tmp_path, "circuit"), "none")
    run(tmp_path, "init")
    assert [question["subject"] for question in questions(tmp_path)] == ["rating_a"]


def test_a_branch_may_be_given_in_sections_from_either_end(tmp_path):
    buses = "1,'ALDER',230\n2,'TAP',230\n3,'BIRCH',230\n"
    lines = "1,2,'1',0.01,0.1,0,500,800,900\n2,3,'1',0.01,0.1,0,500,600,700\n"
    (tmp_path / "w.raw").write_text(f"0,100,33\n\n\n{buses}0\n0\n0\n0\n{lines}0\n0\nQ\n")
    write_table(tmp_path / "a.csv", [stage(9000)])
    (tmp_path / "facilities.csv").write_text("file,kv\na.csv,230\n")
    (tmp_path / "relaylint.toml").write_text('[[ratings]]\nfile = "w.raw"\ncolumns = {rating_mva = "RATEB"}\n')
    question = asked(tmp_path, "circuit")
    assert run(tmp_path, "answer", question["id"], "1-3-1").exit_code == 2
    answer(tmp_path, question, "3-2-1 + 2-1-1")
    assert required_a(tmp_path) == pytest.approx(1.5 * 600e3 / (3**0.5 * 230), rel=1e-3)
