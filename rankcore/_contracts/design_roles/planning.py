"""Planning a study with a design."""

from typing import Any, NamedTuple, Self

import numpy as np

from rankcore._arrays import Floats, Integers
from rankcore._component import Component
from rankcore._contracts.density import Density
from rankcore._errors import OptionError


class Noncentrality(NamedTuple):
    """How far an effect moves a test in large samples, for a score whose efficacy is 1.

    Attributes
    ----------
    length : float
        The mean of the z, or the root of the noncentrality of the chi-square. It grows with the root
        of the sizes.
    df : int
    sizes : ndarray
        The number of rows, or that of each group.
    is_signed : bool
        Whether the test uses signed ranks.
    dim : int
        The dimension of the errors.
    """

    length: float
    df: int
    sizes: Floats
    is_signed: bool = False
    dim: int = 1


class InPlanning(Component):
    """What simulations and calculations of power ask."""

    __slots__ = ()

    @classmethod
    def simulated(
        cls,
        rng: np.random.Generator,
        sizes: Integers,
        effect: Floats,
        shift: float,
        density: Density,
    ) -> Self:
        """Draw one data set, for `rankcore_planning.simulate`.

        Parameters
        ----------
        rng : numpy.random.Generator
        sizes : ndarray of int
            The number of rows; or that of each group, for one or for all.
        effect : ndarray
            In the design's own terms, such as the groups' locations.
        shift : float
            The data have this multiple of the effect; 0 is the null hypothesis.
        density : Density
            Of the errors.
        """
        raise OptionError(f"To be simulated, the {cls.name} design must define simulated().")

    @classmethod
    def simulated_ranks(
        cls, rng: np.random.Generator, count: int, sizes: Integers, effect: Floats, density: Density
    ) -> tuple[list[Self], Any] | None:
        """Draw many data sets at once, which makes a simulated power quick; by default there is no such way.

        Returns
        -------
        designs : list of Design
            The first few data sets.
        batch : ndarray, shape (count, n)
            Each data set as a rearrangement, with its rows in the order of their ranks.
        """
        return None

    @classmethod
    def planned_statistic(cls, alternative: str) -> str | None:
        """Name the test whose power `noncentrality` gives, if it is not the default one."""
        return None

    @classmethod
    def noncentrality(cls, effect: Floats, sizes: Floats) -> Noncentrality:
        """Say how far an effect moves the design's test, for `rankcore_planning.power`.

        Parameters
        ----------
        effect : ndarray
            As for `simulated`, in units of the errors' scale.
        sizes : ndarray
            As for `simulated`, but not always whole. An override may take further options by name.
        """
        raise OptionError(f"The {cls.name} design defines no noncentrality(). Use simulate.")
