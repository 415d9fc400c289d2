"""A load area that the verdict relies on ends close to the test angle."""

from collections.abc import Iterator

from relaylint.engine.geometry import sector_spare_deg
from relaylint.model.records import NamedTuple
from relaylint.model.regions import Sector, shapes
from relaylint.model.results import Finding
from relaylint.model.words import amperes

from ...registry import severity_of
from ..findings import finding_at
from ..judged import JudgedGroup
from ..labels import nearer_edge
from ..violations import exposed_by

NAME = "load-encroachment-angle"
SEVERITY = severity_of(NAME)


class _CloseEdge(NamedTuple):
    """A load area whose edge lies only a little past a test angle."""

    sector: Sector
    spare_deg: float


def check(judged: JudgedGroup) -> Iterator[Finding]:
    wanted_spare_deg = judged.tolerances.blinder_spare_deg
    close_edges = _close_edges(judged, wanted_spare_deg)
    if not close_edges:
        return
    # A close edge matters only if some element fails once that load area gets no credit.
    trips_without_credit = judged.trips_under(judged.load.conditions._replace(spare_deg=wanted_spare_deg))
    for element, limit in exposed_by(judged, trips_without_credit):
        edge = close_edges.get(limit.angle_deg) or next(iter(close_edges.values()))
        message = (
            f"{element.label} relies on load encroachment that ends {edge.spare_deg:.3g} deg past the test angle; "
            f"without it, it trips at {amperes(limit.amperes)}"
        )
        advice = f"widen the load area to at least {wanted_spare_deg:g} deg past the test angle"
        finding = finding_at(judged, NAME, SEVERITY, message, nearer_edge(edge.sector, limit.angle_deg))
        yield finding._replace(element=element.key, advice=(advice,))


def _close_edges(judged: JudgedGroup, wanted_spare_deg: float) -> dict[float, _CloseEdge]:
    """The load areas that hold a test angle with less than the wanted spare, by that test angle."""
    close_edges = {}
    for sector in _sectors(judged):
        for flow in judged.load.flows:
            spare_deg = sector_spare_deg(sector, flow.angle_deg)
            if 1e-9 < spare_deg < wanted_spare_deg - 1e-9:
                close_edges[flow.angle_deg] = _CloseEdge(sector, spare_deg)
    return close_edges


def _sectors(judged: JudgedGroup) -> Iterator[Sector]:
    """Every angular sector that supervises the trip logic, or that is part of an element."""
    regions = [supervision.region for supervision in judged.worst.outcome.checks]
    regions += [element.region for element in judged.group.elements.values()]
    for region in regions:
        for shape in shapes(region):
            if type(shape) is Sector:
                yield shape
