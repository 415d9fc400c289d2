"""Records the waiver that a form on the Relay page asks for."""

from datetime import date

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from relaylint.audit.kept import AuditState
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.results import Assessment, WaiverKind
from relaylint.project.answers.answering import verdict_changes
from relaylint.project.waivers_and_baseline import add_waivers

from .desk import REFUSED, Notice, desk, on_worker
from .relay import find_relay, relay_page, violation_key

blueprint = Blueprint("waivers", __name__)


@blueprint.post("/relays/<key>")
@on_worker
def record(key: str) -> ResponseReturnValue:
    before = desk().current()
    try:
        _waive(before, find_relay(before, key))
    except InputError as error:
        return relay_page(before, key, error.problems), REFUSED
    verdicts = verdict_changes((), before.audit.relays, desk().after_write().audit.relays)
    return desk().go_to("relay.show", Notice("The waiver is recorded.", verdicts), key)


def _waive(state: AuditState, relay: Assessment) -> None:
    if state.project.problems:
        raise InputError(*state.project.problems)
    violations = [finding for finding in relay.findings if finding.is_violation]
    chosen = tuple(finding for finding in violations if violation_key(finding) == request.form.get("violation"))
    if not chosen:
        raise InputError(InputProblem("that violation has changed since this page was loaded", "Look at it again."))
    reason, plan = _text("reason"), _text("plan")
    if not reason:
        raise InputError(InputProblem("a waiver needs a reason", "The report will quote it."))
    if request.form.get("kind") == WaiverKind.TECHNICAL:
        plan = ""
    elif not plan:
        raise InputError(InputProblem("a temporary waiver needs a plan", "Say what will end the violation."))
    audit = state.audit._replace(relays=(relay._replace(findings=chosen),))
    add_waivers(audit, None, reason, plan, _last_day(state.context.today))


def _text(field: str) -> str:
    text = " ".join(request.form.get(field, "").split())
    if not text.isprintable():
        raise InputError(InputProblem(f"the {field} holds a control character", "Type it again."))
    return text


def _last_day(today: date) -> date:
    try:
        until = date.fromisoformat(request.form.get("until", ""))
    except ValueError as error:
        raise InputError(InputProblem("a waiver needs a date", "Give the day on which it ends or is due.")) from error
    if until < today:
        raise InputError(InputProblem(f"{until} is in the past", "Give a later date."))
    return until
