"""Arguments that the user pastes from the output: a relay's id, a finding's place, or a suggestion for `--set`."""

import re
from collections.abc import Iterator
from pathlib import Path

import click

from relaylint.audit.discovery import absolute
from relaylint.audit.rows import spelled_on_disk
from relaylint.files.config import load_config

_STREAM_AND_LINE = r"(?:\[.*\])?(?::\d+){0,2}:?$"
_PURPOSE = r"^\s*=?\s*[a-z][a-z ,'-]*: "
_REMARKS = r", but that .*| \(with [\d.]+% margin: .*"


def path_and_relay(argument: Path, config: Path | None) -> tuple[Path, str]:
    """For an argument that is no path on disk: the path that it holds, and the relay that it names after `#`."""
    for folder in _folders(config):
        for path, inside in _readings(str(argument)):
            if found := spelled_on_disk(absolute(folder / path)):
                return Path(found[0]), inside
    return argument, ""


def _folders(config: Path | None) -> Iterator[Path]:
    """Places start at the working directory, and ids at the project's root."""
    yield Path()
    yield load_config(Path(), config).root


def _readings(text: str) -> Iterator[tuple[str, str]]:
    """Each way to split an argument into a path and a relay's name, the longest path first."""
    yield text, ""
    # A path may hold the sign too, as in `Line #2`.
    for mark in reversed(list(re.finditer("(?<=.)#(?=.)", text))):
        yield text[: mark.start()], text[mark.end() :].replace("\\", "/")
    if path := re.sub(_STREAM_AND_LINE, "", text):
        yield path, ""


def assignments(text: str) -> dict[str, str]:
    """The settings and values in the text of a `--set`.

    It may be `Z2MP=6.4`, an export's `Z2MP,"6.40"`, or a suggestion: `load encroachment: ZLF = 7.52, ELOAD = Y`.
    """
    if quoted := re.fullmatch(r'\s*(\w+),"([^"]*)"\s*', text):
        return {quoted[1]: quoted[2]}
    changes = re.sub(_REMARKS, "", re.sub(_PURPOSE, "", text))
    found = {}
    # A value may hold commas, so only one that comes before `NAME =` separates.
    for part in re.split(r",(?=[^,=<>]+=)", changes):
        name, equals, value = part.partition("=")
        name = name.removesuffix(":").strip()
        if not (equals and name):
            raise click.BadParameter(f"{text!r} is not NAME=VALUE, such as Z2MP=6.40")
        found[name] = value.strip()
    return found
