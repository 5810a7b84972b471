"""The F tests of a rank fit."""

from typing import Any

import attrs
import numpy as np

import rankcore as rc
from rankcore_regression._cluster_df import cluster_df
from rankcore_regression._drops import default_law, drop_in_dispersion, floored_at_the_drop
from rankcore_regression._few_rows import corrected_wald_law, wald_needs_a_floor
from rankcore_regression._fit import Fit
from rankcore_regression._jaeckel import Jaeckel
from rankcore_regression._result import LinearFit
from rankcore_regression._scale import has_jumps, is_rough
from rankcore_regression._terms import (
    as_terms,
    constraints,
    dropping,
    interaction_warnings,
    require_monotone,
)
from rankcore_regression._units import require_moderate_units

_FEWEST_ROWS_PER_SLOPE = 12
_FEWEST_FOR_JUMPS = 4
_ZERO = 1e-12


@attrs.frozen
class DispersionTest(rc.Statistic):
    """The drop in dispersion: the rank analogue of the F test of nested models.

    ``F = ((D_reduced - D_full) / q) / (tau / 2)``, on q and n - p - 1 degrees of freedom. With under 20
    rows for each slope the default p-value corrects that law, and ``method="asymptotic"`` does not. For a
    response with many ties, the default is also at least the default p-value of `ScoreTest`.

    Parameters
    ----------
    drop : sequence of str, optional
        The terms, or single columns, that the null hypothesis leaves out; by default all. A term
        within an interaction is dropped in sum-to-zero coding.

    References
    ----------
    McKean, J. W. and Hettmansperger, T. P. (1976). Communications in Statistics A 5, 693-709.
    """

    name = "dispersion"
    designs = ("linear",)
    reference = "McKean and Hettmansperger, 1976"
    drop: tuple[str, ...] | None = attrs.field(default=None, converter=as_terms)

    def evaluate(self, design: rc.Linear, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        require_monotone(score)
        fit = Fit.minimising(design, score)
        q, reduction, f = drop_in_dispersion(fit, self.drop)
        return rc.null.Evaluation(
            value=f,
            form="omnibus",
            limit=rc.null.FisherF(q, fit.df),
            corrected_limit=default_law(fit, q, self.drop),
            hypothesis=dropping(design, self.drop),
            details={"reduction": reduction, "tau": fit.tau.value},
            warnings=self._doubts(fit) + interaction_warnings(design, self.drop),
        )

    def _doubts(self, fit: Fit) -> tuple[str, ...]:
        notes = [fit.tau.warning] if fit.tau.warning else []
        if has_jumps(fit.score) and fit.n < _FEWEST_FOR_JUMPS * fit.p:
            notes.append(
                f"With a score that jumps and under {_FEWEST_FOR_JUMPS} rows for each slope, this "
                "test can reject too often. The 'score' test holds its level."
            )
        return tuple(notes)


def _as_rows(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    return tuple(map(_as_rows, value)) if isinstance(value, list | tuple) else value


@attrs.frozen
class WaldTest(rc.Statistic):
    """Wald's test of a linear hypothesis ``L b = value``.

    ``F = (L b - value)' (L V L')⁻¹ (L b - value) / q``, on q and n - p - 1 degrees of freedom, for
    Jaeckel's estimate ``b`` and its covariance ``V``. With under 20 rows for each slope the default
    p-value corrects that law, and ``method="asymptotic"`` does not. For one constraint it is corrected
    only where the coefficients' own p-values are. For several constraints on the slopes, with under 20 q
    rows for each slope, the default is also at least the p-value of the drop in dispersion.

    Parameters
    ----------
    drop : sequence of str, optional
        As for `DispersionTest`.
    hypothesis : str or array_like, optional
        Instead of `drop`: equations such as ``"a = b, c = 2"``, or the rows of ``L``, with a column for
        each coefficient, or for each slope.
    value : float or array_like
        The right side, for rows of ``L``.
    symmetric : bool
    bootstrap, seed : int
    sandwich : bool
        As for `Jaeckel`. With clusters that are worth G, F is scaled as Hotelling's is, to q and G - q
        degrees of freedom.
    fit : str
        The estimator, as a spec string such as ``"high-breakdown(scatter=tyler)"``.

    References
    ----------
    Hettmansperger, T. P. and McKean, J. W. (2011). Robust Nonparametric Statistical Methods, 2nd ed.
    CRC Press, Section 3.6.
    """

    name = "wald"
    designs = ("linear",)
    reference = "Hettmansperger and McKean, 2011"
    handles = ("clusters",)
    drop: tuple[str, ...] | None = attrs.field(default=None, converter=as_terms)
    hypothesis: Any = attrs.field(default=None, converter=_as_rows)
    value: Any = attrs.field(default=0, converter=_as_rows)
    symmetric: bool = False
    bootstrap: int = 0
    seed: int = 0
    sandwich: bool = False
    fit: str = attrs.field(default="jaeckel", validator=attrs.validators.instance_of(str))

    def _estimator(self, design: rc.Linear) -> rc.Estimator:
        names = ("symmetric", "bootstrap", "seed", "sandwich")
        given = {name: getattr(self, name) for name in names}
        options = {name: value for name, value in given.items() if np.ndim(value) or value != 0}
        chosen = Jaeckel if self.fit == "jaeckel" else self.fit
        estimator = rc.registry.resolve("estimator", chosen, design=type(design), options=options)
        assert isinstance(estimator, rc.Estimator)
        design.admit(estimator)
        return estimator

    def evaluate(self, design: rc.Linear, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        require_moderate_units(design)
        rows, value = self._hypothesis(design)
        estimator = self._estimator(design)
        corrects = isinstance(estimator, Jaeckel) and estimator._corrects(design)
        if isinstance(estimator, Jaeckel):  # The test makes its own correction.
            estimator = attrs.evolve(estimator, correction=False)
        result = estimator.estimate(design, score)
        if not isinstance(result, LinearFit):
            raise rc.OptionError(
                f"fit must be an estimator that gives a LinearFit, not {self.fit!r}."
            )
        q, df, lost = len(rows), result.df or 0, 0
        if design.clusters is not None and "effective_df" in result.details:
            fitted = result._rows_fitted or design
            df, lost = cluster_df(fitted, rows, result.details["intraclass_correlation"]), q - 1
        if lost >= df:
            raise rc.DataError(
                f"A test of {q} coefficients needs more than {q} clusters that bear on them; these "
                f"are worth {df + 1:.1f}."
            )
        used = rows.any(axis=0)
        of_slopes = None if rows[:, 0].any() else rows[:, 1:]
        rows, covariance = rows[:, used], result.covariance[np.ix_(used, used)]
        if np.isnan(covariance).any():
            raise rc.DataError(" ".join(result.warnings))
        variance = rows @ covariance @ rows.T
        errors = np.sqrt(np.diag(variance))
        correlation = variance / errors / errors[:, None]
        if np.linalg.matrix_rank(correlation, hermitian=True) < len(rows):
            raise rc.OptionError("The rows of the hypothesis are not independent. Leave one out.")
        t = (rows @ result.estimate[used] - value) / errors
        limit = rc.null.FisherF(q, df - lost)
        doubts, of_the_limit = self._doubts(design, score, q), None
        corrected: rc.null.LimitLaw | None
        corrected = corrected_wald_law(result._fit, q) if corrects else None
        if corrects and of_slopes is not None and wald_needs_a_floor(result._fit, q):
            corrected = floored_at_the_drop(corrected or limit, result._fit, of_slopes, value)
            doubts, of_the_limit = (), " ".join(doubts) or None
        return rc.null.Evaluation(
            value=t @ np.linalg.solve(correlation, t) / q * (df - lost) / df,
            form="omnibus",
            limit=limit,
            limit_warning=of_the_limit,
            corrected_limit=corrected,
            hypothesis=f"the coefficients satisfy {self.hypothesis}"
            if self.hypothesis
            else dropping(design, self.drop),
            details={"tau": result.tau, **result.details},
            warnings=result.warnings + doubts + interaction_warnings(design, self.drop),
        )

    def _doubts(self, design: rc.Linear, score: rc.Score, q: int) -> tuple[str, ...]:
        """Warn where a 5% test can reject over 6%, unless it is floored at the drop in dispersion."""
        if design.clusters is not None:
            return ()
        if q > 2 and design.n < _FEWEST_ROWS_PER_SLOPE * len(design.names):
            cause = f"With under {_FEWEST_ROWS_PER_SLOPE} rows for each slope, most of all for skewed errors,"
        elif q > 1 and not self.bootstrap and is_rough(score, design.n):
            cause = "With a score that jumps, tau is rough at this size, so"
        else:
            return ()
        return (
            f"{cause} Wald's test of several coefficients rejects too often. The 'dispersion' "
            "test holds its level better.",
        )

    def _hypothesis(self, design: rc.Linear) -> tuple[rc.Floats, rc.Floats]:
        names = ["Intercept", *design.names]
        if self.hypothesis is None:
            if self.value != 0:
                raise rc.OptionError("value goes with the rows of a hypothesis.")
            slopes = np.linalg.solve(
                design.basis.inverse_root.T, constraints(design, self.drop).T
            ).T
            sizes = np.abs(slopes) * np.linalg.norm(design.basis.inverse_root, axis=1)
            slopes[sizes < _ZERO] = 0  # Round-off must not bring in a coefficient that is huge.
            return np.insert(slopes, 0, 0, axis=1), np.zeros(len(slopes))
        if self.drop is not None:
            raise rc.OptionError("Give drop or hypothesis, not both.")
        try:
            equations = (
                self.hypothesis if isinstance(self.hypothesis, tuple) else (self.hypothesis,)
            )
            if all(isinstance(equation, str) for equation in equations):
                from formulaic.utils.constraints import LinearConstraints

                parsed = LinearConstraints.from_spec(", ".join(equations), variable_names=names)
                rows, value = parsed.constraint_matrix, parsed.constraint_values + self.value
            else:
                rows, value = np.atleast_2d(np.array(self.hypothesis, dtype=float)), self.value
            rows = np.insert(rows, 0, 0, axis=1) if rows.shape[1] == len(names) - 1 else rows
            value = np.broadcast_to(np.array(value, dtype=float), len(rows))
            is_valid = (
                rows.shape[1:] == (len(names),)
                and np.isfinite(rows @ np.ones(len(names)) + value).all()
            )
        except Exception:  # formulaic has no one kind of error.
            is_valid = False
        if not (is_valid and rows.any(axis=1).all()):
            raise rc.OptionError(
                f"The hypothesis {self.hypothesis!r} must be linear equations in the coefficients "
                f"({', '.join(names)}), or rows of a number for each, with one value for each row."
            )
        return np.asarray(rows, dtype=float), value
