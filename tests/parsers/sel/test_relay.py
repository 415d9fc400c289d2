"""Models, groups and identity."""

import pytest

from relaylint.model.relay import Adjustments
from relaylint.model.settings import Cause
from relaylint.parsers import read
from relaylint.parsers.sel.relay import relay_from
from support.sel import write_relay
from support.sel_files import read_one


def relay_as(folder, model, fid):
    return relay_from(read_one(write_relay(folder, model))._replace(fid=fid))


@pytest.mark.parametrize(
    ("base", "fid", "model"),
    [
        ("411L", "SEL-411L-1-R126-V0-Z020004-D20200229", "SEL-411L"),
        ("487E", "487E-3", "SEL-487E"),
        ("351S", "0351S", "SEL-351S"),
        ("751", "SEL-751A-R419-V0-Z011003-D20131025", "SEL-751A"),
        *((base, "", f"SEL-{base[:4].rstrip('-')}") for base in ("411L", "421-4", "311C", "321", "387")),
    ],
)
def test_model(tmp_path, base, fid, model):
    relay = relay_as(tmp_path, base, fid)
    assert (relay.model, relay.groups, relay.doubts) == (model, (1,), ())


@pytest.mark.parametrize(
    ("fid", "says"),
    [
        ("SEL-710-R411-V0", "SEL-710 element table"),
        ("SEL-T401L-R100", "SEL-T401L element table"),
        ("SEL", "ID command"),
    ],
)
def test_unsupported_model(tmp_path, fid, says):
    relay = relay_as(tmp_path, "751", fid)
    (doubt,) = relay.doubts
    assert (relay.groups, relay.protective, doubt.cause) == ((), True, Cause.UNSUPPORTED_MODEL)
    assert all(word in doubt.message + doubt.remedy for word in says.split())


def test_a_meter_is_not_protective(tmp_path):
    assert not relay_as(tmp_path, "751", "SEL-735-R100").protective


@pytest.mark.parametrize(
    ("model", "edits", "pinned"),
    [("411L", "SS2=1", (2,)), ("411L", "SS1=1; SS2=IN101", ()), ("411L", "", ()), ("311C", "SS1=1", (1,))],
)
def test_pinned_group(tmp_path, model, edits, pinned):
    assert read(write_relay(tmp_path, model, edits, groups=(1, 2)))[0].group_facts.pinned == pinned


def test_a_pinned_group_that_is_absent_is_a_doubt(tmp_path):
    (relay,) = read(write_relay(tmp_path, "411L", "SS2=1"))
    assert "group 2" in relay.build(2, Adjustments()).doubts[0].message


def test_factory_groups(tmp_path):
    write_relay(tmp_path, "411L")
    write_relay(tmp_path, "411L", "CTRW=200; Z1MAG=7.80; Z1ANG=84.00; Z2MP=9.36; 50P1P=10.00", groups=(2,))
    assert read(tmp_path)[0].group_facts.factory() == (2,)


def test_a_build_leaves_no_trace(tmp_path):
    (relay,) = read(write_relay(tmp_path, "411L", "TR=PSV01", logic=["PSV01 := Z1P"]))
    before = relay.build(1, Adjustments())
    changed = relay.build(1, Adjustments({"Z2MP": "5.00", "PROTSEL1": "PSV01 := Z3P", "OUT202": "Z2P"}))
    assert changed.signals["PSV01"].expr.name == "Z3P"
    assert relay.build(1, Adjustments())._replace(remedies=None) == before._replace(remedies=None)


def test_groups_and_trials_share_only_what_their_settings_agree_on(tmp_path):
    edits = "TR=M2PT*IN101*IN102; 52A="
    write_relay(tmp_path, "311C", edits + "IN101")
    write_relay(tmp_path, "311C", edits + "IN102", groups=(2,))
    (relay,) = read(tmp_path)
    builds = [(1, {}), (2, {}), (2, {"52A": "IN101"}), (2, {})]
    inputs = [relay.build(number, Adjustments(overrides)).service.facts[0].expr.name for number, overrides in builds]
    assert inputs == ["IN101", "IN102", "IN101", "IN102"]


def test_relays_share_only_the_aliases_that_they_have_alike(tmp_path):
    followed = []
    for number, real_name in enumerate(("Z1P", "Z2P", "Z1P")):
        (relay,) = read(write_relay(tmp_path / str(number), "411L", "TR=ZONE", aliases={"ZONE": real_name}))
        followed.append(relay.build(1, Adjustments()).signals["ZONE"].expr.name)
    assert followed == ["Z1P", "Z2P", "Z1P"]
