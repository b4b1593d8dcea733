"""What a saved notebook keeps of each widget."""

import html
import importlib
import pkgutil

import ipywidgets as widgets
import pytest
from hypothesis import given
from hypothesis import strategies as st

import corrlab as cl
from corrlab import ui
from corrlab.ui.readable import Readable, plain
from corrlab.ui.style import notice


def saved(widget):
    bundle = widget._repr_mimebundle_()
    data = bundle[0] if isinstance(bundle, tuple) else bundle
    assert data.pop("application/vnd.jupyter.widget-view+json")["model_id"] == widget.model_id
    return data


def plot(*_, **__):
    panel = ui.Plot("r", "g", xlim=(0, 1), ylim=(0, 1))
    panel.line([0, 1], [0, 1])
    return panel


def choice():
    return ui.ask_choice(
        "q", {"It rises": "SECRET no", "It falls": "SECRET yes"}, right="B", hints=["SECRET hint"]
    )


def test_every_widget_of_the_package_is_readable():
    found = set()
    for module in pkgutil.walk_packages(ui.__path__, "corrlab.ui."):
        kinds = [
            kind for kind in vars(importlib.import_module(module.name)).values() if isinstance(kind, type)
        ]
        found |= {kind for kind in kinds if issubclass(kind, widgets.Widget) and "corrlab" in kind.__module__}
    assert len(found) > 15
    hidden = {kind for kind in found if kind.__name__.endswith("Bundle")}  # scripts, which are never shown
    assert [kind for kind in found - hidden if not issubclass(kind, Readable)] == []


def test_a_verdict_is_kept_without_the_hints_or_the_solution():
    exercise = ui.Exercise("twice", cases=[(1.0,), (2.0,)], hints=["SECRET"])
    exercise.solution(lambda x: 2 * x)
    right, wrong = saved(exercise.check(lambda x: x + x)), saved(exercise.check(lambda x: x))
    assert right["text/plain"].startswith("✓ Right.") and "<b>✓ Right.</b>" in right["text/html"]
    assert wrong["text/plain"].startswith("✗ Not yet.")
    assert "SECRET" not in str(wrong) and "2 * x" not in str(wrong)


def test_a_comparison_is_kept_as_a_table():
    data = saved(ui.compare(["direct", "from g(r)"], {"U<sub>1</sub> <x>": [cl.Estimate(1, 0.1), 1.1]}))
    head, row = data["text/plain"].splitlines()
    assert "direct | " in head and head.count("|") == row.count("|")
    assert row.startswith("U_1 <x> | 1.00(10) | 1.1") and row.endswith("✓ 1.0 errors apart")
    assert "<table" in data["text/html"] and "<x>" not in data["text/html"]


@pytest.mark.parametrize(
    "ask",
    [
        choice,
        lambda: ui.ask_number("q", 7351, "SECRET"),
        lambda: ui.ask_formula("q", "y", "7351 x", symbols={"x": "a length"}, reply="SECRET"),
        lambda: ui.ask_sketch("q", plot(), [0, 1], [0.7351, 0.7351], "SECRET", label="SECRET"),
    ],
)
def test_an_open_question_gives_nothing_away(ask):
    data = saved(ask())
    assert "no answer" in data["text/plain"] and "SECRET" not in str(data) and "7351" not in str(data)


def test_an_answered_question_keeps_the_answer_and_its_reply():
    card = choice()
    card.answer("A")
    lines = saved(card)["text/plain"].splitlines()
    assert lines == ["A. It rises", "B. It falls", "Your answer: A: It rises", "Not quite. SECRET no"]


def test_a_veil_hides_its_content_until_it_is_lifted():
    card, check = choice(), ui.compare(["a", "b"], {"SECRET": [1, 1]})
    veils = [ui.after("q", content) for content in (check, ui.figure(plot(), caption="SECRET"))]
    assert all("SECRET" not in f"{saved(veil)} {veil!r}" for veil in veils)
    card.answer("B")
    assert [saved(veil) for veil in veils] == [saved(check), {"text/plain": "Figure: SECRET"}]


def test_what_cannot_be_read_is_described_in_a_line():
    caption = "g(r) for T<sup>*</sup> < 1."
    described = {
        "Figure: g(r) for T^(*) < 1.": ui.figure(plot(), caption=caption),
        "A film.": ui.film(plot, 2),
        "An interactive figure, with controls for N. Two.": ui.explore(
            plot, n=ui.slider("N", 1, 3, 2), caption="Two."
        ),
        "A button to download a file.": ui.download(lambda: "", "a.txt"),
        "A control to choose or upload a file.": ui.pick_file(),
    }
    assert [saved(widget) for widget in described.values()] == [{"text/plain": text} for text in described]


def test_progress_is_kept_with_its_marks_in_words(saving):
    assert "first cell" in saved(ui.progress())["text/plain"]
    ui.lesson("01-counting-pairs")
    data = saved(ui.progress())
    assert data["text/plain"].startswith("0 of ") and "[left]" in data["text/plain"]
    assert "<table" in data["text/html"]


@given(st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1))
def test_escaped_text_comes_back_as_it_was(text):
    assert plain(notice(html.escape(text), "grey")) == text
