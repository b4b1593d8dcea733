"""The base of a widget that has a script in the browser."""

import uuid
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from corrlab.ui.pacing import hide_brief_work
from corrlab.ui.readable import Readable

FOLDER = Path(__file__).parent


def joined(*names: str) -> str:
    """The text of these files of `corrlab/ui`, one after another."""
    return "".join((FOLDER / name).read_text(encoding="utf-8") for name in names)


def script(*names: str) -> str:
    """Scripts of this folder as one module, with `keepListening` defined. Its `render` must call that."""
    return joined("scripted.js", *names)


class Scripted(Readable, anywidget.AnyWidget):
    """A widget that tells its script its own id, which `keepListening` needs."""

    own_id = traitlets.Unicode().tag(sync=True)

    def __init__(self, **traits: Any) -> None:
        hide_brief_work()
        identity = uuid.uuid4().hex
        super().__init__(model_id=identity, own_id=identity, **traits)
