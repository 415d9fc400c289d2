"""The patches as a diff that `git apply` takes."""

import difflib
import io
from collections.abc import Iterator

from .results import Fixes, Patch


def as_diff(fixes: Fixes) -> bytes:
    """In each file's own bytes. With no `diff --git` header, git takes the paths from the working directory."""
    lines: list[bytes] = []
    for batch in fixes.batches:
        for patch in batch.patches:
            lines += _diff_lines(patch)
    return b"".join(lines)


def _diff_lines(patch: Patch) -> Iterator[bytes]:
    before, after = io.BytesIO(patch.old).readlines(), io.BytesIO(patch.new).readlines()
    names = _quoted_for_git(f"a/{patch.path}"), _quoted_for_git(f"b/{patch.path}")
    for line in difflib.diff_bytes(difflib.unified_diff, before, after, *names):
        yield line if line.endswith(b"\n") else line + b"\n\\ No newline at end of file\n"


def _quoted_for_git(path: str) -> bytes:
    name = path.encode("utf-8", "surrogateescape")
    if not path.isprintable() or '"' in path or "\\" in path:
        return b'"' + b"".join(b"\\%03o" % byte for byte in name) + b'"'
    # A tab tells git where a name with a space ends.
    return name + b"\t" if " " in path else name
