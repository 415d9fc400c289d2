"""Dividing a long list into pages."""

import math
from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar
from urllib.parse import urlencode

from flask import request

_Member = TypeVar("_Member")


class ListPage(NamedTuple, Generic[_Member]):
    members: Sequence[_Member]
    number: int
    last_number: int
    total: int
    """The length of the whole list."""

    def address(self, **changes: object) -> str:
        """This page's address with other arguments, such as `page=2`."""
        arguments = {name: text for name, text in request.args.items() if name not in ("page", "notice")}
        return f"{request.path}?{urlencode(arguments | changes)}"


def page_of(members: Sequence[_Member], size: int) -> ListPage[_Member]:
    """The page that the request asks for, or the nearest that there is."""
    last_number = max(1, math.ceil(len(members) / size))
    number = min(max(request.args.get("page", 1, type=int), 1), last_number)
    return ListPage(members[(number - 1) * size : number * size], number, last_number, len(members))
