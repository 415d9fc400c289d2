"""Finding a project: its configuration and its facilities table."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from relaylint.model.config import Config
from relaylint.model.errors import InputError, InputProblem

from .reading import as_on_disk, shown

CONFIG_NAME = "relaylint.toml"
TABLE_NAMES = tuple(f"facilities.{suffix}" for suffix in ("csv", "xlsx", "xlsm", "xlsb", "xls", "ods"))
_PREFERRED_TABLE_NAMES = ("facilities.csv", "facilities.xlsx")
"""Where a folder has one of these, a table in another form beside it is not considered."""
WAIVERS_NAME = "relaylint-waivers.toml"
BASELINE_NAME = "relaylint-baseline.toml"


def load_config(start: Path, explicit: Path | None = None) -> Config:
    """The configuration that governs a file or folder. All its paths are absolute."""
    start = Path(as_on_disk(start))
    file = Path(as_on_disk(explicit)) if explicit else _nearest(start, (CONFIG_NAME,))
    if file is None:
        table = _nearest(start, TABLE_NAMES)
        config = Config(table.parent if table else Path(as_on_disk(os.curdir)), facilities=table)
    else:
        from .config_file import read_config

        config = read_config(file)
        if config.facilities is None:
            # A configuration named on the command line may lie beside its table, away from the exports.
            config = config._replace(facilities=_nearest(start, TABLE_NAMES) or _nearest(config.root, TABLE_NAMES))
    return config._replace(
        waivers=config.waivers or config.root / WAIVERS_NAME, baseline=config.baseline or config.root / BASELINE_NAME
    )


def _nearest(start: Path, names: Sequence[str]) -> Path | None:
    """The file with one of `names` in `start`, or else in the closest folder above it that has one."""
    for folder in (start, *start.parents):
        found = sorted(_entries(folder, names))
        preferred = [name for name in found if name.lower() in _PREFERRED_TABLE_NAMES]
        found = preferred or found
        if len(found) > 1:
            choose = f", or name one with `facilities` in {CONFIG_NAME}" if names == TABLE_NAMES else ""
            message = f"stands beside {found[1]}, and it is not clear which counts"
            raise InputError(InputProblem(message, f"Keep one of them{choose}.", shown(folder / found[0])))
        if found:
            return folder / found[0]
    return None


def _entries(folder: Path, names: Sequence[str]) -> Iterator[str]:
    """The entries of a folder that match one of `names`, in any letter case."""
    try:
        entries: Sequence[str] = os.listdir(folder)
    except (OSError, ValueError):  # A file, or a folder that may be entered but not listed.
        entries = [name for name in names if os.path.lexists(folder / name)]
    return (entry for entry in entries if entry.lower() in names)
