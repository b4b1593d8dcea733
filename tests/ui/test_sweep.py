"""Which states of an explorer a static page gets."""

import itertools

import ipywidgets as widgets
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corrlab import ui
from corrlab.ui.still import sweep
from corrlab.ui.still.alive import Alive, Unfit
from corrlab.ui.still.positions import positions


def echo(**values):
    return ui.Diagram((0, 1), (0, 1)), repr(sorted(values.items()))


def kept(control, text):
    found = positions(control)
    return [found.values[k] for k in sorted(found.needed(text))]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("Set it to 0.37.", 0.37),
        ("Try $x = -1.25$", -1.25),
        ("go down to −1.25", -1.25),
        ("at $\\pm 0.6$", -0.6),
        ("at ¾ of the way", 0.75),
        ("to $\\frac{3}{4}$", 0.75),
        ("to $\\tfrac34$", 0.75),
        ("or 5/4", 1.25),
        ("about 35%", 0.35),
        ("Make it three.", 3),
        ("to $\\pi$", 3.14),
        ("to $2\\times10^{-2}$", 0.02),
        ("to 10⁻²", 0.01),
        ("from 0.2–0.45", 0.45),
    ],
)
def test_a_setting_that_the_text_names_is_kept(text, value):
    assert value in kept(ui.slider("x", -4, 4, 0, step=0.01), text)


def test_the_numbers_of_lessons_and_lists_are_no_settings():
    text = "## 2. Shells\n1. See [lesson 03](03-live-lab.ipynb), and $r_2$ in step 3."
    assert kept(ui.slider("x", -4, 4, 0, step=0.01), text) == [-4, 0, 4]


def test_steps_are_found_by_their_words_or_by_the_number_that_they_show():
    assert kept(ui.steps("", ["gas", "liquid", "glass", "crystal"]), "Now the Glass.") == [
        "gas",
        "glass",
        "crystal",
    ]
    assert kept(ui.steps("", {f"{1000 * k} K": -k for k in range(9)}), "Heat to 3,000 K") == [0, -3, -8]


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.integers(-50, 50), st.integers(1, 300), st.sampled_from([0.001, 0.05, 0.25, 2.0]), st.floats(0, 1))
def test_a_slider_has_its_ends_its_start_and_every_step(first, count, step, share):
    low, high = first * step, (first + count) * step
    start = min(high, low + share * (high - low))
    found = positions(ui.slider("x", low, high, start, step=step))
    assert found.values[found.start] == start
    assert all(min(abs(v - (low + k * step)) for v in found.values) < 1e-6 for k in range(count + 1))
    assert len(found.values) <= count + 2


def test_a_vast_explorer_is_thinned_and_every_state_is_its_own(monkeypatch):
    monkeypatch.setattr(sweep, "STATES", 200)
    sliders = {name: ui.slider(name, 0, 49, 17) for name in "abc"}
    explorer = ui.explore(echo, **sliders, kind=ui.choice("kind", ["u", "v"]))
    before = explorer.caption.value
    texts = []
    monkeypatch.setattr(sweep.Packer, "put", lambda _, state: texts.append(state["text"]) or state["text"])
    done = sweep.Sweep(explorer, "Move one to 23.")
    assert done.thinned and 100 <= len(done.states) <= 300
    assert all({0, 17, 23, 49} <= places for places in done.kept[:3])
    assert set(done.states) == set(itertools.product(*done.kept))
    for (a, b, c, kind), text in done.states.items():
        assert echo(a=a, b=b, c=c, kind="uv"[kind])[1] in text
    assert explorer.caption.value == before


def test_a_small_explorer_is_kept_whole():
    done = sweep.Sweep(ui.explore(echo, a=ui.slider("a", 0, 30, 3), on=ui.toggle("on")), "")
    assert not done.thinned and len(done.states) == 62


def test_an_explorer_that_cannot_be_thinned_loses_its_controls_and_says_so():
    maker = Alive()
    page = maker.html(ui.explore(echo, **{f"t{k}": ui.toggle(f"t{k}") for k in range(24)}))
    assert 'data-kind="explorer"' not in page and "you need Python" in page and "too many" in maker.notes[0]


def test_a_field_of_text_stays_as_it_is():
    page = Alive().html(ui.explore(echo, a=ui.slider("a", 0, 3, 1), word=widgets.Text("<b>")))
    assert 'data-kind="explorer"' in page and "only with Python" in page


def test_a_failing_state_is_reported_and_a_failing_start_is_refused():
    def inverse(n):
        return echo(n=1 / n)

    maker = Alive()
    maker.html(ui.explore(inverse, n=ui.slider("n", 0, 3, 1)))
    assert "n = 0: ZeroDivisionError" in maker.notes[0]
    with pytest.raises(Unfit, match="ZeroDivisionError"):
        maker.html(ui.explore(inverse, n=ui.slider("n", 0, 3, 0)))
