"""The package that ``rankcore new-plugin`` writes."""

import importlib.util
import keyword
import re
import shutil
import string
from pathlib import Path

import rankcore as rc

_PYPROJECT = """\
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"

[project]
name = "rankcore-$name"
version = "0.1.0"
description = "The $name score for rankcore"
requires-python = ">=3.11"
dependencies = ["rankcore"]

[project.entry-points.rankcore]
$name = "$module"

[tool.hatch.build.targets.wheel]
only-include = ["$module.py"]
"""
_MODULE = '''\
import attrs
import numpy as np

import rankcore as rc

rc.require_interface($interface)


@attrs.frozen
class $title(rc.Score):
    """Linear in the middle, and flat in the tails."""

    name = "$name"
    trim: float = attrs.field(default=0.1, validator=rc.between(0, 0.5))

    def phi(self, u):
        return np.clip(u, self.trim, 1 - self.trim)


@rc.hookimpl
def rankcore_scores():
    return [$title]
'''
_TEST = """\
import rankcore.testing
from $module import $title


def test_it_keeps_the_contract():
    rankcore.testing.check($title())
"""
_README = """\
# rankcore-$name

The `$name` score for rankcore. Its function is `phi` in `$module.py`.

```sh
pip install -e . pytest
pytest
rankcore efficiency --scores $name
```
"""


def write_plugin(given: str, parent: Path) -> Path:
    """Write a new folder with an installable score plugin, and return it."""
    name = given.lower().replace("_", "-").removeprefix("rankcore-")
    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", name):
        raise rc.OptionError(
            f"A plugin's name is letters, digits and hyphens, such as my-score; found {given!r}."
        )
    module, folder = f"rankcore_{name.replace('-', '_')}", parent / f"rankcore-{name}"
    if name in (
        score.name for score in rc.registry.components("score")
    ) or importlib.util.find_spec(module):
        raise rc.OptionError(f"The name {name!r} is taken by an installed score or package.")
    if folder.exists():
        raise rc.OptionError(f"{folder} exists already.")
    title = name.title().replace("-", "")
    fields = {"name": name, "module": module, "interface": rc.INTERFACE_VERSION}
    fields["title"] = title + "Score" * keyword.iskeyword(title)
    files = {
        "pyproject.toml": _PYPROJECT,
        f"{module}.py": _MODULE,
        f"test_{module}.py": _TEST,
        "README.md": _README,
    }
    try:
        folder.mkdir()
        for file, template in files.items():
            (folder / file).write_text(
                string.Template(template).substitute(fields), encoding="utf-8"
            )
    except OSError as error:
        shutil.rmtree(folder, ignore_errors=True)
        raise rc.OptionError(f"Cannot write {folder}: {error.strerror}.") from None
    return folder
