"""Putting a relay together with its row and the configuration, and building the groups that count."""

from collections.abc import Mapping
from datetime import date
from fnmatch import fnmatchcase

from relaylint.files.cells import is_given
from relaylint.files.reading import digest, relative
from relaylint.model.config import Config
from relaylint.model.exclusions import Exclusion, ExclusionKind
from relaylint.model.facility import Facility
from relaylint.model.logic import Fixed
from relaylint.model.questions import value_question
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Adjustments, Relay
from relaylint.model.results import Assessment, ChosenGroups, Device, Verdict
from relaylint.model.ruleset import Ruleset
from relaylint.model.settings import Cause, Digest, Doubt
from relaylint.model.standard import Case, NewValues, Standards
from relaylint.model.words import folded

from .copies import Copies, distinct_groups
from .groups import GroupChoice, choose_groups
from .rows import RelayWithRow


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
    keeps_findings_apart: bool = False
    """As in `Request`."""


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


def prepare(pairing: RelayWithRow, context: AuditContext, changes: NewValues | None = None) -> Prepared:
    """`changes` are the values that `fix` tries in place of the export's own."""
    relay, part, row = pairing
    facility, config = row or Facility(), context.config
    name = RelayName(relative(relay.path, config.root), pairing.inside)
    choice = choose_groups(relay, facility, config)
    case = Case(
        blank=_blank_assessment(pairing, name, choice, context),
        relay=relay,
        facility=facility,
        adjustments=_adjustments(name, facility, part, context),
        groups={},
        remedial={entry.element.upper(): entry.reason for entry in config.remedial if name.fits(entry.relay)},
        today=context.today,
        changed=changes or {},
    )
    groups, copies = distinct_groups(case, choice.numbers)
    return Prepared(name, case._replace(groups=groups), choice, copies)


def _adjustments(name: RelayName, facility: Facility, part: str, context: AuditContext) -> Adjustments:
    # An entry that names the relay comes last, so that it wins over one for the whole fleet.
    entries = sorted(context.config.bits, key=lambda entry: entry.relay != "*")
    stated = {entry.bit.upper(): entry for entry in entries if name.fits(entry.relay)}
    bits = {}
    for bit, entry in stated.items():
        if entry.state is not None:
            reason = Exclusion(ExclusionKind.STATED_BY_USER, f"the configuration says so ({entry.reason})")
            bits[bit] = Fixed(entry.state, reason)
    return Adjustments(
        overrides=context.overrides,
        fixed_bits=bits,
        either_bits=frozenset(stated.keys() - bits.keys()),
        ct_ratio=facility.ct_ratio.value if facility.ct_ratio else None,
        pt_ratio=facility.pt_ratio.value if facility.pt_ratio else None,
        kv=facility.side_kv,
        empty_kv_columns=tuple(column for column in facility.side_kv_columns if not getattr(facility, column)),
        side_kvs=tuple(filter(None, (facility.kv, facility.low_kv, facility.side_kv))),
        is_side_stated=is_given(facility.cells.get(facility.place_of("side").header, "")),
        winding_kvs=facility.winding_kvs,
        part=part,
        described=context.detail,
        trip_outputs=_as_written(facility, "trip_outputs", facility.trip_outputs),
        other_outputs=_as_written(facility, "other_outputs", facility.other_outputs),
    )


def _as_written(facility: Facility, column: str, names: tuple[str, ...]) -> str:
    return facility.cells.get(facility.place_of(column).header, ",".join(names))


def device_of(relay: Relay, part: str) -> Device:
    return Device(
        name=f"{relay.name}/{part}" if part else relay.name,
        model=relay.model,
        format=relay.format,
        firmware=relay.firmware,
        protective=relay.protective,
        station=relay.station,
        from_event=relay.from_event,
    )


def _blank_assessment(pairing: RelayWithRow, name: RelayName, choice: GroupChoice, context: AuditContext) -> Assessment:
    relay, part, row = pairing
    if context.detail:
        sources = tuple(digest(source) for source in relay.sources)
        factory = tuple(number for number in relay.group_facts.factory() if number in choice.numbers)
    else:
        sources = tuple(Digest(source.path, "") for source in relay.sources)
        factory = ()
    return Assessment(
        id=name.id,
        path=relay.path,
        device=device_of(relay, part),
        verdict=Verdict.NOT_APPLICABLE,
        facility=row,
        sources=sources,
        inside=name.inside,
        chosen_groups=ChosenGroups(factory=factory),
    )


def absent_outputs(case: Case) -> list[Doubt]:
    """A doubt for each name in the row's `trip_outputs` that the export cannot show to be unused."""
    facility, relay, groups = case.facility, case.relay, case.groups.values()
    if not facility.trip_outputs or not any(group.has_logic and group.trip_outputs is None for group in groups):
        return []
    known: set[str] = set()
    for group in groups:
        known.update(path.name.upper() for path in group.paths)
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
        doubts.append(Doubt(Cause.MISSING_SETTING, message, remedy, questions=(value_question("trip_outputs"),)))
    return doubts
