"""A calculation as text or JSON."""

import json
import math

import click

from .calculation import CalculatedFigure, Calculation
from .options import Values, ratios_of

SCHEMA_VERSION = 1
_DECIMALS = {"A": 1, "MVA": 1, "kV": 3, "%": 1, "deg": 1, "ohm": 3, "s": 3}


def print_result(calculation: Calculation, values: Values, ruleset: str | None) -> None:
    calculation = calculation.with_secondary(ratios_of(values))
    name = click.get_current_context().command.name or ""
    click.echo(_as_json(calculation, name, ruleset) if values["format"] == "json" else _as_text(calculation))


def _as_text(calculation: Calculation) -> str:
    width = max(len(figure.label) for figure in calculation.figures)
    results = [f"{figure.label:<{width}}  {_stated(figure)}" for figure in calculation.figures]
    if calculation.carries_load is not None:
        results.append("It carries the required load." if calculation.carries_load else "It trips on load.")
    working = [calculation.title, *(f"  {step}" for step in calculation.steps)]
    notes = [f"note: {note}" for note in calculation.notes]
    return "\n\n".join("\n".join(lines) for lines in (working, results, notes) if lines)


def _stated(figure: CalculatedFigure) -> str:
    if figure.value == math.inf:
        return "unlimited"
    space = "" if figure.unit == "%" else " "
    text = f"{figure.value:,.{_DECIMALS[figure.unit]}f}{space}{figure.unit}"
    if figure.secondary is None:
        return text
    return f"{text} primary, {figure.secondary:,.3f} {figure.unit} secondary"


def _as_json(calculation: Calculation, name: str, ruleset: str | None) -> str:
    """A result that nothing limits is null."""
    results: dict[str, float | bool | None] = {}
    for figure in calculation.figures:
        for key, value in ((figure.key, figure.value), (f"{figure.key}_secondary", figure.secondary)):
            if value is not None:
                results[key] = None if value == math.inf else value
    if calculation.carries_load is not None:
        results["carries_load"] = calculation.carries_load
    document = {
        "schema_version": SCHEMA_VERSION,
        "calculation": name,
        "ruleset": ruleset,
        "title": calculation.title,
        "results": results,
        "steps": calculation.steps,
        "notes": calculation.notes,
    }
    return json.dumps(document, indent=2, allow_nan=False)
