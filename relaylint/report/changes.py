"""What has changed since a revision, from the comparison that `relaylint diff` makes."""

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from relaylint.audit.request import Request
from relaylint.audit.selection import selects
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.records import NamedTuple
from relaylint.model.results import Assessment, Audit
from relaylint.model.standard import Cell, ReportTable
from relaylint.model.words import amperes, counted, group_list
from relaylint.vcs.comparison import RelayChange
from relaylint.vcs.git import commit_id
from relaylint.vcs.revisions import compare_revisions

from .provenance import inputs_outside_git
from .wording import margin_words

_UNUSED = "(not in use)"


class ChangesSince(NamedTuple):
    revision: str
    commit: str
    changes: Sequence[RelayChange]
    not_compared: Sequence[str] = ()
    """The files read of which git has no record."""

    @property
    def summary(self) -> str:
        words = f"Since {self.revision} (commit {self.commit[:10]}), {self._counts}."
        if self.not_compared:
            files = f"{counted(len(self.not_compared), 'input')}, such as {self.not_compared[0]}"
            words += f" Git does not record {files}, so changes there are not known."
        return words

    @property
    def _counts(self) -> str:
        if not self.changes:
            return "no relay's verdict or limit has changed, nor a value that they rest on"
        worse = sum(change.is_for_the_worse for change in self.changes)
        words = f"{counted(len(self.changes), 'relay')} changed, {worse or 'none'} for the worse"
        if removed := sum(change.after is None for change in self.changes):
            words += f"; {removed:,} of them left the audit"
        return words

    def within(self, audit: Audit, request: Request) -> "ChangesSince":
        """Keeps the changes of the report's own relays, and the removals from the part that it covers."""
        ids = {relay.id for relay in audit.relays} | {relay.shown_id for relay in audit.relays}

        def is_covered(change: RelayChange) -> bool:
            if change.after or change.before is None:
                return change.id in ids
            export = (audit.config.root / change.before.id.removesuffix(f"#{change.before.inside}")).resolve()
            is_under_paths = not request.paths or any(export.is_relative_to(path.resolve()) for path in request.paths)
            return is_under_paths and selects(request, change.before.row)

        return self._replace(changes=list(filter(is_covered, self.changes)), not_compared=inputs_outside_git(audit))

    def tables(self) -> Iterator[ReportTable]:
        columns = ("Relay", "Change", "Verdict", "Load limit", "Required", "Margin")
        yield ReportTable("Changed relays", self.summary, columns, list(map(_relay_row, self.changes)))
        rows: list[Sequence[Cell]] = []
        for change in self.changes:
            for name, groups, before, after in change.differences:
                rows.append(
                    (change.id, name, group_list(groups) if groups else "", before or _UNUSED, after or _UNUSED)
                )
        note = "The settings, ratings and other values that bear on those relays' verdicts."
        yield ReportTable("Changed values", note, ("Relay", "Value", "Groups", "Before", "After"), rows)


def history_since(revision: str, request: Request, root: Path) -> ChangesSince:
    """Compares a revision with the files as they are, for the whole project in `root`. Raises InputError."""
    with contextlib.chdir(root):
        commit = None if ".." in revision else commit_id(Path.cwd(), revision)
    if commit is None:
        remedy = "Give one commit, tag or branch of the project's git repository. In CI, fetch the whole history."
        raise InputError(InputProblem(f"--since {revision}: the project has no such revision", remedy))
    whole = request._replace(paths=(), relays=(), stations=(), circuits=(), advice=False)
    if Path.cwd().resolve().is_relative_to(root.resolve()):
        return ChangesSince(revision, commit, compare_revisions(commit, None, whole).changes)
    # The comparison finds its repository from the working directory.
    whole = whole._replace(
        config=request.config and request.config.resolve(),
        facilities=request.facilities and request.facilities.resolve(),
        rulesets=list(map(_absolute_ruleset, request.rulesets)),
    )
    with contextlib.chdir(root):
        return ChangesSince(revision, commit, compare_revisions(commit, None, whole).changes)


def _absolute_ruleset(name: str) -> str:
    return str(Path(name).resolve()) if Path(name).is_file() else name


def _current(current_a: float | None) -> str:
    return amperes(current_a) if current_a else "none"


def _standing(relay: Assessment | None) -> tuple[str, ...]:
    if relay is None:
        return ("none",) * 4
    margin = margin_words(relay.decision.margin) or "none"
    return relay.verdict.replace("-", " "), _current(relay.limit_a), _current(relay.required_a), margin


def _before_and_after(before: str, after: str) -> str:
    return after if after == before else f"{before} → {after}"


def _relay_row(change: RelayChange) -> Sequence[Cell]:
    effect = f"{change.effect}; it was {change.moved_from}" if change.moved_from else str(change.effect)
    return change.id, effect, *map(_before_and_after, _standing(change.before), _standing(change.after))
