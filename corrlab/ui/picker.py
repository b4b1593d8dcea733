"""A control whose value is a file: one beside the notebook, one at a typed path, or an upload."""

import os
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import traitlets

from corrlab.io.table import table_labels
from corrlab.ui.scripted import script
from corrlab.ui.upload import UPLOAD_LIMIT, Receiver
from corrlab.work.answers import FOLDER

TOO_LARGE = (
    f"The limit for uploads is {UPLOAD_LIMIT // 10**6} MB. Compress it with gzip or keep fewer frames, "
    "or run corrlab on the computer that has the file and give its path."
)
MOST_BLOCKS = 200
_NOT_DATA = {".ipynb", ".py", ".md", ".png", ".jpg", ".pdf", ".html"}


class FilePicker(Receiver, widgets.ValueWidget):
    """See `pick_file`. `options` holds (text, path) for the default and the uploads."""

    _summary = "A control to choose or upload a file."
    _esm = script("upload.js", "picker.js")
    value = traitlets.Unicode().tag(sync=True)
    label = traitlets.Unicode().tag(sync=True)
    options = traitlets.List().tag(sync=True)  # type: ignore[var-annotated]
    nearby = traitlets.List().tag(sync=True)  # type: ignore[var-annotated]

    def __init__(self, default: str, label: str) -> None:
        options = [(Path(default).name or "none", default)]
        super().__init__(value=default, label=label, options=options, nearby=_nearby(), too_large=TOO_LARGE)

    def arrived(self, path: Path) -> None:
        self.options = [*self.options, (f"{path.name} (upload {len(self.options)})", str(path))]
        self.value = str(path)

    def blocks(self, label: str = "block") -> widgets.Dropdown:
        """A menu of the tables in the chosen file, by label. Its value is for `read_table(block=)`."""
        menu = widgets.Dropdown(
            description=label,
            style={"description_width": "initial"},
            layout={"width": "auto", "margin": "2px 18px 2px 2px"},
        )

        def fill(_: Any = None) -> None:
            options = _blocks(self.value)
            menu.options = options
            menu.value = options[-1][1]

        self.observe(fill, "value")
        fill()
        return menu

    def _answer(self, widget: Any, message: dict[str, Any], buffers: list[Any]) -> None:
        if message.get("list"):
            self.nearby = _nearby()
        else:
            super()._answer(widget, message, buffers)


def pick_file(default: str | os.PathLike[str] | None = None, *, label: str = "file") -> FilePicker:
    """A control for choosing or uploading a file. Its `.value` is the path as a string, or "" for none.

    An upload may have up to 50 MB. It is kept in a temporary folder until the kernel stops.
    `.blocks()` is a further control, which chooses among the tables of the file.
    """
    return FilePicker("" if default is None else os.fspath(default), label)


def _blocks(path: str) -> list[tuple[str, int]]:
    """The first and the last tables of a file. What is wrong with the file is for `read_table` to say."""
    labels = [""]
    with suppress(ValueError, OSError):
        labels = table_labels(path)
    if labels == [""]:
        return [("the only table", 0)]
    options = [(f"{i}: {label}" if label else str(i), i) for i, label in enumerate(labels)]
    del options[MOST_BLOCKS // 2 : -MOST_BLOCKS // 2]
    return options


def _nearby() -> list[tuple[str, str]]:
    """Files in the notebook's folder and in the folders directly inside it."""
    found: list[Path] = []
    for pattern in ("[!._]*", "[!._]*/[!._]*"):
        with suppress(OSError):
            paths = islice(Path().glob(pattern), 2000)
            found += sorted(p for p in paths if p.suffix.lower() not in _NOT_DATA and p.is_file())
    found = [path for path in found if path.parent.name != FOLDER]  # the saved answers
    return [(str(path), str(path)) for path in found[:200] if str(path).isprintable()]
