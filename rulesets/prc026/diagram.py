"""The unstable swing region as the standard draws it, and the arithmetic for a point near its edge."""

from relaylint.model.exhibits import AllowedArea, AreaPart, MarkedPoint
from relaylint.model.regions import Polygon, phase_deg, polar
from relaylint.model.words import figure

from .swings import System

_POINTS_ON_AN_ARC = 40


def ohms(value: complex) -> str:
    """Such as `4 − j20`."""
    sign = "−" if value.imag < 0 else "+"
    return f"{figure(round(value.real, 6)).replace('-', '−')} {sign} j{figure(abs(round(value.imag, 6)))}"


def unstable_region(system: System, deciding: MarkedPoint | None) -> AllowedArea:
    lower, upper = system.circles
    local_ohm, remote_ohm = -system.source_ohm, system.line_ohm + system.remote_ohm
    lens_label_ohm = system.impedance_ohm(polar(1, -(system.angle_deg + 180) / 2))
    parts = (
        AreaPart("lower circle", lower, lower.centre_ohm - 0.4j * lower.radius_ohm),
        AreaPart("upper circle", upper, upper.centre_ohm + 0.4j * upper.radius_ohm),
        AreaPart("lens", _lens(system), lens_label_ohm),
    )
    sources = (
        MarkedPoint("Es", f"the source behind the relay, at −Zs = {ohms(local_ohm)} Ω", local_ohm),
        MarkedPoint("Er", f"the remote source, at Zl + Zr = {ohms(remote_ohm)} Ω", remote_ohm),
    )
    return AllowedArea("unstable swing region", parts, sources, deciding)


def _lens(system: System) -> Polygon:
    """Two arcs from source to source. Along each, the separation is the swing angle and the voltage ratio varies."""
    ratios = [step / (_POINTS_ON_AN_ARC - step) for step in range(1, _POINTS_ON_AN_ARC)]
    right = [system.impedance_ohm(polar(ratio, system.angle_deg)) for ratio in ratios]
    left = [system.impedance_ohm(polar(ratio, -system.angle_deg)) for ratio in reversed(ratios)]
    return Polygon((-system.source_ohm, *right, system.line_ohm + system.remote_ohm, *left))


def separation_steps(system: System, point_ohm: complex) -> tuple[str, ...]:
    """Works out how far apart the sources are when the relay sees an impedance."""
    to_local_ohm = point_ohm + system.source_ohm
    to_remote_ohm = point_ohm - system.line_ohm - system.remote_ohm
    ratio = system.ratio_at(point_ohm)
    start = f"a swing first trips it at P = {ohms(point_ohm)} ohm"
    if system.capacitor_state:
        start += f", {system.capacitor_state}: Zl = {ohms(system.line_ohm)} ohm"
    return (
        start,
        f"P + Zs = {_in_both_forms(to_local_ohm)}",
        f"P − Zl − Zr = {_in_both_forms(to_remote_ohm)}",
        f"Es / Er = (P + Zs) / (P − Zl − Zr) = {figure(abs(ratio), 3)} at {phase_deg(ratio):.1f}°",
    )


def _in_both_forms(ohm: complex) -> str:
    return f"{ohms(ohm)} = {figure(abs(ohm))} ohm at {phase_deg(ohm):.2f}°"
