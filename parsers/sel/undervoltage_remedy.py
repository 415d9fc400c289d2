"""The remedy of letting a switch-on-to-fault detector trip only while an undervoltage element is picked up."""

import re
from collections.abc import Iterator

from relaylint.model.power import ROOT3
from relaylint.model.records import NamedTuple
from relaylint.model.remedies import Change, RemedyKind, RemedyTarget

from ..kit.remedies import VoltageCheck
from ..kit.values import Range
from .builder import SelGroupBuilder
from .family import Bit, BitKind
from .inputs import measured_voltage, quantity
from .quantities import MeasuredQuantity
from .selogic import SelogicEquation, parse

_LEVEL = Range("V secondary", 2.0, 300.0)


class _Undervoltage(NamedTuple):
    """A relay's first undervoltage element."""

    term: str
    """The logic that is true while it is picked up."""
    level: str
    enable: str
    word_for_on: str
    source: str
    to_line_volts: float


def undervoltage_element(builder: SelGroupBuilder, target: RemedyTarget) -> Iterator[VoltageCheck]:
    """If the logic already reads a voltage element, its settings stay as they are, and only the wiring is added."""
    values, table = builder.values, builder.family.sotf
    if table is None or not target.read_as or not values.has(table.equation):
        return
    element = _first_element(builder)
    measured = measured_voltage(builder, element.source) if element else None
    if element is None or measured is None:
        return
    setting = values.setting(table.equation)
    equation = _supervised(setting.text, target.read_as, element.term, builder.family.dialect.keywords)
    if equation is None:
        return
    changes, level = [Change(setting, equation)], None
    if not any(name.startswith(("27", "59")) for name in builder.signals):
        if values.text_or_empty(element.enable) == "N":
            changes.insert(0, Change(values.setting(element.enable), element.word_for_on))
        _, ratio = measured
        level = _LEVEL.parameter(
            values.setting(element.level), _LEVEL.maximum, to_primary=element.to_line_volts * ratio
        )
    yield VoltageCheck(level, changes, number_format=".2f", kind=RemedyKind.UNDERVOLTAGE_ELEMENT)


def _first_element(builder: SelGroupBuilder) -> _Undervoltage | None:
    """A fault between two phases leaves the third healthy, so any one phase's bit has to be enough."""
    family = builder.family
    for suffix in ("", "1"):
        bit = family.bits[f"27A{suffix}"]
        if isinstance(bit, Bit) and bit.kind is BitKind.UNDERVOLTAGE and not family.dialect.keywords:
            term = f"(27A{suffix}+27B{suffix}+27C{suffix})"
            return _Undervoltage(term, bit.names[0], "EVOLT", "Y", next(iter(family.inputs.voltages)), ROOT3)
    bit = family.bits["271P1"]
    if not isinstance(bit, Bit) or not builder.values.has(bit.names[1]):
        return None
    analog = quantity(builder, bit.names[1])
    if analog.measures is not MeasuredQuantity.VOLTAGE:
        return None
    return _Undervoltage("271P1", bit.names[0], "E27", "1", analog.source, analog.scale)


def _supervised(text: str, detector_bits: frozenset[str], check: str, keywords: bool) -> str | None:
    """Joins a check to each term of an equation that reads the detector: `M2P+50P1` gives `M2P+50P1*(27A+27B+27C)`.

    None if no term reads it, or if the equation has brackets, in which the check might hold off a zone too.
    """
    text = text.partition("#")[0].strip()
    if "(" in text:
        return None
    either, both = (" OR ", " AND ") if keywords else ("+", "*")
    terms = []
    for term in re.split(r"\s+OR\s+" if keywords else r"\s*\+\s*", text):
        equation = parse(term.upper(), keywords)
        reads_detector = isinstance(equation, SelogicEquation) and not detector_bits.isdisjoint(equation.names)
        terms.append(term + both + check if reads_detector else term)
    return either.join(terms) if any(term.endswith(check) for term in terms) else None
