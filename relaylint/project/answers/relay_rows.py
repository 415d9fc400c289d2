"""Finds the row in which an answer about one relay belongs, so that the answer speaks of no other relay."""

import os
from collections import Counter

from relaylint.audit.rows import is_glob
from relaylint.files.cells import is_given
from relaylint.files.reading import relative
from relaylint.files.writing import unicode_problem
from relaylint.model.answers import RowName
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.results import Assessment, Audit

from .table_edits import TableEdits


class RelayRows:
    def __init__(self, table: TableEdits, audit: Audit) -> None:
        """`audit` is of the whole project, so that it shows which rows cover several relays."""
        self._table = table
        self._relays_in_row = Counter((relay.row.sheet, relay.row.row) for relay in audit.relays)

    def set_cell(self, relay: Assessment, column: str, text: str) -> None:
        row = self._own_row(relay)
        audited = relay.row.cells.get(relay.row.places[column].header, "") if column in relay.row.places else ""
        is_from_table = column not in relay.row.joined
        if is_from_table and self._table.has_row(row) and self._table.cell(row, column) not in (audited, text):
            message = f"`{column}` of {relay.id} was changed while the answer was being recorded"
            raise InputError(InputProblem(message, "Nothing was changed. Run `relaylint questions` again."))
        self._table.set_cell(row, column, text)

    def add_to_list(self, relay: Assessment, column: str, name: str, starting_with: tuple[str, ...] = ()) -> None:
        """Adds a name to a cell such as `trip_outputs`. An empty cell begins with `starting_with`."""
        row = self._own_row(relay)
        written = self._table.cell(row, column)
        earlier = [written] if is_given(written) else [other for other in starting_with if other != name]
        self._table.set_cell(row, column, ", ".join([*earlier, name]))

    def name_for(self, relay: Assessment) -> RowName:
        """The `file` and `relay` cells that name this relay and no other."""
        if problem := unicode_problem(relay.id):
            raise InputError(problem)
        return RowName(relative(relay.path, self._table.path.parent), relay.inside)

    def _own_row(self, relay: Assessment) -> RowName:
        """The relay's row. If that covers several relays, or could later, a copy is added for this one alone."""
        row = relay.row
        present = RowName(row.file, row.relay)
        is_for_whole_file = bool(relay.inside) and not row.relay
        if not (is_glob(row) or is_for_whole_file) and self._relays_in_row[row.sheet, row.row] == 1:
            return present
        own = self.name_for(relay)
        if not own.relay and (row.relay or not is_glob(row)):
            # A row beats another that fits the same export only if it is more exact, and naming the relay makes it so.
            own = own._replace(relay=row.relay or os.path.basename(relay.path))
        if not self._table.has_row(own):
            self._table.add_row(own, self._table.cells(present))
        return own
