"""Random projects with facts withheld: a pass holds under every answer, and true answers lead to the true verdicts.

RELAYLINT_PROJECTS=300 makes a longer run.
"""

import itertools
import os
import random
from typing import NamedTuple

import pytest

from support.cli import check
from support.project import write_table
from support.questions import answer, questions
from support.sel import AMPS, write_relay

SEEDS = range(int(os.environ.get("RELAYLINT_PROJECTS", 12)))
STATES = ("false", "either", "true")
CHOICES = {
    "row": ("yes",),
    "rating_a": ("1000", "1400"),
    "IN105": STATES,
    "IN106": STATES,
    "89CL02": STATES,
    "XYZZY": ("false",),
    "OUT202": ("yes", "no"),
    "groups": ("1", "1 2"),
}
# Each term joins the stage 50P2 to the trip equation. Its function says whether the bits' states can arm it.
TERMS = {
    "0": lambda can_be: False,
    "50P2 AND IN105": lambda can_be: can_be("IN105", True),
    "50P2 AND NOT IN105": lambda can_be: can_be("IN105", False),
    "50P2 AND IN105 AND NOT IN106": lambda can_be: can_be("IN105", True) and can_be("IN106", False),
    "50P2 AND (IN105 OR IN106)": lambda can_be: can_be("IN105", True) or can_be("IN106", True),
    "50P2 AND NOT 89CL02": lambda can_be: can_be("89CL02", False),
    "50P2 AND XYZZY": lambda can_be: False,
}
FACTORY = "CTRW=200; Z1MAG=7.80; Z1ANG=84.00; Z2MP=9.36; 50P1P=10.00"
FACTORY_LIMIT_A = 10 * 200


class Terminal(NamedTuple):
    name: str
    term: str
    pickup_a: float
    contact_pickup_a: float
    """The pickup of 50P3, which closes OUT202 beside the trip bit."""
    has_factory_group: bool
    truth: dict[str, str]
    withheld: frozenset[str]

    def true_verdict(self):
        required_a = 1.5 * float(self.truth["rating_a"])
        is_armed = TERMS[self.term](lambda bit, state: self.truth[bit] in ("either", str(state).lower()))
        limits_a = [self.pickup_a] if is_armed else []
        if self.truth["OUT202"] == "yes":
            limits_a.append(self.contact_pickup_a)
        if self.has_factory_group and self.truth["groups"] == "1 2":
            limits_a.append(FACTORY_LIMIT_A)
        return "fail" if any(limit_a <= required_a for limit_a in limits_a) else "pass"


def random_terminal(chance, name):
    truth = {fact: chance.choice(values) for fact, values in CHOICES.items()}
    has_factory_group = chance.random() < 0.4
    if not has_factory_group:
        truth["groups"] = "1"
    shares = dict.fromkeys(CHOICES, 0.7) | {"row": 0.15, "rating_a": 0.3}
    withheld = frozenset(fact for fact in CHOICES if chance.random() < shares[fact])
    pickups_a = [chance.choice((1200, 1800, 2800, 2800)) for _ in range(2)]
    return Terminal(name, chance.choice(list(TERMS)), *pickups_a, has_factory_group, truth, withheld)


def write_export(folder, terminal):
    stages = f"E50P=3; 50P2P={terminal.pickup_a / AMPS:.2f}; 50P3P={terminal.contact_pickup_a / AMPS:.2f}"
    logic = f"TR=Z1P OR Z2PT OR {terminal.term}; OUT202=TRIP OR 50P3"
    if terminal.has_factory_group:
        write_relay(folder / terminal.name, "411L", FACTORY, groups=(2,))
    write_relay(folder / terminal.name, "411L", f"{stages}; {logic}")


def write_facts(folder, facts_by_relay):
    """Writes the table and the configuration by hand, as a user who needs no questions would."""
    rows, entries = [{"file": "spare", "kv": 230, "rating_a": 1000}], []
    for name, facts in facts_by_relay.items():
        row = {"file": name, "kv": 230} | {column: facts.get(column, "") for column in ("rating_a", "groups")}
        if "OUT202" in facts:
            row["trip_outputs" if facts["OUT202"] == "yes" else "other_outputs"] = "OUT202"
        if "row" in facts:
            rows.append(row)
        for bit in facts.keys() & {"IN105", "IN106", "89CL02", "XYZZY"}:
            state = '"either"' if facts[bit] == "either" else facts[bit]
            entries.append(f'[[bits]]\nrelay = "{name}"\nbit = "{bit}"\nstate = {state}\nreason = "Known"\n')
    write_table(folder / "facilities.csv", rows)
    (folder / "relaylint.toml").write_text("".join(entries))


def given_facts(terminal):
    return {fact: value for fact, value in terminal.truth.items() if fact not in terminal.withheld}


def verdicts(folder, *paths):
    return {relay["id"]: relay["verdict"] for relay in check(folder, *paths)["relays"] if relay["id"] != "spare"}


@pytest.fixture(params=SEEDS)
def terminals(request, tmp_path):
    chance = random.Random(request.param)
    terminals = [random_terminal(chance, f"r{number}") for number in range(3)]
    write_relay(tmp_path / "spare", "411L")  # A table needs a row, and all the others may be withheld.
    for terminal in terminals:
        write_export(tmp_path, terminal)
    write_facts(tmp_path, {terminal.name: given_facts(terminal) for terminal in terminals})
    return terminals


def test_a_relay_that_passes_does_so_under_every_answer_to_what_is_withheld(tmp_path, terminals):
    found = verdicts(tmp_path)
    for terminal in terminals:
        choices = CHOICES if terminal.has_factory_group else CHOICES | {"groups": ("1",)}
        withheld = sorted(terminal.withheld)
        true_verdicts = {
            terminal._replace(truth=terminal.truth | dict(zip(withheld, values, strict=True))).true_verdict()
            for values in itertools.product(*(choices[fact] for fact in withheld))
        }
        if found[terminal.name] == "pass":
            assert true_verdicts == {"pass"}, terminal
        else:
            is_unknown = terminal.withheld & {"row", "rating_a"} or "XYZZY" in terminal.term
            assert is_unknown or "fail" in true_verdicts, terminal


def test_answering_from_the_truth_ends_with_the_verdicts_of_the_complete_project(tmp_path, terminals):
    truths = {terminal.name: terminal.truth | {"kv": "230", terminal.name: "yes"} for terminal in terminals}
    given = set()
    while deciding := [question for question in questions(tmp_path) if question["decides"]]:
        question, relay = deciding[0], deciding[0]["relays"][0]
        assert (relay, question["subject"]) not in given, "it is asked again"
        given.add((relay, question["subject"]))
        answer(tmp_path, question, truths[relay][question["subject"]], "--relay", relay, "--reason", "Known")
    answered = verdicts(tmp_path)

    write_facts(tmp_path, {terminal.name: terminal.truth for terminal in terminals})
    assert answered == verdicts(tmp_path) == {terminal.name: terminal.true_verdict() for terminal in terminals}
