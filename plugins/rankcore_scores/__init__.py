"""Score functions, and the densities from which optimal scores come.

Each is known to the registry by its name; the classes are here for those who prefer instances.
"""

from rankcore_scores._normal import Normal
from rankcore_scores._optimal import Optimal
from rankcore_scores._sign import Sign
from rankcore_scores._student import Student
from rankcore_scores._wilcoxon import Wilcoxon

__all__ = ["Normal", "Optimal", "Sign", "Student", "Wilcoxon"]
