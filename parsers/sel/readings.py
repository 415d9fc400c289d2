"""What each analog quantity reads under balanced load, as a formula in primary current, voltage and angle."""

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.formulas import Angle, Formula, MathFunction, Variable, applied, product
from relaylint.model.logic import Expr
from relaylint.model.power import ROOT3
from relaylint.model.records import NamedTuple
from relaylint.model.regions import Region
from relaylint.model.relay import Element, ElementKind
from relaylint.model.settings import Parameter, Setting, Unusable

from ..kit.doubts import unsupported
from .builder import SelGroupBuilder
from .inputs import current, measured_voltage, voltage, voltage_input, voltage_input_of
from .quantities import POWER_UNITS, Analog, MeasuredQuantity

_CURRENT, _VOLTS = Variable.CURRENT, Variable.VOLTS
_PROJECTIONS = {MeasuredQuantity.REAL_POWER: (Variable.COSINE,), MeasuredQuantity.REACTIVE_POWER: (Variable.SINE,)}
_UNSIGNED_POWER_FACTOR = Assumption(
    AssumptionKind.USUAL_MEANING, "a power factor is taken to have no sign, whichever way load flows"
)
_ANGLES = Assumption(AssumptionKind.MEANING, "angles are taken within ±180° of the positive-sequence voltage")
_LOWER_RATIO = Assumption(
    AssumptionKind.AGAINST_RELAY, "either voltage input may serve: for power, the lower ratio counts"
)


class AnalogReading(NamedTuple):
    """The value of an analog quantity, or of arithmetic on several."""

    formula: Formula = Formula()
    analogs: frozenset[Analog] = frozenset()
    """The quantities in the formula."""
    windings: frozenset[str] = frozenset()
    assumptions: frozenset[Assumption] = frozenset()
    varies: bool = False
    """The value also depends on something that is neither a setting nor load, such as frequency."""
    counts: frozenset[str] = frozenset()
    """The bits that drive the counters and elapsed times in it."""
    breakers: frozenset[str] = frozenset()
    """For each current in it, the breaker that it must pass, or "" where all the load passes its input."""

    @property
    def breaker(self) -> str:
        """The breaker whose opening leaves it no current, if that one may be open."""
        return next(iter(self.breakers)) if len(self.breakers) == 1 else ""

    @property
    def is_constant(self) -> bool:
        return self.formula.is_constant and not self.varies

    @property
    def follows_load(self) -> bool:
        return bool(self.formula.variables() - {_VOLTS})

    def element(self, key: str, label: str, region: Region, level: Parameter, supervision: Expr) -> Element:
        """An element that measures this value, which must be of one winding."""
        [winding] = self.windings
        return Element(
            key=key,
            label=label,
            kind=ElementKind.OVERCURRENT,
            region=region,
            parameters=(level,),
            supervision=supervision,
            winding=winding,
            assumptions=tuple(sorted(self.assumptions, key=str)),
            breaker=self.breaker,
        )

    def joined(self, other: "AnalogReading", formula: Formula) -> "AnalogReading":
        """The reading of a formula that was made from this reading and another."""
        return AnalogReading(
            formula=formula,
            analogs=self.analogs | other.analogs,
            windings=self.windings | other.windings,
            assumptions=self.assumptions | other.assumptions,
            varies=self.varies or other.varies,
            counts=self.counts | other.counts,
            breakers=self.breakers | other.breakers,
        )


def unmodelled(setting: Setting, what: str) -> Unusable:
    return unsupported(setting, f"{setting.name} {what}, which is not modelled")


def unit_of(analog: Analog) -> str:
    """Such as `A secondary` or `MW primary`. Empty for a quantity that is no current, power or impedance."""
    side = "secondary" if analog.secondary else "primary"
    if analog.measures in POWER_UNITS:
        return f"{_metric_prefix(analog.scale)}{POWER_UNITS[analog.measures]} {side}"
    if analog.measures is MeasuredQuantity.CURRENT:
        return f"A {side}"
    if analog.measures is MeasuredQuantity.IMPEDANCE:
        return f"ohm {side}"
    return ""


def _metric_prefix(scale: float) -> str:
    if scale >= 1e6:
        return "M"
    return "k" if scale >= 1e3 else ""


def reading(builder: SelGroupBuilder, analog: Analog, setting: Setting) -> AnalogReading:
    """The value of a quantity that `setting` uses. The caller must rule out `MeasuredQuantity.OTHER_LOAD`."""
    if analog.measures is MeasuredQuantity.UNBALANCE:
        return AnalogReading()
    if analog.measures is MeasuredQuantity.HARMLESS:
        return AnalogReading(varies=True)
    if analog.measures is MeasuredQuantity.VOLTAGE:
        return _voltage_reading(builder, analog)
    input_name = analog.source
    if analog.measures is not MeasuredQuantity.CURRENT:
        input_name = _metered_input(builder, analog.source, setting)
    measured = current(builder, input_name)
    formula, assumptions = _formula(builder, analog, input_name, measured.ratio)
    return AnalogReading(
        formula=formula,
        analogs=frozenset({analog}),
        windings=frozenset({measured.winding}),
        assumptions=frozenset(measured.assumptions + assumptions),
        breakers=frozenset({measured.breaker}),
    )


def _voltage_reading(builder: SelGroupBuilder, analog: Analog) -> AnalogReading:
    measured = measured_voltage(builder, analog.source)
    if measured is None:
        return AnalogReading(varies=True)
    winding, pt_ratio = measured
    to_primary = pt_ratio if analog.secondary else 1
    return AnalogReading(product(ROOT3 / analog.scale / to_primary, _VOLTS), frozenset({analog}), frozenset({winding}))


def _metered_input(builder: SelGroupBuilder, source: str, setting: Setting) -> str:
    """The current input of a power, impedance or angle quantity."""
    family, values = builder.family, builder.values
    if not family.inputs.has_windings:
        return source
    if not source and (winding := next(iter(family.inputs.voltages.values())).winding):
        return values.choice(winding, tuple(family.inputs.currents))
    if not voltage_input_of(builder, source):
        raise unmodelled(setting, f"uses the power of terminal {source} without a voltage input for it")
    return source


def _formula(
    builder: SelGroupBuilder, analog: Analog, input_name: str, ct_ratio: float
) -> tuple[Formula, tuple[Assumption, ...]]:
    if analog.measures is MeasuredQuantity.CURRENT:
        to_primary = ct_ratio if analog.secondary else 1
        return product(1 / analog.scale / to_primary, _CURRENT), ()
    if analog.measures is MeasuredQuantity.POWER_FACTOR:
        return applied(MathFunction.ABS, product(1, Variable.COSINE)), (_UNSIGNED_POWER_FACTOR,)
    if analog.measures is MeasuredQuantity.IMPEDANCE:
        volts = voltage(builder, input_name)
        per_ampere = applied(MathFunction.INVERSE, product(1, _CURRENT))
        return product(ct_ratio / volts.ratio, _VOLTS).times(per_ampere), volts.assumptions
    if analog.measures in POWER_UNITS:
        return _power_formula(builder, analog, input_name, ct_ratio)
    return _angle_formula(builder, analog), (_ANGLES,)


def _power_formula(
    builder: SelGroupBuilder, analog: Analog, input_name: str, ct_ratio: float
) -> tuple[Formula, tuple[Assumption, ...]]:
    unit_va = analog.scale
    assumptions: tuple[Assumption, ...] = ()
    if analog.secondary:
        pt_ratio, assumptions = _power_pt_ratio(builder, input_name)
        unit_va *= ct_ratio * pt_ratio
    phases = 1 if analog.one_phase else 3
    return product(phases / unit_va, _VOLTS, _CURRENT, *_PROJECTIONS.get(analog.measures, ())), assumptions


def _angle_formula(builder: SelGroupBuilder, analog: Analog) -> Formula:
    lag_deg = analog.lag_deg
    if lag_deg and builder.values.get("PHROT") == "ACB":
        lag_deg = -lag_deg
    if analog.measures is MeasuredQuantity.VOLTAGE_ANGLE:
        return product(-lag_deg)
    sign = 1 if analog.measures is MeasuredQuantity.LOAD_ANGLE else -1
    return product(sign, Angle(lag_deg))


def _power_pt_ratio(builder: SelGroupBuilder, input_name: str) -> tuple[float, tuple[Assumption, ...]]:
    """Where either of two voltage inputs may serve, the lower ratio gives the greater secondary power."""
    volts = voltage(builder, input_name)
    if not volts.assumptions:
        return volts.ratio, ()
    return min(voltage_input(builder, name).ratio for name in builder.family.inputs.voltages), (_LOWER_RATIO,)
