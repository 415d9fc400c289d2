"""Which of an IED's nodes respond to load, and to which function group each belongs."""

import re
from collections import Counter
from enum import Enum
from typing import NamedTuple

from relaylint.model.exclusions import Exclusion

from .devices import Ied, LogicalNode
from .dialects import GROUND, NOT_PHASE_DESCRIPTION, NOT_PHASE_PREFIX, PHASE_DESCRIPTION, BareCurrent, MakerDialect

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
    """What a node's prefix and description suggest that it measures. It counts as phase in each case."""

    PHASE = "phase"
    NOT_PHASE = "ground or unbalance"
    UNCLEAR = "unclear"


class SclFunction(NamedTuple):
    node: LogicalNode
    kind: SclFunctionKind
    part: str
    """Its function group, which the facilities table may give a row of its own."""
    ct: LogicalNode | None
    """The TCTR that it measures, where the file links them."""
    not_phase: Exclusion | None
    """Why balanced load cannot operate it; empty if it can."""
    name_hint: NameHint
    title: str
    """The node's name, with its logical device only where the IED has another of that name."""


class DeviceTree:
    """The tree of an IED's logical devices."""

    def __init__(self, ied: Ied) -> None:
        self._parents = {name: parent for name in ied.nodes if (parent := _parent(ied, name))}
        self._roots = {name for name in ied.nodes if name not in self._parents}
        self._lineages = {name: self._lineage(name) for name in ied.nodes}
        self._linked = any(_reference(ied, name) for name in ied.nodes)

    def lineage(self, logical_device: str) -> list[str]:
        """A logical device and its ancestors, nearest first."""
        return self._lineages[logical_device]

    def _lineage(self, logical_device: str) -> list[str]:
        names = {logical_device: None}
        while (logical_device := self._parents.get(logical_device, "")) and logical_device not in names:
            names[logical_device] = None
        return list(names)

    def part(self, logical_device: str) -> str:
        """The function group: the ancestor just below the IED's root."""
        names = self.lineage(logical_device)
        return names[-2] if self._linked and len(names) > 1 and names[-1] in self._roots else names[-1]


def _reference(ied: Ied, name: str) -> str:
    for node in ied.of_class(name, "LLN0"):
        for val in node.values("grref").get("setsrcref", ()):
            target = val.text.partition("/")[0]
            return target[1:] if target.startswith("@") else target.removeprefix(ied.name)
    return ""


def _parent(ied: Ied, name: str) -> str:
    """The logical device above one, by GrRef. Edition 1 has only names: `Ln1_21Distance1` stands under `Ln1`."""
    candidates = [_reference(ied, name), *(name.rsplit("_", cuts)[0] for cuts in range(1, name.count("_") + 1))]
    return next((parent for parent in candidates if parent != name and parent in ied.nodes), "")


def functions_of(ied: Ied, dialect: MakerDialect, tree: DeviceTree) -> list[SclFunction]:
    cts = {node.name: node for node in ied.all_nodes() if node.node_class == "TCTR"}
    names = Counter(node.name for node in ied.all_nodes())
    functions = []
    for node in ied.all_nodes():
        if kind := _kind(node, dialect):
            linked = _CT_NAME.search(node.address("StrVal")) if dialect.bare_current is BareCurrent.RATED else None
            ct = cts.get(linked[0]) if linked else None
            title = node.name if names[node.name] == 1 else node.scope
            part = tree.part(node.device)
            not_phase, name_hint = _not_phase(node, kind, dialect), _name_hint(node, kind, dialect)
            functions.append(SclFunction(node, kind, part, ct, not_phase, name_hint, title))
    # One logical device can serve both sides of a transformer, which only the CTs then tell apart.
    if len({function.ct for function in functions if function.ct and not function.not_phase}) > 1:
        return [function._replace(part=function.ct.name) if function.ct else function for function in functions]
    return functions


def _kind(node: LogicalNode, dialect: MakerDialect) -> SclFunctionKind | None:
    kind = _KINDS.get(node.node_class)
    if kind is SclFunctionKind.ZONE and re.fullmatch(dialect.common, node.prefix):
        return SclFunctionKind.ZONES_COMMON
    if kind in (SclFunctionKind.OVERCURRENT, SclFunctionKind.VOLTAGE_DEPENDENT) and re.fullmatch(
        dialect.starters, node.prefix
    ):
        return SclFunctionKind.STARTER
    return kind


def _not_phase(node: LogicalNode, kind: SclFunctionKind, dialect: MakerDialect) -> Exclusion | None:
    """Why balanced load cannot operate a node, or "". Only a known maker's prefix tells; the node's class does not."""
    reason = GROUND if kind is SclFunctionKind.ZONE and re.fullmatch(dialect.ground_zones, node.prefix) else None
    if kind is SclFunctionKind.OVERCURRENT:
        identifier = f"{node.device}/{node.prefix}"
        reason = next((why for pattern, why in dialect.not_phase.items() if re.fullmatch(pattern, identifier)), None)
    return Exclusion(reason.kind, f"{reason}, by its maker's prefix") if reason else None


def _name_hint(node: LogicalNode, kind: SclFunctionKind, dialect: MakerDialect) -> NameHint:
    if kind not in (SclFunctionKind.ZONE, SclFunctionKind.OVERCURRENT) or re.fullmatch(dialect.phase, node.prefix):
        return NameHint.PHASE
    if re.fullmatch(NOT_PHASE_PREFIX, node.prefix):
        return NameHint.NOT_PHASE
    if re.search(PHASE_DESCRIPTION, node.description):
        return NameHint.PHASE
    return NameHint.NOT_PHASE if re.search(NOT_PHASE_DESCRIPTION, node.description) else NameHint.UNCLEAR
