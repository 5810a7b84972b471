"""Which method ``auto`` takes, by the size of the problem. Work is counted in additions of two floats."""

from rankcore.null import Evaluation
from rankcore_null._methods.base import Method
from rankcore_null._methods.exact import Exact, exact_work
from rankcore_null._methods.limit import Asymptotic, Corrected
from rankcore_null._methods.permutation import Permutation
from rankcore_null._resampling import resampler_of

CHEAP_EXACT_WORK, EXACT_WORK_FOR_A_TAIL = 1e8, 1e9
TRUSTED_N, DOUBTFUL_N = (
    100,
    30,
)  # The effective sizes from which a limit law is good, and below which it is rough.
MOST_WORK_PER_RESAMPLE = 5e5

# For many columns, where each column's own law would take too long.
MOST_LAWS = 64  # At most so many are worked out one by one,
FEWEST_SHARING = 5  # and if there are more, only those that so many columns share.
QUICKLY_RESAMPLED, MOST_RESAMPLED = 6000, 25_000  # Rows.
NOISY = 0.02  # Below it, resamples give a p-value only to about a tenth of itself.
SUSPECT = 0.15  # Above it, even a rough limit law misleads no one.
NEARLY_UNTIED = 0.99  # Ties that leave this share of the variance hardly change the far tail.

_ROUGH = (
    "The asymptotic p-value is rough for these data, and resampling them is slow. "
    "For a p-value that holds its level, ask for the method 'permutation'."
)
_EXACT, _PERMUTATION, _ASYMPTOTIC, _CORRECTED = Exact(), Permutation(), Asymptotic(), Corrected()


def limit_method(evaluation: Evaluation) -> Method:
    """Return the method of the limit law, corrected if the statistic has a correction."""
    return _CORRECTED if evaluation.limit and evaluation.corrected_limit else _ASYMPTOTIC


def first_method(evaluation: Evaluation) -> tuple[Method, tuple[str, ...]]:
    """Choose the method for a p-value that is not small, and return any warning about the choice."""
    if evaluation.prefers_limit:
        return limit_method(evaluation), ()
    resampler = resampler_of(evaluation)
    if exact_work(evaluation, resampler) <= CHEAP_EXACT_WORK:
        return _EXACT, ()
    if evaluation.limit is None:
        return (_PERMUTATION if resampler else _EXACT), ()
    if resampler is None:
        return limit_method(evaluation), ()
    size = evaluation.effective_n
    if size is None:
        size = (evaluation.n or resampler.width) / 10
    if size < TRUSTED_N and resampler.work <= MOST_WORK_PER_RESAMPLE:
        return _PERMUTATION, ()
    return limit_method(evaluation), ((_ROUGH,) if size < DOUBTFUL_N else ())
