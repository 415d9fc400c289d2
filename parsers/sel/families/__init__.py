"""The table of each relay family, imported only when such a relay is read."""

from collections.abc import Container
from importlib import import_module
from typing import cast

from ..family import Family

MODULES = {
    "sel_400_line": ("411L", "421", "451"),
    "sel_487e": ("487E",),
    "sel_311": ("311A", "311B", "311C", "311L"),
    "sel_351": ("351", "351A", "351S"),
    "sel_321": ("321",),
    "sel_387": ("387", "387A", "387E"),
    "sel_700g": ("700G", "700GT", "700GW"),
    "sel_751": ("751", "751A"),
    "sel_787": ("787",),
}
NOT_PROTECTIVE = frozenset(
    {"734", "734B", "734P", "734W", "735"}  # Meters
    | {"2020", "2030", "2032", "2240", "2411", "2411P", "2414", "2431", "2440", "2505", "2506", "2515", "2516"}
    | {"2401", "2407", "2488", "2523", "2533", "2600", "3505", "3530", "3555"}  # Clocks, annunciators, controllers
)
# Group settings that only one family has together.
_SIGNATURES = (
    ("411L", ("CTRW", "E87L")),
    ("487E", ("ECTTERM", "EREF")),
    ("421", ("CTRW", "E51S", "E21MG")),
    ("321", ("PMHOZ", "GMHOZ")),
    ("311L", ("APP", "E87L", "CTR")),
    ("311C", ("E21P", "EOOS", "CTR", "50PP1")),
    ("700G", ("CTRX", "DELTAY_X")),
    ("700G", ("CTRY", "DELTAY_Y")),
    ("787", ("W1CT", "CTR2", "50P11TC", "TRXFMR")),
    ("387", ("EOC1", "EOC2", "W1CT")),
    ("351S", ("Z1MAG", "E50N", "E51N", "ESSI", "51P1P")),
)


def infer_model(names: Container[str]) -> str:
    """The model of an export that has no firmware identifier. Empty unless the settings' names leave no doubt."""
    for model, signature in _SIGNATURES:
        if all(name in names for name in signature):
            return model
    return ""


def load(model: str, names: Container[str]) -> Family | None:
    """`names` are those of a group's settings, which tell firmware generations apart."""
    for module, models in MODULES.items():
        if model in models:
            table = import_module(f".{module}", __name__)
            return cast(Family, getattr(table, "FAMILY", None) or table.family(model, names))
    return None
