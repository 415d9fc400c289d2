"""Running the command line inside the test process."""

import contextlib
import io
import json
from typing import NamedTuple

from relaylint.cli import main
from support.ways_out import dead_ends


class Result(NamedTuple):
    exit_code: int
    stdout: str
    stderr: str


def run(cwd, *args):
    stdout, stderr = (io.TextIOWrapper(io.BytesIO(), encoding="utf-8", newline="") for _ in range(2))
    with contextlib.chdir(cwd), contextlib.redirect_stdout(stdout), contextlib.redirect_stderr(stderr):
        exit_code = main.run([str(arg) for arg in args])
    stdout.flush()
    stderr.flush()
    return Result(exit_code, stdout.buffer.getvalue().decode(), stderr.buffer.getvalue().decode())


def check(cwd, *args):
    """The JSON of `relaylint check`. Every audit of the tests must leave each undetermined relay a way out."""
    result = run(cwd, "check", "--format", "json", *args)
    assert result.stdout, result.stderr
    audit = json.loads(result.stdout)
    assert not dead_ends(audit), dead_ends(audit)
    return audit
