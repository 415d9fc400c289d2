"""Both kinds of file as one list of functions, each with its settings by name and group."""

import re
from pathlib import Path
from typing import NamedTuple

from relaylint.files.reading import read_text
from relaylint.model.errors import InputError, InputProblem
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
_VALUE = re.compile(
    r"""<Value[^>/]*>\s*([^<]*?)\s*</|<Set\s(?:[^>"']|"[^"]*"|'[^']*')*?\bvalue\s*=\s*["'] *([^"']*?) *["']"""
)


class AbbEntry(NamedTuple):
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

    def block(self, name: str, parts: re.Match[str] | None, line: int) -> FunctionBlock:
        """A function that stands twice is one, so that a setting with two values is noticed."""
        kind = ((parts["type"].strip() if parts else "") or name).upper()
        scope = f"{kind}:{parts['instance']}" if parts and parts["instance"] else kind
        title = (parts["title"] or "").strip() if parts else ""
        return self.blocks.setdefault(
            scope, FunctionBlock(kind, scope, "" if title.upper() == kind else title, line, {})
        )


def find_value(text: str, line_start: int, name: str, column: int) -> tuple[int, int] | None:
    value = _VALUE.match(text, line_start + column)
    return value.span(value.lastindex or 0) if value else None


def read_export(path: Path) -> AbbExport:
    text, source = read_text(path)
    root = parse_xml(text, source.path, EXPORT_AGAIN)
    if root.tag == "DisturbanceRecording":
        return _header(root, source)
    tops = [top for custom in root.all("CUSTOM") for top in custom.all("Block")]
    devices = [top for top in tops if top.text_of("ForeignId").startswith("IedIdentifier")]
    if len(devices) != 1:
        message = f"holds the parameters of {len(devices)} IEDs, where relaylint reads one"
        raise InputError(InputProblem(message, EXPORT_AGAIN, source.path, root.line))
    _, model, name, *_ = (*map(str.strip, devices[0].text_of("ForeignId").split("|")), "", "")
    export = AbbExport(source, model.upper().replace(" ", ""), name, {})
    for top in tops:
        _add_xrio_block(export, top, None, EVERY_GROUP)
    return export


def _add_xrio_block(export: AbbExport, node: XmlNode, function: FunctionBlock | None, group: int) -> None:
    name, role = node.text_of("Name"), node.text_of("ForeignId").partition("|")[0].strip()
    parts, parameters = _XRIO_TITLE.fullmatch(name), node.all("Parameter")
    if role == "HwModule" and not parts:
        function = export.block("HARDWARE", None, node.line)
    elif role == "Function" or (function is None and (parts or parameters)):
        function = export.block(name, parts, node.line)
    elif numbered := _GROUP.fullmatch(name) or _GROUP.fullmatch(node.attribute("Id")):
        group = int(numbered[1])
    for parameter in parameters:
        assert function
        for value in parameter.all("Value"):
            function.add(group, _xrio_entry(parameter, value))
    for child in node.all("Block"):
        _add_xrio_block(export, child, function, group)


def _xrio_entry(parameter: XmlNode, value: XmlNode) -> AbbEntry:
    """The value of an enumeration is an id, so its word stands elsewhere."""
    text = value.text.strip()
    options = (option for listing in parameter.all("EnumList") for option in listing.children)
    words = [option.text.strip() for option in options if option.attribute("EnumId") == text]
    origin = Unstated.DERIVED if words else Stated(find_value, value.column)
    text = " or ".join(dict.fromkeys(words)) if words else text
    return AbbEntry(parameter.text_of("Name"), text, parameter.text_of("Unit"), value.line, origin)


def _header(root: XmlNode, source: Source) -> AbbExport:
    facts = {one.attribute("name"): one.attribute("value") for part in root.all("generals") for one in part.children}
    active = facts.get("ActiveSettingGroup", "")
    model, group = facts.get("IEDsourceType", "").upper(), int(active) if re.fullmatch("[1-6]", active) else EVERY_GROUP
    export = AbbExport(source, model.replace(" ", ""), facts.get("IEDid", ""), {}, group)
    for node in (one for part in root.all("settings") for one in part.children if one.tag != "changed_settings"):
        name = node.attribute("name")
        function = export.block(name or node.tag, _HEADER_TITLE.match(name), node.line)
        for one in node.all("Set"):
            origin = Stated(find_value, one.column) if "value" in one.attributes else Unstated.ABSENT
            entry = AbbEntry(one.attribute("name"), one.attribute("value"), one.attribute("unit"), one.line, origin)
            function.add(EVERY_GROUP, entry)
    return export
