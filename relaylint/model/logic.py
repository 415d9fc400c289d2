"""Trip logic as one vendor-neutral expression tree.

Trees are shallow: they reach other equations only by name (`Ref`), so feedback needs no special form, and a parsed
equation can be shared between groups and relays. `TR = Z1P OR Z2PT` is `Or((Ref("Z1P"), Ref("Z2PT")))`, and the
group's signal `Z2PT` is a `Timer` on `Ref("Z2P")`.
"""

from enum import Enum

from .curves import Curve
from .exclusions import Exclusion, ExclusionKind
from .records import NamedTuple
from .regions import Region, compare_by_type
from .settings import Doubt, Setting

_OPERATED_BY_FAULTS = (
    ExclusionKind.GROUND,
    ExclusionKind.GROUND_OR_NEGATIVE_SEQUENCE,
    ExclusionKind.NEGATIVE_SEQUENCE,
    ExclusionKind.DIFFERENTIAL,
)


class Fixed(NamedTuple):
    """A state that is known under balanced load on a circuit in service."""

    state: bool
    reason: Exclusion | str = ""
    """Completes "<bit> is false: ...". It is an `Exclusion` if the bit belongs to a function that is left out."""
    follows_faults: bool = False
    """A fault can change it. Ground, negative-sequence and differential bits need not say so: their `reason` does."""

    @property
    def can_change_in_fault(self) -> bool:
        return self.follows_faults or (isinstance(self.reason, Exclusion) and self.reason.kind in _OPERATED_BY_FAULTS)


class FreeBit(NamedTuple):
    """A bit whose state no file gives, such as an input, a push button or a received signal.

    It may be in either state, and keeps that state throughout a history. Two uses are the same bit only if both are a
    `Ref` to the same signal.
    """

    what: str = ""
    received: bool = False
    """It is a signal from another relay, which protection against a fault cannot count on."""
    hidden: bool = False
    """It is a choice inside the relay, which a finding does not mention and a user cannot declare."""
    doubt_if_clear: Doubt | None = None
    """For a bit that is probably set, as a disconnect is probably closed. A trip that needs it clear is this doubt."""


class Unknown(NamedTuple):
    """Logic or a value that could not be read. It may be true at any load, and no verdict may rest on it."""

    doubt: Doubt
    thermal_model: bool = False
    """Rulesets that exempt thermal models take it as false."""


class BreakerClosed(NamedTuple):
    """The breaker is closed, as it is under load. Timers, edges and latches can remember that it was open."""

    breaker: str = ""
    """Names a breaker that may stand open while the circuit carries load, such as one of a terminal's two."""


class Moment(Enum):
    """A step in the sequence that ends with the breaker closing."""

    TRIP = "the trip for the fault before a reclose"
    POLE_OPEN = "the open interval of a reclose"
    CLOSE_COMMAND = "the command to close"


class During(NamedTuple):
    """True only in one moment before the breaker closes onto load. Timers and latches can remember it."""

    moment: Moment


class JustClosed(NamedTuple):
    """True only in the moments after the breaker closes: the window of a switch-on-to-fault scheme."""

    what: str = "just closed"


class Pickup(NamedTuple):
    """An element of the group is picked up: load is inside its region, and its supervision allows it."""

    element: str


class Check(NamedTuple):
    """A measurement that supervises others and is no tripping element: a load area, a direction, a voltage level."""

    region: Region
    winding: str = ""


class Ref(NamedTuple):
    """The signal of this name in the group."""

    name: str


class Not(NamedTuple):
    operand: "Expr"


class And(NamedTuple):
    operands: tuple["Expr", ...]


class Or(NamedTuple):
    operands: tuple["Expr", ...]


class Timer(NamedTuple):
    """Its operand, delayed. A reader gives `Fixed(False, ...)` instead for a timer that is set to OFF."""

    operand: "Expr"
    pickup_s: float = 0.0
    dropout_s: float = 0.0
    curve: Curve | None = None
    """An inverse-time delay, reckoned from the pickup of the overcurrent element that feeds the timer."""
    shown: str = ""
    """The delay in the relay's own units, such as `20 cycles`."""

    @property
    def takes_time(self) -> bool:
        return bool(self.pickup_s or self.dropout_s or self.curve)


class Edge(NamedTuple):
    """A pulse when the operand changes. Readers also use it for a bit that follows its operand only for a while."""

    operand: "Expr"
    rising: bool = True


class Latch(NamedTuple):
    """A bit that one expression sets and another resets. If both are true, it is reset.

    If a free bit has a part in either expression, the latch may already be set when a history begins.
    """

    set: "Expr"
    reset: "Expr"


class HeldCount(NamedTuple):
    """An accumulating timer may hold nearly its whole delay from earlier overloads. See `accumulating_timer`.

    It is a free bit, unless the timer is reset whenever it stops counting. Then it is false.
    """

    counting: "Expr"
    reset: "Expr"


Expr = (
    Fixed
    | FreeBit
    | Unknown
    | BreakerClosed
    | During
    | JustClosed
    | Pickup
    | Check
    | Ref
    | Not
    | And
    | Or
    | Timer
    | Edge
    | Latch
    | HeldCount
)
compare_by_type(Expr)

TRUE = Fixed(True)
FALSE = Fixed(False)


class Signal(NamedTuple):
    """The expression behind a name that equations can read."""

    expr: Expr
    setting: Setting | None = None
    """The equation or delay that the user set, where there is one."""


class ServiceFact(NamedTuple):
    """Something that is true while the circuit is in service, and so restricts the free bits that it reads.

    `52A = IN101` is `ServiceFact(Ref("IN101"), BreakerClosed())`. `BFI = IN104` is `ServiceFact(Not(Ref("IN104")))`.
    A fact that no state of the free bits can meet is ignored.
    """

    expr: Expr
    shows: BreakerClosed | None = None
    """The breaker whose position `expr` gives. Without one, `expr` is simply true."""


def operands(expr: Expr) -> tuple[Expr, ...]:
    if type(expr) is And or type(expr) is Or:
        return expr.operands
    if type(expr) is Not or type(expr) is Timer or type(expr) is Edge:
        return (expr.operand,)
    if type(expr) is Latch:
        return (expr.set, expr.reset)
    if type(expr) is HeldCount:
        return (expr.counting, expr.reset)
    return ()


def accumulating_timer(timed: Expr, counting: Expr, reset: Expr) -> Expr:
    """A timer that keeps its count while `counting` is false, and its output until `reset` is true.

    `timed` is the output of an ordinary timer of the same delay, which starts from nothing.
    """
    return Latch(Or((timed, And((counting, HeldCount(counting, reset))))), reset)
