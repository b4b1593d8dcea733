import re
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_notebook

from corrlab.course.trial import try_lesson
from corrlab.course.workbook import shipped_lessons
from corrlab.ui.picker import UPLOAD_LIMIT

DOCS = Path(__file__).parents[2] / "docs"
GUIDE = (DOCS / "instructors.md").read_text(encoding="utf-8")


def test_the_table_of_derivations_matches_the_notebooks():
    rows = re.findall(r"^\| `([\w-]+)` \|.*\| \[\d\d\]\(\.\./notebooks/(.*)\) \|$", GUIDE, re.MULTILINE)
    tagged = [
        (tag.removeprefix("derivation:"), lesson.name)
        for lesson in shipped_lessons()
        for cell in nbformat.read(lesson, 4).cells
        for tag in cell.metadata.get("tags", [])
        if tag.startswith("derivation:")
    ]
    assert sorted(rows) == sorted(tagged) != []


def test_the_examples_make_a_sound_lesson(tmp_path):
    examples = re.findall(r"```python\n(.*?)```", GUIDE, re.DOTALL)
    cells = [
        new_code_cell(code, metadata={"tags": ["exercise-key"] * (".solution" in code)}) for code in examples
    ]
    nbformat.write(new_notebook(cells=cells), tmp_path / "guide.ipynb")
    trial = try_lesson(tmp_path / "guide.ipynb", move_controls=True)
    assert (trial.problems, trial.exercises, trial.explorers) == ([], 1, 1)


def test_the_stated_upload_limit_is_the_real_one():
    for page in (DOCS / "api/files.md", shipped_lessons()[-1]):
        assert f"up to {UPLOAD_LIMIT // 10**6} MB" in page.read_text(encoding="utf-8")
