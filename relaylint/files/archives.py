"""Zip archives, read in memory as if they were folders. Nothing is unpacked to the disk."""

import errno
import io
import os
import zipfile
import zlib
from functools import lru_cache

from relaylint.model.records import NamedTuple

MAX_BYTES = 512 * 2**20
"""The limit on the archive's own size, and on the total size of its members."""
MAX_FILES = 20_000
MAX_DEPTH = 3
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OverflowError)
_ENCRYPTED = 0x1
_MAX_PATH_PARTS = 100


class _PackedFile(NamedTuple):
    packed: zipfile.ZipFile
    member: zipfile.ZipInfo

    def read(self, most_bytes: int) -> bytes:
        with self.packed.open(self.member) as file:
            # Asking for one byte more than there is makes zipfile compare the checksum.
            return file.read(most_bytes + 1)[:most_bytes]


def _refused(problem: str) -> OSError:
    return OSError(errno.EINVAL, f"the archive {problem}")


class Archive:
    """A zip archive as a tree. Paths have forward slashes, the top folder is "", and an inner archive is a folder."""

    def __init__(self, data: bytes) -> None:
        self.folders: dict[str, dict[str, None]] = {"": {}}
        """The names in each folder, in the archive's order."""
        self.files: dict[str, _PackedFile] = {}
        self._file_count = self._unpacked_bytes = 0
        try:
            self._add(data, [], 1)
        except _DAMAGE as error:
            raise _refused(f"is damaged ({error})") from error

    def _add(self, data: bytes, above: list[str], depth: int) -> None:
        """Adds an archive's members under the folder whose path has the parts `above`."""
        if depth > MAX_DEPTH:
            raise _refused(f"holds archives nested over {MAX_DEPTH} deep")
        packed = zipfile.ZipFile(io.BytesIO(data))
        members = [member for member in packed.infolist() if not member.filename.endswith(("/", "\\"))]
        self._file_count += len(members)
        self._unpacked_bytes += sum(member.file_size for member in members)
        if self._file_count > MAX_FILES:
            raise _refused(f"has over {MAX_FILES:,} files")
        if self._unpacked_bytes > MAX_BYTES:
            raise _refused(f"unpacks to over {MAX_BYTES // 2**20} MiB")
        for member in members:
            name = member.filename.replace("\\", "/")
            parts = [*above, *(part for part in name.split("/") if part not in ("", "."))]
            if parts == above or "__MACOSX" in parts:
                continue
            self._admit(member, parts)
            if name.lower().endswith(".zip"):
                self.folders["/".join(parts)] = {}
                self._add(_PackedFile(packed, member).read(member.file_size), parts, depth + 1)
            else:
                self.files["/".join(parts)] = _PackedFile(packed, member)

    def _admit(self, member: zipfile.ZipInfo, parts: list[str]) -> None:
        """Refuses a member that is unsafe to read. Any other is listed in its folders."""
        path = "/".join(parts)
        if member.flag_bits & _ENCRYPTED:
            raise _refused("is protected by a password")
        # The other methods unpack without a limit, whatever size the member declares.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise _refused("is packed by another method than Deflate")
        if ".." in parts or len(parts) > _MAX_PATH_PARTS:
            raise _refused(f"has a member whose path leads out of it or is too deep, {path[:100]}")
        folders = ["/".join(parts[:end]) for end in range(len(parts))]
        if path in self.files or path in self.folders or any(folder in self.files for folder in folders):
            raise _refused(f"holds {path} twice")
        for folder, name in zip(folders, parts, strict=True):
            self.folders.setdefault(folder, {})[name] = None

    def names(self, folder: str) -> list[str]:
        if folder not in self.folders:
            raise FileNotFoundError(errno.ENOENT, "the archive has no such folder")
        return list(self.folders[folder])

    def size(self, path: str) -> int:
        return self._file(path).member.file_size

    def read(self, path: str, most_bytes: int) -> bytes:
        try:
            return self._file(path).read(most_bytes)
        except _DAMAGE as error:
            raise _refused(f"is damaged ({error})") from error

    def _file(self, path: str) -> _PackedFile:
        if path not in self.files:
            raise FileNotFoundError(errno.ENOENT, "the archive has no such file")
        return self.files[path]


def open_archive(path: str) -> Archive:
    """Raises OSError for an archive that is damaged, or past a limit."""
    status = os.stat(path)
    if status.st_size > MAX_BYTES:
        raise _refused(f"is larger than {MAX_BYTES // 2**20} MiB")
    return _opened(os.path.abspath(path), status.st_size, status.st_mtime_ns)


def forget_archives() -> None:
    """For a program that keeps running: an archive can be replaced by one of the same size and time."""
    _opened.cache_clear()


@lru_cache(maxsize=2)
def _opened(path: str, _size: int, _changed_ns: int) -> Archive:
    """The size and time are part of the cache's key, so that a changed archive is read again."""
    with open(path, "rb") as file:
        return Archive(file.read())
