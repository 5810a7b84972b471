"""The option ``adjust`` of a family."""

from typing import Any

import attrs

import rankcore as rc


def adjust_option(default: str) -> Any:
    """Make its field. A spec string reads the word ``none`` as None, which is taken for that word."""
    return attrs.field(
        default=default,
        converter=attrs.converters.default_if_none("none"),
        validator=lambda _, __, value: rc.Adjustment.resolve(value),
    )
