"""Which score, and how many observations? For any registered score and density."""

from rankcore_planning._breakdown import breakdown_point
from rankcore_planning._efficiency import (
    determination,
    efficiency,
    linearized_efficiency,
    wilcoxon_efficiency_bound,
)
from rankcore_planning._expected_resistance import expected_resistance
from rankcore_planning._mood import mood_power
from rankcore_planning._power import Power, power, sample_size
from rankcore_planning._resistance import Resistance, resistance
from rankcore_planning._simulate import simulate

__all__ = [
    "Power",
    "Resistance",
    "breakdown_point",
    "determination",
    "efficiency",
    "expected_resistance",
    "linearized_efficiency",
    "mood_power",
    "power",
    "resistance",
    "sample_size",
    "simulate",
    "wilcoxon_efficiency_bound",
]
