"""The row's rating is above the capability that its criterion makes the circuit's rating."""

from collections.abc import Iterator

from relaylint.model.figures import Capability
from relaylint.model.results import Finding
from relaylint.model.ruleset import Margin
from relaylint.model.words import amperes

from ...registry import severity_of
from ..columns import LoadabilityRow
from ..criteria.steps import Steps
from ..criteria.traits import is_rated_by_capability
from ..criteria.transformers import rated_a
from ..parameters import LoadabilityRuleset

NAME = "rating-above-capability"
SEVERITY = severity_of(NAME)


def check(
    facility: LoadabilityRow, ruleset: LoadabilityRuleset, capability: Capability, kv: float
) -> Iterator[Finding]:
    if not is_rated_by_capability(facility, ruleset):
        return
    rating_a = rated_a(Steps(facility, ruleset, winding="", kv=kv, purpose=NAME))
    if not rating_a or rating_a <= capability.amperes * (1 + 1e-6):
        return
    at_most = "at most " if capability.is_upper_bound else ""
    working = f"{amperes(capability.amperes * capability.factor)} / {capability.factor:g}"
    yield Finding(
        NAME,
        SEVERITY,
        f"the rating, {amperes(rating_a)}, is above the circuit's capability of {at_most}{amperes(capability.amperes)}",
        path=facility.table,
        line=facility.row,
        element="rating",
        margin=Margin(capability.amperes, rating_a),
        notes=(
            f"the lowest load limit is that of {capability.element} of {capability.relay}: {working}",
            f"{ruleset.title} R3: under criterion {facility.criterion}, the capability is the circuit's rating",
        ),
        advice=("lower the rating to the capability, or set that element to carry more",),
    )
