"""Every rule, with its severity, its standards and its check. `explain` and the audit both read this one list."""

from collections.abc import Callable, Iterable
from enum import Enum, Flag, auto
from functools import cache
from importlib import import_module
from typing import Any

from relaylint.model.records import NamedTuple
from relaylint.model.results import Finding
from relaylint.model.ruleset import Severity
from relaylint.model.settings import Cause

Check = Callable[[Any], Iterable[Finding]]
"""Is given what the rule's `Subject` says."""


class StandardFamily(Flag):
    """A standard with all its editions and forerunners."""

    PRC_023 = auto()
    PRC_025 = auto()
    PRC_026 = auto()
    AT_LOAD_POINT = PRC_023 | PRC_025
    EVERY = PRC_023 | PRC_025 | PRC_026


class Subject(Enum):
    """What a rule's check is given. The members stand in the order in which their rules run."""

    INPUTS = auto()
    """An `InputGroup`: one setting group beside its row, before any standard sees it."""
    ROW = auto()
    """The standard's own record of a relay, before its groups are checked."""
    GROUP = auto()
    """One setting group, as the standard's subclass of `StandardGroup`."""
    CIRCUIT = auto()
    """The standard's own record of a relay, after its groups are checked."""
    AUDIT = auto()
    """The rule has no check of its own. A reader or the audit raises it where it meets the problem."""


class Rule(NamedTuple):
    name: str
    severity: Severity
    """The usual one. A finding or the configuration may say otherwise."""
    standards: StandardFamily
    subject: Subject = Subject.GROUP
    folder: str = "common"
    """The package whose `rules` folder holds the rule's text and its module."""
    called_as: str = ""
    """The `module:function` in `folder` that runs the rule, if that is not the `check` of the rule's own module."""

    @property
    def file_stem(self) -> str:
        return self.name.replace("-", "_")

    def load_check(self) -> Check:
        module, _, function = (self.called_as or f"rules.{self.file_stem}:check").partition(":")
        check: Check = getattr(import_module(f"{__package__}.{self.folder}.{module}"), function)
        return check


ERROR, WARNING, NOTE = Severity.ERROR, Severity.WARNING, Severity.NOTE


def _prc023(name: str, severity: Severity, subject: Subject = Subject.GROUP, called_as: str = "") -> Rule:
    return Rule(name, severity, StandardFamily.PRC_023, subject, "loadability", called_as)


def _of_audit(name: str, severity: Severity = WARNING) -> Rule:
    return Rule(name, severity, StandardFamily.EVERY, Subject.AUDIT)


# A group's findings of one severity are listed in this order.
RULES = (
    _prc023("scope-unconfirmed", WARNING, Subject.ROW, "relay:check_row"),
    _prc023("stale-study", WARNING, Subject.ROW, "relay:check_row"),
    _prc023("pilot-credit", WARNING, Subject.ROW, "relay:check_credit"),
    Rule("zone-overreach", ERROR, StandardFamily.AT_LOAD_POINT),
    _prc023("psb-outer-zone", WARNING),
    Rule("out-of-step-trip", ERROR, StandardFamily.PRC_023),
    Rule("sotf-fault-detector", ERROR, StandardFamily.PRC_023),
    Rule("overcurrent-pickup", ERROR, StandardFamily.AT_LOAD_POINT),
    _prc023("transformer-overcurrent", ERROR),
    _prc023("transformer-overload", ERROR),
    _prc023("long-line-conditions", ERROR),
    Rule("voltage-control", ERROR, StandardFamily.PRC_025, folder="prc025"),
    Rule("swing-region", ERROR, StandardFamily.PRC_026, folder="prc026"),
    Rule("swing-overcurrent", ERROR, StandardFamily.PRC_026, folder="prc026"),
    Rule("swing-block-gap", WARNING, StandardFamily.PRC_026, folder="prc026"),
    Rule("output-on-swing", WARNING, StandardFamily.PRC_026, folder="prc026"),
    Rule("ratio-mismatch", ERROR, StandardFamily.EVERY, Subject.INPUTS),
    Rule("voltage-mismatch", WARNING, StandardFamily.EVERY, Subject.INPUTS),
    Rule("implausible-data", WARNING, StandardFamily.EVERY),
    Rule("load-encroachment-angle", WARNING, StandardFamily.AT_LOAD_POINT),
    Rule("sotf-voltage-supervision", NOTE, StandardFamily.PRC_023),
    Rule("blocking-zone-on-load", WARNING, StandardFamily.AT_LOAD_POINT),
    Rule("output-on-load", WARNING, StandardFamily.AT_LOAD_POINT),
    Rule("assumed-wiring", NOTE, StandardFamily.AT_LOAD_POINT),
    Rule("off-angle-load", WARNING, StandardFamily.PRC_023),
    _prc023("overload-near-pickup", WARNING),
    Rule("zone-coverage", WARNING, StandardFamily.PRC_023),
    Rule("zone-delay", WARNING, StandardFamily.PRC_023),
    Rule("pickup-above-fault", WARNING, StandardFamily.PRC_023),
    Rule("swing-coordination", WARNING, StandardFamily.PRC_023),
    Rule("backup-reach", WARNING, StandardFamily.PRC_023),
    Rule("resistive-coverage", WARNING, StandardFamily.PRC_023),
    Rule("instantaneous-overreach", NOTE, StandardFamily.PRC_023),
    Rule("swing-timer", NOTE, StandardFamily.PRC_023 | StandardFamily.PRC_026),
    Rule("relay-thermal-limit", WARNING, StandardFamily.PRC_023),
    Rule("ct-thermal-limit", WARNING, StandardFamily.PRC_023),
    Rule("thin-margin", NOTE, StandardFamily.AT_LOAD_POINT),
    Rule("trips-without-load", NOTE, StandardFamily.AT_LOAD_POINT),
    Rule("pilot-coordination", WARNING, StandardFamily.PRC_023, Subject.CIRCUIT, called_as="verdicts:check_far_ends"),
    Rule("zone-grading", NOTE, StandardFamily.PRC_023, Subject.CIRCUIT, called_as="verdicts:check_grading"),
    _prc023("rating-above-capability", WARNING, Subject.CIRCUIT, "relay:check_rating"),
    _prc023("long-line-capability", NOTE, Subject.CIRCUIT, "relay:state_capability"),
    _prc023("transformer-damage-curve", ERROR, Subject.CIRCUIT, "relay:check_withstand"),
    _of_audit("table-column"),
    _of_audit("unused-configuration"),
    _of_audit("waiver-lapsed"),
    _of_audit("waiver-unused"),
    _of_audit("circuit-without-relay"),
    _of_audit("rating-difference"),
    _of_audit("rating-not-sourced"),
    _of_audit("unread-settings"),
    _of_audit("circuit-mismatch"),
    _of_audit("terminal-missing"),
    *(_of_audit(str(cause), ERROR) for cause in Cause),
)
POSITION = {rule.name: position for position, rule in enumerate(RULES)}


def severity_of(name: str) -> Severity:
    return RULES[POSITION[name]].severity


@cache
def checks(standard: StandardFamily, subject: Subject) -> tuple[Check, ...]:
    """The checks that a standard runs on one subject. Their modules are imported now, and no others."""
    rules = [rule for rule in RULES if standard in rule.standards and rule.subject is subject]
    return tuple(dict.fromkeys(rule.load_check() for rule in rules))
