"""The criteria of PRC-023 R1 and the exceptions of the 2005 programme: the formula of each, and what comes with it."""

from collections.abc import Callable

from relaylint.model.records import NamedTuple
from relaylint.model.ruleset import Duty

from . import lines, long_line, transfer
from .steps import Demands, Steps
from .transformers import transformer_load


class Criterion(NamedTuple):
    """A criterion or an exception: how its current is worked out, and what else it allows or demands."""

    formula: Callable[[Steps], Demands]
    duties: tuple[Duty, ...] = ()
    for_lines: bool = True
    for_transformers: bool = False
    transformer_rules: bool = False
    """The relay is judged as a transformer's protection."""
    overload_allowed: bool = False
    """An overcurrent element may pick up below the required current, if it is slow enough or thermally supervised."""
    long_line: bool = False
    """The zones must meet the long-line conditions on reach and torque angle."""
    two_terminals_only: bool = False
    needs_agreement: bool = False
    """The table must name who agreed."""
    pilot_credit: bool = False
    """A permissive pilot scheme is judged as a whole, with the zones of both ends."""
    offered: bool = True
    """Whether it is proposed to a relay that fails another criterion."""
    capability_factor: str = ""
    """The ruleset's factor between the load limit and the circuit's capability, where the criterion has one."""
    forward_only: bool = False
    """The criterion names only the forward flow, so only that direction counts towards the capability."""


R3 = Duty(
    "R3",
    "use the calculated capability as the facility rating, with the agreement of the Planning Coordinator, "
    "the Transmission Operator and the Reliability Coordinator",
)
_R4 = Duty(
    "R4", "list the circuit each year to the Planning Coordinator, Transmission Operator and Reliability Coordinator"
)
_R5 = Duty("R5", "list the circuit each year to the Regional Entity")

CRITERIA = {
    1: Criterion(lines.thermal_rating),
    2: Criterion(lines.rating_15min, (_R4,)),
    3: Criterion(transfer.transfer),
    4: Criterion(transfer.series_capacitor),
    5: Criterion(lines.weak_source),
    7: Criterion(lines.flow_from_load_centre, (R3,), capability_factor="flow", forward_only=True),
    8: Criterion(lines.flow_to_load_centre, (R3,), capability_factor="flow"),
    9: Criterion(lines.flow_from_load_centre, (R3,), capability_factor="flow", forward_only=True),
    10: Criterion(transformer_load, for_transformers=True, transformer_rules=True),
    11: Criterion(
        transformer_load, for_lines=False, for_transformers=True, transformer_rules=True, overload_allowed=True
    ),
    12: Criterion(long_line.long_line, (R3, _R5), long_line=True, capability_factor="long_line_margin"),
    13: Criterion(lines.practical_limit, (R3,), for_transformers=True, capability_factor="practical_limit"),
}
LINE_DEFAULT, TRANSFORMER_DEFAULT = 1, 10
BASE_RULES = (1, 10, 11)
"""The criteria that the 2005 programme allows without an exception."""


def _request(*conditions: str) -> tuple[Duty, ...]:
    """The duties under a technical exception: to request it, and to meet its own conditions."""
    return tuple(Duty("technical exception", text) for text in ("request the exception from the region", *conditions))


_RELIEVE = "instruct operators to relieve the line at once when it reaches its 15-minute rating"
_LONG_LINE = _request("use the 15-minute rating in all studies, and keep every recoverable flow within it", _RELIEVE)
_CONCUR = _request("have the Reliability Coordinator concur with the greatest flow")

EXCEPTIONS = {
    1: Criterion(lines.rating_15min, _request(_RELIEVE)),
    2: Criterion(transfer.transfer_between_infinite_sources, _request()),
    3: Criterion(transfer.transfer_behind_breakers, _request("review it when a breaker is overdutied or replaced")),
    4: Criterion(transfer.transfer_behind_studied_sources, _request("verify the sources yearly and on major changes")),
    5: Criterion(transfer.series_capacitor_or_breakers, _request()),
    6: Criterion(lines.weak_source_unrounded, _request()),
    7: Criterion(
        long_line.two_terminal_long_line,
        _LONG_LINE,
        long_line=True,
        two_terminals_only=True,
        capability_factor="long_line_margin",
    ),
    8: Criterion(long_line.multi_terminal_long_line, _LONG_LINE, long_line=True, capability_factor="long_line_margin"),
    9: Criterion(lines.remote_generation, _request("show that no loop flow can exceed the generators' output")),
    10: Criterion(lines.flow_from_load_centre, _CONCUR, needs_agreement=True),
    11: Criterion(lines.flow_to_load_centre, _CONCUR, needs_agreement=True),
    12: Criterion(lines.flow_from_load_centre, _CONCUR, needs_agreement=True),
    13: Criterion(
        lines.thermal_rating,
        _request("furnish the calculation for the pilot scheme as a whole"),
        pilot_credit=True,
        offered=False,
    ),
    14: Criterion(
        transformer_load,
        _request(
            "state the reason for the lower setting in a technical waiver",
            "have the region and the Reliability Coordinator concur",
        ),
        for_lines=False,
        for_transformers=True,
        transformer_rules=True,
        offered=False,
    ),
}
