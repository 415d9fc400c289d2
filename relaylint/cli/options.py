"""The options that say what to audit, shared by the commands that run one."""

import functools
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

import click

from relaylint.audit.request import Request
from relaylint.facilities.columns import COMMON
from relaylint.files.cells import read_date, read_groups
from relaylint.files.notation import BadCell, Notation
from relaylint.model.facility import Facility

Command = Callable[..., None]
PATH = click.Path(path_type=Path, readable=False)


def _as_in_a_table() -> Notation:
    """A flag is read as a cell of a comma-separated table is, so that `1,200` is twelve hundred."""
    notation = Notation()
    notation.separator = ","
    return notation


def _figure(_context: click.Context, option: click.Parameter, text: str | None) -> object:
    """Reads a number as the table's column of the same name would: `--rating-a` as `rating_a`."""
    if text is None:
        return None
    try:
        return COMMON[str(option.name)].read(text.strip(), _as_in_a_table())
    except BadCell as bad:
        with suppress(ValueError):
            if 1e-3 <= float(text) <= 1e7:  # A plain number may lie outside the column's range.
                return float(text)
        raise click.BadParameter(f"{text!r} {bad.problem}. {bad.remedy}") from bad


def read_day(_context: click.Context, _option: click.Parameter, text: str | None) -> date | None:
    """The callback of an option that takes a date, in any form that the table takes."""
    try:
        return None if text is None else read_date(text.strip(), _as_in_a_table())
    except BadCell as bad:
        raise click.BadParameter(f"{text!r} {bad.problem}. {bad.remedy}") from bad


def _overrides(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> dict[str, str]:
    if not values:
        return {}
    from .pasted import assignments

    overrides = {}
    for value in values:
        overrides.update(assignments(value))
    return overrides


def _groups(_context: click.Context, _option: click.Parameter, text: str | None) -> tuple[int, ...]:
    try:
        return () if text is None else read_groups(text.strip(), Notation())
    except BadCell as bad:
        raise click.BadParameter(f"{text!r} {bad.problem}, such as 1 or 1,2") from bad


_OPTIONS = (
    click.option("--facilities", type=PATH, metavar="FILE", help="The table of ratings: CSV or a workbook."),
    click.option("--config", type=PATH, metavar="FILE", help="Instead of the nearest relaylint.toml."),
    click.option("--ruleset", "rulesets", multiple=True, metavar="NAME",
                 help="prc-023-6 (default), prc-023-4, beyond-zone-3, ieee-psrc or a TOML file; prc-025-2; prc-026-2. "
                      "Repeat it to apply several standards."),
    click.option("--kv", metavar="NUMBER", callback=_figure, help="Nominal voltage, for a relay with no table."),
    click.option("--rating-a", metavar="NUMBER", callback=_figure,
                 help="The highest 4-hour rating in amperes. Without --kv, it is tried in place of the row's."),
    click.option("--rating-mva", metavar="NUMBER", callback=_figure, help="That rating in MVA."),
    click.option("--groups", metavar="LIST", callback=_groups,
                 help="With --kv: the setting groups that can be in service, such as 1 or 1,2."),
    click.option("--set", "overrides", multiple=True, metavar="NAME=VALUE", callback=_overrides,
                 help="Try another value for a setting, in every group. Repeatable; no file is changed."),
    click.option("--no-waivers", is_flag=True, help="Ignore the waivers and the baseline, and show everything."),
    click.option("--jobs", "-j", type=click.IntRange(1, 61), metavar="N",
                 help="Processes to use. By default a large run uses every processor."),
)  # fmt: skip


def _paths_and_relays(arguments: Sequence[Path], config: Path | None) -> tuple[list[Path], list[tuple[Path, str]]]:
    """The path of each argument, and the relays that are named after a `#` and that no other argument takes in."""
    places = [_path_and_relay(argument, config) for argument in arguments]
    whole_paths = [os.path.abspath(path) for path, relay in places if not relay]
    relays = [(path, relay) for path, relay in places if relay and not any(map(path.is_relative_to, whole_paths))]
    return [path for path, _ in places], relays


def _path_and_relay(argument: Path, config: Path | None) -> tuple[Path, str]:
    if os.path.lexists(argument):
        return argument, ""
    from .pasted import path_and_relay

    return path_and_relay(argument, config)


def with_selection(command: Command) -> Command:
    """Adds --station and --circuit to a command that has `with_request`."""
    for name in ("circuit", "station"):
        help = f"Only this {name}. Repeatable."
        click.option(f"--{name}", f"{name}s", multiple=True, metavar="NAME", help=help)(command)
    return command


def with_request(command: Command) -> Command:
    """Adds the shared options to a command, which receives them and its `paths` as one `request`."""

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        request = _take_request(given)
        command(request=request, **given)

    for option in reversed(_OPTIONS):
        option(gathered)
    return gathered


def _take_request(given: dict[str, Any]) -> Request:
    """Removes the shared options from a command's arguments, and makes a request of them."""
    kv, facilities, groups = given.pop("kv"), given.pop("facilities"), given.pop("groups")
    ratings = {column: value for column in ("rating_a", "rating_mva") if (value := given.pop(column))}
    if groups and kv is None:
        raise click.UsageError("--groups needs --kv; with a table, fill in its column `groups`")
    if kv and facilities:
        raise click.UsageError("--kv stands in for a table: give it or --facilities, not both")
    paths, relays = _paths_and_relays(given.pop("paths", ()), given["config"])
    return Request(
        paths=tuple(paths),
        relays=tuple(relays),
        stations=given.pop("stations", ()),
        circuits=given.pop("circuits", ()),
        ratings=None if kv else ratings,
        config=given.pop("config"),
        facilities=facilities,
        rulesets=given.pop("rulesets"),
        facility=Facility(kv=kv, in_scope=True, groups=groups, **ratings) if kv else None,
        overrides=given.pop("overrides"),
        no_waivers=given.pop("no_waivers"),
        jobs=given.pop("jobs"),
    )
