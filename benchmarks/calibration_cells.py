"""What calibration.py simulates: methods with their default arguments, where a level can fail."""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import rankcore as rc

# Replicates. With USUAL, a level of 5% is shown to be under 5.5% in 98% of runs. FEW serve where the rate
# should be far from its goal, as that of a conservative method is.
FEW, USUAL = 10_000, 30_000
STEP, LARGEST, AGREEING = 0.9, 12_000, 20
UNIT = 24  # Every layout below divides it.
RATINGS = [0.05, 0.1, 0.15, 0.3, 0.4]

ERRORS = {
    "normal": lambda rng, shape: rng.normal(size=shape),
    "heavy": lambda rng, shape: rng.standard_t(2, shape),
    "skewed": lambda rng, shape: rng.exponential(size=shape),
    "ratings": lambda rng, shape: rng.choice(5, shape, p=RATINGS),
    "rounded": lambda rng, shape: rng.normal(size=shape).round(),
    "mostly zero": lambda rng, shape: rng.exponential(size=shape) * (rng.random(shape) < 0.2),
}


class Cell(NamedTuple):
    """`judge(design, seed)` returns a result, and its p-value or whether its interval misses.

    With no `size`, that is the least at which `auto` takes the limit law.
    """

    name: str
    draw: Callable
    judge: Callable
    size: int | None = None
    replicates: int = USUAL
    is_interval: bool = False


def size_of(cell):
    """Come down from a large size until some data set gets another method."""
    if cell.size:
        return cell.size
    rng, size = np.random.default_rng(0), LARGEST // UNIT * UNIT
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        while smaller := int(size * STEP) // UNIT * UNIT:
            results = (cell.judge(cell.draw(rng, smaller), 0)[0] for _ in range(AGREEING))
            if any(result.method in ("exact", "permutation") for result in results):
                break
            size = smaller
    return size


def labels(n, shares):
    return np.repeat(np.arange(len(shares)), np.multiply(shares, n) // sum(shares))


def one(errors, *columns):
    return lambda rng, n: rc.OneSample(ERRORS[errors](rng, (n, *columns)))


def groups(errors, shares, *columns, kind=rc.Groups, shifts=0, spreads=1, in_blocks=False):
    """In blocks, each has `shares` rows of the groups."""

    def draw(rng, n):
        width = sum(shares)
        codes = np.resize(labels(width, shares), n) if in_blocks else labels(n, shares)
        y = ERRORS[errors](rng, (len(codes), *columns))
        if not columns:
            y = y * np.resize(spreads, len(shares))[codes] + np.resize(shifts, len(shares))[codes]
        return kind(y, codes, blocks=np.arange(n) // width if in_blocks else None)

    return draw


def ordered(*arguments, **options):
    return groups(*arguments, kind=rc.Ordered, **options)


def pairs(errors, correlation=0.0):
    def draw(rng, n):
        x, e = ERRORS[errors](rng, (2, n))
        return rc.Association(x, correlation * x + np.sqrt(1 - correlation**2) * e)

    return draw


def linear(errors, predictors):
    return lambda rng, n: rc.Linear(ERRORS[errors](rng, n), predictors(rng, n))


def two_slopes(rng, n):
    return np.c_[rng.normal(size=n), np.arange(n) % 2]


def ten_slopes(rng, n):
    return rng.normal(size=(n, 10))


def one_way(count):
    return lambda _, n: np.eye(count)[np.arange(n) % count, 1:]


def treatment_and_blocks(_, n):
    return np.c_[np.arange(n) % 2, np.eye(n // 2)[np.arange(n) // 2, 1:]]


def unequal_pairs(rng, n):
    """The second has a quarter of the spread."""
    x, e = rng.normal(size=(2, n))
    return rc.Paired(4 * x, (x + e) / np.sqrt(2))


def clustered(rng, n):
    """Clusters of four rows, of which half are treated."""
    clusters = np.arange(n) // 4
    y = rng.exponential(size=n) + rng.normal(size=n // 4)[clusters]
    return rc.Linear(y, np.c_[rng.normal(size=n), clusters % 2], clusters=clusters)


def clustered_ratings(size, treated_share):
    """Ratings on five steps, which rise over the visits in each cluster. The treatment is last."""

    def draw(rng, n):
        clusters, visits = np.divmod(np.arange(n), size)
        latent = 0.8 * rng.normal(size=n // size)[clusters] + 0.6 * rng.normal(size=n)
        y = np.digitize(latent + visits / size, [-0.8, -0.1, 0.5, 1.3])
        return rc.Linear(y, np.c_[visits, clusters < treated_share * n / size], clusters=clusters)

    return draw


def rare_events(rng, n):
    """Each occurs in 10% of the rows, and both in 4%, which is a correlation of 1/3."""
    cells = rng.choice(4, n, p=[0.84, 0.06, 0.06, 0.04])
    return rc.Association(cells // 2, cells % 2)


def signal(rng, n):
    return rc.Signal(rng.normal(size=(n, 2)), np.cos(np.arange(2 * n)).reshape(n, 2))


def p_of(statistic=None, true=None, **options):
    """For a family, `true` picks the rows whose hypotheses are true; by default all are."""

    def judge(design, seed):
        more = {"refine_below": 0} if true else {}  # The false ones would all be refined.
        result = rc.rank_test(design, statistic, rng=seed, **options, **more)
        return result, result.table.adjusted_pvalue[
            true(result.table)
        ].min() if true else result.pvalue

    return judge


def covers(estimator=None, truth=0.0, **options):
    """Of several coefficients, it takes the last."""

    def judge(design, _):
        result = rc.rank_estimate(design, estimator, **options)
        low, high = (np.ravel(end)[-1] for end in result.confidence_interval())
        return result, not low - 1e-9 <= truth <= high + 1e-9

    return judge


def ellipsoid_covers(design, _):
    result = rc.rank_estimate(design)
    return result, np.zeros(design.dim) not in result.confidence_ellipsoid()


def small(name, draw, judge, size):
    return Cell(name, draw, judge, size, FEW)


def coverage(name, draw, judge, size):
    return Cell(name, draw, judge, size, FEW, is_interval=True)


PAIRWISE = {"statistic": "pairwise", "intervals": False}
SPEARMAN, KENDALL = (
    6 / np.pi * np.arcsin(0.35),
    2 / np.pi * np.arcsin(0.7),
)  # At a correlation of 0.7.

CELLS = [
    Cell("`signed-rank`, heavy", one("heavy"), p_of()),
    Cell("`signed-rank`, normal scores", one("normal"), p_of(scores="normal")),
    Cell("`rank-sum`, 1:3, skewed", groups("skewed", [1, 3]), p_of()),
    Cell(
        "`rank-sum`, 1:3, Savage scores, one-sided",
        groups("skewed", [1, 3]),
        p_of(scores="savage", alternative="greater"),
    ),
    Cell("`rank-sum`, 1:3, Klotz scores", groups("normal", [1, 3]), p_of(scores="klotz")),
    Cell("`rank-sum`, 1:1:2, ratings", groups("ratings", [1, 1, 2]), p_of()),
    Cell("`rank-sum`, 1:1:2, mostly zero", groups("mostly zero", [1, 1, 2]), p_of()),
    Cell("`rank-sum`, 12 groups, sign scores", groups("normal", [1] * 12), p_of(scores="sign")),
    Cell(
        "`rank-sum`, 4 groups in blocks, ratings",
        groups("ratings", [1] * 4, in_blocks=True),
        p_of(),
    ),
    Cell(
        "`rank-sum`, 1:2 in strata, normal scores",
        groups("skewed", [1, 2], in_blocks=True),
        p_of(scores="normal"),
    ),
    Cell(
        "`rank-sum`, aligned, 3 groups, skewed",
        groups("skewed", [1] * 3, in_blocks=True),
        p_of(aligned=True),
    ),
    Cell(
        "`brunner-munzel`, 1:3, spreads 4:1",
        groups("normal", [1, 3], spreads=[4, 1]),
        p_of("brunner-munzel"),
        408,  # The first size with 100 in the smaller group.
    ),
    Cell(
        "`brunner-munzel`, 1:3, spreads 4:1, 999 resamples",
        groups("normal", [1, 3], spreads=[4, 1]),
        p_of("brunner-munzel", n_resamples=999),
        40,
    ),
    Cell("`brunner-munzel`, pairs, spreads 4:1", unequal_pairs, p_of("brunner-munzel"), 12),
    Cell("`isotonic`, 2:1:1, skewed", ordered("skewed", [2, 1, 1]), p_of()),
    Cell("`isotonic`, in blocks, ratings", ordered("ratings", [1] * 4, in_blocks=True), p_of()),
    Cell("`jonckheere`, 2:1:1, ratings", ordered("ratings", [2, 1, 1]), p_of("jonckheere")),
    Cell("`adjacent`, 2:1:1, skewed", ordered("skewed", [2, 1, 1]), p_of("adjacent")),
    Cell("`contrast`, 2:1:1, mostly zero", ordered("mostly zero", [2, 1, 1]), p_of("contrast")),
    Cell("`correlation`, ratings", pairs("ratings"), p_of()),
    Cell("`kendall`, ratings", pairs("ratings"), p_of("kendall")),
    Cell("`spatial`, 2 columns", one("normal", 2), p_of()),
    Cell("`spatial`, 1:2, 3 columns, skewed", groups("skewed", [1, 2], 3), p_of()),
    Cell("`interdirection`, 2 columns", one("normal", 2), p_of("interdirection")),
    small(
        "`hotelling`, 1:2, 3 columns, skewed", groups("skewed", [1, 2], 3), p_of("hotelling"), 24
    ),
    Cell("`signal`", signal, p_of()),
    Cell("`score`, 2 slopes, skewed", linear("skewed", two_slopes), p_of("score")),
    Cell(
        "`score`, one of 2 slopes, ratings",
        linear("ratings", two_slopes),
        p_of("score", drop="x2"),
        48,
    ),
    small("`dispersion`, 2 slopes, heavy", linear("heavy", two_slopes), p_of(), 12),
    small("`dispersion`, 10 groups of 4", linear("normal", one_way(10)), p_of(), 40),
    small("`dispersion`, 10 groups of 4, skewed", linear("skewed", one_way(10)), p_of(), 40),
    small(
        "`dispersion`, 2 treatments in 20 blocks",
        linear("normal", treatment_and_blocks),
        p_of(drop=["x1"]),
        40,
    ),
    small("`dispersion`, 3 groups, ratings", linear("ratings", one_way(3)), p_of(), 48),
    small("`wald`, 2 slopes, skewed", linear("skewed", two_slopes), p_of("wald"), 24),
    small("`wald`, one of 10 slopes", linear("normal", ten_slopes), p_of("wald", drop="x1"), 41),
    small("`wald`, 10 groups of 4, skewed", linear("skewed", one_way(10)), p_of("wald"), 40),
    Cell("`wald`, 5 groups of 64, skewed", linear("skewed", one_way(5)), p_of("wald"), 320),
    Cell("`wald`, 20 clusters of 4", clustered, p_of(drop="x2"), 80),
    small("`score`, 30 clusters of 4, ratings", clustered_ratings(4, 1 / 2), p_of(drop="x2"), 120),
    small("`score`, 10 clusters of 4, ratings", clustered_ratings(4, 1 / 2), p_of(drop="x2"), 40),
    small(
        "`score`, 30 clusters of 4, 6 treated, ratings",
        clustered_ratings(4, 1 / 5),
        p_of(drop="x2"),
        120,
    ),
    Cell("`max-score`, 1:2, skewed", groups("skewed", [1, 2]), p_of("max-score")),
    Cell("`pairwise`, 6 groups, ratings", groups("ratings", [1] * 6), p_of(**PAIRWISE)),
    Cell(
        "`pairwise`, 4 groups, one shifted",
        groups("skewed", [1] * 4, shifts=[0, 0, 0, 1]),
        p_of(true=lambda t: t.second < 3, **PAIRWISE),
    ),
    Cell(
        "`pairwise`, step-down, two shifted",
        groups("skewed", [1] * 4, shifts=[0, 0, 1, 1]),
        p_of(true=lambda t: t["first"] // 2 == t.second // 2, adjust="step-down", **PAIRWISE),
    ),
    Cell(
        "`pairwise`, 4 groups in blocks",
        groups("skewed", [1] * 4, in_blocks=True),
        p_of(**PAIRWISE),
    ),
    Cell("`one-vs-rest`, 1:1:2, ratings", groups("ratings", [1, 1, 2]), p_of("one-vs-rest")),
    Cell(
        "`lowest-dose`, top dose shifted",
        ordered("skewed", [1] * 4, shifts=[0, 0, 0, 1]),
        p_of("lowest-dose", lambda t: t.iloc[:, 0] < 3),
    ),
    Cell("`each-column`, 10 columns, ratings", groups("ratings", [1, 2], 10), p_of("each-column")),
    coverage("`hodges-lehmann`, one sample, rounded", one("rounded"), covers(), 48),
    coverage("`hodges-lehmann`, 1:2, skewed", groups("skewed", [1, 2]), covers(), 24),
    coverage(
        "`relative-effect`, 1:2, spreads 4:1",
        groups("normal", [1, 2], spreads=[4, 1]),
        covers("relative-effect", 0.5),
        24,
    ),
    coverage(
        "`relative-effect`, 1:2, ratings",
        groups("ratings", [1, 2]),
        covers("relative-effect", 0.5),
        24,
    ),
    coverage("`correlation`, of 0.7", pairs("normal", 0.7), covers(truth=SPEARMAN), 24),
    coverage("`correlation`, two rare events", rare_events, covers(truth=1 / 3), 120),
    coverage(
        "`correlation`, of 0.95, sign scores",
        pairs("normal", 0.95),
        covers(truth=2 / np.pi * np.arcsin(0.95), scores="sign"),
        48,
    ),
    coverage("`kendall`, correlation 0.7", pairs("normal", 0.7), covers("kendall", KENDALL), 24),
    coverage("`spatial`, ellipse", one("normal", 2), ellipsoid_covers, 24),
    coverage("`isotonic`, top dose, heavy", ordered("heavy", [2, 1, 1]), covers(), 48),
    coverage("`jaeckel`, 2 slopes, skewed", linear("skewed", two_slopes), covers(), 24),
    coverage("`jaeckel`, 10 groups of 4", linear("normal", one_way(10)), covers(), 40),
    coverage("`jaeckel`, 10 slopes, skewed", linear("skewed", ten_slopes), covers(), 41),
    coverage(
        "`linearized`, 2 slopes, heavy", linear("heavy", two_slopes), covers("linearized"), 48
    ),
    coverage(
        "`high-breakdown`, 2 slopes", linear("normal", two_slopes), covers("high-breakdown"), 24
    ),
]
