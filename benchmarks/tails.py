"""The errors of the ways to a far tail, against exact laws. It prints the table of docs/p-values.md."""

import warnings

import attrs
import numpy as np

import rankcore as rc

REPLICATES = 40  # For each row, with effects that grow from none to complete separation.
SHAPES = {
    "untied": lambda x: x,
    "five ratings": lambda x: np.clip(x.round(), -2, 2),
    "mostly zero": lambda x: x * (x > 1.8),
}


@attrs.frozen
class Opaque(rc.Statistic):
    """A test with neither its exact law nor its saddlepoint, as any other statistic would come."""

    name, designs, handles = "opaque", ("*",), ("blocks",)
    test: str

    def evaluate(self, design, score, alternative):
        test = rc.registry.resolve("statistic", self.test, design=type(design))
        return attrs.evolve(rc.evaluate(test, design, score, alternative), exact=None)


def groups(sizes, shape="untied", blocks=None, kind=rc.Groups):
    codes = np.repeat(np.arange(len(sizes)), sizes)

    def draw(rng, shift):
        y = SHAPES[shape](rng.normal(size=len(codes)) + shift * (codes.max() - codes))
        return kind(y, codes.max() - codes, blocks=blocks and np.arange(len(codes)) % blocks)

    return draw


def sample(n):
    return lambda rng, shift: rc.OneSample(rng.normal(shift / 2, size=n))


ROWS = [
    ("saddlepoint", "100 + 100", groups([100, 100]), "rank-sum", "wilcoxon"),
    ("saddlepoint", "3 + 300", groups([3, 300]), "rank-sum", "wilcoxon"),
    ("saddlepoint", "16 + 16, normal scores", groups([16, 16]), "rank-sum", "normal"),
    (
        "saddlepoint",
        "60 + 90 ratings, normal scores",
        groups([60, 90], "five ratings"),
        "rank-sum",
        "normal",
    ),
    (
        "saddlepoint",
        "40 + 260, mostly zero",
        groups([40, 260], "mostly zero"),
        "rank-sum",
        "wilcoxon",
    ),
    ("saddlepoint", "30 blocks of 2 + 4", groups([60, 120], blocks=30), "rank-sum", "wilcoxon"),
    ("saddlepoint", "150 signed ranks", sample(150), "signed-rank", "wilcoxon"),
    (
        "saddlepoint",
        "`contrast`, 3 groups of 9",
        groups([9] * 3, kind=rc.Ordered),
        "contrast",
        "wilcoxon",
    ),
    ("splitting", "Kruskal-Wallis, 3 groups of 9", groups([9] * 3), "rank-sum", "wilcoxon"),
    ("splitting", "Friedman, 4 in 12 blocks", groups([12] * 4, blocks=12), "rank-sum", "wilcoxon"),
    (
        "splitting",
        "Jonckheere, 3 groups of 15",
        groups([15] * 3, kind=rc.Ordered),
        "jonckheere",
        "wilcoxon",
    ),
]


def worst(ratios):
    return f"{np.exp(np.abs(np.log(ratios)).max()):.3g}" if len(ratios) else ""


def main():
    warnings.simplefilter("ignore", rc.RankcoreWarning)
    print(
        "| way | data | samples | to 1e-12 | beyond | limit law, to 1e-12 |\n|---|---|--:|--:|--:|--:|"
    )
    for way, name, draw, test, scores in ROWS:
        rng, found = np.random.default_rng(0), []
        for shift in np.geomspace(0.4, 6, REPLICATES):
            design = draw(rng, shift)
            exact, limit = (
                rc.rank_test(design, test, scores=scores, method=m).pvalue
                for m in ("exact", "asymptotic")
            )
            if way == "saddlepoint" and exact < 1e-3:
                found.append(
                    (exact, rc.rank_test(design, test, scores=scores, method=way).pvalue, limit)
                )
            elif 1e-12 <= exact < 1e-3:
                result = rc.rank_test(design, Opaque(test), n_resamples=999, refine_below=0.05)
                found.append((exact, result.pvalue, limit))
        exact, close, limit = np.transpose(found)
        near = exact >= 1e-12
        cells = (
            worst((close / exact)[near]),
            worst((close / exact)[~near]),
            worst((limit / exact)[near]),
        )
        print(f"| {way} | {name} | {len(found)} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
