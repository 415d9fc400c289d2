"""The contents of `relaylint.toml`, as records."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

from .answers import RecordedAnswer
from .records import NamedTuple
from .ruleset import Severity
from .settings import Source


class BitState(NamedTuple):
    """The user's statement about a bit's state in service."""

    bit: str
    state: bool | None
    """None if the bit can be in either state."""
    reason: str
    relay: str = "*"
    """A relay's id, or a glob over ids."""


class RemedialOnly(NamedTuple):
    """The user's statement that an element serves only a remedial action scheme."""

    relay: str
    element: str
    reason: str


class Owner(NamedTuple):
    """The company that files the compliance report."""

    name: str = ""
    region: str = ""
    reliability_coordinator: str = ""
    contact: str = ""
    phone: str = ""
    email: str = ""
    deadline: date | None = None
    """The date by which circuits that are in scope by their voltage must be mitigated."""
    listed_deadline: date | None = None
    """The same date for circuits that are in scope because they are listed."""
    registration: str = ""
    """The company's number in NERC's compliance registry."""
    audit_period: str = ""


class RatingsSource(NamedTuple):
    """A file of the utility's own that gives values for the facilities table: a table, or a PSS/E case."""

    path: Path
    columns: Mapping[str, str]
    """The source's header for each column of the facilities table that it gives."""
    key: tuple[str, ...] = ()
    """The header above the circuits' names, or several if a name has parts, such as From and To. A case has none."""
    sheet: str = ""
    select: Mapping[str, tuple[str, ...]] = {}
    """A filter: a row is read only if, under each of these headers, it has one of the listed values."""
    partial: bool = False
    """Whether this file may lack a circuit, provided that another source has it."""
    unused: tuple[str, ...] = ()
    """Headers that look like ratings, and that the user leaves out on purpose."""
    line: int | None = None
    """The line of `relaylint.toml` on which this entry begins."""


class Config(NamedTuple):
    root: Path
    """The project's folder: that of the configuration, else of the table, else the working directory."""
    source: Source | None = None
    rulesets: tuple[str, ...] = ()
    """Each is a built-in rule set's name, or the path of a company's own, relative to the working directory."""
    facilities: Path | None = None
    waivers: Path | None = None
    """The waivers file. Like `baseline`, it need not exist yet."""
    baseline: Path | None = None
    exclude: tuple[str, ...] = ()
    """Globs relative to `root`."""
    groups: tuple[int, ...] = ()
    bits: tuple[BitState, ...] = ()
    remedial: tuple[RemedialOnly, ...] = ()
    margin_pct: float | None = None
    severities: Mapping[str, Severity] | None = None
    owner: Owner = Owner()
    ratings: tuple[RatingsSource, ...] = ()
    answers: tuple[RecordedAnswer, ...] = ()
