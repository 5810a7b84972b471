import numpy as np
import pytest

import rankcore as rc


@pytest.mark.parametrize("power", [0.3, 0.6, 0.75, 0.9, 0.98])
def test_powers_at_both_ends(power):
    found = rc.integrate_unit(lambda u: 3 * u**-power - (1 - u) ** -power)
    assert found == pytest.approx(2 / (1 - power), rel=1e-6)


def test_a_power_times_a_logarithm():
    assert rc.integrate_unit(lambda u: np.log(u) ** 2 * u**-0.9) == pytest.approx(2000, rel=1e-4)


@pytest.mark.parametrize(
    ("function", "limit"),
    [
        (lambda u: 1 / u, np.inf),
        (lambda u: -((1 - u) ** -1.5), -np.inf),
        (lambda u: 1 / u / np.sqrt(1 - np.log(u)), np.inf),
    ],
)
def test_divergence_is_an_error_unless_allowed(function, limit):
    assert rc.integrate_unit(function, may_diverge=True) == limit
    with pytest.raises(rc.ConvergenceError, match="does not converge"):
        rc.integrate_unit(function)


@pytest.mark.parametrize(
    "function", [lambda u: 1 / u - 1 / (1 - u), lambda u: np.sin(np.log(u)) / u]
)
def test_an_integral_with_no_value_is_never_infinite(function):
    with pytest.raises(rc.ConvergenceError, match="too slow or too rough"):
        rc.integrate_unit(function, may_diverge=True)


def test_many_jumps():
    assert rc.integrate_unit(lambda u: np.floor(100 * u)) == pytest.approx(49.5, rel=1e-6)
