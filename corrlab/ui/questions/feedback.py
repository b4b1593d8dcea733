"""The verdict on an answer, and the hints that a student can reveal."""

import html
from typing import Any, Self

import ipywidgets as widgets

from corrlab.ui.marking import Verdict
from corrlab.ui.questions.memory import Memory
from corrlab.ui.questions.question import Question
from corrlab.ui.readable import Readable
from corrlab.ui.style import notice, prose

HEADINGS = {
    "right": ("✓ Right.", "green"),
    "wrong": ("✗ Not yet.", "red"),
    "not attempted": ("Not attempted.", "grey"),
}


class Feedback(Readable, widgets.VBox):
    """The verdict on the latest attempt. Its button reveals each hint in turn, and then the solution.

    `exercise` is the question. `name` is what the student calls their function, for the solution to use.
    """

    def __init__(self, exercise: Question, verdict: Verdict, name: str) -> None:
        self.exercise, self.verdict, self._name = exercise, verdict, name
        self.memory = Memory(exercise.name)
        self._notes = ""
        self._hints_opened = min(self.memory.hints(), len(exercise.hints))
        self._solved = self.memory.saw_solution()
        self.text = widgets.HTMLMath()
        self.text.add_class("corrlab-announced")
        self.button = widgets.Button(layout={"width": "170px"})
        self.button.on_click(self._reveal)
        super().__init__()
        self.add_class(self._css_class)
        self._refresh()

    _css_class = "corrlab-exercise"
    after_a_try = False  # whether the solution waits for a wrong answer

    def kept(self, answer: Any) -> Self:
        """Save the answer that was judged. If there is none, show the last one that was saved."""
        self.exercise.latest = answer
        if self.verdict.status != "not attempted":
            self.memory.answer(self.exercise.describe(answer), self.verdict, once=True)
        elif earlier := self.memory.answers():
            last = max(reversed(earlier), key=lambda event: event.status == "right")
            text = f'<pre style="margin: 0; white-space: pre-wrap">{html.escape(last.text)}</pre>'
            self._notes = notice(f"You gave this answer before, and it was {last.status}:{text}", "grey")
        self._refresh()
        return self

    def _as_html(self) -> str:
        return self.text.value

    def heading(self, verdict: Verdict) -> str:
        heading, color = HEADINGS[verdict.status]
        return notice(f"<b>{heading}</b> {prose(verdict.message)}", color)

    def hints(self) -> list[str]:
        return [notice(f"<b>Hint {k}.</b> {prose(h)}", "sky") for k, h in enumerate(self.exercise.hints, 1)]

    def solution(self) -> str | None:
        worked = self.exercise.worked(self._name)
        return worked and notice(worked, "purple")

    def _next(self) -> str:
        """The button's label, if it has anything left to reveal."""
        hints, k = self.exercise.hints, self._hints_opened
        if k < len(hints) and self.verdict.status != "right":
            return f"Show hint {k + 1} of {len(hints)}"
        withheld = self._solved or (self.after_a_try and self.verdict.status != "wrong")
        return self.exercise.solution_label if not withheld and self.solution() else ""

    def _reveal(self, _: Any) -> None:
        if self._next() == self.exercise.solution_label:
            self._solved = True
            self.memory.opened("solution")
        elif self._next():
            self._hints_opened += 1
            self.memory.opened("hint", self._hints_opened)
        self._refresh()

    def _refresh(self) -> None:
        opened = self.hints()[: self._hints_opened]
        if self._solved and (solution := self.solution()):
            opened.append(solution)
        self._notes += self.memory.notices()
        self.text.value = self.heading(self.verdict) + "".join(opened) + self._notes
        self.button.description = self._next()
        self.children = (self.text, self.button) if self.button.description else (self.text,)
