"""The site's scripts give the verdicts that the package gives, and read back the numbers that it packs."""

import json
import random
from contextlib import suppress

import nbformat
import numpy as np
import pytest
from browser.driver import NOTEBOOKS

from corrlab import ui
from corrlab.ui.figures import pack
from corrlab.ui.questions.algebra import Unreadable
from corrlab.ui.scripted import joined
from corrlab.ui.still import page as still
from corrlab.ui.still.assets import Assets, as_script

NUMBERS = ["", "abc", "1,5", "1/3", "2 pi", "1e400", "-0", "4e-3", "sqrt(2", "½", "2^-1", "−3", "10²"]


@pytest.fixture(scope="module")
def run(browser):
    page = browser.new_page()
    source = joined("page.js", *(f"still/{name}" for name in still.DRAWING + still.ANSWERING))
    page.add_script_tag(content=source)

    def run(function, value):
        assets = Assets()
        name = assets.add(value)
        page.add_script_tag(content=as_script(name, assets[name]))
        return page.evaluate(f"async (name) => ({function})(await loadAsset(name))", name)

    yield run
    page.close()


def differences(run, question, answers, typed=None):
    key = {"kind": question.kind, **question.portable()}
    theirs = run("([key, answers]) => answers.map((answer) => judge(key, answer))", [key, typed or answers])
    ours = [vars(question.verdict(answer)) for answer in answers]
    return [(answer, a, b) for answer, a, b in zip(answers, ours, theirs, strict=True) if a != b]


def steps():
    """The questions in the lessons' derivations that need nothing from other cells."""
    for path in sorted(NOTEBOOKS.glob("*.ipynb")):
        for cell in nbformat.read(path, 4).cells:
            if cell.cell_type == "code" and "your-step" in json.dumps(cell.metadata):
                with suppress(NameError, SyntaxError):
                    yield eval(cell.source, {"ui": ui, "np": np}).question


def test_every_step_of_the_lessons_is_judged_alike(run):
    questions = list(steps())
    assert len(questions) > 70
    for question in questions:
        answers = [answer for answer, _ in question.examples()]
        if question.kind == "formula":
            right, symbol = question.answer, next(iter(question.symbols))
            answers += [
                f"2({right})",
                f"3 ({right})",
                f"1.001*({right})",
                f"({right})/{symbol}^2",
                f"{right})",
            ]
            answers += [f"({right})/0", f"({right}) + 7", right.replace("*", " "), f"= {right}", "", "qq"]
        assert differences(run, question, [*answers, "Z"]) == []


def test_formulas_typed_at_random_are_read_alike(run):
    question = ui.ask_formula(
        "f", "y", "x/(k_B T)", symbols=dict.fromkeys(["x", "k_B", "T", "Δr", "g(r)"], "")
    ).question
    pieces = "x x x T kB k dr g(r) e pi 2 3 0.5 1e2 ½ + - * / / ^ ** % ( ( ) ) [ ] { } , ² ⁻¹".split()  # noqa: SIM905
    pieces += ["exp", "sin", "sqrt(x)", "min(x, T)", "\\frac{x}{T}", "round", "(x + T)", "ln", " ", " ", " "]
    chance = random.Random(1)
    texts = ["".join(chance.choices(pieces, k=chance.randint(1, 7))) for _ in range(4000)]
    script = """([words, texts]) => texts.map((text) => {
        try { return parse(text, words).at({ x: 1.3, k_B: 0.7, T: 2.1, "Δr": 0.4, "g(r)": 1.9 }) }
        catch (fault) { if (fault instanceof Unreadable) return null; throw fault }
    })"""
    values = {"x": 1.3, "k_B": 0.7, "T": 2.1, "Δr": 0.4, "g(r)": 1.9}
    readable = 0
    for text, theirs in zip(texts, run(script, [question.portable()["words"], texts]), strict=True):
        try:
            ours = question._vocabulary.parse(text).value({k: np.float64(v) for k, v in values.items()})
        except Unreadable:
            assert theirs is None, text
        else:
            assert theirs is not None and np.isclose(ours, theirs, rtol=1e-6, equal_nan=True), text
            readable += 1
    assert readable > 500


def test_guesses_are_judged_alike(run):
    question = ui.ask_number("n", 3, "Yes.", slips={9: "Nine.", 9.5: "More.", 1 / 3: "Inverted."}).question
    assert differences(run, question, [*NUMBERS, *map(str, np.linspace(-1, 11, 241))]) == []


@pytest.mark.parametrize(
    ("answer", "slip"), [(2637.4, 2580.0), (-0.01234, 0.7), ((1.26, 33.3), (33.3, 1.26))]
)
def test_numerical_exercises_are_judged_alike(run, answer, slip):
    key = ui.Exercise("e")
    key.solution(lambda: answer)
    key.mistake("A slip.")(lambda: slip)
    factors = [*np.linspace(0.95, 1.05, 23), 2, 0.5, -1, 7]
    exact = [np.atleast_1d(target) * factor for target in (answer, slip) for factor in factors]
    tries = [[float(f"{x:.{digits}g}") for x in values] for values in exact for digits in (1, 2, 3, 5)]
    typed = ["; ".join(map(str, numbers)) for numbers in tries]
    assert differences(run, key, [np.squeeze(numbers) for numbers in tries], typed) == []
    assert {key.verdict(numbers).status for numbers in tries} == {"right", "wrong"}


def test_sketches_are_judged_alike(run):
    x, chance = np.linspace(0.5, 6, 80), np.random.default_rng(2)
    slips = {"Level.": 0 * x + 1, "No decay.": 1 + np.sin(3 * x)}
    plot = ui.Plot("x", "y", xlim=(0, 6), ylim=(0, 3))
    question = ui.ask_sketch("s", plot, x, 1 + 2 * np.sin(3 * x) / x, "See.", slips=slips).question
    tries = []
    for heights, _ in question.examples() * 40:
        drawn = np.array(heights, float) + chance.normal(0, chance.uniform(0, 0.03), len(heights)).cumsum()
        gap = chance.integers(len(drawn))
        drawn[gap : gap + chance.integers(40)] = np.nan
        tries.append([None if np.isnan(height) else height for height in drawn.tolist()])
    assert differences(run, question, [*tries, [None] * 121]) == []
    assert len({question.verdict(heights) for heights in tries}) == 5


@pytest.mark.parametrize(
    "numbers",
    [
        np.sin(np.arange(99.0)),
        1e9 + np.arange(99.0),
        10.0 ** np.arange(-300, 300, 7),
        np.geomspace(1e-80, 1, 99),
        np.full(20, 0.1),
    ],
)
def test_packed_numbers_come_back_closer_than_a_plot_can_show(run, numbers):
    numbers = np.append(numbers, np.nan)
    back = np.array(run("(array) => [...unpack(array)]", pack(numbers)))
    np.testing.assert_allclose(back, numbers, rtol=2e-5)
    np.testing.assert_allclose(back, numbers, rtol=0, atol=1e-4 * np.ptp(numbers[:-1]))
