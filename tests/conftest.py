import pytest
from hypothesis import settings

import rankcore as rc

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
