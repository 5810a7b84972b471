"""The linear model."""

import contextlib
import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any, Self

import attrs
import numpy as np

import rankcore as rc
from rankcore.data import Scale, listing, place, read_only, warn
from rankcore.null import Permutations
from rankcore_designs._admission import require, require_distances, with_unit
from rankcore_designs._basis import Aliases, Basis, orthonormal_basis
from rankcore_designs._coarseness import is_coarse
from rankcore_designs._effects import one_size, signed_length
from rankcore_designs._extendable import extendable
from rankcore_designs._responses import (
    admit_columns,
    altered,
    named,
    omitted_with,
    require_own_rows,
    rows_present,
)

_FEWEST_CLUSTERS = 3
_FAR_FROM_ZERO = 1e5  # In ranges of a column, as for timestamps over a few hours.


@extendable
@attrs.frozen(init=False, eq=False, repr=False, slots=False)
class Linear(rc.Design):
    """The model ``y = alpha + x beta + e``, with independent errors of one distribution.

    There is always an intercept. A column that is a linear function of those before it is set
    aside, and every result warns of it.

    Parameters
    ----------
    y : array_like, shape (n,)
        Or (n, k), for ``each-column``.
    x : array_like, shape (n,) or (n, p)
    nan_policy : {"raise", "omit"}
    clusters : array_like of shape (n,), optional
        Labels, such as subjects, within which the errors may be dependent. Only a method that
        handles ``"clusters"`` is then admitted.

    Attributes
    ----------
    values : ndarray, shape (n,)
        The response, which is called `response`.
    x : ndarray, shape (n, p)
        The predictors that were kept, which are called `names`.
    terms : mapping of str to tuple of int
        The columns of each term.
    aliased : tuple of str
        The columns that were set aside.
    clusters : ndarray of int, or None
        Each row's cluster, numbered from 0.
    basis : named tuple
        ``z``, ``inverse_root`` and ``means``, where ``z = (x - means) @ inverse_root`` has
        orthonormal columns; and ``kept``, the places of `x` among the columns given.
    """

    name = "linear"
    usage = '"formula=y ~ age + C(site)"'
    label_arguments = ("clusters",)
    values: rc.Floats
    x: rc.Floats
    response: str
    names: tuple[str, ...]
    terms: Mapping[str, tuple[int, ...]]
    aliased: tuple[str, ...]
    basis: Basis
    omitted: tuple[int, ...]
    _all_names: tuple[str, ...]
    _coding: Any
    _aliases: Aliases | None
    _scale: Scale
    _notes: tuple[str, ...]
    clusters: rc.Integers | None
    _columns: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    _whole: "Linear | None" = attrs.field(
        default=None, kw_only=True
    )  # Of which this is one column.

    def __init__(self, y: Any, x: Any, *, nan_policy: str = "raise", clusters: Any = None) -> None:
        columns = rc.check_columns(
            {"y": y, "x": x}, wide=["x", "y"], nan_policy=nan_policy, ranked=["y"], gappy=["y"]
        )
        response, predictors = columns.numbers["y"], columns.numbers["x"]
        if len(set(predictors.names)) < len(predictors.names):
            raise rc.DataError(
                f"The columns of x need distinct names; found {listing(predictors.names)}."
            )
        self._set(
            response.as_decimals(),
            predictors.as_decimals().reshape(len(response.values), -1),
            named(response.names),
            predictors.names,
            {name: [j] for j, name in enumerate(predictors.names)},
            columns.omitted,
            scale=response.scale,
            notes=columns.warnings,
            clusters=clusters,
        )
        if len(response.names) > 1:
            object.__setattr__(self, "_columns", response.names)

    def column_names(self) -> tuple[str, ...]:
        """Name the response columns."""
        return self._columns or (self.response,)

    def column(self, place: int) -> "Linear":
        """Return the model of one column, less the rows that are missing in it."""
        if not self._columns:
            return self
        y, name = self.values[:, place], self._columns[place]
        rows = rows_present(y, name)
        if rows.all() and y.min() < y.max():
            return altered(
                self, values=read_only(y.copy()), response=name, _columns=(), _whole=self
            )
        require_own_rows(self, name)
        design, clusters = Linear.__new__(Linear), self.clusters
        fields: dict[str, Any] = {"clusters": None if clusters is None else clusters[rows]}
        design._set(y[rows], self.x[rows], name, self.names, self.terms, (), **fields)
        return altered(
            design, omitted=omitted_with(self.omitted, rows), _scale=self._scale, _whole=self
        )

    def _set(
        self,
        y: rc.Floats,
        x: rc.Floats,
        response: str,
        names: tuple[str, ...],
        terms: Mapping[str, Sequence[int]],
        omitted: tuple[int, ...],
        coding: Any = None,
        scale: Scale = Scale(),
        notes: tuple[str, ...] = (),
        clusters: Any = None,
    ) -> None:
        if len(y) <= x.shape[1] + 1:
            raise rc.DataError(
                f"There are too few rows: {len(y)}, for an intercept and {x.shape[1]} predictor(s)."
            )
        if y.min() == y.max():
            raise rc.DataError(
                f"The response {response!r} is constant ({y[0]:g}): there is nothing to fit."
            )
        basis = orthonormal_basis(x)
        if not len(basis.kept):
            raise rc.DataError(
                "The model needs a predictor that is not constant. For none, use OneSample."
            )
        places = {column: place for place, column in enumerate(basis.kept.tolist())}
        read_only(basis.z)
        self.__attrs_init__(
            read_only(y),
            read_only(x if len(places) == len(names) else x[:, basis.kept]),
            response,
            tuple(names[j] for j in places),
            {term: tuple(places[j] for j in found if j in places) for term, found in terms.items()},
            tuple(name for j, name in enumerate(names) if j not in places),
            basis,
            omitted,
            names,
            coding,
            Aliases.of(x, basis) if len(places) < len(names) else None,
            scale,
            notes,
            None if clusters is None else _cluster_codes(clusters, len(y), omitted),
        )

    @classmethod
    def from_formula(
        cls, formula: str, data: Any, *, nan_policy: str = "raise", clusters: Any = None
    ) -> Self:
        """Build the design from a formula such as ``"y ~ a + C(b) * log(c)"``.

        The syntax is formulaic's. It evaluates Python, so use `from_table` for a formula that
        someone else wrote. The names of the columns are never evaluated.

        Parameters
        ----------
        formula : str
        data : DataFrame or mapping
            Columns of text, and those within ``C()``, are categories. Dates are time, in days.
        nan_policy : {"raise", "omit"}
        clusters : str or array_like, optional
            A column's name, or the labels.
        """
        return cls._from_formula(formula, data, nan_policy, clusters, restricted=False)

    @classmethod
    def _from_formula(
        cls, formula: object, data: Any, nan_policy: str, clusters: Any, *, restricted: bool
    ) -> Self:
        from rankcore_designs._formula.coding import Coding

        coding, design = Coding(formula, data, nan_policy, restricted=restricted), cls.__new__(cls)
        if isinstance(clusters, str):
            names = list(getattr(data, "columns", data))
            if clusters not in names:
                raise rc.OptionError.unknown("column", clusters, map(str, names))
            clusters = data[clusters]
        design._set(
            *coding.take(),
            coding.response,
            coding.names,
            coding.terms,
            coding.omitted,
            coding,
            coding.scale,
            coding.notes,
            clusters,
        )
        return design

    @classmethod
    def data_arguments(cls) -> tuple[str, ...]:
        """Add ``clusters``, if the constructor takes it."""
        optional = ("clusters",) if "clusters" in cls.parameters() else ()
        return tuple(dict.fromkeys((*super().data_arguments(), *optional)))

    @classmethod
    def table_arguments(cls) -> tuple[str, ...]:
        """Name the constructor's arguments, and ``formula``."""
        return ("formula", *super().table_arguments())

    @classmethod
    def from_table(cls, table: Any, /, **arguments: Any) -> Self:
        """Build the design from ``y`` and ``x``, or from a ``formula`` that cannot run code."""
        if "formula" not in arguments:
            return super().from_table(table, **arguments)
        if others := sorted(arguments.keys() - {"formula", "nan_policy", "clusters"}):
            raise rc.OptionError.unknown(
                "argument beside a formula:", others[0], ["nan_policy", "clusters"]
            )
        nan_policy = arguments.get("nan_policy", "raise")
        return cls._from_formula(
            arguments["formula"], table, nan_policy, arguments.get("clusters"), restricted=True
        )

    @classmethod
    def column_roles(cls, arguments: Mapping[str, Any]) -> dict[str, str]:
        """Add the columns that a formula spells out."""
        from rankcore_designs._formula.model import mentioned_columns

        return super().column_roles(arguments) | mentioned_columns(arguments.get("formula"))

    @classmethod
    def with_response(cls, arguments: Mapping[str, Any], column: str) -> dict[str, Any]:
        """Put the column before a formula that begins with ``~``, or else make it ``y``."""
        from rankcore_designs._formula.tokens import backticked

        if "formula" not in arguments:
            return super().with_response(arguments, column)
        if not str(arguments["formula"]).lstrip().startswith("~"):
            raise rc.OptionError("With outcomes, begin the formula with ~.")
        return {**arguments, "formula": f"{backticked(column)} {arguments['formula']}"}

    def predictors_of(self, data: Any) -> rc.Floats:
        """Code new data as `x` was coded. The columns of a table are found by name.

        It warns of rows whose prediction the data do not determine, such as those in an empty
        cell, and of a formula that codes a row by the other rows.
        """
        if self._coding is not None:
            x = self._coding.apply(data)
            if columns := self._coding.unsteady_columns:
                warn(
                    f"The values of {listing(columns)} depend on the other rows, so new data are not "
                    "coded as the fit's were. Use center() or scale(), or make the column first.",
                    stacklevel=3,
                )
            return self._kept(x)
        available = list(
            map(str, getattr(data, "columns", data if isinstance(data, Mapping) else ()))
        )
        if set(self.names) <= set(available):
            keys = dict(zip(available, getattr(data, "columns", data), strict=True))

            def read(names: tuple[str, ...]) -> rc.Floats:
                found = rc.check_columns({name: data[keys[name]] for name in names})
                return np.column_stack([column.values for column in found.numbers.values()])

            if self.aliased and set(self.aliased) <= set(available):
                with contextlib.suppress(
                    rc.DataError
                ):  # The prediction does not need these columns.
                    return self._kept(read(self._all_names))
            return read(self.names)
        if available and not set(self._all_names) <= {
            "x",
            *(f"x{j + 1}" for j in range(len(self._all_names))),
        }:
            raise rc.DataError(
                f"The new data have no column {listing(set(self.names) - set(available))}."
            )
        x = rc.check_columns({"data": data}, wide=["data"]).numbers["data"].values
        x = x.reshape(len(x), -1)
        if x.shape[1] != len(self._all_names):
            raise rc.DataError(
                f"The new data need {len(self._all_names)} column(s); found {x.shape[1]}."
            )
        return self._kept(x)

    def _kept(self, x: rc.Floats) -> rc.Floats:
        if self._aliases is not None and len(rows := self._aliases.broken(x, self.basis)):
            warn(
                f"The data do not determine the prediction for {len(rows)} new row(s), the first in "
                f"{place(rows[0])}: it takes the coefficient of {listing(self.aliased)} to be zero. "
                "An empty cell is the usual cause.",
                stacklevel=4,
            )
        return np.asarray(x[:, self.basis.kept])

    @functools.cached_property
    def sum_to_zero(self) -> "Linear":
        """The same model with sum-to-zero categories, in which dropping a term has one meaning."""
        recoded = self._coding.sum_to_zero() if self._coding else None
        if recoded is None:
            return self
        design = Linear.__new__(Linear)
        design._set(
            self.values, recoded[0], self.response, self._all_names, recoded[1], self.omitted
        )
        return design

    def empty_cells(self, term: str) -> tuple[str, ...]:
        """Name the columns that were set aside in the interactions that contain one of `terms`.

        Each is a cell with no rows of its own, so the term cannot be averaged over the cells.
        """
        if not self.aliased or self.sum_to_zero is self:
            return ()
        places = (j for t in self._coding.interactions_of(term) for j in self._coding.terms[t])
        return tuple(self._all_names[j] for j in places if self._all_names[j] in self.aliased)

    def conditions_of(self, name: str) -> dict[str, list[str]]:
        """Say where a term, or one of its columns, is tested if an interaction that contains it stays.

        Returns
        -------
        dict
            From each such interaction to clauses such as ``"t is 0"``. A centred variable gives none, and
            a category none for a whole term, which `sum_to_zero` averages over its levels.
        """
        if self._coding is None:
            return {}
        is_term = name in self.terms
        term = (
            name
            if is_term
            else next(t for t, own in self.terms.items() if self.names.index(name) in own)
        )
        found = {
            interaction: self._coding.conditions_of(term, interaction, averages_categories=is_term)
            for interaction in self._coding.interactions_of(term)
            if self.terms[interaction]
        }
        return {interaction: clauses for interaction, clauses in found.items() if clauses}

    @property
    def n(self) -> int:
        """The number of rows kept."""
        return len(self.values)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Name the aliased columns, and what was assumed of the others."""
        if not self.aliased:
            return self._notes
        note = f"Set aside, as linear functions of earlier columns: {listing(self.aliased)}."
        far = np.flatnonzero(np.abs(self.basis.means) > _FAR_FROM_ZERO * np.ptp(self.x, axis=0))
        if len(far):
            note += (
                f" {self.names[far[0]]} is far from zero for its range, so its powers and products "
                "have lost their digits: centre it first, as center() does in a formula."
            )
        return (*self._notes, note)

    def admit(self, method: Any) -> None:
        """Refuse a method that needs residuals where the response has only an order, or ignores clusters."""
        if self._columns:
            admit_columns(self, method, self.values, self._columns)
            return
        if self.clusters is not None:
            require(self, method, "clusters", "it takes the rows to be independent", rc.OptionError)
        require_distances(self, method, self.response, self.values, self._scale)

    @property
    def has_distances(self) -> bool:
        """Whether the response can have residuals: it is finite, and not of ordered categories."""
        return self._scale.categories is None and bool(np.isfinite(self.values).all())

    def has_coarse_response(self) -> bool:
        """Say whether the response has so many ties that a rank fit's standard errors mislead.

        That goes by the response and the predictors, never by a rank fit. A response with no distances
        counts as coarse.
        """
        return not self.has_distances or is_coarse(self.values, self.x, self.basis)

    @functools.cached_property
    def _has_a_coarse_column(self) -> bool:
        for j in range(len(self.column_names())):
            with contextlib.suppress(rc.DataError):
                if self.column(j).has_coarse_response():
                    return True
        return False

    @property
    def default_statistic(self) -> str:
        """``dispersion``; with clusters, ``wald``; for several columns, ``each-column``.

        It is ``score`` where the response has only an order, or is coarse and in clusters. The columns of
        one design in clusters all get ``score`` if any is coarse.
        """
        if self._columns:
            return "each-column"
        if not self.has_distances:
            return "score"
        if self.clusters is None:
            return "dispersion"
        return "score" if (self._whole or self)._has_a_coarse_column else "wald"

    @property
    def fallback_statistic(self) -> str | None:
        """With clusters, ``wald``: a test that gives its options, such as ``hypothesis``, means it."""
        return None if self.clusters is None else "wald"

    @property
    def default_estimator(self) -> str:
        """``jaeckel``."""
        return "jaeckel"

    def rearrangements(self) -> Permutations:
        """Return the permutations of the rows of the response."""
        return Permutations(np.arange(self.n))

    def hypothesis(self) -> str:
        """State that no predictor matters."""
        return f"{self.response} is unrelated to {listing(self.terms)}"

    def describe(self) -> str:
        """Write the model as a formula."""
        return f"{with_unit(self.response, self._scale)} ~ {' + '.join(self.terms)}"

    @classmethod
    def examples(cls, rng: np.random.Generator, n: int) -> list[dict[str, Any]]:
        """Draw a response and two predictors."""
        return [{"y": rng.logistic(size=n), "x": rng.normal(size=(n, 2))}]

    @classmethod
    def simulated(
        cls,
        rng: np.random.Generator,
        sizes: rc.Integers,
        effect: rc.Floats,
        shift: float,
        density: rc.Density,
    ) -> Self:
        """Draw standard normal predictors, whose slopes are the effect."""
        x = rng.standard_normal((one_size(sizes, cls.name), len(effect)))
        return cls(x @ (shift * effect) + density.sample(rng, len(x))[:, 0], x)

    @classmethod
    def planned_statistic(cls, alternative: str) -> str | None:
        """Only the ``score`` test has a side."""
        return None if alternative == "two-sided" else "score"

    @classmethod
    def noncentrality(
        cls, effect: rc.Floats, sizes: rc.Floats, *, covariance: Any = None
    ) -> rc.Noncentrality:
        """Return the root of ``n b' S b``, for the slopes ``b`` and the predictors' covariance ``S``."""
        length = math.sqrt(one_size(sizes, cls.name)) * signed_length(
            effect, covariance, is_inverse=False
        )
        return rc.Noncentrality(length, len(effect), sizes)


def _cluster_codes(clusters: Any, n: int, omitted: tuple[int, ...]) -> rc.Integers:
    """Number the clusters of the n rows that were kept. Every row must have one."""
    columns = rc.check_columns({}, {"clusters": clusters}, nan_policy="omit")
    codes = columns.labels["clusters"].codes
    if (given := len(codes) + len(columns.omitted)) != n + len(omitted):
        raise rc.DataError(f"clusters has {given} rows, and the response has {n + len(omitted)}.")
    if bare := sorted(set(columns.omitted) - set(omitted)):
        raise rc.DataError(
            f"clusters has a missing value in {place(bare[0])}. Give the row a cluster, or remove it."
        )
    is_kept = ~np.isin(np.delete(np.arange(given), columns.omitted), omitted)
    distinct, codes = np.unique(codes[is_kept], return_inverse=True)
    if len(distinct) < _FEWEST_CLUSTERS:
        raise rc.DataError(
            f"There must be at least {_FEWEST_CLUSTERS} clusters; found {len(distinct)}."
        )
    return read_only(codes)
