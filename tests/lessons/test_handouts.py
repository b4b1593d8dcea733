"""Every shipped lesson can be handed out, although a handout drops the code of its key cells."""

import ast
import builtins
import os

import nbformat
import pytest
from lessons.harness import NOTEBOOKS
from lessons.names import bound_and_needed
from nbformat.v4 import new_code_cell

from corrlab.cli import main
from corrlab.course.trial import is_key

GIVEN = {*dir(builtins), "display"}
every_lesson = pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda path: path.stem)


def question_names(key):
    """The variables that a handout's version of this key cell still binds."""
    return {
        node.targets[0].id
        for node in key.body
        if isinstance(node, ast.Assign)
        and ast.unparse(node.value).startswith(("ui.Exercise(", "ui.Investigation("))
    }


def lone_functions(key):
    """The source of the samples and the solution, each of which must work without the rest of its key."""
    parts = (".samples", ".solution")
    calls = [node for node in ast.walk(key) if isinstance(node, ast.Call)]
    passed = {ast.unparse(a) for call in calls if ast.unparse(call.func).endswith(parts) for a in call.args}
    for node in key.body:
        if isinstance(node, ast.FunctionDef) and (
            node.name in passed or any(ast.unparse(d).endswith(parts) for d in node.decorator_list)
        ):
            yield ast.unparse(node)


def lost(cells):
    """Each name that a handout would need and lack, with the number of the cell that needs it."""
    kept, wanted, missing = set(GIVEN), [], []
    for number, cell in enumerate(cells, 1):
        if cell.cell_type != "code":
            continue
        if is_key(cell):
            key = ast.parse(cell.source)
            kept |= question_names(key)
            for source in lone_functions(key):
                missing += [(number, name) for name in bound_and_needed(source)[1] - kept]
        else:
            bound, needed = bound_and_needed(cell.source)
            kept |= bound
            wanted += [(number, name) for name in needed]  # a function may use a name from further down
    return sorted(missing + [(number, name) for number, name in wanted if name not in kept])


KEY = "q = ui.Investigation('q')\nsecret = 2\n"


@pytest.mark.parametrize(
    ("tag", "key", "later", "expected"),
    [
        ("predict", "g = 1", "print(g)", [(3, "g")]),
        ("your-step:a", "from math import pi", "def f(): return pi", [(3, "pi")]),
        ("folded", "from math import pi", "def f(): return pi", []),
        ("exercise-key", KEY, "q.check(secret)", [(3, "secret")]),
        ("exercise-key", KEY + "@q.samples\ndef _(n): return secret", "", [(2, "secret")]),
        ("exercise-key", KEY + "def f(n): return secret\nq.samples(f)", "", [(2, "secret")]),
        ("exercise-key", KEY + "@q.solution\ndef _(x): return secret", "", [(2, "secret")]),
        ("exercise-key", KEY + "@q.truth\ndef _(n): return secret", "q.check(ui)", []),
    ],
)
def test_a_name_that_only_a_key_defines_is_found(tag, key, later, expected):
    first, last = new_code_cell("from corrlab import ui"), new_code_cell(later)
    assert lost([first, new_code_cell(key, metadata={"tags": [tag]}), last]) == expected


@every_lesson
def test_nothing_that_a_handout_keeps_needs_what_it_drops(path):
    assert lost(nbformat.read(path, as_version=4).cells) == []


@pytest.mark.skipif(not os.environ.get("CORRLAB_EVERY_LESSON"), reason="CORRLAB_EVERY_LESSON is not set")
@every_lesson
def test_the_commands_accept_the_lesson(path, tmp_path):
    assert main(["check", str(path)]) == 0
    assert main(["handout", "--nbgrader", str(tmp_path), str(path)]) == 0
    assert (tmp_path / path.name).exists()
