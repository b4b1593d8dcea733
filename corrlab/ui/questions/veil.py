"""Keeping a figure out of sight until the prediction that it would give away has been made."""

from typing import Any

import ipywidgets as widgets

from corrlab.ui.questions.card import CARDS
from corrlab.ui.readable import Readable
from corrlab.ui.style import notice


class Veil(Readable, widgets.VBox):
    """See `after`."""

    def __init__(self, name: str, content: widgets.Widget) -> None:
        if not isinstance(content, widgets.Widget):
            raise ValueError("ui.after takes a question's name, and then a figure, an explorer or a check.")
        self.name, self.content = name, content
        self.button = widgets.Button(description="Show it anyway", layout={"width": "170px"})
        self.button.on_click(self.lift)
        text = notice(
            "This appears when you have answered the question above, since it would give that away.", "grey"
        )
        super().__init__([widgets.HTML(text), self.button])
        self.add_class("corrlab-veil")
        if name in CARDS and not CARDS[name].attempts:
            CARDS[name].on_commit.append(self.lift)
        else:
            self.lift()

    def lift(self, _: Any = None) -> None:
        self.children = (self.content,)
        self.remove_class("corrlab-veil")
        self._update_copy()

    def _in_sight(self) -> Readable | None:
        return self.content if isinstance(self.content, Readable) and self.content in self.children else None

    def _as_html(self) -> str | None:
        return shown._as_html() if (shown := self._in_sight()) else None

    def _as_text(self) -> str:
        shown = self._in_sight()
        return shown._as_text() if shown else "This appears when you have answered the question above."


def after(name: str, content: widgets.Widget) -> Veil:
    """Show `content` once the question of this name is answered, or when the student asks to see it."""
    return Veil(name, content)
