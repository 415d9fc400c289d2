"""Auditing both sides of a change: two git revisions, or two exports."""

import contextlib
import os
import tempfile
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from relaylint.advice.worsening import violates
from relaylint.audit.discovery import absolute
from relaylint.audit.inputs import files_read
from relaylint.audit.request import Request
from relaylint.audit.run import run_audit
from relaylint.files.reading import shown
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.facility import Facility
from relaylint.model.results import Assessment, Audit
from relaylint.model.words import group_list, listed

from .affected import affected, audit_of
from .comparison import Comparison, Versions, changes_between
from .differences import configured_differences
from .git import commit_id, git_or_none, merge_base, repository_root
from .projects import ProjectInTree, projects_in
from .records import Repository
from .trees import RecordedTree, Tree, lies_in
from .violations import Unjudged, severity_files


def compare_exports(old: Path, new: Path, request: Request) -> Comparison:
    def audited(path: Path, like: Audit | None = None) -> Audit:
        rows = [relay.facility for relay in like.relays] if like else []
        return run_audit(request._replace(paths=(path,), detail=True, facility=next(iter(rows), request.facility)))

    before, after = audited(old), audited(new)
    inputs = files_read(before, request) | files_read(after, request)
    if len(before.relays) == len(after.relays) == 1:
        # An as-found copy seldom has a row of its own.
        if before.relays[0].facility is None:
            before = audited(old, like=after)
        elif after.relays[0].facility is None:
            after = audited(new, like=before)
        pairs = [Versions(before.relays[0], after.relays[0])]
    else:
        pairs = _paired(
            *({_name_under(one, top): one for one in audit.relays} for audit, top in ((before, old), (after, new)))
        )
    changes = changes_between(pair._replace(graded_in=severity_files(after)) for pair in pairs)
    return Comparison(shown(old), shown(new), changes, (*before.problems, *after.problems), inputs)


def _name_under(relay: Assessment, top: Path) -> str:
    return f"{os.path.relpath(relay.path, top)}#{relay.inside}"


def _paired(old: dict[str, Assessment], new: dict[str, Assessment]) -> list[Versions]:
    """By name. A relay that went and one that came are the same if they alone share their files, or name and model."""
    gone, come = ({name: one for name, one in a.items() if name not in b} for a, b in ((old, new), (new, old)))
    pairs = [Versions(old[name], new[name]) for name in old if name in new]
    for identity in (_content, _identity):
        sides: dict[object, tuple[list[str], list[str]]] = {}
        for index, relays in enumerate((gone, come)):
            for name, relay in relays.items():
                sides.setdefault(identity(relay), ([], []))[index].append(name)
        for key, (went, came) in sides.items():
            if key and len(went) == len(came) == 1:
                pairs.append(Versions(gone.pop(went[0]), come.pop(came[0]), is_moved=True))
    return [*pairs, *(Versions(one, None) for one in gone.values()), *(Versions(None, one) for one in come.values())]


def _content(relay: Assessment) -> object:
    return relay.sources and (relay.inside, *sorted(digest for _, digest in relay.sources))


def _identity(relay: Assessment) -> object:
    return (
        relay.device.name
        and relay.device.model
        and (relay.device.name, relay.device.model, relay.row.station, relay.row.circuit)
    )


def compare_revisions(old: str, new: str | None, request: Request) -> Comparison:
    """Each side is judged by its own table and configuration. With no `new`, that side is the working tree."""
    repository = _repository()
    start, is_span, end = old.partition("...")
    if is_span:
        new = end or "HEAD"
        first, last = (_commit(repository, one or "HEAD") for one in (start, end))
        commits = [merge_base(repository, first, last) or _no_common_commit(repository, start or "HEAD", new), last]
    else:
        commits = [_commit(repository, revision) for revision in (old, new) if revision]
    changed = Repository(repository).changes(commits[0], commits[1] if new else None)
    request = request._replace(detail=True, with_circuits=True)
    pairs: list[Versions] = []
    problems: list[InputProblem] = []
    inputs: set[str] = set()
    with tempfile.TemporaryDirectory(prefix="relaylint-") as scratch:
        trees: list[Tree] = [
            RecordedTree(repository, commit, Path(scratch, str(number)).resolve())
            for number, commit in enumerate(commits)
        ]
        trees += [] if new else [Tree(repository)]
        projects = _projects(trees, changed, request)
        for sides in projects:
            before, after = _audits(sides, changed)
            inputs.update(str(at.tree.original(path)) for at in sides for path in at.inputs)
            problems += after.problems if after else ()
            # Ids start from their project, so among several projects only the path tells relays apart.
            pairs += _versions(sides, before, after, by_path=len(projects) > 1)
    sides_named = (start if is_span else old, new or "the working tree")
    return Comparison(*sides_named, changes_between(pairs), tuple(problems), inputs)


def _repository() -> Path:
    """The repository of the working directory; from a submodule that holds no project, the one that holds it."""
    repository = repository_root(Path.cwd())
    if repository is None:
        raise InputError(
            InputProblem("this folder is in no git repository", "To compare two exports, give both paths.")
        )
    while outer := (git_or_none(repository, "rev-parse", "--show-superproject-working-tree") or b"").rstrip(b"\r\n"):
        if Tree(repository).project_files():
            break
        repository = Path(os.fsdecode(outer))
    return repository


def _is_shallow(repository: Path) -> bool:
    return (git_or_none(repository, "rev-parse", "--is-shallow-repository") or b"").strip() == b"true"


_DEEPEN = "Run `git fetch --unshallow`. In CI set `fetch-depth: 0` (GitHub) or `GIT_DEPTH: 0` (GitLab)."


def _commit(repository: Path, revision: str) -> str:
    if found := commit_id(repository, revision):
        return found
    message = f"{revision} is neither a commit nor, with another, a path"
    if _is_shallow(repository):
        raise InputError(InputProblem(f"{message}; this clone is shallow, and lacks older commits", _DEEPEN))
    raise InputError(InputProblem(message, "Give one or two git revisions, or two exports. In CI, fetch the branch."))


def _no_common_commit(repository: Path, one: str, other: str) -> str:
    if _is_shallow(repository):
        raise InputError(InputProblem(f"this clone is shallow, and does not reach where {other} left {one}", _DEEPEN))
    raise InputError(InputProblem(f"{one} and {other} have no commit in common", f"Compare them as `{one} {other}`."))


@contextlib.contextmanager
def _inside(tree: Tree) -> Iterator[None]:
    """Enters a tree, and names its revision in any problem."""
    try:
        with tree.entered():
            yield
    except InputError as error:
        if not isinstance(tree, RecordedTree):
            raise
        raise InputError(*(one._replace(path=f"{tree.revision[:10]}:{one.path}") for one in error.problems)) from error


def _projects(trees: Sequence[Tree], changed: Collection[str], request: Request) -> list[list[ProjectInTree]]:
    """The project of the working directory, else every project of the repository: each as both trees have it."""
    found: list[dict[str, ProjectInTree]] = []
    for tree in trees:
        with _inside(tree):
            # Files that the command line names are the same for both sides.
            for path in filter(None, (request.config, request.facilities, *request.rulesets)):
                tree.borrow(str(tree.counterpart(absolute(path))))
            projects = projects_in(tree, [*tree.with_aliases(changed), str(tree.working_folder / "any")], request)
            found.append({tree.name(one.top): one for one in projects})
    declared = {name: one for side in found for name, one in side.items() if one.is_declared}
    here = [name for name, one in declared.items() if one.owns(str(one.tree.working_folder))]
    here += [name for name, one in declared.items() if here and lies_in(one.top, one.tree.working_folder)]
    names = sorted(set(here) or declared or found[1])
    sides: list[list[ProjectInTree]] = [[] for _ in names]
    for tree, own in zip(trees, found, strict=True):
        with _inside(tree):
            for name, side in zip(names, sides, strict=True):
                side.append(own.get(name) or _undeclared(tree, name, request))
    return sides


def _undeclared(tree: Tree, name: str, request: Request) -> ProjectInTree:
    """The place of a project that only the other tree has."""
    return ProjectInTree(tree, tree.path(name), request, lambda path: lies_in(path, tree.path(name)))


def _audits(sides: Sequence[ProjectInTree], changed: Collection[str]) -> list[Audit | None]:
    names: set[str] = set()
    for at, other in (sides, sides[::-1]):
        with _inside(at.tree):
            names.update(map(at.tree.name, affected(at, at.tree.with_aliases(changed), other.tree)))
    audits = []
    for at in sides:
        with _inside(at.tree):
            is_absent = not at.is_declared and any(one.is_declared for one in sides) and not at.tree.exists(at.top)
            audits.append(audit_of(at, set(map(at.tree.path, names))) if names and not is_absent else None)
    return audits


def _versions(
    sides: Sequence[ProjectInTree], before: Audit | None, after: Audit | None, by_path: bool
) -> Iterator[Versions]:
    old, new = ({one.shown_id: one for one in audit.relays} if audit else {} for audit in (before, after))
    configured = configured_differences(before, after) if before and after else ()
    for pair in _paired(old, new):
        unjudged = _unjudged(sides, pair)
        pair = pair._replace(configured=configured, graded_in=severity_files(after) if after else {}, unjudged=unjudged)
        if by_path:
            was, now = (one and one._replace(id=one.shown_id) for one in pair[:2])
            pair = pair._replace(before=was, after=now)
        yield pair


def _unjudged(sides: Sequence[ProjectInTree], pair: Versions) -> Unjudged | None:
    """What the new settings violate where the change stops judging them: a relay, a standard or a group."""
    before, after = pair.before, pair.after
    if before is None or before.facility is None:
        return None
    relay, row, groups, judge = after or before, before.facility, set[int](), sides[0]
    if after is None or after.facility is None:
        cause = "no longer judged: it has no row" + ("" if after else ", and `exclude` or its place hides it")
    elif before.applies and not after.applies:
        cause = f"out of scope: {after.scope.reason if after.scope else ''}"
    elif lost := [name for name in _applied(before, sides[0]) if name not in _applied(after, sides[1])]:
        cause = f"no longer judged under {listed(lost)}"
    elif before.device.model == after.device.model and (
        groups := set(before.chosen_groups.numbers).difference(after.chosen_groups.numbers)
    ):
        row, judge = Facility(**{**vars(after.facility), "groups": tuple(sorted(groups))}), sides[1]
        cause = f"no longer judged in {group_list(sorted(groups))}; the groups are {after.chosen_groups.basis}"
    else:
        return None
    with _inside(judge.tree):
        rules = judge.opened(())
    with _inside(sides[1].tree):
        if not sides[1].tree.exists(absolute(relay.path)):
            return None
        sides[1].tree.provide([absolute(relay.path)])
        project = sides[1].opened(())._replace(rows=(), standard=rules.standard, ruleset=rules.ruleset)
        request = sides[1].request._replace(paths=(Path(relay.path),), facility=row, facilities=None, no_waivers=True)
        again = [one for one in run_audit(request, project=project).relays if one.inside == relay.inside]
    found = [one for other in again for one in other.findings if violates(one)]
    if groups:
        found = [one for one in found if not groups.isdisjoint(one.groups)]
    elif after:
        known = {(one.rule, one.element) for one in after.findings if violates(one)}
        found = [one for one in found if (one.rule, one.element) not in known]
    return Unjudged(tuple(found), cause) if found else None


def _applied(relay: Assessment, at: ProjectInTree) -> list[str]:
    """The names of the rulesets that apply to a relay."""
    if relay.standards:
        return [one.ruleset.name for one in relay.standards if one.ruleset and one.applies]
    with _inside(at.tree):
        return [at.opened(()).ruleset.name] if relay.applies else []
