"""Records which circuit of the ratings sources a relay protects."""

from relaylint.model.questions import NO_CIRCUIT

from .given import CheckedAnswer, ProjectFiles


def record_circuit(answer: CheckedAnswer, files: ProjectFiles) -> None:
    for relay, question in answer.relays:
        files.rows.set_cell(relay, question.subject, "" if answer.value == NO_CIRCUIT else answer.value)
