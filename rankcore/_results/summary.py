"""A result laid out for reading, as text or as HTML. Users' text stays text in both."""

import html
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from rankcore._errors import listing

_UNPRINTABLE = ("Cc", "Cf", "Cs", "Zl", "Zp")


def printable(text: str) -> str:
    """Spell out the control characters in some text, so that a terminal does not obey them.

    Parameters
    ----------
    text : str

    Returns
    -------
    str
        One line, with such characters written as escapes.
    """
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in _UNPRINTABLE else c for c in text)


def show(value: Any) -> str:
    """Write a number to six digits (a rank sum in full), and a collection as a short list."""
    if isinstance(value, float | np.floating):
        value = float(value)
        is_rank_sum = abs(value) < 1e15 and (2 * value).is_integer()
        return f"{value + 0.0:.16g}" if is_rank_sum else f"{value:.6g}"
    if isinstance(value, Mapping):
        return listing(f"{key}: {show(item)}" for key, item in value.items())
    if isinstance(value, list | tuple | np.ndarray):
        if not len(value):
            return "none"
        return listing(
            f"[{show(v)}]" if isinstance(v, list | tuple | np.ndarray) else show(v) for v in value
        )
    return "none" if value is None else printable(str(value))


@attrs.frozen
class Summary:
    """What a result shows, before it is given a format.

    Attributes
    ----------
    title : str
    facts : sequence of (str, value)
        Labelled lines.
    tables : sequence of tables
        Each is a sequence of rows, the header first.
    warnings : sequence of str
    """

    title: str
    facts: Sequence[tuple[str, Any]]
    tables: Sequence[Sequence[Sequence[Any]]] = ()
    warnings: Sequence[str] = ()

    def cells(self) -> list[list[list[str]]]:
        """Return the tables with each cell as printable text."""
        return [[[printable(show(cell)) for cell in row] for row in table] for table in self.tables]

    def lines(self) -> list[tuple[str, str]]:
        """Return the facts as printable text."""
        return [(printable(label), printable(show(value))) for label, value in self.facts]

    def text(self) -> str:
        """Lay the summary out for a terminal."""
        facts = self.lines()
        indent = max((len(label) for label, _ in facts), default=0)
        lines = [printable(self.title), *(f"  {label:{indent}}  {value}" for label, value in facts)]
        for cells in self.cells():
            first, *others = (max(map(len, column)) for column in zip(*cells, strict=True))
            lines.append("")
            lines += (
                "  ".join(["", row[0].ljust(first), *map(str.rjust, row[1:], others)]).rstrip()
                for row in cells
            )
        lines += (f"  Warning: {printable(warning)}" for warning in self.warnings)
        return "\n".join(lines)

    def html(self) -> str:
        """Lay the summary out as a fragment of HTML."""

        def tag(name: str, text: str, side: str = "left") -> str:
            # The class keeps a notebook from reading dollar signs as mathematics.
            style = f'class="tex2jax_ignore mathjax_ignore" style="text-align:{side}"'
            return f"<{name} {style}>{html.escape(printable(text))}</{name}>"

        facts = "".join(
            f"<tr>{tag('th', key)}{tag('td', value)}</tr>" for key, value in self.lines()
        )
        parts = [tag("h4", self.title), f"<table>{facts}</table>"]
        for cells in self.cells():
            rows = (
                tag("th", row[0]) + "".join(tag("td" if i else "th", c, "right") for c in row[1:])
                for i, row in enumerate(cells)
            )
            parts.append(f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>")
        parts += (tag("p", f"Warning: {warning}") for warning in self.warnings)
        return f'<div class="rankcore">{"".join(parts)}</div>'
