"""Writing today's violations down: all of them as a baseline, or one as a waiver."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import chain
from pathlib import Path

from relaylint.audit.waiving import is_for, relay_key
from relaylint.files.reading import read_text, reading_copies
from relaylint.files.waivers import FORMAT_VERSION, entry_text, read_waivers
from relaylint.files.writing import locked, unicode_problem, write_atomically
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.results import Audit, Finding, Waiver, WaiverKind
from relaylint.model.words import listed

_BASELINE_HEAD = "# Violations that were known when `relaylint baseline` wrote this. Each holds until it gets worse.\n"
_WAIVERS_HEAD = "# Accepted violations. Each holds while its limit does not drop and its requirement does not rise.\n"


def _waiver_for(finding: Finding, kind: WaiverKind) -> Waiver:
    if problem := unicode_problem(finding.relay):
        raise InputError(problem)
    return Waiver(
        kind=kind,
        relay=finding.relay,
        rule=finding.rule,
        element=finding.element,
        margin=finding.margin,
        groups=finding.groups,
        state=finding.waiver_terms.state,
    )


def _violations(audit: Audit) -> Iterator[Finding]:
    for relay in audit.relays:
        yield from (finding for finding in relay.findings if finding.is_violation)


def _existing(path: Path | None, baseline: bool) -> tuple[Waiver, ...]:
    return read_waivers(path, baseline)[0] if path and path.exists() else ()


def write_baseline(audit: Audit, whole_project: bool) -> tuple[int, int]:
    """Records the violations of an audit that applied no waivers. Other relays' entries stay, unless it is of all.

    Returns how many violations were recorded, and how many were left to the waivers that name them.
    """
    path, waivers = audit.config.baseline, _existing(audit.config.waivers, baseline=False)
    assert path
    audited = {relay_key(relay.id) for relay in audit.relays}
    found = list(_violations(audit))
    new = [_waiver_for(finding, WaiverKind.BASELINE) for finding in found if not _has_waiver(finding, waivers)]
    with locked(path):
        earlier = () if whole_project else _existing(path, baseline=True)
        entries = [*new, *(entry for entry in earlier if relay_key(entry.relay) not in audited)]
        entries.sort(key=lambda entry: (entry.relay, entry.rule, entry.element, entry.groups))
        text = "\n".join([f"{_BASELINE_HEAD}version = {FORMAT_VERSION}\n", *map(entry_text, entries)])
        write_atomically(path, text.encode("utf-8"))
    return len(new), len(found) - len(new)


def _has_waiver(finding: Finding, waivers: Sequence[Waiver]) -> bool:
    return any(is_for(waiver, finding) and relay_key(waiver.relay) == relay_key(finding.relay) for waiver in waivers)


def add_waivers(audit: Audit, element: str | None, justification: str, plan: str, until: date) -> list[Waiver]:
    """Waives the violations of one element. With a plan the waivers are temporary, and otherwise technical."""
    kind = WaiverKind.TEMPORARY if plan else WaiverKind.TECHNICAL
    waivers = [
        _waiver_for(finding, kind)._replace(justification=justification, plan=plan, until=until)
        for finding in _violations_to_waive(audit, element)
    ]
    assert audit.config.waivers
    _append(audit.config.waivers, waivers)
    return waivers


def _violations_to_waive(audit: Audit, element: str | None) -> list[Finding]:
    """Raises InputError unless they are of one element of one relay, under one standard."""
    found = list(_violations(audit))
    chosen = [finding for finding in found if not element or finding.is_about(element)]
    if len({(finding.relay, finding.element) for finding in chosen}) != 1:
        choices = list(dict.fromkeys(f"{finding.element} of {finding.relay}" for finding in found))
        remedy = f"Name one relay, with --element or --relay if need be: there is {listed(choices[:12])}."
        message = "more than one violation fits" if chosen else "there is no such violation to waive"
        raise InputError(InputProblem(message, remedy if found else ""))
    standards = [finding.rulesets for finding in chosen]
    if len(set(standards)) > 1:  # A reason that holds under one standard says nothing of another.
        message = f"{chosen[0].element} of {chosen[0].relay} violates {listed(dict.fromkeys(chain(*standards)))}"
        raise InputError(InputProblem(message, "Waive each with its own reason: name one with --ruleset."))
    return chosen


def _append(path: Path, waivers: Sequence[Waiver]) -> None:
    """Adds to the end of the file, so that nothing the user typed is lost."""
    with locked(path):
        _existing(path, baseline=False)  # Raises InputError for a file with problems, which is then not added to.
        earlier = read_text(path)[0] if path.exists() else f"{_WAIVERS_HEAD}version = {FORMAT_VERSION}\n"
        data = "\n".join([earlier.rstrip("\n") + "\n", *map(entry_text, waivers)]).encode("utf-8")
        try:
            with reading_copies({str(path): data}):
                read_waivers(path)
        except InputError as error:
            message = f"would not be valid with the new waiver ({error.problems[0].message}), and was left as it is"
            remedy = "Write each of its waivers under a heading [[waiver]]."
            raise InputError(InputProblem(message, remedy, error.problems[0].path)) from error
        write_atomically(path, data)
