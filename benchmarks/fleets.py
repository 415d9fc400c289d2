"""Generates inputs of full size from the demo's exports: fleets of SEL-411L folders, and stations in SCL."""

import csv
import math
import os
import random
import re
from collections.abc import Callable, Collection
from pathlib import Path

DEMO = Path(__file__).resolve().parent.parent / "fixtures/demo"
LINE_RELAY = DEMO / "birch/line-12"
GROUPS = range(1, 7)

# How many settings each class of a real SEL-411L export has. Together they make about 300 kB.
_GROUP_SIZE, _GLOBAL_SIZE, _OUTPUT_SIZE = 757, 1150, 198
_OTHER_SIZES = {"B1": 330, "F1": 1700, "R1": 1650, "N1": 100, "SM": 66, "P5": 240, "P87": 200}
_OTHER_SIZES |= {f"D{n}": 1100 for n in range(1, 6)} | {f"P{n}": 110 for n in "123F"}


def _settings(name: str) -> dict[str, str]:
    return dict(re.findall(r'(?m)^([^,\n]+),"(.*)"', (LINE_RELAY / name).read_text("ascii")))


_HEADER = (LINE_RELAY / "SET_S1.TXT").read_text("ascii").partition("[S1]")[0].replace("\n", "\r\n")
_GROUP, _GLOBAL, _OUTPUTS, _ALIASES = (_settings(f"SET_{name}.TXT") for name in ("S1", "G1", "O1", "T1"))
_LOGIC = [text for text in _settings("SET_L1.TXT").values() if text]


def _class_file(label: str, settings: dict[str, str], size: int = 0) -> bytes:
    """Filled up with settings that no audit reads, spread between those that it does."""
    lines = [f'{name},"{text}"\x1c\r\n' for name, text in settings.items()]
    fill = max(size - len(lines), 0)
    places = [(index / len(lines), line) for index, line in enumerate(lines)]
    places += [(index / fill, f'Q{label[0]}{index:04},"{index % 90}.0"\x1c\r\n') for index in range(fill)]
    return (f"{_HEADER}[{label}]\r\n" + "".join(line for _, line in sorted(places))).encode("ascii")


def _free_form(prefix: str, size: int, lines: list[str]) -> dict[str, str]:
    return {f"{prefix}{number}": text for number, text in enumerate([*lines, *[""] * (size - len(lines))], 1)}


def _group(chance: random.Random, line_ohm: float, angle_deg: float, fails: bool) -> dict[str, str]:
    return _GROUP | {
        "Z1MAG": f"{line_ohm:.2f}",
        "Z1ANG": f"{angle_deg:.2f}",
        "Z1MP": f"{line_ohm * chance.uniform(0.7, 0.85):.2f}",
        "Z2MP": f"{line_ohm * chance.uniform(1.22, 1.3):.2f}",
        "Z3MP": f"{chance.uniform(16, 24):.2f}",
        "Z2PD": f"{chance.randrange(18, 30)}.000",
        "ZLF": f"{chance.uniform(5, 6.8):.2f}",
        "ELOAD": "N" if fails else "Y",
        "50P1P": f"{chance.uniform(9, 14):.2f}",
        "TR": _GROUP["TR"] + " OR PCT02Q",
    }


def write_relay(
    folder: Path, number: int, shared: Path, logic_lines: int, copied: bool, failing_groups: Collection[int]
) -> None:
    """Classes that are the same in every relay are hard links into `shared`, which only saves disk space."""
    chance = random.Random(number)
    line_ohm, angle_deg = chance.uniform(4, 8), chance.uniform(78, 86)
    own = {"G1": _class_file("G1", _GLOBAL | {"RID": f"LINE {number}"}, _GLOBAL_SIZE)}
    for group in GROUPS:
        chance = random.Random(number) if copied else chance
        settings = _group(chance, line_ohm, angle_deg, fails=group in failing_groups)
        chain = [f"PSV{n + 1:02} := PSV{n:02} OR PSV{n + 1:02} AND NOT TRGTR" for n in range(1, logic_lines)]
        logic = [*_LOGIC, f"PSV01 := Z2P AND NOT IN20{chance.randrange(1, 8)}", *chain]
        logic += [f"PCT02PU := {chance.randrange(30, 90)}.0", f"PCT02IN := PSV{max(logic_lines, 1):02}"]
        own[f"S{group}"] = _class_file(f"S{group}", settings, _GROUP_SIZE)
        own[f"L{group}"] = _class_file(f"L{group}", _free_form("PROTSEL", 250, logic))
    (folder / "Misc").mkdir(parents=True)
    for label, data in own.items():
        (folder / f"SET_{label}.TXT").write_bytes(data)
    labels = list(own)
    for path in _shared_classes(shared):
        os.link(path, folder / path.name)
        labels.append(path.stem.removeprefix("SET_"))
    index = "".join(f'{label},"Class {label}","\\SETTINGS\\SET_{label}.TXT"\r\n' for label in labels)
    (folder / "Misc/Cfg.txt").write_bytes(f"{_HEADER}[CLASSES]\r\n{index}".encode("ascii"))


def _shared_classes(shared: Path) -> list[Path]:
    if not shared.exists():
        shared.mkdir(parents=True)
        classes = {label: _class_file(label, {"QFIRST": "0"}, size) for label, size in _OTHER_SIZES.items()}
        classes |= {f"A{n}": _class_file(f"A{n}", _free_form("AUTO_", 100, [])) for n in range(1, 11)}
        classes |= {"O1": _class_file("O1", _OUTPUTS, _OUTPUT_SIZE), "T1": _class_file("T1", _ALIASES, 400)}
        for label, data in classes.items():
            (shared / f"SET_{label}.TXT").write_bytes(data)
    return sorted(shared.iterdir())


def write_table(folder: Path, rows: list[dict[str, object]]) -> None:
    with open(folder / "facilities.csv", "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def a_tenth_failing(number: int) -> Collection[int]:
    """The groups that fail in a fleet's relay: every tenth relay fails, in all its groups."""
    return GROUPS if number % 10 == 0 else ()


def most_failing(number: int) -> Collection[int]:
    """The groups that fail in a fleet's relay: seven relays in ten fail, each in some of its groups."""
    if number % 10 >= 7:
        return ()
    chance = random.Random(number)
    return chance.sample(GROUPS, chance.randint(1, len(GROUPS)))


def write_fleet(
    folder: Path,
    count: int,
    logic_lines: int = 0,
    rows: int = 0,
    copied: bool = False,
    failing_groups: Callable[[int], Collection[int]] = a_tenth_failing,
) -> Path:
    """`rows` makes the table longer than the fleet, for checking one relay of many."""
    places = [f"station-{number // 10}/line-{number}" for number in range(max(count, rows))]
    for number in range(count):
        write_relay(folder / places[number], number, folder / ".shared", logic_lines, copied, failing_groups(number))
    table = [
        {
            "file": place,
            "station": place.partition("/")[0],
            "circuit": f"Line {number // 2}",
            "kv": 230,
            "rating_a": 2000,
        }
        for number, place in enumerate(places)
    ]
    write_table(folder, table)
    return folder


def write_zones(folder: Path, count: int) -> Path:
    folder.mkdir()
    zones = "".join(f"Z{n},distance,primary,mho,forward,{90 + n / 10},80,0.5\n" for n in range(count))
    (folder / "panel.csv").write_text(f"element,function,units,shape,direction,reach_ohm,angle_deg,delay_s\n{zones}")
    write_table(folder, [{"file": "panel.csv", "kv": 230, "rating_a": 2000}])
    return folder


_IED_BYTES = 500_000


def write_station(folder: Path, megabytes: int) -> Path:
    """An SCD file of line relays. As in real ones, most of each IED is status nodes and data sets."""
    text = (DEMO / "cedar/cedar.scd").read_text("utf-8")
    passing, failing = re.findall(r"(?s)<IED .*?</IED>", text)[:2]
    status = (
        '<LN lnClass="GGIO" inst="{0}" lnType="Head" prefix="IO" desc="Signal {0}">\n'
        '  <DOI name="Ind" desc="State"><DAI name="stVal" sAddr="rw/{0}"/>'
        '<DAI name="d"><Val>Input {0}</Val></DAI></DOI>\n'
        '  <DOI name="Mod"><DAI name="ctlModel"><Val>status-only</Val></DAI></DOI>\n</LN>\n'
    )
    nodes = "".join(status.format(number) for number in range(_IED_BYTES // len(status)))
    filler = f'<LDevice inst="IO"><LN0 lnClass="LLN0" inst="" lnType="Head"/>\n{nodes}</LDevice></Server>'
    names = [f"LINE_{number}" for number in range(math.ceil(megabytes * 1e6 / len(filler)))]
    devices = [
        re.sub(r'<IED name="\w+"', f'<IED name="{name}"', failing if a_tenth_failing(number) else passing)
        .replace("</Server>", filler)
        for number, name in enumerate(names)
    ]  # fmt: skip
    folder.mkdir(parents=True)
    head, templates = text[: text.index("<Substation")], text[text.index("<DataTypeTemplates") :]
    (folder / "station.scd").write_text(head + "\n".join(devices) + templates, "utf-8")
    write_table(folder, [{"file": "station.scd", "relay": name, "kv": 230, "rating_a": 1400} for name in names])
    return folder
