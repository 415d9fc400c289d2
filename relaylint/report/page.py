"""The report as one self-contained HTML page."""

from collections.abc import Callable, Sequence
from itertools import chain

from jinja2 import Template
from markupsafe import Markup

from relaylint.model.answers import RecordedAnswer
from relaylint.model.results import Omitted, Verdict

from . import overview, reliance
from .compliance import under_standard, unmet_duties
from .evidence import ReportContents, looks_like_template
from .sections import judgements
from .templating import template_environment
from .wording import SIGNERS


def render(evidence: ReportContents, progress: Callable[[int, int], None]) -> bytes:
    environment = template_environment()
    audit, entries = evidence.audit, evidence.entries
    template, answers = environment.get_template("relay.html"), reliance.answers_by_relay(audit)
    sections = []
    for entry in entries:
        sections.append(_section(template, entry, answers.get(entry.relay.id, ()), audit.ruleset.margin_pct))
        progress(entry.number, len(entries))
    rules = chain.from_iterable(map(_rules, entries))
    page = environment.get_template("report.html").render(
        evidence=evidence,
        audit=audit,
        actions=list(overview.actions(entries)),
        warnings=overview.warnings_on_passes(entries),
        bands=overview.bands(entries),
        circuits=overview.circuits(entries),
        lacking_relays=[left for left in audit.left_out if left.kind is Omitted.CIRCUIT and left.rule],
        rules=sorted(set(rules)),
        rules_of=_rules,
        under_standard=under_standard,
        verdicts=list(Verdict),
        signers=SIGNERS,
        sections=sections,
    )
    return page.encode("utf-8", "backslashreplace")


def _rules(entry: overview.ListedRelay) -> list[str]:
    return sorted({finding.rule for finding in entry.relay.findings})


def _section(
    template: Template, entry: overview.ListedRelay, answers: Sequence[RecordedAnswer], margin_pct: float
) -> Markup:
    relay = entry.relay
    assumptions = reliance.assumptions_of(relay)
    section = template.render(
        entry=entry,
        relay=relay,
        findings=overview.findings_in_order(entry),
        duties=unmet_duties(relay),
        is_template=looks_like_template(relay),
        judgements=judgements(relay),
        answers=answers,
        favourable=[str(assumed) for assumed in assumptions if reliance.favours_relay(assumed)],
        other_assumptions=[str(assumed) for assumed in assumptions if not reliance.favours_relay(assumed)],
        margin_pct=margin_pct,
    )
    return Markup(section)
