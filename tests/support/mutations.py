"""A failing relay in every format, and ways to damage it."""

import re
from collections.abc import Callable
from typing import NamedTuple

from support import abb, ge_ur, rio
from support.compound_file import compound_file
from support.repository import DEMO
from support.sel_files import as_csv, lay_out, table_rows

BAD_VALUES = (b"", b"-9", b"inf", b"nan", b"1e999", b"9" * 40, b"x")
LFS_POINTER = b"version https://git-lfs.github.com/spec/v1\noid sha256:" + b"0" * 64 + b"\nsize 4096\n"
_TOKENS = (
    *BAD_VALUES,
    *b"0 -0 1 90 180 360 1e-320 1e308 0.0000001 1:0 0:5 1_0 OFF NA Y N NOT END true [] {} := ** ../".split(),
    *(bytes([mark]) for mark in b"\"'()<>[],;=#&\\\t\x00\x1c\xff"),
    *(text.encode() for text in ("\u00b2", "\u0663", "\u0130", "\u2028")),
    b"9" * 5000,
    b"\n<<<<<<< ours\n",
)


def mutated(data, chance):
    """One to three changes, each to a byte, a line or a token."""
    for _ in range(chance.randint(1, 3)):
        data = chance.choice((_byte_changed, _line_changed, _token_changed, _token_changed))(data or b" ", chance)
    return data


def _byte_changed(data, chance):
    at = chance.randrange(len(data))
    byte = bytes([chance.randrange(256)])
    return data[:at] + chance.choice((byte + data[at + 1 :], byte + data[at:], data[at + 1 :], b""))


def _line_changed(data, chance):
    lines = data.split(b"\n")
    at, other = chance.randrange(len(lines)), chance.choice(lines)
    lines[at : at + 1] = chance.choice(([], [lines[at]] * 2, [other], [other, lines[at]], [lines[at] + other]))
    return b"\n".join(lines)


def _token_changed(data, chance):
    tokens = list(re.finditer(chance.choice((rb"[\w.]+", rb"\d+", rb"\b\d[\d.]*\b")), data))
    if not tokens:
        return data
    token = chance.choice(tokens)
    return data[: token.start()] + chance.choice((*_TOKENS, *[chance.choice(tokens)[0]] * 12)) + data[token.end() :]


def damaged(data, setting, other):
    """Each kind of damage to one value, by name.

    `setting` matches the whole entry, with the value as its group 1. `other` is a valid value that would pass.
    """
    before, entry, after = data[: setting.start()], setting[0], data[setting.end() :]

    def spelled(value):
        return data[setting.start() : setting.start(1)] + value + data[setting.end(1) : setting.end()]

    return {repr(value.decode()): before + spelled(value) + after for value in BAD_VALUES} | {
        "deleted": before + after,
        "contradicted before": before + spelled(other) + entry + after,
        "contradicted after": before + entry + spelled(other) + after,
        "conflict": b"%s\n<<<<<<< ours\n%s\n=======\n>>>>>>> theirs\n%s" % (before, spelled(other), after),
        "cut before": before,
        "cut within": data[: setting.start(1) + 1],
    }


class Sample(NamedTuple):
    """A project that fails. `file` is the one to damage, and `packed` makes the project of the damaged files."""

    files: dict[str, bytes]
    file: str
    packed: Callable = dict

    @property
    def clean(self):
        return self.files[self.file]

    def write(self, folder, data):
        return lay_out(folder, _tables() | self.packed(self.files | {self.file: data}))


def _tables(relay="", kv=230, rating_a=2000, ratios=","):
    row = f"export,{relay},{kv},{rating_a},{ratios},1"
    return {"facilities.csv": f"file,relay,kv,rating_a,ct_ratio,pt_ratio,groups\n{row}\n".encode()}


def _class_files(name):
    files = sorted((DEMO / name).glob("*.*"))
    return {file.name.upper(): file.read_bytes() for file in files if not file.stem.endswith("2")}


def _folder(name, file, **row):
    return Sample(_class_files(name), file, lambda files: {"export": files} | _tables(**row))


def _single(data, **row):
    return Sample({"export": data if isinstance(data, bytes) else data.encode()} | _tables(**row), "export")


def _all_classes(name):
    first, *others = _class_files(name).values()
    return first + b"".join(data[data.index(b"\n[") + 1 :] for data in others)


def _capture(name, equals):
    files = _class_files(name)
    text = b"=>STA\r\n" + re.search(rb"\bFID=.*\n", next(iter(files.values())))[0]
    for label, command in {"G": b"G", "1": b"1", "L1": b"L 1"}.items():
        rows = re.findall(rb'(\w+),"(.*)"', files[f"SET_{label}.TXT"])
        text += b"=>SHO %s\r\n" % command + b"".join(b"%-6s%s%s\r\n" % (key, equals, value) for key, value in rows)
    return text + b"=>"


def _database(files):
    return {"export": compound_file({"Relays": {"Line": files}})}


def _project(file):
    table = b"file,circuit,type,kv,in_scope,criterion,rating_a,ct_ratio,line_r_ohm,line_x_ohm,min_fault_a,groups\n"
    table += b"export,Alder-Birch,line,230,yes,1,2000,2000:5,5.02,47.74,6500,1\n"
    config = b'version = 1\nruleset = "prc-023-4"\nmargin_pct = 5\ngroups = [1]\nfacilities = "facilities.csv"\n'
    return Sample({"export": _class_files("alder/line-12"), "facilities.csv": table, "relaylint.toml": config}, file)


_UR_LOGIC = ge_ur.urs(
    ge_ur.zone(),
    ge_ur.delay(1, 50),
    ge_ur.enable("LATCH_X_", SET=ge_ur.virtual(2), RESET=ge_ur.switch(2), TYPE="1 (Set Dominant)"),
    ge_ur.program(
        *(ge_ur.op("PH DIST Z2 OP"), ge_ur.switch(1), ge_ur.NOT, ge_ur.gate("AND"), ge_ur.timer(1), ge_ur.assign(2)),
        *(ge_ur.op("LATCH  1 ON"), ge_ur.op("PH DIST Z1 OP"), ge_ur.RISE, ge_ur.gate("OR"), ge_ur.assign(1)),
    ),
    ge_ur.contact(1, ge_ur.virtual(1)),
    ge_ur.contact(2, ge_ur.op("PH DIST Z1 OP")),
)
_OUTLINE = rio.outline((0, 0), (-8, 30), (30, 30), (30, -8))
_BORDERS = rio.shape("LINE 0, 30, 180", "LINE -30, 0, 270", "LINE 0, -5, 0", "LINE 30, 0, 80", "AUTOCLOSE YES")
SAMPLES = {
    "400-series distance": _folder("alder/line-12", "SET_S1.TXT"),
    "400-series swing": _folder("fir/line-33", "SET_S1.TXT", kv=345),
    "400-series logic": _folder("fir/line-33", "SET_L1.TXT", kv=345),
    "400-series global": _folder("fir/line-33", "SET_G1.TXT", kv=345),
    "300-series group": _folder("alder/line-14", "SET_1.TXT"),
    "300-series logic": _folder("alder/line-14", "SET_L1.TXT"),
    "300-series overcurrent": _folder("fir/line-41", "SET_1.TXT"),
    "700-series group": _folder("fir/bank-1", "SET_1.TXT", rating_a=1100),
    "all classes": _single(_all_classes("alder/line-14")),
    "capture": _single(_capture("alder/line-14", b"=")),
    "newer capture": _single(_capture("fir/bank-1", b":= "), rating_a=1100),
    "settings table": _single(as_csv(row for row in table_rows(DEMO / "alder/line-14") if "2" not in row[0])),
    "database": _single(_database(_class_files("alder/line-12"))["export"]),
    "database stream": Sample(_class_files("alder/line-12"), "SET_S1.TXT", _database),
    "SCL": _single((DEMO / "cedar/cedar.scd").read_bytes(), relay="CEDAR_L22_21A", rating_a=1400),
    "UR distance": _single(ge_ur.urs(ge_ur.zone()), rating_a=2400),
    "UR overcurrent": _single(ge_ur.urs(ge_ur.enable(ge_ur.TOC))),
    "UR logic": _single(_UR_LOGIC, rating_a=2400),
    "ABB XRIO": _single(abb.xrio(abb.full_scheme(), model="REL670")),
    "ABB header": _single(abb.header(abb.steps("1200 A"))),
    "ABB mho": _single(abb.xrio(abb.mho())),
    "RIO mho": _single(rio.distance(rio.zone(rio.mho(4), label="Z1"), rio.zone(rio.mho(40)))),
    "RIO borders": _single(rio.distance(rio.zone(rio.mho(4), label="Z1"), rio.zone(_BORDERS))),
    "RIO overcurrent": _single(rio.described(rio.block("OVERCURRENT", rio.block("GROUP", "NAME LL", rio.unit(1))))),
    "RIO device": _single(rio.protection_device(rio.device_zone("Z2", _OUTLINE)), ratios="400,2000"),
    "element table": _single((DEMO / "dogwood/elements.csv").read_bytes(), rating_a=1400),
    "facilities table": _project("facilities.csv"),
    "configuration": _project("relaylint.toml"),
}
