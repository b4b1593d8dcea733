"""Turns the widgets that a lesson shows into HTML, from inside its kernel. `recording` starts it."""

import contextlib
import io
import json
import os
from pathlib import Path
from typing import Any

import ipywidgets as widgets
from IPython import get_ipython

from corrlab.ui import attempts
from corrlab.ui.still.alive import Alive, Unfit
from corrlab.ui.still.snapshot import Snapshot

MIME = "application/vnd.corrlab.recorded+json"


class Recorder:
    """A widget's output holds only a number. Once its cell has run, NUMBER.json in `folder` holds the rest.

    around: for a page that is to respond, the text beside each cell, by the cell's source.
    """

    def __init__(self, folder: str, around: dict[str, str] | None) -> None:
        self._folder, self._around = Path(folder), around
        shell = get_ipython()
        self._maker = Snapshot() if around is None else Alive(shell.user_ns)
        self._shown: list[widgets.Widget] = []
        self._written = 0
        for variable in ("BINDER_LAUNCH_HOST", "BINDER_REPO_URL"):  # or the page would warn that it will end
            os.environ.pop(variable, None)
        if around is not None:
            attempts.WAITING = "In the notebook, what {} gives is drawn here too."
        shell.display_formatter.mimebundle_formatter.for_type(widgets.Widget, self._note)
        shell.events.register("post_run_cell", self._write)

    def _note(self, widget: widgets.Widget) -> dict[str, Any]:
        self._shown.append(widget)
        return {MIME: {"number": len(self._shown) - 1}, "text/plain": ""}

    def _write(self, run: Any) -> None:
        maker = self._maker
        if isinstance(maker, Alive) and self._around:
            maker.around = self._around.get(run.info.raw_cell, "")
        for number, widget in list(enumerate(self._shown))[self._written :]:
            found: dict[str, Any] = {"html": "", "fault": "", "notes": []}
            try:
                with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
                    found["html"] = maker.output(widget)
            except Exception as error:
                found["fault"] = str(error) if isinstance(error, Unfit) else f"It cannot be shown: {error!r}"
            if isinstance(maker, Alive):
                found["notes"], maker.notes = maker.notes, []
            (self._folder / f"{number}.json").write_text(json.dumps(found), encoding="utf-8")
        self._written = len(self._shown)
        while maker.assets:
            name, packed = maker.assets.popitem()
            (self._folder / f"{name}.asset").write_text(packed, encoding="ascii")
