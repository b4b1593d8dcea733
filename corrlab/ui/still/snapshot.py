"""Widgets as they are at this moment, as HTML: to be read and printed, not worked."""

import gzip
import html
from typing import Any

import anywidget
import ipywidgets as widgets

from corrlab.ui.drawing.films import Film
from corrlab.ui.explorer import Explorer
from corrlab.ui.figures import Plate, PlotlyBundle
from corrlab.ui.keeping.progress import Progress
from corrlab.ui.lab import LiveLab
from corrlab.ui.questions.card import Card
from corrlab.ui.questions.feedback import Feedback
from corrlab.ui.questions.veil import Veil
from corrlab.ui.still import lab_film
from corrlab.ui.still.assets import Assets
from corrlab.ui.still.positions import positions
from corrlab.ui.style import prose

KINDS = (
    (Veil, "veil"),
    (Card, "card"),
    (Feedback, "feedback"),
    (Explorer, "explorer"),
    (Progress, "progress"),
    (LiveLab, "lab"),
    (Plate, "plate"),
    (widgets.Box, "box"),
    (widgets.HTML | widgets.HTMLMath | widgets.Label, "text"),
)
"""The method that shows each kind of widget. The first that fits counts."""
MARKS = {"right": "✓", "wrong": "✗"}


class Snapshot:
    """`assets` gathers what the figures need."""

    film_kind = "ended"

    def __init__(self) -> None:
        self.assets = Assets()
        self._shared: dict[Any, str] = {}

    def output(self, widget: widgets.Widget) -> str:
        """What stands in place of a cell's output."""
        content = self.html(widget)
        return content and f'<div class="corrlab-output">{content}</div>'

    def html(self, widget: widgets.Widget) -> str:
        if widget.comm is None or getattr(getattr(widget, "layout", None), "display", None) == "none":
            return ""
        return str(
            getattr(self, next((name for kind, name in KINDS if isinstance(widget, kind)), "other"))(widget)
        )

    def other(self, widget: widgets.Widget) -> str:
        return ""

    def lab(self, lab: LiveLab) -> str:
        return self.plate(lab_film.present(lab))

    def box(self, box: widgets.Box) -> str:
        return "".join(dict.fromkeys(self.html(child) for child in box.children))

    def text(self, widget: Any) -> str:
        content = html.escape(widget.value) if isinstance(widget, widgets.Label) else widget.value
        mathematics = " corrlab-mathematics" * isinstance(widget, widgets.HTMLMath)
        return content and f'<div class="corrlab-text{mathematics}">{content}</div>'

    def plate(self, plate: Plate) -> str:
        kind = self.film_kind if isinstance(plate, Film) else "widget"
        return self.place(kind, self.scripted(plate), plate.height, plate.caption)

    def veil(self, veil: Veil) -> str:
        return self.html(veil.content)

    def progress(self, progress: Progress) -> str:
        return self.text(progress.text)

    def feedback(self, feedback: Feedback) -> str:
        return self.text(feedback.text)

    def explorer(self, explorer: Explorer) -> str:
        settings = [
            f"{control.label}: <b>{html.escape(control.texts[control.start])}</b>"
            for control in map(positions, explorer.controls.values())
        ]
        figure = "" if explorer.error else self.plate(explorer.figure)
        return f"<div>{' &emsp; '.join(settings)}</div>{self.text(explorer.caption)}{figure}"

    def card(self, card: Card) -> str:
        question, form = card.question, card.entry.form
        lines = [f"<b>{chr(65 + k)}</b>&ensp;{option}" for k, option in enumerate(form.get("options", []))]
        for value, verdict in card.attempts:
            latex = question.preview(str(value)).get("latex")
            answer = (
                prose(rf"$\displaystyle {form['left']} = {latex}$")
                if latex
                else html.escape(question.describe(value))
            )
            lines.append(f"<b>Your answer:</b> {answer} {form.get('unit', '')} {MARKS[verdict.status]}")
        lines += ["<b>Not answered.</b>"] * (not card.attempts)
        sheet = (
            self.place("widget", self.scripted(card.entry), 330) if "panel" in form and card.attempts else ""
        )
        listed = f'<div class="corrlab-mathematics">{"<br>".join(lines)}</div>'
        return f'<div class="corrlab-question">{sheet}{listed}{self.feedback(card.feedback)}</div>'

    def place(self, kind: str, data: Any, height: int, text: str = "") -> str:
        """Where mount.js will draw. Until then it keeps the room, and shows the text."""
        pending = f'<div class="corrlab-pending" style="min-height: {height}px"><span>{text}</span></div>'
        name = self.assets.add(data)
        return f'<div class="corrlab-still" data-kind="{kind}" data-asset="{name}">{pending}</div>'

    def scripted(self, widget: anywidget.AnyWidget) -> dict[str, Any]:
        """A widget's script and state, for `mountWidget`."""
        names = [name for name in widget.keys if name[0] != "_" and name not in ("layout", "own_id")]
        values = {name: getattr(widget, name) for name in names}
        state = {k: self._share(v) if isinstance(v, PlotlyBundle) else v for k, v in values.items()}
        return {"script": self._share(str(widget._esm)), "state": state}

    def _share(self, thing: str | PlotlyBundle) -> str:
        if thing not in self._shared:
            self._shared[thing] = self.assets.add(thing if isinstance(thing, str) else _repacked(thing))
        return self._shared[thing]


def _repacked(bundle: PlotlyBundle) -> dict[str, bytes]:
    """A notebook packs its scripts in haste, and with the date, so that no two lessons could share them."""
    return {"source": gzip.compress(gzip.decompress(bundle.source), mtime=0)}
