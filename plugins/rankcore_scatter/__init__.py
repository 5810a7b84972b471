"""Scatter matrices, for `rankcore.estimate_scatter` and the multivariate methods."""

from rankcore_scatter._covariance import Covariance
from rankcore_scatter._identity import Identity
from rankcore_scatter._known import Known
from rankcore_scatter._moments import Moments
from rankcore_scatter._s_estimator import SEstimator
from rankcore_scatter._tyler import Tyler

__all__ = ["Covariance", "Identity", "Known", "Moments", "SEstimator", "Tyler"]
