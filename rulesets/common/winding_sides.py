"""The windings whose voltage setting does not fit the transformer that the facilities table describes."""

from relaylint.model.facility import Facility
from relaylint.model.relay import Group, winding_kv_column

_TOLERANCE = 0.1
_LEAST_SHARE_OF_LOW_SIDE = 0.5
"""A winding that is set under this share of the low side's voltage is a tertiary, and no slip."""


def likelier_voltages(group: Group, row: Facility) -> dict[str, float]:
    """For each winding whose setting is in doubt, the table's voltage at which it may really measure.

    On a 345/230 kV bank, a relay that is set for 500 and 230 kV probably has its first winding at 345 kV.
    """
    sides_kv = sorted(filter(None, {row.kv, row.low_kv}), reverse=True)
    if not sides_kv:
        return {}
    set_kvs = _main_windings(group, sides_kv[-1])
    levels_kv = sorted(set(set_kvs.values()), reverse=True)
    unmeasured_kvs = [side_kv for side_kv in sides_kv if not _is_among(side_kv, levels_kv)]
    strays = {name: kv for name, kv in set_kvs.items() if not _is_among(kv, sides_kv)}
    if unmeasured_kvs and len(levels_kv) == len(sides_kv) == 2:
        by_rank = {name: sides_kv[levels_kv.index(kv)] for name, kv in set_kvs.items()}
        return {name: kv for name, kv in by_rank.items() if not _is_among(set_kvs[name], [kv])}
    if not unmeasured_kvs:  # Both sides have a winding, so one that the row describes is a true third winding.
        strays = {name: kv for name, kv in strays.items() if not _is_described(row, name)}
    if strays:
        lowest_kv = min(unmeasured_kvs or sides_kv)
        return {name: lowest_kv for name, kv in strays.items() if kv > lowest_kv}
    return _last_on_low_side(group, row, list(set_kvs)) if row.low_kv in unmeasured_kvs else {}


def _main_windings(group: Group, low_side_kv: float) -> dict[str, float]:
    """The voltage setting of each winding that is no tertiary."""
    set_kvs = {name: winding.kv.primary for name, winding in group.windings.items() if winding.kv}
    return {name: kv for name, kv in set_kvs.items() if kv >= _LEAST_SHARE_OF_LOW_SIDE * low_side_kv}


def _is_among(kv: float, others_kv: list[float]) -> bool:
    return any(abs(kv / other_kv - 1) <= _TOLERANCE for other_kv in others_kv)


def _is_described(row: Facility, winding: str) -> bool:
    return winding.upper() in row.winding_mva or winding_kv_column(winding) in row.winding_kvs


def _last_on_low_side(group: Group, row: Facility, windings: list[str]) -> dict[str, float]:
    """Where several sets of CTs are all set for the high side, the last is probably the low side's."""
    with_cts = sorted(name for name in windings if group.windings[name].ct)
    if len(with_cts) < 2 or not row.low_kv or winding_kv_column(with_cts[-1]) in row.winding_kvs:
        return {}
    return {with_cts[-1]: row.low_kv}
