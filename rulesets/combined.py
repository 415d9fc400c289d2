"""The standards of one run, which the audit asks as if they were one. The inputs are checked before them."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from relaylint.model.errors import InputProblem
from relaylint.model.facility import Facility
from relaylint.model.results import Assessment, Audit, Finding, Leniency, doubt_finding
from relaylint.model.ruleset import Ruleset, Scope, Severity
from relaylint.model.standard import Case, OtherRelays, ReportTable, Standard

from .common.inputs import input_findings, with_input_findings
from .common.voltage_doubt import with_voltage_doubt
from .uncovered import uncovered_reasons


class Combined:
    """Each standard judges the rows that it covers. With one standard, its results pass through unchanged."""

    def __init__(self, standards: Sequence[Standard]) -> None:
        self.standards = tuple(standards)
        self.rulesets: tuple[Ruleset, ...] = tuple(standard.ruleset for standard in standards)

    def _covering(self, facility: Facility) -> list[Standard]:
        return [standard for standard in self.standards if not standard.why_not(facility)]

    def row_problems(self, facility: Facility) -> Sequence[InputProblem]:
        problems: list[InputProblem] = []
        for standard in self._covering(facility):
            problems += standard.row_problems(facility)
        return problems

    def depends_on_circuit(self, facility: Facility) -> bool:
        return any(standard.depends_on_circuit(facility) for standard in self._covering(facility))

    def report_tables(self, audit: Audit, today: date) -> Iterable[ReportTable]:
        for standard, ruleset in zip(self.standards, self.rulesets, strict=True):
            relays = tuple(relay.under(ruleset) for relay in audit.relays if not standard.why_not(relay.row))
            yield from standard.report_tables(audit._replace(ruleset=ruleset, relays=relays), today)

    def assess(self, case: Case, circuit: OtherRelays) -> Assessment:
        """The first assessment that applies, with the findings of all. `standards` holds each one's own figures."""
        inputs = self._check_inputs(case)
        parts = [_assessed(standard, case, circuit, inputs) for standard in self.standards]
        uncovered = list(uncovered_reasons(case.facility, self.rulesets))
        if len(parts) > 1:
            result = self._joined(case, parts, inputs, bool(uncovered))
        elif uncovered and not parts[0].applies:
            result = parts[0]._replace(findings=tuple(_as_warnings(parts[0], self.rulesets[0], inputs=())))
        else:
            result = parts[0]
        if not uncovered:
            return result
        doubts = [doubt_finding(case.facility.cited(gap.doubt), case.relay.path) for gap in uncovered]
        scope = result.scope if result.applies else Scope(True, uncovered[0].reason)
        return result._replace(scope=scope, findings=(*result.findings, *doubts))

    def _check_inputs(self, case: Case) -> list[Finding]:
        """Checks the relay against its row once, with the strictest tolerance of the standards that cover it."""
        pairs = zip(self.standards, self.rulesets, strict=True)
        covering = [ruleset for standard, ruleset in pairs if not standard.why_not(case.facility)]
        if not covering:
            return []
        return input_findings(case, min(ruleset.voltage_tolerance_pct for ruleset in covering))

    def _joined(
        self, case: Case, parts: Sequence[Assessment], inputs: Sequence[Finding], may_need_another: bool
    ) -> Assessment:
        """`may_need_another` says that the row is, or may be, in the scope of a standard that has not judged it."""
        applying = [part for part in parts if part.applies]
        evaluated = []
        findings: list[Finding] = []
        own_figures = []
        for part, standard, ruleset in zip(parts, self.standards, self.rulesets, strict=True):
            if not standard.why_not(case.facility):
                evaluated.append(part)
            is_overruled = (applying or may_need_another) and not part.applies
            counted = _as_warnings(part, ruleset, inputs) if is_overruled else part.findings
            findings += [finding._replace(rulesets=(ruleset.name,)) for finding in counted]
            own_figures.append(part._replace(ruleset=ruleset, findings=()))
        leading = (applying or evaluated or parts)[0]
        return leading._replace(findings=tuple(findings), standards=tuple(own_figures))


def _assessed(standard: Standard, case: Case, circuit: OtherRelays, inputs: Sequence[Finding]) -> Assessment:
    if reason := standard.why_not(case.facility):
        # With no row, nobody knows which standard applies, and the audit reports the missing row.
        return case.blank._replace(scope=Scope(False, reason) if case.blank.facility else None)
    if circuit.cases or circuit.unread:
        circuit = circuit if standard.depends_on_circuit(case.facility) else circuit._replace(cases=(), unread=0)

    def assess(tried: Case) -> Assessment:
        return with_input_findings(standard.assess(tried, circuit), inputs)

    return with_voltage_doubt(case, assess)


def _as_warnings(part: Assessment, ruleset: Ruleset, inputs: Sequence[Finding]) -> Iterator[Finding]:
    """The findings of a standard whose scope leaves the relay out, which must not decide another standard's verdict.

    The findings about the inputs are left to the standard that applies.
    """
    assert part.scope
    note = f"only a warning, as {ruleset.title} does not apply: {part.scope.reason}"
    leniency = Leniency(out_of_scope=part.scope.reason)
    for finding in part.findings:
        if finding.undetermined or finding in inputs:
            continue
        if finding.is_violation:
            yield finding._replace(severity=Severity.WARNING, notes=(*finding.notes, note), leniency=leniency)
        else:
            yield finding
