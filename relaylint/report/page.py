"""The report as one self-contained HTML page."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import chain

from jinja2 import Environment, Template
from markupsafe import Markup

from relaylint.model.answers import RecordedAnswer
from relaylint.model.results import Assessment, Verdict
from relaylint.model.ruleset import Ruleset

from . import overview, reliance
from .compliance import under_standard, unmet_duties
from .evidence import ReportContents, looks_like_template
from .sections import judgements
from .templating import template_environment
from .wording import SIGNERS


def relay_writer() -> Callable[[Assessment, Ruleset], Markup]:
    """The function that writes one relay's figures, for `audit_and_write`."""
    _template("figures.html").render(judgements=())  # Compiled now, the templates are shared by forked workers.
    return _figures


def _figures(relay: Assessment, _: Ruleset) -> Markup:
    return Markup(_template("figures.html").render(judgements=judgements(relay)))


@cache
def _environment() -> Environment:
    return template_environment()


def _template(name: str) -> Template:
    return _environment().get_template(name)


def render(
    evidence: ReportContents, progress: Callable[[int, int], None], written: Mapping[str, Markup] | None = None
) -> bytes:
    """`written` holds the figures of the relays by their ids, if they have been written already."""
    audit, entries = evidence.audit, evidence.entries
    answers = reliance.answers_by_relay(audit)
    sections = []
    for entry in entries:
        relay = entry.relay
        figures = written[relay.id] if written else _figures(relay, audit.ruleset)
        sections.append(_section(entry, figures, answers.get(relay.id, ()), audit.ruleset.margin_pct))
        progress(entry.number, len(entries))
    rules = chain.from_iterable(map(_rules, entries))
    page = _template("report.html").render(
        evidence=evidence,
        audit=audit,
        actions=list(overview.actions(entries)),
        warnings=overview.warnings_on_passes(entries),
        bands=overview.bands(entries),
        circuits=overview.circuits(entries),
        lacking_relays=overview.circuits_with_no_relay(audit),
        circuits_note=overview.CIRCUITS_NOTE,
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
    entry: overview.ListedRelay, figures: Markup, answers: Sequence[RecordedAnswer], margin_pct: float
) -> Markup:
    relay = entry.relay
    assumptions = reliance.assumptions_of(relay)
    section = _template("relay.html").render(
        entry=entry,
        relay=relay,
        findings=overview.findings_in_order(entry),
        duties=unmet_duties(relay),
        is_template=looks_like_template(relay),
        figures=figures,
        answers=answers,
        favourable=[str(assumed) for assumed in assumptions if reliance.favours_relay(assumed)],
        other_assumptions=[str(assumed) for assumed in assumptions if not reliance.favours_relay(assumed)],
        margin_pct=margin_pct,
    )
    return Markup(section)
