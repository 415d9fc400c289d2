"""The input (`IedContext`) and the result (`SclFunctionModel`) of reading one protection function."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType

from relaylint.model.assumptions import AssumptionKind
from relaylint.model.logic import Expr, Signal
from relaylint.model.records import NamedTuple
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
        """Looks for a node of a class in this node's logical device, then in each device above it.

        The search ends at the first device that has any. If that has several, nothing tells which is meant: None.
        """
        for name in self.tree.lineage(node.device):
            if found := self.ied.of_class(name, node_class):
                return found[0] if len(found) == 1 else None
        return None

    def is_on(self, node: LogicalNode) -> bool:
        """Test and blocked modes count as on, because an operator can end them without touching the settings."""
        device_is_on = self.values.cached(lambda: self._device_is_on(node.device), "on", node.device)
        return device_is_on and self._node_is_on(node)

    def _device_is_on(self, logical_device: str) -> bool:
        """A logical device is off if its LLN0, or that of any device above it, is off."""
        for name in self.tree.lineage(logical_device):
            for head in self.ied.of_class(name, "LLN0"):
                if self.values.switch(head, "Mod") is False:
                    return False
        return True

    def _node_is_on(self, node: LogicalNode) -> bool:
        """The maker's own enable setting decides, or else the standard's mode (Mod), or else its behaviour (Beh)."""
        values = self.values
        enable = next((name for name in self.dialect.names.enables if node.declares(name)), None)
        if enable and (state := values.switch(node, enable)) is not None:
            return state
        state = values.switch(node, "Mod")
        if state is None:
            state = values.switch(node, "Beh")
        if state is False:
            return False
        has_own_mode = "stval" in node.values("mod") or "stval" in node.values("beh")
        if state is None or enable or not has_own_mode:
            words = "the file does not say whether it is switched on, so it counts as on"
            values.assume(AssumptionKind.AGAINST_RELAY, words)
        return True


class LoadAreaSettings(NamedTuple):
    """Where a load area is set: the node, and the names of the settings in it."""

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
    """The load area that can supervise the function's element, even if it is off or empty."""
    remedies: Sequence[Remedy | VoltageCheck] = ()
