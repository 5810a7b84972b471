"""A conformance kit, which checks that a component keeps its contract.

In pytest, one line is enough::

    def test_bent():
        rankcore.testing.check(Bent())
"""

from rankcore.testing._running import ConformanceError, Outcome, check, run_checks

__all__ = ["ConformanceError", "Outcome", "check", "run_checks"]
