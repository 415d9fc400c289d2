"""The classes of ports, breaker monitor and bay. Few audits need them, so each is scanned only when asked for."""

from collections.abc import Callable, Iterable
from functools import lru_cache, partial

from relaylint.files.reading import decode, read_bytes
from relaylint.model.errors import InputError
from relaylint.model.settings import Source

from ..store import SettingsClass, SettingsSet
from .assemble import side_section
from .classfile import EMPTY_BLOCK, ClassBlock, split
from .names import file_label, side_key


@lru_cache(maxsize=16)
def _first_block(data: bytes) -> ClassBlock:
    blocks = split(decode(data)).blocks
    return blocks[0] if blocks else EMPTY_BLOCK


def _section(data: bytes, path: str, stream: str) -> SettingsClass:
    return side_section(_first_block(data), path, stream)


def _side_files(names: Iterable[str]) -> list[tuple[str, str]]:
    """The key and the name of each file that is named for a side class."""
    return [(key, name) for name in names if (key := side_key(file_label(name) or ""))]


def with_side_files(settings: SettingsSet, folder: str, names: Iterable[str], shown_folder: str) -> SettingsSet:
    """A file that cannot be read gives an empty class, which matters only to logic that depends on it."""
    side = dict(settings.side_classes)
    sources = []
    for key, name in _side_files(names):
        try:
            data = read_bytes(folder + name)
            sources.append(Source(shown_folder + name, data))
        except InputError:
            data = b""
        side[key] = partial(_section, data, shown_folder + name, "")
    return settings._replace(side_classes=side, sources=(*settings.sources, *sources))


def with_side_streams(settings: SettingsSet, names: Iterable[str], read: Callable[[str], bytes]) -> SettingsSet:
    """Adds the side classes of a set in a database. `read` gives the bytes of a stream by its name."""

    def section(name: str) -> SettingsClass:
        return _section(read(name), settings.path, f"{settings.selector}/{name}")

    side = {key: partial(section, name) for key, name in _side_files(names)}
    return settings._replace(side_classes={**settings.side_classes, **side})
