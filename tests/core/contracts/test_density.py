import attrs
import numpy as np
import pytest
from scipy import stats

import rankcore as rc


@attrs.frozen
class ShiftedStudent(rc.Density):
    name = "shifted-student"
    df: float

    def quantile(self, u):
        return 7 + stats.t.ppf(u, self.df)

    def location_score(self, x):
        return (self.df + 1) * (x - 7) / (self.df + (x - 7) ** 2)


@pytest.mark.parametrize(
    ("df", "variance"), [(1, np.inf), (2, np.inf), (2.1, 21), (2.5, 5), (6, 1.5)]
)
def test_the_default_variance_is_infinite_only_where_there_is_none(df, variance):
    assert ShiftedStudent(df).variance() == pytest.approx(variance, rel=1e-4)
