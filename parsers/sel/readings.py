"""What each analog quantity reads under balanced load, as a formula in primary current, voltage and angle."""

from typing import NamedTuple

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.formulas import Angle, Formula, MathFunction, Variable, applied, product
from relaylint.model.logic import Expr
from relaylint.model.power import ROOT3
from relaylint.model.regions import Region
from relaylint.model.relay import Element, ElementKind
from relaylint.model.settings import Parameter, Setting, Unusable

from ..kit.doubts import unsupported
from .builder import SelGroupBuilder
from .inputs import current, measured_voltage, voltage, voltage_input, voltage_input_of
from .quantities import POWER_UNITS, Analog, MeasuredQuantity

_CURRENT, _VOLTS = Variable.CURRENT, Variable.VOLTS
_PROJECTIONS = {MeasuredQuantity.REAL_POWER: (Variable.COSINE,), MeasuredQuantity.REACTIVE_POWER: (Variable.SINE,)}
UNSIGNED_POWER_FACTOR = Assumption(
    AssumptionKind.FOR_RELAY, "a power factor is taken to have no sign, whichever way load flows"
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
        kind, [winding], notes = ElementKind.OVERCURRENT, self.windings, tuple(sorted(self.assumptions, key=str))
        return Element(key, label, kind, region, (level,), supervision, None, None, winding, notes, self.breaker)

    def joined(self, other: "AnalogReading", formula: Formula) -> "AnalogReading":
        return AnalogReading(
            formula,
            self.analogs | other.analogs,
            self.windings | other.windings,
            self.assumptions | other.assumptions,
            self.varies or other.varies,
            self.counts | other.counts,
            self.breakers | other.breakers,
        )


def unmodelled(setting: Setting, what: str) -> Unusable:
    remedy = "Judge it by hand, and state in the configuration that the bit which it drives is false under load."
    return unsupported(setting, f"{setting.name} {what}, which is not modelled", remedy)


def unit_of(analog: Analog) -> str:
    side = "secondary" if analog.secondary else "primary"
    if analog.measures in POWER_UNITS:
        prefix = "M" if analog.scale >= 1e6 else "k" if analog.scale >= 1e3 else ""
        return f"{prefix}{POWER_UNITS[analog.measures]} {side}"
    return {MeasuredQuantity.CURRENT: f"A {side}", MeasuredQuantity.IMPEDANCE: f"ohm {side}"}.get(analog.measures, "")


def reading(builder: SelGroupBuilder, analog: Analog, setting: Setting) -> AnalogReading:
    """The value of a quantity that `setting` uses. The caller must rule out `MeasuredQuantity.OTHER_LOAD`."""
    measures = analog.measures
    if measures in (MeasuredQuantity.UNBALANCE, MeasuredQuantity.HARMLESS):
        return AnalogReading(varies=measures is MeasuredQuantity.HARMLESS)
    if measures is MeasuredQuantity.VOLTAGE:
        placed = measured_voltage(builder, analog.source)
        if placed is None:
            return AnalogReading(varies=True)
        formula = product(ROOT3 / analog.scale / (placed[1] if analog.secondary else 1), _VOLTS)
        return AnalogReading(formula, frozenset({analog}), frozenset({placed[0]}))
    input_name = (
        analog.source if measures is MeasuredQuantity.CURRENT else _metered_input(builder, analog.source, setting)
    )
    measured = current(builder, input_name)
    formula, notes = _formula(builder, analog, input_name, measured.ratio)
    windings, assumptions = frozenset({measured.winding}), frozenset(measured.assumptions + notes)
    return AnalogReading(formula, frozenset({analog}), windings, assumptions, breakers=frozenset({measured.breaker}))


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
    measures = analog.measures
    if measures is MeasuredQuantity.CURRENT:
        return product(1 / analog.scale / (ct_ratio if analog.secondary else 1), _CURRENT), ()
    if measures is MeasuredQuantity.POWER_FACTOR:
        return applied(MathFunction.ABS, product(1, Variable.COSINE)), (UNSIGNED_POWER_FACTOR,)
    if measures is MeasuredQuantity.IMPEDANCE:
        volts = voltage(builder, input_name)
        per_ampere = applied(MathFunction.INVERSE, product(1, _CURRENT))
        return product(ct_ratio / volts.ratio, _VOLTS).times(per_ampere), volts.assumptions
    if measures in POWER_UNITS:
        pt_ratio, notes = _power_pt_ratio(builder, input_name) if analog.secondary else (1.0, ())
        unit_va = analog.scale * (ct_ratio * pt_ratio if analog.secondary else 1)
        return product(
            (1 if analog.one_phase else 3) / unit_va, _VOLTS, _CURRENT, *_PROJECTIONS.get(measures, ())
        ), notes
    lag_deg = -analog.lag_deg if analog.lag_deg and builder.values.get("PHROT") == "ACB" else analog.lag_deg
    if measures is MeasuredQuantity.VOLTAGE_ANGLE:
        return product(-lag_deg), (_ANGLES,)
    return product(1 if measures is MeasuredQuantity.LOAD_ANGLE else -1, Angle(lag_deg)), (_ANGLES,)


def _power_pt_ratio(builder: SelGroupBuilder, input_name: str) -> tuple[float, tuple[Assumption, ...]]:
    volts = voltage(builder, input_name)
    if not volts.assumptions:
        return volts.ratio, ()
    return min(voltage_input(builder, name)[0].ratio for name in builder.family.inputs.voltages), (_LOWER_RATIO,)
