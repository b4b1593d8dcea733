"""What a notebook asks, and which lesson follows it, read from its text."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from corrlab.ui import records
from corrlab.work.answers import Damaged, Item
from corrlab.work.notebook import cells

_ASKED = re.compile(r"""\bui\.(ask_\w+|Exercise|Investigation)\(\s*(?:name=)?["']([\w-]+)["']""")
_RECORDED = re.compile(r'from_record\(\s*"""(.*?)"""', re.DOTALL)
_ROLES = {"predict": "prediction", "your-step": "step"}


@dataclass(frozen=True)
class Outline:
    """`following` is the name of the lesson behind the Next link."""

    title: str
    questions: dict[str, Item]
    following: str | None


def outline(path: Path) -> Outline | None:
    """The outline of a file, if it is there and is a notebook."""
    try:
        found = cells(path.read_bytes())
    except (OSError, Damaged):
        return None
    questions: dict[str, Item] = {}
    section = ""
    for cell in found:
        if cell.kind == "markdown":
            section = [section, *re.findall(r"^## +(.+)", cell.source, re.MULTILINE)][-1]
        elif cell.kind == "code":
            tagged = [_ROLES.get(tag.partition(":")[0]) for tag in cell.tags]
            for kind, name in _named(cell.source):
                role = (
                    kind if kind in ("exercise", "investigation") else next(filter(None, tagged), "question")
                )
                questions[name] = Item(role, section.strip())
    prose = "\n".join(cell.source for cell in found if cell.kind == "markdown")
    title = re.search(r"^# +(.+)", prose, re.MULTILINE)
    following = re.findall(r"Next: \[.*?\]\(([\w-]+)\.ipynb\)", prose)
    return Outline(title[1] if title else path.stem, questions, following[-1] if following else None)


def _named(source: str) -> list[tuple[str, str]]:
    """The kind and the name of each question that a cell makes."""
    found = [(kind.lower(), name) for kind, name in _ASKED.findall(source)]
    for record in _RECORDED.findall(source):
        with suppress(ValueError, KeyError):
            fields = records.loads(record)
            found.append((fields["kind"], fields["name"]))
    return found


def workbook(folder: Path) -> dict[str, Outline]:
    """The lessons in a folder that ask something, in the order of their Next links. Copies are left out."""
    paths = [path for path in sorted(folder.glob("*.ipynb")) if not re.search(r"\.|-Copy\d+$", path.stem)]
    return {
        path.stem: found for path in in_reading_order(paths) if (found := outline(path)) and found.questions
    }


def in_reading_order(paths: Sequence[Path]) -> list[Path]:
    """Notebooks as given, except that each is followed by the one behind its Next link."""
    left, ordered = list(paths), []
    while left:
        path: Path | None = left[0]
        while path is not None:
            ordered.append(left.pop(left.index(path)))
            following = (found := outline(path)) and found.following
            path = next((other for other in left if other.stem == following), None)
    return ordered
