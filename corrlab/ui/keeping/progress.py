"""What is done and what is left, in this lesson or in the whole workbook."""

import html
from collections import Counter
from itertools import groupby
from typing import Any

import ipywidgets as widgets

from corrlab.ui.keeping.luggage import luggage
from corrlab.ui.keeping.outline import workbook
from corrlab.ui.questions.memory import Memory, told
from corrlab.ui.readable import Note, Readable
from corrlab.ui.style import color_code, notice
from corrlab.work.answers import Answers
from corrlab.work.journal import Journal, peek

MARKS = {"done": ("✓", "green"), "tried": ("◐", "orange"), "left": ("○", "grey")}
CLEAR, SURE = "Clear this lesson's answers", "Yes, clear them"
CELL = 'style="text-align: left; padding: 2px 18px 2px 0; line-height: 1.5; vertical-align: top"'


class Progress(Readable, widgets.VBox):
    """See `progress`."""

    def __init__(self, journal: Journal, whole: bool) -> None:
        self.journal, self.whole = journal, whole
        self.text, self.said = widgets.HTMLMath(), widgets.HTML()
        self.said.add_class("corrlab-announced")
        self.button = widgets.Button(description="Refresh" if whole else CLEAR, layout={"width": "auto"})
        self.cancel = widgets.Button(description="No, keep them", layout={"width": "auto"})
        self.buttons = widgets.HBox([self.button])
        self.button.on_click(lambda _: journal.sync() if whole else self._clear())
        self.cancel.on_click(self._stand_down)
        super().__init__([self.text, *([] if whole else [luggage(journal)]), self.buttons, self.said])
        self.add_class("corrlab-progress")
        self._outlines = workbook(journal.folder) if whole else {}
        journal.listeners["workbook" if whole else "lesson"] = self._refresh
        journal.sync()
        self.said.value = told(journal)

    def _refresh(self) -> None:
        self.text.value = self._workbook() if self.whole else _lesson(self.journal.answers)
        self._update_copy()

    def _as_html(self) -> str:
        return self.text.value

    def _workbook(self) -> str:
        rows = []
        for name, outline in self._outlines.items():
            own = name == self.journal.answers.lesson
            answers = self.journal.answers if own else peek(self.journal.folder, name, outline.questions)
            states = [answers.state(question) for question in outline.questions]
            marks = f'<span aria-hidden="true">{" ".join(map(_mark, states))}</span>'
            count = _count(states) if set(states) != {"left"} else "not started"
            rows.append([html.escape(outline.title), count, marks])
        return _table(rows) if rows else notice("There is no lesson in this folder.", "grey")

    def _clear(self) -> None:
        if self.button.description == CLEAR:
            self.button.description, self.buttons.children = SURE, (self.button, self.cancel)
            self.said.value = notice("Clear your answers and hints here? Your code stays as it is.", "orange")
        else:
            self.journal.clear()
            self._stand_down()
            cleared = notice(
                "Cleared. Choose <i>Run ▸ Run All Cells</i> to get the questions afresh.", "green"
            )
            self.said.value = cleared + told(self.journal)

    def _stand_down(self, _: Any = None) -> None:
        self.button.description, self.buttons.children, self.said.value = CLEAR, (self.button,), ""


def _lesson(answers: Answers) -> str:
    rows = []
    for section, items in groupby(answers.questions.items(), key=lambda pair: pair[1].section):
        marks = [
            f"{_mark(answers.state(name), named=True)}&nbsp;{html.escape(item.role)}" for name, item in items
        ]
        rows.append([html.escape(section), " &emsp;".join(marks)])
    states = [answers.state(name) for name in answers.questions]
    key = ", ".join(f"{_mark(state)} {state}" for state in MARKS)
    return f"<b>{_count(states)}.</b> &emsp;{key}{_table(rows)}"


def _count(states: list[str]) -> str:
    return f"{Counter(states)['done']} of {len(states)} done"


def _mark(state: str, named: bool = False) -> str:
    sign, color = MARKS[state]
    label = f'role="img" aria-label="{state}"' if named else 'aria-hidden="true"'
    return f'<span {label} style="color: {color_code(color)}; font-weight: bold">{sign}</span>'


def _table(rows: list[list[str]]) -> str:
    lines = ["".join(f"<td {CELL}>{cell}</td>" for cell in row) for row in rows]
    return f'<table style="border-collapse: collapse"><tr>{"</tr><tr>".join(lines)}</tr></table>'


def progress(*, whole: bool = False) -> widgets.Widget:
    """What is done and what is left in this lesson, with buttons to download, restore and clear the answers.

    whole: show a line for every lesson of this folder instead.
    """
    if Memory.current is None:
        return Note(notice("Run the lesson's first cell, with <code>ui.lesson</code>, first.", "grey"))
    return Progress(Memory.current, whole)
