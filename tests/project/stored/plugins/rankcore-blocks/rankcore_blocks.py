import attrs
import numpy as np

import rankcore as rc

rc.require_interface(1)


class Blocks(rc.Design):
    """Treatments within blocks: under the null, labels are exchangeable within each block."""

    name = "blocks"
    label_arguments = ("groups", "blocks")

    def __init__(self, y, groups, blocks, *, nan_policy="raise"):
        labels = {"groups": groups, "blocks": blocks}
        columns = rc.check_columns({"y": y}, labels, nan_policy=nan_policy)
        self.values, self.omitted = columns.numbers["y"].values, columns.omitted
        self.groups, self.blocks = (columns.labels[key].arrange().codes for key in labels)
        self.k = int(self.groups.max()) + 1
        cells = np.bincount(self.blocks * self.k + self.groups)
        if self.k < 2 or len(cells) % self.k or (cells != 1).any():
            raise rc.DataError("Each block needs each of two or more groups exactly once.")

    @property
    def n(self):
        return len(self.values)

    def rearrangements(self):
        return rc.null.Permutations(self.groups, strata=self.blocks)

    @classmethod
    def example(cls, rng, n):
        blocks, groups = np.divmod(np.arange(n // 3 * 3), 3)
        return {"y": rng.normal(blocks), "groups": groups, "blocks": blocks}


@attrs.frozen
class Friedman(rc.Statistic):
    """Friedman's test for any score: (k - 1) sum(S²) / sum(a²), with ranks within blocks."""

    name = "friedman"
    designs = ("blocks",)

    def evaluate(self, design, score, alternative):
        k, a = design.k, np.empty(design.n)
        table = score.standardize(score.rank_scores(k))
        for rows in np.argsort(design.blocks).reshape(-1, k):
            a[rows] = rc.Ranking(design.values[rows]).assign(table)
        if a @ a < 1e-12:
            raise rc.DataError("The values within each block are all equal.")

        def statistic(labels):
            return (k - 1) * (rc.null.sum_by_group(labels, a, k) ** 2).sum(axis=1) / (a @ a)

        return rc.null.Evaluation(
            value=statistic(design.groups[None])[0],
            form="omnibus",
            limit=rc.null.ChiSquare(k - 1),
            rearranged=statistic,
        )


@rc.hookimpl
def rankcore_designs():
    return [Blocks]


@rc.hookimpl
def rankcore_statistics():
    return [Friedman]
