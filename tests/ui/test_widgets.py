import gzip
import warnings

import numpy as np
import pytest

from corrlab import Estimate, ui
from corrlab.model.progress import pieces


def parabola(a):
    plot = ui.Plot("x", "y")
    plot.line([0, 1, 2], np.array([0, 1, 4]) * (1 / a))
    return plot, f"a = {a}"


def test_all_figures_share_one_copy_of_plotly():
    first, second = (ui.figure(parabola(1)[0]) for _ in range(2))
    assert first.bundle is second.bundle
    assert b"plotly.js" in gzip.decompress(first.bundle.source)[:100]
    assert len(str(second.get_state())) < 20_000


def test_an_error_in_a_callback_shows_beside_the_widget_and_then_clears():
    explorer = ui.explore(parabola, a=ui.slider("a", 0, 4, 2))
    explorer.controls["a"].value = 0
    assert "ZeroDivisionError" in explorer.caption.value and explorer.figure.stale
    explorer.controls["a"].value = 4
    assert "a = 4" in explorer.caption.value and not explorer.figure.stale
    assert explorer.figure.panels[0].traces[0]["y"] == pytest.approx([0, 0.25, 1])


def test_a_warning_in_a_callback_shows_as_text():
    def doubtful(a):
        warnings.warn("<b>too short</b>", stacklevel=1)
        return parabola(a)

    assert "&lt;b&gt;too short" in ui.explore(doubtful, a=ui.slider("a", 1, 4, 2)).caption.value


def test_a_slow_explorer_waits_for_its_button_and_shows_progress():
    def slow(a):
        list(pieces(2, 1, "Sampling"))
        return parabola(a)

    explorer, seen = ui.explore(slow, button="Run", a=ui.slider("a", 1, 4, 2)), []
    explorer._progress.observe(lambda change: seen.append(change.new), "value")
    explorer.controls["a"].value = 3
    assert explorer.figure.stale and explorer.figure.content["number"] == 1
    explorer.button.click()
    assert seen == [0.5, 1] and "a = 3" in explorer.caption.value and not explorer.button.disabled


def test_round_off_from_the_browser_is_not_a_change():
    explorer = ui.explore(parabola, button="Run", a=ui.slider("a", 0.1, 1.0, 0.3))
    explorer.controls["a"].value = 0.1 + 0.2
    assert not explorer.figure.stale


def test_labels_keep_only_harmless_tags():
    plot = ui.Plot("k<sub>B</sub>T", "y", title='<img src="x" onerror="alert(1)">')
    plot.line([0], [0], '<a href="x">r < 1</a>')
    assert plot.layout["xaxis"]["title"]["text"] == "k<sub>B</sub>T"
    assert "<" not in plot.title + plot.traces[0]["name"]


def test_an_error_band_breaks_where_the_curve_does():
    plot = ui.Plot("x", "y")
    plot.line([0, 1, 2, 3, 4], [1, 1, np.inf, 2, 2], error=0.5)
    expected = [1.5, 1.5, 0.5, 0.5, np.nan, 2.5, 2.5, 1.5, 1.5, np.nan]
    assert plot.traces[0]["y"] == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    "values, tolerance, agrees, verdict",
    [
        ((Estimate(1, 0.03), Estimate(1.1, 0.04)), 0, True, "2.0 errors apart"),
        ((Estimate(1, 0.03), 1.1), 0, False, "3.3 errors apart"),
        ((Estimate(1, 0.001), 0.96), 0.05, True, "4% apart (5% allowed)"),
        ((Estimate(1, 0.01), 0.94), 0.05, True, "6% apart (5% + errors allowed)"),
        ((1, 0.9), 0.05, False, "10% apart (5% allowed)"),
        ((0.1 + 0.2, 0.3), 0, True, "equal"),
        ((2e-20, 3e-20), 0, False, "33% apart"),
        ((np.nan, 1), 0, False, "a value is missing"),
    ],
)
def test_compare(values, tolerance, agrees, verdict):
    table = ui.compare(["a", "b"], {"x": values}, tolerance=tolerance)
    assert table.agrees == agrees and verdict in table.value


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: ui.Plot("x", "y").line([1, 2], [1]), "one length"),
        (lambda: ui.Plot("x", "y").line([1], [1], color="pink"), "color must be"),
        (lambda: ui.Plot("x", "y").particles(np.zeros((4, 3))), r"\(count, 2\)"),
        (lambda: ui.Plot("x", "y", log="y", ylim=(0, 1)), "logarithmic"),
        (lambda: ui.figure("text"), "ui.Plot"),
        (lambda: ui.explore(parabola, a=(0, 4)), "must be a control"),
        (lambda: ui.slider("a", 0, 1, 2), "low ≤ value ≤ high"),
        (lambda: ui.compare(["a", "b"], {"x": (1, None)}), "at least two"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("offset", "scale", "halved"), [(0, 1, True), (0, 1e-60, False), (0, 1e60, False), (5000, 1e-5, False)]
)
def test_a_map_is_sent_in_half_the_bytes_only_if_that_does_not_show(offset, scale, halved):
    pattern = np.random.default_rng(1).random((30, 40))
    pattern[0, :2] = np.nan, 0
    plot = ui.Plot("x", "y")
    plot.heatmap(range(40), range(30), offset + scale * pattern, "z")
    sent = ui.figure(plot).content["panels"][0]["traces"][0]["z"]
    assert ("single" in sent) == halved
    values = np.frombuffer(sent["single"], "<f4") if halved else np.frombuffer(sent["float64"])
    np.testing.assert_allclose((values.reshape(sent["shape"]) - offset) / scale, pattern, atol=1e-6)
