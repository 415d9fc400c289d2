"""Whether a long zone 3, or a comparison, trips through custom logic."""

import pytest

from relaylint.model.logic import Fixed
from relaylint.model.relay import Adjustments
from support.sel import AMPS, built, judged, mho_a

TRIPS, SAFE = mho_a(30), mho_a(10)
TIMER = ("PCT01IN := Z3P", "PCT01DO := 0")

FREE_FORM = {
    "read sees the earlier line": ("PSV02", ("PSV01 := Z3P", "PSV02 := PSV01", "PSV01 := 0"), TRIPS),
    "read ignores a later line": ("PSV02", ("PSV01 := 0", "PSV02 := PSV01", "PSV01 := Z3P"), SAFE),
    "first read sees the last line": ("PSV02", ("PSV02 := PSV01", "PSV01 := 0", "PSV01 := Z3P"), TRIPS),
    "trip sees the last line": ("PSV01", ("PSV01 := Z3P", "PSV01 := 0"), SAFE),
    "accumulated": ("PSV01", ("PSV01 := Z3P", "PSV01 := PSV01 OR Z1G", "PSV01 := PSV01 AND IN101"), TRIPS),
    "either of two lines sets a latch": ("PLT01", ("PLT01S := Z3P", "PLT01S := LOP", "PLT01R := TRGTR"), TRIPS),
    "a counter may stand anywhere": ("Z3P AND PCN01Q", ("PCN01IN := LOP", "PCN01R := 0"), TRIPS),
    "a level on the left": ("900 < LIAFM", (), 900),
    "a scaled secondary current": ("2 * LIAFIM > 5", (), 2.5 * AMPS),
    "a factor after the current": ("LIAFM * 4 / 2 > 1800", (), 900),
    "the size of a current": ("ABS(LIAFM + 100) > 1000", (), 900),
    "a function of a number": ("LIAFM > SQRT(810000)", (), 900),
    "a negative number": ("-900 + LIAFM > 0", (), 900),
    "every current is above a negative level": ("LIAFM > -5", (), 0.001),
    "no current is negative": ("Z3P AND LIAFM < -5", (), SAFE),
    "primary kilovolts that hold": ("Z3P AND VABFM < 190", (), SAFE),
    "primary kilovolts that do not": ("Z3P AND VABFM < 200", (), TRIPS),
    "doubled secondary volts that hold": ("Z3P AND 2 * VAFIM < 110", (), SAFE),
    "doubled secondary volts that do not": ("Z3P AND 2 * VAFIM < 115", (), TRIPS),
    "unassigned variable": ("Z3P AND PSV09", (), SAFE),
    "latch that nothing sets": ("Z3P AND PLT09", (), TRIPS),
    "latch held reset": ("Z3P AND PLT09", ("PLT09S := IN101", "PLT09R := 1"), SAFE),
    "latched pickup": ("PLT01", ("PLT01S := Z3P", "PLT01R := TRGTR"), TRIPS),
    "timer": ("PCT01Q", (*TIMER, "PCT01PU := 53999"), TRIPS),
    "timer of 15 minutes": ("PCT01Q", (*TIMER, "PMV01 := 900", "PCT01PU := PMV01 * 60"), SAFE),
    "timer that logic varies": ("PCT01Q", (*TIMER, "PCT01PU := RA001"), TRIPS),
    "sequencing timer": ("PST01Q", ("PST01IN := Z3P", "PST01PT := 30", "PST01R := NOT Z3P"), TRIPS),
    "elapsed time": ("PST01ET > 30", ("PST01IN := Z3P", "PST01PT := 60"), TRIPS),
    "counter": ("PCN01Q", ("PCN01IN := Z3P", "PCN01PV := 3"), TRIPS),
    "a counter need not reach its preset": ("Z3P AND NOT PCN01Q", ("PCN01IN := Z3P", "PCN01PV := 3"), TRIPS),
    "either of two lines resets a latch": ("PLT01", ("PLT01R := 1", "PLT01S := Z3P", "PLT01R := TRGTR"), TRIPS),
    "either of two lines blocks": ("Z3P AND NOT PCT01Q", (*TIMER, "PCT01IN := LOP"), TRIPS),
    "both of two lines block": ("Z3P AND NOT PCT01Q", (*TIMER, "PCT01IN := Z3P OR LOP"), SAFE),
    "the shorter of two delays": ("PCT01Q", ("PCT01PU := 10", *TIMER, "PCT01PU := 72000"), TRIPS),
    "a reset restarts a sequencing timer": (
        "Z3P AND NOT PST01Q",
        ("PST01IN := 1", "PST01PT := 600", "PST01R := TRIP"),
        TRIPS,
    ),
    "an edge written by hand": ("PSV01", ("PSV01 := Z3P AND NOT PSV02", "PSV02 := Z3P"), TRIPS),
    "a copy made ahead of its source": (
        "PSV03",
        ("PSV02 := PSV01", "PSV01 := Z3P", "PSV03 := PSV01 AND NOT PSV02"),
        TRIPS,
    ),
    "a fresh copy is no edge": ("PSV01", ("PSV02 := Z3P", "PSV01 := Z3P AND NOT PSV02"), SAFE),
    "a flasher": (
        "Z3P AND PCT01Q AND NOT PSV01",
        ("PSV01 := NOT PCT01Q", "PCT01PU := 30", "PCT01IN := PSV01", "PCT01DO := 30"),
        TRIPS,
    ),
    "a window after a button": (
        "Z3P AND PSV01 AND NOT PCT01Q",
        ("PSV01 := (R_TRIG IN101 OR PSV01) AND NOT PCT01Q", "PCT01PU := 600", "PCT01IN := PSV01"),
        TRIPS,
    ),
    "breaker open": ("Z3P AND NOT 52AA1", (), SAFE),
    "primary current": ("LIAFM > 900", (), 900),
    "secondary current": ("PSV01", ("PSV01 := 2.5 <= LIAFIM",), 2.5 * AMPS),
    "inverted comparison": ("NOT (LIAFM < 900)", (), 900),
    "average current": ("PMV01 > PMV02", ("PMV01 := (LIAFM + LIBFM + LICFM) / 3", "PMV02 := 2 * 550"), 1100),
    "unbalance ratio": ("L3I2FIM / LI1FIM > 0.2", (), SAFE),
    "voltage in kilovolts holds": ("Z3P AND V1M < 110", (), SAFE),
    "voltage in kilovolts too high": ("Z3P AND V1M < 115", (), TRIPS),
    "secondary voltage holds": ("Z3P AND VAFIM < 55", (), SAFE),
    "harmless analog": ("Z3P AND FREQ < 59.5", (), TRIPS),
    "long chain": ("PSV01", ("PSV01 := Z3P", *["PSV01 := PSV01 OR Z1G"] * 3000), TRIPS),
}


@pytest.mark.parametrize(("term", "logic", "limit_a"), FREE_FORM.values(), ids=FREE_FORM)
def test_free_form(tmp_path, term, logic, limit_a):
    relay = judged(tmp_path, "411L", {"Z3MP": "30.00", "TR": f"Z2PT OR {term}"}, logic=logic)
    assert relay["limit_a"] == pytest.approx(limit_a, rel=1e-3)
    assert relay["verdict"] == ("pass" if limit_a == SAFE else "fail")


@pytest.mark.parametrize(
    ("model", "edits", "limit_a"),
    [
        ("311C", "Z3P=30.00; TR=M2PT+SV1T; SV1=/M3P+SV1*!TRGTR", TRIPS),
        ("311C", "Z3P=30.00; TR=M2PT+SV1T; SV1=M3P; SV1PU=54000.00", SAFE),
        ("311C", "Z3P=30.00; TR=M2PT+SV1T; SV1=M3P; SV1PU=54000.00; ESV=N", TRIPS),
        ("311C", "Z3P=30.00; TR=M2PT+LT1; SET1=M3PT", TRIPS),
        ("311C", "Z3P=30.00; DTT=M3PT", TRIPS),
        ("311C", "Z3P=30.00; TR=M2PT+LED5; LED5=M3PT", TRIPS),
        ("311C", "Z3P=30.00; TR=M2PT+OUT101; OUT101=M3PT", TRIPS),
        ("311C", "Z3P=30.00; TR=M2PT+SV1; SV1=M3P*!SV2; SV2=M3P; ESV=2", TRIPS),
        ("311C", "Z3P=30.00; TR=M2PT+SV2; SV2=M3P*!SV1; SV1=M3P; ESV=2", SAFE),
        ("751", "50P1P=3.00; TR=51P1T OR SV01; SV01=50P1P AND NOT SV02; SV02=50P1P; ESV=2", 3 * AMPS),
        ("321", "Z3P=30.00; MTU=M2PT+XT; LOGICX=M3P", TRIPS),
        ("411L", "Z3MP=30.00; BK1MTR=Z3PT", TRIPS),
        ("751", "50P1P=3.00; TR=51P1T OR SV01T; SV01=50P1P", 3 * AMPS),
        ("751", "50P1P=3.00; TR=51P1T OR SV01T; SV01=50P1P; ESV=N", 12 * AMPS),
        ("751", "50P1P=3.00; TR=51P1T OR 50P1T AND LT01; ELAT=N", 12 * AMPS),
        ("751", "TR=MV01 > 700; MV01=IA_MAG", 700),
        ("387", "TR2=S1V1T; S1V1=51P2; 51P2P=2.00", 2 * 400),
    ],
)
def test_fixed_form(tmp_path, model, edits, limit_a):
    assert judged(tmp_path, model, edits)["limit_a"] == pytest.approx(limit_a, rel=1e-3)


def test_the_level_of_a_comparison_gets_a_suggestion(tmp_path):
    (finding,) = judged(tmp_path, "411L", "TR=Z2PT OR PSV01", logic=["PSV01 := LIAFM > 900"])["findings"]
    assert [change["value"] for change in finding["suggestions"]] == [1.5 * 1200 + 1]
    tried = judged(tmp_path, "411L", "TR=PSV01", logic=["PSV01 := LIAFM > 900"], args=["--set", "PROTSEL1.LIAFM=2500"])
    assert tried["limit_a"] == 2500


@pytest.mark.parametrize("stated", ["PLT02", "MAINT"])
@pytest.mark.parametrize("written", ["PLT02", "MAINT"])
def test_a_stated_bit_holds_under_either_name(tmp_path, stated, written):
    state = Fixed(False, "switched out")
    group = built(
        tmp_path, "411L", f"TR={written}", Adjustments(fixed_bits={stated: state}), aliases={"MAINT": "PLT02"}
    )
    assert group.signals.get("PLT02", group.signals[written]).expr is state


def test_an_inverted_output_counts_as_its_inside(tmp_path):
    relay = judged(tmp_path, "411L", "Z3MP=30.00; OUT202=NOT (Z3PT OR TRIP)", row={"trip_outputs": "OUT202"})
    assert relay["limit_a"] == pytest.approx(TRIPS, rel=1e-3)


def test_a_level_in_secondary_amperes_is_suggested_in_them(tmp_path):
    group = built(tmp_path, "411L", "TR=LIAFIM > 2.5")
    (parameter,) = group.elements["LIAFIM > 2.5"].parameters
    assert (parameter.value, parameter.to_primary) == (2.5, pytest.approx(AMPS))


@pytest.mark.parametrize("tried", ["PROTSEL1=PSV01 := Z3P", "AL2=Z3P"])
def test_a_line_of_logic_or_an_alias_can_be_tried(tmp_path, tried):
    edits, options = "Z3MP=30.00; TR=Z2PT OR PSV01 OR BACKUP", {"aliases": {"BACKUP": "Z1P"}}
    relay = judged(tmp_path, "411L", edits, args=["--set", "Z1MP=6.00", "--set", tried], **options)
    assert relay["limit_a"] == pytest.approx(TRIPS, rel=1e-3)


@pytest.mark.parametrize(("level_v", "trips"), [(95, False), (100, True)])
def test_a_transformer_relays_voltage_is_that_of_the_winding_that_uses_it(tmp_path, level_v, trips):
    """Input V is at 230 kV, where the test voltage is 97.75 V secondary."""
    relay = judged(tmp_path, "487E", f"51P01=1.00; TRXFMR=51T01 AND VABVFM < {level_v}")
    assert (relay["limit_a"] is not None) is trips
