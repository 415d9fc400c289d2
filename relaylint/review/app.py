"""The web application: its pages, its style sheets and script, and what it shows when something goes wrong."""

from flask import Flask, Response, abort, jsonify, redirect, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from relaylint.model.errors import InputError, InputProblem, internal_problem

from . import answers, fleet, outputs, questions, relay, start, waivers
from .desk import Desk, desk, with_progress
from .guard import Guard

_ASSETS = {
    "report.css": "text/css",
    "review.css": "text/css",
    "review.js": "text/javascript",
    "icon.svg": "image/svg+xml",
}


def create_app(own_desk: Desk, guard: Guard) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config["MAX_FORM_MEMORY_SIZE"] = None  # One question may list thousands of relays. The server sets the limit.
    app.extensions["desk"] = own_desk
    guard.protect(app)
    for pages in (start, questions, answers, fleet, relay, waivers, outputs):
        app.register_blueprint(pages.blueprint)
    app.add_url_rule("/", view_func=home)
    app.add_url_rule("/progress", view_func=progress)
    app.add_url_rule("/assets/<name>", view_func=asset)
    app.register_error_handler(HTTPException, _no_such_page)
    app.register_error_handler(Exception, _trouble)
    return app


@with_progress
def home() -> ResponseReturnValue:
    """Leads to the next thing to do."""
    state = desk().current()
    if not state.project.table:
        return redirect(url_for("start.show"))
    if any(question.decides for question in state.audit.questions):
        return redirect(url_for("questions.show"))
    return redirect(url_for("fleet.show"))


def progress() -> Response:
    work = desk().worker.progress
    return jsonify(work._asdict() if work else None)


def asset(name: str) -> Response:
    if name not in _ASSETS:
        abort(404)
    return Response(desk().templates.get_template(name).render(), mimetype=_ASSETS[name])


def _no_such_page(error: HTTPException) -> ResponseReturnValue:
    return desk().render("missing.html", None), error.code or 404


def _trouble(error: Exception) -> ResponseReturnValue:
    """Gives the messages that a command would print."""
    if isinstance(error, InputError):
        return desk().render("trouble.html", None, problems=error.problems)
    if isinstance(error, OSError):
        problem = InputProblem(error.strerror or str(error), path=str(error.filename or ""))
        return desk().render("trouble.html", None, problems=[problem])
    return desk().render("trouble.html", None, problems=[internal_problem(error)]), 500
