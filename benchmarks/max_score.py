"""What `max-score` loses to the best of its scores. It prints the table of docs/scores.md."""

import numpy as np

import rankcore as rc

REPLICATES, SIZE = 4000, 30
ERRORS = {  # Each with a shift at which the best score has a power near 0.8.
    "normal": (lambda rng, n: rng.normal(size=n), 0.74),
    "Laplace": (lambda rng, n: rng.laplace(size=n), 0.88),
    "Cauchy": (lambda rng, n: rng.standard_cauchy(size=n), 1.2),
    "exponential": (lambda rng, n: rng.exponential(size=n), 0.42),
}


def main():
    groups, null = np.arange(2 * SIZE) % 2, np.arange(2.0 * SIZE)
    test, score = rc.registry.resolve("statistic", "max-score"), rc.Score.resolve("wilcoxon")

    def sizes(y):
        z = np.abs(rc.evaluate(test, rc.Groups(y, groups), score, "two-sided").values)
        return [*z, z.max()]

    # Untied data all have one null law, so its critical values are found once.
    family, way = (
        rc.evaluate(test, rc.Groups(null, groups), score, "two-sided"),
        rc.null.Way(n_resamples=10**6),
    )
    drawn = np.abs(
        np.vstack([family.rearranged(batch) for batch in way.draws(family.rearrangements)])
    )
    critical = np.quantile(np.c_[drawn, drawn.max(axis=1)], 0.95, axis=0, method="higher") + 1e-9
    print("| errors |", " | ".join(f"`{s.spec}`" for s in test.among), "| `max-score` |")
    print("|---|" + "--:|" * len(critical))
    for name, (draw, shift) in ERRORS.items():
        rng = np.random.default_rng(0)
        powers = np.mean(
            [sizes(draw(rng, 2 * SIZE) + shift * groups) > critical for _ in range(REPLICATES)],
            axis=0,
        )
        print(f"| {name} |", " | ".join(f"{power:.2f}" for power in powers), "|", flush=True)


if __name__ == "__main__":
    main()
