"""Builds a group again cheaply, where only a reach, blinder, pickup or load area has another number.

The advice stage tries many values of such settings. They decide the shape of an element or a load area, and nothing
else. So a whole build notes how it read each shape, and which settings it read for any other purpose.

For example, with `Z3MP = 12.82` only zone 3's circle is read again, and the logic and the other elements are the very
objects of the earlier build. `Z3MP = OFF` or `ELOAD = Y` changes the logic, so the group is built whole.
"""

from collections.abc import Callable, Mapping

from relaylint.model.logic import Signal
from relaylint.model.records import NamedTuple
from relaylint.model.regions import Region
from relaylint.model.relay import Adjustments, Element, Group, Reach
from relaylint.model.settings import Parameter, Unusable

from .values import SelValues

MAX_BUILDS_PER_GROUP = 6


class ElementShape(NamedTuple):
    """The fields of an `Element` that follow from its reach, blinders or pickup."""

    region: Region
    parameters: tuple[Parameter, ...]
    reach: Reach | None = None
    pickup_a: float | None = None


class _ShapeSource(NamedTuple):
    read: Callable[[SelValues], ElementShape]
    names: set[str]
    parameter_count: int
    """How many of the element's parameters belong to the shape. The rest, such as a fault detector, follow them."""


class _SignalSource(NamedTuple):
    read: Callable[[SelValues], Signal]
    names: set[str]


class Tunables:
    """Remembers how one build read its shapes. The functions that it is given must do nothing but read numbers."""

    def __init__(self, values: SelValues) -> None:
        self._values = values
        self._shapes: dict[str, _ShapeSource] = {}
        self._signals: dict[str, _SignalSource] = {}

    def shape(self, key: str, read: Callable[[SelValues], ElementShape]) -> ElementShape:
        """Reads the shape of the element that will have this key."""
        shape, names = self._values.read_apart(read)
        self._shapes[key] = _ShapeSource(read, names, len(shape.parameters))
        return shape

    def share_shape(self, key: str, twin_key: str) -> None:
        """Notes that a second element was copied from the first."""
        if key in self._shapes:
            self._shapes[twin_key] = self._shapes[key]

    def signal(self, name: str, read: Callable[[SelValues], Signal]) -> Signal:
        """Reads the signal of a word bit that is only a measurement, such as a load area."""
        signal, names = self._values.read_apart(read)
        self._signals[name] = _SignalSource(read, names)
        return signal

    def names(self) -> set[str]:
        """The settings that were read for shapes, and for nothing else."""
        names: set[str] = set()
        for shape_source in self._shapes.values():
            names |= shape_source.names
        for signal_source in self._signals.values():
            names |= signal_source.names
        return names - self._values.names_read

    def elements(self, earlier: Mapping[str, Element], values: SelValues, changed: set[str]) -> Mapping[str, Element]:
        """The earlier elements, with a new shape for each that reads a changed setting."""
        reshaped = {}
        for key, source in self._shapes.items():
            if source.names.isdisjoint(changed):
                continue
            shape = source.read(values)
            if key in earlier:  # It is not if another of the element's settings was unusable.
                reshaped[key] = earlier[key]._replace(
                    region=shape.region,
                    parameters=shape.parameters + earlier[key].parameters[source.parameter_count :],
                    reach=shape.reach,
                    pickup_a=shape.pickup_a,
                )
        return {**earlier, **reshaped} if reshaped else earlier

    def signals(self, earlier: Mapping[str, Signal], values: SelValues, changed: set[str]) -> Mapping[str, Signal]:
        """The earlier signals, with a new one for each that reads a changed setting."""
        read_again = {}
        for name, source in self._signals.items():
            if not source.names.isdisjoint(changed):
                read_again[name] = source.read(values)
        return {**earlier, **read_again} if read_again else earlier


class WholeBuild(NamedTuple):
    """A group that was built whole, and the way to give it other numbers."""

    group: Group
    adjustments: Adjustments
    tunable_names: set[str]
    retune: Callable[[Mapping[str, str], set[str]], Group | None]
    """Takes all the overrides, and the names of those that differ. Gives None if the group has to be built whole."""


class GroupBuilds:
    """Builds the groups of one relay, from an earlier build wherever that gives the same result."""

    def __init__(self, build_whole: Callable[[int, Adjustments], WholeBuild]) -> None:
        self._build_whole = build_whole
        self._builds: dict[int, list[WholeBuild]] = {}

    def build(self, number: int, adjustments: Adjustments) -> Group:
        builds = self._builds.setdefault(number, [])
        for earlier in builds:
            if group := _retuned(earlier, adjustments):
                return group
        # The caller may go on to change its own dictionaries.
        adjustments = adjustments._replace(
            overrides=dict(adjustments.overrides), fixed_bits=dict(adjustments.fixed_bits)
        )
        whole = self._build_whole(number, adjustments)
        if len(builds) == MAX_BUILDS_PER_GROUP:
            del builds[1]  # The first is the group as it is set, from which most trials start.
        builds.append(whole)
        return whole.group


def _retuned(earlier: WholeBuild, wanted: Adjustments) -> Group | None:
    had = earlier.adjustments
    changed = {name for name, _ in had.overrides.items() ^ wanted.overrides.items()}
    if not changed <= earlier.tunable_names:
        return None
    if wanted.described and not had.described:
        return None
    # This reader makes no use of `focus`.
    if had != wanted._replace(overrides=had.overrides, described=had.described, focus=had.focus):
        return None
    if not changed:
        return earlier.group
    try:
        return earlier.retune(wanted.overrides, changed)
    except Unusable:
        return None  # A whole build puts the doubt where it belongs.
