"""The part that ratings sources have in a project: their values for its rows, and the circuits that have no row."""

from collections.abc import Iterator, Sequence

from relaylint.facilities.sources import ListedCircuit, OpenSource, name_key
from relaylint.model.results import Omission, Omitted
from relaylint.model.ruleset import Ruleset
from relaylint.model.words import counted

_RULE = "circuit-without-relay"
_MOST_NAMED = 200


def left_out_of(sources: Sequence[OpenSource], rulesets: Sequence[Ruleset], has_all_rows: bool) -> Iterator[Omission]:
    """What the sources hold and the join did not use."""
    yield from dict.fromkeys(one for source in sources for one in source.left_out)
    unread: list[Omission] = []
    for source in sources:
        read = {sheet for one in sources if one.source.path == source.source.path for sheet in one.sheets_read}
        unread += source.unread_sheets(read)
    yield from dict.fromkeys(unread)
    thresholds = [one.scope_kv for one in rulesets if one.scope_kv is not None]
    named: set[object] = set()
    for source in sources if has_all_rows and thresholds else ():
        yield from _without_relay(source, min(thresholds), named)


def _without_relay(source: OpenSource, scope_kv: float, named: set[object]) -> Iterator[Omission]:
    path = source.source.path
    in_scope, below, unknown = [], [], []
    for circuit in source.not_looked_up():
        kv = circuit.low_kv or circuit.kv
        if circuit.in_scope or (circuit.in_scope is None and (kv or 0) >= scope_kv):
            in_scope.append(circuit)
        elif circuit.in_scope is None and kv is None:
            unknown.append(circuit)
        else:
            below.append(circuit)
    remedy = f"Add a row whose `{source.key_column}` names it. If it is not yours, narrow the source with `select`."
    for circuit in in_scope[:_MOST_NAMED]:
        if (identity := (name_key(circuit.key), circuit.kv)) not in named:
            named.add(identity)
            reason = f"{_described(circuit)} is in scope, and no relay's row names it"
            yield Omission(Omitted.CIRCUIT, path, reason, circuit.line, _RULE, remedy)
    if rest := in_scope[_MOST_NAMED:]:
        reason = f"from {_described(rest[0])} on, no relay's row names {counted(len(rest), 'further circuit')} in scope"
        yield Omission(Omitted.CIRCUIT, path, reason, rest[0].line, _RULE, remedy, len(rest))
    for circuits, why in ((unknown, "whose voltage is not given"), (below, "out of scope")):
        if circuits:
            reason = f"no relay's row names {counted(len(circuits), 'circuit')} {why}"
            yield Omission(Omitted.CIRCUIT, path, reason, circuits[0].line, quantity=len(circuits))


def _described(circuit: ListedCircuit) -> str:
    details = [circuit.label] if circuit.label != circuit.key else []
    details += [f"{circuit.kv:g} kV"] if circuit.kv and "kv" not in circuit.key.lower() else []
    details += [f"sheet {circuit.sheet}"] if circuit.sheet else []
    return f"{circuit.key} ({', '.join(details)})" if details else circuit.key
