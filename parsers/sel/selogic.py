"""SELogic equations, in the keyword dialect (`A AND NOT B`) and the symbol dialect (`A * !B`).

The parser is written by hand because importing pyparsing alone costs more than the whole start-up may.
"""

import re
from functools import lru_cache

from relaylint.model.logic import FALSE, TRUE, And, Edge, Expr, Fixed, Not, Or, Ref, operands
from relaylint.model.records import NamedTuple

MAX_NESTING = 100
_TOKEN = re.compile(r"\d*\.\d+E[-+]\d+|[A-Z0-9_.]+|<=|>=|<>|\S")
_SYMBOLS = {"+": "OR", "*": "AND", "!": "NOT", "/": "R_TRIG", "\\": "F_TRIG"}
_COMPARISONS = frozenset({"<", "<=", ">", ">=", "=", "<>"})
_FUNCTIONS = frozenset({"ABS", "ACOS", "ASIN", "CEIL", "COS", "EXP", "FLOOR", "LN", "LOG", "SIN", "SQRT"})
_END = ""


class Broken(NamedTuple):
    """An equation that cannot be read."""

    reason: str
    """The rest of a sentence that begins with the setting's name, such as `is empty`."""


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
    """A parsed equation. A comparison such as `LIAFM > 900` stands in `expr` as a `Ref` whose name is that text."""

    expr: Expr
    names: tuple[str, ...]
    comparisons: tuple[tuple[str, AnalogComparison], ...] = ()


class _Unparsable(Exception):
    pass


class _Parser:
    """Reads by recursive descent. The methods follow the order of precedence, from OR down to a single word.

    A part may be logic or a number. Only its use shows which is wanted, and `_bit` and `_amount` check that.
    """

    def __init__(self, text: str, keywords: bool) -> None:
        if keywords:
            text = text.partition("#")[0]
        self._written = [*_TOKEN.findall(text.upper()), _END]
        self._tokens = self._written if keywords else [_symbol(token) for token in self._written]
        self._at = 0
        self.comparisons: dict[str, AnalogComparison] = {}

    def whole(self) -> Expr | Amount:
        if self._peek() == _END:
            raise _Unparsable("is empty")
        node = self._or(0)
        if self._peek() != _END:
            raise self._unexpected()
        return node

    def _peek(self) -> str:
        return self._tokens[self._at]

    def _take(self) -> str:
        self._at += 1
        return self._tokens[self._at - 1]

    def _unexpected(self) -> _Unparsable:
        token = self._written[self._at]
        return _Unparsable(f"has an unexpected `{token[:20]}`" if token else "ends in the middle of a term")

    def _or(self, depth: int) -> Expr | Amount:
        terms = [self._and(depth)]
        while self._peek() == "OR":
            self._take()
            terms.append(self._and(depth))
        return Or(tuple(map(_bit, terms))) if len(terms) > 1 else terms[0]

    def _and(self, depth: int) -> Expr | Amount:
        terms = [self._comparison(depth)]
        while self._peek() == "AND":
            self._take()
            terms.append(self._comparison(depth))
        return And(tuple(map(_bit, terms))) if len(terms) > 1 else terms[0]

    def _comparison(self, depth: int) -> Expr | Amount:
        start = self._at
        left = self._sum(depth)
        if self._peek() not in _COMPARISONS:
            return left
        operator = self._take()
        right = self._sum(depth)
        text = " ".join(self._tokens[start : self._at]).replace("( ", "(").replace(" )", ")")
        self.comparisons[text] = AnalogComparison(_amount(left), operator, _amount(right))
        return Ref(text)

    def _sum(self, depth: int) -> Expr | Amount:
        operators, terms = ["+"], [self._product(depth)]
        while self._peek() in ("+", "-"):
            operators.append(self._take())
            terms.append(self._product(depth))
        return _arithmetic(operators, terms)

    def _product(self, depth: int) -> Expr | Amount:
        operators, terms = ["*"], [self._unary(depth)]
        while self._peek() in ("*", "/"):
            operators.append(self._take())
            terms.append(self._unary(depth))
        return _arithmetic(operators, terms)

    def _unary(self, depth: int) -> Expr | Amount:
        if depth > MAX_NESTING:
            raise _Unparsable(f"is nested more than {MAX_NESTING} deep")
        if not _can_begin_a_term(self._peek()):
            raise self._unexpected()
        token = self._take()
        if token == "(":
            node = self._or(depth + 1)
            self._close_parenthesis()
            return node
        if token == "NOT":
            return Not(_bit(self._unary(depth + 1)))
        if token in ("R_TRIG", "F_TRIG"):
            return Edge(_bit(self._unary(depth + 1)), rising=token == "R_TRIG")
        if token == "-" or (token in _FUNCTIONS and self._peek() == "("):
            return Arithmetic((token,), (_amount(self._unary(depth + 1)),))
        return _word(token)

    def _close_parenthesis(self) -> None:
        if self._peek() == _END:
            raise _Unparsable("lacks a closing parenthesis")
        if self._peek() != ")":
            raise self._unexpected()
        self._take()


def _can_begin_a_term(token: str) -> bool:
    if token in ("AND", "OR"):
        return False
    return token in ("(", "-") or token[:1].isalnum() or token.startswith(".")


def _word(token: str) -> float | Ref:
    """A number, or the name of a word bit or analog quantity."""
    if token == "NA":
        return 0.0
    if not token.isdecimal() and "." not in token:
        return Ref(token)
    try:
        return float(token)
    except ValueError:
        raise _Unparsable(f"has `{token[:20]}`, which is no number") from None


def _arithmetic(operators: list[str], terms: list[Expr | Amount]) -> Expr | Amount:
    if len(terms) == 1:
        return terms[0]
    return Arithmetic(tuple(operators), tuple(map(_amount, terms)))


def _symbol(token: str) -> str:
    """The keyword for a symbol. Arithmetic and comparisons, which that dialect lacks, become a stray mark."""
    return "?" if token == "-" or token in _COMPARISONS else _SYMBOLS.get(token, token)


def _bit(node: Expr | Amount) -> Expr:
    if not isinstance(node, int | float | Arithmetic):
        return node
    if node not in (0.0, 1.0):
        raise _Unparsable("has a number or arithmetic where a bit belongs")
    return TRUE if node else FALSE


def _amount(node: Expr | Amount) -> Amount:
    if not isinstance(node, float | Ref | Arithmetic):
        raise _Unparsable("has logic where a number belongs")
    return node


def names_in(expr: Expr) -> tuple[str, ...]:
    if isinstance(expr, Ref):
        return (expr.name,)
    names: list[str] = []
    for part in operands(expr):
        names += names_in(part)
    return tuple(names)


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
