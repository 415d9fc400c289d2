"""The Outputs page and its downloads. They are made in memory, and only the browser saves them."""

import click
from flask import Blueprint, Response, abort
from flask.typing import ResponseReturnValue

from relaylint.audit.kept import AuditState
from relaylint.fix.presenting import as_text
from relaylint.fix.results import Choices
from relaylint.fix.run import find_fixes
from relaylint.model.errors import InputError
from relaylint.report import page, workbook
from relaylint.report.compliance import standard_answers
from relaylint.report.evidence import ReportContents, gather

from .desk import desk, on_worker, with_progress

blueprint = Blueprint("outputs", __name__)


@blueprint.get("/outputs")
@with_progress
def show() -> ResponseReturnValue:
    state = desk().for_page()
    return desk().render("outputs.html", state, answers=standard_answers(state.audit))


@blueprint.get("/outputs/<name>")
@on_worker
def download(name: str) -> ResponseReturnValue:
    if name not in _DOWNLOADS:
        abort(404)
    state = desk().kept.update_by_content(desk().audit_progress)
    if not state.audit.relays:
        raise InputError(*state.audit.problems)
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(_DOWNLOADS[name](state), mimetype="application/octet-stream", headers=headers)


def _evidence(state: AuditState) -> ReportContents:
    return gather(state.audit, state.project.standard, is_narrowed=False, cautions=())


def _report(state: AuditState) -> bytes:
    return page.render(_evidence(state), desk().worker.reporter("Writing the report"))


def _workbook(state: AuditState) -> bytes:
    return workbook.render(_evidence(state), desk().worker.reporter("Writing the workbook"))


def _change_sheets(state: AuditState) -> bytes:
    progress = desk().worker.reporter("Finding the changes")
    fixes = find_fixes(state.request._replace(detail=False), Choices(), progress)
    return click.unstyle(as_text(fixes)).encode("utf-8", "backslashreplace")


_DOWNLOADS = {"report.html": _report, "report.xlsx": _workbook, "change-sheets.txt": _change_sheets}
