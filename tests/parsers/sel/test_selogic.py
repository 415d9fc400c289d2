import itertools

import pytest

from relaylint.model.logic import And, Edge, Fixed, Not, Or, Ref
from relaylint.parsers.sel.selogic import MAX_NESTING, Broken, parse


def value(expr, bits):
    if isinstance(expr, Ref):
        return bits[expr.name]
    if isinstance(expr, Fixed):
        return expr.state
    if isinstance(expr, Not):
        return not value(expr.operand, bits)
    return {And: all, Or: any}[type(expr)](value(part, bits) for part in expr.operands)


@pytest.mark.parametrize(
    ("text", "keywords", "truth"),
    [
        ("A OR B AND NOT C", True, lambda a, b, c: a or (b and not c)),
        ("not (a or b) and c # OR A", True, lambda a, b, c: not (a or b) and c),
        ("NOT A AND B OR NA", True, lambda a, b, c: not a and b),
        ("A+B*!C", False, lambda a, b, c: a or (b and not c)),
        ("!(A + B) * C * 1 + 0", False, lambda a, b, c: not (a or b) and c),
    ],
)
def test_precedence(text, keywords, truth):
    expr = parse(text, keywords).expr
    for states in itertools.product((False, True), repeat=3):
        assert value(expr, dict(zip("ABC", states, strict=True))) == truth(*states)


@pytest.mark.parametrize(("text", "keywords"), [("R_TRIG 51P AND F_TRIG 3PO", True), ("/51P*\\3PO", False)])
def test_edges_take_one_bit(text, keywords):
    rising, falling = parse(text, keywords).expr.operands
    assert isinstance(rising, Edge) and isinstance(falling, Edge)
    assert (rising.operand.name, rising.rising, falling.operand.name, falling.rising) == ("51P", True, "3PO", False)


@pytest.mark.parametrize(
    ("text", "keywords", "says"),
    [
        ("Z1P OR (Z2PT", True, "parenthesis"),
        ("Z1P OR", True, "middle of a term"),
        ("Z1P Z2P", True, "`Z2P`"),
        ("Z1P + Z2P", True, "arithmetic"),
        ("Z1P OR 2", True, "number"),
        ("LIAFM > 1.2.3", True, "no number"),
        ("# nothing", True, "empty"),
        ("M1P - M2P", False, "`-`"),
        ("M1P > 1", False, "`>`"),
        ("M1P++M2P", False, "`+`"),
        ("(" * 5000 + "A" + ")" * 5000, True, "nested"),
        ("!" * 5000 + "A", False, "nested"),
    ],
    ids=lambda case: str(case)[:20],
)
def test_broken_equations_say_why(text, keywords, says):
    result = parse(text, keywords)
    assert isinstance(result, Broken)
    assert says in result.reason


def test_nesting_up_to_the_limit():
    assert parse("(" * MAX_NESTING + "A" + ")" * MAX_NESTING, True).names == ("A",)
