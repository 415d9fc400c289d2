"""The report's answer, for each standard, to "do the relays comply?"."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from relaylint.model.exhibits import Compliance, UnmetDuty
from relaylint.model.figures import ElementResult, GroupResult
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Audit, Omitted, Verdict
from relaylint.model.ruleset import Ruleset
from relaylint.model.words import counted, listed

_WORDS = {
    Compliance.NO: "No",
    Compliance.NOT_SHOWN: "Not shown",
    Compliance.NONE_JUDGED: "None judged",
    Compliance.YES: "Yes",
}


class StandardAnswer(NamedTuple):
    ruleset: Ruleset
    compliance: Compliance
    counts: Mapping[Verdict, int]
    """The relays by their verdict under this standard."""
    reasons: tuple[str, ...]
    """Clauses with counts, such as `2 relays fail`. The gravest comes first."""

    @property
    def word(self) -> str:
        return _WORDS[self.compliance]

    @property
    def sentence(self) -> str:
        return f"{self.word}: {listed(self.reasons)}."


class _Reason(NamedTuple):
    best_answer: Compliance
    words: str


def standard_answers(audit: Audit, is_partial: bool = False) -> list[StandardAnswer]:
    """An answer for each standard of an audit with detail. A partial audit covers only some of the project's relays."""
    return [_answer(audit, ruleset, is_partial) for ruleset in audit.rulesets or (audit.ruleset,)]


def _answer(audit: Audit, ruleset: Ruleset, is_partial: bool) -> StandardAnswer:
    relays = [under_standard(relay, ruleset) for relay in audit.relays]
    counts = Counter(relay.verdict for relay in relays)
    reasons = [*_about_relays(relays, counts), *_about_what_is_missing(audit, ruleset)]
    if counts[Verdict.NOT_APPLICABLE] == len(relays):
        where = " in this report" if is_partial else ""
        reasons.append(_Reason(Compliance.NONE_JUDGED, f"the standard applies to no relay{where}"))
    elif all(reason.best_answer is Compliance.YES for reason in reasons):
        reasons.insert(0, _Reason(Compliance.YES, _what_passes(audit, is_partial)))
    worst_first = list(Compliance)
    reasons.sort(key=lambda reason: worst_first.index(reason.best_answer))
    return StandardAnswer(
        ruleset=ruleset,
        compliance=reasons[0].best_answer,
        counts={verdict: counts[verdict] for verdict in Verdict},
        reasons=tuple(reason.words for reason in reasons),
    )


def _what_passes(audit: Audit, is_partial: bool) -> str:
    """The words of a yes. They must hold even when they are quoted without the rest of the page."""
    words = "every relay in scope passes"
    if is_partial:
        words += ", in the part of the project that this report covers"
    if audit.trial:
        words += ", but only as a trial of other values"
    if any(omission.kind is Omitted.EXCLUDED for omission in audit.left_out):
        words += ", apart from excluded exports, which were not judged"
    return words


def under_standard(relay: Assessment, ruleset: Ruleset) -> Assessment:
    """The relay as one standard has it. If no standard could even be applied to it, it counts against each."""
    is_unplaced = not any(part.applies for part in relay.standards)
    return relay if relay.verdict is Verdict.UNDETERMINED and is_unplaced else relay.under(ruleset)


def judged_parts(relay: Assessment) -> list[Assessment]:
    """The relay as each standard that applies has it. If none applies, the relay as it was evaluated all the same."""
    parts = [relay.under(part.ruleset) for part in relay.standards if part.ruleset and part.applies]
    return [part for part in parts or [relay] if part.groups]


def _relays(count: int, singular: str, plural: str = "") -> str:
    """Such as `1 relay fails` or `2 relays fail`."""
    return f"{counted(count, 'relay')} {plural if plural and count > 1 else singular}"


def _is_waived(relay: Assessment) -> bool:
    """A waived violation counts even where something else leaves the relay undetermined."""
    if relay.verdict is Verdict.UNDETERMINED:
        return any(finding.is_waived for finding in relay.findings)
    return relay.verdict is Verdict.WAIVED


def _about_relays(relays: Sequence[Assessment], counts: Mapping[Verdict, int]) -> Iterator[_Reason]:
    if count := counts[Verdict.FAIL]:
        yield _Reason(Compliance.NO, _relays(count, "fails", "fail"))
    if count := sum(map(_is_waived, relays)):
        yield _Reason(Compliance.NO, f"{_relays(count, 'has', 'have')} a waived violation")
    if count := counts[Verdict.UNDETERMINED]:
        yield _Reason(Compliance.NOT_SHOWN, _relays(count, "could not be judged"))
    if count := sum(map(fails_if_in_scope, relays)):
        yield _Reason(
            Compliance.NOT_SHOWN, _relays(count, "would not pass if listed as in scope, and the table does not say")
        )
    duties: Counter[UnmetDuty] = Counter()
    for relay in relays:
        duties.update(unmet_duties(relay))
    for duty, count in duties.items():
        yield _Reason(duty.best_answer, f"{_relays(count, 'has', 'have')} {duty.words}")


def _about_what_is_missing(audit: Audit, ruleset: Ruleset) -> Iterator[_Reason]:
    warned: Counter[Omitted] = Counter()
    for omission in audit.left_out:
        if omission.rule:
            warned[omission.kind] += omission.quantity
    if audit.problems:
        yield _Reason(Compliance.NOT_SHOWN, f"{counted(len(audit.problems), 'input')} could not be read")
    if count := warned[Omitted.SETTINGS]:
        yield _Reason(Compliance.NOT_SHOWN, f"settings were left unread in {counted(count, 'file')}")
    # A circuit of a ratings source is in scope by its voltage, so it concerns the standards that go by voltage.
    by_voltage = [other.name for other in audit.rulesets if other.scope_kv is not None]
    count = warned[Omitted.CIRCUIT]
    if count and (ruleset.name in by_voltage or not by_voltage):
        verb = "has" if count == 1 else "have"
        yield _Reason(Compliance.NOT_SHOWN, f"{counted(count, 'circuit')} in scope {verb} no relay")


def unmet_duties(relay: Assessment) -> list[UnmetDuty]:
    """What the standards that apply to a relay ask of its owner, and is not done."""
    duties: list[UnmetDuty] = []
    for part in relay.standards or (relay,):
        if part.applies:
            duties += part.exhibits.unmet_duties
    return duties


def fails_if_in_scope(relay: Assessment) -> bool:
    """Whether its scope is not confirmed, and it would not pass if it were."""
    scopes = [part.scope for part in (relay, *relay.standards) if part.scope]
    is_open = any(scope.unconfirmed and not scope.applies for scope in scopes)
    return is_open and any(finding.leniency.out_of_scope or finding.undetermined for finding in relay.findings)


def is_at_fault(relay: Assessment, group: GroupResult, result: ElementResult) -> bool:
    """Whether an element trips where it must not, or a violation of another kind names it, even an excused one."""
    for finding in relay.findings:
        is_named = finding.element == result.element.key and group.numbers[0] in finding.groups
        if is_named and (finding.is_violation or finding.is_waived or finding.leniency.out_of_scope):
            return True
    return result.violates
