"""Run a lesson in a fresh kernel, and report whether it is fit to teach with."""

import difflib
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
from nbformat.v4 import new_code_cell

from corrlab.course.kernel import execute

KEY, PRIVATE = "exercise-key", "instructor-only"
_PROBE = "__import__('importlib').import_module('corrlab.course.probe')"


@dataclass
class Trial:
    """What a run found. Cells are numbered from 1, Markdown included.

    records: for each key cell, the variable, kind and record of each of its questions.
    notes: what deserves a look, but may be chance.
    checks: if it is to be marked, the scheme of each exercise, with the cells of its key and its check.
    added: the cells that a handout puts after a cell.
    """

    path: Path
    notebook: Any
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    records: dict[int, list[tuple[str, str, str]]] = field(default_factory=dict)
    checks: list[dict[str, Any]] = field(default_factory=list)
    added: dict[int, list[Any]] = field(default_factory=dict)
    exercises: int = 0
    explorers: int = 0
    asked: int = 0

    def __str__(self) -> str:
        asked = f", predictions and steps: {self.asked}" if self.asked else ""
        passed = f"ok (exercises: {self.exercises}, explorers: {self.explorers}{asked})"
        lines = [*self.problems, *(f"Note. {note}" for note in self.notes)]
        return "\n  ".join([f"{self.path.name}: {'FAILED' if self.problems else passed}", *lines])

    def located(self, number: int, message: str) -> str:
        return located(number, self.notebook.cells[number - 1], message) if number else message


def located(number: int, cell: Any, message: str) -> str:
    start = cell.source.strip().partition("\n")[0]
    return f"Cell {number} ({start[:40]}{'...' * (len(start) > 40)}): {message}"


def tags(cell: Any) -> list[str]:
    return list(cell.metadata.get("tags", []))


def is_key(cell: Any) -> bool:
    """Whether a cell holds answers: the key of an exercise, or the code that asks a prediction or a step."""
    asks = any(str(tag).partition(":")[0] in ("predict", "your-step") for tag in tags(cell))
    return KEY in tags(cell) or (asks and cell.cell_type == "code")


def read_lesson(path: Path) -> tuple[Any, list[tuple[int, Any]]]:
    """A notebook, and the cells of it that a student would get, each with its number."""
    try:
        notebook = nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
        return notebook, [(n, cell) for n, cell in enumerate(notebook.cells, 1) if PRIVATE not in tags(cell)]
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError):
        raise ValueError("It is not a Jupyter notebook. Save it from JupyterLab as .ipynb.") from None


def try_lesson(path: Path, *, move_controls: bool, marked: bool = False) -> Trial:
    """Run the cells that a student would get, in the notebook's own folder. The file is not changed."""
    try:
        notebook, numbered = read_lesson(path)
    except ValueError as error:
        return Trial(path, None, [str(error)])

    trial = Trial(path, notebook)
    steps: list[tuple[int, Any]] = []
    for number, cell in numbered:
        if cell.cell_type == "code":
            own = new_code_cell(cell.source, metadata={"tags": tags(cell)})
            steps += [(number, new_code_cell(f"{_PROBE}.before_cell({is_key(cell)})")), (number, own)]
            steps.append((number, _reporting(f"after_cell({number}, {is_key(cell)}, {marked})")))
        elif is_key(cell):
            trial.problems.append(trial.located(number, f"Only a code cell can be {KEY}. Tag it {PRIVATE}."))
    steps.append((0, _reporting(f"finish({move_controls})")))
    failure = execute([cell for _, cell in steps], path)

    found: dict[str, Any] = {"hidden": [], "exercises": []}
    for number, cell in steps:
        if cell.metadata.get("reports") and cell.outputs and cell.outputs[-1].output_type != "error":
            found = _absorb(trial, number, cell)
    if failure is not None:
        index, message = failure
        missing = re.match(r"NameError: name '(\w+)'", message)
        if missing and missing[1] in found["hidden"]:
            message += ". A key cell defines it, and a handout drops those. Move it to an ordinary cell."
        trial.problems.append(trial.located(steps[index][0], message))
    for number, cell in numbered:
        trial.problems += [trial.located(number, leak) for leak in _leaks(cell, found["exercises"])]
    return trial


def _leaks(cell: Any, exercises: list[str]) -> Iterator[str]:
    """What a handout would keep of this cell, and should not. Code that is commented out counts too."""
    for tag in tags(cell):
        if difflib.get_close_matches(str(tag).lower(), [PRIVATE], cutoff=0.85):
            yield f"Its tag {tag!r} would not keep it out of a handout. Write {PRIVATE}."
    if cell.cell_type != "markdown" and not is_key(cell):
        for name, part in re.findall(r"(\w+)\.(solution|mistake|truth)\b", cell.source):
            if name in exercises:
                yield f"It holds a {part} of {name}, but lacks the tag {KEY}. Keep a key in one tagged cell."
                return


def _reporting(call: str) -> Any:
    return new_code_cell(f"{_PROBE}.{call}", metadata={"reports": True})


def _absorb(trial: Trial, number: int, cell: Any) -> dict[str, Any]:
    printed = "".join(output.text for output in cell.outputs if output.get("name") == "stdout")
    # The lesson's own functions may have printed too.
    found = json.JSONDecoder().raw_decode(printed, printed.rindex('{"problems"'))[0]
    trial.problems += [trial.located(*problem) for problem in found["problems"]]
    trial.notes += [trial.located(*note) for note in found["notes"]]
    trial.exercises, trial.explorers = len(found["exercises"]), found["explorers"]
    trial.asked = found["asked"]
    trial.records[number] = found["records"]
    trial.checks = found["checks"]
    return dict(found)
