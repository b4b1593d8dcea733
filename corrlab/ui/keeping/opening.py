"""The first line of a lesson: it opens the saved answers, and says what the student must know at once."""

import os
from pathlib import Path

import ipywidgets as widgets

from corrlab.ui.keeping.luggage import luggage
from corrlab.ui.keeping.outline import outline
from corrlab.ui.pacing import collect_rarely
from corrlab.ui.questions.memory import Memory, told
from corrlab.ui.readable import Readable
from corrlab.ui.style import notice
from corrlab.work import editions
from corrlab.work.journal import Journal

ON_BINDER = (
    "<b>This Binder session is temporary.</b> After about ten minutes without activity it ends, and all that "
    "is in it is deleted. Before you leave, save and press <i>Download all my work</i>. Next time, begin "
    "with <i>Restore my work</i>. If the session has already ended, do not reload or close this tab. Dismiss "
    "any error message, and press <i>Download</i> in the notebook's toolbar. That rescues its code, though "
    "not the answers in its question boxes."
)
NEWER = (
    "This lesson has a newer edition. To get it, start <code>corrlab lab</code> with <code>--update</code>. "
    "Your copy is kept under another name."
)


class Opening(Readable, widgets.VBox):
    _summary = "Notices about saving your work in this lesson."


def lesson(name: str) -> widgets.VBox | None:
    """Save the answers to the questions below under this name, which is the notebook's without ".ipynb".

    Earlier answers come back as the cells are run. It shows nothing, unless there is something to
    say: that this is Binder, that answers cannot be saved, or that the lesson has a newer edition.
    """
    collect_rarely()
    name = name.removesuffix(".ipynb") if isinstance(name, str) else name
    if Memory.current is not None and Memory.current.answers.lesson == name:
        Memory.current.sync()  # the same journal, since it may hold answers that could not be written
    else:
        # A notebook that was renamed has the questions of the shipped one.
        found = outline(Path(f"{name}.ipynb")) or outline(editions.shipped_folder() / f"{name}.ipynb")
        Memory.current = Journal(Path.cwd(), name, found.questions if found else {})
    journal = Memory.current
    text = told(journal)
    if editions.is_outdated(journal.folder / f"{name}.ipynb"):
        text += notice(NEWER, "sky")
    parts: list[widgets.Widget] = [widgets.HTML(text)] if text else []
    if any(os.environ.get(variable) for variable in ("BINDER_LAUNCH_HOST", "BINDER_REPO_URL")):
        parts += [widgets.HTML(notice(ON_BINDER, "orange")), luggage(journal)]
    if not parts:
        return None
    box = Opening(parts)
    box.add_class("corrlab-opening")
    return box
