"""A button that hands the browser a file, made at the moment of the click."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import traitlets
from numpy.typing import ArrayLike

from corrlab.io.export import table_bytes
from corrlab.ui.scripted import Scripted, script

Content = bytes | str | Mapping[str, ArrayLike]
FORMATS = {"CSV": ("csv", "."), "CSV with decimal commas": ("csv", ","), "xvg": ("xvg", ".")}


class Download(Scripted):
    """See `download`."""

    _summary = "A button to download a file."
    _esm = script("download.js")
    label = traitlets.Unicode().tag(sync=True)
    formats = traitlets.List(traitlets.Unicode()).tag(sync=True)
    of_notebooks = traitlets.Bool().tag(sync=True)  # whether to name the tabs that have unsaved changes

    def __init__(self, make: Callable[[], Content], filename: str | Callable[[], str], **traits: Any) -> None:
        super().__init__(**traits)
        self._make, self._filename = make, filename
        self.on_msg(self._answer)

    def file(self, format: str = "") -> tuple[str, bytes]:
        """The name and the content that a click would save now, with one of FORMATS chosen or none."""
        content = self._make()
        name = safe_name(self._filename() if callable(self._filename) else self._filename)
        if isinstance(content, Mapping):
            style, decimal = FORMATS[format or ("xvg" if name.lower().endswith(".xvg") else "CSV")]
            stem = re.sub(r"\.(csv|xvg)$", "", name, flags=re.IGNORECASE)
            return f"{stem}.{style}", table_bytes(content, style=style, decimal=decimal)
        if not isinstance(content, bytes | str):
            raise ValueError(
                f"make() must return bytes, text or named columns, not {type(content).__name__}."
            )
        return name, content.encode() if isinstance(content, str) else content

    def _answer(self, _widget: Any, message: dict[str, Any], _buffers: Any) -> None:
        try:
            name, content = self.file(message.get("format", ""))
        except Exception as error:  # a callback has no cell to fail in, so it shows beside the button
            self.send({"request": message.get("request"), "error": str(error) or type(error).__name__})
        else:
            self.send({"request": message.get("request"), "name": name}, [content])


def download(
    make: Callable[[], Content],
    filename: str | Callable[[], str],
    *,
    label: str = "Download",
    formats: bool = False,
) -> Download:
    """A button that saves a file on the user's own computer, wherever the kernel runs.

    make: called at each click. It returns bytes, text, or {heading: column} for a CSV or xvg table.
    filename: the name to suggest, or a function that gives it.
    formats: for a table, add a menu of CSV, CSV with decimal commas, and xvg.
    """
    if not callable(make):
        raise ValueError("make must be a function that returns the content, such as lambda: {'r': g.r}.")
    return Download(make, filename, label=label, formats=list(FORMATS) if formats else [])


def safe_name(name: str) -> str:
    """A file name without a folder, which every operating system accepts."""
    last = re.split(r"[/\\]", name)[-1]
    cleaned = "".join(c if c.isprintable() and c not in '<>:"|?*' else "_" for c in last)
    return cleaned.encode()[-200:].decode(errors="ignore").strip(" .") or "file"
