"""Records which circuit of the ratings sources a relay protects."""

from collections.abc import Sequence

from relaylint.facilities.circuit_list import OfferedCircuit, circuits_named
from relaylint.facilities.sources import OpenSource, name_key, nearest_keys
from relaylint.files.spelling import quoted
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import Facility
from relaylint.model.questions import NO_CIRCUIT
from relaylint.model.words import listed

from .given import CheckedAnswer, ProjectFiles


def record_circuit(answer: CheckedAnswer, files: ProjectFiles) -> None:
    for relay, question in answer.relays:
        for column, text in _cells(question.subject, answer.value, relay.row, files).items():
            files.rows.set_cell(relay, column, text)


def _cells(column: str, name: str, row: Facility, files: ProjectFiles) -> dict[str, str]:
    if name == NO_CIRCUIT:
        return {column: ""}
    circuits = files.circuits.offered(column)
    if column == "branch" and not circuits_named(name, circuits):
        _require_branch(name, files.project.ratings)
        return {column: name}
    return _circuit_meant(name, circuits, row).cells_for(row)


def _require_branch(name: str, sources: Sequence[OpenSource]) -> None:
    """A branch may be named from either bus, or by its sections. Raises InputError if no case has it."""
    lacks = [source.look_up(Facility(branch=name)).lack for source in sources if source.key_column == "branch"]
    if all(lacks):
        raise InputError(InputProblem(f"the network case has no branch {quoted(name)}", lacks[0]))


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
