"""A setting group while it is being built."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from relaylint.model.assumptions import Assumption
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import Signal
from relaylint.model.questions import unknown_function_question
from relaylint.model.relay import Adjustments, Element, Excluded, Group, ReaderNotes, TripPath, Winding
from relaylint.model.remedies import Remedy, RemedyTarget
from relaylint.model.settings import Doubt, Setting, Unusable

if TYPE_CHECKING:
    from .remedies import Offer


class GroupBuilder:
    """Collects what a reader finds. Doubts, assumptions and settings that are added twice appear once."""

    def __init__(self, adjustments: Adjustments) -> None:
        self.adjustments = adjustments
        self.elements: dict[str, Element] = {}
        self.paths: list[TripPath] = []
        self.signals: dict[str, Signal] = {}
        self.excluded: list[Excluded] = []
        self.assumptions: list[Assumption] = []
        self.doubts: list[Doubt] = []
        self.settings: list[Setting] = []
        self._offers: dict[str, Sequence[Offer]] = {}

    @contextmanager
    def doubting(self) -> Iterator[None]:
        """Turns an `Unusable` that the block raises into a doubt, so that the other functions are still judged."""
        try:
            yield
        except Unusable as problem:
            self.doubts.append(problem.doubt)

    def add(self, element: Element, *paths: TripPath, offers: Sequence[Offer] = ()) -> None:
        self.elements[element.key] = element
        self.paths += paths
        self._offers[element.key] = offers

    def excuses(self, bit: str, label: str, setting: Setting | None) -> bool:
        """Whether the configuration states a function's bit as false. If so, the function is listed as excluded."""
        exclusion = self.stated_exclusion(bit)
        if exclusion is None:
            return False
        self.excluded.append(Excluded(label, exclusion, setting))
        return True

    def doubt_unknown_function(self, bit: str, doubt: Doubt) -> None:
        """Asks whether load can operate a function that relaylint does not know.

        The answer `false` excludes the function. After any other, the doubt stays, and its remedy is the way out.
        """
        if self.excuses(bit, bit, doubt.setting):
            return
        if not self.is_stated(bit):
            doubt = doubt._replace(questions=(unknown_function_question(bit),))
        self.doubts.append(doubt)

    def is_stated(self, bit: str) -> bool:
        """Whether the user has answered for a bit, so that it is not asked about again."""
        return bit in self.adjustments.fixed_bits or bit in self.adjustments.either_bits

    def stated_exclusion(self, bit: str) -> Exclusion | None:
        """The user's reason for leaving a function out, if the configuration states its bit as false."""
        stated = self.adjustments.fixed_bits.get(bit)
        if stated is None or stated.state:
            return None
        return Exclusion(ExclusionKind.STATED_BY_USER, str(stated.reason))

    def group(self, windings: Mapping[str, Winding], has_logic: bool = False) -> Group:
        """The finished group. A reader adds swing blocking, a pilot scheme or the line's impedance with `_replace`."""
        return Group(
            self.elements,
            tuple(self.paths),
            self.signals,
            windings,
            has_logic=has_logic,
            notes=ReaderNotes(
                excluded=tuple(self.excluded),
                assumptions=tuple(dict.fromkeys(self.assumptions)),
                settings=tuple(dict.fromkeys(self.settings)),
            ),
            doubts=tuple(dict.fromkeys(self.doubts)),
            remedies=self._remedies,
        )

    def _remedies(self, element: Element, target: RemedyTarget) -> list[Remedy]:
        from .remedies import derive

        return derive(self._offers.get(element.key, ()), target)
