"""Phase overcurrent stages, in either dialect."""

import re

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.curves import UNKNOWN_DELAY, Curve
from relaylint.model.relay import Element, Excluded
from relaylint.model.settings import Parameter, Role

from ..kit import curves, elements
from .builder import GROUND, Builder
from .values import RioSection

# A group's whole name must be a kind of fault: "Ground and phase" or "Earth Lake" is none.
_UNBALANCED = re.compile(
    r"(?i)(?:L[123]?-?[NE]|3?I_?[02NEG]|GROUND|EARTH|RESIDUAL|NEUTRAL|NEGATIVE|ZERO)(?:[ _-](?:SEQ(?:UENCE)?|FAULT))?"
)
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


def _element(section: RioSection, keyword: str, key: str, builder: Builder, assumption: Assumption) -> Element | None:
    if (multiple := section.amount_unless_infinite(keyword)) is None:
        return None
    pickup = Parameter(section.setting(keyword), multiple, "pu", Role.PICKUP, builder.base_a(), "A")
    assumptions = (Assumption(AssumptionKind.MEANING, f"{keyword} is in multiples of the rated current"), assumption)
    return elements.overcurrent(key, f"phase overcurrent {key}", pickup, assumptions=assumptions)


def add_high_set(device: RioSection, builder: Builder) -> None:
    """The PROTECTIONDEVICE dialect's I>>."""
    builder.excluded += (Excluded("ground overcurrent IE>>", GROUND, setting) for setting in device.present("IE>>"))
    in_service = Assumption(
        AssumptionKind.AGAINST_RELAY,
        "it is taken to be in service; if it runs only on VT failure, state the bit I>> as false in the configuration",
    )
    if device.find("I>>") and (element := _element(device, "I>>", builder.new_key("I>>"), builder, in_service)):
        builder.add_stage(device, element, UNKNOWN_DELAY, None)


def add_units(overcurrent: RioSection, builder: Builder) -> None:
    """The TESTOBJECT dialect's OVERCURRENT block. Its units stand in groups, one for each kind of fault."""
    for holder in (overcurrent.block, *overcurrent.block.named("GROUP")):
        group = overcurrent.inside(holder)
        fault_type = group.words("NAME") if holder is not overcurrent.block else ""
        for block in holder.blocks:
            unit = group.inside(block)
            name = unit.words("NAME") or "UNIT"
            with builder.doubting():
                if block.name != "UNIT":
                    if block.name != "GROUP" and "CHAR" not in block.name:
                        raise unit.unsupported(f"has a {block.name}, which relaylint does not know")
                elif not _UNBALANCED.fullmatch(fault_type):
                    _add_unit(unit.inside(block, builder.new_key(name)), builder)
                elif unit.switch("ACTIVE", True):
                    builder.excluded.append(Excluded(f"overcurrent {fault_type} {name}", GROUND, unit.heading))


def _add_unit(unit: RioSection, builder: Builder) -> None:
    both_ways = Assumption(AssumptionKind.AGAINST_RELAY, "it is taken to trip for load in either direction")
    if not builder.is_active(unit) or not (element := _element(unit, "IPICKUP", unit.scope, builder, both_ways)):
        return
    curve, index = unit.find("PREDEFCHAR") or unit.find("CHAR"), unit.find("TINDEX")
    builder.settings += [curve] if curve else []
    timing: float | Curve | None = UNKNOWN_DELAY
    if curve and index:
        name = re.sub("[^A-Z]", "", curve.text.upper())
        timing = unit.amount_unless_infinite("TINDEX")
        if timing is not None and not re.fullmatch("(?:IEC)?DEF(?:INITE)?(?:TIME)?", name):
            known = (formula for pattern, formula in _CURVES.items() if re.fullmatch(pattern, name))
            element = element._replace(parameters=(*element.parameters, Parameter(index, timing, "", Role.TIME_DIAL)))
            timing = Curve(curve.text, next(known, None) if curve.name == "PREDEFCHAR" else None, timing)
    builder.add_stage(unit, element, timing, index)
