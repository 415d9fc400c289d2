"""An SCL file as one relay for each IED."""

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
from .devices import Ied, read_ied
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
        for node in ied.all_nodes():
            if not node.node_class:
                node.identify()
        name = ied.name or "IED"
        seen[name.upper()] += 1
        # Names should be unique, but merged files repeat them, and no device may hide behind another.
        selector = name if seen[name.upper()] == 1 else f"{name}~{seen[name.upper()]}"
        relays.append(_Reader(ied, substations, source).relay(selector))
    return relays


class _Reader:
    def __init__(self, ied: Ied, substations: Substations, source: Source) -> None:
        self._ied, self._substations, self._source = ied, substations, source
        self._dialect = dialect_of(ied)
        self._tree = DeviceTree(ied)
        self._functions = functions_of(ied, self._dialect, self._tree)
        self._caches: dict[int, GroupCache] = {}
        self._counts = {name: whole_number(text or "1", MAX_GROUPS) for name, text in ied.group_counts.items()}
        self._last_valued_group = max((one.node.highest_group for one in self._functions), default=1)
        self._groups: dict[int, dict[str, int]] = {}

    def relay(self, selector: str) -> Relay:
        ied = self._ied
        responsive = [function for function in self._functions if not function.not_phase]
        doubt = self._unreadable(responsive) if responsive else None
        return Relay(
            self._source.path,
            selector,
            ied.model or ied.maker or "IED",
            "IEC 61850 SCL",
            (self._source,),
            tuple(range(1, self._group_count() + 1)) if responsive and not doubt else (),
            self._build,
            self._has_setting,
            selector=selector,
            parts=tuple(dict.fromkeys(function.part for function in responsive)),
            protective=bool(responsive),
            transformer=any(node.node_class == "YPTR" for node in ied.all_nodes()),
            station=self._substations.station_of(ied.name),
            doubts=(doubt,) if doubt else (),
            group_facts=GroupFacts(selectable=self._other_active_groups),
            firmware=ied.firmware,
        )

    def _other_active_groups(self, judged: Sequence[int], adjustments: Adjustments) -> dict[int, Setting]:
        """SCL has no logic that switches groups, but `actSG` states the one in which the device starts."""
        return {
            number: Setting("actSG", active.text, self._source.path, line_of(active.element), scope=name)
            for name, active in self._ied.active_groups.items()
            if judged and (number := whole_number(active.text, MAX_GROUPS)) and number not in judged
        }

    def _group_count(self) -> int:
        return max([self._last_valued_group, *filter(None, self._counts.values())])

    def _context(self, group: int, adjustments: Adjustments) -> IedContext:
        if group not in self._groups:
            self._caches[group] = GroupCache({}, {})
            self._groups[group] = {name: min(group, self._last_group(name)) for name in self._ied.nodes}
        values = GroupValues(self._source.path, self._groups[group], adjustments, self._caches[group])
        return IedContext(self._ied, self._dialect, self._tree, self._functions, values)

    def _last_group(self, logical_device: str) -> int:
        """A logical device with fewer groups than the others stays in its last."""
        counts = (self._counts.get(name) for name in self._tree.lineage(logical_device))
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
        path = self._source.path
        for name, count in self._counts.items():
            if count is None:
                setting = Setting("numOfSGs", self._ied.group_counts[name], path, self._ied.line, scope=name)
                return invalid(setting, f"is no number of setting groups from 1 to {MAX_GROUPS}").doubt
        named = [function for function in responsive if function.kind is not SclFunctionKind.ZONES_COMMON] or responsive
        with suppress(Unusable):  # A damaged value shows that the file has settings, and its group reports it.
            if all(self._is_unset(one, group) for group in range(1, self._last_valued_group + 1) for one in named):
                return without_values(named, self._dialect, path, "the file holds no settings, and only declares")
            if self._are_placeholders(named):
                return without_values(named, self._dialect, path, "the file holds only a template's placeholders for")
        return None

    def _is_unset(self, function: SclFunction, group: int) -> bool:
        values, node = self._context(group, Adjustments()).values, function.node
        if any(node.values(name.lower()).get("setval") for name in self._dialect.enables):
            return False
        return not any(values.number(node, name) for name in _MAIN_SETTINGS)

    def _are_placeholders(self, functions: list[SclFunction]) -> bool:
        placeholders = self._dialect.placeholders
        if placeholders is None:
            return False
        context = self._context(1, Adjustments())
        numbers = [(name, context.values.number(one.node, name)) for one in functions for name in placeholders]
        unchanged = all(number is None or number.value == placeholders[name] for name, number in numbers)
        return unchanged and not any(context.is_on(function.node) for function in functions)
