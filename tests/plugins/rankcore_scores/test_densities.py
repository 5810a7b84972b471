import numpy as np
import pytest
from scipy import integrate, stats

import rankcore as rc

U = np.array([1e-5, 0.03, 0.5, 0.71, 0.999])
KERNELS = {
    "normal": lambda r, k: np.exp(-(r**2) / 2),
    "student(df=4)": lambda r, k: (1 + r**2 / 4) ** (-(k + 4) / 2),
    "laplace": lambda r, k: np.exp(-r),
    "logistic": lambda r, k: np.exp(-r) / (1 + np.exp(-r)) ** 2,
    "contaminated-normal(0.2, 4)": lambda r, k: (
        0.8 * np.exp(-(r**2) / 2) + 0.2 * 4.0**-k * np.exp(-(r**2) / 32)
    ),
    "power-exponential(power=3)": lambda r, k: np.exp(-(r**3) / 3),
}


@pytest.mark.parametrize("spec", KERNELS)
@pytest.mark.parametrize("dim", [1, 2, 7])
def test_radial_functions_follow_from_the_kernel(spec, dim):
    density, kernel = rc.Density.resolve(spec), KERNELS[spec]

    def mass(r):
        return integrate.quad(lambda t: t ** (dim - 1) * kernel(t, dim), 0, r, epsabs=0)[0]

    radii = density.radial_quantile(U, dim)
    assert [mass(r) / mass(np.inf) for r in radii] == pytest.approx(U, rel=1e-7)
    slope = np.log(kernel(radii + 1e-6, dim) / kernel(radii - 1e-6, dim)) / 2e-6
    assert density.radial_score(radii, dim) == pytest.approx(-slope, rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("spec", [*KERNELS, "power-exponential(power=200)"])
@pytest.mark.parametrize("dim", [1, 100])
def test_quantiles_rise_through_the_far_tails(spec, dim):
    radii = rc.Density.resolve(spec).radial_quantile(np.array([1e-14, *U, 1 - 1e-14]), dim)
    assert (np.diff(radii, prepend=0) > 0).all()


@pytest.mark.parametrize(
    ("spec", "peer"),
    [
        ("student(df=4)", stats.t(4)),
        ("laplace", stats.laplace),
        ("logistic", "scipy(logistic)"),
        ("normal", stats.Normal()),
        ("student(df=1)", "cauchy"),
    ],
)
def test_on_the_line_they_agree_with_scipy(spec, peer):
    ours, theirs = rc.Density.resolve(spec), rc.Density.resolve(peer)
    x = ours.quantile(U)
    assert x == pytest.approx(theirs.quantile(U))
    assert ours.location_score(x) == pytest.approx(theirs.location_score(x), rel=1e-7, abs=1e-9)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("gamma", "a, loc, scale"),
        ("gamma(a=-1)", "not valid"),
        ("poisson(3)", "Unknown density"),
        (stats.poisson(3), "A density is"),
        ("scipy(rankdata)", "not a continuous"),
        ("laplase", "Did you mean 'laplace'"),
    ],
)
def test_bad_densities(spec, message):
    with pytest.raises(rc.OptionError, match=message):
        rc.Density.resolve(spec)
