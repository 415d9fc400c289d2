"""`relaylint explain`."""

import shutil
from collections.abc import Collection
from pathlib import Path

import click

from relaylint.files.spelling import nearest, quoted
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.words import listed
from relaylint.outputs import explaining

from .console import emit
from .options import PATH


@click.command("explain")
@click.argument("rule", required=False)
@click.option("--format", "output_format", type=click.Choice(["text", "markdown"]), default="text", show_default=True)
@click.option("--output", "-o", type=PATH, metavar="FILE", help="Write the text to a file.")
def command(rule: str | None, output_format: str, output: Path | None) -> None:
    """Print a rule's reason, formula, example, remedies and source; with no RULE, list the rules."""
    rules = explaining.explanations()
    width = max(50, min(shutil.get_terminal_size().columns - 1, 110))
    if rule is None:
        text = explaining.page(rules) if output_format == "markdown" else explaining.list_text(rules, width)
    else:
        explanation = rules[_known(rule, rules)]
        is_markdown = output_format == "markdown"
        text = explaining.rule_markdown(explanation) if is_markdown else explaining.rule_text(explanation, width)
    emit(text, output)


def _known(typed: str, rules: Collection[str]) -> str:
    """The rule that the user means. It may be typed as a finding prints it, such as `error[thin-margin]:`."""
    name = typed.rpartition("[")[2].strip("]: ").lower().replace("_", "-")
    if name in rules:
        return name
    meant = [rule for rule in rules if len(name) > 2 and name in rule]
    if not meant and (closest := nearest(name, rules)):
        meant = [closest]
    question = f"Did you mean {listed(map(quoted, meant), 'or')}? " if meant else ""
    remedy = f"{question}`relaylint explain` lists the rules."
    raise InputError(InputProblem(f"there is no rule {quoted(typed)}", remedy))
