"""Which current and voltage an element measures, and at what ratio."""

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.power import ROOT3
from relaylint.model.questions import value_question
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Adjustments, Ratio, Winding, winding_kv_column
from relaylint.model.settings import Cause, Doubt, Parameter, Role, Unusable
from relaylint.model.winding_voltages import winding_kv_question

from ..kit.ratios import CT, PT, taken_from_table
from .breakers import breaker_of
from .builder import MeasuredCurrent, MeasuredImpedance, MeasuredVoltage, SelGroupBuilder
from .family import VoltageInput
from .quantities import Analog
from .selogic import constant_state
from .values import SelValues

_MAX_RATIO = 50_000
_FACTORY_KV = 275.0
_SAME_SIDE = 0.1
"""The share by which a winding's rated voltage may differ from the nominal voltage of its side."""
_SCHEMES = ("N", "Y", "1", "2", "3", "4")
_RATIO_OF_SOURCE = {"IW": "CTRW", "IX": "CTRX", "COMB": "CTRW"}
_BREAKER_SOURCES = {
    "BK1": {"N": "IW", "1": "IW", "2": "IX", "3": "IW", "4": "IX"},
    "BK2": {"N": "IX", "1": "IX", "2": "IX", "3": "IX", "4": "COMB"},
}
"""The source of each breaker's current, under each value of ESS but Y."""
_LOWER_CT_RATIO = Assumption(
    AssumptionKind.AGAINST_RELAY, "ALTI can select either current input: the one with the lower ratio counts"
)
_HIGHER_PT_RATIO = Assumption(AssumptionKind.AGAINST_RELAY, "either voltage input may serve: the higher ratio counts")
_COMBINED = Assumption(AssumptionKind.MEANING, "two currents are added on the base of the larger CT ratio")
_RESCALED = Assumption(
    AssumptionKind.MEANING, "IX is rescaled to the ratio of IW before the two are added, so CTRW is the base"
)
_DELTA = Assumption(
    AssumptionKind.MEANING, "the CTs are in delta, so the element is taken to measure √3 times the phase current"
)


def current(builder: SelGroupBuilder, input_name: str) -> MeasuredCurrent:
    """What a current input measures. An empty name means the line's current, or the family's first input."""
    if input_name not in builder.currents:
        if builder.family.inputs.selectable:
            measured = _selected_current(builder, input_name)
        else:
            measured = _input_current(builder, input_name)
        breaker = breaker_of(builder, _breaker_input(builder, input_name))
        builder.currents[input_name] = measured._replace(breaker=breaker)
    return builder.currents[input_name]


def _breaker_input(builder: SelGroupBuilder, input_name: str) -> str:
    """Where the line's current is the sum of IW and IX, each of the two stands for the breaker that it measures."""
    if input_name in _RATIO_OF_SOURCE and _source(builder, "") == "COMB":
        for breaker in _BREAKER_SOURCES:
            if _source(builder, breaker) == input_name:
                return breaker
    return input_name


class _ReadRatio(NamedTuple):
    value: float
    stated: Ratio | None
    """The ratio with its setting, or None if the facilities table gave the value."""


def _ratio(builder: SelGroupBuilder, name: str, column: str, from_table: float | None) -> _ReadRatio:
    """A ratio that the table's `column` can give if the export lacks it."""
    if builder.values.has(name):
        return _stated_ratio(builder, name)
    if not from_table:
        doubt = builder.values.missing(name).doubt
        remedy = f"{doubt.remedy} Or give the ratio as `{column}` in the relay's row of the table."
        raise Unusable(doubt._replace(remedy=remedy, questions=(value_question(column),)))
    builder.assumptions.append(taken_from_table(column, from_table))
    return _ReadRatio(from_table, None)


def _stated_ratio(builder: SelGroupBuilder, name: str) -> _ReadRatio:
    value = builder.values.amount(name, 1, _MAX_RATIO)
    return _ReadRatio(value, Ratio(value, builder.values.setting(name)))


def _input_current(builder: SelGroupBuilder, input_name: str) -> MeasuredCurrent:
    inputs = builder.family.inputs
    input_name = input_name or next(iter(inputs.currents))
    table = inputs.currents[input_name]
    if table.members:
        return _combined_current(builder, table.members)
    if inputs.has_windings:
        winding, ratio = input_name, _stated_ratio(builder, table.ratio)
    else:
        winding, ratio = "", _ratio(builder, table.ratio, CT, builder.adjustments.ct_ratio)
    in_delta = _is_delta(builder, table.connection)
    kv = _winding_kv(builder, winding, table.kv) if table.kv else None
    builder.windings[winding] = Winding(winding, ratio.stated, kv=kv)
    if in_delta:
        return MeasuredCurrent(winding, ratio.value / ROOT3, (_DELTA,))
    return MeasuredCurrent(winding, ratio.value)


def _is_delta(builder: SelGroupBuilder, connection: str) -> bool:
    return bool(connection) and builder.values.choice(connection, ("Y", "WYE", "D", "DELTA")).startswith("D")


def _combined_current(builder: SelGroupBuilder, input_names: tuple[str, ...]) -> MeasuredCurrent:
    members = [current(builder, input_name) for input_name in input_names]
    # Should their voltages differ, the lower one has to carry more current.
    lowest = min(members, key=lambda member: (_kv_of(builder, member), -member.ratio))
    assumptions = [_COMBINED]
    for member in members:
        assumptions += member.assumptions
    ratio = max(member.ratio for member in members)
    return MeasuredCurrent(lowest.winding, ratio, tuple(dict.fromkeys(assumptions)))


def _kv_of(builder: SelGroupBuilder, measured: MeasuredCurrent) -> float:
    kv = builder.windings[measured.winding].kv
    return kv.value if kv else 0.0


def _winding_kv(builder: SelGroupBuilder, winding: str, name: str) -> Parameter:
    """A winding's voltage. While MVA is OFF the relay hides that setting, so it may still hold the factory's value."""
    values = builder.values
    if stated_kv := builder.adjustments.winding_kv(winding):
        return Parameter(values.setting(name), stated_kv, "kV", Role.OTHER)
    kv = values.amount(name, 0.1, 1000) if values.has(name) else None
    if values.get("MVA") == "OFF" and name not in values.overrides and _looks_unset(kv, builder.adjustments):
        message = f"{name} does not give the voltage of winding {winding}, because MVA is OFF"
        remedy = f"Give that voltage as `{winding_kv_column(winding)}` in the relay's row of the table."
        question = winding_kv_question(winding)
        raise Unusable(Doubt(Cause.MISSING_SETTING, message, remedy, values.setting(name), (question,)))
    if kv is None:
        raise values.missing(name)
    return Parameter(values.setting(name), kv, "kV", Role.OTHER)


def _looks_unset(kv: float | None, table: Adjustments) -> bool:
    """Whether a hidden voltage setting is absent, the 487E's factory value, or at neither of the table's two sides."""
    if kv is None:
        return True
    if kv == _FACTORY_KV:
        return table.kv != kv
    gives_both_sides = len(set(table.side_kvs)) > 1
    return gives_both_sides and all(abs(kv / side_kv - 1) > _SAME_SIDE for side_kv in table.side_kvs)


def _scheme(builder: SelGroupBuilder) -> str:
    """ESS, the source selection. An export may lack it where the inputs' ratios make it irrelevant."""
    values = builder.values
    if values.has("ESS"):
        return values.choice("ESS", _SCHEMES)
    if _ratio_excess(values, "CTRW", "CTRX") != 0:
        raise _missing_scheme(values, "CTRW and CTRX")
    if _ratio_excess(values, "PTRY", "PTRZ") > 0:  # A lower ratio could only make the zones smaller.
        raise _missing_scheme(values, "PTRY and PTRZ")
    return "N"


def _ratio_excess(values: SelValues, usual: str, other: str) -> float:
    """By how much the other input's ratio exceeds the usual one's. 0 if the export lacks either."""
    if not values.has(usual) or not values.has(other):
        return 0.0
    return values.amount(other, 1, _MAX_RATIO) - values.amount(usual, 1, _MAX_RATIO)


def _missing_scheme(values: SelValues, ratios: str) -> Unusable:
    doubt = values.missing("ESS").doubt
    return Unusable(doubt._replace(message=f"ESS is missing, which chooses between {ratios}"))


def _possible_sources(builder: SelGroupBuilder, switch: str, usual: str, alternate: str) -> list[str]:
    """The sources that may be in use, given the equation, such as ALTI, that selects the alternate one."""
    state = constant_state(builder.values.get(switch) or "NA", keywords=True)
    builder.values.cite(switch)
    if stated := builder.adjustments.fixed_bits.get(switch):
        state = stated.state
    if state is None:
        return [usual, alternate]
    return [alternate if state else usual]


def _source(builder: SelGroupBuilder, input_name: str) -> str:
    """The input that normally gives a breaker's current, or the line's if no breaker is named."""
    scheme = _scheme(builder)
    if input_name in _RATIO_OF_SOURCE:
        return input_name
    if not input_name:
        if scheme == "Y":
            return builder.values.choice("LINEI", tuple(_RATIO_OF_SOURCE))
        return "COMB" if scheme == "3" else "IW"
    if scheme != "Y":
        return _BREAKER_SOURCES[input_name][scheme]
    source = builder.values.choice(f"{input_name}I", (*_RATIO_OF_SOURCE, "NA"))
    return "IX" if source == "NA" else source


def _selected_current(builder: SelGroupBuilder, input_name: str) -> MeasuredCurrent:
    """A current of a line relay in the 400 series, whose global settings choose among the inputs IW and IX."""
    sources = [_source(builder, input_name)]
    if not input_name and _scheme(builder) != "N":
        alternate = builder.values.choice("ALINEI", (*_RATIO_OF_SOURCE, "NA"), "NA")
        if alternate != "NA":
            sources = _possible_sources(builder, "ALTI", sources[0], alternate)
    ratios = [_ratio(builder, _RATIO_OF_SOURCE[source], CT, builder.adjustments.ct_ratio) for source in sources]
    lowest = min(ratios, key=lambda ratio: ratio.value)
    assumptions = []
    if "COMB" in sources:
        assumptions.append(_RESCALED)
    if any(ratio.value != lowest.value for ratio in ratios):
        assumptions.append(_LOWER_CT_RATIO)
    if not input_name:
        builder.windings[""] = Winding("", lowest.stated)
    return MeasuredCurrent("", lowest.value, tuple(assumptions))


def _voltage_inputs(builder: SelGroupBuilder, input_name: str) -> list[str]:
    """The voltage inputs that a current input may be paired with."""
    family, values = builder.family, builder.values
    if family.inputs.selectable:
        if _scheme(builder) != "N" and values.choice("ALINEV", ("VZ", "NA"), "NA") == "VZ":
            return _possible_sources(builder, "ALTV", "Y", "Z")
        return ["Y"]
    chosen = voltage_input_of(builder, input_name)
    return [chosen] if chosen else list(family.inputs.voltages)


def voltage_input_of(builder: SelGroupBuilder, input_name: str) -> str:
    """The voltage input that the table or a setting gives a current input. Empty if neither does."""
    inputs = builder.family.inputs
    name = inputs.currents[input_name or next(iter(inputs.currents))].voltage_input
    if name in inputs.voltages:
        return name
    chosen = builder.values.get(name) or ""
    return chosen if chosen in inputs.voltages else ""


def voltage_input(builder: SelGroupBuilder, name: str) -> MeasuredVoltage:
    table = builder.family.inputs.voltages[name]
    ratio = _ratio(builder, table.ratio, PT, builder.adjustments.pt_ratio)
    return MeasuredVoltage(ratio.value, _nominal_v(builder.values, table, ratio.value), ratio.stated)


def _nominal_v(values: SelValues, table: VoltageInput, pt_ratio: float) -> float | None:
    """The nominal voltage, in primary volts from line to line."""
    if values.get(table.nominal) in (None, "OFF"):
        return None
    to_primary_v = 1000 if table.primary_kv else pt_ratio
    nominal_v = to_primary_v * values.amount(table.nominal, 0.1, 1000)
    if table.line_to_neutral and values.get(table.connection) != "DELTA":
        return nominal_v * ROOT3
    return nominal_v


def voltage(builder: SelGroupBuilder, input_name: str) -> MeasuredVoltage:
    """The voltage that goes with a current input. Of two that may serve, the higher ratio gives the larger zones."""
    if input_name in builder.voltages:
        return builder.voltages[input_name]
    winding = current(builder, input_name).winding
    candidates = [voltage_input(builder, name) for name in _voltage_inputs(builder, input_name)]
    highest = max(candidates, key=lambda candidate: candidate.ratio)
    if any(candidate.ratio != highest.ratio for candidate in candidates):
        highest = highest._replace(assumptions=(_HIGHER_PT_RATIO,))
    nominal_kv = highest.nominal_v / 1000 if highest.nominal_v else None
    builder.windings[winding] = builder.windings[winding]._replace(pt=highest.stated_ratio, pt_nominal_kv=nominal_kv)
    builder.voltages[input_name] = highest
    return highest


def measured_voltage(builder: SelGroupBuilder, source: str) -> tuple[str, float] | None:
    """The winding and the ratio of a voltage input, or None if the settings do not tie it to a winding."""
    inputs = builder.family.inputs
    if not inputs.has_windings:
        return "", voltage(builder, "").ratio
    source = source or next(iter(inputs.voltages))
    input_name = _current_input_beside(builder, source)
    if input_name not in inputs.currents:
        return None
    return current(builder, input_name).winding, voltage_input(builder, source).ratio


def _current_input_beside(builder: SelGroupBuilder, source: str) -> str:
    """The current input of the winding that a voltage input measures. Empty if the settings name none."""
    inputs = builder.family.inputs
    if setting := inputs.voltages[source].winding:
        return builder.values.get(setting) or ""
    for input_name, table in inputs.currents.items():
        if not table.members and voltage_input_of(builder, input_name) == source:
            return input_name
    return ""


def impedance_input(builder: SelGroupBuilder) -> str:
    """The current input of the distance, load, swing and directional elements."""
    inputs = builder.family.inputs
    if not inputs.impedance_input or inputs.impedance_input in inputs.currents:
        return inputs.impedance_input
    return builder.values.choice(inputs.impedance_input, tuple(inputs.currents))


def impedances(builder: SelGroupBuilder, input_name: str) -> MeasuredImpedance:
    amps, volts = current(builder, input_name), voltage(builder, input_name)
    return MeasuredImpedance(
        winding=amps.winding,
        ohms=volts.ratio / amps.ratio,
        amperes=amps.ratio,
        nominal_v=volts.nominal_v,
        assumptions=amps.assumptions + volts.assumptions,
        breaker=amps.breaker,
    )


def line(builder: SelGroupBuilder) -> MeasuredImpedance:
    """The ratios by which the relay measures the impedance of the line."""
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
