"""A control whose value is a file: one beside the notebook, one at a typed path, or an upload."""

import os
import tempfile
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import traitlets

from corrlab.ui.download import safe_name
from corrlab.ui.scripted import Scripted, script

UPLOAD_LIMIT = 50_000_000
TOO_LARGE = (
    f"The limit for uploads is {UPLOAD_LIMIT // 10**6} MB. Compress it with gzip or keep fewer frames, "
    "or run corrlab on the computer that has the file and give its path."
)
_NOT_DATA = {".ipynb", ".py", ".md", ".png", ".jpg", ".pdf", ".html"}


class FilePicker(Scripted, widgets.ValueWidget):
    """See `pick_file`. `options` holds (text, path) for the default and the uploads."""

    _esm = script("picker.js")
    value = traitlets.Unicode().tag(sync=True)
    label = traitlets.Unicode().tag(sync=True)
    options = traitlets.List().tag(sync=True)  # type: ignore[var-annotated]
    nearby = traitlets.List().tag(sync=True)  # type: ignore[var-annotated]
    limit = traitlets.Int(UPLOAD_LIMIT, read_only=True).tag(sync=True)
    too_large = traitlets.Unicode(TOO_LARGE, read_only=True).tag(sync=True)

    def __init__(self, default: str, label: str) -> None:
        options = [(Path(default).name or "none", default)]
        super().__init__(value=default, label=label, options=options, nearby=_nearby())
        self._arriving: tuple[Any, Path] | None = None
        self.on_msg(self._answer)

    def _answer(self, _widget: Any, message: dict[str, Any], buffers: list[Any]) -> None:
        if message.get("list"):
            self.nearby = _nearby()
            return
        try:
            path = self._store(message, bytes(buffers[0]) if buffers else b"")
        except (ValueError, OSError) as error:
            self._drop_partial_upload()
            self.send({"id": message["id"], "error": str(error)})
            return
        received = path.stat().st_size
        self.send({"id": message["id"], "received": received})
        if received == message["size"]:
            self._arriving = None
            self.options = [*self.options, (f"{path.name} (upload {len(self.options)})", str(path))]
            self.value = str(path)

    def _store(self, message: dict[str, Any], piece: bytes) -> Path:
        """Add a piece to its file. Each upload has a folder of its own, so none replaces another."""
        if max(message["size"], message["offset"] + len(piece)) > UPLOAD_LIMIT:
            raise ValueError(TOO_LARGE)
        if message["offset"] == 0:
            self._drop_partial_upload()
            folder = Path(tempfile.mkdtemp(dir=_uploads().name))
            self._arriving = (message["id"], folder / safe_name(message["name"]))
        if self._arriving is None or self._arriving[0] != message["id"]:
            raise ValueError("The upload was interrupted. Try it again.")
        with self._arriving[1].open("ab") as file:
            if file.tell() != message["offset"]:
                raise ValueError("A piece of the upload was lost. Try it again.")
            file.write(piece)
        return self._arriving[1]

    def _drop_partial_upload(self) -> None:
        if self._arriving is not None:
            self._arriving[1].unlink(missing_ok=True)
        self._arriving = None


def pick_file(default: str | os.PathLike[str] | None = None, *, label: str = "file") -> FilePicker:
    """A control for choosing or uploading a file. Its `.value` is the path as a string, or "" for none.

    An upload may have up to 50 MB. It is kept in a temporary folder until the kernel stops.
    """
    return FilePicker("" if default is None else os.fspath(default), label)


@cache
def _uploads() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="corrlab-uploads-", ignore_cleanup_errors=True)


def _nearby() -> list[tuple[str, str]]:
    """Files in the notebook's folder and in the folders directly inside it."""
    found: list[Path] = []
    for pattern in ("[!._]*", "[!._]*/[!._]*"):
        with suppress(OSError):
            paths = islice(Path().glob(pattern), 2000)
            found += sorted(p for p in paths if p.suffix.lower() not in _NOT_DATA and p.is_file())
    return [(str(path), str(path)) for path in found[:200] if str(path).isprintable()]
