"""A button that hands the browser a file, made at the moment of the click."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import anywidget
import traitlets
from numpy.typing import ArrayLike

from corrlab.io.export import table_bytes

Content = bytes | str | Mapping[str, ArrayLike]


class Download(anywidget.AnyWidget):
    """The button that `download` returns."""

    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    label = traitlets.Unicode().tag(sync=True)

    def __init__(self, make: Callable[[], Content], filename: str | Callable[[], str], label: str) -> None:
        super().__init__(label=label)
        self._make, self._filename = make, filename
        self.on_msg(self._answer)

    def file(self) -> tuple[str, bytes]:
        """The name and the content that a click would save now."""
        content = self._make()
        name = safe_name(self._filename() if callable(self._filename) else self._filename)
        if isinstance(content, Mapping):
            content = table_bytes(content, style="xvg" if name.lower().endswith(".xvg") else "csv")
        if not isinstance(content, bytes | str):
            raise ValueError(
                f"make() must return bytes, text or named columns, not {type(content).__name__}."
            )
        return name, content.encode() if isinstance(content, str) else content

    def _answer(self, _widget: Any, message: dict[str, Any], _buffers: Any) -> None:
        try:
            name, content = self.file()
        except Exception as error:  # a callback has no cell to fail in, so it shows beside the button
            self.send({"request": message.get("request"), "error": str(error) or type(error).__name__})
        else:
            self.send({"request": message.get("request"), "name": name}, [content])


def download(
    make: Callable[[], Content], filename: str | Callable[[], str], *, label: str = "Download"
) -> Download:
    """A button that saves a file on the user's own computer, wherever the kernel runs.

    make: called at each click. It returns bytes, text, or {heading: column} for a CSV or xvg table.
    filename: the name to suggest, or a function that gives it.
    """
    if not callable(make):
        raise ValueError("make must be a function that returns the content, such as lambda: {'r': g.r}.")
    return Download(make, filename, label)


def safe_name(name: str) -> str:
    """A file name without a folder, which every operating system accepts."""
    last = re.split(r"[/\\]", name)[-1]
    cleaned = "".join(c if c.isprintable() and c not in '<>:"|?*' else "_" for c in last)
    return cleaned.encode()[-200:].decode(errors="ignore").strip(" .") or "file"
