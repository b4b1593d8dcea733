"""A student's copy of lessons: the checks without the solutions."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

import nbformat

from corrlab.course.crew import each_lesson
from corrlab.course.links import only_links_to
from corrlab.course.marks.cells import add_marks, settle
from corrlab.course.trial import PRIVATE, Trial, is_key, tags, try_lesson
from corrlab.course.workbook import make_folder, write_new
from corrlab.ui.records import quoted


def write_handout(
    folder: Path,
    lessons: Sequence[Path],
    report: Callable[[str], None],
    *,
    nbgrader: bool = False,
    jobs: int | None = None,
) -> None:
    """Run the lessons, then write all their student copies, or none if any is at fault.

    With `nbgrader`, the copies are the source of an assignment, and hold its hidden cases.
    """
    names = [lesson.name for lesson in lessons]
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise ValueError(f"Two of the lessons are called {twice[0]}. Rename one of them.")
    _require_free(folder, names)
    trials = []
    work = partial(try_lesson, move_controls=False, marked=nbgrader)
    with closing(each_lesson(work, lessons, report, jobs=jobs)) as tried:
        for trial in tried:
            if nbgrader and not trial.problems:
                add_marks(trial)
            report(str(trial))
            trials.append(trial)
    if any(trial.problems for trial in trials):
        raise ValueError("No handout was written. Mend the problems above, and run the command again.")
    _require_free(folder, names)
    present = {*names, *(path.name for path in folder.glob("*"))}
    _write_all(folder, {trial.path.name: _student_copy(trial, present) for trial in trials})
    if nbgrader:
        report(f"The source of the assignment is in {folder}. It holds the hidden cases: do not hand it out.")
        report(settle(folder))
    else:
        report(f"The handout is in {folder}.")


def _require_free(folder: Path, names: Sequence[str]) -> None:
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(f"{folder} is a file. The folder to write to comes first, then the lessons.")
    if taken := [name for name in names if (folder / name).exists()]:
        raise FileExistsError(
            f"{folder} has {', '.join(taken)} already. Nothing was written: choose a new folder."
        )


def _write_all(folder: Path, copies: Mapping[str, str]) -> None:
    """Ctrl+C or a full disk must not leave part of a handout."""
    make_folder(folder)
    with ExitStack() as undo:
        for name, text in copies.items():
            if not write_new(folder / name, text.encode()):
                raise FileExistsError(f"{folder / name} exists already, and was left as it is.")
            undo.callback((folder / name).unlink)
        undo.pop_all()


def _student_copy(trial: Trial, present: Collection[str]) -> str:
    """Outputs and saved widgets go too, since either may show a revealed solution."""
    notebook = nbformat.v4.new_notebook()
    notebook.metadata.kernelspec = {
        "name": "python3",
        "display_name": "Python 3 (ipykernel)",
        "language": "python",
    }
    if "corrlab" in trial.notebook.metadata:  # the edition
        notebook.metadata.corrlab = trial.notebook.metadata.corrlab
    for number, cell in enumerate(trial.notebook.cells, 1):
        if PRIVATE in tags(cell):
            continue
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
            cell.metadata.pop("execution", None)
        elif cell.cell_type == "markdown":
            cell.source = only_links_to(present, cell.source)
        if is_key(cell):
            cell.source = _key_cell(trial.records[number])
            cell.metadata.setdefault("jupyter", {})["source_hidden"] = True
        cell.setdefault("id", f"cell-{number}")
        notebook.cells += [cell, *trial.added.get(number, [])]
    return str(nbformat.writes(notebook)) + "\n"


def _key_cell(records: Sequence[tuple[str, str, str]]) -> str:
    asks = any(not variable for variable, _, _ in records)
    purpose = "The place to answer" if asks else "The check for this exercise"
    lines = [f"# {purpose}. Run it without opening it.", "from corrlab import ui", ""]
    for variable, kind, record in records:
        call = f"ui.from_record({quoted(record)}{', globals()' * (kind == 'investigation')})"
        lines.append(f"{variable} = {call}" if variable else f"display({call})")
    return "\n".join(lines)
