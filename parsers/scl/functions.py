"""Which of an IED's nodes respond to load, and to which function group each belongs."""

import re
from collections import Counter
from enum import Enum

from relaylint.model.exclusions import Exclusion
from relaylint.model.records import NamedTuple

from .devices import Ied, LogicalNode
from .dialects import (
    GROUND,
    NOT_PHASE_DESCRIPTION,
    NOT_PHASE_PREFIX,
    PHASE_DESCRIPTION,
    BareCurrent,
    MakerDialect,
    NodePrefixes,
)

_CT_NAME = re.compile(r"\w*TCTR\d+")


class SclFunctionKind(Enum):
    """What a function does. The value is its name in messages."""

    ZONE = "distance zone"
    ZONES_COMMON = "phase selection"
    STARTER = "distance starter"
    OVERCURRENT = "overcurrent"
    SWING = "power swing detection"
    SWITCH_ONTO_FAULT = "switch-on-to-fault"
    VOLTAGE_DEPENDENT = "voltage-dependent overcurrent"
    OVERPOWER = "directional overpower"
    OUT_OF_STEP = "out-of-step protection"
    THERMAL = "thermal overload"


_KINDS = {
    "PDIS": SclFunctionKind.ZONE,
    "PTOC": SclFunctionKind.OVERCURRENT,
    "PIOC": SclFunctionKind.OVERCURRENT,
    "PVOC": SclFunctionKind.VOLTAGE_DEPENDENT,
    "RPSB": SclFunctionKind.SWING,
    "PSOF": SclFunctionKind.SWITCH_ONTO_FAULT,
    "RSOF": SclFunctionKind.SWITCH_ONTO_FAULT,
    "PDOP": SclFunctionKind.OVERPOWER,
    "PPAM": SclFunctionKind.OUT_OF_STEP,
    "PTTR": SclFunctionKind.THERMAL,
}


class NameHint(Enum):
    """What a node's prefix and description suggest that it measures. A hint never excludes a node from the audit."""

    PHASE = "phase"
    NOT_PHASE = "ground or unbalance"
    UNCLEAR = "unclear"


class SclFunction(NamedTuple):
    """A logical node that is a protection function, with what its name and place tell about it."""

    node: LogicalNode
    kind: SclFunctionKind
    part: str
    """Its function group, which the facilities table may give a row of its own."""
    ct: LogicalNode | None
    """The TCTR that it measures, where the file links them."""
    exclusion: Exclusion | None
    """Why balanced load cannot operate it. It is None if load can."""
    name_hint: NameHint
    title: str
    """The node's name, with its logical device only where the IED has another of that name."""


class DeviceTree:
    """The tree of an IED's logical devices."""

    def __init__(self, ied: Ied) -> None:
        self._parents = {name: parent for name in ied.nodes if (parent := _parent(ied, name))}
        self._roots = {name for name in ied.nodes if name not in self._parents}
        self._lineages = {name: self._lineage(name) for name in ied.nodes}
        self._has_references = any(_reference(ied, name) for name in ied.nodes)

    def lineage(self, logical_device: str) -> list[str]:
        """A logical device and its ancestors, nearest first."""
        return self._lineages[logical_device]

    def _lineage(self, logical_device: str) -> list[str]:
        names = [logical_device]
        parent = self._parents.get(logical_device)
        while parent and parent not in names:  # A damaged file may link its devices in a ring.
            names.append(parent)
            parent = self._parents.get(parent)
        return names

    def part(self, logical_device: str) -> str:
        """The function group to which a logical device belongs: its topmost ancestor.

        Where GrRef links the devices, the topmost stands for the whole IED, so the group is the ancestor below it.
        """
        names = self.lineage(logical_device)
        if self._has_references and len(names) > 1 and names[-1] in self._roots:
            return names[-2]
        return names[-1]


def _reference(ied: Ied, name: str) -> str:
    """The logical device that this one names as its parent in GrRef. It is empty if there is none."""
    for node in ied.of_class(name, "LLN0"):
        for val in node.values("grref").get("setsrcref", ()):
            target = val.text.partition("/")[0]
            return target[1:] if target.startswith("@") else target.removeprefix(ied.name)
    return ""


def _parent(ied: Ied, name: str) -> str:
    """The logical device above this one. Edition 1 has no GrRef, only names: `Ln1_21Distance1` stands under `Ln1`."""
    shorter_names = [name.rsplit("_", cuts)[0] for cuts in range(1, name.count("_") + 1)]
    for candidate in (_reference(ied, name), *shorter_names):
        if candidate != name and candidate in ied.nodes:
            return candidate
    return ""


def functions_of(ied: Ied, dialect: MakerDialect, tree: DeviceTree) -> list[SclFunction]:
    cts = {node.name: node for node in ied.all_of_class("TCTR")}
    name_counts = Counter(node.name for node in ied.all_nodes())
    functions = []
    for node in ied.all_nodes():
        kind = _kind(node, dialect.prefixes)
        if kind is None:
            continue
        function = SclFunction(
            node=node,
            kind=kind,
            part=tree.part(node.device),
            ct=_linked_ct(node, dialect, cts),
            exclusion=_exclusion(node, kind, dialect.prefixes),
            name_hint=_name_hint(node, kind, dialect.prefixes),
            title=node.name if name_counts[node.name] == 1 else node.scope,
        )
        functions.append(function)
    return _parted_by_ct(functions)


def _linked_ct(node: LogicalNode, dialect: MakerDialect, cts: dict[str, LogicalNode]) -> LogicalNode | None:
    """A maker that sets pickups in multiples of a CT's rating names that CT in the pickup's internal address."""
    if dialect.bare_current is not BareCurrent.RATED:
        return None
    ct_name = _CT_NAME.search(node.address("StrVal"))
    return cts.get(ct_name[0]) if ct_name else None


def _parted_by_ct(functions: list[SclFunction]) -> list[SclFunction]:
    """One logical device can serve both sides of a transformer. Each CT then makes a function group of its own."""
    phase_cts = {function.ct for function in functions if function.ct and not function.exclusion}
    if len(phase_cts) <= 1:
        return functions
    return [function._replace(part=function.ct.name) if function.ct else function for function in functions]


def _kind(node: LogicalNode, prefixes: NodePrefixes) -> SclFunctionKind | None:
    kind = _KINDS.get(node.node_class)
    if kind is SclFunctionKind.ZONE and re.fullmatch(prefixes.common, node.prefix):
        return SclFunctionKind.ZONES_COMMON
    measures_current = kind in (SclFunctionKind.OVERCURRENT, SclFunctionKind.VOLTAGE_DEPENDENT)
    if measures_current and re.fullmatch(prefixes.starters, node.prefix):
        return SclFunctionKind.STARTER
    return kind


def _exclusion(node: LogicalNode, kind: SclFunctionKind, prefixes: NodePrefixes) -> Exclusion | None:
    """Why load cannot operate a node. Ground and phase stages share a class, so only a known maker's prefix tells."""
    if kind is SclFunctionKind.ZONE and re.fullmatch(prefixes.ground_zones, node.prefix):
        return _by_prefix(GROUND)
    if kind is SclFunctionKind.OVERCURRENT:
        for pattern, exclusion in prefixes.not_phase.items():
            if re.fullmatch(pattern, f"{node.device}/{node.prefix}"):
                return _by_prefix(exclusion)
    return None


def _by_prefix(exclusion: Exclusion) -> Exclusion:
    return Exclusion(exclusion.kind, f"{exclusion}, by its maker's prefix")


def _name_hint(node: LogicalNode, kind: SclFunctionKind, prefixes: NodePrefixes) -> NameHint:
    if kind not in (SclFunctionKind.ZONE, SclFunctionKind.OVERCURRENT) or re.fullmatch(prefixes.phase, node.prefix):
        return NameHint.PHASE
    if re.fullmatch(NOT_PHASE_PREFIX, node.prefix):
        return NameHint.NOT_PHASE
    if re.search(PHASE_DESCRIPTION, node.description):
        return NameHint.PHASE
    if re.search(NOT_PHASE_DESCRIPTION, node.description):
        return NameHint.NOT_PHASE
    return NameHint.UNCLEAR
