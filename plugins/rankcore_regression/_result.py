"""The result of a rank regression."""

import functools
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
import scipy

import rankcore as rc
from rankcore.data import warn
from rankcore_regression._diagnostics import diagnostics, kept_rows
from rankcore_regression._drops import anova_rows, anova_warnings
from rankcore_regression._fit import Fit

if TYPE_CHECKING:
    import pandas as pd

_ANOVA = ("df", "reduction", "F", "pvalue")
_MOST_SHOWN = 10
_FEWEST_ROWS_PER_SLOPE = 4


@attrs.frozen(kw_only=True, eq=False, repr=False, slots=False)
class LinearFit(rc.EstimateResult):
    """A linear fit, with the intercept first. It also has the attributes of `EstimateResult`.

    Attributes
    ----------
    tau : float
        The scale of the slopes' standard errors.
    residuals, fitted : ndarray, shape (n,)
        In the order of the rows that were kept.
    """

    tau: float
    residuals: rc.Floats
    _fit: Fit
    _level: float
    _tables: tuple[str, ...] = ()
    _is_minimum: bool = True
    _influence: rc.Floats | None = None  # On the orthonormal slopes, if it is not Jaeckel's.
    _is_influence_known: bool = True
    _rows_fitted: rc.Linear | None = None  # If they are not all of the design's.

    @property
    def fitted(self) -> rc.Floats:
        """The response less the residuals."""
        fit = self._fit
        fitted = fit.design.basis.z @ fit.point.at + self._level
        fitted[fit.lone.rows] += fit.lone.excess
        return np.asarray(fitted)

    @property
    def tvalues(self) -> rc.Floats:
        """Each coefficient over its standard error."""
        return np.asarray(self.estimate / self.stderr)

    @property
    def pvalues(self) -> rc.Floats:
        """The two-sided p-value of each coefficient, from t on `df`.

        If `details` has ``effective_df`` it takes those, and if it has ``widening``, t is divided by that.
        """
        df, widening = self.details.get("effective_df", self.df), self.details.get("widening", 1)
        return np.asarray(2 * scipy.special.stdtr(df, -np.abs(self.tvalues) / widening))

    def confidence_interval(self, confidence_level: float = 0.95) -> tuple[Any, Any]:
        plain = super().confidence_interval(confidence_level)
        if "effective_df" not in self.details:
            return plain
        quantiles = scipy.special.stdtrit(self.details["effective_df"], (1 + confidence_level) / 2)
        reach = quantiles * self.details.get("widening", 1) * self.stderr
        return self.estimate - reach, self.estimate + reach

    @property
    def dispersion(self) -> float | None:
        """``D = sum a(R_i) e_i``. Like `r1` and `r2`, it is None for a score that is not monotone."""
        return self._fit.dispersion if self._fit.score.is_monotone() else None

    @functools.cached_property
    def _reduction(self) -> float:
        return self._fit.reduction()

    @property
    def r1(self) -> float | None:
        """Witt's (1989) ``R1 = (D0 - D) / D0``, with ``D0`` the dispersion of the response."""
        dispersion = self.dispersion
        return None if dispersion is None else self._reduction / (self._reduction + dispersion)

    @property
    def r2(self) -> float | None:
        """Witt's robust ``R2 = (D0 - D) / (D0 - D + (n - p - 1) tau / 2)``."""
        if self.dispersion is None:
            return None
        fit = self._fit
        tau = 0.0 if np.ptp(fit.ordered) <= fit.round_off else fit.tau.value
        return float(self._reduction / (self._reduction + fit.df * tau / 2))

    def predict(self, data: Any) -> rc.Floats:
        """Return the fitted values at new data, coded as the fit's own were.

        Parameters
        ----------
        data : DataFrame, mapping or array_like of shape (m, p)
        """
        fit = self._fit
        x, added = fit.design.predictors_of(data), fit.lone.coefficients(fit.design)
        return np.asarray(
            (x - fit.design.basis.means) @ fit.slopes + self._level + (added[0] + x @ added[1:])
        )

    @functools.cached_property
    def _anova(self) -> list[list[Any]]:
        return anova_rows(self._minimum())

    def _minimum(self) -> Fit:
        fit = self._fit
        if fit.design.clusters is not None:
            raise rc.OptionError(
                "anova() takes the rows to be independent. With clusters, test each term with drop."
            )
        return fit if self._is_minimum else Fit.minimising(fit.design, fit.score)

    def anova(self, *, method: str = "auto") -> "pd.DataFrame":
        """Test each term by dropping it from the full model, in sum-to-zero coding.

        Parameters
        ----------
        method : {"auto", "asymptotic"}
            As for `DispersionTest`: the first corrects the law of F where the rows are few, or much tied.

        Returns
        -------
        DataFrame
            A row for each term: ``df``, the ``reduction`` in dispersion,
            ``F = (reduction / df) / (tau / 2)``, and ``pvalue``.

        References
        ----------
        McKean, J. W. and Hettmansperger, T. P. (1976). Communications in Statistics A 5, 693-709.
        """
        import pandas as pd

        if method not in ("auto", "asymptotic"):
            raise rc.OptionError.unknown("method", method, ["auto", "asymptotic"])
        rows = self._anova if method == "auto" else anova_rows(self._minimum(), is_corrected=False)
        for note in anova_warnings(self._fit.design):
            warn(note, stacklevel=2)
        return pd.DataFrame(rows, columns=["term", *_ANOVA]).set_index("term")

    def influence(self) -> "pd.DataFrame":
        """Return the influence of each row on each slope: ``tau a(R_i) Sigma⁻¹ (x_i - mean)``.

        ``Sigma`` is the predictors' covariance, with divisor n. Leaving a row out lowers the slopes
        by about its influence over n. That of a linearized estimate includes its start's, and that of a
        sandwich or a high-breakdown fit is the one behind its standard errors.

        References
        ----------
        Witt, L. D. (1989). Coefficients of Multiple Determination Based on Rank Estimates.
        Dissertation, Western Michigan University, Theorem 4.1.
        """
        if not self._is_influence_known:
            raise rc.OptionError("The influence of the rows on a start of your own is unknown.")
        return self._frame(dict(zip(self.names[1:], self._influences().T, strict=True)))

    def _influences(self) -> rc.Floats:
        fit, rows = self._fit, self._influence
        if rows is None:
            rows = fit.tau.value * fit.weights[:, None] * fit.design.basis.z
        return np.asarray(fit.n * rows @ fit.design.basis.inverse_root.T)

    def _diagnostics(self) -> dict[str, rc.Floats]:
        return diagnostics(self._fit, self.residuals)

    def diagnostics(self) -> "pd.DataFrame":
        """Return each row's ``residual``, ``studentized`` residual, ``leverage`` and ``test_influence``.

        The studentized residual is ``e / (s sqrt(1 - leverage))``, where ``s`` is 1.4826 times the median
        of the n - p largest absolute residuals. The last is ``|a(R_i)| sqrt(x_i' Sigma⁻¹ x_i)`` for the
        centred ``x_i``: the influence on the root of the test statistic.

        References
        ----------
        Witt, L. D. (1989), formula (4.21).
        """
        return self._frame(self._diagnostics())

    def _frame(self, columns: dict[str, rc.Floats]) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(columns, index=pd.Index(self._rows, name="row"))

    @property
    def _rows(self) -> rc.Integers:
        return kept_rows(self._fit.design)

    def summary(self) -> rc.Summary:
        base, low, high = super().summary(), *self.confidence_interval(self.shown_level)
        columns = (self.names, self.estimate, self.stderr, self.tvalues, self.pvalues, low, high)
        rows = [
            [n, b, s, f"{t:.2f}", f"{p:.3g}", *ends]
            for n, b, s, t, p, *ends in zip(*columns, strict=True)
        ]
        tables = [[["", "estimate", "stderr", "t", "p-value", *base.tables[0][0][-2:]], *rows]]
        facts = [
            *base.facts,
            ("residual df" if self.df == self._fit.df else "df", self.df),
            ("tau", self.tau),
        ]
        if self.dispersion is not None:
            facts += [("dispersion", self.dispersion), ("R1", self.r1), ("R2", self.r2)]
        if "anova" in self._tables:
            tables.append([["term", *_ANOVA], *self._anova])
        if "diagnostics" in self._tables:
            found = self._diagnostics()
            worst = np.argsort(-np.abs(found["studentized"]), kind="stable")[:_MOST_SHOWN]
            shown = zip(self._rows[worst] + 1, *(c[worst] for c in found.values()), strict=True)
            tables.append([["row (largest residuals)", *found], *map(list, shown)])
        return attrs.evolve(base, facts=facts, tables=tables)

    def extra_fields(self) -> dict[str, Any]:
        fields = {
            key: getattr(self, key)
            for key in ("tvalues", "pvalues", "tau", "dispersion", "r1", "r2")
        }
        if "anova" in self._tables:
            fields["anova"] = [
                dict(zip(("term", *_ANOVA), row, strict=True)) for row in self._anova
            ]
        if "diagnostics" in self._tables:
            fields["diagnostics"] = {"index": self._rows, **self._diagnostics()}
            if self._is_influence_known:
                fields["diagnostics"]["influence"] = self._influences()
        return fields


def check_tables(tables: Any) -> tuple[str, ...]:
    """Convert the option ``tables``."""
    names = tuple(tables) if isinstance(tables, list | tuple) else (tables,)
    for name in names:
        if name not in ("anova", "diagnostics"):
            raise rc.OptionError.unknown("table", name, ["anova", "diagnostics"])
    return names


def assemble(
    fit: Fit,
    scale: float,
    shift: float,
    level_scale: float,
    tables: tuple[str, ...],
    kind: type[LinearFit] = LinearFit,
    **fields: Any,
) -> LinearFit:
    """Go from orthonormal coordinates to the user's.

    The slopes have the variance ``scale²`` there. The level at the predictors' means is ``shift``
    above the median residual's, and has the variance ``level_scale² / n``, independently.
    """
    basis = fit.design.basis
    root = np.vstack((-basis.means @ basis.inverse_root, basis.inverse_root))
    covariance = scale**2 * root @ root.T
    covariance[0, 0] += level_scale**2 / fit.n
    notes = [fit.tau.warning] if fit.tau.warning else []
    if fit.n < _FEWEST_ROWS_PER_SLOPE * fit.p:
        notes.append(
            f"With under {_FEWEST_ROWS_PER_SLOPE} rows for each slope, the standard errors are rough."
        )
    if np.isnan(level_scale) and not np.isnan(scale):
        notes.append("The middle residuals are tied, so the intercept has no standard error.")
    defaults: dict[str, Any] = {"covariance": covariance, "warnings": tuple(notes), "df": fit.df}
    result = kind(
        estimate=fit.coefficients + np.append(shift, np.zeros(fit.p)),
        names=("Intercept", *fit.design.names),
        tau=scale,
        residuals=fit.residuals - shift,
        fit=fit,
        level=fit.level + shift,
        tables=tables,
        **(defaults | fields),
    )
    if "anova" in tables:
        result.summary()  # A table that cannot be had must fail now, not when it is printed.
        return attrs.evolve(result, warnings=result.warnings + anova_warnings(fit.design))
    return result
