"""Writes RIO files. A test object has 2000:5 CTs and 2000:1 VTs, so 5 primary ohms to each secondary one."""

from relaylint.model.relay import Adjustments
from relaylint.parsers import read
from support.cli import check

RATED = ("VNOM 115", "VPRIM-LL 230000", "INOM 5", "IPRIM 2000")


def block(name, *parts):
    inside = (f"  {line}" for part in parts for line in part.splitlines())
    return "\n".join([f"BEGIN {name}", *inside, f"END {name}", ""])


def mho(reach, *more, angle=80, kind="MHOSHAPE"):
    return block(kind, f"ANGLE {angle}", f"REACH {reach}", *more)


def shape(*borders):
    return block("SHAPE", *borders)


def zone(characteristic, *more, label="Z2", kind="TRIPPING", loop="LL"):
    return block("ZONE", f"TYPE {kind}", f"FAULTLOOP {loop}", f'LABEL "{label}"', "TRIPTIME 0.4", *more, characteristic)


def unit(pickup, *more, name="I>"):
    return block("UNIT", f'NAME "{name}"', f"IPICKUP {pickup}", *more)


def described(*functions, device=RATED):
    return block("TESTOBJECT", block("DEVICE", 'NAME "Alder, line 9"', *device), *functions)


def distance(*parts, device=RATED):
    return described(block("DISTANCE", "LINEANGLE 80", "RERL_XEXL 0.7, 0.6", *parts), device=device)


def outline(*points, close="CLOSE"):
    first, *rest = (f"{r:10.3f},{x:9.3f}" for r, x in points)
    return "\n".join([f"START {first}", *(f"LINE {point}" for point in rest), close])


def device_zone(name, tripchar, begin="ZONE", times=("TIME1 0.300", "TIMEM 0.300")):
    """A zone of the PROTECTIONDEVICE dialect, padded as its writer does, with a wide earth outline."""
    phase = block("TRIPCHAR", tripchar).replace("BEGIN ", "BEGIN      ")
    earth = block("TRIPCHAR-EARTH", outline((0, 0), (-90, 90), (90, 90), (90, -30)))
    return block("ZONE", f"NAME       Zone {name}", *times, phase, earth).replace("BEGIN ZONE", f"BEGIN {begin}")


def protection_device(*parts, rating="100.000, 1.000, 50.000"):
    header = ("DEVICE  7SA612", "SUBSTATION  Alder", "FEEDER  Line 9 ", f"RATING {rating}", "LINEANGLE 80.000")
    return block("PROTECTIONDEVICE", *header, "RE/RL 1.000, 0.000", *parts)


def write(folder, text, encoding="utf-8"):
    path = folder / "relay.rio"
    path.write_bytes(text.encode(encoding))
    return path


def built(folder, text, **overrides):
    return read(write(folder, text))[0].build(1, Adjustments(overrides, ct_ratio=1, pt_ratio=5))


def audit(folder, text, *args, **columns):
    write(folder, text)
    row = {"file": "relay.rio", "kv": 230, "rating_a": 2400, **columns}
    (folder / "facilities.csv").write_text(f"{','.join(row)}\n{','.join(map(str, row.values()))}\n")
    return check(folder, "relay.rio", *args)
