"""Widgets as HTML that still responds: explorers from states computed now, and questions from their keys."""

import html
import re
from typing import Any

import ipywidgets as widgets

from corrlab.ui.download import Download
from corrlab.ui.explorer import Explorer
from corrlab.ui.keeping.opening import Opening
from corrlab.ui.keeping.progress import Progress
from corrlab.ui.lab import LiveLab
from corrlab.ui.marking import Verdict
from corrlab.ui.questions.card import Card, Entry
from corrlab.ui.questions.feedback import HEADINGS, Feedback
from corrlab.ui.questions.veil import Veil
from corrlab.ui.still import lab_film
from corrlab.ui.still.snapshot import Snapshot
from corrlab.ui.still.sweep import Sweep
from corrlab.ui.style import notice

WAY = "<!--way to the notebook-->"
"""Whoever makes the page puts links in its place."""
THINNED = "On this page a slider stops at fewer places than in the notebook."
_SLOT = "\0"


class Unfit(Exception):
    """A widget that has failed, and must not be published."""


class Alive(Snapshot):
    """`names` are the notebook's variables, and `around` is its text beside the present cell.

    `notes` gathers what its author should know.
    """

    film_kind = "widget"

    def __init__(self, names: dict[str, Any] | None = None) -> None:
        super().__init__()
        self.names, self.around = {} if names is None else names, ""
        self.notes: list[str] = []
        self._films: dict[LiveLab, str] = {}

    def other(self, widget: widgets.Widget) -> str:
        if isinstance(widget, Download):
            return _needs_python("To download these numbers, you need Python.")
        return _needs_python("The buttons and fields that belong here need Python.")

    def box(self, box: widgets.Box) -> str:
        """What `ui.lesson` has to say is about the builder's copy of the lesson, not the reader's."""
        return "" if isinstance(box, Opening) else super().box(box)

    def progress(self, progress: Progress) -> str:
        return _needs_python("This page forgets your answers when you leave it. The notebook keeps them.")

    def lab(self, lab: LiveLab) -> str:
        """At first the lab runs as it is set. Where it is shown again, it has been put to work."""
        said = "To hold the lab's controls yourself, you need Python."
        if lab not in self._films:
            self._films[lab] = ""
            return self.plate(lab_film.at_rest(lab)) + _needs_python(said)
        if not self._films[lab]:
            self._films[lab] = self.explorer(lab_film.experiments(lab))
            lab_film.freeze(lab)
        return self._films[lab] + _needs_python(
            f"A figure of “your lab” shows one that was frozen for you. {said}"
        )

    def veil(self, veil: Veil) -> str:
        content = self.html(veil.content)
        if veil.children[0] is veil.content:
            return content
        cover = f'{veil.children[0].value}<button class="corrlab-reveal">{veil.button.description}</button>'
        both = f"<div>{cover}</div><div hidden>{content}</div>"
        return f'<div class="corrlab-veil" data-after="{veil.name}">{both}</div>'

    def explorer(self, explorer: Explorer) -> str:
        if explorer.error is not None:
            raise Unfit(f"Its explorer fails: {explorer.error!r}")
        figure = explorer.figure
        sweep = Sweep(explorer, f"{self.around}\n{re.sub('<.*?>', '', figure.caption)}")
        self.notes += sweep.failures[:1]
        if sweep.frozen:
            self.notes.append(
                "Its explorer has too many states, or too dear ones, so its controls are left out."
            )
            return super().explorer(explorer) + _needs_python("To move these controls, you need Python.")
        controls = [
            {
                "kind": control.kind or "fixed",
                "label": control.label,
                "texts": [control.texts[k] for k in sorted(kept)],
                "start": sorted(kept).index(control.start),
            }
            for control, kept in zip(sweep.controls, sweep.kept, strict=True)
        ]
        data = {"controls": controls, "figure": self.scripted(figure), "text": explorer.caption.value}
        data |= {"states": self.assets.add(sweep.by_place(), sweep.packer), "note": THINNED * sweep.thinned}
        fixed = _needs_python("The settings in bold can be changed only with Python.")
        whole = self.place("explorer", data, figure.height + 80, figure.caption)
        return whole + fixed * any(not control.kind for control in sweep.controls)

    def card(self, card: Card) -> str:
        return self._question(card.feedback, card.entry, card.question.revealed())

    def feedback(self, feedback: Feedback) -> str:
        key = feedback.exercise.portable()
        if key is None:
            stood_in = " Any figure below that uses it shows the solution." * self._stand_in(feedback)
            said = _needs_python(f"Writing and checking this needs Python.{stood_in}")
            return said + self._question(feedback, None, {})
        count = len(key["expected"])
        label = (
            "Your answer"
            if count == 1
            else f"The {count} numbers to be checked, with semicolons between them"
        )
        form = {"kind": "number", "name": feedback.exercise.name, "label": label, "unit": ""}
        return self._question(feedback, Entry(form=form), {})

    def _stand_in(self, feedback: Feedback) -> bool:
        """Put the solution in the place of a function that is still to be written, if there is one."""
        stub = feedback.exercise.latest
        name = getattr(stub, "__name__", "")
        unwritten = feedback.verdict.status == "not attempted" and name and self.names.get(name) is stub
        if not (unwritten and (solution := feedback.exercise.retyped(self.names))):
            return False
        solution.__name__, self.names[name] = name, solution
        return True

    def _question(self, feedback: Feedback, entry: Entry | None, revealed: dict[str, Any]) -> str:
        question = feedback.exercise
        hints, solution = feedback.hints(), feedback.solution()
        if not (entry or hints or solution):
            return ""
        data = {
            "name": question.name,
            "entry": entry and self.scripted(entry),
            "key": entry and {"kind": question.kind, **(question.portable() or {})},
            "revealed": revealed,
            "headings": {
                status: feedback.heading(Verdict(status, _SLOT)).split(_SLOT) for status in HEADINGS
            },
            "hints": hints,
            "solution": solution,
            "solution_label": question.solution_label,
            "after_a_try": feedback.after_a_try,
        }
        options = "<br>".join(entry.form.get("options", [])) if entry else ""
        return self.place("question", data, 400 if revealed else 120 if entry else 50, options)


def _needs_python(what: str) -> str:
    return notice(f"{html.escape(what, quote=False)} {WAY}", "grey")
