"""Finds the command, and turns whatever ends it into one message and an exit code."""

from collections.abc import Sequence
from importlib import import_module

import click

from relaylint import __version__
from relaylint.model.errors import InputError, InputProblem, internal_problem

from .console import EXIT_BAD_INPUT, EXIT_INTERRUPTED, print_problems

_COMMANDS = (
    "check",
    "fix",
    "show",
    "review",
    "init",
    "questions",
    "answer",
    "baseline",
    "waive",
    "diff",
    "report",
    "calc",
    "explain",
    "hook",
    "textconv",
)


class _LazyCommands(click.Group):
    """Imports only the command that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"{__package__}.{cmd_name}").command if cmd_name in _COMMANDS else None


@click.group(cls=_LazyCommands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, message="relaylint %(version)s")
def relaylint() -> None:
    """Find the protective relay elements that trip on load (NERC PRC-023).

    \b
    Exit codes:
      0  every relay passes, is waived or is not applicable
      1  a relay fails or is undetermined
      2  bad usage, configuration or table; an unreadable export; no relay found
    """


def run(arguments: Sequence[str]) -> int:
    try:
        with relaylint.make_context("relaylint", list(arguments)) as context:
            relaylint.invoke(context)
        return 0
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.ClickException as error:
        error.show()
    except (KeyboardInterrupt, click.Abort):
        click.echo("interrupted", err=True)
        return EXIT_INTERRUPTED
    except InputError as error:
        print_problems(error.problems)
    except OSError as error:
        print_problems([InputProblem(error.strerror or str(error), path=str(error.filename or ""))])
    except Exception as error:
        print_problems([internal_problem(error)])
    return EXIT_BAD_INPUT
