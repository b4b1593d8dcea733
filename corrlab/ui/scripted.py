"""The base of a widget that has a script in the browser."""

import uuid
from pathlib import Path
from typing import Any

import anywidget
import traitlets


def script(name: str) -> str:
    """A script of this folder, with `keepListening` defined for it. Its `render` must call that."""
    folder = Path(__file__).parent
    return "".join((folder / file).read_text(encoding="utf-8") for file in ("scripted.js", name))


class Scripted(anywidget.AnyWidget):
    """A widget that tells its script its own id, which `keepListening` needs."""

    own_id = traitlets.Unicode().tag(sync=True)

    def __init__(self, **traits: Any) -> None:
        identity = uuid.uuid4().hex
        super().__init__(model_id=identity, own_id=identity, **traits)
