"""Phase overcurrent stages, in either dialect."""

import re

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.curves import UNKNOWN_DELAY, Curve, PowerLaw
from relaylint.model.logic import FreeBit, Ref, Signal
from relaylint.model.relay import Element, Excluded
from relaylint.model.settings import Parameter, Role, Setting

from ..kit import curves, elements
from .builder import GROUND, RioGroupBuilder
from .values import RioSection

# A group is left out only if its whole name is a kind of unbalanced fault. "Ground and phase" and "Earth Lake" are not.
_UNBALANCED = re.compile(
    r"(?i)(?:L[123]?-?[NE]|3?I_?[02NEG]|GROUND|EARTH|RESIDUAL|NEUTRAL|NEGATIVE|ZERO)(?:[ _-](?:SEQ(?:UENCE)?|FAULT))?"
)
_IN_SERVICE = Assumption(
    AssumptionKind.AGAINST_RELAY,
    "it is taken to be in service, although it may run only on VT failure",
)
_BOTH_WAYS = Assumption(AssumptionKind.AGAINST_RELAY, "it is taken to trip for load in either direction")
_DEFINITE_TIME = "(?:IEC)?DEF(?:INITE)?(?:TIME)?"
# A name that does not say whose curve it is, such as VERY_INVERSE, has no formula.
_CURVES = {
    "IEC(?:NORMAL|STANDARD)?INVERSE": curves.IEC_STANDARD_INVERSE,
    "IECVERYINVERSE": curves.IEC_VERY_INVERSE,
    "IECEXTREMELYINVERSE": curves.IEC_EXTREMELY_INVERSE,
    "IECLONG(?:TIME)?INVERSE": curves.IEC_LONG_TIME,
    "IEEEMODERATELYINVERSE": curves.IEEE_MODERATELY_INVERSE,
    "IEEEVERYINVERSE": curves.IEEE_VERY_INVERSE,
    "IEEEEXTREMELYINVERSE": curves.IEEE_EXTREMELY_INVERSE,
}


def _element(
    section: RioSection, keyword: str, key: str, builder: RioGroupBuilder, assumption: Assumption
) -> Element | None:
    """The stage whose pickup `keyword` gives. It is None if the pickup is set to infinity."""
    multiple = section.amount_unless_infinite(keyword)
    if multiple is None:
        return None
    pickup = Parameter(section.setting(keyword), multiple, "pu", Role.PICKUP, builder.base_a(), "A")
    unit = Assumption(AssumptionKind.MEANING, f"{keyword} is in multiples of the rated current")
    return elements.overcurrent(key, f"phase overcurrent {key}", pickup, assumptions=(unit, assumption))


def add_high_set(device: RioSection, builder: RioGroupBuilder) -> None:
    """Adds the high-set stage I>>, which is the only overcurrent stage of the PROTECTIONDEVICE dialect."""
    if ground_pickup := device.find("IE>>"):
        builder.excluded.append(Excluded("ground overcurrent IE>>", GROUND, ground_pickup))
    if not device.find("I>>"):
        return
    if element := _element(device, "I>>", builder.new_key("I>>"), builder, _IN_SERVICE):
        builder.add_stage(device, _while_in_service(element, builder), UNKNOWN_DELAY, None)


def _while_in_service(stage: Element, builder: RioGroupBuilder) -> Element:
    """Supervises the stage with a free bit of its own name, so that a finding on it asks whether it is in service."""
    if stage.key in builder.adjustments.fixed_bits:
        return stage
    builder.signals[stage.key] = Signal(FreeBit("whether the stage runs while potential is healthy"))
    return stage._replace(supervision=Ref(stage.key))


def add_units(overcurrent: RioSection, builder: RioGroupBuilder) -> None:
    """Adds the TESTOBJECT dialect's OVERCURRENT block. Its units may stand in groups, one for each kind of fault."""
    _add_units_of(overcurrent, "", builder)
    for block in overcurrent.block.named("GROUP"):
        group = overcurrent.inside(block)
        _add_units_of(group, group.words("NAME"), builder)


def _add_units_of(holder: RioSection, fault_type: str, builder: RioGroupBuilder) -> None:
    for block in holder.block.blocks:
        section = holder.inside(block)
        with builder.doubting():
            if block.name == "UNIT":
                _add_unit(section, fault_type, builder)
            elif block.name != "GROUP" and "CHAR" not in block.name:
                builder.add_unknown_part(section)


def _add_unit(unit: RioSection, fault_type: str, builder: RioGroupBuilder) -> None:
    name = unit.words("NAME") or "UNIT"
    if not _UNBALANCED.fullmatch(fault_type):
        _add_phase_unit(unit.inside(unit.block, builder.new_key(name)), builder)
    elif unit.switch("ACTIVE", if_absent=True):
        builder.excluded.append(Excluded(f"overcurrent {fault_type} {name}", GROUND, unit.heading))


def _add_phase_unit(unit: RioSection, builder: RioGroupBuilder) -> None:
    if not builder.is_active(unit):
        return
    element = _element(unit, "IPICKUP", unit.scope, builder, _BOTH_WAYS)
    if element is None:
        return
    curve = unit.find("PREDEFCHAR") or unit.find("CHAR")
    time_index = unit.find("TINDEX")
    if curve:
        builder.settings.append(curve)
    if curve is None or time_index is None:
        builder.add_stage(unit, element, UNKNOWN_DELAY, time_index)
        return
    # TINDEX is the delay of a definite-time unit, and the time dial of any other.
    delay_or_dial = unit.amount_unless_infinite("TINDEX")
    if delay_or_dial is None or re.fullmatch(_DEFINITE_TIME, _letters_of(curve)):
        builder.add_stage(unit, element, delay_or_dial, time_index)
        return
    dial = Parameter(time_index, delay_or_dial, "", Role.TIME_DIAL)
    element = element._replace(parameters=(*element.parameters, dial))
    builder.add_stage(unit, element, Curve(curve.text, _formula(curve), dial.value), time_index)


def _letters_of(curve: Setting) -> str:
    return re.sub("[^A-Z]", "", curve.text.upper())


def _formula(curve: Setting) -> PowerLaw | None:
    """The formula of a predefined curve. The name of a user's own curve (CHAR) proves nothing."""
    if curve.name == "PREDEFCHAR":
        for pattern, formula in _CURVES.items():
            if re.fullmatch(pattern, _letters_of(curve)):
                return formula
    return None
