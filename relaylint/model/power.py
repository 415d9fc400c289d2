"""Conversions of balanced three-phase quantities. A `kv` is from line to line."""

import math

ROOT3 = math.sqrt(3)


def amperes_of(mva: float, kv: float) -> float:
    return mva * 1000 / (ROOT3 * kv)


def mva_of(current_a: float, kv: float) -> float:
    return ROOT3 * kv * current_a / 1000


def phase_volts(kv: float, voltage_pu: float) -> float:
    return voltage_pu * kv * 1000 / ROOT3
