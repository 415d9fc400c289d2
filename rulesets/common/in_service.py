"""The assumptions about a circuit in service that favour a relay, where its logic makes use of them."""

from collections.abc import Iterator

from relaylint.engine.wiring import reached
from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import Fixed, Unknown
from relaylint.model.relay import PathKind
from relaylint.model.words import listed

from .judged import JudgedGroup
from .unlisted_outputs import is_said_not_to_trip

_BEHIND_EXCLUSIONS = {
    ExclusionKind.LOSS_OF_POTENTIAL: Assumption(AssumptionKind.POTENTIAL_HEALTHY, "potential is healthy"),
    ExclusionKind.LOSS_OF_COMMUNICATIONS: Assumption(AssumptionKind.CHANNELS_HEALTHY, "each channel in use is healthy"),
    ExclusionKind.BREAKER_FAILURE: Assumption(
        AssumptionKind.NO_BREAKER_FAILURE, "no breaker fails, and nothing outside the relay initiates breaker failure"
    ),
    ExclusionKind.THERMAL_MODEL: Assumption(AssumptionKind.THERMAL_MODEL_EXCLUDED, "a thermal model is excluded"),
}


def service_assumptions(judged: JudgedGroup) -> Iterator[Assumption]:
    kinds = _exclusions_in_use(judged)
    yield from (assumption for kind, assumption in _BEHIND_EXCLUSIONS.items() if kind in kinds)
    if outputs := _unlisted_outputs_on_load(judged):
        words = f"load closes {listed(outputs)}, and an output that the table does not list is taken not to trip"
        yield Assumption(AssumptionKind.UNLISTED_OUTPUT, words)


def _exclusions_in_use(judged: JudgedGroup) -> set[ExclusionKind]:
    """The kinds of the functions that the reader left out, and of the bits that the trip logic takes as fixed."""
    reasons: list[Exclusion | str] = [function.exclusion for function in judged.group.notes.excluded]
    for expr in reached(judged.group, [path.expr for path in judged.trip_paths]):
        if isinstance(expr, Fixed):
            reasons.append(expr.reason)
        elif isinstance(expr, Unknown) and expr.thermal_model and judged.yardstick.thermal_models_exempt:
            reasons.append(Exclusion(ExclusionKind.THERMAL_MODEL))
    return {reason.kind for reason in reasons if isinstance(reason, Exclusion)}


def _unlisted_outputs_on_load(judged: JudgedGroup) -> list[str]:
    names = []
    for output, _, trips in judged.trips.driving(PathKind.OUTPUT):
        if judged.limits(trips)[0].falls_short() and not is_said_not_to_trip(judged, output):
            names.append(output.name)
    return list(dict.fromkeys(names))
