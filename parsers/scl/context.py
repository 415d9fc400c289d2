"""What the builder of each kind of function takes (`IedContext`), and what it gives (`SclFunctionModel`)."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from relaylint.model.assumptions import AssumptionKind
from relaylint.model.logic import Expr, Signal
from relaylint.model.relay import Element, Excluded, TripPath
from relaylint.model.remedies import Remedy
from relaylint.model.settings import Parameter

from ..kit.remedies import VoltageCheck
from .devices import Ied, LogicalNode
from .dialects import LoadAreaNames, MakerDialect
from .functions import DeviceTree, SclFunction, SclFunctionKind
from .values import GroupValues


class IedContext(NamedTuple):
    """One IED in one setting group."""

    ied: Ied
    dialect: MakerDialect
    tree: DeviceTree
    functions: list[SclFunction]
    values: GroupValues

    def beside(self, function: SclFunction, kind: SclFunctionKind) -> list[SclFunction]:
        """The functions of one kind in the same logical device."""
        return [other for other in self.functions if other.kind is kind and other.node.device == function.node.device]

    def nearest(self, node: LogicalNode, node_class: str) -> LogicalNode | None:
        """The one node of a class in a node's logical device, or else in the nearest above it that has any."""
        for name in self.tree.lineage(node.device):
            if found := self.ied.of_class(name, node_class):
                return found[0] if len(found) == 1 else None
        return None

    def is_on(self, node: LogicalNode) -> bool:
        """Test and blocked modes count as on: an operator ends them without touching the settings."""
        return self.values.cached(lambda: self._device_is_on(node.device), "on", node.device) and self._is_on(node)

    def _device_is_on(self, logical_device: str) -> bool:
        heads = (head for name in self.tree.lineage(logical_device) for head in self.ied.of_class(name, "LLN0"))
        return all(self.values.switch(head, "Mod") is not False for head in heads)

    def _is_on(self, node: LogicalNode) -> bool:
        values = self.values
        enable = next((name for name in self.dialect.enables if node.declares(name)), None)
        if enable and (state := values.switch(node, enable)) is not None:
            return state
        state = values.switch(node, "Mod")
        if state is None:
            state = values.switch(node, "Beh")
        stated = not enable and ("stval" in node.values("mod") or "stval" in node.values("beh"))
        if state is None or (state and not stated):
            values.assume(
                AssumptionKind.AGAINST_RELAY, "the file does not say whether it is switched on, so it counts as on"
            )
        return state is not False


class LoadAreaSettings(NamedTuple):
    node: LogicalNode
    names: LoadAreaNames


class ZoneSupervision(NamedTuple):
    """A condition on a zone, and the numbers behind it."""

    expr: Expr
    parameters: tuple[Parameter, ...]


class SclFunctionModel(NamedTuple):
    """What one function adds to its group."""

    elements: tuple[Element, ...] = ()
    paths: tuple[TripPath, ...] = ()
    excluded: tuple[Excluded, ...] = ()
    signals: Mapping[str, Signal] = MappingProxyType({})
    load_area: LoadAreaSettings | None = None
    """Where a load area is set for its element, or could be."""
    remedies: Sequence[Remedy | VoltageCheck] = ()
