"""Writes SCL files in the layouts that real exports have, and audits them."""

from support.cli import check
from support.project import V, sin

NAMESPACE = "http://www.iec.ch/61850/2003/SCL"


def blinder_a(resistance_ohm, angle_deg=80):
    return V * sin(angle_deg - 30) / (resistance_ohm * sin(angle_deg))


def vals(value):
    """One value for all groups, a list with one for each group, or None for none."""
    if isinstance(value, list):
        return "".join(f'<Val sGroup="{n}">{one}</Val>\n' for n, one in enumerate(value, 1) if one is not None)
    return "" if value is None else f"<Val>{value}</Val>\n"


def dai(name, value, extra=""):
    return f'<DAI name="{name}"{extra}>\n{vals(value)}</DAI>\n'


def sdi(name, *members):
    return f'<SDI name="{name}">\n{"".join(members)}</SDI>\n'


def doi(name, *members, desc=""):
    return f'<DOI name="{name}" desc="{desc}">\n{"".join(members)}</DOI>\n'


def analog(name, value, unit=None, multiplier=None, *, address="", desc="", **limits):
    """`limits` are minVal, maxVal and stepSize."""
    units = [dai(key, text) for key, text in (("SIUnit", unit), ("multiplier", multiplier)) if text is not None]
    members = [sdi("setMag", dai("f", value, f' sAddr="{address}"')), sdi("units", *units)]
    return doi(name, *members, *(sdi(key, dai("f", limit)) for key, limit in limits.items()), desc=desc)


def setting(name, value, attribute="setVal", desc=""):
    return doi(name, dai(attribute, value), desc=desc)


def mod(state):
    return setting("Mod", state, "stVal")


def node(node_class, *objects, prefix="", inst=1, desc="", type_id="none"):
    head = f'<LN prefix="{prefix}" lnClass="{node_class}" inst="{inst}" lnType="{type_id}" desc="{desc}">'
    return f"{head}\n{''.join(objects)}</LN>\n"


def device(*nodes, inst="PROT", groups=None, parent=None, head=""):
    control = f'<SettingControl numOfSGs="{groups}"/>\n' if groups is not None else ""
    reference = setting("GrRef", f"@{parent}", "setSrcRef") if parent else ""
    first = f'<LN0 lnClass="LLN0" inst="" lnType="none">\n{reference}{head}{control}</LN0>\n'
    return f'<LDevice inst="{inst}">\n{first}{"".join(nodes)}</LDevice>\n'


def ied(*content, name="R1", maker="", model=""):
    """Holds logical devices, or nodes that go into one."""
    body = "".join(content) if "<LDevice" in "".join(content) else device(*content)
    server = f'<AccessPoint name="P1">\n<Server>\n<Authentication/>\n{body}</Server>\n</AccessPoint>\n'
    return f'<IED name="{name}" manufacturer="{maker}" type="{model}">\n{server}</IED>\n'


def scl(*content, types="", before=""):
    """Holds IEDs, or what goes into one."""
    body = "".join(content) if "<IED" in "".join(content) else ied(*content)
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<SCL xmlns="{NAMESPACE}" version="2007" revision="B">\n'
        f'<Header id="test"/>\n{before}{body}<DataTypeTemplates>\n{types}</DataTypeTemplates>\n</SCL>\n'
    )


def node_type(type_id, node_class, **objects):
    members = "".join(f'<DO name="{name}" type="{of}"/>\n' for name, of in objects.items())
    return f'<LNodeType id="{type_id}" lnClass="{node_class}">\n{members}</LNodeType>\n'


def analog_type(type_id, default=None, unit=None):
    return (
        f'<DOType id="{type_id}" cdc="ASG">\n<DA name="setMag" bType="Struct" type="{type_id}_v" fc="SE">\n'
        f'<Private type="note"/></DA>\n<DA name="units" bType="Struct" type="{type_id}_u" fc="CF"/>\n</DOType>\n'
        f'<DAType id="{type_id}_v">\n<BDA name="f" bType="FLOAT32">\n{vals(default)}</BDA>\n</DAType>\n'
        f'<DAType id="{type_id}_u">\n<BDA name="SIUnit" bType="Enum" type="absent">\n{vals(unit)}</BDA>\n</DAType>\n'
    )


def choice_type(type_id, default=None, attribute="setVal", **ordinals):
    words = "".join(f'<EnumVal ord="{number}">{text}</EnumVal>\n' for text, number in ordinals.items())
    return (
        f'<DOType id="{type_id}" cdc="ENG">\n<DA name="{attribute}" bType="Enum" type="{type_id}_e" fc="SE">\n'
        f'{vals(default)}</DA>\n</DOType>\n<EnumType id="{type_id}_e">\n{words}</EnumType>\n'
    )


def mho(reach_ohm, *more, direction="Forward", prefix="Z2P", **identity):
    reach = analog("PoRch", reach_ohm, "ohm"), analog("LinAng", 80, "deg"), setting("DirMod", direction)
    return node("PDIS", *reach, *more, prefix=prefix, **identity)


def stage(pickup_a, *more, prefix="Ph", **identity):
    return node("PTOC", analog("StrVal", pickup_a, "A"), *more, prefix=prefix, **identity)


def write(folder, text):
    path = folder / "station.scd"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def audit(folder, text, *args, rows=({},), **columns):
    """The JSON of a check on a 230 kV line that must carry 1,800 A, unless the columns say otherwise."""
    write(folder, text)
    rows = [{"file": "station.scd", "kv": 230, "rating_a": 1200, **columns, **row} for row in rows]
    lines = [rows[0], *(row.values() for row in rows)]
    (folder / "facilities.csv").write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
    return check(folder, *args)


def outcome(result):
    (relay,) = result["relays"]
    return relay["verdict"], relay["limit_a"]


def errors(result):
    return [finding for finding in result["findings"] if finding["severity"] == "error"]


def suggested(result):
    return [(one["setting"], one["value"]) for finding in result["findings"] for one in finding["suggestions"]]


def line_with(text, part):
    return text.count("\n", 0, text.index(part)) + 1
