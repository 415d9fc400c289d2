"""The report as one self-contained HTML page."""

from collections.abc import Callable, Sequence
from datetime import date

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from relaylint.model.figures import ElementResult, Ground, GroupResult
from relaylint.model.results import Assessment, Verdict
from relaylint.model.standard import Cell
from relaylint.model.words import amperes, figure, group_list
from relaylint.outputs.wording import limit_line, printable, remark_lines

from .drawing import HEIGHT, WIDTH, Plot
from .evidence import Evidence, looks_like_template, title_of
from .impedance_plot import impedance_plots
from .overview import action_findings, bands
from .time_plot import time_plots

_MOST_GROUPS_PLOTTED = 3
_MARKS = {Verdict.FAIL: "✕", Verdict.UNDETERMINED: "?", Verdict.WAIVED: "!", Verdict.PASS: "✓"}


def _groups_with_plots(relay: Assessment) -> list[tuple[GroupResult, list[Plot]]]:
    """The deciding group comes first and is drawn, as are a few others that violate."""
    groups = sorted(relay.groups, key=lambda group: group.limit != relay.limit)
    others = (one for one in groups[1:] if any(r.violates and _is_moved(r, groups[0]) for r in one.elements))
    drawn = [*groups[:1], *others]
    numbers = [group.numbers for group in drawn[:_MOST_GROUPS_PLOTTED]]
    return [(one, _plots(relay, one) if one.numbers in numbers else []) for one in groups]


def _plots(relay: Assessment, group: GroupResult) -> list[Plot]:
    return [*impedance_plots(relay, group), *time_plots(relay, group)]


def _is_moved(result: ElementResult, deciding: GroupResult) -> bool:
    return all((one.element.key, one.limit) != (result.element.key, result.limit) for one in deciding.elements)


def _apart_from(
    results: Sequence[ElementResult], shown: Sequence[ElementResult]
) -> tuple[list[ElementResult], list[ElementResult]]:
    """The results that say something new, and those that repeat the deciding group's."""

    def facts(result: ElementResult) -> object:
        return result.element.key, result.limit, result.steps, result.reason, [one.description for one in result.routes]

    known = list(map(facts, shown))
    return [one for one in results if facts(one) not in known], [one for one in results if facts(one) in known]


def _grounds_of(groups: Sequence[GroupResult]) -> list[tuple[Ground, list[int]]]:
    """A ground that several groups share is cited from the first, and names them all."""
    found: dict[object, tuple[Ground, list[int]]] = {}
    for group in groups:
        for ground in group.grounds:
            facts = (ground.text, *((one.key, one.text) for one in ground.settings))
            numbers = found.setdefault(facts, (ground, []))[1]
            numbers += (number for number in group.numbers if number not in numbers)
    return list(found.values())


def _css_text(text: str) -> Markup:
    """For a CSS string, which a name must not be able to end."""
    return Markup("".join(one if one.isalnum() or one in " .,:-" else f"\\{ord(one):06x} " for one in printable(text)))


def _cell(value: Cell) -> str:
    return "" if value is None else str(value) if isinstance(value, str | date) else figure(value)


def _finalised(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def render(evidence: Evidence, progress: Callable[[int, int], None]) -> bytes:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_finalised,
    )
    audit = evidence.audit
    environment.filters.update(
        amperes=amperes, figure=figure, group_list=group_list, cell=_cell, limit_line=limit_line, title_of=title_of,
        apart_from=_apart_from, grounds_of=_grounds_of, css_text=_css_text, looks_like_template=looks_like_template,
        remarks=lambda finding: remark_lines(finding, audit.ruleset.margin_pct),
    )  # fmt: skip
    environment.globals.update(WIDTH=WIDTH, HEIGHT=HEIGHT, MARKS=_MARKS)
    terminal, sections = environment.get_template("terminal.html"), []
    for number, relay in enumerate(audit.relays, 1):
        groups = _groups_with_plots(relay)
        further = [
            (one, _groups_with_plots(relay.under(one.ruleset))) for one in relay.further_standards if one.ruleset
        ]
        sections.append(Markup(terminal.render(relay=relay, number=number, groups=groups, further_standards=further)))
        progress(number, len(audit.relays))
    actions = [(number, one, found) for number, one in enumerate(audit.relays, 1) if (found := action_findings(one))]
    page = environment.get_template("report.html").render(
        evidence=evidence, audit=audit, bands=bands(audit.relays), actions=actions, sections=sections
    )
    return page.encode("utf-8", "backslashreplace")
