"""Score functions, and the densities from which optimal scores come.

Each is known to the registry by its name; the classes are here for those who prefer instances.
"""

from rankcore_scores._ansari_bradley import AnsariBradley
from rankcore_scores._expected import Expected
from rankcore_scores._klotz import Klotz
from rankcore_scores._mood_scale import MoodScale
from rankcore_scores._normal import Normal
from rankcore_scores._optimal import Optimal
from rankcore_scores._savage import Savage
from rankcore_scores._sign import Sign
from rankcore_scores._student import Student
from rankcore_scores._wilcoxon import Wilcoxon
from rankcore_scores._winsorized import Winsorized

__all__ = [
    "AnsariBradley",
    "Expected",
    "Klotz",
    "MoodScale",
    "Normal",
    "Optimal",
    "Savage",
    "Sign",
    "Student",
    "Wilcoxon",
    "Winsorized",
]
