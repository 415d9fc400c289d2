"""What the outputs say and draw of a circuit's capability and of a transformer's withstand."""

from relaylint.model.exhibits import Exhibits, LimitCurve, NamedCurrent, RuleMargin, Working
from relaylint.model.figures import Capability, Withstand
from relaylint.model.words import amperes, duration


def exhibits_of(capability: Capability | None, withstand: Withstand | None) -> Exhibits:
    exhibits = Exhibits()
    if capability:
        exhibits = exhibits._replace(remarks=(f"the circuit's capability is {capability.described}",))
    if capability and capability.known_a is not None:
        known = NamedCurrent("capability_a", "circuit's capability", capability.known_a)
        exhibits = exhibits._replace(currents=(known,))
    if withstand:
        working = Working("through-faults", withstand.steps)
        exhibits = exhibits._replace(workings=(working,), curves=(_damage_curve(withstand),))
    if withstand and withstand.margin:
        from .rules.transformer_damage_curve import NAME

        exhibits = exhibits._replace(margins=(RuleMargin(NAME, "through-fault withstand", withstand.margin),))
    return exhibits


def _damage_curve(withstand: Withstand) -> LimitCurve:
    ends = " to ".join(f"{amperes(current_a)} for {duration(seconds)}" for current_a, seconds in withstand.curve)
    return LimitCurve(f"damage curve, from {ends}", "damage", withstand.kv, withstand.curve)
