import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

import corrlab as cl
from corrlab.model.estimate import standard_error


@pytest.mark.parametrize(
    "value, error, text",
    [
        (-5.5121, 0.002, "-5.512(2)"),
        (0.0068, 0.0018, "0.0068(18)"),
        (348, 7, "348(7)"),
        (3481, 70, "3480(70)"),
        (2.54e-9, 3e-11, "2.54(3)e-9"),
        (1, 0.096, "1.00(10)"),
        (1.5, 0, "1.5"),
        (0.1, 1e-17, "0.1"),
        (1.5, np.nan, "1.5(?)"),
    ],
)
def test_printing(value, error, text):
    assert str(cl.Estimate(value, error)) == f"{cl.Estimate(value, error)}" == text


def test_arithmetic_propagates_independent_errors():
    a, b = cl.Estimate(10, 3), cl.Estimate(5, 4)
    assert a - b == cl.Estimate(5, 5)
    assert 1 - np.float64(2) * a == cl.Estimate(-19, 6)
    assert (a / b).error == pytest.approx(2 * np.hypot(0.3, 0.8))
    assert abs(-a) == a
    with pytest.raises(ValueError, match="no real value"):
        (-a) ** 0.5
    with pytest.raises(ValueError, match="errors would be lost"):
        cl.average([a, b])
    assert (a**2).error == pytest.approx(60)


def test_one_sample_has_no_error_and_constant_samples_have_none_to_speak_of():
    assert np.isnan(cl.average([2.0]).error)
    assert cl.average([2.0] * 10) == cl.Estimate(2, 0)
    assert cl.average([1.0, 3.0]) == cl.Estimate(2, 1)


@pytest.mark.parametrize("length, memory", [(200, 0.0), (200, 0.5), (1000, 0.9), (5000, 0.97)])
def test_two_thirds_of_correlated_means_lie_within_one_error(length, memory):
    noise = np.random.default_rng(0).normal(size=(length + 300, 600))
    series = lfilter([1], [1, -memory], noise, axis=0)[300:]
    covered = np.mean(np.abs(series.mean(axis=0)) < standard_error(series))
    assert covered == pytest.approx(0.683, abs=3 * np.sqrt(0.683 * 0.317 / 600))


@given(st.integers(2, 700), st.floats(-1e3, 1e3), st.floats(0.1, 10))
def test_the_error_ignores_an_offset_and_follows_a_scale(length, offset, scale):
    series = np.random.default_rng(length).normal(size=length).cumsum()
    assert cl.average(offset - scale * series).error == pytest.approx(scale * cl.average(series).error)
