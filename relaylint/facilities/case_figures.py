"""The unused ratings of a network case that may count after all, because the chosen one is of no use."""

from collections.abc import Iterator, Mapping, Sequence

from relaylint.model.config import RatingsSource
from relaylint.model.facility import ValuePlace
from relaylint.model.questions import Evidence, RatingsPart, UnusedRatings
from relaylint.model.words import folded

from .network_case import Branch, NetworkCase, RatedRecord
from .sources import FigureKind, UnusedFigure


class CaseFigures:
    def __init__(self, case: NetworkCase, entry: RatingsSource, entry_index: int, mapped: Mapping[str, int]) -> None:
        """`mapped` tells which of a record's ratings each of the entry's columns is."""
        self._case = case
        self._mapped = mapped
        self._unused = {folded(name) for name in entry.unused}
        self._part = UnusedRatings(entry_index, RatingsPart.COLUMN, columns=tuple(entry.columns.items()))

    def in_other_columns(self, sections: Sequence[Branch]) -> Iterator[UnusedFigure]:
        """The user's choice of column stands, unless it holds no rating or the branch is out of service."""
        limiting = [self._limiting(sections, index) for index in range(len(self._case.rating_names))]
        chosen = self._chosen_indexes(sections)
        is_in_service = all(map(self._case.owners_in_service, sections))
        if chosen and all(limiting[index] for index in chosen) and is_in_service:
            return
        for index, rated in enumerate(limiting):
            name = self._case.rating_names[index]
            if rated and index not in chosen and folded(name) not in self._unused:
                yield self._figure(rated, index, name, self._part)

    def of_successor(self, sections: Sequence[Branch], position: int, successor: Branch) -> Iterator[UnusedFigure]:
        """The ratings of a line if a branch in service takes the place of its section at `position`."""
        if folded(successor.key) in self._unused:
            return
        rebuilt = [*sections[:position], successor, *sections[position + 1 :]]
        part = self._part._replace(part=RatingsPart.BRANCH, branch=" + ".join(section.key for section in rebuilt))
        for index in self._chosen_indexes(rebuilt):
            if rated := self._limiting(rebuilt, index):
                yield self._figure(rated, index, successor.key, part)

    def _chosen_indexes(self, sections: Sequence[Branch]) -> list[int]:
        if all(section.is_transformer for section in sections):
            return list(self._mapped.values())
        return [index for column, index in self._mapped.items() if column.startswith("rating_")]

    def _limiting(self, sections: Sequence[Branch], index: int) -> RatedRecord | None:
        rated = self._case.rated_sections(sections, index)
        return rated[0] if rated else None

    def _figure(self, rated: RatedRecord, index: int, subject: str, part: UnusedRatings) -> UnusedFigure:
        place = ValuePlace(self._case.source.path, "", rated.record.line, header=self._case.rating_names[index])
        return UnusedFigure(
            value=rated.mva[index],
            unit="mva",
            kind=FigureKind.NAMEPLATE if self._mapped.get("nameplate_mva") == index else FigureKind.RATING,
            season="",
            place=place,
            subject=subject,
            part=part,
            evidence=Evidence(place.cited, " ".join(rated.record.text.split())),
        )
