"""Instrument transformers' ratios: the export's own, or else those of the facilities table."""

from collections.abc import Callable

from relaylint.model.assumptions import Assumption, AssumptionKind
from relaylint.model.questions import value_question
from relaylint.model.relay import Adjustments, Ratio, Winding
from relaylint.model.settings import Cause, Doubt, Setting, Unusable

CT, PT = "ct_ratio", "pt_ratio"
"""The names of the two ratios' columns in the facilities table."""


def lacking(*columns: str, setting: Setting | None = None) -> Unusable:
    """The doubt that neither the export nor the table gives the ratios in these columns."""
    names = " and ".join(f"`{column}`" for column in columns)
    message = f"the export holds secondary values, and neither it nor the facilities table gives {names}"
    remedy = f"Fill in {names} in the relay's row of the table."
    questions = tuple(value_question(column) for column in columns)
    return Unusable(Doubt(Cause.MISSING_SETTING, message, remedy, setting, questions))


def taken_from_table(column: str, ratio: float) -> Assumption:
    return Assumption(
        AssumptionKind.FROM_TABLE, f"the file has no such ratio, so the table's `{column}` of {ratio:g} is used"
    )


class Ratios:
    """The ratios of one current input. Each is read when an element first needs it, so an unused one raises no doubt.

    `read_ct` and `read_pt` give the export's own ratio, or None. `assume` is told when the table's is used instead.
    """

    def __init__(
        self,
        read_ct: Callable[[], Ratio | None],
        read_pt: Callable[[], Ratio | None],
        adjustments: Adjustments,
        assume: Callable[[Assumption], None] | None = None,
    ) -> None:
        self._sources = {CT: (read_ct, adjustments.ct_ratio), PT: (read_pt, adjustments.pt_ratio)}
        self._assume = assume
        self._own: dict[str, Ratio | None] = {}

    def find(self, column: str) -> float | None:
        """The export's own ratio, or else the table's, or else None. `column` is `CT` or `PT`."""
        read, in_table = self._sources[column]
        if column not in self._own:
            self._own[column] = read()
            if self._assume and in_table and not self._own[column]:
                self._assume(taken_from_table(column, in_table))
        own = self._own[column]
        return own.value if own else in_table

    def need(self, column: str) -> float:
        if ratio := self.find(column):
            return ratio
        raise lacking(column)

    def ohms(self) -> float:
        """Primary ohms for each secondary ohm."""
        pt, ct = self.find(PT), self.find(CT)
        if pt and ct:
            return pt / ct
        missing = [column for column in (CT, PT) if not self.find(column)]
        raise lacking(*missing)

    def winding(self, name: str = "") -> Winding:
        """The winding, with those of the export's own ratios that an element needed."""
        return Winding(name, self._own.get(CT), self._own.get(PT))
