"""The process: what is set up before a command runs, and how it ends."""

import contextlib
import gc
import io
import os
import sys


def main() -> None:
    # Imports and audits make many objects and few cycles: at its default pace the collector takes a fifth of the time.
    gc.set_threshold(100_000, 20, 100)
    try:
        from relaylint.cli.main import run
        from relaylint.cli.shell import with_folders_unquoted, with_wildcards_expanded
    except KeyboardInterrupt:
        sys.exit(128 + 2)  # As a shell reports SIGINT. Nothing has begun, so there is nothing to say.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="relaylint.spell")
    arguments = with_folders_unquoted(sys.argv[1:])
    if os.name == "nt":
        arguments = with_wildcards_expanded(arguments)
    code = run(arguments)
    # Python flushes again as it ends; after a closed pipe or a full disk that would print a second complaint.
    try:
        sys.stdout.flush()
    except (OSError, ValueError, AttributeError):
        with contextlib.suppress(OSError, ValueError, AttributeError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()  # Spares a last sweep over everything as the process ends.
    sys.exit(code)


if __name__ == "__main__":
    main()
