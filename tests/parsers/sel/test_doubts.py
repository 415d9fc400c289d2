"""What cannot be read or is not modelled never passes, and matters only where it can cause a trip."""

import random
import re

import pytest

from relaylint.model.relay import Adjustments
from relaylint.parsers import read
from support.cli import check
from support.sel import BASES, judged, write_relay

UNDETERMINED = [
    ("411L", "Z2MP=9999", {}, "Z2MP"),
    ("411L", "Z1ANG=100", {}, "Z1ANG"),
    ("411L", "PTRY=DROP", {}, "PTRY"),
    ("411L", "CTRW=99999", {}, "CTRW"),
    ("411L", "TR=Z2PT OR PSV01", {"logic": ["PSV0 := Z3P"]}, "PROTSEL1"),
    ("411L", "E21MP=9", {}, "E21MP"),
    ("411L", "EOOS=DROP", {}, "EOOS"),
    ("411L", "EOOS=Y; R1R7=x", {}, "R1R7"),
    ("411L", "ESOTF=maybe", {}, "ESOTF"),
    ("411L", "TRSOTF=DROP", {}, "TRSOTF"),
    ("411L", "ECOMM=POTT; TRCOMM=DROP", {}, "TRCOMM"),
    ("411L", "TR=DROP", {}, "TR"),
    ("411L", "Z2PD=99999999", {}, "Z2PD"),
    ("411L", "DIR3=X; TR=Z3PT", {}, "DIR3"),
    ("411L", "Z2MP=30.00; ELOAD=Y; PLAF=-40; NLAF=40", {}, "PLAF"),
    ("411L", "CTRX=200", {"without": ["G1"]}, "ESS"),
    ("411L", "TR=Z2PT OR PLT01", {"without": ["L1"]}, "PLT01"),
    ("411L", "TR=Z2PT OR ASV001", {}, "ASV001"),
    ("411L", "TR=Z2PT OR PSV01", {"logic": ["PSV01 = Z3P"]}, "PROTSEL1"),
    ("411L", "TR=Z2PT OR PSV01", {"logic": ["BACKUP := Z3P"], "without": ["T1"]}, "aliases"),
    ("411L", "TR=Z2PT OR LIAFM > RA001", {}, "fixed level"),
    ("411L", "PTRZ=3000", {"without": ["G1"]}, "ESS"),
    ("411L", "CTRX=600", {"without": ["G1"]}, "ESS"),
    ("411L", "E21XP=2; XP2=9.00; TANGP=DROP", {}, "TANGP"),
    ("411L", "EOOS=Y; EADVS=Y; R1L7=0.00", {}, "R1L7"),
    ("311C", "E21P=DROP", {}, "E21P"),
    ("311C", "TR=M1P+87L", {}, "87L"),
    ("421-4", "TR=Z1P OR 87OP", {}, "87OP"),
    ("411L", "TR=Z2PT OR WIBBLE > 1", {}, "WIBBLE"),
    ("411L", "TR=Z2PT OR PMV01 > 1", {"logic": ["PMV01 := LIAFM", *["PMV01 := PMV01 + PMV01"] * 500]}, "steps"),
    ("411L", "E51=1; 51P01=RA001; TR=51T01", {}, "51P01"),
    *(("411L", f"TR=Z2PT OR {word}", {}, word) for word in ("Z6P", "PSV00", "50P9", "IN999", "Z2PTT")),
    ("311C", "APP=221G", {}, "APP"),
    ("311C", "", {"without": ["L1"]}, "TR"),
    ("351S", "TR=M2PT", {}, "M2PT"),
    ("751", "50P1P=DROP", {}, "50P1P"),
    ("787", "VWDG1=DROP", {}, "VWDG1"),
    ("487E", "MVA=OFF; VTERMS=275.00", {}, "VTERMS"),
    ("487E", "E50=S,Q", {}, "E50"),
]


@pytest.mark.parametrize(("model", "edits", "options", "says"), UNDETERMINED, ids=lambda case: str(case)[:30])
def test_undetermined(tmp_path, model, edits, options, says):
    relay = judged(tmp_path, model, edits, **options)
    assert relay["verdict"] == "undetermined"
    assert any(says in finding["message"] for finding in relay["findings"])


@pytest.mark.parametrize(
    "edits",
    [
        "Z3MP=junk",
        "51P01=junk; TR=Z2PT OR 51T01",
        "R1R7=junk",
        "E32P=1; 32OPO01=3PLF",
        "E32P=N; TR=Z2PT OR 32OPT01",
        "TR=Z2PT OR WIBBLE AND LOP",
        "TR=Z2PT OR THRLT1",
        "TR=Z2PT OR Z4PT",
        "ESS=DROP; PTRZ=1000",
        "ESS=DROP; CTRX=DROP",
    ],
)
def test_what_cannot_trip_does_not_matter(tmp_path, edits):
    assert judged(tmp_path, "411L", edits)["verdict"] == "pass"


@pytest.mark.parametrize("model", BASES)
def test_no_value_makes_a_build_raise(tmp_path, model):
    (relay,) = read(write_relay(tmp_path, model))
    names = [name for settings in BASES[model].values() for name in settings]
    texts = [
        "",
        "OFF",
        "Y",
        "N",
        "NA",
        "0",
        "1",
        "3",
        "-1",
        "1e999",
        "²",
        "(",
        "COMB",
        "1/0 > 1",
        "LIAFM > 1E999",
        *names,
    ]
    chance = random.Random(1)
    doubted = 0
    for _ in range(300):
        overrides = {name: chance.choice(texts[: chance.choice((15, None))]) for name in chance.sample(names, 5)}
        doubted += bool(relay.build(1, Adjustments(overrides)).doubts)
    assert doubted


def test_a_lost_line_may_have_assigned_a_variable_again(tmp_path):
    logic = ["PSV01 := Z1P", "PSV01 := PSV01 OR Z3P"]
    assert judged(tmp_path, "411L", "TR=PSV01; Z3MP=40.00", logic=logic)["verdict"] == "fail"
    file = tmp_path / "relay/SET_L1.TXT"
    file.write_bytes(re.sub(rb"PROTSEL2,.*\n", b"", file.read_bytes()))
    result = check(tmp_path)
    assert result["relays"][0]["verdict"] == "undetermined"
    assert "line 2 of the logic is missing" in [finding["message"] for finding in result["findings"]]


def test_logic_typed_with_a_few_of_its_lines_has_lost_none(tmp_path):
    judged(tmp_path, "411L", "TR=PSV01")
    (tmp_path / "relay/SET_L1.TXT").write_text('[L1]\nPROTSEL1,"# TRIP"\nPROTSEL10,"PSV01 := Z1P"\n')
    assert check(tmp_path)["relays"][0]["verdict"] == "pass"


def test_a_missing_group_names_the_groups_column_once(tmp_path):
    relay = judged(tmp_path, "411L", groups=(1, 2), without=["S2"])
    (found,) = (finding for finding in relay["findings"] if finding["groups"] == [2])
    assert sum("`groups`" in note for note in found["notes"]) == 1


@pytest.mark.parametrize(("listed", "verdict"), [("SV1", "undetermined"), ("OUT102", "fail"), ("OUT103", "pass")])
def test_a_listed_output_is_judged_or_refused(tmp_path, listed, verdict):
    side = {"L1": "TR=M2PT; TRSOTF=0; 67P1TC=1; SV1=M3PT; OUT102=SV1; OUT103=0"}
    assert judged(tmp_path, "311C", "Z3P=40.00", row={"trip_outputs": listed}, side=side)["verdict"] == verdict
