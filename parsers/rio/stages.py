"""What the zones and overcurrent stages of one build add up to."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from relaylint.model.curves import Curve
from relaylint.model.logic import Pickup, Timer
from relaylint.model.relay import Element, Excluded, PathKind, TripPath
from relaylint.model.settings import Doubt, Setting, Unusable

from .values import Section

GROUND = "it measures ground or unbalanced faults"


class Stages:
    def __init__(self) -> None:
        self.elements: dict[str, Element] = {}
        self.paths: list[TripPath] = []
        self.excluded: list[Excluded] = []
        self.doubts: list[Doubt] = []
        self.settings: list[Setting] = []
        self.assumptions: list[str] = []
        self._keys: dict[str, int] = {}

    @contextmanager
    def doubting(self) -> Iterator[None]:
        """What cannot be built becomes a doubt, and the rest is still judged."""
        try:
            yield
        except Unusable as problem:
            self.doubts.append(problem.doubt)

    def new_key(self, name: str, qualifier: str = "") -> str:
        """A name that `--set` can take and that no earlier stage has."""
        key = re.sub(r"[\s=.]+", "_", name.strip()).upper()
        if key in self._keys and qualifier:
            key = f"{key}_{qualifier}"
        self._keys[key] = count = self._keys.get(key, 0) + 1
        return key if count == 1 else self.new_key(f"{key}_{count}")

    def is_active(self, section: Section) -> bool:
        self.settings += section.present("ACTIVE")
        return section.truth("ACTIVE", True)

    def add(self, section: Section, element: Element, timing: float | Curve | None, setting: Setting | None) -> None:
        """A stage that trips; `timing` is None where its delay is set to infinity."""
        stated = section.adjustments.fixed_bits.get(element.key)
        if timing is None:
            self.excluded.append(Excluded(element.label, "its delay is set to infinity", setting))
        elif stated and not stated.state:
            self.excluded.append(Excluded(element.label, stated.reason, section.heading))
        else:
            pickup = Pickup(element.key)
            timer = (
                Timer(pickup, curve=timing)
                if isinstance(timing, Curve)
                else Timer(pickup, timing, shown=f"{timing:g} s")
            )
            self.elements[element.key] = element
            self.paths.append(TripPath(element.key, PathKind.TRIP, timer, setting))
