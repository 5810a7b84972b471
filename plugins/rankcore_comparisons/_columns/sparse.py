"""The groups' sums of scores in each column of a sparse matrix, whose zeros are one tie."""

import itertools
from typing import Any, NamedTuple

import numpy as np

import rankcore as rc
from rankcore_comparisons._columns.chunks import CHUNK_ENTRIES

_VALUE_BITS = 32
_SIGN = np.uint32(2**31)
_LARGEST_COUNTED, _SPARE_CELLS = 2**16, 4  # A tally may have so many cells for each entry.
_LONG_COLUMN = 200


class Sums(NamedTuple):
    """What the tests need of some columns. The first axis is the column."""

    of_groups: rc.Floats  # By table and group.
    squares: rc.Floats  # By block, of the first table's scores.
    fourth_powers: rc.Floats
    patterns: rc.Floats  # Of ties; NaN where a value is missing.


class _Entries(NamedTuple):
    """Sorted keys, how often each occurs if not once, a value's bits, and the level of zero in them."""

    keys: rc.Integers
    counts: rc.Integers | None
    value_bits: int
    zero: int


def sparse_chunks(matrix: Any, groups: int) -> list[slice]:
    """Split the columns by their stored entries, and so that a key has room for the column's number."""
    most = max(1, min(CHUNK_ENTRIES // groups, 2 ** (_VALUE_BITS - 2 - (groups - 1).bit_length())))
    cuts = matrix.indptr.searchsorted(np.arange(0, matrix.nnz, CHUNK_ENTRIES // 2))
    cuts = np.union1d(cuts, np.append(np.arange(0, matrix.shape[1], most), matrix.shape[1]))
    return list(map(slice, cuts[:-1].tolist(), cuts[1:].tolist()))


class SparseSums:
    """Puts the stored entries in order by keys that pack the column, the value and the group."""

    def __init__(
        self, matrix: Any, codes: rc.Integers, tables: rc.Floats, tie_codes: rc.Floats
    ) -> None:
        self._matrix, self._sizes, self._tie_codes = matrix, np.bincount(codes), tie_codes
        self._codes = codes.astype(np.min_scalar_type(len(self._sizes)))
        self._bits = (len(self._sizes) - 1).bit_length()
        self._running = np.hstack((np.zeros((len(tables), 1)), tables.cumsum(axis=1)))

    def __call__(self, chunk: slice) -> Sums:
        """Return the sums of some columns."""
        ends = self._matrix.indptr[chunk.start : chunk.stop + 1]
        values, rows = (a[ends[0] : ends[-1]] for a in (self._matrix.data, self._matrix.indices))
        ends, groups = ends - ends[0], self._codes.take(rows)
        entries = self._counted(values, groups, ends) or self._sorted(values, groups, ends)
        sums = self._sums(entries, len(ends) - 1)
        if values.dtype.kind == "f":
            sums.patterns[ends.searchsorted(np.flatnonzero(np.isnan(values)), "right") - 1] = np.nan
        return sums

    def _counted(self, values: Any, groups: Any, ends: rc.Integers) -> _Entries | None:
        """Small whole numbers need no sort, only a tally."""
        if not len(values) or not 0 <= values.min() <= values.max() < _LARGEST_COUNTED:
            return None
        keys, width = values.astype(np.int64), len(ends) - 1
        value_bits = int(values.max()).bit_length()
        if width << (value_bits + self._bits) > _SPARE_CELLS * len(keys) or (keys != values).any():
            return None
        keys |= (np.arange(width) << value_bits).repeat(np.diff(ends))
        keys <<= self._bits
        keys |= groups
        tally = np.bincount(keys, minlength=width << (value_bits + self._bits))
        tally.reshape(width, -1)[:, : 2**self._bits] = 0  # Zeros that were stored.
        keys = np.flatnonzero(tally)
        return _Entries(keys, tally[keys], value_bits, 0)

    def _sorted(self, values: Any, groups: Any, ends: rc.Integers) -> _Entries:
        (levels, zero), lengths = _levels(values), np.diff(ends)
        keys = (np.arange(len(lengths)) << _VALUE_BITS).repeat(lengths)
        keys |= levels
        keys <<= self._bits
        keys |= groups
        if np.count_nonzero(values) < len(values):
            keys, ends = keys[values != 0], np.append(0, np.cumsum(values != 0))[ends]
        is_long = len(keys) > _LONG_COLUMN * len(
            lengths
        )  # Short sorts are quicker than one long one.
        for start, stop in itertools.pairwise(ends.tolist() if is_long else (0, len(keys))):
            keys[start:stop].sort()
        return _Entries(keys, None, _VALUE_BITS, zero)

    def _sums(self, entries: _Entries, width: int) -> Sums:
        (keys, counts, value_bits, zero), n, k = entries, len(self._codes), len(self._sizes)
        ranked = keys >> self._bits
        ties = _beginnings(ranked)
        bounds = np.append(ties, len(keys))
        spans, columns = np.diff(bounds), np.arange(width + 1) << value_bits
        before = bounds if counts is None else np.append(0, counts.cumsum())[bounds]
        # Each column's ties lie between two edges, and those below zero before its middle.
        edges = ties.searchsorted(ranked.searchsorted(columns))
        middles = ties.searchsorted(ranked.searchsorted(columns[:-1] | zero))
        negatives, zeros = before[middles] - before[edges[:-1]], n - np.diff(before[edges])
        offsets = np.column_stack((0 * zeros, zeros)) - before[edges[:-1], None]
        runs = np.column_stack((middles - edges[:-1], edges[1:] - middles))
        starts, lengths = before[:-1] + offsets.ravel().repeat(runs.ravel()), np.diff(before)

        means, of_zero = self._means(starts, lengths), self._means(negatives, zeros)
        excess = means - of_zero.repeat(np.diff(edges), axis=1)
        excess = excess if len(ties) == len(keys) else excess.repeat(spans, axis=1)
        cells = (ranked >> value_bits) * k + (keys & (2**self._bits - 1))
        weights = excess if counts is None else excess * counts
        sums = np.array([np.bincount(cells, row, width * k) for row in weights], dtype=float)
        sums = sums.reshape(-1, width, k) + of_zero[:, :, None] * self._sizes
        squares = means[0] * means[0]
        weighted = lengths * squares
        return Sums(
            sums.swapaxes(0, 1),
            (_totals(weighted, edges) + zeros * of_zero[0] ** 2)[:, None],
            _totals(weighted * squares, edges) + zeros * of_zero[0] ** 4,
            _totals(self._tie_codes.take(starts), edges)
            + self._tie_codes[negatives % n] * (zeros > 0),
        )

    def _means(self, starts: rc.Integers, lengths: rc.Integers) -> rc.Floats:
        totals = np.array([row.take(starts + lengths) - row.take(starts) for row in self._running])
        return np.asarray(totals / np.maximum(lengths, 1))


def _totals(terms: rc.Floats, edges: rc.Integers) -> rc.Floats:
    totals, has_terms = np.zeros(len(edges) - 1), edges[1:] > edges[:-1]
    totals[has_terms] = np.add.reduceat(terms, edges[:-1][has_terms]) if len(terms) else 0.0
    return totals


def _beginnings(keys: Any) -> rc.Integers:
    is_new = np.ones(len(keys), dtype=bool)
    np.not_equal(keys[1:], keys[:-1], out=is_new[1:])
    return np.flatnonzero(is_new)


def _levels(values: Any) -> tuple[Any, int]:
    """Return whole numbers of 32 bits in the order of the values, and the least that is not below zero."""
    with np.errstate(over="ignore"):
        short = values.astype(np.float32, copy=False)
    if short is values or (short == values).all():
        bits = short.view(np.uint32)  # Below zero, larger bits are smaller floats.
        return bits ^ ((short.view(np.int32) >> 31).view(np.uint32) | _SIGN), int(_SIGN)
    distinct, levels = np.unique(values, return_inverse=True)
    return levels, int(distinct.searchsorted(0))
