"""What the ratings sources add to a relay's findings: their doubts and remarks, and the place of each value."""

from collections.abc import Iterator, Sequence

from relaylint.model.answers import RecordedAnswer
from relaylint.model.facility import Facility, Remark
from relaylint.model.questions import NO_CIRCUIT, QuestionKind, Sharing
from relaylint.model.results import Finding, doubt_finding
from relaylint.model.ruleset import Scope, Severity
from relaylint.model.settings import Cause


def with_sources(findings: Sequence[Finding], relay_id: str, row: Facility, scope: Scope | None) -> Iterator[Finding]:
    """A relay's findings with the sources cited, between the doubts and the remarks that the sources raise."""
    is_in_scope = scope is None or scope.applies
    for doubt in row.doubts:
        # A relay that is out of scope needs no rating.
        if is_in_scope or doubt.cause is not Cause.MISSING_DATA:
            named = doubt._replace(message=f"for {relay_id}, {doubt.message}")
            yield doubt_finding(row.cited(named), row.table)
    citations = tuple(_citations(row))
    for finding in findings:
        yield _with_notes(_with_circuit_questions(finding, row), row.hints, citations)
    if is_in_scope:
        yield from map(_remark_finding, row.remarks)


def without_settled_remarks(row: Facility, relay_id: str, answers: Sequence[RecordedAnswer]) -> Facility:
    """Once the user has said that no source lists the relay's circuit, its typed rating needs no warning."""
    of_circuit = [answer for answer in answers if answer.kind is QuestionKind.CIRCUIT and relay_id in answer.relays]
    if not row.circuit_questions or not of_circuit or of_circuit[-1].value != NO_CIRCUIT:
        return row
    remarks = tuple(remark for remark in row.remarks if remark.questions != row.circuit_questions)
    return row.with_join_results(remarks=remarks, hints=())


def _remark_finding(remark: Remark) -> Finding:
    return Finding(
        remark.rule,
        Severity.WARNING,
        remark.message,
        path=remark.place.path,
        line=remark.place.line,
        advice=(remark.advice,),
        questions=remark.questions,
    )


def _with_circuit_questions(finding: Finding, row: Facility) -> Finding:
    """A missing value of the circuit may stand in a source, once the row names its circuit there."""
    if finding.rule != Cause.MISSING_DATA or not row.circuit_questions:
        return finding
    if finding.questions and all(question.sharing is not Sharing.CIRCUIT for question in finding.questions):
        return finding
    return finding._replace(questions=(*row.circuit_questions, *finding.questions))


def _with_notes(finding: Finding, hints: Sequence[str], citations: Sequence[str]) -> Finding:
    """Missing data gets the hints on where a source may have it. A judged figure gets the places of its values."""
    if finding.rule == Cause.MISSING_DATA and hints:
        otherwise = tuple(f"otherwise, {line[:1].lower()}{line[1:]}" for line in finding.advice)
        return finding._replace(notes=(*finding.notes, *hints), advice=otherwise)
    if not finding.undetermined and (finding.margin or finding.severity is Severity.ERROR):
        return finding._replace(notes=(*finding.notes, *citations))
    return finding


def _citations(row: Facility) -> Iterator[str]:
    """A line for each file. A rating from a network case has its own line, with the rest of its record."""
    values_by_file: dict[str, list[str]] = {}
    for column, text in row.joined.items():
        place = row.place_of(column)
        if not place.cell and column.endswith("_mva"):
            yield f"from {place.cited}: {column} = {text} ({place.header})"
        elif column != "type":
            where = place.cell or f"line {place.line}"
            values_by_file.setdefault(place.file, []).append(f"{column} = {text} ({where})")
    for file, values in values_by_file.items():
        yield f"from {file}: {', '.join(values)}"
