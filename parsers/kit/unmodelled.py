"""The way out of a doubt about a function or an operand that relaylint does not model."""

from relaylint.model.questions import unknown_function_question
from relaylint.model.relay import Adjustments
from relaylint.model.settings import Doubt

from .doubts import REPLACE_WITH_ELEMENT_TABLE


def asking_about(name: str, doubt: Doubt, adjustments: Adjustments) -> Doubt:
    """Adds the question whether load can operate `name`. Once that is answered, the way out is an element table."""
    is_answered = name.upper() in adjustments.either_bits or name.upper() in adjustments.fixed_bits
    if is_answered:
        return doubt._replace(remedy=REPLACE_WITH_ELEMENT_TABLE)
    remedy = f"Look up {name} in the relay's manual, and say whether balanced load can operate it."
    return doubt._replace(remedy=remedy, questions=(unknown_function_question(name),))
