"""Recognises the kinds of settings file that relaylint cannot read, and says what to do with each."""

import re
from pathlib import Path
from typing import NamedTuple

from relaylint.files.reading import decode, read_bytes, shown
from relaylint.model.relay import Group, Relay
from relaylint.model.settings import Cause, Doubt, Source

from ..kit.doubts import REPLACE_WITH_ELEMENT_TABLE
from ..kit.format import Head, read_head


class Form(NamedTuple):
    name: str
    marks: tuple[str, ...]
    """Patterns that all match the start of such a file."""
    maker: str
    model: str
    """A pattern whose first group finds the model's name in the file."""
    rio_part: str = ""
    """A pattern that shows that the file holds a test object, which the user can export as RIO."""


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
)
_AS_RIO = (
    "Export its test object as a .rio file, name that in the relay's row, "
    "and list this export under `exclude` in relaylint.toml."
)


def _search(pattern: str, text: str) -> re.Match[str] | None:
    return re.search(pattern, text, re.IGNORECASE | re.MULTILINE)


def form_of(head: Head) -> Form | None:
    for form in _FORMS:
        if all(_search(mark, head.text) for mark in form.marks):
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
    if model:
        message += f" of the {model}"
    remedy = _AS_RIO if form.rio_part and _search(form.rio_part, text) else REPLACE_WITH_ELEMENT_TABLE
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
    return f"{form.maker} {found[1][:40]}".strip()
