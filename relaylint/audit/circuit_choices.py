"""Gives each `circuit` question its candidates, a suggestion, and the evidence that helps to choose."""

import posixpath
from collections.abc import Iterator, Sequence

from relaylint.facilities.candidates import CircuitRanking
from relaylint.facilities.circuit_list import all_circuits
from relaylint.facilities.circuit_names import RelayNames, relay_names
from relaylint.facilities.matching import CircuitIndex
from relaylint.facilities.name_parts import PartKind, name_parts, texts_of
from relaylint.facilities.sources import OpenSource
from relaylint.model.facility import Facility
from relaylint.model.questions import Choice, Evidence, Question, QuestionKind, circuit_question
from relaylint.model.results import Assessment

_NEIGHBOURS_SHOWN = 2


def with_circuit_choices(
    relays: Sequence[Assessment], rows: Sequence[Facility], sources: Sequence[OpenSource]
) -> tuple[Assessment, ...]:
    """`rows` are all that the table has, since a relay's neighbours need not be in the audit."""
    choosers: dict[str, _Chooser] = {}

    def filled(question: Question, relay: Assessment) -> Question:
        if question.kind is not QuestionKind.CIRCUIT:
            return question
        if question.subject not in choosers:
            choosers[question.subject] = _Chooser(question.subject, rows, sources)
        return choosers[question.subject].filled(question, relay)

    results = []
    for relay in relays:
        findings = []
        for finding in relay.findings:
            findings.append(finding._replace(questions=tuple(filled(asked, relay) for asked in finding.questions)))
        results.append(relay._replace(findings=tuple(findings)))
    return tuple(results)


class _Chooser:
    """Fills in the questions about one column: `circuit` or `branch`."""

    def __init__(self, column: str, rows: Sequence[Facility], sources: Sequence[OpenSource]) -> None:
        self._column = column
        self._ranking = CircuitRanking(CircuitIndex(all_circuits(sources, column)))
        self._rows_by_folder: dict[str, list[Facility]] = {}
        self._circuits_by_line_number: dict[str, set[str]] = {}
        for row in rows:
            if circuit := getattr(row, column):
                self._rows_by_folder.setdefault(_folder_of(row), []).append(row)
                for number in texts_of(name_parts(f"{row.file}/{row.relay}", of_relay=True), PartKind.LINE):
                    self._circuits_by_line_number.setdefault(number, set()).add(circuit)

    def filled(self, question: Question, relay: Assessment) -> Question:
        names = relay_names(_own_row(relay), relay.device.name, relay.device.model)
        circuits, best = self._ranking.candidates(names, self._hinted(names))
        choices = tuple(Choice(circuit.value, circuit.description) for circuit in circuits)
        evidence = [*_own_names(relay), *self._neighbours(relay.row)]
        evidence += [Evidence(circuit.place.cited, circuit.description) for circuit in circuits]
        asked = circuit_question(self._column, choices, question.why, best.value if best else None)
        return question._replace(choices=asked.choices, suggested=asked.suggested, evidence=tuple(evidence))

    def _hinted(self, names: RelayNames) -> set[str]:
        hinted: set[str] = set()
        for number in names.texts(PartKind.LINE):
            hinted.update(self._circuits_by_line_number.get(number, ()))
        return hinted

    def _neighbours(self, row: Facility) -> Iterator[Evidence]:
        """The circuits of other relays in the same folder or database."""
        nearby = self._rows_by_folder.get(_folder_of(row), [])[: _NEIGHBOURS_SHOWN + 1]
        for other in [other for other in nearby if other is not row and other.row != row.row][:_NEIGHBOURS_SHOWN]:
            name = f"{other.file}#{other.relay}" if other.relay else other.file
            yield Evidence(other.place_of(self._column).cited, f"{name} protects {getattr(other, self._column)}")


def _folder_of(row: Facility) -> str:
    return posixpath.dirname(row.file)


def _own_row(relay: Assessment) -> Facility:
    """The row as if it were for this relay alone, since a glob says nothing of a relay's circuit."""
    own = {"file": relay.id.removesuffix(f"#{relay.inside}"), "relay": relay.inside}
    return Facility(**{**vars(relay.row), **own, "station": relay.row.station or relay.device.station})


def _own_names(relay: Assessment) -> Iterator[Evidence]:
    device = relay.device
    if device.name and device.station:
        yield Evidence(relay.shown_id, f"the relay calls itself {device.name}, at {device.station}")
    elif device.name:
        yield Evidence(relay.shown_id, f"the relay calls itself {device.name}")
