"""The status bits of communications channels. A channel that the settings put in use is healthy."""

import re

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import Fixed, FreeBit, Not, Signal
from relaylint.model.settings import Cause, Doubt, Setting, Unusable

from .builder import SelGroupBuilder
from .family import Bit
from .layouts.names import SERIAL_PORTS
from .layouts.rows import filled
from .values import CORRECT_IT

_ACTIVE_CHANNELS = {"N": "", "2SS": "1", "2SD": "12", "3SS": "1", "3SM": "12", "2E": "1", "3E": "12", "4E": "123"}
"""The 87L channels in use, by E87CH. The two schemes that end in SS have one serial channel, which 87PCH chooses."""
_USUAL_PORTS = frozenset({"P1", "P2", "P3", "PF"})


def _runs_on_a_port(builder: SelGroupBuilder, channel: str) -> bool | None:
    """Whether a serial port runs this Mirrored Bits channel. None if that port may be missing from the export."""
    export = builder.values.export
    ports = {key: section for key in SERIAL_PORTS if (section := export.section(key))}

    def text(port: str, name: str) -> str:
        given = builder.adjustments.override(name, port)
        return (ports[port].values.get(name, "") if given is None else given).strip().upper()

    for key in ports:
        protocol = text(key, "PROTO")
        if re.fullmatch(f"MB[8GT]?{channel}", protocol) and text(key, "EPORT") != "N":
            # With the group protocol, each setting group enables the channel for itself.
            return protocol[2] != "G" or builder.values.get(f"EMB{channel}") != "N"
    for key, section in ports.items():
        if ("PROTO" in section.damaged or not section.whole) and builder.adjustments.override("PROTO", key) is None:
            message = f"port {key[1:]} may run Mirrored Bits {channel}, but its settings are missing or damaged"
            place = Setting.absent("PROTO", section.path, stream=section.stream)
            raise Unusable(Doubt(Cause.MISSING_SETTING, message, CORRECT_IT, place))
    if export.settings.hides_disabled and not ports.keys() >= _USUAL_PORTS:
        return None  # A capture holds only the ports that someone asked for.
    return False if ports else None


def _reads_received_bits(builder: SelGroupBuilder, channel: str) -> bool:
    values = builder.values
    received = re.compile(rf"\bRMB[1-8]{channel}\b")
    aliases = [re.escape(alias) for alias, real in builder.aliases.items() if received.match(real)]
    reading = re.compile("|".join([received.pattern, *(rf"\b{alias}\b" for alias in aliases)]))
    own = (f"S{values.number}", f"L{values.number}", "G", "O")
    sections = (values.export.section(key) for key in values.export.settings.classes if key in own or key[0] == "A")
    texts = (values.overrides.get(name, text) for one in sections if one for name, text in filled(one.values).items())
    return any(reading.search(text.partition("#")[0].upper()) for text in (*texts, *values.overrides.values()))


def mirrored_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    channel, meaning = bit.names
    in_use = _runs_on_a_port(builder, channel)
    if in_use is None:
        in_use = _reads_received_bits(builder, channel)
        taken = "in use, as the logic reads its" if in_use else "unused, as the logic reads none of its"
        builder.assumptions.append(
            Assumption(
                AssumptionKind.FOR_RELAY,
                f"the export lacks port settings: Mirrored Bits channel {channel} is taken as {taken} bits",
            )
        )
    if not in_use:
        return Signal(Fixed(False, f"Mirrored Bits channel {channel} is not in use"))
    return Signal(FreeBit("analog data on a channel") if meaning == "analog" else Fixed(True, "its channel is healthy"))


def _scheme(builder: SelGroupBuilder) -> str:
    """E87CH, or empty where the function is on and the export lacks the 87L port."""
    if builder.values.choice("E87L", ("Y", "N")) == "N":
        return "N"
    scheme = builder.values.choice("E87CH", tuple(_ACTIVE_CHANNELS), "")
    if not scheme:
        builder.assumptions.append(
            Assumption(
                AssumptionKind.FOR_RELAY,
                "the export lacks E87CH: 87L channel 1 is taken as in use, and the others as in use or not",
            )
        )
    return scheme


def differential_channel_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A hot standby channel is active and healthy, but not required."""
    channel, meaning = bit.names
    scheme = _scheme(builder)
    if not scheme and channel != "1":
        return Signal(
            FreeBit("an 87L channel that may be in use") if meaning == "AC" else builder.ref(f"87CH{channel}AC")
        )
    channels = _ACTIVE_CHANNELS[scheme or "2SS"]
    if scheme.endswith("SS") or (scheme == "2SD" and meaning == "RQ"):
        channels = builder.values.choice("87PCH", ("1", "2"), "1")
    in_use = channel in channels
    return Signal(Fixed(in_use, "its channel is healthy" if in_use else f"87L does not use channel {channel}"))


def differential_role_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    scheme, role = _scheme(builder), bit.names[0]
    if scheme == "N":
        return Signal(Fixed(role == "lost", "87L is off, or has no channel"))
    if role == "lost":
        return Signal(builder.ref("87BLK"))
    if role == "standby":
        return Signal(FreeBit("a standby channel") if scheme in ("2SD", "") else Fixed(False, f"E87CH = {scheme}"))
    if not scheme:
        return Signal(FreeBit("the relay's role in 87L") if role == "master" else Not(builder.ref("87MTR")))
    return Signal(Fixed((scheme == "3SS") == (role == "outstation"), f"E87CH = {scheme}"))


def lettered_channel_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """The 311L uses its primary channel, and the other one as a standby or for a third terminal."""
    values, channel = builder.values, bit.names[0]
    current_inputs = values.choice("E87L", ("N", "2", "3", "3R"))
    if current_inputs == "2" and not values.has("PCHAN"):
        return Signal(FreeBit("an 87L channel that may be in use"))
    in_use = current_inputs != "N" and (
        current_inputs != "2" or values.get("PCHAN") == channel or values.is_yes("EHSC")
    )
    return Signal(Fixed(in_use, "its channel is healthy" if in_use else f"87L does not use channel {channel}"))
