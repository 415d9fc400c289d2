"""Records which circuit of the ratings sources a relay protects."""

from collections.abc import Sequence

from relaylint.facilities.circuit_list import OfferedCircuit, circuits_named
from relaylint.facilities.sources import name_key, nearest_keys
from relaylint.files.spelling import quoted
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import Facility
from relaylint.model.questions import NO_CIRCUIT
from relaylint.model.words import listed

from .given import CheckedAnswer, ProjectFiles


def record_circuit(answer: CheckedAnswer, files: ProjectFiles) -> None:
    for relay, question in answer.relays:
        cells = {question.subject: ""}
        if answer.value != NO_CIRCUIT:
            circuit = _circuit_meant(answer.value, files.circuits.offered(question.subject), relay.row)
            cells = circuit.cells_for(relay.row)
        for column, text in cells.items():
            files.rows.set_cell(relay, column, text)


def _circuit_meant(name: str, circuits: Sequence[OfferedCircuit], row: Facility) -> OfferedCircuit:
    """Raises InputError unless the name fits exactly one circuit, or exactly one at the row's voltage."""
    named = circuits_named(name, circuits)
    at_voltage = [circuit for circuit in named if circuit.listed.kv == row.kv]
    for fitting in (named, at_voltage):
        if len(fitting) == 1:
            return fitting[0]
    if named:
        remedy = f"Give {listed((quoted(circuit.value) for circuit in named), 'or')}."
        raise InputError(InputProblem(f"several circuits of the ratings sources are named {quoted(name)}", remedy))
    values = {name_key(circuit.value): circuit.value for circuit in circuits}
    nearest = [quoted(values[key]) for key in nearest_keys(name_key(name), values, likeness=0.3)]
    remedy = f"If they do not list the circuit, answer `{NO_CIRCUIT}`, and its rating will be asked for."
    if nearest:
        remedy = f"Did you mean {listed(nearest, 'or')}? {remedy}"
    raise InputError(InputProblem(f"the ratings sources have no circuit {quoted(name)}", remedy))
