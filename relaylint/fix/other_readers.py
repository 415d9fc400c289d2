"""The edits of one relay that are ruled out, because another relay reads the same settings."""

from collections.abc import Mapping, Sequence

from relaylint.model.records import NamedTuple

from .results import Bar, BarKind, SettingEdit


class Veto(NamedTuple):
    """Edits that were tried together on a copy of the files, and harmed another relay there."""

    edits: frozenset[SettingEdit]
    bar: Bar


class OtherReaders(NamedTuple):
    unaudited_links: Mapping[str, str]
    """For a file that also belongs to a relay outside this run, its name there."""
    vetoes: Sequence[Veto]

    def bars_on(self, edits: Sequence[SettingEdit]) -> tuple[Bar, ...]:
        bars = [veto.bar for veto in self.vetoes if veto.edits.issubset(edits)]
        for path in dict.fromkeys(edit.setting.path for edit in edits):
            if other := self.unaudited_links.get(path):
                bars.append(Bar(BarKind.OTHER_RELAY, f"{path} is linked to {other}, which this run did not audit"))
        return tuple(bars)
