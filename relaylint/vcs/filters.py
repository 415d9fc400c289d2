"""Git's settings for writing out files as a fresh clone gets them, whatever this clone was set up to leave out."""

import os
import re
import shlex
from collections.abc import Mapping
from pathlib import Path

FILTER_KEYS = r"^filter\..*\.(smudge|process)$"
"""Matches the keys of the commands that make a file from what git records."""
_WHOLE_CHECKOUT = {
    "core.sparseCheckout": "false",
    "core.fsmonitor": "",
    "lfs.fetchinclude": "",
    "lfs.fetchexclude": "",
}


def checkout_variables(filter_commands: Mapping[str, str], working_tree: Path) -> dict[str, str]:
    """The environment of a checkout into a scratch folder, given the clone's own settings under `FILTER_KEYS`."""
    settings = dict(_WHOLE_CHECKOUT)
    for key, command in filter_commands.items():
        if key.startswith("filter.lfs."):
            settings[key] = re.sub(r"\s--skip\b", "", command)
        elif command:  # It may name a script by its path in the working tree.
            settings[key] = f"cd {shlex.quote(working_tree.as_posix())} && {command}"
    given_count = int(os.environ.get("GIT_CONFIG_COUNT") or 0)
    variables = {"GIT_LFS_SKIP_SMUDGE": "", "GIT_CONFIG_COUNT": str(given_count + len(settings))}
    for number, (key, value) in enumerate(settings.items(), given_count):
        variables[f"GIT_CONFIG_KEY_{number}"] = key
        variables[f"GIT_CONFIG_VALUE_{number}"] = value
    return variables
