"""Elements that trip although they stand in no trip equation. The line must carry 1,800 A."""

import pytest

from support.sel import AMPS, judged


@pytest.mark.parametrize(
    ("initiation", "logic", "verdict"),
    [
        ("3PT OR 50FA1", (), "fail"),
        ("PSV01", ("PSV01 := IN105 OR 50FA1",), "fail"),
        ("3PT OR IN105 AND 50FA1", (), "pass"),
        ("PSV01", ("PSV01 := (3PT OR IN105 OR PSV01) AND 50FA1",), "pass"),
    ],
)
def test_a_detector_that_initiates_breaker_failure_by_itself_trips(tmp_path, initiation, logic, verdict):
    relay = judged(tmp_path, "411L", f"EBFL1=1; 50FP1=2.00; BFPU1=10.0; BFI3P1={initiation}", logic=logic)
    assert relay["verdict"] == verdict
    assert (relay["limit_a"] == pytest.approx(2 * AMPS)) == (verdict == "fail")


@pytest.mark.parametrize(("trip", "verdict"), [("OC", "undetermined"), ("67P1", "pass")])
def test_a_contact_probably_trips_if_it_carries_the_only_protection(tmp_path, trip, verdict):
    relay = judged(tmp_path, "351S", f"51P1P=2.00; E50P=1; 50P1P=20.00; 67P1TC=1; TR={trip}; OUT101=51P1T")
    assert relay["verdict"] == verdict
    assert "output-on-load" in [finding["rule"] for finding in relay["findings"]]
