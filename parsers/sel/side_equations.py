"""The equations that neither trip nor drive an output, such as those of breaker failure, reclosing and event reports.

No verdict needs them. They are read only for a change sheet, which shows every place where an element is used.
"""

import re
from collections.abc import Iterator

from relaylint.model.relay import SideEquation

from .builder import SelGroupBuilder
from .selogic import SelogicEquation, parse

_BREAKER_FAILURE = re.compile(r"(?:AT|EX)?BF\w+")


def side_equations(builder: SelGroupBuilder) -> Iterator[SideEquation]:
    """Every setting of the group whose text is an equation of word bits. The trip equations are among them."""
    values = builder.values
    for key in (f"S{values.number}", f"L{values.number}", "G"):
        section = values.export.section(key)
        if section is None:
            continue
        for name in section.values:
            if _is_equation(builder, values.text_or_empty(name)):
                expr, setting = builder.equation(name)
                if setting:
                    yield SideEquation(expr, setting, serves_breaker_failure=bool(_BREAKER_FAILURE.fullmatch(name)))


def _is_equation(builder: SelGroupBuilder, text: str) -> bool:
    equation = parse(text, builder.family.dialect.keywords)
    if not isinstance(equation, SelogicEquation):
        return False
    return any(builder.family.bits[builder.real_name(name)] is not None for name in equation.names)
