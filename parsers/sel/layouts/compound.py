"""The OLE2 compound file that a QuickSet database is.

olefile reads the tables and the directory. It trusts the counts in the header and lets sectors repeat, so that a small
damaged file could take gigabytes: the counts are checked first, and streams are followed here, each sector once.
"""

import io
import struct
from collections.abc import Sequence
from typing import Any

import olefile

from relaylint.model.records import NamedTuple

_HEADER_FAT_SECTORS = 109
_MINI_SECTOR_BYTES = 64
# A header, a table of sectors and a directory.
_SMALLEST_FILE_BYTES = 3 * 512


class Damaged(Exception):
    """The file's structure is broken."""


class Stream(NamedTuple):
    first_sector: int
    size: int


Storage = dict[str, "Storage | Stream"]


class _Sectors:
    """Sectors of one size, with the table that chains them."""

    def __init__(self, data: bytes, offset: int, sector_bytes: int, table: Sequence[int]) -> None:
        self._data = data
        self._offset = offset
        self._sector_bytes = sector_bytes
        self._table = table
        self._used: set[int] = set()

    def read(self, stream: Stream) -> bytes:
        parts = []
        sector = stream.first_sector
        for _ in range(0, stream.size, self._sector_bytes):
            if sector >= len(self._table) or sector in self._used:
                raise Damaged("a stream's chain of sectors is broken")
            self._used.add(sector)
            start = self._offset + sector * self._sector_bytes
            parts.append(self._data[start : start + self._sector_bytes])
            sector = self._table[sector]
        data = b"".join(parts)
        if len(data) < stream.size:
            raise Damaged("the file is cut short")
        return data[: stream.size]


class _Directory(olefile.OleFileIO):  # type: ignore[misc]
    def _check_duplicate_stream(self, *_: object, **__: object) -> None:
        """olefile's own check takes quadratic time, and `_Sectors` makes a stricter one."""


class CompoundFile:
    def __init__(self, data: bytes) -> None:
        _check_header(data)
        try:
            ole = _Directory(io.BytesIO(data), raise_defects=olefile.DEFECT_INCORRECT)
            self.root = _storage(ole.root)
            mini_table: Sequence[int] = ()
            if ole.root.size:
                ole.loadminifat()
                mini_table = ole.minifat
        except Exception as error:  # olefile lets many kinds of error out of a damaged file.
            raise Damaged(str(error) or type(error).__name__) from error
        self._cutoff_bytes: int = ole.minisectorcutoff
        self._large = _Sectors(data, ole.sectorsize, ole.sectorsize, ole.fat)
        # Small streams lie in mini sectors, which together are the root's own stream.
        mini_sectors = self._large.read(Stream(ole.root.isectStart, ole.root.size))
        self._small = _Sectors(mini_sectors, 0, _MINI_SECTOR_BYTES, mini_table)

    def read(self, stream: Stream) -> bytes:
        """A stream's bytes. It can be read only once."""
        sectors = self._small if stream.size < self._cutoff_bytes else self._large
        return sectors.read(stream)


def _storage(entry: Any) -> Storage:
    storage: Storage = {}
    for child in entry.kids:
        if child.entry_type == olefile.STGTY_STREAM:
            storage[child.name] = Stream(child.isectStart, child.size)
        else:
            storage[child.name] = _storage(child)
    return storage


def _check_header(data: bytes) -> None:
    """Refuses sizes and counts that the file is too small for. The offsets are those of [MS-CFB], section 2.2."""
    if len(data) < _SMALLEST_FILE_BYTES:
        raise Damaged("the file is cut short")
    sector_shift, mini_sector_shift = struct.unpack_from("<HH", data, 30)
    sector_bytes = 2**sector_shift
    if sector_bytes not in (512, 4096) or 2**mini_sector_shift != _MINI_SECTOR_BYTES:
        raise Damaged("its header gives an impossible sector size")
    fat_sectors, _, _, _, _, mini_fat_sectors, _, difat_sectors = struct.unpack_from("<8I", data, 44)
    file_sectors = len(data) // sector_bytes
    # The table of sectors (FAT) has four bytes for each. A writer may leave it larger than it needs to be.
    needed_fat_sectors = file_sectors * 4 // sector_bytes
    most_fat_sectors = 2 * needed_fat_sectors + _HEADER_FAT_SECTORS
    if fat_sectors > most_fat_sectors or difat_sectors > fat_sectors or mini_fat_sectors > file_sectors:
        raise Damaged("its header counts more sectors than the file has")
