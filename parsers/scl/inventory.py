"""Lists all that an SCL file says of each IED: its values, its types' defaults, and its other configuration."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from relaylint.files.reading import read_bytes, shown
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.inventory import GENERAL_SECTION, Inventory, group_section
from relaylint.model.settings import Setting

from .document import MAX_BYTES, Xml, attribute, line_of, local_name, sections
from .numbers import MAX_GROUPS, whole_number

_CONFIGURATION = "data sets, control blocks and other configuration"
_COMMUNICATION = "communication settings"
_DATA_TAGS = ("DOI", "SDI", "DAI")
_NODE_TAGS = ("LN", "LN0")
_TYPE_OF_MEMBER = {"DO": "DOType", "SDO": "DOType", "DA": "DAType", "BDA": "DAType"}
_NAMING_ATTRIBUTES = ("name", "apName", "cbName", "intAddr", "type")
# The ids of types are a tool's own, and a description is a comment.
_NO_SETTINGS = frozenset({"lnType", "desc", "name"})
# These already stand in the scope of a device or node. In a data set or a subscription they say which signal is meant.
_NAMES_OF_NODES = frozenset({"inst", "prefix", "lnClass"})
_MOST_NESTED_TYPES = 16
_MOST_DEFAULTS = 100_000

_Default = tuple[str, Xml]
"""A `<Val>` of a type, with the path to it, such as `StrVal.setMag.f`."""


class _TypeDefaults:
    """The values that the file's types give to every node that does not state its own."""

    def __init__(self, path: str, templates: list[Xml]) -> None:
        self._path = path
        self._templates = {(local_name(template), attribute(template, "id")): template for template in templates}
        self._found: dict[tuple[str, str], list[_Default]] = {}

    def of(self, kind: str, type_id: str, depth: int = 0) -> list[_Default]:
        key = kind, type_id
        if key not in self._found:
            defaults: list[_Default] = []
            for member in self._templates.get(key, ()):
                defaults += self._of_member(member, depth)
            self._found[key] = defaults
        if len(self._found[key]) > _MOST_DEFAULTS:
            raise self._refusal(f"has a type with over {_MOST_DEFAULTS:,} default values")
        return self._found[key]

    def _of_member(self, member: Xml, depth: int) -> list[_Default]:
        if depth > _MOST_NESTED_TYPES:
            raise self._refusal(f"nests types more than {_MOST_NESTED_TYPES} deep", line_of(member))
        name = attribute(member, "name")
        defaults = [(name, val) for val in member.iterchildren("{*}Val")]
        kind = _TYPE_OF_MEMBER.get(local_name(member))
        if kind == "DOType" or (kind and attribute(member, "bType") == "Struct"):
            defaults += [(f"{name}.{inner}", val) for inner, val in self.of(kind, attribute(member, "type"), depth + 1)]
        return defaults

    def _refusal(self, message: str, line: int | None = None) -> InputError:
        return InputError(InputProblem(message, "Export the file again.", self._path, line))


def list_settings(path: Path) -> list[Inventory]:
    shown_path = shown(path)
    parts: dict[str, list[Xml]] = {"IED": [], "DataTypeTemplates": [], "Communication": []}
    for section in sections(read_bytes(path, MAX_BYTES), shown_path):
        parts.get(local_name(section), []).append(section)
    templates: list[Xml] = []
    for section in parts["DataTypeTemplates"]:
        templates += section
    defaults = _TypeDefaults(shown_path, templates)
    inventories = []
    seen: Counter[str] = Counter()
    for ied in parts["IED"]:
        name = attribute(ied, "name") or "IED"
        seen[name.upper()] += 1
        selector = name if seen[name.upper()] == 1 else f"{name}~{seen[name.upper()]}"
        inventory = Inventory(
            shown_path, "IEC 61850 SCL", sections={}, problems=[], facts={}, selector=selector, name=name
        )
        _add_tree(inventory, _CONFIGURATION, ied, "IED", defaults)
        for access_point in _access_points(parts["Communication"], name):
            _add_tree(inventory, _COMMUNICATION, access_point, _step(access_point), defaults)
        inventories.append(inventory)
    return inventories


def _access_points(communication: list[Xml], ied_name: str) -> Iterator[Xml]:
    for section in communication:
        yield from (point for point in section.iter("{*}ConnectedAP") if attribute(point, "iedName") == ied_name)


def _add_tree(inventory: Inventory, title: str, top: Xml, top_scope: str, defaults: _TypeDefaults) -> None:
    """Adds each attribute and text at and below an element. It keeps a stack, since a file may nest very deeply."""
    waiting = [(top, top_scope)]
    while waiting:
        element, scope = waiting.pop()
        tag = local_name(element)
        if tag == "Val":
            _add_value(inventory, scope, element)
            continue
        for name, text in element.items():
            is_in_scope = name in _NAMES_OF_NODES and tag in ("LDevice", *_NODE_TAGS)
            if name not in _NO_SETTINGS and not is_in_scope:
                short_name = str(name).rpartition("}")[2]
                inventory.add(title, Setting(short_name, str(text), inventory.path, line_of(element), scope=scope))
        if text := (element.text or "").strip():
            inventory.add(title, Setting(scope, text, inventory.path, line_of(element)))
        if tag in _NODE_TAGS:
            _add_defaults(inventory, scope, element, defaults)
        waiting += reversed(_children(element, scope))


def _children(parent: Xml, scope: str) -> list[tuple[Xml, str]]:
    """Each child with its scope. Children that nothing else tells apart are numbered."""
    children = []
    seen: Counter[str] = Counter()
    for child in parent:
        tag = local_name(child)
        if tag == "Val":
            children.append((child, scope))
            continue
        if tag == "LDevice":
            child_scope = attribute(child, "inst") or attribute(child, "ldName")
        elif tag in _NODE_TAGS:
            child_scope = f"{scope}/{attribute(child, 'prefix')}{attribute(child, 'lnClass')}{attribute(child, 'inst')}"
        else:
            child_scope = f"{scope}.{_step(child)}"
        seen[child_scope] += 1
        if seen[child_scope] > 1:
            child_scope += f" ({seen[child_scope]})"
        children.append((child, child_scope))
    return children


def _step(element: Xml) -> str:
    """An element's part of a scope: `StrVal` for data, and otherwise such as `DataSet[Trips]`."""
    tag = local_name(element)
    if tag in _DATA_TAGS:
        index = attribute(element, "ix")
        return f"{attribute(element, 'name')}[{index}]" if index else attribute(element, "name")
    for naming in _NAMING_ATTRIBUTES:
        if name := attribute(element, naming):
            return f"{tag}[{name}]"
    return tag


def _add_value(inventory: Inventory, name: str, val: Xml) -> None:
    setting = Setting(name, (val.text or "").strip(), inventory.path, line_of(val))
    inventory.add(_section_of(val), setting)


def _section_of(val: Xml) -> str:
    mark = attribute(val, "sGroup")
    if not mark:
        return GENERAL_SECTION
    number = whole_number(mark, MAX_GROUPS)
    return group_section(number) if number else f"settings marked sGroup={mark}"


def _add_defaults(inventory: Inventory, scope: str, node: Xml, defaults: _TypeDefaults) -> None:
    """Adds each default that the node does not replace with a value of its own."""
    stated = set()
    for val in node.iter("{*}Val"):
        steps = [_step(holder) for holder in val.iterancestors() if local_name(holder) in _DATA_TAGS]
        stated.add((".".join(reversed(steps)).upper(), _section_of(val)))
    for name, val in defaults.of("LNodeType", attribute(node, "lnType")):
        if (name.upper(), _section_of(val)) not in stated:
            _add_value(inventory, f"{scope}.{name}", val)
