"""Recognises the kinds of settings file that relaylint cannot read, and says what to do with each."""

import re
from pathlib import Path

from relaylint.files.reading import decode, read_bytes, shown
from relaylint.model.records import NamedTuple
from relaylint.model.relay import Group, Relay
from relaylint.model.settings import Cause, Doubt, Source

from ..kit.doubts import REPLACE_WITH_ELEMENT_TABLE
from ..kit.format import HEAD_BYTES, Head, read_head


class Form(NamedTuple):
    name: str
    marks: tuple[str, ...]
    """Patterns that all match the start of such a file."""
    maker: str
    model: str
    """A pattern whose first group finds the model's name in the file."""
    remedy: str = REPLACE_WITH_ELEMENT_TABLE
    rio_part: str = ""
    """A pattern that shows that the file holds a test object, which the user can export as RIO."""
    long_start: str = ""
    """A pattern for a start after which the marks may come late, so that the whole file has to be searched."""


_ANSWER_NO = "and name that in the relay's row. Answer `no` when relaylint then asks whether this export is in service."
_AS_RIO = f"Export its test object as a .rio file, {_ANSWER_NO}"
_FROM_DATABASE = (
    "Export each relay in its maker's own form, or SEL settings as a table with the columns `Group`, `Setting` and "
    f"`Value`, or else enter the phase elements in an element table, {_ANSWER_NO}"
)
_FROM_QUICKSET = (
    "Export the settings from QuickSet as text, or save them as a table with the columns `Group`, `Setting` and "
    f"`Value`, {_ANSWER_NO}"
)
_FROM_DIGSI = f"Export the relay from DIGSI 5 as IEC 61850 SCL with its protection settings, or as RIO, {_ANSWER_NO}"
_NO_MODEL = "(?!)"
_SEL_MODEL = r"\bSEL-(T?\d{3}[A-Z]{0,2})\b"


def _html_cell(text: str) -> str:
    return rf"<t[hd]\b[^<>]*>(?:\s|&nbsp;|<[^<>]*>){{0,20}}{text}(?:\s|&nbsp;)*<"


_FORMS = (
    Form("event header", (r'\A\s*"?FID"?,\s*"SEL-T4\d\dL',), "", r"(SEL-T4\d\dL)"),
    Form("settings file", (r"\A\s*HEADER *, *GEPM *,",), "GE", r"GEPM *,[^,\n]*, *(\w+)"),
    Form("settings report", (r"^Order Code: *[A-Z]\d\d-", r"^Phase CT .{1,3} Primary:"), "GE", r"^Order Code: *(\w+)"),
    Form(
        "settings file",
        (r"\A\s*\[DEVICE INFORMATION\]", r"^ *0x[0-9A-F]{4} *="),
        "GE",
        r"^ *(?:DEVICE|PRODUCT|ORDER ?CODE)[\w ]*= *(\w+)",
    ),
    Form(
        "Courier settings file", (r"\A\W*APP: *Courier\b", r"TYPE: *Setting"), "MiCOM", r"MODEL: *(P\d{2,3}[A-Z]?|\w+)"
    ),
    Form(
        "fault report",
        (r"\A\s*<", r"<FaultReport[\s>]", r"<(?:DeviceInfo|SettingValue)\b"),
        "",
        r"装置型号\W+(?:name\W+)?value\W+([\w-]+)",
    ),
    Form(
        "XRIO file",
        (r"\A\s*<", r"<XRio[\s>]"),
        "",
        r"(?:IedIdentifier *\||<DEVICE_(?:MODEL|TYPE)\b[^>]*>\s*<Value>) *([\w -]*\w)",
        rio_part=r"<(?:DISTANCE|OVERCURRENT)\b[^>]*RIOBlock",
    ),
    Form("ASPEN OneLiner case", (r"\A(?-i:1LPF)",), "", _NO_MODEL, _FROM_DATABASE),
    Form("ASPEN OLX file", (r"\A\s*<", r"<ASPENOLXDB[\s>/]"), "", _NO_MODEL, _FROM_DATABASE),
    Form("ASPEN relay data file", (r"\A\s*\[ASPEN RELAY DATA\]",), "", _NO_MODEL, _FROM_DATABASE),
    Form(
        "ASPEN Relay Database export",
        (r"^[ \t]*\[TREQUEST\]", r"\bRELAYTYPE *="),
        "",
        r"\bRELAYTYPE *= *['\"]?(\w[\w -]*)",
        _FROM_DATABASE,
    ),
    Form("IPS RELEX export", (r"\A\s*<", r"<RSEI[\s>/]"), "", r"<RelayType\b[^>]*>\s*(\w[\w -]*)", _FROM_DATABASE),
    Form(
        "COMTRADE header in JSON",
        (r"\A\s*\{", r'"Settings"\s*:\s*\[\s*\{', r'"Group"\s*:', r'"Name"\s*:', r'"Value"\s*:'),
        "SEL",
        _SEL_MODEL,
        _FROM_QUICKSET,
        long_start=r'\A\s*\{[\s\S]*"SEL-',
    ),
    Form(
        "QuickSet report in HTML",
        (r"\A\s*<", _html_cell("Group"), _html_cell("Setting"), _html_cell("Value")),
        "SEL",
        _SEL_MODEL,
        _FROM_QUICKSET,
    ),
    Form(
        "SIPROTEC 5 text export",
        (r"^[ \t]*\[General\.Device\]",),
        "Siemens",
        r"\b(7[A-Z]{2}8\d|6M[DU]8\d)",
        _FROM_DIGSI,
    ),
)


def _search(pattern: str, text: str) -> re.Match[str] | None:
    return re.search(pattern, text, re.IGNORECASE | re.MULTILINE)


def form_of(head: Head) -> Form | None:
    for form in _FORMS:
        text = head.text
        if form.long_start and len(head.data) == HEAD_BYTES and _search(form.long_start, text):
            text = decode(read_bytes(head.path))
        if all(_search(mark, text) for mark in form.marks):
            return form
    return None


def named_relay(path: Path) -> Relay:
    """A relay with no groups, and with a doubt that names the file's kind and the remedy."""
    form = form_of(read_head(path))
    source = Source(shown(path), read_bytes(path))
    assert form
    text = decode(source.content)
    model = _model(form, text, source.content)
    message = f"relaylint cannot read this {form.name}"
    if model != form.maker:
        message += f" of the {model}"
    remedy = _AS_RIO if form.rio_part and _search(form.rio_part, text) else form.remedy
    return Relay(
        path=source.path,
        name="",
        model=model or "unknown model",
        format=form.name,
        sources=(source,),
        groups=(),
        build=lambda number, adjustments: Group({}, ()),
        has_setting=lambda key: False,
        doubts=(Doubt(Cause.UNSUPPORTED_MODEL, message, remedy),),
    )


def _model(form: Form, text: str, content: bytes) -> str:
    """The maker and model, as far as the file tells them."""
    # Chinese relays write GB 18030, which `decode` does not try.
    found = _search(form.model, text) or _search(form.model, content.decode("gb18030", "replace"))
    if found is None:
        return form.maker
    return f"{form.maker} {found[1][:40].strip()}".strip()
