"""The template engine, with the filters that `templates/parts.html` and the other templates need."""

import re
from datetime import date
from functools import lru_cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from relaylint.model.results import Verdict
from relaylint.model.standard import Cell
from relaylint.model.words import amperes, counted, figure, group_list
from relaylint.outputs.wording import limit_line, printable

from .wording import finding_remarks, margin_words, quantity

_MARKS = {Verdict.FAIL: "✕", Verdict.UNDETERMINED: "?", Verdict.WAIVED: "!", Verdict.PASS: "✓"}


def template_environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("relaylint.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_harmless,
        auto_reload=False,
        optimized=False,  # The optimiser costs more time than it saves.
    )
    environment.filters.update(
        amperes=amperes,
        badge=_badge,
        cell=_cell,
        counted=counted,
        css_text=_css_text,
        figure=figure,
        group_list=group_list,
        limit_line=limit_line,
        margin=margin_words,
        prose=_prose,
        quantity=quantity,
        remarks=finding_remarks,
        sentence=_sentence,
    )
    environment.tests["long_worded"] = _has_long_word
    return environment


def _has_long_word(text: str) -> bool:
    """Whether a cell must be allowed to break inside a word, such as a path, for its table to fit on paper."""
    return re.search(r"[^\s-]{17}", text) is not None


def _harmless(value: object) -> object:
    """Every value that a template prints passes through this, which spells out control characters."""
    return _escaped(value) if type(value) is str else value


@lru_cache(maxsize=4096)
def _escaped(text: str) -> Markup:
    """A fleet's report repeats the same names and steps many thousands of times."""
    return escape(printable(text))


def _badge(verdict: Verdict) -> Markup:
    return Markup(f'<span class="badge {verdict}">{_MARKS.get(verdict, "–")} {verdict.replace("-", " ")}</span>')


def _prose(text: str) -> Markup:
    """Sets the names that a message has in backquotes as code."""
    escaped = _escaped(text)
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escaped))) if "`" in text else escaped


def _sentence(clause: str) -> Markup:
    return _prose(clause[:1].upper() + clause[1:])


def _css_text(text: str) -> Markup:
    """Text for a CSS string, which a name must not be able to end."""
    return Markup(re.sub(r"[^\w .,:-]", lambda match: f"\\{ord(match[0]):06x} ", printable(text)))


def _cell(value: Cell) -> str:
    if value is None:
        return ""
    return str(value) if isinstance(value, str | date) else figure(value)
