"""What running a request gives."""

from collections.abc import Callable
from typing import Any

import attrs

import rankcore as rc


@attrs.frozen(kw_only=True, eq=False, repr=False, slots=False)
class TableResult(rc.Result):
    """The rows of an efficiency table, a power calculation or a simulation."""

    kind: str
    title: str
    rows: tuple[Any, ...]

    def summary(self) -> rc.Summary:
        table = [list(self.rows[0]), *(list(row.values()) for row in self.rows)]
        return self.summarize(
            self.title, [], [["" if cell is None else cell for cell in row] for row in table]
        )

    def to_dict(self) -> dict[str, Any]:
        return self.record(self.kind, rows=self.rows)


@attrs.frozen(eq=False)
class Screen:
    """Marks the entries of many outcomes that are shown as one table."""

    name: str | None


@attrs.frozen
class Context:
    """What a report needs to say more of a test than its result does."""

    design: rc.Design
    statistic: rc.Statistic
    score: rc.Score
    confidence_level: float
    variables: str = ""


@attrs.frozen
class Success:
    """A result, with the design, the file's hash, the seed and the classes that it came from."""

    result: rc.Result
    design: rc.Design | None = None
    sha256: str | None = None
    seed: int | None = None
    components: frozenset[type[rc.Component]] = frozenset()
    against: str = ""  # A test's alternative, in the design's words.
    screen: Screen | None = None
    context: Context | None = None
    effect_sizes: tuple[str, ...] = ()  # The keys of the details that hold one.


@attrs.frozen
class Failure:
    """An analysis that gave no result. It is a bug if the error was not one of rankcore's."""

    place: str
    error: str
    is_bug: bool = False
    screen: Screen | None = None

    @classmethod
    def of(cls, place: str, error: Exception, locate: Callable[[str], str] = str) -> "Failure":
        """Describe an error."""
        if isinstance(error, rc.RankcoreError):
            return cls(place, locate(str(error)))
        return cls(place, f"{type(error).__name__}: {error}", is_bug=True)

    def repeats(self, other: object) -> bool:
        """Say whether another entry is the same fault, as for another score."""
        return isinstance(other, Failure) and (self.place, self.error) == (other.place, other.error)

    def __str__(self) -> str:
        return f"{self.place}: {self.error}" if self.place else self.error


Entry = Success | Failure


def classes_in(*components: rc.Component) -> frozenset[type[rc.Component]]:
    """Return the classes of some components, and of those within them."""
    return frozenset(type(part) for whole in components for part in rc.Component.parts(whole))
