"""The start of both programs in the portable folder. A program's file name says which one it is."""

import contextlib
import multiprocessing
import os
import sys
import traceback

from relaylint.__main__ import main as run_command

HOW_TO_START = """\
To open the review page, drag the folder that holds your relay settings onto this program's icon.
Drag one folder, not the files in it. If the settings are in a zip file, extract it first."""


def review_dropped_folder() -> None:
    """Windows closes the window as soon as the program ends, so after an error it waits for the reader."""
    exit_code = run_review(sys.argv[1:])
    if exit_code:
        with contextlib.suppress(EOFError, KeyboardInterrupt):
            input("\nPress Enter to close this window.")
    sys.exit(exit_code)


def run_review(arguments: list[str]) -> int | str | None:
    """The arguments are a folder, and then any options of `relaylint review`. Returns the exit code."""
    if not arguments or not os.path.isdir(arguments[0]):
        print(HOW_TO_START, file=sys.stderr)
        return 2
    sys.argv[1:] = ["review", *arguments]
    try:
        run_command()
    except SystemExit as ending:
        return ending.code
    except Exception:  # RELAYLINT_DEBUG lets a bug through, and its traceback has to stay on the screen.
        traceback.print_exc()
        return 2
    return 0


def restore_library_path() -> None:
    """On Linux, PyInstaller puts this folder's libraries first, and git or a browser may fail to start with them."""
    os.environ.pop("LD_LIBRARY_PATH", None)
    if "LD_LIBRARY_PATH_ORIG" in os.environ:
        os.environ["LD_LIBRARY_PATH"] = os.environ.pop("LD_LIBRARY_PATH_ORIG")
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"  # A worker does need them, and so sets the path again.


def main() -> None:
    multiprocessing.freeze_support()  # A worker is this same program, started again. It does its work in this call.
    if sys.platform == "linux":
        restore_library_path()
    if "review" in os.path.basename(sys.executable).lower():
        review_dropped_folder()
    else:
        run_command()


if __name__ == "__main__":
    main()
