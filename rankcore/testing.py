"""A conformance kit, which checks that a component keeps its contract.

In pytest, one line is enough::

    def test_bent():
        rankcore.testing.check(Bent())
"""

from typing import TYPE_CHECKING

from rankcore import _offered

if TYPE_CHECKING:
    from rankcore._offered import *  # noqa: F403
else:
    __getattr__, __dir__ = _offered.offer(globals())

__all__ = ["ConformanceError", "Outcome", "check", "run_checks"]
