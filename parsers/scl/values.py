"""One setting group's values as choices, switches and numbers, with `--set` applied."""

from collections.abc import Callable, Hashable, Mapping
from functools import lru_cache
from typing import Any, TypeVar, cast

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Adjustments
from relaylint.model.settings import Setting, Unusable

from ..kit import doubts
from .data_objects import DataObject, Number, RawValue, invalid, only_specified
from .devices import LogicalNode

_ON = frozenset({"true", "1", "yes", "on", "enabled", "blocked", "onblocked", "test", "testblocked"})
_OFF = frozenset({"false", "0", "no", "off", "disabled"})

_T = TypeVar("_T")


class NoValues(Exception):
    """The file declares a function but gives it no reach or pickup. All such functions of an IED share one doubt."""


class _CachedResult(NamedTuple):
    """The result or error of one reading, with all that the reading collected on its way."""

    result: Any
    error: Unusable | NoValues | None
    keys: set[str]
    """The `--set` keys of the settings that were read."""
    assumptions: dict[Assumption, None]
    choices: dict[str, Setting]


class GroupCache(NamedTuple):
    """What one group's builds share. The search for a suggestion builds a group many times."""

    objects: dict[tuple[LogicalNode, str], DataObject | None]
    results: dict[Hashable, _CachedResult]


@lru_cache(maxsize=1024)
def word(text: str) -> str:
    """An enumeration's text without the case, spaces and punctuation in which makers differ. A sign stays."""
    sign = "-" if text.startswith("-") else ""
    return sign + "".join(filter(str.isalnum, text.lower()))


class GroupValues:
    """Reads values, and collects the assumptions made and the settings that decided a choice."""

    def __init__(self, path: str, groups: Mapping[str, int], adjustments: Adjustments, cache: GroupCache) -> None:
        """`groups` gives the setting group to read in each logical device."""
        self.path = path
        self.adjustments = adjustments
        self.choices: dict[str, Setting] = {}
        self._assumptions: dict[Assumption, None] = {}
        self._groups = groups
        self._objects, self._results = cache
        self._keys: set[str] = set()
        self._other_inputs = adjustments.ct_ratio, adjustments.pt_ratio, tuple(adjustments.fixed_bits.items())

    def cached(self, read: Callable[[], _T], *subject: Hashable) -> _T:
        """The result of `read`, kept under `subject`. It is read again only if `--set` names a setting that it read."""
        key = subject, self._other_inputs
        overridden_keys = self.adjustments.overrides.keys()
        entry = self._results.get(key)
        if entry is None or not overridden_keys.isdisjoint(entry.keys):
            entry = self._recorded(read)
            if overridden_keys.isdisjoint(entry.keys):
                self._results[key] = entry
        self._keys |= entry.keys
        self._assumptions |= entry.assumptions
        self.choices |= entry.choices
        if entry.error:
            raise entry.error.with_traceback(None)
        return cast(_T, entry.result)

    def _recorded(self, read: Callable[[], object]) -> _CachedResult:
        """Runs `read` with empty collections, so that its keys, assumptions and choices can be kept apart."""
        outer = self._keys, self._assumptions, self.choices
        self._keys, self._assumptions, self.choices = set(), {}, {}
        result = error = None
        try:
            result = read()
        except (Unusable, NoValues) as raised:
            error = raised
        entry = _CachedResult(result, error, self._keys, self._assumptions, self.choices)
        self._keys, self._assumptions, self.choices = outer
        return entry

    def assume(self, kind: AssumptionKind, words: str) -> None:
        if words:
            self._assumptions[Assumption(kind, words)] = None

    def take_assumptions(self) -> tuple[Assumption, ...]:
        """The assumptions that were made since the last call."""
        taken, self._assumptions = tuple(self._assumptions), {}
        return taken

    def absent(self, node: LogicalNode, name: str) -> Setting:
        return Setting.absent(name, self.path, node.line, node.scope)

    def of_node(self, node: LogicalNode) -> Setting:
        """What a message about a whole node points at."""
        return self.absent(node, "Mod")

    def missing(self, node: LogicalNode, name: str) -> Unusable:
        remedy = "Export the device with all its settings, or enter the element in an element table."
        return doubts.missing(self.absent(node, name), remedy)

    def unsupported(self, node: LogicalNode, what: str) -> Unusable:
        message = f"{node.scope} is {what}, which responds to load and is not modelled"
        return doubts.unsupported(self.of_node(node), message)

    def text(self, node: LogicalNode, name: str) -> Setting | None:
        """A setting that holds a word. It is None if the file gives no value."""
        data = self._object(node, name)
        if data is None:
            return None
        found = self._found(node, name, data)
        if found is None:
            return None
        if found.only_specified:
            raise only_specified(found.setting)
        return self._noted(data.as_choice(found), found)

    def choice(self, node: LogicalNode, name: str, options: tuple[str, ...]) -> str | None:
        """The option that is chosen, as `word` spells it: `NonDirectional` gives `nondirectional`."""
        setting = self.text(node, name)
        if setting is None:
            return None
        chosen = word(setting.text)
        if chosen not in map(word, options):
            raise invalid(setting, f"is none of {', '.join(options)}")
        return chosen

    def switch(self, node: LogicalNode, name: str, cautious: bool = True) -> bool | None:
        """On or off; None if the file does not say.

        `cautious` is the state that counts against the relay. A design figure, or the default of a type that other
        objects share, is believed only if it gives that state.
        """
        data = self._object(node, name)
        found = self._found(node, name, data) if data else None
        if data is None or found is None:
            return None
        setting = data.as_choice(found)
        state = word(setting.text) in _ON
        if not state and word(setting.text) not in _OFF:
            raise invalid(setting, "is neither on nor off")
        if (found.default_of or found.only_specified) and state == cautious:
            return state
        if found.only_specified:
            self.assume(
                AssumptionKind.AGAINST_RELAY,
                f'{setting.quoted} is not believed: it is a design figure (valKind="Spec")',
            )
            return None
        if found.default_of and node.templates.is_shared(found.default_of):
            self.assume(
                AssumptionKind.AGAINST_RELAY, f"{setting.quoted} is not believed: other objects share that type"
            )
            return None
        self._noted(setting, found)
        return state

    def number(self, node: LogicalNode, name: str) -> Number | None:
        data = self._object(node, name)
        if data is None:
            return None
        text = self._override(node, name)
        number = data.number if text is None else data.as_number(data.overridden(text))
        if number and number.note:
            self.assume(AssumptionKind.MEANING, number.note)
        return number

    def _noted(self, setting: Setting, found: RawValue) -> Setting:
        """Records that the setting decided a choice, so that the evidence lists it."""
        self.assume(AssumptionKind.MEANING, found.note)
        self.choices[setting.key] = setting
        return setting

    def _object(self, node: LogicalNode, name: str) -> DataObject | None:
        key = node, name
        if key not in self._objects:
            declared = node.declares(name)
            self._objects[key] = DataObject(self.path, node, name, self._groups[node.device]) if declared else None
        return self._objects[key]

    def _override(self, node: LogicalNode, name: str) -> str | None:
        self._keys.update((name.upper(), f"{node.scope}.{name}".upper()))
        return self.adjustments.override(name, node.scope) if self.adjustments.overrides else None

    def _found(self, node: LogicalNode, name: str, data: DataObject) -> RawValue | None:
        text = self._override(node, name)
        return data.found if text is None else data.overridden(text)
