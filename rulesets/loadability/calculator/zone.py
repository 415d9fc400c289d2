"""The element that the calculator is asked about, and its shape in the impedance plane."""

from relaylint.model.records import NamedTuple
from relaylint.model.regions import AllOf, Region, lens, line_through, polar
from relaylint.model.relay import ElementKind

from ..criteria.figures import figure


class DescribedElement(NamedTuple):
    """An element described by hand, in primary units. It operates where all the parts that are given do."""

    mta_deg: float | None = None
    reach_ohm: float | None = None
    offset_ohm: float = 0.0
    """How far the circle reaches behind the relay."""
    lens_deg: float | None = None
    blinder_deg: float | None = None
    blinder_ohm: float | None = None
    """Where a pair of blinders crosses the R axis, to the right and to the left."""
    pickup_a: float | None = None
    reverse: bool = False

    @property
    def kind(self) -> ElementKind:
        return ElementKind.DISTANCE if self.reach_ohm or self.blinder_ohm else ElementKind.OVERCURRENT

    @property
    def aim_deg(self) -> float:
        """The direction of the zone's reach: its torque angle, turned half a circle for a reverse zone."""
        mta_deg = self.mta_deg or 0
        return mta_deg + 180 if self.reverse else mta_deg

    def off_axis_deg(self, angle_deg: float) -> float:
        """How far an angle lies from the zone's aim, from 0 to 180."""
        return abs((self.aim_deg - angle_deg + 180) % 360 - 180)

    def circle(self, reach_ohm: float) -> Region:
        """The zone's mho, offset mho or lens, at some reach."""
        return lens(polar(reach_ohm, self.aim_deg), self.lens_deg or 90, -polar(self.offset_ohm, self.aim_deg))

    @property
    def circle_name(self) -> str:
        direction = "reverse " if self.reverse else ""
        if self.lens_deg:
            return f"a {direction}{self.lens_deg:g} deg lens"
        if self.offset_ohm:
            return f"a {direction}mho with {figure(self.offset_ohm)} ohm of offset"
        return f"a {direction}mho"

    @property
    def offset_term(self) -> str:
        """The offset as it is written in a formula: in brackets if it is negative."""
        return figure(self.offset_ohm) if self.offset_ohm >= 0 else f"({figure(self.offset_ohm)})"


def between_blinders(resistance_ohm: float, angle_deg: float) -> Region:
    """The band between two parallel blinders that cross the R axis at ±`resistance_ohm`."""
    right = line_through(resistance_ohm, angle_deg - 90)
    left = line_through(-resistance_ohm, angle_deg + 90)
    return AllOf((right, left))
