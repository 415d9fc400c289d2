"""The voltage that the relay is set for is not the table's."""

from collections.abc import Iterator, Sequence

from relaylint.model.facility import Facility
from relaylint.model.relay import Winding
from relaylint.model.results import Finding
from relaylint.model.settings import Parameter, Setting
from relaylint.model.words import figure, listed

from ...registry import severity_of
from ..findings import finding_at
from ..inputs import InputGroup
from ..windings import is_near

NAME = "voltage-mismatch"
SEVERITY = severity_of(NAME)

_ADVICE = "check that this row belongs to this relay, and that its `kv`, `low_kv` and `side` are right"


def check(given: InputGroup) -> Iterator[Finding]:
    windings = given.group.windings.values()
    for winding in windings:
        yield from _check_pt(given, winding)
    settings = [winding.kv for winding in windings if winding.kv]
    for kv in _voltages_needing_a_winding(given.facility, settings):
        if not any(is_near(given, setting.primary, kv) for setting in settings):
            voltages = listed(dict.fromkeys(figure(setting.primary) for setting in settings))
            message = f"no winding is set for the table's {kv:g} kV; the relay has {voltages} kV"
            yield _finding(given, message, settings[0].setting)


def _check_pt(given: InputGroup, winding: Winding) -> Iterator[Finding]:
    """A winding with a voltage setting of its own may take its PT from either side of the transformer."""
    row, pt_kv = given.facility, winding.pt_nominal_kv
    if not (pt_kv and _listed_kvs(row)):
        return
    if winding.kv:
        expected_kvs = [winding.kv.primary, *_listed_kvs(row)]
    elif row.side_kv:
        expected_kvs = [row.side_kv]
    else:
        return
    if not any(is_near(given, pt_kv, kv) for kv in expected_kvs):
        message = f"the PT ratio and nominal secondary volts make {pt_kv:.4g} kV, not {expected_kvs[0]:g} kV"
        yield _finding(given, message, winding.pt.setting if winding.pt else None)


def _listed_kvs(row: Facility) -> list[float]:
    return [kv for kv in (row.kv, row.low_kv) if kv]


def _voltages_needing_a_winding(row: Facility, settings: Sequence[Parameter]) -> list[float]:
    """A relay with several windings should have one at each side of its transformer. Any other needs its own side's."""
    if len(settings) > 1 and not row.in_plant:
        return _listed_kvs(row)
    if settings and row.side_kv:
        return [row.side_kv]
    return []


def _finding(given: InputGroup, message: str, setting: Setting | None) -> Finding:
    return finding_at(given, NAME, SEVERITY, message, setting)._replace(advice=(_ADVICE,))
