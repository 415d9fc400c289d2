"""Reads an XRIO file or a disturbance header into functions, each with its settings by name and group."""

import re
from pathlib import Path

from relaylint.files.reading import read_text
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.records import NamedTuple
from relaylint.model.settings import Place, Source, Stated, Unstated

from ..kit.xml_tree import XmlNode, parse_xml

EXPORT_AGAIN = "Export the whole IED's parameters from PCM600 as XRIO."
EVERY_GROUP = 0
MOST_GROUPS = 6
# `OC4PTOC: 1`, or `user's name; OC4PTOC: 1`
_XRIO_TITLE = re.compile(r"(?:(?P<title>.*);)? *(?P<type>[\w-]+): *(?P<instance>[0-9]+)")
# `OC4PTOC(51_67,4(3I>)):1 (user's name)`, of which only the type is always there.
_HEADER_TITLE = re.compile(r"(?s)(?P<type>[^(:]*)(?:\(.*?\)(?=:))?(?::(?P<instance>\w+))? *(?:\((?P<title>.*)\)$)?")
_GROUP = re.compile(r"(?:ID_)?SETTING[ _]?GROUP ?([1-6])", re.IGNORECASE)
# The value in `<Value>12.5</Value>` (XRIO) or in `<Set name="X1" value="12.5"/>` (a header).
_VALUE = re.compile(
    r"""<Value[^>/]*>\s*([^<]*?)\s*</|<Set\s(?:[^>"']|"[^"]*"|'[^']*')*?\bvalue\s*=\s*["'] *([^"']*?) *["']"""
)


class AbbEntry(NamedTuple):
    """One value of one setting, as the file has it."""

    name: str
    text: str
    unit: str
    line: int
    origin: Place


class FunctionBlock(NamedTuple):
    """One instance of a function."""

    type: str
    scope: str
    """Such as `OC4PTOC:1`."""
    title: str
    """The user's name for it, if any."""
    line: int
    entries: dict[str, dict[int, list[AbbEntry]]]
    """By upper-case name, then by group."""

    def add(self, group: int, entry: AbbEntry) -> None:
        self.entries.setdefault(entry.name.upper(), {}).setdefault(group, []).append(entry)


class AbbExport(NamedTuple):
    source: Source
    model: str
    name: str
    blocks: dict[str, FunctionBlock]
    """By scope."""
    recorded_group: int | None = None
    """The group that a disturbance header holds. None for XRIO, which holds all."""

    def of_type(self, *types: str) -> list[FunctionBlock]:
        return [block for block in self.blocks.values() if block.type in types]

    def find_or_add_block(self, name: str, name_parts: re.Match[str] | None, line: int) -> FunctionBlock:
        """A function that the file lists twice gets one block, so that a setting with two values is noticed."""
        parts = name_parts.groupdict("") if name_parts else {}
        function_type = (parts.get("type", "").strip() or name).upper()
        instance = parts.get("instance")
        scope = f"{function_type}:{instance}" if instance else function_type
        title = parts.get("title", "").strip()
        if title.upper() == function_type:
            title = ""
        return self.blocks.setdefault(scope, FunctionBlock(function_type, scope, title, line, {}))


def find_value(text: str, line_start: int, name: str, column: int) -> tuple[int, int] | None:
    """The start and end of the value in the XML element that begins at this column of the line."""
    match = _VALUE.match(text, line_start + column)
    return match.span(match.lastindex or 0) if match else None


def read_export(path: Path) -> AbbExport:
    text, source = read_text(path)
    root = parse_xml(text, source.path, EXPORT_AGAIN)
    if root.tag == "DisturbanceRecording":
        return _read_header(root, source)
    return _read_xrio(root, source)


def _nodes_in(parent: XmlNode, tag: str) -> list[XmlNode]:
    """The children of all of the parent's elements with this tag."""
    nodes: list[XmlNode] = []
    for container in parent.all(tag):
        nodes += container.children
    return nodes


def _read_xrio(root: XmlNode, source: Source) -> AbbExport:
    top_blocks: list[XmlNode] = []
    for custom in root.all("CUSTOM"):
        top_blocks += custom.all("Block")
    devices = [block for block in top_blocks if block.text_of("ForeignId").startswith("IedIdentifier")]
    if len(devices) != 1:
        message = f"holds the parameters of {len(devices)} IEDs, where relaylint reads one"
        raise InputError(InputProblem(message, EXPORT_AGAIN, source.path, root.line))
    # The identifier is `IedIdentifier|model|name|...`, and may stop after any field.
    fields = [field.strip() for field in devices[0].text_of("ForeignId").split("|")]
    model, name = (*fields, "", "")[1:3]
    export = AbbExport(source, model.upper().replace(" ", ""), name, {})
    for block in top_blocks:
        _add_xrio_block(export, block, None, EVERY_GROUP)
    return export


def _add_xrio_block(export: AbbExport, node: XmlNode, function: FunctionBlock | None, group: int) -> None:
    """Adds the settings in a block and in the blocks inside it. `function` and `group` are those that enclose it."""
    name = node.text_of("Name")
    role = node.text_of("ForeignId").partition("|")[0].strip()
    name_parts = _XRIO_TITLE.fullmatch(name)
    parameters = node.all("Parameter")
    if role == "HwModule" and not name_parts:
        function = export.find_or_add_block("HARDWARE", None, node.line)
    elif role == "Function" or (function is None and (name_parts or parameters)):
        function = export.find_or_add_block(name, name_parts, node.line)
    elif group_match := _GROUP.fullmatch(name) or _GROUP.fullmatch(node.attribute("Id")):
        group = int(group_match[1])
    for parameter in parameters:
        assert function
        for value in parameter.all("Value"):
            function.add(group, _xrio_entry(parameter, value))
    for child in node.all("Block"):
        _add_xrio_block(export, child, function, group)


def _xrio_entry(parameter: XmlNode, value: XmlNode) -> AbbEntry:
    """The value of a choice is only an id, such as `ID_1`. Its word, such as `On`, is in the parameter's EnumList."""
    text = value.text.strip()
    origin: Place = Stated(find_value, value.column)
    words = [option.text.strip() for option in _nodes_in(parameter, "EnumList") if option.attribute("EnumId") == text]
    if words:
        text = " or ".join(dict.fromkeys(words))
        origin = Unstated.DERIVED
    return AbbEntry(parameter.text_of("Name"), text, parameter.text_of("Unit"), value.line, origin)


def _read_header(root: XmlNode, source: Source) -> AbbExport:
    facts = {fact.attribute("name"): fact.attribute("value") for fact in _nodes_in(root, "generals")}
    active_group = facts.get("ActiveSettingGroup", "")
    export = AbbExport(
        source=source,
        model=facts.get("IEDsourceType", "").upper().replace(" ", ""),
        name=facts.get("IEDid", ""),
        blocks={},
        recorded_group=int(active_group) if re.fullmatch("[1-6]", active_group) else EVERY_GROUP,
    )
    for node in _nodes_in(root, "settings"):
        if node.tag == "changed_settings":
            continue
        name = node.attribute("name")
        function = export.find_or_add_block(name or node.tag, _HEADER_TITLE.match(name), node.line)
        for setting in node.all("Set"):
            function.add(EVERY_GROUP, _header_entry(setting))
    return export


def _header_entry(node: XmlNode) -> AbbEntry:
    origin = Stated(find_value, node.column) if "value" in node.attributes else Unstated.ABSENT
    return AbbEntry(node.attribute("name"), node.attribute("value"), node.attribute("unit"), node.line, origin)
