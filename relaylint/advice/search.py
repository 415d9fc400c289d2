"""The search for changes that make one element pass. It serves every standard, whatever the unit of its margin."""

from collections.abc import Callable, Iterable, Mapping
from typing import Generic, Protocol, Self, TypeVar

from relaylint.model.relay import Element, Group
from relaylint.model.remedies import Change, RemedyKind
from relaylint.model.results import Suggestion
from relaylint.model.ruleset import Margin
from relaylint.model.settings import Parameter, Role

from .steps import change_to, least_drastic

KIND_OF_ROLE = {Role.REACH: RemedyKind.REACH, Role.BLINDER: RemedyKind.BLINDER, Role.PICKUP: RemedyKind.PICKUP}
"""The settings that size an element, each with the kind of remedy that a change to it is."""


class TriableGroup(Protocol):
    """A setting group under some standard, which can be judged again with other values."""

    @property
    def group(self) -> Group: ...

    @property
    def doubt_count(self) -> int: ...

    def changed(self, texts: Mapping[str, str], focus: str = "") -> Self: ...

    def limit_a(self, key: str) -> float | None: ...


GroupT = TypeVar("GroupT", bound=TriableGroup)
Changes = tuple[Change, ...]


def scaled_magnitude(parameter: Parameter, margin: Margin) -> float:
    """The magnitude that just meets a requirement, if the margin is in proportion to the setting.

    A reach of 20 ohm that trips at 1,500 A, where 3,000 A is required, gives 10 ohm. A pickup of 5 A gives 10 A.
    """
    ratio = margin.ratio or 1.0
    if parameter.role.safer_when_higher:
        return abs(parameter.value) / ratio
    return abs(parameter.value) * ratio


class Trial(Generic[GroupT]):
    """Tries changes to one element of one group. Each set of changes is built and judged once."""

    def __init__(self, judged: GroupT, element: Element, focus: str = "") -> None:
        """`focus` is that of `Adjustments`."""
        self.judged = judged
        self.element = element
        self._focus = focus
        self._tried: dict[tuple[tuple[str, str], ...], GroupT] = {(): judged}

    def after(self, changes: Iterable[Change]) -> GroupT:
        texts = tuple([(change.setting.key, change.text) for change in changes])
        if texts not in self._tried:
            self._tried[texts] = self.judged.changed(dict(texts), self._focus)
        return self._tried[texts]

    def element_after(self, changes: Iterable[Change]) -> Element:
        return self.after(changes).group.elements[self.element.key]

    def passes(self, changes: Iterable[Change], test: Callable[[GroupT], bool]) -> bool:
        """Whether the changed group passes a test. Changes that remove the element or raise a doubt never do."""
        changed = self.after(changes)
        if self.element.key not in changed.group.elements or changed.doubt_count > self.judged.doubt_count:
            return False
        return test(changed)

    def least_changes(
        self,
        parameter: Parameter,
        test: Callable[[GroupT], bool],
        guess: float | None = None,
        changes_at: Callable[[float], Changes] | None = None,
        next_step_fails: Callable[[GroupT, float], bool] | None = None,
    ) -> Changes:
        """The least drastic change of a setting after which the group passes a test. Empty if there is none.

        `changes_at` gives all the changes for a magnitude, where other settings move with this one. `guess` and
        `next_step_fails` are as for `least_drastic`.
        """

        def changes(magnitude: float) -> Changes:
            return changes_at(magnitude) if changes_at else (change_to(parameter, magnitude),)

        def passes(magnitude: float) -> bool:
            return self.passes(changes(magnitude), test)

        def is_last_to_pass(magnitude: float) -> bool:
            return next_step_fails is not None and next_step_fails(self.after(changes(magnitude)), magnitude)

        found = least_drastic(parameter, passes, guess, is_last_to_pass)
        return () if found is None else changes(found)

    def suggestion(
        self, kind: RemedyKind, changes: Changes, with_margin: Changes = (), own_words: str = ""
    ) -> Suggestion:
        """The suggestion to make these changes, with what they do to the element."""
        key = self.element.key
        region = self.element_after(changes).region
        return Suggestion(
            kind=kind,
            changes=changes,
            limit_a=self.after(changes).limit_a(key),
            with_margin=() if with_margin == changes else with_margin,
            region=None if region == self.element.region else region,
            margin_limit_a=self.after(with_margin).limit_a(key) if with_margin else None,
            own_words=own_words,
        )
