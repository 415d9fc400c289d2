"""A QuickSet database: one storage under `Relays` for each settings set, with the files of a folder export."""

from collections import Counter
from pathlib import Path

from relaylint.files.reading import decode, read_bytes, refuse_conflict_markers, shown
from relaylint.model.errors import InputError, InputProblem
from relaylint.model.settings import Source

from ..store import SettingsSet
from .assemble import Member, assemble
from .classfile import split
from .compound import CompoundFile, Damaged, Storage, Stream
from .names import class_key, file_label
from .rows import PADDING, SEPARATOR
from .side_classes import with_side_streams

MAX_DATABASE_BYTES = 512 * 2**20


def holds_relays(path: Path) -> bool:
    """Tells a renamed database from the other compound files, such as old workbooks."""
    try:
        data = read_bytes(path, MAX_DATABASE_BYTES)
        return "Relays".encode("utf-16-le") in data and bool(_storage(CompoundFile(data).root, "relays"))
    except (InputError, Damaged):
        return False


def read_database(path: Path) -> list[SettingsSet]:
    data = read_bytes(path, MAX_DATABASE_BYTES)
    source = Source(shown(path), data)
    try:
        file = CompoundFile(data)
        storages = _set_storages(file)
        names = _set_names(file, storages)
        sets = [_read_set(file, storage, names[name], source) for name, storage in storages.items()]
    except Damaged as error:
        remedy = "Restore it, or save it again from QuickSet. Git must treat it as binary."
        raise InputError(InputProblem(f"is a damaged QuickSet database: {error}", remedy, source.path)) from error
    if not sets:
        raise InputError(InputProblem("holds no relay's settings", "Save the settings to it in QuickSet.", source.path))
    return sets


def _storage(parent: Storage, lower_name: str) -> Storage:
    """The storage (a folder) of this name in any letter case, or an empty one."""
    for name, entry in parent.items():
        if name.lower() == lower_name and isinstance(entry, dict):
            return entry
    return {}


def _set_storages(file: CompoundFile) -> dict[str, Storage]:
    return {name: entry for name, entry in _storage(file.root, "relays").items() if isinstance(entry, dict)}


def _class_streams(storage: Storage) -> dict[str, Stream]:
    """The streams that are named for a class, such as `SET_S1.TXT`."""
    return {name: entry for name, entry in storage.items() if isinstance(entry, Stream) and file_label(name)}


def _misc_text(file: CompoundFile, storage: Storage, lower_name: str) -> str:
    for name, entry in _storage(storage, "misc").items():
        if name.lower() == lower_name and isinstance(entry, Stream):
            return decode(file.read(entry))
    return ""


def _set_names(file: CompoundFile, storages: dict[str, Storage]) -> dict[str, str]:
    """The name of each set, by the name of its storage.

    A storage's name is unique, but cut to 31 characters. The full name in Device.txt is used if no other set has it.
    """
    full_names = {}
    sets_called: Counter[str] = Counter()
    for name, storage in storages.items():
        full_names[name] = _misc_text(file, storage, "device.txt").strip(PADDING + "\n")
        sets_called.update({name.lower(), full_names[name].lower()})
    set_names = {}
    for name, full_name in full_names.items():
        is_usable = full_name and full_name.isprintable() and sets_called[full_name.lower()] == 1
        set_names[name] = full_name if is_usable else name
    return set_names


def _read_set(file: CompoundFile, storage: Storage, set_name: str, source: Source) -> SettingsSet:
    streams = _class_streams(storage)
    # If no class decides a result, the others still tell the model.
    wanted = [name for name in streams if class_key(file_label(name) or "")] or list(streams)
    texts = {name: decode(file.read(streams[name])) for name in wanted}
    texts["Misc/Cfg.txt"] = _misc_text(file, storage, "cfg.txt")
    for name, text in texts.items():
        refuse_conflict_markers(text, f"{source.path}#{set_name}/{name}")
    members = [Member(name, source.path, f"{set_name}/{name}", split(text)) for name, text in texts.items()]
    settings = assemble(source.path, "QuickSet database", members, (source,))._replace(selector=set_name)
    return with_side_streams(settings, streams, lambda name: _read_if_sound(file, streams[name]))


def _read_if_sound(file: CompoundFile, stream: Stream) -> bytes:
    try:
        return file.read(stream)
    except Damaged:
        return b""


def database_lines(path: Path) -> list[str]:
    """Every setting of every set. Each line names its set and stream, so that a diff needs no context."""
    lines = []
    try:
        file = CompoundFile(read_bytes(path, MAX_DATABASE_BYTES))
        for set_name, storage in sorted(_set_storages(file).items()):
            for name, stream in sorted(_class_streams(storage).items()):
                lines += [f"{set_name}/{name}: {row}" for row in _written_rows(file.read(stream))]
    except Damaged as error:
        raise InputError(InputProblem(f"is no sound QuickSet database: {error}", path=shown(path))) from error
    return lines


def stream_texts(path: Path) -> dict[str, dict[str, str]]:
    """The text of every settings file in a database, by the name of its set and then by its own."""
    texts: dict[str, dict[str, str]] = {}
    try:
        file = CompoundFile(read_bytes(path, MAX_DATABASE_BYTES))
        storages = _set_storages(file)
        for storage_name, set_name in _set_names(file, storages).items():
            texts[set_name] = {}
            for name, entry in sorted(storages[storage_name].items()):
                if isinstance(entry, Stream) and name.upper().startswith(("SET_", "BAY_SCREEN")):
                    texts[set_name][name] = decode(file.read(entry))
    except Damaged as error:
        raise InputError(
            InputProblem(f"is a damaged QuickSet database: {error}", "Restore it.", shown(path))
        ) from error
    return texts


def _written_rows(data: bytes) -> list[str]:
    rows = [line.replace(SEPARATOR, " ").strip(PADDING) for line in decode(data).split("\n")]
    return [row for row in rows if row]
