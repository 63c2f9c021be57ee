"""Bootstrap intervals for a ratio of two means over the same users, written apart from the program's."""

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]


def log_ratio(a: Values, b: Values) -> Values:
    return np.asarray(np.log(a.mean(-1) / b.mean(-1)))


def standard_error(a: Values, b: Values) -> Values:
    """Of the logarithm of the ratio, by the delta method."""
    influence = a / a.mean(-1, keepdims=True) - b / b.mean(-1, keepdims=True)
    return np.asarray(influence.std(-1, ddof=1) / np.sqrt(a.shape[-1]))


def percentile(a: Values, b: Values, resamples: NDArray[np.int64]) -> Values:
    return np.asarray(np.exp(np.quantile(log_ratio(a[resamples], b[resamples]), [0.025, 0.975])))


def studentised(a: Values, b: Values, resamples: NDArray[np.int64]) -> Values:
    estimate = log_ratio(a, b)
    pivots = (log_ratio(a[resamples], b[resamples]) - estimate) / standard_error(a[resamples], b[resamples])
    return np.asarray(np.exp(estimate - np.quantile(pivots, [0.975, 0.025]) * standard_error(a, b)))
