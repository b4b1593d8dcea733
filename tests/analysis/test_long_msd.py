"""The compiled FFT that long trajectories take, against sums written out."""

from unittest import mock

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import corrlab as cl
from corrlab.analysis import displacement
from corrlab.kernels.autocorrelation import Autocorrelator


@given(st.integers(0, 2**32 - 1), st.integers(1, 450), st.integers(1, 75), st.sampled_from([1, 2, -1]))
def test_sums_of_any_length_width_and_layout(seed, frames, columns, stride):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(2 * frames, columns + 3))[::stride, 1:-2][:frames]
    x, lags = np.asfortranarray(x) if rng.random() < 0.2 else x, int(rng.integers(1, frames + 1))
    correlator = Autocorrelator(frames, lags)
    correlator.sums(np.ones((frames, 32)).cumsum(axis=0))  # must leave no trace
    squares, products = correlator.sums(x)
    x = x - x[:: 1 + frames // 16].mean(axis=0)
    assert squares == pytest.approx((x**2).sum(axis=1))
    expected = [np.vdot(x[lag:], x[: frames - lag]) for lag in range(lags)]
    assert products == pytest.approx(expected, abs=1e-13 * x.size)


@pytest.mark.parametrize("dim, threads, t_max", [(3, 1, None), (2, 3, None), (3, 2, 40)])
def test_wrapped_walkers_have_the_msd_of_their_true_paths(dim, threads, t_max, monkeypatch):
    rng = np.random.default_rng(1)
    paths = rng.normal(0, 0.1, (700, 300, dim)).cumsum(axis=0) + rng.uniform(0, 5, (300, dim))
    walkers = cl.Trajectory(paths % 5, 5, molecules=np.arange(300) % 60)
    plain = cl.msd(walkers, t_max=t_max)
    monkeypatch.setattr(numba, "get_num_threads", lambda: threads)
    with mock.patch.multiple(displacement, COMPILE_FROM=0, COORDINATE_TIME=1, lagged_sums=None):
        found = cl.msd(walkers, t_max=t_max, remove_drift=False)
    for lag in (1, 7, len(found.t) - 1):
        expected = ((paths[lag:] - paths[:-lag]) ** 2).sum(axis=2).mean()
        assert found.values[lag] == pytest.approx(expected, rel=1e-11)
    assert found.error == pytest.approx(plain.error, rel=1e-8)
