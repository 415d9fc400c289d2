"""Reads an SCL file as one relay for each of its devices (IEDs)."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from relaylint.files.reading import read_bytes, shown
from relaylint.model.relay import Adjustments, Group, GroupFacts, Relay
from relaylint.model.settings import Doubt, Setting, Source, Unusable

from .builder import IedGroupBuilder, without_values
from .context import IedContext
from .data_objects import invalid
from .devices import Ied, LogicalNode, read_ied
from .dialects import dialect_of
from .document import MAX_BYTES, line_of, local_name, sections
from .functions import DeviceTree, SclFunction, SclFunctionKind, functions_of
from .numbers import MAX_GROUPS, whole_number
from .templates import Templates
from .values import GroupCache, GroupValues
from .windings import Substations
from .zones import BAND_NAMES

_MAIN_SETTINGS = ("PoRch", "PctRch", "X1", "X01", "Z1Mod", "RisPhRch", "StrVal", "PhStr2", *BAND_NAMES)


def read_relays(path: Path) -> Sequence[Relay]:
    data = read_bytes(path, MAX_BYTES)
    source = Source(shown(path), data)
    templates, substations = Templates(), Substations(source.path)
    ieds = []
    for section in sections(data, source.path):
        match local_name(section):
            case "IED":
                ieds.append(read_ied(section, templates))
            case "DataTypeTemplates":
                templates.add(section)
            case "Substation":
                substations.add(section)
            case _:
                section.clear()
    seen: Counter[str] = Counter()
    relays = []
    for ied in ieds:
        for node in ied.all_of_class(""):  # Only the types, which come last in a file, tell these nodes' class.
            node.identify()
        name = ied.name or "IED"
        seen[name.upper()] += 1
        # Names should be unique, but merged files repeat them, and no device may hide behind another.
        selector = name if seen[name.upper()] == 1 else f"{name}~{seen[name.upper()]}"
        relays.append(_IedReader(ied, substations, source).relay(selector))
    return relays


class _IedReader:
    def __init__(self, ied: Ied, substations: Substations, source: Source) -> None:
        self._ied, self._substations, self._source = ied, substations, source
        self._dialect = dialect_of(ied)
        self._tree = DeviceTree(ied)
        self._functions = functions_of(ied, self._dialect, self._tree)
        self._caches: dict[int, GroupCache] = {}
        self._group_counts = {name: whole_number(text or "1", MAX_GROUPS) for name, text in ied.group_counts.items()}
        self._last_valued_group = max((function.node.highest_group for function in self._functions), default=1)
        self._group_by_device: dict[int, dict[str, int]] = {}

    def relay(self, selector: str) -> Relay:
        ied = self._ied
        responsive = [function for function in self._functions if not function.exclusion]
        groups: tuple[int, ...] = ()
        doubts: tuple[Doubt, ...] = ()
        is_protective = bool(responsive or ied.unknown_protection())
        if responsive and (doubt := self._unreadable(responsive)):
            doubts = (doubt,)
        elif is_protective:
            groups = tuple(range(1, self._group_count() + 1))
        return Relay(
            path=self._source.path,
            name=selector,
            model=ied.model or ied.maker or "IED",
            format="IEC 61850 SCL",
            sources=(self._source,),
            groups=groups,
            build=self._build,
            has_setting=self._has_setting,
            selector=selector,
            parts=tuple(dict.fromkeys(function.part for function in responsive)),
            protective=is_protective,
            transformer=bool(ied.all_of_class("YPTR")),
            station=self._substations.station_of(ied.name),
            doubts=doubts,
            group_facts=GroupFacts(selectable=self._other_active_groups),
            firmware=ied.firmware,
        )

    def _other_active_groups(self, judged: Sequence[int], adjustments: Adjustments) -> dict[int, Setting]:
        """SCL has no logic that switches groups, but `actSG` states the one in which the device starts."""
        if not judged:
            return {}
        selected_by = {}
        for device, active in self._ied.active_groups.items():
            number = whole_number(active.text, MAX_GROUPS)
            if number and number not in judged:
                line = line_of(active.element)
                selected_by[number] = Setting("actSG", active.text, self._source.path, line, scope=device)
        return selected_by

    def _group_count(self) -> int:
        return max([self._last_valued_group, *filter(None, self._group_counts.values())])

    def _context(self, group: int, adjustments: Adjustments) -> IedContext:
        if group not in self._group_by_device:
            self._caches[group] = GroupCache({}, {})
            self._group_by_device[group] = {name: min(group, self._last_group(name)) for name in self._ied.nodes}
        values = GroupValues(self._source.path, self._group_by_device[group], adjustments, self._caches[group])
        return IedContext(self._ied, self._dialect, self._tree, self._functions, values)

    def _last_group(self, logical_device: str) -> int:
        """The highest setting group of a logical device. If the IED has more groups, the device stays in this one."""
        counts = (self._group_counts.get(name) for name in self._tree.lineage(logical_device))
        count = next(filter(None, counts), None)
        if count is None or count >= self._group_count():
            return self._group_count()
        return max([count, *(node.highest_group for node in self._ied.nodes[logical_device])])

    def _build(self, group: int, adjustments: Adjustments) -> Group:
        return IedGroupBuilder(self._context(group, adjustments), self._substations).build()

    def _has_setting(self, key: str) -> bool:
        scope, _, name = key.rpartition(".")
        return any(node.declares(name) and scope in ("", node.scope.upper()) for node in self._ied.all_nodes())

    def _unreadable(self, responsive: list[SclFunction]) -> Doubt | None:
        """Why none of the IED's groups can be built. It is None if they can."""
        path = self._source.path
        for name, count in self._group_counts.items():
            if count is None:
                setting = Setting("numOfSGs", self._ied.group_counts[name], path, self._ied.line, scope=name)
                return invalid(setting, f"is no number of setting groups from 1 to {MAX_GROUPS}").doubt
        named = [function for function in responsive if function.kind is not SclFunctionKind.ZONES_COMMON] or responsive
        with suppress(Unusable):  # A damaged value shows that the file has settings, and its group reports it.
            if self._are_unset_in_every_group(named):
                return without_values(named, self._dialect, path, "the file holds no settings, and only declares")
            if self._are_placeholders(named):
                return without_values(named, self._dialect, path, "the file holds only a template's placeholders for")
        return None

    def _are_unset_in_every_group(self, functions: list[SclFunction]) -> bool:
        for group in range(1, self._last_valued_group + 1):
            if not all(self._is_unset(function.node, group) for function in functions):
                return False
        return True

    def _is_unset(self, node: LogicalNode, group: int) -> bool:
        if any(node.values(name.lower()).get("setval") for name in self._dialect.names.enables):
            return False
        values = self._context(group, Adjustments()).values
        return not any(values.number(node, name) for name in _MAIN_SETTINGS)

    def _are_placeholders(self, functions: list[SclFunction]) -> bool:
        """Whether the file is the maker's blank template: every function is off, and has the template's values."""
        placeholders = self._dialect.placeholders
        if placeholders is None:
            return False
        context = self._context(1, Adjustments())
        for function in functions:
            for name, placeholder in placeholders.items():
                number = context.values.number(function.node, name)
                if number and number.value != placeholder:
                    return False
        return not any(context.is_on(function.node) for function in functions)
