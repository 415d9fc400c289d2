"""A cache for results whose key is not simply the arguments of a function, so that `lru_cache` does not fit."""

from typing import TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")


class BoundedCache(dict[Key, Value]):
    """A dictionary that starts afresh when it is full.

    Where a key holds the `id` of an object, the value must hold the object. Python could otherwise reuse the `id`.
    """

    def __init__(self, most_entries: int) -> None:
        super().__init__()
        self._most_entries = most_entries

    def keep(self, key: Key, value: Value) -> Value:
        if len(self) >= self._most_entries:
            self.clear()
        self[key] = value
        return value
