"""Finding lessons, and making, updating and opening a working copy of them."""

import os
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from corrlab.work import editions
from corrlab.work.editions import shipped_folder as shipped_folder
from corrlab.work.editions import shipped_lessons
from corrlab.work.files import supersede
from corrlab.work.files import write_new as write_new

FIRST_LESSON = "00-start-here.ipynb"
NEWS_FILE = "Newer lessons.txt"
NEWS = """Some of your lessons have a newer edition.

Your copies are as you left them, and they still work. To get the newer ones, stop corrlab (Ctrl+C in its
terminal) and start it as you did before, with --update at the end:

    python run.py lab --update        or        corrlab lab --update

Each of your copies is kept whole, under a name such as 01-counting-pairs.before-update.ipynb.

To go on as you are, open a lesson from the list of files on the left.
"""


def find_lessons(wanted: Sequence[str]) -> list[Path]:
    """Notebooks from paths, folders, or the numbers or names of shipped lessons. By default all of those."""
    found = [path for name in wanted for path in _find(name)] if wanted else shipped_lessons()
    return list({path.resolve(): path for path in found}.values())


def _find(name: str) -> list[Path]:
    path = Path(os.path.expanduser(name))
    if path.is_file():
        return [path]
    if path.is_dir() and (inside := sorted(path.glob("*.ipynb"))):
        return inside
    # A name that ends in .ipynb is the user's own file. A shipped lesson must not stand in for it.
    for lesson in shipped_lessons():
        number, _, title = lesson.stem.partition("-")
        if name.zfill(2) == number or name in (title, lesson.stem):
            _warn_of_edited_copy(name, lesson)
            return [lesson]
    known = ", ".join(lesson.stem for lesson in shipped_lessons())
    raise FileNotFoundError(
        f"{name} is not a notebook, a folder of notebooks or a lesson. The lessons: {known}."
    )


def _warn_of_edited_copy(name: str, lesson: Path) -> None:
    for copy in [Path(lesson.name), *sorted(Path().glob(f"*/{lesson.name}"))]:
        with suppress(OSError):
            if copy.read_bytes() != lesson.read_bytes():
                message = f"{name} means the shipped lesson, not {copy}. To use that copy, give its path."
                warnings.warn(message, stacklevel=2)
                return


def copy_missing(folder: Path) -> list[str]:
    """Copy in the lessons that the folder lacks, and return their names. No file is ever replaced."""
    lessons = shipped_lessons()
    make_folder(folder)
    return [lesson.name for lesson in lessons if write_new(folder / lesson.name, lesson.read_bytes())]


def update(folder: Path) -> list[Path]:
    """Put in the current edition of each outdated lesson. Returns the new names of the student's copies."""
    newer = editions.outdated(folder)
    kept = [supersede(folder / lesson.name, lesson.read_bytes(), "before-update") for lesson in newer]
    with suppress(OSError):
        if (folder / NEWS_FILE).read_bytes() == NEWS.encode():
            (folder / NEWS_FILE).unlink()
    return kept


def announce(folder: Path) -> str:
    """Leave word of a newer edition, and return the file to open first: that word, if it is new."""
    with suppress(OSError):
        if write_new(folder / NEWS_FILE, NEWS.encode()):
            return NEWS_FILE
    return FIRST_LESSON


def make_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(f"{folder} is a file. Give the name of a folder, new or existing.")
    folder.mkdir(parents=True, exist_ok=True)


def launch(folder: Path, options: Sequence[str], first: str = FIRST_LESSON) -> None:
    """Run JupyterLab on the folder until it is shut down. Its token and address are left as they are."""
    from jupyterlab.labapp import LabApp

    from corrlab.course.server import OPTIONS

    start = [f"--ServerApp.root_dir={folder.resolve()}", f"--LabApp.default_url=/lab/tree/{quote(first)}"]
    start += OPTIONS
    overridden = {option.partition("=")[0] for option in options}
    LabApp.launch_instance([*(s for s in start if s.partition("=")[0] not in overridden), *options])
