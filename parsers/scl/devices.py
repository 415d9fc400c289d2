"""The IED sections, cut down to the logical nodes that bear on loadability."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache

from relaylint.model.records import NamedTuple

from .document import Xml, attribute, keep_only, line_of, local_name
from .numbers import MAX_GROUPS, whole_number
from .templates import ATTRIBUTES, Templates, Val, Values, vals

_KEPT_CLASSES = frozenset(
    {"PDIS", "RPSB", "PSOF", "RSOF", "PTOC", "PIOC", "PVOC", "PDOP", "PDUP", "PPAM", "PTTR", "PSCH", "PTRC"}
    | {"TCTR", "TVTR", "ZLIN", "YPTR", "GAPC", "LLN0", ""}
)
_CLASSES_THAT_LOAD_DOES_NOT_TRIP = frozenset(
    {"PDIF", "PDIR", "PDSC", "PFRC", "PHAR", "PHIZ", "PMRI", "PMSS", "POPF", "PRTR", "PSDE", "PTEF", "PTHF"}
    | {"PTOF", "PTOV", "PTUC", "PTUF", "PTUV", "PUPF", "PVPH", "PZSU"}
)
_SUPPORTING_CLASSES = frozenset({"TCTR", "TVTR", "GAPC", "LLN0"})
_SUPPORTING_OBJECT = re.compile("Mod|Beh|GrRef|Rtg|Rat|Lod|Ang", re.IGNORECASE)
"""Only switches, ratings, load areas and angles are read of those classes. Dropping the rest halves a large file."""


def _is_unknown_protection(node_class: str) -> bool:
    """Whether a class is of the protection group, whose names begin with P, and relaylint does not know it."""
    is_known = node_class in _KEPT_CLASSES or node_class in _CLASSES_THAT_LOAD_DOES_NOT_TRIP
    return node_class.startswith("P") and not is_known


@lru_cache(maxsize=1024)
def _is_kept(class_as_written: str) -> bool:
    node_class = class_as_written.strip().upper()
    return node_class in _KEPT_CLASSES or _is_unknown_protection(node_class)


class LogicalNode:
    """A logical node. Its data objects are read from the XML when first asked for."""

    def __init__(self, element: Xml, node_class: str, device: str, templates: Templates) -> None:
        self.node_class = node_class
        self.device = device
        """The logical device's `inst`."""
        self.prefix = attribute(element, "prefix")
        self.instance = attribute(element, "inst")
        self.type = attribute(element, "lnType")
        self.line = line_of(element)
        self.elements = [element]
        """The node's XML. There are several elements if the file repeats the node, and their values must agree."""
        self.templates = templates
        self._values: dict[str, Values] = {}
        self.identify()

    def identify(self) -> None:
        """Sets the node's names. A node without `lnClass` needs this again once the file's types have been read."""
        self.node_class = self.node_class or self.templates.class_of(self.type)
        self.name = f"{self.prefix}{self.node_class}{self.instance}"
        self.scope = f"{self.device}/{self.name}"

    @cached_property
    def description(self) -> str:
        plate = self.values("namplt").get("d")
        return attribute(self.elements[0], "desc") or (plate[0].text if plate else "")

    @cached_property
    def objects(self) -> Mapping[str, list[Xml]]:
        """The DOI elements, by name in lower case."""
        found: dict[str, list[Xml]] = {}
        for element in self.elements:
            for instance in element.iterchildren("{*}DOI"):
                found.setdefault(attribute(instance, "name").lower(), []).append(instance)
        return found

    @cached_property
    def titles(self) -> Mapping[str, str]:
        """Each instantiated object's name as written, with its description."""
        return {attribute(found[0], "name"): attribute(found[0], "desc") for found in self.objects.values()}

    @cached_property
    def highest_group(self) -> int:
        """The highest setting group for which the node has a value."""
        marks: set[str | None] = set()
        for element in self.elements:
            marks |= {val.get("sGroup") for val in element.iter("{*}Val")}
        return max((whole_number(mark.strip(), MAX_GROUPS) or 1 for mark in marks if mark), default=1)

    def declares(self, name: str) -> bool:
        name = name.lower()
        return name in self.objects or name in self.templates.declared(self.type)

    def values(self, name: str) -> Values:
        """What the instance gives for one data object, named in lower case."""
        if name not in self._values:
            found: dict[str, list[Val]] = {}
            for instance in self.objects.get(name, ()):
                for path, holder in _attributes(instance):
                    if given := vals(holder):
                        found.setdefault(path, []).extend(given)
            self._values[name] = found
        return self._values[name]

    def address(self, name: str) -> str:
        """The maker's internal addresses under a data object, which can name the input that it measures."""
        addresses = []
        for instance in self.objects.get(name.lower(), ()):
            addresses += [attribute(member, "sAddr") for member in instance.iter("{*}DAI")]
        return " ".join(addresses)


def _attributes(instance: Xml) -> Iterator[tuple[str, Xml]]:
    """The attributes of a data object that are read, each with its path, such as `setmag` and `setmag.f`."""
    for member in instance:
        name = attribute(member, "name").lower()
        if name in ATTRIBUTES:
            yield name, member
            for part in member.iterchildren("{*}DAI"):
                yield f"{name}.{attribute(part, 'name').lower()}", part


class Ied(NamedTuple):
    """One device (intelligent electronic device) of the file."""

    name: str
    maker: str
    model: str
    line: int | None
    nodes: Mapping[str, list[LogicalNode]]
    """The logical nodes of each logical device, in the file's order."""
    group_counts: Mapping[str, str]
    """`numOfSGs` as written, by the logical device that holds the control block."""
    active_groups: Mapping[str, Val]
    """`actSG`, where it is given, by the same logical devices."""
    firmware: str = ""

    def all_nodes(self) -> Iterator[LogicalNode]:
        for nodes in self.nodes.values():
            yield from nodes

    def all_of_class(self, node_class: str) -> list[LogicalNode]:
        return [node for node in self.all_nodes() if node.node_class == node_class]

    def unknown_protection(self) -> list[LogicalNode]:
        return [node for node in self.all_nodes() if _is_unknown_protection(node.node_class)]

    def of_class(self, logical_device: str, node_class: str) -> list[LogicalNode]:
        return [node for node in self.nodes.get(logical_device, ()) if node.node_class == node_class]


def read_ied(section: Xml, templates: Templates) -> Ied:
    """Reads an IED section, and frees the XML that does not bear on loadability, which is most of a file."""
    firmware = _firmware(section)  # It stands in nodes that are about to be freed.
    line = line_of(section)
    device_by_element = _wanted_elements(section)
    nodes = _nodes_by_device(device_by_element, templates)
    keep_only(section, device_by_element)
    group_counts, active_groups = {}, {}
    for device, device_nodes in nodes.items():
        for control in _setting_controls(device_nodes):
            group_counts[device] = attribute(control, "numOfSGs")
            if group := attribute(control, "actSG"):
                active_groups[device] = Val(group, "", control)
    return Ied(
        name=attribute(section, "name"),
        maker=attribute(section, "manufacturer"),
        model=attribute(section, "type"),
        line=line,
        nodes=nodes,
        group_counts=group_counts,
        active_groups=active_groups,
        firmware=firmware,
    )


def _nodes_by_device(device_by_element: Mapping[Xml, str], templates: Templates) -> dict[str, list[LogicalNode]]:
    """A node that the file repeats becomes one node."""
    nodes: dict[str, dict[tuple[str, ...], LogicalNode]] = {}
    for element, device in device_by_element.items():
        by_identity = nodes.setdefault(device, {})
        node_class = attribute(element, "lnClass").upper()
        node = LogicalNode(element, node_class, device, templates)
        first = by_identity.setdefault((node.prefix, node_class or node.type, node.instance), node)
        if first is not node:
            first.elements.append(element)
        if node_class in _SUPPORTING_CLASSES:
            _free_unread_objects(element)
    return {device: list(by_identity.values()) for device, by_identity in nodes.items()}


def _setting_controls(nodes: list[LogicalNode]) -> Iterator[Xml]:
    for node in nodes:
        if node.node_class == "LLN0":
            for element in node.elements:
                yield from element.iterchildren("{*}SettingControl")


def _firmware(ied: Xml) -> str:
    """The software revision on the name plates of the first logical device, where the file gives it."""
    device = next(ied.iter("{*}LDevice"), None)
    if device is None:
        return ""
    for node in (device.find("{*}LN[@lnClass='LPHD']"), device.find("{*}LN0")):
        if node is not None and (revision := node.findtext("{*}DOI/{*}DAI[@name='swRev']/{*}Val")):
            return revision.strip()
    return ""


def _free_unread_objects(element: Xml) -> None:
    for member in element.iterchildren("{*}DOI", "{*}DataSet", "{*}Inputs"):
        if len(member) and not _SUPPORTING_OBJECT.search(f"{member.get('name')} {member.get('desc')}"):
            member.clear()


def _wanted_elements(ied: Xml) -> dict[Xml, str]:
    """Every logical node of a kept class with the name of its logical device, however the writer has nested it."""
    device_by_parent: dict[Xml | None, str | None] = {}
    found = {}
    for element in ied.iter("{*}LN0", "{*}LN"):
        if not _is_kept(element.get("lnClass", "")):
            continue
        parent = element.getparent()
        if parent not in device_by_parent:
            device_by_parent[parent] = _device_name(element)
        if (name := device_by_parent[parent]) is not None:
            found[element] = name
    return found


def _device_name(element: Xml) -> str | None:
    """The name of a node's logical device, or else of its access point. None for a node inside `<Private>`."""
    ancestors = {local_name(ancestor): ancestor for ancestor in reversed(list(element.iterancestors()))}
    if "Private" in ancestors:
        return None
    if "LDevice" in ancestors:
        return attribute(ancestors["LDevice"], "inst") or attribute(ancestors["LDevice"], "ldName")
    return attribute(ancestors.get("AccessPoint", ancestors["IED"]), "name")
