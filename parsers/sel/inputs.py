"""Which current and voltage an element measures, and at what ratio."""

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import Fixed
from relaylint.model.power import ROOT3
from relaylint.model.relay import Ratio, Winding
from relaylint.model.settings import Cause, Doubt, Parameter, Role, Unusable

from ..kit.ratios import CT, PT, taken_from_table
from .breakers import breaker_of
from .builder import MeasuredCurrent, MeasuredImpedance, MeasuredVoltage, SelGroupBuilder
from .quantities import Analog
from .selogic import SelogicEquation, parse

_MAX_RATIO = 50_000
_FACTORY_KV = 275.0
_SCHEMES = ("N", "Y", "1", "2", "3", "4")
_INPUTS = {"IW": "CTRW", "IX": "CTRX", "COMB": "CTRW"}
_BREAKER_INPUTS = {
    "BK1": {"N": "IW", "1": "IW", "2": "IX", "3": "IW", "4": "IX"},
    "BK2": {"N": "IX", "1": "IX", "2": "IX", "3": "IX", "4": "COMB"},
}
_COMBINED = Assumption(AssumptionKind.MEANING, "two currents are added on the base of the larger CT ratio")
_RESCALED = Assumption(
    AssumptionKind.MEANING, "IX is rescaled to the ratio of IW before the two are added, so CTRW is the base"
)
_DELTA = Assumption(
    AssumptionKind.MEANING, "the CTs are in delta, so the element is taken to measure √3 times the phase current"
)


def current(builder: SelGroupBuilder, input_name: str) -> MeasuredCurrent:
    found = builder.currents.get(input_name)
    if found is None:
        read = _selected_current if builder.family.inputs.selectable else _input_current
        measured = read(builder, input_name)
        found = builder.currents[input_name] = measured._replace(
            breaker=breaker_of(builder, _breaker_input(builder, input_name))
        )
    return found


def _breaker_input(builder: SelGroupBuilder, input_name: str) -> str:
    """Where the line's current is the sum of IW and IX, each of the two stands for the breaker that it measures."""
    if input_name not in _INPUTS or _source(builder, "") != "COMB":
        return input_name
    return next((breaker for breaker in _BREAKER_INPUTS if _source(builder, breaker) == input_name), input_name)


def _ratio(builder: SelGroupBuilder, name: str, column: str, from_table: float | None) -> tuple[float, Ratio | None]:
    if from_table and not builder.values.has(name):
        builder.assumptions.append(Assumption(AssumptionKind.FROM_TABLE, str(taken_from_table(column, from_table))))
        return from_table, None
    value = builder.values.amount(name, 1, _MAX_RATIO)
    return value, Ratio(value, builder.values.setting(name))


def _input_current(builder: SelGroupBuilder, name: str) -> MeasuredCurrent:
    inputs = builder.family.inputs.currents
    table = inputs[name or next(iter(inputs))]
    name = "" if len(inputs) == 1 else name or next(iter(inputs))  # The model gives a sole winding no name.
    if table.members:
        members = [current(builder, member) for member in table.members]
        # Should their voltages differ, the lower one has to carry more current.
        lowest = min(members, key=lambda one: (_kv_of(builder, one), -one.ratio))
        notes = (_COMBINED, *dict.fromkeys(note for one in members for note in one.assumptions))
        return MeasuredCurrent(lowest.winding, max(one.ratio for one in members), notes)
    value, ratio = _ratio(builder, table.ratio, CT, None if name else builder.adjustments.ct_ratio)
    delta = table.connection and builder.values.choice(table.connection, ("Y", "WYE", "D", "DELTA"))[0] == "D"
    builder.windings[name] = Winding(name, ratio, kv=_winding_kv(builder, table.kv) if table.kv else None)
    return MeasuredCurrent(name, value / ROOT3, (_DELTA,)) if delta else MeasuredCurrent(name, value)


def _kv_of(builder: SelGroupBuilder, one: MeasuredCurrent) -> float:
    kv = builder.windings[one.winding].kv
    return kv.value if kv else 0.0


def _winding_kv(builder: SelGroupBuilder, name: str) -> Parameter:
    values = builder.values
    kv = values.amount(name, 0.1, 1000) if values.has(name) else None
    unset = kv is None or (kv == _FACTORY_KV != builder.adjustments.kv and name not in values.overrides)
    if unset and values.get("MVA") == "OFF":
        message = f"{name} does not give the winding's voltage, because MVA is OFF"
        raise Unusable(Doubt(Cause.MISSING_SETTING, message, f"Give it with --set {name}=KV.", values.setting(name)))
    if kv is None:
        raise values.missing(name)
    return Parameter(values.setting(name), kv, "kV", Role.OTHER)


def _scheme(builder: SelGroupBuilder) -> str:
    """ESS, the source selection. An export may lack it where the inputs' ratios make it irrelevant."""
    values = builder.values
    if values.has("ESS"):
        return values.choice("ESS", _SCHEMES)
    for first, second in (("CTRW", "CTRX"), ("PTRY", "PTRZ")):
        if values.has(first) and values.has(second):
            excess = values.amount(second, 1, _MAX_RATIO) - values.amount(first, 1, _MAX_RATIO)
            if excess > 0 or (excess and first == "CTRW"):
                doubt = values.missing("ESS").doubt
                raise Unusable(doubt._replace(message=f"ESS is missing, which chooses between {first} and {second}"))
    return "N"


def _switch_states(builder: SelGroupBuilder, name: str) -> tuple[bool, ...]:
    """The states that the equation which selects an alternate source can take."""
    stated = builder.adjustments.fixed_bits.get(name)
    equation = parse(builder.values.get(name) or "NA", True)
    known = stated or (equation.expr if isinstance(equation, SelogicEquation) else None)
    builder.values.cite(name)
    return (known.state,) if isinstance(known, Fixed) else (False, True)


def _source(builder: SelGroupBuilder, input_name: str) -> str:
    """The input that normally gives a breaker's current, or the line's if no breaker is named."""
    values, scheme = builder.values, _scheme(builder)
    if input_name in _INPUTS:
        return input_name
    if not input_name:
        return values.choice("LINEI", tuple(_INPUTS)) if scheme == "Y" else "COMB" if scheme == "3" else "IW"
    source = values.choice(f"{input_name}I", (*_INPUTS, "NA")) if scheme == "Y" else _BREAKER_INPUTS[input_name][scheme]
    return "IX" if source == "NA" else source


def _selected_current(builder: SelGroupBuilder, input_name: str) -> MeasuredCurrent:
    sources = [_source(builder, input_name)]
    if not input_name and _scheme(builder) != "N":
        alternate = builder.values.choice("ALINEI", (*_INPUTS, "NA"), "NA")
        if alternate != "NA":
            sources = [alternate if state else sources[0] for state in _switch_states(builder, "ALTI")]
    ratios = [_ratio(builder, _INPUTS[source], CT, builder.adjustments.ct_ratio) for source in sources]
    value, ratio = min(ratios, key=lambda one: one[0])
    notes = [_RESCALED] if "COMB" in sources else []
    if len({one[0] for one in ratios}) > 1:
        notes.append(
            Assumption(
                AssumptionKind.AGAINST_RELAY,
                "ALTI can select either current input: the one with the lower ratio counts",
            )
        )
    if not input_name:
        builder.windings[""] = Winding("", ratio)
    return MeasuredCurrent("", value, tuple(notes))


def _voltage_inputs(builder: SelGroupBuilder, input_name: str) -> list[str]:
    """The voltage inputs that a current input may be paired with."""
    family, values = builder.family, builder.values
    if family.inputs.selectable:
        if _scheme(builder) != "N" and values.choice("ALINEV", ("VZ", "NA"), "NA") == "VZ":
            return ["Z" if state else "Y" for state in _switch_states(builder, "ALTV")]
        return ["Y"]
    chosen = voltage_input_of(builder, input_name)
    return [chosen] if chosen else list(family.inputs.voltages)


def voltage_input_of(builder: SelGroupBuilder, input_name: str) -> str:
    """The voltage input that the table or a setting gives a current input. Empty if neither does."""
    currents, voltages = builder.family.inputs.currents, builder.family.inputs.voltages
    name = currents[input_name or next(iter(currents))].voltage_input
    chosen = name if name in voltages else builder.values.get(name)
    return chosen if chosen and chosen in voltages else ""


def voltage_input(builder: SelGroupBuilder, name: str) -> tuple[MeasuredVoltage, Ratio | None]:
    table, values = builder.family.inputs.voltages[name], builder.values
    value, ratio = _ratio(builder, table.ratio, PT, builder.adjustments.pt_ratio)
    nominal_v = None
    if values.get(table.nominal) not in (None, "OFF"):
        nominal_v = (1000 if table.primary_kv else value) * values.amount(table.nominal, 0.1, 1000)
        nominal_v *= ROOT3 if table.line_to_neutral and values.get(table.connection) != "DELTA" else 1
    return MeasuredVoltage(value, nominal_v), ratio


def voltage(builder: SelGroupBuilder, input_name: str) -> MeasuredVoltage:
    """The voltage that goes with a current input. Of two that may serve, the higher ratio gives the larger zones."""
    if input_name not in builder.voltages:
        winding = current(builder, input_name).winding
        candidates = [voltage_input(builder, name) for name in _voltage_inputs(builder, input_name)]
        found, ratio = max(candidates, key=lambda one: one[0].ratio)
        if any(one.ratio != found.ratio for one, _ in candidates):
            found = found._replace(
                assumptions=(
                    Assumption(AssumptionKind.AGAINST_RELAY, "either voltage input may serve: the higher ratio counts"),
                )
            )
        own = builder.windings[winding]
        builder.windings[winding] = Winding(winding, own.ct, ratio, own.kv, found.nominal_v and found.nominal_v / 1000)
        builder.voltages[input_name] = found
    return builder.voltages[input_name]


def measured_voltage(builder: SelGroupBuilder, source: str) -> tuple[str, float] | None:
    """The winding and the ratio of a voltage input, or None if the settings do not tie it to a winding."""
    family = builder.family
    if not family.inputs.has_windings:
        return "", voltage(builder, "").ratio
    source = source or next(iter(family.inputs.voltages))
    if setting := family.inputs.voltages[source].winding:
        input_name = builder.values.get(setting)
    else:
        users = (
            name
            for name, one in family.inputs.currents.items()
            if not one.members and voltage_input_of(builder, name) == source
        )
        input_name = next(users, None)
    if not input_name or input_name not in family.inputs.currents:
        return None
    return current(builder, input_name).winding, voltage_input(builder, source)[0].ratio


def impedance_input(builder: SelGroupBuilder) -> str:
    name, inputs = builder.family.inputs.impedance_input, builder.family.inputs.currents
    return builder.values.choice(name, tuple(inputs)) if name and name not in inputs else name


def impedances(builder: SelGroupBuilder, input_name: str) -> MeasuredImpedance:
    amps, volts = current(builder, input_name), voltage(builder, input_name)
    ohms, notes = volts.ratio / amps.ratio, amps.assumptions + volts.assumptions
    return MeasuredImpedance(amps.winding, ohms, amps.ratio, volts.nominal_v, notes, amps.breaker)


def line(builder: SelGroupBuilder) -> MeasuredImpedance:
    if builder.impedance is None:
        builder.impedance = impedances(builder, impedance_input(builder))
    return builder.impedance


def line_angle(builder: SelGroupBuilder) -> Parameter:
    name = builder.family.line_angle
    return Parameter(builder.values.setting(name), builder.values.amount(name, 5, 90), "deg")


def quantity(builder: SelGroupBuilder, name: str) -> Analog:
    """What a setting selects for an element to measure."""
    text = builder.values.text(name)
    analog = builder.family.inputs.analogs[builder.real_name(text)]
    if analog is None:
        raise builder.values.invalid(name, "is no analog quantity that relaylint knows")
    builder.values.cite(name)
    return analog
