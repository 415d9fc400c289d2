"""The relays of a table of SEL settings. A table seldom holds an FID, so its model may have to come from the user."""

import re
from functools import partial
from pathlib import Path

from relaylint.files.spelling import quoted
from relaylint.model.questions import RELAY_MARK, value_question
from relaylint.model.relay import GroupFacts, Relay
from relaylint.model.settings import Cause, Doubt

from ..kit.doubts import REPLACE_WITH_ELEMENT_TABLE
from . import families
from .layouts.table import TabledSet, read_settings_table
from .relay import relay_from
from .store import SettingsSet

# People write `SEL-311C`, `sel 311c-1`, `311C` and `0311C`.
_TYPED_MODEL = re.compile(r"(?:SEL[ _-]?)?0?(T?\d{3,4}[A-Z]{0,3})(?![A-Z0-9])")
_ASK_AGAIN = "Give the relay's model, such as SEL-311C, as `model` in its row of the facilities table."


def read_relays(path: Path) -> list[Relay]:
    return [_relay(tabled) for tabled in read_settings_table(path)]


def _relay(tabled: TabledSet) -> Relay:
    settings, own_model = tabled
    if _model_in(settings.fid):
        return relay_from(settings)
    if not own_model:
        return _as_facility_model(settings, "")._replace(as_model=partial(_as_facility_model, settings))
    model = _model_in(own_model)
    if problem := _why_not(model, own_model, settings):
        remedy = f"Correct the model in {Path(settings.path).name}. If it is right: {REPLACE_WITH_ELEMENT_TABLE}"
        return _unbuilt(settings, Doubt(Cause.UNSUPPORTED_MODEL, problem, remedy))
    return _as_model(settings, model)


def _as_facility_model(settings: SettingsSet, typed: str) -> Relay:
    """The relay under the `model` of its row in the facilities table. It asks for one that is missing or wrong."""
    model = _model_in(typed)
    if typed.upper() in ("", "SEL"):  # `init` writes the maker alone for a relay whose model is not known.
        problem, remedy = "the table of settings does not say which SEL model it is from", _ASK_AGAIN
    elif model in families.NOT_PROTECTIVE:  # A slip in that cell must not take a relay out of the audit.
        problem, remedy = f"the SEL-{model} is no protective relay, and the export has no FID to confirm it", _ASK_AGAIN
    else:
        problem, remedy = _why_not(model, typed, settings), f"{_ASK_AGAIN} If it is right: {REPLACE_WITH_ELEMENT_TABLE}"
    if not problem:
        return _as_model(settings, model)
    likely = _model_by_names(settings)
    question = value_question(
        "model", text=f"Which SEL model is {RELAY_MARK}?", suggested=f"SEL-{likely}" if likely else None
    )
    return _unbuilt(settings, Doubt(Cause.UNSUPPORTED_MODEL, problem, remedy, questions=(question,)))


def _model_in(text: str) -> str:
    found = _TYPED_MODEL.match(text.upper())
    return found[1] if found else ""


def _model_by_names(settings: SettingsSet) -> str:
    """The model that the names of the group settings point to. It is empty unless they leave no doubt."""
    groups = [key for key in settings.classes if key.startswith("S")]
    return families.infer_model(settings.section(groups[0]).names) if groups else ""


def _why_not(model: str, typed: str, settings: SettingsSet) -> str:
    """Why the settings cannot be read as a model's. A wrong model would hide the elements that it lacks."""
    likely = _model_by_names(settings)
    if model and likely and not model.startswith(likely):
        return f"the model is given as {quoted(typed)}, but the settings have the names of an SEL-{likely}"
    is_supported = any(model in models for models in families.MODULES.values())
    if not is_supported and model not in families.NOT_PROTECTIVE:
        return f"the model {quoted(typed)} is not supported"
    return ""


def _as_model(settings: SettingsSet, model: str) -> Relay:
    return relay_from(settings._replace(fid=f"SEL-{model}"))._replace(firmware="")


def _unbuilt(settings: SettingsSet, doubt: Doubt) -> Relay:
    """The relay with its name and station, and with no group to judge."""
    named = relay_from(settings._replace(fid=""))
    return named._replace(model="SEL", groups=(), group_facts=GroupFacts(), doubts=(doubt, *settings.doubts))
