"""Records the answers that add a statement to the configuration: `bit` and `ruleset`."""

import glob

from relaylint.audit.request import DEFAULT_RULESET
from relaylint.model.questions import ALWAYS, EITHER, NEVER

from .given import CheckedAnswer, ProjectFiles

_STATES: dict[str, bool | str] = {ALWAYS: True, NEVER: False, EITHER: EITHER}


def record_bit(answer: CheckedAnswer, files: ProjectFiles) -> None:
    for relay, question in answer.relays:
        # `relay` takes a glob, so an id such as `Line [1]` is escaped to fit no other relay.
        entry = {"relay": glob.escape(relay.id), "bit": question.subject, "state": _STATES[answer.value]}
        if answer.reason:
            entry["reason"] = answer.reason
        files.config.add_entry("bits", entry)


def record_ruleset(answer: CheckedAnswer, files: ProjectFiles) -> None:
    # `rulesets` overrides `ruleset`, so a new list has to begin with the ruleset that is in use.
    in_use = files.config.values().get("ruleset", DEFAULT_RULESET)
    files.config.add_to_list("rulesets", answer.question.question.subject, starting_with=[in_use])
