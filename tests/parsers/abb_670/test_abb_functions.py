"""Each function of the 670 series against its formula, on a 230 kV line that must carry 3,000 A. IBase is 1,000 A."""

import math

import pytest

from relaylint import parsers
from relaylint.audit.request import Request
from relaylint.audit.run import run_audit
from relaylint.model.relay import Adjustments
from support.abb import full_scheme, function, header, mho, steps, write, xrio
from support.cli import check, run
from support.project import V, cos, mho_a, sin, write_table

ROOT3 = math.sqrt(3)
# Where load at 30 degrees meets a side that crosses the R axis at 50 ohm and rises by 10 to 1.
SIDE_A = V * (cos(30) - sin(30) / 10) / 50
AREA = {"RLdFw": "30 Ohm/p", "ArgLd": "35 Deg"}
ANGLES = {"AngleRCA": "65 Deg", "AngleROA": "40 Deg"}


def audit(folder, text, *options, bits=(), **row):
    write(folder, text)
    write_table(folder / "facilities.csv", [{"file": "relay.xrio", "kv": 230, "rating_a": 2000, **row}])
    stated = "".join(f'[[bits]]\nbit = "{bit}"\nstate = false\nreason = "Not wired"\n' for bit in bits)
    (folder / "relaylint.toml").write_text(f'version = 1\nruleset = "prc-023-6"\n{stated}')
    return check(folder, *options)


def outcome(result):
    (relay,) = result["relays"]
    return relay["verdict"], relay["limit_a"] and pytest.approx(relay["limit_a"], rel=1e-4)


def general(**more):
    step = {"Operation_OC1": "On", "StartCurr_OC1": "200 %IB", "CurveType_OC1": "IEC Def. Time", "tDef_OC1": "0 s"}
    return function(
        "CVGAPC:1", step | {"CurrentInput": "MaxPh", "VCntrlMode_OC1": "Off", "Operation_OC2": "Off"}, **more
    )


def quadrilateral(**selector):
    zone = {"OperationDir": "Forward", "X1": "80 Ohm/p", "R1": "8 Ohm/p", "RFPP": "100 Ohm/l", "tPP": "1 s"}
    return function("ZMQAPDIS:2", zone) | ({"FDPSPDIS:1": selector} if selector else {})


def closing(mode, level="70 %UB"):
    return function("ZCVPSOF:1", {"Mode": mode, "IPh<": "20 %IB", "UPh<": level})


def swing(**more):
    ohms = {"X1InFw": 100, "R1LIn": 10, "R1FInFw": 40, "X1InRv": 100, "R1FInRv": 40, "RLdOutFw": 25, "RLdOutRv": 25}
    others = {"kLdRFw": 0.8, "kLdRRv": 0.8, "ArgLd": "45 Deg", "OperationLdCh": "Off", "tR2": "2 s"}
    return function("ZMRPSB:1", {name: f"{ohm} Ohm/p" for name, ohm in ohms.items()} | others, **more)


ANSI_STEP = {"Operation": "Enabled", "DirMode1": None, "DirModeSel1": "Non-directional", "Pickup1": "130 %IB"}
LIMITS = {
    "step": (steps(), 1200),
    "step in amperes": (steps("1250.5 A"), 1250.5),
    "step with ANSI names": (steps(None, **ANSI_STEP), 1300),
    "step with its own base": (steps(GlobalBaseSel=None, IBase="500 A"), 600),
    "step with a high minimum": (steps(IMin1="900 %IB"), 1200),
    "reverse step": (steps(DirMode1="Reverse", **ANGLES), 1200),
    "function that is off": (steps(Operation="Off"), None),
    "instantaneous": (function("PHPIOC:1", {"IP>>": "400 %IB", "StValMult": 2}), 4000),
    "instantaneous that an input lowers": (function("PHPIOC:1", {"IP>>": "400 %IB", "StValMult": 0.5}), 2000),
    "stub behind a disconnector": (function("STBPTOC:1", {"ReleaseMode": "Release", "I>": "200 %IB"}), None),
    "stub that is always on": (function("STBPTOC:1", {"ReleaseMode": "Continuous", "I>": "200 %IB", "t": "0 s"}), 2000),
    "general": (general(), 2000),
    "general from phase to phase": (general(CurrentInput="MaxPh-Ph"), 2000 / ROOT3),
    "general on unbalance": (general(CurrentInput="NegSeq"), None),
    "general with voltage control": (general(VCntrlMode_OC1="On", VDepFact_OC1=0.25), 500),
    "quadrilateral": (full_scheme(), SIDE_A),
    "reverse quadrilateral": (full_scheme(DirModeZ3="Reverse"), SIDE_A),
    "quadrilateral entered from above": (full_scheme(X1Z3="10 Ohm/p", R1Z3="1 Ohm/p"), V * sin(30) / 10),
    "mho of R and X": (full_scheme("Mho"), V / (8 * cos(30) + 80 * sin(30))),
    "offset of R and X": (full_scheme("Offset"), V / math.hypot(8, 80)),
    "load area": (full_scheme(**AREA), V * cos(30) / 30),
    "load area at the test angle": (full_scheme(**AREA | {"ArgLd": "30 Deg"}), SIDE_A),
    "load area below the load": (full_scheme(**AREA, XLd="10 Ohm/p"), SIDE_A),
    "reverse load area": (full_scheme(**AREA, DirModeZ3="Reverse", RLdRvFactor="150 %"), V * cos(30) / 45),
    "least current": (full_scheme(IMinOpPPZ3="600 %IB"), 6000 / ROOT3),
    "least current in reverse": (full_scheme(IMinOpPPZ3="600 %IB", DirModeZ3="Reverse"), 0.75 * 6000 / ROOT3),
    "single quadrilateral": (quadrilateral(), SIDE_A),
    "phase selector": (quadrilateral(**AREA, RLdRv="30 Ohm/p"), V * cos(30) / 30),
    "phase selector on current": (quadrilateral(**AREA, RLdRv="30 Ohm/p", **{"OperationI>": "On"}), SIDE_A),
    "single mho": (mho(), mho_a(120)),
    "single offset mho": (mho(DirMode="Offset", OffsetMhoDir="Forward", ZRevPP="120 Ohm/p"), V / 120),
    "mho with a load area": (
        mho(LoadEncMode="On") | {"FMPSPDIS:1": {"RLd": "30 Ohm/p", "ArgLd": "35 Deg"}},
        V * cos(30) / 30,
    ),
    "closing on a live line": (closing("UILevel"), None),
    "closing with a high voltage level": (closing("UILevel", "90 %UB"), 200),
    "closing with that level in kV": (closing("UILvl&Imp", "207 kV"), 200),
    "closing by a zone's start": (
        closing("Impedance") | full_scheme(**AREA, RLdRvFactor="150 %"),
        V * cos(30) / 45,
    ),
}


@pytest.mark.parametrize("layout", [xrio, header])
@pytest.mark.parametrize(("functions", "limit_a"), LIMITS.values(), ids=LIMITS)
def test_limit(tmp_path, layout, functions, limit_a):
    assert outcome(audit(tmp_path, layout(functions))) == ("fail" if limit_a and limit_a <= 3000 else "pass", limit_a)


def test_a_curve_is_timed_with_its_added_delay(tmp_path):
    (relay,) = parsers.read(write(tmp_path, xrio(steps(Characterist1="IEC Very inv."))))
    (path,) = relay.build(1, Adjustments()).paths
    assert path.expr.curve.seconds(4) == pytest.approx(0.1 * 13.5 / 3 + 0.4)


@pytest.mark.parametrize(
    ("has_area", "limit_a"),
    # The band is 5 ohm wide. With the area, load leaves it at its sloping edge or else at RLdOutFw.
    [("Off", V * (cos(30) - sin(30) / 10) / 45), ("On", V / max(25 / cos(30), 5 / sin(15)))],
)
def test_the_outer_swing_zone(tmp_path, has_area, limit_a):
    result = audit(tmp_path, xrio(swing(OperationLdCh=has_area), mho("10 Ohm/p")), rating_a=4000)
    (finding,) = (one for one in result["findings"] if one["rule"] == "psb-outer-zone")
    assert finding["limit_a"] == pytest.approx(limit_a, rel=1e-4)


@pytest.mark.parametrize(("bits", "verdict"), [((), "fail"), (("ZMRPSB:1.BLKI01",), "pass")])
def test_the_swing_timer_earns_credit_only_when_its_input_is_stated(tmp_path, bits, verdict):
    assert outcome(audit(tmp_path, xrio(swing(), mho("10 Ohm/p")), "--ruleset=prc-023-4", bits=bits))[0] == verdict


@pytest.mark.parametrize(
    "functions", [steps("1250 A"), full_scheme(), full_scheme("Mho"), closing("UILevel", "90 %UB"), mho()]
)
def test_every_suggestion_passes(tmp_path, monkeypatch, functions):
    monkeypatch.chdir(tmp_path)
    audit(tmp_path, xrio(functions))
    (finding,) = (one for one in run_audit(Request(paths=(tmp_path,), jobs=1)).findings if one.severity == "error")
    assert finding.suggestions
    for suggestion in finding.suggestions:
        changes = (f"--set={one.setting.key}={one.text}" for one in suggestion.changes)
        assert outcome(check(tmp_path, *changes))[0] == "pass"


def test_the_finding_on_a_general_step_offers_a_bit_that_works(tmp_path):
    audit(tmp_path, xrio(general()))
    assert [question["subject"] for question in check(tmp_path)["questions"]] == ["CVGAPC:1.OC1"]
    assert outcome(audit(tmp_path, xrio(general()), bits=["CVGAPC:1.OC1"])) == ("pass", None)


def test_a_zone_that_does_not_trip_may_still_serve_switch_on_to_fault(tmp_path):
    text = xrio(mho(), closing("Impedance"))
    assert outcome(audit(tmp_path, text, bits=["ZMHPDIS:1"])) == ("fail", mho_a(120))
    assert outcome(audit(tmp_path, text, bits=["ZMHPDIS:1", "ZMHPDIS:1.SOTF"])) == ("pass", None)


@pytest.mark.parametrize(
    ("kind", "verdict"),
    [
        *((kind, "pass") for kind in ("EF4PTOC", "UV2PTUV", "L3CPDIF", "CCRBRF", "ZCPSCH", "SMBRREC", "CVMMXN")),
        *((kind, "undetermined") for kind in ("ZMFCPDIS", "GOPPDOP", "OOSPPAM", "VRPVOC", "NEWGAPC")),
    ],
)
def test_functions_that_are_not_modelled(tmp_path, kind, verdict):
    assert outcome(audit(tmp_path, xrio(steps("400 %IB"), function(f"{kind}:1"))))[0] == verdict
    assert outcome(audit(tmp_path, xrio(steps("400 %IB"), function(f"{kind}:1", Operation="Off"))))[0] == "pass"
    assert outcome(audit(tmp_path, xrio(steps("400 %IB"), function(f"{kind}:1")), bits=[f"{kind}:1"]))[0] == "pass"


def test_a_transformer_relay_measures_at_the_voltage_of_each_base(tmp_path):
    text = xrio(steps("200 %IB", GlobalBaseSel=2), model="RET670", bases=((230, 1000), (115, 2000)))
    (relay,) = audit(tmp_path, text)["relays"]
    assert (relay["verdict"], relay["margin_pct"]) == ("fail", pytest.approx(100 * (4000 / 6000 - 1), abs=0.1))


def test_so_do_its_load_area_and_its_voltage_level(tmp_path):
    layout = {"model": "RET670", "bases": ((115, 2000),)}
    (relay,) = audit(tmp_path, xrio(full_scheme(**AREA | {"RLdFw": "10 Ohm/p"}), **layout))["relays"]
    assert relay["margin_pct"] == pytest.approx(100 * (V / 2 * cos(30) / 10 / 6000 - 1), abs=0.1)
    assert outcome(audit(tmp_path, xrio(closing("UILevel", "90 %UB"), **layout)))[0] == "fail"


def test_a_default_base_voltage_does_not_clear_a_line_relay(tmp_path):
    assert outcome(audit(tmp_path, xrio(steps("200 %IB"), bases=((400, 1000),)))) == ("fail", 2000)


def test_every_group_counts(tmp_path):
    assert outcome(audit(tmp_path, xrio(steps(("400 %IB", "150 %IB")), groups=2))) == ("fail", 1500)


def test_a_header_holds_one_group(tmp_path):
    text = header(steps("4000 A"), groups=2, active=2)
    assert outcome(audit(tmp_path, text))[0] == "undetermined"
    assert outcome(audit(tmp_path, text, groups=1))[0] == "undetermined"
    assert outcome(audit(tmp_path, text, groups=2)) == ("pass", 4000)


SAFE = steps("400 %IB")
UNDETERMINED = {
    "a phase selector trips": xrio(SAFE, {"FDPSPDIS:1": {"TimerPP": "On"}}),
    "is in 'kA'": xrio(steps("4 kA")),
    "is above I1>Max": xrio(steps("400 %IB", **{"I1>Max": "200 %IB"})),
    "names base values": xrio(steps("400 %IB", GlobalBaseSel=3)),
    "is given another value": header(SAFE, steps("500 %IB")),
    "DirMode4 is missing": xrio(steps("400 %IB", DirMode4=None)),
    "lacks the distance zones": xrio(SAFE, model="REL670"),
    "holds no protection function": xrio(),
    "lacks the IED's general settings": xrio(SAFE, bases=()).replace("SETGRPS", "SCREEN"),
    "ABB REF615 is not supported": header(SAFE, model="REF615"),
}


@pytest.mark.parametrize(("says", "text"), UNDETERMINED.items(), ids=UNDETERMINED)
def test_what_cannot_be_judged_is_named(tmp_path, says, text):
    result = audit(tmp_path, text)
    assert outcome(result)[0] == "undetermined"
    assert any(says in one["message"] for one in result["findings"])


def test_a_headers_list_of_changes_is_not_its_settings(tmp_path):
    change = '<changed_settings><function name="OC4PTOC:1"><Set name="I1&gt;" value="5" unit="A"/></function>'
    text = header(SAFE).replace("</settings>", f"{change}</changed_settings></settings>")
    assert outcome(audit(tmp_path, text)) == ("pass", 4000)


REFUSED = {
    "is cut short": xrio(SAFE)[:-20],
    "is not well-formed XML": xrio(SAFE).replace("</Value>", "</Unit>"),
    "DOCTYPE": xrio(SAFE).replace("<XRio>", "<!DOCTYPE XRio><XRio>"),
    "deeper than the limit": xrio(SAFE).replace("</CUSTOM>", "<Block>" * 5000),
}


@pytest.mark.parametrize(("says", "text"), REFUSED.items(), ids=REFUSED)
def test_what_cannot_be_parsed_is_refused(tmp_path, says, text):
    result = run(tmp_path, "check", write(tmp_path, text).name, "--kv", 230, "--rating-a", 2000)
    assert result.exit_code == 2
    assert "relay.xrio:" in result.stderr
    assert says in result.stderr
