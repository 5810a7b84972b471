"""The optimal scores of a density."""

import attrs

import rankcore as rc


@attrs.frozen
class Optimal(rc.Score):
    """The scores that are asymptotically most powerful for a given density.

    ``phi(u) = -f'(x) / f(x)`` at ``x = F⁻¹(u)``. For a spherical density, ``J(u, dim)`` is the
    same function of the radius. Any other density has scores in one dimension only.

    Parameters
    ----------
    density : Density, str or scipy distribution
        Such as ``"laplace"``, ``"student(df=5)"``, ``"gumbel_r"`` or ``scipy.stats.gamma(4)``.

    References
    ----------
    Hössjer, O. and Croux, C. (1995). Journal of Nonparametric Statistics 4, 293-308, (5.2).
    """

    name = "optimal"
    density: rc.Density = rc.Density.option("normal")

    def __attrs_post_init__(self) -> None:
        if not self.density.is_regular():
            raise rc.OptionError(
                f"The density {self.density.spec} does not fall to zero at the edge of its "
                "support, so no score is optimal for it."
            )

    def phi(self, u: rc.Floats) -> rc.Floats:
        return self.density.location_score(self.density.quantile(u))

    def J(self, u: rc.Floats, dim: int = 1) -> rc.Floats:
        if isinstance(self.density, rc.SphericalDensity):
            return self.density.radial_score(self.density.radial_quantile(u, dim), dim)
        if dim > 1:
            raise rc.OptionError(
                f"The density {self.density.spec} is defined in one dimension, not in {dim}. "
                "Use a spherical one, such as normal, student or laplace."
            )
        return super().J(u, dim)


@rc.hookimpl
def rankcore_scores() -> list[type[rc.Score]]:
    return [Optimal]
