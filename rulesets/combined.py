"""The standards of one run, which the audit asks as if they were one."""

from collections.abc import Iterable, Sequence
from datetime import date

from relaylint.model.errors import InputProblem
from relaylint.model.facility import Facility
from relaylint.model.results import Assessment, Audit, Finding, Leniency, doubt_finding
from relaylint.model.ruleset import Ruleset, Scope, Severity
from relaylint.model.settings import Cause, Doubt
from relaylint.model.standard import Case, OtherRelays, ReportTable, Standard

from .common.voltage_doubt import with_voltage_doubt

_FOR_PLANTS = "prc-025-2"


class Combined:
    """Each standard judges the rows that it covers. With one standard, its results pass through unchanged."""

    def __init__(self, standards: Sequence[Standard]) -> None:
        self.standards = tuple(standards)
        self.rulesets: tuple[Ruleset, ...] = tuple(one.ruleset for one in standards)

    def _covering(self, facility: Facility) -> list[Standard]:
        return [one for one in self.standards if not one.why_not(facility)]

    def row_problems(self, facility: Facility) -> Sequence[InputProblem]:
        return [problem for one in self._covering(facility) for problem in one.row_problems(facility)]

    def depends_on_circuit(self, facility: Facility) -> bool:
        return any(one.depends_on_circuit(facility) for one in self._covering(facility))

    def report_tables(self, audit: Audit, today: date) -> Iterable[ReportTable]:
        for standard, ruleset in zip(self.standards, self.rulesets, strict=True):
            relays = tuple(relay.under(ruleset) for relay in audit.relays if not standard.why_not(relay.row))
            yield from standard.report_tables(audit._replace(ruleset=ruleset, relays=relays), today)

    def assess(self, case: Case, circuit: OtherRelays) -> Assessment:
        """The first assessment that applies, with the findings of all. `standards` holds each one's own figures."""
        parts = [_assessed(standard, case, circuit) for standard in self.standards]
        result = parts[0] if len(parts) == 1 else self._joined(case, parts)
        row = case.facility
        if row.in_plant and row.in_scope is not False and all(one.name != _FOR_PLANTS for one in self.rulesets):
            names = ", ".join(f'"{name}"' for name in (*(one.name for one in self.rulesets), _FOR_PLANTS))
            reason = f"a row of type `{row.type}` comes under PRC-025"
            remedy = f"Write `rulesets = [{names}]` in relaylint.toml, or give each with --ruleset."
            doubt = Doubt(Cause.MISSING_RULESET, f"{reason}, and {_FOR_PLANTS} is not among the rulesets", remedy)
            finding = doubt_finding(row.cited(doubt), case.relay.path)
            return result._replace(scope=Scope(True, reason), findings=(*result.findings, finding))
        return result

    def _joined(self, case: Case, parts: Sequence[Assessment]) -> Assessment:
        applying = [part for part in parts if part.applies]
        evaluated = [part for part, one in zip(parts, self.standards, strict=True) if not one.why_not(case.facility)]
        findings = [
            finding._replace(rulesets=(ruleset.name,))
            for part, ruleset in zip(parts, self.rulesets, strict=True)
            for finding in (_as_warnings(part, ruleset) if applying and not part.applies else part.findings)
        ]
        own = (part._replace(ruleset=one, findings=()) for part, one in zip(parts, self.rulesets, strict=True))
        return (applying or evaluated or parts)[0]._replace(findings=tuple(findings), standards=tuple(own))


def _assessed(standard: Standard, case: Case, circuit: OtherRelays) -> Assessment:
    reason = standard.why_not(case.facility)
    if not reason:
        others = circuit if standard.depends_on_circuit(case.facility) else OtherRelays(far_ends=circuit.far_ends)
        return with_voltage_doubt(case, lambda one: standard.assess(one, others))
    # With no row, nobody knows which standard applies, and the audit reports the missing row.
    return case.blank._replace(scope=Scope(False, reason) if case.blank.facility else None)


def _as_warnings(part: Assessment, ruleset: Ruleset) -> Iterable[Finding]:
    """The findings of a standard whose scope leaves the relay out, which must not decide another standard's verdict."""
    assert part.scope
    note = f"only a warning, as {ruleset.title} does not apply: {part.scope.reason}"
    for finding in part.findings:
        if finding.is_violation:
            notes = (*finding.notes, note)
            yield finding._replace(
                severity=Severity.WARNING, notes=notes, leniency=Leniency(out_of_scope=part.scope.reason)
            )
        elif not finding.undetermined:
            yield finding
