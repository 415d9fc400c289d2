"""Records whether unused figures of a ratings source are ratings."""

from relaylint.model.questions import UNUSED

from .given import CheckedAnswer, ProjectFiles


def record_source(answer: CheckedAnswer, files: ProjectFiles) -> None:
    question = answer.question.question
    assert question.unused_ratings
    if answer.value == UNUSED:
        files.config.add_to_list("unused", question.subject, question.unused_ratings.entry_index)
    else:
        files.config.map_column(question.unused_ratings.entry_index, answer.value, question.subject)
