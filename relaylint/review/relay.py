"""The Relay page, and the part of it that a trial redraws."""

from collections.abc import Sequence
from urllib.parse import urlencode

from flask import Blueprint, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import NotFound

from relaylint.audit.kept import AuditState
from relaylint.audit.trial import TrialResult, compare_elements, rating_columns, try_values
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.figures import GroupResult
from relaylint.model.records import NamedTuple
from relaylint.model.remedies import Change
from relaylint.model.results import Assessment, Finding
from relaylint.outputs.wording import assignments, waiver_line
from relaylint.report import reliance
from relaylint.report.evidence import looks_like_template
from relaylint.report.overview import findings_in_order, worst_first
from relaylint.report.plots import group_figures

from .desk import desk, key_of, on_worker, with_progress
from .trial_form import arguments_to_try, field_sets, filled_setting_fields, tried_values

blueprint = Blueprint("relay", __name__)


class GroupView(NamedTuple):
    """One setting group, or several alike, as one standard judged it."""

    part: Assessment
    group: GroupResult
    standard: str
    """The ruleset's name. It is empty for the relay's first standard."""


@blueprint.get("/relays/<key>")
@with_progress
def show(key: str) -> ResponseReturnValue:
    return relay_page(desk().for_page(), key)


@blueprint.get("/relays/<key>/trial")
@on_worker
def trial(key: str) -> ResponseReturnValue:
    relay = find_relay(desk().kept.latest or desk().current(), key)
    state = desk().kept.update_for(relay, desk().audit_progress)
    return desk().render("trial.html", state, **_trial_values(state, find_relay(state, key)))


def find_relay(state: AuditState, key: str) -> Assessment:
    for relay in state.audit.relays:
        if key_of(relay.id) == key:
            return relay
    raise NotFound


def relay_page(state: AuditState, key: str, refusals: Sequence[InputProblem] = ()) -> str:
    audit, relay = state.audit, find_relay(state, key)
    [entry] = worst_first(audit._replace(relays=(relay,)))
    views = _views(relay)
    view = _chosen_view(views)
    return desk().render(
        "relay_page.html",
        state,
        **_trial_values(state, relay),
        section="fleet",
        entry=entry,
        findings=findings_in_order(entry),
        remarks_of=remarks_of,
        is_template=looks_like_template(relay),
        assumptions=list(map(str, reliance.assumptions_of(relay))),
        questions=[asked for asked in audit.questions if relay.id in asked.relays],
        views=views,
        field_sets=field_sets(relay, view.group) if view else (),
        rating_columns=rating_columns(relay.row),
        address_to_try=_address_to_try,
        assignments=assignments,
        violation_key=violation_key,
        today=state.context.today,
        arguments=request.args,
        filled_names=list(filled_setting_fields(request.args)),
        ticked_groups=request.args.getlist("in", int) or _groups_alike(view),
        given=request.form,
        refusals=refusals,
    )


def violation_key(finding: Finding) -> str:
    """Its second half changes with the figures, so that no waiver records others than those that the user saw."""
    subject = key_of(finding.rule, finding.element, finding.rulesets)
    return f"{subject}-{key_of(finding.groups, finding.margin, finding.waiver_terms)}"


def remarks_of(finding: Finding) -> list[str]:
    """The advice of a finding that has a question tells how to answer by hand. The page offers the question instead."""
    advice = () if any(question.handle for question in finding.questions) else finding.advice
    return [remark for remark in (*finding.notes, *advice, waiver_line(finding)) if remark]


def _address_to_try(finding: Finding, changes: Sequence[Change]) -> str:
    place = {"group": finding.groups[:1], "standard": finding.rulesets[:1]}
    return f"?{urlencode(place | arguments_to_try(finding, changes), doseq=True, errors='replace')}#trial"


def _views(relay: Assessment) -> list[GroupView]:
    views = [GroupView(relay, group, "") for group in relay.groups]
    for part in relay.further_standards:
        if part.ruleset:
            views += [GroupView(relay.under(part.ruleset), group, part.ruleset.name) for group in part.groups]
    return views


def _chosen_view(views: Sequence[GroupView]) -> GroupView | None:
    """The one that the address names, or else the worst."""
    standard, number = request.args.get("standard"), request.args.get("group", type=int)
    if standard is not None:
        named = [view for view in views if view.standard == standard]
        views = named or [view for view in views if not view.standard]
    views = [view for view in views if number in view.group.numbers] or views
    return min(views, key=_worst_first, default=None)


def _groups_alike(view: GroupView | None) -> list[int]:
    """The groups whose elements have the same values as those shown. A trial is for all of them at first."""
    numbers: list[int] = []
    if view is None:
        return numbers
    for group in view.part.groups:
        if _element_values(group) == _element_values(view.group):
            numbers += group.numbers
    return numbers


def _element_values(group: GroupResult) -> dict[str, float]:
    values = {}
    for result in group.elements:
        values.update({parameter.setting.key: parameter.value for parameter in result.element.parameters})
    return values


def _worst_first(view: GroupView) -> tuple[bool, bool]:
    return not any(result.violates for result in view.group.elements), view.group.limit != view.part.limit


def _trial_values(state: AuditState, relay: Assessment) -> dict[str, object]:
    """What `trial.html` shows: the relay as it is set, beside the trial if the address holds one."""
    result, problems = _trial_result(state, relay)
    if result:
        relay = result.present
    view = _chosen_view(_views(relay))
    tried_group = _tried_group(result, view) if result and view else None
    return {
        "relay": relay,
        "as_set_key": key_of(relay.verdict, relay.sources, relay.decision.margin),
        "view": view,
        "result": result,
        "trial_problems": problems,
        "tried_group": tried_group,
        "figures": group_figures(view.part, view.group, tried_group) if view else (),
        "comparisons": compare_elements(view.group, tried_group or view.group) if view else (),
    }


def _trial_result(state: AuditState, relay: Assessment) -> tuple[TrialResult | None, Sequence[InputProblem]]:
    values = tried_values(request.args, relay)
    if values is None:
        return None, ()
    try:
        result = try_values(state, relay, values)
        if result.is_of_changed_export:
            state = desk().current()
            result = try_values(state, find_relay(state, key_of(relay.id)), values)
    except InputError as error:
        return None, error.problems
    return result, ()


def _tried_group(result: TrialResult, view: GroupView) -> GroupResult | None:
    """Of groups that were alike, only some may have been tried. One of those is then shown."""
    numbers = [number for number in view.group.numbers if number in result.groups] or view.group.numbers
    for tried in _views(result.tried):
        if tried.standard == view.standard and numbers[0] in tried.group.numbers:
            return tried.group
    return None
