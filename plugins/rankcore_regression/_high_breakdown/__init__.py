"""The weighted Wilcoxon fit, which resists outliers in the predictors too."""

from rankcore_regression._high_breakdown.estimator import HighBreakdown

__all__ = ["HighBreakdown"]
