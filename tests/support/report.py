"""Reading the report as text, or as the rows of a sheet."""

import io
import re
from html import unescape

from python_calamine import CalamineWorkbook

from .cli import run
from .project import lay_out


def text_of(folder, output, *args):
    assert run(folder, "report", "-o", output, *args).exit_code == 0
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", output.read_text(encoding="utf-8"))).split())


def page(folder, *relays, args=(), config=""):
    lay_out(folder, *relays, config=config)
    return text_of(folder, folder / "report.html", *args)


def sheet(folder, name, *args):
    assert run(folder, "report", "-o", "report.xlsx", *args).exit_code == 0
    data = io.BytesIO((folder / "report.xlsx").read_bytes())
    return CalamineWorkbook.from_filelike(data).get_sheet_by_name(name).to_python()
