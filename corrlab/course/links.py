"""What a lesson's text links to, when the lesson is given out without it: other lessons, and images."""

import base64
import mimetypes
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any
from urllib.parse import unquote

_LESSON_LINK = re.compile(r"\[([^\]]*)\]\((?:\.\./)*(?:notebooks/)?(\d\d-[\w-]+\.ipynb)(#[^)]*)?\)")
_IMAGE = re.compile(r"""(!\[[^\]]*\]\(|<img\b[^>]*?\bsrc=["'])([^)"'\s]+)""")


def only_links_to(present: Collection[str], text: str) -> str:
    """Markdown in which a link to any other lesson has become plain text."""
    return _LESSON_LINK.sub(lambda link: link[0] if link[2] in present else link[1], text)


def with_images(cell: Any, folder: Path) -> str:
    """A cell's text, with its attached images, and those beside the notebook, written into it."""

    def inline(match: re.Match[str]) -> str:
        name = unquote(match[2])
        for kind, data in cell.get("attachments", {}).get(name.removeprefix("attachment:"), {}).items():
            return f"{match[1]}data:{kind};base64,{''.join(data.split())}"
        kind = mimetypes.guess_type(name)[0] or ""
        if ":" in name or not kind.startswith("image/") or not (folder / name).is_file():
            return match[0]
        return f"{match[1]}data:{kind};base64,{base64.b64encode((folder / name).read_bytes()).decode()}"

    return _IMAGE.sub(inline, cell.source)
