"""Values that bits switch, such as `3200 + 400 * PLT09`: one level for each state of the bits."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeVar

from relaylint.model.logic import TRUE, Expr, Not, Unknown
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
    """The states of the bits that lead to one value."""

    states: tuple[States, ...]

    def armed(self, builder: SelGroupBuilder) -> Expr:
        if self is ALWAYS:
            return TRUE
        return any_of(
            *(
                all_of(*(builder.ref(bit) if state else Not(builder.ref(bit)) for bit, state in one.items()))
                for one in self.states
            )
        )

    def _words(self) -> list[tuple[str, str]]:
        return [(bit.partition("@")[0], "set" if state else "clear") for bit, state in self.states[0].items()]

    def titled(self, title: str) -> str:
        """Such as `51S01 (IN205 set)`. Of several states that give the same value, the first names it."""
        return title if self is ALWAYS else f"{title} ({', '.join(map(' '.join, self._words()))})"

    def tagged(self, name: str) -> str:
        """The name by which `--set` gives this level another value, such as `51P01:IN205_SET`."""
        return ":".join((name, *map("_".join, self._words()))).upper()


ALWAYS = Selection(({},))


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
    return [(Selection(tuple(found)) if len(outcomes) > 1 else ALWAYS, value) for value, found in outcomes.items()]


def _attempt(compute: Callable[[States | None], Value], states: States | None) -> Value | Doubt:
    try:
        return compute(states)
    except Unusable as error:
        return error.doubt


def switched(
    builder: SelGroupBuilder, compute: Callable[[States | None], Value], build: Callable[[Selection, Value], Expr]
) -> Expr:
    """The logic that each level gives, while the bits select that level. Raises the doubt of a sole level."""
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
