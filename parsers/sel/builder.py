"""What is gathered while one setting group is built: its elements, its inputs, and the names that its logic reads."""

from bisect import bisect_left
from functools import cached_property, lru_cache

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import FALSE, TRUE, And, Expr, Fixed, Or, Pickup, Ref, Signal, Unknown
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Adjustments, Ratio, Winding
from relaylint.model.settings import Parameter, Setting, Unusable

from ..kit import group
from ..kit.elements import overcurrent
from .disconnect_wiring import DisconnectWiring
from .family import Family, StageNames
from .program import Assignment, SelogicProgram, aliases, missing_logic, read_program
from .retuning import Tunables
from .selogic import AnalogComparison, Broken, SelogicEquation, constant_state, parse
from .values import SelValues, malformed

UNUSED = frozenset({"NA", "0", ""})
"""How an equation that does nothing is written."""
_SIXTY_HERTZ = Assumption(AssumptionKind.AGAINST_RELAY, "NFREQ is not in the export: a cycle is taken as 1/60 s")
_ref = lru_cache(maxsize=1024)(Ref)


class MeasuredCurrent(NamedTuple):
    winding: str
    ratio: float
    """Primary phase amperes for each ampere that the relay measures."""
    assumptions: tuple[Assumption, ...] = ()
    breaker: str = ""
    """The breaker that the current must pass, if that one may be open."""


class MeasuredVoltage(NamedTuple):
    ratio: float
    nominal_v: float | None
    """Primary, from line to line."""
    stated_ratio: Ratio | None
    """The ratio with its setting, or None if the facilities table gave it."""
    assumptions: tuple[Assumption, ...] = ()


class MeasuredImpedance(NamedTuple):
    """The ratios and the winding of the distance, load and swing elements."""

    winding: str
    ohms: float
    """Primary ohms for each secondary one."""
    amperes: float
    """Primary amperes for each secondary one."""
    nominal_v: float | None
    assumptions: tuple[Assumption, ...]
    breaker: str


class SelDelay(NamedTuple):
    seconds: float
    shown: str
    """As the relay shows it, such as `20 cycles`."""


class UsedComparison(NamedTuple):
    """A comparison of analog quantities, with the equation that it stands in."""

    comparison: AnalogComparison
    setting: Setting
    position: int | None
    """The place of its line in the order of free-form logic."""


class SelGroupBuilder(group.GroupBuilder):
    def __init__(self, family: Family, values: SelValues, adjustments: Adjustments) -> None:
        super().__init__(adjustments)
        self.family = family
        self.values = values
        self.doubts = values.doubts
        self.tunables = Tunables(values)
        self.states: dict[str, Expr] = {}
        """By the name of a reach or pickup setting: the element's pickup, or why there is no element."""
        self.absent_stages: set[str] = set()
        """The pickup settings of stages that this model does not have."""
        self.unsupervised: dict[str, StageNames] = {}
        """By word bit: the stages that logic reads ahead of their supervision."""
        self.pending: list[str] = []
        """Names that an expression refers to, and that may not have a signal yet."""
        self.readers: dict[str, Setting] = {}
        """By name: an equation that reads it, for a message to point at."""
        self.controls: set[str] = set()
        """The names of the torque-control settings that elements refer to."""
        self.comparisons: dict[str, UsedComparison] = {}
        self.currents: dict[str, MeasuredCurrent] = {}
        self.voltages: dict[str, MeasuredVoltage] = {}
        self.impedance: MeasuredImpedance | None = None
        self.windings: dict[str, Winding] = {}
        self.aliases = aliases(values) if family.dialect.free_form else {}
        self._programs: dict[str, SelogicProgram] = {}
        self._hertz: float | None = None
        self.feeding_sets: tuple[tuple[str, ...], ...] | None = None
        self.disconnect_wiring: DisconnectWiring | None = None

    @cached_property
    def stated_bits(self) -> dict[str, Fixed]:
        """The states that the user declares. One that is declared for an alias holds for the real bit too."""
        declared = self.adjustments.fixed_bits
        return {**declared, **{self.real_name(name): state for name, state in declared.items()}}

    @cached_property
    def either_bits(self) -> set[str]:
        """The real names of the bits that, by the user's word, can be in either state."""
        return set(map(self.real_name, self.adjustments.either_bits))

    def add_overcurrent(
        self, key: str, label: str, pickup: Parameter, measured: MeasuredCurrent, supervision: Expr = TRUE
    ) -> Pickup:
        self.elements[key] = overcurrent(
            key,
            label,
            pickup,
            supervision=supervision,
            winding=measured.winding,
            assumptions=measured.assumptions,
            breaker=measured.breaker,
        )
        return Pickup(key)

    def ref(self, name: str) -> Ref:
        """A reference to a word bit, whose signal `signals.resolve` will then add."""
        self.pending.append(name)
        return _ref(name)

    def parsed(self, text: str, setting: Setting) -> SelogicEquation:
        equation = parse(text, self.family.dialect.keywords)
        if isinstance(equation, Broken):
            raise malformed(setting, equation.reason)
        return equation

    def use(self, equation: SelogicEquation, setting: Setting, position: int | None = None) -> Expr:
        """An equation's expression. The names and comparisons that it reads are noted for `signals.resolve`."""
        self.pending += equation.names
        for name in equation.names:
            self.readers[name] = setting
        for text, comparison in equation.comparisons:
            self.comparisons.setdefault(text, UsedComparison(comparison, setting, position))
        return equation.expr

    def equation(self, name: str) -> Signal:
        """An equation setting, which is unknown if it is missing or broken."""
        try:
            text = self.values.text(name)
            setting = self.values.setting(name)
            return Signal(self.use(self.parsed(text, setting), setting), setting)
        except Unusable as error:
            return unknown(error)

    def equation_with_names(self, name: str) -> SelogicEquation | None:
        """An equation setting that reads some bit. None if it is absent, damaged or constant."""
        text = self.values.text_or_empty(name)
        if text in UNUSED:
            return None
        equation = parse(text, self.family.dialect.keywords)
        return equation if isinstance(equation, SelogicEquation) and equation.names else None

    def constant(self, name: str) -> bool | None:
        """The state of an equation setting that is just 1, 0 or NA. None for any other equation."""
        return constant_state(self.values.text_or_empty(name), self.family.dialect.keywords)

    def control(self, name: str, required: bool = True) -> Expr:
        """A torque control, as a signal under the setting's name so that a finding can quote it."""
        if not name:
            return TRUE
        try:
            text = self.values.get(name)
        except Unusable as error:
            return Unknown(error.doubt)
        if text in self.family.dialect.no_torque_control:
            return TRUE
        if text is None and not required:
            return TRUE
        self.controls.add(name)
        return self.ref(name)

    def program(self, target: str) -> SelogicProgram:
        """The free-form logic that assigns a target: the first letter tells protection from automation."""
        if target[0] not in self._programs:
            self._programs[target[0]] = read_program(self.values, automation=target[0] == "A")
        return self._programs[target[0]]

    def assignment(self, target: str, before: int | None = None) -> Assignment | None:
        """The line of free-form logic whose result a target holds, when it is read at the position `before`.

        That is its last line ahead of that position. The logic runs in a loop, so if it has none there, or if it is
        read from outside the logic, it is its last line of all. None if no line assigns the target.
        """
        program = self.program(target)
        if program.damage:
            raise Unusable(program.damage)
        lines = program.assignments.get(target)
        if not lines:
            if program.incomplete:
                raise Unusable(missing_logic(self.values, target, program.incomplete, self.either_bits))
            return None
        if before is None:
            return lines[-1]
        return lines[bisect_left(lines, before, key=lambda line: line.position) - 1]

    def real_name(self, name: str) -> str:
        """The word bit or analog quantity that an alias stands for. Any other name stands for itself."""
        return self.aliases.get(name, name)

    def delay(self, count: float, in_cycles: bool | None = None) -> SelDelay:
        """A delay of so many cycles or seconds. Unless `in_cycles` says which, the family's own unit is meant."""
        if in_cycles is None:
            in_cycles = self.family.dialect.in_cycles
        if not in_cycles:
            return SelDelay(count, f"{count:g} s")
        if self._hertz is None:
            if not self.values.has("NFREQ"):
                self.assumptions.append(_SIXTY_HERTZ)
            self._hertz = float(self.values.choice("NFREQ", ("50", "60"), "60"))
        unit = "cycle" if count == 1 else "cycles"
        return SelDelay(count / self._hertz, f"{count:g} {unit}")


def unknown(error: Unusable) -> Signal:
    """The signal of a bit whose settings cannot be used."""
    return Signal(Unknown(error.doubt), error.doubt.setting)


@lru_cache(maxsize=1024)
def off(reason: str) -> Fixed:
    return Fixed(False, f"it is off ({reason})")


def all_of(*terms: Expr) -> Expr:
    """The AND of the terms, without those that are just `TRUE`."""
    kept = [term for term in terms if term is not TRUE]
    if len(kept) > 1:
        return And(tuple(kept))
    return kept[0] if kept else TRUE


def any_of(*terms: Expr) -> Expr:
    """The OR of the terms. If all are false, the first is returned, so that its reason can be shown."""
    kept = [term for term in terms if not isinstance(term, Fixed) or term.state]
    if len(kept) > 1:
        return Or(tuple(kept))
    if kept:
        return kept[0]
    return terms[0] if terms else FALSE
