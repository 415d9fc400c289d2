"""SCL as a file: encodings, namespaces, line numbers, damage and limits."""

import random
import re

import pytest

from relaylint import parsers
from relaylint.model.errors import InputError
from relaylint.model.relay import Adjustments
from relaylint.parsers.scl import reader
from support.cli import run
from support.project import mho_a
from support.scl import NAMESPACE, audit, errors, ied, line_with, mho, node, outcome, scl, stage, write

CLEAN = scl(ied(mho(120.5), name="Süd"))
DECLARATION, BODY = CLEAN.split("\n", 1)
PREFIXED = re.sub(r"<(/?)(?=[A-Z])", r"<\1s:", CLEAN).replace("xmlns=", "xmlns:s=")

SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 that declares UTF-8": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "code page that declares UTF-8": CLEAN.encode("cp1252"),
    "declared code page": CLEAN.replace("UTF-8", "cp850").encode("cp850"),
    "UTF-8 that declares UTF-16": CLEAN.replace("UTF-8", "UTF-16"),
    "CR LF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no declaration": "\n" + BODY,
    "space before the declaration": "\n" + DECLARATION + BODY,
    "2006 namespace": CLEAN.replace("2003", "2006"),
    "no namespace": CLEAN.replace(f' xmlns="{NAMESPACE}"', ""),
    "prefixed namespace": PREFIXED,
    "edition 1": CLEAN.replace(' version="2007" revision="B"', ""),
    "comments": CLEAN.replace("<Val>120", "<!-- <Val>1</Val> --><Val>12<!-- x -->0"),
    "no prefix attribute": CLEAN.replace('prefix="Z2P"', ""),
    "nodes inside LN0": CLEAN.replace("</LN0>", "").replace("</LDevice>", "</LN0></LDevice>"),
    "spaces around a value": CLEAN.replace("<Val>120.5<", "<Val> 120.5\n<"),
    "decimal comma": CLEAN.replace("120.5", "120,5"),
    "leading zero": CLEAN.replace("120.5", "0120.5"),
}


@pytest.mark.parametrize("text", SAVED.values(), ids=SAVED)
def test_a_file_saved_another_way_reads_the_same(tmp_path, text):
    result = audit(tmp_path, text)
    assert outcome(result) == ("fail", pytest.approx(mho_a(120.5), rel=1e-4))
    assert result["relays"][0]["name"] == "Süd"
    assert [finding["line"] for finding in errors(result)] == [line_with(CLEAN, "120.5")]


@pytest.mark.parametrize("text", [CLEAN, PREFIXED, "<!-- note -->\n" + BODY])
def test_it_is_recognised_under_any_name(tmp_path, text):
    path = write(tmp_path, text).rename(tmp_path / "EXPORT.TXT")
    assert parsers.is_export(path)
    assert [relay.selector for relay in parsers.read(path)] == ["Süd"]


def test_other_xml_is_passed_over(tmp_path):
    assert not parsers.is_export(write(tmp_path, "<notes><SCL/></notes>").rename(tmp_path / "notes.xml"))


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_lines_are_exact_beyond_16_bits(tmp_path, line_end):
    text = scl(mho(120.5), node("PTOC", prefix="Empty"), before="<Text/>\n" * 70_000)
    lines = {finding["rule"]: finding["line"] for finding in audit(tmp_path, text.replace("\n", line_end))["findings"]}
    assert lines["zone-overreach"] == line_with(text, "120.5")
    assert lines["missing-setting"] == line_with(text, '"Empty"')


def test_no_value_leaks_between_many_ieds(tmp_path):
    text = scl(*(ied(stage(1000 + number), name=f"R{number}") for number in range(400)))
    groups = [relay.build(1, Adjustments()) for relay in parsers.read(write(tmp_path, text))]
    assert [group.elements["PROT/PhPTOC1"].pickup_a for group in groups] == list(range(1000, 1400))


ENTITY = '<!DOCTYPE SCL [<!ENTITY reach "120.5">]>\n' + BODY.replace("120.5", "&reach;")
REFUSED = {
    "cut short": (CLEAN[: CLEAN.index("</LDevice>")], "is cut short"),
    "mismatched tag": (CLEAN.replace("</LN>", "</DOI>"), "is not well-formed XML"),
    "two files in one": (CLEAN + BODY, "is not well-formed XML"),
    "entity": (ENTITY, "DOCTYPE"),
    "entity in UTF-16": (ENTITY.encode("utf-16"), "DOCTYPE"),
    "DTD in a file": ('<!-- c --><!DOCTYPE SCL SYSTEM "local.dtd">\n' + BODY, "DOCTYPE"),
    "undeclared entity": (CLEAN.replace("120.5", "&reach;"), "is not well-formed XML"),
    "conflict": (CLEAN.replace("<Val>120.5", "<<<<<<< HEAD\n<Val>120.5"), "merge-conflict"),
    "end of a conflict": (CLEAN.replace("<Val>120.5", ">>>>>>> theirs\n<Val>120.5"), "merge-conflict"),
    "too deep": (scl(before="<Private>" * 3000 + "</Private>" * 3000), "deeper than the limit"),
    "another root": ("<notes/>", "root element is not SCL"),
}


@pytest.mark.parametrize(("text", "says"), REFUSED.values(), ids=REFUSED)
def test_what_cannot_be_parsed_is_refused(tmp_path, text, says):
    write(tmp_path, text)
    result = run(tmp_path, "check", "station.scd", "--kv", 230, "--rating-a", 1200)
    assert result.exit_code == 2
    assert "station.scd" in result.stderr
    assert says in result.stderr


def test_a_file_over_the_size_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "MAX_BYTES", len(CLEAN) - 10)
    with pytest.raises(InputError, match="over the limit"):
        parsers.read(write(tmp_path, CLEAN))


def test_mutations_of_the_demo_end_in_a_result_or_a_message(tmp_path, request):
    text = (request.config.rootpath / "fixtures/demo/cedar/cedar.scd").read_text(encoding="utf-8")
    spots = list(re.finditer(r'(?<=<Val>)[^<]*|(?<=\d">)[^<\n]+|(?<==")[^"]*', text))
    junk = ["", "0", "-1", "1e308", "1e-320", "nan", "x", "90", "²", "999", "<", "@Ln1", "off"]
    generator = random.Random(7)
    exit_codes = set()
    for _ in range(60):
        mutated = text
        for spot in sorted(generator.sample(spots, 4), key=lambda one: -one.start()):
            mutated = mutated[: spot.start()] + generator.choice(junk) + mutated[spot.end() :]
        write(tmp_path, mutated)
        result = run(tmp_path, "check", "station.scd", "--kv", 230, "--rating-a", 1600)
        assert result.stdout or "station.scd" in result.stderr, result.stderr
        assert "Traceback" not in result.stderr
        assert "bug" not in result.stderr
        exit_codes.add(result.exit_code)
    assert exit_codes >= {1, 2}
