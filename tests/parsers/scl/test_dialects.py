"""Makers' own names, switches and units, and how an IED divides into function groups and windings."""

import math

import pytest

from relaylint import parsers
from relaylint.model.relay import Adjustments
from support.cli import check, run
from support.project import V, cos, mho_a
from support.scl import (
    analog,
    audit,
    blinder_a,
    device,
    errors,
    ied,
    mho,
    mod,
    node,
    outcome,
    scl,
    setting,
    stage,
    suggested,
    write,
)

ON = setting("Mode", "On")


def siemens(*nodes, more=""):
    line = node("ZLIN", analog("ZPsAng", 80, "deg"), analog("VRtgObj", 230, "V", "k"))
    devices = device(inst="Application", groups=1), device(line, inst="Ln1", parent="Application")
    return ied(*devices, device(*nodes, inst="Ln1_21Distance1", parent="Ln1"), more, maker="SIEMENS", model="7SA87")


def quad(resistance_ohm, *more, mode="On", prefix="QUAD_", **identity):
    reaches = analog("X1", 90, "ohm"), analog("RisPhRch", resistance_ohm, "ohm")
    return node("PDIS", *reaches, setting("DirMod", "Forward"), setting("Mode", mode), *more, prefix=prefix, **identity)


def starter(level_kv, delay_ms=1200):
    currents = analog("PhStr2", 2500, "A"), analog("PhStr1", 200, "A")
    delays = setting("OpDlForw", delay_ms), setting("OpDlNonDir", -1)
    levels = analog("VPhPh1", level_kv, "V", "k"), analog("VPhG1", 100, "V", "k")
    return node("PVOC", ON, *currents, *levels, *delays, prefix="PU1_")


def cutout(mode):
    area = setting("LodModPhPh", mode), analog("RisLodPhPh", 40, "ohm"), analog("AngLodPhPh", 45, "deg")
    return node("GAPC", *area, prefix="PU_")


def abb(*nodes):
    cts = [
        node("TCTR", analog("ARtg", amperes, "A"), setting("ARtgSec", "5A"), prefix=prefix, inst=inst)
        for prefix, inst, amperes in (("IL1", 1, 1000), ("RES", 1, 100))
    ]
    return ied(*nodes, *cts, maker="ABB", model="REX640")


def multiple(value, *more, ct="IL1TCTR1", inst=1):
    return node("PTOC", analog("StrVal", value, address=f"AFL,CHANNEL,{ct}"), *more, prefix="PHL", inst=inst)


def abb_zone(shape, *shared, inst=1, loops="true"):
    reach = analog("Z1Mod", 120, "ohm"), analog("LinAng", 80, "deg"), setting("DirMod", "Forward")
    widths = analog("MinRisPP", 20, "ohm"), analog("MaxRisPP", 30, "ohm")
    zone = node("PDIS", *reach, *widths, setting("OpModPP", loops), prefix="DST", inst=inst)
    return abb(node("PDIS", setting("ZChrModPP", shape), *shared, prefix="GFC"), zone)


def efacec(active):
    reaches = analog("PoRch", 24, "ohm", ""), analog("X01", 4, "ohm"), analog("RisPhRch", 4, "ohm")
    zone = node("PDIS", mod("on"), setting("ActSt", [active]), setting("DirMod", [2]), *reaches, prefix="ZN1")
    return ied(node("PDIS", analog("LinAng", 80, "deg"), prefix="GEN1"), zone, maker="Efacec")


def f650(enabled, value, *more):
    return ied(node("PTOC", setting("PTOCEna", enabled), analog("StrVal", value), *more, prefix="phs"), model="F650")


ABB_AREA = setting("LodDsrMod", "true"), analog("RisFwdLod", 40, "ohm"), analog("AngLod", 40, "deg")
ABB_BACKUP = setting("PhSelMod", "Overcurrent"), analog("PhStr", 1.2), setting("OpDlTmms", 3000)
LOW_START = analog("PhStr2", 2000, "A")
COLD_LOAD = analog("StrValCLP", 1500, "A")
CASES = {
    "Siemens polygon": (siemens(quad(70)), "fail", blinder_a(70)),
    "Siemens Mode, not Mod": (siemens(quad(70, mod("on"), mode="Off")), "pass", None),
    "Siemens test mode": (siemens(quad(70, mode="Test")), "fail", blinder_a(70)),
    "Siemens trip blocked": (siemens(quad(70, setting("BlkOp", "yes"))), "pass", None),
    "Siemens infinite delay": (siemens(quad(70, setting("PhDlTmms", -1))), "pass", None),
    "Siemens pilot zone": (siemens(quad(70, setting("PhDlTmms", -1)), node("PSCH", ON)), "fail", blinder_a(70)),
    "Siemens ground loops": (siemens(quad(70, setting("ZoneMod", "phase ground loops only"))), "pass", None),
    "Siemens own blinder angle": (
        siemens(quad(70), node("GAPC", analog("DisAng", 60, "deg", desc="Dist. characteristic angle"))),
        "fail",
        blinder_a(70, 60),
    ),
    "Siemens load cutout": (siemens(quad(70), cutout("yes")), "pass", V * cos(30) / 40),
    "Siemens load cutout off": (siemens(quad(70), cutout("no")), "fail", blinder_a(70)),
    "Siemens starter": (siemens(starter(180)), "pass", 2500),
    "Siemens starter at low voltage": (siemens(starter(200)), "fail", 200),
    "Siemens zone behind a starter": (siemens(quad(70), starter(180, -1)), "pass", 2500),
    "Siemens zone with two starters": (siemens(quad(70), starter(180), cutout("no")), "fail", blinder_a(70)),
    "Siemens current starter": (siemens(node("PTOC", ON, analog("PhStr2", 1500, "A"), prefix="PU_")), "fail", 1500),
    "Siemens zone behind either of two starters": (
        siemens(quad(70), starter(180, -1), node("PTOC", ON, setting("BlkOp", "yes"), LOW_START, prefix="PU_")),
        "pass",
        2000,
    ),
    "Siemens starter with angles": (
        siemens(node("PTOC", ON, LOW_START, analog("PhStrPhi", 100, "A"), prefix="PU_")),
        "undetermined",
        None,
    ),
    "Siemens starter without its voltages": (
        siemens(node("PVOC", ON, LOW_START, analog("PhStr1", 200, "A"), prefix="PU_")),
        "undetermined",
        None,
    ),
    "Siemens swing band with no value": (
        siemens(quad(30), node("RPSB", ON, analog("SwgVal", None, "ohm"))),
        "undetermined",
        None,
    ),
    "ABB phase selection by impedance": (
        abb_zone("Quadrilateral", setting("PhSelMod", "Underimpedance"), *ABB_BACKUP[1:]),
        "undetermined",
        None,
    ),
    "Siemens mho of unknown names": (siemens(quad(10, prefix="MHO_")), "undetermined", None),
    "Siemens with no thresholds": (siemens(quad(30), node("RSOF", ON), node("RPSB", ON)), "pass", blinder_a(30)),
    "Siemens cold-load pickup": (siemens(stage(3000, ON, COLD_LOAD, prefix="ID_")), "fail", 1500),
    "Siemens dynamic settings off": (
        siemens(stage(3000, ON, COLD_LOAD, setting("DynSet", "no", desc="Dynamic settings"), prefix="ID_")),
        "pass",
        3000,
    ),
    "Siemens VT rating is ignored": (siemens(quad(30), node("TVTR", analog("Rat", 4000))), "pass", blinder_a(30)),
    "ABB multiples": (abb(multiple(1.5)), "fail", 1500),
    "ABB raising multiplier": (abb(multiple(1.5, analog("StrValMult", 2))), "fail", 1500),
    "ABB lowering multiplier": (abb(multiple(2, analog("StrValMult", 0.8))), "fail", 1600),
    "ABB mho": (abb_zone("Mho (circular)"), "fail", mho_a(120)),
    "ABB polygon": (abb_zone("Quadrilateral"), "pass", blinder_a(30)),
    "ABB both shapes": (abb_zone("Bullet (combi)"), "fail", mho_a(120)),
    "ABB no shape": (abb_zone(None), "undetermined", None),
    "ABB load area": (abb_zone("Mho (circular)", *ABB_AREA), "pass", V * cos(30) / 40),
    "ABB ground loops": (abb_zone("Mho (circular)", loops="false"), "pass", None),
    "ABB zone not selected": (abb_zone("Mho (circular)", setting("SelActZn", "Zones 1-2"), inst=3), "pass", None),
    "ABB zone selected": (abb_zone("Mho (circular)", setting("SelActZn", "All 5 zones"), inst=3), "fail", mho_a(120)),
    "ABB phase selection": (abb_zone("Quadrilateral", *ABB_BACKUP), "fail", 1200),
    "Efacec inactive": (efacec(0), "pass", None),
    "Efacec larger reading": (efacec(1), "fail", mho_a(24 * 2000 / 200)),
    "F650 secondary amperes": (f650(1, 7.5), "fail", 1500),
    "F650 off": (f650(0, 7.5), "pass", None),
    "F650 placeholders": (f650(0, 0.05, analog("TmMult", 0)), "undetermined", None),
    "F650 voltage restraint": (f650(1, 20, setting("VolRst", 1)), "undetermined", None),
}


@pytest.mark.parametrize(("content", "verdict", "limit_a"), CASES.values(), ids=CASES)
def test_dialect(tmp_path, content, verdict, limit_a):
    result = audit(tmp_path, scl(content), ct_ratio=200, pt_ratio=2000)
    assert outcome(result) == (verdict, limit_a and pytest.approx(limit_a, rel=1e-4))


@pytest.mark.parametrize("content", [efacec(1), f650(1, 20)])
def test_secondary_values_ask_for_a_ratio(tmp_path, content):
    assert outcome(audit(tmp_path, scl(content)))[0] == "undetermined"
    assert "ct_ratio" in run(tmp_path, "check").stdout


def test_a_load_cutout_that_is_off_is_offered(tmp_path):
    assert ("LodModPhPh", "yes") in suggested(audit(tmp_path, scl(siemens(quad(70), cutout("no")))))


NOT_PHASE = [
    *(("SIEMENS", prefix, "") for prefix in ("ND_", "NI_", "DNSR")),
    *(("ABB", prefix, "") for prefix in ("EFL", "DEFH", "NS", "PDNS", "BRC", "STB")),
    *(("SEL", prefix, "") for prefix in ("G1", "Q1")),
    *(("AREVA", prefix, "") for prefix in ("Efm", "SenEft", "Ngc")),
    ("Efacec", "GNDOC1", ""),
    ("GE F650", "gnd", ""),
]
PHASE = [
    *(("", prefix, "") for prefix in ("GNDOC1", "G1", "Negaunee")),
    *(("", "", desc) for desc in ("50N|51G-1", "46-2", "Dir. E/F overcurrent", "Feeder to Blue Earth")),
    ("SIEMENS", "NORD", ""),
    ("SIEMENS", "ID_", "Ground Hog line"),
    ("SEL", "S1", ""),
    ("ABB", "PH3", ""),
    *(("", prefix, "") for prefix in ("Def", "Q01", "Reserve", "")),
    *(("", "", desc) for desc in ("50/51-1", "Phase and earth stages", "Line 46")),
]


@pytest.mark.parametrize(("maker", "prefix", "desc"), NOT_PHASE + PHASE)
def test_phase_or_not(tmp_path, maker, prefix, desc):
    text = scl(ied(stage(100, prefix=prefix, desc=desc), mho(10), maker=maker))
    group = parsers.read(write(tmp_path, text))[0].build(1, Adjustments())
    excluded = (maker, prefix, desc) in NOT_PHASE
    assert (len(group.notes.excluded), f"PROT/{prefix}PTOC1" in group.elements) == (excluded, not excluded)


def test_an_unclassified_stage_records_that_it_counts_as_phase(tmp_path):
    group = parsers.read(write(tmp_path, scl(stage(100, prefix="S1"))))[0].build(1, Adjustments())
    assert any("counts as phase" in assumption.words for assumption in group.elements["PROT/S1PTOC1"].assumptions)


def test_the_instance_is_not_the_zone_number(tmp_path):
    text = scl(siemens(quad(10, inst=2, desc="Z 1B"), quad(10, inst=3, desc="Z 2"), mho(10, prefix="Z4P", inst=7)))
    elements = parsers.read(write(tmp_path, text))[0].build(1, Adjustments()).elements.values()
    assert [(one.label, one.reach.zone) for one in elements] == [("zone 1B", None), ("zone 2", 2), ("zone 4", 4)]


def test_devices_that_load_cannot_trip_need_no_row(tmp_path):
    earth = device(node("PTOC", prefix="PH1"), inst="EF4_1")
    client = '<IED name="Client"><AccessPoint name="A"><LN lnClass="IHMI" inst="1" lnType="x"/></AccessPoint></IED>'
    text = scl(ied(stage(3000)), ied(node("TCTR"), name="MU"), ied(earth, name="Earth", maker="ABB"), client)
    verdicts = [relay["verdict"] for relay in audit(tmp_path, text, relay="R1")["relays"]]
    assert verdicts == ["pass", *["not-applicable"] * 3]


def test_a_file_without_settings_gets_one_doubt_that_names_the_export(tmp_path):
    nodes = [node(node_class, inst=inst) for node_class in ("PDIS", "PTOC") for inst in range(5)]
    (finding,) = audit(tmp_path, scl(ied(device(*nodes, groups=6), maker="SEL")))["findings"]
    assert "distance zone (5 PDIS), overcurrent (5 PTOC)" in finding["message"]
    assert "QuickSet" in run(tmp_path, "check").stdout


@pytest.mark.parametrize("edition", [1, 2])
def test_function_groups_have_rows_of_their_own(tmp_path, edition):
    second = device(inst="Ln2", parent="Application") + device(stage(1500, ON), inst="Ln2_5051OC3phase1", parent="Ln2")
    text = scl(siemens(quad(30), more=second)).replace("GrRef", "GrRef" if edition == 2 else "Other")
    result = audit(tmp_path, text, rows=[{"relay": "R1/Ln1"}, {"relay": "R1/Ln2", "rating_a": 900}])
    assert [(relay["verdict"], relay["limit_a"]) for relay in result["relays"]] == [
        ("pass", pytest.approx(blinder_a(30), rel=1e-4)),
        ("pass", 1500),
    ]


BANK = {"type": "transformer", "kv": 345, "low_kv": 230, "rating_a": "", "nameplate_mva": 400, "emergency_mva": 400}
LOW_SIDE_A = 1.5 * 400_000 / (math.sqrt(3) * 230)


def side(number, kv):
    general = node("YPTR", analog("VRtgObj", kv, "V", "k"), prefix="STR_")
    stages = device(stage(1200, ON, prefix="ID_"), inst=f"PTS{number}_5051OC3phase1", parent=f"PTS{number}")
    return device(general, inst=f"PTS{number}", parent="Application") + stages


def level(name, kv, inst):
    link = f'<LNode iedName="R1" ldInst="PROT" prefix="Ph" lnClass="PTOC" lnInst="{inst}"/>'
    voltage = f'<Voltage unit="V" multiplier="k">{kv}</Voltage>'
    return f'<VoltageLevel name="{name}">{voltage}<Bay name="B">{link}</Bay></VoltageLevel>'


@pytest.mark.parametrize(
    "text",
    [
        scl(siemens(more=side(1, 345) + side(2, 230))),
        scl(
            stage(1200),
            stage(1200, inst=2),
            before=f"<Substation>{level('H', 345, 1)}{level('L', 230, 2)}</Substation>",
        ),
    ],
    ids=["function groups", "voltage levels"],
)
def test_each_side_of_a_transformer_is_judged_at_its_own_voltage(tmp_path, text):
    found = [one for one in errors(audit(tmp_path, text, **BANK)) if one["rule"] == "transformer-overcurrent"]
    assert [(one["limit_a"], one["required_a"]) for one in found] == [(1200, pytest.approx(LOW_SIDE_A, rel=1e-4))]


TWO_CTS = abb(
    multiple(1.2), multiple(1, ct="IL1TCTR2", inst=2), node("TCTR", analog("ARtg", 1200), prefix="IL1", inst=2)
)


@pytest.mark.parametrize("content", [TWO_CTS, siemens(more=side(1, None) + side(2, None))])
def test_sides_of_unknown_voltage_ask_for_a_row_each(tmp_path, content):
    result = audit(tmp_path, scl(content), **BANK)
    assert outcome(result)[0] == "undetermined"
    assert any("different inputs" in finding["message"] for finding in result["findings"])


def test_a_row_for_each_ct(tmp_path):
    rows = [{"relay": "R1/IL1TCTR1", "side": "high"}, {"relay": "R1/IL1TCTR2", "side": "low"}]
    found = [one for one in errors(audit(tmp_path, scl(TWO_CTS), rows=rows, **BANK)) if one["limit_a"]]
    assert [one["required_a"] for one in found] == [pytest.approx(LOW_SIDE_A, rel=1e-4)]


def test_the_demo_station(request):
    result = check(request.config.rootpath / "fixtures/demo", "cedar")
    assert [(relay["name"], relay["verdict"], relay["limit_a"]) for relay in result["relays"]] == [
        ("CEDAR_L21_21A", "pass", pytest.approx(blinder_a(24, 84), rel=1e-4)),
        ("CEDAR_L22_21A", "fail", pytest.approx(mho_a(105, 84), rel=1e-4)),
        ("CEDAR_L22_MU", "not-applicable", None),
    ]


NAMED_LIKE_GROUND = {
    "zone by description": (mho(120, prefix="Z3", desc="Zone 3 to Blue Earth"), "PROT/Z3PDIS1", V / (120 * cos(50))),
    "zone by prefix": (mho(120, prefix="Z3G"), "PROT/Z3GPDIS1", V / (120 * cos(50))),
    "stage": (stage(900, prefix="Gnd"), "PROT/GndPTOC1", 900),
}


@pytest.mark.parametrize(("named", "scope", "limit_a"), NAMED_LIKE_GROUND.values(), ids=NAMED_LIKE_GROUND)
def test_only_the_user_can_say_that_a_node_measures_ground(tmp_path, named, scope, limit_a):
    text = scl(named, stage(3000))
    assert outcome(audit(tmp_path, text)) == ("fail", pytest.approx(limit_a))
    entry = f'[[bits]]\nbit = "{scope}.MEASURES_PHASE"\nstate = false\nreason = "it is on the residual CT"\n'
    (tmp_path / "relaylint.toml").write_text(entry)
    assert outcome(audit(tmp_path, text)) == ("pass", 3000)


def test_a_stage_named_like_ground_does_not_protect_the_transformer(tmp_path):
    bank = {"type": "transformer", "kv": 345, "low_kv": 230, "nameplate_mva": 400, "base_mva": 240, "rating_a": ""}
    bank |= {"impedance_pct": 9, "source_pct": 1}
    slow = stage(1100, setting("OpDlTmms", 5000))  # The damage curve allows 2 s.
    for prefix, verdict in (("Ph2", "pass"), ("Gnd", "fail")):
        text = scl(slow, stage(1200, setting("OpDlTmms", 100), prefix=prefix))
        assert outcome(audit(tmp_path, text, **bank))[0] == verdict


def test_a_zone_number_in_a_description_deselects_no_zone(tmp_path):
    common = node("PDIS", setting("SelActZn", "Zones 1-3"), prefix="GFC")
    text = scl(abb(common, mho(120, prefix="ZM", desc="Zone 5")))
    assert outcome(audit(tmp_path, text)) == ("fail", pytest.approx(V / (120 * cos(50))))
