"""What `fix` is asked to prefer, and the change sheets that it gives. These are data: `presenting` words them."""

from enum import StrEnum

from relaylint.model.errors import InputProblem
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Audit, Finding, Verdict
from relaylint.model.settings import Digest, Setting


class Preference(StrEnum):
    REACH = "reach"
    LOAD_ENCROACHMENT = "load-encroachment"


class Choices(NamedTuple):
    prefer: Preference | None = None
    margin: bool = True
    """Take the values with the configured margin, where they raise no warning."""


class SettingEdit(NamedTuple):
    """A new value for one place in an export."""

    setting: Setting
    """The setting as the export has it."""
    text: str
    unit: str
    purpose: str
    groups: tuple[int, ...]
    """The setting groups that read this place."""


class SharedChange(NamedTuple):
    """One change of a setting, with every place in which it is made. Each group may have a file of its own."""

    edits: tuple[SettingEdit, ...]
    """They differ only in their place and their groups."""

    @property
    def groups(self) -> tuple[int, ...]:
        numbers: set[int] = set()
        for edit in self.edits:
            numbers.update(edit.groups)
        return tuple(sorted(numbers))


class Status(StrEnum):
    WRITABLE = "writable"
    WRITTEN = "written"
    BY_HAND = "by-hand"
    """The edits clear every violation, but a person has to enter them, or to decide whether they are safe."""
    UNRESOLVED = "unresolved"
    """Some violation has no acceptable change."""


class BarKind(StrEnum):
    """The kinds of remedy that `fix` may not write. The values stand in the JSON."""

    UNCHECKED_LINE = "unchecked-line"
    ZONE_ORDER = "zone-order"
    UNCHECKED_DAMAGE_CURVE = "unchecked-damage-curve"
    SHARED_PICKUP = "shared-pickup"
    OPEN_QUESTION = "open-question"
    DOUBTED_RATING = "doubted-rating"
    OTHER_RELAY = "other-relay"
    LOCKED_VALUE = "locked-value"


class Bar(NamedTuple):
    """A reason why `fix` may not write some changes, whatever the user prefers."""

    kind: BarKind
    reason: str
    """A clause that names its subject, and says what to do where something can be done."""


class Coverage(NamedTuple):
    """The faults that an element sees, through its own supervision. Ohms and amperes are primary."""

    reach_ohm: float | None = None
    """A zone's reach at the line's angle, or at its own where the line is not known."""
    line_pct: float | None = None
    resistive_ohm: float | None = None
    """A zone's reach along the R axis."""
    pickup_a: float | None = None
    fault_a: float | None = None
    """The row's fault that an overcurrent element is held against: the weakest close-in one, or that at the end."""


class UseKind(StrEnum):
    """What an equation that reads an element is for. The values stand in the JSON."""

    TRIP = "trip"
    BREAKER_FAILURE = "breaker-failure"
    OUTPUT = "output"
    """A contact or transmitted bit, other than one through which the element itself trips."""
    OTHER = "other"


class LogicUse(NamedTuple):
    """An equation that reads an element, directly or through other equations."""

    name: str
    kind: UseKind
    setting: Setting | None


class ArmingBit(NamedTuple):
    """A bit that no setting decides, and on which an element's trip rests."""

    bit: str
    state: bool
    """The state that arms the element."""
    reason: str
    """What the user recorded about the bit. It is empty if nothing is recorded."""


class ElementChange(NamedTuple):
    """What the changes mean for one element, in the setting groups where that is the same."""

    key: str
    label: str
    groups: tuple[int, ...]
    before: Coverage
    after: Coverage
    uses: tuple[LogicUse, ...]
    arming: tuple[ArmingBit, ...]


class SettingInUse(NamedTuple):
    """A setting whose value stays, but which had no effect before the changes."""

    setting: Setting
    groups: tuple[int, ...]


class Unchecked(NamedTuple):
    """A check that bears on the changes, and could not be made."""

    check: str
    """What was not checked, such as `resistive faults`."""
    columns: tuple[str, ...]
    """The empty columns of the facilities table that it needs. There are none if no cell would help."""


class Review(NamedTuple):
    """What an engineer needs, besides the new values, to decide on them."""

    elements: tuple[ElementChange, ...] = ()
    brought_into_use: tuple[SettingInUse, ...] = ()
    warnings: tuple[Finding, ...] = ()
    """The relay's warnings before the changes, and its notes about weak protection."""
    unchecked: tuple[Unchecked, ...] = ()

    @property
    def empty_columns(self) -> tuple[str, ...]:
        columns: list[str] = []
        for check in self.unchecked:
            columns += check.columns
        return tuple(dict.fromkeys(columns))


class ChangeSheet(NamedTuple):
    """The change sheet of one failing relay."""

    before: Assessment
    after: Assessment
    edits: tuple[SettingEdit, ...]
    status: Status
    reason: str = ""
    """Why the edits are not written."""
    caveats: tuple[str, ...] = ()
    """What a remedy that the user prefers costs."""
    bars: tuple[Bar, ...] = ()
    """What forbids writing these edits. `reason` tells of them."""
    skipped: tuple[Bar, ...] = ()
    """What forbade the remedies that were tried before these edits."""
    review: Review = Review()

    @property
    def remaining(self) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.after.findings if finding.is_violation)

    @property
    def shared_changes(self) -> list[SharedChange]:
        alike: dict[tuple[str, ...], list[SettingEdit]] = {}
        for edit in self.edits:
            change = edit.setting.key, edit.setting.text, edit.text, edit.unit, edit.purpose
            alike.setdefault(change, []).append(edit)
        return [SharedChange(tuple(edits)) for edits in alike.values()]

    def by_hand(self, reason: str) -> "ChangeSheet":
        return self._replace(status=Status.BY_HAND, reason=reason)

    def barred_by(self, bars: tuple[Bar, ...]) -> "ChangeSheet":
        return self.by_hand("; ".join(bar.reason for bar in bars))._replace(bars=bars)


class Patch(NamedTuple):
    path: str
    old: bytes
    new: bytes


class Batch(NamedTuple):
    """Relays that share a file or a circuit. Their patches were audited together, so they are written together."""

    relays: tuple[ChangeSheet, ...]
    patches: tuple[Patch, ...] = ()
    sources: tuple[Digest, ...] = ()
    """The files that this audit read."""
    problems: tuple[InputProblem, ...] = ()


class Fixes(NamedTuple):
    audit: Audit
    """The audit of the exports as they were."""
    batches: tuple[Batch, ...]

    @property
    def undetermined(self) -> tuple[str, ...]:
        """Ids of the relays that have no violation to fix, but could not be judged."""
        return tuple(relay.id for relay in self.audit.relays if relay.verdict is Verdict.UNDETERMINED)

    @property
    def problems(self) -> tuple[InputProblem, ...]:
        problems = list(self.audit.problems)
        for batch in self.batches:
            problems += batch.problems
        return tuple(problems)

    @property
    def relays(self) -> list[ChangeSheet]:
        sheets: list[ChangeSheet] = []
        for batch in self.batches:
            sheets += batch.relays
        return sorted(sheets, key=lambda sheet: sheet.before.id)

    @property
    def needs_a_person(self) -> bool:
        return any(sheet.status in (Status.BY_HAND, Status.UNRESOLVED) for sheet in self.relays)
