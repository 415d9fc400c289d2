"""The SEL-700G: side X at 13.8 kV with 4000:1 CTs, and side Y on a 230 kV line with 400:1 CTs and 2000:1 PTs."""

import pytest

from relaylint.engine.geometry import reach_ohm
from relaylint.model.relay import Adjustments
from relaylint.parsers import read
from support.cli import run
from support.project import V, cos
from support.sel import AMPS, OHMS, built, judged

FORWARD = "50PY1P=2.00; EDIRY=Y; DIR1Y=F; Z1ANGY=80.00; TRY=67PY1T"


@pytest.mark.parametrize(
    ("edits", "limit_a", "verdict"),
    [
        ("", 12 * AMPS, "pass"),
        ("51PYP=4.00", 4 * AMPS, "fail"),
        ("50PY1P=3.00", 3 * AMPS, "fail"),
        ("50PY3P=3.00; 50PY3D=0.10; 50PY3TC=1; TRY=50PY3BT", 3 * AMPS, "fail"),
        ("50PY1P=3.00; TRY=50PY1T AND NOT 52AX", 3 * AMPS, "fail"),
        (FORWARD, 2 * AMPS, "fail"),
        (f"{FORWARD}; ELOADY=Y", V / (9 * OHMS), "pass"),
        ("51PYP=4.00; 51PYTC=NOT ZLOADY; ELOADY=Y", V / (9 * OHMS), "pass"),
        (
            "EPWRY=1; 3PWRY1P=500.0; PWRY1T=-WATTS; PWRY1D=1.00; TRY=3PWRY1T",
            500 * AMPS * 2000 / (3 * V * cos(30)),
            "fail",
        ),
        ("TRY=IAY_MAG > 1500", 1500, "fail"),
    ],
)
def test_side_y(tmp_path, edits, limit_a, verdict):
    relay = judged(tmp_path, "700G", edits)
    assert (relay["limit_a"], relay["verdict"]) == (pytest.approx(limit_a, rel=1e-4), verdict)


@pytest.mark.parametrize(("pickup", "verdict"), [(7.4, "fail"), (7.6, "pass")])
def test_side_x_carries_the_load_at_its_own_voltage(tmp_path, pickup, verdict):
    """1.5 × 1,200 A × 230 / 13.8 is 30,000 A, or 7.5 A secondary."""
    assert judged(tmp_path, "700G", f"50PX1P={pickup}")["verdict"] == verdict


def test_the_nominal_voltage_is_in_primary_kv(tmp_path):
    windings = built(tmp_path, "700G").windings
    assert {name: winding.pt_nominal_kv for name, winding in windings.items()} == pytest.approx({"X": 13.8, "Y": 230})


@pytest.mark.parametrize(("level_v", "verdict"), [(97, "pass"), (98, "fail")])
def test_a_voltage_element_measures_its_own_side(tmp_path, level_v, verdict):
    """0.85 × 13,800 V / 120 is 97.75 V."""
    assert judged(tmp_path, "700G", f"51PYP=4.00; 51PYTC=27PPX1; 27PPX1P={level_v}")["verdict"] == verdict


X_VOLTS, X_OHMS = 0.85 * 13_800 / 3**0.5, 120 / 4000
QUIET = "51PYP=OFF; 50PY1P=OFF"
BACKUP = "EBUP=DC; Z1CO=0; Z1ANG=85; Z1CD=0.5"


@pytest.mark.parametrize(
    ("edits", "limit_a"),
    [
        ("EBUP=V; 51VC=U2; 51VTD=3; 51VTC=NOT LOPX", 8 * 4000 * 0.85),
        ("EBUP=C; 51CC=U2; 51CTD=3; 51CTC=27PPX1; 27PPX1P=98", 3 * 4000),
        ("EBUP=C; 51CC=U2; 51CTD=3; 51CTC=27PPX1; 27PPX1P=97", None),
        (BACKUP, X_VOLTS / (8 * X_OHMS * cos(55))),
        (f"{BACKUP}; Z1CO=8", X_VOLTS / (8 * X_OHMS)),
        (f"{BACKUP}; ELOADX=Y; ZLFX=2; PLAFX=40; NLAFX=-40", X_VOLTS / (2 * X_OHMS)),
        (f"{BACKUP}; 21CTC=0", None),
        ("E40=Y; 40Z1P=20; 40XD1=0; 40Z1D=0.1; 40Z2P=OFF; TRX=40Z1T OR 40Z2T", X_VOLTS / (20 * X_OHMS * cos(60))),
        ("EINAD=Y; TRX=INADT", None),
    ],
)
def test_the_generators_own_elements(tmp_path, edits, limit_a):
    relay = judged(tmp_path, "700G", f"{QUIET}; {edits}")
    assert relay["verdict"] != "undetermined"
    assert relay["limit_a"] == (limit_a and pytest.approx(limit_a))


@pytest.mark.parametrize("edits", ["EBUP=DC", "EBUP=V", "E40=Y; TRX=40Z1T", "E78=1B; TRX=OOST"])
def test_an_element_that_cannot_be_read_whole_never_passes(tmp_path, edits):
    assert judged(tmp_path, "700G", edits)["verdict"] == "undetermined"


@pytest.mark.parametrize("name", ["TRX", "TRY", "TR2", "CTRY", "VNOM_Y"])
def test_a_lost_setting_is_undetermined(tmp_path, name):
    assert judged(tmp_path, "700G", f"{name}=DROP")["verdict"] == "undetermined"


def test_a_capture_of_a_model_with_one_side(tmp_path):
    lines = ["=>SHO", "Group 1", "RID := TIE", "CTRY := 80  DELTAY_Y := WYE  PTRY := 120.00", "VNOM_Y := 13.80"]
    lines += ["50PY1P := 6.00  50PY1D := 0.00", "50PY1TC := 1", "TRY := ORED50T", "52AY := IN101", "=>"]
    (tmp_path / "tie.txt").write_text("\n".join(lines))
    (relay,) = read(tmp_path / "tie.txt")
    group = relay.build(1, Adjustments())
    assert (relay.model, group.doubts, group.elements["50PY1P"].pickup_a) == ("SEL-700G", (), 6 * 80)


def test_show_names_the_undervoltage_bit_that_holds_an_element_off(tmp_path):
    judged(tmp_path, "700G", "EBUP=C; 51CC=U2; 51CTD=3; 51CTC=27PPX1; 27PPX1P=84")
    assert "27PPX1 is false at the test point" in run(tmp_path, "show", "relay").stdout


@pytest.mark.parametrize(("scheme", "right_ohm", "left_ohm"), [("1B", 1.5, 1.2), ("2B", 1.2, 1.2)])
def test_the_out_of_step_zone_lies_between_the_blinders(tmp_path, scheme, right_ohm, left_ohm):
    edits = f"E78={scheme}; 78FWD=5.0; 78REV=2.5; 78R1=1.5; 78R2=1.2; 78TD=0.05; TRX=OOST"
    [zone] = [element for element in built(tmp_path, "700G", edits).elements.values() if element.kind == "swing"]
    reaches = [reach_ohm(zone.region, angle_deg) * 4000 / 120 for angle_deg in (0, 90, 180, 270)]
    assert reaches == pytest.approx([right_ohm, 5.0, left_ohm, 2.5])


def test_a_large_units_ordinary_functions_leave_no_doubt(tmp_path):
    functions = (
        "87R 87U 87N1T REF1F 64G1T 64G2T 64F1T 46Q2T 24D1T 24C2T 81X1T 81RX1T BNDT INADT 59GX1T BFTX WDGTRIP 49T"
    )
    relay = judged(tmp_path, "700G", f"E49T=Y; E24=Y; TRX={' OR '.join(functions.split())}")
    assert relay["verdict"] == "pass"
