"""Notices relay settings in a layout that no reader knows, by the makers' names for them.

A name counts if a value follows it as data, whatever stands between them: `Z1P=6.24`, `"Z1P";"Reach";"6,24"` or
`<Name>Z1P</Name><Value>6.24</Value>`. It does not count in a sentence, such as "Z1P is set to 6.24".
"""

import re
from itertools import pairwise

from relaylint.files.table import Table
from relaylint.model.errors import InputProblem
from relaylint.model.records import NamedTuple

FEWEST_SETTINGS = 20
_FARTHEST_VALUE = 400
"""How many characters may lie between a name and its value, as a description, a range or markup does."""


class MakerNames(NamedTuple):
    maker: str
    hints: tuple[str, ...]
    """The slower `pattern` is tried only on a text that holds one of these."""
    pattern: str
    """Matches the names of the maker's protection settings, in lower case."""


_MAKERS = (
    MakerNames(
        "SEL",
        ("z1", "z2", "50p", "51p", "ctrw", "ctr1", "ctrs", "ctrx"),
        r"[cp]tr[1-4npstuvwxyz]?|vnom[a-z]?|[rt]id|z[01](?:mag|ang)|z[1-5](?:m?[pg]|[pg]?d)|[xr][gp][1-5]|dir[1-5]"
        r"|e(?:21|5[01]|67|87|32|27|59|81|79|25)[a-z]{0,2}\d?|e(?:load|oost?|sotf|comm|lop|floc|dem|sv|bfl?\d?)"
        r"|(?:5[01]|67)[a-z]{1,3}\d{0,2}(?:p|d|c|td|rs|tc|o)|50(?:pp|l|g|gz)\d|(?:27|59|81)[a-z]{1,2}\d?[pd]"
        r"|zl[fr]|[pn]la[fr]|k0[ma]\d?|[xr]1[tbrl][5-7]|oosb\d|os[bt]d|tr(?:comm|sotf|qual|xfmr)?|ultr(?:ip)?"
        r"|tdurd|cloend|sotfd|tap[1-4]|[ou]87p|slp[12]|[pg]mhoz|w[1-4]ct|vwdg[1-4]",
    ),
    MakerNames(
        "GE",
        ("phase", "ph dis", "ph_dis", "flexlogic"),
        r"(?:ur_data_)?(?:(?:phase|ph|ground|gnd|neutral|neg[ _]seq)[ _](?:dist(?:ance)?|[ti]oc|[cv]t|[ou]v|dir)"
        r"|power[ _]swing|load[ _]encroachment|line[ _]pickup)[ _]?(?:[zx]?[ _]?\d{0,2}[ _])"
        r"(?:[a-z]+[ _]){0,3}?(?:function|reach|rca|pickup|delay|curve|multiplier|direction|shape|source|block"
        r"|primary|secondary|ratio|limit|blinder|angle|supv)|flexlogic[ _]entry[ _\[]{0,2}\d+",
    ),
    MakerNames(
        "ABB",
        ("ibase", "rfpp", "dirmode", "operationdir", "start value"),
        r"[ius]base|globalbasesel|operation(?:dir|pp|pe|ldch)|(?:[xr][01](?:fw|rv)?(?:pp|pe)?|rf(?:fw|rv)?p[pe]"
        r"|tp[pe]|iminop(?:pp|pe|in)?|opmode(?:t?p[pe])?|dirmode)(?:z(?:\d|rv))|rf(?:fw|rv)?p[pe]|x[01](?:fw|rv)?p[pe]"
        r"|iminop(?:pp|pe|in)|rld(?:out)?(?:fw|rv)|arg(?:ld|dir|negres)|zang(?:pp|pe)|z(?:rev)?p[pe]|angler[co]a"
        r"|(?:dirmode|characterist|imin|harmrestrain|harmblock)[1-4]|i[1-4](?:mult|>|&gt;)|t[1-4]min"
        r"|ct(?:prim|sec|starpoint)\d+|vt(?:prim|sec)\d+",
    ),
    MakerNames(
        "Siemens",
        ("(z1)", "re/rl", "i>>", "i&gt;&gt;"),
        r"(?:re?|x|zr)\(z[1-6]b?\)|op\. mode z[1-6]b?|t[1-6]b?[ -](?:1phase|multi-phase|delay)|(?:re/rl|xe/xl)"
        r"|(?:r|phi) load|line angle|(?:t )?(?:iph|3i0|ie?)(?:>|&gt;){1,3}|[ui]nom (?:primary|secondary)",
    ),
    MakerNames(
        "MiCOM",
        ("ph. reach", "ph status", "i>1", "kzn"),
        r"[zr][1-4pq] (?:ph|gnd)\.? (?:reach|angle|resistive|status)|(?:zone ?[1-4pq] (?:ph|gnd)\.? (?:status|delay))"
        r"|i[n2]?>[1-4] (?:status|function|direction(?:al)?|current set|time delay|tms|time dial)"
        r"|kzn\d? res\.? (?:comp|angle)|tz[1-4pq] (?:ph|gnd)\.? delay",
    ),
)
_SEPARATORS = re.compile(r"""[\n\t\x1c-\x1f,;|=:"'<>{}\[\]~^]+| {2,}|\.{3,}|&quot;""")
_VALUE = re.compile(
    r"(?:[-+]?\d+(?:\.\d+)?|\.\d+)(?: ?(?:[kmc]?[av]|pu|m?s|sec|cyc|cycles|ohms?|ω|&omega|deg|°|%\w*)\b\S*|[°%])?"
    r"(?: \(.*)?|[ynfr]|on|off|yes|no|true|false|enabled|disabled|forward|reverse|[uc][1-5]"
)
_PROSE = re.compile(r" (?:the|is|are|was|were|should|must|we|you|that|which) ")


def maker_of_settings(text: str) -> str | None:
    """The maker of which the text pairs twenty or more different setting names with values, if there is one."""
    text = text.lower()
    for maker, hints, pattern in _MAKERS:
        if any(hint in text for hint in hints):
            names = list(re.finditer(rf"(?<![a-z0-9])(?:{pattern})(?![a-z0-9])", text))
            if _has_pairs(text, names) or _has_names_above_values(text, names):
                return maker
    return None


def _has_pairs(text: str, names: list[re.Match[str]]) -> bool:
    paired = set()
    starts = [name.start() for name in names[1:]]
    for name, next_start in zip(names, [*starts, len(text)], strict=False):
        before = text[max(name.start() - 40, 0) : name.start()].rpartition("\n")[2]
        after = text[name.end() : min(next_start, name.end() + _FARTHEST_VALUE)]
        if not _PROSE.search(f" {before}") and _leads_to_value(after):
            paired.add(name[0])
            if len(paired) >= FEWEST_SETTINGS:
                return True
    return False


def _leads_to_value(after_name: str) -> bool:
    """Whether a value follows a name, at once or in a later cell, before any sentence does."""
    first, *later = (cell.strip() for cell in _SEPARATORS.split(after_name))
    if first and not first.startswith("("):
        return _VALUE.fullmatch(first) is not None
    for cell in later:
        if _VALUE.fullmatch(cell):
            return True
        if _PROSE.search(f" {cell} "):
            return False
    return False


def _has_names_above_values(text: str, names: list[re.Match[str]]) -> bool:
    """Whether the names head the columns of a table that has a row for each relay."""
    known = {name[0] for name in names}
    if len(known) < FEWEST_SETTINGS:
        return False
    for header, row in pairwise(text.split("\n", 20)[:20]):
        values = [cell for cell in _SEPARATORS.split(row) if _VALUE.fullmatch(cell.strip())]
        if min(len(known.intersection(_SEPARATORS.split(header))), len(values)) >= FEWEST_SETTINGS:
            return True
    return False


def unread_text(text: str, subject: str, path: str) -> list[InputProblem]:
    """A problem if the text holds settings. `subject` is the name of the file or sheet."""
    maker = maker_of_settings(text)
    if maker is None:
        return []
    message = f"{subject} seems to hold {maker} relay settings, in a layout that relaylint does not read"
    remedy = "Export the relay in a form that relaylint reads, or enter its phase elements in an element table."
    if maker == "SEL":
        remedy = "Export them from QuickSet, or as a table with the columns `Group`, `Setting` and `Value`."
    return [InputProblem(message, remedy, path)]


def unread_sheet(sheet: Table) -> list[InputProblem]:
    text = "\n".join("\t".join(row.cells) for row in sheet.rows)
    return unread_text(text, f"sheet `{sheet.sheet}` of {sheet.source.path}", sheet.source.path)
