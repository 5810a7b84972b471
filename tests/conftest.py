import sys

import pytest
from hypothesis import settings

import rankcore as rc
from rankcore._plugins.registry import Registry

settings.register_profile("quick", max_examples=30, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture
def register():
    """Register classes for the length of one test."""
    added = []

    def add(component, **options):
        added.append(rc.registry.register(component, **options))
        return component

    yield add
    for component in added:
        if component in rc.registry.components(component.kind):
            rc.registry.unregister(component)


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lay a distribution out on the path as an installer would, and return a new registry."""
    modules = []

    def add(distribution, source, entry="extra"):
        module = distribution.replace("-", "_")
        modules.append(module)
        (tmp_path / f"{module}.py").write_text(source)
        info = tmp_path / f"{module}-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Name: {distribution}\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[rankcore]\n{entry} = {module}\n")
        monkeypatch.syspath_prepend(tmp_path)
        return Registry()

    yield add
    for module in modules:
        sys.modules.pop(module, None)
