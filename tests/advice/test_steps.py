import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relaylint.advice.steps import change_to, least_drastic
from relaylint.model.settings import Parameter, Role, Setting

SETTING = Setting("X", "", "x.txt", 1)


@settings(derandomize=True, deadline=None, database=None)
@given(st.integers(1, 899), st.none() | st.floats(0.01, 200), st.booleans())
def test_any_guess_ends_at_the_last_passing_step(steps_away, guess, upwards):
    parameter = Parameter(SETTING, 10.0, "", Role.PICKUP if upwards else Role.REACH, minimum=0.05, maximum=100)
    best = 10 + (steps_away if upwards else -steps_away) / 100
    found = least_drastic(parameter, lambda value: value > best - 1e-9 if upwards else value < best + 1e-9, guess)
    assert found == pytest.approx(best)


def test_a_right_guess_costs_two_trials():
    tried = []
    least_drastic(Parameter(SETTING, 9.36, "", Role.REACH), lambda value: tried.append(value) or value < 6.401, 6.401)
    assert tried == pytest.approx([6.40, 6.41])


@pytest.mark.parametrize(
    ("role", "passes", "expected"),
    [
        (Role.REACH, lambda value: value < 0.499, None),
        (Role.REACH, lambda value: value < 0.501, 0.5),
        (Role.PICKUP, lambda value: value > 16.001, None),
        (Role.PICKUP, lambda value: value > 15.999, 16),
    ],
)
def test_the_result_stays_inside_the_range(role, passes, expected):
    assert least_drastic(Parameter(SETTING, 10, "", role, minimum=0.5, maximum=16), passes, 11) == expected


@pytest.mark.parametrize(
    ("value", "step", "magnitude", "text"),
    [(-15.53, 0.01, 7.6, "-7.60"), (75, 1, 78, "78"), (1, 0.125, 0.375, "0.375"), (1200, 10, 1810, "1810")],
)
def test_a_change_keeps_the_sign_and_has_the_steps_decimals(value, step, magnitude, text):
    assert change_to(Parameter(SETTING, value, "", step=step), magnitude).text == text


@pytest.mark.parametrize(("role", "beyond"), [(Role.REACH, -1), (Role.PICKUP, 1)])
def test_a_poor_guess_costs_trials_that_grow_with_the_logarithm(role, beyond):
    tried = []
    best = 500 + beyond * 321.17

    def passes(value):
        tried.append(value)
        return beyond * (value - best) > -1e-6

    for guess in (None, 500 + beyond, 500 + beyond * 499):
        tried.clear()
        assert least_drastic(Parameter(SETTING, 500, "", role, maximum=1000), passes, guess) == pytest.approx(best)
        assert len(tried) <= 2 * math.log2(50_000)


def test_a_value_above_the_range_comes_down_to_its_top():
    assert least_drastic(Parameter(SETTING, 100, "", Role.REACH, maximum=64), lambda value: True) == 64
