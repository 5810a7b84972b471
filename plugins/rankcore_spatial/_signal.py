"""The detection of a known signal."""

import attrs
import numpy as np

import rankcore as rc


@attrs.frozen
class SignalTest(rc.Statistic):
    """The signed-rank detector of a known signal in spherical noise.

    ``W = sum a_i s_i' U_i``, for the signal ``s_i``, the direction ``U_i`` of the observation and the
    score ``a_i`` of the rank of its length. The statistic is ``z = W / sqrt(A sum |s_i|²)``, with
    ``A`` the integral of ``J²`` divided by k.

    Parameters
    ----------
    scatter : Scatter or str
        For noise that is elliptical, it standardises both the observations and the signal.
    zeros : {"drop", "pratt"}
        Observations of zero are left out, or are ranked and given no direction.

    References
    ----------
    Hössjer, O. and Croux, C. (1995). Journal of Nonparametric Statistics 4, 293-308, (7.2).
    """

    name = "signal"
    designs = ("signal",)
    reference = "Hössjer and Croux, 1995"
    scatter: rc.Scatter = rc.Scatter.option("identity")
    zeros: str = attrs.field(default="drop", validator=rc.one_of("drop", "pratt"))

    def evaluate(self, design: rc.Signal, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        keep_zeros = self.zeros == "pratt"
        ranks = rc.SpatialRanks(design, score, self.scatter, keep_zeros=keep_zeros, full_rank=False)
        signal = design.signal.reshape(design.n, -1)[ranks.rows]
        if not signal.any():
            raise rc.DataError("The signal is zero wherever the observations are not.")
        n, size = len(signal), np.abs(signal).max()

        def terms_of(ranked: rc.SpatialRanks) -> rc.Floats:
            s = signal / size @ ranked.whitening
            matches = np.einsum("ij,ij->i", s, ranked.directions)
            return np.asarray(
                ranked.scores * matches / np.sqrt(ranked.variance) / np.linalg.norm(s)
            )

        terms = np.sort(terms_of(ranks))

        def rearranged(flips: rc.Floats) -> rc.Floats:
            if self.scatter.sign_invariant:
                return flips @ terms
            return ranks.refit(flips, lambda _, flipped: terms_of(flipped).sum())

        # The sum of the squares is the variance under sign flips, which the limit takes to be 1.
        squares = terms * terms
        is_to_scale = abs(squares.sum() - 1) < 0.06
        spread = size * np.sqrt(ranks.variance) * np.linalg.norm(signal / size @ ranks.whitening)
        return rc.null.Evaluation(
            value=terms.sum(),
            form="signed",
            limit=rc.null.Normal(),
            rearranged=rearranged,
            rearrangements=rc.null.SignFlips(n),
            exact=rc.null.SignedSum(terms) if self.scatter.sign_invariant else None,
            effective_n=float(1 / (squares @ squares)) if is_to_scale else 0.0,
            work=ranks.flip_work(4.0 * n),
            n=n,
            details={"W": terms.sum() * spread, "zeros": ranks.zeros},
        )
