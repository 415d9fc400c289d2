"""Shares work between relays whose settings classes have the same text, as aliases, outputs and bays mostly do."""

from collections.abc import Callable, Mapping
from functools import lru_cache, wraps
from typing import Concatenate, ParamSpec, TypeVar

from .layouts.rows import filled

Others = ParamSpec("Others")
Result = TypeVar("Result")
_RESULTS_KEPT = 32


class _ByIdentity:
    """A key that stands for one object. It keeps that object alive, so that no other can get its `id`."""

    def __init__(self, texts: Mapping[str, str]) -> None:
        self.texts = texts

    def __hash__(self) -> int:
        return id(self.texts)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and other.texts is self.texts


def shared_between_relays(
    derive: Callable[Concatenate[Mapping[str, str], Others], Result],
) -> Callable[Concatenate[Mapping[str, str], Others], Result]:
    """Caches a function of a class's `values`. Callers must not change its result.

    The layouts give classes of the same text the very same mapping, so its identity is key enough.
    """

    @lru_cache(maxsize=_RESULTS_KEPT)
    def by_identity(key: _ByIdentity, /, *args: Others.args, **kwargs: Others.kwargs) -> Result:
        return derive(key.texts, *args, **kwargs)

    @wraps(derive)
    def shared(texts: Mapping[str, str], /, *args: Others.args, **kwargs: Others.kwargs) -> Result:
        return by_identity(_ByIdentity(texts), *args, **kwargs)  # type: ignore[arg-type]

    return shared


filled_texts = shared_between_relays(filled)
