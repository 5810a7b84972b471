"""Limit laws."""

import abc

import attrs
import scipy


class LimitLaw(abc.ABC):
    """The large-sample null distribution of a statistic.

    The law of a signed statistic is taken to be symmetric about zero.
    """

    __slots__ = ()

    @abc.abstractmethod
    def sf(self, t: float) -> float:
        """Return ``P(T >= t)``, computed so that a far tail keeps its digits."""

    @property
    def df(self) -> float | tuple[float, float] | None:
        """The degrees of freedom that a result reports, if the law has any."""
        return None

    @property
    def least_tail(self) -> float:
        """For a law that depends on the data, the least `sf` that any data of these sizes could get."""
        return 0.0


@attrs.frozen
class Normal(LimitLaw):
    """The standard normal law: that of a signed z, on one degree of freedom."""

    def sf(self, t: float) -> float:
        """Return ``Phi(-t)``."""
        return float(scipy.special.ndtr(-t))

    @property
    def df(self) -> int:
        """One."""
        return 1


@attrs.frozen
class ChiSquare(LimitLaw):
    """The chi-square law.

    Parameters
    ----------
    degrees : int
        The degrees of freedom.
    """

    degrees: int

    def sf(self, t: float) -> float:
        """Return the upper tail."""
        return float(scipy.special.chdtrc(self.degrees, max(t, 0.0)))

    @property
    def df(self) -> int:
        """The degrees of freedom."""
        return self.degrees


@attrs.frozen
class FisherF(LimitLaw):
    """The law of ``scale`` times an F variable.

    Parameters
    ----------
    numerator, denominator : int, float
        The degrees of freedom.
    scale : float
    """

    numerator: int
    denominator: float
    scale: float = 1.0

    def sf(self, t: float) -> float:
        """Return the upper tail."""
        return float(scipy.special.fdtrc(*self.df, max(t, 0.0) / self.scale))

    @property
    def df(self) -> tuple[int, float]:
        """Both degrees of freedom."""
        return self.numerator, self.denominator
