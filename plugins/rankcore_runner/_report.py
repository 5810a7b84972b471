"""Results as text and as JSON."""

import importlib.metadata
import json
import platform
from collections.abc import Callable, Sequence

import rankcore as rc

RESULTS_FORMAT = 1


def versions() -> dict[str, str]:
    """Return the versions of Python, the numerical libraries, and each loaded plugin's package."""
    found = {"rankcore": rc.__version__, "python": platform.python_version()}
    found |= {name: importlib.metadata.version(name) for name in ("numpy", "scipy", "pandas")}
    return found | {p.distribution: p.version for p in rc.registry.plugins() if p.components}


def _text(results: Sequence[rc.Result]) -> str:
    return "\n\n".join(map(str, results)) + "\n"


def _json(results: Sequence[rc.Result]) -> str:
    records = [result.to_dict() for result in results]
    report = {"format": RESULTS_FORMAT, "versions": versions(), "results": records}
    return json.dumps(report, indent=2, allow_nan=False) + "\n"


FORMATS: dict[str, Callable[[Sequence[rc.Result]], str]] = {"text": _text, "json": _json}
