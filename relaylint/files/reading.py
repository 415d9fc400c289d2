"""The one place where input files are opened and their text decoded."""

import codecs
import io
import os
import re
import stat
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from relaylint.model.errors import InputError, InputProblem
from relaylint.model.records import NamedTuple
from relaylint.model.settings import Digest, Source
from relaylint.model.words import folded

if TYPE_CHECKING:
    from .archives import Archive

MAX_TEXT_BYTES = 64 * 2**20
ZIP_MARK = b"PK\x03\x04"
COMPOUND_FILE_MARK = b"\xd0\xcf\x11\xe0"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_LFS_POINTER = b"version https://git-lfs.github.com/spec/"
_CONFLICT_MARKER = re.compile(r"^(?:<{7}|>{7})(?: |$)", re.MULTILINE)
_COPIES: ContextVar[Mapping[str, bytes] | None] = ContextVar("copies", default=None)


def relative(path: str | Path, start: str | Path) -> str:
    """`path` from `start`, with forward slashes. A path on another Windows drive stays as it is."""
    try:
        return os.path.relpath(path, start).replace(os.sep, "/")
    except ValueError:
        return Path(path).as_posix()


def shown(path: Path) -> str:
    """A path as outputs give it: relative to the working directory."""
    return relative(path, os.curdir)


def as_on_disk(path: str | Path) -> str:
    """The absolute path, with each name spelled as its folder lists it.

    Windows and macOS open `birch` for `Birch`. Without this, the two spellings would count as two files.
    """
    anchor, *names = Path(os.path.abspath(path)).parts
    found = anchor.upper() if anchor[1:2] == ":" else anchor
    for name in names:
        found = os.path.join(found, name_on_disk(found, name))
    return found


def name_on_disk(folder: str, name: str) -> str:
    """The folder's own spelling of a name by which one of its entries can be opened."""
    if name.isascii() and not os.path.lexists(os.path.join(folder, name.swapcase())):
        return name  # The disk heeds letter case, or has no such entry. This spares listing a large folder.
    try:
        listed_names = os.listdir(folder)
    except (OSError, ValueError):
        return name
    if name in listed_names or not os.path.lexists(os.path.join(folder, name)):
        return name
    return next((other for other in listed_names if folded(other) == folded(name)), name)


def unreadable(path: str | Path, error: OSError) -> InputError:
    remedy = "Check the path."
    if isinstance(error, PermissionError):
        remedy = "Check its permissions, and close any program that holds it open."
    elif archive_of(path) and not isinstance(error, FileNotFoundError):
        remedy = "Unpack the archive, or make it again."
    return InputError(InputProblem(f"cannot be read: {error.strerror or error}", remedy, shown(Path(path))))


def archive_of(path: str | Path) -> str | None:
    """The zip archive that a path names or leads into: `line-13.zip` for `line-13.zip/SET_1.TXT`."""
    text = os.fspath(path)
    if ".zip" not in text.lower():
        return None
    for suffix in re.finditer(r"(?i)\.zip(?=[/\\]|$)", text):
        archive = text[: suffix.end()]
        if os.path.isfile(archive):
            return archive
    return None


class _ArchivePath(NamedTuple):
    archive: "Archive"
    inner: str
    """The path inside the archive."""

    @property
    def is_folder(self) -> bool:
        return self.inner in self.archive.folders

    @property
    def is_file(self) -> bool:
        return self.inner in self.archive.files


def _in_archive(path: str | Path) -> _ArchivePath | None:
    """None for a path that leads into no archive. Raises OSError."""
    archive = archive_of(path)
    if archive is None:
        return None
    from .archives import open_archive

    inner = os.fspath(path).removeprefix(archive).replace(os.sep, "/").strip("/")
    return _ArchivePath(open_archive(archive), inner)


def exists(path: str | Path) -> bool:
    """Whether there is such a file or folder, on the disk or in an archive."""
    if os.path.exists(path):
        return True
    try:
        packed = _in_archive(path)
    except OSError:
        return False
    return packed is not None and (packed.is_file or packed.is_folder)


def is_folder(path: str | Path) -> bool:
    """A zip archive that can be read counts as a folder."""
    try:
        packed = _in_archive(path)
    except OSError:
        return False
    return packed.is_folder if packed else os.path.isdir(path)


def list_folder(path: str | Path) -> list[str]:
    """The names in a folder, on the disk or in an archive. Raises OSError."""
    if packed := _in_archive(path):
        return packed.archive.names(packed.inner)
    return os.listdir(path)


def read_start(path: str | Path, size: int) -> bytes:
    """The first bytes of a file. A folder gives none, nor does a pipe or device, which would block. Raises OSError."""
    if packed := _in_archive(path):
        return b"" if packed.is_folder else packed.archive.read(packed.inner, size)
    if not stat.S_ISREG(os.stat(path).st_mode):
        return b""
    with open(path, "rb", buffering=0) as file:
        return file.read(size) or b""


@contextmanager
def reading_copies(contents: Mapping[str, bytes]) -> Iterator[None]:
    """Makes `read_bytes` give these contents for their paths, so that an edit can be audited before it is written."""
    token = _COPIES.set({os.path.abspath(path): content for path, content in contents.items()})
    try:
        yield
    finally:
        _COPIES.reset(token)


def read_bytes(path: str | Path, max_bytes: int = MAX_TEXT_BYTES) -> bytes:
    """A whole file. Raises InputError if it is unreadable, too large, or a stand-in that Git LFS left."""
    copies = _COPIES.get()
    if copies and os.path.abspath(path) in copies:
        return copies[os.path.abspath(path)]
    try:
        data = _read_whole(path, max_bytes)
    except OSError as error:
        raise unreadable(path, error) from error
    if is_lfs_pointer(data):
        message = "is a Git LFS pointer, not the file itself"
        raise InputError(InputProblem(message, "Run `git lfs pull`.", shown(Path(path)), 1))
    return data


def _read_whole(path: str | Path, max_bytes: int) -> bytes:
    if packed := _in_archive(path):
        size = packed.archive.size(packed.inner)
        _refuse_if_too_large(path, size, max_bytes)
        return packed.archive.read(packed.inner, size)
    status = os.stat(path)
    if not stat.S_ISREG(status.st_mode):
        raise InputError(InputProblem("is no regular file", "Name a file.", shown(Path(path))))
    _refuse_if_too_large(path, status.st_size, max_bytes)
    with open(path, "rb", buffering=0) as file:
        return file.readall()


def _refuse_if_too_large(path: str | Path, size: int, max_bytes: int) -> None:
    if size > max_bytes:
        message = f"is {size / 2**20:,.0f} MiB, over the limit of {max_bytes / 2**20:,.0f} MiB"
        raise InputError(InputProblem(message, "Export fewer devices to a file.", shown(Path(path))))


def is_lfs_pointer(data: bytes) -> bool:
    return data.startswith(_LFS_POINTER)


def digest(source: Source) -> Digest:
    return Digest(source.path, _sha256(source.content))


# The devices of a station share one large file, which would otherwise be hashed once for each.
@lru_cache(maxsize=1)
def _sha256(content: bytes) -> str:
    import hashlib

    return hashlib.sha256(content).hexdigest()


def decode(data: bytes) -> str:
    """Text in any encoding that Windows programs save, with every line end turned into LF.

    Split the result on LF only: `splitlines` also breaks at control characters that some exports use as separators.
    """
    encoding, skipped = encoding_of(data)
    text = data[skipped:].decode(encoding, "replace").lstrip("\ufeff")
    return io.IncrementalNewlineDecoder(None, translate=True).decode(text, final=True)


def encoding_of(data: bytes) -> tuple[str, int]:
    """A codec that writes no byte-order mark, and the length of the mark with which the data begins."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding, len(mark)
    if utf16 := _unmarked_utf16(data[:200]):
        return utf16, 0
    skipped = len(codecs.BOM_UTF8) if data.startswith(codecs.BOM_UTF8) else 0
    try:
        if not data.isascii():
            data.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252", skipped
    return "utf-8", skipped


def _unmarked_utf16(head: bytes) -> str | None:
    """Recognises UTF-16 that has no byte-order mark: in Latin text, every second byte is zero."""
    if head.count(0) <= len(head) // 3:
        return None
    even_zeros, odd_zeros = head[0::2].count(0), head[1::2].count(0)
    if even_zeros > 4 * odd_zeros:
        return "utf-16-be"
    if odd_zeros > 4 * even_zeros:
        return "utf-16-le"
    return None


def refuse_conflict_markers(text: str, shown_path: str) -> None:
    """A file from an unfinished merge holds two versions of a value, and neither may be trusted."""
    if ("<<<<<<<" in text or ">>>>>>>" in text) and (marker := _CONFLICT_MARKER.search(text)):
        line = text.count("\n", 0, marker.start()) + 1
        raise InputError(InputProblem("holds a merge-conflict marker", "Finish the merge.", shown_path, line))


def read_text(path: Path, max_bytes: int = MAX_TEXT_BYTES) -> tuple[str, Source]:
    data = read_bytes(path, max_bytes)
    source = Source(shown(path), data)
    text = decode(data)
    refuse_conflict_markers(text, source.path)
    return text, source
