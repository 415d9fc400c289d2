"""The IED sections, cut down to the logical nodes that bear on loadability."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from .document import Xml, attribute, line_of, local_name
from .numbers import MAX_GROUPS, whole_number
from .templates import ATTRIBUTES, Templates, Val, Values, vals

_KEPT_CLASSES = frozenset(
    {"PDIS", "RPSB", "PSOF", "RSOF", "PTOC", "PIOC", "PVOC", "PDOP", "PDUP", "PPAM", "PTTR", "PSCH", "PTRC"}
    | {"TCTR", "TVTR", "ZLIN", "YPTR", "GAPC", "LLN0", ""}
)
_SUPPORTING_CLASSES = frozenset({"TCTR", "TVTR", "GAPC", "LLN0"})
_SUPPORTING_OBJECT = re.compile("Mod|Beh|GrRef|Rtg|Rat|Lod|Ang", re.IGNORECASE)
"""Only switches, ratings, load areas and angles are read of those classes. Dropping the rest halves a large file."""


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
        """More than one if the file repeats the node; their values then have to agree."""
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
        marks = {val.get("sGroup") for element in self.elements for val in element.iter("{*}Val")}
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
        instances = self.objects.get(name.lower(), ())
        return " ".join(attribute(each, "sAddr") for instance in instances for each in instance.iter("{*}DAI"))


def _attributes(instance: Xml) -> Iterator[tuple[str, Xml]]:
    for member in instance:
        name = attribute(member, "name").lower()
        if name in ATTRIBUTES:
            yield name, member
            for part in member.iterchildren("{*}DAI"):
                yield f"{name}.{attribute(part, 'name').lower()}", part


class Ied(NamedTuple):
    name: str
    maker: str
    model: str
    line: int | None
    nodes: Mapping[str, list[LogicalNode]]
    """By logical device, in the file's order."""
    group_counts: Mapping[str, str]
    """`numOfSGs` as written, by the logical device that holds the control block."""
    active_groups: Mapping[str, Val]
    """`actSG`, where it is given, by the same logical devices."""
    firmware: str = ""

    def all_nodes(self) -> Iterator[LogicalNode]:
        for nodes in self.nodes.values():
            yield from nodes

    def of_class(self, logical_device: str, node_class: str) -> list[LogicalNode]:
        return [node for node in self.nodes.get(logical_device, ()) if node.node_class == node_class]


def read_ied(section: Xml, templates: Templates) -> Ied:
    """Also frees the XML of the nodes that do not bear on loadability, which are most of a file."""
    nodes: dict[str, dict[tuple[str, ...], LogicalNode]] = {}
    counts, active = {}, {}
    for private in section.iterchildren("{*}Private"):
        private.clear()
    firmware = _firmware(section)
    for name, element in _logical_nodes(section):
        known = nodes.setdefault(name, {})
        node_class = attribute(element, "lnClass").upper()
        if node_class not in _KEPT_CLASSES:
            element.clear()
            continue
        node = LogicalNode(element, node_class, name, templates)
        first = known.setdefault((node.prefix, node_class or node.type, node.instance), node)
        if first is not node:
            first.elements.append(element)
        if node_class == "LLN0":
            for control in element.iterchildren("{*}SettingControl"):
                counts[name] = attribute(control, "numOfSGs")
                if group := attribute(control, "actSG"):
                    active[name] = Val(group, "", control)
        if node_class in _SUPPORTING_CLASSES:
            _prune(element)
    identity = attribute(section, "name"), attribute(section, "manufacturer"), attribute(section, "type")
    by_device = {name: list(known.values()) for name, known in nodes.items()}
    return Ied(*identity, line_of(section), by_device, counts, active, firmware)


def _firmware(ied: Xml) -> str:
    """The software revision on the name plates of the first logical device, where the file gives it."""
    device = next(ied.iter("{*}LDevice"), None)
    plates = [] if device is None else [device.find("{*}LN[@lnClass='LPHD']"), device.find("{*}LN0")]
    texts = (one.findtext("{*}DOI/{*}DAI[@name='swRev']/{*}Val") for one in plates if one is not None)
    return next((text.strip() for text in texts if text), "")


def _prune(element: Xml) -> None:
    for member in element.iterchildren("{*}DOI", "{*}DataSet", "{*}Inputs"):
        if len(member) and not _SUPPORTING_OBJECT.search(f"{member.get('name')} {member.get('desc')}"):
            member.clear()


def _logical_nodes(ied: Xml) -> list[tuple[str, Xml]]:
    """Every logical node with the name of its logical device, however the writer has nested it."""
    holders: dict[Xml | None, str | None] = {}
    found = []
    for element in ied.iter("{*}LN0", "{*}LN"):
        parent = element.getparent()
        if parent not in holders:
            holders[parent] = _holder(element)
        if (name := holders[parent]) is not None:
            found.append((name, element))
    return found


def _holder(element: Xml) -> str | None:
    """The name of a node's logical device, or else of its access point. None for a node inside `<Private>`."""
    ancestors = {local_name(ancestor): ancestor for ancestor in reversed(list(element.iterancestors()))}
    if "Private" in ancestors:
        return None
    if "LDevice" in ancestors:
        return attribute(ancestors["LDevice"], "inst") or attribute(ancestors["LDevice"], "ldName")
    return attribute(ancestors.get("AccessPoint", ancestors["IED"]), "name")
