"""A table with one SEL setting to a row, as a settings database exports it. It may hold several relays."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from relaylint.files.spelling import quoted
from relaylint.files.table import raise_problems
from relaylint.files.table_file import read_tables
from relaylint.model.errors import InputProblem
from relaylint.model.records import NamedTuple
from relaylint.model.settings import Cause, Doubt, Setting

from ...kit.loose_settings import unread_sheet
from ..store import SettingsClass, SettingsSet
from .assemble import group_doubts, groups_among, has_every_line, is_start_of, section_of
from .classfile import Identity
from .names import FREE_FORM_PREFIXES, class_key, class_title, group_of, side_key
from .rows import ClassRows, RowCollector
from .table_header import class_label, header_score
from .table_rows import SettingRow, SettingsSheet

_REPAIR = "Correct the row, or export the table again. A table of several relays needs a column `Relay`."
_IDENTIFIERS = ("FID", "RELAYTYPE", "BFID", "PARTNO")


class TabledSet(NamedTuple):
    """One relay of the table."""

    settings: SettingsSet
    """Its `fid` is empty unless the table holds an FID."""
    model: str
    """What the table's `Model` column or a RELAYTYPE row says."""


class _TabledClass(NamedTuple):
    sheet: SettingsSheet
    rows: ClassRows


def read_settings_table(path: Path) -> list[TabledSet]:
    return [_tabled_set(name, own_rows) for name, own_rows in read_rows_by_relay(path).items()]


def read_rows_by_relay(path: Path) -> dict[str, list[SettingRow]]:
    problems: list[InputProblem] = []
    rows: list[SettingRow] = []
    for table in read_tables(path, header_score):
        rows += SettingsSheet(table, problems).setting_rows()
    if len({row.relay.upper() for row in rows}) > 1:
        remedy = "Fill it in on every row."
        for row in rows:
            if not row.relay:
                problems.append(row.sheet.table.problem(row.number, "`relay`", "it is empty", remedy))
    raise_problems(problems)
    return _rows_by_relay(rows)


def unread_sheets(path: Path) -> list[InputProblem]:
    """A problem for each sheet that holds settings, and lacks the header of such a table."""
    problems: list[InputProblem] = []
    read_tables(path, header_score, pass_over=lambda sheet: problems.extend(unread_sheet(sheet)))
    return problems


def _rows_by_relay(rows: Sequence[SettingRow]) -> dict[str, list[SettingRow]]:
    """Each relay's rows, under its name. The station and the sheet join a name only where it is not unique."""
    by_device: dict[tuple[str, str], list[SettingRow]] = {}
    for row in rows:
        by_device.setdefault((row.station.upper(), row.relay.upper()), []).append(row)
    namesakes = Counter(relay for _, relay in by_device)
    by_name: dict[str, list[SettingRow]] = {}
    for (_, relay), own_rows in by_device.items():
        first = own_rows[0]
        name = f"{first.station} {first.relay}" if namesakes[relay] > 1 else first.relay
        has_a_set_on_each_sheet = _sheets_repeat_a_class(own_rows)
        for row in own_rows:
            full_name = f"{name} {row.sheet.table.sheet}" if has_a_set_on_each_sheet else name
            by_name.setdefault(full_name.strip(), []).append(row)
    return by_name


def _sheets_repeat_a_class(rows: Sequence[SettingRow]) -> bool:
    """Sheets with different classes make one relay. Sheets that have a class in common are different settings sets."""
    sheet_by_key: dict[str, SettingsSheet] = {}
    for row in rows:
        key = _key_of(row)
        if key and sheet_by_key.setdefault(key, row.sheet) is not row.sheet:
            return True
    return False


def _key_of(row: SettingRow) -> str | None:
    """The key of the row's class, if an audit can need that class."""
    label = class_label(row.group)
    if label is None or row.name in _IDENTIFIERS:
        return None
    return class_key(label) or side_key(label)


def _tabled_set(name: str, rows: Sequence[SettingRow]) -> TabledSet:
    source = rows[0].sheet.table.source
    tabled = _classes(rows)
    deciding = {key: held for key, held in tabled.items() if class_key(key) or key == "T"}
    cut = _cut_groups(deciding)
    sections = {key: _section(key, held, is_sound=key not in cut) for key, held in deciding.items()}
    fids = _stated(rows, "FID", [row.fid for row in rows])
    models = _stated(rows, "RELAYTYPE", [row.model for row in rows])
    doubts = [*_unknown_classes(rows), *_other_relays(rows, fids)]
    settings = SettingsSet(
        path=source.path,
        format="table of SEL settings",
        fid=fids[0] if fids else "",
        classes=tuple(sections),
        section=sections.__getitem__,
        sources=(source,),
        selector=name,
        expected_groups=groups_among(sections),
        doubts=tuple(doubts),
        group_doubts=group_doubts(cut),
        side_classes={key: partial(_section, key, held) for key, held in tabled.items() if key not in deciding},
    )
    return TabledSet(settings, models[0] if models else "")


def _classes(rows: Sequence[SettingRow]) -> dict[str, _TabledClass]:
    collectors: dict[tuple[str, SettingsSheet], RowCollector] = {}
    for row in rows:
        key = _key_of(row)
        if key is None:
            continue
        if (key, row.sheet) not in collectors:
            collectors[key, row.sheet] = RowCollector()
        collector = collectors[key, row.sheet]
        written = f"{row.name} = {row.value}"
        if row.flaw:
            collector.distrust(row.name, row.number, written, row.flaw)
        else:
            collector.add(row.name, row.value, row.number, written)
    return {key: _TabledClass(sheet, collector.rows()) for (key, sheet), collector in collectors.items()}


def _section(key: str, held: _TabledClass, is_sound: bool = True) -> SettingsClass:
    sheet, rows = held
    # A query may have dropped rows anywhere, so nothing but its full size shows that free-form logic is complete.
    whole = is_sound and has_every_line(rows, FREE_FORM_PREFIXES.get(key[0]), closed=False)
    table = sheet.table
    return section_of(rows, table.source.path, table.sheet, 0, whole, _REPAIR, sheet.origin)


def _cut_groups(classes: Mapping[str, _TabledClass]) -> dict[str, Doubt]:
    """A doubt for each group's class that ends where the same class of another group goes on."""
    doubts = {}
    for key, (sheet, rows) in classes.items():
        siblings = [other.rows for other_key, other in classes.items() if other_key[0] == key[0]]
        if group_of(key) and any(is_start_of(rows, sibling) for sibling in siblings):
            last_name, last_row = list(rows.offsets.items())[-1]
            message = f"the table is cut short: the {class_title(key)} end at {last_name}, and other groups go on"
            doubts[key] = _doubt(sheet, last_row, message, "Export the table again, with every setting.")
    return doubts


def _stated(rows: Sequence[SettingRow], name: str, cells: Sequence[str]) -> list[str]:
    """The different texts that identify the relay, from the rows of one name and then from a column's cells."""
    texts = [row.value for row in rows if row.name == name]
    return list(dict.fromkeys(re.sub(f"^{name} *= *", "", text.upper()) for text in (*texts, *cells) if text))


def _doubt(sheet: SettingsSheet, row: int, message: str, remedy: str) -> Doubt:
    place = Setting.absent("", sheet.table.source.path, row, stream=sheet.table.sheet)
    return Doubt(Cause.UNREADABLE, message, remedy, place)


def _unknown_classes(rows: Sequence[SettingRow]) -> list[Doubt]:
    """A doubt for each `Group` that names no class, since its rows might be a setting group or its trip logic."""
    remedy = "Write the class as QuickSet names it (`1`, `S1`, `L1`, `G`), or delete rows that are not for protection."
    doubts: dict[str, Doubt] = {}
    for row in rows:
        is_identifier = row.name in _IDENTIFIERS or row.group.upper() == "INFO"
        if is_identifier or row.group in doubts or class_label(row.group):
            continue
        problem = f"{quoted(row.group)} is no class of SEL settings" if row.group else "the `Group` is empty"
        doubts[row.group] = _doubt(row.sheet, row.number, f"{row.sheet.table.place(row.number)}: {problem}", remedy)
    return list(doubts.values())


def _other_relays(rows: Sequence[SettingRow], fids: Sequence[str]) -> list[Doubt]:
    """A doubt if the rows of one relay name two models."""
    names = list(dict.fromkeys(row.model.upper() for row in rows if row.model))
    if len(names) < 2:
        names = [*fids[:1], *(fid for fid in fids if Identity(fid).contradicts(Identity(fids[0])))]
    if len(names) < 2:
        return []
    message = f"the rows of one relay name both {names[0]} and {names[1]}"
    return [_doubt(rows[0].sheet, rows[0].number, message, _REPAIR)]
