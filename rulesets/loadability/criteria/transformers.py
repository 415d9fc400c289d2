"""What a transformer must carry, and what it withstands. Sources are cited as in `lines.py`."""

from relaylint.model.facility import Facility
from relaylint.model.power import amperes_of

from ..parameters import LoadabilityRuleset
from .figures import figure
from .steps import Demands, Need, Rating, Steps, lacking


def transformer_load(sheet: Steps) -> Demands:
    """Sections 1.10 and 1.11: the greater of a multiple of the nameplate and of the emergency rating."""
    nameplate = nameplate_rating(sheet)
    if nameplate is None:
        raise sheet.lacks(Need("the top nameplate rating (`nameplate_mva`)", ("nameplate_mva",)))
    sheet.note(nameplate)
    choices = [(sheet.ruleset.factors["nameplate"], nameplate)]
    if emergency := emergency_rating(sheet):
        sheet.note(emergency)
        choices.append((sheet.ruleset.factors["emergency"], emergency))
    return sheet.larger(choices)


def own_mva(sheet: Steps) -> float | None:
    """The top rating of this winding, where the table gives it one of its own."""
    return sheet.facility.winding_mva.get(sheet.winding.upper())


def nameplate_rating(sheet: Steps) -> Rating | None:
    if winding_mva := own_mva(sheet):
        return sheet.in_mva(f"top rating of winding {sheet.winding}", winding_mva)
    return sheet.in_mva("top nameplate rating", sheet.facility.nameplate_mva) if sheet.facility.nameplate_mva else None


def emergency_rating(sheet: Steps) -> Rating | None:
    """The emergency rating at this input. A winding with a rating of its own gets a proportional share of it."""
    row, winding_mva = sheet.facility, own_mva(sheet)
    if not row.emergency_mva:
        return None
    if not winding_mva:
        return sheet.in_mva("emergency rating", row.emergency_mva)
    whole_mva = row.nameplate_mva or max(row.winding_mva.values())
    share_mva = row.emergency_mva * winding_mva / whole_mva
    sheet.steps.append(
        f"winding {sheet.winding}'s share of the emergency rating = "
        f"{figure(row.emergency_mva)} MVA × {figure(winding_mva)} / {figure(whole_mva)} = {figure(share_mva)} MVA"
    )
    return sheet.in_mva("emergency rating", share_mva)


def rated_a(sheet: Steps) -> float | None:
    """The highest continuous or 4-hour rating at this input, if the row gives one."""
    # The whole circuit's ratings say nothing of a winding that has a rating of its own.
    ratings = [] if own_mva(sheet) else sheet.ratings()
    nameplate = nameplate_rating(sheet)
    if nameplate and (sheet.facility.transformer or not ratings):
        ratings.append(nameplate)
    return max((rating.amperes for rating in ratings), default=None)


def greatest_fault_a(facility: Facility, kv: float) -> tuple[float, float]:
    """IEEE C57.109: the self-cooled current, and the greatest through-fault current."""
    base_mva, impedance_pct, source_pct = facility.base_mva, facility.impedance_pct, facility.source_pct
    if not base_mva or not impedance_pct or source_pct is None:
        given = {"base_mva": base_mva, "impedance_pct": impedance_pct}
        missing = [Need.of(column) for column, value in given.items() if not value]
        # An infinite source moves the range of faults up, where relays are faster: it is not the cautious guess.
        if source_pct is None:
            missing.append(Need("`source_pct` (0 for an infinite source)", ("source_pct",)))
        raise lacking("the transformer's damage curve", *missing)
    base_a = amperes_of(base_mva, kv)
    return base_a, base_a * 100 / (impedance_pct + source_pct)


def mechanical_limit_s(current_a: float, greatest_fault_a: float, ruleset: LoadabilityRuleset) -> float:
    """IEEE C57.109: I²t is constant along the mechanical part of the damage curve."""
    return ruleset.thresholds.damage_time_s * (greatest_fault_a / current_a) ** 2
