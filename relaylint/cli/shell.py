"""Mends the arguments that Windows' shells pass on: wildcards left unexpanded, and a stray quotation mark."""

import os
from collections.abc import Sequence


def with_folders_unquoted(arguments: Sequence[str]) -> list[str]:
    r"""PowerShell 5.1 passes `'.\Maple Grove\' --strict` as the one argument `.\Maple Grove" --strict`."""
    mended = []
    for argument in arguments:
        folder, mark, swallowed = argument.partition('"')
        ends_at_mark = bool(mark) and not swallowed[:1].strip()
        if ends_at_mark and os.path.isdir(folder) and not os.path.lexists(argument):
            mended += [folder, *swallowed.split()]
        else:
            mended.append(argument)
    return mended


def with_wildcards_expanded(arguments: Sequence[str]) -> list[str]:
    """Windows' shells leave `*.rdb` and `line-1?` to the program. A square bracket is no wildcard there."""
    expanded = []
    for argument in arguments:
        matches = []
        if "*" in argument or "?" in argument:
            from glob import glob

            matches = sorted(glob(argument.replace("[", "[[]")))
        expanded += matches or [argument]
    return expanded
