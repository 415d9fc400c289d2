"""Seeded damage to every format. RELAYLINT_FUZZ_ROUNDS makes the run longer."""

import faulthandler
import json
import os
import random
import re

import pytest

from support.cli import run
from support.mutations import BAD_VALUES, LFS_POINTER, SAMPLES, damaged, mutated
from support.workbooks import rewrite_part, write_workbook

ROUNDS = int(os.environ.get("RELAYLINT_FUZZ_ROUNDS", "15"))
HANG_S = 60
COMMANDS = (("check",), ("check", "--format", "json"), ("show", "export"), ("check", "--format", "sarif"))


def exit_code(folder, command=("check",)):
    """The tests run with RELAYLINT_DEBUG, under which an internal error is raised. The input stays in `folder`."""
    faulthandler.dump_traceback_later(HANG_S, exit=True, file=2)
    try:
        result = run(folder, *command)
    finally:
        faulthandler.cancel_dump_traceback_later()
    assert result.exit_code != 2 or result.stderr.startswith("error: ")
    return result.exit_code


@pytest.mark.parametrize("name", SAMPLES)
def test_no_damage_gives_an_internal_error(tmp_path, name):
    sample = SAMPLES[name]
    assert exit_code(sample.write(tmp_path, sample.clean)) == 1
    for seed in range(ROUNDS):
        sample.write(tmp_path, mutated(sample.clean, random.Random(f"{name} {seed}")))
        exit_code(tmp_path, COMMANDS[seed % len(COMMANDS)])


@pytest.mark.parametrize(
    "part", [None, "xl/workbook.xml", "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml", "xl/styles.xml"]
)
def test_no_damage_to_a_workbook_gives_an_internal_error(tmp_path, part):
    sample = SAMPLES["400-series distance"]
    rows = [["file", "kv", "rating_a", "ct_ratio", "groups"], ["export", 230, 2000, "2000:5", 1]]
    book = write_workbook(sample.write(tmp_path, sample.clean) / "table.xlsx", {"Lines": rows})
    clean, command = book.read_bytes(), ("check", "export", "--facilities", book.name)
    assert exit_code(tmp_path, command) == 1
    for seed in range(ROUNDS):
        chance = random.Random(f"{part} {seed}")
        book.write_bytes(clean if part else mutated(clean, chance))
        if part:
            rewrite_part(book, part, lambda data, chance=chance: mutated(data, chance) + b" ")
        exit_code(tmp_path, command)


ROW = rb'(?m)^%s,"(.*)".*\n'
LISTED = rb"(?m)^%s *:?= ?(.*)\r\n"
UR_ROW = rb"(?m)^DATA,UR_DATA_%s,1,(.*)\n"
UR_ENTRY = rb"(?m)^DATA,UR_DATA_FLEXLOGIC_ENTRY,100,1,1,%s,(.*)\n"
STATEMENT = rb"(?m)^ *%s +(.*)\n"
XRIO_ROW = rb"<Parameter><Name>%s</Name>.*<Value>(.*)</Value>.*\n"
HEADER_ROW = rb'<Set name="%s" value="(.*?)".*\n'
ZONE_3 = rb'(?s)name="CEDAR_L22_21A".*?"Zone 3".*?"%s">.*?<Val>(.*?)</Val>'
# The sample, the pattern of an entry, and each deciding setting with a valid value that differs from its own.
DECIDING = [
    ("400-series distance", ROW, "Z3MP=1 Z3PD=9 E21MP=2 DIR3=R CTRW=4000 PTRY=200 Z1ANG=89 TR=Z1P"),
    ("400-series swing", ROW, "R1R6=1 EOOS=N EOOST=N"),
    ("300-series group", ROW, "50P1P=OFF E50P=N ESOTF=N CTR=4000"),
    ("300-series logic", ROW, "TRSOTF=0"),
    ("300-series overcurrent", ROW, "51P1P=OFF E51P=N CTR=4000"),
    ("700-series group", ROW, "51P1P=OFF 51P1TC=0 CTR1=4000 TR1=0"),
    ("all classes", ROW, "50P1P=OFF TRSOTF=0"),
    ("database stream", ROW, "Z3MP=1 E21MP=2"),
    ("settings table", rb"(?m)^L?1,%s,(.*)\r\n", "50P1P=OFF E50P=N ESOTF=N CTR=4000 TRSOTF=0"),
    ("capture", LISTED, "50P1P=OFF E50P=N CTR=4000 TRSOTF=0"),
    ("newer capture", LISTED, "51P1P=OFF TR1=0"),
    ("UR distance", UR_ROW % rb"PHASE_DISTANCE_Z_X_%s,100,1,2", "REACH=1 FUNCTION=0 BLOCK=1 RCA=89 DELAY=1"),
    ("UR overcurrent", UR_ROW % rb"PHASE_%s,100,1,1", "TOC_X_PICKUP=9 TOC_X_BLOCK=1 CT_X_PRIMARY=9000"),
    ("UR logic", UR_ENTRY, "1=0 2=1 3=0 4=0 5=0 6=0 7=0 10=0 11=0"),
    ("UR logic", UR_ROW % rb"%s,100,1,1", "CONTACT_OUTPUT_X_OPERATION=0 LATCH_X_SET=0 LATCH_X_FUNCTION=0"),
    ("UR logic", UR_ROW % rb"TIMER_X_%s,100,1,1", "TYPE=2 PICKUP_DELAY=9"),
    ("ABB XRIO", XRIO_ROW, "OpModePPZ3=Off DirModeZ3=Off RFPPZ3=1 X1Z3=1 RLdFw=1 Operation=Off"),
    ("ABB header", HEADER_ROW, "I1&gt;=9000 DirMode1=Off IBase=9000 GlobalBaseSel=2 Operation=Off"),
    ("RIO mho", STATEMENT, "REACH=1 TRIPTIME=9 IPRIM=90000 VNOM=9000"),
    ("RIO overcurrent", STATEMENT, "IPICKUP=9"),
    ("RIO device", STATEMENT, "TIMEM=9000"),
]


def is_cleared(folder, relay=""):
    """Whether the relay passes, is not applicable, or has dropped out of the audit without a word."""
    result = run(folder, "check", "--format", "json")
    if result.exit_code == 2:
        return False
    verdicts = {one["verdict"] for one in json.loads(result.stdout)["relays"] if relay in one["id"]}
    return verdicts.isdisjoint({"fail", "undetermined"})


@pytest.mark.parametrize(("name", "entry", "settings"), DECIDING, ids=[row[0] for row in DECIDING])
def test_a_failing_relay_is_never_cleared_by_damage_to_a_deciding_value(tmp_path, name, entry, settings):
    sample = SAMPLES[name]
    for setting in settings.encode().split():
        key, _, other = setting.rpartition(b"=")
        *_, last = re.finditer(entry % key, sample.clean)
        for damage, data in damaged(sample.clean, last, other).items():
            assert not is_cleared(sample.write(tmp_path, data)), (key, damage)


@pytest.mark.parametrize("name", [b"Mod", b"PoRch", b"LinAng", b"PhDlTmms"])
def test_nor_by_a_bad_value_in_a_substation_file(tmp_path, name):
    sample = SAMPLES["SCL"]
    start, end = re.search(ZONE_3 % name, sample.clean).span(1)
    for value in BAD_VALUES:
        data = sample.clean[:start] + value + sample.clean[end:]
        assert not is_cleared(sample.write(tmp_path, data), "CEDAR_L22_21A"), value


@pytest.mark.parametrize("name", SAMPLES)
def test_nor_by_the_loss_of_its_file_or_of_the_end_of_it(tmp_path, name):
    sample = SAMPLES[name]
    ends = [end.end() for end in re.finditer(b"\n", sample.clean)]
    cuts = random.Random(name).sample(ends, min(len(ends), ROUNDS // 3))
    for data in (LFS_POINTER, b"", *(sample.clean[:end] for end in cuts)):
        assert not is_cleared(sample.write(tmp_path, data)), len(data)


@pytest.mark.parametrize(("name", "filler", "code"), [("capture", b"\n", 1), ("configuration", b"a.", 2)])
def test_a_long_run_of_one_thing_is_no_hang(tmp_path, name, filler, code):
    sample = SAMPLES[name]
    assert exit_code(sample.write(tmp_path, sample.clean.replace(b"\n", b"\n" + filler * 200_000, 1))) == code
