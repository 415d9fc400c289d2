"""Words that the page and the workbook share."""

import math

from relaylint.model.results import Finding
from relaylint.model.ruleset import Margin
from relaylint.model.words import amperes, figure
from relaylint.outputs.wording import remarks

SIGNERS = ("Prepared by", "Reviewed by", "Approved by")


def margin_words(margin: Margin | None) -> str:
    """Such as `-36.0%`."""
    if margin is None or not math.isfinite(margin.ratio):
        return ""
    return f"{margin.ratio - 1:+.1%}"


def quantity(value: float, unit: str) -> str:
    """One side of a margin, such as `1,920 A` or `97.3°`."""
    if not math.isfinite(value):
        return f"∞ {unit}"
    if unit == "A":
        return amperes(value)
    return f"{figure(round(value, 1))}°" if unit == "deg" else f"{figure(value, 4)} {unit}"


def finding_remarks(finding: Finding, margin_pct: float) -> list[str]:
    """What follows a finding's message, with its open questions and without the commands that answer them."""
    questions = [f"open question: {question.text}" for question in finding.questions if question.handle]
    return [*remarks(finding, margin_pct), *questions]
