"""The rules' explanations, as plain text and as Markdown."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping

from click import style

from relaylint import plugins
from relaylint.model.ruleset import Severity
from relaylint.model.standard import Explanation

_KINDS = {Severity.ERROR: "Errors", Severity.WARNING: "Warnings", Severity.NOTE: "Notes"}
_UNDETERMINED = "Causes of an undetermined verdict"
_PAGE_OPENING = """\
<!-- Written by `relaylint explain --format markdown -o docs/reference/rules.md`. Edit rulesets/*/rules/*.md. -->

# Rules

`relaylint explain RULE` prints each of these. The figures are those of `prc-023-6`; [the method](method.md) gives the
other criteria and rulesets. Ohms and amperes are primary unless marked.

An error fails its relay. On a circuit that is out of scope it is a warning, and under a waiver a note. `[severities]`
in [`relaylint.toml`](configuration.md) changes a rule's severity. The causes of an undetermined verdict cannot be
changed or waived: they are errors, or warnings on a relay that fails anyway or is out of scope.
"""


def explanations() -> Mapping[str, Explanation]:
    return plugins.rulesets().explanations()


def _by_kind(rules: Iterable[Explanation]) -> dict[str, list[Explanation]]:
    kinds: dict[str, list[Explanation]] = {kind: [] for kind in (*_KINDS.values(), _UNDETERMINED)}
    for explanation in rules:
        kinds[_UNDETERMINED if explanation.undetermined else _KINDS[explanation.severity]].append(explanation)
    return kinds


def _standing(explanation: Explanation) -> str:
    return "leaves the relay undetermined" if explanation.undetermined else f"{explanation.severity} by default"


def _filled(text: str, width: int, first_indent: str = "", later_indent: str = "") -> str:
    words = " ".join(text.split())
    return textwrap.fill(
        words,
        width,
        initial_indent=first_indent,
        subsequent_indent=later_indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def list_text(rules: Mapping[str, Explanation], width: int) -> str:
    column = max(map(len, rules)) + 4
    lines = []
    for kind, members in _by_kind(rules.values()).items():
        lines.append(style(kind, bold=True))
        lines += [
            _filled(explanation.summary, width, f"  {explanation.rule}".ljust(column), " " * column)
            for explanation in members
        ]
        lines.append("")
    return "\n".join([*lines, "`relaylint explain RULE` tells more."]) + "\n"


def rule_text(explanation: Explanation, width: int) -> str:
    blocks = [f"{style(explanation.rule, bold=True)} ({_standing(explanation)})\n{_filled(explanation.summary, width)}"]
    for heading, body in explanation.sections:
        blocks.append(style(heading, bold=True) + "\n" + "\n\n".join(_paragraphs(body, width)))
    return "\n\n".join(blocks) + "\n"


def _paragraphs(markdown: str, width: int) -> Iterator[str]:
    for block in markdown.split("\n\n"):
        if block.startswith("    "):
            yield block
        elif block.startswith("- "):
            yield "\n".join(_filled(item, width, "  - ", "    ") for item in re.split(r"(?m)^- ", block)[1:])
        else:
            yield _filled(block, width, "  ", "  ")


def rule_markdown(explanation: Explanation, level: int = 1) -> str:
    blocks = [f"{'#' * level} {explanation.rule}", f"{explanation.summary} *{_standing(explanation).capitalize()}.*"]
    blocks += [f"{'#' * (level + 1)} {heading}\n\n{body}" for heading, body in explanation.sections]
    return "\n\n".join(blocks) + "\n"


def page(rules: Mapping[str, Explanation]) -> str:
    """The manual's page of rules: a table for each kind, and then each rule in full."""
    tables, texts = [], []
    for kind, members in _by_kind(rules.values()).items():
        rows = [f"| [`{member.rule}`](#{member.rule}) | {member.summary} |\n" for member in members]
        tables.append(f"| {kind} | |\n|---|---|\n" + "".join(rows))
        texts += [rule_markdown(member, level=2) for member in members]
    return "\n".join([_PAGE_OPENING, *tables, *texts])
