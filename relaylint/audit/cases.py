"""Putting a relay together with its row and the configuration, and building the groups that count."""

from collections.abc import Mapping
from datetime import date
from fnmatch import fnmatchcase
from typing import NamedTuple

from relaylint.files.reading import digest, relative
from relaylint.model.config import Config
from relaylint.model.facility import Facility
from relaylint.model.logic import Fixed
from relaylint.model.relay import Adjustments, Group, Relay, no_copies
from relaylint.model.results import Assessment, ChosenGroups, Device, Verdict
from relaylint.model.ruleset import Ruleset
from relaylint.model.settings import Cause, Digest, Doubt
from relaylint.model.standard import Case, Standards
from relaylint.model.words import folded

from .copies import Copies, distinct_groups
from .groups import GroupChoice, choose_groups
from .rows import RelayWithRow

_BUILDS_KEPT = 256


class AuditContext(NamedTuple):
    """What every job of an audit shares."""

    config: Config
    standard: Standards
    ruleset: Ruleset
    """As `Project.ruleset`."""
    table: str
    overrides: Mapping[str, str]
    detail: bool
    today: date
    advice: bool = True
    """False where the output prints no suggestions, so that none are searched for or proven."""


class RelayName(NamedTuple):
    """A relay's id does not depend on the working directory, because waivers and fingerprints hold it."""

    file: str
    """From the project's root."""
    inside: str

    @property
    def id(self) -> str:
        return f"{self.file}#{self.inside}" if self.inside else self.file

    def fits(self, pattern: str) -> bool:
        """Whether the configuration's name for a relay, or glob, fits it or the file that holds it."""
        pattern = folded(pattern).replace("\\", "/")
        return any(name == pattern or fnmatchcase(name, pattern) for name in (folded(self.id), folded(self.file)))


class Prepared(NamedTuple):
    """A relay with the groups that count built."""

    name: RelayName
    case: Case
    groups: GroupChoice
    copies: Copies
    """The chosen groups that are not in `case`, because one that is stands for them."""


def prepare(pairing: RelayWithRow, context: AuditContext) -> Prepared:
    relay, part, row = pairing
    facility, config = row or Facility(), context.config
    name = RelayName(relative(relay.path, config.root), f"{relay.selector}/{part}" if part else relay.selector)
    bits = {
        one.bit.upper(): Fixed(one.state, f"the configuration says so ({one.reason})")
        for one in sorted(config.bits, key=lambda one: one.relay != "*")
        if name.fits(one.relay)
    }
    remedial = {one.element.upper(): one.reason for one in config.remedial if name.fits(one.relay)}
    ct, pt = (ratio.value if ratio else None for ratio in (facility.ct_ratio, facility.pt_ratio))
    outputs = facility.cells.get(facility.place_of("trip_outputs").header, ",".join(facility.trip_outputs))
    adjustments = Adjustments(context.overrides, bits, ct, pt, facility.side_kv, part, context.detail)
    adjustments = adjustments._replace(trip_outputs=outputs)
    choice = choose_groups(relay, facility, config)
    blank = Assessment(
        name.id,
        relay.path,
        Device(
            f"{relay.name}/{part}" if part else relay.name, relay.model, relay.format, relay.firmware, relay.protective
        ),
        Verdict.NOT_APPLICABLE,
        row,
        sources=tuple(digest(one) if context.detail else Digest(one.path, "") for one in relay.sources),
        inside=name.inside,
        chosen_groups=ChosenGroups(
            factory=tuple(n for n in relay.group_facts.factory() if n in choice.numbers) if context.detail else ()
        ),
    )
    groups, copies = distinct_groups(
        relay.with_copy_test(no_copies) if context.detail else relay, choice.numbers, adjustments
    )
    return Prepared(name, Case(blank, relay, facility, adjustments, groups, remedial, context.today), choice, copies)


def remembering_builds(relay: Relay) -> Relay:
    """The search for a suggestion and its proof ask for the same groups, so the latest are kept."""
    built: dict[object, Group] = {}

    def build(number: int, adjustments: Adjustments) -> Group:
        overrides, bits, *others = adjustments
        key = (number, frozenset(overrides.items()), frozenset(bits.items()), *others)
        if key not in built:
            if len(built) == _BUILDS_KEPT:
                del built[next(iter(built))]
            built[key] = relay.build(number, adjustments)
        return built[key]

    return relay._replace(build=build)


def absent_outputs(case: Case) -> list[Doubt]:
    facility, relay, groups = case.facility, case.relay, case.groups.values()
    if not facility.trip_outputs or not any(group.has_logic and group.trip_outputs is None for group in groups):
        return []
    known = {path.name.upper() for group in groups for path in group.paths}
    doubts = []
    for name in facility.trip_outputs:
        if name.upper() in known:
            continue
        if not relay.can_trip(name.upper()):
            problem, remedy = "is no output contact or transmitted bit", "List the contact that it drives instead."
        elif not relay.has_setting(name.upper()):
            problem, remedy = "the export does not hold", "Export the relay's output settings, or correct the row."
        else:
            continue
        message = f"`trip_outputs` names {name}, which {problem}"
        doubts.append(Doubt(Cause.MISSING_SETTING, message, remedy))
    return doubts
