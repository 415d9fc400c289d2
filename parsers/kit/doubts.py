"""The ways in which a setting can be unusable, worded alike for every format. Raise the result, or keep its `doubt`."""

from relaylint.model.settings import Cause, Doubt, Setting, Unusable

USE_ELEMENT_TABLE = "Enter the relay's phase elements in an element table, and name that table in the relay's row."
REPLACE_WITH_ELEMENT_TABLE = (
    "Enter the relay's phase elements in an element table, and name that table in the relay's row. "
    "Answer `no` when relaylint then asks whether this export is in service."
)
"""The remedy for an export that cannot be read at all. Once no row names the export, relaylint asks about it."""


def missing(setting: Setting, remedy: str) -> Unusable:
    return Unusable(Doubt(Cause.MISSING_SETTING, f"{setting.key} is missing", remedy, setting))


def invalid(setting: Setting, problem: str, remedy: str) -> Unusable:
    """A setting with a wrong value. `problem` ends the sentence that begins with the setting, as in `is no number`."""
    return Unusable(Doubt(Cause.INVALID_SETTING, f"{setting.key} = {setting.text[:40]!r} {problem}", remedy, setting))


def contradicted(setting: Setting, other_line: int, remedy: str) -> Unusable:
    message = f"{setting.key} is given another value at line {other_line}"
    return Unusable(Doubt(Cause.INVALID_SETTING, message, remedy, setting))


def unsupported(setting: Setting | None, message: str, remedy: str = USE_ELEMENT_TABLE) -> Unusable:
    """A function that may respond to load, and that relaylint does not model."""
    return Unusable(Doubt(Cause.UNSUPPORTED_FUNCTION, message, remedy, setting))
