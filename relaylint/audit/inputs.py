"""The files on which a project's results depend, beside its exports, and keeping `--output` off them."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from relaylint import plugins
from relaylint.model.config import Config
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.results import Audit

from .discovery import Discovery, absolute
from .request import Request


def named_files(config: Config, request: Request) -> set[str]:
    """The absolute path of each file that the configuration or the command line names, whether it exists or not."""
    # Any path anywhere in the configuration counts, so a new key needs no entry here.
    paths = set(_paths_in((config, request.facilities, request.config))) - {config.root}
    files = set(map(absolute, paths))
    files.update(absolute(name) for name in request.rulesets or config.rulesets if _is_ruleset_file(name))
    if config.source:
        files.add(absolute(config.source.path))
    return files


def _is_ruleset_file(name: str) -> bool:
    """Whether a ruleset's name is a path, and not a built-in name such as `prc-023-6`."""
    return name.lower().endswith(".toml") or bool(os.path.dirname(name)) or os.path.isfile(name)


def _paths_in(value: object) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, Mapping):
        yield from _paths_in(list(value.values()))
    elif isinstance(value, tuple | list):
        for member in value:
            yield from _paths_in(member)


def files_read(audit: Audit, request: Request) -> set[str]:
    """Absolute paths of all that an audit read or tried to read."""
    tried = (*(relay.path for relay in audit.relays), *(problem.path for problem in audit.problems))
    return named_files(audit.config, request) | {absolute(path) for path in (*audit.paths_read, *tried) if path}


def refuse_to_replace(output: Path | None, inputs: Iterable[str]) -> None:
    """Raises InputError if `output` is one of the inputs under any name, or is any relay's export."""
    if output is None or str(output) == "-":
        return
    real = os.path.realpath(output)
    if os.path.isfile(real):
        status = os.stat(real)
        is_input = any(_is_or_lies_in(path, real, status) for path in inputs) or _holds_settings(real)
    else:
        is_input = not os.path.exists(real) and any(real == os.path.realpath(path) for path in inputs)
    if is_input:
        message = "is an input of this audit, and --output would replace it"
        raise InputError(InputProblem(message, "Choose another name.", str(output)))


def _is_or_lies_in(path: str, real: str, status: os.stat_result) -> bool:
    """Whether `path` is the file that has the real path `real` and that status, or is a member of it."""
    try:
        found = os.stat(path)
    except OSError:  # A member of an archive is read from the nearest path that exists.
        parent = os.path.dirname(path)
        return parent != path and _is_or_lies_in(parent, real, status)
    # Some network drives number every file 0.
    return os.path.samestat(found, status) if status.st_ino else os.path.realpath(path) == real


def _holds_settings(path: str) -> bool:
    if not os.path.getsize(path):
        return False
    return Discovery(Config(Path(path).parent)).export_of(path) != path or plugins.parsers().is_export(Path(path))
