"""All circuits of the ratings sources, each under a name that the user can give as an answer."""

from collections.abc import Sequence

from relaylint.model.facility import Facility, ValuePlace
from relaylint.model.records import NamedTuple

from .line_ends import keys_from_other_end
from .sources import ListedCircuit, OpenSource, name_key


class OfferedCircuit(NamedTuple):
    value: str
    """Its name in the source, with its voltage if another circuit has that name too."""
    listed: ListedCircuit
    column: str
    """`circuit`, or `branch` for a network case."""
    place: ValuePlace
    needs_kv: bool

    @property
    def description(self) -> str:
        """Its names and voltage, such as `Alder-Birch L2302, 230 kV`."""
        label = " ".join(self.listed.label.split())
        voltages = "/".join(f"{kv:g}" for kv in (self.listed.kv, self.listed.low_kv) if kv)
        if not voltages or "kv" in label.lower():
            return label
        return f"{label}, {voltages} kV"

    def cells_for(self, row: Facility) -> dict[str, str]:
        """What a row must say for the sources to find this circuit and no other."""
        listed = self.listed
        cells = {self.column: " ".join(listed.key.split())}
        if self.needs_kv and listed.kv and listed.kv != row.kv:
            cells["kv"] = f"{listed.kv:g}"
        # A line may be listed under the station at its other end, but a transformer is looked up at its own.
        is_transformer = row.transformer or listed.transformer
        if is_transformer and listed.station and name_key(listed.station) != name_key(row.station):
            cells["station"] = listed.station
        return cells


def all_circuits(sources: Sequence[OpenSource], column: str) -> list[OfferedCircuit]:
    """The circuits that a row can name in `column`, in the sources' order. One that several sheets list comes once."""
    by_name: dict[str, dict[float | None, tuple[ListedCircuit, str]]] = {}
    for source in sources:
        if source.key_column == column:
            for listed in source.circuits():
                by_voltage = by_name.setdefault(name_key(listed.key), {})
                by_voltage.setdefault(listed.kv, (listed, source.source.path))
    by_name.pop("", None)
    circuits = []
    for by_voltage in by_name.values():
        if len(by_voltage) > 1:
            by_voltage.pop(None, None)  # A sheet that gives no voltage lists one of the others again.
        for listed, path in by_voltage.values():
            needs_kv = len(by_voltage) > 1
            value = " ".join(listed.key.split())
            if needs_kv:
                value += f" at {listed.kv:g} kV"
            circuits.append(
                OfferedCircuit(value, listed, column, ValuePlace(path, listed.sheet, listed.line), needs_kv)
            )
    return circuits


def circuits_named(name: str, circuits: Sequence[OfferedCircuit]) -> list[OfferedCircuit]:
    """The circuits that a typed name may mean, in any letter case and punctuation, and from either end."""
    for keys in ([name_key(name)], keys_from_other_end(name)):
        exact = [circuit for circuit in circuits if name_key(circuit.value) in keys]
        if found := exact or [circuit for circuit in circuits if name_key(circuit.listed.key) in keys]:
            return found
    return []
