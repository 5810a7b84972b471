"""One requested test or estimate, and how it is run."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

import attrs

import rankcore as rc

COMPONENT_OF = {"test": "statistic", "estimate": "estimator"}
TEST_SETTINGS = ("alternative", "method", "n_resamples", "rng")


@attrs.frozen(kw_only=True)
class Analysis:
    """A test or an estimate, as a plan or the command line asks for it."""

    kind: str
    data: Path
    design: str
    arguments: Mapping[str, Any]
    component: str | None
    scores: tuple[str, ...]
    options: Mapping[str, Any]
    name: str | None = None
    place: str = ""

    def run(self, table: Any) -> list[rc.Result]:
        """Return one result for each score."""
        design = find_design(self.design).from_table(table, **self.arguments)
        function: Any = rc.rank_test if self.kind == "test" else rc.rank_estimate
        results = (function(design, self.component, scores=s, **self.options) for s in self.scores)
        return [attrs.evolve(result, name=self.name) for result in results]


def find_design(name: str) -> type[rc.Design]:
    """Return the design class of a name."""
    return cast(type[rc.Design], rc.registry.find("design", name))


def known_options(kind: str, design: str, component: str | None) -> list[str]:
    """List the options of an analysis; with no component named, those of any that fits."""
    if component is None:
        classes = rc.registry.components(COMPONENT_OF[kind], design=design)
    else:
        name = rc.parse_spec(component).name
        classes = (rc.registry.find(COMPONENT_OF[kind], name, design=design),)
    settings = TEST_SETTINGS if kind == "test" else ()
    return [*settings, *(key for c in classes for key in c.parameters())]
