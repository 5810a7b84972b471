"""The conformance kit, which users know as `rankcore.testing`."""

from rankcore_testing._running import ConformanceError, Outcome, check, run_checks

__all__ = ["ConformanceError", "Outcome", "check", "run_checks"]
