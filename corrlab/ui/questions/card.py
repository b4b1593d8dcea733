"""The widget that asks a question on the page: a place to answer, and the reply below it."""

import html
from abc import abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import ipywidgets as widgets
import traitlets

from corrlab.ui.figures import Painted
from corrlab.ui.marking import Verdict
from corrlab.ui.questions.feedback import Feedback
from corrlab.ui.questions.question import Question
from corrlab.ui.readable import Readable
from corrlab.ui.scripted import script
from corrlab.ui.style import failure, notice, prose

UNANSWERED = Verdict("not attempted", "")


class Asked(Question):
    """A question that is answered in a widget. The browser gets its form, and never its answer."""

    wrong_heading: ClassVar[str] = "Not quite."

    @abstractmethod
    def form(self) -> dict[str, Any]:
        """What entry.js needs to draw the place to answer."""

    def preview(self, draft: str) -> dict[str, Any]:
        """What to show while the student types."""
        return {}

    def revealed(self) -> dict[str, Any]:
        """What the form gains once the student has committed."""
        return {}

    def shown(self) -> "Card":
        return Card(self)


class Entry(Painted):
    """The place to answer. The browser sets `draft` and `answer`, and the kernel the rest."""

    _esm = script("page.js", "questions/sketch.js", "questions/entry.js")
    form: Any = traitlets.Dict().tag(sync=True)
    draft = traitlets.Unicode().tag(sync=True)
    preview: Any = traitlets.Dict().tag(sync=True)
    answer: Any = traitlets.Dict().tag(sync=True)  # {"value": ..., "attempt": 1}
    outcome: Any = traitlets.Dict().tag(sync=True)


class Reply(Feedback):
    """Feedback that is silent until there is an answer, and offers the solution only after a wrong one."""

    exercise: Asked
    _css_class = "corrlab-reply"
    after_a_try = True

    def update(self, verdict: Verdict) -> None:
        self.verdict = verdict
        self._refresh()

    def heading(self, verdict: Verdict) -> str:
        message = prose(verdict.message)
        if verdict.status == "not attempted":
            return notice(message, "grey") if message else ""
        if verdict.status == "wrong":
            return notice(f"<b>{self.exercise.wrong_heading}</b> {message}", "orange")
        return super().heading(verdict)


CARDS: dict[str, "Card"] = {}
"""The latest card of each name in this kernel."""


class Card(Readable, widgets.VBox):
    """See `ask_choice` and its kin. `attempts` lists each answer that was judged, with its verdict."""

    def __init__(self, question: Asked) -> None:
        if not question.name:
            raise ValueError('Give the question a name, such as "shell-count", by which answers know it.')
        self.question = question
        self.attempts: list[tuple[Any, Verdict]] = []
        self.on_commit: list[Callable[[], None]] = (
            CARDS[question.name].on_commit if question.name in CARDS else []
        )
        CARDS[question.name] = self
        self.entry = Entry(form={"kind": question.kind, "name": question.name, **question.form()})
        self.feedback = Reply(question, UNANSWERED, question.name)
        super().__init__([self.entry, self.feedback])
        self.add_class("corrlab-question")
        self._recall()
        self.entry.observe(self._respond, ["draft", "answer"])

    def answer(self, value: Any) -> Verdict:
        """Answer from code, as the student does on the page."""
        self.entry.answer = {"value": value, "attempt": self.entry.answer.get("attempt", 0) + 1}
        return self.feedback.verdict

    def _as_html(self) -> str:
        """Only what the student has seen: the options, their own answer, and the reply to it."""
        options = "".join(f"<li>{option}</li>" for option in self.entry.form.get("options", []))
        listed = f'<ol type="A" style="list-style-type: upper-alpha">{options}</ol>' if options else ""
        if not self.attempts:
            return listed + notice("This question had no answer when the cell was run.", "grey")
        given = html.escape(self.question.describe(self.attempts[-1][0]))
        return listed + notice(f"Your answer: <code>{given}</code>", "grey") + self.feedback.text.value

    def _respond(self, change: Any) -> None:
        try:
            if change.name == "draft":
                self.entry.preview = {"draft": change.new, **self.question.preview(change.new)}
            else:
                self._judge(change.new["value"], change.new["attempt"])
        except Exception as error:  # a fault of the key, which would otherwise go unseen, to the log
            self.feedback.text.value = failure(error)

    def _recall(self) -> None:
        """Judge the saved answers afresh, and show the last. Any that no longer fits the question is left."""
        for event in self.feedback.memory.answers():
            verdict = self.question.verdict(event.value)
            if verdict.status != "not attempted" and self.question.describe(event.value) == event.text:
                self.attempts.append((event.value, verdict))
        if self.attempts:
            value, verdict = self.attempts[-1]
            self.entry.answer = {"value": value, "attempt": len(self.attempts)}
            self._show(verdict, len(self.attempts))

    def _judge(self, value: Any, attempt: int) -> None:
        verdict = self.question.verdict(value)
        if verdict.status != "not attempted":
            self.attempts.append((value, verdict))
            self.feedback.memory.answer(self.question.describe(value), verdict, value)
        self._show(verdict, attempt)

    def _show(self, verdict: Verdict, attempt: int) -> None:
        while self.attempts and self.on_commit:
            self.on_commit.pop()()
        revealed = self.question.revealed() if self.attempts else {}
        self.feedback.update(verdict)
        self.entry.outcome = {"attempt": attempt, "status": verdict.status, **revealed}
        if verdict.status != "not attempted":
            self._update_copy()
