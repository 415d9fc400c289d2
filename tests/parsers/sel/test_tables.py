"""Every family's table is consistent. A failure says what to change."""

import re
from itertools import cycle

import pytest

from relaylint.parsers.sel import families
from relaylint.parsers.sel.catalogue import Catalogue, names_in_patterns
from relaylint.parsers.sel.families.common import bit
from relaylint.parsers.sel.family import Bit, BitKind, CurrentInput, Enable, StageNames
from support.sel import BASES

NEEDS_TABLE = {BitKind.SWING: "swing", BitKind.SOTF_WINDOW: "sotf", BitKind.PILOT: "scheme"}


def table_of(base):
    return families.load(base.partition("-")[0], next(iter(BASES[base].values())))


def known_names(family):
    """For each sort of name: the field of the table that lists them, and the names."""
    selected = ("BK1", "BK2", "IW", "IX") if family.inputs.selectable else ()
    return {
        "stage": ("stages", {stage.title for stage in (*family.overcurrent.stages, *family.overcurrent.detectors)}),
        "breaker": ("breakers", {breaker.name for breaker in family.switchgear.breakers}),
        "zone": ("distance", {str(zone.number) for zone in family.zones}),
        "input": ("inputs.currents", {"", *family.inputs.currents, *selected}),
        "voltage": ("inputs.voltages", {"", *family.inputs.voltages}),
    }


def name_problems(family, known, owner, sort, name):
    if "|" in sort and name not in sort.split("|"):
        yield f"{owner} has {name!r}: write {' or '.join(sort.split('|'))}"
    elif sort == "bit" and not family.bits[name]:
        yield f"{owner} follows {name}, which is no word bit: add it to `bits`"
    elif sort in known and name not in known[sort][1]:
        field, names = known[sort]
        yield f"{owner} names the {sort} {name!r}: add it to `{field}`, or use one of {', '.join(sorted(names - {''}))}"


def enable_problems(owner, enables):
    if not isinstance(enables, tuple) or not all(isinstance(enable, Enable) for enable in enables):
        yield f"{owner} has the enables {enables!r}: write them with yes(), count() or listed()"
        return
    for enable in enables:
        if not enable.on or enable.on & enable.off:
            yield f"{owner}: give {enable.name} a value that turns it on, and list no value as both on and off"


def bit_problems(family, known, name, meaning):
    owner, signature = f"bit {name}", re.search(r"\((.*)\)$", meaning.kind)[1]
    sorts = re.findall(r"[\w|]+\??", signature)
    given, required = len(meaning.names), sum(not sort.endswith("?") for sort in sorts)
    if given < required or (given % len(sorts) if "..." in signature else given > len(sorts)):
        yield f"{owner} has {given} names, but BitKind.{meaning.kind.name} takes ({signature})"
        return
    for sort, argument in zip(cycle(sorts), meaning.names):
        yield from name_problems(family, known, owner, sort.rstrip("?"), argument)
    yield from enable_problems(owner, meaning.enables)
    if meaning.kind in NEEDS_TABLE and not getattr(family, NEEDS_TABLE[meaning.kind]):
        yield f"{owner} is a BitKind.{meaning.kind.name}: give the family a `{NEEDS_TABLE[meaning.kind]}`"
    if meaning.kind is BitKind.UNLESS_OFF and not meaning.signal:
        yield f"{owner} has no signal: write it with unless_off()"
    stage = next((stage for stage in family.overcurrent.stages if (stage.title,) == meaning.names), None)
    if stage and meaning.kind is BitKind.INVERSE and not stage.curve:
        yield f"{owner} times out stage {stage.title}, which has no curve: write the stage with inverse()"
    if stage and meaning.kind is BitKind.UNSUPERVISED_STAGE and not stage.supervised_key:
        yield f"{owner} reads stage {stage.title} unsupervised: give the stage a `supervised_key`"


def meanings(catalogue):
    names = names_in_patterns(" ".join(patterns for patterns, _ in catalogue.entries))
    return {name: catalogue[name] for name in sorted(names)}


def stage_problems(family, known, bits):
    stages = (*family.overcurrent.stages, *family.overcurrent.detectors)
    titles = [stage.title for stage in stages]
    read = set()
    for meaning in bits.values():
        if meaning.kind.name.endswith("STAGE"):
            read.update(meaning.names)
    for stage in stages:
        if titles.count(stage.title) > 1:
            yield f"two stages have the title {stage.title}: rename one"
        if stage.title not in read:
            yield f"no bit reads stage {stage.title}, so it could never trip: add one of BitKind.STAGE"
        if family.inputs.has_windings and not (stage.input_name or stage.quantity):
            yield f"stage {stage.title} does not say which current it measures: give it an `input_name`"
        yield from name_problems(family, known, f"stage {stage.title}", "input", stage.input_name)


def input_problems(family, known):
    for name, current in family.inputs.currents.items():
        for member in current.members:
            yield from name_problems(family, known, f"input {name}", "input", member)
        if not (current.ratio or current.members):
            yield f"input {name} has no CT ratio: give it a `ratio`"
        if family.inputs.has_windings and not (current.kv or current.members):
            yield f"input {name} is one of several: give it the `kv` setting of its winding"
    for name, analog in meanings(family.inputs.analogs).items():
        sort = "voltage" if analog.measures.name == "VOLTAGE" else "input"
        yield from name_problems(family, known, f"analog {name}", sort, analog.source)
    if not (family.inputs.currents or family.inputs.selectable):
        yield "the family has no current input: add one to `inputs.currents`"


def problems(family):
    known = known_names(family)
    bits = {name: meaning for name, meaning in meanings(family.bits).items() if isinstance(meaning, Bit)}
    for name, meaning in bits.items():
        yield from bit_problems(family, known, name, meaning)
    yield from stage_problems(family, known, bits)
    yield from input_problems(family, known)
    switchgear = family.switchgear
    for breaker in switchgear.breakers:
        yield from name_problems(family, known, f"breaker {breaker.name}", "input", breaker.input_name)
    elements = (*family.overcurrent.stages, *family.overcurrent.detectors, *family.zones)
    equipment = (*switchgear.breakers, *switchgear.failures, switchgear.stub_bus, *switchgear.recloses)
    for part in filter(None, (*elements, *equipment, *family.trips, family.load, family.swing, family.sotf)):
        yield from enable_problems(f"{type(part).__name__} {part[0]}", part.enables)
    if not family.trips:
        yield "the family has no trip equation: add one to `trips`"


@pytest.mark.parametrize("base", BASES)
def test_a_table_is_consistent(base):
    if found := list(problems(table_of(base))):
        pytest.fail("\n".join(found), pytrace=False)


@pytest.mark.parametrize("module", families.MODULES)
def test_a_table_has_settings_to_test_it(module):
    tested = {base.partition("-")[0] for base in BASES}
    assert tested & set(families.MODULES[module]), f"add settings for {module} to BASES in tests/support/sel.py"


@pytest.mark.parametrize(
    ("mistake", "says"),
    [
        (bit(BitKind.STAGE, "50P9"), "bit NEW names the stage '50P9': add it to `stages`"),
        (bit(BitKind.DELAYED, "50P1P"), "bit NEW has 1 names, but BitKind.DELAYED takes (bit, pickup, dropout?)"),
        (bit(BitKind.ANY_STAGE, "50P1", "50P1T", "50P2"), "bit NEW has 3 names"),
        (bit(BitKind.ANY_OF, "TR", "NOPE"), "bit NEW follows NOPE"),
        (bit(BitKind.POSITION, "1", "shut"), "write closed or open or a or b"),
        (bit(BitKind.OPEN_PHASE, "X"), "names the input 'X': add it to `inputs.currents`, or use one of I"),
        (bit(BitKind.SWING, "outer"), "give the family a `swing`"),
        (bit(BitKind.INVERSE, "50P1"), "which has no curve"),
        (bit(BitKind.OUTPUT, enables="E50"), "write them with yes()"),
        ({"overcurrent": {"detectors": (StageNames("50X", "50XP"),)}}, "no bit reads stage 50X"),
        ({"inputs": {"currents": {"X": CurrentInput("CTRX"), "Y": CurrentInput("CTRY")}}}, "give it an `input_name`"),
    ],
)
def test_a_mistake_is_explained(mistake, says):
    family = table_of("751")
    if isinstance(mistake, dict):
        changes = {part: getattr(family, part)._replace(**fields) for part, fields in mistake.items()}
    else:
        changes = {"bits": Catalogue(("NEW", mistake), *family.bits.entries)}
    assert says in "\n".join(problems(family._replace(**changes)))
