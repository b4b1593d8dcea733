import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from corrlab.datasets.dataset import Dataset
from corrlab.datasets.storage import FOLDER, load, rounded, save


@given(
    arrays(float, array_shapes(min_dims=2, max_dims=3), elements=st.floats(-5e6, 5e6)),
    st.sampled_from([None, 0, 1]),
)
def test_values_come_back_within_half_a_step(tmp_path_factory, values, along):
    folder = tmp_path_factory.mktemp("data")
    save("sample", {"x": rounded(values, 0.01, along=along), "dt": 0.25}, folder)
    data = load("sample", folder)
    assert set(data) == {"x", "dt"} and data["dt"] == 0.25
    np.testing.assert_allclose(data["x"], values, rtol=0, atol=0.005 + 1e-8)


@pytest.mark.parametrize("value", [np.nan, 1e9])
def test_values_that_do_not_fit_are_refused(value):
    with pytest.raises(ValueError, match="finite"):
        rounded([value], 0.01)


def test_a_missing_file_names_its_recipe(tmp_path):
    with pytest.raises(OSError, match="scripts/datasets/water.py"):
        load("water", tmp_path)


def test_all_shipped_data_fit_in_ten_megabytes():
    assert 0 < sum(path.stat().st_size for path in FOLDER.iterdir()) <= 10e6


def test_a_description_stays_text_in_html():
    shown = Dataset(name="<b>", model="a < b", state="", units="", recipe="")._repr_html_()
    assert "&lt;b&gt;" in shown and "a &lt; b" in shown
