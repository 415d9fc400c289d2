"""The subcommands of `relaylint calc` for loadability."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from relaylint import plugins
from relaylint.model.curves import Curve, Polynomial, PowerLaw

from ...common.calculator.calculation import Calculation
from ...common.calculator.options import RATIOS, Values, columns_as_options, format_option
from ...common.calculator.output import print_result
from ..columns import LoadabilityRow
from ..parameters import LoadabilityRuleset, Method
from . import options as given
from .limits import load_limit
from .options import facility_of, in_primary, kv_of, options, ruleset_for, zone_of
from .reaches import greatest_reach, long_line_capability
from .required import required_current
from .screens import quick_screens
from .times import curve_time, damage_time

_ruleset = click.option("--ruleset", metavar="NAME", help="A built-in ruleset, or a company's TOML file.")
_reverse = click.option("--reverse", is_flag=True, help="The zone looks in reverse.")
_secondary = click.option("--secondary", is_flag=True, help="The element's settings are given in secondary units.")


@contextmanager
def _row_and_ruleset(
    values: Values, method: Method = Method.CRITERIA
) -> Iterator[tuple[LoadabilityRow, LoadabilityRuleset]]:
    """The options as a row of the table, and their ruleset. Errors inside the block name options, not columns."""
    facility = facility_of(values)
    with columns_as_options():
        yield facility, ruleset_for(values["ruleset"], method, facility)


def _print(
    calculation: Calculation, values: Values, ruleset: LoadabilityRuleset | None, conversion_steps: tuple[str, ...] = ()
) -> None:
    calculation = calculation._replace(steps=conversion_steps + calculation.steps)
    print_result(calculation, values, ruleset.name if ruleset else None)


@click.command()
@options(given.FACILITY, RATIOS, required=("kv",))
@_ruleset
@format_option
def required(**values: Any) -> None:
    """The current that a circuit must carry.

    \b
    relaylint calc required --kv 230 --rating-a 2000
    relaylint calc required --kv 345 --criterion 3 --line-x-ohm 56.68
    """
    with _row_and_ruleset(values) as (facility, ruleset):
        _print(required_current(facility, ruleset, kv_of(facility)), values, ruleset)


@click.command()
@options(given.SHAPE, given.FACILITY, RATIOS, required=("kv",))
@_reverse
@_secondary
@_ruleset
@format_option
def reach(**values: Any) -> None:
    """The greatest reach or blinder that carries the load.

    \b
    relaylint calc reach --kv 230 --rating-a 2000 --mta-deg 84
    relaylint calc reach --kv 230 --rating-a 2000 --blinder-deg 84
    """
    values_primary, steps = in_primary(values)
    zone = zone_of(values_primary)
    if not (zone.mta_deg or zone.blinder_deg):
        raise click.UsageError("Give --mta-deg for a mho or lens, or --blinder-deg for a blinder.")
    with _row_and_ruleset(values) as (facility, ruleset):
        _print(greatest_reach(zone, facility, ruleset, kv_of(facility)), values, ruleset, steps)


@click.command()
@options(given.SIZE, given.SHAPE, given.FACILITY, RATIOS, required=("kv",))
@_reverse
@_secondary
@_ruleset
@format_option
def limit(**values: Any) -> None:
    """The load limit of a mho, lens, blinder or pickup.

    Parts that are given together must all operate. With a rating or a criterion's data, the limit is compared with
    the required current.

    \b
    relaylint calc limit --kv 230 --reach-ohm 93.6 --mta-deg 84
    """
    _limit(values, Method.CRITERIA)


@click.command()
@options(given.SIZE, given.SHAPE, given.VOLTAGE, given.RATINGS, given.TRANSFORMER, required=("kv",))
@options(given.MARGINS, given.LOAD_POINT, RATIOS)
@_reverse
@_secondary
@_ruleset
@format_option
def ieee(**values: Any) -> None:
    """A load limit with and without the IEEE margins.

    \b
    relaylint calc ieee --kv 230 --reach-ohm 100 --mta-deg 75
    relaylint calc ieee --kv 60 --pickup-a 800 --tapped-load-mva 40
    """
    _limit(values, Method.MARGINS)


def _limit(values: Values, method: Method) -> None:
    values_primary, steps = in_primary(values)
    zone = zone_of(values_primary)
    if not (zone.reach_ohm or zone.blinder_ohm or zone.pickup_a):
        raise click.UsageError("Give --reach-ohm, --blinder-ohm or --pickup-a.")
    requirement_options = (*given.RATINGS, *given.CRITERIA, "nameplate_mva", "emergency_mva")
    compare = any(values.get(name) is not None for name in requirement_options)
    with _row_and_ruleset(values, method) as (facility, ruleset):
        if method is Method.MARGINS and ruleset.method is not method:
            raise click.UsageError(f"{ruleset.title} does not use the IEEE method. Run `relaylint calc limit`.")
        _print(load_limit(zone, facility, ruleset, kv_of(facility), compare), values, ruleset, steps)


@click.command()
@options(given.VOLTAGE, given.RATINGS, given.TORQUE_ANGLE, {"line_angle_deg": "The line's angle."}, RATIOS)
@_ruleset
@format_option
def screen(**values: Any) -> None:
    """The quick screens for plain mho zones.

    \b
    relaylint calc screen --kv 230 --rating-a 3000
    relaylint calc screen --mta-deg 75 --line-angle-deg 90
    """
    with _row_and_ruleset(values) as (facility, ruleset):
        screens = quick_screens(values["mta_deg"], values["line_angle_deg"], facility, ruleset)
        _print(screens, values, ruleset)


@click.command("long-line")
@options(given.VOLTAGE, given.LINE, given.TORQUE_ANGLE, given.REACH, RATIOS, required=("kv", "mta_deg"))
@_secondary
@_ruleset
@format_option
def long_line(**values: Any) -> None:
    """What a long line can carry behind its mho zone.

    \b
    relaylint calc long-line --kv 345 --line-r-ohm 3.594 --line-x-ohm 56.68 --mta-deg 75
    """
    values_primary, steps = in_primary(values)
    with _row_and_ruleset(values) as (facility, ruleset):
        mta_deg, reach_ohm = values["mta_deg"], values_primary["reach_ohm"]
        capability = long_line_capability(mta_deg, reach_ohm, facility, ruleset, kv_of(facility))
        _print(capability, values, ruleset, steps)


def _curve_formulas() -> dict[str, PowerLaw | Polynomial]:
    named = vars(plugins.load("parsers.kit.curves")).items()
    return {name.lower().replace("_", "-"): value for name, value in named if isinstance(value, PowerLaw | Polynomial)}


_CURVE = {"pickup_a": "The pickup.", "current_a": "The current, on the same side of the CT.", "dial": "Default 1."}


@click.command()
@click.option("--curve", type=click.Choice(list(_curve_formulas()), case_sensitive=False), required=True)
@options(_CURVE, required=("pickup_a", "current_a"))
@format_option
def curve(**values: Any) -> None:
    """The operating time of an inverse-time element.

    \b
    relaylint calc curve --curve ieee-very-inverse --dial 2 --pickup-a 1200 --current-a 6000
    """
    chosen = Curve(values["curve"], _curve_formulas()[values["curve"]], values["dial"] or 1.0)
    _print(curve_time(chosen, values["current_a"], values["pickup_a"]), values, None)


_DAMAGE = {
    **given.columns("base_mva", "impedance_pct", "source_pct"),
    "current_a": "A through-fault current at which to give the time.",
    "ct_ratio": RATIOS["ct_ratio"],
}


@click.command()
@options(given.VOLTAGE, given.SIDES, _DAMAGE, required=("kv",))
@_ruleset
@format_option
def damage(**values: Any) -> None:
    """How long a transformer withstands a through-fault.

    \b
    relaylint calc damage --kv 345 --base-mva 240 --impedance-pct 10 --source-pct 1
    """
    with _row_and_ruleset(values) as (facility, ruleset):
        _print(damage_time(values["current_a"], facility, ruleset, kv_of(facility)), values, ruleset)


COMMANDS = [required, reach, limit, ieee, screen, long_line, curve, damage]
