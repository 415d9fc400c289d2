"""Finds the signal of every word bit that the logic reads."""

from collections.abc import Callable, Mapping
from functools import cache, lru_cache

from relaylint.model.logic import And, FreeBit, Signal, Unknown
from relaylint.model.questions import unknown_function_question
from relaylint.model.settings import Cause, Doubt, Unusable

from ..kit.doubts import USE_ELEMENT_TABLE
from . import breakers, disconnects, distance, freeform, load, outputs, overcurrent, schemes, service, swing, variables
from .builder import SelGroupBuilder, off, unknown
from .family import Bit, BitKind

Reader = Callable[[SelGroupBuilder, str, Bit], Signal]
_READERS: Mapping[BitKind, Reader] = {
    BitKind.ANY_OF: variables.any_of_bit,
    BitKind.EQUATION: variables.equation_bit,
    BitKind.OUTPUT: variables.output_bit,
    BitKind.DELAYED: variables.delayed_bit,
    BitKind.VARIABLE: variables.variable_bit,
    BitKind.VARIABLE_TIMER: variables.variable_timer_bit,
    BitKind.LATCH: variables.latch_bit,
    BitKind.COUNTER: variables.counter_bit,
    BitKind.NONE_OF: variables.none_of_bit,
    BitKind.UNLESS_OFF: variables.unless_off_bit,
    BitKind.SETTABLE: variables.settable_bit,
    BitKind.ASSIGNED_INPUT: variables.assigned_input_bit,
    BitKind.GROUP: variables.group_bit,
    BitKind.TRANSMITTED: outputs.transmitted_bit,
    BitKind.POSITION: breakers.position_bit,
    BitKind.CLOSE: breakers.close_bit,
    BitKind.DISCONNECT: disconnects.disconnect_bit,
    BitKind.STUB_BUS: service.stub_bus_bit,
    BitKind.INITIATION: service.initiation_bit,
    BitKind.RESET: overcurrent.reset_bit,
    BitKind.UNMODELLED: variables.unmodelled_bit,
    BitKind.THERMAL: variables.thermal_model_bit,
    BitKind.FREE_FORM_VARIABLE: freeform.variable_bit,
    BitKind.FREE_FORM_INPUT: freeform.input_bit,
    BitKind.FREE_FORM_LATCH: freeform.latch_bit,
    BitKind.FREE_FORM_TIMER: freeform.timer_bit,
    BitKind.FREE_FORM_SEQUENCER: freeform.sequencer_bit,
    BitKind.FREE_FORM_COUNTER: freeform.counter_bit,
    BitKind.ZONE: distance.zone_bit,
    BitKind.STAGE: overcurrent.stage_bit,
    BitKind.UNSUPERVISED_STAGE: overcurrent.unsupervised_stage_bit,
    BitKind.INVERSE: overcurrent.inverse_bit,
    BitKind.ANY_STAGE: overcurrent.any_stage_bit,
    BitKind.OPEN_PHASE: overcurrent.open_phase_bit,
    BitKind.ANY_LOAD: overcurrent.any_load_bit,
    BitKind.DIRECTED: load.directed_bit,
    BitKind.LOAD_AREA: load.area_bit,
    BitKind.DIRECTION: load.direction_bit,
    BitKind.SWING: swing.swing_bit,
    BitKind.SOTF_WINDOW: schemes.sotf_window_bit,
    BitKind.PILOT: schemes.pilot_bit,
}
_READ_THEIR_OWN_ENABLES = (BitKind.VARIABLE, BitKind.VARIABLE_TIMER)


@lru_cache(maxsize=4096)
def bit_name(signal: str) -> str:
    """A signal's name as the relay has it: `PSV01` for `PSV01@12`."""
    return signal.partition("@")[0]


def resolve(builder: SelGroupBuilder) -> None:
    """Adds a signal for each pending name. It loops rather than recurses, since chains of variables can be long."""
    stated = builder.stated_bits
    while builder.pending:
        name = builder.pending.pop()
        if name in builder.signals:
            continue
        if stated and bit_name(name) in stated:
            builder.signals[name] = Signal(stated[bit_name(name)])
            continue
        try:
            builder.signals[name] = _signal(builder, name)
        except Unusable as error:
            builder.signals[name] = unknown(error)


def _signal(builder: SelGroupBuilder, name: str) -> Signal:
    """Works out one name: a torque control, a comparison, an alias or a word bit of the family's table."""
    if name in builder.controls:
        return builder.equation(name)
    if name in builder.comparisons:
        from .analog import comparison_bit

        return comparison_bit(builder, name)
    word, aliases = bit_name(name), builder.aliases
    if word in aliases and aliases[word] not in aliases:
        return Signal(builder.ref(aliases[word] + name.removeprefix(word)))
    meaning = builder.family.bits[word]
    if meaning is None:
        return Signal(Unknown(_unknown_word(builder, word)))
    if isinstance(meaning, Signal):
        tied = disconnects.tied_input(builder, word) if isinstance(meaning.expr, FreeBit) else None
        return tied or variables.table_signal(builder, word, meaning)
    if meaning.enables and (signal := _signal_if_disabled(builder, meaning)):
        return signal
    read = _READERS.get(meaning.kind) or _rare_readers()[meaning.kind]
    return read(builder, name, meaning)


def _signal_if_disabled(builder: SelGroupBuilder, bit: Bit) -> Signal | None:
    if bit.kind in _READ_THEIR_OWN_ENABLES:
        return None
    reason = builder.values.disabled_by(bit.enables)
    if not reason:
        return None
    if bit.kind is BitKind.DELAYED:
        # A timed bit keeps its tie to the element, so that `show` can say why that does not trip.
        return Signal(And((builder.ref(bit.names[0]), off(reason))))
    return Signal(off(reason))


@cache
def _rare_readers() -> Mapping[BitKind, Reader]:
    """Most relays' logic reaches none of these bits, so importing them late keeps start-up short."""
    from . import channels, generator, power, voltage

    return {
        BitKind.BACKUP_ZONE: generator.backup_zone_bit,
        BitKind.FIELD_ZONE: generator.field_zone_bit,
        BitKind.SLIP_ZONE: generator.slip_zone_bit,
        BitKind.GENERATOR_LOAD: generator.generator_load_bit,
        BitKind.MIRRORED: channels.mirrored_bit,
        BitKind.DIFFERENTIAL_CHANNEL: channels.differential_channel_bit,
        BitKind.DIFFERENTIAL_ROLE: channels.differential_role_bit,
        BitKind.LETTERED_CHANNEL: channels.lettered_channel_bit,
        BitKind.LINE_AND_BUS: voltage.line_and_bus_bit,
        BitKind.VOLTAGE_WINDOW: voltage.window_bit,
        BitKind.INVERSE_VOLTAGE: voltage.inverse_voltage_bit,
        BitKind.SELECTABLE_OVERVOLTAGE: voltage.selectable_voltage_bit,
        BitKind.SELECTABLE_UNDERVOLTAGE: voltage.selectable_voltage_bit,
        BitKind.OVERVOLTAGE: voltage.voltage_bit,
        BitKind.UNDERVOLTAGE: voltage.voltage_bit,
        BitKind.TYPED_POWER: power.typed_power_bit,
        BitKind.SELECTABLE_POWER: power.selectable_power_bit,
        BitKind.POWER_FACTOR: power.power_factor_bit,
        BitKind.LAGGING: power.lagging_bit,
        BitKind.DEMAND: power.demand_bit,
    }


def _unknown_word(builder: SelGroupBuilder, name: str) -> Doubt:
    message, setting = f"{name} is no word bit that relaylint knows", builder.readers.get(name)
    remedy = "Check its spelling."
    if builder.family.dialect.free_form and "T" not in builder.values.export.settings.classes:
        remedy += " If it is an alias, add the alias settings (SET_T1.TXT, or SHO T) to the export."
    if name in builder.either_bits:
        remedy += f" You have answered that load may operate it. {USE_ELEMENT_TABLE}"
        return Doubt(Cause.UNKNOWN_LOGIC, message, remedy, setting)
    remedy += " If it is spelt correctly, say whether load can operate it."
    return Doubt(Cause.UNKNOWN_LOGIC, message, remedy, setting, (unknown_function_question(name),))
