"""Importing an optional dependency."""

import importlib
from typing import Any

import rankcore as rc


class MissingExtraError(rc.RankcoreError, ImportError):
    """An optional dependency is not installed."""


def require(module: str, extra: str) -> Any:
    """Import a module, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        name = module.partition(".")[0]
        raise MissingExtraError(f"This needs {name}: pip install 'rankcore[{extra}]'") from None
