"""The sources that a relay's elements measure, and the winding of the element model that each one is."""

from collections.abc import Sequence
from contextlib import suppress

from relaylint.model.relay import Winding
from relaylint.model.settings import Parameter, Unusable

from ..kit.group import GroupBuilder
from ..kit.values import Range
from .banks import CT, SOURCES, VT, Banks, is_same_voltage
from .functions import UrFunction, code_of

_WINDING_KV = Range("kV", 0.001, 2000, 0.001)
_WINDING_COUNT = "TRANSFORMER_NUMBER_OF_WINDINGS"
_KV = "NOMINAL_PHS_PHS_VOLTAGE"


def _transformer_sides(settings: UrFunction) -> dict[str, Parameter]:
    """The voltage of each winding, by its source. Empty unless the transformer has been set up."""
    if not settings.export.is_for_transformers:
        return {}
    windings = settings.ungrouped("TRANSFORMER_WINDING_X_").instances("SOURCE", _KV)
    sides: dict[str, Parameter] = {}
    try:
        if count := settings.ungrouped("").find(_WINDING_COUNT):
            windings = windings[: max(code_of(count.text) or len(windings), 2)]
        for winding in windings:
            source = winding.choice("SOURCE", SOURCES)
            # Spare windings are left on the first source, at the factory's voltage.
            if source in sides:
                break
            sides[source] = winding.number(_KV, _WINDING_KV)
    except Unusable:  # The facilities table then has to tell the sides.
        return {}
    return sides if _are_set_up([kv.value for kv in sides.values()], settings.adjustments.side_kvs) else {}


def _are_set_up(winding_kvs: Sequence[float], table_kvs: Sequence[float]) -> bool:
    """From the factory, all windings have one voltage. That is believed only if the table's sides have it too."""
    if len(winding_kvs) < 2:
        return False
    return len(set(winding_kvs)) > 1 or all(is_same_voltage(kv, winding_kvs[0]) for kv in table_kvs)


class Sources:
    def __init__(self, settings: UrFunction) -> None:
        self._settings = settings
        self._sides = _transformer_sides(settings)
        self._banks: dict[str, Banks] = {}
        self._winding_names: dict[str, str] = {}

    def banks(self, source: str) -> Banks:
        if source not in self._banks:
            side = self._side(source)
            all_sides_kv = tuple(kv.value for kv in self._sides.values())
            self._banks[source] = Banks(self._setup(source), side.value if side else None, all_sides_kv)
        return self._banks[source]

    def _setup(self, source: str) -> UrFunction:
        return self._settings.ungrouped("SOURCE_X_", SOURCES.index(source) + 1)

    def _mask(self, source: str, bank: str = "PHASE_CT") -> int:
        return Banks(self._setup(source)).mask(bank)

    def _side(self, source: str) -> Parameter | None:
        """The voltage of the source's winding. A source that sums the CTs of windings at one voltage has that too."""
        if source in self._sides or not self._sides:
            return self._sides.get(source)
        sharing = [kv for other, kv in self._sides.items() if self._mask(other) & self._mask(source)]
        return sharing[0] if len({kv.value for kv in sharing}) == 1 else None

    def same_input(self, first: str, second: str, bank: str = "PHASE_CT") -> bool:
        """Whether two sources are known to measure the same currents, or with `PHASE_VT` the same voltages."""
        return first == second or self._mask(first, bank) == self._mask(second, bank) != 0

    def winding_name(self, source: str) -> str:
        """Such as `SRC2`. Outside a transformer, the first source and all with its CT ratio are the unnamed winding."""
        if source not in self._winding_names:
            first = next(iter(self._winding_names), source)
            is_like_first = source == first or self._named_ct_ratio(source) == self._named_ct_ratio(first)
            is_unnamed = is_like_first and self._side(source) is None
            self._winding_names[source] = "" if is_unnamed else source.replace(" ", "")
        return self._winding_names[source]

    def _named_ct_ratio(self, source: str) -> float | None:
        bank = self.banks(source).named(CT)
        return bank.ratio.value if bank else None

    def need_separate_rows(self, sources: Sequence[str]) -> bool:
        """Whether the sources may differ in a ratio or a voltage that only a row for each of them can give."""
        if all(self.same_input(sources[0], other) for other in sources):
            return False
        if any(self.banks(source).is_ratio_from_table for source in sources):
            return True
        if self._settings.export.is_for_transformers:
            return not all(map(self._side, sources))
        with suppress(Unusable):
            return self._may_differ_in_voltage(sources)
        return True

    def _may_differ_in_voltage(self, sources: Sequence[str]) -> bool:
        vts = list(filter(None, (self.banks(source).named(VT) for source in sources)))
        if not all(is_same_voltage(vt.rated, vts[0].rated) for vt in vts):
            return True
        # A generator relay's other CTs may be those of the step-up or of the auxiliary transformer.
        cts_differ = len(set(map(self._named_ct_ratio, sources))) > 1
        return self._settings.export.is_for_generators and cts_differ and len(vts) < len(sources)

    def windings(self) -> dict[str, Winding]:
        windings = {}
        for source, kv in self._sides.items():
            name = source.replace(" ", "")
            windings[name] = Winding(name, kv=kv)
        for source, name in self._winding_names.items():
            banks = self.banks(source)
            winding = windings.get(name, Winding(name, kv=self._side(source)))
            if CT in banks.used and not winding.ct:
                winding = winding._replace(ct=banks.used[CT].ratio)
            if VT in banks.used and not winding.pt:
                winding = winding._replace(pt=banks.used[VT].ratio, pt_nominal_kv=banks.vt_kv)
            windings[name] = winding
            if banks.larger_ct:
                # The table's `ct_ratio` may name either of the two CTs.
                other_name = f"{source.replace(' ', '')}-OTHER-CT"
                windings[other_name] = Winding(other_name, banks.larger_ct.bank.ratio)
        return windings or {"": Winding()}

    def add_notes(self, built: GroupBuilder) -> None:
        """Hands over the settings, assumptions and doubts of the banks that have been used."""
        built.settings += (kv.setting for kv in self._sides.values())
        for banks in self._banks.values():
            built.settings += banks.settings
            built.assumptions += banks.assumptions
            built.doubts += banks.doubts
