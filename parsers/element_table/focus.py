"""The rows that bear on one element, so that trying values for it takes no longer in a long table."""

from collections.abc import Sequence

from relaylint.model.relay import Adjustments

from .entry import ElementRow, WrittenRow, split_names

_NAMING_ROWS = ("supervised_by", "inner_zone", "blocks")
_FOR_A_WINDING = ("winding", "winding_kv", "ct_ratio", "pt_ratio")


class GroupRows:
    def __init__(self, lines: Sequence[WrittenRow], number: int) -> None:
        self.lines = [line for line in lines if not line.groups or number in line.groups]
        self._by_name: dict[str, WrittenRow] = {}
        self._givers: list[str] = []

    def bearing_on(self, name: str, adjustments: Adjustments) -> list[WrittenRow]:
        """The element's row, rows that give a winding's ratios or voltage, and all the rows that those name."""
        if not self._by_name:
            self._by_name = {line.name.upper(): line for line in self.lines}
            self._givers = self._giving_for_windings()
        found: dict[str, WrittenRow] = {}
        wanted = [name, *self._givers]
        while wanted:
            key = wanted.pop().upper()
            if key not in found and (line := self._by_name.get(key)):
                found[key], entry = line, ElementRow(line, adjustments)
                for column in _NAMING_ROWS:
                    wanted += split_names(entry.setting(column).text, line.notation)
        return sorted(found.values(), key=lambda line: line.number)

    def _giving_for_windings(self) -> list[str]:
        """Two values of a column are enough to show whether the rows agree. Not every kind of row counts."""
        givers: dict[object, dict[str, str]] = {}
        for line in self.lines:
            kind = tuple(line.cells.get(column) for column in ("winding", "function", "enabled"))
            for column in _FOR_A_WINDING:
                values = givers.setdefault((kind, column), {})
                if len(values) < 2 and (column in line.cells or column == "winding"):
                    values.setdefault(line.cells.get(column, ""), line.name)
        return [name for values in givers.values() for name in values.values()]
