"""What `fix` is asked to prefer, and what it found."""

from enum import StrEnum
from typing import NamedTuple

from relaylint.model.errors import InputProblem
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
    """As the export has it."""
    text: str
    unit: str
    purpose: str
    groups: tuple[int, ...]
    """Several, where they share the place."""


class Status(StrEnum):
    WRITABLE = "writable"
    WRITTEN = "written"
    BY_HAND = "by-hand"
    """The edits clear every violation, but a person has to enter them."""
    UNRESOLVED = "unresolved"
    """Some violation has no acceptable change."""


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

    @property
    def remaining(self) -> tuple[Finding, ...]:
        return tuple(one for one in self.after.findings if one.is_violation)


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
    """Of the exports as they were."""
    batches: tuple[Batch, ...]

    @property
    def undetermined(self) -> tuple[str, ...]:
        """Ids of the relays that have no violation to fix, but could not be judged."""
        return tuple(one.id for one in self.audit.relays if one.verdict is Verdict.UNDETERMINED)

    @property
    def problems(self) -> tuple[InputProblem, ...]:
        return (*self.audit.problems, *(problem for batch in self.batches for problem in batch.problems))

    @property
    def relays(self) -> list[ChangeSheet]:
        return sorted((one for batch in self.batches for one in batch.relays), key=lambda one: one.before.id)

    @property
    def needs_a_person(self) -> bool:
        return any(one.status in (Status.BY_HAND, Status.UNRESOLVED) for one in self.relays)
