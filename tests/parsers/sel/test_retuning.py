"""A group that is built from an earlier one is the group that a whole build gives."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relaylint.model.logic import Fixed
from relaylint.model.relay import Adjustments
from relaylint.model.remedies import RemedyTarget
from relaylint.parsers import read
from relaylint.parsers.sel.relay import relay_from
from relaylint.parsers.sel.retuning import MAX_BUILDS_PER_GROUP
from support.sel import AMPS, OHMS, table, write_relay
from support.sel_files import read_one

AREA = "ZLF ZLR PLAF NLAF"
RELAYS = {
    "411L": (
        "ELOAD=Y; EOOS=Y; E21XP=2; XP1=5.00; XP2=9.00; E51=1; 67P1TC=IN101; TR=Z2PT OR 67P1T OR 51T01 OR Z1P",
        f"Z1MP Z2MP XP1 XP2 RP1 RP2 TANGP R1R7 X1T6 50P1P 51P01 51TD01 Z1ANG CTRW {AREA}",
    ),
    "421-2": ("EADVS=Y; EOOS=Y; Z50P2=BAD; OUT202=Z2P", "Z1P Z2P Z3P R1R7 R1L7 X1B6 50P1P 50ABCP"),
    "311C": ("ELOAD=Y; EZ1EXT=Y; Z1EXTM=1.30; TR=M1P+M2PT+50PP2", f"Z1P Z2P Z1EXTM 50PP2 50P1P {AREA}"),
    "351S": ("ELOAD=Y; E32=Y; DIR1=F", f"50P1P 51P1P 51P1TD 50P32P {AREA}"),
    "700G": ("EBUP=DC; Z1CO=0.0; Z1ANG=88; Z1CD=0.50", "Z1C Z1CO Z1ANG Z2C 50PY1P 51PYP"),
    "787": ("", "51P1P 51P2P CTR1"),
}
TEXTS = st.sampled_from(["OFF", "0", "-30", "-7.5", "1.5", "4", " 6.25 ", "12.00", "40", "900", "2 * 3", "X", ""])
TARGET = RemedyTarget(forward=True, reverse=True, load_angle_deg=35, sotf_voltage_pu=None, kv=230)


@pytest.fixture(scope="module", params=RELAYS)
def exported(request, tmp_path_factory):
    edits, names = RELAYS[request.param]
    return read_one(write_relay(tmp_path_factory.mktemp("relay"), request.param, edits)), names.split()


def comparable(group):
    remedies = [group.remedies(element, TARGET) for element in group.elements.values()]
    return group._replace(remedies=None, whole_logic=None), list(group.elements), remedies


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.data())
def test_a_build_does_not_depend_on_earlier_ones(exported, data):
    export, names = exported
    overrides = st.dictionaries(st.sampled_from(names), TEXTS, max_size=2)
    described = data.draw(st.booleans())
    relay = relay_from(export)
    for trial in [{}, *data.draw(st.lists(overrides, min_size=3, max_size=3))]:
        adjustments = Adjustments(trial, described=described)
        whole = relay_from(export).build(1, adjustments)
        assert comparable(relay.build(1, adjustments)) == comparable(whole)


@pytest.mark.parametrize("described", [True, False])
def test_each_number_alone_gives_the_whole_build(exported, described):
    export, names = exported
    relay = relay_from(export)
    relay.build(1, Adjustments(described=described))
    for name, text in product(names, ("7.5", "-7.5")):
        adjustments = Adjustments({name: text}, described=described)
        whole = relay_from(export).build(1, adjustments)
        assert comparable(relay.build(1, adjustments)) == comparable(whole), name


def line_relay(folder):
    return read(write_relay(folder, "411L", RELAYS["411L"][0]))[0]


@pytest.mark.parametrize(
    ("trial", "changed"),
    [
        ("Z2MP=5", {"Z2MP"}),
        ("RP1=4", {"XP1", "XP2"}),
        ("R1R7=12", {"R1R7"}),
        ("50P1P=9", {"50P1P", "67P1"}),
        ("51P01=9", {"51P01"}),
    ],
)
def test_another_number_replaces_only_the_elements_that_read_it(tmp_path, trial, changed):
    relay = line_relay(tmp_path)
    before = relay.build(1, Adjustments())
    after = relay.build(1, Adjustments(table(trial), described=False))
    assert after.paths is before.paths
    assert after.signals is before.signals
    assert {key for key in before.elements if after.elements[key] is not before.elements[key]} == changed


def test_the_new_numbers_are_used(tmp_path):
    relay = line_relay(tmp_path)
    relay.build(1, Adjustments())
    elements = relay.build(1, Adjustments(table("Z2MP=5; 50P1P=9"))).elements
    assert (elements["Z2MP"].reach.ohm, elements["67P1"].pickup_a) == (5 * OHMS, 9 * AMPS)


def test_another_load_area_replaces_only_its_signal(tmp_path):
    relay = line_relay(tmp_path)
    before = relay.build(1, Adjustments())
    after = relay.build(1, Adjustments(table("ZLF=7; PLAF=35")))
    assert after.elements is before.elements
    assert [name for name in before.signals if after.signals[name] is not before.signals[name]] == ["ZLOUT"]


def test_a_stated_bit_is_not_taken_from_an_earlier_build(tmp_path):
    relay = line_relay(tmp_path)
    relay.build(1, Adjustments())
    stated = relay.build(1, Adjustments({"Z2MP": "5"}, {"IN101": Fixed(False)}))
    assert stated.signals["IN101"].expr == Fixed(False)


def test_old_trials_are_forgotten_and_the_group_as_set_is_kept(tmp_path):
    relay = line_relay(tmp_path)
    as_set, first_trial = relay.build(1, Adjustments()), relay.build(1, Adjustments({"Z2PD": "100"}))
    for cycles in range(MAX_BUILDS_PER_GROUP):
        relay.build(1, Adjustments({"Z2PD": str(cycles)}))
    assert relay.build(1, Adjustments()) is as_set
    assert relay.build(1, Adjustments({"Z2PD": "100"})) is not first_trial
