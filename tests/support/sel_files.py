"""The bytes of SEL exports, for tests of the layouts."""

import csv
import io
import re

from relaylint.parsers.kit.format import read_head
from relaylint.parsers.sel import recognises
from relaylint.parsers.sel.relay import read_sets

FID = "SEL-421-4-R317-V0-Z020013-D20131231"


def info(fid=FID, part_number="04214615XC2X4H2"):
    return f"[INFO]\r\nRELAYTYPE=SEL\r\nFID={fid}\r\nBFID=SLBT-4XX-R205-V0-Z001002\r\nPARTNO={part_number}\r\n"


def class_file(label, settings, **identity):
    """The first setting is on line 7."""
    rows = "".join(f'{name},"{text}"\x1c\r\n' for name, text in settings.items())
    return f"{info(**identity)}[{label}]\r\n{rows}".encode()


def index(*labels):
    return (info() + "[CLASSES]\r\n" + "".join(f'{label},"Class {label}"\r\n' for label in labels)).encode()


def free_form(prefix, size, *lines):
    return {f"{prefix}{number}": lines[number - 1] if number <= len(lines) else "" for number in range(1, size + 1)}


def lay_out(folder, tree):
    folder.mkdir(parents=True, exist_ok=True)
    for name, held in tree.items():
        if isinstance(held, dict):
            lay_out(folder / name, held)
        elif held is not None:
            (folder / name).write_bytes(held)
    return folder


def read_one(path, data=None):
    if data is not None:
        path.write_bytes(data.encode() if isinstance(data, str) else data)
    (settings,) = read_sets(path)
    return settings


def values(settings):
    return {key: dict(settings.section(key).values) for key in settings.classes}


def complaints(settings):
    """Each doubt as (the group that it is confined to, or None; its message)."""
    doubts = [*((None, doubt) for doubt in settings.doubts), *settings.group_doubts]
    return [(group, doubt.message) for group, doubt in doubts]


def recognised(path):
    return recognises(read_head(path))


def table_rows(folder, has_fid=True):
    """The settings of a QuickSet folder as rows of class, name and value."""
    rows = []
    for file in sorted(folder.glob("[Ss][Ee][Tt]_*")):
        text = file.read_text("cp1252")
        if has_fid and not rows:
            rows.append(("", "FID", re.search(r"\bFID=(.*)", text)[1]))
        rows += [(file.stem[4:], name, value) for name, value in re.findall(r'(?m)^(\w+),"(.*)"', text)]
    return rows


def as_csv(rows, header=("Group", "Setting", "Value"), separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([header, *rows])
    return text.getvalue().encode()
