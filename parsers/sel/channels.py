"""The status bits of communications channels. A channel that the settings put in use is healthy."""

import re
from collections.abc import Iterator

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.logic import Fixed, FreeBit, Not, Signal
from relaylint.model.settings import Cause, Doubt, Setting, Unusable

from .builder import UNUSED, SelGroupBuilder
from .family import Bit
from .layouts.names import SERIAL_PORTS
from .layouts.rows import filled
from .store import SettingsClass
from .values import CORRECT_IT, SelValues

_ACTIVE_CHANNELS = {"N": "", "2SS": "1", "2SD": "12", "3SS": "1", "3SM": "12", "2E": "1", "3E": "12", "4E": "123"}
"""The 87L channels in use, by E87CH. The two schemes that end in SS have one serial channel, which 87PCH chooses."""
_HEALTHY = "its channel is healthy"
_FIRST_CHANNEL_IN_USE = Assumption(
    AssumptionKind.CHANNELS_HEALTHY,
    "the export lacks E87CH: 87L channel 1 is taken as in use, and the others as in use or not",
)
_USUAL_PORTS = frozenset({"P1", "P2", "P3", "PF"})


def _port_text(builder: SelGroupBuilder, port: str, section: SettingsClass, name: str) -> str:
    text = builder.adjustments.override(name, port)
    if text is None:
        text = section.values.get(name, "")
    return text.strip().upper()


def _runs_on_a_port(builder: SelGroupBuilder, channel: str) -> bool | None:
    """Whether a serial port runs this Mirrored Bits channel. None if that port may be missing from the export."""
    export = builder.values.export
    ports = {port: section for port in SERIAL_PORTS if (section := export.section(port))}
    for port, section in ports.items():
        protocol = _port_text(builder, port, section, "PROTO")
        if re.fullmatch(f"MB[8GT]?{channel}", protocol) and _port_text(builder, port, section, "EPORT") != "N":
            # With the group protocol, each setting group enables the channel for itself.
            return not protocol.startswith("MBG") or builder.values.get(f"EMB{channel}") != "N"
    for port, section in ports.items():
        is_damaged = "PROTO" in section.damaged or not section.whole
        if is_damaged and builder.adjustments.override("PROTO", port) is None:
            message = f"port {port[1:]} may run Mirrored Bits {channel}, but its settings are missing or damaged"
            place = Setting.absent("PROTO", section.path, stream=section.stream)
            raise Unusable(Doubt(Cause.MISSING_SETTING, message, CORRECT_IT, place))
    if export.settings.hides_disabled and not ports.keys() >= _USUAL_PORTS:
        return None  # A capture holds only the ports that someone asked for.
    return False if ports else None


def _group_texts(values: SelValues) -> Iterator[str]:
    """The text of every setting that is in force in the group, automation logic included."""
    own_classes = (f"S{values.number}", f"L{values.number}", "G", "O")
    for key in values.export.settings.classes:
        if key not in own_classes and not key.startswith("A"):
            continue
        if section := values.export.section(key):
            yield from (text for name, text in filled(section.values).items() if name not in values.overrides)
    yield from values.overrides.values()


def _reads_received_bits(builder: SelGroupBuilder, channel: str) -> bool:
    # The 321 has one channel, with no letter. It gives each received bit a function, as in `RMB1 = PT`.
    if not channel and any(builder.values.text_or_empty(f"RMB{n}") not in UNUSED for n in range(1, 9)):
        return True
    received = re.compile(rf"\bRMB[1-8]{channel}\b")
    aliases = [rf"\b{re.escape(alias)}\b" for alias, real in builder.aliases.items() if received.match(real)]
    by_any_name = re.compile("|".join([received.pattern, *aliases]))
    return any(by_any_name.search(text.partition("#")[0].upper()) for text in _group_texts(builder.values))


def mirrored_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    channel, meaning = bit.names
    title = f"Mirrored Bits channel {channel}" if channel else "the Mirrored Bits channel"
    in_use = _runs_on_a_port(builder, channel)
    if in_use is None:
        in_use = _reads_received_bits(builder, channel)
        taken = "in use, as the logic reads its bits" if in_use else "unused, as the logic reads none of its bits"
        words = f"the export lacks port settings: {title} is taken as {taken}"
        builder.assumptions.append(Assumption(AssumptionKind.CHANNELS_HEALTHY, words))
    if not in_use:
        return Signal(Fixed(False, f"{title} is not in use"))
    if meaning == "analog":
        return Signal(FreeBit("analog data on a channel"))
    return Signal(Fixed(True, _HEALTHY))


def _scheme(builder: SelGroupBuilder) -> str:
    """E87CH, or empty where the function is on and the export lacks the 87L port."""
    if builder.values.choice("E87L", ("Y", "N")) == "N":
        return "N"
    scheme = builder.values.choice("E87CH", tuple(_ACTIVE_CHANNELS), "")
    if not scheme:
        builder.assumptions.append(_FIRST_CHANNEL_IN_USE)
    return scheme


def _health(channel: str, in_use: bool) -> Signal:
    if in_use:
        return Signal(Fixed(True, _HEALTHY))
    return Signal(Fixed(False, f"87L does not use channel {channel}"))


def differential_channel_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """A hot standby channel is active (AC) and healthy (OK), but not required (RQ)."""
    channel, meaning = bit.names
    scheme = _scheme(builder)
    if not scheme:
        if channel == "1":
            return _health(channel, in_use=True)
        if meaning == "AC":
            return Signal(FreeBit("an 87L channel that may be in use"))
        return Signal(builder.ref(f"87CH{channel}AC"))
    if scheme.endswith("SS") or (scheme == "2SD" and meaning == "RQ"):
        return _health(channel, channel == builder.values.choice("87PCH", ("1", "2"), "1"))
    return _health(channel, channel in _ACTIVE_CHANNELS[scheme])


def differential_role_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    scheme, role = _scheme(builder), bit.names[0]
    if scheme == "N":
        return Signal(Fixed(role == "lost", "87L is off, or has no channel"))
    if role == "lost":
        return Signal(builder.ref("87BLK"))
    if role == "standby" and scheme in ("2SD", ""):
        return Signal(FreeBit("a standby channel"))
    if scheme:
        own_role = "outstation" if scheme == "3SS" else "master"
        return Signal(Fixed(role == own_role, f"E87CH = {scheme}"))
    if role == "master":
        return Signal(FreeBit("the relay's role in 87L"))
    return Signal(Not(builder.ref("87MTR")))


def lettered_channel_bit(builder: SelGroupBuilder, name: str, bit: Bit) -> Signal:
    """The 311L uses its primary channel, and the other one as a standby or for a third terminal."""
    values, channel = builder.values, bit.names[0]
    terminals = values.choice("E87L", ("N", "2", "3", "3R"))
    if terminals != "2":
        return _health(channel, terminals != "N")
    if not values.has("PCHAN"):
        return Signal(FreeBit("an 87L channel that may be in use"))
    return _health(channel, values.get("PCHAN") == channel or values.is_yes("EHSC"))
