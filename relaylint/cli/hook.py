"""`relaylint hook`."""

import os
import sys

import click

from relaylint.audit.request import Request
from relaylint.outputs.text import render
from relaylint.outputs.wording import printable
from relaylint.vcs.commits import HookCall, hook_call, pushed_changes
from relaylint.vcs.hook import Judgement, judge

from .console import EXIT_BAD_INPUT, emit, finish, print_problems, progress_bar
from .options import with_request


class _HookCommand(click.Command):
    """pre-commit passes names without `--`, so a file such as `-notes.txt` must not be taken for an option."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        options: set[str] = set()
        for parameter in self.get_params(ctx):
            options.update(parameter.opts)

        def as_path(argument: str) -> str:
            is_file = argument.startswith("-") and argument not in options and os.path.lexists(argument)
            return f"./{argument}" if is_file else argument

        return super().parse_args(ctx, list(map(as_path, args)))


@click.command("hook", cls=_HookCommand)
@click.argument("files", nargs=-1, metavar="[FILE]...")
@with_request
@click.option("--strict", is_flag=True, help="Warnings fail too.")
@click.option("--push", is_flag=True, help="As git's own pre-push hook: judge each branch that standard input lists.")
def command(request: Request, files: tuple[str, ...], strict: bool, push: bool) -> None:
    """Check what a commit or a push can affect, as git records it. This is what the pre-commit hook runs.

    A FILE with no staged change is checked as it is in the working tree. With --push, give the arguments that git
    gives its hook in place of files: the remote's name and address.
    """
    if push:
        remote = files[0] if files else None
        call = HookCall(list(pushed_changes(sys.stdin, remote)))
    else:
        call = hook_call(files)
    judgements: list[Judgement] = []
    for change in call.changes:
        with progress_bar("Checking") as progress:
            judgement = judge(change, request, strict, render, progress)
        # After the working tree, the index is worth a word only if it alone stops the commit.
        is_worth_a_word = push or not judgements or (judgement.stops and not judgements[0].stops)
        if is_worth_a_word and judgement not in judgements:
            judgements.append(judgement)
    if call.reports:
        for judgement in judgements:
            _report(judgement)
    if any(judgement.problems for judgement in judgements):
        raise click.exceptions.Exit(EXIT_BAD_INPUT)
    finish((), any(judgement.objects for judgement in judgements))


def _report(judgement: Judgement) -> None:
    emit("".join(judgement.reports))
    print_problems(judgement.problems)
    if judgement.files_to_add:
        lines = ["", "The commit was judged without what the working tree has in these. If it belongs, `git add`:"]
        lines += [f"  {name}" for name in judgement.files_to_add]
        emit("".join(f"{printable(line)}\n" for line in lines))
