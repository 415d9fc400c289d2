"""The columns of the facilities table that only PRC-023 and its forerunners read."""

import re

from relaylint.facilities.columns import FLOW_A, MVA, RATING_A, Column, number
from relaylint.files import quantities as units
from relaylint.files.cells import YES_OR_NO, ChoiceColumn, read_count, read_date, read_text
from relaylint.files.notation import Notation
from relaylint.files.quantities import Quantity
from relaylint.model.facility import Facility

MITIGATIONS = ("setting change", "function disabled", "equipment", "other")
_BREAKER_KA = Quantity("kA", units.KILOAMPERES, 1, 300).read
_CELSIUS = Quantity("°C", units.CELSIUS, 20, 300).read
_MARGIN_PCT = Quantity("%", units.PERCENT, 0, 500).read
_COLD_LOAD_PCT = Quantity("%", units.PERCENT, 0, 900).read
_LOAD_MVA = Quantity("MVA", units.MVA, 0, 5000).read
_LOAD_DEG = Quantity("deg", units.DEGREES, -89, 89).read


def _read_reverse_flow(text: str, notation: Notation) -> float:
    """A radial load may send nothing back, so zero is allowed."""
    return 0.0 if re.fullmatch(r"0([.,]0+)?( ?k?A)?", text) else FLOW_A(text, notation)


class LoadabilityRow(Facility):
    criterion = Column(read_count, "The criterion's number.", None)
    series_compensated = Column(YES_OR_NO, "yes if the line has a series capacitor.", False)
    capacitor_emergency_a = number(RATING_A, "The series capacitor's highest emergency rating.")
    max_flow_a = number(FLOW_A, "The greatest flow, forward.")
    reverse_flow_a = number(_read_reverse_flow, "The greatest flow in reverse.")
    practical_limit_a = number(RATING_A, "Another practical limit on the circuit.")
    max_mta_deg = number(Quantity("deg", units.DEGREES, 30, 90).read, "The highest torque angle that the maker allows.")
    top_oil_c = number(_CELSIUS, "The top-oil temperature that supervises an overload element.")
    hot_spot_c = number(_CELSIUS, "The hot-spot temperature that supervises an overload element.")
    thermal_bit = Column(read_text, "The bit that carries the thermal supervision.", "")
    pilot_credit = Column(YES_OR_NO, "yes to ask for the credit for a permissive pilot scheme.", False)

    # The owner's duties under R3 to R5.
    agreed_by = Column(read_text, "Who agreed to the capability as the rating, or to the exception.", "")
    agreed_on = Column(read_date, "When the agreement under R3 was given.", None)
    listed_on = Column(read_date, "When the circuit was last on the yearly list under R4 or R5.", None)

    # The 2005 programme and its forms.
    exception = Column(read_count, "The exception's number, under a ruleset that has exceptions.", None)
    breaker_ka = number(_BREAKER_KA, "The local breaker's interrupting rating.")
    remote_breaker_ka = number(_BREAKER_KA, "The remote breaker's interrupting rating.")
    study_date = Column(read_date, "When the sources were studied.", None)
    generation_mva = number(MVA, "The remote generators' summed nameplate rating.")
    circuit_number = Column(read_text, "The circuit's number.", "")
    length_miles = number(Quantity("miles", units.MILES, 0.001, 999).read, "The line's length.")
    mitigation = Column(ChoiceColumn({kind: kind for kind in MITIGATIONS}), "How a violation is to be ended.", "")
    planned_date = Column(read_date, "When the mitigation is planned.", None)
    actual_date = Column(read_date, "When the mitigation was done.", None)

    # The IEEE method.
    margin_pct = number(_MARGIN_PCT, "IEEE method: the margin, in place of the ruleset's.")
    tapped_load_mva = number(_LOAD_MVA, "IEEE method: distribution load tapped from the line.")
    cold_load_pct = number(_COLD_LOAD_PCT, "IEEE method: the margin on the tapped load.")
    voltage_pu = number(Quantity("pu", units.PER_UNIT, 0.5, 1.2).read, "The test voltage, in place of the ruleset's.")
    load_angle_deg = number(_LOAD_DEG, "The load angle, lagging positive, in place of the ruleset's.")
