"""The limit on the work of an exact law."""

import math

from rankcore import MethodError

# Work is counted in additions of two floats within an array, each about a nanosecond.
MOST_EXACT_WORK = 1e10


def require_reach(work: float) -> None:
    """Refuse an exact distribution before any memory is taken for it."""
    if not work <= MOST_EXACT_WORK:
        size = f" (about {work:.0e} operations)" if work < math.inf else ""
        raise MethodError(
            f"The exact distribution is too large to compute{size}. "
            "Use the method 'permutation' or 'asymptotic'."
        )
