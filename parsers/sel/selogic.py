"""SELogic equations, in the keyword dialect (`A AND NOT B`) and the symbol dialect (`A * !B`).

The parser is written by hand because importing pyparsing alone costs more than the whole start-up may.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from relaylint.model.logic import FALSE, TRUE, And, Edge, Expr, Fixed, Not, Or, Ref, operands

MAX_NESTING = 100
_TOKEN = re.compile(r"\d*\.\d+E[-+]\d+|[A-Z0-9_.]+|<=|>=|<>|\S")
_SYMBOLS = {"+": "OR", "*": "AND", "!": "NOT", "/": "R_TRIG", "\\": "F_TRIG"}
_COMPARISONS = frozenset({"<", "<=", ">", ">=", "=", "<>"})
_FUNCTIONS = frozenset({"ABS", "ACOS", "ASIN", "CEIL", "COS", "EXP", "FLOOR", "LN", "LOG", "SIN", "SQRT"})
_KEYWORDS = frozenset({"AND", "OR", "NOT", "R_TRIG", "F_TRIG"})
_END = ""


class Broken(NamedTuple):
    """Completes "<setting> ...", for an equation that cannot be read."""

    reason: str


class Arithmetic(NamedTuple):
    """A sum or a product, with one operator for each term; or a function, whose name is the only operator."""

    operators: tuple[str, ...]
    terms: tuple["Amount", ...]


Amount = float | Ref | Arithmetic


class AnalogComparison(NamedTuple):
    left: Amount
    operator: str
    right: Amount


class SelogicEquation(NamedTuple):
    """A comparison stands in `expr` as a reference to its own text."""

    expr: Expr
    names: tuple[str, ...]
    comparisons: tuple[tuple[str, AnalogComparison], ...] = ()


class _Unparsable(Exception):
    pass


class _Parser:
    def __init__(self, text: str, keywords: bool) -> None:
        tokens = _TOKEN.findall((text.partition("#")[0] if keywords else text).upper())
        self.written = [*tokens, _END]
        self.tokens = self.written if keywords else [_symbol(token) for token in self.written]
        self.at = 0
        self.comparisons: dict[str, AnalogComparison] = {}

    def whole(self) -> Expr | Amount:
        if self.tokens[0] == _END:
            raise _Unparsable("is empty")
        node = self._any(0)
        if self.tokens[self.at] != _END:
            raise self._unexpected()
        return node

    def _unexpected(self) -> _Unparsable:
        token = self.written[self.at]
        return _Unparsable(f"has an unexpected `{token[:20]}`" if token else "ends in the middle of a term")

    def _any(self, depth: int) -> Expr | Amount:
        terms = []
        while True:
            factors = [self._comparison(depth)]
            while self.tokens[self.at] == "AND":
                self.at += 1
                factors.append(self._comparison(depth))
            terms.append(And(tuple(map(_bit, factors))) if len(factors) > 1 else factors[0])
            if self.tokens[self.at] != "OR":
                return Or(tuple(map(_bit, terms))) if len(terms) > 1 else terms[0]
            self.at += 1

    def _comparison(self, depth: int) -> Expr | Amount:
        start = self.at
        left = self._series(depth, ("+", "-"))
        operator = self.tokens[self.at]
        if operator not in _COMPARISONS:
            return left
        self.at += 1
        right = self._series(depth, ("+", "-"))
        text = " ".join(self.tokens[start : self.at]).replace("( ", "(").replace(" )", ")")
        self.comparisons[text] = AnalogComparison(_amount(left), operator, _amount(right))
        return Ref(text)

    def _series(self, depth: int, joints: tuple[str, str]) -> Expr | Amount:
        operators, terms = [joints[0]], []
        while True:
            terms.append(self._series(depth, ("*", "/")) if joints[0] == "+" else self._unary(depth))
            if self.tokens[self.at] not in joints:
                return Arithmetic(tuple(operators), tuple(map(_amount, terms))) if len(terms) > 1 else terms[0]
            operators.append(self.tokens[self.at])
            self.at += 1

    def _unary(self, depth: int) -> Expr | Amount:
        if depth > MAX_NESTING:
            raise _Unparsable(f"is nested more than {MAX_NESTING} deep")
        token = self.tokens[self.at]
        if token in ("AND", "OR") or not (token in ("(", "-") or (token[:1].isalnum() or token[:1] == ".")):
            raise self._unexpected()
        self.at += 1
        if token == "(":
            node = self._any(depth + 1)
            if self.tokens[self.at] != ")":
                raise self._unexpected() if self.tokens[self.at] else _Unparsable("lacks a closing parenthesis")
            self.at += 1
            return node
        if token in _KEYWORDS:
            operand = _bit(self._unary(depth + 1))
            return Not(operand) if token == "NOT" else Edge(operand, token == "R_TRIG")
        if token == "-" or (token in _FUNCTIONS and self.tokens[self.at] == "("):
            return Arithmetic((token,), (_amount(self._unary(depth + 1)),))
        if token.isdecimal() or "." in token:
            try:
                return float(token)
            except ValueError:
                raise _Unparsable(f"has `{token[:20]}`, which is no number") from None
        return 0.0 if token == "NA" else Ref(token)


def _symbol(token: str) -> str:
    """The keyword for a symbol. Arithmetic and comparisons, which that dialect lacks, become a stray mark."""
    return "?" if token == "-" or token in _COMPARISONS else _SYMBOLS.get(token, token)


def _bit(node: Expr | Amount) -> Expr:
    if isinstance(node, int | float | Arithmetic):
        if isinstance(node, Arithmetic) or node not in (0.0, 1.0):
            raise _Unparsable("has a number or arithmetic where a bit belongs")
        return TRUE if node else FALSE
    return node


def _amount(node: Expr | Amount) -> Amount:
    if not isinstance(node, float | Ref | Arithmetic):
        raise _Unparsable("has logic where a number belongs")
    return node


def names_in(expr: Expr) -> tuple[str, ...]:
    return (expr.name,) if isinstance(expr, Ref) else tuple(name for part in operands(expr) for name in names_in(part))


@lru_cache(maxsize=4096)
def parse(text: str, keywords: bool) -> SelogicEquation | Broken:
    parser = _Parser(text, keywords)
    try:
        expr = _bit(parser.whole())
    except _Unparsable as error:
        return Broken(str(error))
    return SelogicEquation(expr, names_in(expr), tuple(parser.comparisons.items()))


def constant_state(text: str, keywords: bool) -> bool | None:
    """The state of an equation that is just 1, 0 or NA. None for any other."""
    equation = parse(text, keywords)
    if isinstance(equation, SelogicEquation) and isinstance(equation.expr, Fixed):
        return equation.expr.state
    return None


@lru_cache(maxsize=1024)
def parse_amount(text: str) -> Amount | Broken:
    try:
        return _amount(_Parser(text, keywords=True).whole())
    except _Unparsable as error:
        return Broken(str(error))
