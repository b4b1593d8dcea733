"""Mean square displacements by FFT."""

import numpy as np

from corrlab.analysis.correlation import TimeCorrelation, equal_weights, from_samples, lagged_sums
from corrlab.analysis.together import Groups
from corrlab.kernels.autocorrelation import Autocorrelator
from corrlab.kernels.threads import in_parallel, shares_in, thread_count
from corrlab.model.checks import Array

COMPILE_FROM = 3e6
"""With fewer coordinates, SciPy takes so little time that compiling a quicker FFT would not pay.
Nor does it for groups too small to fill its lanes."""
COORDINATE_TIME = 5e-9  # seconds


def mean_squares(paths: Array, t: Array, groups: Groups) -> TimeCorrelation:
    """The MSD of continuous paths of shape (frames, N, d), at the lags t."""
    frames, count = len(paths), len(groups.members)
    # Python's part of each group's work cannot be shared, and keeps the other threads waiting.
    parts = min(thread_count(), count, shares_in(COORDINATE_TIME * paths.size - 1e-4 * count))
    sums, large = np.empty((count, len(t))), paths.size >= COMPILE_FROM and groups.sizes.min() >= 4

    def add_share(part: int) -> None:
        compiled = Autocorrelator(frames, len(t)) if large else None
        for k in range(part, count, parts):
            sums[k] = _squared_displacements(paths[:, groups.members[k]], len(t), compiled)

    in_parallel(add_share, parts)
    samples = equal_weights(sums, groups.sizes[:, None] * (frames - np.arange(len(t))))
    return from_samples(t, groups.widened(samples), known=frames > 1 and groups.known)


def path_squares(path: Array, lags: int) -> Array:
    """The MSD of one path of shape (frames, d), at each lag in range(lags)."""
    return _squared_displacements(path, lags) / (len(path) - np.arange(lags))


def _squared_displacements(paths: Array, lags: int, compiled: Autocorrelator | None = None) -> Array:
    """Σ |r(s + lag) − r(s)|² over s and particles, from (a − b)² = a² + b² − 2ab."""
    x = paths.reshape(len(paths), -1)
    if compiled is None:
        # Without a rough centring the three terms are large, and their rounding swamps the result.
        x = x - x[:: 1 + len(x) // 16].mean(axis=0)
        squares, products = np.einsum("ij,ij->i", x, x), lagged_sums(x, None, lags)
    else:
        squares, products = compiled.sums(x)
    ends = np.cumsum(squares + squares[::-1])[::-1]
    sums = np.maximum(ends[:lags] - 2 * products, 0)
    sums[0] = 0
    return sums
