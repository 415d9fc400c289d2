"""The row with which a relay enters the facilities table: all that its export tells."""

from relaylint.facilities.appending import LINE_COLUMNS
from relaylint.model.relay import Adjustments, Relay

_DISTRIBUTION_KV = (4.16, 12.47, 13.2, 13.8, 20, 24.9, 33, 34.5, 46, 60, 66, 69)
_NOMINAL_KV = (*_DISTRIBUTION_KV, 110, 115, 132, 138, 161, 220, 230, 275, 287, 330, 345, 380, 400, 500, 735, 765)
_TRANSFORMER_COLUMNS = ("low_kv", "nameplate_mva", "emergency_mva", "base_mva", "impedance_pct", "source_pct")


def _nominal(kv: float) -> str:
    """The usual system voltage within 5% of `kv`; if there is none, `kv` itself."""
    nearest = min(_NOMINAL_KV, key=lambda nominal: abs(nominal / kv - 1))
    return f"{nearest:g}" if abs(nearest / kv - 1) < 0.05 else f"{kv:.4g}"


def _voltages_kv(relay: Relay, part: str) -> list[float]:
    """The voltages of the relay's windings, highest first. If the settings state none, the voltage of its PT."""
    numbers = relay.group_facts.pinned or relay.groups
    if not numbers:
        return []
    windings = relay.build(numbers[0], Adjustments(part=part)).windings.values()
    if stated := {winding.kv.primary for winding in windings if winding.kv}:
        return sorted(stated, reverse=True)
    return [winding.pt_nominal_kv for winding in windings if winding.pt_nominal_kv][:1]


def new_row(relay: Relay, part: str, file: str, scope_kv: float) -> dict[str, str]:
    voltages_kv = _voltages_kv(relay, part)
    row = dict.fromkeys(LINE_COLUMNS, "")
    row.update(file=file, name=relay.name, model=relay.model, station=relay.station, type="line")
    row["relay"] = f"{relay.selector}/{part}" if part else relay.selector
    if relay.transformer or len(voltages_kv) > 1:
        row.update(dict.fromkeys(_TRANSFORMER_COLUMNS, ""), type="transformer")
    # A lower voltage would take the relay out of the audit on the word of one setting.
    in_scope = [kv for kv in map(_nominal, voltages_kv) if float(kv) >= scope_kv]
    row.update(zip(("kv", "low_kv"), in_scope, strict=False))
    return row
