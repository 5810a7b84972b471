"""What statistics and estimators share: the data that they take."""

from typing import Any, ClassVar

from rankcore._component import Component


class Method(Component):
    """A statistic or an estimator; each describes these attributes."""

    __slots__ = ()

    designs: ClassVar[tuple[str, ...]]
    handles: ClassVar[tuple[str, ...]] = ()

    def suits(self, design: Any) -> bool:
        """Say whether, with its options, it supports these data's number of groups, columns and the like.

        An error that lists other methods asks this, so as not to recommend one that is then refused.
        """
        return True

    def __init_subclass__(cls, **settings: Any) -> None:
        super().__init_subclass__(**settings)
        # New code has not made its parent's promises.
        if "handles" not in vars(cls) and vars(cls).keys() & {"evaluate", "estimate"}:
            cls.handles = ()
