"""PSS/E RAW cases of versions 32 to 36: their buses, lines and transformers. A record is split only when it is used."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import combinations, islice, repeat
from pathlib import Path

from relaylint.files.reading import read_text
from relaylint.files.spelling import quoted
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.records import NamedTuple

_VERSIONS = range(32, 37)
_OWNER_FIELDS = 8
"""A branch has up to four owners, each followed by its share."""
_MAX_BYTES = 512 * 2**20
_END_OF_SECTION = re.compile(r"\n[ \t]*(?:0[ \t,]*(?:/[^\n]*)?|[Qq][ \t]*)(?=\n|\Z)")
_FIELD = re.compile(r"""\s*('[^']*'|"[^"]*"|[^,\s/]*)\s*(,|/.*|)""")
# Where commas part the fields, a name may hold an apostrophe, as in `'O'Donnell'`.
_FIELD_BEFORE_COMMA = re.compile(r"""\s*('.*?'(?=\s*(?:[,/]|$))|"[^"]*"|[^,\s/]*)\s*(,|/.*|)""")
_NO_RATING_MVA = 9999
"""Planners write this, or more nines, for a branch whose rating they do not model."""
# The case's first record and two lines of titles, with any `@!` comments.
_HEADING = r"(?:[ \t]*@![^\n]*\n)*([^\n]*)\n(?:[ \t]*@![^\n]*\n)*[^\n]*\n[^\n]*"
_SAVE_AGAIN = "Save the case again as a RAW file of a version from 32 to 36."


class Record(NamedTuple):
    """One line of the case, with its number."""

    line: int
    text: str


class Bus(NamedTuple):
    name: str
    kv: float
    """0 where the case gives none."""
    area: int
    zone: int
    owner: int


class Branch(NamedTuple):
    """A line, or a transformer of two or three windings."""

    buses: tuple[int, ...]
    circuit: str
    records: Sequence[Record]
    """A line has one. A transformer has a head record, one of impedances, and then those of its windings."""

    @property
    def line(self) -> int:
        """The line of the case on which the branch begins, which also identifies it."""
        return self.records[0].line

    @property
    def is_transformer(self) -> bool:
        return len(self.records) > 1

    @property
    def key(self) -> str:
        return "-".join((*map(str, self.buses), self.circuit))


class RatedRecord(NamedTuple):
    """A line's or a winding's record, with its ratings in the case's order. A rating that is not given is 0."""

    record: Record
    mva: list[float]


class LinePerUnit(NamedTuple):
    """A line's resistance, reactance and susceptance on the system base."""

    r: float
    x: float
    b: float


class _Layout(NamedTuple):
    """Where a version keeps what is read. Fields count from 0."""

    rating_names: Sequence[str]
    sections_before_lines: int
    """Those between the buses and the lines: loads, fixed shunts and generators, and two more in version 36."""
    first_line_rating: int
    line_status: int
    first_line_owner: int
    most_bus_fields: int = 13
    most_winding_fields: int = 17


def _layout_of(version: int) -> _Layout:
    if version <= 33:
        names = ["RATEA", "RATEB", "RATEC"]
        return _Layout(names, sections_before_lines=3, first_line_rating=6, line_status=13, first_line_owner=16)
    layout = _Layout(
        rating_names=[f"RATE{number}" for number in range(1, 13)],
        sections_before_lines=3,
        first_line_rating=7,
        line_status=23,
        first_line_owner=26,
        most_winding_fields=27,
    )
    # Version 36 has a bypass flag after a line's status.
    return layout if version < 36 else layout._replace(sections_before_lines=5, first_line_owner=27)


class _Section(NamedTuple):
    line_before: int
    text: str

    def records(self) -> list[Record]:
        """Its lines, without empty ones and `@!` comments."""
        lines = enumerate(self.text.split("\n"), self.line_before)
        return [Record(number, text) for number, text in lines if text.lstrip()[:2] not in ("", "@!")]


def _fields(text: str) -> list[str]:
    """A record's fields, with their quotes and spaces. Commas or spaces part them, and a slash starts a comment."""
    # Most records can simply be split at their commas, which is much faster than the pattern.
    pieces = text.split("'")
    outside_quotes = "x".join(pieces[::2])
    inside_quotes = "".join(pieces[1::2])
    has_paired_quotes = len(pieces) % 2 == 1
    if has_paired_quotes and "/" not in outside_quotes and '"' not in outside_quotes and "," not in inside_quotes:
        fields = text.split(",")
        if len(outside_quotes.replace(",", " ").split()) == len(fields):
            return fields
    fields = []
    has_commas = "," in pieces[0]
    for found in (_FIELD_BEFORE_COMMA if has_commas else _FIELD).finditer(text):
        fields.append(found[1])
        if found[2].startswith("/") or found.end() == len(text):
            break
    return fields


def _unquoted(fields: Sequence[str], index: int) -> str:
    return fields[index].strip().strip("'\"").strip() if index < len(fields) else ""


def _are_transformers(records: Sequence[Record]) -> bool:
    """Tells a section of transformers from one of switching devices.

    A transformer begins with three buses, a circuit and a winding code. A switching device begins with two buses, a
    circuit and a reactance, which has a decimal point.
    """
    if len(records) < 4:
        return False
    fields = [field.strip() for field in _fields(records[0].text)]
    has_three_buses = len(fields) > 3 and all(field.lstrip("-").isdigit() or not field for field in fields[:3])
    return has_three_buses and "." not in fields[3] and _unquoted(fields, 4) in ("", "1", "2", "3")


class NetworkCase:
    def __init__(self, path: Path) -> None:
        """Raises InputError for a damaged case. The methods raise it for a damaged record."""
        text, self.source = read_text(path, _MAX_BYTES)
        heading = re.match(_HEADING, text)
        if heading is None:
            raise self._damaged(Record(1, ""), "is no PSS/E RAW case")
        first_record = Record(text.count("\n", 0, heading.start(1)) + 1, heading[1])
        self.system_mva, self.version = self._base_and_version(first_record)
        self._layout = _layout_of(self.version)
        self.rating_names = self._layout.rating_names
        sections = self._sections(text, heading.end())
        self._bus_records = self._take_buses(sections)
        self._buses: dict[int, Bus] = {}
        self._owners: dict[tuple[str, ...], set[int] | None] = {}
        *_, lines = islice(sections, self._layout.sections_before_lines + 1)
        transformers = self._take_transformers(sections)
        self.branches = [*map(self._line, lines.records()), *self._transformers(transformers)]

    def _damaged(self, record: Record, message: str) -> InputError:
        return InputError(InputProblem(message, _SAVE_AGAIN, self.source.path, record.line))

    def _base_and_version(self, record: Record) -> tuple[float, int]:
        fields = _fields(record.text)
        if _unquoted(fields, 0) not in ("0", "1") or not _unquoted(fields, 1):
            raise self._damaged(record, "is no PSS/E RAW case")
        system_mva = self._number(record, fields, 1)
        version = int(self._number(record, fields, 2))
        if system_mva <= 0:
            raise self._damaged(record, "has no system base")
        if not version:
            raise self._damaged(record, "does not state its version")
        if version not in _VERSIONS:
            raise self._damaged(record, f"is a case of version {version}")
        return system_mva, version

    def _sections(self, text: str, start: int) -> Iterator[_Section]:
        """The sections in order. A `Q` ends the case, and all later sections are then empty."""
        line = text.count("\n", 0, start) + 1
        for end in _END_OF_SECTION.finditer(text, start):
            yield _Section(line, text[start : end.start()])
            line += text.count("\n", start, end.end())
            start = end.end()
            if end[0].strip() in ("Q", "q"):
                yield from repeat(_Section(line, ""))
        last_line = Record(text.rstrip().count("\n") + 1, "")
        raise self._damaged(last_line, "is cut short: it ends before its transformers do")

    def _take_buses(self, sections: Iterator[_Section]) -> dict[int, Record]:
        records = next(sections).records()
        are_buses = records and records[0].text.lstrip()[0].isdigit()
        if self.version > 33 and not are_buses:
            records = next(sections).records()  # System-wide data came first.
        by_number = {}
        for record in records:
            first_field = record.text.replace(",", " ", 1).split(None, 1)[0]
            by_number[self._bus_number(record, first_field)] = record
        return by_number

    def _take_transformers(self, sections: Iterator[_Section]) -> list[Record]:
        records = next(sections).records()
        if self.version <= 33 or _are_transformers(records):
            return records
        records = next(sections).records()  # Switching devices came first.
        return records if _are_transformers(records) else []

    def _number(self, record: Record, fields: Sequence[str], index: int, default: float = 0.0) -> float:
        text = fields[index].strip(" \t'\"") if index < len(fields) else ""
        if not text:
            return default
        try:
            value = float(text.replace("D", "E"))  # Fortran writes an exponent with a D.
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self._damaged(record, f"field {index + 1}, {quoted(text)}, is no number")
        return value

    def _counted_fields(self, record: Record, most: int) -> list[str]:
        """A record may leave out its last fields. One with too many has a field that was split, and is shifted."""
        fields = _fields(record.text)
        while fields and not fields[-1].strip():
            fields.pop()
        if len(fields) > most:
            message = f"the record has {len(fields)} fields, and version {self.version} has at most {most} there"
            raise self._damaged(record, message)
        return fields

    def _line_fields(self, record: Record) -> list[str]:
        layout = self._layout
        fields = self._counted_fields(record, layout.first_line_owner + _OWNER_FIELDS)
        # A field too few or too many shows where the name or the status should stand.
        name = fields[6].strip() if self.version > 33 and len(fields) > 6 else ""
        status = _unquoted(fields, layout.line_status)
        if name[:1].isdigit() or status not in ("", "0", "1"):
            raise self._damaged(record, f"the line's fields do not stand where version {self.version} has them")
        return fields

    def _bus_number(self, record: Record, text: str) -> int:
        try:
            return abs(int(text))  # A minus marks the metered end.
        except ValueError:
            raise self._damaged(record, f"{quoted(text.strip())} is no bus number") from None

    def _line(self, record: Record) -> Branch:
        fields = record.text.split(",", 3)
        if len(fields) < 4 or not fields[0].strip().isdigit():
            fields = [*_fields(record.text), "", ""]
        buses = self._bus_number(record, fields[0]), self._bus_number(record, fields[1])
        return Branch(buses, _unquoted(fields, 2).upper() or "1", (record,))

    def _transformers(self, records: Sequence[Record]) -> Iterator[Branch]:
        position = 0
        while position < len(records):
            record = records[position]
            fields = [*_fields(record.text), "", ""]
            numbers = (self._bus_number(record, field) for field in (*fields[:2], fields[2].strip() or "0"))
            buses = tuple(filter(None, numbers))
            record_count = 2 + len(buses)
            own = records[position : position + record_count]
            if len(buses) < 2 or len(own) < record_count:
                raise self._damaged(record, "a transformer lacks some of its lines")
            yield Branch(buses, _unquoted(fields, 3).upper() or "1", own)
            position += len(own)

    def bus(self, number: int, branch: Branch) -> Bus:
        if number not in self._buses:
            if number not in self._bus_records:
                raise self._damaged(branch.records[0], f"bus {number} is not among the buses")
            record = self._bus_records[number]
            fields = self._counted_fields(record, self._layout.most_bus_fields)
            area, zone, owner = (int(self._number(record, fields, index, 1)) for index in (4, 5, 6))
            self._buses[number] = Bus(_unquoted(fields, 1), self._number(record, fields, 2), area, zone, owner)
        return self._buses[number]

    def bus_line(self, number: int) -> int:
        return self._bus_records[number].line

    def owners_in_service(self, branch: Branch) -> set[int]:
        """A branch's owners, or else the owner of its first bus. Empty for a branch that is out of service."""
        record = branch.records[0]
        fields = _fields(record.text)
        if branch.is_transformer:
            status, first_owner = 11, 12
        else:
            status, first_owner = self._layout.line_status, self._layout.first_line_owner
        end = first_owner + _OWNER_FIELDS
        written = (*fields[status : status + 1], *fields[first_owner:end:2])
        if written not in self._owners:  # Most branches repeat the same few texts, which are read only once.
            numbers = {int(self._number(record, fields, index)) for index in range(first_owner, end, 2)}
            is_in_service = self._number(record, fields, status, default=1)
            self._owners[written] = numbers - {0} if is_in_service else None
        owners = self._owners[written]
        if owners is None:
            return set()
        return owners or {self.bus(branch.buses[0], branch).owner}

    def ratings_mva(self, branch: Branch) -> Iterator[RatedRecord]:
        """A line's ratings, or those of each winding that has some. Of two windings, only the first has."""
        if not branch.is_transformer:
            record = branch.records[0]
            yield self._rated(record, self._line_fields(record), self._layout.first_line_rating)
            return
        windings = branch.records[2:3] if len(branch.buses) == 2 else branch.records[2:]
        for record in windings:
            yield self._rated(record, self._counted_fields(record, self._layout.most_winding_fields), first_field=3)

    def rated_sections(self, sections: Sequence[Branch], index: int) -> list[RatedRecord]:
        """The sections that have the rating at an index, the weakest first. A transformer's largest winding counts."""

        def mva_of(rated: RatedRecord) -> float:
            return rated.mva[index]

        largest = [max(self.ratings_mva(section), key=mva_of) for section in sections]
        return sorted((rated for rated in largest if mva_of(rated) > 0), key=mva_of)

    def _rated(self, record: Record, fields: Sequence[str], first_field: int) -> RatedRecord:
        indexes = range(first_field, first_field + len(self.rating_names))
        written = [self._number(record, fields, index) for index in indexes]
        return RatedRecord(record, [mva if mva < _NO_RATING_MVA else 0.0 for mva in written])

    def line_pu(self, branch: Branch) -> LinePerUnit:
        record = branch.records[0]
        fields = self._line_fields(record)
        return LinePerUnit._make(self._number(record, fields, index) for index in (3, 4, 5))

    def transformer_pu_per_mva(self, branch: Branch, between: Sequence[int]) -> float:
        """The impedance between two of a transformer's buses, on a base of 1 MVA.

        The record's code CZ says what it holds: 1, R and X on the system base; 2, R and X on the transformer's own
        base; 3, the load loss and the impedance's magnitude on its own base.
        """
        head, record = branch.records[:2]
        code = self._number(head, _fields(head.text), 5, default=1)
        fields = _fields(record.text)
        # The record has three fields for each pair of windings, in the order 1-2, 2-3, 3-1.
        pairs = [set(pair) for pair in combinations(branch.buses, 2)]  # 1-2, 1-3, 2-3
        first_field = (0, 6, 3)[pairs.index(set(between))]
        r_or_loss, x_or_z, own_mva = (self._number(record, fields, first_field + index) for index in range(3))
        impedance_pu = abs(x_or_z) if code == 3 else math.hypot(r_or_loss, x_or_z)
        if code == 1 or not own_mva:
            return impedance_pu / self.system_mva
        return impedance_pu / own_mva
