"""The form in which other settings and ratings are tried, and reading the tried values back from it."""

from collections.abc import Iterator, Sequence

from werkzeug.datastructures import MultiDict

from relaylint.audit.trial import TriedValues, rating_columns
from relaylint.model.figures import GroupResult
from relaylint.model.records import NamedTuple
from relaylint.model.regions import settings_of
from relaylint.model.remedies import Change
from relaylint.model.results import Assessment, Finding
from relaylint.model.settings import Parameter, Setting, Unstated

_SETTING_FIELD = "set:"
_SLIDER_SHARES = (0.25, 2.0)
"""A slider runs between these multiples of the present value."""


class Slider(NamedTuple):
    least: float
    most: float
    step: float
    value: float


class SettingField(NamedTuple):
    setting: Setting
    unit: str = ""
    slider: Slider | None = None

    @property
    def name(self) -> str:
        return _SETTING_FIELD + self.setting.key


class FieldSet(NamedTuple):
    title: str
    fields: Sequence[SettingField]
    is_open: bool


def field_sets(relay: Assessment, group: GroupResult) -> list[FieldSet]:
    """Each setting once: with the load area, else under the first element or suggestion that has it."""
    area: dict[str, SettingField] = {}
    for _, region in (*group.load_areas, *group.blinders):
        area.update({setting.key: SettingField(setting) for setting in settings_of(region)})
    sets = []
    for result in group.elements:
        fields = []
        for index, parameter in enumerate(result.element.parameters):
            if parameter.setting.key in area:
                area[parameter.setting.key] = _field(parameter, is_main=False)
            else:
                fields.append(_field(parameter, is_main=index == 0))
        is_limiting = result.violates or (result.limit is not None and result.limit == group.limit)
        sets.append(FieldSet(result.element.label, fields, is_open=is_limiting))
    sets.append(FieldSet("load area", list(area.values()), is_open=True))
    sets += _suggested_sets(relay, group)
    return list(_without_repeats(sets))


def _field(parameter: Parameter, is_main: bool) -> SettingField:
    if not is_main or parameter.value <= 0 or parameter.step <= 0:
        return SettingField(parameter.setting, parameter.unit)
    value, step = parameter.value, parameter.step
    least = max(parameter.minimum, _SLIDER_SHARES[0] * value)
    least = value - (value - least) // step * step  # A slider counts its steps from its lower end.
    most = min(parameter.maximum, _SLIDER_SHARES[1] * value)
    return SettingField(parameter.setting, parameter.unit, Slider(round(least, 9), most, step, value))


def _suggested_sets(relay: Assessment, group: GroupResult) -> Iterator[FieldSet]:
    def field_of(change: Change) -> SettingField:
        return SettingField(dict(change.in_groups).get(group.numbers[0], change.setting), change.unit)

    for finding in relay.findings:
        for suggestion in finding.suggestions:
            yield FieldSet(suggestion.purpose, list(map(field_of, suggestion.changes)), is_open=False)


def _without_repeats(sets: Sequence[FieldSet]) -> Iterator[FieldSet]:
    seen: set[str] = set()
    for field_set in sets:
        fields = []
        for field in field_set.fields:
            if field.name not in seen and field.setting.origin is not Unstated.DERIVED:
                seen.add(field.name)
                fields.append(field)
        if fields:
            yield field_set._replace(fields=fields)


def arguments_to_try(finding: Finding, changes: Sequence[Change]) -> dict[str, object]:
    """The form as it is when a suggestion's values are typed into it."""
    return {_SETTING_FIELD + change.setting.key: change.text for change in changes} | {"in": list(finding.groups)}


def filled_setting_fields(arguments: MultiDict[str, str]) -> Iterator[str]:
    return (name for name, text in arguments.items() if name.startswith(_SETTING_FIELD) and text.strip())


def tried_values(arguments: MultiDict[str, str], relay: Assessment) -> TriedValues | None:
    """None if nothing is filled in."""
    filled = {name: text.strip() for name, text in arguments.items() if text.strip()}
    settings = {name.removeprefix(_SETTING_FIELD): filled[name] for name in filled_setting_fields(arguments)}
    if "other-name" in filled and "other-value" in filled:
        settings[filled["other-name"]] = filled["other-value"]
    ratings = {column: filled[column] for column in rating_columns(relay.row) if column in filled}
    judged = relay.chosen_groups.numbers
    groups = [number for number in judged if str(number) in arguments.getlist("in")]
    return TriedValues(settings, groups or judged, ratings) if settings or ratings else None
