"""Changes to `relaylint.toml`, made in memory. Each is noted, so that it can be undone."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from relaylint.files.answers import answer_entry, change_entry
from relaylint.files.config_file import FORMAT_VERSION, read_config
from relaylint.files.reading import read_bytes, relative, shown
from relaylint.files.toml_editing import TomlEditor, inline
from relaylint.model.answers import AddedColumn, AddedToConfig, RecordedAnswer
from relaylint.model.errors import InputError, InputProblem

_ANSWERS = "answers"
_RATINGS = "ratings"


class ConfigEdits:
    def __init__(self, path: Path, table: Path) -> None:
        """A project that has only a table gets a configuration that names it. Raises InputError."""
        self.path = path
        self.changes: list[AddedToConfig] = []
        self.answers: tuple[RecordedAnswer, ...] = ()
        if path.exists():
            self.answers = read_config(path).answers
            self._editor = TomlEditor(read_bytes(path))
        else:
            self._editor = TomlEditor(b"")
            with self._editor.top_level() as keys:
                keys["version"] = FORMAT_VERSION
                keys["facilities"] = relative(table, path.parent)
        self._unchanged = self._editor.content()

    def content(self) -> bytes | None:
        """The changed configuration, or None if nothing changed."""
        content = self._editor.content()
        return None if content == self._unchanged else content

    def values(self) -> dict[str, Any]:
        """The configuration as written."""
        return self._editor.values()

    def add_to_list(
        self, key: str, item: str, ratings_index: int | None = None, starting_with: Sequence[str] = ()
    ) -> None:
        """Adds a text to a list such as `exclude`. A list that does not exist yet begins with `starting_with`."""
        started_with = None
        with self._keys(ratings_index) as keys:
            if key not in keys:
                started_with = tuple(starting_with)
                keys[key] = [*starting_with, item]
            elif isinstance(keys[key], str):  # A list of one may be written without its brackets.
                keys[key] = [keys[key], item]
            else:
                keys[key].append(item)
        self.changes.append(AddedToConfig(key, item, ratings_index, started_with))

    def add_entry(self, key: str, entry: Mapping[str, object]) -> None:
        """Adds an entry such as `[[bits]]`."""
        self._editor.add_entry(key, entry)
        self.changes.append(AddedToConfig(key, entry))

    def map_column(self, ratings_index: int, column: str, header: str) -> None:
        """Adds to the `columns` of a ratings source."""
        with self._keys(ratings_index) as keys:
            if "columns" not in keys:
                keys["columns"] = inline({})
            keys["columns"][column] = header
        self.changes.append(AddedToConfig("columns", {column: header}, ratings_index))

    def add_answer(self, answer: RecordedAnswer) -> None:
        self._editor.add_entry(_ANSWERS, answer_entry(answer))

    def remove_answer(self, index: int) -> None:
        self._editor.remove_entry(_ANSWERS, index)

    def pass_on_column(self, added: AddedColumn, answer_index: int) -> None:
        """Notes a column as added by this answer, so that undoing it removes the column."""
        with self._editor.entry(_ANSWERS, answer_index) as keys:
            keys["changes"].insert(0, inline(change_entry(added)))

    def undo(self, change: AddedToConfig) -> None:
        """Raises InputError if what the change wrote has been edited since."""
        written = self._written(change)
        if isinstance(change.item, str):
            if not isinstance(written, list) or change.item not in written:
                raise self._edited_since(change)
            self._remove_from_list(change, written.index(change.item))
        elif change.ratings_index is not None:
            if not isinstance(written, dict) or not change.item.items() <= written.items():
                raise self._edited_since(change)
            with self._keys(change.ratings_index) as keys:
                for name in change.item:
                    del keys[change.key][name]
        elif isinstance(written, list) and change.item in written:
            self._editor.remove_entry(change.key, written.index(change.item))
        else:
            raise self._edited_since(change)

    def _written(self, change: AddedToConfig) -> object:
        """What the configuration now holds under the key that the change added to."""
        values = self.values()
        if change.ratings_index is None:
            return values.get(change.key)
        sources = values.get(_RATINGS, [])
        if change.ratings_index >= len(sources):
            return None
        return sources[change.ratings_index].get(change.key)

    def _remove_from_list(self, change: AddedToConfig, index: int) -> None:
        with self._keys(change.ratings_index) as keys:
            del keys[change.key][index]
            if tuple(keys[change.key]) == change.started_with:
                del keys[change.key]

    def _keys(self, ratings_index: int | None) -> AbstractContextManager[Any]:
        if ratings_index is None:
            return self._editor.top_level()
        return self._editor.entry(_RATINGS, ratings_index)

    def _edited_since(self, change: AddedToConfig) -> InputError:
        message = f"was edited since the answer: `{change.key}` no longer holds what the answer added"
        remedy = "Nothing was changed. Take back any later answer first, or edit the file by hand."
        return InputError(InputProblem(message, remedy, shown(self.path)))
