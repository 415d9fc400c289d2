"""Facts that decide a verdict and stand in no file, as questions for the user.

A question is data on a doubt or a finding, and every audit derives it afresh. Whoever raises one uses a function of
this module, such as `value_question("ct_ratio")`, and need not know the relay's name or where the answer is stored.
"""

from enum import Enum, StrEnum, auto

from .records import NamedTuple

CIRCUIT_MARK = "{circuit}"
RELAY_MARK = "{relay}"
"""These two stand in a question's text for names that only the audit knows."""

YES, NO = "yes", "no"
ALWAYS, NEVER, EITHER = "true", "false", "either"
NO_CIRCUIT = "none"
USE, UNUSED = "use", "unused"


class QuestionKind(StrEnum):
    """The values stand in the JSON. An answer to an earlier kind often settles later ones, so they are in order."""

    IN_SERVICE = "in-service"
    RULESET = "ruleset"
    CIRCUIT = "circuit"
    SOURCE = "source"
    VALUE = "value"
    GROUPS = "groups"
    OUTPUT = "output"
    BIT = "bit"

    @property
    def holds_for_project(self) -> bool:
        """Whether the answer changes the audit of every relay, and so cannot be given for some alone."""
        return self in (QuestionKind.RULESET, QuestionKind.SOURCE)


class Sharing(Enum):
    """Which relays are listed under one question, when each of them raises it."""

    RELAY = auto()
    """Each relay is asked by itself."""
    CIRCUIT = auto()
    """The relays of one circuit are asked together."""
    LIKE_RELAYS = auto()
    """Relays of one model are asked together if their `Question.likeness` is equal. With none, each is asked alone."""
    PROJECT = auto()
    """All relays whose `Question.likeness` is equal are asked together, whatever their model."""


class Choice(NamedTuple):
    value: str
    """What the user gives to `relaylint answer`."""
    label: str
    needs_reason: bool = False


class Evidence(NamedTuple):
    """A line that helps the user to answer: an equation of the relay, or a row of a workbook."""

    place: str
    text: str


class RatingsPart(Enum):
    COLUMN = auto()
    SHEET = auto()
    FILE = auto()
    BRANCH = auto()
    """A branch of a network case that is in service, beside the row's own that is not."""
    UNREADABLE = auto()
    """Rows, a sheet or a file that no entry could read, because of their layout or of damage."""


class UnusedRatings(NamedTuple):
    """The figures that a `source` question is about. The question's subject is their header, sheet or file."""

    entry_index: int
    """The position of the source's `[[ratings]]` entry in the configuration, from 0."""
    part: RatingsPart
    columns: tuple[tuple[str, str], ...] = ()
    """The entry's columns with their headers. For a sheet or file, only those that it has."""
    key: tuple[str, ...] = ()
    """For a sheet or file: the headers above the circuits' names."""
    sheet: str = ""
    """For a sheet or file: the sheet that a new entry has to name, if any."""
    selects: bool = False
    """For a sheet or file: whether the entry's `select` fits rows there too."""
    branch: str = ""
    """For a branch: what the row's `branch` would be."""


class QuestionHandle(NamedTuple):
    """How `relaylint answer` addresses an open question."""

    id: str
    """Safe to type in any shell. It stays the same while the question is open, whichever relays it lists."""
    only_relays: tuple[str, ...] = ()
    """After an audit of part of a project: the relays to name, so that the answer covers none that was not shown."""


class Question(NamedTuple):
    kind: QuestionKind
    subject: str
    """What is asked about: a relay's id, a column, a bit, an output, a header or a ruleset."""
    text: str = ""
    """The question, which may hold the two marks above. For a `value`, the default tells the column's meaning."""
    why: str = ""
    """What rests on the answer, in whole sentences. The default is the message of the finding that carries it."""
    choices: tuple[Choice, ...] = ()
    """Empty where the answer is typed."""
    suggested: str | None = None
    """A likely answer. It is only shown, and never recorded unless the user gives it."""
    sharing: Sharing = Sharing.RELAY
    likeness: str = ""
    """The facts that must be equal for relays to share the question, such as every equation that uses a bit."""
    evidence: tuple[Evidence, ...] = ()
    implied_outputs: tuple[str, ...] = ()
    """For an `output`: those that trip while `trip_outputs` is empty, and that a filled cell has to list too."""
    unused_ratings: UnusedRatings | None = None
    relays: tuple[str, ...] = ()
    """The ids of the relays that are asked, if the finding is about the table, a source or another relay."""
    if_confirmed: "Question | None" = None
    """For a doubted `value`: what to ask instead, once the user has answered that the cell is right as it is."""
    handle: QuestionHandle | None = None
    """The finished audit gives each open question one. A question that waits for another's answer has none."""


class OpenQuestion(NamedTuple):
    """One question with all the relays that raise it, as the user sees it."""

    id: str
    question: Question
    """The question as its first relay raises it, with its text and its `why` filled in."""
    by_relay: tuple[tuple[str, Question], ...]
    """Each relay's id, with the question as that relay raises it."""
    verdicts_decided: int
    """How many of the relays have a verdict that the answer can change."""

    @property
    def relays(self) -> tuple[str, ...]:
        return tuple(relay_id for relay_id, _ in self.by_relay)

    @property
    def decides(self) -> bool:
        return self.verdicts_decided > 0


_CIRCUIT_COLUMNS = frozenset(
    (
        "kv",
        "low_kv",
        "in_scope",
        "terminals",
        "nameplate_mva",
        "emergency_mva",
        "base_mva",
        "impedance_pct",
        "source_pct",
        "line_r_ohm",
        "line_x_ohm",
        "line_b_half_s",
    )
)


def value_question(
    column: str,
    why: str = "",
    *,
    text: str = "",
    choices: tuple[Choice, ...] = (),
    suggested: str | None = None,
    of_circuit: bool = False,
) -> Question:
    """Asks for a cell of the facilities table.

    A circuit's relays share a question about the circuit itself, such as its rating. A standard says so of a column of
    its own with `of_circuit`.
    """
    sharing = Sharing.RELAY
    if of_circuit or column in _CIRCUIT_COLUMNS or column.startswith("rating_"):
        sharing = Sharing.CIRCUIT
    return Question(QuestionKind.VALUE, column, text, why, choices, suggested, sharing)


def in_service_question(relay_id: str, why: str = "", suggested: str | None = None) -> Question:
    """Asks whether an export that has no row holds the settings of a relay in service."""
    choices = (Choice(YES, "Yes, audit it"), Choice(NO, "No, leave it out"))
    text = f"Does {relay_id} hold the settings of a relay in service?"
    return Question(QuestionKind.IN_SERVICE, relay_id, text, why, choices, suggested)


def circuit_question(column: str, candidates: tuple[Choice, ...], why: str, suggested: str | None) -> Question:
    """Asks which circuit of the ratings sources a relay protects. `column` is `circuit` or `branch`."""
    choices = (*candidates, Choice(NO_CIRCUIT, "None of the file's circuits: I will type its rating"))
    text = f"Which circuit does {RELAY_MARK} protect?"
    return Question(QuestionKind.CIRCUIT, column, text, why, choices, suggested)


def groups_question(why: str, suggested: str | None, likeness: str) -> Question:
    """Asks which setting groups can be in service. `likeness` names the groups that look unused or are absent."""
    text = "Which setting groups can be in service?"
    return Question(QuestionKind.GROUPS, "groups", text, why, (), suggested, Sharing.PROJECT, likeness)


def bit_question(bit: str, why: str = "", suggested: str | None = None) -> Question:
    """Asks for the state in service of an input, a latch, a disconnect or another bit that no setting decides."""
    choices = (
        Choice(NEVER, "No, never", needs_reason=True),
        Choice(EITHER, "Yes, at times"),
        Choice(ALWAYS, "Yes, always", needs_reason=True),
    )
    text = f"Can {bit} be asserted while {CIRCUIT_MARK} is in service?"
    return Question(QuestionKind.BIT, bit, text, why, choices, suggested, Sharing.LIKE_RELAYS)


def unknown_function_question(name: str, why: str = "") -> Question:
    """Asks whether load can trip through a word or a function that relaylint does not know."""
    choices = (
        Choice(NEVER, "No, balanced load cannot operate it", needs_reason=True),
        Choice(EITHER, "Yes, or I do not know: I will describe it in an element table"),
        Choice(ALWAYS, "It is always true in service", needs_reason=True),
    )
    text = f"Can load operate {name} while {CIRCUIT_MARK} is in service?"
    return Question(QuestionKind.BIT, name, text, why, choices, None, Sharing.LIKE_RELAYS)


def output_question(output: str, why: str = "", implied_outputs: tuple[str, ...] = ()) -> Question:
    """Asks whether an output contact or a transmitted bit trips a breaker."""
    return Question(
        QuestionKind.OUTPUT,
        output,
        f"Does {output} trip a breaker of {CIRCUIT_MARK}?",
        why,
        choices=(Choice(YES, "Yes, it trips"), Choice(NO, "No, it does not trip")),
        sharing=Sharing.LIKE_RELAYS,
        implied_outputs=implied_outputs,
    )


def source_question(subject: str, figures: UnusedRatings, text: str, why: str, choices: tuple[Choice, ...]) -> Question:
    """Asks whether unused figures of a ratings source are ratings. `subject` is their header, sheet or file."""
    return Question(
        QuestionKind.SOURCE,
        subject,
        text,
        why,
        choices=(*choices, Choice(UNUSED, "No, leave these figures unused")),
        sharing=Sharing.PROJECT,
        likeness=f"{figures.entry_index} {figures.part.name}",
        unused_ratings=figures,
    )


def ruleset_question(ruleset: str, why: str = "") -> Question:
    """Asks whether to add a standard that some row needs to the project's rulesets."""
    text = f"Shall the project be audited under {ruleset} too?"
    choices = (Choice(YES, f"Yes, add {ruleset}"),)
    return Question(QuestionKind.RULESET, ruleset, text, why, choices, YES, Sharing.PROJECT)
