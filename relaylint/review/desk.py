"""What all the pages share: the kept audit, the worker, the templates, and the notice of what was just done."""

import functools
import hashlib
import secrets
import time
from collections import Counter
from collections.abc import Callable, Sequence

from flask import copy_current_request_context, current_app, redirect, request, url_for
from flask.typing import ResponseReturnValue
from jinja2 import ChoiceLoader, Environment, PackageLoader
from werkzeug import Response

from relaylint.audit.kept import AuditState, KeptAudit
from relaylint.audit.request import Request
from relaylint.audit.run import Progress
from relaylint.model.records import NamedTuple
from relaylint.model.results import Audit, Verdict
from relaylint.project.answers.answering import VerdictChange
from relaylint.report.templating import template_environment

from .worker import Worker

View = Callable[..., ResponseReturnValue]
REFUSED = 422
"""The status of a page that shows a form again, with the reason why nothing was saved."""
_FRESH_S = 3.0
"""The page that follows a form need not look at the files again, if the form did so this short a time ago."""


class Notice(NamedTuple):
    """What a form did, for the page that follows it."""

    headline: str
    verdicts: Sequence[VerdictChange] = ()
    cells_to_type: Sequence[str] = ()
    remarks: Sequence[str] = ()


class Tally(NamedTuple):
    """The relays of an audit, by verdict."""

    counts: Counter[Verdict]

    @property
    def total(self) -> int:
        return self.counts.total()

    @property
    def definite(self) -> int:
        return self.total - self.counts[Verdict.UNDETERMINED]


def tally_of(audit: Audit) -> Tally:
    return Tally(Counter(relay.verdict for relay in audit.relays))


def key_of(*things: object) -> str:
    """Stands for something in an address or a form. So no request names a file, and any name survives the trip."""
    return hashlib.sha256(ascii(things).encode()).hexdigest()[:16]


class Desk:
    def __init__(self, patience_s: float = 1.0) -> None:
        """A page that has waited `patience_s` for a long audit shows its progress instead."""
        self.worker = Worker()
        self.patience_s = patience_s
        self.kept = KeptAudit(Request(detail=True))
        self.templates = _templates()
        self.has_shown_progress = False
        self._notices: dict[str, Notice] = {}
        self._looked_at_s = 0.0

    @property
    def audit_progress(self) -> Progress:
        return self.worker.reporter("Checking the relays")

    @property
    def follows_a_form(self) -> bool:
        return request.args.get("notice") in self._notices

    def current(self) -> AuditState:
        """The audit of the files as they are now. Raises InputError."""
        self._looked_at_s = time.monotonic()
        return self.kept.update(self.audit_progress)

    def after_write(self) -> AuditState:
        return self.kept.update_records(self.audit_progress)

    def for_page(self) -> AuditState:
        """As `current`. The page that follows a form shows the audit that the form has just made."""
        is_fresh = time.monotonic() - self._looked_at_s < _FRESH_S
        if self.follows_a_form and is_fresh and self.kept.latest:
            return self.kept.latest
        return self.current()

    def go_to(self, endpoint: str, notice: Notice, relay_key: str | None = None) -> Response:
        token = secrets.token_hex(4)
        self._notices = {token: notice}
        return redirect(url_for(endpoint, key=relay_key, notice=token), 303)

    def render(self, template: str, state: AuditState | None, **values: object) -> str:
        defaults = {
            "audit": state.audit if state else None,
            "has_project": bool(state and state.project.table),
            "notice": self._notices.pop(request.args.get("notice", ""), None),
            "section": request.blueprint,
            "refusals": (),
        }
        return self.templates.get_template(template).render(defaults | values)


def _templates() -> Environment:
    environment = template_environment()
    assert environment.loader
    environment.loader = ChoiceLoader([PackageLoader("relaylint.review"), environment.loader])
    environment.globals.update(url_for=url_for, key_of=key_of, tally_of=tally_of, verdicts=list(Verdict))
    return environment


def desk() -> Desk:
    found: Desk = current_app.extensions["desk"]
    return found


def on_worker(view: View) -> View:
    """Has the worker run a view, however long that takes."""

    @functools.wraps(view)
    def waiting(**arguments: str) -> ResponseReturnValue:
        return desk().worker.submit(copy_current_request_context(functools.partial(view, **arguments))).result()

    return waiting


def with_progress(view: View) -> View:
    """As `on_worker`, for a view that changes nothing. During a long audit, a page of progress stands in for it."""

    @functools.wraps(view)
    def waiting(**arguments: str) -> ResponseReturnValue:
        worker = desk().worker
        # Some work is done at every load, such as trying a damaged export again. Its progress must not come for ever.
        has_waited = desk().has_shown_progress and worker.progress is None
        desk().has_shown_progress = False
        if has_waited or desk().follows_a_form:
            return on_worker(view)(**arguments)
        future = worker.submit(copy_current_request_context(functools.partial(view, **arguments)))
        while True:
            try:
                return future.result(desk().patience_s)
            except TimeoutError:
                if future.done():
                    return future.result()
                if progress := worker.progress:
                    future.cancel()
                    desk().has_shown_progress = True
                    return desk().render("progress.html", None, progress=progress)

    return waiting
