"""Random signals whose correlation functions are known exactly."""

import numpy as np
from scipy.signal import lfilter


def ornstein_uhlenbeck(count, dt, seed, shape=()):
    """Independent stationary series with ⟨x(t) x(0)⟩ = exp(−|t|), of shape (count, *shape)."""
    kept = np.exp(-dt)
    kicks = np.random.default_rng(seed).normal(size=(count, *shape))
    kicks[1:] *= np.sqrt(1 - kept**2)
    return lfilter([1], [1, -kept], kicks, axis=0)


def assert_covers(z):
    """Misses, in errors from 16 blocks, follow Student's t: 66.7% lie within one and 93.6% within two."""
    for limit, share in ((1, 0.667), (2, 0.936)):
        assert abs(np.mean(np.abs(z) < limit) - share) < 3 * np.sqrt(share * (1 - share) / len(z))
