"""Controls wired to a function that returns panels."""

import html
import math
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from corrlab.model.progress import reporting_to
from corrlab.ui.figures import Figure, Plate
from corrlab.ui.notices import collected_warnings
from corrlab.ui.pacing import one_blas_thread
from corrlab.ui.readable import Explorable
from corrlab.ui.style import failure, markup, notice


class Explorer(Explorable, widgets.VBox):
    """See `explore`. `error` and `warnings` hold what the latest update raised."""

    def __init__(
        self,
        function: Callable[..., Any],
        controls: dict[str, Any],
        button: str | None,
        height: int,
        figure: Plate | None = None,
    ) -> None:
        for name, control in controls.items():
            if not isinstance(control, widgets.ValueWidget):
                raise ValueError(f"{name} must be a control such as ui.slider(...), not {control!r}.")
        self.function, self.controls = function, controls
        self.error: Exception | None = None
        self.warnings: list[str] = []
        self.figure = figure or Figure()
        self.figure.height = height
        self.caption = widgets.HTML()
        self.caption.add_class("corrlab-announced")
        self.button = widgets.Button(description=button, button_style="primary") if button else None
        self._progress = widgets.FloatProgress(min=0, max=1, style={"description_width": "initial"})
        self._progress.layout.visibility = "hidden"

        row = list(controls.values())
        if self.button is not None:
            self.button.layout.width = "auto"
            self.button.on_click(self.update)
            row.append(widgets.HBox([self.button, self._progress]))
        for control in controls.values():
            control.observe(self._moved, "value")
        super().__init__([widgets.HBox(row, layout={"flex_flow": "row wrap"}), self.caption, self.figure])
        self.add_class("corrlab-explorer")
        self._compute()

    def update(self, _: Any = None) -> None:
        """Call the function with the controls' values and show what it returns."""
        if self.button is None:
            with reporting_to(lambda label, fraction: None):
                self._compute()
            return
        self.button.disabled = True
        self._progress.layout.visibility = "visible"
        try:
            self._report("Working", 0.0)
            with reporting_to(self._report):
                self._compute()
        finally:
            self.button.disabled = False
            self._progress.layout.visibility = "hidden"

    def show_at(self, values: dict[str, Any]) -> None:
        """Show what the function makes of these values, and leave the controls where they are."""
        with reporting_to(lambda label, fraction: None):
            self._attempt(lambda **_: self.function(**values), self.figure.show)

    def _compute(self) -> None:
        self._attempt(self.function, self.figure.show)

    def _attempt(self, function: Callable[..., Any], show: Callable[..., None]) -> None:
        try:
            with collected_warnings() as caught:
                result = function(**{name: control.value for name, control in self.controls.items()})
            parts = result if isinstance(result, tuple | list) else [result]
            self.warnings = caught
            notes = "".join(notice(html.escape(text), "orange") for text in self.warnings)
            # The words go first, so that the browser lays out the page once, and has them when it draws.
            self._say(" ".join(markup(part) for part in parts if isinstance(part, str)) + notes)
            show(*(part for part in parts if not isinstance(part, str)))
            self.error = None
        except Exception as error:  # a callback's traceback would otherwise go unseen, to the log
            self.error, self.caption.value = error, failure(error)
        self.figure.stale = self.error is not None

    def _moved(self, change: Any) -> None:
        # A browser sends a slider's own value back with round-off as soon as it has drawn it.
        if (
            isinstance(change.new, float)
            and isinstance(change.old, float)
            and math.isclose(change.new, change.old)
        ):
            return
        if self.button is not None:
            self.figure.stale = True
            self._say("The settings have changed. Press the button to apply them.")
        elif change.owner._property_lock:  # which ipywidgets holds while it applies a browser's change
            with one_blas_thread():
                self._follow_hand()
        else:
            self.update()

    def _follow_hand(self) -> None:
        self.update()

    def _say(self, content: str) -> None:
        self.caption.value = f'<div style="line-height: 1.5">{content}</div>' if content else ""

    def _report(self, label: str, fraction: float) -> None:
        self._progress.description, self._progress.value = label, round(fraction, 2)


def explore(
    function: Callable[..., Any],
    /,
    *,
    button: str | None = None,
    height: int = 360,
    caption: str | widgets.ValueWidget = "",
    **controls: Any,
) -> Explorer:
    """Show controls and the figure that `function` makes of their values.

    Each keyword names an argument of the function and gives its control. The function returns a panel,
    or a tuple of panels and, if it likes, a line of text. It runs whenever a control moves, so it should
    take under 0.2 s. For anything slower give `button` a label: it then runs on a click, with progress.
    `caption` stands below the figure, and says what it shows.
    """
    if not isinstance(caption, str):  # a control that happens to have this name
        controls["caption"], caption = caption, ""
    return Explorer(function, controls, button, height, Figure(caption=markup(caption)))
