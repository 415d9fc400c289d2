"""The DataTypeTemplates section: what each logical node declares, with defaults and enumerations."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from relaylint.model.records import NamedTuple

from .document import Xml, attribute, local_name

ATTRIBUTES = frozenset(
    {"setmag", "setval", "setcharact", "stval", "units", "minval", "maxval", "stepsize", "svc", "setsrcref", "d"}
)
"""The attributes of a data object that are read. Each is a value, or a structure of values."""


class Val(NamedTuple):
    """A `<Val>` element."""

    text: str
    group: str
    """Its `sGroup` as written; empty for a value that holds in every group."""
    element: Xml
    kind: str = ""
    """Its attribute's `valKind` in lower case, where that is given."""


Values = Mapping[str, list[Val]]
"""The `<Val>` elements of a data object, by their attribute's path in lower case, such as `setmag.f`."""


class ObjectType(NamedTuple):
    id: str
    defaults: Values
    enumerations: Mapping[str, str]
    """An attribute's path to the id of its EnumType."""
    kinds: Mapping[str, str]
    """An attribute's path to its `valKind` in lower case, where that is given."""
    imports: Mapping[str, bool] = {}
    """An attribute's path to its `valImport`, where that is given."""


NO_TYPE = ObjectType("", {}, {}, {})


def value_kind(holder: Xml) -> str:
    return attribute(holder, "valKind").lower()


def may_import(holder: Xml | None) -> bool | None:
    """An attribute's `valImport`: whether the device's tool takes over a changed value. None if it is not given."""
    text = "" if holder is None else attribute(holder, "valImport").lower()
    return text not in ("false", "0") if text else None


def vals(holder: Xml) -> list[Val]:
    return [
        Val((val.text or "").strip(), attribute(val, "sGroup"), val, value_kind(holder))
        for val in holder.iterchildren("{*}Val")
    ]


class Templates:
    """The file's types. Each is resolved when it is first asked for. A type that the file lacks declares nothing."""

    def __init__(self) -> None:
        self._by_kind: dict[str, dict[str, Xml]] = defaultdict(dict)
        self._declared: dict[str, dict[str, str]] = {}
        self._objects: dict[str, ObjectType] = {}
        self._enum_texts: dict[str, dict[str, str]] = {}

    def add(self, section: Xml) -> None:
        for template in section:
            self._by_kind[local_name(template)].setdefault(attribute(template, "id"), template)

    def class_of(self, node_type: str) -> str:
        template = self._by_kind["LNodeType"].get(node_type)
        return "" if template is None else attribute(template, "lnClass").upper()

    def declared(self, node_type: str) -> Mapping[str, str]:
        """A node type's data objects, in lower case, each with the id of its own type."""
        if node_type not in self._declared:
            members = self._members("LNodeType", node_type, "DO")
            self._declared[node_type] = {attribute(do, "name").lower(): attribute(do, "type") for do in members}
        return self._declared[node_type]

    def object_type(self, node_type: str, name: str) -> ObjectType:
        type_id = self.declared(node_type).get(name)
        if type_id is None:
            return NO_TYPE
        if type_id not in self._objects:
            self._objects[type_id] = self._resolve(type_id)
        return self._objects[type_id]

    def enum_texts(self, enumeration: str) -> Mapping[str, str]:
        """An enumeration's texts by ordinal."""
        if enumeration not in self._enum_texts:
            members = self._members("EnumType", enumeration, "EnumVal")
            self._enum_texts[enumeration] = {attribute(word, "ord"): (word.text or "").strip() for word in members}
        return self._enum_texts[enumeration]

    def is_shared(self, object_type: str) -> bool:
        """Whether data objects of different meanings have this type, so that its default tells nothing about one."""
        return len(self._uses[object_type]) > 1

    @cached_property
    def _uses(self) -> dict[str, set[tuple[str, str]]]:
        """For each object type, the node classes and object names that have it."""
        uses = defaultdict(set)
        for node_type in self._by_kind["LNodeType"]:
            node_class = self.class_of(node_type)
            for name, type_id in self.declared(node_type).items():
                uses[type_id].add((node_class, name))
        return uses

    def _members(self, kind: str, type_id: str, member: str) -> list[Xml]:
        template = self._by_kind[kind].get(type_id)
        return [] if template is None else list(template.iterchildren("{*}" + member))

    def _resolve(self, type_id: str) -> ObjectType:
        leaves = []  # Each attribute that is read, and each member of one that is a structure, with its path.
        for member in self._members("DOType", type_id, "DA"):
            name = attribute(member, "name").lower()
            if name in ATTRIBUTES:
                leaves.append((name, member))
                if attribute(member, "bType") == "Struct":
                    parts = self._members("DAType", attribute(member, "type"), "BDA")
                    leaves += [(f"{name}.{attribute(part, 'name').lower()}", part) for part in parts]
        defaults = {path: found for path, leaf in leaves if (found := vals(leaf))}
        enumerations = {path: attribute(leaf, "type") for path, leaf in leaves if attribute(leaf, "bType") == "Enum"}
        kinds = {path: kind for path, leaf in leaves if (kind := value_kind(leaf))}
        imports = {path: allowed for path, leaf in leaves if (allowed := may_import(leaf)) is not None}
        return ObjectType(type_id, defaults, enumerations, kinds, imports)
