"""What ``rankcore plugins`` shows."""

import inspect
import json
from typing import Any

import rankcore as rc
from rankcore_runner._plans.names import familiar_names

_HEADINGS = {
    "score": "Scores",
    "design": "Designs",
    "statistic": "Statistics",
    "estimator": "Estimators",
    "scatter": "Scatters",
    "density": "Densities",
    "method": "P-value methods",
    "adjustment": "Adjustments",
}


def _describe(component: type[rc.Component]) -> dict[str, Any]:
    options = [
        key if parameter.default is inspect.Parameter.empty else f"{key}={parameter.default}"
        for key, parameter in component.parameters().items()
    ]
    return {
        "kind": component.kind,
        "name": component.name,
        "options": options,
        "designs": list(getattr(component, "designs", ())),
        "summary": (component.__doc__ or "").strip().partition("\n")[0].replace("``", ""),
    }


def describe_designs() -> dict[str, list[tuple[str, str]]]:
    """Return the sections of ``--help``: an example of each design, and each familiar name."""
    designs: Any = rc.registry.components("design")
    examples = [
        (d.name, vars(d).get("usage") or " ".join(f"{key}=COLUMN" for key in d.data_arguments()))
        for d in designs
    ]
    names: dict[str, list[str]] = {}
    for familiar, _ in familiar_names():
        names.setdefault(familiar.design, []).append(familiar.name)
    layouts = [
        ("samples=WT,KO", "A column for each group."),
        ("repeated=day0,day7", "A row for each subject."),
        (
            "blocks=id, subjects=id",
            "Long data with a column of subjects; the second is for paired.",
        ),
    ]
    sections = {
        "Designs, with an example of their keys": examples,
        "Other layouts of groups": layouts,
        "Familiar names, which stand for these designs": [
            (d, ", ".join(n)) for d, n in sorted(names.items())
        ],
    }
    return {heading: rows for heading, rows in sections.items() if rows}


def plugins_as_json() -> str:
    """List each plugin with its state and its components."""
    plugins = [
        {
            key: getattr(plugin, key)
            for key in ("name", "distribution", "version", "disabled", "error")
        }
        | {"components": [_describe(component) for component in plugin.components]}
        for plugin in rc.registry.plugins()
    ]
    notes = {"problems": rc.registry.problems(), "overrides": rc.registry.overrides()}
    return json.dumps({"format": 1, "plugins": plugins, **notes}, indent=2)


def plugins_as_text() -> str:
    """List the components of each kind, then what is disabled and what has failed."""
    plugins, lines = rc.registry.plugins(), []
    for kind, heading in _HEADINGS.items():
        lines.append(heading)
        owned = [(_describe(c), p) for p in plugins for c in p.components if c.kind == kind]
        for entry, plugin in sorted(owned, key=lambda pair: pair[0]["name"]):
            options = f"({', '.join(entry['options'])})" if entry["options"] else ""
            designs = f" for {', '.join(entry['designs'])}" if entry["designs"] else ""
            lines.append(
                f"  {entry['name']}{options}{designs}  [{plugin.full_name} {plugin.version}]"
            )
            lines += [f"      {entry['summary']}"] if entry["summary"] else []
        lines.append("")
    disabled = [plugin.full_name for plugin in plugins if plugin.disabled]
    notes = {"Overrides": rc.registry.overrides(), "Problems": rc.registry.problems()}
    for heading, items in {"Disabled": disabled, **notes}.items():
        if items:
            lines += [heading, *(f"  {item}" for item in items), ""]
    return "\n".join(map(rc.printable, lines[:-1]))
