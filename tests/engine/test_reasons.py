"""What `show` and the findings say about why an element trips, may trip or does not."""

import pytest

from support.cli import run
from support.sel import write_relay


def shown(tmp_path, model, edits, **options):
    folder = write_relay(tmp_path, model, edits, **options)
    return run(tmp_path, "show", folder, "--kv", "230").stdout


def checked(tmp_path, model, edits, **options):
    folder = write_relay(tmp_path, model, edits, **options)
    return run(tmp_path, "check", folder, "--kv", "230", "--rating-a", "2000").stdout


@pytest.mark.parametrize(
    ("edits", "reason"),
    [
        ("TR=Z3PT; Z3PD=OFF", "Z3PT is false: its timer Z3PD is OFF"),
        ("TR=Z3T; Z3D=20", "Z3T is false: it is off (ECDTD = N)"),
        ("TR=OST; EOOS=Y", "OST is false: it is off (EOOST = N)"),
        ("TR=Z3PT AND LOP", "LOP is false: it needs a loss of potential"),
        ("TR=Z2P AND NOT Z1P", "it only blocks or supervises other elements"),
        ("TR=Z1P", "it reaches no trip equation"),
        ("TR=Z3PT AND WIBBLE", "may trip: it depends on what could not be read"),
    ],
)
def test_show_gives_the_true_reason(tmp_path, edits, reason):
    assert reason in shown(tmp_path, "411L", edits)


def test_a_doubt_names_the_element_that_it_decides(tmp_path):
    said = checked(tmp_path, "411L", "TR=Z1P OR 50P1 AND WIBBLE; 50P1P=5.00; ESOTF=N")
    assert "it decides whether phase overcurrent 50P1 trips at 2,000 A" in said


def test_a_finding_tells_its_history_and_asks_about_the_bit_that_arms_it(tmp_path):
    logic = ["PCT01PU := 0", "PCT01DO := 600", "PCT01IN := TRIP"]
    said = checked(tmp_path, "411L", "TR=50P1 AND PCT01Q AND IN201; 50P1P=5.00; ESOTF=N", logic=logic)
    assert "just after a reclose, armed when IN201 is set" in said
    assert "Can IN201 be asserted" in said


def test_a_voltage_reset_that_is_too_high_is_pointed_out(tmp_path):
    said = checked(tmp_path, "411L", "50P1P=5.00; EVRST=Y; VRSTPU=0.90")
    assert "this voltage check lies at 0.9 pu of 230 kV" in said


def test_an_undervoltage_trip_is_named_and_hides_nothing(tmp_path):
    said = checked(tmp_path, "411L", "TR=(V1FIM < 60 OR 50P1) AND NOT IN201; 50P1P=5.00; ESOTF=N")
    assert "TR is true with no load at 0.85 pu, through V1FIM < 60" in said
    assert "50P1 trips on load at 2,000 A" in said
