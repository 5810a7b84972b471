"""A runner built on the public interface alone: it lists the components, and runs mappings."""

import pandas as pd

import rankcore as rc


def catalogue():
    kinds = ("design", "statistic", "estimator", "score", "scatter", "density")
    return {(k, c.name): list(c.parameters()) for k in kinds for c in rc.registry.components(k)}


def run(request):
    options, arguments = dict(request), dict(request["design"])
    design_class = rc.registry.find("design", arguments.pop("kind"))
    options["design"] = design_class.from_table(pd.DataFrame(options.pop("data")), **arguments)
    function = rc.rank_estimate if "estimator" in options else rc.rank_test
    return function(**options).to_dict()


assert catalogue()["score", "student"] == ["df"]
request = {
    "data": {"gain": [1, 2, 3, 4, 5, 6], "arm": list("aaabbb")},
    "design": {"kind": "groups", "y": "gain", "groups": "arm"},
    "scores": "normal",
}
assert run(request)["pvalue"] == 0.1
