"""Applying waivers and the baseline to an audit's violations."""

import os
from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import date
from itertools import chain

from relaylint import plugins
from relaylint.files.waivers import read_waivers
from relaylint.model.config import Config
from relaylint.model.results import Assessment, Audit, Finding, Verdict, Waiver, WaiverKind, settled
from relaylint.model.ruleset import Margin, Ruleset, Severity
from relaylint.model.settings import Source
from relaylint.model.words import folded, group_list

from .discovery import absolute
from .moving import is_gone, with_moves

# A figure that was copied from a message is rounded to the ampere; the files keep two decimals of any unit.
_ROUNDING_A, _ROUNDING = 0.5, 0.005


def with_waivers(audit: Audit, today: date, whole_project: bool, exists: Callable[[str], bool]) -> Audit:
    """Waives the violations that an entry covers, and warns of the entries that are unused or have lapsed."""
    waivers, sources = _read_entries(audit.config)
    unclaimed: dict[str, list[Waiver]] = {}
    for waiver in waivers:
        unclaimed.setdefault(relay_key(waiver.relay), []).append(waiver)
    relays = []
    for relay in audit.relays:
        own_waivers = unclaimed.pop(relay_key(relay.id), [])
        relays.append(waived(relay, own_waivers, today, audit.ruleset, audit.rulesets))
    advice_by_old_id: dict[str, str] = {}
    if unclaimed and any(relay.verdict is Verdict.FAIL for relay in relays):
        relays, advice_by_old_id = with_moves(relays, unclaimed.values(), audit.config.root, exists, is_for)
    findings = list(audit.project_findings)
    # An entry's relay may be among those that were not audited, or could not be read.
    if whole_project and not audit.problems:
        audited = {absolute(relay.path) for relay in relays}
        for waiver in chain(*unclaimed.values()):
            has_vanished = is_gone(waiver.relay, audit.config.root, audited, exists)
            findings.append(_orphan(waiver, has_vanished, advice_by_old_id.get(waiver.relay)).graded_by(audit.ruleset))
    return audit._replace(
        relays=tuple(relays),
        project_findings=tuple(findings),
        sources=(*audit.sources, *sources),
        waivers=tuple(waivers),
    )


def _read_entries(config: Config) -> tuple[list[Waiver], list[Source]]:
    """The entries of the waivers file and of the baseline, and those files."""
    waivers: list[Waiver] = []
    sources = []
    for path, is_baseline in ((config.waivers, False), (config.baseline, True)):
        if path and os.path.lexists(path):
            entries, source = read_waivers(path, is_baseline)
            waivers += entries
            sources.append(source)
    return waivers, sources


def relay_key(identifier: str) -> str:
    """A relay's id as waivers match it: in any letter case, and with either slash."""
    return folded(identifier).replace("\\", "/")


def is_for(waiver: Waiver, finding: Finding) -> bool:
    """Whether a waiver names the finding's rule and element. It may have lapsed all the same."""
    return waiver.rule == finding.rule and finding.is_about(waiver.element)


def waived(
    relay: Assessment, waivers: Sequence[Waiver], today: date, ruleset: Ruleset, all_rulesets: Sequence[Ruleset] = ()
) -> Assessment:
    """A relay with its own waivers applied, and the verdict that follows. `all_rulesets` are those of the run."""
    if not waivers:
        return relay
    findings = [_with_waiver(finding, waivers, today) for finding in relay.findings]
    remarks = [
        remark.graded_by(ruleset)._replace(relay=relay.id, inside=relay.inside)
        for remark in _remarks(relay, findings, waivers, today, all_rulesets or (ruleset,))
    ]
    return settled(relay, (*findings, *remarks))


def _with_waiver(finding: Finding, waivers: Sequence[Waiver], today: date) -> Finding:
    """Waives a violation if waivers hold for it in all its groups. If one names it and does not hold, says why."""
    named = [waiver for waiver in waivers if is_for(waiver, finding)]
    if not (finding.is_violation and named):
        return finding
    # A waiver's terms replace the baseline's, or its expiry would mean nothing.
    named = [waiver for waiver in named if waiver.kind is not WaiverKind.BASELINE] or named
    named.sort(key=lambda waiver: _is_renewed(waiver, waivers, finding.groups))
    holding = [waiver for waiver in named if not _why_lapsed(waiver, finding, today)]
    uncovered = [number for number in finding.groups if not _cover_group(holding, number)]
    if holding and not uncovered:
        return finding._replace(severity=Severity.NOTE, leniency=finding.leniency._replace(waiver=holding[0]))
    lapsed = [waiver for waiver in named if not waiver.groups or set(waiver.groups).intersection(uncovered)]
    if lapsed:
        cited, why = lapsed[0], _why_lapsed(lapsed[0], finding, today)
    else:
        cited, why = named[0], f"does not cover {group_list(uncovered)}"
    return finding._replace(notes=(f"{_title(cited)} ({cited.path}:{cited.line}) {why}", *finding.notes))


def is_covered(finding: Finding, waivers: Sequence[Waiver], today: date) -> bool:
    """Whether some of a relay's entries hold for one of its violations."""
    return _with_waiver(finding, waivers, today).leniency.waiver is not None


def _is_renewed(waiver: Waiver, own_waivers: Sequence[Waiver], failing_groups: Collection[int]) -> bool:
    """Whether waivers of the same relay with later dates have taken over from this one, in the groups that fail."""
    if waiver.until is None:
        return False
    subject = (waiver.rule, folded(waiver.element))
    rivals = [other for other in own_waivers if (other.rule, folded(other.element)) == subject]
    later = [other for other in rivals if other.until and other.until > waiver.until]
    groups = [number for number in failing_groups if _cover_group([waiver], number)] or waiver.groups
    if not groups:
        return any(not other.groups for other in later)
    return all(_cover_group(later, number) for number in groups)


def expired_without_renewal(waivers: Sequence[Waiver], today: date) -> Iterator[Waiver]:
    for waiver in waivers:
        if not has_expired(waiver, today):
            continue
        own_waivers = [other for other in waivers if relay_key(other.relay) == relay_key(waiver.relay)]
        if not _is_renewed(waiver, own_waivers, waiver.groups):
            yield waiver


def was_judged(entry: Waiver, relay: Assessment, rulesets: Sequence[Ruleset]) -> bool:
    """Whether an audit under these rulesets would have found the entry's violation, if the relay still has it."""
    if relay.applies and any(finding.undetermined for finding in relay.findings):
        return False
    is_known_rule = entry.rule in plugins.rulesets().rule_names()
    return not is_known_rule or any(entry.rule in plugins.rulesets().rules_of(ruleset) for ruleset in rulesets)


def _cover_group(waivers: Sequence[Waiver], number: int) -> bool:
    return any(not waiver.groups or number in waiver.groups for waiver in waivers)


def has_expired(waiver: Waiver, today: date) -> bool:
    return waiver.kind is WaiverKind.TEMPORARY and waiver.until is not None and today > waiver.until


def _why_lapsed(waiver: Waiver, finding: Finding, today: date) -> str:
    """Why a waiver that names a finding does not hold for it; empty if it does."""
    if has_expired(waiver, today):
        return f"expired on {waiver.until}"
    state = finding.waiver_terms.state
    if state != waiver.state:
        return f"no longer holds: it is for {waiver.state or 'currents'}, and now there is {state or 'a limit'}"
    if finding.margin and waiver.margin:
        return _how_margin_worsened(waiver.margin, finding.margin)
    return ""


def _how_margin_worsened(then: Margin, now: Margin) -> str:
    if now.unit != then.unit:
        return f"no longer holds: its figures are in {then.unit}, and the finding's in {now.unit}"
    rounding, decimals = (_ROUNDING_A, 0) if now.unit == "A" else (_ROUNDING, 2)

    def moved(old: float, new: float) -> str:
        return f"from {old:,.{decimals}f} {now.unit} to {new:,.{decimals}f} {now.unit}"

    if now.actual < then.actual - rounding:
        return f"no longer holds: the limit dropped {moved(then.actual, now.actual)}"
    if now.required > then.required + rounding:
        return f"no longer holds: the requirement rose {moved(then.required, now.required)}"
    return ""


def _title(waiver: Waiver) -> str:
    return "the baseline's entry" if waiver.kind is WaiverKind.BASELINE else f"the {waiver.kind} waiver"


def _warning_about(waiver: Waiver, rule: str, text: str, advice: str) -> Finding:
    message = f"{_title(waiver)} for {waiver.rule} of {waiver.element or 'the relay'} in {waiver.relay} {text}"
    return Finding(
        rule, Severity.WARNING, message, path=waiver.path, line=waiver.line, element=waiver.element, advice=(advice,)
    )


def _unused(waiver: Waiver, why: str) -> Finding:
    advice = "run `relaylint baseline` to drop it" if waiver.kind is WaiverKind.BASELINE else "remove it"
    return _warning_about(waiver, "waiver-unused", f"is unused: {why}", advice)


def _orphan(waiver: Waiver, has_vanished: bool, carry_over: str | None) -> Finding:
    unused = _unused(waiver, "the project has no such relay")
    if carry_over:
        return unused._replace(advice=(carry_over,))
    if has_vanished:
        return unused
    # `baseline` keeps the entries of an export that is still there, such as an excluded one.
    return unused._replace(advice=("remove it, unless the relay will be audited again",))


def _remarks(
    relay: Assessment, findings: list[Finding], waivers: Sequence[Waiver], today: date, rulesets: Sequence[Ruleset]
) -> Iterator[Finding]:
    """Warnings about the waivers themselves. `findings` are the relay's, with the waivers applied."""
    for waiver in waivers:
        violations = [finding for finding in relay.findings if is_for(waiver, finding) and finding.is_violation]
        failing_groups = set(chain.from_iterable(finding.groups for finding in violations))
        if not violations:
            if was_judged(waiver, relay, rulesets):
                yield _unused(waiver, "there is no such violation")
        elif has_expired(waiver, today):
            if not _is_renewed(waiver, waivers, failing_groups):
                advice = "carry out its plan, or renew it with `relaylint waive`"
                yield _warning_about(waiver, "waiver-lapsed", f"expired on {waiver.until}", advice)
        elif waiver.until and today > waiver.until and any(finding.leniency.waiver is waiver for finding in findings):
            text = f"was due for review on {waiver.until}"
            yield _warning_about(waiver, "waiver-lapsed", text, "it still holds: review its basis, and set a new date")
