"""A starter plan for a data file: what its columns are, what may be asked of them, and the text."""

from rankcore_runner._plans.starter.writing import starter_plan

__all__ = ["starter_plan"]
