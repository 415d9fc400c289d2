"""Winding voltages that come from the facilities table, in place of the relay's own settings."""

from collections.abc import Mapping

from .assumptions import Assumption, AssumptionKind
from .questions import RELAY_MARK, Question, value_question
from .relay import Adjustments, Group, winding_kv_column


def winding_kv_question(winding: str, suggested_kv: float | None = None) -> Question:
    """Asks at which voltage one of a transformer relay's current inputs measures."""
    text = f"At what nominal voltage, in kV, are the CTs of winding {winding} of {RELAY_MARK}?"
    suggested = f"{suggested_kv:g}" if suggested_kv else None
    return value_question(winding_kv_column(winding), text=text, suggested=suggested)


def at_voltages(group: Group, kv_by_winding: Mapping[str, float]) -> Group:
    windings = dict(group.windings)
    for name, kv in kv_by_winding.items():
        if setting := windings[name].kv:
            windings[name] = windings[name]._replace(kv=setting._replace(value=kv / setting.to_primary))
    return group._replace(windings=windings)


def with_stated_voltages(group: Group, adjustments: Adjustments) -> Group:
    """The group with the voltages of the row's `winding_N_kv`, each recorded as an assumption."""
    if not adjustments.winding_kvs:
        return group
    stated = {}
    assumptions = list(group.notes.assumptions)
    for name, winding in group.windings.items():
        if winding.kv and (kv := adjustments.winding_kv(name)):
            stated[name] = kv
            words = f"winding {name} is at {kv:g} kV, as `{winding_kv_column(name)}` says"
            assumptions.append(Assumption(AssumptionKind.FROM_TABLE, words))
    return at_voltages(group, stated)._replace(notes=group.notes._replace(assumptions=tuple(assumptions)))
