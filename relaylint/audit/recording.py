"""Writing today's violations down: all of them as a baseline, or one as a waiver."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

from relaylint.files.reading import read_text, reading_copies
from relaylint.files.waivers import FORMAT_VERSION, entry_text, read_waivers
from relaylint.files.writing import locked, unicode_problem, write_atomically
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.results import Audit, Finding, Waiver, WaiverKind
from relaylint.model.words import listed

from .waiving import names, relay_key

_BASELINE_HEAD = "# Violations that were known when `relaylint baseline` wrote this. Each holds until it gets worse.\n"
_WAIVERS_HEAD = "# Accepted violations. Each holds while its limit does not drop and its requirement does not rise.\n"


def _waiver_for(finding: Finding, kind: WaiverKind) -> Waiver:
    if problem := unicode_problem(finding.relay):
        raise InputError(problem)
    return Waiver(
        kind,
        finding.relay,
        finding.rule,
        finding.element,
        finding.margin,
        groups=finding.groups,
        state=finding.waiver_terms.state,
    )


def _violations(audit: Audit) -> Iterator[Finding]:
    return (finding for relay in audit.relays for finding in relay.findings if finding.is_violation)


def _existing(path: Path | None, baseline: bool) -> tuple[Waiver, ...]:
    return read_waivers(path, baseline)[0] if path and path.exists() else ()


def write_baseline(audit: Audit, whole_project: bool) -> tuple[int, int]:
    """From an audit without waivers. Returns how many violations were recorded, and how many were left to waivers."""
    path, waivers = audit.config.baseline, _existing(audit.config.waivers, baseline=False)
    assert path
    audited = {relay_key(relay.id) for relay in audit.relays}
    found = list(_violations(audit))
    new = [
        _waiver_for(finding, WaiverKind.BASELINE)
        for finding in found
        if not any(names(one, finding) and relay_key(one.relay) == relay_key(finding.relay) for one in waivers)
    ]
    with locked(path):
        earlier = () if whole_project else _existing(path, baseline=True)
        entries = [*new, *(entry for entry in earlier if relay_key(entry.relay) not in audited)]
        entries.sort(key=lambda entry: (entry.relay, entry.rule, entry.element, entry.groups))
        text = "\n".join([f"{_BASELINE_HEAD}version = {FORMAT_VERSION}\n", *map(entry_text, entries)])
        write_atomically(path, text.encode("utf-8"))
    return len(new), len(found) - len(new)


def add_waivers(audit: Audit, element: str | None, justification: str, plan: str, until: date) -> list[Waiver]:
    """Appends to the file, so that nothing the user typed is lost. With a plan the waiver is temporary."""
    found = list(_violations(audit))
    chosen = [one for one in found if not element or one.is_about(element)]
    choices = list(dict.fromkeys(f"{one.element} of {one.relay}" for one in found))
    if not chosen or len({(one.relay, one.element) for one in chosen}) > 1:
        remedy = f"Name one relay, with --element or --relay if need be: there is {listed(choices[:12])}."
        message = "more than one violation fits" if chosen else "there is no such violation to waive"
        raise InputError(InputProblem(message, remedy if found else ""))
    if len({one.rulesets for one in chosen}) > 1:  # A reason that holds under one standard says nothing of another.
        standards = listed(dict.fromkeys(name for one in chosen for name in one.rulesets))
        message = f"{chosen[0].element} of {chosen[0].relay} violates {standards}"
        raise InputError(InputProblem(message, "Waive each with its own reason: name one with --ruleset."))
    path, kind = audit.config.waivers, WaiverKind.TEMPORARY if plan else WaiverKind.TECHNICAL
    assert path
    waivers = [_waiver_for(one, kind)._replace(justification=justification, plan=plan, until=until) for one in chosen]
    with locked(path):
        _existing(path, baseline=False)  # A file with problems is not added to.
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
    return waivers
