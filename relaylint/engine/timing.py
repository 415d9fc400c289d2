"""Through which element a signal is true, and how long after that element picked up."""

from collections.abc import Iterable, Mapping

from relaylint.model.curves import Curve
from relaylint.model.settings import Doubt

Inverse = tuple[str, Curve]
"""An inverse-time delay, and the element whose pickup current it is reckoned from."""
Origin = tuple[str | Doubt, float, Inverse | None]
"""An element's key (or what could not be read), the definite delay since, and any inverse-time delay."""
Via = Mapping[Origin, int]
"""Where on the axis each origin has its effect."""

NOTHING: Via = {}


def merged(vias: Iterable[Via], within: int) -> Via:
    result: dict[Origin, int] = {}
    for via in vias:
        for origin, mask in via.items():
            if mask := mask & within:
                result[origin] = result.get(origin, 0) | mask
    return result


def extent(via: Via) -> int:
    mask = 0
    for part in via.values():
        mask |= part
    return mask


def fastest(via: Via) -> Via:
    """Without what the same element does sooner. This bounds the origins, however logic fans out or feeds back."""
    if len(via) < 2:
        return via
    covered: dict[tuple[str | Doubt, Inverse | None], int] = {}
    result = {}
    for origin in sorted(via, key=lambda origin: origin[1]):
        sooner = covered.get((origin[0], origin[2]), 0)
        if mask := via[origin] & ~sooner:
            result[origin] = mask
            covered[origin[0], origin[2]] = sooner | mask
    return result


def delayed(via: Via, delay_s: float, curve: Curve | None) -> Via:
    if not via:
        return via
    result: dict[Origin, int] = {}
    for (source, before_s, inverse), mask in fastest(via).items():
        own = (source, curve) if curve and isinstance(source, str) else None
        origin = (source, before_s + delay_s, own or inverse)
        result[origin] = result.get(origin, 0) | mask
    return result


def conjunction(operands: list[tuple[int, Via]], within: int) -> Via:
    """The origins of an AND, from where each operand holds and through what. It waits for its slowest operand."""
    if len(operands) == 1:
        return merged((operands[0][1],), within)
    wait_s = 0.0
    wait_inverse: Inverse | None = None
    for holds, via in operands:
        if not holds & within & ~extent(via):
            wait_s = max(wait_s, min(origin[1] for origin in via))
            inverses = {origin[2] for origin in via}
            wait_inverse = wait_inverse or (inverses.pop() if len(inverses) == 1 else None)
    waited = [
        {(source, max(delay_s, wait_s), inverse or wait_inverse): mask}
        for _, via in operands
        for (source, delay_s, inverse), mask in via.items()
    ]
    return merged(waited, within)
