"""The errors and warnings, and the wording that they share."""

import difflib
from collections.abc import Iterable

_MOST_LISTED = 12


class RankcoreError(Exception):
    """The base of every error that rankcore raises on purpose."""


class DataError(RankcoreError, ValueError):
    """The data cannot be analysed as it stands."""


class OptionError(RankcoreError, ValueError):
    """A name, an option or a combination of them is not valid."""

    @classmethod
    def unknown(cls, what: str, found: object, known: Iterable[object]) -> "OptionError":
        """Build the error for a name that is not known, with the nearest one that is.

        Parameters
        ----------
        what : str
            What the name should have named, such as ``"score"``.
        found : object
            The name that was given.
        known : iterable
            The valid names.
        """
        names = list(dict.fromkeys(map(str, known)))
        folded = {name.casefold(): name for name in names}
        nearest = difflib.get_close_matches(str(found).casefold(), folded, n=1, cutoff=0.5)
        hint = f" Did you mean {folded[nearest[0]]!r}?" if nearest else ""
        choices = f"Choose from: {listing(names)}." if names else "There are none to choose from."
        return cls(f"Unknown {what} {found!r}.{hint} {choices}")


class MethodError(RankcoreError, ValueError):
    """The null distribution cannot be had by the method that was asked for."""


class ConvergenceError(RankcoreError):
    """An iteration did not reach its answer."""


class PluginError(RankcoreError):
    """A plugin breaks its contract, or two plugins claim one name."""


class RankcoreWarning(UserWarning):
    """A result needs care in its use, or a plugin could not be loaded."""


def listing(items: Iterable[object]) -> str:
    """Join items for a message, cutting a long list short."""
    texts = [str(item) for item in items]
    more = len(texts) - _MOST_LISTED
    return ", ".join(texts[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")
