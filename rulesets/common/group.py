"""The base that every standard builds on: one setting group of a case, with its logic ready to be evaluated."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping
from typing import Protocol, Self

from relaylint.engine.analysis import GroupAnalysis, Trips
from relaylint.model.exclusions import Exclusion
from relaylint.model.facility import Facility
from relaylint.model.regions import Region
from relaylint.model.relay import Group
from relaylint.model.results import Finding, doubt_finding
from relaylint.model.ruleset import VOLTAGE_TOLERANCE_PCT, Requirement
from relaylint.model.settings import Doubt
from relaylint.model.standard import Case


class GroupWithRow(Protocol):
    """A setting group and its row, whether or not a standard has judged it."""

    @property
    def case(self) -> Case: ...

    @property
    def number(self) -> int: ...

    @property
    def group(self) -> Group: ...

    @property
    def facility(self) -> Facility: ...

    @property
    def voltage_tolerance_pct(self) -> float: ...


class StandardGroup(GroupAnalysis, ABC):
    """A setting group under one standard. Findings, evidence and the search for a setting need nothing more."""

    worst: Trips
    """The trips under the standard's load, with everything unreadable counted against the relay."""
    doubts: Collection[Doubt]
    """What could not be read in the logic, and can decide the result."""
    voltage_tolerance_pct: float = VOLTAGE_TOLERANCE_PCT

    def __init__(
        self,
        case: Case,
        number: int,
        group: Group,
        left_out: Mapping[str, Exclusion],
        permission: Region | None = None,
        thermal_models_exempt: bool = True,
    ) -> None:
        """`left_out` holds the elements that are not judged, by key."""
        self.case = case
        self.number = number
        self.facility = row = case.facility
        self.left_out = left_out
        self._new_texts: Mapping[str, str] = {}
        super().__init__(group, row.side_kv, row.trip_outputs, left_out, permission, thermal_models_exempt)

    @abstractmethod
    def judge_alike(self, group: Group) -> Self:
        """Judges another build of this group in the same way."""

    def changed(self, texts: Mapping[str, str], focus: str = "") -> Self:
        """The group judged again with other values, by `Setting.key`. `focus` is that of `Adjustments`."""
        new_texts = dict(self._new_texts)
        for key, text in texts.items():
            new_texts[key.upper()] = text
        group = self.case.rebuilt(self.number, new_texts, focus)
        twin = self.judge_alike(group)
        twin._new_texts = new_texts
        if not focus:
            twin.keep_for_proofs(group)
        return twin

    def keep_for_proofs(self, built: Group) -> None:
        """Lets `judged_earlier` find this group, so that a proof need not evaluate its logic again."""
        if self.case.recent is not None:
            # The entry holds `built` itself, so that no other group can come to have its id.
            self.case.recent.keep((type(self), self.number, id(built), self.permission), (built, self))

    @classmethod
    def judged_earlier(cls, case: Case, number: int, built: Group, permission: Region | None = None) -> Self | None:
        """A copy for this case of the judgement of the very same build, if one was kept."""
        kept = None if case.recent is None else case.recent.find((cls, number, id(built), permission))
        if kept is None:
            return None
        judged: Self = copy.copy(kept[1])
        judged.case = case
        judged._new_texts = {}
        return judged

    @property
    def doubt_count(self) -> int:
        return len(self.doubts) + len(self.group.doubts)

    @property
    def is_read_whole(self) -> bool:
        return not (self.doubt_count or self.case.relay.doubts)

    def requirement(self, winding: str) -> Requirement | None:
        """The load that a winding must carry. None where the row lacks data, or the standard asks for no load."""
        return None

    def limit_a(self, key: str) -> float | None:
        """An element's load limit. None where load does not operate it, or the standard asks for no load."""
        return None

    def undetermined_findings(self) -> Iterable[Finding]:
        """What keeps the group from being judged."""
        return [self.undetermined(doubt) for doubt in (*self.group.doubts, *self.doubts)]

    def undetermined(self, doubt: Doubt) -> Finding:
        return doubt_finding(doubt, self.case.relay.path, (self.number,))
