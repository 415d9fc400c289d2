"""Picks the rows that bear on one element, so that trying values for it takes no longer in a long table."""

from collections.abc import Sequence

from relaylint.model.relay import Adjustments

from .rows import ElementRow, WrittenRow, split_names

_COLUMNS_THAT_NAME_ROWS = ("supervised_by", "inner_zone", "blocks")
_WINDING_COLUMNS = ("winding", "winding_kv", "ct_ratio", "pt_ratio")


class GroupRows:
    """The rows of one relay that apply to one setting group."""

    def __init__(self, written_rows: Sequence[WrittenRow], number: int) -> None:
        self.written_rows = [written for written in written_rows if not written.groups or number in written.groups]
        self._by_name: dict[str, WrittenRow] = {}
        self._winding_row_names: list[str] = []

    def bearing_on(self, name: str, adjustments: Adjustments) -> list[WrittenRow]:
        """The element's row, rows that give a winding's ratios or voltage, and all the rows that those name."""
        if not self._by_name:
            self._by_name = {written.name.upper(): written for written in self.written_rows}
            self._winding_row_names = self._rows_that_describe_windings()
        found: dict[str, WrittenRow] = {}
        wanted = [name, *self._winding_row_names]
        while wanted:
            key = wanted.pop().upper()
            if key in found or key not in self._by_name:
                continue
            written = self._by_name[key]
            found[key] = written
            row = ElementRow(written, adjustments)
            for column in _COLUMNS_THAT_NAME_ROWS:
                wanted += split_names(row.setting(column).text, written.notation)
        return sorted(found.values(), key=lambda written: written.number)

    def _rows_that_describe_windings(self) -> list[str]:
        """The names of a few rows from which the windings come out as they do from all the rows.

        Two rows with different values in a column are enough to show that the rows disagree. They are picked for each
        winding, function and state of `enabled`, because a build passes over rows that are excluded or off.
        """
        names = []
        values_seen: dict[object, set[str]] = {}
        for written in self.written_rows:
            sort_of_row = tuple(written.cells.get(column) for column in ("winding", "function", "enabled"))
            for column in _WINDING_COLUMNS:
                if column not in written.cells and column != "winding":  # An empty `winding` is the unnamed winding.
                    continue
                value = written.cells.get(column, "")
                seen = values_seen.setdefault((sort_of_row, column), set())
                if len(seen) < 2 and value not in seen:
                    seen.add(value)
                    names.append(written.name)
        return names
