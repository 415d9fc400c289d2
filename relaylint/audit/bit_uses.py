"""Finds the equations that use a bit or drive an output, since only relays that agree in them share its question."""

import hashlib
import re
from collections.abc import Iterator

from relaylint.engine.wiring import expression_of, nodes_in
from relaylint.model.logic import Expr
from relaylint.model.questions import Evidence, Question
from relaylint.model.relay import Group
from relaylint.model.settings import Setting
from relaylint.model.standard import Case

_LARGEST_FILE_SEARCHED = 4 * 2**20


class BitUses:
    def __init__(self, case: Case) -> None:
        self._case = case
        self._finished: dict[Question, Question] = {}

    def described(self, question: Question) -> Question:
        """A question about a bit or an output, with its `likeness`, and with the equations as its evidence."""
        if question not in self._finished:
            self._finished[question] = self._describe(question)
        return self._finished[question]

    def _describe(self, question: Question) -> Question:
        name = question.subject.upper()
        uses: dict[str, Setting] = {}
        for group in self._case.groups.values():
            for setting, names_read in _equations_using(group, name):
                uses.setdefault(f"{setting.key} = {setting.text} reads {names_read}", setting)
        evidence = dict.fromkeys(Evidence(setting.place, setting.quoted) for setting in uses.values())
        facts = repr((sorted(uses), self._lines_naming(name), question.implied_outputs, question.choices))
        return question._replace(
            likeness=hashlib.sha256(facts.encode("utf-8", "replace")).hexdigest(),
            evidence=question.evidence or tuple(evidence),
        )

    def _lines_naming(self, name: str) -> list[bytes]:
        """The export's lines that hold the name. They include equations that no trip reads, such as a display point."""
        word = re.compile(rb"(?<![A-Z0-9_])" + re.escape(name.encode("utf-8", "replace")) + rb"(?![A-Z0-9_])")
        lines: set[bytes] = set()
        for source in self._case.relay.sources:
            if len(source.content) <= _LARGEST_FILE_SEARCHED:
                content = source.content.upper()
                lines.update(_line_around(content, found.start()) for found in word.finditer(content))
        return sorted(lines)


def _line_around(content: bytes, position: int) -> bytes:
    start = content.rfind(b"\n", 0, position) + 1
    end = content.find(b"\n", position)
    return content[start : end if end >= 0 else len(content)].strip()


def _equations_using(group: Group, name: str) -> Iterator[tuple[Setting, list[str]]]:
    """Each equation that reads the name or sets it, with all the names that it reads."""
    equations = [(path.name, path.expr, path.setting) for path in group.paths]
    equations += [(group.bit_name(key), signal.expr, signal.setting) for key, signal in group.signals.items()]
    for result, expr, setting in equations:
        if setting is None:
            continue
        names_read = _names_read(group, expr)
        if name == result.upper() or name in names_read:
            yield setting, sorted(names_read)


def _names_read(group: Group, expr: Expr) -> set[str]:
    """The names in an equation. An alias, or another signal with no equation of its own, stands for what it reads."""
    keys: set[str] = set()
    waiting = nodes_in(expr)
    while waiting:
        node = waiting.pop()
        if isinstance(node, str) and node not in keys:
            keys.add(node)
            if group.signals[node].setting is None:
                waiting += nodes_in(expression_of(group, node))
    return {group.bit_name(key).upper() for key in keys}
