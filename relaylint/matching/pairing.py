"""Pairs the relays of two sides, and compares each pair. A relay that two others could match stays unpaired."""

import re
from collections.abc import Callable
from pathlib import PurePosixPath

from relaylint.model.errors import InputProblem
from relaylint.model.inventory import Inventory
from relaylint.model.records import NamedTuple
from relaylint.model.words import folded

from .differences import PairedBy, RelayDifferences, differences_between
from .sides import Side


class SettingsComparison(NamedTuple):
    old: str
    new: str
    relays: list[RelayDifferences]
    only_old: list[str]
    """The ids of the relays that have no counterpart."""
    only_new: list[str]
    problems: list[InputProblem]

    @property
    def differs(self) -> bool:
        return bool(self.only_old or self.only_new) or any(relay.differs for relay in self.relays)


class _Candidate(NamedTuple):
    """A relay that waits for its counterpart."""

    export: str
    """Its path from the folder that is compared."""
    inventory: Inventory
    is_alone: bool
    """Its export holds no other relay."""


def _path_key(relay: _Candidate) -> str:
    return f"{relay.export}#{relay.inventory.selector}"


def _stem_key(relay: _Candidate) -> str:
    """Pairs the folder `alder/line-12` with the capture `alder/line-12.txt`."""
    if relay.export == "." or not relay.is_alone:
        return ""
    return re.sub(r"\.[A-Za-z]{3,4}$", "", relay.export)


def _set_key(relay: _Candidate) -> str:
    """Pairs the set `Line 12` of a database with the same set elsewhere, or with the capture `Line 12.txt`."""
    return relay.inventory.selector or PurePosixPath(relay.inventory.path).stem


def _name_key(relay: _Candidate) -> str:
    inventory = relay.inventory
    return f"{inventory.station}\n{inventory.name}" if inventory.name else ""


_KEYS: dict[PairedBy, Callable[[_Candidate], str]] = {
    PairedBy.PATH: _path_key,
    PairedBy.STEM: _stem_key,
    PairedBy.SET: _set_key,
    PairedBy.NAME: _name_key,
}


class _Pairing:
    def __init__(self) -> None:
        self.relays: list[RelayDifferences] = []
        self.problems: list[InputProblem] = []
        self._keys_of_paired: set[tuple[PairedBy, str]] = set()

    def _note_paired(self, relay: _Candidate) -> None:
        """A name that a paired relay bears too, such as `21P`, does not tell which of the other relays is which."""
        for paired_by in (PairedBy.SET, PairedBy.NAME):
            self._keys_of_paired.add((paired_by, _key(relay, paired_by)))

    def compare(self, old: Inventory, new: Inventory, paired_by: PairedBy) -> None:
        if old.kind != new.kind:
            message = f"its settings ({new.kind}) cannot be compared with those of {old.id} ({old.kind})"
            remedy = "Export both in one form. Without --all-settings, `diff` compares their limits and verdicts."
            self.problems.append(InputProblem(message, remedy, new.id))
            return
        differences = differences_between(old, new, paired_by)
        self.relays.append(differences)
        if not differences.compared and not differences.differs:
            self.problems.append(InputProblem("holds no settings to compare", "Export it with its settings.", new.id))

    def pair_off(self, old: list[_Candidate], new: list[_Candidate], paired_by: PairedBy) -> None:
        """Compares the relays whose key is unique on both sides, and removes them from the lists."""
        old_by_key, new_by_key = _by_unique_key(old, paired_by), _by_unique_key(new, paired_by)
        for key, old_relay in old_by_key.items():
            new_relay = new_by_key.get(key)
            if new_relay is None or (paired_by, key) in self._keys_of_paired:
                continue
            # The two ends of a line are often in files of one name, in their stations' folders.
            if paired_by is PairedBy.SET and not (old_relay.inventory.selector or new_relay.inventory.selector):
                continue
            self.compare(old_relay.inventory, new_relay.inventory, paired_by)
            self._note_paired(old_relay)
            self._note_paired(new_relay)
            old[:] = [relay for relay in old if relay is not old_relay]
            new[:] = [relay for relay in new if relay is not new_relay]


def _key(relay: _Candidate, paired_by: PairedBy) -> str:
    return folded(_KEYS[paired_by](relay))


def _by_unique_key(relays: list[_Candidate], paired_by: PairedBy) -> dict[str, _Candidate]:
    sharing: dict[str, list[_Candidate]] = {}
    for relay in relays:
        sharing.setdefault(_key(relay, paired_by), []).append(relay)
    return {key: alike[0] for key, alike in sharing.items() if key and len(alike) == 1}


def _candidates(side: Side, export: str) -> list[_Candidate] | None:
    """None if the side has the export, and it cannot be read."""
    inventories = side.read(export) if export in side.exports else []
    if inventories is None:
        return None
    return [_Candidate(export, inventory, is_alone=len(inventories) == 1) for inventory in inventories]


def _is_one_relay(side: Side, waiting: list[_Candidate]) -> bool:
    return len(side.exports) == len(waiting) == 1 and waiting[0].is_alone


def compare_settings(old: Side, new: Side, pairs_lone_relays: bool) -> SettingsComparison:
    """With `pairs_lone_relays`, sides that hold one relay each are compared whatever the relays are called."""
    pairing = _Pairing()
    old_waiting: list[_Candidate] = []
    new_waiting: list[_Candidate] = []
    # Exports of one path are compared at once, so that a fleet's settings are never all in memory.
    for export in sorted(old.exports.keys() | new.exports.keys()):
        old_relays, new_relays = _candidates(old, export), _candidates(new, export)
        if old_relays is None or new_relays is None:
            continue
        pairing.pair_off(old_relays, new_relays, PairedBy.PATH)
        old_waiting += old_relays
        new_waiting += new_relays
    if pairs_lone_relays and _is_one_relay(old, old_waiting) and _is_one_relay(new, new_waiting):
        pairing.compare(old_waiting.pop().inventory, new_waiting.pop().inventory, PairedBy.ALONE)
    for paired_by in _KEYS:
        pairing.pair_off(old_waiting, new_waiting, paired_by)
    return SettingsComparison(
        old=old.label,
        new=new.label,
        relays=sorted(pairing.relays, key=lambda relay: relay.new_id),
        only_old=[relay.inventory.id for relay in old_waiting],
        only_new=[relay.inventory.id for relay in new_waiting],
        problems=list(dict.fromkeys([*old.problems, *new.problems, *pairing.problems])),
    )
