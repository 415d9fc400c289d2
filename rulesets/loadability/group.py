"""A setting group as the loadability rules see it: with the ruleset's figures and the row's criterion."""

import copy
from collections.abc import Sequence
from typing import cast

from relaylint.engine.trips import Conditions
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.logic import Fixed
from relaylint.model.relay import ElementKind, Group
from relaylint.model.standard import Case

from ..common.judged import JudgedGroup, Tolerances, Yardstick
from .columns import LoadabilityRow
from .criteria import alternatives, load_point, requirement_for
from .criteria.traits import allows_overload
from .parameters import LoadabilityRuleset, LoadRequirement, Thresholds

_SUPERVISED = Exclusion(ExclusionKind.STATED_BY_USER, "the facilities table states that temperature supervises it")
_THERMAL_BIT = Fixed(False, Exclusion(ExclusionKind.STATED_BY_USER, "it is the thermal supervision"))


class LoadabilityYardstick(Yardstick):
    def __init__(self, case: Case, ruleset: LoadabilityRuleset, criterion: str = "") -> None:
        """`criterion` tries another one than the row's."""
        self.ruleset = ruleset
        self._criterion = criterion
        self._alternatives: dict[tuple[str, float], Sequence[LoadRequirement]] = {}
        self.facility = row = LoadabilityRow.of(case.facility)
        thresholds = ruleset.thresholds
        is_hot = (row.top_oil_c or 0) >= thresholds.top_oil_c or (row.hot_spot_c or 0) >= thresholds.hot_spot_c
        self.thermally_supervised = is_hot and allows_overload(row, ruleset)
        """The owner states a temperature supervision that the criterion accepts."""
        point = load_point(row, ruleset)
        conditions = Conditions(point.voltage_pu, point.angles_deg, ruleset.exempt_delay_s)
        tolerances = Tolerances(*(getattr(thresholds, name) for name in Tolerances._fields))
        super().__init__(self._adapted(case), conditions, tolerances, ruleset.exempt_thermal_models)

    @classmethod
    def of(cls, case: Case, ruleset: LoadabilityRuleset) -> "LoadabilityYardstick":
        """The yardstick for a case. A proof takes over the requirements that were worked out for the verdict."""
        if case.recent is None:
            return cls(case, ruleset)
        earlier: LoadabilityYardstick | None = case.recent.find(cls)
        if earlier is None:
            yardstick = cls(case, ruleset)
            case.recent.keep(cls, yardstick)
            return yardstick
        yardstick = copy.copy(earlier)
        yardstick.case = earlier._adapted(case)
        yardstick.lacks = list(earlier.lacks)
        return yardstick

    def _adapted(self, case: Case) -> Case:
        """The case with this standard's columns, and with the bit of an accepted thermal supervision clear."""
        case = case._replace(facility=self.facility)
        if self._criterion or not (self.thermally_supervised and self.facility.thermal_bit):
            return case
        bits = {**case.adjustments.fixed_bits, self.facility.thermal_bit.upper(): _THERMAL_BIT}
        case = case._replace(adjustments=case.adjustments._replace(fixed_bits=bits))
        return case._replace(groups={number: case.built(number) for number in case.groups})

    def work_out(self, winding: str, kv: float) -> LoadRequirement | None:
        if not self._criterion:
            return requirement_for(self.facility, self.ruleset, winding, kv)
        return next((offer for offer in self.alternatives(winding, kv) if offer.criterion == self._criterion), None)

    def alternatives(self, winding: str, kv: float) -> Sequence[LoadRequirement]:
        """What the other criteria for which the row has data would require. Each failing group asks."""
        if (winding, kv) not in self._alternatives:
            self._alternatives[winding, kv] = alternatives(self.facility, self.ruleset, winding, kv)
        return self._alternatives[winding, kv]

    def left_out(self, group: Group) -> dict[str, Exclusion]:
        exclusions = super().left_out(group)
        if self.thermally_supervised and not group.has_logic:
            for key, element in group.elements.items():
                if element.kind is ElementKind.OVERCURRENT:
                    exclusions.setdefault(key, _SUPERVISED)
        return exclusions


class LoadabilityGroup(JudgedGroup):
    yardstick: LoadabilityYardstick
    facility: LoadabilityRow

    @property
    def ruleset(self) -> LoadabilityRuleset:
        return self.yardstick.ruleset

    @property
    def thresholds(self) -> Thresholds:
        return self.ruleset.thresholds

    def requirement(self, winding: str) -> LoadRequirement | None:
        return cast("LoadRequirement | None", self._voltage_and_requirement(winding)[1])
