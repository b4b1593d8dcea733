"""Links from one lesson to another, where only some lessons are given out."""

import re
from collections.abc import Collection

_LESSON_LINK = re.compile(r"\[([^\]]*)\]\((?:\.\./)*(?:notebooks/)?(\d\d-[\w-]+\.ipynb)(#[^)]*)?\)")


def only_links_to(present: Collection[str], text: str) -> str:
    """Markdown in which a link to any other lesson has become plain text."""
    return _LESSON_LINK.sub(lambda link: link[0] if link[2] in present else link[1], text)
