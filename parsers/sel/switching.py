"""Values that bits switch, such as `3200 + 400 * PLT09`: one level for each state of the bits."""

from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

from relaylint.model.logic import TRUE, Expr, Not, Unknown
from relaylint.model.records import NamedTuple
from relaylint.model.settings import Doubt, Unusable

from .builder import SelGroupBuilder, all_of, any_of

MAX_STATES = 64
Value = TypeVar("Value")
States = Mapping[str, bool]


class NeedsState(Exception):
    """A computation has come to a bit whose state it was not given."""

    def __init__(self, bit: str) -> None:
        super().__init__(bit)
        self.bit = bit


class Selection(NamedTuple):
    """The states of the bits that lead to one value. Any one of `states` does."""

    states: tuple[States, ...]

    def armed(self, builder: SelGroupBuilder) -> Expr:
        """The logic that is true while the bits select this value."""
        if self is ALWAYS:
            return TRUE
        return any_of(*(_holds(builder, states) for states in self.states))

    def titled(self, title: str) -> str:
        """Such as `51S01 (IN205 set)`. Of several states that give the same value, the first names it."""
        if self is ALWAYS:
            return title
        return f"{title} ({', '.join(self._words(' '))})"

    def tagged(self, name: str) -> str:
        """The name by which `--set` gives this level another value, such as `51P01:IN205_SET`."""
        return ":".join((name, *self._words("_"))).upper()

    def _words(self, joint: str) -> Iterator[str]:
        for bit, state in self.states[0].items():
            yield bit.partition("@")[0] + joint + ("set" if state else "clear")


def _holds(builder: SelGroupBuilder, states: States) -> Expr:
    terms: list[Expr] = []
    for bit, state in states.items():
        terms.append(builder.ref(bit) if state else Not(builder.ref(bit)))
    return all_of(*terms)


ALWAYS = Selection(({},))
"""The selection of a value that no bit switches."""


def _levels(compute: Callable[[States | None], Value]) -> list[tuple[Selection, Value | Doubt]]:
    """Each distinct result, or why there is none. `compute` raises `NeedsState` for a bit that it is not given.

    Beyond `MAX_STATES` it is called once with None, and has to take the bits as values that are not known.
    """
    outcomes: dict[Value | Doubt, list[States]] = {}
    pending: list[States] = [{}]
    finished = 0
    while pending:
        states = pending.pop()
        try:
            value = _attempt(compute, states)
        except NeedsState as needed:
            pending += [{**states, needed.bit: True}, {**states, needed.bit: False}]
            if finished + len(pending) > MAX_STATES:
                return [(ALWAYS, _attempt(compute, None))]
            continue
        finished += 1
        outcomes.setdefault(value, []).append(states)
    if len(outcomes) == 1:
        return [(ALWAYS, next(iter(outcomes)))]
    return [(Selection(tuple(found)), value) for value, found in outcomes.items()]


def _attempt(compute: Callable[[States | None], Value], states: States | None) -> Value | Doubt:
    try:
        return compute(states)
    except Unusable as error:
        return error.doubt


def switched(
    builder: SelGroupBuilder, compute: Callable[[States | None], Value], build: Callable[[Selection, Value], Expr]
) -> Expr:
    """The OR of what `build` makes of each value that `compute` can give, each while the bits select that value.

    A value that cannot be used is unknown only while it is selected. If it is the sole value, its doubt is raised.
    """
    terms = []
    for selection, value in _levels(compute):
        try:
            if isinstance(value, Doubt):
                raise Unusable(value)
            expr = build(selection, value)
        except Unusable as error:
            if selection is ALWAYS:
                raise
            expr = Unknown(error.doubt)
        terms.append(all_of(expr, selection.armed(builder)))
    return any_of(*terms)
