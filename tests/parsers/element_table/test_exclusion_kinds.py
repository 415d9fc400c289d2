"""The kind of an excluded row decides its clause in the report, and whether PRC-026 asks about it."""

import pytest

from relaylint import parsers
from relaylint.model.exclusions import ExclusionKind
from relaylint.model.relay import Adjustments


@pytest.mark.parametrize(
    ("row", "kind"),
    [
        ("G,ground,,", ExclusionKind.GROUND),
        ("Q,negative sequence,,", ExclusionKind.NEGATIVE_SEQUENCE),
        ("X,excluded,,the owner refused it", ExclusionKind.STATED_BY_USER),
        ("40,excluded,,loss of field", ExclusionKind.LOSS_OF_FIELD),
        ("Underexcitation,excluded,,more load does not operate it", ExclusionKind.LOSS_OF_FIELD),
    ],
)
def test_an_excluded_row_has_a_kind(tmp_path, row, kind):
    table = tmp_path / "elements.csv"
    table.write_text(f"element,function,units,reason\n{row}\n")
    [relay] = parsers.read(table)
    [excluded] = relay.build(1, Adjustments()).notes.excluded
    assert excluded.exclusion.kind is kind
