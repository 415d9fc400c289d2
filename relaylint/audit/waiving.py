"""Applying waivers and the baseline to an audit's violations."""

import os
from collections.abc import Callable, Iterator, Sequence
from datetime import date

from relaylint.files.waivers import read_waivers
from relaylint.model.results import Assessment, Audit, Finding, Verdict, Waiver, WaiverKind, settled
from relaylint.model.ruleset import Ruleset, Severity
from relaylint.model.words import folded, group_list

# A figure that was copied from a message is rounded to the ampere; the files keep two decimals of any unit.
_ROUNDING_A, _ROUNDING = 0.5, 0.005


def with_waivers(audit: Audit, today: date, whole_project: bool, exists: Callable[[str], bool]) -> Audit:
    config = audit.config
    files = [
        read_waivers(path, baseline)
        for path, baseline in ((config.waivers, False), (config.baseline, True))
        if path and os.path.lexists(path)
    ]
    waivers = tuple(waiver for entries, _ in files for waiver in entries)
    by_relay: dict[str, list[Waiver]] = {}
    for waiver in waivers:
        by_relay.setdefault(relay_key(waiver.relay), []).append(waiver)
    relays = tuple(waived(relay, by_relay.pop(relay_key(relay.id), ()), today, audit.ruleset) for relay in audit.relays)
    orphans = [waiver for left in by_relay.values() for waiver in left] if whole_project and not audit.problems else []
    moves: dict[str, str] = {}
    if by_relay and any(relay.verdict is Verdict.FAIL for relay in relays):
        from .moving import with_moves

        relays, moves = with_moves(relays, by_relay, config.root, exists, names)
    findings = tuple(_orphan(waiver, moves.get(waiver.relay)).graded_by(audit.ruleset) for waiver in orphans)
    return audit._replace(
        relays=relays,
        project_findings=(*audit.project_findings, *findings),
        sources=(*audit.sources, *(source for _, source in files)),
        waivers=waivers,
    )


def relay_key(identifier: str) -> str:
    """A relay's id as waivers match it: in any letter case, and with either slash."""
    return folded(identifier).replace("\\", "/")


def names(waiver: Waiver, finding: Finding) -> bool:
    return waiver.rule == finding.rule and finding.is_about(waiver.element)


def waived(relay: Assessment, waivers: Sequence[Waiver], today: date, ruleset: Ruleset) -> Assessment:
    if not waivers:
        return relay
    findings = [_judged(one, waivers, today) if one.is_violation else one for one in relay.findings]
    remarks = [remark.graded_by(ruleset) for remark in _remarks(relay, findings, waivers, today)]
    return settled(relay, (*findings, *(remark._replace(relay=relay.id, inside=relay.inside) for remark in remarks)))


def _judged(finding: Finding, waivers: Sequence[Waiver], today: date) -> Finding:
    named = [waiver for waiver in waivers if names(waiver, finding)]
    # A waiver's terms replace the baseline's, or its expiry would mean nothing.
    named = [waiver for waiver in named if waiver.kind is not WaiverKind.BASELINE] or named
    if not named:
        return finding
    holding = [waiver for waiver in named if not lapse(waiver, finding, today)]
    uncovered = [n for n in finding.groups if not any(n in one.groups or not one.groups for one in holding)]
    if holding and not uncovered:
        return finding._replace(severity=Severity.NOTE, leniency=finding.leniency._replace(waiver=holding[0]))
    meant = next((one for one in named if not one.groups or set(one.groups).intersection(uncovered)), None)
    why = lapse(meant, finding, today) if meant else f"does not cover {group_list(uncovered)}"
    waiver = meant or named[0]
    return finding._replace(notes=(f"{_title(waiver)} ({waiver.path}:{waiver.line}) {why}", *finding.notes))


def has_expired(waiver: Waiver, today: date) -> bool:
    return waiver.kind is WaiverKind.TEMPORARY and waiver.until is not None and today > waiver.until


def lapse(waiver: Waiver, finding: Finding, today: date) -> str:
    """Why a waiver that names a finding does not hold for it; empty if it does."""
    if has_expired(waiver, today):
        return f"expired on {waiver.until}"
    state = finding.waiver_terms.state
    if state != waiver.state:
        return f"no longer holds: it is for {waiver.state or 'currents'}, and now there is {state or 'a limit'}"
    now, then = finding.margin, waiver.margin
    if now and then:
        if now.unit != then.unit:
            return f"no longer holds: its figures are in {then.unit}, and the finding's in {now.unit}"
        rounding, digits = (_ROUNDING_A, ",.0f") if now.unit == "A" else (_ROUNDING, ",.2f")
        moved = f"from {{:{digits}}} {now.unit} to {{:{digits}}} {now.unit}"
        if now.actual < then.actual - rounding:
            return f"no longer holds: the limit dropped {moved.format(then.actual, now.actual)}"
        if now.required > then.required + rounding:
            return f"no longer holds: the requirement rose {moved.format(then.required, now.required)}"
    return ""


def _title(waiver: Waiver) -> str:
    return "the baseline's entry" if waiver.kind is WaiverKind.BASELINE else f"the {waiver.kind} waiver"


def _about(waiver: Waiver, rule: str, text: str, advice: str) -> Finding:
    message = f"{_title(waiver)} for {waiver.rule} of {waiver.element or 'the relay'} in {waiver.relay} {text}"
    return Finding(
        rule, Severity.WARNING, message, path=waiver.path, line=waiver.line, element=waiver.element, advice=(advice,)
    )


def _unused(waiver: Waiver, why: str) -> Finding:
    advice = "run `relaylint baseline` to drop it" if waiver.kind is WaiverKind.BASELINE else "remove it"
    return _about(waiver, "waiver-unused", f"is unused: {why}", advice)


def _orphan(waiver: Waiver, carry_over: str | None) -> Finding:
    unused = _unused(waiver, "the project has no such relay")
    return unused._replace(advice=(carry_over,)) if carry_over else unused


def _remarks(relay: Assessment, findings: list[Finding], waivers: Sequence[Waiver], today: date) -> Iterator[Finding]:
    for waiver in waivers:
        if not any(names(waiver, finding) and finding.is_violation for finding in relay.findings):
            if relay.verdict is not Verdict.UNDETERMINED:
                yield _unused(waiver, "there is no such violation")
        elif has_expired(waiver, today):
            yield _about(waiver, "waiver-lapsed", f"expired on {waiver.until}", "carry out its plan, or renew it")
        elif waiver.until and today > waiver.until and any(finding.leniency.waiver is waiver for finding in findings):
            text = f"was due for review on {waiver.until}"
            yield _about(waiver, "waiver-lapsed", text, "it still holds: review its basis, and set a new date")
