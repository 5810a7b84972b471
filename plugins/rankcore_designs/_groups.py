"""Independent groups."""

import contextlib
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Self

import attrs
import numpy as np

import rankcore as rc
from rankcore.data import Labels, Numbers, Scale, listing, read_only
from rankcore.null import LinearStatistic, Permutations, Rearrangements
from rankcore_designs._admission import only_ranks, require, require_distances, with_unit
from rankcore_designs._biserial import biserials_of_ranks, biserials_of_scores
from rankcore_designs._blocks import BlockRanking, block_codes, cell_counts, numbered_by_content
from rankcore_designs._drawing import AS_DESIGNS, Layout
from rankcore_designs._effects import about_their_mean, group_locations
from rankcore_designs._extendable import extendable
from rankcore_designs._incomplete import WithIncompleteRows
from rankcore_designs._overview import MOST_ROWS, quartiles
from rankcore_designs._pair_differences import PairDifferences
from rankcore_designs._pair_ranks import PairRanks
from rankcore_designs._plots import Text, plot_groups, plot_ratings
from rankcore_designs._relabelled import WithAScheme, relabelled, restricted
from rankcore_designs._responses import (
    admit_columns,
    altered,
    column_sums,
    is_sparse,
    named,
    omitted_with,
    read_response,
    require_own_rows,
    rows_present,
)

_NEARLY_ALL = 0.75


@extendable
@attrs.frozen(init=False, eq=False, repr=False)
class Grouped(WithIncompleteRows):
    """Observations whose group labels are exchangeable under the null hypothesis."""

    label_arguments = ("groups", "blocks")

    values: rc.Floats
    codes: rc.Integers
    labels: tuple[Any, ...]
    sizes: rc.Integers
    names: tuple[str, str]
    omitted: tuple[int, ...]
    _scale: Scale
    _notes: tuple[str, ...]
    blocks: rc.Integers | None = attrs.field(default=None, kw_only=True)
    _block_name: str = attrs.field(default="", kw_only=True)
    _columns: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    _with_gaps: Any = attrs.field(default=None, kw_only=True)
    _precision: float | rc.Floats = attrs.field(kw_only=True)
    _absent: tuple[Any, ...] = attrs.field(default=(), kw_only=True)  # Groups that a column lacks.

    def __init__(
        self,
        y: Any,
        groups: Any,
        order: Iterable[Any] | None = None,
        *,
        nan_policy: str = "raise",
        blocks: Any = None,
    ) -> None:
        labels = {"groups": groups} if blocks is None else {"groups": groups, "blocks": blocks}
        columns = read_response(y, labels, nan_policy)
        given = columns.labels["groups"]
        notes = (*columns.warnings, *self._check_order(given, order))
        if columns.omitted and given.categorical and not given.sizes.all():
            notes += _lost_groups(groups, given)
        self._set(
            columns.numbers["y"],
            _arranged(given, order),
            columns.omitted,
            notes,
            columns.labels.get("blocks"),
        )
        if self._columns and nan_policy == "omit" and not is_sparse(self.values):
            self._omit_incomplete_rows()

    def _omit_incomplete_rows(self) -> None:
        """Keep the rest for ``each-column``. If too few rows are complete, only that is admitted."""
        is_complete = ~np.isnan(self.values).any(axis=1)
        if is_complete.all():
            return
        with contextlib.suppress(rc.DataError):
            complete = self._part(self.checked_response(), is_complete)
            if not complete._absent:
                object.__setattr__(self, "_with_gaps", altered(self))
                for name in ("values", "codes", "sizes", "omitted", "blocks"):
                    object.__setattr__(self, name, getattr(complete, name))

    def _part(self, response: Numbers, is_kept: Any) -> "Grouped":
        """Return some rows of a response, with the groups that have any of them."""
        labels = Labels(read_only(self.codes[is_kept]), self.labels, self.names[1])
        absent = tuple(self.labels[group] for group in np.flatnonzero(labels.sizes == 0))
        if len(self.labels) - len(absent) < 2:
            raise rc.DataError(f"Every row of the group {absent[0]!r} has a missing value.")
        design, omitted = type(self).__new__(type(self)), omitted_with(self.omitted, is_kept)
        design._set(response.take(is_kept), labels.arrange(), omitted, (), self._blocks_of(is_kept))
        object.__setattr__(design, "_absent", absent)
        return design

    def _blocks_of(self, rows: Any) -> Labels | None:
        if self.blocks is None:
            return None
        return Labels(self.blocks[rows], tuple(range(self.blocks.max() + 1)), self._block_name)

    def _set(
        self,
        response: Numbers,
        labels: Labels,
        omitted: tuple[int, ...],
        notes: tuple[str, ...] = (),
        blocks: Labels | None = None,
    ) -> None:
        if len(labels.levels) < 2:
            raise rc.DataError(
                f"{labels.name!r} has only one group, {labels.levels[0]!r}; two or more are needed."
            )
        if len(response.names) == 1:
            _require_variation(response.values, response.names[0])
        sizes = labels.sizes
        are_single = len(sizes) > 2 and np.count_nonzero(sizes == 1) >= _NEARLY_ALL * len(sizes)
        if are_single and not self._expects_single_rows(labels):
            notes += (
                f"Nearly every group of {labels.name!r} has only one row. If it holds a second "
                f"sample and not labels, use {type(self).__name__}.from_samples; in a plan or a "
                "command, samples.",
            )
        names = (named(response.names), labels.name)
        self.__attrs_init__(
            response.values,
            labels.codes,
            labels.levels,
            read_only(sizes),
            names,
            omitted,
            response.scale,
            notes,
            blocks=None if blocks is None else block_codes(blocks, labels),
            block_name="" if blocks is None else blocks.name,
            columns=response.names if len(response.names) > 1 else (),
            precision=response.precision,
        )

    @classmethod
    def data_arguments(cls) -> tuple[str, ...]:
        """Add ``blocks``, if the constructor takes it."""
        optional = ("blocks",) if "blocks" in cls.parameters() else ()
        return tuple(dict.fromkeys((*super().data_arguments(), *optional)))

    def _expects_single_rows(self, labels: Labels) -> bool:
        return False

    def _check_order(self, labels: Labels, order: Iterable[Any] | None) -> tuple[str, ...]:
        """Refuse an order that the design cannot use, and return any doubt about it."""
        return ()

    @classmethod
    def from_samples(cls, *samples: Any, nan_policy: str = "raise") -> Self:
        """Build the design from one sample for each group, in order.

        The groups take the samples' names if those are distinct, and else the numbers from 1.

        Parameters
        ----------
        *samples : array_like
        nan_policy : {"raise", "omit"}
        """
        if len(samples) < 2:
            raise rc.DataError(f"Two or more groups are needed; found {len(samples)} sample(s).")
        parts, names, omitted, start, scales = [], [], [], 0, {}
        for number, sample in enumerate(samples, 1):
            key = f"sample {number}"
            columns = rc.check_columns({key: sample}, nan_policy=nan_policy, ranked=[key])
            kept = columns.numbers[key]
            scales[kept.scale] = key
            parts.append(kept)
            names.append(None if kept.names == (key,) else kept.names[0])
            omitted += [start + row for row in columns.omitted]
            start += len(kept.values) + len(columns.omitted)
        if len(scales) > 1:
            found = "; ".join(f"{key}: {scale.describe()}" for scale, key in scales.items())
            raise rc.DataError(f"The samples must be on one scale. Found {found}.")
        levels = names if len(set(names) - {None}) == len(names) else range(1, len(parts) + 1)
        codes = np.arange(len(parts)).repeat([len(part.values) for part in parts])
        precisions = {float(part.precision) for part in parts}
        # A short float ties with a longer one only as the decimal that it stands for.
        sides = [part.as_decimals() if len(precisions) > 1 else part.values for part in parts]
        values, precision = read_only(np.concatenate(sides)), max(precisions)
        design, response = cls.__new__(cls), Numbers(values, ("y",), precision, kept.scale)
        design._set(response, Labels(read_only(codes), tuple(levels), "groups"), tuple(omitted))
        return design

    @property
    def n(self) -> int:
        """The number of rows kept."""
        return len(self.codes)

    @property
    def dim(self) -> int:
        """The number of response columns."""
        return len(self._columns) or 1

    def column_names(self) -> tuple[str, ...]:
        """Name the response columns."""
        return self._columns or self.names[:1]

    def checked_response(self) -> Numbers:
        """Return `values` with their names, their scale, and the precision that they came in."""
        return Numbers(self.values, self.column_names(), self._precision, self._scale)

    def column(self, place: int) -> "Grouped":
        """Return the design of one column, without its missing rows or the groups that these empty."""
        if not self._columns:
            return self
        response, name = self.checked_response().column(place), self._columns[place]
        if not (is_present := rows_present(response.values, name)).all():
            require_own_rows(self, name)
            return self._part(response, is_present)
        _require_variation(response.values, name)
        fields = {"values": response.values, "names": (name, self.names[1])}
        return altered(self, **fields, _precision=response.precision, _columns=(), _with_gaps=None)

    def column_sums(self, score: rc.Score, alternative: str) -> Any:
        """Return `linear` for every column at once; None if a subclass has rearrangements of its own."""
        is_plain = type(self).rearrangements is Grouped.rearrangements
        return column_sums(self, score, alternative) if is_plain and self._columns else None

    def samples(self) -> list[rc.Floats]:
        """Return the observations of each group, in the order of `labels`."""
        return np.split(
            self.values[np.argsort(self.codes, kind="stable")], np.cumsum(self.sizes)[:-1]
        )

    @property
    def has_distances(self) -> bool:
        """Whether differences of the values have a meaning: they are finite, and not ratings."""
        return self._scale.categories is None and bool(np.isfinite(self.values).all())

    def cell_counts(self) -> rc.Integers:
        """Return the number of rows of each block in each group; with no blocks, one row."""
        if self.blocks is None:
            return self.sizes[None]
        return cell_counts(self.blocks, self.codes, len(self.labels))

    def select(self, groups: Sequence[int], kind: "type[Grouped] | None" = None) -> "Grouped":
        """Return the design of only some groups, with those of its rearrangements that move no other.

        Parameters
        ----------
        groups : sequence of int
            Their places in `labels`, in the order wanted.
        kind : type, optional
            `Groups`, which is the default, or `Ordered`.
        """
        places = np.full(len(self.labels), -1)
        places[list(groups)] = np.arange(len(groups))
        rows = np.flatnonzero(places[self.codes] >= 0)
        levels = tuple(self.labels[g] for g in groups)
        labels = Labels(read_only(places[self.codes[rows]]), levels, self.names[1])
        kind, scheme = kind or Groups, None
        if not self.permutes_within_blocks():
            scheme = restricted(self._scheme_of_codes(), rows, places, type(self).__name__)
            kind = kind._with_a_scheme()
        design = kind.__new__(kind)
        design._set(self.checked_response().take(rows), labels, (), (), self._blocks_of(rows))
        if scheme is not None:
            object.__setattr__(design, "_scheme", scheme)
        return design

    @classmethod
    def _with_a_scheme(cls) -> "type[Grouped]":
        """Return the class for some groups of a design that has rearrangements of its own."""
        raise rc.OptionError(f"kind must be Groups or Ordered, not {cls.__name__}.")

    def permutes_within_blocks(self) -> bool:
        """Say whether `rearrangements` are the usual ones. A subclass may have others."""
        if type(self).rearrangements is Grouped.rearrangements:
            return True
        scheme = self.rearrangements()
        if self.blocks is None:
            return scheme.permutes_freely()
        strata = scheme.plain_strata()
        return strata is not None and np.array_equal(strata, self.blocks)

    def rearrangements(self) -> Rearrangements:
        """Return the permutations of the group numbers, within each block."""
        return Permutations(self.codes, self.blocks)

    def linear(self, score: rc.Score, ranking: rc.Ranking | None = None) -> LinearStatistic:
        """Return the groups' sums of scores, under this design's rearrangements.

        Parameters
        ----------
        score : Score
        ranking : Ranking, optional
            One ranking of all the rows. By default each block is ranked on its own, with the scores
            ``phi(i / (n_b + 1))``.
        """
        if self._columns:
            scores = np.column_stack([self.column(j).scores(score) for j in range(self.dim)])
            return self.sums_of(scores, np.lexsort(scores.T))
        scheme = self._scheme_of_codes()
        if ranking is None and self.blocks is not None:
            within = BlockRanking(self.values, self.blocks)
            return LinearStatistic(within.average(score.rank_scores), scheme.take(within.order))
        ranking = ranking or rc.Ranking(self.values)
        scores = score.standardize(ranking.average(score.rank_scores(self.n)))
        return LinearStatistic(scores, scheme.take(ranking.order))

    def sums_of(self, scores: rc.Floats, order: rc.Integers) -> LinearStatistic:
        """Return the groups' sums of any scores.

        Parameters
        ----------
        scores : ndarray, shape (n,) or (n, q)
        order : ndarray, shape (n,)
            Of the rows, such as by rank, so that a seeded p-value does not depend on that of the data.
        """
        return LinearStatistic(scores[order], self._scheme_of_codes().take(order))

    def _scheme_of_codes(self) -> Rearrangements:
        scheme = self.rearrangements()
        if scheme.observed is self.codes or np.array_equal(scheme.observed, self.codes):
            return scheme
        return relabelled(scheme, self.codes, type(self).__name__)

    def scores(self, score: rc.Score | None = None) -> rc.Floats:
        """Return each row's score within its block, averaged over ties; by default ``rank / (n_b + 1)``."""
        table = score.rank_scores if score else lambda n: np.arange(1.0, n + 1) / (n + 1)
        if self.blocks is None:
            return rc.Ranking(self.values).assign(table(self.n))
        within, scores = BlockRanking(self.values, self.blocks), np.empty(self.n)
        scores[within.order] = within.average(table)
        return scores

    def with_sorted_blocks(self) -> "Grouped":
        """Number the blocks by their contents, so that a seeded simulation ignores their labels."""
        if self.blocks is None:
            return self
        return altered(self, blocks=numbered_by_content(self.values, self.codes, self.blocks))

    def pair_ranks(self, table: Callable[[int], rc.Floats]) -> PairRanks:
        """Prepare to rank pairs of groups on their own, with `table(m)` the scores of m ranks."""
        return PairRanks(self.values, self.codes, self.blocks, table)

    def pair_differences(self, table: Callable[[int], rc.Floats]) -> PairDifferences:
        """Prepare to pair groups within the blocks, with `table(m)` the scores of m signed ranks."""
        if self.blocks is None or self.dim > 1:
            raise rc.OptionError("Groups can be paired only within blocks, and in one column.")
        return PairDifferences(self.checked_response(), self.codes, self.blocks, table)

    def rank_biserials(self) -> rc.Floats:
        """Return ``P(above) - P(below)`` for each group against the rest.

        With blocks, only rows of one block are compared, and each pair has the weight ``1 / (n_b + 1)``.
        That is the group's sum of centred ranks, over the farthest that it could go.
        """
        return biserials_of_ranks(np.bincount(self.codes, self.scores() - 0.5), self.cell_counts())

    def effect_sizes(self, score: rc.Score) -> rc.Floats:
        """Return each group's effect against the rest, for a test with this score.

        These are the `rank_biserials`. With a score that compares spreads they are the same ratio for
        that score, so that they have the sign of the test's z.
        """
        if not score.is_even():
            return self.rank_biserials()
        scores = self.scores(score)
        blocks = np.zeros(self.n, dtype=np.intp) if self.blocks is None else self.blocks
        centred = scores - (np.bincount(blocks, scores) / np.bincount(blocks))[blocks]
        return self.effects_of_sums(np.bincount(self.codes, centred), score)

    def effects_of_sums(self, sums: Any, score: rc.Score) -> rc.Floats:
        """Return `effect_sizes` from the groups' sums, in the last axis of an array.

        They are of ``rank / (n_b + 1) - 1/2``; for a score that compares spreads, of its centred scores.
        """
        if score.is_even():
            return biserials_of_scores(sums, self.cell_counts(), score.rank_scores)
        return biserials_of_ranks(sums, self.cell_counts())

    def block_details(self) -> dict[str, int]:
        """Count the blocks, and those that add nothing because they hold only one group."""
        if self.blocks is None:
            return {}
        groups = (self.cell_counts() > 0) @ np.ones(len(self.labels))
        return {"blocks": len(groups), "blocks_with_one_group": int(np.count_nonzero(groups < 2))}

    @property
    def warnings(self) -> tuple[str, ...]:
        """Doubts about the labels, and about how the rows were matched."""
        return self._notes

    def admit(self, method: Any) -> None:
        """Refuse a method that needs distances where the response has only an order, or ignores blocks."""
        if self._columns:
            admit_columns(self, method, self.values, self._columns)
        if self.blocks is not None:
            require(
                self,
                method,
                "blocks",
                f"it would ignore the blocks of {self._block_name!r}",
                rc.OptionError,
            )
        if not only_ranks(method):
            require_distances(self, method, self.names[0], self.values, self._scale)

    def hypothesis(self) -> str:
        """State that the groups are alike."""
        return f"{self.names[0]} has the same distribution in each group of {self.names[1]}{self._within}"

    @property
    def _within(self) -> str:
        return "" if self.blocks is None else f", within each block of {self._block_name}"

    def describe(self) -> str:
        """Name the columns, and the groups with their sizes."""
        groups = (
            f"{label} ({size})"
            for label, size in zip(self.labels, self.sizes.tolist(), strict=True)
        )
        return f"{with_unit(self.names[0], self._scale)} by {self.names[1]}: {listing(groups)}{self._within}"

    def overview(self) -> list[dict[str, Any]]:
        """Give each group's n, median and quartiles, in each column."""
        if len(self.labels) * self.dim > MOST_ROWS or is_sparse(self.values):
            return []
        labels = [v if isinstance(v, str) else f"{self.names[1]} {v}" for v in self.labels]
        columns, scale = (
            self.values.reshape(self.n, -1).T,
            self._scale if self.dim == 1 else Scale(),
        )
        return [
            {"": label if self.dim == 1 else f"{name}, {label}"}
            | quartiles(column[self.codes == g], scale)
            for name, column in zip(self.column_names(), columns, strict=True)
            for g, label in enumerate(labels)
        ]

    def plot_on(self, axes: Any, result: Any, text: Text) -> str:
        """Draw each group's observations and its median."""
        if self._scale.categories is not None and self.dim == 1:
            plot_ratings(self.samples(), self.labels, self._scale, axes, text)
            return "The share of each rating in each group"
        plot_groups(self, axes, text)
        return "The observations in each group"

    @classmethod
    def simulated(
        cls,
        rng: np.random.Generator,
        sizes: rc.Integers,
        effect: rc.Floats,
        shift: float,
        density: rc.Density,
        *,
        per_block: int | None = None,
        spreads: Any = None,
    ) -> Self:
        """Draw groups whose locations are the effect.

        Each block has `per_block` rows of each group, and each group's errors are its spread times larger.
        """
        layout = Layout.of(*cls._locations(shift * effect, sizes), per_block, spreads)
        return layout.design(cls, layout.draw(rng, 1, density)[0])

    @classmethod
    def simulated_ranks(
        cls,
        rng: np.random.Generator,
        count: int,
        sizes: rc.Integers,
        effect: rc.Floats,
        density: rc.Density,
        *,
        per_block: int | None = None,
        spreads: Any = None,
    ) -> tuple[list[Self], Any]:
        """Do so many times."""
        layout = Layout.of(*cls._locations(effect, sizes), per_block, spreads)
        values = layout.draw(rng, count, density)
        return [layout.design(cls, row) for row in values[:AS_DESIGNS]], layout.in_order(values)

    @classmethod
    def _locations(cls, effect: rc.Floats, sizes: Any) -> tuple[rc.Floats, Any]:
        return group_locations(effect, sizes)


def _require_variation(values: rc.Floats, name: str) -> None:
    if not np.count_nonzero(values != values[0]):
        raise rc.DataError(
            f"All values of {name!r} are equal ({values[0]:g}), so there is nothing to rank."
        )


def _lost_groups(groups: Any, kept: Labels) -> tuple[str, ...]:
    """Name the categories that had rows, all with a missing value. Those that never had any go unsaid."""
    every = rc.check_columns({}, {"groups": groups}, nan_policy="omit").labels["groups"]
    lost = listing(
        repr(kept.levels[g]) for g in np.flatnonzero((every.sizes > 0) & (kept.sizes == 0))
    )
    return (
        (f"These groups have a missing value in every row, and are left out: {lost}.",)
        if lost
        else ()
    )


def _arranged(labels: Labels, order: Iterable[Any] | None) -> Labels:
    emptied = np.flatnonzero(labels.sizes == 0)
    if len(emptied) and not labels.categorical:
        raise rc.DataError(
            f"Every row of the group {labels.levels[emptied[0]]!r} has a missing value. "
            "Remove the group if it is to be left out."
        )
    return labels.arrange(order)


class Groups(Grouped):
    """Two or more independent groups, with one distribution under the null hypothesis.

    Parameters
    ----------
    y : array_like, shape (n,) or (n, k)
        The response: numbers, ordered categories, durations or dates. Several columns may also be a
        scipy sparse matrix, and ``each-column`` takes them with missing values under either policy.
    groups : array_like, shape (n,)
        The label of each row's group.
    order : list, optional
        The labels in order. By default a categorical's own order, else sorted. A one-sided test
        and an estimate are of the first group against the second.
    nan_policy : {"raise", "omit"}
    blocks : array_like of shape (n,), optional
        The label of each row's block, stratum or subject. Groups are then compared only within
        blocks, in which they may be missing or repeated.

    Attributes
    ----------
    blocks : ndarray of int, or None
        Each row's block, numbered from 0.
    values : ndarray, shape (n,) or (n, k)
        Several columns keep their type: short floats, or a sparse matrix.
    codes : ndarray of int, shape (n,)
        Each row's group, as a place in `labels`.
    labels : tuple
    sizes : ndarray of int
    names : tuple of str
        The names of the response and of the column of labels.
    """

    __slots__ = ()

    name = "groups"
    usage = "y=weight groups=diet"

    @property
    def default_statistic(self) -> str:
        """``rank-sum`` for one column, ``spatial`` for several, and ``each-column`` for sparse data."""
        if is_sparse(self.values):
            return "each-column"
        return "rank-sum" if self.dim == 1 else "spatial"

    @property
    def default_estimator(self) -> str:
        """``hodges-lehmann`` for one column, ``spatial`` for several."""
        return "hodges-lehmann" if self.dim == 1 else "spatial"

    def describe_alternative(self, alternative: str) -> str:
        """Say which group a side is of."""
        words = super().describe_alternative(alternative)
        return words if alternative == "two-sided" else f"{words} in the first group"

    @classmethod
    def examples(cls, rng: np.random.Generator, n: int) -> list[dict[str, Any]]:
        """Draw two groups, three, and two in two columns."""
        examples = [{"y": rng.logistic(size=n), "groups": np.arange(n) % k} for k in (2, 3)]
        return [*examples, {"y": rng.normal(size=(n, 2)), "groups": np.arange(n) % 2}]

    @classmethod
    def noncentrality(cls, effect: rc.Floats, sizes: rc.Floats) -> rc.Noncentrality:
        """Return the root of ``sum n_g (m_g - m)²``, for the groups' locations ``m_g``."""
        locations, sizes = cls._locations(effect, sizes)
        centred = about_their_mean(locations, sizes)
        length = math.copysign(math.sqrt(sizes @ centred**2), centred[0])
        return rc.Noncentrality(length, len(sizes) - 1, sizes)

    @classmethod
    def _locations(cls, effect: rc.Floats, sizes: Any) -> tuple[rc.Floats, Any]:
        """One number is the first of two groups less the second."""
        return group_locations(np.append(effect, 0.0) if len(effect) == 1 else effect, sizes)

    @classmethod
    def _with_a_scheme(cls) -> type[Grouped]:
        return _SelectedGroups


class _SelectedGroups(WithAScheme, Groups):
    pass
