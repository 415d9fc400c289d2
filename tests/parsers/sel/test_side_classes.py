"""The port, breaker monitor and bay classes, under `--set` and in terminal captures."""

import pytest

from support.cli import check
from support.project import write_table
from support.sel import AMPS, BASES, LINE_ROW, judged, mho_a, table

ARMED, SAFE = 3 * AMPS, mho_a(10)
SIDE = {"P1": "PROTO=MBA; EPORT=Y", "P2": "PROTO=SEL", "SM": "52AA1=IN101", "B1": "89AM01=IN204", "P87": "E87CH=2SS"}


def stage_armed_by(condition):
    return f"E87L=Y; 50P1P=3.00; TRSOTF=Z2P; TR=Z2PT OR 50P1 AND {condition}"


@pytest.mark.parametrize(
    ("condition", "change", "limit_a"),
    [
        ("NOT ROKA", "PROTO=SEL", ARMED),
        ("NOT ROKA", "P1.EPORT=N", ARMED),
        ("NOT ROKA", "P2.PROTO=MBB", SAFE),
        ("NOT ROKB", "P2.PROTO=MBB", SAFE),
        ("NOT IN101", "52AA1=IN102", ARMED),
        ("NOT IN205 AND 89CL01", "89AM01=IN205", SAFE),
        ("NOT 87CH2OK", "E87CH=2SD", SAFE),
    ],
)
def test_set_reaches_them(tmp_path, condition, change, limit_a):
    relay = judged(tmp_path, "411L", stage_armed_by(condition), args=("--set", change), side=SIDE)
    assert relay["limit_a"] == pytest.approx(limit_a, rel=1e-3)


def port(name, protocol):
    return f"=>SHO P {name}\nPort {name}\n\nProtocol Selection\nPROTO := {protocol}\n"


@pytest.mark.parametrize(
    ("condition", "listings", "limit_a"),
    [
        ("NOT IN101", "", ARMED),
        ("NOT IN101", "=>SHO M\nBreaker Monitor\n\nBreaker 1 Inputs\n52AA1 := IN101\n", SAFE),
        ("NOT IN204 AND 89CL01", "=>SHO B\nBay\n89AM01 := IN204\n", SAFE),
        ("NOT 87CH2OK", "=>SHO P 87\nPort 87\nE87CH := 2SD\n", SAFE),
        ("NOT ROKA", port(2, "MBA"), SAFE),
        ("ROKA AND RMB1A", port(1, "SEL"), ARMED),
        ("ROKA AND RMB1A", "".join(port(name, "SEL") for name in "123F"), SAFE),
    ],
)
def test_a_capture_holds_them(tmp_path, condition, listings, limit_a):
    base = BASES["411L"]
    classes = {"S 1": base["S"] | table(stage_armed_by(condition)), "G": base["G1"], "O": base["O1"]}
    text = '=>ID\n"FID=SEL-411L-1-R126-V0-Z020004-D20200229"\n=>SHO L 1\nProtection 1\n1: PSV01 := 0\n'
    for command, settings in classes.items():
        text += f"=>SHO {command}\n" + "".join(f"{name} := {value}\n" for name, value in settings.items())
    (tmp_path / "relay.txt").write_text(f"{text}{listings}=>\n")
    write_table(tmp_path / "facilities.csv", [{"file": "relay.txt"} | LINE_ROW])
    assert check(tmp_path)["relays"][0]["limit_a"] == pytest.approx(limit_a, rel=1e-3)
