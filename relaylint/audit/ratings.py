"""What a project leaves unused of its ratings sources: columns, sheets, and circuits that no row names."""

from collections.abc import Iterator, Sequence

from relaylint.facilities.sources import ListedCircuit, OpenSource, name_key
from relaylint.model.results import Omission, Omitted
from relaylint.model.ruleset import Ruleset
from relaylint.model.words import counted

_RULE = "circuit-without-relay"
_MOST_NAMED = 200


def left_out_of(sources: Sequence[OpenSource], rulesets: Sequence[Ruleset], has_all_rows: bool) -> Iterator[Omission]:
    """What the sources hold and the join did not use. Only with all rows can it tell which circuits have no relay."""
    yield from _unused_parts(sources)
    thresholds_kv = [ruleset.scope_kv for ruleset in rulesets if ruleset.scope_kv is not None]
    if has_all_rows and thresholds_kv:
        already_named: set[object] = set()
        for source in sources:
            yield from _circuits_without_relay(source, min(thresholds_kv), already_named)


def _unused_parts(sources: Sequence[OpenSource]) -> list[Omission]:
    """The columns, rows and sheets that no source reads. Two sources may read different sheets of one workbook."""
    unused: list[Omission] = []
    sheets_read: dict[str, set[str]] = {}
    for source in sources:
        unused += source.left_out
        sheets_read.setdefault(source.source.path, set()).update(source.sheets_read)
    for source in sources:
        unused += source.unread_sheets(sheets_read[source.source.path])
    return list(dict.fromkeys(unused))


def _is_in_scope(circuit: ListedCircuit, scope_kv: float) -> bool | None:
    """None if the source gives neither the scope nor the voltage."""
    if circuit.in_scope is not None:
        return circuit.in_scope
    kv = circuit.low_kv or circuit.kv
    if (kv or 0) >= scope_kv:
        return True
    return None if kv is None else False


def _circuits_without_relay(source: OpenSource, scope_kv: float, already_named: set[object]) -> Iterator[Omission]:
    """A warning for each circuit in scope that no row names, and a count of the others."""
    path = source.source.path
    by_scope: dict[bool | None, list[ListedCircuit]] = {True: [], None: [], False: []}
    for circuit in source.not_looked_up():
        by_scope[_is_in_scope(circuit, scope_kv)].append(circuit)
    remedy = (
        "Add the exports of its relays, or give their circuit where `relaylint questions` asks for it. "
        "If it is not yours, narrow the source with `select` in relaylint.toml."
    )
    for circuit in by_scope[True][:_MOST_NAMED]:
        identity = (name_key(circuit.key), circuit.kv)
        if identity not in already_named:
            already_named.add(identity)
            reason = f"{_described(circuit)} is in scope, and no relay's row names it"
            yield Omission(Omitted.CIRCUIT, path, reason, circuit.line, _RULE, remedy)
    if rest := by_scope[True][_MOST_NAMED:]:
        reason = f"from {_described(rest[0])} on, no relay's row names {counted(len(rest), 'further circuit')} in scope"
        yield Omission(Omitted.CIRCUIT, path, reason, rest[0].line, _RULE, remedy, len(rest))
    for circuits, why in ((by_scope[None], "whose voltage is not given"), (by_scope[False], "out of scope")):
        if circuits:
            reason = f"no relay's row names {counted(len(circuits), 'circuit')} {why}"
            yield Omission(Omitted.CIRCUIT, path, reason, circuits[0].line, quantity=len(circuits))


def _described(circuit: ListedCircuit) -> str:
    details = []
    if circuit.label != circuit.key:
        details.append(circuit.label)
    if circuit.kv and "kv" not in circuit.key.lower():
        details.append(f"{circuit.kv:g} kV")
    if circuit.sheet:
        details.append(f"sheet {circuit.sheet}")
    return f"{circuit.key} ({', '.join(details)})" if details else circuit.key
