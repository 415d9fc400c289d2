import math

import pytest

from support.cli import check
from support.project import V, cos, finding, judged, lay_out, mho_a, sin, zone
from support.scl import node, scl

ROW = {"rating_a": 900, "circuit": "Alder-Birch", "line_r_ohm": 78 * cos(84), "line_x_ohm": 78 * sin(84)}
ROW |= {"pilot_credit": "yes"}
POTT = zone(150, angle_deg=84, scheme="POTT", echo="no")
# The remote circle, of radius 75, has its centre 3 ohm along the line from this end.
BOTH_SEE_OHM = 3 * cos(54) + math.sqrt(75**2 - (3 * sin(54)) ** 2)


def ends(own=None, remote=None, row=None, remote_row=None):
    return (
        ([POTT | (own or {})], ROW | {"station": "Alder"} | (row or {})),
        ([POTT | (remote or {})], ROW | {"station": "Birch"} | (remote_row or {})),
    )


@pytest.mark.parametrize("path", [".", "r1.csv"])
def test_it_trips_only_where_both_ends_see_the_load(tmp_path, path):
    relay = judged(tmp_path, *ends(), args=[path])
    assert (relay["verdict"], relay["limit_a"]) == ("pass", pytest.approx(V / BOTH_SEE_OHM))


@pytest.mark.parametrize(
    ("relays", "reason"),
    [
        (ends(own={"echo": "yes"}), "this end has"),
        (ends(remote={"echo": ""}), "the other end has"),
        (ends(own={"scheme": "DCB"}), "no permissive"),
        (ends(remote={"scheme": "direct", "echo": ""}), "no pilot scheme is enabled at the other end"),
        (ends(own={"scheme": "POTT, direct"}), "also trips in another way"),
        (ends(row={"terminals": 3}), "more than two terminals"),
        ((*ends(), ([POTT], ROW | {"station": "Cedar"})), "more than two terminals"),
        (ends(row={"line_r_ohm": "", "line_x_ohm": ""}), "line_x_ohm"),
        (ends(remote_row={"circuit": "Another"}), "no relay at the other end"),
        (ends(remote_row={"station": "Alder"}), "no relay at the other end"),
        (ends(remote={"reach_ohm": "x"}), "other end"),
    ],
)
def test_without_every_condition_the_zone_stands_alone(tmp_path, relays, reason):
    relay = judged(tmp_path, *relays)
    assert (relay["verdict"], relay["limit_a"]) == ("fail", pytest.approx(mho_a(150, 84)))
    assert reason in finding(relay, "pilot-credit")["message"]


def test_the_credit_is_given_only_on_request(tmp_path):
    assert judged(tmp_path, *ends(row={"pilot_credit": ""}))["verdict"] == "fail"


def test_a_third_relay_that_cannot_be_read_ends_the_credit(tmp_path):
    lay_out(tmp_path, *ends(), ([POTT], ROW | {"station": "Birch"}))
    (tmp_path / "r3.csv").write_text("")
    assert [relay["verdict"] for relay in check(tmp_path)["relays"]] == ["fail", "fail", "undetermined"]


def test_two_relays_at_the_other_station_are_one_end(tmp_path):
    assert judged(tmp_path, *ends(), ([POTT], ROW | {"station": "Birch"}))["verdict"] == "pass"


def test_a_doubt_in_one_group_of_the_other_end_ends_the_credit(tmp_path):
    own, (elements, row) = ends()
    relay = judged(tmp_path, own, ([*elements, zone("x", "Z3", groups=2)], row))
    assert "could not be read whole" in finding(relay, "pilot-credit")["message"]


def test_one_end_may_ask_for_the_credit_alone(tmp_path):
    assert judged(tmp_path, *ends(remote_row={"pilot_credit": ""}), args=["r1.csv"])["verdict"] == "pass"


def test_a_third_relay_that_cannot_be_built_ends_the_credit(tmp_path):
    lay_out(tmp_path, *ends(), ([POTT], ROW | {"station": "Birch"}))
    (tmp_path / "r3.csv").write_text(scl(node("PDIS", prefix="Z2P")))
    assert [relay["verdict"] for relay in check(tmp_path)["relays"]] == ["fail", "fail", "undetermined"]
