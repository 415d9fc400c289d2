"""A whole XML file as a tree that knows the line and column of each element. SCL, which can be huge, has its own."""

from xml.parsers import expat

from relaylint.model.errors import InputError, InputProblem

MAX_DEPTH = 100


class XmlNode:
    __slots__ = ("attributes", "children", "column", "line", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], line: int, column: int) -> None:
        self.tag, self.attributes, self.line, self.column = tag, attributes, line, column
        self.text = ""
        self.children: list[XmlNode] = []

    def all(self, tag: str) -> list["XmlNode"]:
        return [child for child in self.children if child.tag == tag]

    def text_of(self, tag: str) -> str:
        """The text of the first child with this tag. It is empty if there is no such child."""
        return next((child.text.strip() for child in self.children if child.tag == tag), "")

    def attribute(self, name: str) -> str:
        return self.attributes.get(name, "").strip()


def parse_xml(text: str, path: str, remedy: str) -> XmlNode:
    """The root element of decoded XML. Its declared encoding is ignored, as editors leave that stale."""
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    body = text.lstrip()  # The parser refuses space before the declaration, but positions must still count it.
    lead = text[: len(text) - len(body)]
    lines_skipped, columns_skipped = lead.count("\n"), len(lead.rpartition("\n")[2])
    open_nodes = [XmlNode("", {}, 0, 0)]

    def refusal(message: str) -> InputError:
        return InputError(InputProblem(message, remedy, path, parser.CurrentLineNumber + lines_skipped))

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(open_nodes) > MAX_DEPTH:
            raise refusal(f"nests elements deeper than the limit of {MAX_DEPTH}")
        line = parser.CurrentLineNumber
        column = parser.CurrentColumnNumber + (columns_skipped if line == 1 else 0)
        node = XmlNode(tag, attributes, line + lines_skipped, column)
        open_nodes[-1].children.append(node)
        open_nodes.append(node)

    def add_text(more: str) -> None:
        if not open_nodes[-1].children:
            open_nodes[-1].text += more

    def refuse_doctype(*_: object) -> None:
        raise refusal("has a document type declaration (DOCTYPE), which no export needs")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_nodes.pop()
    parser.CharacterDataHandler = add_text
    parser.StartDoctypeDeclHandler = refuse_doctype
    problem = "is not well-formed XML"
    try:
        parser.Parse(body.rstrip("\x1a\0").encode("utf-8", "replace"), False)
        if len(open_nodes) > 1:
            problem = "is cut short"
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise refusal(f"{problem} ({expat.ErrorString(error.code)})") from error
    return open_nodes[0].children[0]
