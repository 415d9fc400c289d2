"""Replacing the files of a batch: all of them, or none."""

from collections.abc import Mapping, Sequence, Sized
from pathlib import Path

from relaylint.files.reading import digest, unreadable
from relaylint.files.writing import all_locked, file_identity, write_together
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.settings import Digest, Source

from .links import group_by_file
from .results import Batch, Fixes, Status


def write_fixes(fixes: Fixes, stop_requests: Sized = ()) -> Fixes:
    """Once `stop_requests` holds anything, no further batch is begun. Those that are left stay `writable`."""
    names_by_file = group_by_file(fixes.audit.paths_read)
    batches = []
    for batch in fixes.batches:
        batches.append(batch if stop_requests else _written(batch, names_by_file))
    return fixes._replace(batches=tuple(batches))


def _written(batch: Batch, names_by_file: Mapping[object, list[str]]) -> Batch:
    if not batch.patches:
        return batch
    contents = {Path(patch.path): patch.new for patch in batch.patches}
    try:
        _require_unshared(batch, names_by_file)
        with all_locked(contents):
            _require_unchanged(batch.sources)
            write_together(contents)
    except InputError as error:
        status, reason = Status.BY_HAND, f"{error.problems[0].path} {error.problems[0].message}"
        batch = batch._replace(patches=(), problems=(*batch.problems, *error.problems))
    else:
        status, reason = Status.WRITTEN, ""
    relays = []
    for sheet in batch.relays:
        if sheet.status is Status.WRITABLE:
            sheet = sheet._replace(status=status, reason=reason)
        relays.append(sheet)
    return batch._replace(relays=tuple(relays))


def _require_unchanged(sources: Sequence[Digest]) -> None:
    for source in sources:
        try:
            content = Path(source.path).read_bytes()
        except OSError as error:
            raise unreadable(source.path, error) from error
        if digest(Source(source.path, content)) != source:
            remedy = "Nothing was written for its relays. Run `relaylint fix` again."
            raise InputError(InputProblem("changed while relaylint ran", remedy, source.path))


def _require_unshared(batch: Batch, names_by_file: Mapping[object, list[str]]) -> None:
    """Writing through a link would also change a relay or a group for which the change was never audited."""
    patched = {patch.path for patch in batch.patches}
    for path in sorted(patched):
        others = [name for name in names_by_file.get(file_identity(path), ()) if name not in patched]
        if others:
            message = f"is linked to {others[0]}, and the link cannot be kept, as only one of them is to change"
            raise InputError(InputProblem(message, "Replace one of them with a copy.", path))
