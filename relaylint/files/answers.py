"""The `[[answers]]` entries of `relaylint.toml`: reading them, and the form in which they are written."""

from relaylint.model.answers import (
    AddedColumn,
    AddedRow,
    AddedToConfig,
    ChangedCell,
    FileChange,
    RecordedAnswer,
    RowName,
)
from relaylint.model.questions import QuestionKind

from .toml_file import TomlTable

_KEYS = ("id", "kind", "subject", "relays", "value", "reason", "answered_on", "changes")
_KINDS = {kind.value: kind for kind in QuestionKind}


def read_answer(entry: TomlTable) -> RecordedAnswer:
    """Notes the entry's problems in its document, which raises them later."""
    entry.allow_only(_KEYS)
    return RecordedAnswer(
        id=entry.text("id", required=True) or "",
        kind=entry.choice("kind", _KINDS, required=True) or QuestionKind.VALUE,
        subject=entry.text("subject") or "",
        relays=entry.texts("relays"),
        value=entry.text("value", required=True) or "",
        reason=entry.text("reason") or "",
        answered_on=entry.day("answered_on"),
        changes=tuple(_read_change(change) for change in entry.tables("changes")),
    )


def _read_change(change: TomlTable) -> FileChange:
    if "key" in change.values:
        return _read_addition(change)
    if "new_column" in change.values:
        change.allow_only(("new_column",))
        return AddedColumn(change.text("new_column", required=True) or "")
    row = RowName(change.text("file", required=True) or "", change.text("relay") or "")
    if "new_row" in change.values:
        change.allow_only(("file", "relay", "new_row"))
        cells = change.table("new_row")
        return AddedRow(row, {column: cells.text(column) or "" for column in cells.values})
    change.allow_only(("file", "relay", "column", "previous", "written"))
    column = change.text("column", required=True) or ""
    return ChangedCell(row, column, previous=change.text("previous") or "", written=change.text("written") or "")


def _read_addition(change: TomlTable) -> AddedToConfig:
    change.allow_only(("key", "added", "ratings_index", "started_with"))
    item = change.values.get("added")
    if not isinstance(item, dict):
        item = change.text("added", required=True) or ""
    return AddedToConfig(
        key=change.text("key", required=True) or "",
        item=item,
        ratings_index=change.integer("ratings_index", minimum=0),
        started_with=change.texts("started_with") if "started_with" in change.values else None,
    )


def answer_entry(answer: RecordedAnswer) -> dict[str, object]:
    """The keys and values from which `read_answer` gives the same answer back."""
    entry: dict[str, object] = {
        "id": answer.id,
        "kind": answer.kind.value,
        "subject": answer.subject,
        "relays": answer.relays,
        "value": answer.value,
    }
    if answer.reason:
        entry["reason"] = answer.reason
    if answer.answered_on:
        entry["answered_on"] = answer.answered_on
    entry["changes"] = [change_entry(change) for change in answer.changes]
    return entry


def change_entry(change: FileChange) -> dict[str, object]:
    if isinstance(change, AddedColumn):
        return {"new_column": change.column}
    if isinstance(change, AddedToConfig):
        optional = {"ratings_index": change.ratings_index, "started_with": change.started_with}
        given = {key: value for key, value in optional.items() if value is not None}
        return {"key": change.key, "added": change.item, **given}
    entry: dict[str, object] = {"file": change.row.file}
    if change.row.relay:
        entry["relay"] = change.row.relay
    if isinstance(change, AddedRow):
        return {**entry, "new_row": change.cells}
    return {**entry, "column": change.column, "previous": change.previous, "written": change.written}
