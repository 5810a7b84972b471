"""A known signal of unknown strength, in noise."""

import math
from typing import Any, Self

import attrs
import numpy as np

import rankcore as rc
from rankcore.data import as_array, column_names
from rankcore_designs._effects import centred_errors, one_size
from rankcore_designs._extendable import extendable
from rankcore_designs._one_sample import Symmetric


@extendable
@attrs.frozen(init=False, eq=False, repr=False)
class Signal(Symmetric):  # type: ignore[override]  # __attrs_init__ takes one more field
    """Observations ``x_i = theta s_i + e_i`` of a known signal in symmetric noise.

    The null hypothesis is ``theta = 0``; ``greater`` is the alternative ``theta > 0``.

    Parameters
    ----------
    x, signal : array_like, shape (n,) or (n, k)
        If either is complex, each column of both stands for two: in-phase and quadrature.
    nan_policy : {"raise", "omit"}

    Attributes
    ----------
    signal : ndarray
        In the shape of ``values``. The other attributes are those of `OneSample`.

    References
    ----------
    Hössjer, O. and Croux, C. (1995). Journal of Nonparametric Statistics 4, 293-308, Section 7.
    """

    name = "signal"
    usage = "x=received signal=carrier"
    signal: rc.Floats

    def __init__(self, x: Any, signal: Any, *, nan_policy: str = "raise") -> None:
        data, names = {"x": x, "signal": signal}, None
        arrays = {key: as_array(value, key) for key, value in data.items()}
        if any(map(_is_complex, arrays.values())):
            names = column_names(x, "x", arrays["x"])
            names = tuple(f"{name} ({part})" for part in "IQ" for name in names)
            data = {key: _in_phase_and_quadrature(array) for key, array in arrays.items()}
        columns = rc.check_columns(data, wide=list(data), nan_policy=nan_policy)
        observed, known = columns.numbers["x"], columns.numbers["signal"].as_decimals()
        values = observed.as_decimals()
        if known.shape != values.shape:
            raise rc.DataError(
                f"x and signal must have one shape; found {arrays['x'].shape} and "
                f"{arrays['signal'].shape}."
            )
        if not known.any():
            raise rc.DataError("The signal is zero in every row, so there is nothing to detect.")
        exact = np.broadcast_to(0.0, values.shape)
        self.__attrs_init__(
            values,
            0.0,
            values,
            exact,
            names or observed.names,
            columns.omitted,
            known,
            notes=columns.warnings,
        )

    def _cells(self, rows: Any, place: int) -> dict[str, Any]:
        return super()._cells(rows, place) | {"signal": self.signal[rows, place]}

    @property
    def default_statistic(self) -> str:
        """``signal``."""
        return "signal"

    @property
    def default_estimator(self) -> None:
        """None is shipped."""
        return None

    def hypothesis(self) -> str:
        """State that there is only noise."""
        return f"the signal is absent from {', '.join(self.names)}"

    def describe(self) -> str:
        """Name the columns."""
        return f"{', '.join(self.names)}; a known signal"

    @classmethod
    def examples(cls, rng: np.random.Generator, n: int) -> list[dict[str, Any]]:
        """Draw noise and a signal in two columns."""
        return [{"x": rng.normal(size=(n, 2)), "signal": rng.normal(size=(n, 2))}]

    @classmethod
    def simulated(
        cls,
        rng: np.random.Generator,
        sizes: rc.Integers,
        effect: rc.Floats,
        shift: float,
        density: rc.Density,
    ) -> Self:
        """Draw data whose signal is the effect, in every row."""
        x = centred_errors(density, rng, one_size(sizes, cls.name), shift * effect)
        return cls(x, np.broadcast_to(effect, x.shape))

    @classmethod
    def noncentrality(
        cls, effect: rc.Floats, sizes: rc.Floats, *, dim: int = 1
    ) -> rc.Noncentrality:
        """Return ``sqrt(n) d``, for the root mean square ``d`` of the signal's length."""
        if len(effect) > 1:
            raise rc.OptionError(
                "A list of effects is not for the signal design; give its length, and dim."
            )
        length = math.sqrt(one_size(sizes, cls.name)) * float(effect[0])
        return rc.Noncentrality(length, 1, sizes, is_signed=True, dim=dim)


def _is_complex(array: Any) -> bool:
    if array.dtype == object:
        return any(isinstance(cell, complex) for cell in array.flat)
    return bool(array.dtype.kind == "c")


def _in_phase_and_quadrature(array: Any) -> Any:
    if array.ndim > 2:
        return array  # It is refused for its shape.
    if array.dtype.kind in "biufc":
        return np.column_stack((array.real, array.imag))
    parts = (
        np.frompyfunc(lambda cell, p=p: getattr(cell, p, cell), 1, 1) for p in ("real", "imag")
    )
    return np.column_stack([part(array) for part in parts])
