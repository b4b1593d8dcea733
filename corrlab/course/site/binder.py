"""Links that open a lesson on mybinder.org."""

import re
from pathlib import Path
from urllib.parse import quote

from corrlab.work.editions import shipped_folder

_GITHUB = r"(?:https://(?:www\.)?github\.com/|github\.com/|git@github\.com:)?([\w-]+/[\w.-]+?)(?:\.git)?/?"


class Binder:
    """`repository` is OWNER/NAME on GitHub, or the https address of any public git repository."""

    def __init__(self, repository: str, ref: str) -> None:
        if github := re.fullmatch(_GITHUB, repository):
            source = f"gh/{github[1]}"
        elif re.fullmatch(r"https://[^\s/@]+/\S+", repository):
            source = f"git/{quote(repository, safe='')}"
        else:
            raise ValueError(
                "--repository takes a public address without a password, such as https://github.com/OWNER/NAME."
            )
        self._start = f"https://mybinder.org/v2/{source}/{quote(ref, safe='')}"

    def link(self, lesson: Path) -> str:
        """A lesson is taken to lie in that repository where it lies in its own."""
        lesson = lesson.resolve()
        root = next((folder for folder in lesson.parents if (folder / ".git").exists()), None)
        within = lesson.relative_to(root).as_posix() if root else lesson.name
        within = f"notebooks/{lesson.name}" if lesson.parent == shipped_folder() else within
        return f"{self._start}?urlpath={quote(f'lab/tree/{quote(within)}')}"
