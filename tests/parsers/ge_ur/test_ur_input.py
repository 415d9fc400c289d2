"""Files as they are saved, damaged files, banks, and the functions that are not modelled."""

import pytest

from relaylint.files.spans import span_of
from relaylint.model.errors import InputError
from relaylint.model.exclusions import ExclusionKind
from relaylint.model.relay import Adjustments
from relaylint.parsers import read
from support.cli import check
from support.ge_ur import CT, IOC, ON, SWING, TOC, ZONE, audit, change, enable, urs, write, zone

SECTIONS = "[FlexGraphFormat]\nBinary - StartAddress=0000000000\n\x01\x02\x85\n"
SAVED = {
    "code page": (lambda text: text, "cp1252"),
    "UTF-16 without a mark": (lambda text: text, "utf-16-le"),
    "mixed line ends": (lambda text: text.replace("s\n", "s\r\n"), "cp1252"),
    "lower case": (str.lower, "utf-8-sig"),
    "newer vendor name": (lambda text: text.replace("GEMULTILIN", "GEVERNOVA"), "cp1252"),
    "other records": (lambda text: text.replace("\nEND\n", f"\nLN,1,PDIS\n\x03\x1c\nEND\n{SECTIONS}"), "latin-1"),
}


@pytest.mark.parametrize(("saved", "encoding"), SAVED.values(), ids=SAVED)
def test_however_it_is_saved(tmp_path, saved, encoding):
    (relay,) = read(write(tmp_path, saved(urs(zone())), encoding).rename(tmp_path / "backup.txt"))
    assert (relay.model, relay.firmware, relay.name.lower()) == ("GE D60", "8.50", "alder 12, main")
    assert relay.build(1, Adjustments()).elements["PH DIST Z2"].reach.ohm == 60


@pytest.mark.parametrize(("saved", "encoding"), SAVED.values(), ids=SAVED)
def test_a_span_is_the_whole_value_in_the_row_of_its_group(tmp_path, saved, encoding):
    def export(reach):
        return saved(urs(zone(), enable(ZONE, 2, group=2, REACH=reach))).encode(encoding)

    path = tmp_path / "relay.urs"
    path.write_bytes(content := export(" 12.00 ohms "))
    reach = read(path)[0].build(2, Adjustments()).elements["PH DIST Z2"].parameters[0]
    start, end, codec = span_of(reach.setting, content)
    assert content[:start] + "9.50 ohms".encode(codec) + content[end:] == export(" 9.50 ohms ")


REFUSED = {
    "cut short": urs()[:9000],
    "cut at a line end": urs().removesuffix("END\n"),
    "no HEADER": urs().partition("\n")[2],
    "not DATA": urs().replace("REACH,100,1,2,1,", "REACH,100,1,"),
    "second export": urs() + urs(),
    "setting group 70": urs(enable(IOC, group=70)),
    "merge-conflict": urs().replace("URPC", "<<<<<<< HEAD\nURPC"),
    "in XML": '<?xml version="1.0"?>\n<URDevice orderCode="D60-W00"><Section/></URDevice>',
}


@pytest.mark.parametrize(("reason", "text"), REFUSED.items(), ids=REFUSED)
def test_refusals(tmp_path, reason, text):
    with pytest.raises(InputError, match=reason.replace("cut at a line end", "cut short")):
        read(write(tmp_path, text))


TWICE = urs(zone(REACH="1.00 ohms")).replace("END", "DATA,UR_DATA_PHASE_DISTANCE_Z_X_REACH,100,1,2,1,9.00 ohms\nEND")
BAD_REACHES = ("600.00 ohms", "2.00 kohms", "1,200 ohms")
UNDETERMINED = [
    *((urs(zone(REACH=text)), "PHASE_DISTANCE_Z_2_REACH") for text in BAD_REACHES),
    (TWICE, "another value"),
    (urs(zone(FUNCTION=None)), "PHASE_DISTANCE_Z_2_FUNCTION"),
    (urs(zone(FUNCTION="1 (Disabled)")), "PHASE_DISTANCE_Z_2_FUNCTION"),
    (urs(zone(SHAPE="2 (Oval)")), "PHASE_DISTANCE_Z_2_SHAPE"),
    (urs(zone(XFMR_VOL_CONNECTION="1 (Dy1)")), "through a transformer"),
    ("\n".join(line for line in urs().split("\n") if ZONE not in line), "distance zones"),
    ("HEADER,GEMULTILIN,5,B90-W00,850\nEND\n", "B90"),
    (urs(enable("FLEXELEMENT_", 2, INPUTP="7168 (SRC1 P)")), "FLEXELEMENT 2"),
    (urs(enable("FLEXELEMENT_", INPUTP="1 (SRC1 Vab Mag)", INPUTM="2 (SRC1 Ia RMS)")), "SRC1 Ia RMS"),
    (urs(enable("FLEXELEMENT_", INPUTP="2 (DIFF Ia RMS)")), "DIFF Ia RMS"),
    (urs(enable("FLEXELEMENT_", INPUTP="")), "a blank input"),
    (urs(enable("SENSITIVE_DIRECTIONAL_POWER_X_")), "SENSITIVE DIRECTIONAL POWER 1"),
    (urs(enable("LOSS_OF_EXCITATION_")), "LOSS_OF_EXCITATION_SIGNAL_SOURCE"),
    (urs(enable("NOVEL_X_")), "NOVEL 1"),
    (urs(enable(TOC), enable(TOC, 2, SIGNAL_SOURCE="1 (SRC 2)"), model="T60"), "SRC 1 and SRC 2"),
]


@pytest.mark.parametrize(("text", "named"), UNDETERMINED, ids=[named for _, named in UNDETERMINED])
def test_what_cannot_be_judged_is_named(tmp_path, text, named):
    result = audit(tmp_path, text, rating_a=100)
    assert result["relays"][0]["verdict"] == "undetermined"
    assert any(named in finding["message"] for finding in result["findings"])


@pytest.mark.parametrize(
    "changes",
    [
        *(enable(prefix) for prefix in ("GROUND_DISTANCE_Z_X_", "NEUTRAL_TOC_X_", "PHASE_UV_X_", "BREAKER_FAILURE_X_")),
        *(enable(prefix) for prefix in ("POTT_SCHEME_", "PERCENT_DIFFERENTIAL_", "STUB_BUS_")),
        enable("FLEXELEMENT_", INPUTP="1 (SRC1 Vab Mag)"),
    ],
)
def test_what_load_cannot_operate_is_listed_as_excluded(tmp_path, changes):
    group = read(write(tmp_path, urs(changes)))[0].build(1, Adjustments())
    assert (len(group.notes.excluded), group.doubts) == (1, ())


@pytest.mark.parametrize(
    ("prefix", "kind"),
    [
        ("BREAKER_FAILURE_X_", ExclusionKind.BREAKER_FAILURE),
        ("PERCENT_DIFFERENTIAL_", ExclusionKind.DIFFERENTIAL),
        ("PHASE_UV_X_", ExclusionKind.NOT_LOAD_RESPONSIVE),
    ],
)
def test_an_exclusion_has_the_kind_of_its_function(tmp_path, prefix, kind):
    group = read(write(tmp_path, urs(enable(prefix))))[0].build(1, Adjustments())
    assert [excluded.exclusion.kind for excluded in group.notes.excluded] == [kind]


@pytest.mark.parametrize(("ruleset", "verdict"), [("prc-023-6", "pass"), ("beyond-zone-3", "undetermined")])
def test_a_thermal_model_is_left_to_the_ruleset(tmp_path, ruleset, verdict):
    result = audit(tmp_path, urs(enable("THERMAL_PROTECTION_X_")), "--ruleset", ruleset)
    assert result["relays"][0]["verdict"] == verdict


def test_each_source_takes_the_ratio_of_its_own_row(tmp_path):
    second = enable(TOC, 2, SIGNAL_SOURCE="1 (SRC 2)")
    write(tmp_path, urs(enable(TOC), second, change(CT, 2, PRIMARY="600 A", SECONDARY="0 (1 A)")))
    rows = "relay.urs,D60/SRC 1,230,1000,2000:5\nrelay.urs,D60/SRC 2,230,1000,600\n"
    (tmp_path / "facilities.csv").write_text(f"file,relay,kv,rating_a,ct_ratio\n{rows}")
    assert [(each["verdict"], each["limit_a"]) for each in check(tmp_path)["relays"]] == [("pass", 2000), ("fail", 600)]


def test_a_table_ratio_that_no_bank_has_is_a_mismatch(tmp_path):
    write(tmp_path, urs(enable(TOC), change(CT, 2, PRIMARY="600 A")))
    (tmp_path / "facilities.csv").write_text("file,kv,rating_a,ct_ratio\nrelay.urs,230,100,3000:5\n")
    assert "ratio-mismatch" in [finding["rule"] for finding in check(tmp_path)["findings"]]


@pytest.mark.parametrize(
    ("changes", "bit", "state"),
    [
        (enable(SWING, FWD_REACH="50.00 ohms"), "POWER SWING TRIP", "false"),
        (enable(IOC), "PHASE IOC1 OP", "false"),
        (zone(BLOCK="1537 (Spare On (VO7))"), "VO7", "true"),
        (change("FLEXELEMENT_", FUNCTION=ON, INPUTP="7168 (SRC1 P)"), "FLEXELEMENT 1", "false"),
    ],
)
def test_the_configuration_can_state_what_the_logic_does(tmp_path, changes, bit, state):
    assert audit(tmp_path, urs(changes))["relays"][0]["verdict"] != "pass"
    (tmp_path / "relaylint.toml").write_text(f'[[bits]]\nbit = "{bit}"\nstate = {state}\nreason = "see the drawing"\n')
    assert audit(tmp_path, urs(changes))["relays"][0]["verdict"] == "pass"
