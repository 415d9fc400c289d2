"""The rule that every undetermined relay has a question, or names the file to supply or repair."""

import re

_NAMES_A_FILE = re.compile(
    r"(?i)\bexport|element table|a row of the facilities table|write one of|"
    r"\bfiles?\b|\bsheet\b|relaylint init|--kv|\.(?:csv|xls[xmb]?|ods|raw|toml|txt)\b"
)
_ABOUT_THE_EXPORT = ("invalid-setting", "missing-setting", "unreadable-export")


def dead_ends(audit):
    """The id and the errors of each undetermined relay, in the JSON of `check`, that the user cannot move on."""
    asked = {relay_id for question in audit["questions"] for relay_id in question["relays"]}
    stopped_by_file = {error["path"] for error in audit["input_errors"] if error["remedy"]}
    found = []
    for relay in audit["relays"]:
        if relay["verdict"] != "undetermined" or relay["id"] in asked:
            continue
        findings = [finding for finding in audit["findings"] if finding["relay"] == relay["id"]]
        if not any(_has_way_out(finding, stopped_by_file) for finding in findings):
            found.append((relay["id"], [(finding["message"], finding["notes"]) for finding in findings]))
    return found


def _has_way_out(finding, stopped_by_file):
    if finding.get("questions") or finding["path"] in stopped_by_file:
        return True
    if finding["rule"] in _ABOUT_THE_EXPORT:  # The finding stands at the file to repair, and its note says how.
        return bool(finding["path"] and finding["notes"])
    return finding["severity"] != "note" and any(map(_NAMES_A_FILE.search, finding["notes"]))
